#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <cstdint>
#include <span>

#include "detail/planner.hpp"
#include "plan_options.hpp"
#include "recorder.hpp"
#include "tracker.hpp"

namespace sluice {

/// Steps that are known ahead. It places their barriers in the fewest calls, and changes nothing until it is
/// committed. `use` is in steps.hpp.
class Plan : public detail::Uses {
public:
    explicit Plan(Tracker& tracker, PlanOptions options = {}) : Plan(*tracker.core_, tracker.core_->stream, options) {}

    /// A plan whose steps become part of a recorder's command buffer. It uses no events.
    explicit Plan(Recorder& recorder, PlanOptions options = {})
        : Plan(recorder.recording_.core(), recorder.recording_->stream, options) {}

    void end_step() { planner_->end_step(); }

    /// Keeps the open step in its place relative to all others, for effects that sluice can't see.
    void pin() { planner_->pin(); }

    /// Takes the tracker or recorder through all steps, and returns the batch to record before each, in the order that
    /// they run in. If refused, every batch is empty and has the result. Commit it again each time that the steps run.
    /// The next use or `end_step` starts a new plan.
    std::span<const Batch> commit() { return planner_->commit(); }

    /// The steps of the last commit in the order to run them, each by its declared number.
    std::span<const std::uint32_t> order() const { return planner_->order(); }

    /// The barriers of the last commit that events carry. They are in no step's batch.
    std::span<const PlannedSplit> splits() const { return planner_->splits(); }

    /// Records all that is due before the step at `position` in `order()`: events and barriers.
    Result record(VkCommandBuffer cmd, std::size_t position) { return planner_->record(cmd, position); }

    /// Drops the steps and keeps the memory.
    void reset() { planner_->reset(); }

private:
    Plan(detail::Core& core, detail::Stream& target, PlanOptions options)
        : planner_(core, target.is_local() ? detail::Spare::not_kept : detail::Spare::plan, [&] {
              return new detail::Planner{target, target.is_local() ? nullptr : &core.events};
          }) {
        detail::Internals::bind(*this, planner_->stream);
        planner_->options = options;
        reset();
    }

    detail::Lease<detail::Planner> planner_;
};

}  // namespace sluice
