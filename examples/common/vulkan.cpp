#include "common/vulkan.hpp"

#include <fmt/core.h>

namespace sample {

void check(VkResult result, const char* file, int line) {
    if (result >= VK_SUCCESS) return;
    throw std::runtime_error(fmt::format("{}:{}: Vulkan returned error {}", file, line, static_cast<int>(result)));
}

}  // namespace sample
