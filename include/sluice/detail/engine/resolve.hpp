// Ends a step: takes its demands through the rule, and writes out their barriers.
#pragma once

#include <cstdint>
#include <utility>

#include "engine.hpp"

namespace sluice::detail {

class Resolver {
public:
    SLUICE_DETAIL_HOT static void run(Engine& engine, BarrierList& out) {
        Ledger& ledger = engine.ledger;
        if (ledger.has_declared_whole()) whole_resources(engine, out);
        if (ledger.has_declared_runs()) parts(engine, out);
        if (!engine.pieces.empty() || engine.ownership.has_due()) output_pieces(engine, out);
        ledger.end_step();
        engine.tidy();
    }

private:
    SLUICE_DETAIL_HOT static void whole_resources(Engine& engine, BarrierList& out) {
        engine.ledger.drain_whole([&](Slot& slot, DemandId demand) {
            const Outcome& outcome = engine.advance_whole(slot, demand);
            if (outcome.is_plain)
                out.add(engine.rules.spelt(outcome.barrier), slot.shape, slot.shape.whole());
            else if (outcome.barrier) [[unlikely]]
                keep(engine, slot, outcome.barrier, 0, slot.shape.length);
        });
    }

    SLUICE_DETAIL_LOOP static void parts(Engine& engine, BarrierList& out) {
        engine.ledger.drain_stretches([&](const Ledger::Stretch& stretch) {
            if (stretch.slot->is_image()) {
                if (!one_run_of_image(engine, stretch, out)) subresources(engine, stretch, out);
            } else if (!one_run_of_buffer(engine, stretch)) {
                bytes(engine, stretch);
            }
        });
        if (!engine.buffer_barriers.empty()) engine.output_buffer_barriers(engine.ledger.step(), out);
    }

    SLUICE_DETAIL_HOT static void meet_bytes(Engine& engine, Slot& slot, Backlog& backlog, Cell& cell, DemandId demand,
                                             RunKey begin, RunKey end, Backlog::Reading& reading) {
        const Outcome& outcome = engine.advance_bytes(slot, &backlog, cell, demand, begin, end);
        reading.count(outcome);
        if (!outcome.barrier) return;
        if (outcome.credit && !engine.keeps_ranges) [[likely]]
            engine.buffer_barriers.add(backlog, outcome.barrier, outcome.credit);
        else
            keep(engine, slot, outcome.barrier, begin, end);
    }

    SLUICE_DETAIL_HOT static bool one_run_of_buffer(Engine& engine, const Ledger::Stretch& stretch) {
        Slot& slot = *stretch.slot;
        const Ledger::Place place = engine.ledger.place_of(stretch);
        if (!place.leaf || !place.value().pending) return place.leaf != nullptr;
        Backlog& backlog = engine.ledger.backlogs.of_or_new(slot);
        Backlog::Reading reading;
        meet_bytes(engine, slot, backlog, place.value(), std::exchange(place.value().pending, {}), stretch.begin,
                   stretch.end, reading);
        backlog.note(reading);
        engine.ledger.merge_around(slot, place);
        return true;
    }

    SLUICE_DETAIL_LOOP static void bytes(Engine& engine, const Ledger::Stretch& stretch) {
        Slot& slot = *stretch.slot;
        Backlog& backlog = engine.ledger.backlogs.of_or_new(slot);
        Backlog::Reading reading;
        engine.ledger.drain_runs<false>(stretch, [&](Cell& cell, DemandId demand, RunKey begin, RunKey end) {
            meet_bytes(engine, slot, backlog, cell, demand, begin, end, reading);
        });
        backlog.note(reading);
    }

