// Submitting recorders to queues, from any thread.
#pragma once

#include <sluice/sluice.hpp>
#ifdef SLUICE_DETAIL_CPP20

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <vector>

#include "api/submit_types.hpp"
#include "detail/submit/packer.hpp"

namespace sluice {

/// Commits recorders, and submits them with their entries, releases and semaphores. Any threads may call it at once.
/// The device needs timeline semaphores. The tracker must outlive it and stay where it is.
///
/// A wrong call sends a message to the tracker's `on_error`. Where there is no `Result` to return, it returns
/// VK_ERROR_VALIDATION_FAILED_EXT.
class Submitter {
public:
    /// Adds the queues to the tracker, which must have none. A handle may be listed more than once.
    Submitter(Tracker& tracker, VkDevice device, PFN_vkGetDeviceProcAddr get_device_proc_addr,
              std::span<const DeviceQueue> queues)
        : tracker_(tracker),
          core_(*static_cast<detail::Core*>(detail::Internals::stream(tracker))),
          vulkan_(device, get_device_proc_addr, core_.context.config.cmd_pipeline_barrier2 != nullptr),
          result_(start(queues)) {}

    Submitter(Tracker& tracker, VkDevice device, PFN_vkGetDeviceProcAddr get_device_proc_addr,
              std::initializer_list<DeviceQueue> queues)
        : Submitter(tracker, device, get_device_proc_addr, std::span{queues.begin(), queues.size()}) {}

    Submitter(const Submitter&) = delete;
    Submitter& operator=(const Submitter&) = delete;

    /// Waits for its submissions, and destroys its semaphores. The tracker can't submit after that.
    ~Submitter() { wait_idle(); }

    /// If it isn't `ok`, the tracker is unchanged and the submitter has no queues.
    Result result() const { return result_; }

    /// The id of the queue at that place in the constructor's list, or null.
    Queue queue(std::size_t place) const { return place < ids_.size() ? ids_[place] : Queue{}; }

    /// Makes one submission of the command buffers, in this order.
    Submitted submit(Queue queue, std::span<const Recorded> work, const SubmitOptions& options = {}) {
        const std::lock_guard guard{mutex_};
        if (!lane_of(queue, "submit")) return {.result = Result::invalid_id};
        if (failure_ != VK_SUCCESS) return {.result = report_failure("submit", earlier), .vulkan = failure_};
        Submitted submitted = packer_.pack(queue, work, options, lanes_, outbox_);
        if (submitted.ticket.queue) submitted.vulkan = send();
        if (submitted.vulkan != VK_SUCCESS) submitted.result = Result::vulkan_error;
        return submitted;
    }

    Submitted submit(Queue queue, std::initializer_list<Recorded> work, const SubmitOptions& options = {}) {
        return submit(queue, std::span{work.begin(), work.size()}, options);
    }

    /// After a `vulkan_error`, every call that needs the failed submission returns that error at once, and nothing else
    /// is submitted. This sends it again, so keep its command buffers and semaphores. Without one, it does nothing.
    VkResult retry() {
        const std::lock_guard guard{mutex_};
        return failure_ == VK_SUCCESS ? VK_SUCCESS : send();
    }

    /// Calls vkQueuePresentKHR under the lock that submits take.
    VkResult present(Queue queue, const VkPresentInfoKHR& info) {
        const std::lock_guard guard{mutex_};
        const detail::Lane* lane = lane_of(queue, "present");
        if (!lane) return wrong_call;
        if (!vulkan_.queue_present)
            return refuse({Result::missing_function, "there is no vkQueuePresentKHR. Enable VK_KHR_swapchain."},
                          {"present"});
        if (failure_ == VK_SUCCESS) return vulkan_.queue_present(lane->queue.handle, &info);
        report_failure("present", earlier);
        return failure_;
    }

    /// Tells the tracker what has finished, without waiting.
    VkResult poll() {
        const std::lock_guard guard{mutex_};
        for (detail::QueueIndex at{}; at < lanes_.size(); ++at) {
            detail::Lane& lane = *lanes_[at];
            if (const VkResult result = lane.poll(lane.sent); result != VK_SUCCESS) return result;
            tracker_.finished({queues().at(at), lane.seen});
        }
        // The tracker also concludes what a submission waited for. The validation layer doesn't, so it is shown that.
        for (detail::QueueIndex at{}; at < lanes_.size(); ++at)
            if (const VkResult result = lanes_[at]->poll(queues().finished(at)); result != VK_SUCCESS) return result;
        return VK_SUCCESS;
    }

    /// As far as the tracker has been told. It takes no lock.
    bool is_finished(Ticket ticket) const { return queues().is_finished(ticket); }

