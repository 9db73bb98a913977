// A plan's steps, and their commit to a tracker or a recorder.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <cstdint>
#include <span>

#include "../plan_options.hpp"
#include "list.hpp"
#include "placement.hpp"
#include "plan_splits.hpp"
#include "recording.hpp"
#include "rehearsal.hpp"
#include "windows.hpp"

namespace sluice::detail {

class Planner : public Spare {
public:
    Planner(Stream& target, Events* events) : stream(target.context, true), target_(target), events_(events) {
        if (target.is_local()) stream.set_queue_flags(target.queue_flags());
    }

    Stream stream;
    PlanOptions options;

    std::span<const std::uint32_t> order() const { return {chosen().order.begin(), chosen().order.size()}; }
    std::span<const PlannedSplit> splits() const { return {splits_.all.begin(), splits_.all.size()}; }

    void pin() {
        start();
        pins_step_ = true;
    }

    void end_step() {
        start();
        const std::size_t begin = script_.items.size();
        stream.close_step();
        stream.engine.ledger.drain([&](Slot& slot, const Box& box, DemandId demand) {
            script_.items.push_back({&slot, box, demand});
        });
        declared_.order.clear();
        script_.steps.push_back({begin, script_.items.size(), std::exchange(pins_step_, false)});
        if (stream.context.observer) stream.context.observer->stepped(stream, {});
    }

    void reset() {
        stream.restart();
        start();
    }

    std::span<const Batch> commit() {
        if (target_.is_local()) return commit_alone();
        const Lock lock{stream.context.mutex};
        return commit_alone();
    }

    Result record(VkCommandBuffer cmd, std::size_t position) {
        const Call call{"record a plan's barriers"};
        if (const Result result = stream.commands.check(cmd, call.action); result != Result::ok) return result;
        if (!stream.is_recorded() || position >= batches_.size() || batches_[position].result != Result::ok)
            return stream.context.fail(
                {Result::out_of_range, "the last commit gave no such step. Commit first, and count from 0."}, call);

        splits_.record(stream.context.config, cmd, position);
        stream.commands.record(cmd, batches_[position]);
        return Result::ok;
    }

private:
    struct Arrangement {
        List<std::uint32_t> order;
        Windows windows;
    };

    const Arrangement& chosen() const { return reordered_wins_ ? reordered_ : declared_; }

    std::span<const Batch> commit_alone() {
        // Uses after the last end_step() are a step too.
        if (stream.unfinished() || pins_step_) end_step();
        if (stream.restarts() != restarts_) start();

        splits_.clear(script_.steps.size());
        const Result result = prepare();
        batches_.assign(script_.steps.size(), refused(result));
        const std::span<const Batch> batches{batches_.begin(), batches_.size()};
        if (result != Result::ok) {
            // More steps may follow, so the cells stop being scratch.
            for (Slot* own : stream.met()) stream.engine.ledger.fill(*own, {});
            return batches;
        }

        stream.end_recording();
        run(chosen());
        if (stream.context.observer) stream.context.observer->planned(target_, stream, order(), batches, splits());
        return batches;
    }

    // The stream starts afresh on its first use after a commit, and the script follows it.
    void start() {
        stream.start_recording();
        if (std::exchange(restarts_, stream.restarts()) == restarts_) return;
        script_.items.clear();
        script_.steps.clear();
        declared_.order.clear();
        splits_.clear(0);
        pins_step_ = reordered_wins_ = false;
    }

    // Puts the script into the target's numbers, for its current queue. Returns false if that can't run it.
    bool compile() {
        const VkQueueFlags queue = target_.queue_flags();
        if (std::exchange(queue_, queue) != queue)
            target_demands_.clear();
        else if (!declared_.order.empty())
            return true;

        declared_.order.clear();
        reordered_.order.clear();
        uses_host_ = false;
        for (Script::Item& item : script_.items) {
            if (item.declared >= target_demands_.size()) target_demands_.resize(std::size_t{item.declared} + 1);
            const Demand& declared = stream.engine.machine.demand(item.declared);
            if (!target_demands_[item.declared]) {
                if (!can_narrow(declared.scope, queue)) return false;
                Demand demand = narrowed(declared, queue);
                demand.spill = 0;
                target_demands_[item.declared] = target_.engine.machine.intern(demand);
            }
            item.demand = target_demands_[item.declared];
            uses_host_ |= declared.on_host();
        }
        for (std::uint32_t step = 0; step < script_.steps.size(); ++step) declared_.order.push_back(step);
        find_windows(declared_);
        return true;
    }

    void find_windows(Arrangement& arrangement) {
        arrangement.windows.find(script_, arrangement.order, stream.engine.ledger, stream.met(),
                                 target_.engine.machine);
    }

