// The uses that a VkRenderingInfo makes of its attachments.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <cstddef>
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
        const std::size_t depth = out_.size();
        add(info_.pDepthAttachment, aspect::depth, targets.depth_stencil, targets.depth_stencil_resolve);
        const std::size_t stencil = out_.size();
        add(info_.pStencilAttachment, aspect::stencil, targets.depth_stencil, targets.depth_stencil_resolve);
        join_aspects(depth, stencil);
    }

private:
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
        const bool resolves =
            attachment->resolveMode != VK_RESOLVE_MODE_NONE && attachment->resolveImageView != VK_NULL_HANDLE;
        const Usage resolve = usage::color_resolve.in_layout(attachment->resolveImageLayout);
        if (info_.flags & VK_RENDERING_RESUMING_BIT) {
            // It goes on as its first part began, in one use for each range.
            (work |= ops.load) |= ops.store;
            if (resolves && aspects != aspect::color) work |= resolve_source;
            add(target, aspects, {work.stages, work.access, layout});
            if (resolves) add(resolve_target, aspects, resolve);
            return;
        }
        want(work |= ops.load);
        // A use of its own, so that the stages that only read don't count as writing.
        if (!work.contains(ops.store)) want(ops.store);
        // A barrier inside the pass can't make writes from before it visible.
        if (attachment->loadOp == VK_ATTACHMENT_LOAD_OP_LOAD && layout == layout::local_read)
            want({usage::local_read.stages(), usage::local_read.access()});

        if (!resolves) return;
        if (aspects != aspect::color) want(resolve_source);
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

// Reads the pass's uses into `rendering_uses`, and finds their slots.
inline Result prepare_attachments(Stream& stream, const VkRenderingInfo& info, const RenderTargets& targets) {
    RenderingReader{stream.context.registry, info, stream.rendering_uses}.read(targets);
    for (RenderingUse& each : stream.rendering_uses)
        if (const Result result = validate_attachment(stream, each); result != Result::ok) return result;
    stream.start_recording();
    for (RenderingUse& each : stream.rendering_uses)
        if (const Result result = prepare(stream, each.call(), Demand::Kind::use, each.checked); result != Result::ok)
            return result;
    return Result::ok;
}

inline Result declare_attachments(Stream& stream) {
    for (const RenderingUse& each : stream.rendering_uses)
        if (const Result result = admit(stream, each.checked, each.call()); result != Result::ok) return result;
    for (const RenderingUse& each : stream.rendering_uses) {
        declare(stream, each.checked);
        report(stream, each.checked, each.usage);
        if (each.unstored && stream.observer())
            stream.observer()->unstored(stream, each.id, each.checked.box, each.range.aspectMask);
    }
    return Result::ok;
}

inline DemandId as_resumed(RuleCache& rules, DemandId id) {
    Demand demand = rules.demand(id);
    demand.kind = Demand::Kind::resume;
    demand.origin = {};
    if (demand.other_aspect) demand.other_aspect = as_resumed(rules, demand.other_aspect);
    return rules.intern(demand);
}

// The earlier parts are in another command buffer, so what they write is taken to be under way. What they only read is
// an ordinary use, which like the step's others must need no barrier.
inline Result resume_unseen_pass(Stream& stream) {
    Engine& engine = stream.engine;
    const auto writes = [&](const RenderingUse& each) { return (each.usage.access() & writing_access) != 0; };
    ResourceId refused_id{};
    engine.ledger.for_each_declared([&](Slot& slot, const Box& box) {
        slot.for_each(box, [&](const Cell& cell, RunKey, RunKey) {
            if (cell.pending && engine.preview(slot, cell, cell.pending).barrier) refused_id = slot.id;
        });
    });
    if (refused_id)
        return stream.context.fail(refusal::barrier_in_suspension, {"resume a pass that uses", &refused_id});
    for (RenderingUse& each : stream.rendering_uses) {
        if (writes(each)) each.checked.demand = as_resumed(engine.rules, each.checked.demand);
        if (const Refusal refusal = find_refusal(stream, each.checked, Allowed::none))
            return stream.context.fail(refusal, each.call());
    }

    stream.resume_unseen_pass();
    stream.held.suspend();
    for (const RenderingUse& each : stream.rendering_uses)
        if (writes(each)) apply_now(stream, each.checked);
    for (const RenderingUse& each : stream.rendering_uses) {
        const CheckedUse& use = each.checked;
        if (!writes(each)) {
            declare(stream, use);
            continue;
        }
        stream.held.attach(*use.slot, use.box);
        if (const CheckedUse other = other_aspect_of(stream, use); other.demand)
            stream.held.attach(*use.slot, other.box);
    }
    return Result::ok;
}

// Declares all of a pass's attachments, or none.
inline Result use_attachments(Stream& stream, const VkRenderingInfo& info, const RenderTargets& targets) {
    const bool resumes = (info.flags & VK_RENDERING_RESUMING_BIT) != 0;
    const bool is_inside = stream.modes.has(Modes::in_pass), is_suspended = stream.is_suspended();
    if (is_suspended && !resumes) return stream.context.fail(refusal::suspended, {"begin another pass"});

    // A pass that this stream has begun has its attachments already.
    if (!resumes || !(is_inside || is_suspended)) {
        Result result = prepare_attachments(stream, info, targets);
        if (result == Result::ok) result = resumes ? resume_unseen_pass(stream) : declare_attachments(stream);
        if (result != Result::ok) return result;
    }
    if (is_inside) return Result::ok;
    stream.modes.set(Modes::will_resume, resumes);
    stream.modes.set(Modes::will_suspend, (info.flags & VK_RENDERING_SUSPENDING_BIT) != 0);
    stream.step_open |= stream.held.declares_part_of_pass();
    return Result::ok;
}

}  // namespace sluice::detail