    /// Waits for a submission, without the lock, and then polls. A null ticket has finished. The timeout is in
    /// nanoseconds.
    VkResult wait(Ticket ticket, std::uint64_t timeout = UINT64_MAX) {
        if (!ticket.queue || is_finished(ticket)) return VK_SUCCESS;
        std::unique_lock guard{mutex_};
        detail::Lane* lane = lane_of(ticket.queue, "wait");
        if (!lane) return wrong_call;
        if (ticket.value > lane->sent)
            return failure_ != VK_SUCCESS
                       ? failure_
                       : refuse({Result::wrong_order, "that submission hasn't been made. Submit it first."}, {"wait"});
        guard.unlock();
        const VkResult result = lane->wait(ticket.value, timeout);
        if (result != VK_SUCCESS) return result;
        guard.lock();
        lane->seen = (std::max)(lane->seen, ticket.value);
        return poll();
    }

    /// Waits until the host may read (`usage::host_read`), or write, reuse or destroy (`usage::host_write`) the range.
    VkResult wait(Image image, const Usage& usage) { return wait_for_host(image, usage); }
    VkResult wait(Buffer buffer, const Usage& usage, ByteRange range = {}) {
        return wait_for_host(buffer, usage, range);
    }

    /// Waits for all that Vulkan has been given so far.
    VkResult wait_idle() {
        Tickets last{};
        {
            const std::lock_guard guard{mutex_};
            for (detail::QueueIndex at{}; at < lanes_.size(); ++at) last[at] = {queues().at(at), lanes_[at]->sent};
        }
        return wait_for(last);
    }

    /// Hold it, with `std::scoped_lock`, for calls of the tracker and for other Vulkan calls on the queues. The thread
    /// that has it may call the submitter too.
    void lock() { mutex_.lock(); }
    void unlock() { mutex_.unlock(); }

private:
    using Tickets = std::array<Ticket, limits::queues>;

    static constexpr VkResult wrong_call = VK_ERROR_VALIDATION_FAILED_EXT;
    static constexpr const char* earlier = "an earlier submission is still unsent, after VkResult ";

    const detail::QueueDirectory& queues() const { return core_.context.queues; }

    VkResult refuse(const detail::Refusal& refusal, const detail::Call& call) const {
        core_.context.fail(refusal, call);
        return wrong_call;
    }

    Result start(std::span<const DeviceQueue> given) {
        const Result result = detail::open_lanes(core_, vulkan_, given, lanes_);
        if (result != Result::ok) return result;
        for (const std::unique_ptr<detail::Lane>& lane : lanes_)
            tracker_.add_queue({lane->queue.family, lane->queue.flags, lane->timeline}, lane->queue.copies);
        core_.context.queues.are_fixed = true;
        for (const DeviceQueue& each : given) ids_.push_back(queues().at(detail::find_lane(lanes_, each.handle)));
        return Result::ok;
    }

    // Null, after a message, if it isn't one of its own.
    detail::Lane* lane_of(Queue queue, const char* action) const {
        const detail::QueueIndex index = queues().index_of(queue);
        if (index < lanes_.size()) return lanes_[index].get();
        refuse({Result::invalid_id, "the queue is null or not this submitter's. Use one that queue() gave."}, {action});
        return nullptr;
    }

    Result report_failure(const char* action, const char* what) const {
        return core_.context.fail(
            {Result::vulkan_error, ". Free memory and call retry(), or if the device is lost, make everything anew."},
            {action}, what + std::to_string(failure_));
    }

    VkResult send() {
        failure_ = outbox_.lacks_command_buffers() ? poll() : VK_SUCCESS;
        if (failure_ == VK_SUCCESS) failure_ = outbox_.send(vulkan_, commands_);
        if (failure_ != VK_SUCCESS) report_failure("submit", "Vulkan returned VkResult ");
        return failure_;
    }

    VkResult wait_for(const Tickets& tickets) {
        for (const Ticket& ticket : tickets)
            if (const VkResult result = wait(ticket); result != VK_SUCCESS) return result;
        return VK_SUCCESS;
    }

    template <class Resource, class... Range>
    VkResult wait_for_host(Resource resource, const Usage& usage, const Range&... range) {
        Tickets tickets{};
        {
            const std::lock_guard guard{mutex_};
            const HostWait needed = tracker_.host_wait(resource, usage, range...);
            const detail::ResourceId id = detail::Ids::raw(resource);
            if (needed.result != Result::ok) return wrong_call;
            if (needed.needs_barrier && (usage.access() & detail::access::host_read))
                return refuse({Result::wrong_order,
                               "the device's writes haven't been moved to the host. Use it as usage::host_read, and "
                               "submit that."},
                              {"wait to read", &id});
            std::copy(needed.tickets.begin(), needed.tickets.end(), tickets.begin());
        }
        return wait_for(tickets);
    }

    Tracker& tracker_;
    detail::Core& core_;
    const detail::SubmitFunctions vulkan_;
    detail::Lanes lanes_;
    std::vector<Queue> ids_;
    const Result result_;

    std::recursive_mutex mutex_;
    detail::Commands commands_{core_.context};
    detail::Packer packer_{tracker_, core_};
    detail::Outbox outbox_;
    VkResult failure_ = VK_SUCCESS;  // Of what the outbox still has.
};

}  // namespace sluice

#endif
