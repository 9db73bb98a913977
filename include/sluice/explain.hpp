// Why each barrier is there, what it likely costs, and what could be done better.
#pragma once

#include <sluice/sluice.hpp>
#ifdef SLUICE_DETAIL_CPP20

#include <cstddef>
#include <memory>

#include "amd_cost.hpp"
#include "detail/explain/listener.hpp"
#include "frame.hpp"
#include "frame_text.hpp"

namespace sluice {

/// Follows a tracker, with its recorders, plans and queues, for as long as it lives. It changes no barrier, but slows
/// every call. Make it and destroy it between steps, while no recorder or plan is recording. It must not outlive the
/// tracker.
class Explainer {
public:
    /// A frame keeps steps until it holds `limit` steps, uses, barriers and reasons, and only counts the rest.
    /// A tracker has one explainer at a time: a second is refused, and its frames are empty.
    explicit Explainer(Tracker& tracker, std::size_t limit = 250'000) {
        auto* core = static_cast<detail::Core*>(detail::Internals::stream(tracker));
        if (!core) {
            result_ = detail::refuse_moved_from();
            return;
        }
        const detail::Refusal refusal =
            core->context.observer
                ? detail::Refusal{Result::conflict, "it has an explainer already. Destroy that one first."}
                : core->unfinished();
        if (refusal)
            result_ = core->context.fail(refusal, {"explain the tracker"});
        else
            listener_ = std::make_unique<detail::explain::Listener>(*core, limit);
    }

    Result result() const { return result_; }

    /// Returns what was flushed, committed and submitted since the last call, and starts the next frame.
    Frame end_frame() { return listener_ ? listener_->end_frame() : Frame{}; }

private:
    std::unique_ptr<detail::explain::Listener> listener_;
    Result result_ = Result::ok;
};

}  // namespace sluice

#endif
