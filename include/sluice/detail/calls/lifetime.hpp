// Making and destroying the insides of trackers, recorders and plans.
#pragma once

#include <memory>
#include <utility>

#include "../plan/planner.hpp"
#include "../recorder/commit.hpp"
#include "../tracker/core.hpp"

namespace sluice::detail {

inline Stream* make_tracker(Config& config) {
    const auto core = std::make_shared<Core>(std::make_unique<Context>(std::move(config)));
    core->self = core;
    return core.get();
}

inline Stream* start(PooledStream& stream, std::shared_ptr<Core> core) {
    stream.core = std::move(core);
    stream.restart();
    return &stream;
}

// The queue is null if the recorder isn't told one.
inline Stream* make_recorder(Core& core, const Queue* queue) {
    QueueIndex index = queue ? core.context.queues.index_of(*queue) : nobody;
    if (queue && index >= limits::queues) index = external_owner;
    return start(take_recorder(core, index), core.self);
}

inline Stream* make_plan(Stream& target, PlanOptions options) {
    const std::shared_ptr<Core>& core =
        target.is_local() ? static_cast<PooledStream&>(target).core : static_cast<Core&>(target).self;
    PooledStream& planner =
        core->pool.take<Planner>([](Stream& idle) { return idle.kind == Stream::Kind::plan; }, target.context);
    static_cast<Planner&>(planner).bind(target, options);
    return start(planner, core);
}

inline void destroy(Stream* stream) {
    if (!stream) return;
    // If this is the last share, the core goes with it, and takes the stream along.
    const std::shared_ptr<Core> core =
        std::move(stream->is_local() ? static_cast<PooledStream*>(stream)->core : static_cast<Core*>(stream)->self);
    if (!stream->is_local()) return;
    // An idle stream keeps nothing of the caller's, whose module may be unloaded.
    stream->restart();
    core->pool.give_back(*static_cast<PooledStream*>(stream));
}

}  // namespace sluice::detail
