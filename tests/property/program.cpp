// The two runs of a program: their calls, their submissions, and what they end with.
#include "property/program.hpp"

#include <algorithm>

#include "model/print.hpp"
#include "model/safety.hpp"
#include "property/queues.hpp"

namespace property {
namespace {

constexpr std::size_t most_program_subjects = 4;

Outcome with_safety(Outcome outcome) {
    if (outcome.failure.empty()) {
        outcome.failure = model::print(model::check_safety(outcome.trace));
    }
    return outcome;
}

}  // namespace

Outcome judge_program(const Stream& stream, bool log_calls) {
    const unsigned options = stream.options & ~option::swapchains;
    Performance whole{options, nullptr, log_calls};
    if (Outcome outcome = with_safety(whole.run(stream.actions)); !outcome.failure.empty()) {
        return outcome;
    }
    Performance cut{options, &whole.found, log_calls};
    Outcome outcome = with_safety(cut.run(stream.actions));
    outcome.was_compared = !cut.final_state.empty();
    const auto [found, expected] = std::ranges::mismatch(cut.final_state, whole.final_state);
    if (outcome.failure.empty() && found != cut.final_state.end()) {
        outcome.failure = "the cut program ends otherwise: " + *found + ", and not " + *expected;
    }
    return outcome;
}

Performance::Performance(unsigned options, const Verdicts* verdicts, bool log_calls)
    : options_(options),
      verdicts_(verdicts),
      rig_(options, log_calls),
      trace_{device_of(options)},
      queues_(add_queues(rig_.tracker(), trace_.device, options)) {
    subjects_.reserve(most_program_subjects);
    for (const sluice::Usage usage :
         {sluice::usage::sampled(sluice::Shader::fragment | sluice::Shader::compute),
          sluice::usage::sampled(sluice::Shader::vertex), sluice::usage::storage_read(sluice::Shader::compute)}) {
        sets_.push_back({rig_.tracker().add_set(usage), usage});
    }
    for (std::uint64_t event = 1; event <= 3 && (options & (option::split | option::lower)) == option::split; ++event) {
        rig_.accepted(rig_.tracker().add_event(handle_from<VkEvent>(event)), Expect::accepted, "add_event");
    }
}

Outcome Performance::run(const std::vector<Action>& actions) {
    try {
        for (const Action& action : actions) {
            Dice dice{action.bytes};
            rig_.attempt([&] {
                perform(action.verb, dice);
                rig_.check_invariants(rig_.tracker());
                rig_.check_invariants(cuts_.uses());
            });
        }
        rig_.attempt([&] {
            if (Dice plainest{{}}; pass_) {
                render(plainest, false);
            }
            submit();
            final_state = cuts_.owners_may_differ ? std::vector<std::string>{} : describe_state();
        });
    } catch (const StatedRefusal&) {
        final_state.clear();
    }
    rig_.outcome.trace = std::move(trace_);
    return std::move(rig_.outcome);
}

void Performance::perform(Verb verb, Dice& dice) {
    if (verb == Verb::create && subjects_.size() < most_program_subjects) {
        subjects_.push_back(add_subject(rig_.tracker(), subjects_.size() + 1, options_, dice));
        trace_.commands.emplace_back(subjects_.back().model);
    }
    if (subjects_.empty()) {
        return;
    }
    switch (verb) {
    case Verb::use: {
        const Subject& subject = dice.among(subjects_);
        const sluice::Usage usage = choose_usage(subject, options_, dice).usage;
        return use({&subject, usage, choose_range(subject, usage, dice)});
    }
    case Verb::use_again: return use_again(dice);
    case Verb::host_wait:
        return use({&dice.among(subjects_), dice.one_in(3) ? sluice::usage::host_write : sluice::usage::host_read, {}});
    case Verb::end_step: return end_step();
    case Verb::use_set: use_set(dice.among(sets_)); return;
    case Verb::insert: return change_set(dice, true);
    case Verb::erase: return change_set(dice, false);
    case Verb::release: return release(dice);
    case Verb::alias: return alias(dice);
    case Verb::assume: return assume(dice);
    case Verb::render: return render(dice, true);
    case Verb::use_attachment: return render_pass_object(dice);
    case Verb::switch_queue: return switch_queue(dice);
    case Verb::finish: return finish(dice);
    case Verb::commit: return cut(dice);
    default: return;
    }
}

// The first run makes every call. The second makes those that were accepted.
bool Performance::call(const std::vector<Feature>& features, const std::set<model::Handle>& handles,
                       const std::string& text, const std::function<sluice::Result()>& make) {
    const auto describe = [&] { return text; };
    if (verdicts_ == nullptr) {
        const sluice::Result result = make();
        found.push_back(rig_.accepted(result, Expect::either, describe));
        rig_.require(result != sluice::Result::released || features[0] != Feature::assume,
                     "an assumption can't abandon a release: " + text);
        return found.back();
    }
    found.push_back(verdicts_->at(found.size()));
    if (!found.back()) {
        return false;
    }
    // What comes after the pass may need a barrier in the entry.
    if (cuts_.began_suspended() && !cuts_.is_suspended) {
        cuts_.excuse_in_recorder(sluice::Result::inside_rendering);
    }
    const sluice::Result result = make();
    if (!rig_.accepted(result, cuts_.expected_of(result), describe)) {
        throw StatedRefusal{};
    }

    std::vector<Feature> all = cuts_.features();
    all.insert(all.end(), features.begin(), features.end());
    if (queue_ != 0) {
        all.push_back(Feature::other_queue);
    }
    for (const model::Handle handle : handles) {
        std::set<Feature>& so_far = features_so_far_[handle];
        for (const Feature later : all) {
            for (const Feature earlier : so_far) {
                rig_.outcome.pairs.emplace(earlier, later);
            }
        }
        so_far.insert(all.begin(), all.end());
    }
    return true;
}

void Performance::cut(Dice& dice) {
    end_step();
    if (verdicts_ != nullptr) {
        // A recorder that isn't told its queue leaves no stage out.
        cuts_.cut(dice, queue(), (queue_flags() & VK_QUEUE_GRAPHICS_BIT) == 0);
    }
}

Entry Performance::take_step() {
    step_open_ = false;
    return {model::Step{std::exchange(pending_, {})}, std::exchange(touched_, {})};
}

void Performance::end_step() {
    if (!step_open_) {
        return;
    }
    // A recorder serializes its steps until it learns that it is inside a pass.
    if ((options_ & option::serialize) != 0 && cuts_.is_suspended) {
        cuts_.excuse_in_recorder(sluice::Result::inside_rendering);
    }
    if (cuts_.plan() != nullptr) {
        return cuts_.end_planned_step({take_step()});
    }
    rig_.accepted(cuts_.steps().flush(rig_.cmd()).result, Expect::accepted, "flush");
    cuts_.add({take_step()});
}

void Performance::submit() {
    end_step();
    cuts_.commit_all();
    std::vector<model::Command> commands;
    bool is_in_pass = false;
    for (Entry& entry : cuts_.take_submission()) {
        const bool synchronizes = std::visit(
            [&](auto& kind) {
                if constexpr (requires { kind.queue; }) {
                    kind.queue = queue_;
                }
                return requires { kind.barriers; }
                || requires { kind.event; };
            },
            entry.command);
        rig_.require(!synchronizes || !is_in_pass, "a barrier or an event stands inside a pass, or between its parts");
        is_in_pass = entry.edge == Entry::Edge::none ? is_in_pass : entry.edge == Entry::Edge::begins_pass;
        if (auto* barriers = std::get_if<model::Call>(&entry.command);
            barriers != nullptr && (options_ & option::lower) != 0) {
            name_own_family(rig_, *barriers, trace_, trace_.device.queues.at(queue_).family);
        }
        commands.push_back(std::move(entry.command));
    }
    if (queues_.empty()) {
        trace_.commands.insert(trace_.commands.end(), commands.begin(), commands.end());
        return;
    }
    const sluice::Submission submission = rig_.tracker().submit();
    if (rig_.accepted(submission.result, Expect::accepted, "submit")) {
        write_submission(rig_, submission, queues_, commands, trace_);
        tickets_.push_back(submission.ticket);
    }
}

void Performance::switch_queue(Dice& dice) {
    if (pass_ || queues_.empty()) {
        return;
    }
    submit();
    queue_ = dice.below(queues_.size());
    rig_.accepted(rig_.tracker().begin(queue()), Expect::accepted, [&] { return "begin q" + std::to_string(queue_); });
    cut(dice);
}

void Performance::finish(Dice& dice) {
    if (pass_ || queues_.empty()) {
        return;
    }
    submit();
    const sluice::Ticket ticket = dice.among(tickets_);
    rig_.accepted(rig_.tracker().finished(ticket), Expect::accepted, "finished");
    trace_.commands.emplace_back(model::HostWait{index_of(ticket.queue, queues_), ticket.value});
    cut(dice);
}

// No call tells an owner, so this looks inside the tracker.
sluice::detail::State Performance::state_of(const Subject& subject, std::size_t cell) {
    namespace detail = sluice::detail;
    detail::Stream& tracker = *detail::Internals::stream(rig_.tracker());
    detail::Slot& slot = *subject.with_id([&](auto id) { return tracker.slot_of(detail::Ids::raw(id)); });
    const model::Range range = subject.model.range_of(cell);
    const detail::Part part = subject.model.is_image() ? detail::Part{&range.image} : detail::Part{nullptr, {cell, 1}};
    detail::Selection selection;
    detail::select(tracker.context.registry, slot.id, part, selection);
    tracker.engine.ledger.catch_up(slot, selection.box);
    detail::State state;
    slot.for_each(selection.box, [&](const detail::Cell& each, detail::RunKey, detail::RunKey) {
        state = tracker.engine.rules.state(each.state);
    });
    return state;
}

std::vector<std::string> Performance::describe_state() {
    std::vector<std::string> cells;
    for (const Subject& subject : subjects_) {
        for (std::size_t cell = 0; cell < subject.model.cell_count(); ++cell) {
            const sluice::detail::State state = state_of(subject, cell);
            const std::string owner = state.owner == sluice::detail::nobody ? "nobody"
                                      : sluice::detail::is_outside(state.owner)
                                          ? "an outside family"
                                          : "family " + std::to_string(trace_.device.queues.at(state.owner).family);
            cells.push_back(model::print_cell(subject.model, cell) + " in " + model::print(state.layout) + " with " +
                            owner);
        }
    }
    return cells;
}

}  // namespace property
