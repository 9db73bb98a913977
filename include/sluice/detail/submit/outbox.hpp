// Submissions that the tracker has ended and Vulkan hasn't taken yet.
//
// It has its own copy of all that they need. So if a Vulkan call fails, they can be sent later just as they are, and
// the tracker stays right.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <cstdint>
#include <sluice/sluice.hpp>
#include <span>
#include <vector>

#include "lane.hpp"

namespace sluice::detail {

// One submission, made up in any order.
class Parcel {
public:
    Lane* lane = nullptr;
    std::uint64_t value = 0;
    VkFence fence = VK_NULL_HANDLE;

    void clear() {
        fence = VK_NULL_HANDLE;
        waits_.clear();
        signals_.clear();
        buffers_.clear();
        unrecorded_.clear();
        barriers_.clear();
    }

    void add_waits(std::span<const VkSemaphoreSubmitInfo> infos) { add(infos, waits_); }
    void add_signals(std::span<const VkSemaphoreSubmitInfo> infos) { add(infos, signals_); }

    void add_commands(VkCommandBuffer cmd) {
        buffers_.push_back({VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, nullptr, cmd, 0});
    }

    // They get a command buffer of their own, unless there are none.
    void add_barriers(const Batch& batch) {
        if (batch.empty()) return;
        const BarrierList::Bound begin = barriers_.end_batch();
        barriers_.append(batch);
        unrecorded_.push_back({buffers_.size(), begin, barriers_.end_batch()});
        add_commands(VK_NULL_HANDLE);
    }

    bool lacks_command_buffers() const { return !lane->has_free(unrecorded_.size()); }

    // It can be called again if it fails.
    VkResult send(const SubmitFunctions& vulkan, Commands& commands) {
        for (; !unrecorded_.empty(); unrecorded_.pop_back()) {
            const auto& [at, begin, end] = unrecorded_.back();
            const VkResult result =
                lane->record(commands, barriers_.view(begin, end), value, buffers_[at].commandBuffer);
            if (result != VK_SUCCESS) return result;
        }
        const VkResult result = vulkan.queue_submit2 ? submit2(vulkan) : submit(vulkan);
        if (result == VK_SUCCESS) lane->sent = value;
        return result;
    }

private:
    struct Unrecorded {
        std::size_t at;  // Among the command buffers.
        BarrierList::Bound begin, end;
    };

    // A list of semaphores, as vkQueueSubmit takes it.
    struct Columns {
        List<VkSemaphore> semaphores;
        List<std::uint64_t> values;
        List<VkPipelineStageFlags> stages;

        void assign(std::span<const VkSemaphoreSubmitInfo> infos) {
            semaphores.clear();
            values.clear();
            stages.clear();
            for (const VkSemaphoreSubmitInfo& info : infos) {
                semaphores.push_back(info.semaphore);
                values.push_back(info.value);
                stages.push_back(lower_stages(info.stageMask));
            }
        }
    };

    static std::uint32_t count(const auto& list) { return static_cast<std::uint32_t>(list.size()); }

    static void add(std::span<const VkSemaphoreSubmitInfo> infos, List<VkSemaphoreSubmitInfo>& list) {
        for (VkSemaphoreSubmitInfo info : infos) {
            info.sType = VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO;
            if (!info.stageMask) info.stageMask = stage::all_commands;
            list.push_back(info);
        }
    }

    VkResult submit2(const SubmitFunctions& vulkan) const {
        const VkSubmitInfo2 info = Semaphores{{}, waits_.view(), signals_.view()}.submit_info(buffers_.view());
        return vulkan.queue_submit2(lane->queue.handle, 1, &info, fence);
    }

    VkResult submit(const SubmitFunctions& vulkan) {
        wait_columns_.assign(waits_.view());
        signal_columns_.assign(signals_.view());
        handles_.clear();
        for (const VkCommandBufferSubmitInfo& each : buffers_) handles_.push_back(each.commandBuffer);
        const VkTimelineSemaphoreSubmitInfo values{VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
                                                   nullptr,
                                                   count(waits_),
                                                   wait_columns_.values.begin(),
                                                   count(signals_),
                                                   signal_columns_.values.begin()};
        const VkSubmitInfo info{
            VK_STRUCTURE_TYPE_SUBMIT_INFO,     &values,         count(waits_),    wait_columns_.semaphores.begin(),
            wait_columns_.stages.begin(),      count(handles_), handles_.begin(), count(signals_),
            signal_columns_.semaphores.begin()};
        return vulkan.queue_submit(lane->queue.handle, 1, &info, fence);
    }

    List<VkSemaphoreSubmitInfo> waits_, signals_;
    List<VkCommandBufferSubmitInfo> buffers_;
    List<Unrecorded> unrecorded_;
    BarrierList barriers_;
    Columns wait_columns_, signal_columns_;
    List<VkCommandBuffer> handles_;
};

// The submissions of one call: its own, and the releases that go before it.
class Outbox {
public:
    Parcel main;

    void clear() {
        main.clear();
        release_count_ = next_ = 0;
    }

    Parcel& add_release() {
        if (release_count_ == releases_.size()) releases_.emplace_back();
        Parcel& parcel = releases_[release_count_++];
        parcel.clear();
        return parcel;
    }

    bool lacks_command_buffers() const {
        for (std::size_t at = next_; at < release_count_; ++at)
            if (releases_[at].lacks_command_buffers()) return true;
        return main.lacks_command_buffers();
    }

    // Goes on where it last failed.
    VkResult send(const SubmitFunctions& vulkan, Commands& commands) {
        for (; next_ < release_count_; ++next_)
            if (const VkResult result = releases_[next_].send(vulkan, commands); result != VK_SUCCESS) return result;
        return main.send(vulkan, commands);
    }

private:
    std::vector<Parcel> releases_;
    std::size_t release_count_ = 0, next_ = 0;
};

}  // namespace sluice::detail
