// The driver's plan, and the checks that only a plan has: its order and its number of calls.
#include <algorithm>
#include <numeric>

#include "model/windows.hpp"
#include "property/driver.hpp"

namespace property {

void Driver::start_plan() {
    const sluice::PlanOptions options{has(option::reorder), has(option::split) && !has(option::lower) ? 1U : 0U};
    planning_ = {has(option::plan_on_recorder) ? std::make_unique<sluice::Plan>(*recordings_[0].recorder, options)
                                               : std::make_unique<sluice::Plan>(rig_.tracker(), options),
                 queue_};
}

void Driver::reopen_plan() {
    if (std::exchange(planning_.committed, false)) {
        planning_.steps.clear();
        planning_.pinned.clear();
    }
}

void Driver::end_planned_step() {
    if (!planning_.committed) {
        planning_.plan->end_step();
        rig_.accepted(sluice::Result::ok, Expect::accepted,
                      planning_.pinned.contains(planning_.steps.size()) ? "plan.end_step, pinned" : "plan.end_step");
        planning_.steps.push_back({std::exchange(planning_.pending, {})});
    }
}

std::vector<model::Step> Driver::steps_in_run_order() {
    const std::span<const std::uint32_t> order = planning_.plan->order();
    std::vector<std::uint32_t> given(planning_.steps.size());
    std::iota(given.begin(), given.end(), 0);
    if (!std::ranges::is_permutation(order, given) || (!has(option::reorder) && !std::ranges::equal(order, given))) {
        rig_.require(false, "the plan's order is not an order of its steps, or changed unasked");
        return {};
    }
    std::vector<model::Step> run;
    std::vector<std::size_t> place(order.size());
    for (const std::uint32_t step : order) {
        place[step] = run.size();
        run.push_back(planning_.steps[step]);
    }
    for (const auto& [earlier, later] : model::conflicts(ledger_, planning_.steps)) {
        rig_.require(place[earlier] < place[later], "the plan's order breaks a dependency: step " +
                                                        std::to_string(earlier) + " before " + std::to_string(later));
    }
    for (const std::size_t pinned : planning_.pinned) {
        for (std::size_t step = 0; step < place.size() && pinned < place.size(); ++step) {
            rig_.require((step < pinned) == (place[step] < place[pinned]), "a step passed a pinned one");
        }
    }
    return run;
}

void Driver::check_call_count(const std::vector<model::Step>& run, std::size_t calls) {
    const std::vector<model::Window> windows = model::windows(ledger_, run);
    const std::size_t fewest = run.size() <= 10 ? model::fewest_calls_by_brute_force(windows, run.size())
                                                : model::most_disjoint_windows(windows);
    const std::size_t as_given = model::most_disjoint_windows(model::windows(ledger_, planning_.steps));
    // An event is no call. And the joined barriers of an earlier plan may have shown more than the ledger knows of.
    const bool exact = promises_.table && planning_.plan->splits().empty();
    const std::string counts = ": " + std::to_string(calls) + " calls, where " + std::to_string(fewest) +
                               " will do in that order, and " + std::to_string(as_given) + " in the given one";
    rig_.require(exact ? calls == fewest : calls <= fewest, "the plan misses the lower bound" + counts);
    rig_.require(calls <= as_given, "reordering made the plan worse" + counts);
    rig_.outcome.plans_at_bound += exact ? 1 : 0;
}

void Driver::commit_plan() {
    if (!planning_.pending.empty() || planning_.pinned.contains(planning_.steps.size())) {
        end_planned_step();
    }
    const bool on_recorder = has(option::plan_on_recorder);
    Recording& recording = recordings_[0];
    const std::optional<Expect> expect = expected_commit({planning_.steps.begin(), planning_.steps.end()});
    if (!expect || planning_.steps.empty()) {
        return;
    }
    if (on_recorder) {
        flush(recording);
    } else {
        switch_to(planning_.queue);
        if (step_open_) {
            flush();
        }
    }
    const std::span<const sluice::Batch> batches = planning_.plan->commit();
    rig_.require(batches.size() == planning_.steps.size(), "a plan must give one batch for each step");
    // A recorder hears of removed and aliased resources at its own commit.
    const Expect expected = on_recorder && *expect == Expect::refused ? Expect::either : *expect;
    if (batches.empty() || !rig_.accepted(batches[0].result, expected, "plan.commit")) {
        return;
    }
    const std::vector<model::Step> run = steps_in_run_order();
    for (const model::Step& step : run) {
        note_conservative_uses(step);
    }
    if (!on_recorder && ledger_knows_all_ && !run.empty()) {
        check_call_count(
            run, batches.size() - static_cast<std::size_t>(std::ranges::count_if(batches, &sluice::Batch::empty)));
    }
    ++plans_committed_;
    for (std::size_t i = 0; i < run.size(); ++i) {
        rig_.accepted(planning_.plan->record(rig_.cmd(), i), Expect::accepted, "plan.record");
        Commands commands = rig_.take_recorded();
        for (model::Command& command : commands) {
            if (auto* call = std::get_if<model::Call>(&command)) {
                call->plan = plans_committed_;
            }
        }
        commands.emplace_back(run[i]);
        if (on_recorder) {
            recording.commands.insert(recording.commands.end(), commands.begin(), commands.end());
        } else {
            emit_all(commands);
        }
    }
    planning_.committed = true;
    promises_.table = false;
    if (on_recorder) {
        commit(recording);
    }
}

}  // namespace property
