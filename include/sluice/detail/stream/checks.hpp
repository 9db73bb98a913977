// Everything that a call can get wrong is found before anything changes. A use goes through `prepare`, `admit` and
// `declare`, and a call with several uses takes all of them through each in turn.
//
// Each function that returns a Result has sent the message if it isn't `ok`.
#pragma once

#include "selection.hpp"
#include "stream.hpp"

namespace sluice::detail {

// The checks that depend on no state, and leave a committed recording alone. It finds the box and the demand.
inline Result validate(Stream& stream, const Call& call, Demand::Kind kind, CheckedUse& use) {
    const Context& context = stream.context;
    Description resource;
    if (!context.registry.read(*call.id, resource)) return context.fail(refusal::unknown_id, call);
    Selection selection;
    if (const Refusal refusal = select(resource, call.part, selection)) return context.fail(refusal, call);
    use.box = selection.box;

    Usage usage = *call.usage;
    if (selection.covers_more && usage.discards()) {
        const Usage keeping{usage.stages(), usage.access(), usage.layout()};
        usage = usage.is_unordered() ? keeping.unordered() : keeping;
    }
    const Refusal refusal =
        stream.demands.demand_of({usage, resource.shape.traits, selection.aspects, 0, kind, call.attaches}, use.demand);
    if (refusal) return context.fail(refusal, call);
    if (stream.is_local() && stream.engine.rules.demand(use.demand).on_host() &&
        context.queues.may_change_owner(!resource.shape.traits.has(Traits::concurrent))) {
        Demand demand = stream.engine.rules.demand(use.demand);
        demand.follows_acquire = true;
        use.demand = stream.engine.rules.intern(demand);
    }
    return Result::ok;
}

// An image must leave ZERO_INITIALIZED whole (VUID-VkImageMemoryBarrier2-oldLayout-10768), so until then any use is one
// of all of it.
inline Refusal widen_if_zeroed(Engine& engine, CheckedUse& use) {
    const Shape& shape = use.slot->shape;
    if (!engine.is_zeroed(*use.slot) || shape.is_whole(use.box)) return {};
    const Demand demand = engine.rules.demand(use.demand);
    if (demand.kind == Demand::Kind::assume) return {};
    use = {use.slot, shape.whole(), engine.rules.intern(for_whole_image(demand))};
    return shape.traits.aspects & ~facts_of(demand.layout).aspects ? refusal::leaves_zero_in_parts : Refusal{};
}

// Validates, and finds the slot.
inline Result prepare(Stream& stream, const Call& call, Demand::Kind kind, CheckedUse& use) {
    if (const Result result = validate(stream, call, kind, use); result != Result::ok) return result;
    if (use.box.begin == use.box.end) return Result::ok;
    stream.start_recording();
    use.slot = stream.slot_of(*call.id);
    const Refusal refusal = use.slot ? widen_if_zeroed(stream.engine, use) : refusal::unknown_id;
    return refusal ? stream.context.fail(refusal, call) : Result::ok;
}

// Brings a slot's cells up to date, so it comes before any look at them. False if a split barrier holds the resource
// in a way that they can't show.
inline bool update_cells(Stream& stream, Slot& slot) {
    if (stream.held.holds_settled(slot)) return false;
    if (slot.in_set()) stream.engine.set_members->accessing(slot);
    return true;
}

// What a use does to the one of depth and stencil that it doesn't name. Usually it has no demand.
inline CheckedUse other_aspect_of(const Stream& stream, const CheckedUse& use) {
    CheckedUse other{use.slot, use.box, stream.engine.rules.demand(use.demand).other_aspect};
    other.box.planes ^= use.slot->shape.traits.all_planes();
    return other;
}

// Whether the step acquires a release that the box is part of, or else abandons one.
inline bool step_ends_release(Stream& stream, const CheckedUse& use, bool by_acquire) {
    Engine& engine = stream.engine;
    bool found = false;
    engine.ownership.for_each_early(*use.slot, use.box, [&](const Ownership::Early& release) {
        found |= !engine.ledger.all_of(*use.slot, release.region.box, [&](const Cell& cell) {
            return !cell.pending || engine.preview(*use.slot, cell, cell.pending).abandons == by_acquire;
        });
    });
    return found;
}

// What the rule would say at the flush.
inline Refusal preview_refusal(Stream& stream, const CheckedUse& use, Allowed allowed) {
    Engine& engine = stream.engine;
    Refusal found;
    bool acquires = false, abandons = false;
    engine.ledger.all_of(*use.slot, use.box, [&](const Cell& cell) {
        const DemandId merged = engine.rules.merged(cell.pending, use.demand);
        if (!merged) return !(found = reason_for(Result::conflict));
        const Outcome outcome = engine.preview(*use.slot, cell, merged);
        if (outcome.refusal != Result::ok)
            found = reason_for(outcome.refusal);
        else if (outcome.barrier && allowed == Allowed::none)
            found = refusal::barrier_in_suspension;
        else if (outcome.barrier && allowed == Allowed::local_read &&
                 !stream.held.is_local_read(cell.state, outcome.barrier))
            found = reason_for(Result::inside_rendering);
        acquires |= engine.rules.barrier(outcome.barrier).kind == Barrier::Kind::acquire;
        abandons |= outcome.abandons;
        return !found;
    });
    if (!found && (acquires || abandons) && step_ends_release(stream, use, abandons))
        return refusal::mixes_acquire_and_abandon;
    return found;
}

// The checks against the range's state and the rest of the step, without a message.
inline Refusal find_refusal(Stream& stream, const CheckedUse& use, Allowed allowed) {
    if (!update_cells(stream, *use.slot)) return reason_for(Result::in_flight);
    if (const Refusal refusal = preview_refusal(stream, use, allowed)) return refusal;
    const CheckedUse other = other_aspect_of(stream, use);
    return other.demand ? preview_refusal(stream, other, allowed) : Refusal{};
}

SLUICE_DETAIL_COLD inline Result fail_conflict(const Stream& stream, DemandId obstacle, DemandId demand,
                                               const Call& call) {
    const Demand& earlier = stream.engine.rules.demand(obstacle);
    if (earlier.kind != stream.engine.rules.demand(demand).kind || earlier.kind == Demand::Kind::release)
        return stream.context.fail(reason_for(Result::conflict), call);
    return stream.context.fail(
        {Result::conflict, ", and it can have one layout. Flush between them, or agree on one with in_layout()."}, call,
        "the step already uses it in " + layout_text(earlier.layout));
}

// The same with a message, and skipping what can't fail.
inline Result admit(Stream& stream, const CheckedUse& use, const Call& call) {
    if (!use.slot) return Result::ok;
    Engine& engine = stream.engine;
    Slot& slot = *use.slot;
    if (!update_cells(stream, slot)) return stream.context.fail(reason_for(Result::in_flight), call);
    if (const DemandId obstacle = engine.ledger.obstacle(slot, use.box, use.demand))
        return fail_conflict(stream, obstacle, use.demand, call);

    if (engine.timelines && engine.rules.demand(use.demand).on_host()) slot.require_full_check();
    if (!slot.needs_full_check() && !stream.modes.fast_path_off()) return Result::ok;
    const Refusal refusal = find_refusal(stream, use, stream.allowed_barriers());
    return refusal ? stream.context.fail(refusal, call) : Result::ok;
}

// For operations that take effect at once. Other resources may be in the open step.
inline Result admit_outside_step(Stream& stream, const CheckedUse& use, const Call& call) {
    const Context& context = stream.context;
    if (const Refusal refusal = stream.open_pass()) return context.fail(refusal, call);
    if (!update_cells(stream, *use.slot)) return context.fail(reason_for(Result::in_flight), call);
    return stream.engine.ledger.in_step(*use.slot) ? context.fail(refusal::open_step, call) : admit(stream, use, call);
}

}  // namespace sluice::detail
