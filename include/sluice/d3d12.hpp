// Direct3D 12 resource states as usages, and back, for engines whose own layer speaks in those states.
// It needs no Windows header: a D3D12_RESOURCE_STATES is taken as the number that it is.
#pragma once

#include <sluice/sluice.hpp>
#ifdef SLUICE_DETAIL_CPP20

#include <cstdint>
#include <optional>

namespace sluice::d3d12 {

/// What a state leaves open.
struct Options {
    /// The shaders that may touch the resource. By default all but ray tracing, in a form that needs no feature.
    Shader shaders = static_cast<Shader>(detail::stage::pre_rasterization) | Shader::fragment | Shader::compute;
    /// COMMON and PRESENT are both zero. Zero means PRESENT for a swapchain's image.
    bool swapchain = false;
    /// The device builds acceleration structures. `Shader::ray_tracing` among the shaders says so too.
    bool acceleration_structures = false;
};

}  // namespace sluice::d3d12

namespace sluice::detail::d3d12 {

enum State : std::uint32_t {
    vertex_and_constant_buffer = 0x1,
    index_buffer = 0x2,
    render_target = 0x4,
    unordered_access = 0x8,
    depth_write = 0x10,
    depth_read = 0x20,
    non_pixel_shader_resource = 0x40,
    pixel_shader_resource = 0x80,
    stream_out = 0x100,
    indirect_argument = 0x200,  // also PREDICATION
    copy_dest = 0x400,
    copy_source = 0x800,
    resolve_dest = 0x1000,
    resolve_source = 0x2000,
    acceleration_structure = 0x400000,
    shading_rate_source = 0x1000000,
};

/// Direct3D lets these stand only alone.
inline constexpr std::uint32_t exclusive_states =
    render_target | unordered_access | depth_write | stream_out | copy_dest | resolve_dest | acceleration_structure;

constexpr bool may_combine(std::uint32_t states) {
    return (states & exclusive_states) == 0 || (states & (states - 1)) == 0;
}

/// One thing that a state allows, on a resource that has any of the usage flags for its kind.
struct Meaning {
    State state;
    VkImageUsageFlags image_flags;
    VkBufferUsageFlags buffer_flags;
    Usage usage;
    bool needs_structures = false;  // No usage flag shows that the device has its stage.
};

inline constexpr auto non_pixel =
    static_cast<Shader>(stage::pre_rasterization | stage::geometry_shaders | stage::compute | stage::ray_tracing);
inline constexpr Shader any_shader = non_pixel | Shader::fragment;
inline constexpr VkBufferUsageFlags address = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
inline constexpr VkBufferUsageFlags storage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | address;

inline constexpr Meaning meanings[] = {
    {vertex_and_constant_buffer, 0, VK_BUFFER_USAGE_VERTEX_BUFFER_BIT, usage::vertex_buffer},
    {vertex_and_constant_buffer, 0, VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT, usage::uniform(any_shader)},
    {index_buffer, 0, VK_BUFFER_USAGE_INDEX_BUFFER_BIT, usage::index_buffer},
    {render_target, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, 0, usage::color_read_write},
    {unordered_access, VK_IMAGE_USAGE_STORAGE_BIT, storage | VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT,
     usage::storage_read_write(any_shader)},
    {unordered_access, VK_IMAGE_USAGE_TRANSFER_DST_BIT, VK_BUFFER_USAGE_TRANSFER_DST_BIT,
     usage::clear_dst.in_layout(VK_IMAGE_LAYOUT_GENERAL)},
    {unordered_access, 0, address, usage::acceleration_structure_scratch | usage::acceleration_structure_serialize,
     true},
    {depth_write, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, 0, usage::depth_write},
    {depth_read, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, 0, usage::depth_read},
    {non_pixel_shader_resource, VK_IMAGE_USAGE_SAMPLED_BIT, VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT,
     usage::sampled(non_pixel)},
    {non_pixel_shader_resource, 0, storage, usage::storage_read(non_pixel)},
    {non_pixel_shader_resource, 0, VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_BIT_KHR,
     usage::acceleration_structure_input},
    {non_pixel_shader_resource, 0, VK_BUFFER_USAGE_SHADER_BINDING_TABLE_BIT_KHR, usage::shader_binding_table},
    {non_pixel_shader_resource, 0, address, usage::acceleration_structure_deserialize, true},
    {pixel_shader_resource, VK_IMAGE_USAGE_SAMPLED_BIT, VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT,
     usage::sampled(Shader::fragment)},
    {pixel_shader_resource, 0, storage, usage::storage_read(Shader::fragment)},
    {stream_out, 0, VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT, usage::transform_feedback},
    {stream_out, 0, VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_COUNTER_BUFFER_BIT_EXT, usage::transform_feedback_counter},
    {indirect_argument, 0, VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT, usage::indirect},
    {indirect_argument, 0, VK_BUFFER_USAGE_CONDITIONAL_RENDERING_BIT_EXT, usage::conditional_rendering},
    {copy_dest, VK_IMAGE_USAGE_TRANSFER_DST_BIT, VK_BUFFER_USAGE_TRANSFER_DST_BIT,
     usage::copy_dst | usage::blit_dst | usage::clear_dst},
    {copy_source, VK_IMAGE_USAGE_TRANSFER_SRC_BIT, VK_BUFFER_USAGE_TRANSFER_SRC_BIT, usage::copy_src | usage::blit_src},
    {resolve_dest, VK_IMAGE_USAGE_TRANSFER_DST_BIT, 0, usage::resolve_dst},
    {resolve_source, VK_IMAGE_USAGE_TRANSFER_SRC_BIT, 0, usage::resolve_src},
    {shading_rate_source, VK_IMAGE_USAGE_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR, 0, usage::shading_rate},
    {acceleration_structure, 0, VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR,
     usage::acceleration_structure_src | usage::acceleration_structure_dst},
    {acceleration_structure, 0, VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR,
     usage::acceleration_structure_read(any_shader)},
};

constexpr std::optional<Usage> to_usage(std::uint32_t states, VkImageUsageFlags image_flags,
                                        VkBufferUsageFlags buffer_flags, sluice::d3d12::Options options) {
    if (states == 0) return Usage{stage::all_commands, access::memory, VK_IMAGE_LAYOUT_GENERAL};

    const Stages unwanted = static_cast<Stages>(any_shader) & ~static_cast<Stages>(options.shaders);
    const bool has_structures = options.acceleration_structures || !(unwanted & stage::ray_tracing);
    // A clear alone is no reason to be in UNORDERED_ACCESS.
    if (states == unordered_access && !(image_flags & VK_IMAGE_USAGE_STORAGE_BIT) &&
        !(buffer_flags & (storage | VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT)))
        return std::nullopt;
    std::uint32_t unknown = states;
    Usage all{VK_PIPELINE_STAGE_2_NONE, VK_ACCESS_2_NONE};
    for (const auto& [state, image_needs, buffer_needs, meaning, needs_structures] : meanings) {
        unknown &= ~std::uint32_t{state};
        const Stages stages = meaning.stages() & ~unwanted;
        if (!(states & state) || !stages || !((image_needs & image_flags) | (buffer_needs & buffer_flags))) continue;
        if (needs_structures && !has_structures) continue;
        all = all | Usage{stages, meaning.access(), image_flags ? meaning.layout() : VK_IMAGE_LAYOUT_UNDEFINED};
    }
    if (unknown || !all.access() || !may_combine(states)) return std::nullopt;
    return all.layout() == layout::clash ? all.in_layout(VK_IMAGE_LAYOUT_GENERAL) : all;
}

/// Puts the bits that stand for several in the terms of `meanings`. A transfer of no stated kind counts as a copy.
constexpr Scope spelled_out(Usage usage) {
    Scope scope{usage.stages(), usage.access()};
    if (scope.stages & (stage::all_commands | stage::all_graphics)) scope.stages |= ~stage::resolve;
    if (scope.stages & stage::transfer) scope.stages |= stage::copy;
    if (scope.stages & stage::vertex_input) scope.stages |= stage::index | stage::attribute;
    if (scope.stages & static_cast<Stages>(any_shader)) {
        if (scope.access & access::shader_read) scope.access |= access::storage_read;
        if (scope.access & access::shader_write) scope.access |= access::storage_write;
        scope.access &= ~(access::shader_read | access::shader_write);
    }
    return scope;
}

constexpr std::optional<std::uint32_t> to_states(Scope asked) {
    if (!(asked.access & ~(access::memory | access::host))) return 0;

    // What only the builds of acceleration structures do, or these along with storage writes.
    constexpr Usage in_uav = usage::acceleration_structure_scratch | usage::acceleration_structure_serialize |
                             usage::clear_dst | usage::storage_read_write(any_shader);
    const bool is_scratch = asked == Scope{stage::structure_build, usage::acceleration_structure_scratch.access()};
    const bool serializes = asked == Scope{stage::structure_build, access::transfer_write};
    if (is_scratch || serializes ||
        ((asked.access & access::storage_write) && Scope{in_uav.stages(), in_uav.access()}.contains(asked)))
        return unordered_access;

    std::uint32_t states = 0;
    Access missing = asked.access;
    for (const Meaning& meaning : meanings) {
        if (!(meaning.usage.stages() & asked.stages) || !(meaning.usage.access() & asked.access)) continue;
        // A clear, a scratch write or a transfer has another state of its own.
        if (meaning.state == unordered_access && !(meaning.usage.access() & access::storage_write)) continue;
        if (meaning.needs_structures && (asked.stages & stage::all_commands)) continue;
        states |= meaning.state;
        missing &= ~meaning.usage.access();
    }
    // Depth and storage reads match both a write state and a read state. The first is for usages that write.
    states &= ~std::uint32_t{asked.access & access::depth_write ? depth_read : depth_write};
    if (!(asked.access & access::storage_write)) {
        states &= ~std::uint32_t{unordered_access};
    } else if (!(asked.access & access::sampled)) {
        states &= ~std::uint32_t{pixel_shader_resource | non_pixel_shader_resource};
    }
    if (missing || !may_combine(states)) return std::nullopt;
    return states;
}

}  // namespace sluice::detail::d3d12

namespace sluice::d3d12 {

/// All that `states` allows on an image with these usage flags. Read states that have no layout in common get GENERAL.
/// Empty if Direct3D forbids the combination, a state is unknown, or the image can do none of it.
constexpr std::optional<Usage> image_usage(std::uint32_t states, VkImageUsageFlags flags, Options options = {}) {
    if (states == 0 && options.swapchain) return usage::present;
    return detail::d3d12::to_usage(states, flags, 0, options);
}

/// The same for a buffer.
constexpr std::optional<Usage> buffer_usage(std::uint32_t states, VkBufferUsageFlags flags, Options options = {}) {
    return detail::d3d12::to_usage(states, 0, flags, options);
}

/// The D3D12_RESOURCE_STATES that allow `usage`: zero for presenting, for the host, and for any access at all.
/// Empty if there are none, as for a feedback loop.
constexpr std::optional<std::uint32_t> to_states(Usage usage) {
    return detail::d3d12::to_states(detail::d3d12::spelled_out(usage));
}

}  // namespace sluice::d3d12

#endif
