// Hands out the bytes of a staging buffer in a circle, and takes them back by submission.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <sluice/sluice.hpp>
#include <vector>

#include "atoms.hpp"

namespace sluice::detail {

// A place is reserved, then queued into the open batch, and then recorded. Two batches never share an atom, so flushing
// or invalidating one can't touch another that the device is using.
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
        const auto span = reserved(place);
        span->stage = Stage::queued;
        if (span == spans_.begin() || span[-1].stage != Stage::queued || span[-1].end != span->begin) return;
        span[-1].end = span->end;
        spans_.erase(span);
    }

    void give_up(const Place& place) { spans_.erase(reserved(place)); }

    bool has_open_batch() const { return std::any_of(spans_.rbegin(), spans_.rend(), is_queued); }

    template <class Visit>
    void for_each_open(Visit visit) const {
        for (const Span& span : spans_)
            if (is_queued(span)) visit(ByteRange{span.begin, span.end - span.begin});
    }

    // Ends the open batch, and returns the receipt that its submission goes into.
    const std::shared_ptr<Receipt>& close() {
        auto receipt = std::find_if(receipts_.begin(), receipts_.end(),
                                    [](const std::shared_ptr<Receipt>& each) { return each.use_count() == 1; });
        if (receipt == receipts_.end()) receipt = receipts_.insert(receipt, std::make_shared<Receipt>());
        (*receipt)->open();
        for (Span& span : spans_)
            if (is_queued(span)) span = {span.begin, span.end, Stage::recorded, *receipt};
        return *receipt;
    }

    void cancel() { std::erase_if(spans_, is_queued); }

    // Frees recorded batches, oldest first, for as long as `is_done(receipt)`.
    template <class IsDone>
    void reclaim(IsDone is_done) {
        const auto is_held = [&](const Span& span) {
            return !span.receipt || !(span.receipt->is_dropped() || is_done(*span.receipt));
        };
        spans_.erase(spans_.begin(), std::find_if(spans_.begin(), spans_.end(), is_held));
    }

    Ticket oldest() const {
        return spans_.empty() || !spans_.front().receipt ? Ticket{} : spans_.front().receipt->ticket();
    }

private:
    enum class Stage : std::uint8_t { reserved, queued, recorded };

    struct Span {
        VkDeviceSize begin, end;
        Stage stage = Stage::reserved;
        std::shared_ptr<Receipt> receipt = {};
    };

    struct Gap {
        VkDeviceSize from = 0, to = 0;

        VkDeviceSize room(VkDeviceSize alignment) const {
            const VkDeviceSize skipped = padding(from, alignment);
            return from < to && skipped < to - from ? to - from - skipped : 0;
        }
    };

    static bool is_queued(const Span& span) { return span.stage == Stage::queued; }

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
    std::vector<std::shared_ptr<Receipt>> receipts_;
};

}  // namespace sluice::detail
