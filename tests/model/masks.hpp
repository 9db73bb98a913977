// What stage masks, access masks and layouts mean, by the specification's synchronization chapter.
#pragma once

#include <vulkan/vulkan_core.h>

#include <vector>

#include "model/facts.hpp"

namespace model {

/// Where layout transitions and ownership transfers run. Only ALL_COMMANDS and its synonyms name it.
constexpr Stages no_stage = stage::all_commands;

constexpr VkQueueFlags every_queue_flag = 0xFFFFFFFF;

/// The set bits of a mask, lowest first.
std::vector<std::uint64_t> bits_of(std::uint64_t mask);

/// The single stages that a mask names, with the meta stages taken apart. They bound its access scope.
Stages named_stages(Stages mask, VkQueueFlags queue);

/// The first synchronization scope of a source mask: its stages and all logically earlier ones.
Stages first_scope(Stages mask, VkQueueFlags queue);

/// The second synchronization scope of a destination mask: its stages and all logically later ones.
Stages second_scope(Stages mask, VkQueueFlags queue);

/// The single accesses that a mask names in one single stage, with the meta accesses taken apart.
Accesses named_accesses(Accesses mask, Stages single_stage);

/// The same for work, which performs no access that vk.xml doesn't list unless it says so.
Accesses performed_accesses(Accesses mask, Stages single_stage);

/// An access bit that vk.xml doesn't list counts as both a read and a write.
Accesses reads_in(Accesses mask);
Accesses writes_in(Accesses mask);

/// Whether every access bit has a stage in the mask that can perform it.
bool go_together(Stages stages, Accesses accesses);

bool queue_runs(VkQueueFlags queue, Stages stages);

/// Whether two layouts mean the same for one aspect, as DEPTH_STENCIL_ATTACHMENT and DEPTH_ATTACHMENT do for depth.
bool same_layout(VkImageLayout a, VkImageLayout b, VkImageAspectFlags aspect);

}  // namespace model
