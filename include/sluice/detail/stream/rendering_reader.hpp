// The uses that a VkRenderingInfo makes of its attachments.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>

#include "../../catalogue.hpp"
#include "../../rendering.hpp"
#include "../base/list.hpp"
#include "../vulkan/attachments.hpp"
#include "stream.hpp"

namespace sluice::detail {

// An attachment of shading rates or densities.
struct MapAttachment {
    VkBaseInStructure base;
    VkImageView view;
    VkImageLayout layout;

    // Its view is null if the pass has none.
    static MapAttachment of(const VkRenderingInfo& info, int type) {
        MapAttachment map{};
        find_in_chain(info.pNext, type, map);
        return map;
    }
};

// Calls `visit(first, count)` for the layers of a map. One layer may serve all
// (VUID-VkFramebufferCreateInfo-flags-04537).
template <class Visit>
void for_each_run_of_map(const Registry& registry, const Target& target, std::uint32_t view_mask, std::uint32_t layers,
                         Visit visit) {
    Description image;
    const std::uint64_t needed = view_mask ? static_cast<std::uint64_t>(std::bit_width(view_mask)) : layers;
    if (registry.read(Ids::raw(target.image), image) && target.layer + needed > image.shape.length)
        return visit(0U, 1U);
    for_each_layer_run(view_mask, layers, visit);
}

class RenderingReader {
public:
    RenderingReader(const Registry& registry, const VkRenderingInfo& info, List<RenderingUse>& out)
        : registry_(registry), info_(info), out_(out) {}

    void read(const RenderTargets& targets) {
        out_.clear();
        for (std::uint32_t at = 0; at < info_.colorAttachmentCount; ++at)
            add(&info_.pColorAttachments[at], aspect::color, nth(targets.color, at), nth(targets.color_resolve, at));
        const std::size_t depth = out_.size();
        add(info_.pDepthAttachment, aspect::depth, targets.depth_stencil, targets.depth_stencil_resolve);
        const std::size_t stencil = out_.size();
        add(info_.pStencilAttachment, aspect::stencil, targets.depth_stencil, targets.depth_stencil_resolve);
        join_aspects(depth, stencil);
        add_map(structure::shading_rate_attachment, usage::shading_rate, targets.shading_rate);
        add_map(structure::density_map_attachment, usage::density_map, targets.density_map);
    }

private:
    // Values of VkResolveModeFlagBits that older headers lack.
    static constexpr int external_format_downsample = 0x10, custom_resolve = 0x20;

    static Target nth(std::span<const Target> targets, std::uint32_t at) {
        return at < targets.size() ? targets[at] : Target{};
    }

    // Depth and stencil that are used alike are one use, which can then discard what they share.
    void join_aspects(std::size_t depth, std::size_t stencil) {
        const auto alike = [](const RenderingUse& a, const RenderingUse& b) {
            return a.id == b.id && a.usage == b.usage && a.unstored == b.unstored;
        };
        if (!std::equal(out_.begin() + depth, out_.begin() + stencil, out_.begin() + stencil, out_.end(), alike))
            return;
        out_.resize(stencil);
        for (std::size_t at = depth; at < stencil; ++at) out_[at].range.aspectMask = aspect::depth_stencil;
    }

    Traits traits_of(const Target& target) const {
        Description image;
        registry_.read(Ids::raw(target.image), image);
        return image.shape.traits;
    }

    // Whether the pass renders to every texel of the subresources that sluice takes it to use.
    bool covers(const Target& target) const {
        Description image;
        if (!registry_.read(Ids::raw(target.image), image) ||
            ((image.shape.traits.aspects & aspect::planes) && !target.plane))
            return false;
        // Each device or view then has its own area, and a device may have none.
        VkBaseInStructure group{};
        if (find_in_chain(info_.pNext, VK_STRUCTURE_TYPE_DEVICE_GROUP_RENDER_PASS_BEGIN_INFO, group) ||
            chained_value<std::uint32_t>(info_.pNext, structure::per_view_render_areas, 0))
            return false;
        const VkRect2D& area = info_.renderArea;
        const std::uint32_t mip = target.mip % limits::mips;
        return !area.offset.x && !area.offset.y && area.extent.width >= at_mip(image.extent.width, mip) &&
               area.extent.height >= at_mip(image.extent.height, mip);
    }

