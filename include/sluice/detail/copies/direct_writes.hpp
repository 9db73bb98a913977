// Writes to mapped destinations.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <sluice/sluice.hpp>
#include <span>
#include <vector>

#include "checker.hpp"
#include "host_memory.hpp"
#include "host_texels.hpp"

namespace sluice::detail {

// Coherent memory is written at once. Other memory waits for `land`: a flush sends whole atoms, so an atom that is
// written in part must first be invalidated, or stale bytes would replace what the device wrote beside the new ones.
class DirectWrites {
public:
    void put(ResourceId id, const Mapping& mapping, VkDeviceSize offset, std::span<const std::byte> data) {
        if (mapping.memory.coherent) {
            std::memcpy(bytes_at(mapping, offset), data.data(), data.size());
            return;
        }
        held_.push_back({id, mapping, offset, bytes_.size(), data.size()});
        bytes_.insert(bytes_.end(), data.begin(), data.end());
    }

    // `layout` is that of the footprint's first subresource.
    void put(ResourceId id, const Mapping& mapping, const Footprint& footprint, const VkSubresourceLayout& layout,
             const HostTexels& texels) {
        const auto& first = footprint.first;
        texels.for_each_row(footprint, [&](VkDeviceSize row, VkDeviceSize slice, std::span<const std::byte> bytes) {
            const VkDeviceSize layer = slice / footprint.count[2], z = first[2] + slice % footprint.count[2];
            put(id, mapping,
                layout.offset + layer * layout.arrayPitch + z * layout.depthPitch + (first[1] + row) * layout.rowPitch +
                    VkDeviceSize{first[0]} * footprint.block_size,
                bytes);
        });
    }

    // Makes the writes that waited, in order, and adds them to `ranges` for the flush. It can be repeated.
    Refusal land(const Checker& checker, const CopyConfig& config, PendingRanges& ranges) {
        std::erase_if(held_, [&](const Held& write) { return !checker.exists(write.id); });
        const VkDeviceSize atom = config.non_coherent_atom_size;
        for (const Held& write : held_) {
            const VkDeviceSize begin = write.mapping.offset + write.offset, end = begin + write.size;
            if (begin % atom) ranges.add(write.mapping, {write.offset, 1});
            if (end % atom && end != write.mapping.memory.allocation_size)
                ranges.add(write.mapping, {write.offset + write.size - 1, 1});
        }
        if (const Refusal refusal = ranges.send(config.invalidate_mapped_memory_ranges)) return refusal;
        for (const Held& write : held_) {
            std::memcpy(bytes_at(write.mapping, write.offset), &bytes_[write.source], write.size);
            ranges.add(write.mapping, {write.offset, write.size});
        }
        return {};
    }

    void clear() {
        held_.clear();
        bytes_.clear();
    }

private:
    struct Held {
        ResourceId id;
        Mapping mapping;
        VkDeviceSize offset;
        std::size_t source, size;
    };

    std::vector<Held> held_;
    std::vector<std::byte> bytes_;
};

}  // namespace sluice::detail
