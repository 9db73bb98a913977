// A recorder's stream, and its commit to the tracker.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core.hpp"
#include "list.hpp"

namespace sluice::detail {

inline constexpr Refusal removed_before_commit{
    Result::invalid_id, "it was removed after its use was recorded. Record again without it, or remove it later."};

// Whether the tracker's current queue can run all of `scope`.
inline bool queue_can_run(const Stream& tracker, Scope scope) {
    const VkQueueFlags flags = tracker.queue_flags();
    return flags == queue_kind::all ||
           (!(scope.stages & ~stages_of_queue(flags)) && !(scope.access & ~access_of_stages(scope.stages, flags)));
}

class Recording : public Spare {
public:
    // The queue is `nobody` if it isn't known yet, and outside the tracker's if its id was wrong.
    Recording(Core& core, QueueIndex queue, VkQueueFlags flags)
        : stream(core.context, true), tracker_(core.stream), queue_(queue) {
        stream.checks_queue_later = queue == nobody;
        stream.set_queue_flags(flags);
    }

    Stream stream;
    BarrierList entry;

    Stream& tracker() const { return tracker_; }

    // Works out what the commit asks of the tracker. Nothing changes, except that the tracker's step may be open.
    // With `shared`, the result is `conflict`, and no message, if an earlier recorder's entry is in the way.
    Result prepare(bool shared) {
        const Call call{"commit a recorder"};
        if (is_outside(queue_)) return fail(refusal::unknown_queue, call);
        if (const Refusal refusal = stream.unfinished()) return fail(refusal, call);
        if (queue_ != nobody && queue_ != tracker_.engine.queue)
            return fail(
                {Result::wrong_queue, "it was recorded for another queue. Call Tracker::begin() with that one."}, call);
        if (const RawId lost = stream.lost()) return fail(removed_before_commit, {"commit a use of", &lost});

        forget_stale_translations();
        entries_.clear();
        needed_ = stream.recorded_scope;
        for (const Slot* local : stream.met()) {
            if (is_settled(*local)) continue;
            if (const Result result = prepare(*local, shared); result != Result::ok) return result;
        }
        return queue_ != nobody || queue_can_run(tracker_, needed_) ? Result::ok
                                                                    : fail(refusal::queue_lacks_stages, call);
    }

    void declare() {
        for (const Entry& each : entries_) {
            tracker_.engine.ledger.unsettle(*each.use.slot, tracker_.engine.machine);
            tracker_.engine.ledger.declare(*each.use.slot, each.use.box, each.use.demand, tracker_.engine.machine);
        }
    }

    // Call it once the tracker has met the entries.
    void leave_final_states() {
        Engine& engine = tracker_.engine;
        forget_stale_translations();
        for (const Entry& each : entries_) {
            if (!each.closed_in) continue;
            Translation& translation = translations_[each.closed_in];
            engine.overwrite(*each.use.slot, each.use.box, [&](StateId before) {
                if (translation.before != before || translation.queue != engine.queue) {
                    translation.after = engine.machine.intern(
                        adopt(stream.engine.machine.state(each.closed_in), engine.machine.state(before), engine.queue));
                    translation.before = before;
                    translation.queue = engine.queue;
                }
                return translation.after;
            });
        }
        stream.end_recording();
    }

private:
    struct Entry {
        Use use;
        StateId closed_in;  // The local state that the range ends in, or 0 if its entry says it all.
    };

    // A local state in the tracker's numbers.
    struct Translation {
        Scope scope;
        DemandId entry = 0;
        bool closed = false;
        bool on_host = false;
        // The latest result of `adopt`.
        QueueIndex queue = nobody;
        StateId before = 0, after = 0;
    };

    Result fail(const Refusal& refusal, const Call& call) const { return stream.context.fail(refusal, call); }

    void forget_stale_translations() {
        if (std::exchange(local_generation_, stream.engine.machine.generation()) != local_generation_)
            translations_.clear();
        if (std::exchange(tracker_generation_, tracker_.engine.machine.generation()) != tracker_generation_)
            for (Translation& translation : translations_) translation.queue = nobody;
    }

    SLUICE_DETAIL_HOT const Translation& translate(StateId local) {
        return local < translations_.size() && translations_[local].entry ? translations_[local]
                                                                          : translate_anew(local);
    }

