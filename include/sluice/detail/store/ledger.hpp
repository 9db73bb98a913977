// The state of every range of every resource, and the demands of the open step.
//
// A step is `declare`, any number of times, and then a drain that hands each demand over once. A settled demand that
// the step repeats is in no cell, but every function here acts as if it were, so callers need not know.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>

#include "../base/list.hpp"
#include "../base/paged.hpp"
#include "../rule/rule_cache.hpp"
#include "slot.hpp"

namespace sluice::detail {

class Ledger {
public:
    explicit Ledger(RuleCache& rules) : rules_(rules) {}

    SLUICE_DETAIL_HOT Slot* find(ResourceId id) const {
        Slot* slot = slots_.find(index_of(id));
        return slot && slot->id == id ? slot : nullptr;
    }

    // Where the id's slot is, whoever holds it now.
    Slot& place_of(ResourceId id) { return slots_[index_of(id)]; }

    Slot& open(ResourceId id, const Shape& shape, StateId state) {
        Slot& slot = place_of(id);
        close(slot);
        slot.id = id;
        slot.shape = shape;
        slot.whole.state = state;
        return slot;
    }

    void close(Slot& slot) {
        fill(slot, {});
        slot = {};
    }

    // Puts the whole resource into one state.
    SLUICE_DETAIL_HOT void fill(Slot& slot, const Cell& cell) {
        store_.fill(slot, cell);
        slot.settled = {};
    }

    std::uint64_t step() const { return step_; }
    bool in_step(const Slot& slot) const { return slot.step == step_; }

    std::size_t leaves_in_use() const { return store_.maps.leaves_in_use(); }

    // Calls `visit(pending, cell)` for the cells of a box until it returns false. `pending` is what the
    // open step asks of the cell, a repeated settled demand included.
    template <class Visit>
    SLUICE_DETAIL_HOT bool all_in_step(const Slot& slot, const Box& box, Visit visit) const {
        const DemandId repeated = in_step(slot) ? slot.settled : DemandId{};
        return slot.all_of(
            box, [&](const Cell& cell, RunKey, RunKey) { return visit(repeated ? repeated : cell.pending, cell); });
    }

    // Calls `change(cell, begin, end)` for cells that make up exactly the box.
    template <class Change>
    SLUICE_DETAIL_HOT void update(Slot& slot, const Box& box, Change change) {
        unsettle(slot);
        if (!slot.runs && slot.shape.is_whole(box)) {
            change(slot.whole, box.begin, box.end);
            return;
        }
        make_runs_for(slot, box);
        store_.update_runs(slot, box, change);
        merge_if_whole(slot);
    }

    // From here on no demand counts as settled.
    SLUICE_DETAIL_HOT void unsettle(Slot& slot) {
        if (slot.settled && in_step(slot)) [[unlikely]]
            declare_repeated(slot);
        slot.settled = {};
    }

    // The usual case of `declare`: the step's first use of a resource in one state, as a whole.
    SLUICE_DETAIL_HOT bool declare_first(Slot& slot, DemandId demand) {
        if (in_step(slot) || slot.runs || whole_.is_full()) return false;
        slot.step = step_;
        slot.settled = {};
        slot.whole.pending = demand;
        whole_.push_back(&slot);
        return true;
    }

    // Declares a recorder's first use of a slot that is already as that use, its settled demand, would leave it.
    SLUICE_DETAIL_HOT void declare_ahead(Slot& slot) {
        slot.step = step_;
        ahead_.push_back(&slot);
    }

    // The usual case of `declare` on a resource with runs: the keys lie in one run, which has no demand yet.
    SLUICE_DETAIL_APART bool declare_within_run(Slot& slot, RunKey begin, RunKey end, DemandId demand) {
        if (slot.settled && in_step(slot)) return false;
        RunMaps<Cell>::Hint hint;
        Cell* cell = store_.maps.isolate(slot.runs, begin, end, slot.keys().limit(), hint,
                                         [](const Cell& run) { return !run.pending; });
        if (!cell) return false;
        cell->pending = demand;
        slot.step = step_;
        slot.settled = {};
        slot.used_once = false;
        stretches_.push_back({&slot, slot.id, begin, end, hint});
        return true;
    }

    // The demand that `demand` can't merge with, or none.
    SLUICE_DETAIL_HOT DemandId obstacle(const Slot& slot, const Box& box, DemandId demand) const {
        DemandId found{};
        if (in_step(slot) && slot.whole.pending != demand)
            all_in_step(slot, box, [&](DemandId pending, const Cell&) {
                if (!rules_.merged(pending, demand)) found = pending;
                return !found;
            });
        return found;
    }

    // Adds a demand to the step. It must have no obstacle.
    SLUICE_DETAIL_HOT void declare(Slot& slot, const Box& box, DemandId demand) {
        unsettle(slot);
        const bool whole = slot.shape.is_whole(box);
        if (slot.whole.pending == demand || (whole && declare_first(slot, demand))) return;
        const bool first = std::exchange(slot.step, step_) != step_;
        if (whole && !slot.runs) {
            if (!slot.whole.pending) whole_.push_back(&slot);
            slot.whole.pending = rules_.merged(slot.whole.pending, demand);
            return;
        }
        make_runs_for(slot, box);
        slot.keys().for_each_interval(box, [&](RunKey begin, RunKey end) { declare_keys(slot, begin, end, demand); });
        slot.used_once = first;
        if (whole) slot.whole.pending = demand;
    }

    bool has_declared() const { return !whole_.empty() || !stretches_.empty(); }

