// Creates what the passes in frame.cpp use.
#include <bit>

#include "deferred/renderer/renderer.hpp"
#include "shaders.hpp"

namespace deferred {
namespace {

namespace binding = sample::binding;

constexpr VkFormat rgba8 = VK_FORMAT_R8G8B8A8_UNORM;
constexpr VkFormat rgba16f = VK_FORMAT_R16G16B16A16_SFLOAT;
constexpr VkFormat depth32 = VK_FORMAT_D32_SFLOAT;

constexpr VkBufferUsageFlags storage_buffer = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT;
constexpr VkBufferUsageFlags filled = VK_BUFFER_USAGE_TRANSFER_DST_BIT;
constexpr VkImageUsageFlags color_target = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_SAMPLED_BIT;
constexpr VkImageUsageFlags depth_target = VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT | VK_IMAGE_USAGE_SAMPLED_BIT;
constexpr VkImageUsageFlags compute_target = VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_SAMPLED_BIT;

template <class... Ranges>
VkDeviceSize bytes_of(const Ranges&... ranges) {
    return (std::span{ranges}.size_bytes() + ...);
}

VkExtent2D shadow_extent(VkExtent2D picture) {
    const uint32_t width = std::bit_ceil(picture.width);
    return {std::min(2 * width, 4096U), std::min(width, 2048U)};
}

}  // namespace

Assets::Assets(VkDevice device)
    : cull(device, shaders::cull_comp, {binding::uniform, binding::storage, binding::storage, binding::storage}),
      shadow(device, {.vertex = shaders::geometry_vert,
                      .bindings = {binding::uniform, binding::storage, binding::storage},
                      .vertex_vec4s = 2,
                      .depth = depth32,
                      .cull = VK_CULL_MODE_BACK_BIT}),
      gbuffer(device, {.vertex = shaders::geometry_vert,
                       .fragment = shaders::gbuffer_frag,
                       .bindings = {binding::uniform, binding::storage, binding::storage, binding::texture},
                       .vertex_vec4s = 2,
                       .colors = {rgba8, rgba8},
                       .depth = depth32,
                       .cull = VK_CULL_MODE_BACK_BIT}),
      lighting(device, shaders::lighting_comp,
               {binding::uniform, binding::storage, binding::texture, binding::texture, binding::texture,
                binding::texture, binding::texture, binding::image}),
      water(device, shaders::water_comp, {binding::uniform, binding::texture, binding::image}),
      bloom_down(device, shaders::bloom_down_comp, {binding::texture, binding::image}),
      bloom_up(device, shaders::bloom_up_comp, {binding::texture, binding::image}),
      tone_map(device, {.vertex = shaders::fullscreen_vert,
                        .fragment = shaders::tone_map_frag,
                        .bindings = {binding::texture, binding::texture},
                        .colors = {rgba8}}),
      nearest(sample::create_sampler(device, VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE)),
      linear(sample::create_sampler(device, VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE)),
      repeating(sample::create_sampler(device, VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT)),
      comparing(sample::create_sampler(device, VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
                                       VK_COMPARE_OP_LESS_OR_EQUAL)) {}

Renderer::Renderer(const sample::Device& device, sluice::Tracker& tracker, const Assets& assets, VkExtent2D extent)
    : assets_(assets),
      scene_(assets.scene),
      extent_(extent),
      staging_(device, tracker, "staging",
               {.size = bytes_of(scene_.vertices, scene_.indices, scene_.instances, scene_.lights, scene_.stone),
                .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT,
                .mapped = true}),
      vertices_(device, tracker, "vertices", {bytes_of(scene_.vertices), VK_BUFFER_USAGE_VERTEX_BUFFER_BIT | filled}),
      indices_(device, tracker, "indices", {bytes_of(scene_.indices), VK_BUFFER_USAGE_INDEX_BUFFER_BIT | filled}),
      instances_(device, tracker, "instances", {bytes_of(scene_.instances), storage_buffer | filled}),
      lights_(device, tracker, "lights", {bytes_of(scene_.lights), storage_buffer | filled}),
      constants_(device, tracker, "constants", {sizeof(Constants), VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT | filled}),
      draws_(device, tracker, "draws",
             {bytes_of(scene_.draws), VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT | storage_buffer | filled}),
      visible_(device, tracker, "visible",
               {scene_.draws.size() * scene_.instances.size() * sizeof(uint32_t), storage_buffer}),
      readback_(device, tracker, "readback",
                {.size = VkDeviceSize{4} * extent.width * extent.height, .usage = filled, .mapped = true}),
      stone_(device, tracker, "stone",
             {rgba8,
              {Scene::texture_size, Scene::texture_size},
              VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_SAMPLED_BIT,
              Scene::texture_mips}),
      shadow_(device, tracker, "shadow", {depth32, shadow_extent(extent), depth_target}),
      albedo_(device, tracker, "albedo", {rgba8, extent, color_target}),
      normal_(device, tracker, "normal", {rgba8, extent, color_target}),
      depth_(device, tracker, "depth", {depth32, extent, depth_target}),
      lit_(device, tracker, "lit", {rgba16f, extent, compute_target}),
      average_(device, tracker, "average", {rgba16f, extent, compute_target | VK_IMAGE_USAGE_TRANSFER_DST_BIT}),
      bloom_(device, tracker, "bloom", {rgba16f, {extent.width / 2, extent.height / 2}, compute_target, bloom_mips}),
      picture_(device, tracker, "picture",
               {rgba8, extent, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT}) {}

}  // namespace deferred
