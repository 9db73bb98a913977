// How a footprint's texels lie in host memory.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <string>

#include "footprint.hpp"

namespace sluice::detail {

// Sizes that no memory holds stop at VK_WHOLE_SIZE.
constexpr VkDeviceSize capped_product(VkDeviceSize a, VkDeviceSize b) {
    return b && a > VK_WHOLE_SIZE / b ? VK_WHOLE_SIZE : a * b;
}

constexpr VkDeviceSize slices_of(const Footprint& footprint) {
    return VkDeviceSize{footprint.count[2]} * footprint.copy.imageSubresource.layerCount;
}

// With every gap filled in.
inline Pitch resolved(Pitch pitch, const Footprint& footprint) {
    if (!pitch.row) pitch.row = footprint.row_size();
    if (!pitch.slice) pitch.slice = capped_product(pitch.row, footprint.count[1]);
    return pitch;
}

// The rest takes resolved pitches.

inline Refusal check_pitch(const Pitch& pitch, const Footprint& footprint) {
    if (pitch.row >= footprint.row_size() && pitch.slice >= capped_product(pitch.row, footprint.count[1])) return {};
    return {Result::invalid_argument, "its rows or slices would overlap. Give each pitch in bytes, or 0 for no gap."};
}

// From the first texel to the end of the last.
inline VkDeviceSize reach_of(const Pitch& pitch, const Footprint& footprint) {
    if (capped_product(pitch.slice, slices_of(footprint)) == VK_WHOLE_SIZE) return VK_WHOLE_SIZE;
    return (slices_of(footprint) - 1) * pitch.slice + (footprint.count[1] - 1) * pitch.row + footprint.row_size();
}

// Like `measure`, for texels with a pitch, which it resolves. The last row needs no gap after it.
inline Result measure(const Checker& checker, const Call& call, const ImageRegion& region, Pitch& pitch,
                      std::size_t size, Footprint& footprint) {
    const bool is_packed = !pitch.row && !pitch.slice;
    const Result result =
        is_packed ? measure(checker, call, region, size, footprint) : locate(checker, call, region, footprint);
    if (result != Result::ok) return result;
    pitch = resolved(pitch, footprint);
    if (const Refusal refusal = check_pitch(pitch, footprint)) return checker.fail(refusal, call);
    if (reach_of(pitch, footprint) <= size) return Result::ok;
    return checker.fail({Result::invalid_argument, ". Check the pitch."}, call,
                        "its last row ends after " + std::to_string(reach_of(pitch, footprint)) +
                            " bytes, and the span has " + std::to_string(size));
}

// Has the copy read texels with this pitch, which Vulkan counts in texels and rows.
inline Refusal give_pitch(const Pitch& pitch, Footprint& footprint) {
    constexpr VkDeviceSize most = 0x7FFF'FFFF;  // VUID-vkCmdCopyBufferToImage-bufferRowLength-09108
    const VkDeviceSize row_texels = capped_product(pitch.row / footprint.block_size, footprint.block_texels[0]);
    const VkDeviceSize slice_rows = capped_product(pitch.slice / pitch.row, footprint.block_texels[1]);
    if (pitch.row % footprint.block_size || pitch.slice % pitch.row || pitch.row > most || row_texels > most ||
        slice_rows > most)
        return {Result::invalid_argument,
                "a copy takes a row pitch of whole texel blocks, below 2 GB, and a slice pitch of whole rows. Change "
                "it, or use write(), which takes any."};
    footprint.copy.bufferRowLength = static_cast<std::uint32_t>(row_texels);
    footprint.copy.bufferImageHeight = static_cast<std::uint32_t>(slice_rows);
    return {};
}

struct HostTexels {
    const std::byte* first;
    Pitch pitch;

    // Calls `visit(row, slice, bytes)`, where the slices of all layers are counted through.
    template <class Visit>
    void for_each_row(const Footprint& footprint, Visit visit) const {
        for (VkDeviceSize slice = 0; slice < slices_of(footprint); ++slice)
            for (VkDeviceSize row = 0; row < footprint.count[1]; ++row)
                visit(row, slice,
                      std::span{first + slice * pitch.slice + row * pitch.row,
                                static_cast<std::size_t>(footprint.row_size())});
    }

    void pack(const Footprint& footprint, std::byte* out) const {
        if (const Pitch packed = resolved({}, footprint); pitch.row == packed.row && pitch.slice == packed.slice)
            return static_cast<void>(std::memcpy(out, first, static_cast<std::size_t>(reach_of(pitch, footprint))));
        for_each_row(footprint, [&](VkDeviceSize, VkDeviceSize, std::span<const std::byte> bytes) {
            std::memcpy(out, bytes.data(), bytes.size());
            out += bytes.size();
        });
    }
};

}  // namespace sluice::detail
