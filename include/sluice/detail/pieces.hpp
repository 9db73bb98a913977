// Coalescing: two barriers that differ only in range, and together form a range, are one.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>

#include "ledger.hpp"
#include "list.hpp"

namespace sluice::detail {

// A barrier on one box.
struct Piece {
    Slot* slot = nullptr;
    Box box;
    BarrierId barrier = 0;
    // In a plan, the positions that it may stand before. `call` is the latest until the plan chooses.
    std::uint32_t earliest = 0, call = 0;
    bool fixed = false;  // An acquire, which must keep the range of its release.
    // In a plan: how many bytes just before it were declared with it and need no barrier, so that it may cross them.
    std::uint64_t gap = 0;
};

// Joins the runs of one resource, which come in order, into the longest key ranges that one barrier can have.
class Joiner {
public:
    // `take(slot, barrier, is_plain, begin, end)` gets each finished range.
    template <class Take>
    SLUICE_DETAIL_HOT void add(Slot& slot, const Edge& edge, RunKey begin, RunKey end, Take& take) {
        const bool follows = std::exchange(reach_, end) == begin;
        // Drivers ignore buffer ranges, so a barrier may as well cross declared bytes that need none.
        if (follows && !edge.barrier && crosses_gaps_) return;
        if (!follows || edge.barrier != barrier_) {
            close(slot, take);
            barrier_ = edge.barrier;
            is_plain_ = edge.is_plain;
            crosses_gaps_ = !slot.shape.traits.has(Traits::image) && edge.keeps_owner;
            begin_ = begin;
        }
        end_ = end;
    }

    template <class Take>
    SLUICE_DETAIL_HOT void close(Slot& slot, Take& take) {
        if (barrier_) take(slot, std::exchange(barrier_, 0), is_plain_, begin_, end_);
        crosses_gaps_ = false;
    }

private:
    BarrierId barrier_ = 0;
    bool is_plain_ = false, crosses_gaps_ = false;
    RunKey begin_ = 0, end_ = 0, reach_ = 0;
};

class Pieces {
public:
    bool empty() const { return pieces_.empty(); }
    List<Piece>& all() { return pieces_; }
    void clear() { pieces_.clear(); }
    void add(const Piece& piece) { pieces_.push_back(piece); }

    // Leaves the pieces in order of call.
    void coalesce() {
        if (pieces_.size() < 2) return;
        sort(pieces_.begin(), pieces_.end(), [](const Piece& a, const Piece& b) {
            if (a.call != b.call) return a.call < b.call;
            if (a.slot != b.slot) return index_of(a.slot->id) < index_of(b.slot->id);
            return a.barrier != b.barrier ? a.barrier < b.barrier : Layers::before(a.box, b.box);
        });
        auto kept = pieces_.begin();
        for (auto first = pieces_.begin(), last = first; first != pieces_.end(); first = last) {
            for (++last; last != pieces_.end() && alike(*first, *last);) ++last;
            Piece* const merged = last - first > 1 ? merge_group(first, last) : last;
            if (kept == first) kept = first = merged;
            while (first != merged) *kept++ = *first++;
        }
        pieces_.erase_from(kept);
    }

private:
    static unsigned mips_of(const Box& box) { return static_cast<unsigned>(box.mip_begin << 8 | box.mip_end); }
    static unsigned rows_of(const Box& box) { return static_cast<unsigned>(box.planes << 16) | mips_of(box); }
    static bool same_layers(const Box& a, const Box& b) { return a.begin == b.begin && a.end == b.end; }
    static bool layers_before(const Box& a, const Box& b) {
        return a.begin != b.begin ? a.begin < b.begin : a.end < b.end;
    }

    // Each axis has an order that puts boxes that can join side by side.
    struct Layers {
        static bool before(const Box& a, const Box& b) {
            return rows_of(a) != rows_of(b) ? rows_of(a) < rows_of(b) : a.begin < b.begin;
        }
        static bool join(Box& a, const Piece& next) {
            const Box& b = next.box;
            if (rows_of(a) != rows_of(b) || a.end < b.begin - next.gap) return false;
            a.end = larger(a.end, b.end);
            return true;
        }
    };
    struct Mips {
        static bool before(const Box& a, const Box& b) {
            return same_layers(a, b) ? rows_of(a) < rows_of(b) : layers_before(a, b);
        }
        static bool join(Box& a, const Piece& next) {
            const Box& b = next.box;
            if (!same_layers(a, b) || a.planes != b.planes || a.mip_end != b.mip_begin) return false;
            a.mip_end = b.mip_end;
            return true;
        }
    };
    struct Planes {
        static bool before(const Box& a, const Box& b) {
            return same_layers(a, b) ? mips_of(a) < mips_of(b) : layers_before(a, b);
        }
        static bool join(Box& a, const Piece& next) {
            const Box& b = next.box;
            if (!same_layers(a, b) || mips_of(a) != mips_of(b)) return false;
            a.planes |= b.planes;
            return true;
        }
    };

    static bool alike(const Piece& a, const Piece& b) {
        return a.slot == b.slot && a.barrier == b.barrier && a.call == b.call && !a.fixed;
    }

    template <class Axis>
    static Piece* join_sorted(Piece* first, Piece* last) {
        Piece* kept = first;
        while (++first != last)
            if (!Axis::join(kept->box, *first)) *++kept = *first;
        return ++kept;
    }

    template <class Axis>
    static Piece* join_along(Piece* first, Piece* last) {
        sort(first, last, [](const Piece& a, const Piece& b) { return Axis::before(a.box, b.box); });
        return join_sorted<Axis>(first, last);
    }

    // The pieces are alike, and sorted along layers.
    static Piece* merge_group(Piece* first, Piece* last) {
        last = join_sorted<Layers>(first, last);
        while (rows_of(first->box) != rows_of(last[-1].box)) {
            Piece* const before = last;
            last = join_along<Mips>(first, last);
            if (first->slot->shape.traits.planes > 1) last = join_along<Planes>(first, last);
            if (last == before) break;
            last = join_along<Layers>(first, last);
        }
        return last;
    }

    List<Piece> pieces_;
};

}  // namespace sluice::detail
