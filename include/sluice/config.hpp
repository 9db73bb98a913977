#pragma once

#include "detail/base/language.hpp"
#ifdef SLUICE_DETAIL_CPP20

#include <vulkan/vulkan_core.h>

#include "error_callback.hpp"
#include "result.hpp"

namespace sluice {

/// What a tracker knows of its device. Every member is optional.
struct Config {
    PFN_vkCmdPipelineBarrier2 cmd_pipeline_barrier2 = nullptr;
    /// For devices without synchronization2. Called only if `cmd_pipeline_barrier2` is null.
    PFN_vkCmdPipelineBarrier cmd_pipeline_barrier = nullptr;
    /// Split barriers need all three.
    PFN_vkCmdSetEvent2 cmd_set_event2 = nullptr;
    PFN_vkCmdWaitEvents2 cmd_wait_events2 = nullptr;
    PFN_vkCmdResetEvent2 cmd_reset_event2 = nullptr;

    /// The feature `separateDepthStencilLayouts` is enabled: track the two aspects apart.
    bool separate_depth_stencil_layouts = false;
    /// maintenance7 reports `separateDepthStencilAttachmentAccess`: writing one aspect leaves the other alone.
    bool separate_depth_stencil_access = false;
    /// Use GENERAL in place of every layout but those for presenting, video and feedback loops.
    bool unified_image_layouts = false;
    /// Turn barriers that change neither layout nor owner into `VkMemoryBarrier2`.
    bool fold_barriers = false;
    /// For bug hunting: every flush waits for all earlier work and makes all of it visible.
    bool serialize = false;

    /// It gets one message for each refused call, on the calling thread, and must not call the tracker. If it is
    /// empty, messages go to standard error.
    ErrorCallback on_error = {};
};

}  // namespace sluice

#endif
