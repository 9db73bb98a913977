// The calls that end a step, and those that begin and end a pass.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>

#include "../engine/resolve.hpp"
#include "stream.hpp"

namespace sluice::detail {

// Keeps what a recorder's commit must know of the barriers in its command buffer.
SLUICE_DETAIL_HOT void note_barriers(Stream& stream, const BarrierList& barriers) {
    if (!stream.is_local() || barriers.empty()) return;
    stream.has_barriers |= !stream.modes.has(Modes::in_pass);
    if (stream.checks_queue_later) stream.recorded_scope |= scope_of(barriers.view());
}

// Ends the step, and adds its barriers to `out`.
SLUICE_DETAIL_LOOP inline void resolve(Stream& stream, BarrierList& out) {
    stream.front().step_open = false;
    Resolver::run(stream.engine, out);
    note_barriers(stream, out);
    // The observer must hear every use.
    if (stream.modes.has(Modes::observed)) stream.settled.distrust(false);
}

SLUICE_DETAIL_APART inline Batch flush_in_full(Stream& stream, BarrierList& out) {
    stream.start_recording();
    out.clear();
    out.keeps_exact = stream.observer() != nullptr;
    resolve(stream, out);
    if (stream.context.config.serialize && !stream.is_rendering()) {
        out.serialize();
        note_barriers(stream, out);
    }
    Batch batch = out.view();
    if (!batch.empty()) batch.flags = stream.held.barrier_flags();
    if (Observer* observer = stream.observer()) observer->stepped(stream, batch);
    return batch;
}

inline Batch begin_rendering(Stream& stream, std::uint32_t view_mask) {
    stream.start_recording();
    if (stream.modes.has(Modes::in_pass))
        return refused(stream.context.fail(refusal::in_rendering, {"begin rendering"}));
    Batch batch;
    stream.held.begin_pass(view_mask, [&] { batch = flush_in_full(stream, stream.barriers); });
    stream.has_pass = true;
    return batch;
}

// A plain flush before a part of a pass stands for all of that part.
SLUICE_DETAIL_APART inline const Batch* flush_slowly(Stream& stream) {
    const bool is_part_of_pass = stream.held.declares_part_of_pass();
    stream.slow_batch = is_part_of_pass ? begin_rendering(stream, 0) : flush_in_full(stream, stream.barriers);
    if (is_part_of_pass) stream.held.end_pass();
    return &stream.slow_batch;
}

SLUICE_DETAIL_LOOP inline const Batch* flush_declared(Stream& stream) {
    stream.barriers.clear();
    Resolver::run(stream.engine, stream.barriers);
    note_barriers(stream, stream.barriers);
    return &stream.barriers.view();
}

// Null if the step has only repeated reads, as most have.
SLUICE_DETAIL_HOT const Batch* flush(Stream& stream) {
    Ledger& ledger = stream.engine.ledger;
    if (stream.modes.fast_path_off()) [[unlikely]]
        return flush_slowly(stream);
    ledger.front.step_open = false;
    if (ledger.has_declared_whole() || ledger.has_declared_runs()) return flush_declared(stream);
    ledger.end_step();
    return nullptr;
}

inline Batch flush_into(Stream& stream, VkCommandBuffer cmd) {
    if (const Result result = stream.commands.check_ready(cmd, "flush"); result != Result::ok) return refused(result);
    const Batch* const batch = flush(stream);
    if (!batch) return {};
    stream.commands.record(cmd, *batch);
    return *batch;
}

inline Result record(Stream& stream, VkCommandBuffer cmd, const Batch& batch) {
    const Call call{"record a batch"};
    if (BarrierList::is_stale(batch, stream.context.registry.tag()))
        return stream.context.fail({Result::wrong_order,
                                    "other barriers have been written over it. Record it before the next call that "
                                    "returns a batch, or copy its barriers."},
                                   call);
    const Result result = stream.commands.check_ready(cmd, call.action);
    if (result == Result::ok) stream.commands.record(cmd, batch);
    return result;
}

inline Batch begin_rendering_in(Stream& stream, VkCommandBuffer cmd, std::uint32_t view_mask) {
    return stream.commands.record_result_of(cmd, "begin rendering", [&] { return begin_rendering(stream, view_mask); });
}

inline Result end_rendering(Stream& stream) {
    const Call call{"end rendering"};
    if (!stream.modes.has(Modes::in_pass))
        return stream.context.fail({Result::wrong_order, "rendering hasn't begun. Call begin_rendering() first."},
                                   call);
    if (stream.is_step_open()) return stream.context.fail(refusal::open_step, call);
    stream.held.end_pass();
    return Result::ok;
}

}  // namespace sluice::detail
