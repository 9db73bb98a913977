// A tracker's queues: choosing one, ending its submission, and moving ownership.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <cstdint>
#include <span>

#include "../queue.hpp"
#include "list.hpp"
#include "stream.hpp"

namespace sluice::detail {

class Submissions {
public:
    explicit Submissions(Stream& stream) : stream_(stream), engine_(stream.engine), context_(stream.context) {}

    // `nobody` if the tracker doesn't know the queue.
    QueueIndex index_of_queue(Queue queue) const {
        if (queue == external_queue) return external_owner;
        if (queue == foreign_queue) return foreign_owner;
        const RawId index = Ids::raw(queue) - context_.registry.tag();
        return engine_.timelines && index < timelines().count() ? static_cast<QueueIndex>(index) : nobody;
    }

    Queue add_queue(const QueueInfo& info) {
        if (const Refusal refusal = check(info)) {
            context_.fail(refusal, {"add a queue"});
            return {};
        }
        if (!engine_.timelines) {
            engine_.timelines = Owned<Timelines>{new Timelines};
            engine_.submission_has_work = engine_.ledger.step() > 1;
            stream_.set_queue_flags(info.flags);
        }
        const QueueIndex queue = timelines().add(info);
        engine_.machine.set_family(queue, info.family);
        return context_.queue_at(queue);
    }

    Result begin(Queue queue) {
        const Call call{"begin a submission"};
        const QueueIndex index = index_of_queue(queue);
        if (index >= limits::queues) return context_.fail(refusal::unknown_queue, call);
        if (index == engine_.queue) return Result::ok;
        if (const Refusal refusal = unfinished()) return context_.fail(refusal, call);
        if (engine_.submission_has_work)
            return context_.fail({Result::wrong_order, "another queue's submission has work. Call submit() first."},
                                 call);
        engine_.queue = index;
        stream_.set_queue_flags(timelines().info(index).flags);
        stream_.distrust_settled();
        return Result::ok;
    }

    Ticket ticket() const {
        return engine_.timelines ? Ticket{context_.queue_at(engine_.queue), engine_.now()} : Ticket{};
    }

    Submission submit(VkSemaphore also_signal) {
        Submission submission;
        if (const Refusal refusal = engine_.timelines ? unfinished() : refusal::no_queue) {
            submission.result = context_.fail(refusal, {"submit"});
            return submission;
        }
        // The spans that are handed out point into these, so they must not move from here on.
        semaphores_.clear();
        semaphores_.reserve((limits::queues + 2) * limits::queues + acquires_.size());
        gather_releases();
        submission.releases = {releases_.begin(), releases_.size()};
        close(engine_.queue, acquires_, also_signal, submission);
        acquires_.clear();
        engine_.submission_has_work = false;
        stream_.distrust_settled();
        if (context_.observer) context_.observer->submitted(submission);
        return submission;
    }

    Result finished(Ticket ticket) {
        const Call call{"count a submission as finished"};
        const QueueIndex queue = index_of_queue(ticket.queue);
        if (queue >= limits::queues) return context_.fail(refusal::unknown_queue, call);
        if (ticket.value >= timelines().open_value(queue))
            return context_.fail(
                {Result::wrong_order, "the queue hasn't submitted that value. Pass a ticket that submit() gave."},
                call);
        timelines().finish(queue, ticket.value);
        return Result::ok;
    }

    bool is_finished(Ticket ticket) const {
        const QueueIndex queue = index_of_queue(ticket.queue);
        return queue < limits::queues && ticket.value <= timelines().finished_value(queue);
    }

    Result release(RawId id, Queue to, const Usage& next, const Part& part) {
        const Call call{"release", &id, &next, part};
        const QueueIndex target = index_of_queue(to);
        if (!engine_.timelines) return context_.fail(refusal::no_queue, call);
        if (target == nobody) return context_.fail(refusal::unknown_queue, call);
        if (stream_.is_rendering()) return context_.fail(refusal::in_rendering, call);
        Use use;
        if (const Result result = stream_.prepare(call, Demand::Kind::release, use); result != Result::ok)
            return result;

        if (!use.slot) return Result::ok;

        const Demand& asked = engine_.machine.demand(use.demand);
        Demand demand;
        demand.kind = Demand::Kind::release;
        demand.target = target;
        demand.layout = asked.layout;
        demand.image = asked.image;
        demand.exclusive = asked.exclusive;
        demand.names_no_family = asked.names_no_family;
        use.demand = engine_.machine.intern(demand);
        use.slot->guarded = true;
        if (const Result result = stream_.admit(use, call); result != Result::ok) return result;
        stream_.declare(use);
        stream_.report(use, next);
        return Result::ok;
    }

    Result assume_owner(RawId id, Queue owner) {
        const Call call{"set the owner of", &id};
        const QueueIndex index = index_of_queue(owner);
        Slot* slot = engine_.ledger.find(id);
        if (!slot) return context_.fail(refusal::unknown_id, call);
        if (!engine_.timelines) return context_.fail(refusal::no_queue, call);
        if (!is_outside(index))
            return context_.fail({Result::invalid_argument,
                                  "the owner must be external_queue or foreign_queue. For one of "
                                  "the tracker's queues, call begin() and assume()."},
                                 call);
        if (const Result result = admit_replacement(*slot, call); result != Result::ok) return result;
        slot->guarded = true;
        engine_.ledger.update(*slot, slot->shape.whole(), [&](Cell& cell, RunKey, RunKey) {
            State state = engine_.machine.state(cell.state);
            state.owner = index;
            cell.state = engine_.machine.intern(state);
        });
        if (slot->watched) engine_.watcher->changed(*slot);
        return Result::ok;
    }

