// Adds a recorder's command buffer to its target: the tracker, or the recorder of a primary command buffer.
//
// The entries are one step of the target, and the ranges that the recorder closed then get their final states.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "../stream/flush.hpp"
#include "recording.hpp"
#include "set_commit.hpp"

namespace sluice::detail {

class Committer final : public Recording {
public:
    using Recording::Recording;

    BarrierList entry{context.registry.tag()};

    // What stands in the way of a commit to this target, whatever state that is in.
    Failure check_against(const Stream& target) {
        if (is_outside(queue)) return {refusal::unknown_queue};
        if (const Refusal refusal = not_ready_for_commit()) return {refusal};
        if (!needs.agrees_with(needs_of(target)))
            return {{Result::wrong_queue,
                     "it was recorded for another queue, or has a release from another family. Call Tracker::begin() "
                     "with the right queue, and name that when you make the recorder."}};
        return check_recording();
    }

    // If it fails, no state has changed. `allowed` says which barriers the entry may have.
    Failure add_to(Stream& target, Allowed allowed) {
        if ((starts_resumed || target.is_suspended()) && allowed == Allowed::any) allowed = Allowed::none;
        if (const Refusal refusal = check_passes(target)) return {refusal};
        target.start_recording();
        if (std::exchange(target_, &target) != &target) translations_.clear();
        Recording* const primary = target.is_local() ? static_cast<Recording*>(&target) : nullptr;
        const QueueNeeds primary_needed = primary ? primary->needs : QueueNeeds{};
        if (primary) primary->require(needs);

        if (const Failure failure = declare_entries(allowed)) {
            target.engine.ledger.drain([](Slot&, const Box&, DemandId) {});
            if (primary) primary->needs = primary_needed;
            return failure;
        }
        if (starts_resumed && !target.is_rendering()) target.resume_unseen_pass();
        for (const Alias& alias : aliases)
            target.hand_over(*target.engine.ledger.find(alias.from), *target.engine.ledger.find(alias.to), nullptr);
        const std::uint64_t step = target.engine.ledger.step();
        entry.clear();
        resolve(target, entry);
        if (!sets.empty()) set_commit_.finish(target, step);
        leave_final_states();
        return {};
    }

private:
    struct FirstUse {
        CheckedUse use;
        StateId closed_in;  // The local state that the range ends in, or 0 if its entry says it all.
    };

    // A local state in the target's numbers.
    struct Translation {
        Scope scope;
        DemandId entry{};
        bool closed = false;
        bool needs_full_check = false;  // Its entry may be refused, or it may leave a state that refuses uses.
        // The latest result of `adopt`.
        QueueIndex queue = nobody;
        StateId before{}, after{};
    };

    static QueueNeeds needs_of(const Stream& target) {
        if (target.modes.has(Modes::committed)) return {static_cast<const Recording&>(target).queue};
        if (target.is_local()) return static_cast<const Recording&>(target).needs;
        return {target.engine.queue, target.context.queues.family(target.engine.queue)};
    }

    Refusal check_passes(const Stream& target) const {
        if (target.is_suspended() && !starts_resumed && (has_pass || has_barriers)) return refusal::suspended;
        if (target.modes.has(Modes::in_pass) && (has_barriers || !aliases.empty()))
            return {Result::inside_rendering,
                    "it has a barrier or an alias, and the primary is inside a pass. Declare what needs one before the "
                    "pass. For local reads or Config::serialize, start the secondary as a resumed pass."};
        return {};
    }

    Failure declare_entries(Allowed allowed) {
        forget_stale_translations();
        first_uses_.clear();
        needed_ = recorded_scope;
        for (const Alias& alias : aliases)
            if (const Failure failure = check_alias(alias, allowed)) return failure;
        for (const Slot* local : used.all()) {
            if (repeats_settled(*local)) continue;
            if (const Failure failure = declare_resource(*local, allowed)) return failure;
        }
        const VkQueueFlags flags = target_->queue_flags();
        if (queue == nobody && flags != queue_kind::all &&
            ((needed_.stages & ~stages_of_queue(flags)) || (needed_.access & ~access_of_stages(needed_.stages, flags))))
            return {refusal::queue_lacks_stages};
        return sets.empty() ? Failure{} : set_commit_.declare(*target_, [&](ResourceId) { return allowed; });
    }

