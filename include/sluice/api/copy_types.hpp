// What uploads, readbacks, host copies and mapped ranges are described with.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>

#include <sluice/sluice.hpp>

namespace sluice {

/// A VkDeviceMemory that is mapped. Offsets count from the start of the allocation, as Vulkan's do.
struct MappedMemory {
    VkDeviceMemory memory = VK_NULL_HANDLE;
    VkDeviceSize allocation_size = 0;
    /// The offset and size that vkMapMemory was given.
    ByteRange mapped = {};
    /// Its type is HOST_COHERENT, so it needs no flush and no invalidate.
    bool coherent = false;
};

/// A box of texels in one mip and aspect; by default, all of the first mip and layer. On the host they lie row
/// by row, then slice by slice, then layer by layer: tightly packed, unless a `Pitch` is given.
struct ImageRegion {
    std::uint32_t mip = 0;
    std::uint32_t layer = 0;
    std::uint32_t layers = 1;
    VkOffset3D offset = {};
    /// A side of 0 reaches to the mip's edge. A plane counts in its own texels.
    VkExtent3D extent = {};
    /// One bit. It may be left out if the image has one aspect.
    VkImageAspectFlags aspect = 0;
};

/// How far apart rows of texel blocks start on the host, and how far slices or layers do, in bytes. 0 leaves no gap.
struct Pitch {
    VkDeviceSize row = 0;
    VkDeviceSize slice = 0;
};

/// Where the host reaches a resource that is in mapped memory.
struct Mapping {
    /// The resource's first byte. Null means that it isn't mapped.
    void* data = nullptr;
    /// Of coherent memory, only `coherent` is read.
    MappedMemory memory = {};
    /// The offset at which the resource is bound.
    VkDeviceSize offset = 0;
    /// No other resource shares an atom with it: it has the memory to itself, or the allocator keeps them apart.
    bool owns_atoms = false;
};

/// What an uploader or a readback knows of its device. A member may be left out until a call needs it.
struct CopyConfig {
    VkDevice device = VK_NULL_HANDLE;
    VkDeviceSize non_coherent_atom_size = 0;
    PFN_vkCmdCopyBuffer cmd_copy_buffer = nullptr;
    PFN_vkCmdCopyBufferToImage cmd_copy_buffer_to_image = nullptr;
    PFN_vkCmdCopyImageToBuffer cmd_copy_image_to_buffer = nullptr;
    /// Memory that isn't coherent needs both.
    PFN_vkFlushMappedMemoryRanges flush_mapped_memory_ranges = nullptr;
    PFN_vkInvalidateMappedMemoryRanges invalidate_mapped_memory_ranges = nullptr;
    /// For writing mapped linear images.
    PFN_vkGetImageSubresourceLayout get_image_subresource_layout = nullptr;

    /// One with every member filled in.
    static CopyConfig load(PFN_vkGetInstanceProcAddr get_address, VkInstance instance, VkPhysicalDevice physical_device,
                           VkDevice device) {
        CopyConfig config;
        const detail::InstanceFunctions find_on_instance{get_address, instance};
        detail::DeviceFunctions find{nullptr, device};
        if (!get_address || !physical_device || !device || !find_on_instance(find.get_address, "vkGetDeviceProcAddr"))
            return config;
        config.device = device;
        config.non_coherent_atom_size =
            detail::PhysicalDevice{find_on_instance, physical_device}.properties.limits.nonCoherentAtomSize;
        find(config.cmd_copy_buffer, "vkCmdCopyBuffer");
        find(config.cmd_copy_buffer_to_image, "vkCmdCopyBufferToImage");
        find(config.cmd_copy_image_to_buffer, "vkCmdCopyImageToBuffer");
        find(config.flush_mapped_memory_ranges, "vkFlushMappedMemoryRanges");
        find(config.invalidate_mapped_memory_ranges, "vkInvalidateMappedMemoryRanges");
        find(config.get_image_subresource_layout, "vkGetImageSubresourceLayout");
        return config;
    }
};

}  // namespace sluice
