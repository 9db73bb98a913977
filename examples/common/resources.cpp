#include "common/resources.hpp"

#include <algorithm>

namespace sample {
namespace {

VkImageAspectFlags aspects_of(VkFormat format) {
    switch (format) {
    case VK_FORMAT_D16_UNORM:
    case VK_FORMAT_X8_D24_UNORM_PACK32:
    case VK_FORMAT_D32_SFLOAT: return VK_IMAGE_ASPECT_DEPTH_BIT;
    case VK_FORMAT_S8_UINT: return VK_IMAGE_ASPECT_STENCIL_BIT;
    case VK_FORMAT_D16_UNORM_S8_UINT:
    case VK_FORMAT_D24_UNORM_S8_UINT:
    case VK_FORMAT_D32_SFLOAT_S8_UINT: return VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT;
    default: return VK_IMAGE_ASPECT_COLOR_BIT;
    }
}

VkImageCreateInfo create_info(const ImageOptions& options) {
    return {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
            .imageType = VK_IMAGE_TYPE_2D,
            .format = options.format,
            .extent = {options.extent.width, options.extent.height, 1},
            .mipLevels = options.mips,
            .arrayLayers = options.layers,
            .samples = options.samples,
            .usage = options.usage};
}

}  // namespace

Buffer::Buffer(const Device& device, sluice::Tracker& tracker, std::string buffer_name, const BufferOptions& options)
    : name(std::move(buffer_name)), size(options.size), tracker_(tracker) {
    const VkBufferCreateInfo info{
        .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
        .size = size,
        .usage = options.usage,
        .sharingMode = options.shared_by.empty() ? VK_SHARING_MODE_EXCLUSIVE : VK_SHARING_MODE_CONCURRENT,
        .queueFamilyIndexCount = count(options.shared_by),
        .pQueueFamilyIndices = options.shared_by.data()};
    handle_ = {device, vkCreateBuffer, vkDestroyBuffer, info};
    device.set_name<VkBuffer>(VK_OBJECT_TYPE_BUFFER, handle_, name);

    VkDeviceMemory bound = options.memory;
    if (bound == VK_NULL_HANDLE) {
        VkMemoryRequirements requirements;
        vkGetBufferMemoryRequirements(device, handle_, &requirements);
        const VkMemoryAllocateFlagsInfo addressable{.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
                                                    .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
        constexpr VkMemoryPropertyFlags host =
            VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
        constexpr VkMemoryPropertyFlags local = VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT;
        const bool has_address = (options.usage & VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT) != 0;
        memory = device.allocate(requirements, options.mapped ? host : local, has_address ? &addressable : nullptr);
        bound = memory;
    }
    check(vkBindBufferMemory(device, handle_, bound, 0));
    if (options.mapped) check(vkMapMemory(device, bound, 0, VK_WHOLE_SIZE, 0, &mapped_));
    id = tracker.add_buffer(handle_, info, name.c_str());
}

Image::Image(const Device& device, sluice::Tracker& tracker, std::string image_name, const ImageOptions& options)
    : Image(device, tracker, std::move(image_name), create_info(options), VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT,
            options.memory) {}

Image::Image(const Device& device, sluice::Tracker& tracker, std::string image_name,
             const VkImageCreateInfo& image_info, VkMemoryPropertyFlags memory_flags, VkDeviceMemory alias)
    : name(std::move(image_name)),
      info(image_info),
      aspects(aspects_of(info.format)),
      device_(device),
      tracker_(tracker),
      handle_(device, vkCreateImage, vkDestroyImage, info) {
    device.set_name<VkImage>(VK_OBJECT_TYPE_IMAGE, handle_, name);
    if (alias == VK_NULL_HANDLE) {
        VkMemoryRequirements requirements;
        vkGetImageMemoryRequirements(device, handle_, &requirements);
        memory = device.allocate(requirements, memory_flags);
        alias = memory;
    }
    check(vkBindImageMemory(device, handle_, alias, 0));
    id = tracker.add_image(handle_, info, name.c_str());
}

VkExtent2D Image::extent(uint32_t level) const {
    return {std::max(info.extent.width >> level, 1U), std::max(info.extent.height >> level, 1U)};
}

VkImageView Image::view(const VkImageSubresourceRange& range) const {
    const std::scoped_lock lock{views_mutex_};
    auto& view =
        views_[{range.aspectMask, range.baseMipLevel, range.levelCount, range.baseArrayLayer, range.layerCount}];
    if (view == VK_NULL_HANDLE) view = create_view(device_, handle_, info.format, range);
    return view;
}

Owned<VkImageView> create_view(VkDevice device, VkImage image, VkFormat format, const VkImageSubresourceRange& range) {
    return {device, vkCreateImageView, vkDestroyImageView,
            VkImageViewCreateInfo{.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                                  .image = image,
                                  .viewType = VK_IMAGE_VIEW_TYPE_2D,
                                  .format = format,
                                  .subresourceRange = range}};
}

Owned<VkSampler> create_sampler(VkDevice device, VkFilter filter, VkSamplerAddressMode address, VkCompareOp compare) {
    return {device, vkCreateSampler, vkDestroySampler,
            VkSamplerCreateInfo{.sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
                                .magFilter = filter,
                                .minFilter = filter,
                                .mipmapMode = filter == VK_FILTER_LINEAR ? VK_SAMPLER_MIPMAP_MODE_LINEAR
                                                                         : VK_SAMPLER_MIPMAP_MODE_NEAREST,
                                .addressModeU = address,
                                .addressModeV = address,
                                .addressModeW = address,
                                .compareEnable = compare != VK_COMPARE_OP_NEVER ? VK_TRUE : VK_FALSE,
                                .compareOp = compare,
                                .maxLod = VK_LOD_CLAMP_NONE}};
}

}  // namespace sample
