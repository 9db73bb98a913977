#pragma once

#include <vulkan/vulkan_core.h>

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <utility>

#include "../../batch.hpp"
#include "../base/list.hpp"
#include "../rule/spelling.hpp"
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
    explicit BarrierList(std::uint64_t tag = 0) : tag_(fold(tag)) { stamp(); }
    BarrierList(BarrierList&& other) noexcept { *this = std::move(other); }
    BarrierList& operator=(BarrierList&& other) noexcept {
        std::swap(all_, other.all_);
        std::swap(memory_, other.memory_);
        std::swap(buffers_, other.buffers_);
        std::swap(images_, other.images_);
        std::swap(start_, other.start_);
        std::swap(tag_, other.tag_);
        std::swap(keeps_exact, other.keeps_exact);
        stamp();
        other.stamp();
        return *this;
    }

    // Whether each barrier is also kept without its bits for drivers, for `exact_of`. Set it while the list is empty.
    bool keeps_exact = false;

    // What the rule made, before it was spelt as this barrier of the batch. Null if the batch's list didn't keep that.
    template <class T>
    static const Barrier* exact_of(const Batch& batch, const T& barrier) {
        const BarrierList* list = batch.stamp_.list;
        if (!list || !list->keeps_exact) return nullptr;
        const Room<T>& room = list->room_of(barrier);
        return &room.exact[static_cast<std::size_t>(&barrier - room.items.begin())];
    }

    // Whether the batch came from a list with this tag, which has had other barriers in its place since.
    static bool is_stale(const Batch& batch, std::uint64_t tag) {
        const BatchStamp& stamp = batch.stamp_;
        if (!stamp.list || stamp.check != check_of(batch, fold(tag))) return false;
        const BarrierList& list = *stamp.list;
        const auto is_overwritten = [&](const auto& seen, const auto& items, const auto& room) {
            return !seen.empty() && (items.empty() ? room.last_filled : list.all_.stamp_.serial) != stamp.serial;
        };
        return is_overwritten(batch.memory, list.all_.memory, list.memory_) ||
               is_overwritten(batch.buffers, list.all_.buffers, list.buffers_) ||
               is_overwritten(batch.images, list.all_.images, list.images_);
    }

    SLUICE_DETAIL_HOT void clear() {
        const std::uint32_t serial = all_.stamp_.serial++;
        clear(all_.memory, memory_, serial);
        clear(all_.buffers, buffers_, serial);
        clear(all_.images, images_, serial);
        start_ = {};
    }

    // Copies the batch, with those of its image barriers that `is_kept`.
    template <class IsKept>
    void append(const Batch& batch, IsKept is_kept) {
        const auto copy = [&](const auto& each, auto& used, auto& room) {
            extend(used, room, exact_of(batch, each)) = each;
        };
        for (const VkMemoryBarrier2& each : batch.memory) copy(each, all_.memory, memory_);
        for (const VkBufferMemoryBarrier2& each : batch.buffers) copy(each, all_.buffers, buffers_);
        for (const VkImageMemoryBarrier2& each : batch.images)
            if (is_kept(each)) copy(each, all_.images, images_);
    }

    void append(const Batch& batch) {
        append(batch, [](const VkImageMemoryBarrier2&) { return true; });
    }

    template <class... IsKept>
    void assign(const Batch& batch, IsKept... is_kept) {
        clear();
        keeps_exact = batch.stamp_.list && batch.stamp_.list->keeps_exact;
        append(batch, is_kept...);
    }

    bool empty() const { return all_.empty(); }

    // The barrier must not be a global one.
    SLUICE_DETAIL_HOT void add(const SpeltBarrier& barrier, const Shape& shape, const Box& box) {
        shape.traits.has(Traits::image) ? add_image(barrier, shape, box) : add_buffer(barrier, shape, box);
    }

    SLUICE_DETAIL_HOT void add_image(const SpeltBarrier& barrier, const Shape& shape, const Box& box) {
        VkImageMemoryBarrier2& out = extend(all_.images, images_, &barrier.exact);
        out.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER_2;
        out.pNext = nullptr;
        // Masks, layouts and families lie alike in both.
        constexpr std::size_t first = offsetof(VkImageMemoryBarrier2, srcStageMask), size = offsetof(Barrier, kind);
        static_assert(offsetof(VkImageMemoryBarrier2, image) == first + size);
        std::memcpy(reinterpret_cast<std::byte*>(&out) + first, &barrier.recorded, size);
        out.image = std::bit_cast<VkImage>(shape.handle);
        out.subresourceRange = shape.range_of(box);
    }

    SLUICE_DETAIL_HOT void add_buffer(const SpeltBarrier& spelt, const Shape& shape, const Box& box) {
        VkBufferMemoryBarrier2& out = extend(all_.buffers, buffers_, &spelt.exact);
        const Barrier& barrier = spelt.recorded;
        const Scope src = barrier.src, dst = barrier.dst;
        const std::uint32_t src_family = barrier.src_family, dst_family = barrier.dst_family;
        out.sType = VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER_2;
        out.pNext = nullptr;
        out.srcStageMask = src.stages;
        out.srcAccessMask = src.access;
        out.dstStageMask = dst.stages;
        out.dstAccessMask = dst.access;
        out.srcQueueFamilyIndex = src_family;
        out.dstQueueFamilyIndex = dst_family;
        out.buffer = std::bit_cast<VkBuffer>(shape.handle);
        out.offset = box.begin;
        out.size = box.end - box.begin;
    }

    // Barriers with different masks stay apart: ORing them would make writes visible to stages that never asked.
    SLUICE_DETAIL_APART void add_global(const SpeltBarrier& barrier) {
        const Scope src = barrier.recorded.src, dst = barrier.recorded.dst;
        for (const VkMemoryBarrier2& known : all_.memory.subspan(start_.memory))
            if (src == Scope{known.srcStageMask, known.srcAccessMask} &&
                dst == Scope{known.dstStageMask, known.dstAccessMask})
                return;
        extend(all_.memory, memory_, &barrier.exact) = {
            VK_STRUCTURE_TYPE_MEMORY_BARRIER_2, nullptr, src.stages, src.access, dst.stages, dst.access};
    }

    // Orders everything before the open batch against everything after it.
    SLUICE_DETAIL_COLD void serialize() {
        const Barrier all{{stage::all_commands, access::memory_write}, {stage::all_commands, access::memory}};
        add_global({all, all});
        // A global barrier in the same call does nothing for a transition.
        for (std::size_t at = start_.images; at < all_.images.size(); ++at) {
            VkImageMemoryBarrier2& barrier = images_.items[at];
            if (barrier.oldLayout == barrier.newLayout || barrier.srcQueueFamilyIndex != barrier.dstQueueFamilyIndex)
                continue;
            barrier.srcStageMask |= stage::all_commands;
            barrier.srcAccessMask |= access::memory_write;
            barrier.dstStageMask |= stage::all_commands;
            barrier.dstAccessMask |= access::memory;
        }
    }

    Bound end_batch() { return start_ = {all_.memory.size(), all_.buffers.size(), all_.images.size()}; }

    // It changes with the list.
    const Batch& view() const { return all_; }

    Batch view(Bound from, Bound to) const {
        Batch batch{all_.memory.subspan(from.memory, to.memory - from.memory),
                    all_.buffers.subspan(from.buffers, to.buffers - from.buffers),
                    all_.images.subspan(from.images, to.images - from.images)};
        batch.stamp_ = {this, all_.stamp_.serial, check_of(batch, tag_)};
        return batch;
    }

