// What a render pass does, as `RenderPass` takes it.
#pragma once

#include <sluice/sluice.hpp>
#ifdef SLUICE_DETAIL_CPP20

#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <optional>
#include <vector>

namespace sluice {

struct Attachment {
    VkFormat format = VK_FORMAT_UNDEFINED;
    VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT;
    VkAttachmentLoadOp load = VK_ATTACHMENT_LOAD_OP_LOAD;
    VkAttachmentStoreOp store = VK_ATTACHMENT_STORE_OP_STORE;
    /// By default, as `load` and `store`.
    std::optional<VkAttachmentLoadOp> stencil_load = {};
    std::optional<VkAttachmentStoreOp> stencil_store = {};
    /// Its last use before the pass. By default the pass runs in a loop, so that is `after`, or else the pass itself.
    std::optional<Usage> before = {};
    /// Its next use. By default it stays in the layout of its last subpass.
    std::optional<Usage> after = {};
};

/// An attachment by its number, and its usage in a subpass if that isn't the usual one for its role.
struct AttachmentUse {
    AttachmentUse(std::uint32_t number = VK_ATTACHMENT_UNUSED, std::optional<Usage> as = {})
        : attachment(number), usage(as) {}

    std::uint32_t attachment;
    std::optional<Usage> usage;
};

struct Subpass {
    std::vector<AttachmentUse> input = {};
    std::vector<AttachmentUse> color = {};
    /// Empty, or one for each of `color`.
    std::vector<AttachmentUse> color_resolve = {};
    AttachmentUse depth_stencil = {};
    AttachmentUse depth_stencil_resolve = {};
    VkResolveModeFlagBits depth_resolve_mode = VK_RESOLVE_MODE_SAMPLE_ZERO_BIT;
    VkResolveModeFlagBits stencil_resolve_mode = VK_RESOLVE_MODE_SAMPLE_ZERO_BIT;
};

struct RenderPassInfo {
    std::vector<Attachment> attachments = {};
    std::vector<Subpass> subpasses = {};
    /// Of every subpass.
    std::uint32_t view_mask = 0;
    /// The render area may not cover the attachments, so a load op never discards them.
    bool partial_area = false;
};

}  // namespace sluice

#endif
