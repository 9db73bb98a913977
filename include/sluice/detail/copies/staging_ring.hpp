// Hands out the bytes of a staging buffer in a circle, and takes them back by submission.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <sluice/sluice.hpp>
#include <vector>

#include "atoms.hpp"

namespace sluice::detail {

// Two batches never share an atom, so flushing or invalidating one can't touch another that the device is using.
class StagingRing {
public:
    struct Place {
        VkDeviceSize begin = 0;   // Where the padding starts.
        VkDeviceSize offset = 0;  // Where the bytes do.
        VkDeviceSize end = 0;
    };

    StagingRing() = default;
    // `window` and all places count from the buffer's start, which is `bound_at` bytes into its memory.
    StagingRing(ByteRange window, VkDeviceSize bound_at, VkDeviceSize atom)
        : begin_(window.offset), end_(window.offset + window.size), bound_at_(bound_at), atom_(atom) {}

    VkDeviceSize capacity() const { return end_ - begin_; }

    // Whether it would fit if the ring were empty.
    bool can_hold(VkDeviceSize size, VkDeviceSize alignment) const {
        Place place;
        return fits(begin_, end_, size, alignment, place);
    }

    bool find(VkDeviceSize size, VkDeviceSize alignment, Place& place) const {
        if (spans_.empty()) return fits(begin_, end_, size, alignment, place);
        const Span& last = spans_.back();
        const VkDeviceSize head = last.end + (is_open(last) ? 0 : padding(bound_at_ + last.end, atom_));
        const VkDeviceSize tail = spans_.front().begin;
        if (last.begin < tail) return fits(head, tail, size, alignment, place);
        return fits(head, end_, size, alignment, place) || fits(begin_, tail, size, alignment, place);
    }

    // Adds what `find` gave to the open batch.
    void take(const Place& place) {
        if (has_open_batch() && spans_.back().end == place.begin)
            spans_.back().end = place.end;
        else
            spans_.push_back({place.begin, place.end, {}});
    }

    bool has_open_batch() const { return !spans_.empty() && is_open(spans_.back()); }

    // Visits the open batch: one range, or two if it wraps.
    template <class Visit>
    void for_each_open(Visit visit) const {
        for (auto span = spans_.rbegin(); span != spans_.rend() && is_open(*span); ++span)
            visit(ByteRange{span->begin, span->end - span->begin});
    }

    void close(Ticket ticket) {
        for (auto span = spans_.rbegin(); span != spans_.rend() && is_open(*span); ++span) span->ticket = ticket;
    }

    void cancel() {
        while (has_open_batch()) spans_.pop_back();
    }

    // Frees closed batches, oldest first, for as long as `is_done(ticket)`.
    template <class IsDone>
    void reclaim(IsDone is_done) {
        const auto is_held = [&](const Span& span) { return is_open(span) || !is_done(span.ticket); };
        spans_.erase(spans_.begin(), std::find_if(spans_.begin(), spans_.end(), is_held));
    }

    Ticket oldest() const { return spans_.empty() ? Ticket{} : spans_.front().ticket; }

private:
    struct Span {
        VkDeviceSize begin, end;
        Ticket ticket;  // Null while its batch is open.
    };

    static bool is_open(const Span& span) { return !span.ticket.queue; }

    static bool fits(VkDeviceSize from, VkDeviceSize to, VkDeviceSize size, VkDeviceSize alignment, Place& place) {
        const VkDeviceSize skipped = padding(from, alignment);
        place = {from, from + skipped, from + skipped + size};
        return from <= to && skipped <= to - from && size <= to - from - skipped;
    }

    VkDeviceSize begin_ = 0, end_ = 0, bound_at_ = 0, atom_ = 1;
    std::vector<Span> spans_;  // Oldest first.
};

}  // namespace sluice::detail
