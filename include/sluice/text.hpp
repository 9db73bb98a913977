// Results, ids, usages, barriers and submissions as text, for logs and tests. The wording may change between releases.
#pragma once

#include <sluice/sluice.hpp>
#ifdef SLUICE_DETAIL_CPP20

#include <vulkan/vulkan_core.h>

#include <bit>
#include <cstdint>
#include <string>

namespace sluice {

namespace detail {

inline std::string id_text(const std::string& kind, std::uint64_t id) {
    return id ? kind + " #" + std::to_string(index_of(id)) : "null " + kind;
}

template <class Barrier2>
std::string masks_text(const Barrier2& barrier) {
    return scope_text({barrier.srcStageMask, barrier.srcAccessMask}) + " -> " +
           scope_text({barrier.dstStageMask, barrier.dstAccessMask});
}

inline std::string family_text(std::uint32_t family) {
    if (family == VK_QUEUE_FAMILY_EXTERNAL) return "EXTERNAL";
    if (family == VK_QUEUE_FAMILY_FOREIGN_EXT) return "FOREIGN";
    return family == VK_QUEUE_FAMILY_IGNORED ? "IGNORED" : std::to_string(family);
}

template <class Barrier2>
std::string families_text(const Barrier2& barrier) {
    if (barrier.srcQueueFamilyIndex == barrier.dstQueueFamilyIndex) return {};
    return ", family " + family_text(barrier.srcQueueFamilyIndex) + " -> " + family_text(barrier.dstQueueFamilyIndex);
}

}  // namespace detail

inline std::string to_string(Result result) {
    switch (result) {
    case Result::ok: return "ok";
    case Result::invalid_id: return "invalid_id";
    case Result::invalid_argument: return "invalid_argument";
    case Result::limit_exceeded: return "limit_exceeded";
    case Result::out_of_range: return "out_of_range";
    case Result::wrong_aspect: return "wrong_aspect";
    case Result::invalid_usage: return "invalid_usage";
    case Result::wrong_resource_kind: return "wrong_resource_kind";
    case Result::not_allowed: return "not_allowed";
    case Result::conflict: return "conflict";
    case Result::missing_function: return "missing_function";
    case Result::wrong_order: return "wrong_order";
    case Result::wrong_queue: return "wrong_queue";
    case Result::released: return "released";
    case Result::aliased: return "aliased";
    case Result::in_flight: return "in_flight";
    case Result::inside_rendering: return "inside_rendering";
    case Result::device_busy: return "device_busy";
    case Result::staging_full: return "staging_full";
    case Result::vulkan_error: return "vulkan_error";
    }
    return "result " + std::to_string(static_cast<int>(result));
}

inline std::string to_string(const Usage& usage) { return std::string{detail::usage_text(usage)}; }

/// A barrier's text has its range and masks, but not its handle.
inline std::string to_string(const VkMemoryBarrier2& barrier) {
    return std::string{"all memory: " + detail::masks_text(barrier)};
}

inline std::string to_string(const VkBufferMemoryBarrier2& barrier) {
    return std::string{detail::range_text(ByteRange{barrier.offset, barrier.size}) + ": " +
                       detail::masks_text(barrier) + detail::families_text(barrier)};
}

inline std::string to_string(const VkImageMemoryBarrier2& barrier) {
    std::string layouts = detail::layout_text(barrier.oldLayout);
    if (barrier.newLayout != barrier.oldLayout) layouts += " -> " + detail::layout_text(barrier.newLayout);
    return std::string{detail::range_text(barrier.subresourceRange) + ": " + detail::masks_text(barrier) + ", " +
                       layouts + detail::families_text(barrier)};
}

/// One line for each barrier, with its handle.
inline std::string to_string(const Batch& batch) {
    if (batch.result != Result::ok) return "refused: " + to_string(batch.result);
    std::string text;
    const auto add = [&](std::string_view line) { text.append(text.empty() ? "" : "\n").append(line); };
    for (const VkMemoryBarrier2& barrier : batch.memory) add(to_string(barrier));
    for (const VkBufferMemoryBarrier2& barrier : batch.buffers)
        add("buffer " + detail::hex_text(std::bit_cast<std::uint64_t>(barrier.buffer)) + ", " + to_string(barrier));
    for (const VkImageMemoryBarrier2& barrier : batch.images)
        add("image " + detail::hex_text(std::bit_cast<std::uint64_t>(barrier.image)) + ", " + to_string(barrier));
    return text.empty() ? "no barrier" : text;
}

inline std::string to_string(const Split& split) {
    if (split.result != Result::ok) return "refused: " + to_string(split.result);
    const auto event = std::bit_cast<std::uint64_t>(split.event);
    return std::string{event ? "event " + detail::hex_text(event) : "no event"} + '\n' + to_string(split.barriers);
}

inline std::string to_string(const PlannedSplit& split) {
    return "set before step " + std::to_string(split.set_before) + ", wait before step " +
           std::to_string(split.wait_before) + '\n' + to_string(split.barriers);
}

/// An id's text has its index, which a later id may get once this one is removed.
inline std::string to_string(Image image) { return detail::id_text("image", detail::Ids::raw(image)); }
inline std::string to_string(Buffer buffer) { return detail::id_text("buffer", detail::Ids::raw(buffer)); }
inline std::string to_string(Set set) { return detail::id_text("set", detail::Ids::raw(set)); }

inline std::string to_string(Queue queue) {
    if (queue == external_queue) return "external queue";
    return queue == foreign_queue ? "foreign queue" : detail::id_text("queue", detail::Ids::raw(queue));
}

/// Queues are numbered in the order that they were added.
inline std::string to_string(const Ticket& ticket) {
    if (!ticket.queue) return "no submission";
    return "submission " + std::to_string(ticket.value) + " of queue " +
           std::to_string(detail::index_of(detail::Ids::raw(ticket.queue)));
}

inline std::string to_string(const VkSemaphoreSubmitInfo& info) {
    return std::string{"semaphore " + detail::hex_text(std::bit_cast<std::uint64_t>(info.semaphore)) + ", value " +
                       std::to_string(info.value) + ", at " + detail::bits_text(info.stageMask, detail::stage_table)};
}

namespace detail {

inline std::string semaphores_text(const Semaphores& submission) {
    std::string text = to_string(submission.ticket);
    for (const VkSemaphoreSubmitInfo& wait : submission.waits) text += "\nwaits for " + to_string(wait);
    for (const VkSemaphoreSubmitInfo& signal : submission.signal_infos()) text += "\nsignals " + to_string(signal);
    return text;
}

}  // namespace detail

inline std::string to_string(const Release& release) {
    return "release in " + detail::semaphores_text(release) + '\n' + to_string(release.barriers);
}

/// Its releases come first.
inline std::string to_string(const Submission& submission) {
    if (submission.result != Result::ok) return "refused: " + to_string(submission.result);
    std::string text;
    for (const Release& release : submission.releases) text += to_string(release) + '\n';
    return text + detail::semaphores_text(submission);
}

inline std::string to_string(const HostWait& wait) {
    if (wait.result != Result::ok) return "refused: " + to_string(wait.result);
    std::string text;
    for (const Ticket& ticket : wait.tickets) text += (text.empty() ? "wait for " : " and ") + to_string(ticket);
    return (text.empty() ? "no wait" : text) + (wait.needs_barrier ? "; needs a barrier to the host" : "");
}

}  // namespace sluice

#endif
