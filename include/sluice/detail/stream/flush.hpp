// The calls that end a step, and those that begin and end a pass.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>

#include "stream.hpp"

namespace sluice::detail {

SLUICE_DETAIL_APART inline void note_recorded(Stream& stream, const Batch& batch) {
    for_each_barrier(batch,
                     [&](Scope src, Scope dst, bool /*changes_owner*/) { (stream.recorded_scope |= src) |= dst; });
}

// Ends the step, and adds its barriers to `out`.
SLUICE_DETAIL_LOOP inline void resolve(Stream& stream, BarrierList& out) {
    stream.step_open = false;
    stream.engine.resolve(out);
    if (stream.checks_queue_later) note_recorded(stream, out.view());
    // The observer must hear every use.
    if (stream.modes.has(Modes::observed)) stream.distrust_settled();
}

SLUICE_DETAIL_APART inline Batch flush_in_full(Stream& stream, BarrierList& out) {
    stream.start_recording();
    out.clear();
    resolve(stream, out);
    if (stream.context.config.serialize && !stream.is_rendering()) out.serialize();
    Batch batch = out.view();
    if (!batch.empty()) batch.flags = stream.held.barrier_flags();
    if (Observer* observer = stream.observer()) observer->stepped(stream, batch);
    return batch;
}

SLUICE_DETAIL_HOT Batch flush(Stream& stream) {
    if (stream.modes.fast_path_off() || stream.context.config.serialize) [[unlikely]]
        return flush_in_full(stream, stream.barriers);
    if (!stream.engine.ledger.has_declared()) {
        stream.step_open = false;
        stream.engine.ledger.end_step();
        return {};
    }
    stream.barriers.clear();
    resolve(stream, stream.barriers);
    return stream.barriers.view();
}

inline Batch flush_into(Stream& stream, VkCommandBuffer cmd) {
    return stream.commands.record_result_of(cmd, "flush", [&] { return flush(stream); });
}

inline Result record(Stream& stream, VkCommandBuffer cmd, const Batch& batch) {
    const Result result = stream.commands.check_ready(cmd, "record a batch");
    if (result == Result::ok) stream.commands.record(cmd, batch);
    return result;
}

inline Batch begin_rendering(Stream& stream, std::uint32_t view_mask) {
    if (stream.is_rendering()) return refused(stream.context.fail(refusal::in_rendering, {"begin rendering"}));
    stream.start_recording();
    Batch batch;
    stream.held.begin_pass(view_mask, [&] { batch = flush(stream); });
    return batch;
}

inline Batch begin_rendering_in(Stream& stream, VkCommandBuffer cmd, std::uint32_t view_mask) {
    return stream.commands.record_result_of(cmd, "begin rendering", [&] { return begin_rendering(stream, view_mask); });
}

inline Result end_rendering(Stream& stream) {
    const Call call{"end rendering"};
    if (!stream.is_rendering())
        return stream.context.fail({Result::wrong_order, "rendering hasn't begun. Call begin_rendering() first."},
                                   call);
    if (stream.step_open) return stream.context.fail(refusal::open_step, call);
    stream.held.end_pass();
    return Result::ok;
}

}  // namespace sluice::detail
