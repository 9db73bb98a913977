#pragma once

#include <vulkan/vulkan_core.h>

#include <string_view>
#include <type_traits>
#include <utility>

#include "batch.hpp"
#include "config.hpp"
#include "detail/aliasing.hpp"
#include "detail/lease.hpp"
#include "queue.hpp"
#include "resource.hpp"
#include "steps.hpp"

namespace sluice {

namespace detail {
template <class T>
concept Resource = std::is_same_v<T, Image> || std::is_same_v<T, Buffer>;
}

/// Knows the state of a device's resources, and turns uses into barriers. Call it in submission order, from one thread
/// at a time.  `use`, `flush` and `assume` are in steps.hpp.
class Tracker : public detail::Steps {
public:
    Tracker() : Tracker(Config{}) {}
    explicit Tracker(Config config) : core_(*new detail::Core{std::move(config)}) {
        detail::Internals::bind(*this, core_->stream);
    }

    // Resources

    /// The name appears in messages. A refused call returns a null id.
    Image add_image(VkImage image, const VkImageCreateInfo& info, std::string_view name = {}) {
        return Ids::make<Image>(core_->add(image, info, info.initialLayout, name, "add the image"));
    }

    /// One of a swapchain's images.
    Image add_image(VkImage image, const VkSwapchainCreateInfoKHR& info, std::string_view name = {}) {
        return add_image(image, detail::image_info_of(info), name);
    }

    Buffer add_buffer(VkBuffer buffer, const VkBufferCreateInfo& info, std::string_view name = {}) {
        return Ids::make<Buffer>(core_->add(buffer, info, VK_IMAGE_LAYOUT_UNDEFINED, name, "add the buffer"));
    }

    /// Forgets the resource, and drops its uses from the open step.
    Result remove(Image image) { return core_->remove(Ids::raw(image)); }
    Result remove(Buffer buffer) { return core_->remove(Ids::raw(buffer)); }

    /// The layout as of the last flush or commit; UNDEFINED if refused. An aspect mask of 0 means the first aspect.
    VkImageLayout layout(Image image, const VkImageSubresource& subresource = {}) const {
        return core_->layout(Ids::raw(image), subresource);
    }

    /// Hands the memory of `from` to `to`, which starts UNDEFINED and waits for the accesses of `from`. Uses of `from`
    /// are refused until it gets the memory back. Record the batch before the next flush; it is empty unless `from`
    /// was last written.
    template <detail::Resource From, detail::Resource To>
    Batch alias(From from, To to) {
        return detail::alias(core_->stream, Ids::raw(from), Ids::raw(to), core_->alias_barriers);
    }

    /// The same, and records the batch.
    template <detail::Resource From, detail::Resource To>
    Batch alias(VkCommandBuffer cmd, From from, To to) {
        const Result result = core_->stream.commands.check(cmd, "hand over memory");
        return result == Result::ok ? core_->stream.commands.record(cmd, alias(from, to)) : detail::refused(result);
    }

    // Sets

    /// A set whose members are all read with `usage`.
    Set add_set(const Usage& usage) { return Ids::make<Set>(core_->sets.add(usage)); }
    Result remove(Set set) { return core_->sets.remove(Ids::raw(set)); }

    /// Inserting a member, or erasing a resource that is none, does nothing.
    Result insert(Set set, Image image) { return core_->sets.insert(Ids::raw(set), Ids::raw(image)); }
    Result insert(Set set, Buffer buffer) { return core_->sets.insert(Ids::raw(set), Ids::raw(buffer)); }
    Result erase(Set set, Image image) { return core_->sets.erase(Ids::raw(set), Ids::raw(image)); }
    Result erase(Set set, Buffer buffer) { return core_->sets.erase(Ids::raw(set), Ids::raw(buffer)); }

    using Steps::use;

    /// Uses every member, at the cost of those that were written or inserted since the set's last use.
    Result use(Set set) { return core_->sets.use(Ids::raw(set)); }

    // Queues

    /// The first queue becomes the current one. A refused call returns a null id.
    Queue add_queue(const QueueInfo& info) {
        const detail::Lock lock{core_->context.mutex};
        return core_->submissions.add_queue(info);
    }