    SLUICE_DETAIL_COLD const Translation& translate_anew(StateId local) {
        if (local >= translations_.size()) translations_.resize(std::size_t{local} + 1);
        const State& state = stream.engine.machine.state(local);
        if (!state.entry) return translations_[local];
        const Demand& demand = stream.engine.machine.demand(state.entry);
        return translations_[local] = {demand.scope, tracker_.engine.machine.intern(demand),
                                       state.phase == State::Phase::closed, demand.on_host()};
    }

    // Whether the recorder only reads the resource, in a way that the tracker knows to change nothing.
    SLUICE_DETAIL_HOT bool is_settled(const Slot& local) {
        Slot* slot = tracker_.engine.ledger.find(local.id);
        return slot && slot->settled && !local.runs && tracker_.try_settled(*slot, translate(local.cell.state).entry);
    }

    SLUICE_DETAIL_APART Result prepare(const Slot& local, bool shared) {
        Slot* slot = tracker_.engine.ledger.find(local.id);
        Result result = Result::ok;
        Ledger::all_of(local, local.shape.whole(), [&](const Cell& cell, RunKey begin, RunKey end) {
            const Translation& translation = translate(cell.state);
            if (!translation.entry) return true;
            if (!slot) {
                result = fail(removed_before_commit, {"commit a use of", &local.id});
                return false;
            }
            needed_ |= translation.scope;

            const bool checks = shared || slot->guarded || tracker_.is_careful() || translation.on_host;
            for_each_box(local, begin, end, [&](const Box& box) {
                const Use use{slot, box, translation.entry};
                if (checks && result == Result::ok) result = admit(use, translation.closed);
                entries_.push_back({use, translation.closed ? cell.state : 0});
            });
            return result == Result::ok;
        });
        return result;
    }

    SLUICE_DETAIL_APART Result admit(const Use& use, bool closed) {
        Engine& engine = tracker_.engine;
        engine.ledger.unsettle(*use.slot, engine.machine);
        const bool fits = Ledger::all_of(*use.slot, use.box, [&](const Cell& cell, RunKey, RunKey) {
            const Demand& earlier = engine.machine.demand(cell.pending);
            const Demand& demand = engine.machine.demand(use.demand);
            return !cell.pending || (!closed && !earlier.sealed && earlier.shares_barrier_with(demand) &&
                                     earlier.on_host() == demand.on_host());
        });
        return fits ? tracker_.admit(use, {"commit a use of", &use.slot->id}) : Result::conflict;
    }

    Stream& tracker_;
    QueueIndex queue_;
    List<Entry> entries_;
    List<Translation> translations_;  // By local state.
    Scope needed_;
    std::uint32_t local_generation_ = 0, tracker_generation_ = 0;
};

// Commits recorders behind one entry, for as long as they don't conflict. `at(n)` gives the n-th.
template <class At>
Batch commit(std::size_t& count, At at) {
    Recording& first = at(0);
    Stream& tracker = first.tracker();
    Context& context = tracker.context;
    const Lock lock{context.mutex};
    const std::size_t offered = std::exchange(count, 0);
    if (const Refusal refusal = tracker.unfinished()) return refused(context.fail(refusal, {"commit to the tracker"}));

    // A recorder that can't be committed at all refuses the whole call.
    Result result = Result::ok;
    for (std::size_t n = 0; n < offered && result == Result::ok; ++n) {
        result =
            &at(n).tracker() == &tracker
                ? at(n).prepare(false)
                : context.fail({Result::invalid_id, "the recorders belong to different trackers. Commit them apart."},
                               {"share an entry"});
        if (offered > 1 || result != Result::ok) tracker.engine.ledger.end_step();
    }
    if (result != Result::ok) return refused(result);

    for (; count < offered && (offered == 1 || at(count).prepare(count > 0) == Result::ok); ++count)
        at(count).declare();
    first.entry.clear();
    tracker.resolve(first.entry);
    const Batch entry = first.entry.view();
    for (std::size_t n = 0; n < count; ++n) {
        at(n).leave_final_states();
        if (context.observer) context.observer->committed(tracker, at(n).stream, entry, n == 0);
    }
    return entry;
}

}  // namespace sluice::detail
