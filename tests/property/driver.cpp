// The driver's resources and steps, and the trace that it writes.
#include "property/driver.hpp"

#include <algorithm>

#include "model/print.hpp"
#include "property/queues.hpp"

namespace property {
namespace {

constexpr std::size_t most_subjects = 5;

bool has_access_to(const std::vector<model::Access>& accesses, model::Handle handle) {
    return std::ranges::find(accesses, handle, &model::Access::handle) != accesses.end();
}

}  // namespace

Driver::Driver(unsigned options, bool log_calls)
    : options_(options), rig_(options, log_calls), trace_{device_of(options)}, ledger_(trace_.device) {
    if (has(option::serialize | option::lower | option::spelt)) {
        promises_ = {false, false, false, false, false};
    }

    promises_.table = promises_.table && !has(option::several_queues);
    promises_.masks = promises_.table && !has(option::swapchains);
    ledger_knows_all_ = !has(option::serialize | option::several_queues | option::spelt);
    queues_ = add_queues(rig_.tracker(), trace_.device, options);
    for (std::uint64_t event = 1; event <= 3 && has(option::split); ++event) {
        rig_.accepted(rig_.tracker().add_event(handle_from<VkEvent>(event)), Expect::either, "add_event");
    }
    for (std::size_t i = 0; i < recordings_.size(); ++i) {
        start_afresh(recordings_.at(i), i % trace_.device.queues.size());
    }
    start_plan();
}

bool Driver::perform(const Action& action) {
    const std::size_t calls = rig_.calls;
    const std::size_t refusals = rig_.outcome.refusals;
    Dice dice{action.bytes};
    rig_.attempt([&] {
        dispatch(action.verb, dice);
        check_invariants();
    });
    return rig_.calls != calls + 1 || rig_.outcome.refusals != refusals + 1;
}

void Driver::dispatch(Verb verb, Dice& dice) {
    switch (verb) {
    case Verb::create: return create(dice);
    case Verb::use: return use(dice);
    case Verb::use_again: return use_again(dice);
    case Verb::scatter: return scatter(dice);
    case Verb::use_attachment: return use_attachment(dice);
    case Verb::end_step: return end_step();
    case Verb::assume: return assume(dice);
    case Verb::remove: return remove(dice);
    case Verb::misuse: return misuse(dice);
    case Verb::render: return render(dice);
    case Verb::insert: return change_set(dice, true);
    case Verb::erase: return change_set(dice, false);
    case Verb::use_set: return use_set(dice);
    case Verb::set_event: return set_event();
    case Verb::wait_event: return splits_.empty() ? void() : wait_event(dice.below(splits_.size()));
    case Verb::submit: return submit();
    case Verb::switch_queue: return switch_to(dice.below(trace_.device.queues.size()));
    case Verb::finish: return finish_ticket(dice);
    case Verb::release: return release(dice);
    case Verb::import: return import(dice);
    case Verb::host_wait: return host_wait(dice);
    case Verb::present: return acquire_or_present(dice);
    case Verb::alias: return alias(dice);
    case Verb::commit: return focus_ == Focus::plan ? commit_plan() : commit(dice.among(recordings_));
    case Verb::commit_shared: return commit_shared(dice);
    case Verb::drop: return drop(dice);
    case Verb::focus_tracker: focus_ = Focus::tracker; return;
    case Verb::focus_plan: focus_ = Focus::plan; return;
    case Verb::focus_recorder:
        focus_ = Focus::recorder;
        recording_ = dice.below(recordings_.size());
        return;
    case Verb::pin:
        if (!planning_.committed) {
            planning_.plan->pin();
            planning_.pinned.insert(planning_.steps.size());
        }
        return;
    case Verb::count: return;
    }
}

Outcome Driver::finish() {
    rig_.attempt([&] {
        if (focus_ == Focus::plan) {
            commit_plan();
        }
        submit();
        check_layouts();
    });
    trace_.commands.insert(trace_.commands.end(), open_.begin(), open_.end());
    rig_.outcome.trace = std::move(trace_);
    return std::move(rig_.outcome);
}

void Driver::check_invariants() {
    rig_.check_invariants(rig_.tracker());
    rig_.check_invariants(*planning_.plan);
    for (const Recording& recording : recordings_) {
        rig_.check_invariants(*recording.recorder);
    }
}

void Driver::check_layouts() {
    for (const Subject& subject : subjects_) {
        for (std::size_t cell = 0; ledger_knows_all_ && subject.model.is_image() && cell < subject.model.cell_count();
             ++cell) {
            const VkImageSubresourceRange part = subject.model.range_of(cell).image;
            const VkImageLayout layout =
                rig_.tracker().layout(subject.image, {part.aspectMask, part.baseMipLevel, part.baseArrayLayer});
            if (layout != ledger_.layout({subject.model.handle, cell})) {
                rig_.require(false, "the tracker tells a wrong layout: " + model::print_cell(subject.model, cell));
            }
        }
    }
}

void Driver::emit(model::Command command) {
    std::visit(
        [this](auto& kind) {
            if constexpr (requires { kind.queue; }) {
                kind.queue = queue_;
            }
        },
        command);
    if (const auto* step = std::get_if<model::Step>(&command)) {
        note_conservative_uses(*step);
    } else if (std::holds_alternative<model::Outside>(command)) {
        // The library allows for outside work that the trace doesn't show.
        promises_.masks = promises_.barriers_needed = promises_.waits_needed = false;
    } else if (auto* call = std::get_if<model::Call>(&command); call != nullptr && has(option::lower)) {
        name_own_family(rig_, *call, trace_, trace_.device.queues.at(queue_).family);
    }
    // A split barrier is set without knowing of the buffer's barriers that come before its wait.
    if (const auto* call = std::get_if<model::Call>(&command)) {
        const auto passes_split = [&](const model::Barrier& barrier) {
            return in_flight(barrier.handle) && !ledger_.resource(barrier.handle).is_image();
        };
        if (std::ranges::any_of(call->barriers, passes_split)) {
            promises_.table = promises_.barriers_needed = false;
        }
    }
    ledger_.note(command);
    open_.push_back(std::move(command));
}

void Driver::promise_only_safety() {
    promises_ = {false, false, promises_.merged, false, false};
    ledger_knows_all_ = false;
}

// Withdraws promises for the uses that the library knowingly treats more widely.
void Driver::note_conservative_uses(const model::Step& step) {
    for (const model::Access& access : step.accesses) {
        if (Subject* subject = find(access.handle)) {
            // Where several queues read a range, the earlier one's value is kept for the resource as a whole.
            subject->reading_queues |= model::writes_in(access.accesses) == 0 ? 1U << queue_ : 0;
            subject->used_in_parts = subject->used_in_parts || access.range != model::Range{};
            promises_.waits_needed =
                promises_.waits_needed && !(subject->used_in_parts && std::popcount(subject->reading_queues) > 1);
        }
    }
    // Each new stage in a group of unordered writes gets a barrier, even if something else has ordered it since.
    promises_.barriers_needed =
        promises_.barriers_needed && std::ranges::none_of(step.accesses, &model::Access::unordered);
    const auto unusual = [](const model::Access& access) {
        return (access.stages & (model::stage::host | unknown_stage)) != 0 || (access.accesses & unknown_access) != 0;
    };
    if (std::ranges::none_of(step.accesses, unusual)) {
        return;
    }
    for (const auto& [cell, use] : ledger_.uses_of(step.accesses)) {
        // Another queue waits for the submission of a host access, unless `finished` covers it.
        promises_.waits_needed = promises_.waits_needed && use.stages != model::stage::host;
        // Nothing tells another queue which submission had the barrier that moved other bytes to the host.
        const Subject* subject = find(cell.first);
        if (use.stages == model::stage::host && has(option::several_queues) && subject != nullptr &&
            subject->used_in_parts) {
            promises_.barriers_needed = false;
        }
        // Unknown bits count as reads and writes. A step that the host shares with the device counts as the device's.
        const bool mixed = (use.stages & model::stage::host) != 0 && use.stages != model::stage::host;
        if (mixed || (use.stages & unknown_stage) != 0 || (use.accesses & unknown_access) != 0) {
            promise_only_safety();
        }
    }
}

void Driver::emit_all(const Commands& commands) {
    for (const model::Command& command : commands) {
        emit(command);
    }
}

void Driver::emit_recorded_as(bool model::Call::*kind) {
    for (model::Command& command : rig_.take_recorded()) {
        if (auto* call = std::get_if<model::Call>(&command)) {
            call->*kind = true;
        }
        emit(command);
    }
}

Subject* Driver::find(model::Handle handle) {
    const auto found =
        std::ranges::find(subjects_, handle, [](const Subject& subject) { return subject.model.handle; });
    return found == subjects_.end() ? nullptr : &*found;
}

Subject* Driver::usable_subject(Dice& dice) {
    Subject* subject = subjects_.empty() ? nullptr : &dice.among(subjects_);
    return subject != nullptr && subject->swapchain && !subject->acquired ? nullptr : subject;
}

bool Driver::in_flight(model::Handle handle) const {
    return std::ranges::any_of(splits_, [&](const OpenSplit& open) { return has_access_to(open.consumer, handle); });
}

bool Driver::may_be_refused(const Subject& subject) const {
    return subject.released || subject.aliased_away || in_flight(subject.model.handle);
}

void Driver::create(Dice& dice) {
    if (subjects_.size() == most_subjects) {
        return;
    }
    const Subject& subject = subjects_.emplace_back(add_subject(rig_.tracker(), next_handle_++, options_, dice));
    const bool added = subject.with_id([](auto id) { return static_cast<bool>(id); });
    rig_.accepted(added ? sluice::Result::ok : sluice::Result::invalid_argument, Expect::accepted, "add");
    ledger_.note(subject.model);
    trace_.commands.emplace_back(subject.model);
}

void Driver::end_step() {
    switch (focus_) {
    case Focus::tracker: return flush();
    case Focus::recorder: return flush(recordings_.at(recording_));
    case Focus::plan: return end_planned_step();
    }
}

// A flush records its batch in one call, or in none if it is empty.
Driver::Commands Driver::recorded_batch(const sluice::Batch& batch, const char* call) {
    rig_.accepted(batch.result, Expect::accepted, call);
    Commands recorded = rig_.take_recorded();
    const model::Call all{model::barriers_of(batch.dependency_info())};
    const Commands expected(batch.empty() ? 0 : 1, all);
    // A lowered call that names HOST can carry no ownership transfer (09633).
    const bool in_two = recorded.size() == 2 && std::ranges::any_of(all.barriers, &model::Barrier::transfers);
    rig_.require(has(option::lower) ? recorded.size() == expected.size() || in_two : recorded == expected,
                 "the recorded commands are not the batch");
    return recorded;
}

void Driver::flush() {
    step_open_ = false;
    emit_all(recorded_batch(rig_.tracker().flush(rig_.cmd()), "tracker.flush"));
    if (!pending_.empty()) {
        emit(model::Step{std::exchange(pending_, {})});
    }
}

void Driver::assume(Dice& dice) {
    const Subject* subject = usable_subject(dice);
    if (subject == nullptr || may_be_refused(*subject) || focus_ == Focus::plan) {
        return;
    }
    const bool on_recorder = focus_ == Focus::recorder;
    Recording& recording = recordings_.at(recording_);
    const model::Range range = choose_range(*subject, dice);
    const sluice::Usage usage = choose_usage(*subject, 0, dice).usage;
    const std::size_t queue = on_recorder ? recording.queue : queue_;
    model::Access access = access_of(*subject, usage, range, options_, flags_of(queue));
    if (access.stages != usage.stages()) {
        return;
    }
    // Outside work is told as it was, whatever layouts sluice itself would have used.
    access.layout = subject->model.is_image() ? usage.layout() : VK_IMAGE_LAYOUT_UNDEFINED;
    if (trace_.device.joins_aspects(subject->model)) {
        access.range.image.aspectMask = 0;
    }
    end_step();
    const sluice::Result result = subject->with_range(range, [&](auto id, auto part) {
        return on_recorder ? recording.recorder->assume(id, usage, part) : rig_.tracker().assume(id, usage, part);
    });
    if (rig_.accepted(result, Expect::accepted, [&] { return "assume " + model::print(access); })) {
        on_recorder ? recording.commands.emplace_back(model::Outside{access}), void() : emit(model::Outside{access});
    }
}

void Driver::remove(Dice& dice) {
    if (subjects_.empty()) {
        return;
    }
    const auto subject = subjects_.begin() + dice.below(subjects_.size());
    const model::Handle handle = subject->model.handle;
    if (in_flight(handle)) {
        return;
    }
    const sluice::Result result = subject->with_id([&](auto id) { return rig_.tracker().remove(id); });
    rig_.accepted(result, Expect::accepted, [&] { return "remove #" + std::to_string(handle); });
    std::erase_if(pending_, [&](const model::Access& access) { return access.handle == handle; });
    for (Bindless& bindless : sets_) {
        bindless.members.erase(handle);
    }
    removed_.push_back(*subject);
    subjects_.erase(subject);
}

void Driver::set_event() {
    if (has(option::lower)) {
        return;
    }
    const sluice::Split split = rig_.tracker().set_event(rig_.cmd());
    if (rig_.accepted(split.result, sets_.empty() ? Expect::accepted : Expect::either, "set_event")) {
        emit_all(rig_.take_recorded());
        splits_.push_back({split, std::exchange(pending_, {})});
    }
}

void Driver::wait_event(std::size_t index) {
    flush();
    const OpenSplit open = splits_.at(index);
    splits_.erase(splits_.begin() + static_cast<std::ptrdiff_t>(index));
    rig_.accepted(rig_.tracker().wait_event(rig_.cmd(), open.split).result, Expect::accepted, "wait_event");
    emit_recorded_as(&model::Call::is_split);
    emit(model::Step{open.consumer});
}

}  // namespace property
