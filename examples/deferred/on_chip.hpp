#pragma once

#include "deferred/renderer/renderer.hpp"

namespace deferred {

/// Records a warm frame on RADV, which has no GPU to run it, and prints what the driver emitted for each step.
void print_driver_costs(const sample::Device& device, const Assets& assets, VkExtent2D extent, bool planned);

}  // namespace deferred
