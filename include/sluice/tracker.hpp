// The same as <sluice/sluice.hpp>. The declarations are in api/tracker.hpp.
#pragma once

#include <sluice/sluice.hpp>
