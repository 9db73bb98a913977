// A batch's writes to buffers. Where they overlap, only the last is copied, so they never need a barrier between them.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <cstdint>
#include <sluice/sluice.hpp>
#include <span>
#include <utility>
#include <vector>

#include "groups.hpp"
#include "range_maximum.hpp"

namespace sluice::detail {

// How a write reaches its destination.
enum class Route : std::uint8_t {
    staged,
    written,  // Directly, and it has happened.
    held,     // Directly, when the batch is recorded.
};

// The step after an earlier batch has declared its next usages, but their work may not have come before this one.
inline constexpr Usage upload_copy = UsageWords::doubting_reads(usage::copy_dst);

struct BufferWrite {
    Buffer buffer;
    VkBuffer handle;
    ByteRange range;
    Usage next;
    bool direct_later = false;  // It is staged, but the next one to this range need not be.
    Route route = Route::staged;
    VkDeviceSize source = 0;  // In the staging buffer.
    ByteRange reach = {};     // What a direct write counts as accessing.
    std::size_t order = 0;

    ResourceId id() const { return Ids::raw(buffer); }
    static VkDeviceSize alignment() { return 4; }
    static Usage copy_usage() { return upload_copy.discard(); }

    // Returns `visit(call)`, for a call about its range.
    template <class Visit>
    auto as_call(const char* action, const Usage& usage, Visit visit) const {
        const ResourceId resource = id();
        return visit(Call{action, &resource, &usage, {nullptr, range}});
    }
};

class BufferWrites {
public:
    std::vector<BufferWrite> all;

    void add(BufferWrite write) {
        write.order = added_++;
        all.push_back(write);
    }

    // Works out the copies, and adds them to the step.
    void declare_copies(Steps& steps) {
        regions_.clear();
        commands_.clear();
        sort_by(all, [](const BufferWrite& write) { return std::pair{id_of(write), write.order}; });
        for_each_group(std::span{all}, id_of, [&](std::span<const BufferWrite> writes) {
            const std::size_t first = regions_.size();
            gather_regions(writes);
            for (const VkBufferCopy& region : std::span{regions_}.subspan(first))
                steps.use(writes[0].buffer, BufferWrite::copy_usage(), {region.dstOffset, region.size});
            if (regions_.size() > first) commands_.push_back({writes[0].handle, first, regions_.size() - first});
        });
    }

    void record_copies(VkCommandBuffer cmd, PFN_vkCmdCopyBuffer copy, VkBuffer staging) const {
        for (const Command& command : commands_)
            copy(cmd, staging, command.buffer, static_cast<std::uint32_t>(command.count), &regions_[command.first]);
    }

private:
    struct Command {
        VkBuffer buffer;
        std::size_t first, count;
    };

    static ResourceId id_of(const BufferWrite& write) { return write.id(); }

    void gather_regions(std::span<const BufferWrite> writes) {
        const std::size_t first = regions_.size();
        const auto copy = [&](const BufferWrite& write, VkDeviceSize begin, VkDeviceSize end) {
            if (write.route != Route::staged) return;
            const VkBufferCopy region{write.source + (begin - write.range.offset), begin, end - begin};
            VkBufferCopy* last = regions_.size() > first ? &regions_.back() : nullptr;
            if (last && last->srcOffset + last->size == region.srcOffset && last->dstOffset + last->size == begin)
                last->size += region.size;
            else
                regions_.push_back(region);
        };
        const auto end_of = [](const BufferWrite& write) { return write.range.offset + write.range.size; };
        if (writes.size() == 1) return copy(writes[0], writes[0].range.offset, end_of(writes[0]));

        maximum_.clear();
        for (const BufferWrite& write : writes) maximum_.add_edges(write.range.offset, end_of(write));
        maximum_.build();
        std::uint32_t number = 0;
        for (const BufferWrite& write : writes) maximum_.raise(write.range.offset, end_of(write), ++number);
        maximum_.for_each(
            [&](VkDeviceSize begin, VkDeviceSize end, std::uint32_t last) { copy(writes[last - 1], begin, end); });
    }

    std::size_t added_ = 0;
    RangeMaximum maximum_;
    std::vector<VkBufferCopy> regions_;
    std::vector<Command> commands_;
};

}  // namespace sluice::detail