    VkSemaphoreSubmitInfo acquire(RawId id, VkSemaphore semaphore, const Usage& first_use) {
        const Call call{"acquire", &id, &first_use};
        Use use;
        Result result = semaphore == VK_NULL_HANDLE
                            ? context_.fail({Result::invalid_argument,
                                             "the semaphore is null. Pass the one that vkAcquireNextImageKHR signals."},
                                            call)
                            : stream_.prepare(call, Demand::Kind::use, use);
        if (result == Result::ok) result = admit_replacement(*use.slot, call);
        if (result != Result::ok) return semaphore_info(VK_NULL_HANDLE, 0, 0);

        const Stages used = engine_.machine.demand(use.demand).device_stages();
        const Stages stages = used ? used : stage::all_commands;
        engine_.overwrite(*use.slot, use.box, [&](StateId presented) {
            return engine_.machine.intern(acquired(engine_.machine.state(presented), stages));
        });
        if (engine_.timelines) acquires_.push_back(semaphore_info(semaphore, 0, stages));
        return semaphore_info(semaphore, 0, stages);
    }

private:
    Timelines& timelines() const { return *engine_.timelines; }

    Refusal unfinished() const {
        return stream_.holds.has_splits()
                   ? Refusal{Result::wrong_order, "a split barrier is set and not waited for. Call wait_event() first."}
                   : stream_.unfinished();
    }

    Refusal check(const QueueInfo& info) const {
        if (info.family >= VK_QUEUE_FAMILY_FOREIGN_EXT || !(info.flags & queue_kind::all))
            return {Result::invalid_argument,
                    "its family or flags aren't a real queue's. For an outside owner, use external_queue or "
                    "foreign_queue."};
        if (!engine_.timelines) return stream_.unfinished();
        if (timelines().count() == limits::queues)
            return {Result::limit_exceeded, "a tracker has at most 8 queues. Use fewer."};
        for (QueueIndex other = 0; other < timelines().count(); ++other) {
            VkSemaphore taken = timelines().info(other).timeline;
            if (taken == VK_NULL_HANDLE || info.timeline == VK_NULL_HANDLE || taken == info.timeline)
                return {Result::invalid_argument,
                        "with several queues, each needs a timeline semaphore of its own. Give each one."};
        }
        return {};
    }

    // Whether the whole resource's state may be replaced now.
    Result admit_replacement(Slot& slot, const Call& call) {
        return stream_.admit_outside_step({&slot, slot.shape.whole(), engine_.operation(Demand::Kind::assume)}, call);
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

    void close(QueueIndex queue, const List<VkSemaphoreSubmitInfo>& also_wait, VkSemaphore also_signal,
               Semaphores& out) {
        const std::size_t first_wait = semaphores_.size();
        out.ticket = {context_.queue_at(queue), timelines().close(queue, semaphores_)};
        semaphores_.append(also_wait);
        const std::size_t first_signal = semaphores_.size();
        if (VkSemaphore timeline = timelines().info(queue).timeline; timeline != VK_NULL_HANDLE)
            semaphores_.push_back(semaphore_info(timeline, out.ticket.value, stage::all_commands));
        if (also_signal != VK_NULL_HANDLE) semaphores_.push_back(semaphore_info(also_signal, 0, stage::all_commands));
        out.waits = {semaphores_.begin() + first_wait, first_signal - first_wait};
        out.signals = {semaphores_.begin() + first_signal, semaphores_.size() - first_signal};
    }

    // Makes one submission for each queue that has to release something.
    void gather_releases() {
        List<Transfers::Late>& late = engine_.transfers.late;
        std::array<BarrierList::Mark, limits::queues + 1> marks{};
        releases_.clear();
        release_barriers_.clear();
        for (QueueIndex queue = 0; queue < timelines().count() && !late.empty(); ++queue) {
            bool releases = false;
            for (const Transfers::Late& each : late) {
                if (each.release.queue != queue) continue;
                release_barriers_.add(each.release, each.shape, each.box);
                releases = true;
            }
            if (!releases) continue;
            close(queue, {}, VK_NULL_HANDLE, releases_.push_back({}));
            marks[releases_.size()] = release_barriers_.end_batch();
            timelines().need(engine_.queue, queue, releases_.back().ticket.value, stage::all_commands);
        }
        for (std::size_t at = 0; at < releases_.size(); ++at)
            releases_[at].barriers = release_barriers_.view(marks[at], marks[at + 1]);
        late.clear();
    }

    Stream& stream_;
    Engine& engine_;
    Context& context_;

    List<VkSemaphoreSubmitInfo> acquires_;  // The swapchain's semaphores that the open submission waits for.
    List<VkSemaphoreSubmitInfo> semaphores_;
    List<Release> releases_;
    BarrierList release_barriers_;
};

}  // namespace sluice::detail
