// Every usage of the catalogue, by name. A structure test holds this to the header.
#pragma once

#include <map>
#include <sluice/api.hpp>
#include <string>

#define PLAIN(name) \
    { #name, sluice::usage::name }
#define IN_SHADERS(name) \
    { #name, sluice::usage::name(shaders) }

/// `shaders` are for the usages that take some.
inline std::map<std::string, sluice::Usage> catalogue(sluice::Shader shaders) {
    // clang-format off
    return {
        PLAIN(transfer_src), PLAIN(transfer_dst), PLAIN(copy_src), PLAIN(copy_dst), PLAIN(blit_src), PLAIN(blit_dst),
        PLAIN(resolve_src), PLAIN(resolve_dst), PLAIN(clear_dst), IN_SHADERS(sampled), IN_SHADERS(uniform),
        IN_SHADERS(storage_read), IN_SHADERS(storage_write), IN_SHADERS(storage_read_write),
        IN_SHADERS(descriptor_buffer), IN_SHADERS(sampler_heap), IN_SHADERS(resource_heap), PLAIN(vertex_buffer),
        PLAIN(index_buffer), PLAIN(indirect), PLAIN(conditional_rendering), PLAIN(transform_feedback),
        PLAIN(transform_feedback_counter), PLAIN(indirect_byte_count), PLAIN(preprocess_input),
        PLAIN(preprocess_output), PLAIN(color_write), PLAIN(color_read_write), PLAIN(depth_write), PLAIN(depth_read),
        PLAIN(color_resolve), PLAIN(depth_resolve), PLAIN(input_attachment), PLAIN(local_read),
        PLAIN(color_feedback_loop), PLAIN(depth_feedback_loop), PLAIN(shading_rate), PLAIN(density_map),
        PLAIN(acceleration_structure_input), PLAIN(acceleration_structure_indirect),
        PLAIN(acceleration_structure_scratch), PLAIN(acceleration_structure_src), PLAIN(acceleration_structure_dst),
        PLAIN(acceleration_structure_copy_src), PLAIN(acceleration_structure_copy_dst),
        PLAIN(acceleration_structure_serialize), PLAIN(acceleration_structure_deserialize),
        IN_SHADERS(acceleration_structure_read), PLAIN(shader_binding_table), PLAIN(micromap_input),
        PLAIN(micromap_scratch), PLAIN(micromap_dst), PLAIN(micromap_read), PLAIN(video_decode_src),
        PLAIN(video_decode_dst), PLAIN(video_decode_dpb_read), PLAIN(video_decode_dpb_write), PLAIN(video_encode_src),
        PLAIN(video_encode_dst), PLAIN(video_encode_dpb_read), PLAIN(video_encode_dpb_write), PLAIN(host_read),
        PLAIN(host_write), PLAIN(present)};
    // clang-format on
}

#undef PLAIN
#undef IN_SHADERS
