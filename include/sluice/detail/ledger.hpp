// The state of every range of every resource, and the demands of the open step.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>

#include "list.hpp"
#include "machine.hpp"
#include "paged.hpp"
#include "slot.hpp"

namespace sluice::detail {

class Ledger {
public:
    SLUICE_DETAIL_HOT Slot* find(RawId id) const {
        Slot* slot = slots_.find(index_of(id));
        return slot && slot->id == id ? slot : nullptr;
    }

    // Where the id's slot is, whoever holds it now.
    Slot& place_of(RawId id) { return slots_[index_of(id)]; }

    Slot& open(RawId id, const Shape& shape, StateId state) {
        Slot& slot = place_of(id);
        close(slot);
        slot.id = id;
        slot.shape = shape;
        slot.cell.state = state;
        return slot;
    }

    void close(Slot& slot) {
        if (slot.runs) runs_.destroy(slot.runs);
        slot = {};
    }

    // Puts the whole resource into one state.
    SLUICE_DETAIL_APART void fill(Slot& slot, const Cell& cell) {
        if (slot.runs) runs_.destroy(std::exchange(slot.runs, nullptr));
        slot.has_rows = false;
        slot.settled = 0;
        slot.cell = cell;
    }

    std::uint64_t step() const { return step_; }
    bool in_step(const Slot& slot) const { return slot.step == step_; }

    std::size_t leaves_in_use() const { return runs_.leaves_in_use(); }

    // Calls `visit(cell, begin, end)` for the cells of a box until it returns false.
    template <class Visit>
    SLUICE_DETAIL_HOT static bool all_of(const Slot& slot, const Box& box, Visit visit) {
        if (!slot.runs) return visit(slot.cell, box.begin, box.end);
        bool all = true;
        for_each_interval(slot, box, [&](RunKey first, RunKey last) {
            all = all && RunMaps<Cell>::all_of(slot.runs, first, last, [&](RunKey begin, RunKey end, const Cell& cell) {
                      return visit(cell, begin, end);
                  });
        });
        return all;
    }

    template <class Visit>
    static void for_each(const Slot& slot, const Box& box, Visit visit) {
        all_of(slot, box, [&](const Cell& cell, RunKey begin, RunKey end) {
            visit(cell, begin, end);
            return true;
        });
    }

    // Calls `change(cell, begin, end)` for cells that make up exactly the box.
    template <class Change>
    SLUICE_DETAIL_HOT void update(Slot& slot, const Box& box, Change change) {
        slot.settled = 0;
        if (!slot.runs && slot.shape.is_whole(box)) {
            change(slot.cell, box.begin, box.end);
            return;
        }
        split_for(slot, box);
        for_each_interval(slot, box, [&](RunKey first, RunKey last) {
            runs_.update(slot.runs, first, last, limit_of(slot),
                         [&](RunKey begin, RunKey end, Cell& cell) { change(cell, begin, end); });
        });
        merge_if_whole(slot);
    }

    // The usual case of `declare`: the step's first use of a resource in one state, as a whole.
    SLUICE_DETAIL_HOT bool declare_first(Slot& slot, DemandId demand) {
        if (in_step(slot) || slot.runs) return false;
        slot.step = step_;
        slot.settled = 0;
        slot.cell.pending = demand;
        whole_.push_back(&slot);
        return true;
    }

    // Whether the resource is split, and the box is one range of its keys.
    SLUICE_DETAIL_HOT static bool as_interval(const Slot& slot, const Box& box, RunKey& begin, RunKey& end) {
        if (!slot.has_rows) {
            begin = box.begin;
            end = box.end;
            return slot.runs && slot.shape.spans_rows(box);
        }
        begin = box.mip_begin * slot.shape.length + box.begin;
        end = (box.mip_end - 1U) * slot.shape.length + box.end;
        return box.planes == 1 && (box.mip_end - box.mip_begin == 1 || box.end - box.begin == slot.shape.length);
    }

    // The usual case of `declare` on a split resource: the keys lie in one run, which has no demand yet.
    SLUICE_DETAIL_APART bool declare_within_run(Slot& slot, RunKey begin, RunKey end, DemandId demand) {
        if (slot.settled && in_step(slot)) return false;
        RunMaps<Cell>::Hint hint;
        Cell* cell =
            runs_.isolate(slot.runs, begin, end, limit_of(slot), hint, [](const Cell& run) { return !run.pending; });
        if (!cell) return false;
        cell->pending = demand;
        slot.step = step_;
        slot.settled = 0;
        slot.used_once = false;
        stretches_.extend() = {&slot, slot.id, begin, end, hint};
        return true;
    }

