// The state of every range of every resource, and the demands of the open step.
//
// A step is `declare`, any number of times, and then a drain that hands each demand over once. Some reads are in no
// cell yet: settled ones that the step repeats, and those in a backlog. But every function here that takes a box has
// them put there first, so callers need not know.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include "../base/list.hpp"
#include "../base/paged.hpp"
#include "../rule/rule_cache.hpp"
#include "backlog.hpp"
#include "slot.hpp"

namespace sluice::detail {

// Has the reads that the cells lack.
class LateReads {
public:
    virtual void catch_up(Slot& slot, const Box& box) = 0;

protected:
    ~LateReads() = default;
};

class Ledger {
public:
    struct Repeat {
        Slot* slot;
        Read read;
    };

    // Keys that have a demand, in a resource with runs.
    struct Stretch {
        Slot* slot;
        ResourceId id;
        RunKey begin, end;
        RunMaps<Cell>::Hint hint;
    };

    Ledger(RuleCache& rules, LateReads& late) : rules_(rules), late_(late) {
        pages_.push_back(vacant_page());
        front.slot_size = sizeof(Slot);
        publish_pages();
    }

    Front front;
    Backlogs backlogs;
    List<Repeat> repeats;  // The step's, where a slot's are listed.
    List<Slot*> ahead;  // Those that a recorder's first use finds already as that use, their settled read, leaves them.

    void publish_pages() {
        front.pages = pages_.begin();
        front.indices.store(static_cast<std::uint32_t>(pages_.size() * Front::page_size));
    }

    SLUICE_DETAIL_HOT Slot* find(ResourceId id) const {
        Slot* slot = slots_.find(index_of(id));
        return slot && slot->id == id ? slot : nullptr;
    }

    // Where the id's slot is, whoever holds it now.
    Slot& place_of(ResourceId id) {
        static_assert(Paged<Slot>::page_size == Front::page_size);
        Slot& slot = slots_[index_of(id)];
        const std::size_t page = index_of(id) / Front::page_size;
        if (page >= pages_.size()) pages_.resize(page + 1, vacant_page());
        pages_[page] = static_cast<SlotHead*>(&slot - index_of(id) % Front::page_size);
        if (front.indices.load()) publish_pages();
        return slot;
    }

    Slot& open(ResourceId id, const Shape& shape, StateId state) {
        Slot& slot = place_of(id);
        close(slot);
        slot.id = id;
        slot.shape = shape;
        slot.whole.state = state;
        return slot;
    }

    void close(Slot& slot) {
        place_waiting_bytes();
        fill(slot, {});
        slot = {};
    }

    // Puts the whole resource into one state.
    SLUICE_DETAIL_HOT void fill(Slot& slot, const Cell& cell) {
        if (slot.lag != Slot::Lag::none) backlogs.drop(slot);
        store_.fill(slot, cell);
        slot.settled = {};
    }

    // For a slot without runs, which has no use for credit.
    void trim_backlog(Slot& slot) {
        Backlog& backlog = backlogs.of(slot);
        backlog.credits.clear();
        if (slot.lag == Slot::Lag::credits && backlog.due.empty()) backlogs.drop(slot);
    }

    std::uint64_t step() const { return front.step; }
    bool in_step(const Slot& slot) const { return slot.step == front.step; }

    // Whether the step has repeated settled reads of it, and nothing else.
    bool has_repeats(const Slot& slot) const { return slot.settled && in_step(slot) && !slot.whole.pending; }

    std::size_t leaves_in_use() const { return store_.maps.leaves_in_use(); }

    // Puts all reads of the box into its cells.
    SLUICE_DETAIL_HOT void catch_up(Slot& slot, const Box& box) {
        place_waiting_bytes();
        if (slot.lag == Slot::Lag::reads || has_repeats(slot)) [[unlikely]] {
            late_.catch_up(slot, box);
            place_waiting_bytes();
        }
    }

    // The same before a change.
    SLUICE_DETAIL_HOT void touch(Slot& slot, const Box& box) {
        catch_up(slot, box);
        slot.settled = {};
    }

    // Calls `visit(cell)` for the cells of a box until it returns false.
    template <class Visit>
    SLUICE_DETAIL_HOT bool all_of(Slot& slot, const Box& box, Visit visit) {
        catch_up(slot, box);
        return slot.all_of(box, [&](const Cell& cell, RunKey, RunKey) { return visit(cell); });
    }

