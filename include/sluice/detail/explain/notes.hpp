// The steps of a stream, kept until their place in submission order is known.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include <sluice/sluice.hpp>

#include "../../frame.hpp"
#include "for_drivers.hpp"

namespace sluice::detail::explain {

struct Declared {
    ResourceId id;
    Box box;
    Usage usage;
    Demand::Kind kind;
};

struct Unstored {
    ResourceId id;
    Box box;
    VkImageAspectFlags aspects;
};

struct NotedStep {
    std::string name = {};
    Frame::Step::Kind kind = Frame::Step::Kind::work;
    std::vector<Frame::Barrier> barriers = {};
    std::vector<Declared> uses = {};
    std::vector<Unstored> unstored = {};
    bool in_pass = false;
    ResourceId giver{}, taker{};  // Of an alias.
    // For each of `barriers`, what the rule made. Uses are matched with these, since a driver's bits serve none.
    std::vector<Barrier> exact = {};

    void add(const Batch& batch, const Spelling& spelling, bool is_split = false) {
        const auto add_all = [&](const auto& all) {
            for (const auto& each : all) {
                exact.push_back(*BarrierList::exact_of(batch, each));
                barriers.push_back({each, {}, {}, is_split, for_drivers(spelling, exact.back())});
            }
        };
        add_all(batch.memory);
        add_all(batch.buffers);
        add_all(batch.images);
    }
};

struct StreamNotes final : Observer::Notes {
    NotedStep open;
    std::vector<NotedStep> steps;
    bool has_unseen_steps = false;  // Of a secondary or a plan that was recorded before the explainer came.
};

// Null if the recording wasn't observed, or is empty.
inline const StreamNotes* find_notes(const Stream& stream) { return static_cast<StreamNotes*>(stream.notes.get()); }

// Call it on the stream's own thread.
inline StreamNotes& notes_of(const Stream& stream) {
    if (!stream.notes) stream.notes = std::make_unique<StreamNotes>();
    return static_cast<StreamNotes&>(*stream.notes);
}

// A barrier's masks and layouts, whichever structure holds them.
inline Barrier masks_of(const Frame::Barrier& barrier) {
    Barrier masks;
    std::visit(
        [&](const auto& b) {
            masks.src = {b.srcStageMask, b.srcAccessMask};
            masks.dst = {b.dstStageMask, b.dstAccessMask};
            if constexpr (requires { b.srcQueueFamilyIndex; }) {
                masks.src_family = b.srcQueueFamilyIndex;
                masks.dst_family = b.dstQueueFamilyIndex;
            }
            if constexpr (requires { b.oldLayout; }) {
                masks.old_layout = b.oldLayout;
                masks.new_layout = b.newLayout;
            }
        },
        barrier.vulkan);
    return masks;
}

// The acquire half of an ownership transfer stands for both.
inline bool is_release(const Barrier& masks) { return masks.changes_owner() && !masks.dst.stages; }

}  // namespace sluice::detail::explain
