#pragma once

#include "detail/base/language.hpp"
#ifdef SLUICE_DETAIL_CPP20

#include <vulkan/vulkan_core.h>

#include <compare>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <string_view>
#include <type_traits>

#include "detail/base/id.hpp"
#include "detail/vulkan/bits.hpp"
#include "detail/vulkan/usage_key.hpp"

namespace sluice {

/// Shader stages. They combine with `|`.
enum class Shader : std::uint64_t {
    vertex = detail::stage::vertex,
    tessellation_control = detail::stage::tessellation_control,
    tessellation_evaluation = detail::stage::tessellation_evaluation,
    geometry = detail::stage::geometry,
    task = detail::stage::task,
    mesh = detail::stage::mesh,
    fragment = detail::stage::fragment,
    compute = detail::stage::compute,
    ray_tracing = detail::stage::ray_tracing,
};

constexpr Shader operator|(Shader a, Shader b) {
    return static_cast<Shader>(static_cast<std::uint64_t>(a) | static_cast<std::uint64_t>(b));
}

/// The shaders in `stages` that are also in `enabled`. A barrier must not name a stage whose feature is off, which
/// VK_SHADER_STAGE_ALL would do.
constexpr Shader to_shader(VkShaderStageFlags stages, Shader enabled) {
    constexpr VkShaderStageFlags task = 0x40, mesh = 0x80, ray_tracing = 0x3F00;
    const auto pick = [&](VkShaderStageFlags flags, Shader shader) {
        return stages & flags ? static_cast<std::uint64_t>(shader) & static_cast<std::uint64_t>(enabled) : 0;
    };
    return static_cast<Shader>(pick(VK_SHADER_STAGE_VERTEX_BIT, Shader::vertex) |
                               pick(VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT, Shader::tessellation_control) |
                               pick(VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT, Shader::tessellation_evaluation) |
                               pick(VK_SHADER_STAGE_GEOMETRY_BIT, Shader::geometry) |
                               pick(VK_SHADER_STAGE_FRAGMENT_BIT, Shader::fragment) |
                               pick(VK_SHADER_STAGE_COMPUTE_BIT, Shader::compute) | pick(task, Shader::task) |
                               pick(mesh, Shader::mesh) | pick(ray_tracing, Shader::ray_tracing));
}

namespace detail {

struct UsageWords;

// Vulkan-Hpp's enums and flags, which convert to Vulkan's own only explicitly.
template <class T, class Native>
concept Wraps =
    !std::is_convertible_v<T, Native> && !std::is_arithmetic_v<T> && !std::is_same_v<T, Shader> && requires(T value) {
    static_cast<Native>(value);
};

template <class T>
concept WrapsLayout = Wraps<T, VkImageLayout> && requires {
    T::eShaderReadOnlyOptimal;
};

constexpr VkImageLayout common_layout(VkImageLayout a, VkImageLayout b) {
    if (a == b || b == VK_IMAGE_LAYOUT_UNDEFINED) return a;
    if (a == VK_IMAGE_LAYOUT_UNDEFINED) return b;
    const auto either = [&](VkImageLayout layout) { return a == layout || b == layout; };
    // Shaders may read an image in these, so they serve both sides.
    if (either(VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL))
        for (const VkImageLayout layout :
             {VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL, VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_OPTIMAL,
              VK_IMAGE_LAYOUT_STENCIL_READ_ONLY_OPTIMAL, VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL})
            if (either(layout)) return layout;
    // A picture that is both a decode's output and a reference is in the references' layout.
    if (either(layout::decode_dst) && either(layout::decode_dpb)) return layout::decode_dpb;
    // Local read is meant for attachments.
    if (either(layout::local_read) &&
        (either(VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL) || either(VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL)))
        return layout::local_read;
    return layout::clash;
}

}  // namespace detail

template <detail::Wraps<VkShaderStageFlags> Flags>
constexpr Shader to_shader(Flags stages, Shader enabled) {
    return to_shader(static_cast<VkShaderStageFlags>(stages), enabled);
}

/// How work uses a resource: in which stages, with which accesses, in which layout. `sluice::usage` has the usual ones.
class Usage {
public:
    /// Buffers ignore the layout. Bits that sluice doesn't know are synchronized as if they read and wrote.
    constexpr Usage(VkPipelineStageFlags2 stages, VkAccessFlags2 access,
                    VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED)
        : Usage(stages, access, layout, 0) {}

