// The frame that is being written. Past its limit it only counts.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <sluice/sluice.hpp>

#include "../../frame.hpp"
#include "history.hpp"
#include "matching.hpp"
#include "notes.hpp"

namespace sluice::detail::explain {

class FrameBuilder {
public:
    explicit FrameBuilder(std::size_t limit) : limit_(limit) {}

    Frame frame;
    std::shared_ptr<const Label> label = std::make_shared<const Label>();  // Of the latest step.

    // Null if it was left out, or is in an earlier frame.
    Frame::Step* step(const Label& of) {
        return of.frame == frame.number && of.index ? &frame.steps[*of.index] : nullptr;
    }
    Frame::Step* step() { return step(*label); }

    void begin_step(Frame::Step next, std::uint64_t submission) {
        if (next.name.empty()) next.name = "step " + std::to_string(frame.steps.size() + frame.steps_left_out);
        Label made{next.name, label->serial + 1, frame.number, {}, next.queue, submission};
        if (size_ >= limit_) {
            ++frame.steps_left_out;
        } else {
            const bool goes_on = next.kind == Frame::Step::Kind::assumption && !frame.steps.empty() &&
                                 frame.steps.back().kind == next.kind;
            if (!goes_on) frame.steps.push_back(std::move(next));
            made.index = frame.steps.size() - 1;
            ++size_;
        }
        label = std::make_shared<const Label>(std::move(made));
    }

    void add_barriers(const std::vector<Frame::Barrier>& barriers) {
        frame.barriers += barriers.size();
        if (std::any_of(barriers.begin(), barriers.end(), [](const Frame::Barrier& each) { return !each.is_split; }))
            ++frame.calls;
        for (const Frame::Barrier& each : barriers) {
            const Barrier masks = masks_of(each);
            if (masks.old_layout != masks.new_layout && !is_release(masks)) ++frame.transitions;
        }
        if (!step()) return;
        step()->barriers.insert(step()->barriers.end(), barriers.begin(), barriers.end());
        size_ += barriers.size();
    }

    void add_use(Record& record, const Declared& use) {
        if (!step()) return;
        step()->uses.push_back({part_of(record, use.box), use.usage});
        ++size_;
    }

    // The resource's number in the frame.
    std::size_t list(Record& record) {
        if (std::exchange(record.listed_in, frame.number) != frame.number) {
            record.index = frame.resources.size();
            frame.resources.push_back(record.facts);
        }
        return record.index;
    }

    // The runs of one use share one reason for each hazard.
    void add_reason(std::vector<Frame::Reason>& reasons, Record& record, const Box& box, const Cause& cause,
                    const StepUse& later) {
        const Frame::Part part = part_of(record, box);
        const Frame::Moment moment = moment_of(later);
        auto reason = reasons.rbegin();
        const auto is_this_use = [&] {
            return reason != reasons.rend() && same(reason->later, moment) && key_of(reason->part) == key_of(part);
        };
        while (is_this_use() && reason->hazard != cause.hazard) ++reason;
        if (!is_this_use()) {
            reasons.push_back({part, cause.hazard, {}, moment});
            reason = reasons.rbegin();
            ++size_;
        }
        constexpr std::size_t most_earlier = 8;
        std::vector<Frame::Moment>& known = reason->earlier;
        for (const StepUse& touch : cause.earlier) {
            const Frame::Moment earlier = moment_of(touch);
            const auto repeats = [&](const Frame::Moment& each) { return same(each, earlier); };
            if (known.size() < most_earlier && std::none_of(known.begin(), known.end(), repeats))
                known.push_back(earlier);
        }
    }

    Frame take() {
        Frame ended = std::exchange(frame, {});
        frame.number = ended.number + 1;
        size_ = 0;
        return ended;
    }

private:
    static bool same(const Frame::Moment& a, const Frame::Moment& b) {
        return a.step == b.step && a.usage == b.usage && a.step_name == b.step_name;
    }

    static std::array<std::uint64_t, 8> key_of(const Frame::Part& part) {
        const VkImageSubresourceRange& range = part.subresources;
        return {part.resource,      part.bytes.offset, part.bytes.size,      range.aspectMask,
                range.baseMipLevel, range.levelCount,  range.baseArrayLayer, range.layerCount};
    }

    Frame::Part part_of(Record& record, const Box& box) {
        if (!record.facts.is_image) return {list(record), {}, {box.begin, box.end - box.begin}};
        return {list(record), record.shape.range_of(box)};
    }

    Frame::Moment moment_of(const StepUse& touch) const {
        const Label& of = *touch.step;
        return {of.name, of.frame == frame.number ? of.index : std::nullopt, touch.usage};
    }

    std::size_t limit_;
    std::size_t size_ = 0;  // Steps, uses, barriers and reasons.
};

}  // namespace sluice::detail::explain
