#include "common/framebuffer.hpp"

namespace sample {

Framebuffer::Framebuffer(VkDevice device, const VkRenderPassCreateInfo& info, const std::vector<const Image*>& images)
    : render_pass(device, vkCreateRenderPass, vkDestroyRenderPass, info) {
    attach(device, images);
}

Framebuffer::Framebuffer(VkDevice device, const VkRenderPassCreateInfo2& info, const std::vector<const Image*>& images)
    : render_pass(device, vkCreateRenderPass2, vkDestroyRenderPass, info) {
    attach(device, images);
}

void Framebuffer::attach(VkDevice device, const std::vector<const Image*>& images) {
    std::vector<VkImageView> views;
    for (const Image* image : images) {
        views.push_back(image->view(image->mip(0)));
        targets.push_back({image->id});
        clears_.push_back(image->aspects == VK_IMAGE_ASPECT_COLOR_BIT ? VkClearValue{}
                                                                      : VkClearValue{.depthStencil = {1, 0}});
    }
    extent_ = images.at(0)->extent();
    handle_ = {device, vkCreateFramebuffer, vkDestroyFramebuffer,
               VkFramebufferCreateInfo{.sType = VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
                                       .renderPass = render_pass,
                                       .attachmentCount = count(views),
                                       .pAttachments = views.data(),
                                       .width = extent_.width,
                                       .height = extent_.height,
                                       .layers = 1}};
}

void Framebuffer::begin(Commands& cmd) const {
    const VkRenderPassBeginInfo info{.sType = VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
                                     .renderPass = render_pass,
                                     .framebuffer = handle_,
                                     .renderArea = {{}, extent_},
                                     .clearValueCount = count(clears_),
                                     .pClearValues = clears_.data()};
    vkCmdBeginRenderPass(cmd, &info, VK_SUBPASS_CONTENTS_INLINE);
    cmd.set_viewport(extent_);
}

}  // namespace sample
