// The uses that a VkRenderingInfo makes of its attachments.
#pragma once

#include <vulkan/vulkan_core.h>

#include <bit>
#include <cstdint>
#include <span>

#include "../catalogue.hpp"
#include "../rendering.hpp"
#include "list.hpp"
#include "stream.hpp"

namespace sluice::detail {

constexpr bool is_read_only(VkImageLayout layout, VkImageAspectFlags aspects) {
    switch (layout) {
    case VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL:
    case VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_OPTIMAL:
    case VK_IMAGE_LAYOUT_STENCIL_READ_ONLY_OPTIMAL:
    case VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL: return true;
    case VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL: return aspects == aspect::depth;
    case VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL: return aspects == aspect::stencil;
    default: return false;
    }
}

constexpr bool drops_contents(VkAttachmentLoadOp op) {
    return op == VK_ATTACHMENT_LOAD_OP_CLEAR || op == VK_ATTACHMENT_LOAD_OP_DONT_CARE;
}

// Declares all of a pass's attachments, or none.
class Attachments {
public:
    Result use(Stream& stream, const VkRenderingInfo& info, const RenderTargets& targets) {
        // A resumed pass goes on where it was suspended, and no barrier may stand in between.
        if (info.flags & VK_RENDERING_RESUMING_BIT) return Result::ok;

        wanted_.clear();
        const Pass pass{stream.context.registry, info};
        for (std::uint32_t at = 0; at < info.colorAttachmentCount; ++at)
            add(pass, &info.pColorAttachments[at], aspect::color, nth(targets.color, at),
                nth(targets.color_resolve, at));
        add(pass, info.pDepthAttachment, aspect::depth, targets.depth_stencil, targets.depth_stencil_resolve);
        add(pass, info.pStencilAttachment, aspect::stencil, targets.depth_stencil, targets.depth_stencil_resolve);

        for (Wanted& each : wanted_)
            if (const Result result = vet(stream, each); result != Result::ok) return result;
        for (Wanted& each : wanted_) {
            Result result = stream.prepare(each.call(), Demand::Kind::use, each.use);
            if (result == Result::ok) result = stream.admit(each.use, each.call());
            if (result != Result::ok) return result;
        }
        for (const Wanted& each : wanted_) {
            stream.declare(each.use);
            stream.report(each.use, each.usage);
            if (each.unstored && stream.context.observer)
                stream.context.observer->unstored(stream, each.id, each.use.box, each.range.aspectMask);
        }
        return Result::ok;
    }

private:
    struct Pass {
        const Registry& registry;
        const VkRenderingInfo& info;
    };

    struct Wanted {
        RawId id = 0;
        Usage usage{0, 0};
        VkImageSubresourceRange range{};
        bool unstored = false;
        Use use = {};

        Call call() const { return {"attach", &id, &usage, {&range}}; }
    };

    static Target nth(std::span<const Target> targets, std::uint32_t at) {
        return at < targets.size() ? targets[at] : Target{};
    }

    static bool covers(const Pass& pass, const Target& target) {
        Description image;
        const VkRect2D& area = pass.info.renderArea;
        const std::uint32_t mip = target.mip % limits::mips;
        return pass.registry.read(Ids::raw(target.image), image) && !area.offset.x && !area.offset.y &&
               area.extent.width >= at_mip(image.extent.width, mip) &&
               area.extent.height >= at_mip(image.extent.height, mip);
    }

    void add(const Pass& pass, const VkRenderingAttachmentInfo* attachment, VkImageAspectFlags aspects,
             const Target& target, const Target& resolve_target) {
        if (!attachment || attachment->imageView == VK_NULL_HANDLE) return;
        const VkImageLayout layout = attachment->imageLayout;
        const bool loads = attachment->loadOp == VK_ATTACHMENT_LOAD_OP_LOAD;
        const bool discards = drops_contents(attachment->loadOp) && covers(pass, target);
        const bool unstored = attachment->storeOp == VK_ATTACHMENT_STORE_OP_DONT_CARE && covers(pass, target);
        const auto want = [&](Usage usage) {
            add(pass, target, aspects, discards ? usage.in_layout(layout).discard() : usage.in_layout(layout),
                unstored);
        };

        if (aspects == aspect::color) {
            want(loads ? usage::color_read_write : usage::color_write);
        } else if (!is_read_only(layout, aspects) || drops_contents(attachment->loadOp)) {
            want(usage::depth_write);
        } else {
            want(usage::depth_read);
            // Every store op but NONE writes, even in a read-only layout.
            if (attachment->storeOp != VK_ATTACHMENT_STORE_OP_NONE) want({stage::late_tests, access::depth_write});
        }
        // A barrier inside the pass can't make writes from before it visible.
        if (loads && layout == layout::local_read) want(usage::local_read);

        if (attachment->resolveMode == VK_RESOLVE_MODE_NONE || attachment->resolveImageView == VK_NULL_HANDLE) return;
        if (aspects != aspect::color) want({stage::color, access::color_read});
        const Usage resolve = usage::color_resolve.in_layout(attachment->resolveImageLayout);
        add(pass, resolve_target, aspects, covers(pass, resolve_target) ? resolve.discard() : resolve);
    }

    void add(const Pass& pass, const Target& target, VkImageAspectFlags aspects, Usage usage, bool unstored = false) {
        const auto want = [&](std::uint32_t layer, std::uint32_t layers) {
            wanted_.push_back(
                {Ids::raw(target.image), usage, {aspects, target.mip, 1, target.layer + layer, layers}, unstored});
        };
        if (!pass.info.viewMask) return want(0, pass.info.layerCount);
        for (std::uint32_t views = pass.info.viewMask; views; views &= views - 1)
            want(static_cast<std::uint32_t>(std::countr_zero(views)), 1);
    }

    Result vet(Stream& stream, Wanted& wanted) const {
        const Call call = wanted.call();
        Use& use = wanted.use;
        if (const Result result = stream.vet(call, Demand::Kind::use, use); result != Result::ok) return result;
        for (const Wanted* other = wanted_.begin(); other != &wanted; ++other)
            if (other->id == wanted.id && other->use.box.overlaps(use.box) &&
                !stream.engine.machine.merged(other->use.demand, use.demand))
                return stream.context.fail(
                    {Result::conflict, "the pass also attaches it in another layout. Use one layout for both."}, call);
        return Result::ok;
    }

    List<Wanted> wanted_;
};

}  // namespace sluice::detail
