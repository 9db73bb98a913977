#pragma once

#include <vulkan/vulkan_core.h>

#include <bit>
#include <cstddef>

#include "../batch.hpp"
#include "../config.hpp"
#include "compiler.hpp"
#include "list.hpp"
#include "shape.hpp"
#include "state.hpp"

namespace sluice::detail {

// The Vulkan structures behind one batch, or behind several in a row.
class BarrierList {
public:
    // Where one batch ends and the next begins.
    struct Mark {
        std::size_t memory = 0, buffers = 0, images = 0;
    };

    explicit BarrierList(const Config& config) : folds_(config.fold_barriers) {}

    SLUICE_DETAIL_HOT void clear() {
        memory_.clear();
        buffers_.clear();
        images_.clear();
        start_ = {};
    }

    SLUICE_DETAIL_HOT void add(const Barrier& b, const Shape& shape, const Box& box) {
        if (b.kind == Barrier::Kind::global || (folds_ && !b.changes_resource())) [[unlikely]]
            add_global(b.src, b.dst);
        else if (shape.traits.has(Traits::image))
            images_.push_back({VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER_2, nullptr, b.src.stages, b.src.access,
                               b.dst.stages, b.dst.access, b.old_layout, b.new_layout, b.src_family, b.dst_family,
                               std::bit_cast<VkImage>(shape.handle), shape.range_of(box)});
        else
            buffers_.push_back({VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER_2, nullptr, b.src.stages, b.src.access,
                                b.dst.stages, b.dst.access, b.src_family, b.dst_family,
                                std::bit_cast<VkBuffer>(shape.handle), box.begin, box.end - box.begin});
    }

    // Barriers with different masks stay apart: ORing them would make writes visible to stages that never asked.
    SLUICE_DETAIL_APART void add_global(Scope src, Scope dst) {
        for (const VkMemoryBarrier2* known = memory_.begin() + start_.memory; known != memory_.end(); ++known)
            if (src == Scope{known->srcStageMask, known->srcAccessMask} &&
                dst == Scope{known->dstStageMask, known->dstAccessMask})
                return;
        memory_.push_back(
            {VK_STRUCTURE_TYPE_MEMORY_BARRIER_2, nullptr, src.stages, src.access, dst.stages, dst.access});
    }

    // Orders everything before the open batch against everything after it.
    SLUICE_DETAIL_COLD void serialize() {
        add_global({stage::all_commands, access::memory_write}, {stage::all_commands, access::memory});
        // A global barrier in the same call does nothing for a transition.
        for (std::size_t at = start_.images; at < images_.size(); ++at) {
            VkImageMemoryBarrier2& barrier = images_[at];
            if (barrier.oldLayout == barrier.newLayout || barrier.srcQueueFamilyIndex != barrier.dstQueueFamilyIndex)
                continue;
            barrier.srcStageMask |= stage::all_commands;
            barrier.srcAccessMask |= access::memory_write;
            barrier.dstStageMask |= stage::all_commands;
            barrier.dstAccessMask |= access::memory;
        }
    }

    Mark end_batch() { return start_ = {memory_.size(), buffers_.size(), images_.size()}; }

    SLUICE_DETAIL_HOT Batch view() const {
        return view(Mark{0, 0, 0}, {memory_.size(), buffers_.size(), images_.size()});
    }

    SLUICE_DETAIL_HOT Batch view(Mark from, Mark to) const {
        return {{memory_.begin() + from.memory, to.memory - from.memory},
                {buffers_.begin() + from.buffers, to.buffers - from.buffers},
                {images_.begin() + from.images, to.images - from.images}};
    }

private:
    List<VkMemoryBarrier2> memory_;
    List<VkBufferMemoryBarrier2> buffers_;
    List<VkImageMemoryBarrier2> images_;
    Mark start_;
    bool folds_;
};

inline Batch refused(Result result) { return {.result = result}; }

// Calls `visit(src, dst, changes_owner)` for each barrier of a batch.
template <class Visit>
void for_each_barrier(const Batch& batch, Visit visit) {
    const auto pass = [&](const auto& b, bool changes_owner) {
        visit(Scope{b.srcStageMask, b.srcAccessMask}, Scope{b.dstStageMask, b.dstAccessMask}, changes_owner);
    };
    for (const VkMemoryBarrier2& b : batch.memory) pass(b, false);
    for (const VkBufferMemoryBarrier2& b : batch.buffers) pass(b, b.srcQueueFamilyIndex != b.dstQueueFamilyIndex);
    for (const VkImageMemoryBarrier2& b : batch.images) pass(b, b.srcQueueFamilyIndex != b.dstQueueFamilyIndex);
}

}  // namespace sluice::detail