    // Calls `visit(slot, box)` for what the step has declared, settled resources aside. Boxes may overlap.
    template <class Visit>
    void for_each_declared(Visit visit) const {
        for (Slot* slot : whole_)
            if (!slot->runs && slot->whole.pending) visit(*slot, slot->shape.whole());
        for (const Stretch& stretch : stretches_)
            if (stretch.slot->id == stretch.id)
                stretch.slot->keys().for_each_box(stretch.begin, stretch.end,
                                                  [&](const Box& box) { visit(*stretch.slot, box); });
    }

    // A step ends with `drain_whole`, `drain_runs` and `end_step`. Each `meet` gets a demand once, and says whether it
    // settles. This one is `meet(slot, demand)`.
    template <class Meet>
    SLUICE_DETAIL_HOT void drain_whole(Meet meet) {
        // The slots of a large step have left the cache since they were declared.
        constexpr std::size_t distance = 16;
        Slot** const last_to_prefetch = whole_.size() > distance ? whole_.end() - distance : whole_.begin();
        for (Slot **next = whole_.begin(), **end = whole_.end(); next != end; ++next) {
            if (next < last_to_prefetch) prefetch<0, sizeof(Slot)>(next[distance]);
            Slot* slot = *next;
            if (slot->runs || !slot->whole.pending) [[unlikely]]
                continue;
            const DemandId demand = std::exchange(slot->whole.pending, {});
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
            store_.maps.update_stretch(
                slot.runs, stretch.begin, stretch.hint, slot.keys().limit(),
                [](const Cell& cell) { return cell.pending != 0; },
                [&](RunKey begin, RunKey end, Cell& cell) {
                    settles &= meet(slot, cell, std::exchange(cell.pending, {}), begin, end);
                });
            close(slot);
            const DemandId on_whole = std::exchange(slot.whole.pending, {});
            merge_if_whole(slot);
            if (settles && on_whole) slot.settled = on_whole;
        }
        stretches_.clear();
    }

    void end_step() {
        ++step_;
        ahead_.clear();
    }

    // Ends the step without changing a state. `take(slot, box, demand)` gets what was declared.
    template <class Take>
    void drain(Take take) {
        drain_whole([&](Slot& slot, DemandId demand) {
            take(slot, slot.shape.whole(), demand);
            return false;
        });
        drain_runs(
            [&](Slot& slot, Cell&, DemandId demand, RunKey begin, RunKey end) {
                slot.keys().for_each_box(begin, end, [&](const Box& box) { take(slot, box, demand); });
                return false;
            },
            [](Slot&) {});
        end_step();
    }

    // Also visits the slots that no resource has.
    template <class Visit>
    void for_each_slot(Visit visit) const {
        slots_.for_each(visit);
    }

    template <class Visit>
    void for_each_state(Visit visit) {
        slots_.for_each([&](Slot& slot) {
            if (slot.runs)
                RunMaps<Cell>::for_each(slot.runs, [&](Cell& cell) { visit(cell.state); });
            else
                visit(slot.whole.state);
        });
    }

private:
    // Keys that have a demand, in a resource with runs.
    struct Stretch {
        Slot* slot;
        ResourceId id;
        RunKey begin, end;
        RunMaps<Cell>::Hint hint = {};
    };

    SLUICE_DETAIL_APART void declare_keys(Slot& slot, RunKey begin, RunKey end, DemandId demand) {
        store_.maps.update_unmerged(slot.runs, begin, end, slot.keys().limit(), [&](Cell& cell) {
            cell.pending = cell.pending ? rules_.merged(cell.pending, demand) : demand;
        });
        stretches_.push_back({&slot, slot.id, begin, end});
    }

    SLUICE_DETAIL_APART void declare_repeated(Slot& slot) {
        // It may be ahead, and the new use must find it as it was. Taking them all back spares a search.
        for (Slot* each : ahead_) {
            if (!each->settled) continue;  // Its resource was removed, and another has the slot.
            each->whole = {RuleCache::untouched, std::exchange(each->settled, {})};
            whole_.push_back(each);
        }
        ahead_.clear();
        const DemandId demand = std::exchange(slot.settled, {});
        if (!demand) return;
        slot.whole.pending = demand;
        if (!slot.runs) {
            whole_.push_back(&slot);
            return;
        }
        slot.keys().for_each_interval(slot.shape.whole(),
                                      [&](RunKey begin, RunKey end) { declare_keys(slot, begin, end, demand); });
        slot.used_once = true;
    }

    SLUICE_DETAIL_HOT void make_runs_for(Slot& slot, const Box& box) {
        if (!slot.runs) make_runs(slot);
        if (store_.lacks_rows(slot, box)) make_rows(slot);
    }

    SLUICE_DETAIL_APART void make_runs(Slot& slot) {
        store_.make_runs(slot);
        slot.used_once = false;
        if (slot.whole.pending) stretches_.push_back({&slot, slot.id, 0, slot.shape.length});
    }

    // What the step has declared so far gets new keys.
    SLUICE_DETAIL_APART void make_rows(Slot& slot) {
        store_.make_rows(slot);
        if (const Cell* only = slot.only_run(); only && !only->pending) return;
        slot.for_each(slot.shape.whole(), [&](const Cell& cell, RunKey begin, RunKey end) {
            if (cell.pending) stretches_.push_back({&slot, slot.id, begin, end});
        });
    }

    SLUICE_DETAIL_HOT void merge_if_whole(Slot& slot) {
        if (const Cell* only = slot.only_run(); only && !only->pending) fill(slot, *only);
    }

    Paged<Slot> slots_;
    std::uint64_t step_ = 1;
    List<Slot*> whole_;        // Declared while in one state.
    List<Slot*> ahead_;        // See `declare_ahead`.
    List<Stretch> stretches_;  // Declared while they had runs.
    RangeStore<Cell> store_;
    RuleCache& rules_;
};

}  // namespace sluice::detail
