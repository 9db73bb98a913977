// Direct3D 12 resource states as usages, and back, for engines whose own layer speaks in those states.
// It needs no Windows header: a D3D12_RESOURCE_STATES is taken as the number that it is.
#pragma once

#include <sluice/sluice.hpp>

#include <cstdint>
#include <optional>

namespace sluice::d3d12 {

/// What a state leaves open.
struct Options {
    /// The shader stages that may touch the resource. Add ray tracing if it is enabled.
    VkPipelineStageFlags2 shaders = VK_PIPELINE_STAGE_2_PRE_RASTERIZATION_SHADERS_BIT |
                                    VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT | VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT;
    /// COMMON and PRESENT are both zero. Zero means PRESENT for a swapchain's image.
    bool swapchain = false;
};

}  // namespace sluice::d3d12

namespace sluice::detail::d3d12 {

enum State : uint32_t {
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
inline constexpr uint32_t exclusive_states =
    render_target | unordered_access | depth_write | stream_out | copy_dest | resolve_dest | acceleration_structure;

constexpr bool may_combine(uint32_t states) { return (states & exclusive_states) == 0 || (states & (states - 1)) == 0; }

/// One thing that a state allows, on a resource that has any of the usage flags for its kind.
struct Meaning {
    State state;
    VkImageUsageFlags image_flags;
    VkBufferUsageFlags buffer_flags;
    VkPipelineStageFlags2 stages;
    VkAccessFlags2 access;
    VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED;
};

inline constexpr VkPipelineStageFlags2 pixel = VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT;
inline constexpr VkPipelineStageFlags2 non_pixel =
    VK_PIPELINE_STAGE_2_PRE_RASTERIZATION_SHADERS_BIT | VK_PIPELINE_STAGE_2_VERTEX_SHADER_BIT |
    VK_PIPELINE_STAGE_2_TESSELLATION_CONTROL_SHADER_BIT | VK_PIPELINE_STAGE_2_TESSELLATION_EVALUATION_SHADER_BIT |
    VK_PIPELINE_STAGE_2_GEOMETRY_SHADER_BIT | VK_PIPELINE_STAGE_2_TASK_SHADER_BIT_NV |
    VK_PIPELINE_STAGE_2_MESH_SHADER_BIT_NV | VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT |
    VK_PIPELINE_STAGE_2_RAY_TRACING_SHADER_BIT_KHR;
inline constexpr VkPipelineStageFlags2 any_shader = pixel | non_pixel;
inline constexpr VkPipelineStageFlags2 building = VK_PIPELINE_STAGE_2_ACCELERATION_STRUCTURE_BUILD_BIT_KHR;
inline constexpr VkPipelineStageFlags2 copying = VK_PIPELINE_STAGE_2_COPY_BIT | VK_PIPELINE_STAGE_2_BLIT_BIT;
inline constexpr VkPipelineStageFlags2 depth_tests =
    VK_PIPELINE_STAGE_2_EARLY_FRAGMENT_TESTS_BIT | VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT;
inline constexpr VkAccessFlags2 structure_read_write =
    VK_ACCESS_2_ACCELERATION_STRUCTURE_READ_BIT_KHR | VK_ACCESS_2_ACCELERATION_STRUCTURE_WRITE_BIT_KHR;
inline constexpr VkBufferUsageFlags storage_buffer =
    VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;

inline constexpr Meaning meanings[] = {
    {vertex_and_constant_buffer, 0, VK_BUFFER_USAGE_VERTEX_BUFFER_BIT, VK_PIPELINE_STAGE_2_VERTEX_ATTRIBUTE_INPUT_BIT,
     VK_ACCESS_2_VERTEX_ATTRIBUTE_READ_BIT},
    {vertex_and_constant_buffer, 0, VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT, any_shader, VK_ACCESS_2_UNIFORM_READ_BIT},
    {index_buffer, 0, VK_BUFFER_USAGE_INDEX_BUFFER_BIT, VK_PIPELINE_STAGE_2_INDEX_INPUT_BIT,
     VK_ACCESS_2_INDEX_READ_BIT},
    {render_target, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, 0, VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT,
     VK_ACCESS_2_COLOR_ATTACHMENT_READ_BIT | VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT,
     VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL},
    {unordered_access, VK_IMAGE_USAGE_STORAGE_BIT, storage_buffer | VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT,
     any_shader, VK_ACCESS_2_SHADER_STORAGE_READ_BIT | VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT, VK_IMAGE_LAYOUT_GENERAL},
    {depth_write, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, 0, depth_tests,
     VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_READ_BIT | VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT,
     VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL},
    {depth_read, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, 0, depth_tests,
     VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_READ_BIT, VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL},
    {non_pixel_shader_resource, VK_IMAGE_USAGE_SAMPLED_BIT, VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT, non_pixel,
     VK_ACCESS_2_SHADER_SAMPLED_READ_BIT, VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL},
    {non_pixel_shader_resource, 0, storage_buffer, non_pixel, VK_ACCESS_2_SHADER_STORAGE_READ_BIT},
    {non_pixel_shader_resource, 0, VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_BIT_KHR, building,
     VK_ACCESS_2_SHADER_READ_BIT},
    {pixel_shader_resource, VK_IMAGE_USAGE_SAMPLED_BIT, VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT, pixel,
     VK_ACCESS_2_SHADER_SAMPLED_READ_BIT, VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL},
    {pixel_shader_resource, 0, storage_buffer, pixel, VK_ACCESS_2_SHADER_STORAGE_READ_BIT},
    {stream_out, 0, VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT, VK_PIPELINE_STAGE_2_TRANSFORM_FEEDBACK_BIT_EXT,
     VK_ACCESS_2_TRANSFORM_FEEDBACK_WRITE_BIT_EXT},
    {stream_out, 0, VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_COUNTER_BUFFER_BIT_EXT,
     VK_PIPELINE_STAGE_2_TRANSFORM_FEEDBACK_BIT_EXT,
     VK_ACCESS_2_TRANSFORM_FEEDBACK_COUNTER_READ_BIT_EXT | VK_ACCESS_2_TRANSFORM_FEEDBACK_COUNTER_WRITE_BIT_EXT},
    {indirect_argument, 0, VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT, VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT,
     VK_ACCESS_2_INDIRECT_COMMAND_READ_BIT},
    {indirect_argument, 0, VK_BUFFER_USAGE_CONDITIONAL_RENDERING_BIT_EXT,
     VK_PIPELINE_STAGE_2_CONDITIONAL_RENDERING_BIT_EXT, VK_ACCESS_2_CONDITIONAL_RENDERING_READ_BIT_EXT},
    {copy_dest, VK_IMAGE_USAGE_TRANSFER_DST_BIT, VK_BUFFER_USAGE_TRANSFER_DST_BIT,
     copying | VK_PIPELINE_STAGE_2_CLEAR_BIT, VK_ACCESS_2_TRANSFER_WRITE_BIT, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL},
    {copy_source, VK_IMAGE_USAGE_TRANSFER_SRC_BIT, VK_BUFFER_USAGE_TRANSFER_SRC_BIT, copying,
     VK_ACCESS_2_TRANSFER_READ_BIT, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL},
    {resolve_dest, VK_IMAGE_USAGE_TRANSFER_DST_BIT, 0, VK_PIPELINE_STAGE_2_RESOLVE_BIT, VK_ACCESS_2_TRANSFER_WRITE_BIT,
     VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL},
    {resolve_source, VK_IMAGE_USAGE_TRANSFER_SRC_BIT, 0, VK_PIPELINE_STAGE_2_RESOLVE_BIT, VK_ACCESS_2_TRANSFER_READ_BIT,
     VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL},
    {shading_rate_source, VK_IMAGE_USAGE_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR, 0,
     VK_PIPELINE_STAGE_2_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR,
     VK_ACCESS_2_FRAGMENT_SHADING_RATE_ATTACHMENT_READ_BIT_KHR,
     VK_IMAGE_LAYOUT_FRAGMENT_SHADING_RATE_ATTACHMENT_OPTIMAL_KHR},
    {acceleration_structure, 0, VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR, building, structure_read_write},
    {acceleration_structure, 0, VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR, any_shader,
     VK_ACCESS_2_ACCELERATION_STRUCTURE_READ_BIT_KHR},
};

constexpr VkImageLayout shared_layout(VkImageLayout a, VkImageLayout b) {
    if (a == VK_IMAGE_LAYOUT_UNDEFINED || a == b) return b;
    // The table lists DEPTH_READ before the shader resource states.
    if (a == VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL && b == VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL) return a;
    return VK_IMAGE_LAYOUT_GENERAL;
}

constexpr std::optional<Usage> to_usage(uint32_t states, VkImageUsageFlags image_flags, VkBufferUsageFlags buffer_flags,
                                        VkPipelineStageFlags2 shaders) {
    if (states == 0) {
        return Usage{VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT, VK_ACCESS_2_MEMORY_READ_BIT | VK_ACCESS_2_MEMORY_WRITE_BIT,
                     VK_IMAGE_LAYOUT_GENERAL};
    }
    uint32_t unknown = states;
    VkPipelineStageFlags2 stages = 0;
    VkAccessFlags2 access = 0;
    VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED;
    for (const Meaning& meaning : meanings) {
        unknown &= ~uint32_t{meaning.state};
        const bool allowed = ((meaning.image_flags & image_flags) | (meaning.buffer_flags & buffer_flags)) != 0;
        const VkPipelineStageFlags2 running = meaning.stages & (shaders | ~any_shader);
        if ((states & meaning.state) == 0 || !allowed || running == 0) continue;
        stages |= running;
        access |= meaning.access;
        if (image_flags != 0) layout = shared_layout(layout, meaning.layout);
    }
    if (unknown != 0 || access == 0 || !may_combine(states)) return std::nullopt;
    return Usage{stages, access, layout};
}

/// Spells out the stages that stand for several, and the two broad shader accesses, in the table's terms.
constexpr Usage spelled_out(Usage usage) {
    VkPipelineStageFlags2 stages = usage.stages();
    VkAccessFlags2 access = usage.access();
    if ((stages & (VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_2_ALL_GRAPHICS_BIT)) != 0) {
        stages |= ~VK_PIPELINE_STAGE_2_RESOLVE_BIT;  // a transfer of no stated kind counts as a copy
    }
    if ((stages & VK_PIPELINE_STAGE_2_ALL_TRANSFER_BIT) != 0) stages |= copying;
    if ((stages & VK_PIPELINE_STAGE_2_VERTEX_INPUT_BIT) != 0) {
        stages |= VK_PIPELINE_STAGE_2_INDEX_INPUT_BIT | VK_PIPELINE_STAGE_2_VERTEX_ATTRIBUTE_INPUT_BIT;
    }
    if ((access & VK_ACCESS_2_SHADER_READ_BIT) != 0 && (stages & any_shader) != 0) {
        access = (access & ~VK_ACCESS_2_SHADER_READ_BIT) | VK_ACCESS_2_SHADER_STORAGE_READ_BIT;
    }
    if ((access & VK_ACCESS_2_SHADER_WRITE_BIT) != 0) {
        access = (access & ~VK_ACCESS_2_SHADER_WRITE_BIT) | VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT;
    }
    return Usage{stages, access};
}

}  // namespace sluice::detail::d3d12

namespace sluice::d3d12 {

/// All that `states` allows on an image with these usage flags. Read states whose layouts differ get GENERAL.
/// Empty if Direct3D forbids the combination, a state is unknown, or the image can do none of it.
constexpr std::optional<Usage> image_usage(uint32_t states, VkImageUsageFlags flags, Options options = {}) {
    if (states == 0 && options.swapchain) return usage::present;
    return detail::d3d12::to_usage(states, flags, 0, options.shaders);
}

/// The same for a buffer.
constexpr std::optional<Usage> buffer_usage(uint32_t states, VkBufferUsageFlags flags, Options options = {}) {
    return detail::d3d12::to_usage(states, 0, flags, options.shaders);
}

/// The D3D12_RESOURCE_STATES that allow `usage`: zero for presenting, the host, and any access at all.
/// Empty if there are none, as for a feedback loop or video.
constexpr std::optional<uint32_t> to_states(Usage usage) {
    using namespace detail::d3d12;
    constexpr VkAccessFlags2 common = VK_ACCESS_2_MEMORY_READ_BIT | VK_ACCESS_2_MEMORY_WRITE_BIT |
                                      VK_ACCESS_2_HOST_READ_BIT | VK_ACCESS_2_HOST_WRITE_BIT;
    if ((usage.access() & ~common) == 0) return 0;

    const Usage asked = spelled_out(usage);
    uint32_t states = 0;
    VkAccessFlags2 missing = asked.access();
    for (const Meaning& meaning : meanings) {
        if ((meaning.stages & asked.stages()) == 0 || (meaning.access & asked.access()) == 0) continue;
        states |= meaning.state;
        missing &= ~meaning.access;
    }
    // These reads match both a write state and a read state. The write state is right only if the usage writes.
    if ((asked.access() & VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT) != 0) {
        states &= ~uint32_t{depth_read};
    } else {
        states &= ~uint32_t{depth_write};
    }
    if ((asked.access() & VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT) == 0) {
        states &= ~uint32_t{unordered_access};
    } else if ((asked.access() & VK_ACCESS_2_SHADER_SAMPLED_READ_BIT) == 0) {
        states &= ~uint32_t{pixel_shader_resource | non_pixel_shader_resource};
    }
    if (missing != 0 || !may_combine(states)) return std::nullopt;
    return states;
}

}  // namespace sluice::d3d12
