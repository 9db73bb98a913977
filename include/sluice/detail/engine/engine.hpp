// Applies demands to the ledger, and gathers the barriers and semaphore waits that they need.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <utility>

#include "../emit/barrier_list.hpp"
#include "../emit/buffer_barriers.hpp"
#include "../emit/coalesce.hpp"
#include "../rule/rule_cache.hpp"
#include "../store/ledger.hpp"
#include "ownership.hpp"
#include "timelines.hpp"

namespace sluice::detail {

// Hears of the slots that are in a set.
class SetMembers {
public:
    // Its state is about to be looked at.
    virtual void accessing(Slot& slot) = 0;
    // It was written, transitioned, moved or held.
    virtual void changed(const Slot& slot) = 0;

protected:
    ~SetMembers() = default;
};

class Engine {
public:
    Engine(const Config& config, LateReads& late) : rules(config), ledger(rules, late) {}

    RuleCache rules;
    Ledger ledger;
    Pieces pieces;
    BufferBarriers buffer_barriers{ledger, rules};
    std::unique_ptr<Timelines> timelines;  // Null until a tracker has a queue.
    Ownership ownership;
    SetMembers* set_members = nullptr;
    QueueIndex queue{};
    Tick tick{};  // Of its open submission.
    bool submission_has_work = false;
    bool keeps_ranges = false;  // The step is a split barrier's, whose barriers count only once it is waited for.

    std::uint64_t now() const { return timelines ? timelines->open_value(queue) : 0; }

    // The cell with the credit of barriers for other bytes, and without the work that the host has waited for.
    SLUICE_DETAIL_HOT Cell current(const Slot& slot, Cell cell) {
        make_current(slot, backlog_of(slot), cell);
        return cell;
    }

    bool is_zeroed(const Slot& slot) const {
        return slot.needs_full_check() && !slot.runs &&
               rules.state(slot.whole.state).layout == layout::zero_initialized;
    }

    // What `advance` would do.
    Outcome preview(const Slot& slot, const Cell& cell, DemandId demand) {
        return rules.outcome(current(slot, cell).state, demand, queue);
    }

    SLUICE_DETAIL_HOT const Outcome& advance(Slot& slot, Cell& cell, DemandId demand, RunKey begin, RunKey end) {
        if (slot.is_image()) return advance_state(slot, cell, demand, begin, end);
        return advance_bytes(slot, backlog_of(slot), cell, demand, begin, end);
    }

    SLUICE_DETAIL_HOT const Outcome& advance_bytes(Slot& slot, const Backlog* backlog, Cell& cell, DemandId demand,
                                                   RunKey begin, RunKey end) {
        if (backlog) cell.state = backlog->state_of(cell, ledger.step(), rules);
        const Outcome& outcome = advance_state(slot, cell, demand, begin, end);
        cell.moment = moment_in(ledger.step(), outcome.act);
        return outcome;
    }

    // For a resource in one state.
    SLUICE_DETAIL_HOT const Outcome& advance_whole(Slot& slot, DemandId demand) {
        const Outcome& outcome = advance_state(slot, slot.whole, demand, 0, slot.shape.length);
        const UsageMask kept = outcome.keeps ? slot.settled.usages() : 0;
        slot.settled = kept ? Settled::of(kept | outcome.settles.usages()) : outcome.settles;
        if (slot.in_set() || slot.lag != Slot::Lag::none) [[unlikely]]
            slot.settled = {};
        return outcome;
    }

    // All that an image needs, or a buffer in one state.
    SLUICE_DETAIL_HOT const Outcome& advance_state(Slot& slot, Cell& cell, DemandId demand, RunKey begin, RunKey end) {
        if (timelines || slot.needs_full_check()) [[unlikely]]
            return advance_in_full(slot, cell, demand, begin, end);
        const Outcome& outcome = rules.outcome(cell.state, demand, first_queue);
        cell.state = outcome.next;
        return outcome;
    }

