#pragma once

#include "detail/base/language.hpp"
#ifdef SLUICE_DETAIL_CPP20

#include <vulkan/vulkan_core.h>

#include <cstdint>

#include "batch.hpp"

namespace sluice {

struct PlanOptions {
    /// Lets the plan choose the order of its steps, which `Plan::order` tells.
    bool reorder = false;
    /// Splits a barrier with an event if at least this many steps lie between producer and consumer. 0 never does.
    std::uint32_t split_gap = 0;
};

/// Barriers that a plan carries with an event. The numbers are positions in the order that the steps run in.
struct PlannedSplit {
    VkEvent event = VK_NULL_HANDLE;
    std::uint32_t set_before = 0;
    std::uint32_t wait_before = 0;
    Batch barriers = {};
};

}  // namespace sluice

#endif
