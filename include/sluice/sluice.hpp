// sluice: say how you will use an image or a buffer next, and get the least that Vulkan needs before that use.
#pragma once

#include "api.hpp"

#ifdef SLUICE_DETAIL_CPP20
#include "detail/calls/table.hpp"
#endif
