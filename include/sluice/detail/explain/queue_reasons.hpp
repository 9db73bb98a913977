// The reasons for a submission's semaphore waits and releases: its uses that conflict with those of other queues.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include <sluice/sluice.hpp>

#include "../../frame.hpp"
#include "frame_builder.hpp"
#include "history.hpp"
#include "matching.hpp"
#include "records.hpp"

namespace sluice::detail::explain {

class QueueReasons {
public:
    QueueReasons(FrameBuilder& builder, Records& records) : builder_(builder), records_(records) {}

    void note_use(const Declared& use, const RunHistory& cell, const StepUse& touch) {
        constexpr std::size_t most_kept = 1024;
        if (uses_.size() >= most_kept) return;
        const bool changes_resource = std::any_of(
            cell.covers.begin(), cell.covers.end(),
            [](const BarrierOnRun& cover) { return !cover.was_met && cover.mark->masks.changes_resource(); });
        Cause cause = cause_of(cell.past, use.usage, changes_resource);
        const std::uint32_t queue = touch.step->queue;
        std::erase_if(cause.earlier, [&](const StepUse& earlier) {
            const std::uint64_t waited = waited_[queue][earlier.step->queue];
            return earlier.step->queue == queue || (waited && earlier.step->submission <= waited);
        });
        if (!cause.earlier.empty()) uses_.push_back({use.id, use.box, std::move(cause), touch});
    }

    // The mark must be that of a barrier in the frame.
    void note_acquire(const Record& record, std::shared_ptr<const SeenBarrier> mark, const Box& box) {
        acquires_[key_of(record, box)] = std::move(mark);
    }

    // A release that comes with the submission has the reasons of its acquire.
    void explain_release(Frame::Barrier& release) {
        Box box;
        Record* record = records_.find(release, box);
        if (!record) return;
        release.resource = builder_.list(*record);
        if (const auto found = acquires_.find(key_of(*record, box)); found != acquires_.end())
            release.reasons = builder_.step(*found->second->step)->barriers[found->second->index].reasons;
    }

    // Adds a wait to the latest step. `other` is the queue that it waits for, if it is one.
    void add_wait(const VkSemaphoreSubmitInfo& semaphore, std::optional<std::uint32_t> other) {
        if (other) waited_[builder_.label->queue][*other] = semaphore.value;
        Frame::Step* step = builder_.step();
        if (!step) return;
        step->waits.push_back({semaphore, other});
        for (const CrossQueueUse& use : uses_) {
            Cause cause = use.cause;
            std::erase_if(cause.earlier, [&](const StepUse& earlier) {
                return earlier.step->queue != other || earlier.step->submission > semaphore.value;
            });
            if (Record* record = cause.earlier.empty() ? nullptr : records_.find(use.id))
                builder_.add_reason(step->waits.back().reasons, *record, use.box, cause, use.later);
        }
    }

    void end_frame() { acquires_.clear(); }

    void end_submission() {
        acquires_.clear();
        uses_.clear();
    }

private:
    struct CrossQueueUse {
        ResourceId id;
        Box box;
        Cause cause;
        StepUse later;
    };

    // The barriers of one call don't overlap, so a corner tells them apart.
    using Key = std::array<std::uint64_t, 4>;
    static Key key_of(const Record& record, const Box& box) {
        return {record.index, box.begin, box.mip_begin, box.planes};
    }

    FrameBuilder& builder_;
    Records& records_;
    std::vector<CrossQueueUse> uses_;
    std::map<Key, std::shared_ptr<const SeenBarrier>> acquires_;
    std::array<std::array<std::uint64_t, limits::queues>, limits::queues> waited_{};
};

}  // namespace sluice::detail::explain
