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
    /// Use GENERAL in place of every layout but those for presenting, video and feedback loops, and those that a pass
    /// names.
    bool unified_image_layouts = false;
    /// Turn barriers that change neither layout nor owner into `VkMemoryBarrier2`.
    bool fold_barriers = false;
    /// For bug hunting: every flush waits for all earlier work and makes all of it visible.
    bool serialize = false;

    /// It gets one message for each refused call, on the calling thread, and must not call the tracker. If it is
    /// empty, messages go to standard error.
    ErrorCallback on_error = {};

    /// One with the device's functions. `synchronization2` says whether that feature is enabled, which Vulkan can't be
    /// asked. Without it, or if the device lacks its functions, barriers are lowered and there are no split barriers.
    static Config load(PFN_vkGetDeviceProcAddr get_address, VkDevice device, bool synchronization2) {
        Config config;
        if (!get_address) return config;
        const auto find = [&]<class Function>(Function& function, const char* name, const char* older_name) {
            PFN_vkVoidFunction found = get_address(device, name);
            if (!found && older_name) found = get_address(device, older_name);
            function = reinterpret_cast<Function>(found);
        };
        if (synchronization2) {
            find(config.cmd_pipeline_barrier2, "vkCmdPipelineBarrier2", "vkCmdPipelineBarrier2KHR");
            find(config.cmd_set_event2, "vkCmdSetEvent2", "vkCmdSetEvent2KHR");
            find(config.cmd_wait_events2, "vkCmdWaitEvents2", "vkCmdWaitEvents2KHR");
            find(config.cmd_reset_event2, "vkCmdResetEvent2", "vkCmdResetEvent2KHR");
        }
        if (!config.cmd_pipeline_barrier2) find(config.cmd_pipeline_barrier, "vkCmdPipelineBarrier", nullptr);
        return config;
    }
};

}  // namespace sluice

#endif