    // Makes the cells show the step's use of a settled resource.
    SLUICE_DETAIL_HOT void unsettle(Slot& slot, Machine& machine) {
        if (slot.settled && in_step(slot)) [[unlikely]]
            redeclare(slot, machine);
    }

    // The demand that `demand` can't merge with, or 0. The slot must not be settled in this step.
    SLUICE_DETAIL_HOT DemandId obstacle(const Slot& slot, const Box& box, DemandId demand, Machine& machine) const {
        DemandId found = 0;
        if (in_step(slot) && !repeats(slot, demand))
            all_of(slot, box, [&](const Cell& cell, RunKey, RunKey) {
                if (!machine.merged(cell.pending, demand)) found = cell.pending;
                return !found;
            });
        return found;
    }

    // Adds a demand to the step. It must have no obstacle.
    SLUICE_DETAIL_HOT void declare(Slot& slot, const Box& box, DemandId demand, Machine& machine) {
        const bool whole = slot.shape.is_whole(box);
        if (repeats(slot, demand) || (whole && declare_first(slot, demand))) return;
        slot.settled = 0;
        const bool first = std::exchange(slot.step, step_) != step_;
        if (whole && !slot.runs) {
            if (!slot.cell.pending) whole_.push_back(&slot);
            slot.cell.pending = machine.merged(slot.cell.pending, demand);
            return;
        }
        split_for(slot, box);
        for_each_interval(slot, box,
                          [&](RunKey begin, RunKey end) { declare_keys(slot, begin, end, demand, machine); });
        slot.used_once = first;
        if (whole) slot.cell.pending = demand;
    }

    bool has_declared() const { return !whole_.empty() || !stretches_.empty(); }

    // Calls `visit(slot, box)` for what the step has declared, settled resources aside. Boxes may overlap.
    template <class Visit>
    void for_each_declared(Visit visit) const {
        for (Slot* slot : whole_)
            if (!slot->runs && slot->cell.pending) visit(*slot, slot->shape.whole());
        for (const Stretch& stretch : stretches_)
            if (stretch.slot->id == stretch.id)
                for_each_box(*stretch.slot, stretch.begin, stretch.end,
                             [&](const Box& box) { visit(*stretch.slot, box); });
    }

    // A step ends with `drain_whole`, `drain_runs` and `end_step`. Each `meet` gets a demand once, and says whether it
    // settles. This one is `meet(slot, demand)`.
    template <class Meet>
    SLUICE_DETAIL_HOT void drain_whole(Meet meet) {
        for (Slot **next = whole_.begin(), **end = whole_.end(); next != end; ++next) {
            // The slots of a large step have left the cache since they were declared.
            constexpr std::ptrdiff_t ahead = 16;
            if (end - next > ahead) prefetch<0, sizeof(Slot)>(next[ahead]);
            Slot* slot = *next;
            if (slot->runs || !slot->cell.pending) [[unlikely]]
                continue;
            const DemandId demand = std::exchange(slot->cell.pending, 0);
            if (meet(*slot, demand)) slot->settled = demand;
        }
        whole_.clear();
    }

    bool has_declared_runs() const { return !stretches_.empty(); }

    // Calls `meet(slot, cell, demand, begin, end)` for neighbouring runs in order, and then `close(slot)`.
    template <class Meet, class Close>
    SLUICE_DETAIL_HOT void drain_runs(Meet meet, Close close) {
        for (const Stretch& stretch : stretches_) {
            Slot& slot = *stretch.slot;
            if (!slot.runs) continue;
            bool settles = slot.used_once;
            runs_.sweep(
                slot.runs, stretch.begin, stretch.hint, limit_of(slot),
                [](const Cell& cell) { return cell.pending != 0; },
                [&](RunKey begin, RunKey end, Cell& cell) {
                    settles &= meet(slot, cell, std::exchange(cell.pending, 0), begin, end);
                });
            close(slot);
            const DemandId on_whole = std::exchange(slot.cell.pending, 0);
            merge_if_whole(slot);
            if (settles && on_whole) slot.settled = on_whole;
        }
        stretches_.clear();
    }

    void end_step() { ++step_; }

