// Coalescing: two barriers that differ only in range, and together form a range, are one.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <utility>

#include "../base/list.hpp"
#include "../store/ledger.hpp"

namespace sluice::detail {

// A barrier on one box.
struct Piece {
    Slot* slot = nullptr;
    Box box;
    BarrierId barrier{};
    // In a plan: the batch that it is in, and the first that it could be moved to.
    std::uint32_t batch = 0, earliest = 0;
    bool fixed = false;  // A half of an early release, which must keep the range of the other.
    // Once it is placed: whether another call lies in its window, and where that ends.
    bool has_choice = false;
    std::uint32_t latest = 0;
};

// A barrier on a range of one resource's keys.
struct Joined {
    Slot* slot = nullptr;
    BarrierId barrier{};
    bool is_plain = false;
    RunKey begin = 0, end = 0;
};

// Joins the runs of one step, which come in order, into the longest key ranges that one barrier can have.
class Joiner {
public:
    // `take(joined)` gets each finished range.
    template <class Take>
    SLUICE_DETAIL_HOT void add(Slot& slot, const Outcome& outcome, RunKey begin, RunKey end, Take& take) {
        if (!outcome.barrier) return;
        if (outcome.barrier != open_.barrier || begin != open_.end) {
            close(take);
            open_ = {&slot, outcome.barrier, outcome.is_plain, begin};
        }
        open_.end = end;
    }

    // Call it before another resource's runs come.
    template <class Take>
    SLUICE_DETAIL_HOT void close(Take& take) {
        if (open_.barrier) take(open_);
        open_.barrier = {};
    }

private:
    Joined open_;
};

class Pieces {
public:
    bool empty() const { return pieces_.empty(); }
    List<Piece>& all() { return pieces_; }
    void clear() { pieces_.clear(); }
    void add(const Piece& piece) { pieces_.push_back(piece); }

    // Puts the pieces in order of batch. Sorting each batch is then far cheaper than sorting them all.
    void group_by_batch(std::size_t batches) {
        starts_.assign(batches + 1, 0);
        for (const Piece& piece : pieces_) ++starts_[piece.batch + 1];
        std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
        grouped_.resize(pieces_.size());
        for (const Piece& piece : pieces_) grouped_[starts_[piece.batch]++] = piece;
        pieces_.swap(grouped_);
    }

    // The pieces must be in order of batch.
    void coalesce() {
        if (pieces_.size() < 2) return;
        Piece *kept = pieces_.begin(), *const end = pieces_.end();
        for (Piece *first = kept, *last = first; first != end; first = last) {
            std::size_t parts = 0;  // A barrier on a whole resource joins none.
            for (; last != end && last->batch == first->batch; ++last)
                parts += last->slot->shape.is_whole(last->box) ? 0 : 1;
            if (parts > 1 && !std::is_sorted(first, last, Before{})) std::sort(first, last, Before{});
        }
        for (Piece *first = kept, *last = first; first != end; first = last) {
            for (++last; last != end && alike(*first, *last);) ++last;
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
            if (rows_of(a) != rows_of(b) || a.end < b.begin) return false;
            a.end = (std::max)(a.end, b.end);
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

    struct Before {
        bool operator()(const Piece& a, const Piece& b) const {
            if (a.slot != b.slot) return index_of(a.slot->id) < index_of(b.slot->id);
            return a.barrier != b.barrier ? a.barrier < b.barrier : Layers::before(a.box, b.box);
        }
    };

    static bool alike(const Piece& a, const Piece& b) {
        return a.slot == b.slot && a.barrier == b.barrier && a.batch == b.batch && !a.fixed;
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
        std::sort(first, last, [](const Piece& a, const Piece& b) { return Axis::before(a.box, b.box); });
        return join_sorted<Axis>(first, last);
    }

    // The pieces are alike, and sorted along layers.
    static Piece* merge_group(Piece* first, Piece* last) {
        last = join_sorted<Layers>(first, last);
        while (rows_of(first->box) != rows_of(last[-1].box)) {
            Piece* const unjoined = last;
            last = join_along<Mips>(first, last);
            if (first->slot->shape.traits.planes > 1) last = join_along<Planes>(first, last);
            if (last == unjoined) break;
            last = join_along<Layers>(first, last);
        }
        return last;
    }

    List<Piece> pieces_, grouped_;
    List<std::size_t> starts_;
};

}  // namespace sluice::detail
