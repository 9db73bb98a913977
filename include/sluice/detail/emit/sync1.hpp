// Records a batch as one vkCmdPipelineBarrier, for devices without synchronization2.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>

#include "../../queue.hpp"
#include "../base/list.hpp"
#include "../vulkan/stages.hpp"
#include "barrier_list.hpp"

namespace sluice::detail {

inline VkAccessFlags lower_access(Access bits) {
    constexpr Access old_bits = bit(28) - 1;
    constexpr Access shader_reads = access::sampled | access::storage_read | access::binding_table;
    const Access others = bits & ~(old_bits | shader_reads | access::storage_write);
    Access lowered = bits & old_bits;
    if (bits & shader_reads) lowered |= access::shader_read;
    if (bits & access::storage_write) lowered |= access::shader_write;
    if (others & reading_access) lowered |= access::memory_read;
    if (others & writing_access) lowered |= access::memory_write;
    return static_cast<VkAccessFlags>(lowered);
}

class Sync1 {
public:
    SLUICE_DETAIL_APART void record(PFN_vkCmdPipelineBarrier function, VkCommandBuffer cmd, const Batch& batch) {
        bool transfers = false, reaches_host = false;
        for_each_barrier(batch, [&](Scope /*src*/, Scope dst, bool changes_owner) {
            transfers |= changes_owner;
            reaches_host |= (dst.stages & stage::host) != 0;
        });
        // One call has one pair of stage masks, and a transfer's must not have HOST
        // (VUID-vkCmdPipelineBarrier-srcStageMask-09633).
        if (transfers && reaches_host) record(function, cmd, batch, Pick::device);
        record(function, cmd, batch, transfers && reaches_host ? Pick::host : Pick::all);
    }

private:
    enum class Pick { all, device, host };

    void record(PFN_vkCmdPipelineBarrier function, VkCommandBuffer cmd, const Batch& batch, Pick pick) {
        Stages src = 0, dst = 0;
        const auto picks = [&](const auto& b) {
            if (pick == (b.dstStageMask & stage::host ? Pick::device : Pick::host)) return false;
            src |= b.srcStageMask;
            dst |= b.dstStageMask;
            return true;
        };
        memory_.clear();
        buffers_.clear();
        images_.clear();
        for (const VkMemoryBarrier2& b : batch.memory)
            if (picks(b))
                memory_.push_back({VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, lower_access(b.srcAccessMask),
                                   lower_access(b.dstAccessMask)});
        for (const VkBufferMemoryBarrier2& b : batch.buffers)
            if (picks(b))
                buffers_.push_back({VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER, b.pNext, lower_access(b.srcAccessMask),
                                    lower_access(b.dstAccessMask), b.srcQueueFamilyIndex, b.dstQueueFamilyIndex,
                                    b.buffer, b.offset, b.size});
        for (const VkImageMemoryBarrier2& b : batch.images)
            if (picks(b))
                images_.push_back({VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER, b.pNext, lower_access(b.srcAccessMask),
                                   lower_access(b.dstAccessMask), b.oldLayout, b.newLayout, b.srcQueueFamilyIndex,
                                   b.dstQueueFamilyIndex, b.image, b.subresourceRange});

        function(cmd, lower_stages(src), lower_stages(dst ? dst : stage::bottom), batch.flags,
                 static_cast<std::uint32_t>(memory_.size()), memory_.begin(),
                 static_cast<std::uint32_t>(buffers_.size()), buffers_.begin(),
                 static_cast<std::uint32_t>(images_.size()), images_.begin());
    }

    List<VkMemoryBarrier> memory_;
    List<VkBufferMemoryBarrier> buffers_;
    List<VkImageMemoryBarrier> images_;
};

}  // namespace sluice::detail
