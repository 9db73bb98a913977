// A plan's steps, and their commit to a tracker or a recorder.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <cstdint>
#include <span>

#include "../plan_options.hpp"
#include "events.hpp"
#include "list.hpp"
#include "placement.hpp"
#include "recording.hpp"
#include "rehearsal.hpp"
#include "windows.hpp"

namespace sluice::detail {

class Planner {
public:
    Planner(Stream& target, Events* events, PlanOptions options)
        : stream(target.context, true), target_(target), events_(events), options_(options) {
        if (target.is_local()) stream.set_queue_flags(target.queue_flags());
    }

    Stream stream;

    std::span<const std::uint32_t> order() const { return {chosen().order.begin(), chosen().order.size()}; }
    std::span<const PlannedSplit> splits() const { return {splits_.begin(), splits_.size()}; }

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
        if (const Result result = stream.check_recordable(cmd, call.action); result != Result::ok) return result;
        if (!stream.is_recorded() || position >= batches_.size() || batches_[position].result != Result::ok)
            return stream.context.fail(
                {Result::out_of_range, "the last commit gave no such step. Commit first, and count from 0."}, call);

        const Config& config = stream.context.config;
        for (std::size_t n = first_sets_[position]; n; n = next_sets_[n - 1])
            record_set(config, cmd, splits_[n - 1].event, splits_[n - 1].barriers);
        for (std::size_t n = first_waits_[position]; n && n <= splits_.size() && splits_[n - 1].wait_before == position;
             ++n)
            record_wait(config, cmd, splits_[n - 1].event, splits_[n - 1].barriers);
        stream.record(cmd, batches_[position]);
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

        splits_.clear();
        first_sets_.assign(script_.steps.size(), 0);
        first_waits_.assign(script_.steps.size(), 0);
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
        splits_.clear();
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
        if (!may_be_refused && !options_.reorder) return Result::ok;

        rehearse(declared_);
        if (rehearsal_.refusal != Result::ok)
            return context.fail(reason_for(rehearsal_.refusal), {"commit a use of", &rehearsal_.refused_id});
        if (options_.reorder) try_reordering();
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
        if (events_ && options_.split_gap) choose_splits(positions);
        placement_.place(engine.pieces.all(), positions, engine.machine);
        engine.pieces.coalesce();

        // Splits are numbered after the positions.
        barriers_.clear();
        marks_.assign(1, {});
        auto piece = engine.pieces.all().begin();
        for (std::size_t call = 0; call < positions + splits_.size(); ++call) {
            for (; piece != engine.pieces.all().end() && piece->call == call; ++piece) engine.emit(*piece, barriers_);
            if (stream.context.config.serialize) barriers_.serialize();
            marks_.push_back(barriers_.end_batch());
        }
        for (std::size_t call = 0; call + 1 < marks_.size(); ++call)
            (call < positions ? batches_[call] : splits_[call - positions].barriers) =
                barriers_.view(marks_[call], marks_[call + 1]);
        if (target_.checks_queue_later) target_.note_recorded(barriers_.view());
        engine.pieces.clear();
        engine.tidy();
    }

    // Takes the target through all steps, and leaves their barriers as pieces.
    void gather(const List<Window>& windows) {
        Engine& engine = target_.engine;
        std::uint32_t acquired = 0;  // The position after the latest acquire.
        bool acquires = false;
        for (std::size_t at = 0; at < windows.size(); ++at) {
            const Window& window = windows[at];
            Slot& slot = *engine.ledger.find(window.slot->id);
            engine.advance_box(slot, window.box, window.demand, [&](Piece piece) {
                // What follows an acquire must chain from it. An acquire may have covered more than its own step used,
                // and the host can't join it.
                const Barrier& barrier = engine.machine.barrier(piece.barrier);
                const bool may_follow_acquire = slot.guarded || (barrier.dst.stages & stage::host);
                piece.earliest = may_follow_acquire ? larger(window.earliest, acquired) : window.earliest;
                acquires |= barrier.changes_owner();
                piece.call = window.position;
                engine.pieces.add(piece);
            });
            const bool ends_step = at + 1 == windows.size() || windows[at + 1].position != window.position;
            if (ends_step && (std::exchange(acquires, false) || !engine.transfers.due.empty())) {
                engine.complete_acquires(window.position);
                acquired = window.position + 1;
            }
        }
    }

    // Gives an event to each long window. Pieces with the same window share one.
    void choose_splits(std::uint32_t positions) {
        Engine& engine = target_.engine;
        long_.clear();
        for (Piece& piece : engine.pieces.all()) {
            const Barrier& barrier = engine.machine.barrier(piece.barrier);
            if (piece.earliest && piece.call - piece.earliest >= options_.split_gap &&
                event_can_carry(barrier.dst, barrier.changes_owner()))
                long_.push_back(&piece);
        }
        sort(long_.begin(), long_.end(), [](const Piece* a, const Piece* b) {
            return a->call != b->call ? a->call < b->call : a->earliest < b->earliest;
        });
        for (Piece* piece : long_) {
            if (splits_.empty() || splits_.back().set_before != piece->earliest ||
                splits_.back().wait_before != piece->call) {
                VkEvent event = events_->take(engine);
                if (event == VK_NULL_HANDLE) break;
                splits_.push_back({event, piece->earliest, piece->call});
            }
            piece->call = positions + static_cast<std::uint32_t>(splits_.size() - 1);
        }
        next_sets_.resize(splits_.size());
        for (std::size_t n = splits_.size(); n; --n) {
            next_sets_[n - 1] = std::exchange(first_sets_[splits_[n - 1].set_before], n);
            first_waits_[splits_[n - 1].wait_before] = n;
        }
    }

    Stream& target_;
    Events* events_;  // Null for a recorder, whose command buffer may run many times.
    PlanOptions options_;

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
    List<Piece*> long_;
    BarrierList barriers_;
    List<BarrierList::Mark> marks_;
    List<Batch> batches_;
    List<PlannedSplit> splits_;  // In order of wait.
    // Splits, counted from 1: the first that is set or waited for at each position, and the next set at the same one.
    List<std::size_t> first_sets_, first_waits_, next_sets_;
};

}  // namespace sluice::detail
