// Whether a barrier serves a use, and which earlier uses make it needed.
#pragma once

#include <algorithm>
#include <vector>

#include <sluice/sluice.hpp>

#include "../../frame.hpp"
#include "history.hpp"

namespace sluice::detail::explain {

struct Cause {
    Frame::Hazard hazard;
    std::vector<StepUse> earlier = {};
};

// Why `later` needs a barrier after `past`. A transition or an ownership transfer counts as a write.
inline Cause cause_of(const Past& past, Usage later, bool changes_resource) {
    using Hazard = Frame::Hazard;
    const auto or_aliased = [&](Hazard hazard) { return past.is_aliased ? Hazard::aliasing : hazard; };
    // The host waits for readers by itself, and needs a barrier only to see the write.
    const bool on_host = later.stages() == stage::host && past.write;
    if (changes_resource || (!on_host && (writes(later) || past.is_aliased))) {
        std::vector<StepUse> reads = past.reads;
        // Reads in the write's own step didn't wait for it, so they can't stand for it.
        if (past.write) std::erase_if(reads, [&](const StepUse& read) { return read.step == past.write->step; });
        if (!reads.empty())
            return {or_aliased(writes(later) ? Hazard::write_after_read : Hazard::read_after_read), reads};
    } else if (past.transition && !on_host) {
        return {Hazard::read_after_transition, {*past.transition}};
    }
    if (!past.write) return {past.is_complete ? Hazard::first_use : Hazard::unknown};
    return {or_aliased(writes(later) ? Hazard::write_after_write : Hazard::read_after_write), {*past.write}};
}

inline bool serves(const Barrier& masks, Usage usage) {
    if (!(masks.dst.stages & working_scope(usage).stages)) return false;
    return masks.dst.access ? (masks.dst.access & usage.access()) != 0 : writes(usage) || !usage.access();
}

// Whether the barrier's first half is about that use. A write takes its very stages.
inline bool follows(const Barrier& masks, const StepUse& earlier, Frame::Hazard hazard) {
    const Stages stages = single_stages(earlier.usage.stages());
    if (hazard != Frame::Hazard::read_after_write && hazard != Frame::Hazard::write_after_write)
        return (stages_up_to(masks.src.stages) & stages) != 0;
    return (single_stages(masks.src.stages) & stages) &&
           (expand_access(masks.src.access) & expand_access(earlier.usage.access()));
}

inline bool waits_for(Stages src, Stages stages) { return !(single_stages(stages) & ~stages_up_to(src)); }

// Whether the usage needs no other barrier after `cause`.
inline bool serves_fully(const Barrier& masks, const Cause& cause, Usage usage) {
    const Scope later = working_scope(usage);
    return std::all_of(cause.earlier.begin(), cause.earlier.end(),
                       [&](const StepUse& each) { return waits_for(masks.src.stages, each.usage.stages()); }) &&
           (cause.hazard == Frame::Hazard::write_after_read
                ? !(single_stages(later.stages) & ~stages_from(masks.dst.stages))
                : has_accesses(masks.dst, later));
}

// A usage that writes may also read, in other stages.
inline Cause cause_of_relay(const Past& past) {
    Cause cause{Frame::Hazard::write_ahead, past.reads};
    if (past.write && (past.write->usage.access() & reading_access)) cause.earlier.push_back(*past.write);
    return cause;
}

// The entry of a recorder that reads and then writes orders earlier readers before that read.
inline bool relays(const SeenBarrier& mark, const Past& past, Usage usage) {
    if (!mark.is_entry || mark.masks.dst.access || writes(usage) || !(mark.masks.dst.stages & usage.stages()))
        return false;
    const std::vector<StepUse> earlier = cause_of_relay(past).earlier;
    return std::any_of(earlier.begin(), earlier.end(),
                       [&](const StepUse& each) { return (mark.masks.src.stages & each.usage.stages()) != 0; });
}

}  // namespace sluice::detail::explain
