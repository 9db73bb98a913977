// Flushing and invalidating mapped memory, any number of ranges with one call.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstdio>
#include <functional>
#include <sluice/sluice.hpp>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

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

namespace detail {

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

}  // namespace detail

/// Gathers the ranges that the host wrote or will read. Vulkan counts whole atoms as accessed, so the device must be
/// done with all of each atom, and host writes to an atom must be flushed before it is invalidated.
class MappedRanges {
public:
    /// `on_error` is as in `Config`.
    explicit MappedRanges(VkDeviceSize non_coherent_atom_size, detail::ErrorCallback on_error = {})
        : atom_(non_coherent_atom_size), on_error_(std::move(on_error)) {}

    /// VK_WHOLE_SIZE reaches to the end of the mapping. An empty range, or coherent memory, adds nothing.
    Result add(const MappedMemory& memory, ByteRange range) {
        ByteRange atoms = range;
        detail::Refusal refusal = detail::check_mapped(memory, atom_, atoms);
        if (!refusal && (memory.coherent || !atoms.size)) return Result::ok;
        if (!refusal) refusal = detail::widen_to_atoms(memory, atom_, atoms);
        if (refusal)
            return fail(refusal, "add " + detail::range_text(range) + " of memory " +
                                     detail::hex_text(std::bit_cast<std::uint64_t>(memory.memory)));
        ranges_.push_back({VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, nullptr, memory.memory, atoms.offset, atoms.size});
        return Result::ok;
    }

    /// Aligned, clamped, sorted and disjoint. A view, valid until the next call.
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

    /// Both make one call, or none if there are no ranges, and then `clear`. If the call fails, the ranges stay.
    Result flush(VkDevice device, PFN_vkFlushMappedMemoryRanges function) { return call(device, function, "flush"); }
    Result invalidate(VkDevice device, PFN_vkInvalidateMappedMemoryRanges function) {
        return call(device, function, "invalidate");
    }

    /// Drops the ranges and keeps the memory.
    void clear() { ranges_.clear(); }

private:
    Result call(VkDevice device, PFN_vkFlushMappedMemoryRanges function, const char* verb) {
        if (merged().empty()) return Result::ok;
        detail::Refusal refusal;
        if (!function)
            refusal = {Result::missing_function, "the function is null. Pass the device's."};
        else if (!device)
            refusal = {Result::invalid_argument, "the VkDevice is null. Pass the memory's device."};
        else if (function(device, static_cast<std::uint32_t>(ranges_.size()), ranges_.data()) != VK_SUCCESS)
            refusal = {Result::vulkan_error, "Vulkan is out of memory. Free some, and call again."};
        if (refusal) return fail(refusal, std::string{verb} + " mapped memory");
        clear();
        return Result::ok;
    }

    Result fail(const detail::Refusal& refusal, std::string_view action) const {
        const std::string message = "sluice: can't " + std::string{action} + ": " + refusal.reason;
        if (on_error_)
            on_error_(refusal.result, message);
        else
            static_cast<void>(std::fprintf(stderr, "%s\n", message.c_str()));
        return refusal.result;
    }

    VkDeviceSize atom_;
    detail::ErrorCallback on_error_;
    std::vector<VkMappedMemoryRange> ranges_;
};

}  // namespace sluice
