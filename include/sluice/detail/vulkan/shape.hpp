// What sluice keeps of a resource's create info, and the boxes that name parts of it.
#pragma once

#include <vulkan/vulkan_core.h>

#include <bit>
#include <cstdint>

#include "../base/compiler.hpp"
#include "layouts.hpp"

namespace sluice::detail {

// All that decides whether a usage suits a resource, in one word.
struct Traits {
    enum Flag : std::uint8_t {
        image = 1,
        concurrent = 2,
        volume = 4,     // A 3D image.
        slices = 8,     // A 3D image whose views may name depth slices as layers.
        mappable = 16,  // Linear tiling.
        ordinary = 32,  // Not 3D, not planar, and with its aspects tracked together.
        swapchain = 64,
    };

    VkFlags usage = 0;
    std::uint8_t aspects = 0;
    std::uint8_t planes : 2 = 1;  // How many aspects are tracked apart.
    std::uint8_t kept : 6 = 0;    // The row of its kept layout.
    std::uint8_t mips = 1;
    std::uint8_t flags = 0;

    bool has(Flag flag) const { return (flags & flag) != 0; }
    // The layout that every use is in, or UNDEFINED.
    VkImageLayout kept_layout() const { return layout_table[kept].layout; }
    void keep(VkImageLayout layout) { kept = row_of(layout) & 63U; }
    std::uint8_t all_planes() const { return static_cast<std::uint8_t>((1U << planes) - 1); }

    // The planes that hold `named`, some of this image's aspects.
    std::uint8_t planes_of(VkImageAspectFlags named) const {
        return planes == 1 ? std::uint8_t{1} : static_cast<std::uint8_t>(named >> std::countr_zero(aspects));
    }

    // The aspect mask of a barrier on those planes (VUID-VkImageMemoryBarrier2-image-03320 and -09242).
    VkImageAspectFlags aspects_of_planes(std::uint8_t mask) const {
        if (planes > 1) return VkImageAspectFlags{mask} << std::countr_zero(aspects);
        return aspects & aspect::planes ? aspect::color : aspects;
    }
};

// Bytes of a buffer, or planes by mips by layers of an image. A buffer has one plane and one mip.
struct Box {
    std::uint64_t begin = 0, end = 0;
    std::uint8_t mip_begin = 0, mip_end = 1;
    std::uint8_t planes = 1;  // A mask.

    bool overlaps(const Box& other) const {
        return begin < other.end && other.begin < end && mip_begin < other.mip_end && other.mip_begin < mip_end &&
               (planes & other.planes);
    }
    bool contains(const Box& other) const {
        return begin <= other.begin && other.end <= end && mip_begin <= other.mip_begin && other.mip_end <= mip_end &&
               !(other.planes & ~planes);
    }
    friend bool operator==(const Box&, const Box&) = default;
};

struct Shape {
    Traits traits;
    std::uint64_t handle = 0;
    std::uint64_t length = 0;  // Bytes or layers.

    Box whole() const { return {0, length, 0, traits.mips, traits.all_planes()}; }

    bool spans_rows(const Box& box) const {
        return box.mip_end - box.mip_begin == traits.mips && (traits.planes < 2 || box.planes == traits.all_planes());
    }
    bool is_whole(const Box& box) const { return box.end - box.begin == length && spans_rows(box); }

    SLUICE_DETAIL_HOT VkImageSubresourceRange range_of(const Box& box) const {
        VkImageSubresourceRange range{
            traits.aspects, box.mip_begin, static_cast<std::uint32_t>(box.mip_end - box.mip_begin),
            static_cast<std::uint32_t>(box.begin), static_cast<std::uint32_t>(box.end - box.begin)};
        if (traits.has(Traits::ordinary)) [[likely]]
            return range;
        range.aspectMask = traits.aspects_of_planes(box.planes);
        // With maintenance9 a count of 1 would mean slice 0 alone. This means the whole mip either way.
        if (traits.has(Traits::volume)) range.layerCount = VK_REMAINING_ARRAY_LAYERS;
        return range;
    }
};

struct Description {
    Shape shape;
    VkExtent3D extent{};
    VkFormat format = VK_FORMAT_UNDEFINED;
    bool multisampled = false;
};

inline std::uint32_t at_mip(std::uint32_t size, std::uint32_t mip) { return size >> mip ? size >> mip : 1; }

}  // namespace sluice::detail
