// The same as <sluice/sluice.hpp>. The declarations are in api/steps.hpp.
#pragma once

#include <sluice/sluice.hpp>
