// Checks mappings, and flushes or invalidates parts of mapped resources.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <sluice/sluice.hpp>

#include "atoms.hpp"

namespace sluice::detail {

inline constexpr Refusal lacks_copy_function{Result::missing_function,
                                             "CopyConfig lacks the command that copies this kind of resource. Set it."};

inline std::byte* bytes_at(const Mapping& mapping, VkDeviceSize offset) {
    return static_cast<std::byte*>(mapping.data) + offset;
}

// Whether the host can use the first `size` bytes of the mapping.
inline Refusal check_mapping(const Mapping& mapping, VkDeviceSize size, const CopyConfig& config) {
    if (!mapping.data) return {Result::invalid_argument, "its Mapping has no data pointer. Map it, and pass that."};
    if (mapping.memory.coherent) return {};
    if (!config.device || !config.flush_mapped_memory_ranges || !config.invalidate_mapped_memory_ranges)
        return {
            Result::missing_function,
            "its memory isn't marked coherent, and CopyConfig lacks the device or the flush or invalidate function. "
            "Set them."};
    ByteRange range{mapping.offset, size};
    return check_mapped(mapping.memory, config.non_coherent_atom_size, range);
}

// Ranges of mapped resources that wait for one call. Their atoms must be known to be mapped.
class PendingRanges {
public:
    explicit PendingRanges(const CopyConfig& config) : device_(config.device), ranges_(config.non_coherent_atom_size) {}

    void add(const Mapping& mapping, ByteRange range) {
        if (!mapping.memory.coherent) ranges_.add(mapping.memory, {mapping.offset + range.offset, range.size});
    }

    // `function` flushes or invalidates. The ranges are dropped even if it fails.
    Refusal send(PFN_vkFlushMappedMemoryRanges function) {
        if (!ranges_.send(device_, function)) return {};
        ranges_.clear();
        return {Result::vulkan_error, "Vulkan couldn't flush or invalidate mapped memory. Free some, and call again."};
    }

private:
    VkDevice device_;
    AtomRanges ranges_;
};

}  // namespace sluice::detail