    // False if a neighbour may have the same barrier.
    SLUICE_DETAIL_HOT static bool one_run_of_image(Engine& engine, const Ledger::Stretch& stretch, BarrierList& out) {
        Slot& slot = *stretch.slot;
        const Ledger::Place place = engine.ledger.place_of(stretch);
        if (!place.leaf || !place.value().pending) return place.leaf != nullptr;
        Cell& cell = place.value();
        const auto may_join = [&](const Cell* other) {
            return other && other->pending && engine.rules.may_share_barrier(other->pending, cell.pending);
        };
        if (may_join(place.before()) || may_join(place.after())) return false;

        const Outcome& outcome =
            engine.advance_state(slot, cell, std::exchange(cell.pending, {}), stretch.begin, stretch.end);
        if (outcome.barrier)
            output_range(engine, {&slot, outcome.barrier, outcome.is_plain, stretch.begin, stretch.end}, out);
        if (outcome.is_quiet || slot.lag != Slot::Lag::none) [[unlikely]]
            note_reading(engine, slot, {outcome.is_quiet ? 1U : 0U, outcome.is_quiet ? 0U : 1U});
        engine.ledger.merge_around(slot, place);
        return true;
    }

    SLUICE_DETAIL_LOOP static void subresources(Engine& engine, const Ledger::Stretch& stretch, BarrierList& out) {
        Slot& slot = *stretch.slot;
        const auto take = [&](const Joined& range) { output_range(engine, range, out); };
        Joiner joiner;
        Backlog::Reading reading;
        engine.ledger.drain_runs<true>(stretch, [&](Cell& cell, DemandId demand, RunKey begin, RunKey end) {
            const Outcome& outcome = engine.advance_state(slot, cell, demand, begin, end);
            reading.count(outcome);
            joiner.add(slot, outcome, begin, end, take);
        });
        joiner.close(take);
        if (reading.quiet || slot.lag != Slot::Lag::none) [[unlikely]]
            note_reading(engine, slot, reading);
    }

    SLUICE_DETAIL_APART static void note_reading(Engine& engine, Slot& slot, Backlog::Reading reading) {
        if (slot.lag != Slot::Lag::none || reading.is_wide() || !reading.loud)
            engine.ledger.backlogs.of_or_new(slot).note(reading);
    }

    // The range is as long as it can be, so only parts of rows, and planes, can still join others.
    SLUICE_DETAIL_HOT static void output_range(Engine& engine, const Joined& range, BarrierList& out) {
        Box box;
        if (range.is_plain && range.slot->keys().as_simple_box(range.begin, range.end, box))
            out.add_image(engine.rules.spelt(range.barrier), range.slot->shape, box);
        else
            output_rows(engine, *range.slot, range.barrier, range.begin, range.end, out);
    }

    SLUICE_DETAIL_LOOP static void output_rows(Engine& engine, Slot& slot, BarrierId id, RunKey begin, RunKey end,
                                               BarrierList& out) {
        const SpeltBarrier& barrier = engine.rules.spelt(id);
        if (!barrier.recorded.is_plain() || slot.shape.traits.planes > 1) return keep(engine, slot, id, begin, end);
        slot.keys().for_each_box(begin, end, [&](const Box& box) {
            if (box.end - box.begin != slot.shape.length)
                engine.pieces.add({&slot, box, id});
            else
                out.add_image(barrier, slot.shape, box);
        });
    }

    // Leaves a barrier for `output_pieces`.
    SLUICE_DETAIL_APART static void keep(Engine& engine, Slot& slot, BarrierId barrier, RunKey begin, RunKey end) {
        engine.to_pieces({&slot, barrier, false, begin, end}, slot.keys(),
                         [&](const Piece& piece) { engine.pieces.add(piece); });
    }

    SLUICE_DETAIL_APART static void output_pieces(Engine& engine, BarrierList& out) {
        if (engine.ownership.has_due()) engine.complete_releases(0);
        engine.pieces.coalesce();
        for (const Piece& piece : engine.pieces.all()) engine.output(piece, out);
        engine.pieces.clear();
    }
};

}  // namespace sluice::detail
