#pragma once

#include <cstddef>
#include <span>

#include "detail/recording.hpp"
#include "tracker.hpp"

namespace sluice {

class Recorder;

/// The result of committing several recorders at once.
struct SharedEntry {
    /// Record it before the first of the command buffers. It is the first recorder's view.
    Batch entry = {};
    /// How many of the recorders were committed.
    std::size_t count = 0;
};

/// Commits the first recorder, and those after it up to the first that needs a barrier against an earlier one. Call it
/// again with the rest. If any of them can't be committed at all, none is.
inline SharedEntry commit(std::span<Recorder* const> recorders);

/// Records one command buffer, on any thread and in any order. It takes no lock, and changes nothing in the tracker
/// until it is committed. `use`, `flush` and `assume` are in steps.hpp.
class Recorder : public detail::Steps {
public:
    explicit Recorder(Tracker& tracker) : Recorder(*tracker.core_, {detail::nobody, detail::queue_kind::all}) {}

    /// For one queue. Usages that it can't run are refused at once, and not only by the commit.
    Recorder(Tracker& tracker, Queue queue) : Recorder(*tracker.core_, binding_to(*tracker.core_, queue)) {}

    /// Adds the command buffer to the tracker's open submission, and returns the barriers that must come just before
    /// it. Commit it again each time that it is submitted. The next use or flush starts a new recording.
    Batch commit() {
        Recorder* const self = this;
        return sluice::commit({&self, 1}).entry;
    }

    /// Drops the recording and keeps the memory.
    void reset() { recording_->stream.restart(); }

private:
    friend class Plan;
    friend SharedEntry commit(std::span<Recorder* const> recorders);

    struct Binding {
        detail::QueueIndex queue;
        VkQueueFlags flags;
    };

    static Binding binding_to(detail::Core& core, Queue queue) {
        const detail::Lock lock{core.context.mutex};
        const detail::QueueIndex index = core.submissions.index_of_queue(queue);
        if (index >= limits::queues) return {detail::external_owner, detail::queue_kind::all};
        return {index, core.stream.engine.timelines->info(index).flags};
    }

    Recorder(detail::Core& core, Binding binding)
        : recording_(core, detail::Spare::first_recorder + binding.queue, [&] {
              return new detail::Recording{core, binding.queue, binding.flags};
          }) {
        detail::Internals::bind(*this, recording_->stream);
        reset();
    }

    detail::Lease<detail::Recording> recording_;
};

inline SharedEntry commit(std::span<Recorder* const> recorders) {
    SharedEntry shared{{}, recorders.size()};
    if (!recorders.empty())
        shared.entry = detail::commit(shared.count,
                                      [&](std::size_t n) -> detail::Recording& { return *recorders[n]->recording_; });
    return shared;
}

}  // namespace sluice
