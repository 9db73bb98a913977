// Reads create infos.
#pragma once

#include <vulkan/vulkan_core.h>

#include <bit>
#include <cstdint>

#include "../../config.hpp"
#include "../../resource.hpp"
#include "../rule/refusal.hpp"
#include "../vulkan/chain.hpp"
#include "../vulkan/shape.hpp"

namespace sluice::detail {

inline Refusal check_create_info(VkImage image, const VkImageCreateInfo& info) {
    if (image == VK_NULL_HANDLE) return {Result::invalid_argument, "the handle is null. Create the image first."};
    if (!info.mipLevels || !info.arrayLayers)
        return {Result::invalid_argument, "mipLevels or arrayLayers is 0. Pass the info that created the image."};
    if (info.imageType == VK_IMAGE_TYPE_3D && info.arrayLayers > 1)
        return {Result::invalid_argument, "a 3D image has one layer. Pass the info that created the image."};
    if (info.initialLayout != VK_IMAGE_LAYOUT_UNDEFINED && facts_of(info.initialLayout).allowed_by)
        return {Result::invalid_argument, "no image starts in that layout. Add it as UNDEFINED, then call assume()."};
    if (info.mipLevels > limits::mips || info.arrayLayers > limits::layers || info.extent.width > limits::extent ||
        info.extent.height > limits::extent || info.extent.depth > limits::extent)
        return {Result::limit_exceeded, "the limits are 32 mips, and 1,000,000 layers or texels a side. Stay within."};
    return {};
}

inline Refusal check_create_info(VkBuffer buffer, const VkBufferCreateInfo& info) {
    if (buffer == VK_NULL_HANDLE) return {Result::invalid_argument, "the handle is null. Create the buffer first."};
    if (!info.size || info.size == VK_WHOLE_SIZE)
        return {Result::invalid_argument, "the size is 0 or VK_WHOLE_SIZE. Pass the info that created the buffer."};
    return {};
}

// The wider flags replace the info's own. None of their high bits bears on a barrier.
inline VkFlags wider_flags(const void* chain, int type, VkFlags own) {
    return static_cast<VkFlags>(chained_value<std::uint64_t>(chain, type, own));
}

inline Description describe(VkImage image, const VkImageCreateInfo& info, const Config& config) {
    const VkFlags create_flags = wider_flags(info.pNext, structure::image_create_flags_2, info.flags);
    const auto stencil_usage = chained_value<VkFlags>(info.pNext, VK_STRUCTURE_TYPE_IMAGE_STENCIL_USAGE_CREATE_INFO, 0);
    const VkFlags usage = wider_flags(info.pNext, structure::image_usage_flags_2, info.usage) |
                          wider_flags(info.pNext, structure::image_stencil_usage_2, stencil_usage);

    const VkImageAspectFlags aspects = aspects_of(info.format);
    const bool apart = aspects == aspect::depth_stencil ? config.separate_depth_stencil_layouts
                                                        : (create_flags & VK_IMAGE_CREATE_DISJOINT_BIT) != 0;
    const bool volume = info.imageType == VK_IMAGE_TYPE_3D;
    unsigned flags = Traits::image;
    if (info.sharingMode == VK_SHARING_MODE_CONCURRENT) flags |= Traits::concurrent;
    if (volume) flags |= Traits::volume;
    if (volume && (create_flags & VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT)) flags |= Traits::slices;
    if (info.tiling != VK_IMAGE_TILING_OPTIMAL) flags |= Traits::mappable;

    if (!volume && !(aspects & aspect::planes) && !(apart && aspects == aspect::depth_stencil))
        flags |= Traits::ordinary;

    Traits traits{usage, static_cast<std::uint8_t>(aspects)};
    traits.planes = static_cast<unsigned>(apart ? std::popcount(aspects) : 1) & 3U;
    traits.mips = static_cast<std::uint8_t>(info.mipLevels);
    traits.flags = static_cast<std::uint8_t>(flags);
    return {
        {traits, std::bit_cast<std::uint64_t>(image), info.arrayLayers}, info.extent, info.format, info.samples > 1};
}

inline Description describe(VkBuffer buffer, const VkBufferCreateInfo& info, const Config& /*config*/) {
    Traits traits{wider_flags(info.pNext, structure::buffer_usage_flags_2, info.usage)};
    if (info.sharingMode == VK_SHARING_MODE_CONCURRENT) traits.flags = Traits::concurrent;
    return {{traits, std::bit_cast<std::uint64_t>(buffer), info.size}};
}

inline VkImageCreateInfo image_info_of(const VkSwapchainCreateInfoKHR& swapchain) {
    VkImageCreateInfo info{};
    info.imageType = VK_IMAGE_TYPE_2D;
    info.format = swapchain.imageFormat;
    info.extent = {swapchain.imageExtent.width, swapchain.imageExtent.height, 1};
    info.mipLevels = 1;
    info.arrayLayers = swapchain.imageArrayLayers ? swapchain.imageArrayLayers : 1;
    info.usage = wider_flags(swapchain.pNext, structure::image_usage_flags_2, swapchain.imageUsage);
    info.sharingMode = swapchain.imageSharingMode;
    return info;
}

// What a swapchain adds to the traits of its images.
inline void add_traits_of(const VkSwapchainCreateInfoKHR& swapchain, Traits& traits) {
    traits.flags |= Traits::swapchain;
    if (swapchain.presentMode == VK_PRESENT_MODE_SHARED_DEMAND_REFRESH_KHR ||
        swapchain.presentMode == VK_PRESENT_MODE_SHARED_CONTINUOUS_REFRESH_KHR)
        traits.keep(VK_IMAGE_LAYOUT_SHARED_PRESENT_KHR);
}

}  // namespace sluice::detail