    // Tells a cell of a read in a step that has ended, which needed nothing.
    SLUICE_DETAIL_HOT void note_read(const Slot& slot, Cell& cell, DemandId demand, QueueIndex reader, Tick its_tick,
                                     std::uint64_t step) {
        const Backlog* const backlog = backlog_of(slot);
        make_current(slot, backlog, cell);
        const bool is_over = timelines && timelines->is_finished(reader, its_tick);
        // All that is left of such a read is who owns the range.
        if (is_over && (rules.state(cell.state).readers & mask_of(reader))) return;
        const Outcome& outcome = rules.outcome(cell.state, demand, reader);
        if (timelines)
            timelines->advance(slot, cell, rules.state(cell.state), outcome, reader, its_tick);
        else
            cell.state = outcome.next;
        if (is_over) timelines->retire(slot, cell, rules);

        if (!backlog || backlog->credits.empty()) return;
        // All times after the last barrier are alike, and with one of them equal neighbours stay one run.
        const std::uint64_t moment = (std::min)(2 * step, backlog->credits.back().moment + 1);
        if (moment > Backlog::full_moment(cell.moment, ledger.step())) cell.moment = static_cast<Moment>(moment);
    }

    // Advances a box in a plan's step, whose other boxes go through the same joiner. `note(piece)` gets its barriers.
    template <class Note>
    void advance_box(Slot& slot, const Box& box, DemandId demand, Joiner& joiner, Note note) {
        Keys keys = slot.keys();  // The slot may be in one state again before the last range is taken.
        const auto take = [&](const Joined& range) { to_pieces(range, keys, note); };
        ledger.update(slot, box, [&](Cell& cell, RunKey begin, RunKey end) {
            keys.has_rows = slot.has_rows;
            joiner.add(slot, advance(slot, cell, demand, begin, end), begin, end, take);
        });
        joiner.close(take);
    }

    // An acquire gives no piece here: its barrier comes from its release, in `complete_releases`.
    template <class Note>
    void to_pieces(const Joined& range, const Keys& keys, Note note) {
        const Barrier& barrier = rules.barrier(range.barrier);
        keys.for_each_box(range.begin, range.end, [&](const Box& box) {
            if (barrier.kind == Barrier::Kind::acquire)
                ownership.acquire(*range.slot, box, barrier.dst);
            else
                note(Piece{.slot = range.slot, .box = box, .barrier = range.barrier});
        });
    }

    // Adds the barriers that cover whole buffers to `out`, as those of that step.
    SLUICE_DETAIL_HOT void output_buffer_barriers(std::uint64_t step, BarrierList& out) {
        buffer_barriers.take(step, queue, [&](const Shape& shape, BarrierId id) {
            const SpeltBarrier& barrier = rules.spelt(id);
            if (!barrier.recorded.is_plain()) [[unlikely]]
                out.add_global(barrier);
            if (barrier.recorded.kind == Barrier::Kind::plain) out.add_buffer(barrier, shape, {0, shape.length});
        });
    }

    // What a release's ranges are asked if the step acquires or abandons others of them. An acquire must repeat the
    // range of its release, so they come along, or else can't be acquired at all.
    DemandId demand_on_rest(const Ownership::Early& release, bool is_acquired) {
        if (!is_acquired) return operation(Demand::Kind::strand);
        Demand along;
        along.scope = release.acquire.dst;
        along.layout = release.acquire.new_layout;
        along.image = release.region.slot->shape.traits.has(Traits::image);
        along.exclusive = true;
        return rules.intern(along);
    }

    SLUICE_DETAIL_APART void complete_releases(std::uint32_t batch) {
        ownership.take_due([&](const Ownership::Early& release) {
            Slot& slot = *release.region.slot;
            const DemandId demand = demand_on_rest(release, release.is_acquired);
            ledger.update(slot, release.region.box, [&](Cell& cell, RunKey begin, RunKey end) {
                if (rules.state(cell.state).hold == State::Hold::released) advance(slot, cell, demand, begin, end);
            });
            if (release.is_acquired)
                pieces.add({&slot, release.region.box, rules.intern(release.acquire, queue), batch, 0, true});
        });
    }

    SLUICE_DETAIL_HOT void output(const Piece& piece, BarrierList& out) {
        const SpeltBarrier& barrier = rules.spelt(piece.barrier);
        if (barrier.recorded.needs_global) [[unlikely]]
            out.add_global(barrier);
        if (barrier.recorded.kind == Barrier::Kind::plain)
            out.add(barrier, piece.slot->shape, piece.box);
        else if (barrier.recorded.kind == Barrier::Kind::global)
            out.add_global(barrier);
        else
            output_half(piece, out);
    }

