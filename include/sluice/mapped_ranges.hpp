// Flushing and invalidating mapped memory, any number of ranges with one call.
#pragma once

#include <sluice/sluice.hpp>
#ifdef SLUICE_DETAIL_CPP20

#include <vulkan/vulkan_core.h>

#include <bit>
#include <cstdint>
#include <span>
#include <string>
#include <utility>

#include "api/copy_types.hpp"
#include "detail/copies/atoms.hpp"

namespace sluice {

/// Gathers the ranges that the host wrote or will read. Vulkan counts whole atoms as accessed, so the device must be
/// done with all of each atom, and host writes to an atom must be flushed before it is invalidated.
class MappedRanges {
public:
    /// `on_error` is as in `Config`.
    explicit MappedRanges(VkDeviceSize non_coherent_atom_size, ErrorCallback on_error = {})
        : ranges_(non_coherent_atom_size), on_error_(std::move(on_error)) {}

    /// VK_WHOLE_SIZE reaches to the end of the mapping. An empty range, or coherent memory, adds nothing.
    Result add(const MappedMemory& memory, ByteRange range) {
        const detail::Refusal refusal = ranges_.add(memory, range);
        if (!refusal) return Result::ok;
        return detail::send_error(on_error_, refusal,
                                  "add " + detail::range_text(range) + " of memory " +
                                      detail::hex_text(std::bit_cast<std::uint64_t>(memory.memory)));
    }

    /// Aligned, clamped, sorted and disjoint. A view, valid until the next call.
    std::span<const VkMappedMemoryRange> merged() { return ranges_.merged(); }

    /// Both make one call, or none if there are no ranges, and then `clear`. If the call fails, the ranges stay.
    Result flush(VkDevice device, PFN_vkFlushMappedMemoryRanges function) { return call(device, function, "flush"); }
    Result invalidate(VkDevice device, PFN_vkInvalidateMappedMemoryRanges function) {
        return call(device, function, "invalidate");
    }

    /// Drops the ranges and keeps the memory.
    void clear() { ranges_.clear(); }

private:
    Result call(VkDevice device, PFN_vkFlushMappedMemoryRanges function, const char* verb) {
        const detail::Refusal refusal = ranges_.send(device, function);
        return refusal ? detail::send_error(on_error_, refusal, std::string{verb} + " mapped memory") : Result::ok;
    }

    detail::AtomRanges ranges_;
    ErrorCallback on_error_;
};

}  // namespace sluice

#endif
