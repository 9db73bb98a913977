#include "model/trace.hpp"

#include <bit>
#include <span>
#include <tuple>
#include <utility>

namespace model {
namespace {

constexpr VkImageAspectFlags planes =
    VK_IMAGE_ASPECT_PLANE_0_BIT | VK_IMAGE_ASPECT_PLANE_1_BIT | VK_IMAGE_ASPECT_PLANE_2_BIT;

// Both VK_WHOLE_SIZE and the REMAINING counts are all ones.
template <class Count>
Count resolved(Count first, Count count, Count total) {
    return count == static_cast<Count>(~Count{0}) ? total - first : count;
}

template <class Count>
bool fits(Count first, Count count, Count total) {
    return first < total && count != 0 && resolved(first, count, total) <= total - first;
}

VkImageAspectFlags aspects_named(VkImageAspectFlags mask, VkImageAspectFlags all) {
    return mask == 0 || (mask == VK_IMAGE_ASPECT_COLOR_BIT && (all & planes) != 0) ? all : mask;
}

template <class VulkanBarrier>
Barrier masks_of(const VulkanBarrier& from) {
    return {0, from.srcStageMask, from.srcAccessMask, from.dstStageMask, from.dstAccessMask};
}

template <class VulkanBarrier, class VulkanHandle>
Barrier resource_barrier(const VulkanBarrier& from, VulkanHandle handle) {
    Barrier barrier = masks_of(from);
    barrier.handle = std::bit_cast<Handle>(handle);
    barrier.src_family = from.srcQueueFamilyIndex;
    barrier.dst_family = from.dstQueueFamilyIndex;
    return barrier;
}

}  // namespace

std::size_t Resource::cell_count() const {
    return is_image() ? static_cast<std::size_t>(std::popcount(aspects)) * mips * layers : bytes;
}

VkImageAspectFlags Resource::aspect_of(std::size_t cell) const {
    VkImageAspectFlags rest = aspects;
    for (std::size_t skip = cell / mips / layers; skip != 0 && rest != 0; --skip) {
        rest &= rest - 1;
    }
    return rest & ~(rest - 1);
}

bool Resource::holds(const Range& range) const {
    if (!is_image()) {
        return fits(range.offset, range.size, bytes);
    }
    const VkImageSubresourceRange& part = range.image;
    return (aspects_named(part.aspectMask, aspects) & ~aspects) == 0 &&
           fits(part.baseMipLevel, part.levelCount, mips) && fits(part.baseArrayLayer, part.layerCount, layers);
}

std::vector<std::size_t> Resource::cells(const Range& range) const {
    std::vector<std::size_t> found;
    const auto add = [&](std::size_t first, std::size_t count) {
        for (std::size_t i = 0; i < count; ++i) {
            found.push_back(first + i);
        }
    };
    found.reserve(cell_count());
    if (!is_image()) {
        add(range.offset, resolved(range.offset, range.size, bytes));
        return found;
    }
    const VkImageSubresourceRange& part = range.image;
    for (std::size_t first = 0; first < cell_count(); first += std::size_t{mips} * layers) {
        if ((aspect_of(first) & aspects_named(part.aspectMask, aspects)) == 0) {
            continue;
        }
        for (std::size_t i = 0; i < resolved(part.baseMipLevel, part.levelCount, mips); ++i) {
            add(first + (part.baseMipLevel + i) * layers + part.baseArrayLayer,
                resolved(part.baseArrayLayer, part.layerCount, layers));
        }
    }
    return found;
}

Range Resource::range_of(std::size_t cell) const {
    if (!is_image()) {
        return {.offset = cell, .size = 1};
    }
    const auto index = static_cast<std::uint32_t>(cell);
    return {{aspect_of(cell), index / layers % mips, 1, index % layers, 1}};
}

Access attachment_writes(Access access, VkQueueFlags queue) {
    const Stages stages = named_stages(std::exchange(access.stages, 0), queue);
    const Accesses accesses = std::exchange(access.accesses, 0);
    for (const Stages single_stage : bits_of(stages)) {
        const Accesses writes = performed_accesses(accesses, single_stage) &
                                (access::depth_stencil_attachment_write | access::color_attachment_write);
        access.stages |= writes == 0 ? 0 : single_stage;
        access.accesses |= writes;
    }
    return access;
}

bool operator==(const Range& a, const Range& b) {
    const auto fields = [](const Range& range) {
        return std::tie(range.image.aspectMask, range.image.baseMipLevel, range.image.levelCount,
                        range.image.baseArrayLayer, range.image.layerCount, range.offset, range.size);
    };
    return fields(a) == fields(b);
}

bool same_but_for_range(const Barrier& a, const Barrier& b) {
    const auto fields = [](const Barrier& barrier) {
        return std::tie(barrier.handle, barrier.src_stages, barrier.src_accesses, barrier.dst_stages,
                        barrier.dst_accesses, barrier.old_layout, barrier.new_layout, barrier.src_family,
                        barrier.dst_family);
    };
    return fields(a) == fields(b);
}

bool operator==(const Barrier& a, const Barrier& b) { return same_but_for_range(a, b) && a.range == b.range; }

std::vector<Barrier> barriers_of(const VkDependencyInfo& info) {
    std::vector<Barrier> all;
    for (const VkMemoryBarrier2& from : std::span{info.pMemoryBarriers, info.memoryBarrierCount}) {
        all.push_back(masks_of(from));
    }
    for (const VkBufferMemoryBarrier2& from : std::span{info.pBufferMemoryBarriers, info.bufferMemoryBarrierCount}) {
        Barrier& barrier = all.emplace_back(resource_barrier(from, from.buffer));
        barrier.range = {.offset = from.offset, .size = from.size};
    }
    for (const VkImageMemoryBarrier2& from : std::span{info.pImageMemoryBarriers, info.imageMemoryBarrierCount}) {
        Barrier& barrier = all.emplace_back(resource_barrier(from, from.image));
        barrier.old_layout = from.oldLayout;
        barrier.new_layout = from.newLayout;
        barrier.range = {from.subresourceRange};
    }
    return all;
}

std::vector<Barrier> barriers_of(VkPipelineStageFlags src, VkPipelineStageFlags dst,
                                 std::span<const VkMemoryBarrier> memory,
                                 std::span<const VkBufferMemoryBarrier> buffers,
                                 std::span<const VkImageMemoryBarrier> images) {
    std::vector<Barrier> all{{.src_stages = src, .dst_stages = dst}};
    const auto add = [&](const auto& from, auto handle) -> Barrier& {
        return all.emplace_back(Barrier{.handle = std::bit_cast<Handle>(handle),
                                        .src_stages = src,
                                        .src_accesses = from.srcAccessMask,
                                        .dst_stages = dst,
                                        .dst_accesses = from.dstAccessMask,
                                        .src_family = from.srcQueueFamilyIndex,
                                        .dst_family = from.dstQueueFamilyIndex});
    };
    for (const VkMemoryBarrier& from : memory) {
        all.push_back({0, src, from.srcAccessMask, dst, from.dstAccessMask});
    }
    for (const VkBufferMemoryBarrier& from : buffers) {
        add(from, from.buffer).range = {.offset = from.offset, .size = from.size};
    }
    for (const VkImageMemoryBarrier& from : images) {
        Barrier& barrier = add(from, from.image);
        barrier.old_layout = from.oldLayout;
        barrier.new_layout = from.newLayout;
        barrier.range = {from.subresourceRange};
    }
    return all;
}

}  // namespace model
