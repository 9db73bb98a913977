#pragma once

#include "detail/base/language.hpp"
#ifdef SLUICE_DETAIL_CPP20

#include <vulkan/vulkan_core.h>

#include "detail/vulkan/device.hpp"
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

    /// Barriers also get what this driver needs, and a discard keeps the old layout where that is cheaper on it.
    VkDriverId driver = {};
    /// For tests and tools: the specification's least, without the bits that real drivers need. It ignores `driver`.
    bool exact_barriers = false;

    /// One with the device's functions, the features that `info` enabled, and the driver. `info` created the device.
    /// It leaves `unified_image_layouts` to you, since your descriptors must agree.
    static Config load(PFN_vkGetInstanceProcAddr get_address, VkInstance instance, VkPhysicalDevice physical_device,
                       VkDevice device, const VkDeviceCreateInfo& info) {
        Config config;
        const detail::InstanceFunctions find{get_address, instance};
        PFN_vkGetDeviceProcAddr get_device_address = nullptr;
        if (!get_address || !physical_device || !device || !find(get_device_address, "vkGetDeviceProcAddr"))
            return config;
        const detail::EnabledFeatures enabled{info};
        const detail::PhysicalDevice physical{find, physical_device};
        config.find_functions({get_device_address, device}, enabled.synchronization2,
                              detail::enables_extension(info, "VK_KHR_synchronization2"));
        config.separate_depth_stencil_layouts = enabled.separate_depth_stencil_layouts;
        config.separate_depth_stencil_access = enabled.maintenance7 && physical.separates_depth_stencil_access();
        config.driver = physical.driver();
        return config;
    }

    /// One with the device's functions alone. `synchronization2` says whether that feature is enabled. Without it, or
    /// if the device lacks its functions, barriers are lowered and there are no split barriers.
    static Config load(PFN_vkGetDeviceProcAddr get_address, VkDevice device, bool synchronization2) {
        Config config;
        if (get_address) config.find_functions({get_address, device}, synchronization2, true);
        return config;
    }

private:
    void find_functions(const detail::DeviceFunctions& find, bool synchronization2, bool may_have_extension) {
        const auto or_extension = [&](const char* name) { return may_have_extension ? name : nullptr; };
        if (synchronization2) {
            find(cmd_pipeline_barrier2, "vkCmdPipelineBarrier2", or_extension("vkCmdPipelineBarrier2KHR"));
            find(cmd_set_event2, "vkCmdSetEvent2", or_extension("vkCmdSetEvent2KHR"));
            find(cmd_wait_events2, "vkCmdWaitEvents2", or_extension("vkCmdWaitEvents2KHR"));
            find(cmd_reset_event2, "vkCmdResetEvent2", or_extension("vkCmdResetEvent2KHR"));
        }
        if (!cmd_pipeline_barrier2) find(cmd_pipeline_barrier, "vkCmdPipelineBarrier");
    }
};

}  // namespace sluice

#endif
