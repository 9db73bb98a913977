// How the rule applies in a recorder, which doesn't know the state that a range starts in.
//
// A range's first use needs no barrier in the command buffer. It becomes the range's entry: a demand that the commit
// puts to the tracker. Later uses join the entry while they can share its barrier. The first that can't closes it, and
// from there the recorder knows enough for the plain rule.
#pragma once

#include "demand.hpp"
#include "hazard.hpp"

namespace sluice::detail {

inline bool awaits_entry(const State& state, const Demand& demand) {
    return (state.phase == State::Phase::untouched || state.phase == State::Phase::open ||
            state.layout == layout::any) &&
           (demand.kind == Demand::Kind::use || demand.kind == Demand::Kind::assume);
}

// What the command buffer may rely on once its entry is met.
inline State state_after_entry(const Demand& entry, const Families& families) {
    State blank;
    blank.layout = entry.layout;
    blank.phase = State::Phase::open;
    State state = HazardRule::decide(blank, entry, first_queue, families).next;
    if (entry.kind == Demand::Kind::assume) {
        if (state.reads[0]) state.reads[0] = stage::all_commands;
    } else if (!entry.device_stages() && !entry.host_writes) {
        // The entry had no stage to order earlier work against.
        state.write = {stage::all_commands, access::memory_write};
        state.dirty = true;
    }
    return state;
}

// Whether earlier writes still matter to the reads that follow it.
inline bool keeps_history(const Demand& demand) {
    return demand.kind == Demand::Kind::use && !demand.writes() && !demand.only_host_writes();
}

inline bool joins(const Demand& entry, const Demand& demand) {
    if (entry.layout != demand.layout || demand.kind != Demand::Kind::use) return false;
    return (keeps_history(entry) && (keeps_history(demand) || !entry.device_stages())) ||
           (entry.unordered && demand.unordered);
}

// Decides for a range that `awaits_entry`, and updates its entry.
inline Decision decide_with_entry(State state, Demand& entry, const Demand& demand, const Families& families) {
    const bool is_first = state.phase == State::Phase::untouched;
    if (is_first || joins(entry, demand)) {
        entry = is_first ? demand : followed_by(entry, demand);
        entry.other_aspect = entry.ahead = {};
        Decision decision{state_after_entry(entry, families)};
        decision.next.hold = state.hold;
        return decision;
    }
    if (entry.layout == layout::any && demand.layout != layout::any && demand.kind == Demand::Kind::use) {
        // Nothing so far has cared about the layout, so the entry can set it.
        state.layout = entry.layout = demand.layout;
        entry.discard = demand.discards();
        entry.kind = Demand::Kind::use;
    }
    // Writes from before this command buffer can only be moved to the host by the entry.
    const bool reaches_host =
        keeps_history(entry) && demand.on_host() && entry.layout == demand.layout && demand.kind == Demand::Kind::use;
    if (reaches_host) entry.scope |= demand.host_scope();
    // A write by the host comes after the whole submission, so it needs no chain from earlier readers.
    if (reaches_host && demand.only_host_writes())
        entry.host_writes = true;
    else
        entry.chains_earlier_readers = !entry.writes() || entry.unordered;
    state.phase = State::Phase::closed;
    return HazardRule::decide(state, demand, first_queue, families);
}

// The state that a closed range leaves in the tracker, where it was `before` once its entry had been met.
inline State adopt(State local, const State& before, QueueIndex queue) {
    const Stages reads = local.reads[0];
    local.reads[0] = 0;
    local.reads[queue] = reads;
    if (local.write.stages) local.writer = queue;
    if (local.readers) {
        local.readers = mask_of(queue);
        local.last_reader = queue;
    }
    if (local.host_mover != nobody) local.host_mover = queue;
    local.owner = local.owner == nobody ? before.owner : queue;
    if (local.layout == layout::any) local.layout = before.layout;
    local.phase = State::Phase::known;
    local.entry = {};
    return local;
}

}  // namespace sluice::detail