    // Calls `change(cell, begin, end)` for cells that make up exactly the box.
    template <class Change>
    SLUICE_DETAIL_HOT void update(Slot& slot, const Box& box, Change change) {
        touch(slot, box);
        if (!slot.runs && slot.shape.is_whole(box)) {
            change(slot.whole, box.begin, box.end);
            return;
        }
        make_runs_for(slot, box);
        store_.update_runs(slot, box, change);
        merge_if_whole(slot);
    }

    // The usual case of `declare`: the step's first use of a resource in one state, as a whole.
    SLUICE_DETAIL_HOT bool declare_first(Slot& slot, DemandId demand) {
        if (in_step(slot) || slot.runs || slot.lag != Slot::Lag::none || whole_.is_full()) [[unlikely]]
            return false;
        keep_settled(slot);
        slot.step = front.step;
        slot.whole.pending = demand;
        whole_.push_back_in_room(&slot);
        return true;
    }

    // The usual case of `declare` on a resource with runs and no reads put off: the keys lie in one run, which has no
    // demand yet.
    SLUICE_DETAIL_HOT bool declare_within_run(Slot& slot, RunKey begin, RunKey end, DemandId demand) {
        RunMaps<Cell>::Hint hint;
        Cell* cell = store_.maps.isolate(slot.runs, begin, end, hint, [](const Cell& run) { return !run.pending; });
        if (!cell) return false;
        cell->pending = demand;
        slot.step = front.step;
        stretches_.push_back({&slot, slot.id, begin, end, hint});
        return true;
    }

    // The demand that `demand` can't merge with, or none.
    SLUICE_DETAIL_HOT DemandId obstacle(Slot& slot, const Box& box, DemandId demand) {
        DemandId found{};
        if (in_step(slot) && slot.whole.pending != demand)
            all_of(slot, box, [&](const Cell& cell) {
                if (!rules_.merged(cell.pending, demand)) found = cell.pending;
                return !found;
            });
        return found;
    }

    // Adds a demand to the step. It must have no obstacle.
    SLUICE_DETAIL_APART void declare(Slot& slot, const Box& box, DemandId demand) {
        if (slot.lag == Slot::Lag::reads || has_repeats(slot)) late_.catch_up(slot, box);
        if (slot.runs || !slot.shape.is_whole(box) || !declare_first(slot, demand)) declare_repeat(slot, box, demand);
    }

    // The same, for cells that are up to date.
    SLUICE_DETAIL_HOT void declare_repeat(Slot& slot, const Box& box, DemandId demand) {
        if (!slot.runs || slot.is_image() || box.end - box.begin == slot.shape.length)
            return declare_box(slot, box, demand);
        declare_bytes(slot, box.begin, box.end, demand);
    }

    SLUICE_DETAIL_LOOP void declare_box(Slot& slot, const Box& box, DemandId demand) {
        place_waiting_bytes();
        if (slot.whole.pending == demand) return;
        const bool whole = slot.shape.is_whole(box);
        keep_settled(slot);
        if (!whole) slot.settled = {};
        slot.step = front.step;
        if (whole && !slot.runs) {
            if (!slot.whole.pending) whole_.push_back(&slot);
            slot.whole.pending = rules_.merged(slot.whole.pending, demand);
            return;
        }
        make_runs_for(slot, box);
        slot.keys().for_each_interval(box, [&](RunKey begin, RunKey end) SLUICE_DETAIL_HOT_LAMBDA {
            declare_keys(slot, begin, end, slot.runs, demand);
        });
        if (whole) slot.whole.pending = demand;
    }

    // The same for a buffer with runs, whose uses always merge. Those far off in a large map wait, to be placed
    // together.
    SLUICE_DETAIL_HOT void declare_bytes(Slot& slot, RunKey begin, RunKey end, DemandId demand) {
        slot.step = front.step;
        if (!store_.maps.is_far(slot.runs, begin)) return place_at_once(slot, begin, end, demand);
        Waiting& waiting = waiting_[waiting_count_];
        waiting.slot = &slot;
        waiting.begin = begin;
        waiting.end = end;
        waiting.demand = demand;
        if (++waiting_count_ == waiting_.size()) place_bytes();
    }

    SLUICE_DETAIL_LOOP void place_bytes() {
        const std::span<Waiting> all{waiting_.data(), std::exchange(waiting_count_, 0)};
        for (Waiting& each : all) each.ahead = store_.maps.look_ahead(each.slot->runs, each.begin);
        for (const Waiting& each : all)
            declare_keys(*each.slot, each.begin, each.end, store_.maps.start_of(each.slot->runs, each.ahead),
                         each.demand);
    }