    // Finds whatever would refuse the commit, and chooses the order.
    Result prepare() {
        const Context& context = stream.context;
        const Call call{"commit a plan"};
        reordered_wins_ = false;
        if (const Refusal refusal = target_.unfinished()) return context.fail(refusal, call);
        if (const RawId lost = stream.lost()) return context.fail(removed_before_commit, {"commit a use of", &lost});
        for (const Slot* own : stream.met())
            if (!context.registry.holds(own->id))
                return context.fail(removed_before_commit, {"commit a use of", &own->id});
        if (!compile()) return context.fail(refusal::queue_lacks_stages, call);

        target_.start_recording();
        bool may_be_refused = target_.is_careful() || (target_.engine.timelines && uses_host_);
        for (const Slot* own : stream.met()) {
            const Call use{"commit a use of", &own->id};
            Slot* slot = target_.slot_of(own->id);
            if (!slot) return context.fail(removed_before_commit, use);
            if (const Result held = target_.touch(*slot); held != Result::ok)
                return context.fail(reason_for(held), use);
            may_be_refused |= slot->guarded;
        }
        if (!may_be_refused && !options.reorder) return Result::ok;

        rehearse(declared_);
        if (rehearsal_.refusal != Result::ok)
            return context.fail(reason_for(rehearsal_.refusal), {"commit a use of", &rehearsal_.refused_id});
        if (options.reorder) try_reordering();
        return Result::ok;
    }

    void rehearse(const Arrangement& arrangement) {
        rehearsal_.run(script_, arrangement.order, arrangement.windows.all(), stream, target_.engine);
    }

    void try_reordering() {
        const std::uint32_t declared_calls = rehearsal_.calls;
        if (rehearsal_.order_by_level(reordered_.order)) find_windows(reordered_);
        rehearse(reordered_);
        reordered_wins_ = rehearsal_.refusal == Result::ok && rehearsal_.calls < declared_calls;
    }

    void run(const Arrangement& arrangement) {
        Engine& engine = target_.engine;
        const auto positions = static_cast<std::uint32_t>(script_.steps.size());
        gather(arrangement.windows.all());
        if (events_ && options.split_gap) splits_.choose(engine, *events_, options.split_gap);
        placement_.place(engine.pieces.all(), positions, engine.machine);
        engine.pieces.coalesce();

        // Splits are numbered after the positions.
        barriers_.clear();
        marks_.assign(1, {});
        auto piece = engine.pieces.all().begin();
        for (std::size_t call = 0; call < positions + splits_.all.size(); ++call) {
            for (; piece != engine.pieces.all().end() && piece->call == call; ++piece) engine.emit(*piece, barriers_);
            if (stream.context.config.serialize) barriers_.serialize();
            marks_.push_back(barriers_.end_batch());
        }
        for (std::size_t call = 0; call + 1 < marks_.size(); ++call)
            (call < positions ? batches_[call] : splits_.all[call - positions].barriers) =
                barriers_.view(marks_[call], marks_[call + 1]);
        if (target_.checks_queue_later) target_.note_recorded(barriers_.view());
        engine.pieces.clear();
        engine.tidy();
    }

    // Takes the target through all steps, and leaves their barriers as pieces.
    void gather(const List<Window>& windows) {
        std::uint32_t after_acquire = 0;
        for (const Window *first = windows.begin(), *last = first; first != windows.end(); first = last) {
            while (last != windows.end() && last->position == first->position) ++last;
            if (!gather_step(first, last, after_acquire) && target_.engine.transfers.due.empty()) continue;
            target_.engine.complete_acquires(first->position);
            after_acquire = first->position + 1;
        }
    }

    // Returns whether the step takes over ownership.
    bool gather_step(const Window* first, const Window* last, std::uint32_t after_acquire) {
        Engine& engine = target_.engine;
        bool acquires = false;
        std::uint64_t gap_begin = 0;  // Since here, the step has declared bytes that need no barrier.
        for (const Window* window = first; window != last; ++window) {
            if (window->echoes) continue;
            if (window == first || window[-1].slot != window->slot || window[-1].box.end != window->box.begin)
                gap_begin = window->box.begin;
            Slot& slot = *engine.ledger.find(window->slot->id);
            engine.advance_box(slot, window->box, window->demand, [&](Piece piece) {
                const Barrier& barrier = engine.machine.barrier(piece.barrier);
                // What follows an acquire must chain from it. An acquire may have covered more than its own step used,
                // and the host can't join it.
                const bool may_follow_acquire = slot.guarded || (barrier.dst.stages & stage::host);
                piece.earliest = may_follow_acquire ? larger(window->earliest, after_acquire) : window->earliest;
                piece.call = window->position;
                if (!slot.shape.traits.has(Traits::image) && !barrier.changes_owner())
                    piece.gap = piece.box.begin - gap_begin;
                gap_begin = piece.box.end;
                acquires |= barrier.changes_owner();
                engine.pieces.add(piece);
            });
        }
        return acquires;
    }

    Stream& target_;
    Events* events_;  // Null for a recorder, whose command buffer may run many times.

    Script script_;
    std::uint32_t restarts_ = 0;
    bool pins_step_ = false;
    List<DemandId> target_demands_;  // By the plan's own.
    VkQueueFlags queue_ = 0;         // What they were narrowed to.
    bool uses_host_ = false;

    Arrangement declared_, reordered_;
    bool reordered_wins_ = false;
    Rehearsal rehearsal_;

    Placement placement_;
    BarrierList barriers_;
    List<BarrierList::Mark> marks_;
    List<Batch> batches_;
    PlanSplits splits_;
};

}  // namespace sluice::detail
