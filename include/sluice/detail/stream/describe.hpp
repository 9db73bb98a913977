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

inline Description describe(VkImage image, const VkImageCreateInfo& info, const Config& config) {
    VkImageStencilUsageCreateInfo stencil{};
    find_in_chain(info.pNext, VK_STRUCTURE_TYPE_IMAGE_STENCIL_USAGE_CREATE_INFO, stencil);

    const VkImageAspectFlags aspects = aspects_of(info.format);
    const bool apart = aspects == aspect::depth_stencil ? config.separate_depth_stencil_layouts
                                                        : (info.flags & VK_IMAGE_CREATE_DISJOINT_BIT) != 0;
    const bool volume = info.imageType == VK_IMAGE_TYPE_3D;
    unsigned flags = Traits::image;
    if (info.sharingMode == VK_SHARING_MODE_CONCURRENT) flags |= Traits::concurrent;
    if (volume) flags |= Traits::volume;
    if (volume && (info.flags & VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT)) flags |= Traits::slices;
    if (info.tiling != VK_IMAGE_TILING_OPTIMAL) flags |= Traits::mappable;

    if (!volume && !(aspects & aspect::planes) && !(apart && aspects == aspect::depth_stencil))
        flags |= Traits::ordinary;

    const Traits traits{info.usage | stencil.stencilUsage, static_cast<std::uint8_t>(aspects),
                        static_cast<std::uint8_t>(apart ? std::popcount(aspects) : 1),
                        static_cast<std::uint8_t>(info.mipLevels), static_cast<std::uint8_t>(flags)};
    return {
        {traits, std::bit_cast<std::uint64_t>(image), info.arrayLayers}, info.extent, info.format, info.samples > 1};
}

inline Description describe(VkBuffer buffer, const VkBufferCreateInfo& info, const Config& /*config*/) {
    // VkBufferUsageFlags2CreateInfo, which older headers lack. It replaces `usage`.
    constexpr int usage_flags_2 = 1000470006;
    struct {
        VkBaseInStructure base;
        std::uint64_t usage;
    } wide{{}, info.usage};
    find_in_chain(info.pNext, usage_flags_2, wide);

    Traits traits{static_cast<VkFlags>(wide.usage)};
    if (info.sharingMode == VK_SHARING_MODE_CONCURRENT) traits.flags = Traits::concurrent;
    return {{traits, std::bit_cast<std::uint64_t>(buffer), info.size}};
}

inline VkImageCreateInfo image_info_of(const VkSwapchainCreateInfoKHR& swapchain) {
    VkImageCreateInfo info{};
    info.imageType = VK_IMAGE_TYPE_2D;
    info.format = swapchain.imageFormat;
    info.extent = {swapchain.imageExtent.width, swapchain.imageExtent.height, 1};
    info.mipLevels = 1;
    info.arrayLayers = swapchain.imageArrayLayers;
    info.usage = swapchain.imageUsage;
    info.sharingMode = swapchain.imageSharingMode;
    return info;
}

}  // namespace sluice::detail
