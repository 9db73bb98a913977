#pragma once

#include <array>
#include <atomic>
#include <cstdint>

#include "../../queue.hpp"
#include "../rule/spelling.hpp"

namespace sluice::detail {

// What a recorder, a plan or an uploader may ask about the tracker's queues, on any thread. One thread at a time
// changes it.
class QueueDirectory {
public:
    explicit QueueDirectory(std::uint64_t tag) : tag_(tag) {
        families_[external_owner] = VK_QUEUE_FAMILY_EXTERNAL;
        families_[foreign_owner] = VK_QUEUE_FAMILY_FOREIGN_EXT;
    }

    std::atomic<QueueIndex> current{};
    std::atomic<bool> has_outside_owner{false};  // Something has been with an external or foreign family.
    bool are_fixed = false;                      // A submitter has them, and could submit to no other.

    // Whether a resource's next use may have to acquire it.
    bool may_change_owner(bool is_exclusive) const {
        return has_outside_owner || (is_exclusive && has_several_families_);
    }

    void add(const QueueInfo& info, const CopyLimits& copies) {
        copies_[count_] = copies;
        finished_[count_] = info.initial_value;
        families_[count_] = info.family;
        flags_[count_] = info.flags;
        if (info.family != families_[0]) has_several_families_ = true;
        if (info.flags & queue_kind::shading) common_flags_ &= info.flags;
        ++count_;
    }

    bool empty() const { return count_ == 0; }
    bool has_several() const { return count_ > 1; }
    std::uint32_t family(QueueIndex queue) const { return families_[queue]; }
    VkQueueFlags flags(QueueIndex queue) const { return flags_[queue]; }
    // What a command buffer that draws or dispatches can count on, whichever queue it goes to.
    VkQueueFlags common_flags() const { return common_flags_; }
    const CopyLimits& copies(QueueIndex queue) const { return copies_[queue]; }
    Queue at(QueueIndex queue) const { return Ids::make<Queue>(tag_ + queue); }

    void set_finished(QueueIndex queue, std::uint64_t value) {
        finished_[queue].store(value, std::memory_order_release);
    }

    std::uint64_t finished(QueueIndex queue) const { return finished_[queue]; }

    bool is_finished(Ticket ticket) const {
        const QueueIndex queue = index_of(ticket.queue);
        return queue < limits::queues && ticket.value <= finished_[queue];
    }

    // `nobody` if the tracker doesn't know the queue.
    QueueIndex index_of(Queue queue) const {
        if (queue == external_queue) return external_owner;
        if (queue == foreign_queue) return foreign_owner;
        const std::uint64_t index = Ids::raw(queue) - tag_;
        return index < count_ ? static_cast<QueueIndex>(index) : nobody;
    }

private:
    std::uint64_t tag_;
    Families families_{};
    std::array<VkQueueFlags, limits::queues> flags_{};
    std::array<CopyLimits, limits::queues> copies_{};
    std::array<std::atomic<std::uint64_t>, limits::queues> finished_{};
    std::atomic<std::uint32_t> count_{0};
    std::atomic<VkQueueFlags> common_flags_{flags_of_unknown_queue};
    std::atomic<bool> has_several_families_{false};
};

}  // namespace sluice::detail