    void add(const VkRenderingAttachmentInfo* attachment, VkImageAspectFlags aspects, const Target& target,
             const Target& resolve_target) {
        if (!attachment) return;
        const int mode = attachment->resolveImageView != VK_NULL_HANDLE ? static_cast<int>(attachment->resolveMode) : 0;
        if (attachment->imageView == VK_NULL_HANDLE) {
            // Draws then go straight to the resolve target.
            if (mode == external_format_downsample)
                add_drawn(*attachment, attachment->resolveImageLayout, aspects, resolve_target, {});
            return;
        }
        const bool is_read_by_resolve = mode && mode != custom_resolve && aspects != aspect::color;
        add_drawn(*attachment, attachment->imageLayout, aspects, target, is_read_by_resolve ? resolve_source : Scope{});
        if (!mode) return;

        // A custom resolve is draws, with a store op.
        const Usage write = mode != custom_resolve     ? usage::color_resolve
                            : aspects == aspect::color ? usage::color_read_write
                                                       : usage::depth_write;
        const Usage resolve = write.in_layout(attachment->resolveImageLayout);
        add(resolve_target, aspects, covers(resolve_target) && !resumes() ? resolve.discard() : resolve);
    }

    void add_drawn(const VkRenderingAttachmentInfo& attachment, VkImageLayout layout, VkImageAspectFlags aspects,
                   const Target& target, Scope more) {
        const bool is_drawn_to = aspects == aspect::color || !is_read_only(layout, aspects);
        const AttachmentOps ops = ops_of(aspects, attachment.loadOp, attachment.storeOp, is_drawn_to);
        const Usage draws = aspects == aspect::color ? usage::color_write
                            : is_drawn_to            ? usage::depth_write
                                                     : usage::depth_read;
        Scope work{draws.stages(), draws.access()};
        work |= ops.load;
        if (is_drawn_to) more |= chained_attachment_accesses(info_.pNext);
        if (resumes()) {
            // It goes on as its first part began, in one use for each range.
            (work |= ops.store) |= more;
            return add(target, aspects, {work.stages, work.access, layout});
        }

        const bool is_covered = covers(target);
        const auto want = [&](Scope scope) {
            const Usage usage{scope.stages, scope.access, layout};
            add(target, aspects, ops.drops_contents && is_covered ? usage.discard() : usage,
                ops.stores_nothing && is_covered);
        };
        want(work);
        // Uses of their own, so that the stages that only read don't count as writing.
        if (!work.contains(ops.store)) want(ops.store);
        if (more.stages) want(more);
        // A barrier inside the pass can't make writes from before it visible.
        if (attachment.loadOp == VK_ATTACHMENT_LOAD_OP_LOAD && layout == layout::local_read) {
            const VkFlags flags = traits_of(target).usage;
            want({stage::fragment, !flags || (flags & allowed::input) ? access::input : access::storage_read});
        }
    }

    void add_map(int type, const Usage& usage, const Target& target) {
        const MapAttachment map = MapAttachment::of(info_, type);
        if (map.view == VK_NULL_HANDLE || !target.image) return;
        for_each_run_of_map(registry_, target, info_.viewMask, info_.layerCount,
                            [&](std::uint32_t first, std::uint32_t count) {
                                out_.push_back({Ids::raw(target.image),
                                                usage.in_layout(map.layout),
                                                {aspect::color, target.mip, 1, target.layer + first, count}});
                            });
    }

    void add(const Target& target, VkImageAspectFlags aspects, Usage usage, bool unstored = false) {
        if (target.plane) aspects = target.plane;
        for_each_layer_run(info_.viewMask, info_.layerCount, [&](std::uint32_t first, std::uint32_t count) {
            out_.push_back(
                {Ids::raw(target.image), usage, {aspects, target.mip, 1, target.layer + first, count}, unstored});
        });
    }

    bool resumes() const { return (info_.flags & VK_RENDERING_RESUMING_BIT) != 0; }

    const Registry& registry_;
    const VkRenderingInfo& info_;
    List<RenderingUse>& out_;
};

}  // namespace sluice::detail
