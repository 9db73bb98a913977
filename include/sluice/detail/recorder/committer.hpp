// Adds a recorder's command buffer to its target: the tracker, or the recorder of a primary command buffer.
//
// The entries are one step of the target, and the ranges that the recorder closed then get their final states.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "../stream/flush.hpp"
#include "quiet_commit.hpp"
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
        if (copies.are_spent())
            return {{Result::wrong_order,
                     "it has uploads or readbacks, and their staging space serves one commit. Record it again."}};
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
        if (const Refusal refusal = cuts_.find(target, {copies.claims.begin(), copies.claims.end()}, needs.family))
            return {refusal};
        if (std::exchange(target_, &target) != &target) translations_.clear();
        Recording* const primary = target.is_local() ? static_cast<Recording*>(&target) : nullptr;
        const QueueNeeds primary_needed = primary ? primary->needs : QueueNeeds{};
        if (primary) primary->require(needs);

        Failure failure = declare_entries(allowed);
        if (!failure && !cuts_.all().empty()) {
            // That was a trial. Only a tracker gets here, since a recorder's releases aren't submitted.
            target.engine.ledger.drop_step();
            static_cast<Core&>(target).submissions.take_back(cuts_);
            cuts_.clear();
            failure = declare_entries(allowed);
        }
        if (failure) {
            target.engine.ledger.drop_step();
            if (primary) primary->needs = primary_needed;
            return failure;
        }
        if (starts_resumed && !target.is_rendering()) target.resume_unseen_pass();
        for (const Alias& alias : aliases)
            target.hand_over(*target.engine.ledger.find(alias.from), *target.engine.ledger.find(alias.to), nullptr);
        entry_step_ = target.engine.ledger.step();
        repeat_reads();
        entry.clear();
        entry.keeps_exact = target.observer() != nullptr;
        resolve(target, entry);
        if (!sets.empty()) set_commit_.finish(target, entry_step_);
        leave_final_states();
        return {};
    }

