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
    return SLUICE_DETAIL_USUALLY(known && !known->rare && !slot.needs_full_check() && !stream.modes.fast_path_off());
}

// A read that needs nothing can't be refused, so it may skip the checks wherever it is. False if it isn't declared.
SLUICE_DETAIL_HOT bool try_read(Stream& stream, Slot& slot, const Box& box, DemandCache::Known known) {
    Ledger& ledger = stream.engine.ledger;
    DeferredReads& deferred = stream.deferred;
    if (!stream.may_defer(slot)) return false;
    ledger.place_waiting_bytes();
    // A read of all of a resource in one state settles instead.
    const bool settles = !slot.runs && slot.lag == Slot::Lag::none && slot.shape.is_whole(box);
    const bool suits_marks = deferred.suits_marks(slot, box);
    if (Backlog* backlog = settles || suits_marks ? nullptr : deferred.find_quiet(slot, known.demand)) {
        deferred.add(slot, *backlog, Read::of(box, known.number));
        return true;
    }
    const bool has_checks = !is_usual(stream, slot, &known);
    if (suits_marks) {
        for (const Box& part : deferred.stale_parts(slot, box, known.demand))
            if (has_checks ? !!find_refusal(stream, {&slot, part, known.demand}, stream.allowed_barriers())
                           : slot.is_image() && ledger.obstacle(slot, part, known.demand))
                return false;
        deferred.mark_rest(slot, box, known.demand, has_checks);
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

SLUICE_DETAIL_APART inline Result use_unsettled(Stream& stream, Slot& slot, const Usage& usage) {
    const DemandCache::Known* known = stream.demands.find(usage, slot.shape.traits);
    const bool is_declared =
        is_usual(stream, slot, known) && stream.used.has(slot) &&
        (stream.engine.ledger.declare_first(slot, known->demand) || slot.whole.pending == known->demand);
    return is_declared ? accepted(stream) : declare_whole(stream, slot, usage, known);
}

// A read that is settled, but as of an earlier submission or recording, or that needs room in the list.
SLUICE_DETAIL_APART inline Result renew_settled(Stream& stream, Slot& slot, const Usage& usage, UsageNumber number) {
    if (slot.whole.pending) return use_unsettled(stream, slot, usage);
    if (stream.settled.are_trusted(slot) || stream.settled.can_renew(slot)) {
        stream.settled.repeat_whole(slot, number);
        return accepted(stream);
    }
    // A recording that starts with the only thing that the last one did to the resource needs no look-up and no flush.
    return !stream.modes.fast_path_off() && stream.used.add_as_before(slot, stream.engine.rules)
               ? accepted(stream)
               : use_unsettled(stream, slot, usage);
}

SLUICE_DETAIL_APART inline Result use_among_settled(Stream& stream, Slot& slot, const Usage& usage) {
    const UsageNumber number = stream.demands.numbers.guess(usage);
    if (!stream.front().usages.is(number, usage) || !slot.settled.has(number))
        return use_unsettled(stream, slot, usage);
    return stream.engine.ledger.repeat(slot, {0, 0, number}) ? accepted(stream)
                                                             : renew_settled(stream, slot, usage, number);
}

// What `Front::repeat` has left.
inline Result use_whole(Stream* stream, SlotHead& head, const Usage& usage) {
    Slot& slot = static_cast<Slot&>(head);
    const UsageNumber only = slot.settled.only();
    if (!only) return slot.settled ? use_among_settled(*stream, slot, usage) : use_unsettled(*stream, slot, usage);
    return slot.step < stream->front().trusted_since && stream->front().usages.is(only, usage)
               ? renew_settled(*stream, slot, usage, only)
               : use_unsettled(*stream, slot, usage);
}

// The stream has no slot for it yet, or had changes to catch up with.
inline Result use_unfound(Stream& stream, ResourceId id, const Usage& usage, const Part& part) {
    return use_in_full(stream, id, usage, part.subresources, part.bytes);
}

// Parts. A `Range` is an offset and a size, or a pointer to subresources, so that it stays in registers.

SLUICE_DETAIL_HOT bool to_plain_box(Box& box, const Shape& shape, VkDeviceSize offset, VkDeviceSize size) {
    return to_box(shape, ByteRange{offset, size}, box);
}

SLUICE_DETAIL_HOT bool to_plain_box(Box& box, const Shape& shape, const VkImageSubresourceRange* range) {
    return SLUICE_DETAIL_USUALLY(range->aspectMask == shape.traits.aspects && !shape.traits.has(Traits::slices)) &&
           to_box(shape, *range, box);
}

inline Result use_part_in_full(Stream& stream, ResourceId id, const Usage& usage, VkDeviceSize offset,
                               VkDeviceSize size) {
    return use_in_full(stream, id, usage, nullptr, {offset, size});
}

inline Result use_part_in_full(Stream& stream, ResourceId id, const Usage& usage,
                               const VkImageSubresourceRange* range) {
    return use_in_full(stream, id, usage, range);
}

template <class... Range>
SLUICE_DETAIL_APART Result declare_part(Stream& stream, Slot& slot, const Usage& usage, Range... range) {
    Ledger& ledger = stream.engine.ledger;
    const DemandCache::Known* known = stream.demands.find(usage, slot.shape.traits);
    Box box;
    if (!known || !to_plain_box(box, slot.shape, range...)) return use_part_in_full(stream, slot.id, usage, range...);
    if (slot.shape.is_whole(box))
        return stream.front().repeat(slot, usage) ? Result::ok : use_whole(&stream, slot, usage);
    if (known->number && slot.settled.has(known->number)) {
        ledger.repeats.reserve(ledger.repeats.size() + 1);
        if (ledger.repeat(slot, Read::of(box, known->number))) return accepted(stream);
    }
    return try_declare(stream, slot, box, *known) ? accepted(stream)
                                                  : use_part_in_full(stream, slot.id, usage, range...);
}

// Only a resource that the recording has used has runs.
SLUICE_DETAIL_LOOP inline Result use_runs(Stream& stream, Slot& slot, const Usage& usage, VkDeviceSize offset,
                                          VkDeviceSize size) {
    const DemandCache::Known* known = stream.demands.find(usage, slot.shape.traits);
    Box box;
    if (!is_usual(stream, slot, known) || !to_plain_box(box, slot.shape, offset, size) ||
        box.end - box.begin == slot.shape.length)
        return declare_part(stream, slot, usage, offset, size);
    stream.open_step();
    stream.engine.ledger.declare_bytes(slot, box.begin, box.end, known->demand);
    return Result::ok;
}

SLUICE_DETAIL_LOOP inline Result use_runs(Stream& stream, Slot& slot, const Usage& usage,
                                          const VkImageSubresourceRange* range) {
    const DemandCache::Known* known = stream.demands.find(usage, slot.shape.traits);
    Box box;
    RunKey begin = 0, end = 0;
    return is_usual(stream, slot, known) && to_plain_box(box, slot.shape, range) &&
                   slot.keys().as_interval(box, begin, end) &&
                   stream.engine.ledger.declare_within_run(slot, begin, end, known->demand)
               ? accepted(stream)
               : declare_part(stream, slot, usage, range);
}

template <class... Range>
SLUICE_DETAIL_APART Result use_quiet_part(Stream& stream, Slot& slot, const Usage& usage, Range... range) {
    const UsageNumber number = stream.demands.numbers.guess(usage);
    Backlog* const backlog = stream.front().usages.is(number, usage)
                                 ? DeferredReads::where_quiet(stream.engine, slot, mask_of(number))
                                 : nullptr;
    Box box;
    if (!backlog || stream.modes.forbid_short_cuts() || !to_plain_box(box, slot.shape, range...))
        return declare_part(stream, slot, usage, range...);
    stream.deferred.add(slot, *backlog, Read::of(box, number));
    return accepted(stream);
}

// A range is mostly read in one usage, and then its row has that usage's number.
template <class... Range>
SLUICE_DETAIL_APART Result repeat_quiet_part(Stream& stream, Slot& slot, const Usage& usage, Range... range) {
    Box box;
    ReadTable::Row* const row = to_plain_box(box, slot.shape, range...)
                                    ? stream.engine.ledger.backlogs.of(slot).reads.find_in_any_usage(box)
                                    : nullptr;
    if (!row || !stream.front().usages.is(row->read().usage(), usage))
        return use_quiet_part(stream, slot, usage, range...);
    if (row->step() == stream.engine.ledger.step()) return Result::ok;
    if (!DeferredReads::where_quiet(stream.engine, slot, mask_of(row->read().usage())) ||
        stream.modes.forbid_short_cuts())
        return declare_part(stream, slot, usage, range...);
    DeferredReads::repeat(stream.engine, slot, *row);
    return accepted(stream);
}

template <class... Range>
SLUICE_DETAIL_APART Result use_settled_part(Stream& stream, Slot& slot, const Usage& usage, Range... range) {
    const UsageNumber number = stream.demands.numbers.guess(usage);
    Box box;
    return stream.front().usages.is(number, usage) && slot.settled.has(number) &&
                   to_plain_box(box, slot.shape, range...) && stream.engine.ledger.repeat(slot, Read::of(box, number))
               ? accepted(stream)
               : declare_part(stream, slot, usage, range...);
}

template <class... Range>
Result use_part(Stream* stream, SlotHead& head, const Usage& usage, Range... range) {
    Slot& slot = static_cast<Slot&>(head);
    if (slot.lag == Slot::Lag::reads) return repeat_quiet_part(*stream, slot, usage, range...);
    if (slot.runs) return use_runs(*stream, slot, usage, range...);
    const UsageNumber number{slot.settled.index_for_parts()};
    Box box;
    return stream->front().usages.is(number, usage) && to_plain_box(box, slot.shape, range...) &&
                   stream->engine.ledger.add_repeat(slot, Read::of(box, number))
               ? accepted(*stream)
               : use_settled_part(*stream, slot, usage, range...);
}

}  // namespace sluice::detail
