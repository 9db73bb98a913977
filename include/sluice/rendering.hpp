#pragma once

#include "detail/base/language.hpp"
#ifdef SLUICE_DETAIL_CPP20

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <span>

#include "resource.hpp"

namespace sluice {

/// What an attachment's image view shows: an image, its mip, and its first layer or depth slice.
struct Target {
    Image image = {};
    std::uint32_t mip = 0;
    std::uint32_t layer = 0;
    /// The view's aspect, if it shows one plane of a planar image.
    VkImageAspectFlags plane = 0;
};

/// A span of targets that can also be written in braces: `{albedo, normals}`, or `{{albedo, mip}, {normals}}`. It then
/// keeps its own copy of the first eight.
class Targets : public std::span<const Target> {
public:
    using std::span<const Target>::span;
    constexpr Targets() = default;
    constexpr Targets(std::span<const Target> targets) : span(targets) {}
    constexpr Targets(std::initializer_list<Target> targets) { keep(targets); }
    constexpr Targets(std::initializer_list<Image> images) { keep(images); }
    constexpr Targets(const Targets& other) : span(other) { *this = other; }

    constexpr Targets& operator=(const Targets& other) {
        if (this == &other) return *this;
        span::operator=(other);
        if (other.data() == other.own_) keep(other);
        return *this;
    }

private:
    template <class Items>
    constexpr void keep(const Items& items) {
        std::size_t count = 0;
        for (const auto& each : items)
            if (count < most) own_[count++] = {each};
        span::operator=({own_, count});
    }

    static constexpr std::size_t most = 8;
    Target own_[most];
};

/// The images behind the views of a `VkRenderingInfo`, in its order. Attachments without a view need none.
struct RenderTargets {
    Targets color = {};
    Target depth_stencil = {};
    Targets color_resolve = {};
    Target depth_stencil_resolve = {};
    /// Those of the structures in its chain.
    Target shading_rate = {};
    Target density_map = {};
};

}  // namespace sluice

#endif
