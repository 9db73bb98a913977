// An attachment's way through a render pass: the subpasses that use it, and its load and store ops.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <vector>

#include <sluice/sluice.hpp>

namespace sluice::detail {

// All that one subpass does to one attachment.
struct SubpassUse {
    std::uint32_t subpass = 0;
    Scope scope;
    VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED;

    bool writes() const { return (scope.access & writing_access) != 0; }
    Usage usage() const { return {scope.stages, scope.access, layout}; }
};

// Returns false if the subpass already has the attachment in a layout that can't serve both.
inline bool add_use(std::vector<SubpassUse>& subpasses, std::uint32_t subpass, Usage usage) {
    if (subpasses.empty() || subpasses.back().subpass != subpass) subpasses.push_back({subpass, {}, usage.layout()});
    subpasses.back().scope |= {usage.stages(), usage.access()};
    subpasses.back().layout = common_layout(subpasses.back().layout, usage.layout());
    return subpasses.back().layout != layout::clash;
}

inline Scope scope_of(const std::vector<SubpassUse>& subpasses) {
    Scope all;
    for (const SubpassUse& in_subpass : subpasses) all |= in_subpass.scope;
    return all;
}

// Adds the load op to the first subpass, and the store op to the last.
template <class Description>
AttachmentOps add_ops(std::vector<SubpassUse>& subpasses, const Description& attachment) {
    const VkImageAspectFlags aspects = aspects_of(attachment.format);
    const bool is_drawn_to = (scope_of(subpasses).access & writing_access) != 0;
    const AttachmentOps main = ops_of(aspects, attachment.loadOp, attachment.storeOp, is_drawn_to);
    const AttachmentOps stencil = ops_of(aspects, attachment.stencilLoadOp, attachment.stencilStoreOp, is_drawn_to);
    const AttachmentOps ops = aspects == aspect::depth_stencil ? main | stencil
                              : aspects == aspect::stencil     ? stencil
                                                               : main;
    subpasses.front().scope |= ops.load;
    subpasses.back().scope |= ops.store;
    return ops;
}

// An image of this format that allows every usage.
inline Traits traits_of(VkFormat format) {
    return {0, static_cast<std::uint8_t>(aspects_of(format)), 1, 0, 1, Traits::image};
}

}  // namespace sluice::detail
