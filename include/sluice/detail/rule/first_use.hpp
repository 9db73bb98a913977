// How the rule applies in a recorder, which doesn't know the state that a range starts in.
//
// A range's first use needs no barrier in the command buffer. It becomes the range's entry: a demand that the commit
// puts to the target. Later uses join the entry while they can share its barrier. The first that can't closes it, and
// from there the recorder knows enough for the plain rule.
#pragma once

#include "demand.hpp"
#include "hazard.hpp"

namespace sluice::detail {

inline bool awaits_entry(const State& state, const Demand& demand) {
    using Kind = Demand::Kind;
    const bool only_holds = demand.kind == Kind::hold || demand.kind == Kind::attach || demand.kind == Kind::end_hold ||
                            demand.kind == Kind::strand;
    return !only_holds &&
           (state.phase == State::Phase::untouched || state.phase == State::Phase::open || state.layout == layout::any);
}

// Whether a demand would be the range's entry. A release that is abandoned before the commit has made it is never made.
inline bool is_first_use(const State& state) {
    return state.phase == State::Phase::untouched ||
           (state.phase == State::Phase::open && state.hold == State::Hold::released);
}

// Of a resource whose memory a recorder gives away before it uses either resource. The commit makes that hand-over.
inline State given_away_unseen() {
    State state;
    state.phase = State::Phase::untouched;
    state.hold = State::Hold::aliased;
    return state;
}

// What the command buffer may rely on once its entry is met.
inline State state_after_entry(const Demand& entry, const DeviceFacts& device) {
    using Kind = Demand::Kind;
    State blank;
    blank.layout = entry.layout;
    blank.phase = entry.moves_memory() || entry.kind == Kind::resume ? State::Phase::closed : State::Phase::open;
    State state = HazardRule::decide(blank, entry, first_queue, device).next;
    if (entry.kind == Kind::assume) {
        if (state.reads[0]) state.reads[0] = stage::all_commands;
    } else if (entry.moves_memory()) {
        state.write = {entry.scope.stages, 0};
    } else if (entry.kind == Kind::resume) {
        // An earlier part of the pass may have made a local read.
        if (entry.layout == layout::local_read || entry.layout == VK_IMAGE_LAYOUT_GENERAL) {
            state.reads[0] = stage::fragment;
            state.readers = mask_of(first_queue);
        }
    } else if (entry.kind == Kind::release) {
        if (!is_outside(entry.target)) state.hold = State::Hold::released;
    } else if (!entry.device_stages()) {
        // The entry had no stage to order earlier work against.
        state.write = {stage::all_commands, access::memory_write};
        state.write_is_aliased = !entry.image;  // An image's first transition has dealt with that.
        state.dirty = !entry.on_host();
        state.inherits_owner = entry.exclusive;
    }
    return state;
}

// Whether earlier writes still matter to the reads that follow it.
inline bool keeps_history(const Demand& demand) { return demand.kind == Demand::Kind::use && !demand.writes(); }

inline bool joins(const Demand& entry, const Demand& demand) {
    if (entry.layout != demand.layout || demand.kind != Demand::Kind::use) return false;
    // The host can't share a barrier with an acquire.
    if (demand.follows_acquire && entry.device_stages()) return false;
    return (keeps_history(entry) && (keeps_history(demand) || !entry.device_stages())) ||
           (entry.unordered && demand.unordered);
}

// Whether no queue family could need this release, whatever came before.
inline bool is_needless_release(const Demand& demand, const DeviceFacts& device) {
    return demand.kind == Demand::Kind::release && !is_outside(demand.target) &&
           (!demand.exclusive || demand.target_family == device.families[first_queue]);
}

// Decides for a range that `awaits_entry`, and updates its entry.
inline Decision decide_with_entry(State state, Demand& entry, const Demand& demand, const DeviceFacts& device) {
    using Hold = State::Hold;
    // Only a hand-over or a release that waits for the commit gives these holds to a range that isn't closed.
    if (state.hold == Hold::aliased && !demand.moves_memory()) return {.next = state, .refusal = Result::aliased};
    if (state.hold == Hold::released && !demand.gives_up_contents())
        return {.next = state, .refusal = Result::released};
    if (is_needless_release(demand, device)) return {state};

    const bool is_first = is_first_use(state);
    if (is_first || joins(entry, demand)) {
        const bool rereads_input = !is_first && entry.reads_input() && demand.reads_input();
        // A secondary's own barriers wait for its entry's stages alone, so the uses before it here are chained to
        // those.
        const bool chains = !is_first && demand.chains_earlier_readers && entry.device_stages();
        Decision decision = chains ? HazardRule::decide(state, demand, first_queue, device) : Decision{};
        entry = is_first ? demand : followed_by(entry, demand);
        entry.other_aspect = entry.ahead = {};
        entry.defers_flush = false;
        entry.rereads_input |= rereads_input;
        decision.next = state_after_entry(entry, device);
        if (state.hold == Hold::attached) decision.next.hold = state.hold;
        return decision;
    }
    const bool names_layout = demand.kind == Demand::Kind::use || demand.kind == Demand::Kind::release;
    if (entry.layout == layout::any && demand.layout != layout::any && names_layout) {
        // Nothing so far has cared about the layout, so the entry can set it.
        state.layout = entry.layout = demand.layout;
        entry.discard = demand.discards();
        entry.kind = Demand::Kind::use;
    }
    if (state.phase == State::Phase::open && keeps_history(entry) && demand.on_host() && entry.device_stages()) {
        // Writes from before the command buffer are available to the entry's stages, and go to the host from there.
        state.write = {entry.device_stages(), 0};
        state.visible = entry.pairs;
        state.dirty = true;
    }
    entry.chains_earlier_readers = !entry.writes() || entry.unordered;
    entry.is_followed = entry.kind != Demand::Kind::use;
    state.phase = State::Phase::closed;
    return HazardRule::decide(state, demand, first_queue, device);
}

// The state that a closed range leaves in the target, where it was `before` once its entry had been met.
inline State adopt(State local, const State& before, QueueIndex queue) {
    const Stages reads = local.reads[0];
    if (before.hold == State::Hold::attached) {
        // The target's pass goes on, and its store op is still to come.
        State state = before;
        state.write |= local.write;
        state.reads[queue] |= (reads | local.step_reads) & ~state.write.stages;
        if (!state.reads[queue]) return state;
        state.readers |= mask_of(queue);
        state.last_reader = queue;
        return state;
    }
    local.reads[0] = 0;
    local.reads[queue] = reads;
    if (local.write.stages) local.writer = queue;
    if (local.readers) {
        local.readers = mask_of(queue);
        local.last_reader = queue;
    }
    if (local.ordered) local.orderer = queue;
    if (local.host_mover != nobody) local.host_mover = queue;
    if (local.inherits_owner) {
        local.owner = before.owner;
        local.inherits_owner = before.inherits_owner;
    } else if (!local.may_refuse() && local.owner != nobody) {
        local.owner = queue;
    }
    if (local.layout == layout::any) local.layout = before.layout;
    local.phase = before.phase == State::Phase::known ? before.phase : State::Phase::closed;
    local.entry = before.entry;
    return local;
}

}  // namespace sluice::detail