    /// Makes `queue` the current one. The open submission must have no work yet.
    Result begin(Queue queue) { return core_->submissions.begin(queue); }

    /// The open submission: the one that flushes and commits add to.
    Ticket ticket() const { return core_->submissions.ticket(); }

    /// Ends the open submission, and opens the next on the same queue. `also_signal` is a binary semaphore, such as the
    /// one that a present waits for.
    Submission submit(VkSemaphore also_signal = VK_NULL_HANDLE) { return core_->submissions.submit(also_signal); }

    /// Releases the range in the open step, so that no extra submission is needed later. Its next use must be on the
    /// family of `to`, in the layout of `next`. Where no transfer is needed, this changes nothing.
    Result release(Image image, Queue to, const Usage& next) {
        return core_->submissions.release(Ids::raw(image), to, next, {});
    }

    Result release(Image image, Queue to, const Usage& next, const VkImageSubresourceRange& range) {
        return core_->submissions.release(Ids::raw(image), to, next, {&range});
    }

    Result release(Buffer buffer, Queue to, ByteRange range = {}) {
        return core_->submissions.release(Ids::raw(buffer), to, {0, 0}, {nullptr, range});
    }

    /// Says that `external_queue` or `foreign_queue` owns an imported resource. Call `assume` for its layout first.
    Result assume_owner(Image image, Queue owner) { return core_->submissions.assume_owner(Ids::raw(image), owner); }
    Result assume_owner(Buffer buffer, Queue owner) { return core_->submissions.assume_owner(Ids::raw(buffer), owner); }

    /// Call it after vkAcquireNextImageKHR. It returns the wait that the submission needs, whose stage the image's
    /// first barrier chains from, and `submit` includes that wait. A refused call returns a null semaphore.
    VkSemaphoreSubmitInfo acquire(Image image, VkSemaphore semaphore, const Usage& first_use) {
        return core_->submissions.acquire(Ids::raw(image), semaphore, first_use);
    }

    // The host

    /// Says that the host has waited for a submission, by timeline or by fence. Nothing needs a barrier against that
    /// work any more, or against what it waited for.
    Result finished(Ticket ticket) { return core_->submissions.finished(ticket); }
    bool is_finished(Ticket ticket) const { return core_->submissions.is_finished(ticket); }

    /// What the host must wait for before it reads (`usage::host_read`) or writes, reuses or destroys
    /// (`usage::host_write`) the range. Recorders and plans count once they are committed.
    HostWait host_wait(Image image, const Usage& usage) { return core_->host_waits.find(Ids::raw(image), usage, {}); }

    HostWait host_wait(Image image, const Usage& usage, const VkImageSubresourceRange& range) {
        return core_->host_waits.find(Ids::raw(image), usage, {&range});
    }

    HostWait host_wait(Buffer buffer, const Usage& usage, ByteRange range = {}) {
        return core_->host_waits.find(Ids::raw(buffer), usage, {nullptr, range});
    }

    // Split barriers

    /// Lends the tracker an unsignalled event. It is used again once `finished` covers the submission that had it.
    Result add_event(VkEvent event) { return core_->events.add(event, core_->context); }

    /// Ends the step like `flush`, but starts its barriers with an event. The step's work is recorded after
    /// `wait_event`, in the same submission, and until then other uses of its ranges are refused.
    Split set_event(VkCommandBuffer cmd) {
        Split split;
        if (const detail::Splits::Open* open = core_->set_event(cmd, split.result)) {
            split.event = open->event;
            split.barriers = open->barriers.view();
            split.id_ = open->id;
        }
        return split;
    }

    /// Waits for the event and resets it. Returns the barriers that it completed.
    Batch wait_event(VkCommandBuffer cmd, const Split& split) {
        const detail::Call call{"wait for a split barrier"};
        Result result = core_->stream.commands.check(cmd, call.action);
        if (result == Result::ok && core_->stream.is_rendering())
            result = core_->context.fail(detail::refusal::in_rendering, call);
        return result == Result::ok ? core_->splits.wait(core_->stream, cmd, split.id_) : detail::refused(result);
    }

private:
    using Ids = detail::Ids;
    friend class Recorder;
    friend class Plan;

    detail::CoreShare core_;
};

}  // namespace sluice
