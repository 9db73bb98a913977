#pragma once

#include "detail/base/language.hpp"
#ifdef SLUICE_DETAIL_CPP20

#include <vulkan/vulkan_core.h>

#include <compare>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "batch.hpp"
#include "detail/base/id.hpp"
#include "detail/vulkan/bits.hpp"

namespace sluice {

/// A queue that a tracker knows. Null when default-constructed.
class Queue : public detail::Id<Queue, detail::QueueId> {};

/// VK_QUEUE_FAMILY_EXTERNAL and VK_QUEUE_FAMILY_FOREIGN_EXT, for `release` and `assume_owner`.
inline constexpr Queue external_queue = detail::Ids::make<Queue>(VK_QUEUE_FAMILY_EXTERNAL);
inline constexpr Queue foreign_queue = detail::Ids::make<Queue>(VK_QUEUE_FAMILY_FOREIGN_EXT);

struct QueueInfo {
    std::uint32_t family = 0;
    VkQueueFlags flags = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT;
    /// Signalled by this queue's submissions alone. A tracker's only queue may go without, and use fences.
    VkSemaphore timeline = VK_NULL_HANDLE;
    /// The semaphore's value now. Submissions count up from it.
    std::uint64_t initial_value = 0;
};

/// Which image copies a queue can make, for uploads and readbacks.
struct CopyLimits {
    /// Its family's `minImageTransferGranularity`.
    VkExtent3D granularity = {1, 1, 1};
    /// It copies your depth and stencil formats though it has no graphics, as maintenance10 can allow.
    bool depth_stencil = false;
};

/// Names one submission: its queue, and the timeline value that it signals.
struct Ticket {
    Queue queue = {};
    std::uint64_t value = 0;

    friend bool operator==(const Ticket&, const Ticket&) = default;
    // NOLINTNEXTLINE(modernize-use-nullptr): it means the 0 that the compiler compares an ordering with
    friend std::strong_ordering operator<=>(const Ticket&, const Ticket&) = default;
};

/// A stage mask for vkQueueSubmit and the other commands from before synchronization2. Each newer bit becomes the
/// narrowest older one that includes it, and NONE becomes TOP_OF_PIPE.
constexpr VkPipelineStageFlags lower_stages(VkPipelineStageFlags2 stages) {
    namespace stage = detail::stage;
    constexpr VkPipelineStageFlags2 old_bits = detail::bit(26) - 1;
    constexpr VkPipelineStageFlags2 transfers = stage::copy | stage::resolve | stage::blit | stage::clear;
    constexpr VkPipelineStageFlags2 inputs = stage::index | stage::attribute;
    VkPipelineStageFlags2 lowered = stages & old_bits;
    if (stages & transfers) lowered |= stage::transfer;
    if (stages & inputs) lowered |= stage::vertex_input;
    // Naming its stages one by one would need their features.
    if (stages & stage::pre_rasterization) lowered |= stage::all_graphics;
    if (stages & ~(old_bits | transfers | inputs | stage::pre_rasterization)) lowered |= stage::all_commands;
    return static_cast<VkPipelineStageFlags>(lowered ? lowered : stage::top);
}

// Qt defines `signals` as a macro.
#pragma push_macro("signals")
#undef signals

/// What a `Submission` and a `Release` both have.
struct Semaphores {
    Ticket ticket = {};
    std::span<const VkSemaphoreSubmitInfo> waits = {};
    std::span<const VkSemaphoreSubmitInfo> signals = {};

    /// `signals`, for programs in which that is a macro.
    std::span<const VkSemaphoreSubmitInfo> signal_infos() const { return signals; }

    /// What `vkQueueSubmit2` takes. It points into `command_buffers`.
    VkSubmitInfo2 submit_info(std::span<const VkCommandBufferSubmitInfo> command_buffers) const {
        return {VK_STRUCTURE_TYPE_SUBMIT_INFO_2,
                nullptr,
                0,
                static_cast<std::uint32_t>(waits.size()),
                waits.data(),
                static_cast<std::uint32_t>(command_buffers.size()),
                command_buffers.data(),
                static_cast<std::uint32_t>(signals.size()),
                signals.data()};
    }
};

#pragma pop_macro("signals")

namespace detail {
using sluice::Semaphores;  // Programs written for 0.1 name it here.
}

/// A submission that another queue must run to give up resources: record `barriers`, and submit to `ticket.queue`.
struct Release : Semaphores {
    Batch barriers = {};
};

/// The semaphores of a submission that has ended. A view, valid until the next `submit`.
struct Submission : Semaphores {
    /// Submit these first.
    std::span<const Release> releases = {};
    Result result = Result::ok;
};

/// What stands between the host and a resource. A view, valid until the next `host_wait`.
struct HostWait {
    /// The unfinished submissions, at most one for each queue. One may be the submission that is still open.
    std::span<const Ticket> tickets = {};
    /// The same, as timeline semaphores and their values.
    std::span<const VkSemaphore> semaphores = {};
    std::span<const std::uint64_t> values = {};
    /// Device writes haven't been moved to the host. Use the range as `host_read` or `host_write` to move them.
    bool needs_barrier = false;
    Result result = Result::ok;

    bool empty() const { return tickets.empty(); }

    /// What `vkWaitSemaphores` takes.
    VkSemaphoreWaitInfo wait_info() const {
        return {VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO,         nullptr,           0,
                static_cast<std::uint32_t>(semaphores.size()), semaphores.data(), values.data()};
    }
};

}  // namespace sluice

template <>
struct std::hash<sluice::Queue> : sluice::detail::IdHash<sluice::Queue> {};

template <>
struct std::hash<sluice::Ticket> {
    std::size_t operator()(const sluice::Ticket& ticket) const noexcept {
        return sluice::detail::hash_words({sluice::detail::Ids::raw(ticket.queue), ticket.value});
    }
};

#endif
