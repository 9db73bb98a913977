// What load ops, store ops and view masks do to an attachment, in dynamic rendering and render pass objects alike.
#pragma once

#include <vulkan/vulkan_core.h>

#include <bit>
#include <cstdint>

#include "chain.hpp"
#include "layouts.hpp"

namespace sluice::detail {

// The load and store ops of one aspect, or of several together.
struct AttachmentOps {
    Scope load = {}, store = {};
    bool drops_contents = false;
    bool stores_nothing = false;

    friend constexpr AttachmentOps operator|(AttachmentOps a, const AttachmentOps& b) {
        return {a.load |= b.load, a.store |= b.store, a.drops_contents && b.drops_contents,
                a.stores_nothing && b.stores_nothing};
    }
};

// `is_drawn_to` says whether the pass's own work writes the attachment.
constexpr AttachmentOps ops_of(VkImageAspectFlags aspects, VkAttachmentLoadOp load, VkAttachmentStoreOp store,
                               bool is_drawn_to) {
    const bool color = !(aspects & aspect::depth_stencil);
    const Access read = color ? access::color_read : access::depth_read;
    const Access write = color ? access::color_write : access::depth_write;
    const Stages first = color ? stage::color : stage::early_tests, last = color ? stage::color : stage::late_tests;

    AttachmentOps ops;
    ops.drops_contents = load == VK_ATTACHMENT_LOAD_OP_CLEAR || load == VK_ATTACHMENT_LOAD_OP_DONT_CARE;
    ops.stores_nothing = store == VK_ATTACHMENT_STORE_OP_DONT_CARE;
    if (ops.drops_contents) ops.load = {first, write};
    if (load == VK_ATTACHMENT_LOAD_OP_LOAD) ops.load = {first, read};
    // Every store op but NONE writes, even in a read-only layout. After a write, NONE acts as DONT_CARE.
    if (store != VK_ATTACHMENT_STORE_OP_NONE || is_drawn_to || ops.drops_contents) ops.store = {last, write};
    return ops;
}

// The source of a resolve is read in the colour stage, even if it is depth.
inline constexpr Scope resolve_source{stage::color, access::color_read};

// What a pass's or a subpass's chain adds to the accesses of each of its attachments.
inline Scope chained_attachment_accesses(const void* chain) {
    Scope scope;
    // The attachment is read into more samples, and resolved from them.
    if (chained_value<VkBool32>(chain, structure::multisampled_render_to_single_sampled, VK_FALSE))
        scope |= {stage::color, access::color_read | access::color_write};
    constexpr VkFlags tile_shading_enabled = 1;
    if (chained_value<VkFlags>(chain, structure::tile_shading, 0) & tile_shading_enabled)
        scope |= {stage::fragment | stage::compute, access::tile_read | access::tile_write};
    return scope;
}

// Calls `visit(first, count)` for each run of layers that a pass renders to.
template <class Visit>
void for_each_layer_run(std::uint32_t view_mask, std::uint32_t layers, Visit visit) {
    if (!view_mask) return visit(0U, layers);
    // Adding its lowest bit to a mask clears the lowest run of views.
    for (std::uint64_t views = view_mask; views; views &= views + lowest_bit(views)) {
        const int first = std::countr_zero(views);
        visit(static_cast<std::uint32_t>(first), static_cast<std::uint32_t>(std::countr_one(views >> first)));
    }
}

// Those of a barrier inside a pass (VUID-vkCmdPipelineBarrier2-dependencyFlags-07891 and -None-07893).
constexpr VkDependencyFlags flags_inside_pass(std::uint32_t view_mask) {
    const VkDependencyFlags by_region = VK_DEPENDENCY_BY_REGION_BIT;
    return std::popcount(view_mask) > 1 ? by_region | VK_DEPENDENCY_VIEW_LOCAL_BIT : by_region;
}

}  // namespace sluice::detail
