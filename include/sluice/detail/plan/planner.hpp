// The inside of a plan: its steps, and their commit to a tracker or a recorder.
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
#include "../recorder/recording.hpp"
#include "dry_run.hpp"
#include "placement.hpp"
#include "plan_splits.hpp"
#include "windows.hpp"

namespace sluice::detail {

class Planner final : public LocalStream {
public:
    explicit Planner(Context& shared) : LocalStream(shared, Kind::plan) {}

    // Call it before a Plan takes this up.
    void bind(Stream& target, PlanOptions options) {
        if (std::exchange(target_, &target) != &target) translations_.clear();
        options_ = options;
        demands.set_queue(target.is_local() ? target.queue_flags() : queue_kind::all);
    }

    std::span<const std::uint32_t> order() const { return chosen().order.view(); }
    std::span<const PlannedSplit> splits() const { return splits_.all.view(); }

    void pin() {
        start_recording();
        pins_step_ = true;
    }

    void end_step() {
        start_recording();
        const std::size_t begin = plan_.uses.size();
        step_open = false;
        engine.ledger.drain([&](Slot& slot, const Box& box, DemandId demand) {
            plan_.uses.push_back({&slot, box, demand});
        });
        declared_.order.clear();
        plan_.steps.push_back({begin, plan_.uses.size(), std::exchange(pins_step_, false)});
        if (observer()) observer()->stepped(*this, {});
    }

    void restart() override {
        Stream::restart();
        plan_.uses.clear();
        plan_.steps.clear();
        declared_.order.clear();
        splits_.clear(0);
        pins_step_ = reordered_wins_ = false;
    }

