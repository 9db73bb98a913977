// Uploads with VulkanMemoryAllocator's allocations, where it is installed.
#include "device/upload_rig.hpp"

#if __has_include(<vk_mem_alloc.h>)

#define VMA_IMPLEMENTATION
#define VMA_STATIC_VULKAN_FUNCTIONS 0
#define VMA_DYNAMIC_VULKAN_FUNCTIONS 1
#include <vk_mem_alloc.h>

namespace device_test {

class Allocations : sample::Pinned {
public:
    struct Made {
        sluice::Buffer id;
        sluice::Mapping mapping;
    };

    Allocations(const sample::Device& device, sluice::Tracker& tracker) : tracker_(tracker) {
        const VmaVulkanFunctions functions{.vkGetInstanceProcAddr = vkGetInstanceProcAddr,
                                           .vkGetDeviceProcAddr = vkGetDeviceProcAddr};
        const VmaAllocatorCreateInfo info{.physicalDevice = device.physical,
                                          .device = device,
                                          .pVulkanFunctions = &functions,
                                          .instance = device.instance(),
                                          .vulkanApiVersion = VK_API_VERSION_1_3};
        check(vmaCreateAllocator(&info, &allocator_));
    }

    ~Allocations() {
        for (const auto& [buffer, allocation] : buffers_) vmaDestroyBuffer(allocator_, buffer, allocation);
        for (const auto& [image, allocation] : images_) vmaDestroyImage(allocator_, image, allocation);
        vmaDestroyAllocator(allocator_);
    }

    /// A mapped buffer. Unless `truthful`, its memory is said not to be coherent, and to share atoms.
    Made buffer(VkDeviceSize size, bool truthful) {
        const VkBufferCreateInfo info{
            .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = size, .usage = buffer_copies};
        const VmaAllocationCreateInfo wish{
            .flags = VMA_ALLOCATION_CREATE_MAPPED_BIT | VMA_ALLOCATION_CREATE_HOST_ACCESS_RANDOM_BIT,
            .usage = VMA_MEMORY_USAGE_AUTO};
        auto& [handle, allocation] = buffers_.emplace_back();
        check(vmaCreateBuffer(allocator_, &info, &wish, &handle, &allocation, nullptr));
        VmaAllocationInfo2 where;
        VkMemoryPropertyFlags flags = 0;
        vmaGetAllocationInfo2(allocator_, allocation, &where);
        vmaGetAllocationMemoryProperties(allocator_, allocation, &flags);
        return {tracker_.add_buffer(handle, info),
                {.data = where.allocationInfo.pMappedData,
                 .memory = {.memory = where.allocationInfo.deviceMemory,
                            .allocation_size = where.blockSize,
                            .coherent = truthful && (flags & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT) != 0},
                 .offset = where.allocationInfo.offset,
                 .owns_atoms = truthful}};
    }

    sluice::Image image(const VkImageCreateInfo& info) {
        const VmaAllocationCreateInfo wish{.usage = VMA_MEMORY_USAGE_AUTO};
        auto& [handle, allocation] = images_.emplace_back();
        check(vmaCreateImage(allocator_, &info, &wish, &handle, &allocation, nullptr));
        return tracker_.add_image(handle, info);
    }

private:
    sluice::Tracker& tracker_;
    VmaAllocator allocator_ = nullptr;
    std::vector<std::pair<VkBuffer, VmaAllocation>> buffers_;
    std::vector<std::pair<VkImage, VmaAllocation>> images_;
};

TEST_CASE("a device takes uploads to, and through, VulkanMemoryAllocator's suballocations") {
    const bool truthful = GENERATE(true, false);
    with_device([&](Rig& rig) {
        UploadRig on{rig};
        Allocations allocations{on.device, on.tracker};
        std::vector<Allocations::Made> buffers;
        for (unsigned nth = 0; nth < 20; ++nth) buffers.push_back(allocations.buffer(1000, truthful));
        const Allocations::Made up = allocations.buffer(30001, truthful), down = allocations.buffer(30001, truthful);
        const sluice::Image image = allocations.image(copied_image(VK_FORMAT_R8G8B8A8_UNORM, {8, 8, 1}));
        CHECK(up.mapping.offset > 0);
        on.uploader = {on.tracker, on.copies, up.id, up.mapping};
        on.readback = {on.tracker, on.copies, down.id, down.mapping};

        std::deque<Bytes> sent, received;
        for (const Allocations::Made& buffer : buffers) {
            const bool mapped = sent.size() % 2 == 0;
            on.uploader.write(buffer.id, 300, sent.emplace_back(random_bytes(333, sent.size())), usage::copy_src,
                              mapped ? buffer.mapping : sluice::Mapping{});
            on.readback.read(buffer.id, 300, received.emplace_back(333));
        }
        on.uploader.write(image, {}, sent.emplace_back(random_bytes(256, 99)), usage::copy_src);
        on.readback.read(image, {}, received.emplace_back(256));
        Commands& cmd = on.commands();
        on.uploader.record(cmd);
        CHECK(sample::calls.barriers == 2);
        CHECK(sample::calls.copies == 11);
        CHECK(sample::calls.flushes == (up.mapping.memory.coherent ? 0 : 1));
        on.finish(cmd);
        CHECK(received == sent);
    });
}

}  // namespace device_test

#endif
