#pragma once

#include <cstddef>
#include <span>

#include "tracker.hpp"

namespace sluice {

/// The result of committing several recorders at once.
struct SharedEntry {
    /// Record it before the first of the command buffers. It is the first recorder's view.
    Batch entry = {};
    /// How many of the recorders were committed.
    std::size_t count = 0;
};

/// Records one command buffer, on any thread and in any order. It changes nothing in the tracker until it is committed.
class Recorder : public Steps {
public:
    explicit Recorder(Tracker& tracker) : Recorder(nullptr, tracker) {}

    /// For one queue. Usages that it can't run are refused at once, and not only by the commit.
    Recorder(Tracker& tracker, Queue queue) : Recorder(&queue, tracker) {}

    /// Adds the command buffer to the tracker's open submission, and returns the barriers that must come just before
    /// it. Commit it again each time that it is submitted. The next use or flush starts a new recording.
    [[nodiscard]] Batch commit() {
        Recorder* const self = this;
        return calls_->commit_recorders(stream_, {&self, 1}).entry;
    }

    /// The same for a secondary command buffer, as one of the calls of `primary`: a recorder, or the tracker. Record
    /// the batch there just before vkCmdExecuteCommands. Inside a pass, it is refused if it needs a barrier.
    [[nodiscard]] Batch commit(Steps& primary) { return calls_->commit_into(stream_, primary.stream_); }

    /// Drops the recording and keeps the memory.
    void reset() { calls_->reset(stream_); }

private:
    Recorder(const Queue* queue, Tracker& tracker)
        : Steps(*tracker.calls_, tracker.calls_->make_recorder(tracker.stream_, queue)) {}
};

/// Commits the first recorder, and those after it up to the first that needs a barrier against an earlier one. Call it
/// again with the rest. The parts of a suspended pass stay together, and the entry serves them all. If a recorder has
/// an open step or uses a removed resource, none is committed.
[[nodiscard]] inline SharedEntry commit(std::span<Recorder* const> recorders) {
    if (recorders.empty()) return {};
    const Recorder& first = *recorders.front();
    return detail::Internals::calls(first).commit_recorders(detail::Internals::stream(first), recorders);
}

}  // namespace sluice
