// The inside of a recorder, and what its commit asks of the tracker.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>

#include "../base/list.hpp"
#include "../tracker/core.hpp"

namespace sluice::detail {

inline constexpr Refusal removed_before_commit{
    Result::invalid_id, "it was removed after its use was recorded. Record again without it, or remove it later."};

// Whether the tracker's current queue can run all of `scope`.
inline bool queue_can_run(const Stream& tracker, Scope scope) {
    const VkQueueFlags flags = tracker.queue_flags();
    return flags == queue_kind::all ||
           (!(scope.stages & ~stages_of_queue(flags)) && !(scope.access & ~access_of_stages(scope.stages, flags)));
}

class Recording final : public LocalStream {
public:
    Recording(Core& its_tracker, QueueIndex its_queue, VkQueueFlags flags)
        : LocalStream(its_tracker.context, Kind::recorder), tracker(its_tracker), queue(its_queue) {
        checks_queue_later = queue == nobody;
        demands.set_queue(flags);
    }

    Core& tracker;
    const QueueIndex queue;  // `nobody` if it isn't known yet, and outside the tracker's if its id was wrong.
    BarrierList entry;

    // Works out what the commit asks of the tracker. Nothing changes, except that the tracker's step may be open.
    // With `shared`, the result is `conflict`, and no message, if an earlier recorder's entry is in the way.
    Result prepare_entry(bool shared) {
        const Call call{"commit a recorder"};
        if (is_outside(queue)) return context.fail(refusal::unknown_queue, call);
        if (const Refusal refusal = unfinished()) return context.fail(refusal, call);
        if (queue != nobody && queue != tracker.engine.queue)
            return context.fail(
                {Result::wrong_queue, "it was recorded for another queue. Call Tracker::begin() with that one."}, call);
        if (const ResourceId removed = used.removed())
            return context.fail(removed_before_commit, {"commit a use of", &removed});

        forget_stale_translations();
        first_uses_.clear();
        needed_ = recorded_scope;
        for (const Slot* local : used.all()) {
            if (is_settled(*local)) continue;
            if (const Result result = prepare_resource(*local, shared); result != Result::ok) return result;
        }
        return queue != nobody || queue_can_run(tracker, needed_) ? Result::ok
                                                                  : context.fail(refusal::queue_lacks_stages, call);
    }

    void declare_entry() {
        for (const FirstUse& each : first_uses_)
            tracker.engine.ledger.declare(*each.use.slot, each.use.box, each.use.demand);
    }

    // Call it once the tracker has met the entries.
    void leave_final_states() {
        Engine& target = tracker.engine;
        forget_stale_translations();
        for (const FirstUse& each : first_uses_) {
            if (!each.closed_in) continue;
            Translation& translation = translations_[each.closed_in];
            target.overwrite(*each.use.slot, each.use.box, [&](StateId before) {
                if (translation.before != before || translation.queue != target.queue) {
                    translation.after = target.rules.intern(
                        adopt(engine.rules.state(each.closed_in), target.rules.state(before), target.queue));
                    translation.before = before;
                    translation.queue = target.queue;
                }
                return translation.after;
            });
        }
        end_recording();
    }

private:
    struct FirstUse {
        CheckedUse use;
        StateId closed_in;  // The local state that the range ends in, or 0 if its entry says it all.
    };

    // A local state in the tracker's numbers.
    struct Translation {
        Scope scope;
        DemandId entry{};
        bool closed = false;
        bool on_host = false;
        // The latest result of `adopt`.
        QueueIndex queue = nobody;
        StateId before{}, after{};
    };

    void forget_stale_translations() {
        if (std::exchange(local_generation_, engine.rules.generation()) != local_generation_) translations_.clear();
        if (std::exchange(tracker_generation_, tracker.engine.rules.generation()) != tracker_generation_)
            for (Translation& translation : translations_) translation.queue = nobody;
    }

    SLUICE_DETAIL_HOT const Translation& translate(StateId local) {
        return local < translations_.size() && translations_[local].entry ? translations_[local]
                                                                          : translate_anew(local);
    }

    SLUICE_DETAIL_COLD const Translation& translate_anew(StateId local) {
        if (local >= translations_.size()) translations_.resize(std::size_t{local} + 1);
        const State& state = engine.rules.state(local);
        if (!state.entry) return translations_[local];
        const Demand& demand = engine.rules.demand(state.entry);
        return translations_[local] = {demand.scope, tracker.engine.rules.intern(demand),
                                       state.phase == State::Phase::closed, demand.on_host()};
    }

    // Whether the recorder only reads the resource, in a way that the tracker knows to change nothing.
    SLUICE_DETAIL_HOT bool is_settled(const Slot& local) {
        Slot* slot = tracker.engine.ledger.find(local.id);
        return slot && slot->settled && !local.runs && slot->settled == translate(local.whole.state).entry &&
               tracker.repeat_settled(*slot);
    }

    SLUICE_DETAIL_APART Result prepare_resource(const Slot& local, bool shared) {
        Slot* slot = tracker.engine.ledger.find(local.id);
        Result result = Result::ok;
        local.all_of(local.shape.whole(), [&](const Cell& cell, RunKey begin, RunKey end) {
            const Translation& translation = translate(cell.state);
            if (!translation.entry) return true;
            if (!slot) {
                result = context.fail(removed_before_commit, {"commit a use of", &local.id});
                return false;
            }
            needed_ |= translation.scope;

            const bool checks =
                shared || slot->needs_full_check() || tracker.modes.fast_path_off() || translation.on_host;
            local.keys().for_each_box(begin, end, [&](const Box& box) {
                const CheckedUse use{slot, box, translation.entry};
                if (checks && result == Result::ok) result = admit_first_use(use, translation.closed);
                first_uses_.push_back({use, translation.closed ? cell.state : StateId{}});
            });
            return result == Result::ok;
        });
        return result;
    }

    SLUICE_DETAIL_APART Result admit_first_use(const CheckedUse& use, bool closed) {
        const Engine& target = tracker.engine;
        const bool fits = target.ledger.all_in_step(*use.slot, use.box, [&](DemandId pending, const Cell&) {
            const Demand& earlier = target.rules.demand(pending);
            const Demand& demand = target.rules.demand(use.demand);
            return !pending || (!closed && !earlier.chains_earlier_readers && earlier.shares_barrier_with(demand) &&
                                earlier.on_host() == demand.on_host());
        });
        return fits ? admit(tracker, use, {"commit a use of", &use.slot->id}) : Result::conflict;
    }

    List<FirstUse> first_uses_;
    List<Translation> translations_;  // By local state.
    Scope needed_;
    std::uint32_t local_generation_ = 0, tracker_generation_ = 0;
};

}  // namespace sluice::detail
