// The uses that a VkRenderingInfo makes of its attachments.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <span>

#include "../../catalogue.hpp"
#include "../../rendering.hpp"
#include "../base/list.hpp"
#include "../vulkan/attachments.hpp"
#include "declare.hpp"

namespace sluice::detail {

class RenderingReader {
public:
    RenderingReader(const Registry& registry, const VkRenderingInfo& info, List<RenderingUse>& out)
        : registry_(registry), info_(info), out_(out) {}

    void read(const RenderTargets& targets) {
        out_.clear();
        for (std::uint32_t at = 0; at < info_.colorAttachmentCount; ++at)
            add(&info_.pColorAttachments[at], aspect::color, nth(targets.color, at), nth(targets.color_resolve, at));
        add(info_.pDepthAttachment, aspect::depth, targets.depth_stencil, targets.depth_stencil_resolve);
        add(info_.pStencilAttachment, aspect::stencil, targets.depth_stencil, targets.depth_stencil_resolve);
    }

private:
    static Target nth(std::span<const Target> targets, std::uint32_t at) {
        return at < targets.size() ? targets[at] : Target{};
    }

    bool covers(const Target& target) const {
        Description image;
        const VkRect2D& area = info_.renderArea;
        const std::uint32_t mip = target.mip % limits::mips;
        return registry_.read(Ids::raw(target.image), image) && !area.offset.x && !area.offset.y &&
               area.extent.width >= at_mip(image.extent.width, mip) &&
               area.extent.height >= at_mip(image.extent.height, mip);
    }

    void add(const VkRenderingAttachmentInfo* attachment, VkImageAspectFlags aspects, const Target& target,
             const Target& resolve_target) {
        if (!attachment || attachment->imageView == VK_NULL_HANDLE) return;
        const VkImageLayout layout = attachment->imageLayout;
        const bool is_drawn_to = aspects == aspect::color || !is_read_only(layout, aspects);
        const AttachmentOps ops = ops_of(aspects, attachment->loadOp, attachment->storeOp, is_drawn_to);
        const bool is_covered = covers(target);
        const auto want = [&](Scope scope) {
            const Usage usage{scope.stages, scope.access, layout};
            add(target, aspects, ops.drops_contents && is_covered ? usage.discard() : usage,
                ops.stores_nothing && is_covered);
        };

        const Usage draws = aspects == aspect::color ? usage::color_write
                            : is_drawn_to            ? usage::depth_write
                                                     : usage::depth_read;
        Scope work{draws.stages(), draws.access()};
        want(work |= ops.load);
        // A use of its own, so that the stages that only read don't count as writing.
        if (!work.contains(ops.store)) want(ops.store);
        // A barrier inside the pass can't make writes from before it visible.
        if (attachment->loadOp == VK_ATTACHMENT_LOAD_OP_LOAD && layout == layout::local_read)
            want({usage::local_read.stages(), usage::local_read.access()});

        if (attachment->resolveMode == VK_RESOLVE_MODE_NONE || attachment->resolveImageView == VK_NULL_HANDLE) return;
        if (aspects != aspect::color) want(resolve_source);
        const Usage resolve = usage::color_resolve.in_layout(attachment->resolveImageLayout);
        add(resolve_target, aspects, covers(resolve_target) ? resolve.discard() : resolve);
    }

    void add(const Target& target, VkImageAspectFlags aspects, Usage usage, bool unstored = false) {
        for_each_layer_run(info_.viewMask, info_.layerCount, [&](std::uint32_t first, std::uint32_t count) {
            out_.push_back(
                {Ids::raw(target.image), usage, {aspects, target.mip, 1, target.layer + first, count}, unstored});
        });
    }

    const Registry& registry_;
    const VkRenderingInfo& info_;
    List<RenderingUse>& out_;
};

// Also checks it against the pass's uses before it.
inline Result validate_attachment(Stream& stream, RenderingUse& use) {
    const Call call = use.call();
    if (const Result result = validate(stream, call, Demand::Kind::use, use.checked); result != Result::ok)
        return result;
    for (const RenderingUse* other = stream.rendering_uses.begin(); other != &use; ++other)
        if (other->id == use.id && other->checked.box.overlaps(use.checked.box) &&
            !stream.engine.rules.merged(other->checked.demand, use.checked.demand))
            return stream.context.fail(
                {Result::conflict, "the pass also attaches it in another layout. Use one layout for both."}, call);
    return Result::ok;
}

// Declares all of a pass's attachments, or none.
inline Result use_attachments(Stream& stream, const VkRenderingInfo& info, const RenderTargets& targets) {
    // A resumed pass goes on where it was suspended, and no barrier may stand in between.
    if (info.flags & VK_RENDERING_RESUMING_BIT) return Result::ok;

    List<RenderingUse>& uses = stream.rendering_uses;
    RenderingReader{stream.context.registry, info, uses}.read(targets);
    for (RenderingUse& each : uses)
        if (const Result result = validate_attachment(stream, each); result != Result::ok) return result;
    for (RenderingUse& each : uses) {
        Result result = prepare(stream, each.call(), Demand::Kind::use, each.checked);
        if (result == Result::ok) result = admit(stream, each.checked, each.call());
        if (result != Result::ok) return result;
    }
    for (const RenderingUse& each : uses) {
        declare(stream, each.checked);
        report(stream, each.checked, each.usage);
        if (each.unstored && stream.observer())
            stream.observer()->unstored(stream, each.id, each.checked.box, each.range.aspectMask);
    }
    return Result::ok;
}

}  // namespace sluice::detail
