#pragma once

#include "detail/base/language.hpp"
#ifdef SLUICE_DETAIL_CPP20

#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <string_view>  // The lightest header that declares std::hash.

#include "detail/base/id.hpp"

namespace sluice {

/// An image that a tracker knows. Null when default-constructed; refused once removed.
class Image : public detail::Id<Image, detail::ResourceId> {};

/// A buffer that a tracker knows. Null when default-constructed; refused once removed.
class Buffer : public detail::Id<Buffer, detail::ResourceId> {};

/// A large, rarely changing group of resources that are read alike, such as a bindless table.
class Set : public detail::Id<Set, detail::SetId> {};

struct ByteRange {
    VkDeviceSize offset = 0;
    VkDeviceSize size = VK_WHOLE_SIZE;
};

/// A call that would go past one of these is refused.
namespace limits {
inline constexpr std::uint32_t resources = 4'000'000;  ///< Images and buffers that one tracker holds at a time.
inline constexpr std::uint32_t mips = 32;
inline constexpr std::uint32_t layers = 1'000'000;
inline constexpr std::uint32_t extent = 1'000'000;  ///< Texels along one side of an image.
inline constexpr std::uint32_t queues = 8;
}  // namespace limits

}  // namespace sluice

template <>
struct std::hash<sluice::Image> : sluice::detail::IdHash<sluice::Image> {};
template <>
struct std::hash<sluice::Buffer> : sluice::detail::IdHash<sluice::Buffer> {};
template <>
struct std::hash<sluice::Set> : sluice::detail::IdHash<sluice::Set> {};

#endif
