// The same as <sluice/sluice.hpp>. The declarations are in api/recorder.hpp.
#pragma once

#include <sluice/sluice.hpp>
