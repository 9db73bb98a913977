// The catalogue of usages.
#pragma once

#include "detail/base/language.hpp"
#ifdef SLUICE_DETAIL_CPP20

#include <vulkan/vulkan_core.h>

#include "detail/vulkan/bits.hpp"
#include "usage.hpp"

namespace sluice::usage {

// Transfers
/// Any copy, blit or resolve. The ones below are narrower.
inline constexpr Usage transfer_src{detail::stage::transfer, detail::access::transfer_read,
                                    VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL};
/// Any copy, blit, resolve or clear.
inline constexpr Usage transfer_dst{detail::stage::transfer, detail::access::transfer_write,
                                    VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL};
inline constexpr Usage copy_src{detail::stage::copy, detail::access::transfer_read,
                                VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL};
inline constexpr Usage copy_dst{detail::stage::copy, detail::access::transfer_write,
                                VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL};
inline constexpr Usage blit_src{detail::stage::blit, detail::access::transfer_read,
                                VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL};
inline constexpr Usage blit_dst{detail::stage::blit, detail::access::transfer_write,
                                VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL};
/// For vkCmdResolveImage. Attachments resolve into `color_resolve` and `depth_resolve`.
inline constexpr Usage resolve_src{detail::stage::resolve, detail::access::transfer_read,
                                   VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL};
inline constexpr Usage resolve_dst{detail::stage::resolve, detail::access::transfer_write,
                                   VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL};
/// Clearing an image outside a pass, and filling or updating a buffer.
inline constexpr Usage clear_dst{detail::stage::clear, detail::access::transfer_write,
                                 VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL};

// Shaders
/// A sampled image, or a uniform texel buffer.
constexpr Usage sampled(Shader shaders) {
    return {static_cast<VkPipelineStageFlags2>(shaders), detail::access::sampled,
            VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL};
}
constexpr Usage uniform(Shader shaders) {
    return {static_cast<VkPipelineStageFlags2>(shaders), detail::access::uniform};
}
constexpr Usage storage_read(Shader shaders) {
    return {static_cast<VkPipelineStageFlags2>(shaders), detail::access::storage_read, VK_IMAGE_LAYOUT_GENERAL};
}
constexpr Usage storage_write(Shader shaders) {
    return {static_cast<VkPipelineStageFlags2>(shaders), detail::access::storage_write, VK_IMAGE_LAYOUT_GENERAL};
}
constexpr Usage storage_read_write(Shader shaders) {
    return {static_cast<VkPipelineStageFlags2>(shaders), detail::access::storage_read | detail::access::storage_write,
            VK_IMAGE_LAYOUT_GENERAL};
}
constexpr Usage descriptor_buffer(Shader shaders) {
    return {static_cast<VkPipelineStageFlags2>(shaders), detail::access::descriptor_buffer};
}
constexpr Usage sampler_heap(Shader shaders) {
    return {static_cast<VkPipelineStageFlags2>(shaders), detail::access::sampler_heap};
}
constexpr Usage resource_heap(Shader shaders) {
    return {static_cast<VkPipelineStageFlags2>(shaders), detail::access::resource_heap};
}

// Draw and dispatch inputs
inline constexpr Usage vertex_buffer{detail::stage::attribute, detail::access::attribute};
inline constexpr Usage index_buffer{detail::stage::index, detail::access::index};
/// Arguments and counts, for draws, dispatches and ray tracing alike.
inline constexpr Usage indirect{detail::stage::indirect, detail::access::indirect};
inline constexpr Usage conditional_rendering{detail::stage::conditional, detail::access::conditional};
inline constexpr Usage transform_feedback{detail::stage::transform_feedback, detail::access::feedback_write};
inline constexpr Usage transform_feedback_counter{detail::stage::transform_feedback,
                                                  detail::access::counter_read | detail::access::counter_write};
/// The counter that vkCmdDrawIndirectByteCountEXT reads.
inline constexpr Usage indirect_byte_count{detail::stage::indirect,
                                           detail::access::indirect | detail::access::counter_read};
/// What preprocessing generated commands reads. Executing them reads its inputs and the preprocess buffer as
/// `indirect`.
inline constexpr Usage preprocess_input{detail::stage::preprocess, detail::access::preprocess_read};
/// The preprocess buffer, while it is filled.
inline constexpr Usage preprocess_output{detail::stage::preprocess,
                                         detail::access::preprocess_read | detail::access::preprocess_write};

// Attachments
inline constexpr Usage color_write{detail::stage::color, detail::access::color_write,
                                   VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL};
/// A colour attachment that is loaded or blended.
inline constexpr Usage color_read_write{detail::stage::color, detail::access::color_read | detail::access::color_write,
                                        VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL};
inline constexpr Usage depth_write{detail::stage::tests, detail::access::depth_read | detail::access::depth_write,
                                   VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL};
/// Needs store op NONE: the other store ops write, even in a read-only layout.
inline constexpr Usage depth_read{detail::stage::tests, detail::access::depth_read,
                                  VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL};
inline constexpr Usage color_resolve{detail::stage::color, detail::access::color_write,
                                     VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL};
/// Depth and stencil resolve in the colour stage, with colour accesses.
inline constexpr Usage depth_resolve{detail::stage::color, detail::access::color_write,
                                     VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL};
inline constexpr Usage input_attachment{detail::stage::fragment, detail::access::input,
                                        VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL};
/// An input attachment of dynamic rendering. Attach it as `color_write | local_read` or `depth_write | local_read`.
inline constexpr Usage local_read{detail::stage::fragment, detail::access::input, detail::layout::local_read};
/// An attachment that fragment shaders sample while it is written.
inline constexpr Usage color_feedback_loop{
    detail::stage::color | detail::stage::fragment,
    detail::access::color_read | detail::access::color_write | detail::access::sampled, detail::layout::feedback_loop};
inline constexpr Usage depth_feedback_loop{
    detail::stage::tests | detail::stage::fragment,
    detail::access::depth_read | detail::access::depth_write | detail::access::sampled, detail::layout::feedback_loop};
inline constexpr Usage shading_rate{detail::stage::shading_rate, detail::access::shading_rate,
                                    VK_IMAGE_LAYOUT_FRAGMENT_SHADING_RATE_ATTACHMENT_OPTIMAL_KHR};
inline constexpr Usage density_map{detail::stage::density, detail::access::density,
                                   VK_IMAGE_LAYOUT_FRAGMENT_DENSITY_MAP_OPTIMAL_EXT};

// Ray tracing. An acceleration structure is tracked as the buffer range that holds it.
/// Vertices, indices, transforms and instances.
inline constexpr Usage acceleration_structure_input{detail::stage::structure_build, detail::access::shader_read};
inline constexpr Usage acceleration_structure_indirect{detail::stage::structure_build, detail::access::indirect};
inline constexpr Usage acceleration_structure_scratch{detail::stage::structure_build,
                                                      detail::access::structure_read | detail::access::structure_write};
/// The source of an update or copy, or a bottom level that a top-level build refers to.
inline constexpr Usage acceleration_structure_src{detail::stage::structure_build, detail::access::structure_read};
/// The target of a build, update or copy.
inline constexpr Usage acceleration_structure_dst{detail::stage::structure_build, detail::access::structure_write};
/// Narrower than the two above, for copies and property queries. They need rayTracingMaintenance1.
inline constexpr Usage acceleration_structure_copy_src{detail::stage::structure_copy, detail::access::structure_read};
inline constexpr Usage acceleration_structure_copy_dst{detail::stage::structure_copy, detail::access::structure_write};
/// The memory that a structure is serialized to, and that which it is deserialized from.
inline constexpr Usage acceleration_structure_serialize{detail::stage::structure_build, detail::access::transfer_write};
inline constexpr Usage acceleration_structure_deserialize{detail::stage::structure_build,
                                                          detail::access::transfer_read};
/// Traced by ray tracing shaders, or by ray queries in others.
constexpr Usage acceleration_structure_read(Shader shaders) {
    return {static_cast<VkPipelineStageFlags2>(shaders), detail::access::structure_read};
}
/// SHADER_READ, because the narrower access bit needs rayTracingMaintenance1.
inline constexpr Usage shader_binding_table{detail::stage::ray_tracing, detail::access::shader_read};
inline constexpr Usage micromap_input{detail::stage::micromap, detail::access::shader_read};
inline constexpr Usage micromap_scratch{detail::stage::micromap,
                                        detail::access::micromap_read | detail::access::micromap_write};
inline constexpr Usage micromap_dst{detail::stage::micromap, detail::access::micromap_write};
/// Read by an acceleration structure build.
inline constexpr Usage micromap_read{detail::stage::structure_build, detail::access::micromap_read};

// Video
inline constexpr Usage video_decode_src{detail::stage::decode, detail::access::decode_read, detail::layout::decode_src};
inline constexpr Usage video_decode_dst{detail::stage::decode, detail::access::decode_write,
                                        detail::layout::decode_dst};
inline constexpr Usage video_decode_dpb_read{detail::stage::decode, detail::access::decode_read,
                                             detail::layout::decode_dpb};
inline constexpr Usage video_decode_dpb_write{detail::stage::decode, detail::access::decode_write,
                                              detail::layout::decode_dpb};
inline constexpr Usage video_encode_src{detail::stage::encode, detail::access::encode_read, detail::layout::encode_src};
inline constexpr Usage video_encode_dst{detail::stage::encode, detail::access::encode_write,
                                        detail::layout::encode_dst};
inline constexpr Usage video_encode_dpb_read{detail::stage::encode, detail::access::encode_read,
                                             detail::layout::encode_dpb};
inline constexpr Usage video_encode_dpb_write{detail::stage::encode, detail::access::encode_write,
                                              detail::layout::encode_dpb};

// The host does these after waiting for this submission, and before the next.
inline constexpr Usage host_read{detail::stage::host, detail::access::host_read, VK_IMAGE_LAYOUT_GENERAL};
inline constexpr Usage host_write{detail::stage::host, detail::access::host_write, VK_IMAGE_LAYOUT_GENERAL};

inline constexpr Usage present{VK_PIPELINE_STAGE_2_NONE, VK_ACCESS_2_NONE, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR};

}  // namespace sluice::usage

#endif
