// The calls that commit recorders: one or several to the tracker, or one into another.
#pragma once

#include <cstddef>
#include <memory>
#include <mutex>
#include <span>

#include "../../api/recorder.hpp"
#include "committer.hpp"

namespace sluice::detail {

// An idle recorder for that queue, or a new one.
inline Committer& take_recorder(Core& core, QueueIndex queue) {
    return static_cast<Committer&>(core.pool.take<Committer>(
        [&](Stream& idle) {
            return idle.kind == Stream::Kind::recorder && static_cast<Recording&>(idle).queue == queue;
        },
        core.context, queue));
}

// Several recorders that share an entry are first committed into one, for as long as that takes no barrier. Their first
// uses then make up its entry.
class SharedCommit {
public:
    SharedCommit(Core& tracker, std::span<Recorder* const> recorders)
        : tracker_(tracker),
          recorders_(recorders),
          joined_(take_recorder(tracker, tracker.context.queues.empty() ? nobody : tracker.engine.queue)) {}
    SharedCommit(const SharedCommit&) = delete;
    SharedCommit& operator=(const SharedCommit&) = delete;
    ~SharedCommit() { tracker_.pool.give_back(joined_); }

    // Commits as many as it can, and at least all parts of the first one's pass.
    Failure run(std::size_t& count) {
        std::size_t least = 1;
        while (least < recorders_.size() && is_in_pass(least)) ++least;
        Failure failure = join(recorders_.size(), count);
        if (count < least) return failure;
        if (failure && is_in_pass(count)) {
            // That pass needs a barrier before its first part, so it starts the next entry.
            std::size_t before_pass = count;
            while (is_in_pass(before_pass)) --before_pass;
            join(before_pass, count);
        }
        failure = joined_.add_to(tracker_, Allowed::any);
        if (failure && count > least) {
            // A later one may need the tracker as the earlier ones leave it.
            join(least, count);
            failure = joined_.add_to(tracker_, Allowed::any);
        }
        if (!failure) at(0).entry.assign(joined_.entry.view());
        return failure;
    }

private:
    Committer& at(std::size_t n) const { return static_cast<Committer&>(*Internals::stream(*recorders_[n])); }

    // Whether the first `count` leave a pass suspended.
    bool is_in_pass(std::size_t count) const {
        while (count && !at(count - 1).has_pass) --count;
        return count && at(count - 1).modes.has(Modes::suspended);
    }

    Failure join(std::size_t most, std::size_t& count) {
        joined_.restart();
        joined_.modes.set(Modes::observed, false);
        for (count = 0; count < most; ++count) {
            if (const Failure failure = at(count).add_to(joined_, Allowed::none)) return failure;
            for (const Claim& claim : at(count).copies.claims) joined_.copies.claims.push_back(claim);
        }
        return {};
    }

    Core& tracker_;
    std::span<Recorder* const> recorders_;
    Committer& joined_;
};

// What refuses a commit of all these recorders, however many of them would share the entry.
inline Failure check_recorders(Core& tracker, std::span<Recorder* const> recorders) {
    for (const Recorder* each : recorders) {
        auto* recording = static_cast<Committer*>(Internals::stream(*each));
        if (!recording || &recording->context != &tracker.context)
            return {{Result::invalid_id,
                     "the recorders belong to different trackers, or one was moved from. Commit them apart."}};
        if (const Failure failure = recording->check_against(tracker)) return failure;
        if (recorders.size() == 1) break;
        for (const Slot* slot : recording->used.all())
            if (!tracker.context.registry.holds(slot->id)) return {removed_before_commit, slot->id};
    }
    return {};
}

inline void end_commit(Committer& recording, Stream& target) {
    recording.end_recording();
    if (target.is_local())
        recording.copies.pass_to(static_cast<Recording&>(target).copies);
    else
        recording.copies.commit(static_cast<Core&>(target).submissions.ticket());
}

inline SharedEntry commit_recorders(Committer& first, std::span<Recorder* const> recorders) {
    Core& tracker = *first.core;
    const std::lock_guard lock{tracker.context.commit_mutex};
    tracker.catch_up();
    if (const Refusal refusal = tracker.not_ready_for_commit())
        return {refused(tracker.context.fail(refusal, {"commit to the tracker"}))};

    std::size_t count = 1;
    Failure failure = check_recorders(tracker, recorders);
    if (!failure)
        failure =
            recorders.size() == 1 ? first.add_to(tracker, Allowed::any) : SharedCommit{tracker, recorders}.run(count);
    if (failure) return {refused(first.fail(failure, "commit a recorder"))};

    const Batch entry = first.entry.view();
    for (std::size_t n = 0; n < count; ++n) {
        auto& recording = static_cast<Committer&>(*Internals::stream(*recorders[n]));
        end_commit(recording, tracker);
        if (Observer* observer = tracker.observer()) observer->committed(tracker, recording, entry, n == 0);
    }
    return {entry, count};
}

inline Batch commit_into(Committer& secondary, Stream* primary) {
    const char* const action = "commit a secondary";
    if (!primary || &primary->context != &secondary.context || primary == &secondary)
        return refused(secondary.context.fail(
            {Result::invalid_id, "the primary is the same recorder, another tracker's, or moved from. Name another."},
            {action}));
    std::unique_lock lock{primary->context.commit_mutex, std::defer_lock};
    if (!primary->is_local()) lock.lock();
    primary->catch_up();

    Failure failure = primary->is_step_open() ? Failure{refusal::open_step} : secondary.check_against(*primary);
    if (!failure)
        failure = secondary.add_to(*primary, primary->modes.has(Modes::in_pass) ? Allowed::local_read : Allowed::any);
    if (failure) return refused(secondary.fail(failure, action));

    end_commit(secondary, *primary);
    Batch entry = secondary.entry.view();
    if (!entry.empty()) entry.flags = primary->held.barrier_flags();
    if (Observer* observer = primary->observer()) observer->committed(*primary, secondary, entry, true);
    return entry;
}

}  // namespace sluice::detail