    // Call it only when nothing but the ledger holds the number of a state or a barrier.
    SLUICE_DETAIL_HOT void tidy() {
        if (rules.is_crowded()) [[unlikely]]
            rules.forget_unused([&](auto visit) { ledger.for_each_state(visit); });
    }

    // Applies a demand that needs no barrier, outside any step.
    void apply(Slot& slot, const Box& box, DemandId demand) {
        ledger.update(slot, box, [&](Cell& cell, RunKey begin, RunKey end) {
            advance(slot, cell, demand, begin, end);
            cell.moment = moment_between_steps(slot);
        });
        if (ownership.has_due()) complete_releases(0);
    }

    // Gives a box the states that `change(state)` makes of its own, as work of the open submission.
    template <class Change>
    void overwrite(Slot& slot, const Box& box, Change change) {
        overwrite(slot, box, moment_between_steps(slot), change);
    }

    template <class Change>
    SLUICE_DETAIL_HOT void overwrite(Slot& slot, const Box& box, Moment moment, Change change) {
        ledger.update(slot, box, [&](Cell& cell, RunKey, RunKey) SLUICE_DETAIL_HOT_LAMBDA {
            const StateId state = change(cell.state);
            cell = {state, moment, cell.pending, tick, rules.state(state).readers ? tick : Tick{}};
        });
        submission_has_work = true;
        note_change(slot);
    }

    Moment moment_between_steps(const Slot& slot) const {
        return slot.is_image() ? Moment{} : moment_in(ledger.step(), Act::nothing);
    }

    void note_change(const Slot& slot) const {
        if (slot.in_set()) set_members->changed(slot);
    }

    DemandId operation(Demand::Kind kind) {
        Demand demand;
        demand.kind = kind;
        return rules.intern(demand);
    }

    void remove(Slot& slot) {
        if (slot.needs_full_check()) ownership.forget(slot);
        ledger.close(slot);
    }

private:
    SLUICE_DETAIL_HOT const Backlog* backlog_of(const Slot& slot) const {
        return slot.lag == Slot::Lag::none ? nullptr : &ledger.backlogs.of(slot);
    }

    SLUICE_DETAIL_HOT void make_current(const Slot& slot, const Backlog* backlog, Cell& cell) {
        if (backlog) cell.state = backlog->state_of(cell, ledger.step(), rules);
        if (timelines) timelines->retire(slot, cell, rules);
    }

    SLUICE_DETAIL_APART const Outcome& advance_in_full(Slot& slot, Cell& cell, DemandId demand, RunKey begin,
                                                       RunKey end) {
        if (timelines) timelines->retire(slot, cell, rules);
        const Outcome& outcome = rules.outcome(cell.state, demand, queue);
        if (slot.in_set() && (outcome.writes || rules.demand(demand).host_writes)) note_change(slot);
        if (outcome.abandons) [[unlikely]]
            abandon(slot, begin, end);
        if (!timelines) {
            cell.state = outcome.next;
            return outcome;
        }
        const State& state = rules.state(cell.state);
        if (outcome.waits.any()) timelines->need(outcome.waits, slot, cell, state);
        timelines->advance(slot, cell, state, outcome, queue, tick);
        submission_has_work |=
            outcome.reads || outcome.barrier || (outcome.writes && rules.state(outcome.next).write.stages);
        return outcome;
    }

    SLUICE_DETAIL_COLD void abandon(const Slot& slot, RunKey begin, RunKey end) {
        slot.keys().for_each_box(begin, end, [&](const Box& box) { ownership.abandon(slot, box); });
    }

    // Outputs this queue's half of an ownership transfer, and keeps the other.
    SLUICE_DETAIL_APART void output_half(const Piece& piece, BarrierList& out) {
        Slot& slot = *piece.slot;
        BarrierId own = piece.barrier;
        if (rules.barrier(own).kind == Barrier::Kind::release) {
            ownership.add_early(slot, piece.box, rules.barrier(own));
        } else {
            const auto [release, acquire] = rules.halves_of(own);
            ownership.late.push_back({slot.shape, piece.box, rules.barrier(own).queue, rules.spelt(release)});
            own = acquire;
        }
        out.add(rules.spelt(own), slot.shape, piece.box);
    }
};

}  // namespace sluice::detail
