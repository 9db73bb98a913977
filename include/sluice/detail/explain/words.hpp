#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <string>

#include <sluice/sluice.hpp>

namespace sluice::detail::explain {

inline std::string in_quotes(const std::string& name) { return '"' + name + '"'; }
inline std::string layout_name(VkImageLayout layout) { return std::string{layout_text(layout)}; }

inline std::string counted(std::uint64_t count, const std::string& noun) {
    return std::to_string(count) + ' ' + noun + (count == 1 ? "" : "s");
}

}  // namespace sluice::detail::explain
