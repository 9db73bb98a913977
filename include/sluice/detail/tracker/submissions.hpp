// A tracker's queues: choosing one, ending its submission, and moving ownership.
#pragma once

#include <vulkan/vulkan_core.h>

#include <bit>
#include <cstdint>
#include <memory>
#include <mutex>
#include <span>

#include "../../queue.hpp"
#include "../base/list.hpp"
#include "../stream/cut_releases.hpp"
#include "../stream/declare.hpp"

namespace sluice::detail {

class Submissions {
public:
    explicit Submissions(Stream& stream) : stream_(stream), engine_(stream.engine), context_(stream.context) {}

    Queue add_queue(const QueueInfo& info, const CopyLimits& copies) {
        const std::lock_guard lock{context_.commit_mutex};
        if (const Refusal refusal = check_queue(info, copies)) {
            context_.fail(refusal, {"add a queue"});
            return {};
        }
        if (!engine_.timelines) {
            engine_.timelines = std::make_unique<Timelines>();
            engine_.submission_has_work = engine_.ledger.step() > 1;
            // What was read so far may have had stages that the queue lacks.
            engine_.ledger.backlogs.for_each([&](Slot& slot) { engine_.ledger.catch_up(slot, slot.shape.whole()); });
            stream_.settled.distrust(false);
            stream_.demands.set_queue(info.flags);
        }
        const QueueIndex queue = timelines().add(info);
        engine_.rules.set_family(queue, info.family);
        engine_.rules.set_flags(queue, info.flags);
        context_.queues.add(info, copies);
        return context_.queues.at(queue);
    }

    Result begin(Queue queue) {
        const Call call{"begin a submission"};
        const QueueIndex index = context_.queues.index_of(queue);
        if (index >= limits::queues) return context_.fail(refusal::unknown_queue, call);
        if (index == engine_.queue) return Result::ok;
        if (const Refusal refusal = unfinished()) return context_.fail(refusal, call);
        if (engine_.submission_has_work)
            return context_.fail({Result::wrong_order, "another queue's submission has work. Call submit() first."},
                                 call);
        context_.queues.current = engine_.queue = index;
        stream_.demands.set_queue(timelines().info(index).flags);
        follow_submission();
        return Result::ok;
    }

    Ticket ticket() const {
        return engine_.timelines ? Ticket{context_.queues.at(engine_.queue), engine_.now()} : Ticket{};
    }

    Submission submit(VkSemaphore also_signal) {
        Submission submission;
        if (const Refusal refusal = engine_.timelines ? unfinished() : refusal::no_queue) {
            submission.result = context_.fail(refusal, {"submit"});
            return submission;
        }
        // The spans that are handed out point into these, so they must not move from here on.
        semaphores_.clear();
        semaphores_.reserve(2 * (limits::queues + 2) * limits::queues + acquires_.size());
        gather_releases();
        submission.releases = releases_.view();
        static_cast<Semaphores&>(submission) = close(engine_.queue, acquires_.view(), also_signal);
        acquires_.clear();
        engine_.submission_has_work = false;
        follow_submission();
        if (context_.observer) context_.observer->submitted(submission);
        return submission;
    }

    Result finished(Ticket ticket) {
        const Call call{"count a submission as finished"};
        const QueueIndex queue = context_.queues.index_of(ticket.queue);
        if (queue >= limits::queues) return context_.fail(refusal::unknown_queue, call);
        if (ticket.value >= timelines().open_value(queue))
            return context_.fail(
                {Result::wrong_order, "the queue hasn't submitted that value. Pass a ticket that submit() gave."},
                call);
        timelines().finish(queue, ticket.value);
        for (QueueIndex each{}; each < timelines().count(); ++each)
            context_.queues.set_finished(each, timelines().finished_value(each));
        return Result::ok;
    }

    bool is_finished(Ticket ticket) const { return context_.queues.is_finished(ticket); }

    // Makes released ranges ready for copies on the current queue. The queues that they were released to acquire them,
    // in a submission that `submit` hands back.
    void take_back(const CutReleases& cuts) {
        if (cuts.all().empty()) return;
        const QueueIndex own = engine_.queue;
        for (const auto& [region, target] : cuts.all()) {
            if (!region.exists()) continue;
            engine_.queue = target;
            follow_submission();
            update_cells(stream_, *region.slot);
            engine_.ownership.acquire(*region.slot, region.box, {stage::all_commands, access::memory_read});
            engine_.complete_releases(0);
            for (const Piece& piece : engine_.pieces.all())
                late_acquires_.push_back({piece.slot->shape, piece.box, target, engine_.rules.spelt(piece.barrier)});
            engine_.pieces.clear();
        }
        engine_.queue = own;
        engine_.submission_has_work = true;
        follow_submission();
    }