    std::span<const Batch> commit() {
        std::unique_lock lock{context.mutex, std::defer_lock};
        if (!target_->is_local()) lock.lock();
        // Uses after the last end_step() are a step too.
        if (step_open || pins_step_) end_step();

        splits_.clear(plan_.steps.size());
        const Result result = prepare_commit();
        batches_.assign(plan_.steps.size(), refused(result));
        if (result != Result::ok) return batches_.view();

        end_recording();
        run(chosen());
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
    struct Arrangement {
        List<std::uint32_t> order;
        List<Window> windows;
    };

    // One of the plan's demands in the target's numbers.
    struct Translation {
        DemandId demand{};
        bool can_settle = false, on_host = false;
    };

    const Arrangement& chosen() const { return reordered_wins_ ? reordered_ : declared_; }

    // Puts the steps into the target's numbers, for its current queue. Returns false if that can't run them.
    bool compile() {
        const VkQueueFlags queue = target_->queue_flags();
        if (std::exchange(queue_, queue) != queue)
            translations_.clear();
        else if (!declared_.order.empty())
            return true;

        declared_.order.clear();
        reordered_.order.clear();
        uses_host_ = false;
        for (std::uint32_t at = 0; at < used.all().size(); ++at)
            numbers_[index_of(used.all()[at]->id)] = PlanResource{at};
        for (DeclaredSteps::Use& use : plan_.uses) {
            const bool is_known = use.declared < translations_.size() && translations_[use.declared].demand;
            if (!is_known && !translate(use.declared)) return false;
            const Translation& translation = translations_[use.declared];
            use.demand = translation.demand;
            use.resource = numbers_[index_of(use.slot->id)];
            use.is_repeatable = translation.can_settle && use.slot->shape.is_whole(use.box);
            uses_host_ |= translation.on_host;
        }
        for (std::uint32_t step = 0; step < plan_.steps.size(); ++step) declared_.order.push_back(step);
        find_windows(declared_);
        return true;
    }

    SLUICE_DETAIL_COLD bool translate(DemandId own) {
        if (!can_narrow(engine.rules.demand(own).scope, queue_)) return false;
        Demand demand = narrowed(engine.rules.demand(own), queue_);
        demand.other_aspect = {};
        if (own >= translations_.size()) translations_.resize(std::size_t{own} + 1);
        translations_[own] = {target_->engine.rules.intern(demand), demand.can_settle(), demand.on_host()};
        return true;
    }

    void find_windows(Arrangement& arrangement) {
        window_finder_.find(plan_, arrangement.order, used.all(), target_->engine.rules, arrangement.windows);
    }

    Result fail_on(const Refusal& refusal, ResourceId id) const {
        return context.fail(refusal, {"commit a use of", &id});
    }

    // Finds whatever would refuse the commit, and chooses the order.
    Result prepare_commit() {
        const Call call{"commit a plan"};
        reordered_wins_ = false;
        if (const Refusal refusal = target_->unfinished()) return context.fail(refusal, call);
        if (used.removed()) return fail_on(removed_before_commit, used.removed());
        for (const Slot* own : used.all())
            if (!context.registry.holds(own->id)) return fail_on(removed_before_commit, own->id);
        if (!compile()) return context.fail(refusal::queue_lacks_stages, call);

        target_->start_recording();
        bool may_be_refused = target_->modes.fast_path_off() || (target_->engine.timelines && uses_host_);
        target_slots_.clear();
        for (const Slot* own : used.all()) {
            Slot* slot = target_->slot_of(own->id);
            if (!slot) return fail_on(removed_before_commit, own->id);
            if (!update_cells(*target_, *slot)) return fail_on(reason_for(Result::in_flight), own->id);
            may_be_refused |= slot->needs_full_check();
            target_slots_.push_back(slot);
        }
        if (!may_be_refused && !options_.reorder) return Result::ok;

        try_out(declared_);
        if (dry_run_.refusal != Result::ok)
            return fail_on(reason_for(dry_run_.refusal), target_slots_[dry_run_.refused_resource]->id);
        if (options_.reorder) try_reordering();
        return Result::ok;
    }

    void try_out(const Arrangement& arrangement) {
        dry_run_.run(plan_, arrangement.order, arrangement.windows, target_slots_.view(), target_->engine);
    }

    void try_reordering() {
        const std::uint32_t declared_calls = dry_run_.calls;
        if (dry_run_.order_by_level(reordered_.order)) find_windows(reordered_);
        try_out(reordered_);
        reordered_wins_ = dry_run_.refusal == Result::ok && dry_run_.calls < declared_calls;
    }

    void run(const Arrangement& arrangement) {
        Engine& target = target_->engine;
        const auto positions = static_cast<std::uint32_t>(plan_.steps.size());
        gather(arrangement.windows);
        // A recorder's command buffer may run many times, so it gets no events.
        if (!target_->is_local() && options_.split_gap) splits_.choose(target, core->events, options_.split_gap);
        placement_.place(target.pieces.all(), positions, target.rules);
        target.pieces.group_by_batch(positions + splits_.all.size());
        target.pieces.coalesce();

        // The batches of splits come after those of the positions.
        barriers.clear();
        bounds_.assign(1, {});
        auto piece = target.pieces.all().begin();
        for (std::size_t batch = 0; batch < positions + splits_.all.size(); ++batch) {
            for (; piece != target.pieces.all().end() && piece->batch == batch; ++piece)
                target.output(*piece, barriers);
            if (context.config.serialize) barriers.serialize();
            bounds_.push_back(barriers.end_batch());
        }
        for (std::size_t batch = 0; batch + 1 < bounds_.size(); ++batch)
            (batch < positions ? batches_[batch] : splits_.all[batch - positions].barriers) =
                barriers.view(bounds_[batch], bounds_[batch + 1]);
        if (target_->checks_queue_later) note_recorded(*target_, barriers.view());
        target.pieces.clear();
        target.tidy();
    }

    // Takes the target through all steps, and leaves their barriers as pieces.
    void gather(const List<Window>& windows) {
        std::uint32_t after_acquire = 0;
        for (auto first = windows.begin(), last = first; first != windows.end(); first = last) {
            while (last != windows.end() && last->position == first->position) ++last;
            if (!gather_step({first, last}, after_acquire) && !target_->engine.ownership.has_due()) continue;
            target_->engine.complete_acquires(first->position);
            after_acquire = first->position + 1;
        }
    }

    // Returns whether the step takes over ownership.
    bool gather_step(std::span<const Window> windows, std::uint32_t after_acquire) {
        Engine& target = target_->engine;
        bool acquires = false;
        Joiner joiner;
        for (const Window& window : windows) {
            if (window.repeats) continue;
            Slot& slot = *target_slots_[window.resource];
            target.advance_box(slot, window.box, window.demand, joiner, [&](Piece piece) {
                const Barrier& barrier = target.rules.barrier(piece.barrier);
                // What follows an acquire must chain from it. An acquire may have covered more than its own step used,
                // and the host can't join it.
                const bool may_follow_acquire = slot.needs_full_check() || (barrier.dst.stages & stage::host);
                piece.earliest = may_follow_acquire ? (std::max)(window.earliest, after_acquire) : window.earliest;
                piece.batch = window.position;
                acquires |= barrier.changes_owner();
                target.pieces.add(piece);
            });
        }
        return acquires;
    }

    Stream* target_ = nullptr;
    PlanOptions options_;

    DeclaredSteps plan_;
    bool pins_step_ = false;
    Paged<PlanResource> numbers_;     // By resource index.
    List<Slot*> target_slots_;        // By PlanResource.
    List<Translation> translations_;  // By the plan's own demand.
    VkQueueFlags queue_ = 0;          // What they were narrowed to.
    bool uses_host_ = false;

    Arrangement declared_, reordered_;
    bool reordered_wins_ = false;
    WindowFinder window_finder_;
    DryRun dry_run_;

    Placement placement_;
    List<BarrierList::Bound> bounds_;
    List<Batch> batches_;
    PlanSplits splits_;
};

}  // namespace sluice::detail
