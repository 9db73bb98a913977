#pragma once

#include "detail/base/language.hpp"
#ifdef SLUICE_DETAIL_CPP20

#include <cstdint>
#include <span>

#include "resource.hpp"

namespace sluice {

/// What an attachment's image view shows: an image, its mip, and its first layer or depth slice.
struct Target {
    Image image = {};
    std::uint32_t mip = 0;
    std::uint32_t layer = 0;
};

/// The images behind the views of a `VkRenderingInfo`, in its order. Attachments without a view need none.
struct RenderTargets {
    std::span<const Target> color = {};
    Target depth_stencil = {};
    std::span<const Target> color_resolve = {};
    Target depth_stencil_resolve = {};
};

}  // namespace sluice

#endif
