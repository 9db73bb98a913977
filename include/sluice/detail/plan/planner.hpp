// A plan's commit to a tracker or a recorder.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <mutex>
#include <span>
#include <utility>

#include "../../plan_options.hpp"
#include "../base/list.hpp"
#include "../stream/flush.hpp"
#include "gathering.hpp"
#include "placement.hpp"
#include "plan_members.hpp"
#include "plan_splits.hpp"
#include "wide_pieces.hpp"

namespace sluice::detail {

class Planner final : public PlanRecording {
public:
    using PlanRecording::PlanRecording;

    // Call it before a Plan takes this up.
    void bind(Stream& target, PlanOptions options) {
        if (std::exchange(target_, &target) != &target) translations_.clear();
        options_ = options;
        demands.set_queue(target.is_local() ? target.queue_flags() : queue_kind::all);
    }

    std::span<const std::uint32_t> order() const { return chosen().order.view(); }
    std::span<const PlannedSplit> splits() const { return splits_.all.view(); }

    void restart() override {
        PlanRecording::restart();
        declared_.order.clear();
        splits_.clear(0);
        reordered_wins_ = false;
    }

    std::span<const Batch> commit() {
        std::unique_lock lock{context.commit_mutex, std::defer_lock};
        if (!target_->is_local()) lock.lock();
        target_->catch_up();
        close_steps();

        splits_.clear(plan_.steps.size());
        const Failure failure = prepare_commit();
        batches_.assign(plan_.steps.size(), refused(failure ? fail(failure, "commit a plan") : Result::ok));
        if (failure) return batches_.view();

        end_recording();
        if (plan_.steps.empty()) return batches_.view();
        gather();
        output();
        if (target_->observer()) target_->observer()->planned(*target_, *this, order(), batches_.view(), splits());
        return batches_.view();
    }

    Result record(VkCommandBuffer cmd, std::size_t position) {
        const Call call{"record a plan's barriers"};
        if (const Result result = commands.check_ready(cmd, call.action); result != Result::ok) return result;
        if (!modes.has(Modes::committed) || position >= batches_.size() || batches_[position].result != Result::ok)
            return context.fail(
                {Result::out_of_range, "the last commit gave no such step. Commit first, and count from 0."}, call);

        splits_.record(context.config, cmd, position);
        commands.record(cmd, batches_[position]);
        return Result::ok;
    }

private:
    using Step = DeclaredSteps::Step;

    // What some step does. Any but a plain use may leave a state that refuses a later one.
    enum Feature : std::uint8_t { uses_host = 1, releases = 2, does_more_than_use = 4 };

    // One of the plan's demands in the target's numbers.
    struct Translation {
        DemandId demand{};
        bool can_settle = false;
        std::uint8_t features = 0;
    };

    const Arrangement& chosen() const { return reordered_wins_ ? reordered_ : declared_; }

    // Puts the steps into the target's numbers, for its current queue. Returns false if that can't run them.
    bool compile() {
        const VkQueueFlags queue = target_->queue_flags();
        if (std::exchange(queue_, queue) != queue)
            translations_.clear();
        else if (is_compiled_)
            return true;

        is_compiled_ = false;
        declared_.order.clear();
        reordered_.order.clear();
        unsigned features = 0;
        for (std::uint32_t at = 0; at < target_slots_.size(); ++at)
            numbers_[index_of(target_slots_[at]->id)] = PlanResource{at};
        for (DeclaredSteps::Use& use : plan_.uses) {
            const bool is_known = use.declared < translations_.size() && translations_[use.declared].demand;
            if (!is_known && !translate(use.declared)) return false;
            const Translation& translation = translations_[use.declared];
            use.demand = translation.demand;
            use.resource = numbers_[index_of(use.slot->id)];
            use.is_repeatable = translation.can_settle && use.slot->shape.is_whole(use.box);
            features |= translation.features;
        }
        for (std::uint32_t step = 0; step < plan_.steps.size(); ++step) {
            declared_.order.push_back(step);
            if (plan_.steps[step].continues_pass) features |= does_more_than_use;
        }
        features_ = features;
        find_windows(declared_);
        return is_compiled_ = true;
    }