    /// The same from Vulkan-Hpp's types.
    template <detail::Wraps<VkPipelineStageFlags2> Stages, detail::Wraps<VkAccessFlags2> Access,
              class Layout = VkImageLayout>
    constexpr Usage(Stages stages, Access access, Layout layout = {})
        : Usage(static_cast<VkPipelineStageFlags2>(stages), static_cast<VkAccessFlags2>(access),
                static_cast<VkImageLayout>(layout)) {}

    constexpr VkPipelineStageFlags2 stages() const { return stages_; }
    constexpr VkAccessFlags2 access() const { return access_; }
    constexpr VkImageLayout layout() const { return static_cast<VkImageLayout>(layout_and_marks_ & 0x7FFFFFFF); }
    constexpr bool discards() const { return (marks() & discard_mark) != 0; }
    constexpr bool is_unordered() const { return (marks() & unordered_mark) != 0; }

    /// The old contents may be lost. That spares an ownership transfer, and lets a transition that is due anyway start
    /// from UNDEFINED, unless `Config::driver` says that the real layout is cheaper.
    [[nodiscard]] constexpr Usage discard() const { return with(layout(), marks() | discard_mark); }

    /// The writes need no order among steps that are marked likewise: atomics, or disjoint texels.
    [[nodiscard]] constexpr Usage unordered() const { return with(layout(), marks() | unordered_mark); }

    [[nodiscard]] constexpr Usage in_layout(VkImageLayout layout) const { return with(layout, marks()); }

    template <detail::WrapsLayout Layout>
    [[nodiscard]] constexpr Usage in_layout(Layout layout) const {
        return in_layout(static_cast<VkImageLayout>(layout));
    }

    /// Both usages at once. It discards, or is unordered, only if both do. If no layout serves both, an image refuses
    /// the result until `in_layout` names one.
    friend constexpr Usage operator|(Usage a, Usage b) {
        return {a.stages_ | b.stages_, a.access_ | b.access_, detail::common_layout(a.layout(), b.layout()),
                a.marks() & b.marks()};
    }

    friend constexpr bool operator==(const Usage&, const Usage&) = default;
    // NOLINTNEXTLINE(modernize-use-nullptr): it means the 0 that the compiler compares an ordering with
    friend constexpr std::strong_ordering operator<=>(const Usage&, const Usage&) = default;

private:
    friend struct detail::UsageWords;
    friend struct std::hash<Usage>;
    static constexpr std::uint64_t discard_mark = detail::bit(32), unordered_mark = detail::bit(33),
                                   doubt_mark = detail::bit(34);

    constexpr std::uint64_t marks() const { return layout_and_marks_ & (discard_mark | unordered_mark | doubt_mark); }

    constexpr Usage(VkPipelineStageFlags2 stages, VkAccessFlags2 access, VkImageLayout layout, std::uint64_t marks)
        : stages_(stages),
          access_(access),
          layout_and_marks_(static_cast<std::uint32_t>(layout) | marks),
          key_(detail::usage_key(stages, access, layout_and_marks_)) {}

    constexpr Usage with(VkImageLayout layout, std::uint64_t marks) const { return {stages_, access_, layout, marks}; }

    VkPipelineStageFlags2 stages_;
    VkAccessFlags2 access_;
    std::uint64_t layout_and_marks_;
    std::uint64_t key_;
};

}  // namespace sluice

template <>
struct std::hash<sluice::Usage> {
    std::size_t operator()(const sluice::Usage& usage) const noexcept {
        return sluice::detail::hash_words({usage.key_});
    }
};

#endif
