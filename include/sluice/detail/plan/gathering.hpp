// Takes a plan's target through the steps, and leaves their barriers in its engine as pieces, each with its window.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "../base/list.hpp"
#include "dry_run.hpp"
#include "plan_recording.hpp"

namespace sluice::detail {

class Gathering {
public:
    // `resources` are the target's slots.
    void start(Stream& target, std::span<Slot* const> resources, const Gaps& gaps, bool may_settle) {
        may_settle_ = may_settle;
        target_ = &target;
        resources_ = resources;
        gaps_ = &gaps;
        after_acquire_ = 0;
    }

    // `members` are those of sets that the step reads first. `attachments` are those of its render pass object.
    void add_step(std::uint32_t position, std::span<const Window> windows, std::span<const CheckedUse> members,
                  std::span<const PlanRecording::Attachment> attachments) {
        position_ = position;
        step_ = target_->engine.ledger.step();
        attachments_ = attachments;
        widened_.clear();
        Joiner joiner;
        for (const CheckedUse& member : members) advance(member, 0, joiner);
        for (const Window& window : windows) {
            if (window.repeats || leaves_zero(window, windows, joiner)) continue;
            const CheckedUse use{resources_[window.resource], window.box, window.demand};
            if (window.when == DeclaredSteps::When::after) end_step();
            if (window.is_operation())
                operate(use);
            else
                advance(use, window.earliest, joiner);
        }
        end_step();
    }

private:
    // An image that is still ZERO_INITIALIZED gets one use of all of it, for all windows of its step.
    SLUICE_DETAIL_HOT bool leaves_zero(const Window& window, std::span<const Window> step, Joiner& joiner) {
        Slot& slot = *resources_[window.resource];
        if (!slot.needs_full_check() || window.is_operation()) return false;
        if (std::count(widened_.begin(), widened_.end(), window.resource)) return true;
        if (!target_->engine.is_zeroed(slot)) return false;

        RuleCache& rules = target_->engine.rules;
        DemandId all{};
        for (const Window& each : step)
            if (each.resource == window.resource && !each.is_operation()) all = rules.merged(all, each.demand);
        advance({&slot, slot.shape.whole(), rules.intern(for_whole_image(rules.demand(all)))}, window.earliest, joiner);
        widened_.push_back(window.resource);
        return moves_ownership_ = true;  // Later barriers must follow it, as they do an acquire.
    }

    SLUICE_DETAIL_HOT void advance(const CheckedUse& use, std::uint32_t least, Joiner& joiner) {
        Engine& engine = target_->engine;
        Slot& slot = *use.slot;
        if (!may_settle_ || slot.runs || slot.lag != Slot::Lag::none || slot.needs_full_check() ||
            !slot.shape.is_whole(use.box))
            return advance_runs(use, least, joiner);
        if (!target_->settled.are_trusted(slot)) slot.settled = {};
        slot.step = step_;
        const Outcome& outcome = engine.advance_whole(slot, use.demand);
        if (!slot.is_image()) slot.whole.moment = moment_in(step_, outcome.act);
        if (outcome.barrier) add({&slot, use.box, outcome.barrier}, least);
    }

    SLUICE_DETAIL_LOOP void advance_runs(const CheckedUse& use, std::uint32_t least, Joiner& joiner) {
        target_->engine.advance_box(*use.slot, use.box, use.demand, joiner,
                                    [&](const Piece& piece) { add(piece, least); });
    }

    SLUICE_DETAIL_HOT void add(Piece piece, std::uint32_t least) {
        Engine& engine = target_->engine;
        const Barrier& barrier = engine.rules.barrier(piece.barrier);
        if (!attachments_.empty() && is_covered(piece, barrier)) return;
        // What follows an acquire must chain from it. An acquire may have covered more than its own step used, and the
        // host can't join it.
        const bool may_follow_acquire = piece.slot->needs_full_check() || (barrier.dst.stages & stage::host);
        piece.batch = gaps_->start_of_pass(position_);
        const std::uint32_t after = may_follow_acquire ? (std::max)(least, after_acquire_) : least;
        piece.earliest = (std::min)(gaps_->earliest(position_, after), piece.batch);
        moves_ownership_ |= barrier.changes_owner();
        (barrier.kind == Barrier::Kind::release ? releases_ : engine.pieces).add(piece);
    }

    SLUICE_DETAIL_APART bool is_covered(const Piece& piece, const Barrier& barrier) const {
        return !barrier.needs_global && !target_->context.config.serialize &&
               std::any_of(attachments_.begin(), attachments_.end(), [&](const PlanRecording::Attachment& each) {
                   return each.id == piece.slot->id && each.box.contains(piece.box) &&
                          each.dependencies->cover(each.part, barrier, target_->queue_flags());
               });
    }

    SLUICE_DETAIL_COLD void operate(const CheckedUse& use) {
        const Demand::Kind kind = target_->engine.rules.demand(use.demand).kind;
        if (kind == Demand::Kind::hand_over)
            giver_ = use.slot;
        else if (kind == Demand::Kind::take_over)
            target_->hand_over(*giver_, *use.slot, nullptr);
        else
            target_->apply_now(use);
    }

    // Each position is one step of the target, so that its cells know which barriers come after their uses.
    void end_step() {
        Engine& engine = target_->engine;
        if (std::exchange(moves_ownership_, false) || engine.ownership.has_due()) end_transfers();
        if (engine.ledger.step() == step_) engine.ledger.end_step();
    }

    SLUICE_DETAIL_COLD void end_transfers() {
        Engine& engine = target_->engine;
        engine.complete_releases(gaps_->start_of_pass(position_));
        after_acquire_ = position_ + 1;
        if (!releases_.empty()) make_releases();
    }

    // A later step may abandon a release, so its range is settled here.
    SLUICE_DETAIL_COLD void make_releases() {
        Engine& engine = target_->engine;
        std::uint32_t earliest = 0;
        for (const Piece& piece : releases_.all()) earliest = (std::max)(earliest, piece.earliest);
        releases_.coalesce();
        for (const Piece& piece : releases_.all()) {
            Barrier barrier = engine.rules.barrier(piece.barrier);
            engine.ownership.add_early(*piece.slot, piece.box, barrier);
            barrier.kind = Barrier::Kind::plain;
            engine.pieces.add(
                {piece.slot, piece.box, engine.rules.intern(barrier, engine.queue), piece.batch, earliest, true});
        }
        releases_.clear();
    }

    Stream* target_ = nullptr;
    std::span<Slot* const> resources_;
    const Gaps* gaps_ = nullptr;
    bool may_settle_ = false;
    std::uint32_t after_acquire_ = 0;

    // Of the step.
    std::uint32_t position_ = 0;
    std::uint64_t step_ = 0;  // In the target.
    std::span<const PlanRecording::Attachment> attachments_;
    bool moves_ownership_ = false;
    List<PlanResource> widened_;
    Pieces releases_;
    Slot* giver_ = nullptr;
};

}  // namespace sluice::detail
