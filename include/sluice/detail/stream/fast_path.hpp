// The usual uses: those whose usage has passed its checks before, on a resource whose state can refuse nothing, and
// reads that need nothing. Any other, and every wrong one, goes on to `use_in_full`.
//
// The cheapest paths end in a tail call if they call anything, so that they save no registers.
#pragma once

#include <vulkan/vulkan_core.h>

#include "declare.hpp"

namespace sluice::detail {

SLUICE_DETAIL_HOT Result accepted(Stream& stream) {
    stream.open_step();
    return Result::ok;
}

SLUICE_DETAIL_HOT bool is_usual(const Stream& stream, const Slot& slot, const DemandCache::Known* known) {
    return known && !known->rare && !slot.needs_full_check() && !stream.modes.fast_path_off();
}

// A read that needs nothing can't be refused, so it may skip the checks wherever it is. False if it isn't declared.
SLUICE_DETAIL_APART inline bool try_read(Stream& stream, Slot& slot, const Box& box, DemandCache::Known known) {
    Ledger& ledger = stream.engine.ledger;
    DeferredReads& deferred = stream.deferred;
    if (!stream.may_defer(slot)) return false;
    // A read of all of a resource in one state settles instead.
    const bool settles = !slot.runs && slot.lag == Slot::Lag::none && slot.shape.is_whole(box);
    if (Backlog* backlog = settles ? nullptr : deferred.find_quiet(slot, known.demand)) {
        deferred.add(slot, *backlog, Read::of(box, known.number));
        return true;
    }
    const bool has_checks = !is_usual(stream, slot, &known);
    if (deferred.suits_marks(slot, box)) {
        for (const Box& part : deferred.loud_parts(slot, box, known.demand))
            if (has_checks ? !!find_refusal(stream, {&slot, part, known.demand}, stream.allowed_barriers())
                           : slot.is_image() && ledger.obstacle(slot, part, known.demand))
                return false;
        deferred.mark_rest(slot, box, known.demand);
        return true;
    }
    if (!has_checks) return false;
    ledger.catch_up(slot, box);
    if (!deferred.is_quiet(slot, box, known.demand)) return false;
    ledger.declare(slot, box, known.demand);
    return true;
}

// False if the use needs all checks.
SLUICE_DETAIL_APART inline bool try_declare(Stream& stream, Slot& slot, const Box& box, DemandCache::Known known) {
    Ledger& ledger = stream.engine.ledger;
    if (stream.modes.forbid_short_cuts() || (!stream.used.has(slot) && !stream.used.add(slot))) return false;
    if (known.number && try_read(stream, slot, box, known)) return true;
    // Uses of a buffer always merge.
    if (!is_usual(stream, slot, &known) || (slot.is_image() && ledger.obstacle(slot, box, known.demand))) return false;
    ledger.declare(slot, box, known.demand);
    return true;
}

// Whole resources

SLUICE_DETAIL_APART inline Result declare_whole(Stream& stream, Slot& slot, const Usage& usage,
                                                const DemandCache::Known* known) {
    if (is_usual(stream, slot, known) && !stream.used.has(slot) && stream.used.add(slot) &&
        stream.engine.ledger.declare_first(slot, known->demand))
        return accepted(stream);
    return known && try_declare(stream, slot, slot.shape.whole(), *known)
               ? accepted(stream)
               : use_in_full(stream, slot.id, usage, nullptr);
}

SLUICE_DETAIL_HOT Result use_unsettled(Stream& stream, Slot& slot, const Usage& usage) {
    const DemandCache::Known* known = stream.demands.find(usage, slot.shape.traits);
    const bool is_declared =
        is_usual(stream, slot, known) && stream.used.has(slot) &&
        (stream.engine.ledger.declare_first(slot, known->demand) || slot.whole.pending == known->demand);
    return is_declared ? accepted(stream) : declare_whole(stream, slot, usage, known);
}

// The slot has settled reads, but this may not be one of them, or they may be from an earlier submission or recording.
SLUICE_DETAIL_APART inline Result use_perhaps_settled(Stream& stream, Slot& slot, const Usage& usage) {
    const UsageNumber number = stream.demands.numbers.guess(usage);
    if (!stream.demands.numbers.is(number, usage) || !(slot.settled & mask_of(number)) || slot.whole.pending)
        return use_unsettled(stream, slot, usage);
    if (stream.settled.are_trusted(slot) || stream.settled.can_renew(slot)) {
        stream.settled.repeat_whole(slot, number);
        return accepted(stream);
    }
    // A recording that starts with the only thing that the last one did to the resource needs no look-up and no flush.
    return !stream.modes.fast_path_off() && stream.used.add_as_before(slot, stream.engine.rules)
               ? accepted(stream)
               : use_unsettled(stream, slot, usage);
}

// What `Front::repeat` has left.
inline Result use_slot(Stream* stream, SlotHead& head, const Usage& usage) {
    Slot& slot = static_cast<Slot&>(head);
    if (slot.settled & Slot::listed) {
        const UsageNumber number = stream->demands.numbers.guess(usage);
        return stream->demands.numbers.is(number, usage) && stream->settled.repeat(slot, {0, 0, number})
                   ? accepted(*stream)
                   : use_perhaps_settled(*stream, slot, usage);
    }
    return slot.settled && !stream->settled.are_trusted(slot) ? use_perhaps_settled(*stream, slot, usage)
                                                              : use_unsettled(*stream, slot, usage);
}

SLUICE_DETAIL_APART inline Result use_whole(Stream& stream, ResourceId id, const Usage& usage) {
    SlotHead* slot = stream.front().find(id);
    if (!slot) return use_in_full(stream, id, usage, nullptr);
    return stream.front().repeat(*slot, usage) ? Result::ok : use_slot(&stream, *slot, usage);
}

// Parts

SLUICE_DETAIL_HOT bool to_plain_box(const Shape& shape, ByteRange bytes, Box& box) { return to_box(shape, bytes, box); }

SLUICE_DETAIL_HOT bool to_plain_box(const Shape& shape, const VkImageSubresourceRange* range, Box& box) {
    return range->aspectMask == shape.traits.aspects && !shape.traits.has(Traits::slices) && to_box(shape, *range, box);
}

SLUICE_DETAIL_HOT Result use_in_full(Stream& stream, ResourceId id, const Usage& usage, ByteRange bytes) {
    return use_in_full(stream, id, usage, nullptr, bytes);
}

// `Range` is bytes, or a pointer to subresources.
template <class Range>
SLUICE_DETAIL_APART Result declare_part(Stream& stream, Slot& slot, const Usage& usage, Range range) {
    Box box;
    if (!to_plain_box(slot.shape, range, box)) return use_in_full(stream, slot.id, usage, range);
    if (slot.shape.is_whole(box)) return use_whole(stream, slot.id, usage);
    const DemandCache::Known* known = stream.demands.find(usage, slot.shape.traits);
    if (!known) return use_in_full(stream, slot.id, usage, range);

    if (known->number && stream.settled.are_trusted(slot)) {
        stream.engine.ledger.repeats.reserve(stream.engine.ledger.repeats.size() + 1);
        if (stream.settled.repeat(slot, Read::of(box, known->number))) return accepted(stream);
    }
    return try_declare(stream, slot, box, *known) ? accepted(stream) : use_in_full(stream, slot.id, usage, range);
}

// Only a resource that the recording has used has runs.
template <class Range>
SLUICE_DETAIL_APART Result use_run(Stream& stream, Slot& slot, const Usage& usage, Range range) {
    const DemandCache::Known* known = stream.demands.find(usage, slot.shape.traits);
    Box box;
    RunKey begin = 0, end = 0;
    return is_usual(stream, slot, known) && to_plain_box(slot.shape, range, box) &&
                   slot.keys().as_interval(box, begin, end) &&
                   stream.engine.ledger.declare_within_run(slot, begin, end, known->demand)
               ? accepted(stream)
               : declare_part(stream, slot, usage, range);
}

template <class Range>
SLUICE_DETAIL_APART Result add_read(Stream& stream, Slot& slot, UsageNumber number, Range range) {
    Box box;
    to_plain_box(slot.shape, range, box);
    stream.deferred.add_new(slot, stream.engine.ledger.backlogs.of(slot), Read::of(box, number));
    return accepted(stream);
}

template <class Range>
SLUICE_DETAIL_HOT Result use_part(Stream& stream, Slot& slot, const Usage& usage, Range range) {
    if (slot.lag != Slot::Lag::reads && slot.runs) return use_run(stream, slot, usage, range);
    const UsageNumber number = stream.demands.numbers.guess(usage);
    if (Box box; stream.demands.numbers.is(number, usage) && to_plain_box(slot.shape, range, box)) {
        const Read read = Read::of(box, number);
        if (stream.settled.repeat(slot, read)) return accepted(stream);
        Backlog* backlog = stream.deferred.where_quiet(slot, mask_of(number));
        if (backlog && !stream.modes.forbid_short_cuts())
            return stream.deferred.repeat(slot, *backlog, read) ? accepted(stream)
                                                                : add_read(stream, slot, number, range);
    }
    return declare_part(stream, slot, usage, range);
}

}  // namespace sluice::detail