    Refusal unfinished() const {
        return stream_.modes.has(Modes::split_open)
                   ? Refusal{Result::wrong_order, "a split barrier is set and not waited for. Call wait_event() first."}
                   : stream_.unfinished();
    }

    // What can be told of a queue by itself.
    static Refusal check_alone(const QueueInfo& info, const CopyLimits& copies) {
        if (info.family >= VK_QUEUE_FAMILY_FOREIGN_EXT || !(info.flags & queue_kind::all))
            return {Result::invalid_argument,
                    "its family or flags aren't a real queue's. For an outside owner, use external_queue or "
                    "foreign_queue."};
        const auto [width, height, depth] = copies.granularity;
        if ((width | height | depth) &&
            !(std::has_single_bit(width) && std::has_single_bit(height) && std::has_single_bit(depth)))
            return {Result::invalid_argument,
                    "its granularity is neither zeros nor powers of two. Pass its minImageTransferGranularity."};
        return {};
    }

    Result assume_owner(ResourceId id, Queue owner) {
        const Call call{"set the owner of", &id};
        const QueueIndex index = context_.queues.index_of(owner);
        Slot* slot = stream_.slot_of(id);
        if (!slot) return context_.fail(refusal::unknown_id, call);
        if (!engine_.timelines) return context_.fail(refusal::no_queue, call);
        if (!is_outside(index))
            return context_.fail({Result::invalid_argument,
                                  "the owner must be external_queue or foreign_queue. For one of "
                                  "the tracker's queues, call begin() and assume()."},
                                 call);
        if (index == foreign_owner && slot->shape.traits.has(Traits::concurrent) && uses_sync1(context_.config))
            return context_.fail(refusal::foreign_without_sync2, call);
        if (const Result result = admit_replacement(*slot, call); result != Result::ok) return result;
        slot->require_full_check();
        context_.queues.has_outside_owner = true;
        engine_.ledger.update(*slot, slot->shape.whole(), [&](Cell& cell, RunKey, RunKey) {
            State state = engine_.rules.state(cell.state);
            state.owner = index;
            cell.state = engine_.rules.intern(state);
        });
        engine_.note_change(*slot);
        return Result::ok;
    }

    VkSemaphoreSubmitInfo acquire(ResourceId id, VkSemaphore semaphore, const Usage& first_use) {
        Stages stages = 0;
        const Result result = try_acquire(id, semaphore, first_use, stages);
        return semaphore_info(result == Result::ok ? semaphore : VK_NULL_HANDLE, 0, stages);
    }

    Result try_acquire(ResourceId id, VkSemaphore semaphore, const Usage& first_use, Stages& stages) {
        const Call call{"acquire", &id, &first_use};
        CheckedUse use;
        Result result = semaphore == VK_NULL_HANDLE
                            ? context_.fail({Result::invalid_argument,
                                             "the semaphore is null. Pass the one that vkAcquireNextImageKHR signals."},
                                            call)
                            : prepare(stream_, call, Demand::Kind::use, use);
        if (result == Result::ok) result = admit_replacement(*use.slot, call);
        if (result != Result::ok) return result;

        const Stages used = engine_.rules.demand(use.demand).device_stages();
        // Many engines put this into VkSubmitInfo::pWaitDstStageMask.
        stages = used ? lower_stages(used) : stage::all_commands;
        engine_.overwrite(*use.slot, use.box, [&](StateId presented) {
            return engine_.rules.intern(acquired(engine_.rules.state(presented), stages));
        });
        if (engine_.timelines) acquires_.push_back(semaphore_info(semaphore, 0, stages));
        return Result::ok;
    }

private:
    Timelines& timelines() const { return *engine_.timelines; }

    // Another one is open now.
    void follow_submission() {
        engine_.tick = timelines().open_tick(engine_.queue);
        stream_.settled.distrust(true);
    }

