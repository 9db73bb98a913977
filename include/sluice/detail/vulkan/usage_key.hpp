// A usage in one word, so that a use compares and hashes that and not three.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>

#include "../base/id.hpp"
#include "bits.hpp"

namespace sluice::detail {

// The usual stages, accesses and layouts fit, and then equal keys mean equal usages. Any other usage has a hash for its
// key, with `inexact_key` set.
inline constexpr std::uint64_t inexact_key = bit(63), key_of_no_usage = bit(62);

// `rest` is the layout, and three marks from bit 32 on.
constexpr std::uint64_t usage_key(Stages stages, Access access, std::uint64_t rest) {
    constexpr Stages usual_stages = (bit(22) - 1) | (bit(39) - bit(32));
    constexpr Access low_access = (bit(17) - 1) | access::structure_read | access::structure_write;
    constexpr Access high_access = access::sampled | access::storage_read | access::storage_write;
    // The last seven bits tell these layouts apart.
    const auto layout = static_cast<std::uint32_t>(rest);
    const bool is_usual_layout =
        layout < 16 || layout == VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL || layout == VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL;
    if ((stages & ~usual_stages) || (access & ~(low_access | high_access)) || !is_usual_layout)
        return inexact_key | hash_words({stages, access, rest});
    return stages | (rest & 0x7F) << 22 | rest >> 32 << 29 | (access & low_access) << 39 | access >> 32 << 56;
}

}  // namespace sluice::detail
