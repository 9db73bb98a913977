// Buffers and images with their memory. Each is known to a tracker for as long as it lives.
#pragma once

#include <array>
#include <cstddef>
#include <map>
#include <sluice/sluice.hpp>
#include <span>
#include <string>

#include "common/device.hpp"

namespace sample {

struct BufferOptions {
    VkDeviceSize size = 0;
    VkBufferUsageFlags usage = 0;
    bool mapped = false;                     ///< In coherent host memory.
    std::vector<uint32_t> shared_by;         ///< Queue families, for concurrent sharing.
    VkDeviceMemory memory = VK_NULL_HANDLE;  ///< Memory to alias. By default it gets its own.
};

class Buffer : Pinned {
public:
    Buffer(const Device& device, sluice::Tracker& tracker, std::string name, const BufferOptions& options);
    ~Buffer() { tracker_.remove(id); }

    operator VkBuffer() const { return handle_; }

    /// The contents of a mapped buffer.
    template <class Item = std::byte>
    std::span<Item> mapped() const {
        return {static_cast<Item*>(mapped_), static_cast<size_t>(size / sizeof(Item))};
    }

    std::string name;
    VkDeviceSize size;
    Owned<VkDeviceMemory> memory;
    sluice::Buffer id;

private:
    sluice::Tracker& tracker_;
    Owned<VkBuffer> handle_;
    void* mapped_ = nullptr;
};

struct ImageOptions {
    VkFormat format = VK_FORMAT_R8G8B8A8_UNORM;
    VkExtent2D extent{};
    VkImageUsageFlags usage = 0;
    uint32_t mips = 1;
    uint32_t layers = 1;
    VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT;
    VkDeviceMemory memory = VK_NULL_HANDLE;  ///< Memory to alias. By default it gets its own.
};

class Image : Pinned {
public:
    /// A 2D image with optimal tiling.
    Image(const Device& device, sluice::Tracker& tracker, std::string name, const ImageOptions& options);
    /// Any image.
    Image(const Device& device, sluice::Tracker& tracker, std::string name, const VkImageCreateInfo& info,
          VkMemoryPropertyFlags memory_flags, VkDeviceMemory alias = VK_NULL_HANDLE);
    ~Image() { tracker_.remove(id); }

    operator VkImage() const { return handle_; }

    VkExtent2D extent(uint32_t level = 0) const;
    /// One mip of one layer, as barriers and as copies name it.
    VkImageSubresourceRange mip(uint32_t level, uint32_t layer = 0) const { return {aspects, level, 1, layer, 1}; }
    VkImageSubresourceLayers layers(uint32_t level, uint32_t layer = 0) const { return {aspects, level, layer, 1}; }
    /// A 2D view, made on first use and kept. By default it has every mip of the first layer.
    VkImageView view() const { return view({aspects, 0, info.mipLevels, 0, 1}); }
    VkImageView view(const VkImageSubresourceRange& range) const;

    std::string name;
    VkImageCreateInfo info;
    VkImageAspectFlags aspects;
    Owned<VkDeviceMemory> memory;
    sluice::Image id;

private:
    VkDevice device_;
    sluice::Tracker& tracker_;
    Owned<VkImage> handle_;
    mutable std::mutex views_mutex_;
    mutable std::map<std::array<uint32_t, 5>, Owned<VkImageView>> views_;
};

Owned<VkImageView> create_view(VkDevice device, VkImage image, VkFormat format, const VkImageSubresourceRange& range);

/// With a `compare` other than NEVER, it is a shadow sampler.
Owned<VkSampler> create_sampler(VkDevice device, VkFilter filter, VkSamplerAddressMode address,
                                VkCompareOp compare = VK_COMPARE_OP_NEVER);

}  // namespace sample
