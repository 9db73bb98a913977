// Making and destroying the insides of trackers, recorders and plans.
#pragma once

#include <memory>
#include <mutex>
#include <utility>

#include "../plan/planner.hpp"
#include "../recorder/recording.hpp"
#include "../tracker/core.hpp"

namespace sluice::detail {

inline Stream* make_tracker(Config& config) {
    const auto core = std::make_shared<Core>(std::make_unique<Context>(std::move(config)));
    core->self = core;
    return core.get();
}

inline Stream* start(LocalStream& stream, std::shared_ptr<Core> core) {
    stream.core = std::move(core);
    stream.restart();
    return &stream;
}

// The queue is null if the recorder isn't told one.
inline Stream* make_recorder(Core& core, const Queue* queue) {
    QueueIndex index = nobody;
    VkQueueFlags flags = queue_kind::all;
    if (queue) {
        const std::lock_guard lock{core.context.mutex};
        index = core.submissions.index_of_queue(*queue);
        if (index < limits::queues)
            flags = core.engine.timelines->info(index).flags;
        else
            index = external_owner;
    }
    LocalStream& recording = core.pool.take(
        [&](Stream& idle) {
            return idle.kind == Stream::Kind::recorder && static_cast<Recording&>(idle).queue == index;
        },
        [&] { return std::make_unique<Recording>(core, index, flags); });
    return start(recording, core.self);
}

inline Stream* make_plan(Stream& target, PlanOptions options) {
    const std::shared_ptr<Core>& core =
        target.is_local() ? static_cast<LocalStream&>(target).core : static_cast<Core&>(target).self;
    LocalStream& planner = core->pool.take([](Stream& idle) { return idle.kind == Stream::Kind::plan; },
                                           [&] { return std::make_unique<Planner>(target.context); });
    static_cast<Planner&>(planner).bind(target, options);
    return start(planner, core);
}

inline void destroy(Stream* stream) {
    if (!stream) return;
    // If this is the last share, the core goes with it, and takes the stream along.
    const std::shared_ptr<Core> core =
        std::move(stream->is_local() ? static_cast<LocalStream*>(stream)->core : static_cast<Core*>(stream)->self);
    if (stream->is_local()) core->pool.give_back(*static_cast<LocalStream*>(stream));
}

}  // namespace sluice::detail
