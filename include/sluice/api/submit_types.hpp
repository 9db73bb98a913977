// What a Submitter is told, and what it answers.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <cstdint>
#include <sluice/sluice.hpp>
#include <span>

namespace sluice {

/// A queue of the device, with its family's index and properties.
struct DeviceQueue {
    VkQueue handle = VK_NULL_HANDLE;
    std::uint32_t family = 0;
    VkQueueFlags flags = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT;
    CopyLimits copies = {};
};

/// A primary command buffer that has been ended, and the recorder that stands for it.
struct Recorded {
    /// Null if it uses nothing that sluice tracks, or if it comes first and its steps went to the tracker itself.
    Recorder* recorder = nullptr;
    VkCommandBuffer cmd = VK_NULL_HANDLE;
};

/// What a submission does with a swapchain's image. Either semaphore may be null.
struct SwapchainUse {
    Image image = {};
    /// The one that vkAcquireNextImageKHR signals, if this is the image's first submission since.
    VkSemaphore acquired = VK_NULL_HANDLE;
    Usage first_use = usage::color_write;
    /// The one that the present waits for, if this is its last.
    VkSemaphore rendered = VK_NULL_HANDLE;
};

/// What else a submission has. A stage mask of 0 means ALL_COMMANDS, and sType may be left out.
struct SubmitOptions {
    std::span<const SwapchainUse> swapchains = {};
    std::span<const VkSemaphoreSubmitInfo> also_wait = {};
    std::span<const VkSemaphoreSubmitInfo> also_signal = {};
    VkFence fence = VK_NULL_HANDLE;
};

struct Submitted {
    /// Its queue is null if the call was refused and changed nothing.
    Ticket ticket = {};
    /// How many of the command buffers the submission has. If a recorder was refused, it has those before that one and
    /// all waits, but not the caller's signals or fence.
    std::size_t count = 0;
    Result result = Result::ok;
    /// What Vulkan returned, if `result` is `vulkan_error`.
    VkResult vulkan = VK_SUCCESS;
};

}  // namespace sluice
