// The same as <sluice/sluice.hpp>. The declarations are in api/plan.hpp.
#pragma once

#include <sluice/sluice.hpp>
