// Facts from the <sync> section of Khronos's vk.xml, Vulkan 1.4.360 (Apache-2.0 OR MIT).
// The bits are spelled out, since older Vulkan headers lack some of the names.
#pragma once

#include <cstdint>
#include <string_view>

namespace model {

using Stages = std::uint64_t;
using Accesses = std::uint64_t;

namespace stage {
constexpr Stages top_of_pipe = 1ULL << 0;
constexpr Stages draw_indirect = 1ULL << 1;
constexpr Stages vertex_input = 1ULL << 2;
constexpr Stages vertex_shader = 1ULL << 3;
constexpr Stages tessellation_control_shader = 1ULL << 4;
constexpr Stages tessellation_evaluation_shader = 1ULL << 5;
constexpr Stages geometry_shader = 1ULL << 6;
constexpr Stages fragment_shader = 1ULL << 7;
constexpr Stages early_fragment_tests = 1ULL << 8;
constexpr Stages late_fragment_tests = 1ULL << 9;
constexpr Stages color_attachment_output = 1ULL << 10;
constexpr Stages compute_shader = 1ULL << 11;
constexpr Stages all_transfer = 1ULL << 12;
constexpr Stages bottom_of_pipe = 1ULL << 13;
constexpr Stages host = 1ULL << 14;
constexpr Stages all_graphics = 1ULL << 15;
constexpr Stages all_commands = 1ULL << 16;
constexpr Stages command_preprocess = 1ULL << 17;
constexpr Stages conditional_rendering = 1ULL << 18;
constexpr Stages task_shader = 1ULL << 19;
constexpr Stages mesh_shader = 1ULL << 20;
constexpr Stages ray_tracing_shader = 1ULL << 21;
constexpr Stages fragment_shading_rate_attachment = 1ULL << 22;
constexpr Stages fragment_density_process = 1ULL << 23;
constexpr Stages transform_feedback = 1ULL << 24;
constexpr Stages acceleration_structure_build = 1ULL << 25;
constexpr Stages video_decode = 1ULL << 26;
constexpr Stages video_encode = 1ULL << 27;
constexpr Stages acceleration_structure_copy = 1ULL << 28;
constexpr Stages optical_flow = 1ULL << 29;
constexpr Stages micromap_build = 1ULL << 30;
constexpr Stages copy = 1ULL << 32;
constexpr Stages resolve = 1ULL << 33;
constexpr Stages blit = 1ULL << 34;
constexpr Stages clear = 1ULL << 35;
constexpr Stages index_input = 1ULL << 36;
constexpr Stages vertex_attribute_input = 1ULL << 37;
constexpr Stages pre_rasterization_shaders = 1ULL << 38;
constexpr Stages subpass_shader = 1ULL << 39;
constexpr Stages invocation_mask = 1ULL << 40;
constexpr Stages cluster_culling_shader = 1ULL << 41;
constexpr Stages data_graph = 1ULL << 42;
constexpr Stages convert_cooperative_vector_matrix = 1ULL << 44;
constexpr Stages memory_decompression = 1ULL << 45;
constexpr Stages copy_indirect = 1ULL << 46;
constexpr Stages any_shader = vertex_shader | tessellation_control_shader | tessellation_evaluation_shader |
                              geometry_shader | fragment_shader | compute_shader | task_shader | mesh_shader |
                              ray_tracing_shader | subpass_shader | cluster_culling_shader;
}  // namespace stage

namespace access {
constexpr Accesses indirect_command_read = 1ULL << 0;
constexpr Accesses index_read = 1ULL << 1;
constexpr Accesses vertex_attribute_read = 1ULL << 2;
constexpr Accesses uniform_read = 1ULL << 3;
constexpr Accesses input_attachment_read = 1ULL << 4;
constexpr Accesses shader_read = 1ULL << 5;
constexpr Accesses shader_write = 1ULL << 6;
constexpr Accesses color_attachment_read = 1ULL << 7;
constexpr Accesses color_attachment_write = 1ULL << 8;
constexpr Accesses depth_stencil_attachment_read = 1ULL << 9;
constexpr Accesses depth_stencil_attachment_write = 1ULL << 10;
constexpr Accesses transfer_read = 1ULL << 11;
constexpr Accesses transfer_write = 1ULL << 12;
constexpr Accesses host_read = 1ULL << 13;
constexpr Accesses host_write = 1ULL << 14;
constexpr Accesses memory_read = 1ULL << 15;
constexpr Accesses memory_write = 1ULL << 16;
constexpr Accesses command_preprocess_read = 1ULL << 17;
constexpr Accesses command_preprocess_write = 1ULL << 18;
constexpr Accesses color_attachment_read_noncoherent = 1ULL << 19;
constexpr Accesses conditional_rendering_read = 1ULL << 20;
constexpr Accesses acceleration_structure_read = 1ULL << 21;
constexpr Accesses acceleration_structure_write = 1ULL << 22;
constexpr Accesses fragment_shading_rate_attachment_read = 1ULL << 23;
constexpr Accesses fragment_density_map_read = 1ULL << 24;
constexpr Accesses transform_feedback_write = 1ULL << 25;
constexpr Accesses transform_feedback_counter_read = 1ULL << 26;
constexpr Accesses transform_feedback_counter_write = 1ULL << 27;
constexpr Accesses shader_sampled_read = 1ULL << 32;
constexpr Accesses shader_storage_read = 1ULL << 33;
constexpr Accesses shader_storage_write = 1ULL << 34;
constexpr Accesses video_decode_read = 1ULL << 35;
constexpr Accesses video_decode_write = 1ULL << 36;
constexpr Accesses video_encode_read = 1ULL << 37;
constexpr Accesses video_encode_write = 1ULL << 38;
constexpr Accesses invocation_mask_read = 1ULL << 39;
constexpr Accesses shader_binding_table_read = 1ULL << 40;
constexpr Accesses descriptor_buffer_read = 1ULL << 41;
constexpr Accesses optical_flow_read = 1ULL << 42;
constexpr Accesses optical_flow_write = 1ULL << 43;
constexpr Accesses micromap_read = 1ULL << 44;
constexpr Accesses micromap_write = 1ULL << 45;
constexpr Accesses data_graph_read = 1ULL << 47;
constexpr Accesses data_graph_write = 1ULL << 48;
constexpr Accesses shader_tile_attachment_read = 1ULL << 51;
constexpr Accesses shader_tile_attachment_write = 1ULL << 52;
constexpr Accesses memory_decompression_read = 1ULL << 55;
constexpr Accesses memory_decompression_write = 1ULL << 56;
constexpr Accesses sampler_heap_read = 1ULL << 57;
constexpr Accesses resource_heap_read = 1ULL << 58;
}  // namespace access

namespace queue_flag {
constexpr std::uint32_t graphics = 0x1;
constexpr std::uint32_t compute = 0x2;
constexpr std::uint32_t transfer = 0x4;
constexpr std::uint32_t video_decode = 0x20;
constexpr std::uint32_t video_encode = 0x40;
constexpr std::uint32_t optical_flow = 0x100;
constexpr std::uint32_t data_graph = 0x400;
}  // namespace queue_flag

struct StageFact {
    Stages bit;
    std::string_view name;
    std::uint32_t queues;  ///< A queue needs one of these flags. With none, every queue will do.
    Stages stands_for;
};

struct AccessFact {
    Accesses bit;
    std::string_view name;
    Stages stages;  ///< With none, every stage will do.
    Accesses stands_for;
};

inline constexpr StageFact stage_facts[] = {
    {stage::top_of_pipe, "TOP_OF_PIPE", 0, 0},
    {stage::draw_indirect, "DRAW_INDIRECT", queue_flag::graphics | queue_flag::compute, 0},
    {stage::vertex_input, "VERTEX_INPUT", queue_flag::graphics, stage::index_input | stage::vertex_attribute_input},
    {stage::vertex_shader, "VERTEX_SHADER", queue_flag::graphics, 0},
    {stage::tessellation_control_shader, "TESSELLATION_CONTROL_SHADER", queue_flag::graphics, 0},
    {stage::tessellation_evaluation_shader, "TESSELLATION_EVALUATION_SHADER", queue_flag::graphics, 0},
    {stage::geometry_shader, "GEOMETRY_SHADER", queue_flag::graphics, 0},
    {stage::fragment_shader, "FRAGMENT_SHADER", queue_flag::graphics, 0},
    {stage::early_fragment_tests, "EARLY_FRAGMENT_TESTS", queue_flag::graphics, 0},
    {stage::late_fragment_tests, "LATE_FRAGMENT_TESTS", queue_flag::graphics, 0},
    {stage::color_attachment_output, "COLOR_ATTACHMENT_OUTPUT", queue_flag::graphics, 0},
    {stage::compute_shader, "COMPUTE_SHADER", queue_flag::compute, 0},
    {stage::all_transfer, "ALL_TRANSFER", queue_flag::graphics | queue_flag::compute | queue_flag::transfer,
     stage::copy | stage::blit | stage::resolve | stage::clear | stage::acceleration_structure_copy},
    {stage::bottom_of_pipe, "BOTTOM_OF_PIPE", 0, 0},
    {stage::host, "HOST", 0, 0},
    {stage::all_graphics, "ALL_GRAPHICS", queue_flag::graphics,
     stage::draw_indirect | stage::copy_indirect | stage::task_shader | stage::mesh_shader | stage::vertex_input |
         stage::vertex_shader | stage::tessellation_control_shader | stage::tessellation_evaluation_shader |
         stage::geometry_shader | stage::fragment_shader | stage::early_fragment_tests | stage::late_fragment_tests |
         stage::color_attachment_output | stage::conditional_rendering | stage::transform_feedback |
         stage::fragment_shading_rate_attachment | stage::fragment_density_process | stage::subpass_shader |
         stage::invocation_mask | stage::cluster_culling_shader},
    {stage::all_commands, "ALL_COMMANDS", 0, 0},
    {stage::command_preprocess, "COMMAND_PREPROCESS", queue_flag::graphics | queue_flag::compute, 0},
    {stage::conditional_rendering, "CONDITIONAL_RENDERING", queue_flag::graphics | queue_flag::compute, 0},
    {stage::task_shader, "TASK_SHADER", queue_flag::graphics, 0},
    {stage::mesh_shader, "MESH_SHADER", queue_flag::graphics, 0},
    {stage::ray_tracing_shader, "RAY_TRACING_SHADER", queue_flag::compute, 0},
    {stage::fragment_shading_rate_attachment, "FRAGMENT_SHADING_RATE_ATTACHMENT", queue_flag::graphics, 0},
    {stage::fragment_density_process, "FRAGMENT_DENSITY_PROCESS", queue_flag::graphics, 0},
    {stage::transform_feedback, "TRANSFORM_FEEDBACK", queue_flag::graphics, 0},
    {stage::acceleration_structure_build, "ACCELERATION_STRUCTURE_BUILD", queue_flag::compute, 0},
    {stage::video_decode, "VIDEO_DECODE", queue_flag::video_decode, 0},
    {stage::video_encode, "VIDEO_ENCODE", queue_flag::video_encode, 0},
    {stage::acceleration_structure_copy, "ACCELERATION_STRUCTURE_COPY",
     queue_flag::graphics | queue_flag::compute | queue_flag::transfer, 0},
    {stage::optical_flow, "OPTICAL_FLOW", queue_flag::optical_flow, 0},
    {stage::micromap_build, "MICROMAP_BUILD", queue_flag::compute, 0},
    {stage::copy, "COPY", queue_flag::graphics | queue_flag::compute | queue_flag::transfer, 0},
    {stage::resolve, "RESOLVE", queue_flag::graphics | queue_flag::compute | queue_flag::transfer, 0},
    {stage::blit, "BLIT", queue_flag::graphics | queue_flag::compute | queue_flag::transfer, 0},
    {stage::clear, "CLEAR", queue_flag::graphics | queue_flag::compute | queue_flag::transfer, 0},
    {stage::index_input, "INDEX_INPUT", queue_flag::graphics, 0},
    {stage::vertex_attribute_input, "VERTEX_ATTRIBUTE_INPUT", queue_flag::graphics, 0},
    {stage::pre_rasterization_shaders, "PRE_RASTERIZATION_SHADERS", queue_flag::graphics,
     stage::vertex_shader | stage::tessellation_control_shader | stage::tessellation_evaluation_shader |
         stage::geometry_shader | stage::task_shader | stage::mesh_shader | stage::cluster_culling_shader},
    {stage::subpass_shader, "SUBPASS_SHADER", queue_flag::graphics, 0},
    {stage::invocation_mask, "INVOCATION_MASK", queue_flag::graphics, 0},
    {stage::cluster_culling_shader, "CLUSTER_CULLING_SHADER", queue_flag::graphics, 0},
    {stage::data_graph, "DATA_GRAPH", queue_flag::data_graph, 0},
    {stage::convert_cooperative_vector_matrix, "CONVERT_COOPERATIVE_VECTOR_MATRIX",
     queue_flag::graphics | queue_flag::compute | queue_flag::transfer, 0},
    {stage::memory_decompression, "MEMORY_DECOMPRESSION", queue_flag::graphics | queue_flag::compute, 0},
    {stage::copy_indirect, "COPY_INDIRECT", queue_flag::graphics | queue_flag::compute | queue_flag::transfer, 0},
};

inline constexpr AccessFact access_facts[] = {
    {access::indirect_command_read, "INDIRECT_COMMAND_READ",
     stage::draw_indirect | stage::acceleration_structure_build | stage::copy_indirect, 0},
    {access::index_read, "INDEX_READ", stage::vertex_input | stage::index_input, 0},
    {access::vertex_attribute_read, "VERTEX_ATTRIBUTE_READ", stage::vertex_input | stage::vertex_attribute_input, 0},
    {access::uniform_read, "UNIFORM_READ", stage::any_shader, 0},
    {access::input_attachment_read, "INPUT_ATTACHMENT_READ", stage::fragment_shader | stage::subpass_shader, 0},
    {access::shader_read, "SHADER_READ",
     stage::any_shader | stage::acceleration_structure_build | stage::micromap_build,
     access::shader_sampled_read | access::shader_storage_read | access::shader_binding_table_read |
         access::shader_tile_attachment_read},
    {access::shader_write, "SHADER_WRITE", stage::any_shader,
     access::shader_storage_write | access::shader_tile_attachment_write},
    {access::color_attachment_read, "COLOR_ATTACHMENT_READ", stage::fragment_shader | stage::color_attachment_output,
     0},
    {access::color_attachment_write, "COLOR_ATTACHMENT_WRITE", stage::color_attachment_output, 0},
    {access::depth_stencil_attachment_read, "DEPTH_STENCIL_ATTACHMENT_READ",
     stage::fragment_shader | stage::early_fragment_tests | stage::late_fragment_tests, 0},
    {access::depth_stencil_attachment_write, "DEPTH_STENCIL_ATTACHMENT_WRITE",
     stage::early_fragment_tests | stage::late_fragment_tests, 0},
    {access::transfer_read, "TRANSFER_READ",
     stage::all_transfer | stage::copy | stage::resolve | stage::blit | stage::acceleration_structure_build |
         stage::acceleration_structure_copy | stage::micromap_build | stage::convert_cooperative_vector_matrix,
     0},
    {access::transfer_write, "TRANSFER_WRITE",
     stage::all_transfer | stage::copy | stage::resolve | stage::blit | stage::clear |
         stage::acceleration_structure_build | stage::acceleration_structure_copy | stage::micromap_build |
         stage::convert_cooperative_vector_matrix,
     0},
    {access::host_read, "HOST_READ", stage::host, 0},
    {access::host_write, "HOST_WRITE", stage::host, 0},
    {access::memory_read, "MEMORY_READ", 0, 0},
    {access::memory_write, "MEMORY_WRITE", 0, 0},
    {access::command_preprocess_read, "COMMAND_PREPROCESS_READ", stage::command_preprocess, 0},
    {access::command_preprocess_write, "COMMAND_PREPROCESS_WRITE", stage::command_preprocess, 0},
    {access::color_attachment_read_noncoherent, "COLOR_ATTACHMENT_READ_NONCOHERENT", stage::color_attachment_output, 0},
    {access::conditional_rendering_read, "CONDITIONAL_RENDERING_READ", stage::conditional_rendering, 0},
    {access::acceleration_structure_read, "ACCELERATION_STRUCTURE_READ",
     stage::any_shader | stage::acceleration_structure_build | stage::acceleration_structure_copy, 0},
    {access::acceleration_structure_write, "ACCELERATION_STRUCTURE_WRITE",
     stage::acceleration_structure_build | stage::acceleration_structure_copy, 0},
    {access::fragment_shading_rate_attachment_read, "FRAGMENT_SHADING_RATE_ATTACHMENT_READ",
     stage::fragment_shading_rate_attachment, 0},
    {access::fragment_density_map_read, "FRAGMENT_DENSITY_MAP_READ", stage::fragment_density_process, 0},
    {access::transform_feedback_write, "TRANSFORM_FEEDBACK_WRITE", stage::transform_feedback, 0},
    {access::transform_feedback_counter_read, "TRANSFORM_FEEDBACK_COUNTER_READ",
     stage::draw_indirect | stage::transform_feedback, 0},
    {access::transform_feedback_counter_write, "TRANSFORM_FEEDBACK_COUNTER_WRITE", stage::transform_feedback, 0},
    {access::shader_sampled_read, "SHADER_SAMPLED_READ", stage::any_shader, 0},
    {access::shader_storage_read, "SHADER_STORAGE_READ", stage::any_shader, 0},
    {access::shader_storage_write, "SHADER_STORAGE_WRITE", stage::any_shader, 0},
    {access::video_decode_read, "VIDEO_DECODE_READ", stage::video_decode, 0},
    {access::video_decode_write, "VIDEO_DECODE_WRITE", stage::video_decode, 0},
    {access::video_encode_read, "VIDEO_ENCODE_READ", stage::video_encode, 0},
    {access::video_encode_write, "VIDEO_ENCODE_WRITE", stage::video_encode, 0},
    {access::invocation_mask_read, "INVOCATION_MASK_READ", stage::invocation_mask, 0},
    {access::shader_binding_table_read, "SHADER_BINDING_TABLE_READ", stage::any_shader, 0},
    {access::descriptor_buffer_read, "DESCRIPTOR_BUFFER_READ", stage::any_shader, 0},
    {access::optical_flow_read, "OPTICAL_FLOW_READ", stage::optical_flow, 0},
    {access::optical_flow_write, "OPTICAL_FLOW_WRITE", stage::optical_flow, 0},
    {access::micromap_read, "MICROMAP_READ", stage::micromap_build | stage::acceleration_structure_build, 0},
    {access::micromap_write, "MICROMAP_WRITE", stage::micromap_build, 0},
    {access::data_graph_read, "DATA_GRAPH_READ", stage::data_graph, 0},
    {access::data_graph_write, "DATA_GRAPH_WRITE", stage::data_graph, 0},
    {access::shader_tile_attachment_read, "SHADER_TILE_ATTACHMENT_READ", stage::fragment_shader | stage::compute_shader,
     0},
    {access::shader_tile_attachment_write, "SHADER_TILE_ATTACHMENT_WRITE",
     stage::fragment_shader | stage::compute_shader, 0},
    {access::memory_decompression_read, "MEMORY_DECOMPRESSION_READ", stage::memory_decompression, 0},
    {access::memory_decompression_write, "MEMORY_DECOMPRESSION_WRITE", stage::memory_decompression, 0},
    {access::sampler_heap_read, "SAMPLER_HEAP_READ", stage::any_shader, 0},
    {access::resource_heap_read, "RESOURCE_HEAP_READ", stage::any_shader, 0},
};

}  // namespace model
