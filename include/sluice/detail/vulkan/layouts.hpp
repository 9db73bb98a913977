// What each image layout asks of an image, and which aspects each format has.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <string_view>

#include "stages.hpp"

namespace sluice::detail {

namespace aspect {
inline constexpr VkImageAspectFlags color = VK_IMAGE_ASPECT_COLOR_BIT, depth = VK_IMAGE_ASPECT_DEPTH_BIT;
inline constexpr VkImageAspectFlags stencil = VK_IMAGE_ASPECT_STENCIL_BIT, depth_stencil = depth | stencil;
inline constexpr VkImageAspectFlags two_planes = VK_IMAGE_ASPECT_PLANE_0_BIT | VK_IMAGE_ASPECT_PLANE_1_BIT;
inline constexpr VkImageAspectFlags planes = two_planes | VK_IMAGE_ASPECT_PLANE_2_BIT;
inline constexpr VkImageAspectFlags all = color | depth_stencil | planes;
}  // namespace aspect

struct LayoutFacts {
    VkImageLayout layout;
    std::string_view name;
    VkImageUsageFlags allowed_by = allowed::always;  // Any one is enough; none means that no usage may name the layout.
    VkImageAspectFlags aspects = aspect::all;
    bool unifies = true;  // GENERAL can stand in for it.
};

inline constexpr VkImageUsageFlags readable = allowed::sampled | allowed::input;

inline constexpr auto layout_table = std::to_array<LayoutFacts>({
    {VK_IMAGE_LAYOUT_UNDEFINED, "UNDEFINED", allowed::never},
    {VK_IMAGE_LAYOUT_PREINITIALIZED, "PREINITIALIZED", allowed::never},
    {layout::zero_initialized, "ZERO_INITIALIZED", allowed::never},
    {VK_IMAGE_LAYOUT_GENERAL, "GENERAL"},
    {VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL, "COLOR_ATTACHMENT_OPTIMAL", allowed::color,
     aspect::color | aspect::planes},
    {VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL, "DEPTH_STENCIL_ATTACHMENT_OPTIMAL", allowed::depth,
     aspect::depth_stencil},
    {VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL, "DEPTH_STENCIL_READ_ONLY_OPTIMAL", allowed::depth,
     aspect::depth_stencil},
    {VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL, "SHADER_READ_ONLY_OPTIMAL", readable},
    {VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, "TRANSFER_SRC_OPTIMAL", VK_IMAGE_USAGE_TRANSFER_SRC_BIT},
    {VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, "TRANSFER_DST_OPTIMAL", VK_IMAGE_USAGE_TRANSFER_DST_BIT},
    {VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL, "DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL",
     allowed::depth, aspect::depth_stencil},
    {VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL, "DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL",
     allowed::depth, aspect::depth_stencil},
    {VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_OPTIMAL, "DEPTH_ATTACHMENT_OPTIMAL", allowed::depth, aspect::depth},
    {VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_OPTIMAL, "DEPTH_READ_ONLY_OPTIMAL", allowed::depth | readable, aspect::depth},
    {VK_IMAGE_LAYOUT_STENCIL_ATTACHMENT_OPTIMAL, "STENCIL_ATTACHMENT_OPTIMAL", allowed::depth, aspect::stencil},
    {VK_IMAGE_LAYOUT_STENCIL_READ_ONLY_OPTIMAL, "STENCIL_READ_ONLY_OPTIMAL", allowed::depth | readable,
     aspect::stencil},
    {VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL, "READ_ONLY_OPTIMAL", allowed::depth | readable},
    {VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL, "ATTACHMENT_OPTIMAL", allowed::attachment},
    {layout::local_read, "RENDERING_LOCAL_READ", allowed::storage | allowed::input},
    {VK_IMAGE_LAYOUT_FRAGMENT_DENSITY_MAP_OPTIMAL_EXT, "FRAGMENT_DENSITY_MAP_OPTIMAL", allowed::density},
    {VK_IMAGE_LAYOUT_FRAGMENT_SHADING_RATE_ATTACHMENT_OPTIMAL_KHR, "FRAGMENT_SHADING_RATE_ATTACHMENT_OPTIMAL",
     allowed::shading_rate},
    {VK_IMAGE_LAYOUT_PRESENT_SRC_KHR, "PRESENT_SRC", allowed::always, aspect::all, false},
    {VK_IMAGE_LAYOUT_SHARED_PRESENT_KHR, "SHARED_PRESENT", allowed::always, aspect::all, false},
    {layout::feedback_loop, "ATTACHMENT_FEEDBACK_LOOP_OPTIMAL", allowed::feedback_loop, aspect::all, false},
    {layout::decode_dst, "VIDEO_DECODE_DST", allowed::decode_dst, aspect::all, false},
    {layout::decode_src, "VIDEO_DECODE_SRC", allowed::decode_src, aspect::all, false},
    {layout::decode_dpb, "VIDEO_DECODE_DPB", allowed::decode_dpb, aspect::all, false},
    {layout::encode_dst, "VIDEO_ENCODE_DST", allowed::encode_dst, aspect::all, false},
    {layout::encode_src, "VIDEO_ENCODE_SRC", allowed::encode_src, aspect::all, false},
    {layout::encode_dpb, "VIDEO_ENCODE_DPB", allowed::encode_dpb, aspect::all, false},
    {layout::quantization_map, "VIDEO_ENCODE_QUANTIZATION_MAP", allowed::quantization_map, aspect::all, false},
});

// Its row in the table, which for UNDEFINED and for a layout that sluice doesn't know is 0.
inline unsigned row_of(VkImageLayout layout) {
    for (unsigned row = 0; row < layout_table.size(); ++row)
        if (layout_table[row].layout == layout) return row;
    return 0;
}

// A layout that sluice doesn't know has no name, and is taken at its word.
inline LayoutFacts facts_of(VkImageLayout layout) {
    for (const LayoutFacts& row : layout_table)
        if (row.layout == layout) return row;
    return {layout, {}, allowed::always, aspect::all, false};
}

// Whether an image with these usage flags may be in the layout (VUID-VkImageMemoryBarrier2-oldLayout-01208 and after).
inline bool allows_layout(VkImageUsageFlags flags, VkImageLayout wanted) {
    const bool is_attachment = (flags & allowed::attachment) != 0;
    if (wanted == layout::local_read) return (flags & allowed::storage) || (is_attachment && (flags & allowed::input));
    if (wanted == layout::feedback_loop && !(is_attachment && (flags & readable))) return false;
    return (flags & facts_of(wanted).allowed_by) != 0;
}

// Whether the layout leaves these of depth and stencil to be read.
constexpr bool is_read_only(VkImageLayout layout, VkImageAspectFlags aspects) {
    switch (layout) {
    case VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL:
    case VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_OPTIMAL:
    case VK_IMAGE_LAYOUT_STENCIL_READ_ONLY_OPTIMAL:
    case VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL: return true;
    case VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL: return aspects == aspect::depth;
    case VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL: return aspects == aspect::stencil;
    default: return false;
    }
}

// The device's writes that the layout has no place for. A store op writes depth even where it is read-only.
inline Access writes_ruled_out_by(VkImageLayout in) {
    const Access writes = writing_access & known_access & ~(access::memory_write | access::host_write);
    if (is_read_only(in, aspect::depth) || is_read_only(in, aspect::stencil)) return writes & ~access::depth_write;
    for (const VkImageLayout only_read :
         {VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL,
          VK_IMAGE_LAYOUT_FRAGMENT_DENSITY_MAP_OPTIMAL_EXT,
          VK_IMAGE_LAYOUT_FRAGMENT_SHADING_RATE_ATTACHMENT_OPTIMAL_KHR, layout::decode_src, layout::encode_src,
          layout::quantization_map})
        if (in == only_read) return writes;
    return 0;
}

// The aspects that make up an image: colour, depth and stencil, or its planes.
constexpr VkImageAspectFlags aspects_of(VkFormat format) {
    switch (format) {
    case VK_FORMAT_D16_UNORM:
    case VK_FORMAT_X8_D24_UNORM_PACK32:
    case VK_FORMAT_D32_SFLOAT: return aspect::depth;
    case VK_FORMAT_S8_UINT: return aspect::stencil;
    case VK_FORMAT_D16_UNORM_S8_UINT:
    case VK_FORMAT_D24_UNORM_S8_UINT:
    case VK_FORMAT_D32_SFLOAT_S8_UINT: return aspect::depth_stencil;
    default: break;
    }
    // Each bit depth has five planar formats in a row, with three and two planes by turns.
    for (const VkFormat first :
         {VK_FORMAT_G8_B8_R8_3PLANE_420_UNORM, VK_FORMAT_G10X6_B10X6_R10X6_3PLANE_420_UNORM_3PACK16,
          VK_FORMAT_G12X4_B12X4_R12X4_3PLANE_420_UNORM_3PACK16, VK_FORMAT_G16_B16_R16_3PLANE_420_UNORM})
        if (format >= first && format < first + 5) return (format - first) % 2 ? aspect::two_planes : aspect::planes;
    constexpr int first_14_bit_planar = 1000609012;
    const bool two_planes =
        (format >= VK_FORMAT_G8_B8R8_2PLANE_444_UNORM && format <= VK_FORMAT_G16_B16R16_2PLANE_444_UNORM) ||
        format == first_14_bit_planar || format == first_14_bit_planar + 1;
    return two_planes ? aspect::two_planes : aspect::color;
}

}  // namespace sluice::detail
