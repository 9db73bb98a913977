// What a buffer barrier does for the bytes that didn't ask for it.
//
// A plain buffer barrier covers its whole buffer. After slices A and B are copied in, the barrier for drawing A makes
// B visible to vertex input too, so B needs none.
#pragma once

#include <array>
#include <cstdint>
#include <utility>

#include "state.hpp"

namespace sluice::detail {

enum CreditId : std::uint32_t {};  // 0 is none.

// The stages that the mask stands for. ALL_COMMANDS stays, since it is more than its parts.
inline Stages single_stages(Stages stages) {
    return expand_stages(stages) &
           ~(stage::vertex_input | stage::pre_rasterization | stage::transfer | stage::all_graphics);
}

// The single stages that a barrier to `dst` holds back.
inline Stages stages_from(Stages dst, Stages apart = 0) {
    Stages held = single_stages(dst);
    for (const StageFacts& row : stage_table)
        if (!row.stands_for && (stages_up_to(row.bit, apart) & single_stages(dst))) held |= row.bit;
    return held & ~stage::host;
}

// Whether one side of a barrier has all accesses of `other`. Unlike execution, that takes the very stages.
inline bool has_accesses(Scope side, Scope other) {
    if (!other.access || side.contains(other)) return true;
    const bool is_known = !(other.stages & ~known_stages) && !(other.access & ~known_access);
    return is_known && StageAccessSet{side}.covers(StageAccessSet{other});
}

// The masks of a barrier that covers a whole buffer.
struct Credit {
    Scope src, dst;
    Stages waited = 0, held = 0;  // The stages that it waits for, and the single stages that it holds back.
    bool has_global = false;      // A VkMemoryBarrier2 goes with it, which reaches writes through an alias.
    std::array<std::uint8_t, 7> unused{};

    bool waits_for(Stages stages) const { return !(single_stages(stages) & ~waited); }

    // Whether it makes the writes of `earlier` available, and waits for its stages.
    bool flushes(Scope earlier, bool is_aliased) const {
        return waits_for(earlier.stages) && has_accesses(src, earlier) && (has_global || !is_aliased);
    }

    // Whether the other barrier is needless beside this one.
    bool serves(const Credit& other) const {
        const Stages later = single_stages(other.dst.stages);
        return flushes(other.src, other.has_global) && has_accesses(dst, other.dst) &&
               !(later & ~(held | single_stages(dst.stages)));
    }
};

// The state after such a barrier on `queue`. If the range's last read comes after the barrier, only the write's
// visibility is left of it.
inline State credited(State state, const Credit& credit, QueueIndex queue, bool precedes_read) {
    if (state.hold != State::Hold::none) return state;
    const bool wrote_here = state.write.stages && state.writer == queue;
    const Stages reads = state.reads[queue];
    const bool flushes = wrote_here && credit.flushes(state.write, state.write_is_aliased);
    const bool orders =
        !precedes_read && (reads || flushes) && credit.waits_for(reads | (wrote_here ? state.step_reads : 0));

    if (flushes) state.visible |= StageAccessSet{credit.dst};
    if (orders) {
        if (std::exchange(state.orderer, queue) != queue) state.forget_order();
        state.ordered |= credit.held;
        // In a recorder, the barrier before the reads is the entry.
        if (reads && (wrote_here || state.phase == State::Phase::open)) state.chained |= StageAccessSet{credit.dst};
    }
    if (state.before.stages && wrote_here && credit.flushes(state.before, state.before_is_aliased)) {
        state.admitted |= StageAccessSet{credit.dst};
        if (state.before_is_read)
            state.admitted |= StageAccessSet{{single_stages(credit.dst.stages) & credit.held, access::memory_write}};
    }
    return state;
}

}  // namespace sluice::detail