    Refusal check_queue(const QueueInfo& info, const CopyLimits& copies) const {
        if (const Refusal refusal = check_alone(info, copies)) return refusal;
        if (!engine_.timelines) return stream_.unfinished();
        if (context_.queues.are_fixed)
            return {Result::wrong_order, "a Submitter has the tracker's queues. Give it all of them when you make it."};
        if (timelines().count() == limits::queues)
            return {Result::limit_exceeded, "a tracker has at most 8 queues. Use fewer."};
        for (QueueIndex other{}; other < timelines().count(); ++other) {
            VkSemaphore taken = timelines().info(other).timeline;
            if (taken == VK_NULL_HANDLE || info.timeline == VK_NULL_HANDLE || taken == info.timeline)
                return {Result::invalid_argument,
                        "with several queues, each needs a timeline semaphore of its own. Give each one."};
        }
        return {};
    }

    // Whether the whole resource's state may be replaced now.
    Result admit_replacement(Slot& slot, const Call& call) {
        // Unlike an assumption, a replacement doesn't abandon a release.
        return admit_outside_step(stream_, {&slot, slot.shape.whole(), engine_.operation(Demand::Kind::resume)}, call);
    }

    // The presentation engine may read until the semaphore is signalled, so all access chains from the wait's stages.
    State acquired(const State& presented, Stages stages) const {
        State state;
        state.write.stages = stages;
        state.writer = engine_.queue;
        // Another family couldn't release it before this very submission has waited, so its contents are given up.
        const bool kept = presented.owner == nobody || !engine_.timelines ||
                          (!is_outside(presented.owner) &&
                           timelines().info(presented.owner).family == timelines().info(engine_.queue).family);
        if (kept) state.layout = presented.layout;
        if (kept && presented.owner != nobody) state.owner = engine_.queue;
        return state;
    }

    Semaphores close(QueueIndex queue, std::span<const VkSemaphoreSubmitInfo> also_wait, VkSemaphore also_signal) {
        const std::size_t first_wait = semaphores_.size();
        const Ticket closed{context_.queues.at(queue), timelines().close(queue, semaphores_)};
        for (const VkSemaphoreSubmitInfo& wait : also_wait) semaphores_.push_back(wait);
        const std::size_t first_signal = semaphores_.size();
        if (VkSemaphore timeline = timelines().info(queue).timeline; timeline != VK_NULL_HANDLE)
            semaphores_.push_back(semaphore_info(timeline, closed.value, stage::all_commands));
        if (also_signal != VK_NULL_HANDLE) semaphores_.push_back(semaphore_info(also_signal, 0, stage::all_commands));
        const std::span<const VkSemaphoreSubmitInfo> all = semaphores_.view();
        return {closed, all.subspan(first_wait, first_signal - first_wait), all.subspan(first_signal)};
    }

    // Makes one submission for each queue that has to acquire something, and then one for each that has to release.
    void gather_releases() {
        releases_.clear();
        release_barriers_.clear();
        release_barriers_.keeps_exact = context_.observer != nullptr;
        bounds_.assign(1, {});
        gather(late_acquires_);
        gather(engine_.ownership.late);
        for (std::size_t at = 0; at < releases_.size(); ++at)
            releases_[at].barriers = release_barriers_.view(bounds_[at], bounds_[at + 1]);
    }

    void gather(List<Ownership::Late>& late) {
        for (QueueIndex queue{}; queue < timelines().count() && !late.empty(); ++queue) {
            bool has_some = false;
            for (const Ownership::Late& each : late) {
                if (each.queue != queue) continue;
                release_barriers_.add(each.barrier, each.shape, each.box);
                has_some = true;
            }
            if (!has_some) continue;
            releases_.push_back({close(queue, {}, VK_NULL_HANDLE)});
            bounds_.push_back(release_barriers_.end_batch());
            timelines().need(engine_.queue, queue, releases_.back().ticket.value, stage::all_commands);
        }
        late.clear();
    }

    Stream& stream_;
    Engine& engine_;
    Context& context_;

    List<VkSemaphoreSubmitInfo> acquires_;  // The swapchain's semaphores that the open submission waits for.
    List<VkSemaphoreSubmitInfo> semaphores_;
    List<Ownership::Late> late_acquires_;
    List<Release> releases_;
    List<BarrierList::Bound> bounds_;
    BarrierList release_barriers_{context_.registry.tag()};
};

}  // namespace sluice::detail