private:
    struct FirstUse {
        CheckedUse use;
        StateId closed_in;  // The local state that the range ends in, or 0 if its entry says it all.
        Moment moment;      // Of its last use here.
    };

    // A resource of the recording, and its slot in the target.
    struct Pair {
        const Slot* local;
        Slot* slot;
    };

    // A local state in the target's numbers.
    struct Translation {
        Scope scope;
        DemandId entry{};
        UsageMask usages = 0;  // If the entry is a plain read, and says it all.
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
        quiet_.start(*target_);
        tables_.clear();
        tables_.reserve(used.all().size());  // The first may come frames later, once the target's reads have settled.
        credited_.clear();
        needed_ = recorded_scope;
        for (const Alias& alias : aliases)
            if (const Failure failure = check_alias(alias, allowed)) return failure;
        const bool checks_all = allowed != Allowed::any || target_->modes.fast_path_off();
        for (Slot* local : used.all()) {
            if (takes_short_cut(*local, checks_all)) continue;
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
            if (const Refusal refusal = cuts_.find_other_refusal(target, use, Allowed::any)) return {refusal, slot->id};
            target.engine.ledger.touch(*slot, use.box);
        }
        const bool needs_barrier = !target.is_local() || !static_cast<Recording&>(target).defers(*from, *to);
        return needs_barrier && allowed != Allowed::any ? Failure{refusal::barrier_in_suspension, alias.to} : Failure{};
    }

    // For a resource that is in one state here. Reads that the target knows to need nothing can't be refused, and are
    // left for `repeat_reads`. False if it takes `declare_resource`.
    SLUICE_DETAIL_HOT bool takes_short_cut(const Slot& local, bool checks_all) {
        Slot* slot = target_->engine.ledger.find(local.id);
        if (!slot || local.runs) return false;
        if (local.lag == Slot::Lag::reads) return repeats_table(local, *slot);
        const Translation& translation = translate(local.whole.state);
        if (translation.usages && quiet_.are_settled(local, *slot, translation.usages)) return true;

        if (checks_all || !translation.entry || translation.needs_full_check || slot->needs_full_check() ||
            slot->shape.traits.kept != local.shape.traits.kept || !target_->used.has(*slot) ||
            !target_->engine.ledger.declare_first(*slot, translation.entry))
            return false;
        needed_ |= translation.scope;
        if (translation.closed)
            first_uses_.push_back({{slot, slot->shape.whole(), translation.entry}, local.whole.state, no_moment()});
        return true;
    }

    SLUICE_DETAIL_APART bool repeats_table(const Slot& local, Slot& slot) {
        const UsageMask usages = engine.ledger.backlogs.of(local).quiet;
        if (local.whole.state != RuleCache::untouched || !usages || !aliases.empty()) return false;
        const QuietCommit::Way way = quiet_.way_for(local, slot, usages, true);
        if (way == QuietCommit::Way::table) tables_.push_back({&local, &slot});
        return way != QuietCommit::Way::none;
    }

    void repeat_reads() {
        quiet_.renew();
        for (const auto& [local, slot] : tables_)
            for (const ReadTable::Row& row : engine.ledger.backlogs.of(*local).reads.rows())
                quiet_.add(*slot, row.read());
    }

    SLUICE_DETAIL_LOOP Failure declare_resource(Slot& local, Allowed allowed) {
        engine.ledger.catch_up(local, local.shape.whole());
        if (!local.runs && !translate(local.whole.state).entry) return {};
        Slot* const slot = target_->slot_of(local.id);
        if (!slot) return {removed_before_commit, local.id};
        if (!local.runs)
            return {declare_entry(local, *slot, local.shape.whole(), local.whole.state, no_moment(), allowed),
                    local.id};
        return {declare_runs(local, *slot, allowed), local.id};
    }

    SLUICE_DETAIL_APART Refusal declare_runs(const Slot& local, Slot& slot, Allowed allowed) {
        const bool has_credit = local.lag != Slot::Lag::none && !engine.ledger.backlogs.of(local).credits.empty();
        if (has_credit) credited_.push_back({&local, &slot});
        Refusal refusal;
        local.all_of(local.shape.whole(), [&](const Cell& cell, RunKey begin, RunKey end) {
            if (cell.state == RuleCache::untouched) return true;
            local.keys().for_each_box(begin, end, [&](const Box& box) {
                if (!refusal)
                    refusal =
                        declare_entry(local, slot, box, cell.state, has_credit ? cell.moment : no_moment(), allowed);
            });
            return !refusal;
        });
        return refusal;
    }

    SLUICE_DETAIL_HOT Refusal declare_entry(const Slot& local, Slot& slot, const Box& box, StateId state, Moment moment,
                                            Allowed allowed) {
        Stream& target = *target_;
        const Translation& translation = translate(state);
        if (!translation.entry) return {};
        needed_ |= translation.scope;
        if (translation.needs_full_check) slot.require_full_check();
        const bool is_alike = slot.shape.traits.kept == local.shape.traits.kept;
        const CheckedUse use{&slot, box, is_alike ? translation.entry : without_usages(translation.entry)};

        const bool marks = is_alike && translation.usages && target.deferred.suits_marks(slot, box) &&
                           target.may_defer(slot) && aliases.empty() && !target.is_rendering();
        if (translation.closed || marks || moment != no_moment())
            first_uses_.push_back({use, translation.closed ? state : StateId{}, moment});
        return marks ? declare_stale_parts(use, allowed) : declare_first_use(use, allowed);
    }

    SLUICE_DETAIL_APART Refusal declare_stale_parts(const CheckedUse& use, Allowed allowed) {
        for (const Box& part : target_->deferred.stale_parts(*use.slot, use.box, use.demand))
            if (const Refusal refusal = declare_first_use({use.slot, part, use.demand}, allowed)) return refusal;
        return {};
    }

    SLUICE_DETAIL_HOT Refusal declare_first_use(CheckedUse use, Allowed allowed) {
        Stream& target = *target_;
        if (allowed != Allowed::any || use.slot->needs_full_check() || target.modes.fast_path_off()) {
            if (const Refusal refusal = widen_if_zeroed(target.engine, use)) return refusal;
            if (const Refusal refusal = check_first_use(use, allowed)) return refusal;
        }
        Ledger& ledger = target.engine.ledger;
        if (!use.slot->shape.is_whole(use.box) || !ledger.declare_first(*use.slot, use.demand))
            ledger.declare(*use.slot, use.box, use.demand);
        return {};
    }

    // The image keeps another layout now, so the same usages would ask for something else.
    SLUICE_DETAIL_COLD DemandId without_usages(DemandId id) const {
        Demand demand = target_->engine.rules.demand(id);
        demand.usages = 0;
        return target_->engine.rules.intern(demand);
    }

    SLUICE_DETAIL_APART Refusal check_first_use(const CheckedUse& use, Allowed allowed) const {
        // The commit gives it new memory first, and with that a state that refuses nothing.
        const auto gets_memory = [&](const Alias& alias) { return alias.to == use.slot->id; };
        const Refusal refusal = cuts_.find_other_refusal(*target_, use, allowed);
        return refusal && std::any_of(aliases.begin(), aliases.end(), gets_memory) ? Refusal{} : refusal;
    }

    void leave_final_states() {
        Stream& target = *target_;
        Engine& theirs = target.engine;
        const bool is_inside_pass = target.modes.has(Modes::in_pass);
        if (target.modes.has(Modes::suspended) && has_pass) target.held.end_pass();
        forget_stale_translations();
        theirs.ledger.end_step(engine.ledger.step() - used.first_step());
        for (const FirstUse& each : first_uses_) {
            if (!each.closed_in) continue;
            Translation& translation = translations_[each.closed_in];
            theirs.overwrite(*each.use.slot, each.use.box, moment_in_target(each), [&](StateId before) {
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
        pass_on_credit();
        for (const Ownership::Early& release : engine.ownership.early())
            if (release.region.slot)
                theirs.ownership.add_early(*theirs.ledger.find(release.region.id), release.region.box, release.acquire);
        if (modes.has(Modes::suspended) && !is_inside_pass) pass_on_suspension(*this, target);
        target.recorded_scope |= recorded_scope;
        target.has_barriers |= has_barriers;
        target.has_pass |= has_pass;
    }

    // The recording's steps follow the entry's in the target.
    std::uint64_t step_in_target(std::uint64_t own) const { return entry_step_ + own - used.first_step(); }

    // For a range whose last use is before all barriers of the recording.
    Moment no_moment() const { return moment_in(used.first_step(), Act::writes); }

    std::uint64_t full_moment_in_target(const FirstUse& each) const {
        const std::uint64_t own = Backlog::full_moment(each.moment, engine.ledger.step());
        return own <= 2 * used.first_step() ? 2 * entry_step_ + 1 : 2 * step_in_target(own / 2) + own % 2;
    }

    Moment moment_in_target(const FirstUse& each) const {
        return each.use.slot->is_image() ? Moment{} : static_cast<Moment>(full_moment_in_target(each));
    }

    // The recording's barriers count for the rest of their buffers, and for an open range if they follow its last use.
    void pass_on_credit() {
        Engine& theirs = target_->engine;
        for (const auto& [local, slot] : credited_) {
            if (!slot->runs) continue;
            for (const Backlog::Credited& each : engine.ledger.backlogs.of(*local).credits)
                theirs.ledger.backlogs.of_or_new(*slot).add_credit(
                    2 * step_in_target(each.moment / 2),
                    RuleCache::key_of(theirs.rules.intern(engine.rules.credit(RuleCache::credit_in(each.credit))),
                                      theirs.queue));
        }
        for (const FirstUse& each : first_uses_) {
            if (each.closed_in) continue;
            const auto& [slot, box, demand] = each.use;
            if (theirs.rules.demand(demand).can_settle())
                target_->deferred.note_earlier(*slot, box, demand, full_moment_in_target(each) / 2);
            else
                theirs.ledger.update(*slot, box,
                                     [&](Cell& cell, RunKey, RunKey) { cell.moment = moment_in_target(each); });
        }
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
        const bool closed = state.phase == State::Phase::closed;
        const DemandId theirs = target_->demands.translate(demand, demands);
        const UsageMask usages = !closed && demand.can_settle() ? target_->engine.rules.demand(theirs).usages : 0;
        return translations_[local] = {demand.scope, theirs, usages, closed,
                                       demand.on_host() || !is_usual || state.may_refuse()};
    }

    Stream* target_ = nullptr;
    std::uint64_t entry_step_ = 0;  // In the target.
    List<FirstUse> first_uses_;     // Those that the entry doesn't say all of.
    List<Pair> tables_, credited_;
    CutReleases cuts_;
    QuietCommit quiet_{*this};
    List<Translation> translations_;  // By local state.
    Scope needed_;
    SetCommit set_commit_{*this};
    std::uint32_t local_generation_ = 0, target_generation_ = 0;
};

}  // namespace sluice::detail
