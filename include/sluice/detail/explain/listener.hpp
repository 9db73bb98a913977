// Hears a tracker and its recorders and plans, and hands their steps to the journal in submission order.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <mutex>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include <sluice/sluice.hpp>

#include "../../frame.hpp"
#include "journal.hpp"
#include "notes.hpp"

namespace sluice::detail::explain {

class Listener final : public Observer {
public:
    Listener(Core& tracker, std::size_t limit) : tracker_(tracker), journal_(tracker, limit) {
        tracker_.set_observer(this);
    }
    Listener(const Listener&) = delete;
    Listener& operator=(const Listener&) = delete;
    ~Listener() { tracker_.set_observer(nullptr); }

    Frame end_frame() {
        const std::lock_guard lock{mutex_};
        return journal_.end_frame();
    }

    void added(ResourceId id, const VkImageCreateInfo& info) override {
        const std::lock_guard lock{mutex_};
        // A swapchain's create info has no samples.
        journal_.added(id, info.samples ? info.samples : VK_SAMPLE_COUNT_1_BIT, info.tiling == VK_IMAGE_TILING_LINEAR);
    }

    void added(ResourceId id, const VkBufferCreateInfo& /*info*/) override {
        const std::lock_guard lock{mutex_};
        journal_.added(id, 1, false);
    }

    void removed(ResourceId id) override {
        const std::lock_guard lock{mutex_};
        journal_.removed(id);
    }

    void declared(const Stream& stream, ResourceId id, const Box& box, Usage usage, Demand::Kind kind) override {
        if (kind == Demand::Kind::assume)
            finish(stream, {"assumed", Kind::assumption, {}, {{id, box, usage, kind}}});
        else
            notes_of(stream).open.uses.push_back({id, box, usage, kind});
    }

    void unstored(const Stream& stream, ResourceId id, const Box& box, VkImageAspectFlags aspects) override {
        std::vector<Unstored>& all = notes_of(stream).open.unstored;
        // Depth and stencil that share a layout share a box.
        for (const Unstored& each : all)
            if (each.id == id && each.box == box) aspects |= each.aspects;
        all.push_back({id, box, aspects});
    }

    void named(const Stream& stream, std::string_view name) override { notes_of(stream).open.name = name; }

    void stepped(const Stream& stream, const Batch& batch) override {
        NotedStep step = std::exchange(notes_of(stream).open, {});
        step.add(batch, spelling_);
        step.in_pass = stream.is_rendering();
        finish(stream, std::move(step));
    }

    void split_set() override {
        const std::lock_guard lock{mutex_};
        journal_.split_last_step();
    }

    void committed(const Stream& target, const Stream& recorder, const Batch& entry, bool first) override {
        const StreamNotes* notes = find_notes(recorder);
        std::vector<NotedStep> steps;
        if (first) {
            const bool named = notes && !notes->steps.empty() && !notes->steps.front().name.empty();
            steps.push_back({named ? "entry of " + notes->steps.front().name : "entry", Kind::entry});
            steps.back().add(entry, spelling_);
        }
        if (notes) steps.insert(steps.end(), notes->steps.begin(), notes->steps.end());
        for (NotedStep& step : steps) step.in_pass |= target.modes.has(Modes::in_pass);
        pass_on(recorder, notes != nullptr, std::move(steps), target, first);
    }

    void planned(const Stream& target, const Stream& plan, std::span<const std::uint32_t> order,
                 std::span<const Batch> batches, std::span<const PlannedSplit> splits) override {
        // Each step comes with the aliases and assumptions that were made before it. Those that are left follow the
        // last.
        const StreamNotes* notes = find_notes(plan);
        std::vector<std::vector<NotedStep>> declared(batches.size());
        std::size_t count = 0;
        if (notes)
            for (const NotedStep& step : notes->steps) {
                declared[(std::min)(count, declared.size() - 1)].push_back(step);
                count += step.kind == Kind::work;
            }
        const bool is_seen = count == batches.size();
        if (!is_seen) declared.assign(batches.size(), {NotedStep{}});

        std::vector<NotedStep> steps;
        const PlannedSplit* cut = splits.data();
        for (std::size_t at = 0; at < batches.size(); ++at)
            for (NotedStep& step : declared[order[at]]) {
                if (step.kind == Kind::work) {
                    step.kind = Kind::planned;
                    step.add(batches[at], spelling_);
                    for (; cut != splits.data() + splits.size() && cut->wait_before == at; ++cut)
                        step.add(cut->barriers, spelling_, true);
                }
                steps.push_back(std::move(step));
            }
        pass_on(plan, is_seen, std::move(steps), target, true);
    }

    void aliased(const Stream& stream, ResourceId from, ResourceId to, const Batch& batch) override {
        NotedStep step{.kind = Kind::alias, .giver = from, .taker = to};
        step.add(batch, spelling_);
        finish(stream, std::move(step));
    }

    void submitted(const Submission& submission) override {
        const std::lock_guard lock{mutex_};
        journal_.submitted(submission);
    }

    void host_waited(ResourceId id, const Box& box, Usage usage) override {
        const std::lock_guard lock{mutex_};
        journal_.host_waited(id, box, usage);
    }

private:
    using Kind = Frame::Step::Kind;

    void finish(const Stream& stream, NotedStep step) {
        if (stream.is_local()) return notes_of(stream).steps.push_back(std::move(step));
        const std::lock_guard lock{mutex_};
        journal_.begin_group();
        journal_.add(step);
    }

    // Hands the steps of a commit to its target. Unless `is_seen`, they lack the source's uses.
    void pass_on(const Stream& source, bool is_seen, std::vector<NotedStep> steps, const Stream& target,
                 bool starts_group) {
        if (target.is_local()) {
            for (NotedStep& step : steps) finish(target, std::move(step));
            notes_of(target).has_unseen_steps |= !is_seen || find_notes(source)->has_unseen_steps;
            return;
        }
        const std::lock_guard lock{mutex_};
        const bool is_complete = is_seen && !find_notes(source)->has_unseen_steps;
        for (const Slot* slot : source.used.all()) journal_.meet(slot->id, is_complete);
        if (starts_group) journal_.begin_group();
        for (const NotedStep& step : steps) journal_.add(step);
        if (source.kind == Stream::Kind::recorder) journal_.end_command_buffer();
    }

    Core& tracker_;
    const Spelling spelling_{tracker_.context.config};
    std::mutex mutex_;  // Resources may be added and removed on another thread than that of the commits.
    Journal journal_;
};

}  // namespace sluice::detail::explain
