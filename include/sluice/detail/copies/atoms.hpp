// Ranges of mapped memory, in whole nonCoherentAtomSize units.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include <sluice/sluice.hpp>

#include "../../api/copy_types.hpp"

namespace sluice::detail {

// Resolves VK_WHOLE_SIZE. Returns false if `range` isn't inside `outer`, whose size must be resolved.
constexpr bool fit(ByteRange& range, ByteRange outer) {
    if (range.offset < outer.offset || range.offset - outer.offset > outer.size) return false;
    const VkDeviceSize left = outer.size - (range.offset - outer.offset);
    if (range.size == VK_WHOLE_SIZE) range.size = left;
    return range.size <= left;
}

// How far it is from `value` up to a multiple of `unit`. Unlike the multiple itself, that can't overflow.
constexpr VkDeviceSize padding(VkDeviceSize value, VkDeviceSize unit) { return (unit - value % unit) % unit; }

// Resolves VK_WHOLE_SIZE in `range`, which must be mapped.
inline Refusal check_mapped(const MappedMemory& memory, VkDeviceSize atom, ByteRange& range) {
    ByteRange mapped = memory.mapped;
    if (memory.memory == VK_NULL_HANDLE || !atom)
        return {Result::invalid_argument, "the VkDeviceMemory is null or the atom size is 0. Pass the real ones."};
    if (!fit(mapped, {0, memory.allocation_size}))
        return {Result::invalid_argument, "the mapped part isn't inside the allocation. Check both sizes."};
    if (!fit(range, mapped))
        return {Result::out_of_range, "it isn't inside the mapped memory. Count offsets from the allocation's start."};
    return {};
}

// Widens a range that passed `check_mapped` to whole atoms (VUID-VkMappedMemoryRange-offset-00687 and -size-01390).
inline Refusal widen_to_atoms(const MappedMemory& memory, VkDeviceSize atom, ByteRange& range) {
    const VkDeviceSize end = range.offset + range.size, before = range.offset % atom;
    range = {range.offset - before, before + range.size + (std::min)(padding(end, atom), memory.allocation_size - end)};
    if (!check_mapped(memory, atom, range)) return {};
    return {Result::out_of_range, "its first or last atom isn't wholly mapped. Map whole nonCoherentAtomSize units."};
}

// The ranges of one flush or invalidate.
class AtomRanges {
public:
    explicit AtomRanges(VkDeviceSize atom) : atom_(atom) {}

    Refusal add(const MappedMemory& memory, ByteRange range) {
        if (memory.coherent) return {};
        if (const Refusal refusal = check_mapped(memory, atom_, range)) return refusal;
        if (!range.size) return {};
        if (const Refusal refusal = widen_to_atoms(memory, atom_, range)) return refusal;
        ranges_.push_back({VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, nullptr, memory.memory, range.offset, range.size});
        return {};
    }

    std::span<const VkMappedMemoryRange> merged() {
        std::sort(ranges_.begin(), ranges_.end(), [](const VkMappedMemoryRange& a, const VkMappedMemoryRange& b) {
            return a.memory != b.memory ? std::less{}(a.memory, b.memory) : a.offset < b.offset;
        });
        std::size_t count = 0;
        for (const VkMappedMemoryRange& range : ranges_) {
            VkMappedMemoryRange* last = count ? &ranges_[count - 1] : nullptr;
            if (last && last->memory == range.memory && range.offset <= last->offset + last->size)
                last->size = (std::max)(last->size, range.offset + range.size - last->offset);
            else
                ranges_[count++] = range;
        }
        ranges_.resize(count);
        return {ranges_.data(), count};
    }

    // `function` flushes or invalidates. If it fails, the ranges stay.
    Refusal send(VkDevice device, PFN_vkFlushMappedMemoryRanges function) {
        if (merged().empty()) return {};
        if (!function) return {Result::missing_function, "the function is null. Pass the device's."};
        if (!device) return {Result::invalid_argument, "the VkDevice is null. Pass the memory's device."};
        if (function(device, static_cast<std::uint32_t>(ranges_.size()), ranges_.data()) != VK_SUCCESS)
            return {Result::vulkan_error, "Vulkan is out of memory. Free some, and call again."};
        clear();
        return {};
    }

    void clear() { ranges_.clear(); }

private:
    VkDeviceSize atom_;
    std::vector<VkMappedMemoryRange> ranges_;
};

}  // namespace sluice::detail
