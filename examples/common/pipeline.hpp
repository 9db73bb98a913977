#pragma once

#include <span>
#include <vector>

#include "common/vulkan.hpp"

namespace sample {

using Spirv = std::span<const uint32_t>;

/// The types of bindings 0, 1, 2 and so on, in the pipeline's only descriptor set.
using Bindings = std::vector<VkDescriptorType>;

namespace binding {
constexpr VkDescriptorType uniform = VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER;
constexpr VkDescriptorType storage = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
constexpr VkDescriptorType texture = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
constexpr VkDescriptorType image = VK_DESCRIPTOR_TYPE_STORAGE_IMAGE;
constexpr VkDescriptorType input = VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT;
}  // namespace binding

struct GraphicsOptions {
    Spirv vertex, fragment;  ///< A depth-only pipeline needs no fragment shader.
    Bindings bindings;
    uint32_t vertex_vec4s = 0;  ///< Each vertex in buffer 0 is this many vec4 attributes.
    std::vector<VkFormat> colors;
    VkFormat depth = VK_FORMAT_UNDEFINED;
    bool depth_write = true;
    VkCullModeFlags cull = VK_CULL_MODE_NONE;
    VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT;
    VkRenderPass render_pass = VK_NULL_HANDLE;  ///< By default it is for dynamic rendering.
    uint32_t subpass = 0;
};

/// A pipeline with its layout: one descriptor set, and 128 bytes of push constants for all stages.
struct Pipeline {
    Pipeline(VkDevice device, Spirv compute, Bindings types);
    Pipeline(VkDevice device, const GraphicsOptions& options);

    VkPipelineBindPoint bind_point;
    Bindings bindings;
    Owned<VkDescriptorSetLayout> set_layout;
    Owned<VkPipelineLayout> layout;
    Owned<VkPipeline> handle;

private:
    void create_layout(VkDevice device);
};

}  // namespace sample
