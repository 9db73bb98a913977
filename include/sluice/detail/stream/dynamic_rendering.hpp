// Declaring a pass from its VkRenderingInfo.
#pragma once

#include <vulkan/vulkan_core.h>

#include "declare.hpp"
#include "rendering_reader.hpp"

namespace sluice::detail {

// Whether the pass has such a map, and neither a target nor a use in the step says which image that is.
inline bool lacks_map(Stream& stream, const VkRenderingInfo& info, int type, const Target& target, Access read) {
    if (target.image || MapAttachment::of(info, type).view == VK_NULL_HANDLE) return false;
    bool is_declared = false;
    stream.engine.ledger.for_each_declared([&](const Slot& slot, const Box& box) {
        slot.for_each(box, [&](const Cell& cell, RunKey, RunKey) {
            is_declared |= (stream.engine.rules.demand(cell.pending).scope.access & read) != 0;
        });
    });
    return !is_declared;
}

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
    if (lacks_map(stream, info, structure::shading_rate_attachment, targets.shading_rate, access::shading_rate) ||
        lacks_map(stream, info, structure::density_map_attachment, targets.density_map, access::density))
        return stream.context.fail({Result::invalid_argument,
                                    "its chain has a shading rate or density map. Name that image in RenderTargets."},
                                   {"declare a pass"});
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
    stream.held.declare_view_mask(info.viewMask);
    stream.modes.set(Modes::will_resume, resumes);
    stream.modes.set(Modes::will_suspend, (info.flags & VK_RENDERING_SUSPENDING_BIT) != 0);
    stream.front().step_open |= stream.held.declares_part_of_pass();
    return Result::ok;
}

}  // namespace sluice::detail
