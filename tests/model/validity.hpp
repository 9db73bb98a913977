// The valid usage rules of a single barrier.
#pragma once

#include <string_view>

#include "model/trace.hpp"

namespace model {

/// Whether an image with these usage flags may be in that layout.
bool layout_allowed(VkImageLayout layout, VkImageUsageFlags usage);

/// The rule that the barrier breaks, or nothing. `resource` is null for a global barrier.
std::string_view broken_rule(const Barrier& barrier, const Resource* resource, const Queue& queue,
                             const Device& device);

}  // namespace model
