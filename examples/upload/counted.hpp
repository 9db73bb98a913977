// The function pointers that sluice takes, wrapped so that they count their calls.
#pragma once

#include <sluice/copy.hpp>

#include "common/resources.hpp"

namespace sample {

struct Calls {
    size_t barriers = 0, copies = 0, flushes = 0, invalidates = 0;
};

/// A function pointer has no room for a context, so the counts are global.
inline Calls calls;

/// Converts to the type of `function`, which is one of volk's.
template <auto& function, size_t Calls::*counter>
constexpr auto counted = [](auto... arguments) {
    ++(calls.*counter);
    return function(arguments...);
};

inline sluice::Config counting(sluice::Config config) {
    config.cmd_pipeline_barrier2 = counted<vkCmdPipelineBarrier2, &Calls::barriers>;
    return config;
}

inline sluice::CopyConfig counting(sluice::CopyConfig config) {
    config.cmd_copy_buffer = counted<vkCmdCopyBuffer, &Calls::copies>;
    config.cmd_copy_buffer_to_image = counted<vkCmdCopyBufferToImage, &Calls::copies>;
    config.cmd_copy_image_to_buffer = counted<vkCmdCopyImageToBuffer, &Calls::copies>;
    config.flush_mapped_memory_ranges = counted<vkFlushMappedMemoryRanges, &Calls::flushes>;
    config.invalidate_mapped_memory_ranges = counted<vkInvalidateMappedMemoryRanges, &Calls::invalidates>;
    return config;
}

/// The mapping of a buffer with memory of its own. That memory is coherent, but saying so would hide the flushes and
/// invalidates, which are valid on any memory and which the validation layer checks.
inline sluice::Mapping non_coherent_mapping(const Device& device, const Buffer& buffer) {
    VkMemoryRequirements requirements;
    vkGetBufferMemoryRequirements(device, buffer, &requirements);
    return {.data = buffer.mapped().data(), .memory = {buffer.memory, requirements.size}, .owns_atoms = true};
}

}  // namespace sample
