// Hears a tracker and its recorders and plans, and hands their steps to the journal in submission order.
#pragma once

#include <vulkan/vulkan_core.h>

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
        step.add(batch);
        step.in_pass = stream.is_rendering();
        finish(stream, std::move(step));
    }

    void split_set() override {
        const std::lock_guard lock{mutex_};
        journal_.split_last_step();
    }

    void committed(const Stream& recorder, const Batch& entry, bool first) override {
        const std::lock_guard lock{mutex_};
        const StreamNotes* notes = find_notes(recorder);
        for (const Slot* slot : recorder.used.all()) journal_.meet(slot->id, notes != nullptr);
        if (first) {
            const bool named = notes && !notes->steps.empty() && !notes->steps.front().name.empty();
            NotedStep step{named ? "entry of " + notes->steps.front().name : "entry", Kind::entry};
            step.add(entry);
            journal_.begin_group();
            journal_.add(step);
        }
        if (notes)
            for (const NotedStep& step : notes->steps) journal_.add(step);
        journal_.end_command_buffer();
    }

    void planned(const Stream& target, const Stream& plan, std::span<const std::uint32_t> order,
                 std::span<const Batch> batches, std::span<const PlannedSplit> splits) override {
        if (batches.empty()) return;
        const StreamNotes* notes = find_notes(plan);
        if (notes && notes->steps.size() != batches.size()) notes = nullptr;
        std::vector<NotedStep> steps(batches.size());
        for (std::size_t at = 0; at < steps.size(); ++at) {
            if (notes) steps[at] = notes->steps[order[at]];
            steps[at].kind = Kind::planned;
            steps[at].add(batches[at]);
        }
        for (const PlannedSplit& cut : splits) steps[cut.wait_before].add(cut.barriers, true);

        if (target.is_local()) {
            for (NotedStep& step : steps) finish(target, std::move(step));
            return;
        }
        const std::lock_guard lock{mutex_};
        for (const Slot* slot : plan.used.all()) journal_.meet(slot->id, notes != nullptr);
        journal_.begin_group();
        for (const NotedStep& step : steps) journal_.add(step);
    }

    void aliased(ResourceId from, ResourceId to, const Batch& batch) override {
        const std::lock_guard lock{mutex_};
        journal_.aliased(from, to, batch);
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

    Core& tracker_;
    std::mutex mutex_;  // Resources may be added and removed on another thread than that of the commits.
    Journal journal_;
};

}  // namespace sluice::detail::explain
