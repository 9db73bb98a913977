#pragma once

#include <vulkan/vulkan_core.h>

#include <string_view>

#include "steps.hpp"

namespace sluice {

namespace detail {

template <class Startup>
const Calls& calls_of() {
    static_assert(
        requires { Startup::calls; }, "a unit that constructs a Tracker must include <sluice/sluice.hpp>");
    return Startup::calls;
}

}  // namespace detail

/// Knows the state of a device's resources, and turns uses into barriers. Call it in submission order, from one thread
/// at a time.
class Tracker : public Steps {
public:
    /// The unit that calls these compiles the engine, and must include `<sluice/sluice.hpp>`.
    template <class Startup = detail::Startup>
    Tracker() : Tracker(detail::calls_of<Startup>(), {}) {}

    template <class Startup = detail::Startup>
    explicit Tracker(Config config) : Tracker(detail::calls_of<Startup>(), static_cast<Config&&>(config)) {}

    // Resources and sets. These calls, but for the two on layouts, may come from any thread, beside any other call.

    /// The name appears in messages. A refused call returns a null id.
    Image add_image(VkImage image, const VkImageCreateInfo& info, std::string_view name = {}) {
        return calls_->add_image(stream_, image, info, name);
    }

    /// One of a swapchain's images.
    Image add_image(VkImage image, const VkSwapchainCreateInfoKHR& info, std::string_view name = {}) {
        return calls_->add_swapchain_image(stream_, image, info, name);
    }

    /// The same, where a library hides the create info. The image has one layer, and exclusive sharing.
    Image add_swapchain_image(VkImage image, VkFormat format, VkExtent2D extent, VkImageUsageFlags usage,
                              std::string_view name = {}) {
        VkSwapchainCreateInfoKHR info{};
        info.imageFormat = format;
        info.imageExtent = extent;
        info.imageUsage = usage;
        return add_image(image, info, name);
    }

    Buffer add_buffer(VkBuffer buffer, const VkBufferCreateInfo& info, std::string_view name = {}) {
        return calls_->add_buffer(stream_, buffer, info, name);
    }

    /// Forgets the resource, and drops its uses from the open step.
    Result remove(Image image) { return calls_->remove(stream_, Ids::raw(image)); }
    Result remove(Buffer buffer) { return calls_->remove(stream_, Ids::raw(buffer)); }

    /// The layout as of the last flush or commit; UNDEFINED if refused. An aspect mask of 0 means the first aspect.
    VkImageLayout layout(Image image, const VkImageSubresource& subresource = {}) const {
        return calls_->layout(stream_, Ids::raw(image), subresource);
    }

    /// Every later use is in this layout, whatever its usage names, but for `usage::present`. UNDEFINED ends that.
    /// Recordings that have used the image already go on as they began.
    Result keep_layout(Image image, VkImageLayout layout) {
        return calls_->keep_layout(stream_, Ids::raw(image), layout);
    }

    /// A set whose members are all read with `usage`.
    Set add_set(const Usage& usage) { return calls_->add_set(stream_, usage); }
    Result remove(Set set) { return calls_->remove_set(stream_, Ids::raw(set)); }

    /// Inserting a member, or erasing a resource that is none, does nothing.
    Result insert(Set set, Image image) { return calls_->insert(stream_, Ids::raw(set), Ids::raw(image)); }
    Result insert(Set set, Buffer buffer) { return calls_->insert(stream_, Ids::raw(set), Ids::raw(buffer)); }
    Result erase(Set set, Image image) { return calls_->erase(stream_, Ids::raw(set), Ids::raw(image)); }
    Result erase(Set set, Buffer buffer) { return calls_->erase(stream_, Ids::raw(set), Ids::raw(buffer)); }

    // Queues

    /// The first queue becomes the current one. A refused call returns a null id.
    Queue add_queue(const QueueInfo& info, const CopyLimits& copies = {}) {
        return calls_->add_queue(stream_, info, copies);
    }

    /// Makes `queue` the current one. The open submission must have no work yet.
    Result begin(Queue queue) { return calls_->begin(stream_, queue); }

    /// The open submission: the one that flushes and commits add to.
    Ticket ticket() const { return calls_->ticket(stream_); }

    /// Ends the open submission, and opens the next on the same queue. `also_signal` is a binary semaphore, such as the
    /// one that a present waits for.
    [[nodiscard]] Submission submit(VkSemaphore also_signal = VK_NULL_HANDLE) {
        return calls_->submit(stream_, also_signal);
    }

    /// Says that `external_queue` or `foreign_queue` owns an imported resource. `assume` tells its layout.
    Result assume_owner(Image image, Queue owner) { return calls_->assume_owner(stream_, Ids::raw(image), owner); }
    Result assume_owner(Buffer buffer, Queue owner) { return calls_->assume_owner(stream_, Ids::raw(buffer), owner); }

    /// Call it after vkAcquireNextImageKHR. It returns the wait that the submission needs, whose stages fit 32 bits.
    /// The image's first barrier chains from them, and `submit` includes that wait. A refused call returns a null
    /// semaphore.
    VkSemaphoreSubmitInfo acquire(Image image, VkSemaphore semaphore, const Usage& first_use) {
        return calls_->acquire(stream_, Ids::raw(image), semaphore, first_use);
    }

    // The host

    /// Says that the host has waited for a submission, by timeline or by fence. Nothing needs a barrier against that
    /// work any more, or against what it waited for.
    Result finished(Ticket ticket) { return calls_->finished(stream_, ticket); }
    bool is_finished(Ticket ticket) const { return calls_->is_finished(stream_, ticket); }

    /// What the host must wait for before it reads (`usage::host_read`) or writes, reuses or destroys
    /// (`usage::host_write`) the range. Recorders and plans count once they are committed.
    HostWait host_wait(Image image, const Usage& usage) {
        return calls_->host_wait(stream_, Ids::raw(image), usage, {});
    }

    HostWait host_wait(Image image, const Usage& usage, const VkImageSubresourceRange& range) {
        return calls_->host_wait(stream_, Ids::raw(image), usage, {&range});
    }

    HostWait host_wait(Buffer buffer, const Usage& usage, ByteRange range = {}) {
        return calls_->host_wait(stream_, Ids::raw(buffer), usage, {nullptr, range});
    }

    // Split barriers

    /// Lends the tracker an unsignalled event. It is used again once `finished` covers the submission that had it.
    Result add_event(VkEvent event) { return calls_->add_event(stream_, event); }

    /// Ends the step like `flush`, but starts its barriers with an event. The step's work is recorded after
    /// `wait_event`, in the same submission, and until then other uses of its ranges are refused.
    [[nodiscard]] Split set_event(VkCommandBuffer cmd) { return calls_->set_event(stream_, cmd); }

    /// Waits for the event and resets it. Returns the barriers that it completed.
    Batch wait_event(VkCommandBuffer cmd, const Split& split) { return calls_->wait_event(stream_, cmd, split); }

private:
    Tracker(const detail::Calls& calls, Config&& config) : Steps(calls, calls.make_tracker(config)) {}
};

}  // namespace sluice
