#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <sluice/sluice.hpp>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "../../api/submit_types.hpp"
#include "functions.hpp"

namespace sluice::detail {

// One VkQueue, with its timeline semaphore and the command buffers for its entries and releases.
class Lane {
public:
    Lane(const SubmitFunctions& vulkan, const DeviceQueue& its_queue) : queue(its_queue), vulkan_(vulkan) {}
    Lane(const Lane&) = delete;
    Lane& operator=(const Lane&) = delete;
    // The device must be done with its submissions.
    ~Lane() {
        if (pool_) vulkan_.destroy_pool(vulkan_.device, pool_, nullptr);
        if (timeline) vulkan_.destroy_semaphore(vulkan_.device, timeline, nullptr);
    }

    const DeviceQueue queue;
    VkSemaphore timeline = VK_NULL_HANDLE;
    std::uint64_t sent = 0;  // The last value that Vulkan has taken.
    std::uint64_t seen = 0;  // The last that it has told of.

    VkResult create() {
        const VkSemaphoreTypeCreateInfo type{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                             VK_SEMAPHORE_TYPE_TIMELINE, 0};
        const VkSemaphoreCreateInfo semaphore_info{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type, 0};
        const VkCommandPoolCreateInfo pool_info{
            VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, nullptr,
            VK_COMMAND_POOL_CREATE_TRANSIENT_BIT | VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT, queue.family};
        // A call that fails leaves its output undefined.
        VkResult result = vulkan_.create_semaphore(vulkan_.device, &semaphore_info, nullptr, &timeline);
        if (result != VK_SUCCESS) return timeline = VK_NULL_HANDLE, result;
        result = vulkan_.create_pool(vulkan_.device, &pool_info, nullptr, &pool_);
        if (result != VK_SUCCESS) pool_ = VK_NULL_HANDLE;
        return result;
    }

    // Raises `seen` by what has finished, up to `last`. It doesn't read the counter, since the validation layer takes
    // a value that it has seen before for the next one.
    VkResult poll(std::uint64_t last) {
        for (; seen < last; ++seen)
            if (const VkResult result = wait(seen + 1, 0); result != VK_SUCCESS)
                return result == VK_TIMEOUT ? VK_SUCCESS : result;
        return VK_SUCCESS;
    }

    // Any thread may call it, for a value that was sent.
    VkResult wait(std::uint64_t value, std::uint64_t timeout) const {
        const VkSemaphoreWaitInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &timeline, &value};
        return vulkan_.wait_semaphores(vulkan_.device, &info, timeout);
    }

    bool has_free(std::size_t count) const {
        return !count || (count <= buffers_.size() && buffers_[count - 1].value <= seen);
    }

    // Records a command buffer with these barriers, for the submission with that value.
    VkResult record(Commands& commands, const Batch& barriers, std::uint64_t value, VkCommandBuffer& recorded) {
        if (const VkResult result = has_free(1) ? VK_SUCCESS : allocate(); result != VK_SUCCESS) return result;
        // If this fails, the command buffer leaves the circle, since it may be stuck in recording.
        VkCommandBuffer cmd = buffers_.front().cmd;
        buffers_.erase(buffers_.begin());
        const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, nullptr,
                                             VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT, nullptr};
        if (const VkResult result = vulkan_.begin_command_buffer(cmd, &begin); result != VK_SUCCESS) return result;
        commands.record(cmd, barriers);
        if (const VkResult result = vulkan_.end_command_buffer(cmd); result != VK_SUCCESS) return result;
        buffers_.push_back({recorded = cmd, value});
        return VK_SUCCESS;
    }

private:
    struct CommandBuffer {
        VkCommandBuffer cmd;
        std::uint64_t value;  // Of its last submission.
    };

    VkResult allocate() {
        const VkCommandBufferAllocateInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool_,
                                               VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
        VkCommandBuffer cmd = VK_NULL_HANDLE;
        const VkResult result = vulkan_.allocate_command_buffers(vulkan_.device, &info, &cmd);
        if (result == VK_SUCCESS) buffers_.insert(buffers_.begin(), {cmd, 0});
        return result;
    }

    const SubmitFunctions& vulkan_;
    VkCommandPool pool_ = VK_NULL_HANDLE;
    std::vector<CommandBuffer> buffers_;  // Oldest first.
};

using Lanes = std::vector<std::unique_ptr<Lane>>;  // By QueueIndex.

// Their count, if none has that handle.
inline QueueIndex find_lane(const Lanes& lanes, VkQueue handle) {
    QueueIndex at{};
    while (at < lanes.size() && lanes[at]->queue.handle != handle) ++at;
    return at;
}

// Makes one for each handle, and checks that the tracker will take them. If that fails, there are none.
inline Result open_lanes(const Core& tracker, const SubmitFunctions& vulkan, std::span<const DeviceQueue> queues,
                         Lanes& lanes) {
    const Context& context = tracker.context;
    const auto fail = [&](const Refusal& refusal, const std::string& particulars = {}) {
        lanes.clear();
        return context.fail(refusal, {"make a submitter"}, particulars);
    };
    if (!vulkan.device || queues.empty())
        return fail({Result::invalid_argument, "it lacks the device, vkGetDeviceProcAddr or a queue. Pass all three."});
    if (!context.config.cmd_pipeline_barrier2 && !context.config.cmd_pipeline_barrier)
        return fail(
            {Result::missing_function, "the tracker's Config can record no barriers. Fill it with Config::load()."});
    if (vulkan.missing)
        return fail({Result::missing_function, ". It takes Vulkan 1.2, or VK_KHR_timeline_semaphore."},
                    std::string{"the device has no "} + vulkan.missing);
    if (!context.queues.empty())
        return fail({Result::wrong_order, "the tracker has queues already. Leave add_queue() to the submitter."});
    if (const Refusal refusal = tracker.unfinished()) return fail(refusal);

    for (const DeviceQueue& queue : queues) {
        if (!queue.handle)
            return fail({Result::invalid_argument, "a VkQueue is null. Pass what vkGetDeviceQueue gave."});
        if (const Refusal refusal = Submissions::check_alone({queue.family, queue.flags}, queue.copies))
            return fail(refusal);
        if (const QueueIndex twin = find_lane(lanes, queue.handle); twin < lanes.size()) {
            if (lanes[twin]->queue.family == queue.family) continue;
            return fail({Result::invalid_argument, "a VkQueue is listed with two families. Check the list."});
        }
        if (lanes.size() == limits::queues)
            return fail({Result::limit_exceeded, "a tracker has at most 8 queues. Use fewer."});
        if (const VkResult result = lanes.emplace_back(std::make_unique<Lane>(vulkan, queue))->create();
            result != VK_SUCCESS)
            return fail({Result::vulkan_error, ". Free some memory, and make another."},
                        "Vulkan returned VkResult " + std::to_string(result));
    }
    return Result::ok;
}

}  // namespace sluice::detail
