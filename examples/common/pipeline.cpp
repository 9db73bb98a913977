#include "common/pipeline.hpp"

#include <array>

namespace sample {
namespace {

Owned<VkShaderModule> create_module(VkDevice device, Spirv code) {
    if (code.empty()) return {};
    return {
        device, vkCreateShaderModule, vkDestroyShaderModule,
        VkShaderModuleCreateInfo{
            .sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, .codeSize = code.size_bytes(), .pCode = code.data()}};
}

VkPipelineShaderStageCreateInfo stage_info(VkShaderStageFlagBits stage, VkShaderModule module) {
    return {.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
            .stage = stage,
            .module = module,
            .pName = "main"};
}

}  // namespace

void Pipeline::create_layout(VkDevice device) {
    std::vector<VkDescriptorSetLayoutBinding> slots;
    for (const VkDescriptorType type : bindings) {
        const auto stages = type == binding::input ? VK_SHADER_STAGE_FRAGMENT_BIT : VK_SHADER_STAGE_ALL;
        slots.push_back({count(slots), type, 1, stages, nullptr});
    }
    set_layout = {device, vkCreateDescriptorSetLayout, vkDestroyDescriptorSetLayout,
                  VkDescriptorSetLayoutCreateInfo{.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
                                                  .bindingCount = count(slots),
                                                  .pBindings = slots.data()}};
    const VkPushConstantRange constants{VK_SHADER_STAGE_ALL, 0, 128};
    layout = {device, vkCreatePipelineLayout, vkDestroyPipelineLayout,
              VkPipelineLayoutCreateInfo{.sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                                         .setLayoutCount = 1,
                                         .pSetLayouts = set_layout.address(),
                                         .pushConstantRangeCount = 1,
                                         .pPushConstantRanges = &constants}};
}

Pipeline::Pipeline(VkDevice device, Spirv compute, Bindings types)
    : bind_point(VK_PIPELINE_BIND_POINT_COMPUTE), bindings(std::move(types)) {
    create_layout(device);
    const auto module = create_module(device, compute);
    const VkComputePipelineCreateInfo info{.sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
                                           .stage = stage_info(VK_SHADER_STAGE_COMPUTE_BIT, module),
                                           .layout = layout};
    VkPipeline pipeline = VK_NULL_HANDLE;
    check(vkCreateComputePipelines(device, VK_NULL_HANDLE, 1, &info, nullptr, &pipeline));
    handle = {device, pipeline, vkDestroyPipeline};
}

Pipeline::Pipeline(VkDevice device, const GraphicsOptions& options)
    : bind_point(VK_PIPELINE_BIND_POINT_GRAPHICS), bindings(options.bindings) {
    create_layout(device);
    const auto vertex = create_module(device, options.vertex);
    const auto fragment = create_module(device, options.fragment);
    const std::array stages{stage_info(VK_SHADER_STAGE_VERTEX_BIT, vertex),
                            stage_info(VK_SHADER_STAGE_FRAGMENT_BIT, fragment)};

    constexpr uint32_t vec4_size = 16;
    const VkVertexInputBindingDescription buffer{0, options.vertex_vec4s * vec4_size, VK_VERTEX_INPUT_RATE_VERTEX};
    std::vector<VkVertexInputAttributeDescription> attributes(options.vertex_vec4s);
    for (uint32_t i = 0; i < count(attributes); ++i)
        attributes[i] = {i, 0, VK_FORMAT_R32G32B32A32_SFLOAT, i * vec4_size};
    const VkPipelineVertexInputStateCreateInfo input{.sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
                                                     .vertexBindingDescriptionCount = attributes.empty() ? 0U : 1U,
                                                     .pVertexBindingDescriptions = &buffer,
                                                     .vertexAttributeDescriptionCount = count(attributes),
                                                     .pVertexAttributeDescriptions = attributes.data()};
    const VkPipelineInputAssemblyStateCreateInfo assembly{
        .sType = VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
        .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST};
    const VkPipelineViewportStateCreateInfo viewport{
        .sType = VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO, .viewportCount = 1, .scissorCount = 1};
    const VkPipelineRasterizationStateCreateInfo raster{
        .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO, .cullMode = options.cull, .lineWidth = 1};
    const VkPipelineMultisampleStateCreateInfo multisample{
        .sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO, .rasterizationSamples = options.samples};
    const bool has_depth = options.depth != VK_FORMAT_UNDEFINED;
    const VkPipelineDepthStencilStateCreateInfo depth{
        .sType = VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO,
        .depthTestEnable = has_depth ? VK_TRUE : VK_FALSE,
        .depthWriteEnable = has_depth && options.depth_write ? VK_TRUE : VK_FALSE,
        .depthCompareOp = VK_COMPARE_OP_LESS_OR_EQUAL};
    constexpr VkColorComponentFlags rgba = 0xF;
    const std::vector<VkPipelineColorBlendAttachmentState> opaque(options.colors.size(), {.colorWriteMask = rgba});
    const VkPipelineColorBlendStateCreateInfo blend{.sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
                                                    .attachmentCount = count(opaque),
                                                    .pAttachments = opaque.data()};
    constexpr std::array states{VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_SCISSOR, VK_DYNAMIC_STATE_FRONT_FACE};
    const VkPipelineDynamicStateCreateInfo dynamic{.sType = VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO,
                                                   .dynamicStateCount = count(states),
                                                   .pDynamicStates = states.data()};
    const VkPipelineRenderingCreateInfo rendering{.sType = VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO,
                                                  .colorAttachmentCount = count(options.colors),
                                                  .pColorAttachmentFormats = options.colors.data(),
                                                  .depthAttachmentFormat = options.depth};
    const VkGraphicsPipelineCreateInfo info{.sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                                            .pNext = options.render_pass == VK_NULL_HANDLE ? &rendering : nullptr,
                                            .stageCount = options.fragment.empty() ? 1U : 2U,
                                            .pStages = stages.data(),
                                            .pVertexInputState = &input,
                                            .pInputAssemblyState = &assembly,
                                            .pViewportState = &viewport,
                                            .pRasterizationState = &raster,
                                            .pMultisampleState = &multisample,
                                            .pDepthStencilState = &depth,
                                            .pColorBlendState = &blend,
                                            .pDynamicState = &dynamic,
                                            .layout = layout,
                                            .renderPass = options.render_pass,
                                            .subpass = options.subpass};
    VkPipeline pipeline = VK_NULL_HANDLE;
    check(vkCreateGraphicsPipelines(device, VK_NULL_HANDLE, 1, &info, nullptr, &pipeline));
    handle = {device, pipeline, vkDestroyPipeline};
}

}  // namespace sample
