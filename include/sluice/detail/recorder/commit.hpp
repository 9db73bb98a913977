#pragma once

#include <cstddef>
#include <mutex>
#include <span>

#include "../../api/recorder.hpp"
#include "../stream/flush.hpp"
#include "recording.hpp"

namespace sluice::detail {

// Commits recorders behind one entry, for as long as they don't conflict.
inline SharedEntry commit_recorders(Recording& first, std::span<Recorder* const> recorders) {
    Core& tracker = first.tracker;
    Context& context = tracker.context;
    const auto at = [&](std::size_t n) { return static_cast<Recording*>(Internals::stream(*recorders[n])); };
    const std::lock_guard lock{context.mutex};
    if (const Refusal refusal = tracker.unfinished())
        return {refused(context.fail(refusal, {"commit to the tracker"}))};

    // A recorder that can't be committed at all refuses the whole call.
    const std::size_t offered = recorders.size();
    for (std::size_t n = 0; n < offered; ++n) {
        const Result result =
            at(n) && &at(n)->tracker == &tracker
                ? at(n)->prepare_entry(false)
                : context.fail(
                      {Result::invalid_id,
                       "the recorders belong to different trackers, or one was moved from. Commit them apart."},
                      {"share an entry"});
        if (offered > 1 || result != Result::ok) tracker.engine.ledger.end_step();
        if (result != Result::ok) return {refused(result)};
    }

    std::size_t count = 0;
    for (; count < offered && (offered == 1 || at(count)->prepare_entry(count > 0) == Result::ok); ++count)
        at(count)->declare_entry();
    first.entry.clear();
    resolve(tracker, first.entry);
    const Batch entry = first.entry.view();
    for (std::size_t n = 0; n < count; ++n) {
        at(n)->leave_final_states();
        if (context.observer) context.observer->committed(*at(n), entry, n == 0);
    }
    return {entry, count};
}

}  // namespace sluice::detail
