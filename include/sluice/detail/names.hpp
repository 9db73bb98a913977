// Vulkan values as text, without their prefixes and suffixes.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>

#include "../resource.hpp"
#include "../usage.hpp"
#include "layouts.hpp"
#include "message_text.hpp"
#include "stages.hpp"

namespace sluice::detail {

inline Text hex_text(std::uint64_t value) { return "0x" + Text::number(value, 16); }

template <class Table>
Text bits_text(std::uint64_t bits, const Table& table) {
    Text text;
    for (const auto& row : table) {
        if (!(bits & row.bit)) continue;
        (text += text.empty() ? "" : "|") += row.name;
        bits &= ~row.bit;
    }
    if (bits) (text += text.empty() ? "" : "|") += hex_text(bits);
    return text.empty() ? "NONE" : text;
}

inline Text scope_text(Scope scope) {
    return bits_text(scope.stages, stage_table) + "/" + bits_text(scope.access, access_table);
}

inline Text layout_text(VkImageLayout value) {
    if (value == layout::clash) return "no common layout";
    const std::string_view name = facts_of(value).name;
    return name.empty() ? "layout " + Text::number(static_cast<std::uint32_t>(value)) : Text{name};
}

inline Text usage_text(Usage usage) {
    Text text = scope_text({usage.stages(), usage.access()});
    if (usage.layout() != VK_IMAGE_LAYOUT_UNDEFINED) text += " in " + layout_text(usage.layout());
    if (usage.discards()) text += ", discarding";
    if (usage.is_unordered()) text += ", unordered";
    return text;
}

inline Text aspects_text(VkImageAspectFlags aspects) {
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
inline Text span_text(const Text& unit, std::uint64_t first, std::uint64_t count, std::uint64_t remaining) {
    const Text from = Text::number(first);
    if (count == remaining) return unit + "s from " + from;
    if (count == 1) return unit + " " + from;
    if (count == 0 || first + count < first) return Text::number(count) + " " + unit + "s from " + from;
    return unit + "s " + from + " to " + Text::number(first + count - 1);
}

inline Text range_text(const VkImageSubresourceRange& range) {
    return aspects_text(range.aspectMask) + ", " +
           span_text("mip", range.baseMipLevel, range.levelCount, VK_REMAINING_MIP_LEVELS) + ", " +
           span_text("layer", range.baseArrayLayer, range.layerCount, VK_REMAINING_ARRAY_LAYERS);
}

inline Text range_text(ByteRange range) { return span_text("byte", range.offset, range.size, VK_WHOLE_SIZE); }

}  // namespace sluice::detail
