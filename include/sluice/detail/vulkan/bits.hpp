// Short names for Vulkan's stage bits, access bits and layouts. The numbers are spelt out because older headers lack
// some of the names, and beta guards hide others.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>

namespace sluice::detail {

using Stages = VkPipelineStageFlags2;
using Access = VkAccessFlags2;

constexpr std::uint64_t bit(int position) { return std::uint64_t{1} << position; }
constexpr std::uint64_t lowest_bit(std::uint64_t bits) { return bits & (~bits + 1); }

namespace stage {
inline constexpr Stages top = bit(0), indirect = bit(1), vertex_input = bit(2), vertex = bit(3);
inline constexpr Stages tessellation_control = bit(4), tessellation_evaluation = bit(5), geometry = bit(6);
inline constexpr Stages fragment = bit(7), early_tests = bit(8), late_tests = bit(9), color = bit(10);
inline constexpr Stages compute = bit(11), transfer = bit(12), bottom = bit(13), host = bit(14);
inline constexpr Stages all_graphics = bit(15), all_commands = bit(16), preprocess = bit(17), conditional = bit(18);
inline constexpr Stages task = bit(19), mesh = bit(20), ray_tracing = bit(21), shading_rate = bit(22);
inline constexpr Stages density = bit(23), transform_feedback = bit(24), structure_build = bit(25);
inline constexpr Stages decode = bit(26), encode = bit(27), structure_copy = bit(28), optical_flow = bit(29);
inline constexpr Stages micromap = bit(30), copy = bit(32), resolve = bit(33), blit = bit(34), clear = bit(35);
inline constexpr Stages index = bit(36), attribute = bit(37), pre_rasterization = bit(38), subpass = bit(39);
inline constexpr Stages invocation_mask = bit(40), cluster_culling = bit(41), data_graph = bit(42);
inline constexpr Stages convert_matrix = bit(44), decompression = bit(45), copy_indirect = bit(46);

inline constexpr Stages tests = early_tests | late_tests;
inline constexpr Stages framebuffer = fragment | tests | color;
inline constexpr Stages geometry_shaders =
    vertex | tessellation_control | tessellation_evaluation | geometry | task | mesh | cluster_culling;
inline constexpr Stages shaders = geometry_shaders | fragment | compute | ray_tracing | subpass;
}  // namespace stage

namespace access {
inline constexpr Access indirect = bit(0), index = bit(1), attribute = bit(2), uniform = bit(3), input = bit(4);
inline constexpr Access shader_read = bit(5), shader_write = bit(6), color_read = bit(7), color_write = bit(8);
inline constexpr Access depth_read = bit(9), depth_write = bit(10), transfer_read = bit(11), transfer_write = bit(12);
inline constexpr Access host_read = bit(13), host_write = bit(14), memory_read = bit(15), memory_write = bit(16);
inline constexpr Access preprocess_read = bit(17), preprocess_write = bit(18), color_noncoherent = bit(19);
inline constexpr Access conditional = bit(20), structure_read = bit(21), structure_write = bit(22);
inline constexpr Access shading_rate = bit(23), density = bit(24), feedback_write = bit(25);
inline constexpr Access counter_read = bit(26), counter_write = bit(27);
inline constexpr Access sampled = bit(32), storage_read = bit(33), storage_write = bit(34);
inline constexpr Access decode_read = bit(35), decode_write = bit(36), encode_read = bit(37), encode_write = bit(38);
inline constexpr Access invocation_mask = bit(39), binding_table = bit(40), descriptor_buffer = bit(41);
inline constexpr Access optical_flow_read = bit(42), optical_flow_write = bit(43);
inline constexpr Access micromap_read = bit(44), micromap_write = bit(45);
inline constexpr Access data_graph_read = bit(47), data_graph_write = bit(48), tile_read = bit(51),
                        tile_write = bit(52);
inline constexpr Access decompression_read = bit(55), decompression_write = bit(56);
inline constexpr Access sampler_heap = bit(57), resource_heap = bit(58);

inline constexpr Access host = host_read | host_write;
inline constexpr Access memory = memory_read | memory_write;
inline constexpr Access attachment_writes = color_write | depth_write;
inline constexpr Access in_rasterization_order = attachment_writes | color_read | depth_read;
inline constexpr Access attachment = in_rasterization_order | color_noncoherent;
inline constexpr Access storage = storage_read | storage_write | shader_read | shader_write;
}  // namespace access

namespace layout {
inline constexpr auto local_read = static_cast<VkImageLayout>(1000232000);
inline constexpr auto feedback_loop = static_cast<VkImageLayout>(1000339000);
inline constexpr auto zero_initialized = static_cast<VkImageLayout>(1000620000);
inline constexpr auto decode_dst = static_cast<VkImageLayout>(1000024000);
inline constexpr auto decode_src = static_cast<VkImageLayout>(1000024001);
inline constexpr auto decode_dpb = static_cast<VkImageLayout>(1000024002);
inline constexpr auto encode_dst = static_cast<VkImageLayout>(1000299000);
inline constexpr auto encode_src = static_cast<VkImageLayout>(1000299001);
inline constexpr auto encode_dpb = static_cast<VkImageLayout>(1000299002);
inline constexpr auto quantization_map = static_cast<VkImageLayout>(1000553000);

// Not Vulkan's: two layouts were combined that have none in common.
inline constexpr auto clash = VK_IMAGE_LAYOUT_MAX_ENUM;
// Not Vulkan's: whichever layout the subresource has.
inline constexpr auto any = static_cast<VkImageLayout>(VK_IMAGE_LAYOUT_MAX_ENUM - 1);
}  // namespace layout

// One side of a barrier.
struct Scope {
    Stages stages = 0;
    Access access = 0;

    constexpr Scope& operator|=(Scope other) {
        stages |= other.stages;
        access |= other.access;
        return *this;
    }
    constexpr bool contains(Scope other) const { return !(other.stages & ~stages) && !(other.access & ~access); }
    friend constexpr bool operator==(Scope, Scope) = default;
};

}  // namespace sluice::detail