    // It comes before any look at a cell's demand.
    SLUICE_DETAIL_HOT void place_waiting_bytes() {
        if (waiting_count_) place_bytes();
    }

    // Adds a read to the step, if it is a trusted settled one and that takes no call. An empty box is the whole
    // resource.
    SLUICE_DETAIL_HOT bool repeat(Slot& slot, const Read& read) {
        if (slot.whole.pending || slot.step < front.trusted_since) return false;
        if (slot.settled.only() && in_step(slot)) return true;
        if (repeats.is_full()) return false;
        slot.settled.list_repeats();
        return add_repeat(slot, read);
    }

    // The same for the usage of `index_for_parts`.
    SLUICE_DETAIL_HOT bool add_repeat(Slot& slot, const Read& read) {
        if (slot.step < front.trusted_since || repeats.is_full()) [[unlikely]]
            return false;
        slot.step = front.step;
        repeats.push_back_in_room({&slot, read});
        return true;
    }

    bool has_declared_whole() const { return !whole_.empty(); }
    bool has_declared_runs() const { return waiting_count_ || !stretches_.empty(); }

    // Calls `visit(slot, box)` for what the step has declared, but for reads that are in no cell. Boxes may overlap.
    template <class Visit>
    void for_each_declared(Visit visit) {
        place_waiting_bytes();
        for (Slot* slot : whole_)
            if (!slot->runs && slot->whole.pending) visit(*slot, slot->shape.whole());
        for (const Stretch& stretch : stretches_)
            if (stretch.slot->id == stretch.id)
                stretch.slot->keys().for_each_box(stretch.begin, stretch.end,
                                                  [&](const Box& box) { visit(*stretch.slot, box); });
    }

    // A step ends with `drain_whole`, `drain_stretches` and `end_step`. Each `meet` gets a demand once. This one is
    // `meet(slot, demand)`.
    template <class Meet>
    SLUICE_DETAIL_HOT void drain_whole(Meet meet) {
        // The slots of a large step have left the cache since they were declared. A smaller one would only pay for it.
        constexpr std::size_t large = 4096, distance = 16;
        Slot** const last_to_prefetch = whole_.size() > large ? whole_.end() - distance : whole_.begin();
        for (Slot **next = whole_.begin(), **end = whole_.end(); next != end; ++next) {
            if (next < last_to_prefetch) [[unlikely]]
                prefetch<0, sizeof(Slot)>(next[distance]);
            Slot* slot = *next;
            if (slot->runs || !slot->whole.pending) [[unlikely]]
                continue;
            meet(*slot, std::exchange(slot->whole.pending, {}));
        }
        whole_.clear();
    }

    using Place = RunMaps<Cell>::Cursor;

    // `visit(stretch)` must take the demands of its cells, with the functions below.
    template <class Visit>
    SLUICE_DETAIL_HOT void drain_stretches(Visit visit) {
        place_waiting_bytes();
        for (const Stretch& stretch : stretches_) {
            Slot& slot = *stretch.slot;
            if (!slot.runs || slot.id != stretch.id) continue;
            visit(stretch);
            slot.whole.pending = {};
            merge_if_whole(slot);
        }
        stretches_.clear();
    }

    // The usual stretch is one run. Call `merge_around` once its cell has changed.
    SLUICE_DETAIL_HOT Place place_of(const Stretch& stretch) const {
        return store_.maps.place_of(stretch.slot->runs, stretch.begin, stretch.end, stretch.hint);
    }
    SLUICE_DETAIL_HOT void merge_around(Slot& slot, Place place) { store_.maps.merge_around(slot.runs, place); }

    // Calls `meet(cell, demand, begin, end)` for the stretch's runs in order. `widens` adds all neighbours with a
    // demand.
    template <bool widens, class Meet>
    SLUICE_DETAIL_HOT void drain_runs(const Stretch& stretch, Meet meet) {
        store_.maps.update_due<widens>(
            stretch.slot->runs, stretch.begin, stretch.end, stretch.hint,
            [](const Cell& cell) { return cell.pending != 0; },
            [&](RunKey begin, RunKey end, Cell& cell)
                SLUICE_DETAIL_HOT_LAMBDA { meet(cell, std::exchange(cell.pending, {}), begin, end); });
    }

    // More than one makes room for the steps of a recording.
    void end_step(std::uint64_t count = 1) {
        front.step += count;
        repeats.clear();
        ahead.clear();
    }

