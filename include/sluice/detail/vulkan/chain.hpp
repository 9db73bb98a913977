#pragma once

#include <vulkan/vulkan_core.h>

#include <cstring>

namespace sluice::detail {

// The sType of structures that older headers lack.
namespace structure {
inline constexpr int buffer_usage_flags_2 = 1000470006, image_create_flags_2 = 1000668001;
inline constexpr int image_usage_flags_2 = 1000668002, image_stencil_usage_2 = 1000668005;
inline constexpr int shading_rate_attachment = 1000044006, density_map_attachment = 1000044007;
inline constexpr int multisampled_render_to_single_sampled = 1000376002;
inline constexpr int per_view_render_areas = 1000510001, tile_shading = 1000309002;
inline constexpr int maintenance7_features = 1000562000, maintenance7_properties = 1000562001;
}  // namespace structure

// Copies the structure of that type out of a pNext chain, if it has one.
template <class T>
bool find_in_chain(const void* chain, int type, T& found) {
    for (VkBaseInStructure link{}; chain; chain = link.pNext) {
        std::memcpy(&link, chain, sizeof link);
        if (static_cast<int>(link.sType) != type) continue;
        std::memcpy(&found, chain, sizeof found);
        return true;
    }
    return false;
}

// The member after pNext of that structure, or `otherwise`.
template <class Value>
Value chained_value(const void* chain, int type, Value otherwise) {
    for (VkBaseInStructure link{}; chain; chain = link.pNext) {
        std::memcpy(&link, chain, sizeof link);
        if (static_cast<int>(link.sType) == type)
            std::memcpy(&otherwise, static_cast<const char*>(chain) + sizeof link, sizeof otherwise);
    }
    return otherwise;
}

}  // namespace sluice::detail
