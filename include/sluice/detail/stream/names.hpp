// Vulkan values as text, without their prefixes and suffixes.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

#include "../../resource.hpp"
#include "../../usage.hpp"
#include "../vulkan/layouts.hpp"
#include "../vulkan/stages.hpp"

namespace sluice::detail {

inline std::string hex_text(std::uint64_t value) {
    std::string digits;
    for (; value || digits.empty(); value /= 16) digits.insert(0, 1, "0123456789abcdef"[value % 16]);
    return "0x" + digits;
}

template <class Table>
std::string bits_text(std::uint64_t bits, const Table& table) {
    std::string text;
    for (const auto& row : table) {
        if (!(bits & row.bit)) continue;
        (text += text.empty() ? "" : "|") += row.name;
        bits &= ~row.bit;
    }
    if (bits) (text += text.empty() ? "" : "|") += hex_text(bits);
    return text.empty() ? "NONE" : text;
}

inline std::string scope_text(Scope scope) {
    return bits_text(scope.stages, stage_table) + "/" + bits_text(scope.access, access_table);
}

inline std::string layout_text(VkImageLayout value) {
    if (value == layout::clash) return "no common layout";
    const std::string_view name = facts_of(value).name;
    return name.empty() ? "layout " + std::to_string(static_cast<std::uint32_t>(value)) : std::string{name};
}

inline std::string usage_text(Usage usage) {
    std::string text = scope_text({usage.stages(), usage.access()});
    if (usage.layout() != VK_IMAGE_LAYOUT_UNDEFINED) text += " in " + layout_text(usage.layout());
    if (usage.discards()) text += ", discarding";
    if (usage.is_unordered()) text += ", unordered";
    return text;
}

inline std::string aspects_text(VkImageAspectFlags aspects) {
    struct Row {
        std::uint64_t bit;
        std::string_view name;
    };
    return bits_text(aspects, std::to_array<Row>({{aspect::color, "COLOR"},
                                                  {aspect::depth, "DEPTH"},
                                                  {aspect::stencil, "STENCIL"},
                                                  {VK_IMAGE_ASPECT_PLANE_0_BIT, "PLANE_0"},
                                                  {VK_IMAGE_ASPECT_PLANE_1_BIT, "PLANE_1"},
                                                  {VK_IMAGE_ASPECT_PLANE_2_BIT, "PLANE_2"}}));
}

// Such as "mip 2", "mips 2 to 5" or "mips from 2".
inline std::string span_text(const std::string& unit, std::uint64_t first, std::uint64_t count,
                             std::uint64_t remaining) {
    const std::string from = std::to_string(first);
    if (count == remaining) return unit + "s from " + from;
    if (count == 1) return unit + " " + from;
    if (count == 0 || first + count < first) return std::to_string(count) + " " + unit + "s from " + from;
    return unit + "s " + from + " to " + std::to_string(first + count - 1);
}

inline std::string range_text(const VkImageSubresourceRange& range) {
    return aspects_text(range.aspectMask) + ", " +
           span_text("mip", range.baseMipLevel, range.levelCount, VK_REMAINING_MIP_LEVELS) + ", " +
           span_text("layer", range.baseArrayLayer, range.layerCount, VK_REMAINING_ARRAY_LAYERS);
}

inline std::string range_text(ByteRange range) { return span_text("byte", range.offset, range.size, VK_WHOLE_SIZE); }

}  // namespace sluice::detail