    Failure check_alias(const Alias& alias, Allowed allowed) {
        Stream& target = *target_;
        Slot *from = target.slot_of(alias.from), *to = target.slot_of(alias.to);
        if (!from || !to) return {removed_before_commit, from ? alias.to : alias.from};
        for (Slot* slot : {from, to}) {
            const CheckedUse use{slot, slot->shape.whole(), target.engine.operation(Demand::Kind::hand_over)};
            if (const Refusal refusal = find_refusal(target, use, Allowed::any)) return {refusal, slot->id};
        }
        const bool needs_barrier = !target.is_local() || !static_cast<Recording&>(target).defers(*from, *to);
        return needs_barrier && allowed != Allowed::any ? Failure{refusal::barrier_in_suspension, alias.to} : Failure{};
    }

    // Whether the recorder only reads the resource, in a way that the target knows to change nothing.
    SLUICE_DETAIL_HOT bool repeats_settled(const Slot& local) {
        Slot* slot = target_->engine.ledger.find(local.id);
        return slot && slot->settled && !local.runs && slot->settled == translate(local.whole.state).entry &&
               target_->repeat_settled(*slot);
    }

    SLUICE_DETAIL_APART Failure declare_resource(const Slot& local, Allowed allowed) {
        Stream& target = *target_;
        Slot* slot = nullptr;
        Refusal refusal;
        local.all_of(local.shape.whole(), [&](const Cell& cell, RunKey begin, RunKey end) {
            const Translation translation = translate(cell.state);
            if (!translation.entry) return true;
            if (!slot) slot = target.slot_of(local.id);
            if (!slot) return !(refusal = removed_before_commit);
            needed_ |= translation.scope;
            if (translation.needs_full_check) slot->require_full_check();

            const bool checks = allowed != Allowed::any || slot->needs_full_check() || target.modes.fast_path_off();
            local.keys().for_each_box(begin, end, [&](const Box& box) {
                CheckedUse use{slot, box, translation.entry};
                if (checks && !refusal) refusal = widen_if_zeroed(target.engine, use);
                if (checks && !refusal) refusal = check_first_use(use, allowed);
                if (refusal) return;
                target.engine.ledger.declare(*slot, use.box, use.demand);
                if (translation.closed) first_uses_.push_back({{slot, box}, cell.state});
            });
            return !refusal;
        });
        return {refusal, local.id};
    }

    SLUICE_DETAIL_APART Refusal check_first_use(const CheckedUse& use, Allowed allowed) const {
        // The commit gives it new memory first, and with that a state that refuses nothing.
        const auto gets_memory = [&](const Alias& alias) { return alias.to == use.slot->id; };
        const Refusal refusal = find_refusal(*target_, use, allowed);
        return refusal && std::any_of(aliases.begin(), aliases.end(), gets_memory) ? Refusal{} : refusal;
    }

    void leave_final_states() {
        Stream& target = *target_;
        Engine& theirs = target.engine;
        const bool is_inside_pass = target.modes.has(Modes::in_pass);
        if (target.modes.has(Modes::suspended) && has_pass) target.held.end_pass();
        forget_stale_translations();
        for (const FirstUse& each : first_uses_) {
            Translation& translation = translations_[each.closed_in];
            theirs.overwrite(*each.use.slot, each.use.box, [&](StateId before) {
                if (translation.before != before || translation.queue != theirs.queue) {
                    State local = engine.rules.state(each.closed_in);
                    if (local.hold == State::Hold::attached) local.hold = State::Hold::none;
                    translation.after = theirs.rules.intern(adopt(local, theirs.rules.state(before), theirs.queue));
                    translation.before = before;
                    translation.queue = theirs.queue;
                }
                return translation.after;
            });
        }
        for (const Ownership::Early& release : engine.ownership.early())
            if (release.region.slot)
                theirs.ownership.add_early(*theirs.ledger.find(release.region.id), release.region.box, release.acquire);
        if (modes.has(Modes::suspended) && !is_inside_pass) pass_on_suspension(*this, target);
        target.recorded_scope |= recorded_scope;
        target.has_barriers |= has_barriers;
        target.has_pass |= has_pass;
    }

    void forget_stale_translations() {
        if (std::exchange(local_generation_, engine.rules.generation()) != local_generation_) translations_.clear();
        if (std::exchange(target_generation_, target_->engine.rules.generation()) != target_generation_)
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
        const bool is_usual = demand.kind == Demand::Kind::use || demand.kind == Demand::Kind::assume;
        return translations_[local] = {demand.scope, target_->engine.rules.intern(demand),
                                       state.phase == State::Phase::closed,
                                       demand.on_host() || !is_usual || state.may_refuse()};
    }

    Stream* target_ = nullptr;
    List<FirstUse> first_uses_;       // Of the ranges that it has closed.
    List<Translation> translations_;  // By local state.
    Scope needed_;
    SetCommit set_commit_{*this};
    std::uint32_t local_generation_ = 0, target_generation_ = 0;
};

}  // namespace sluice::detail