    // Ends the step without changing a state. `take(slot, box, demand)` gets what was declared.
    template <class Take>
    void drain(Take take) {
        drain_whole([&](Slot& slot, DemandId demand) {
            take(slot, slot.shape.whole(), demand);
            return false;
        });
        drain_runs(
            [&](Slot& slot, Cell&, DemandId demand, RunKey begin, RunKey end) {
                for_each_box(slot, begin, end, [&](const Box& box) { take(slot, box, demand); });
                return false;
            },
            [](Slot&) {});
        end_step();
    }

    template <class Visit>
    void for_each_state(Visit visit) {
        slots_.for_each([&](Slot& slot) {
            if (slot.runs)
                RunMaps<Cell>::for_each(slot.runs, [&](Cell& cell) { visit(cell.state); });
            else
                visit(slot.cell.state);
        });
    }

private:
    // Keys of a split resource that have a demand.
    struct Stretch {
        Slot* slot;
        RawId id;
        RunKey begin, end;
        RunMaps<Cell>::Hint hint = {};
    };

    static RunKey limit_of(const Slot& slot) {
        return slot.has_rows ? slot.shape.length * slot.shape.traits.mips * slot.shape.traits.planes
                             : slot.shape.length;
    }

    template <class Visit>
    SLUICE_DETAIL_HOT static void for_each_interval(const Slot& slot, const Box& box, Visit visit) {
        if (!slot.has_rows) return visit(box.begin, box.end);
        const RunKey layers = slot.shape.length;
        const RunKey mips = static_cast<RunKey>(box.mip_end - box.mip_begin);
        // The rows of a box that has all layers lie end to end.
        const RunKey joined = box.end - box.begin == layers ? mips : 1;
        RunKey first = box.mip_begin;
        for (unsigned planes = box.planes; planes; planes >>= 1, first += slot.shape.traits.mips)
            for (RunKey row = first; (planes & 1) && row < first + mips; row += joined)
                visit(row * layers + box.begin, (row + joined - 1) * layers + box.end);
    }

    SLUICE_DETAIL_APART void declare_keys(Slot& slot, RunKey begin, RunKey end, DemandId demand, Machine& machine) {
        runs_.mark(slot.runs, begin, end, limit_of(slot),
                   [&](Cell& cell) { cell.pending = cell.pending ? machine.merged(cell.pending, demand) : demand; });
        stretches_.extend() = {&slot, slot.id, begin, end};
    }

    SLUICE_DETAIL_HOT void split_for(Slot& slot, const Box& box) {
        if (!slot.runs) split(slot);
        if (!slot.has_rows && !slot.shape.spans_rows(box)) make_rows(slot);
    }

    SLUICE_DETAIL_HOT void merge_if_whole(Slot& slot) {
        if (const Cell* only = RunMaps<Cell>::only_value(slot.runs); only && !only->pending) fill(slot, Cell{*only});
    }

    // The whole resource already has this demand.
    bool repeats(const Slot& slot, DemandId demand) const { return slot.cell.pending == demand; }

    SLUICE_DETAIL_APART void redeclare(Slot& slot, Machine& machine) {
        slot.step = 0;
        declare(slot, slot.shape.whole(), std::exchange(slot.settled, 0), machine);
    }

    SLUICE_DETAIL_APART void split(Slot& slot) {
        slot.runs = runs_.create(slot.cell);
        slot.used_once = false;
        if (slot.cell.pending) stretches_.push_back({&slot, slot.id, 0, slot.shape.length});
    }

    SLUICE_DETAIL_APART void make_rows(Slot& slot) {
        slot.has_rows = true;
        if (const Cell* only = RunMaps<Cell>::only_value(slot.runs); only && !only->pending) return;
        const RunKey layers = slot.shape.length, limit = limit_of(slot);
        RunMaps<Cell>::Node* one_row = std::exchange(slot.runs, runs_.create({}));
        for (RunKey row = 0; row < limit; row += layers)
            RunMaps<Cell>::all_of(one_row, 0, layers, [&](RunKey begin, RunKey end, const Cell& cell) {
                runs_.update(slot.runs, row + begin, row + end, limit,
                             [&](RunKey, RunKey, Cell& copy) { copy = cell; });
                if (cell.pending) stretches_.push_back({&slot, slot.id, row + begin, row + end});
                return true;
            });
        runs_.destroy(one_row);
    }

    Paged<Slot> slots_;
    std::uint64_t step_ = 1;
    List<Slot*> whole_;        // Declared while in one state.
    List<Stretch> stretches_;  // Declared while split.
    RunMaps<Cell> runs_;
};

}  // namespace sluice::detail
