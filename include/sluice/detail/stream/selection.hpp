// From the range that a call names to a box.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>

#include "context.hpp"

namespace sluice::detail {

// The two `to_box` functions return false for a range that is outside the resource, or empty.
SLUICE_DETAIL_HOT bool to_box(const Shape& shape, ByteRange bytes, Box& box) {
    box = {bytes.offset, bytes.size == VK_WHOLE_SIZE ? shape.length : bytes.offset + bytes.size};
    return SLUICE_DETAIL_USUALLY(box.begin < box.end && box.end <= shape.length);
}

// Where `count` mips or layers from `first` on end, among `all`. At most `first` if they don't fit.
SLUICE_DETAIL_HOT std::uint64_t end_of(std::uint64_t first, std::uint32_t count, std::uint64_t all) {
    constexpr std::uint32_t remaining = VK_REMAINING_MIP_LEVELS;
    static_assert(remaining == VK_REMAINING_ARRAY_LAYERS);
    if (SLUICE_DETAIL_USUALLY(first + count <= all)) return first + count;
    return count == remaining ? all : 0;
}

SLUICE_DETAIL_HOT bool to_box(const Shape& shape, const VkImageSubresourceRange& range, Box& box) {
    const std::uint64_t mip_end = end_of(range.baseMipLevel, range.levelCount, shape.traits.mips);
    box = {range.baseArrayLayer, end_of(range.baseArrayLayer, range.layerCount, shape.length),
           static_cast<std::uint8_t>(range.baseMipLevel), static_cast<std::uint8_t>(mip_end),
           shape.traits.all_planes()};
    return SLUICE_DETAIL_USUALLY(range.baseMipLevel < mip_end && box.begin < box.end);
}

struct Selection {
    Box box;  // Empty for an empty byte range.
    VkImageAspectFlags aspects = 0;
    bool covers_more = false;  // The box is a whole mip, and the call named only some of its slices.
};

inline Refusal select(const Description& resource, const Part& part, Selection& selection) {
    constexpr Refusal outside{Result::out_of_range, "the range is empty or reaches outside it. Check the range."};
    const Shape& shape = resource.shape;
    selection = {shape.whole(), shape.traits.aspects};
    if (!shape.traits.has(Traits::image)) {
        if (to_box(shape, part.bytes, selection.box)) return {};
        return part.bytes.offset <= shape.length && selection.box.begin == selection.box.end
                   ? Refusal{}
                   : Refusal{Result::out_of_range, "the range reaches outside it. Check the offset and size."};
    }
    if (!part.subresources) return {};

    VkImageSubresourceRange range = *part.subresources;
    if (shape.traits.has(Traits::slices)) {
        Shape as_array = shape;
        as_array.length = at_mip(resource.extent.depth, range.baseMipLevel % limits::mips);
        if (!to_box(as_array, range, selection.box)) return outside;
        selection.covers_more = selection.box.end - selection.box.begin != as_array.length;
        range.baseArrayLayer = 0;
        range.layerCount = 1;
    }
    if (!to_box(shape, range, selection.box)) return outside;

    // COLOR names all the planes of a planar image.
    const bool all_planes = (shape.traits.aspects & aspect::planes) && (range.aspectMask & aspect::color);
    selection.aspects = all_planes ? (range.aspectMask & ~aspect::color) | shape.traits.aspects : range.aspectMask;
    if (!selection.aspects || (selection.aspects & ~VkImageAspectFlags{shape.traits.aspects}))
        return {Result::wrong_aspect, "the aspect mask is empty or names an aspect that it lacks. Name its own."};
    selection.box.planes = shape.traits.planes_of(selection.aspects);
    return {};
}

inline Refusal select(const Registry& registry, ResourceId id, const Part& part, Selection& selection) {
    Description resource;
    return registry.read(id, resource) ? select(resource, part, selection) : refusal::unknown_id;
}

}  // namespace sluice::detail
