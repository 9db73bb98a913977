// Turns one call of a submitter into the tracker's submission, and that into the outbox's parcels.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <cstddef>
#include <sluice/sluice.hpp>
#include <span>

#include "../../api/submit_types.hpp"
#include "outbox.hpp"

namespace sluice::detail {

class Packer {
public:
    Packer(Tracker& tracker, Core& core) : tracker_(tracker), core_(core) {}

    // The outbox is to be sent if the answer has a ticket.
    Submitted pack(Queue queue, std::span<const Recorded> work, const SubmitOptions& options, const Lanes& lanes,
                   Outbox& outbox) {
        Submitted packed;
        const Queue before = tracker_.ticket().queue;
        packed.result = check_arguments(work, options);
        if (packed.result == Result::ok) packed.result = tracker_.begin(queue);
        if (packed.result != Result::ok) return packed;

        const bool had_work = core_.engine.submission_has_work;
        bool has_acquired = false;
        outbox.clear();
        packed.result = check_against_tracker(options);
        if (packed.result == Result::ok) packed.result = acquire(options, has_acquired);
        if (packed.result == Result::ok) packed.result = commit(work, outbox.main, packed.count);
        // What has reached the tracker has to reach the queue.
        if (packed.result != Result::ok && !packed.count && !has_acquired &&
            core_.engine.submission_has_work == had_work) {
            tracker_.begin(before);
            return packed;
        }

        const Submission submission = tracker_.submit();
        for (const Release& release : submission.releases) {
            Parcel& parcel = outbox.add_release();
            address(parcel, release, lanes);
            parcel.add_barriers(release.barriers);
        }
        address(outbox.main, submission, lanes);
        outbox.main.add_waits(options.also_wait);
        if (packed.result == Result::ok) add_signals(options, outbox.main);
        packed.ticket = submission.ticket;
        return packed;
    }

private:
    Result fail(const Refusal& refusal) const { return core_.context.fail(refusal, {"submit"}); }

    Result check_arguments(std::span<const Recorded> work, const SubmitOptions& options) {
        if (const Refusal refusal = core_.submissions.unfinished()) return fail(refusal);
        recorders_.clear();
        for (const Recorded& each : work) {
            if (!each.cmd)
                return fail({Result::invalid_argument, "a command buffer is null. Pass one that has ended."});
            if (each.recorder) recorders_.push_back(each.recorder);
        }
        const auto is_null = [](const VkSemaphoreSubmitInfo& info) { return !info.semaphore; };
        for (const std::span<const VkSemaphoreSubmitInfo> infos : {options.also_wait, options.also_signal})
            if (std::any_of(infos.begin(), infos.end(), is_null))
                return fail({Result::invalid_argument, "a semaphore to wait for or to signal is null. Leave it out."});
        return Result::ok;
    }

    // All that can refuse the call, but for the state of the ranges that it uses.
    Result check_against_tracker(const SubmitOptions& options) {
        if (const Failure failure = check_recorders(core_, recorders_.view()))
            return core_.context.fail(failure.refusal,
                                      failure.id ? Call{"submit a use of", &failure.id} : Call{"submit"});
        bool is_suspended = false;
        for (const Recorder* each : recorders_)
            if (const Stream& stream = *Internals::stream(*each); stream.has_pass)
                is_suspended = stream.modes.has(Modes::suspended);
        if (is_suspended)
            return fail({Result::inside_rendering, "its last pass is suspended. Submit all parts of a pass at once."});

        for (const SwapchainUse& use : options.swapchains) {
            const ResourceId id = Ids::raw(use.image);
            CheckedUse checked;
            const Result result = use.acquired
                                      ? validate(core_, {"acquire", &id, &use.first_use}, Demand::Kind::use, checked)
                                      : Result::ok;
            if (result != Result::ok) return result;
        }
        return Result::ok;
    }

    Result acquire(const SubmitOptions& options, bool& has_acquired) {
        for (const SwapchainUse& use : options.swapchains) {
            if (!use.acquired) continue;
            Stages stages = 0;
            const Result result =
                core_.submissions.try_acquire(Ids::raw(use.image), use.acquired, use.first_use, stages);
            if (result != Result::ok) return result;
            has_acquired = true;
        }
        return Result::ok;
    }

    Result commit(std::span<const Recorded> work, Parcel& parcel, std::size_t& count) {
        std::span<Recorder* const> rest = recorders_.view();
        std::size_t committed = 0;  // Recorders that share the last entry, and whose command buffers are still to come.
        for (const Recorded& each : work) {
            if (each.recorder && !committed) {
                const SharedEntry shared = sluice::commit(rest);
                if (shared.entry.result != Result::ok) return shared.entry.result;
                parcel.add_barriers(shared.entry);
                rest = rest.subspan(committed = shared.count);
            }
            if (each.recorder) --committed;
            parcel.add_commands(each.cmd);
            ++count;
        }
        return Result::ok;
    }

    void address(Parcel& parcel, const Semaphores& semaphores, const Lanes& lanes) const {
        parcel.lane = lanes[core_.context.queues.index_of(semaphores.ticket.queue)].get();
        parcel.value = semaphores.ticket.value;
        parcel.add_waits(semaphores.waits);
        parcel.add_signals(semaphores.signal_infos());
    }

    static void add_signals(const SubmitOptions& options, Parcel& parcel) {
        for (const SwapchainUse& use : options.swapchains) {
            const VkSemaphoreSubmitInfo rendered = semaphore_info(use.rendered, 0, stage::all_commands);
            if (use.rendered) parcel.add_signals({&rendered, 1});
        }
        parcel.add_signals(options.also_signal);
        parcel.fence = options.fence;
    }

    Tracker& tracker_;
    Core& core_;
    List<Recorder*> recorders_;
};

}  // namespace sluice::detail
