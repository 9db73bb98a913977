// The driver's recorders: command buffers that are recorded side by side, and submitted later, twice or never.
#include <algorithm>

#include "property/driver.hpp"

namespace property {

void Driver::start_afresh(Recording& recording, std::size_t queue) {
    recording = {queues_.empty() ? std::make_unique<sluice::Recorder>(rig_.tracker())
                                 : std::make_unique<sluice::Recorder>(rig_.tracker(), queues_.at(queue)),
                 queue};
}

void Driver::reopen(Recording& recording) {
    if (std::exchange(recording.committed, false)) {
        recording.commands.clear();
    }
}

void Driver::flush(Recording& recording) {
    const std::string call = "recorder" + std::to_string(&recording - recordings_.data()) + ".flush";
    const Commands recorded = recorded_batch(recording.recorder->flush(rig_.cmd()), call.c_str());
    reopen(recording);
    recording.commands.insert(recording.commands.end(), recorded.begin(), recorded.end());
    if (!recording.pending.empty()) {
        recording.commands.emplace_back(model::Step{std::exchange(recording.pending, {})});
    }
}

// Nothing if a program must not submit these commands now, although the library can't know that.
std::optional<Expect> Driver::expected_commit(const Commands& commands) {
    Expect expect = splits_.empty() ? Expect::accepted : Expect::either;
    for (const model::Command& command : commands) {
        const auto* step = std::get_if<model::Step>(&command);
        const auto* outside = std::get_if<model::Outside>(&command);
        for (const model::Access& access : step != nullptr      ? step->accesses
                                           : outside != nullptr ? Accesses{outside->access}
                                                                : Accesses{}) {
            // A recorder can't tell whether its entry will acquire, nor its commit which use of an entry came last.
            if (access.stages == model::stage::host &&
                (has(option::several_queues) || model::writes_in(access.accesses) != 0)) {
                promises_.barriers_needed = false;
            }
            const Subject* subject = find(access.handle);
            if (subject == nullptr || (subject->aliased_away && step != nullptr)) {
                expect = Expect::refused;
            } else if ((subject->swapchain && !subject->acquired) || (outside != nullptr && may_be_refused(*subject))) {
                return std::nullopt;
            } else if (expect == Expect::accepted &&
                       (may_be_refused(*subject) ||
                        (access.stages == model::stage::host && has(option::several_queues)))) {
                expect = Expect::either;
            }
        }
    }
    return expect;
}

void Driver::emit_entry(const sluice::Batch& entry) {
    rig_.accepted(rig_.tracker().record(rig_.cmd(), entry), Expect::accepted, "record");
    emit_recorded_as(&model::Call::is_entry);
}

void Driver::commit(Recording& recording) {
    if (!recording.pending.empty()) {
        flush(recording);
    }
    const std::optional<Expect> expect = expected_commit(recording.commands);
    if (!expect) {
        return;
    }
    switch_to(recording.queue);
    if (step_open_) {
        flush();
    }
    const sluice::Batch entry = recording.recorder->commit();
    const auto describe = [&] { return "recorder" + std::to_string(&recording - recordings_.data()) + ".commit"; };
    if (!rig_.accepted(entry.result, *expect, describe)) {
        return rig_.require(entry.empty(), "a refused commit has barriers");
    }
    emit_entry(entry);
    emit_all(recording.commands);
    recording.committed = true;
    promises_.table = ledger_knows_all_ = false;
}

void Driver::commit_shared(Dice& dice) {
    const std::size_t first = dice.below(recordings_.size());
    const std::size_t stride = 1 + dice.below(2);
    std::vector<Recording*> chosen;
    std::vector<sluice::Recorder*> recorders;
    for (std::size_t i = 0; i < recordings_.size(); ++i) {
        Recording& recording = recordings_.at((first + i * stride) % recordings_.size());
        if (!recording.pending.empty()) {
            flush(recording);
        }
        if (recording.queue == recordings_.at(first).queue && expected_commit(recording.commands) == Expect::accepted) {
            chosen.push_back(&recording);
            recorders.push_back(recording.recorder.get());
        }
    }
    switch_to(recordings_.at(first).queue);
    flush();
    for (std::size_t done = 0; done < chosen.size();) {
        const sluice::SharedEntry shared = sluice::commit(std::span{recorders}.subspan(done));
        const auto describe = [&] {
            return "commit " + std::to_string(shared.count) + " from recorder" +
                   std::to_string(chosen[done] - recordings_.data()) + " with stride " + std::to_string(stride);
        };
        if (!rig_.accepted(shared.entry.result, Expect::accepted, describe) || shared.count == 0) {
            return rig_.require(false, "a shared commit made no progress");
        }
        emit_entry(shared.entry);
        for (const std::size_t end = done + shared.count; done < end; ++done) {
            emit_all(chosen.at(done)->commands);
            chosen[done]->committed = true;
        }
        promises_.table = ledger_knows_all_ = false;
    }
}

void Driver::drop(Dice& dice) {
    const bool keep_memory = dice.one_in(2);
    const std::size_t index = dice.below(recordings_.size());
    Recording& recording = recordings_.at(index);
    rig_.accepted(sluice::Result::ok, Expect::accepted,
                  [&] { return focus_ == Focus::plan ? "drop plan" : "drop recorder" + std::to_string(index); });
    if (focus_ == Focus::plan && keep_memory) {
        planning_.plan->reset();
        planning_ = {std::move(planning_.plan), queue_};
    } else if (focus_ == Focus::plan) {
        start_plan();
    } else if (keep_memory || (index == 0 && has(option::plan_on_recorder))) {
        recording.recorder->reset();
        recording = {std::move(recording.recorder), recording.queue};
    } else {
        start_afresh(recording, dice.below(trace_.device.queues.size()));
    }
}

}  // namespace property
