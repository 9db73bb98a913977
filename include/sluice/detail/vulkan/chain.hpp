#pragma once

#include <vulkan/vulkan_core.h>

#include <cstring>

namespace sluice::detail {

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

}  // namespace sluice::detail
