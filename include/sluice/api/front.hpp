// The little of a stream that callers see, so that repeating a read takes no call.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>

#include "../detail/base/compiler.hpp"
#include "../detail/base/id.hpp"
#include "../detail/base/relaxed.hpp"
#include "../usage.hpp"

namespace sluice::detail {

// A usage as plain words. By default, they are those of no usage.
struct UsageWords {
    std::uint64_t stages = 0, access = 0, rest = ~std::uint64_t{0};

    static UsageWords of(const Usage& usage) { return {usage.stages_, usage.access_, usage.layout_and_marks_}; }
    // Only for one without marks.
    Usage usage() const { return {stages, access, static_cast<VkImageLayout>(rest)}; }
    SLUICE_DETAIL_HOT bool are(const Usage& usage) const {
        return stages == usage.stages_ && access == usage.access_ && rest == usage.layout_and_marks_;
    }
};

// A stream numbers the usages that only read, from 1 to 62. A mask has a bit for each.
enum UsageNumber : std::uint8_t {};
using UsageMask = std::uint64_t;
inline constexpr UsageNumber end_of_numbers{63};

constexpr UsageMask mask_of(UsageNumber number) { return UsageMask{1} << number; }

// The start of a slot.
struct SlotHead {
    ResourceId id{generation_step - 1};  // No id has this index.
    std::uint64_t step = 0;              // The last one that used it.
    // Reads of the whole resource that are known to change nothing. Either there is one, and `step` says whether the
    // open step has repeated it, or `listed` is set as well, and each repeat is in a list.
    UsageMask settled = 0;

    static constexpr UsageMask listed = 1;
};

struct Front {
    static constexpr std::size_t page_size = 64;

    // How many indices the pages have. It is 0 while another thread has left changes, which closes every fast path.
    Relaxed<std::uint32_t> indices;
    bool step_open = false;
    void* const* pages = nullptr;  // Of slots.
    std::size_t slot_size = 0;
    std::uint64_t step = 1;
    std::uint64_t trusted_since = 0;      // The first step whose settled reads count.
    std::array<UsageWords, 64> usages{};  // By number.

    SLUICE_DETAIL_HOT SlotHead* find(ResourceId id) const {
        const std::uint32_t index = index_of(id);
        void* const page = index < indices.load() ? pages[index / page_size] : nullptr;
        if (!page) [[unlikely]]
            return nullptr;
        void* const place = static_cast<std::byte*>(page) + index % page_size * slot_size;
        return static_cast<SlotHead*>(place)->id == id ? static_cast<SlotHead*>(place) : nullptr;
    }

    // Adds the read to the step, if it is the slot's only settled one.
    SLUICE_DETAIL_HOT bool repeat(SlotHead& slot, const Usage& usage) {
        const auto first = static_cast<unsigned>(std::countr_zero(slot.settled | mask_of(end_of_numbers)));
        if (!usages[first].are(usage) || slot.step < trusted_since) return false;
        slot.step = step;
        return step_open = true;
    }
};

}  // namespace sluice::detail
