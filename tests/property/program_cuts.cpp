// The recorders, secondaries and plans that a program is cut into, and their commits.
#include <algorithm>

#include "property/program.hpp"

namespace property {

sluice::Steps& Cuts::steps() {
    if (has_secondary()) {
        return *secondary_.recorder;
    }
    return recorders_.empty() ? static_cast<sluice::Steps&>(rig_.tracker()) : *recorders_.back().recorder;
}

Entries& Cuts::below_plan() {
    return has_secondary() ? secondary_.entries : recorders_.empty() ? submission_ : recorders_.back().entries;
}

std::vector<Feature> Cuts::features() const {
    std::vector<Feature> all;
    for (const auto& [feature, is_open] : {std::pair{Feature::recorder, !recorders_.empty()},
                                           {Feature::shared_commit, has_waiting_recorders()},
                                           {Feature::secondary, has_secondary()},
                                           {Feature::plan, plan_ != nullptr}}) {
        if (is_open) {
            all.push_back(feature);
        }
    }
    return all.empty() ? std::vector{Feature::tracker} : all;
}

void Cuts::append(Entries& to, const Entries& entries) {
    for (model::Command& command : rig_.take_recorded()) {
        to.push_back({std::move(command)});
    }
    to.insert(to.end(), entries.begin(), entries.end());
}

void Cuts::add(const Entries& entries) { append(plan_ ? before_step_ : below_plan(), entries); }

void Cuts::end_planned_step(const Entries& entries) {
    plan_->end_step();
    rig_.log("end_step");
    planned_.push_back({std::exchange(before_step_, {}), entries, {}});
}

void Cuts::cut(Dice& dice, sluice::Queue queue, bool must_name_queue) {
    const std::uint32_t recorder = dice.below(6);
    const bool has_secondary_next = dice.one_in(4);
    const bool has_plan_next = dice.one_in(3);
    queue = dice.one_in(2) || must_name_queue ? queue : sluice::Queue{};

    commit_plan();
    commit_secondary();
    if (recorder <= 2) {
        commit_all();
    }
    if (recorder >= 2 && recorder <= 4) {
        rig_.log("new recorder");
        recorders_.push_back({queue ? std::make_unique<sluice::Recorder>(rig_.tracker(), queue)
                                    : std::make_unique<sluice::Recorder>(rig_.tracker())});
    }
    if (has_secondary_next) {
        begin_secondary(queue);
    }
    if (has_plan_next) {
        const bool splits = (options_ & option::split) != 0 && (options_ & option::lower) == 0;
        const sluice::PlanOptions options{(options_ & option::reorder) != 0, splits ? 1U : 0U};
        rig_.log("new plan");
        plan_ = &steps() == &rig_.tracker()
                    ? std::make_unique<sluice::Plan>(rig_.tracker(), options)
                    : std::make_unique<sluice::Plan>(static_cast<sluice::Recorder&>(steps()), options);
    }
    began_suspended_ = began_suspended_ || is_suspended;
}

void Cuts::begin_secondary(sluice::Queue queue) {
    rig_.log("new secondary");
    secondary_ = {queue ? std::make_unique<sluice::Recorder>(rig_.tracker(), queue)
                        : std::make_unique<sluice::Recorder>(rig_.tracker())};
}

void Cuts::commit_all() {
    commit_plan();
    commit_secondary();
    commit_recorders();
    began_suspended_ = false;
    excused_.clear();
}

void Cuts::excuse_in_recorder(sluice::Result result) {
    if (&steps() != &rig_.tracker()) {
        excuse(result);
    }
}

Expect Cuts::expected_of(sluice::Result result) const {
    const bool is_about_owner = result == sluice::Result::released || result == sluice::Result::wrong_queue;
    const bool misses_credit = has_used_slices && rig_.last_report_names_buffer();
    const bool is_stated = excused_.contains(result) || (is_about_owner && owners_may_differ) ||
                           (result == sluice::Result::inside_rendering && (is_more_careful || misses_credit));
    return is_stated ? Expect::either : Expect::accepted;
}

void Cuts::check_commit(sluice::Result result, const char* call) {
    if (!rig_.accepted(result, expected_of(result), call)) {
        throw StatedRefusal{};
    }
}

void Cuts::commit_plan() {
    if (!plan_) {
        return;
    }
    if (planned_.empty() && !before_step_.empty()) {
        planned_.emplace_back().before = std::exchange(before_step_, {});
    } else if (!before_step_.empty()) {
        planned_.back().after = std::exchange(before_step_, {});
    }
    if (!planned_.empty()) {
        const std::span<const sluice::Batch> batches = plan_->commit();
        rig_.require(batches.size() == planned_.size(), "a plan must give one batch for each step");
        check_commit(batches.empty() ? sluice::Result::ok : batches[0].result, "commit plan");
    }
    for (std::size_t position = 0; position < planned_.size(); ++position) {
        const PlannedStep& step = planned_.at(plan_->order()[position]);
        append(below_plan(), step.before);
        rig_.accepted(plan_->record(rig_.cmd(), position), Expect::accepted, "record");
        append(below_plan(), step.work);
        append(below_plan(), step.after);
    }
    planned_.clear();
    plan_.reset();
}

void Cuts::commit_secondary() {
    if (!has_secondary()) {
        return;
    }
    const CommandBuffer secondary = std::exchange(secondary_, {});
    const sluice::Batch entry = secondary.recorder->commit(steps());
    check_commit(entry.result, "commit secondary");
    rig_.accepted(steps().record(rig_.cmd(), entry), Expect::accepted, "record");
    append(below_plan(), secondary.entries);
}

void Cuts::commit_recorders() {
    std::vector<sluice::Recorder*> all;
    all.reserve(recorders_.size());
    for (const CommandBuffer& each : recorders_) {
        all.push_back(each.recorder.get());
    }
    for (std::size_t done = 0; done < all.size();) {
        const sluice::SharedEntry shared = sluice::commit(std::span{all}.subspan(done));
        check_commit(shared.entry.result, "commit recorders");
        if (shared.count == 0) {
            return rig_.require(false, "a shared commit made no progress");
        }
        rig_.accepted(rig_.tracker().record(rig_.cmd(), shared.entry), Expect::accepted,
                      [&] { return "record the entry of " + std::to_string(shared.count); });
        for (const std::size_t end = done + shared.count; done < end; ++done) {
            append(submission_, recorders_.at(done).entries);
        }
    }
    recorders_.clear();
}

// An alias is no command. The memory is free once both resources are done with it, and a barrier may count on that.
Entries Cuts::take_submission() {
    for (auto entry = submission_.begin(); entry != submission_.end(); ++entry) {
        const auto* alias = std::get_if<model::Alias>(&entry->command);
        auto place = entry;
        while (alias != nullptr && place != submission_.begin() && !place[-1].touches.contains(alias->from) &&
               !place[-1].touches.contains(alias->to)) {
            --place;
        }
        std::rotate(place, entry, entry + 1);
    }
    return std::exchange(submission_, {});
}

}  // namespace property
