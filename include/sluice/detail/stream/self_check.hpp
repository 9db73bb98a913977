// The rules that the fast paths rest on. The library never checks them itself: the property tests and the fuzzer do,
// between calls. Each function returns the first rule that is broken, or null.
#pragma once

#include <cstddef>

#include "../base/list.hpp"
#include "stream.hpp"

namespace sluice::detail {

// Of a range's state, against what lets a use skip looking at it.
inline const char* broken_state_rule(Stream& stream, const Slot& slot, const Cell& cell, const Box& box) {
    using Hold = State::Hold;
    const State& state = stream.engine.rules.state(cell.state);
    if (state.may_refuse() && !slot.needs_full_check())
        return "a resource whose state may refuse a use needs the full check";
    if ((state.hold == Hold::in_flight && !stream.modes.has(Modes::split_open)) ||
        (state.hold == Hold::attached && !stream.modes.has(Modes::in_pass) && !stream.modes.has(Modes::suspended)))
        return "a range is held only while its split barrier or its pass is open";
    if (!stream.engine.ownership.is_released(slot, box,
                                             state.hold == Hold::released && state.phase != State::Phase::open))
        return "a range has an early release exactly if its state says so";
    const char* rule = nullptr;
    const auto repeat = [&](UsageMask usages, QueueIndex queue, bool settled) {
        if (queue != stream.engine.queue) return;
        for_each_usage(usages, [&](UsageNumber usage) {
            const DemandId demand = stream.demands.demand_on_queue(stream.demands.numbers.usage(usage),
                                                                   slot.shape.traits, stream.queue_flags());
            const StateId before = stream.engine.current(slot, cell).state;
            const Outcome again = stream.engine.rules.outcome(before, demand, queue);
            if (!again.is_quiet || (settled && again.next != before))
                rule = "repeating a settled or quiet read needs no barrier and is never refused";
        });
    };
    if (stream.settled.are_trusted(slot) && stream.kind != Stream::Kind::plan)
        repeat(slot.settled.usages(), stream.engine.queue, true);
    if (slot.lag == Slot::Lag::reads)
        repeat(stream.engine.ledger.backlogs.of(slot).quiet, stream.engine.ledger.backlogs.of(slot).queue, false);
    return rule;
}

inline const char* broken_slot_rule(Stream& stream, const Slot& slot, const List<Region>& declared) {
    if (slot.has_rows && !slot.runs) return "only a resource with runs has rows";
    const bool is_trusted = stream.settled.are_trusted(slot) && !slot.whole.pending;
    if (slot.in_set() && is_trusted) return "no settled read counts on a set's member";
    if (is_trusted && stream.modes.forbid_short_cuts())
        return "no settled read counts while a stream is committed or observed";
    if (is_trusted && (slot.runs || slot.lag != Slot::Lag::none))
        return "only a resource without runs or a backlog settles";
    if (slot.lag == Slot::Lag::catching_up) return "no catching up lasts beyond a call";
    if (slot.lag != Slot::Lag::none) {
        const Backlog& backlog = stream.engine.ledger.backlogs.of(slot);
        if (!slot.runs && !backlog.credits.empty()) return "only a resource with runs has credit";
        if (slot.lag != Slot::Lag::reads && (backlog.quiet || backlog.has_marks || !backlog.reads.rows().empty()))
            return "a slot says so if its backlog has reads";
    }

    const char* rule = nullptr;
    const Cell* last = nullptr;
    slot.all_of(slot.shape.whole(), [&](const Cell& cell, RunKey begin, RunKey end) {
        slot.keys().for_each_box(begin, end, [&](const Box& box) {
            bool is_listed = false;
            for (const Region& each : declared) is_listed |= each.slot == &slot && each.box.overlaps(box);
            if (cell.pending &&
                (!is_listed || slot.settled.only() || !stream.engine.ledger.in_step(slot) || !stream.is_step_open()))
                rule = "a pending demand is listed for the flush, in an open step, on a resource that isn't settled";
            if (!rule) rule = broken_state_rule(stream, slot, cell, box);
        });
        if (last && last != &cell && *last == cell && !cell.pending) rule = "equal neighbours are one run";
        last = &cell;
        return !rule;
    });
    if (const Cell* only = slot.runs ? slot.only_run() : nullptr; only && !only->pending)
        return "a resource in one state has no run map";
    return rule;
}

inline const char* broken_rule(Stream& stream) {
    Ledger& ledger = stream.engine.ledger;
    if (stream.modes.has(Modes::committed) && (stream.unfinished() || !stream.is_local()))
        return "only a recorder or a plan is committed, and only between steps";
    if (!stream.engine.pieces.empty() || !stream.engine.buffer_barriers.empty() || stream.engine.ownership.has_due())
        return "no barrier waits between calls";

    List<Region> declared;
    ledger.for_each_declared([&](Slot& slot, const Box& box) { declared.push_back({&slot, slot.id, box}); });
    const char* rule = nullptr;
    std::size_t leaves = 0;
    ledger.for_each_slot([&](const Slot& slot) {
        if (slot.runs && !stream.used.has(slot)) rule = "only a resource that the recording has used has runs";
        if (!rule && slot.runs) rule = RunMaps<Cell>::broken_rule(slot.runs, slot.keys().limit(), leaves);
        if (!rule && slot.shape.length && stream.used.has(slot)) rule = broken_slot_rule(stream, slot, declared);
    });
    return rule || leaves == ledger.leaves_in_use() ? rule : "every leaf that the pool has lent is in a run map";
}

}  // namespace sluice::detail