    SLUICE_DETAIL_COLD bool translate(DemandId own) {
        if (!can_narrow(engine.rules.demand(own).scope, queue_)) return false;
        Demand demand = narrowed(engine.rules.demand(own), queue_);
        demand.other_aspect = {};
        if (own >= translations_.size()) translations_.resize(std::size_t{own} + 1);
        Translation& translation =
            translations_[own] = {target_->demands.translate(demand, demands), demand.can_settle()};
        if (demand.on_host()) translation.features |= uses_host;
        if (demand.kind == Demand::Kind::release) translation.features |= releases;
        if (demand.kind != Demand::Kind::use) translation.features |= does_more_than_use;
        return true;
    }

    void find_windows(Arrangement& steps) {
        window_finder_.find(plan_, steps.order, target_slots_.view(), target_->engine.rules, steps.windows);
    }

    // Null if no step has a pass.
    const Step* first_pass() const {
        const Step* first =
            std::find_if(plan_.steps.begin(), plan_.steps.end(), [](const Step& step) { return step.has_pass; });
        return first != plan_.steps.end() ? first : nullptr;
    }

    // Finds whatever would refuse the commit, and chooses the order.
    Failure prepare_commit() {
        reordered_wins_ = false;
        if (const Refusal refusal = target_->not_ready_for_commit()) return {refusal};
        if (target_->is_suspended() && first_pass() && !first_pass()->resumes_unseen) return {refusal::suspended};
        if (const Failure failure = check_recording()) return failure;
        for (const Slot* own : used.all())
            if (!context.registry.holds(own->id)) return {removed_before_commit, own->id};
        if (const Failure failure = find_target_slots()) return failure;
        complete_uses();
        if (!compile()) return {refusal::queue_lacks_stages};

        if (features_ & releases) target_->fix_family();
        const bool may_be_refused = needs_full_check_ || (features_ & does_more_than_use) ||
                                    target_->modes.fast_path_off() ||
                                    (target_->engine.timelines && (features_ & uses_host));
        declared_.gaps.find(plan_, declared_.order, target_->is_suspended());
        if (may_be_refused || options_.reorder) {
            dry_run_.run(plan_, declared_, target_slots_.view(), target_->engine);
            if (dry_run_.refusal) return {dry_run_.refusal, target_slots_[dry_run_.refused_resource]->id};
            if (options_.reorder) try_reordering();
        }
        return members_.find(plan_, chosen(), *target_);
    }

    // Of the resources that need windows.
    Failure find_target_slots() {
        target_->start_recording();
        plain_reads_.start(*target_);
        target_slots_.clear();
        needs_full_check_ = false;
        keeps_layouts_alike_ = true;
        for (const Slot* own : used.all()) {
            Slot* slot = target_->slot_of(own->id);
            if (!slot) return {removed_before_commit, own->id};
            if (!update_cells(*target_, *slot)) return {reason_for(Result::in_flight), own->id};
            if (plain_reads_.are_quiet(*own, *slot)) continue;
            needs_full_check_ |= slot->needs_full_check();
            keeps_layouts_alike_ &= slot->shape.traits.kept == own->shape.traits.kept;
            if (own->needs_full_check()) slot->require_full_check();
            target_slots_.push_back(slot);
        }
        return {};
    }

    void try_reordering() {
        const std::uint32_t declared_calls = dry_run_.calls;
        if (dry_run_.order_by_level(reordered_.order)) find_windows(reordered_);
        reordered_.gaps.find(plan_, reordered_.order, target_->is_suspended());
        dry_run_.run(plan_, reordered_, target_slots_.view(), target_->engine);
        reordered_wins_ = !dry_run_.refusal && dry_run_.calls < declared_calls;
    }