    // Empties the step without changing a state. `take(slot, box, demand)` gets what was declared.
    template <class Take>
    void drain(Take take) {
        drain_whole([&](Slot& slot, DemandId demand) {
            slot.settled = {};
            take(slot, slot.shape.whole(), demand);
        });
        drain_stretches([&](const Stretch& stretch) {
            Slot& slot = *stretch.slot;
            drain_runs<true>(stretch, [&](Cell&, DemandId demand, RunKey begin, RunKey end) {
                slot.keys().for_each_box(begin, end, [&](const Box& box) { take(slot, box, demand); });
            });
        });
    }

    void drop_step() {
        drain([](Slot&, const Box&, DemandId) {});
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
    using Hint = RunMaps<Cell>::Hint;

    struct Waiting {
        Slot* slot;
        RunKey begin, end;
        Hint ahead;
        DemandId demand;
    };

    // Stands in for those that don't exist. No id finds a slot in it, so nothing writes to it.
    static void* vacant_page() {
        static constexpr std::array<Slot, Front::page_size> page{};
        return const_cast<SlotHead*>(static_cast<const SlotHead*>(page.data()));
    }

    // They stay for the flush to add to, but none is repeated without a look at `pending`.
    SLUICE_DETAIL_HOT void keep_settled(Slot& slot) const {
        slot.settled.stop_repeats();
        if (slot.step < front.trusted_since) slot.settled = {};
    }

    SLUICE_DETAIL_HOT void declare_keys(Slot& slot, RunKey begin, RunKey end, RunMaps<Cell>::Node* start,
                                        DemandId demand) {
        const auto hint = store_.maps.update_unmerged(
            slot.runs, begin, end, start, [&](Cell& cell) { cell.pending = rules_.merged(cell.pending, demand); });
        stretches_.push_back({&slot, slot.id, begin, end, hint});
    }

    // Frames mostly name the same slices again. That calls nothing, and so saves no registers.
    SLUICE_DETAIL_APART void place_at_once(Slot& slot, RunKey begin, RunKey end, DemandId demand) {
        Hint hint;
        Cell* const cell = store_.maps.find_exactly(slot.runs, begin, end, hint);
        if (!cell || cell->pending || stretches_.is_full()) return place_from(slot, begin, end, hint.leaf, demand);
        cell->pending = demand;
        stretches_.push_back_in_room({&slot, slot.id, begin, end, hint});
    }

    SLUICE_DETAIL_LOOP void place_from(Slot& slot, RunKey begin, RunKey end, RunMaps<Cell>::Node* start,
                                       DemandId demand) {
        declare_keys(slot, begin, end, start, demand);
    }

    SLUICE_DETAIL_HOT void make_runs_for(Slot& slot, const Box& box) {
        if (!slot.runs) make_runs(slot);
        if (store_.lacks_rows(slot, box)) make_rows(slot);
    }

    SLUICE_DETAIL_APART void make_runs(Slot& slot) {
        store_.make_runs(slot);
        if (slot.whole.pending) stretches_.push_back({&slot, slot.id, 0, slot.shape.length, store_.maps.no_hint()});
    }

    // What the step has declared so far gets new keys.
    SLUICE_DETAIL_APART void make_rows(Slot& slot) {
        store_.make_rows(slot);
        if (const Cell* only = slot.only_run(); only && !only->pending) return;
        slot.for_each(slot.shape.whole(), [&](const Cell& cell, RunKey begin, RunKey end) {
            if (cell.pending) stretches_.push_back({&slot, slot.id, begin, end, store_.maps.no_hint()});
        });
    }

    SLUICE_DETAIL_HOT void merge_if_whole(Slot& slot) {
        if (const Cell* only = slot.only_run(); only && !only->pending) merge(slot, *only);
    }

    SLUICE_DETAIL_APART void merge(Slot& slot, Cell only) {
        store_.fill(slot, only);
        if (slot.lag != Slot::Lag::none) trim_backlog(slot);
    }

    Paged<Slot> slots_;
    List<void*> pages_;        // The front's.
    List<Slot*> whole_;        // Declared while in one state.
    List<Stretch> stretches_;  // Declared while they had runs.
    std::size_t waiting_count_ = 0;
    std::array<Waiting, 16> waiting_{};
    RangeStore<Cell> store_;
    RuleCache& rules_;
    LateReads& late_;
};

}  // namespace sluice::detail
