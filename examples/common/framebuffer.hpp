#pragma once

#include <vector>

#include "common/commands.hpp"

namespace sample {

/// A VkRenderPass, and a framebuffer for it of the first mip and layer of each image.
class Framebuffer {
public:
    Framebuffer(VkDevice device, const VkRenderPassCreateInfo& info, const std::vector<const Image*>& images);
    Framebuffer(VkDevice device, const VkRenderPassCreateInfo2& info, const std::vector<const Image*>& images);

    /// Begins the first subpass. What is cleared becomes black, or the far plane.
    void begin(Commands& cmd) const;

    Owned<VkRenderPass> render_pass;
    std::vector<sluice::Target> targets;

private:
    void attach(VkDevice device, const std::vector<const Image*>& images);

    Owned<VkFramebuffer> handle_;
    VkExtent2D extent_{};
    std::vector<VkClearValue> clears_;
};

}  // namespace sample
