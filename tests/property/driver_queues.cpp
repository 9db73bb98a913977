// The driver's submissions, ownership transfers, host waits, swapchain images and aliases.
#include <algorithm>

#include "model/print.hpp"
#include "property/driver.hpp"
#include "property/queues.hpp"

namespace property {

void Driver::submit(VkSemaphore also_signal) {
    while (!splits_.empty()) {
        wait_event(0);
    }
    flush();
    if (queues_.empty()) {
        return;
    }
    const sluice::Submission submission = rig_.tracker().submit(also_signal);
    if (!rig_.accepted(submission.result, Expect::accepted, "submit")) {
        return;
    }
    rig_.require(index_of(submission.ticket.queue, queues_) == queue_, "the submission is for another queue");
    rig_.require(submission.signals.size() == (also_signal == VK_NULL_HANDLE ? 1 : 2), "wrong number of signals");
    write_submission(rig_, submission, queues_, std::exchange(open_, {}), trace_);
    ledger_.note(trace_.commands.back());
    for (const sluice::Release& release : submission.releases) {
        tickets_.push_back(release.ticket);
    }
    tickets_.push_back(submission.ticket);
}

void Driver::switch_to(std::size_t queue) {
    if (queue == queue_) {
        return;
    }
    submit();
    rig_.accepted(rig_.tracker().begin(queues_.at(queue)), Expect::accepted,
                  [&] { return "begin q" + std::to_string(queue); });
    queue_ = queue;
    if (planning_.steps.empty() && planning_.pending.empty()) {
        planning_.queue = queue;
    }
}

void Driver::host_has_waited(sluice::Ticket ticket) {
    const auto describe = [&] {
        return "finished q" + std::to_string(index_of(ticket.queue, queues_)) + " " + std::to_string(ticket.value);
    };
    rig_.accepted(rig_.tracker().finished(ticket), Expect::accepted, describe);
    rig_.require(rig_.tracker().is_finished(ticket), "a finished ticket doesn't count as finished");
    trace_.commands.emplace_back(model::HostWait{index_of(ticket.queue, queues_), ticket.value});
    promises_.table = ledger_knows_all_ = false;

    // The wait comes before the open submission runs, but after its barriers were chosen.
    if (!open_.empty() || !pending_.empty() || !splits_.empty()) {
        promises_.barriers_needed = promises_.waits_needed = false;
    }
}

void Driver::finish_ticket(Dice& dice) {
    if (!tickets_.empty()) {
        if (!dice.one_in(4)) {
            submit();
        }
        host_has_waited(tickets_.at(tickets_.size() - 1 - dice.below(std::min<std::size_t>(tickets_.size(), 4))));
    }
}

void Driver::release(Dice& dice) {
    Subject* subject = usable_subject(dice);
    if (subject == nullptr || subject->swapchain || !has(option::several_queues)) {
        return;
    }
    const std::uint32_t to = dice.below(queues_.size() + 2);
    const bool external = to >= queues_.size();
    const sluice::Queue queue = !external              ? queues_[to]
                                : to == queues_.size() ? sluice::external_queue
                                                       : sluice::foreign_queue;
    const model::Range range = choose_range(*subject, dice);
    const Choice next = choose_usage(*subject, 0, dice);
    flush();
    const sluice::Result result = subject->with_range(range, [&](auto id, auto part) {
        if constexpr (std::is_same_v<decltype(id), sluice::Image>) {
            return rig_.tracker().release(id, queue, next.usage, part);
        } else {
            return rig_.tracker().release(id, queue, part);
        }
    });
    const auto describe = [&] {
        return "release to q" + std::to_string(to) + " " +
               model::print(access_of(*subject, next.usage, range, options_, ~0U));
    };
    if (!rig_.accepted(result, Expect::either, describe)) {
        return;
    }
    subject->released = true;
    promises_.waits_needed = promises_.waits_needed && !external;
    promises_.barriers_needed = promises_.barriers_needed && !external;
    step_open_ = true;
    // Usually, do what the release announced.
    if (!external && !dice.one_in(4)) {
        const Focus focus = std::exchange(focus_, Focus::tracker);
        switch_to(to);
        declare(*subject, next, dice.one_in(3) ? model::Range{} : range);
        focus_ = focus;
    }
}

void Driver::import(Dice& dice) {
    const Subject* subject = usable_subject(dice);
    if (subject == nullptr || subject->swapchain || may_be_refused(*subject) || !has(option::several_queues)) {
        return;
    }
    const bool foreign = dice.one_in(2) && !(has(option::lower) && subject->model.concurrent);
    const sluice::Usage usage = sluice::usage::copy_dst.in_layout(VK_IMAGE_LAYOUT_GENERAL);
    flush();
    subject->with_id([&](auto id) {
        rig_.accepted(rig_.tracker().assume(id, usage), Expect::accepted, "assume");
        const sluice::Queue owner = foreign ? sluice::foreign_queue : sluice::external_queue;
        return rig_.accepted(rig_.tracker().assume_owner(id, owner), Expect::accepted,
                             [&] { return "assume_owner #" + std::to_string(subject->model.handle); });
    });
    emit(model::Outside{access_of(*subject, usage, {}, options_, ~0U), queue_,
                        foreign ? VK_QUEUE_FAMILY_FOREIGN_EXT : VK_QUEUE_FAMILY_EXTERNAL});
}

void Driver::host_wait(Dice& dice) {
    const Subject* subject = usable_subject(dice);
    if (subject == nullptr || queues_.empty() || may_be_refused(*subject)) {
        return;
    }
    const model::Range range = choose_range(*subject, dice);
    const bool writes = dice.one_in(2);
    const sluice::Usage usage = writes ? sluice::usage::host_write : sluice::usage::host_read;
    const model::Access access = access_of(*subject, usage, range, options_, ~0U);
    submit();
    const sluice::HostWait wait =
        subject->with_range(range, [&](auto id, auto part) { return rig_.tracker().host_wait(id, usage, part); });
    if (!rig_.accepted(wait.result, Expect::accepted, [&] { return "host_wait " + model::print(access); })) {
        return;
    }
    const bool needs_barrier = wait.needs_barrier;
    for (const sluice::Ticket ticket : std::vector(wait.tickets.begin(), wait.tickets.end())) {
        host_has_waited(ticket);
    }
    // Without its barrier the host can't see the contents, but a wait for writing still lets it destroy them.
    if (writes || !needs_barrier) {
        trace_.commands.emplace_back(
            model::HostTouch{access.handle, needs_barrier ? 0 : access.accesses, access.range});
    }
}

void Driver::acquire_or_present(Dice& dice) {
    Subject* subject = subjects_.empty() ? nullptr : &dice.among(subjects_);
    if (subject == nullptr || !subject->swapchain || queues_.empty()) {
        return;
    }
    promises_.table = ledger_knows_all_ = false;
    const model::Handle handle = subject->model.handle;
    const Choice first = choose_usage(*subject, 0, dice);
    while (!splits_.empty()) {
        wait_event(0);
    }
    flush();
    if (!subject->acquired) {
        if (!model::queue_runs(flags_of(queue_), first.usage.stages())) {
            return;
        }
        const VkSemaphoreSubmitInfo wait =
            rig_.tracker().acquire(subject->image, handle_from<VkSemaphore>(first_binary + handle), first.usage);
        rig_.accepted(sluice::Result::ok, Expect::accepted, [&] { return "acquire #" + std::to_string(handle); });
        rig_.require(wait.stageMask == sluice::lower_stages(first.usage.stages()),
                     "an acquire must be awaited in the stages of the first use");
        subject->acquired = true;
        const Focus focus = std::exchange(focus_, Focus::tracker);
        declare(*subject, first, {});
        focus_ = focus;
        return;
    }
    rig_.accepted(rig_.tracker().use(subject->image, sluice::usage::present), Expect::accepted,
                  [&] { return "present #" + std::to_string(handle); });
    pending_.push_back(access_of(*subject, sluice::usage::present, {}, options_, ~0U));
    submit(handle_from<VkSemaphore>(first_binary));
    trace_.commands.emplace_back(model::Present{handle, queue_});
    subject->acquired = false;
}

void Driver::alias(Dice& dice) {
    Subject* from = usable_subject(dice);
    Subject* to = usable_subject(dice);
    if (from == nullptr || to == nullptr || from == to || from->swapchain || to->swapchain || from->released ||
        to->released || from->aliased_away || !splits_.empty()) {
        return;
    }
    flush();
    const sluice::Batch batch = from->with_id([&](auto old_id) {
        return to->with_id([&](auto new_id) { return rig_.tracker().alias(rig_.cmd(), old_id, new_id); });
    });
    const std::string call =
        "alias #" + std::to_string(from->model.handle) + " to #" + std::to_string(to->model.handle);
    emit(model::Alias{from->model.handle, to->model.handle});
    emit_all(recorded_batch(batch, call.c_str()));
    from->aliased_away = true;
    to->aliased_away = false;
    // An alias inherits one summary of all the old resource's ranges.
    promise_only_safety();
}

}  // namespace property
