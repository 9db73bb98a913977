// Hands out the bytes of a staging buffer in a circle, and takes them back by submission.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <sluice/sluice.hpp>
#include <span>
#include <utility>
#include <vector>

#include "atoms.hpp"

namespace sluice::detail {

// A place is reserved, then queued into the open batch, and then recorded. Two batches never share an atom, so flushing
// or invalidating one can't touch another that the device is using. A batch costs the same however many are in flight.
class StagingRing {
public:
    struct Place {
        VkDeviceSize begin = 0;   // Where the padding starts.
        VkDeviceSize offset = 0;  // Where the bytes do.
        VkDeviceSize end = 0;
    };

    // A place that stays reserved while other calls are made may miss the open batch, so it gets atoms of its own.
    enum class Stay : std::uint8_t { brief, lasting };

    StagingRing() = default;
    // `window` and all places count from the buffer's start, which is `bound_at` bytes into its memory.
    StagingRing(ByteRange window, VkDeviceSize bound_at, VkDeviceSize atom)
        : whole_{window.offset, window.offset + window.size}, bound_at_(bound_at), atom_(atom) {}

    // The largest size that `find` takes when the ring is empty, and now.
    VkDeviceSize capacity(VkDeviceSize alignment) const { return whole_.room(alignment); }
    VkDeviceSize room(VkDeviceSize alignment) const {
        const auto [ahead, at_start] = gaps(Stay::lasting);
        return (std::max)(ahead.room(alignment), at_start.room(alignment));
    }

    bool find(VkDeviceSize size, VkDeviceSize alignment, Stay stay, Place& place) const {
        for (const Gap& gap : gaps(stay)) {
            if (size > gap.room(alignment)) continue;
            const VkDeviceSize offset = gap.from + padding(gap.from, alignment);
            place = {gap.from, offset, offset + size};
            return true;
        }
        return false;
    }

    // Takes what `find` gave, until `queue` or `give_up`.
    void reserve(const Place& place) { spans_.push_back({place.begin, place.end}); }

    void queue(const Place& place) {
        if (!open_receipt_) open_receipt_ = new_receipt();
        if (!open_.empty() && open_.back().offset + open_.back().size == place.begin)
            open_.back().size += place.end - place.begin;
        else
            open_.push_back({place.begin, place.end - place.begin});

        const auto span = reserved(place);
        if (span != spans_.begin() && is_queued(span[-1]) && span[-1].end == span->begin) {
            span[-1].end = span->end;
            spans_.erase(span);
        } else {
            span->receipt = open_receipt_;
        }
    }

    void give_up(const Place& place) { spans_.erase(reserved(place)); }

    // The bytes of the open batch.
    std::span<const ByteRange> open_ranges() const { return open_.view(); }

    // Ends the open batch, and returns the receipt that its submission goes into.
    std::shared_ptr<Receipt> close() {
        if (open_.empty()) return unread_receipt_;
        open_.clear();
        return std::exchange(open_receipt_, {});
    }

    void cancel() {
        if (!open_.empty()) std::erase_if(spans_, [&](const Span& span) { return is_queued(span); });
        open_.clear();
    }

    // Frees recorded batches, oldest first, for as long as `is_done(receipt)`.
    template <class IsDone>
    void reclaim(IsDone is_done) {
        auto span = spans_.begin();
        for (; span != spans_.end() && span->receipt && !is_queued(*span); ++span) {
            if (!span->receipt->is_dropped() && !is_done(*span->receipt)) break;
            std::shared_ptr<Receipt> receipt = std::move(span->receipt);
            if (receipt.use_count() == 1) spare_receipts_.push_back(std::move(receipt));
        }
        spans_.erase(spans_.begin(), span);
    }

    Ticket oldest() const {
        return spans_.empty() || !spans_.front().receipt ? Ticket{} : spans_.front().receipt->ticket();
    }

private:
    struct Span {
        VkDeviceSize begin, end;
        std::shared_ptr<Receipt> receipt = {};  // Null while it is reserved.
    };

    struct Gap {
        VkDeviceSize from = 0, to = 0;

        VkDeviceSize room(VkDeviceSize alignment) const {
            const VkDeviceSize skipped = padding(from, alignment);
            return from < to && skipped < to - from ? to - from - skipped : 0;
        }
    };

    bool is_queued(const Span& span) const { return span.receipt && span.receipt == open_receipt_; }

    std::shared_ptr<Receipt> new_receipt() {
        if (spare_receipts_.empty()) return std::make_shared<Receipt>();
        std::shared_ptr<Receipt> receipt = std::move(spare_receipts_.back());
        spare_receipts_.pop_back();
        receipt->open();
        return receipt;
    }

    std::array<Gap, 2> gaps(Stay stay) const {
        if (spans_.empty()) return {whole_};
        const Span& last = spans_.back();
        const bool shares_atom = is_queued(last) && stay == Stay::brief;
        const VkDeviceSize head = last.end + (shares_atom ? 0 : padding(bound_at_ + last.end, atom_));
        const VkDeviceSize tail = spans_.front().begin;
        if (last.begin < tail) return {Gap{head, tail}};
        return {Gap{head, whole_.to}, Gap{whole_.from, tail}};
    }

    std::vector<Span>::iterator reserved(const Place& place) {
        auto span = spans_.end();
        while ((--span)->begin != place.begin) {
        }
        return span;
    }

    Gap whole_;
    VkDeviceSize bound_at_ = 0, atom_ = 1;
    std::vector<Span> spans_;  // Oldest first.
    List<ByteRange> open_;
    std::shared_ptr<Receipt> open_receipt_;
    std::shared_ptr<Receipt> unread_receipt_ = std::make_shared<Receipt>();  // For batches that stage nothing.
    std::vector<std::shared_ptr<Receipt>> spare_receipts_;
};

}  // namespace sluice::detail