private:
    // What one span of `all_` points into.
    template <class T>
    struct Room {
        List<T> items;
        List<Barrier> exact;  // One for each item, if the list keeps them.
        std::size_t size = 0;
        std::uint32_t last_filled = 0;  // The last serial at which it had barriers.
    };

    const Room<VkMemoryBarrier2>& room_of(const VkMemoryBarrier2& /*barrier*/) const { return memory_; }
    const Room<VkBufferMemoryBarrier2>& room_of(const VkBufferMemoryBarrier2& /*barrier*/) const { return buffers_; }
    const Room<VkImageMemoryBarrier2>& room_of(const VkImageMemoryBarrier2& /*barrier*/) const { return images_; }

    static std::uint32_t fold(std::uint64_t tag) { return static_cast<std::uint32_t>(tag >> 32 ^ tag); }

    // A batch whose spans were pointed elsewhere is the caller's own.
    SLUICE_DETAIL_HOT static std::uint32_t check_of(const Batch& batch, std::uint32_t tag) {
        const auto word = [](const void* address) {
            return static_cast<std::uint32_t>(reinterpret_cast<std::uintptr_t>(address));
        };
        return tag + word(batch.memory.data()) + word(batch.buffers.data()) + word(batch.images.data());
    }

    template <class T>
    SLUICE_DETAIL_HOT static void clear(std::span<const T>& used, Room<T>& room, std::uint32_t serial) {
        if (used.empty()) return;
        used = used.first(0);
        room.last_filled = serial;
    }

    // Adds a barrier with whatever value it last had.
    template <class T>
    SLUICE_DETAIL_HOT T& extend(std::span<const T>& used, Room<T>& room, const Barrier* exact) {
        if (keeps_exact) [[unlikely]]
            keep(room.exact, used.size(), *exact);
        if (used.size() == room.size) [[unlikely]]
            grow(used, room);
        used = {used.data(), used.size() + 1};
        return const_cast<T&>(used.back());
    }

    SLUICE_DETAIL_COLD static void keep(List<Barrier>& exact, std::size_t at, const Barrier& barrier) {
        exact.resize(at);
        exact.push_back(barrier);
    }

    template <class T>
    SLUICE_DETAIL_COLD void grow(std::span<const T>& used, Room<T>& room) {
        room.items.resize(room.size ? 2 * room.size : 1);
        room.size = room.items.size();
        used = {room.items.begin(), used.size()};
        stamp();
    }

    void stamp() { all_.stamp_ = {this, all_.stamp_.serial, check_of(all_, tag_)}; }

    // The list is kept as a batch, so that a flush has only to hand that out. Its serial counts the clears.
    Batch all_;
    Room<VkMemoryBarrier2> memory_;
    Room<VkBufferMemoryBarrier2> buffers_;
    Room<VkImageMemoryBarrier2> images_;
    Bound start_;
    std::uint32_t tag_ = 0;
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
