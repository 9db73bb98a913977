#pragma once

#include <vulkan/vulkan_core.h>

#include <sluice/sluice.hpp>

namespace sluice::detail {

// A device, and those of its functions that a submitter calls.
struct SubmitFunctions {
    SubmitFunctions(VkDevice its_device, PFN_vkGetDeviceProcAddr get_address, bool synchronization2)
        : device(get_address ? its_device : VK_NULL_HANDLE) {
        if (!device) return;
        const DeviceFunctions find{get_address, device};
        const auto require = [&](auto& function, const char* name, const char* extension_name = nullptr) {
            if (!find(function, name, extension_name)) missing = name;
        };
        if (!synchronization2 || !find(queue_submit2, "vkQueueSubmit2", "vkQueueSubmit2KHR"))
            require(queue_submit, "vkQueueSubmit");
        find(queue_present, "vkQueuePresentKHR");
        require(create_semaphore, "vkCreateSemaphore");
        require(destroy_semaphore, "vkDestroySemaphore");
        require(wait_semaphores, "vkWaitSemaphores", "vkWaitSemaphoresKHR");
        require(create_pool, "vkCreateCommandPool");
        require(destroy_pool, "vkDestroyCommandPool");
        require(allocate_command_buffers, "vkAllocateCommandBuffers");
        require(begin_command_buffer, "vkBeginCommandBuffer");
        require(end_command_buffer, "vkEndCommandBuffer");
    }

    VkDevice device;                // Null if it has no functions.
    const char* missing = nullptr;  // One that it can't do without.

    PFN_vkQueueSubmit2 queue_submit2 = nullptr;  // Or else the next.
    PFN_vkQueueSubmit queue_submit = nullptr;
    PFN_vkQueuePresentKHR queue_present = nullptr;
    PFN_vkCreateSemaphore create_semaphore = nullptr;
    PFN_vkDestroySemaphore destroy_semaphore = nullptr;
    PFN_vkWaitSemaphores wait_semaphores = nullptr;
    PFN_vkCreateCommandPool create_pool = nullptr;
    PFN_vkDestroyCommandPool destroy_pool = nullptr;
    PFN_vkAllocateCommandBuffers allocate_command_buffers = nullptr;
    PFN_vkBeginCommandBuffer begin_command_buffer = nullptr;
    PFN_vkEndCommandBuffer end_command_buffer = nullptr;
};

}  // namespace sluice::detail