    void gather() {
        const Arrangement& steps = chosen();
        if (target_->is_suspended() && first_pass()) target_->held.end_pass();
        plain_reads_.finish();
        gathering_.start(*target_, target_slots_.view(), steps.gaps, keeps_layouts_alike_);
        const Window* first = steps.windows.begin();
        for (std::uint32_t position = 0; position < steps.order.size(); ++position) {
            const Window* last = first;
            while (last != steps.windows.end() && last->position == position) ++last;
            gathering_.add_step(position, {std::exchange(first, last), last}, members_.due_at(position),
                                attachments_of(steps.order[position]));
        }
        members_.finish(*target_);
        if (modes.has(Modes::suspended)) pass_on_suspension(*this, *target_);
    }

    std::span<const Attachment> attachments_of(std::size_t step) const {
        if (!plan_.steps[step].has_pass) return {};
        const auto starting_at = [&](std::size_t least) {
            return std::partition_point(attachments_.begin(), attachments_.end(),
                                        [&](const Attachment& each) { return each.step < least; });
        };
        return {starting_at(step), starting_at(step + 1)};
    }

    void output() {
        Engine& target = target_->engine;
        const auto positions = static_cast<std::uint32_t>(plan_.steps.size());
        // A recorder's command buffer may run many times, so it gets no events.
        if (!target_->is_local() && options_.split_gap) splits_.choose(target, core->events, options_.split_gap);
        placement_.place(target.pieces.all(), positions, target.rules);
        wide_.take(target, positions);
        target.pieces.group_by_batch(positions + splits_.all.size());
        target.pieces.coalesce();

        // The batches of splits come after those of the positions.
        barriers.clear();
        barriers.keeps_exact = target_->observer() != nullptr;
        bounds_.assign(1, {});
        auto piece = target.pieces.all().begin();
        for (std::uint32_t batch = 0; batch < positions + splits_.all.size(); ++batch) {
            for (; piece != target.pieces.all().end() && piece->batch == batch; ++piece)
                target.output(*piece, barriers);
            wide_.add_to(target, batch);
            target.output_buffer_barriers(target.ledger.step() - positions + batch, barriers);
            if (context.config.serialize && (batch >= positions || chosen().gaps.is_open(batch))) barriers.serialize();
            bounds_.push_back(barriers.end_batch());
        }
        for (std::size_t batch = 0; batch + 1 < bounds_.size(); ++batch)
            (batch < positions ? batches_[batch] : splits_.all[batch - positions].barriers) =
                barriers.view(bounds_[batch], bounds_[batch + 1]);
        if (target_->is_local()) note_contents();
        if (target_->observer()) target_->settled.distrust(false);
        target.pieces.clear();
        target.tidy();
    }

    // Tells a recorder what its command buffer now holds.
    void note_contents() {
        // That step is pinned, so it has its declared position.
        if (const Step* resuming = first_pass();
            resuming && resuming->resumes_unseen &&
            std::all_of(batches_.begin(), batches_.begin() + (resuming - plan_.steps.begin()),
                        [](const Batch& batch) { return batch.empty(); }))
            target_->resume_unseen_pass();
        note_barriers(*target_, barriers);
        target_->has_pass |= first_pass() != nullptr;
    }

    Stream* target_ = nullptr;
    PlanOptions options_;

    Paged<PlanResource> numbers_;     // By resource index.
    List<Slot*> target_slots_;        // By PlanResource.
    List<Translation> translations_;  // By the plan's own demand.
    VkQueueFlags queue_ = 0;          // What they were narrowed to.
    unsigned features_ = 0;
    bool needs_full_check_ = false;
    bool keeps_layouts_alike_ = true;  // As when the resources were used, so that their usages mean the same.

    Arrangement declared_, reordered_;
    bool reordered_wins_ = false;
    WindowFinder window_finder_;
    DryRun dry_run_;

    PlanMembers members_{*this};
    Gathering gathering_;
    Placement placement_{context.config};
    WidePieces wide_;
    List<BarrierList::Bound> bounds_;
    List<Batch> batches_;
    PlanSplits splits_;
};

}  // namespace sluice::detail
