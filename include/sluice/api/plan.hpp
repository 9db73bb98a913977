#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <cstdint>
#include <span>

#include "recorder.hpp"
#include "tracker.hpp"

namespace sluice {

/// Steps that are known ahead. It places their barriers in the fewest calls, and changes nothing until it is
/// committed.
class Plan : public Uses {
public:
    explicit Plan(Tracker& tracker, PlanOptions options = {})
        : Uses(*tracker.calls_, tracker.calls_->make_plan(tracker.stream_, options)) {}

    /// A plan whose steps become part of a recorder's command buffer. It uses no events.
    explicit Plan(Recorder& recorder, PlanOptions options = {})
        : Uses(*recorder.calls_, recorder.calls_->make_plan(recorder.stream_, options)) {}

    void end_step() { calls_->end_step(stream_); }

    /// Keeps the open step in its place relative to all others, for effects that sluice can't see.
    void pin() { calls_->pin(stream_); }

    /// Takes the tracker or recorder through all steps, and returns the batch to record before each, in the order that
    /// they run in. If refused, every batch is empty and has the result. Commit it again each time that the steps run.
    /// The next use or `end_step` starts a new plan.
    std::span<const Batch> commit() { return calls_->commit_plan(stream_); }

    /// The steps of the last commit in the order to run them, each by its declared number.
    std::span<const std::uint32_t> order() const { return calls_->order(stream_); }

    /// The barriers of the last commit that events carry. They are in no step's batch.
    std::span<const PlannedSplit> splits() const { return calls_->splits(stream_); }

    /// Records all that is due before the step at `position` in `order()`: events and barriers.
    Result record(VkCommandBuffer cmd, std::size_t position) { return calls_->record_planned(stream_, cmd, position); }

    /// Drops the steps and keeps the memory.
    void reset() { calls_->reset(stream_); }
};

}  // namespace sluice
