#pragma once

#include <cstddef>
#include <span>
#include <string>

#include "common/vulkan.hpp"

namespace sample {

/// Writes tightly packed 8-bit RGBA texels as an RGB PNG. Throws if the file can't be written.
void write_png(const std::string& path, VkExtent2D extent, std::span<const std::byte> rgba);

}  // namespace sample
