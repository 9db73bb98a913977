#include "common/commands.hpp"

namespace sample {
namespace {

constexpr uint32_t sets_per_pool = 64;

Owned<VkDescriptorPool> create_descriptor_pool(VkDevice device) {
    constexpr uint32_t each = 8 * sets_per_pool;
    constexpr std::array<VkDescriptorPoolSize, 5> sizes{{{binding::uniform, each},
                                                         {binding::storage, each},
                                                         {binding::texture, each},
                                                         {binding::image, each},
                                                         {binding::input, each}}};
    return {device, vkCreateDescriptorPool, vkDestroyDescriptorPool,
            VkDescriptorPoolCreateInfo{.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
                                       .maxSets = sets_per_pool,
                                       .poolSizeCount = count(sizes),
                                       .pPoolSizes = sizes.data()}};
}

VkBufferImageCopy whole_mip(const Image& image, const VkImageSubresourceLayers& layers, VkDeviceSize offset) {
    const VkExtent2D extent = image.extent(layers.mipLevel);
    return {.bufferOffset = offset, .imageSubresource = layers, .imageExtent = {extent.width, extent.height, 1}};
}

VkOffset3D far_corner(VkExtent2D extent) {
    return {static_cast<int32_t>(extent.width), static_cast<int32_t>(extent.height), 1};
}

}  // namespace

VkRenderingAttachmentInfo attachment(VkImageView view, sluice::Usage usage, VkAttachmentLoadOp load,
                                     VkClearValue clear) {
    return {.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
            .imageView = view,
            .imageLayout = usage.layout(),
            .loadOp = load,
            .storeOp = VK_ATTACHMENT_STORE_OP_STORE,
            .clearValue = clear};
}

VkRenderingAttachmentInfo cleared_color(const Image& image) {
    return attachment(image.view(), sluice::usage::color_write, VK_ATTACHMENT_LOAD_OP_CLEAR);
}

VkRenderingAttachmentInfo cleared_depth(const Image& image) {
    return attachment(image.view(), sluice::usage::depth_write, VK_ATTACHMENT_LOAD_OP_CLEAR, {.depthStencil = {1, 0}});
}

Commands::Commands(const Device& device, const Queue& queue, const VkCommandBufferInheritanceRenderingInfo* inside)
    : device_(device),
      queue_(queue.handle),
      inside_(inside),
      pool_(device, vkCreateCommandPool, vkDestroyCommandPool,
            VkCommandPoolCreateInfo{.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
                                    .queueFamilyIndex = queue.family}) {
    const VkCommandBufferAllocateInfo info{
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
        .commandPool = pool_,
        .level = inside == nullptr ? VK_COMMAND_BUFFER_LEVEL_PRIMARY : VK_COMMAND_BUFFER_LEVEL_SECONDARY,
        .commandBufferCount = 1};
    check(vkAllocateCommandBuffers(device, &info, &cmd_));
    restart();
}

void Commands::restart() {
    check(vkResetCommandPool(device_, pool_, 0));
    for (const auto& pool : descriptor_pools_) check(vkResetDescriptorPool(device_, pool, 0));
    sets_ = 0;
    const VkCommandBufferInheritanceInfo inherited{VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO, inside_};
    VkCommandBufferBeginInfo info{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    if (inside_ != nullptr) {
        info.flags = VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT;
        info.pInheritanceInfo = &inherited;
    }
    check(vkBeginCommandBuffer(cmd_, &info));
}

VkCommandBufferSubmitInfo Commands::end() {
    check(vkEndCommandBuffer(cmd_));
    return {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, .commandBuffer = cmd_};
}

void Commands::submit() {
    end();
    // The older command, since the device may lack synchronization2.
    const VkSubmitInfo info{.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &cmd_};
    check(vkQueueSubmit(queue_, 1, &info, VK_NULL_HANDLE));
}

void Commands::finish() {
    submit();
    check(vkQueueWaitIdle(queue_));
    restart();
}

VkDescriptorSet Commands::allocate_set(const Pipeline& pipeline) {
    const uint32_t pool = sets_++ / sets_per_pool;
    if (pool == descriptor_pools_.size()) descriptor_pools_.push_back(create_descriptor_pool(device_));
    const VkDescriptorSetAllocateInfo info{.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
                                           .descriptorPool = descriptor_pools_[pool],
                                           .descriptorSetCount = 1,
                                           .pSetLayouts = pipeline.set_layout.address()};
    VkDescriptorSet set = VK_NULL_HANDLE;
    check(vkAllocateDescriptorSets(device_, &info, &set));
    return set;
}

void Commands::bind(const Pipeline& pipeline, std::initializer_list<Descriptor> descriptors) {
    if (descriptors.size() != pipeline.bindings.size()) throw std::logic_error("each binding needs one descriptor");
    vkCmdBindPipeline(cmd_, pipeline.bind_point, pipeline.handle);
    layout_ = pipeline.layout;
    if (descriptors.size() == 0) return;

    VkDescriptorSet set = allocate_set(pipeline);
    std::vector<VkWriteDescriptorSet> writes;
    for (const Descriptor& descriptor : descriptors) {
        writes.push_back({.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                          .dstSet = set,
                          .dstBinding = count(writes),
                          .descriptorCount = 1,
                          .descriptorType = pipeline.bindings[writes.size()],
                          .pImageInfo = &descriptor.image,
                          .pBufferInfo = &descriptor.buffer});
    }
    vkUpdateDescriptorSets(device_, count(writes), writes.data(), 0, nullptr);
    vkCmdBindDescriptorSets(cmd_, pipeline.bind_point, layout_, 0, 1, &set, 0, nullptr);
}

void Commands::dispatch(VkExtent2D extent) { vkCmdDispatch(cmd_, (extent.width + 7) / 8, (extent.height + 7) / 8, 1); }

void Commands::begin_rendering(VkExtent2D extent, std::initializer_list<VkRenderingAttachmentInfo> colors,
                               std::optional<VkRenderingAttachmentInfo> depth) {
    const VkRenderingInfo info{.sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
                               .renderArea = {{}, extent},
                               .layerCount = 1,
                               .colorAttachmentCount = count(colors),
                               .pColorAttachments = colors.begin(),
                               .pDepthAttachment = depth ? &*depth : nullptr};
    vkCmdBeginRendering(cmd_, &info);
    set_viewport(extent);
}

void Commands::set_viewport(VkExtent2D extent) {
    const VkViewport viewport{0, 0, static_cast<float>(extent.width), static_cast<float>(extent.height), 0, 1};
    const VkRect2D scissor{{}, extent};
    vkCmdSetViewport(cmd_, 0, 1, &viewport);
    vkCmdSetScissor(cmd_, 0, 1, &scissor);
    vkCmdSetFrontFace(cmd_, VK_FRONT_FACE_COUNTER_CLOCKWISE);
}

void Commands::copy(const Buffer& from, VkDeviceSize offset, const Image& to, const VkImageSubresourceLayers& layers,
                    VkImageLayout layout) {
    const VkBufferImageCopy region = whole_mip(to, layers, offset);
    vkCmdCopyBufferToImage(cmd_, from, to, layout, 1, &region);
}

void Commands::copy(const Image& from, const VkImageSubresourceLayers& layers, const Buffer& to, VkDeviceSize offset,
                    VkImageLayout layout) {
    const VkBufferImageCopy region = whole_mip(from, layers, offset);
    vkCmdCopyImageToBuffer(cmd_, from, layout, to, 1, &region);
}

void Commands::copy(const Buffer& from, sluice::ByteRange range, const Buffer& to, VkDeviceSize offset) {
    const VkBufferCopy region{range.offset, offset,
                              range.size == VK_WHOLE_SIZE ? from.size - range.offset : range.size};
    vkCmdCopyBuffer(cmd_, from, to, 1, &region);
}

void Commands::blit(const Image& from, const VkImageSubresourceLayers& from_layers, const Image& to,
                    const VkImageSubresourceLayers& to_layers, VkFilter filter, VkImageLayout layout) {
    const VkImageBlit region{from_layers,
                             {{}, far_corner(from.extent(from_layers.mipLevel))},
                             to_layers,
                             {{}, far_corner(to.extent(to_layers.mipLevel))}};
    const VkImageLayout from_layout = layout == VK_IMAGE_LAYOUT_GENERAL ? layout : VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL;
    vkCmdBlitImage(cmd_, from, from_layout, to, layout, 1, &region, filter);
}

}  // namespace sample
