// Which stages and accesses exist, and which go together. The facts are those of Khronos's vk.xml, version 1.4.360.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <cstdint>
#include <string_view>

#include "bits.hpp"

namespace sluice::detail {

struct StageFacts {
    Stages bit;
    std::string_view name;
    VkQueueFlags queues;  // Any of these can run it. Zero means every queue.
    Stages stands_for = 0;
};

namespace queue_kind {
inline constexpr VkQueueFlags graphics = VK_QUEUE_GRAPHICS_BIT, compute = VK_QUEUE_COMPUTE_BIT;
inline constexpr VkQueueFlags shading = graphics | compute, transfer = shading | VK_QUEUE_TRANSFER_BIT;
inline constexpr VkQueueFlags decode = 0x20, encode = 0x40, optical_flow = 0x100, data_graph = 0x400;
inline constexpr VkQueueFlags events = shading | decode | encode;  // VUID-vkCmdSetEvent2-commandBuffer-cmdpool
inline constexpr VkQueueFlags all = transfer | decode | encode | optical_flow | data_graph;
}  // namespace queue_kind

inline constexpr auto stage_table = std::to_array<StageFacts>({
    {stage::top, "TOP_OF_PIPE", 0},
    {stage::indirect, "DRAW_INDIRECT", queue_kind::shading},
    {stage::vertex_input, "VERTEX_INPUT", queue_kind::graphics, stage::index | stage::attribute},
    {stage::index, "INDEX_INPUT", queue_kind::graphics},
    {stage::attribute, "VERTEX_ATTRIBUTE_INPUT", queue_kind::graphics},
    {stage::vertex, "VERTEX_SHADER", queue_kind::graphics},
    {stage::tessellation_control, "TESSELLATION_CONTROL_SHADER", queue_kind::graphics},
    {stage::tessellation_evaluation, "TESSELLATION_EVALUATION_SHADER", queue_kind::graphics},
    {stage::geometry, "GEOMETRY_SHADER", queue_kind::graphics},
    {stage::task, "TASK_SHADER", queue_kind::graphics},
    {stage::mesh, "MESH_SHADER", queue_kind::graphics},
    {stage::pre_rasterization, "PRE_RASTERIZATION_SHADERS", queue_kind::graphics, stage::geometry_shaders},
    {stage::fragment, "FRAGMENT_SHADER", queue_kind::graphics},
    {stage::early_tests, "EARLY_FRAGMENT_TESTS", queue_kind::graphics},
    {stage::late_tests, "LATE_FRAGMENT_TESTS", queue_kind::graphics},
    {stage::color, "COLOR_ATTACHMENT_OUTPUT", queue_kind::graphics},
    {stage::compute, "COMPUTE_SHADER", queue_kind::compute},
    {stage::transfer, "ALL_TRANSFER", queue_kind::transfer,
     stage::copy | stage::blit | stage::resolve | stage::clear | stage::structure_copy},
    {stage::copy, "COPY", queue_kind::transfer},
    {stage::resolve, "RESOLVE", queue_kind::transfer},
    {stage::blit, "BLIT", queue_kind::transfer},
    {stage::clear, "CLEAR", queue_kind::transfer},
    {stage::bottom, "BOTTOM_OF_PIPE", 0},
    {stage::host, "HOST", 0},
    {stage::all_graphics, "ALL_GRAPHICS", queue_kind::graphics,
     stage::indirect | stage::copy_indirect | stage::index | stage::attribute | stage::geometry_shaders |
         stage::framebuffer | stage::conditional | stage::transform_feedback | stage::shading_rate | stage::density |
         stage::subpass | stage::invocation_mask},
    {stage::all_commands, "ALL_COMMANDS", 0, ~stage::host},
    {stage::preprocess, "COMMAND_PREPROCESS", queue_kind::shading},
    {stage::conditional, "CONDITIONAL_RENDERING", queue_kind::shading},
    {stage::ray_tracing, "RAY_TRACING_SHADER", queue_kind::compute},
    {stage::shading_rate, "FRAGMENT_SHADING_RATE_ATTACHMENT", queue_kind::graphics},
    {stage::density, "FRAGMENT_DENSITY_PROCESS", queue_kind::graphics},
    {stage::transform_feedback, "TRANSFORM_FEEDBACK", queue_kind::graphics},
    {stage::structure_build, "ACCELERATION_STRUCTURE_BUILD", queue_kind::compute},
    {stage::structure_copy, "ACCELERATION_STRUCTURE_COPY", queue_kind::transfer},
    {stage::micromap, "MICROMAP_BUILD", queue_kind::compute},
    {stage::decode, "VIDEO_DECODE", queue_kind::decode},
    {stage::encode, "VIDEO_ENCODE", queue_kind::encode},
    {stage::optical_flow, "OPTICAL_FLOW", queue_kind::optical_flow},
    {stage::subpass, "SUBPASS_SHADER", queue_kind::graphics},
    {stage::invocation_mask, "INVOCATION_MASK", queue_kind::graphics},
    {stage::cluster_culling, "CLUSTER_CULLING_SHADER", queue_kind::graphics},
    {stage::data_graph, "DATA_GRAPH", queue_kind::data_graph},
    {stage::convert_matrix, "CONVERT_COOPERATIVE_VECTOR_MATRIX", queue_kind::transfer},
    {stage::decompression, "MEMORY_DECOMPRESSION", queue_kind::shading},
    {stage::copy_indirect, "COPY_INDIRECT", queue_kind::transfer},
});

// VkImageUsageFlags and VkBufferUsageFlags that allow an access: any one is enough.
namespace allowed {
inline constexpr VkFlags never = 0, always = ~VkFlags{0};
inline constexpr VkFlags sampled = VK_IMAGE_USAGE_SAMPLED_BIT, storage = VK_IMAGE_USAGE_STORAGE_BIT;
inline constexpr VkFlags input = VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT, color = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
inline constexpr VkFlags depth = VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
// Depth is resolved with colour accesses.
inline constexpr VkFlags attachment = color | depth;
inline constexpr VkFlags shading_rate = VK_IMAGE_USAGE_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR;
inline constexpr VkFlags density = VK_IMAGE_USAGE_FRAGMENT_DENSITY_MAP_BIT_EXT;
inline constexpr VkFlags decode_dst = 1U << 10, decode_src = 1U << 11, decode_dpb = 1U << 12;
inline constexpr VkFlags encode_dst = 1U << 13, encode_src = 1U << 14, encode_dpb = 1U << 15;
inline constexpr VkFlags feedback_loop = 1U << 19, host_transfer = 1U << 22, quantization_map = 3U << 25;
inline constexpr VkFlags storage_buffer = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT |
                                          VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT |
                                          VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
inline constexpr VkFlags counter = VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_COUNTER_BUFFER_BIT_EXT;
inline constexpr VkFlags bitstream_decode = 3U << 13, bitstream_encode = 3U << 15,
                         descriptor_buffer = 3U << 21 | 1U << 26;
inline constexpr VkFlags image_processing = 3U << 20, preprocess = 1U << 31;
}  // namespace allowed

struct AccessFacts {
    Access bit;
    std::string_view name;
    Stages stages;
    VkFlags images;
    VkFlags buffers;
};

inline constexpr Stages addressed_transfers =
    stage::structure_build | stage::structure_copy | stage::micromap | stage::convert_matrix;
inline constexpr Stages reading_transfers = stage::copy | stage::resolve | stage::blit | addressed_transfers;

inline constexpr auto access_table = std::to_array<AccessFacts>({
    {access::indirect, "INDIRECT_COMMAND_READ", stage::indirect | stage::structure_build | stage::copy_indirect,
     allowed::never, VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT | allowed::preprocess},
    {access::index, "INDEX_READ", stage::index, allowed::never, VK_BUFFER_USAGE_INDEX_BUFFER_BIT},
    {access::attribute, "VERTEX_ATTRIBUTE_READ", stage::attribute, allowed::never, VK_BUFFER_USAGE_VERTEX_BUFFER_BIT},
    {access::uniform, "UNIFORM_READ", stage::shaders, allowed::never, VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT},
    {access::input, "INPUT_ATTACHMENT_READ", stage::fragment | stage::subpass, allowed::input, allowed::never},
    {access::shader_read, "SHADER_READ", stage::shaders | stage::structure_build | stage::micromap,
     allowed::sampled | allowed::storage | allowed::input | allowed::image_processing, allowed::always},
    {access::shader_write, "SHADER_WRITE", stage::shaders, allowed::storage, allowed::storage_buffer},
    {access::sampled, "SHADER_SAMPLED_READ", stage::shaders, allowed::sampled | allowed::image_processing,
     VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT},
    {access::storage_read, "SHADER_STORAGE_READ", stage::shaders, allowed::storage, allowed::storage_buffer},
    {access::storage_write, "SHADER_STORAGE_WRITE", stage::shaders, allowed::storage, allowed::storage_buffer},
    {access::color_read, "COLOR_ATTACHMENT_READ", stage::fragment | stage::color, allowed::attachment, allowed::never},
    {access::color_write, "COLOR_ATTACHMENT_WRITE", stage::color, allowed::attachment, allowed::never},
    {access::color_noncoherent, "COLOR_ATTACHMENT_READ_NONCOHERENT", stage::color, allowed::color, allowed::never},
    {access::depth_read, "DEPTH_STENCIL_ATTACHMENT_READ", stage::fragment | stage::tests, allowed::depth,
     allowed::never},
    {access::depth_write, "DEPTH_STENCIL_ATTACHMENT_WRITE", stage::tests, allowed::depth, allowed::never},
    {access::transfer_read, "TRANSFER_READ", reading_transfers, VK_IMAGE_USAGE_TRANSFER_SRC_BIT,
     VK_BUFFER_USAGE_TRANSFER_SRC_BIT},
    {access::transfer_write, "TRANSFER_WRITE", reading_transfers | stage::clear, VK_IMAGE_USAGE_TRANSFER_DST_BIT,
     VK_BUFFER_USAGE_TRANSFER_DST_BIT},
    {access::host_read, "HOST_READ", stage::host, allowed::host_transfer | allowed::density, allowed::always},
    {access::host_write, "HOST_WRITE", stage::host, allowed::host_transfer | allowed::density, allowed::always},
    {access::memory_read, "MEMORY_READ", 0, allowed::always, allowed::always},
    {access::memory_write, "MEMORY_WRITE", 0, allowed::always, allowed::always},
    {access::preprocess_read, "COMMAND_PREPROCESS_READ", stage::preprocess, allowed::never, allowed::always},
    {access::preprocess_write, "COMMAND_PREPROCESS_WRITE", stage::preprocess, allowed::never, allowed::always},
    {access::conditional, "CONDITIONAL_RENDERING_READ", stage::conditional, allowed::never,
     VK_BUFFER_USAGE_CONDITIONAL_RENDERING_BIT_EXT},
    {access::structure_read, "ACCELERATION_STRUCTURE_READ",
     stage::shaders | stage::structure_build | stage::structure_copy, allowed::never, allowed::always},
    {access::structure_write, "ACCELERATION_STRUCTURE_WRITE", stage::structure_build | stage::structure_copy,
     allowed::never, allowed::always},
    {access::shading_rate, "FRAGMENT_SHADING_RATE_ATTACHMENT_READ", stage::shading_rate, allowed::shading_rate,
     allowed::never},
    {access::density, "FRAGMENT_DENSITY_MAP_READ", stage::density, allowed::density, allowed::never},
    {access::feedback_write, "TRANSFORM_FEEDBACK_WRITE", stage::transform_feedback, allowed::never,
     VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT},
    {access::counter_read, "TRANSFORM_FEEDBACK_COUNTER_READ", stage::indirect | stage::transform_feedback,
     allowed::never, allowed::counter | VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT},
    {access::counter_write, "TRANSFORM_FEEDBACK_COUNTER_WRITE", stage::transform_feedback, allowed::never,
     allowed::counter},
    {access::decode_read, "VIDEO_DECODE_READ", stage::decode, allowed::decode_src | allowed::decode_dpb,
     allowed::bitstream_decode},
    {access::decode_write, "VIDEO_DECODE_WRITE", stage::decode, allowed::decode_dst | allowed::decode_dpb,
     allowed::bitstream_decode},
    {access::encode_read, "VIDEO_ENCODE_READ", stage::encode,
     allowed::encode_src | allowed::encode_dpb | allowed::quantization_map, allowed::bitstream_encode},
    {access::encode_write, "VIDEO_ENCODE_WRITE", stage::encode, allowed::encode_dst | allowed::encode_dpb,
     allowed::bitstream_encode},
    {access::invocation_mask, "INVOCATION_MASK_READ", stage::invocation_mask, allowed::always, allowed::never},
    {access::binding_table, "SHADER_BINDING_TABLE_READ", stage::shaders, allowed::never,
     VK_BUFFER_USAGE_SHADER_BINDING_TABLE_BIT_KHR},
    {access::descriptor_buffer, "DESCRIPTOR_BUFFER_READ", stage::shaders, allowed::never, allowed::descriptor_buffer},
    {access::optical_flow_read, "OPTICAL_FLOW_READ", stage::optical_flow, allowed::always, allowed::always},
    {access::optical_flow_write, "OPTICAL_FLOW_WRITE", stage::optical_flow, allowed::always, allowed::always},
    {access::micromap_read, "MICROMAP_READ", stage::micromap | stage::structure_build, allowed::never, allowed::always},
    {access::micromap_write, "MICROMAP_WRITE", stage::micromap, allowed::never, allowed::always},
    {access::data_graph_read, "DATA_GRAPH_READ", stage::data_graph, allowed::always, allowed::always},
    {access::data_graph_write, "DATA_GRAPH_WRITE", stage::data_graph, allowed::always, allowed::always},
    {access::tile_read, "SHADER_TILE_ATTACHMENT_READ", stage::fragment | stage::compute, allowed::always,
     allowed::never},
    {access::tile_write, "SHADER_TILE_ATTACHMENT_WRITE", stage::fragment | stage::compute, allowed::always,
     allowed::never},
    {access::decompression_read, "MEMORY_DECOMPRESSION_READ", stage::decompression, allowed::never, allowed::always},
    {access::decompression_write, "MEMORY_DECOMPRESSION_WRITE", stage::decompression, allowed::never, allowed::always},
    {access::sampler_heap, "SAMPLER_HEAP_READ", stage::shaders, allowed::never, allowed::always},
    {access::resource_heap, "RESOURCE_HEAP_READ", stage::shaders, allowed::never, allowed::always},
});

template <class Table>
constexpr std::uint64_t bits_in(const Table& table) {
    std::uint64_t bits = 0;
    for (const auto& row : table) bits |= row.bit;
    return bits;
}

inline constexpr Stages known_stages = bits_in(stage_table);
inline constexpr Access known_access = bits_in(access_table);

// An access that sluice doesn't know counts as both a write and a read.
inline constexpr Access writing_access = [] {
    Access bits = ~known_access;
    for (const AccessFacts& row : access_table)
        if (row.name.ends_with("WRITE")) bits |= row.bit;
    return bits;
}();
inline constexpr Access reading_access = ~(writing_access & known_access);

inline Stages expand_stages(Stages stages) {
    Stages all = stages;
    for (const StageFacts& row : stage_table)
        if (stages & row.bit) all |= row.stands_for;
    return all;
}

inline Access expand_access(Access bits) {
    if (bits & access::memory_read) bits |= reading_access & known_access;
    if (bits & access::memory_write) bits |= writing_access & known_access;
    if (bits & access::shader_read)
        bits |= access::sampled | access::storage_read | access::binding_table | access::tile_read;
    if (bits & access::shader_write) bits |= access::storage_write | access::tile_write;
    return bits;
}

// The stages that a queue can run. Unknown ones get the benefit of the doubt.
inline Stages stages_of_queue(VkQueueFlags queue) {
    Stages stages = ~known_stages;
    for (const StageFacts& row : stage_table)
        if (!row.queues || (row.queues & queue)) stages |= row.bit;
    return stages;
}

// The accesses that may stand beside `stages` in a barrier on such a queue.
inline Access access_of_stages(Stages stages, VkQueueFlags queue = queue_kind::all) {
    if (!stages) return 0;
    // These need their stage named; ALL_COMMANDS won't do (VUID-VkMemoryBarrier2-srcAccessMask-04858 and its like).
    constexpr Access by_name = access::decode_read | access::decode_write | access::encode_read | access::encode_write |
                               access::micromap_read | access::micromap_write | access::optical_flow_read |
                               access::optical_flow_write | access::invocation_mask | access::tile_read |
                               access::tile_write | access::decompression_read | access::decompression_write;
    const Stages implied = expand_stages(stages) & stages_of_queue(queue);
    Access bits = ~known_access | access::memory;
    for (const AccessFacts& row : access_table) {
        const Stages candidates = row.bit & by_name ? stages : stages | implied;
        if ((row.stages & candidates) || ((stages & ~known_stages) && !(row.bit & access::host))) bits |= row.bit;
    }
    return bits;
}

// The stages that a barrier from `stages` waits for: those, and the ones that come before them in a pipeline. A driver
// may run some dispatch stages `apart`, so that waiting for them says nothing of DRAW_INDIRECT.
inline Stages stages_up_to(Stages stages, Stages apart = 0) {
    constexpr auto draw =
        std::to_array({stage::indirect, stage::index, stage::attribute, stage::vertex, stage::tessellation_control,
                       stage::tessellation_evaluation, stage::geometry, stage::transform_feedback, stage::shading_rate,
                       stage::early_tests, stage::fragment, stage::late_tests, stage::color});
    Stages all = expand_stages(stages);
    Stages earlier = 0;
    for (const Stages next : draw) {
        earlier |= next;
        if (all & next) all |= earlier;
    }
    return all & (stage::compute | stage::ray_tracing) & ~apart ? all | stage::indirect : all;
}

}  // namespace sluice::detail
