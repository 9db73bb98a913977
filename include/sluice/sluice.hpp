// sluice: say how you will use an image or a buffer next, and get the least that Vulkan needs before that use.
#pragma once

#include "catalogue.hpp"
#include "plan.hpp"
#include "recorder.hpp"
#include "tracker.hpp"
#include "version.hpp"
