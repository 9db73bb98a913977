#pragma once

#include <vulkan/vulkan_core.h>

#include <bit>
#include <cstddef>
#include <cstdint>

#include "../../batch.hpp"
#include "../base/list.hpp"
#include "../rule/state.hpp"
#include "../vulkan/shape.hpp"

namespace sluice::detail {

// The Vulkan structures behind one batch, or behind several in a row.
class BarrierList {
public:
    // Where one batch ends and the next begins.
    struct Bound {
        std::size_t memory = 0, buffers = 0, images = 0;
    };

    // `tag` is the tracker's. A list with one must live as long as the tracker's inside.
    explicit BarrierList(std::uint64_t tag = 0) : tag_(static_cast<std::uint32_t>(tag >> 32 ^ tag)) {}

    // Whether the batch came from a list with this tag, which has had other barriers in its place since.
    static bool is_stale(const Batch& batch, std::uint64_t tag) {
        const BatchStamp& stamp = batch.stamp_;
        if (!stamp.list || stamp.check != check_of(batch, static_cast<std::uint32_t>(tag >> 32 ^ tag))) return false;
        const BarrierList& list = *stamp.list;
        const auto is_overwritten = [&](const auto& seen, const auto& items, std::uint32_t last_filled) {
            return !seen.empty() && (items.empty() ? last_filled : list.serial_) != stamp.serial;
        };
        return is_overwritten(batch.memory, list.memory_, list.memory_filled_) ||
               is_overwritten(batch.buffers, list.buffers_, list.buffers_filled_) ||
               is_overwritten(batch.images, list.images_, list.images_filled_);
    }

    SLUICE_DETAIL_HOT void clear() {
        if (!memory_.empty()) memory_filled_ = serial_;
        if (!buffers_.empty()) buffers_filled_ = serial_;
        if (!images_.empty()) images_filled_ = serial_;
        ++serial_;
        memory_.clear();
        buffers_.clear();
        images_.clear();
        start_ = {};
    }

    // Copies the batch, with those of its image barriers that `is_kept`.
    template <class IsKept>
    void append(const Batch& batch, IsKept is_kept) {
        for (const VkMemoryBarrier2& each : batch.memory) memory_.push_back(each);
        for (const VkBufferMemoryBarrier2& each : batch.buffers) buffers_.push_back(each);
        for (const VkImageMemoryBarrier2& each : batch.images)
            if (is_kept(each)) images_.push_back(each);
    }

    void append(const Batch& batch) {
        append(batch, [](const VkImageMemoryBarrier2&) { return true; });
    }

    template <class... IsKept>
    void assign(const Batch& batch, IsKept... is_kept) {
        clear();
        append(batch, is_kept...);
    }

    bool empty() const { return memory_.empty() && buffers_.empty() && images_.empty(); }

    // The barrier must not be a global one.
    SLUICE_DETAIL_HOT void add(const Barrier& barrier, const Shape& shape, const Box& box) {
        shape.traits.has(Traits::image) ? add_image(barrier, shape, box) : add_buffer(barrier, shape, box);
    }

    SLUICE_DETAIL_HOT void add_image(const Barrier& barrier, const Shape& shape, const Box& box) {
        VkImageMemoryBarrier2& out = fill(images_.extend(), VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER_2, barrier);
        out.oldLayout = barrier.old_layout;
        out.newLayout = barrier.new_layout;
        out.image = std::bit_cast<VkImage>(shape.handle);
        out.subresourceRange = shape.range_of(box);
    }

    SLUICE_DETAIL_HOT void add_buffer(const Barrier& barrier, const Shape& shape, const Box& box) {
        VkBufferMemoryBarrier2& out = fill(buffers_.extend(), VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER_2, barrier);
        out.buffer = std::bit_cast<VkBuffer>(shape.handle);
        out.offset = box.begin;
        out.size = box.end - box.begin;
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
            VkImageMemoryBarrier2& barrier = images_.begin()[at];
            if (barrier.oldLayout == barrier.newLayout || barrier.srcQueueFamilyIndex != barrier.dstQueueFamilyIndex)
                continue;
            barrier.srcStageMask |= stage::all_commands;
            barrier.srcAccessMask |= access::memory_write;
            barrier.dstStageMask |= stage::all_commands;
            barrier.dstAccessMask |= access::memory;
        }
    }

    Bound end_batch() { return start_ = {memory_.size(), buffers_.size(), images_.size()}; }

    SLUICE_DETAIL_HOT Batch view() const {
        return view(Bound{0, 0, 0}, {memory_.size(), buffers_.size(), images_.size()});
    }

    SLUICE_DETAIL_HOT Batch view(Bound from, Bound to) const {
        Batch batch{{memory_.begin() + from.memory, to.memory - from.memory},
                    {buffers_.begin() + from.buffers, to.buffers - from.buffers},
                    {images_.begin() + from.images, to.images - from.images}};
        batch.stamp_ = {this, serial_, check_of(batch, tag_)};
        return batch;
    }

private:
    // A batch whose spans were pointed elsewhere is the caller's own.
    SLUICE_DETAIL_HOT static std::uint32_t check_of(const Batch& batch, std::uint32_t tag) {
        const auto word = [](const void* address) {
            return static_cast<std::uint32_t>(reinterpret_cast<std::uintptr_t>(address));
        };
        return tag + word(batch.memory.data()) + word(batch.buffers.data()) + word(batch.images.data());
    }

    template <class Barrier2>
    SLUICE_DETAIL_HOT static Barrier2& fill(Barrier2& out, VkStructureType type, const Barrier& barrier) {
        const Scope src = barrier.src, dst = barrier.dst;
        const std::uint32_t src_family = barrier.src_family, dst_family = barrier.dst_family;
        out.sType = type;
        out.pNext = nullptr;
        out.srcStageMask = src.stages;
        out.srcAccessMask = src.access;
        out.dstStageMask = dst.stages;
        out.dstAccessMask = dst.access;
        out.srcQueueFamilyIndex = src_family;
        out.dstQueueFamilyIndex = dst_family;
        return out;
    }

    List<VkMemoryBarrier2> memory_;
    List<VkBufferMemoryBarrier2> buffers_;
    List<VkImageMemoryBarrier2> images_;
    Bound start_;
    std::uint32_t tag_;
    // Counts the clears. Each array remembers the last count at which it had barriers.
    std::uint32_t serial_ = 0, memory_filled_ = 0, buffers_filled_ = 0, images_filled_ = 0;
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

// All stages and accesses that a batch names.
SLUICE_DETAIL_APART inline Scope scope_of(const Batch& batch) {
    Scope all;
    for_each_barrier(batch, [&](Scope src, Scope dst, bool /*changes_owner*/) { (all |= src) |= dst; });
    return all;
}

}  // namespace sluice::detail
