// An attachment's way through a render pass: the subpasses that use it, and its load and store ops.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <vector>

#include <sluice/sluice.hpp>

namespace sluice::detail {

// All that one subpass does to one attachment.
struct Visit {
    std::uint32_t subpass = 0;
    Scope scope;
    VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED;

    bool writes() const { return (scope.access & writing_access) != 0; }
    Usage usage() const { return {scope.stages, scope.access, layout}; }
};

// Returns false if the subpass already has the attachment in a layout that can't serve both.
inline bool add_visit(std::vector<Visit>& visits, std::uint32_t subpass, Usage usage) {
    if (visits.empty() || visits.back().subpass != subpass) visits.push_back({subpass, {}, usage.layout()});
    visits.back().scope |= {usage.stages(), usage.access()};
    visits.back().layout = common_layout(visits.back().layout, usage.layout());
    return visits.back().layout != layout::clash;
}

inline Scope scope_of(const std::vector<Visit>& visits) {
    Scope all;
    for (const Visit& visit : visits) all |= visit.scope;
    return all;
}

// The source of a resolve is read in the colour stage, even if it is depth.
inline constexpr Usage resolve_source{stage::color, access::color_read};

struct Ops {
    Scope load, store;
    bool drops_contents = true;  // The load ops of every aspect do.
    bool stores_nothing = true;
};

// Adds the load op to the first visit, and the store op to the last.
template <class Description>
Ops add_ops(std::vector<Visit>& visits, const Description& attachment) {
    const VkImageAspectFlags aspects = aspects_of(attachment.format);
    const bool color = !(aspects & aspect::depth_stencil);
    const Access read = color ? access::color_read : access::depth_read;
    const Access write = color ? access::color_write : access::depth_write;
    const Stages first = color ? stage::color : stage::early_tests, last = color ? stage::color : stage::late_tests;

    Ops ops;
    bool stores = (scope_of(visits).access & writing_access) != 0;  // NONE then acts as DONT_CARE.
    const auto add = [&](VkAttachmentLoadOp load, VkAttachmentStoreOp store) {
        if (load == VK_ATTACHMENT_LOAD_OP_LOAD) ops.load |= {first, read};
        if (drops_contents(load)) ops.load |= {first, write};
        ops.drops_contents &= drops_contents(load);
        ops.stores_nothing &= store == VK_ATTACHMENT_STORE_OP_DONT_CARE;
        stores |= drops_contents(load) || store != VK_ATTACHMENT_STORE_OP_NONE;
    };
    if (aspects != aspect::stencil) add(attachment.loadOp, attachment.storeOp);
    if (aspects & aspect::stencil) add(attachment.stencilLoadOp, attachment.stencilStoreOp);
    if (stores) ops.store = {last, write};
    visits.front().scope |= ops.load;
    visits.back().scope |= ops.store;
    return ops;
}

// An image of this format that allows every usage.
inline Traits traits_of(VkFormat format) {
    return {0, static_cast<std::uint8_t>(aspects_of(format)), 1, 1, Traits::image};
}

}  // namespace sluice::detail
