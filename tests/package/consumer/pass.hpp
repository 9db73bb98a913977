#pragma once

#include <sluice/api.hpp>

sluice::Batch prepare_copy(sluice::Tracker& tracker, sluice::Image image);
