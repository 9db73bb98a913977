// Checks an image region, and works out the texel blocks that it covers.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <sluice/sluice.hpp>
#include <string>

#include "atoms.hpp"
#include "checker.hpp"
#include "texel_blocks.hpp"

namespace sluice::detail {

struct Footprint {
    VkImage handle = VK_NULL_HANDLE;
    Traits traits;
    VkBufferImageCopy copy{};
    std::uint32_t block_size = 0;
    // In blocks, along x, y and z: where it starts, its size, and the size of the mip.
    std::array<std::uint32_t, 3> first{}, count{}, total{};
    std::array<std::uint8_t, 3> block_texels{};

    const VkImageSubresourceLayers& layers() const { return copy.imageSubresource; }
    VkImageSubresource subresource(std::uint32_t nth = 0) const {
        return {layers().aspectMask, layers().mipLevel, layers().baseArrayLayer + nth};
    }
    VkImageSubresourceRange range() const {
        return {layers().aspectMask, layers().mipLevel, 1, layers().baseArrayLayer,
                traits.has(Traits::volume) ? VK_REMAINING_ARRAY_LAYERS : layers().layerCount};
    }

    bool covers_subresources() const { return count == total; }
    std::uint64_t blocks_per_layer() const { return std::uint64_t{count[0]} * count[1] * count[2]; }

    VkDeviceSize row_size() const { return VkDeviceSize{count[0]} * block_size; }

    // 4 is for depth and stencil, and for transfer queues (VUID-vkCmdCopyBufferToImage-dstImage-07978, -07737).
    VkDeviceSize alignment() const { return std::lcm(block_size, 4U); }
};

inline Refusal place_box(const ImageRegion& region, VkExtent3D image, const TexelBlock& block, Footprint& footprint) {
    const std::array offset{region.offset.x, region.offset.y, region.offset.z};
    const std::array base{image.width, image.height, image.depth};
    std::array extent{region.extent.width, region.extent.height, region.extent.depth};
    const auto units = [](std::uint32_t length, std::uint32_t unit) { return (length + unit - 1) / unit; };
    for (std::size_t axis = 0; axis < 3; ++axis) {
        const std::uint32_t side = at_mip(units(base[axis], block.subsampling[axis]), region.mip);
        const std::uint32_t start = static_cast<std::uint32_t>(offset[axis]), unit = block.texels[axis];
        if (start >= side || extent[axis] > side - start)
            return {Result::out_of_range, "the region reaches outside the mip. Check its offset and extent."};
        if (!extent[axis]) extent[axis] = side - start;
        if (start % unit || (extent[axis] % unit && start + extent[axis] != side))
            return {Result::invalid_argument,
                    "the region cuts through texel blocks. Start it on a block, and end it on one or at the edge."};
        footprint.first[axis] = start / unit;
        footprint.count[axis] = units(extent[axis], unit);
        footprint.total[axis] = units(side, unit);
    }
    footprint.copy.imageOffset = region.offset;
    footprint.copy.imageExtent = {extent[0], extent[1], extent[2]};
    return {};
}

inline Refusal place(const ImageRegion& region, const Description& image, Footprint& footprint) {
    const Shape& shape = image.shape;
    const VkImageAspectFlags aspect = region.aspect ? region.aspect : shape.traits.aspects;
    if (!std::has_single_bit(aspect) || !(aspect & shape.traits.aspects))
        return {Result::wrong_aspect, "a copy takes one aspect or plane of the image. Name it in the region."};
    const std::uint64_t layers =
        region.layers == VK_REMAINING_ARRAY_LAYERS ? shape.length - region.layer : region.layers;
    if (region.mip >= shape.traits.mips || region.layer >= shape.length || layers - 1 >= shape.length - region.layer)
        return {Result::out_of_range, "it has no such mip or layers. Check the region."};
    if (image.multisampled) return {Result::not_allowed, "it is multisampled. Copy an image with one sample."};
    const TexelBlock block = texel_block(image.format, aspect);
    if (!block.size) return {Result::invalid_argument, "sluice doesn't know its format. Record this copy yourself."};

    footprint.handle = std::bit_cast<VkImage>(shape.handle);
    footprint.traits = shape.traits;
    footprint.block_size = block.size;
    footprint.block_texels = block.texels;
    footprint.copy.imageSubresource = {aspect, region.mip, region.layer, static_cast<std::uint32_t>(layers)};
    return place_box(region, image.extent, block, footprint);
}

// Checks that the region is inside the image that `call` names.
inline Result locate(const Checker& checker, const Call& call, const ImageRegion& region, Footprint& footprint) {
    Description image;
    if (const Result result = checker.describe(call, image); result != Result::ok) return result;
    const Refusal refusal = place(region, image, footprint);
    return refusal ? checker.fail(refusal, call) : Result::ok;
}

// And that it takes exactly `size` bytes.
inline Result measure(const Checker& checker, const Call& call, const ImageRegion& region, std::size_t size,
                      Footprint& footprint) {
    if (const Result result = locate(checker, call, region, footprint); result != Result::ok) return result;
    // The blocks can be counted in 64 bits, but perhaps not their bytes.
    const std::uint64_t blocks = footprint.blocks_per_layer() * footprint.layers().layerCount;
    if (size % footprint.block_size == 0 && size / footprint.block_size == blocks) return Result::ok;
    return checker.fail({Result::invalid_argument, " bytes. Pass exactly its texels, tightly packed."}, call,
                        "the region has " + std::to_string(blocks) + " texel blocks of " +
                            std::to_string(footprint.block_size) + " bytes, and the span has " + std::to_string(size));
}

// The same for bytes of a buffer, which are `call.part.bytes`.
inline Result measure(const Checker& checker, const Call& call, Description& buffer) {
    if (const Result result = checker.describe(call, buffer); result != Result::ok) return result;
    ByteRange range = call.part.bytes;
    if (fit(range, {0, buffer.shape.length})) return Result::ok;
    return checker.fail({Result::out_of_range, "the range reaches outside it. Check the offset and size."}, call);
}

// Why the queue can't make the copy (VUID-vkCmdCopyBufferToImage-commandBuffer-07739 and -imageOffset-07738).
inline Refusal check_queue(const Footprint& footprint, const QueueDirectory& queues, QueueIndex queue) {
    const CopyLimits& limits = queues.copies(queue);
    if ((footprint.layers().aspectMask & aspect::depth_stencil) && !(queues.flags(queue) & VK_QUEUE_GRAPHICS_BIT) &&
        !limits.depth_stencil)
        return {Result::wrong_queue,
                "depth and stencil are copied on a graphics queue. Use one, or with maintenance10 set "
                "CopyLimits::depth_stencil."};
    const std::array units{limits.granularity.width, limits.granularity.height, limits.granularity.depth};
    for (std::size_t axis = 0; axis < 3; ++axis) {
        const std::uint32_t unit = units[axis] ? units[axis] : footprint.total[axis];
        const std::uint32_t end = footprint.first[axis] + footprint.count[axis];
        if (footprint.first[axis] % unit || (end % unit && end != footprint.total[axis]))
            return {Result::wrong_queue,
                    "the region doesn't keep to the queue's minImageTransferGranularity. Widen it, or copy it on a "
                    "graphics or compute queue."};
    }
    return {};
}

}  // namespace sluice::detail
