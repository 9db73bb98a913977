// The usual uses: those whose usage has passed its checks before, on a resource whose state can refuse nothing. Any
// other, and every wrong one, goes on to `use_in_full`.
//
// A whole use ends in a tail call if it calls anything, so that it saves no registers.
#pragma once

#include <vulkan/vulkan_core.h>

#include "declare.hpp"

namespace sluice::detail {

SLUICE_DETAIL_HOT Result accepted(Stream& stream) {
    stream.step_open = true;
    return Result::ok;
}

SLUICE_DETAIL_HOT bool is_usual(const Stream& stream, const Slot& slot, const DemandCache::Known* known) {
    return known && !known->rare && !slot.needs_full_check() && !stream.modes.fast_path_off();
}

// False if the recording can't take the resource up, or the step has the range in another layout.
SLUICE_DETAIL_APART inline bool try_declare(Stream& stream, Slot& slot, const Box& box, DemandId demand) {
    Ledger& ledger = stream.engine.ledger;
    if (!stream.used.has(slot) && !stream.used.add(slot)) return false;
    // Uses of a buffer always merge.
    if (slot.shape.traits.has(Traits::image) && ledger.obstacle(slot, box, demand)) return false;
    ledger.declare(slot, box, demand);
    return true;
}

SLUICE_DETAIL_APART inline Result declare_whole(Stream& stream, Slot& slot, const Usage& usage, DemandId demand) {
    if (!stream.used.has(slot) && stream.used.add(slot) && stream.engine.ledger.declare_first(slot, demand))
        return accepted(stream);
    return try_declare(stream, slot, slot.shape.whole(), demand) ? accepted(stream)
                                                                 : use_in_full(stream, slot.id, usage, nullptr);
}

SLUICE_DETAIL_APART inline Result use_unsettled(Stream& stream, Slot& slot, const Usage& usage) {
    const DemandCache::Known* known = stream.demands.find(usage, slot.shape.traits);
    if (!is_usual(stream, slot, known)) return use_in_full(stream, slot.id, usage, nullptr);
    return stream.used.has(slot) && stream.engine.ledger.declare_first(slot, known->demand)
               ? accepted(stream)
               : declare_whole(stream, slot, usage, known->demand);
}

// A recording that starts with the only thing that the last one did to the resource needs no look-up and no flush.
SLUICE_DETAIL_APART inline Result use_distrusted(Stream& stream, Slot& slot, const Usage& usage) {
    return !stream.modes.fast_path_off() && stream.used.add_as_before(slot, stream.engine.rules)
               ? accepted(stream)
               : use_unsettled(stream, slot, usage);
}

SLUICE_DETAIL_HOT Result use_slot(Stream& stream, Slot& slot, const Usage& usage) {
    if (!stream.engine.rules.is_made_from(slot.settled, usage)) return use_unsettled(stream, slot, usage);
    return stream.repeat_settled(slot) ? accepted(stream) : use_distrusted(stream, slot, usage);
}

SLUICE_DETAIL_HOT bool try_part(Stream& stream, Slot& slot, const Usage& usage, const Box& box) {
    const DemandCache::Known* known = stream.demands.find(usage, slot.shape.traits);
    if (!is_usual(stream, slot, known)) return false;
    const DemandId demand = known->demand;
    RunKey begin = 0, end = 0;
    // Only a resource that the recording has used has runs.
    return (slot.runs && slot.keys().as_interval(box, begin, end) &&
            stream.engine.ledger.declare_within_run(slot, begin, end, demand)) ||
           try_declare(stream, slot, box, demand);
}

SLUICE_DETAIL_HOT Result use_whole(Stream& stream, ResourceId id, const Usage& usage) {
    Slot* slot = stream.engine.ledger.find(id);
    return slot ? use_slot(stream, *slot, usage) : use_in_full(stream, id, usage, nullptr);
}

SLUICE_DETAIL_HOT Result use_bytes(Stream& stream, ResourceId id, const Usage& usage, ByteRange bytes) {
    Slot* slot = stream.engine.ledger.find(id);
    if (Box box; slot && to_box(slot->shape, bytes, box)) {
        if (slot->shape.is_whole(box)) return use_slot(stream, *slot, usage);
        if (try_part(stream, *slot, usage, box)) return accepted(stream);
    }
    return use_in_full(stream, id, usage, nullptr, bytes);
}

SLUICE_DETAIL_HOT Result use_subresources(Stream& stream, ResourceId id, const Usage& usage,
                                          const VkImageSubresourceRange& range) {
    Slot* slot = stream.engine.ledger.find(id);
    if (Box box; slot && range.aspectMask == slot->shape.traits.aspects && !slot->shape.traits.has(Traits::slices) &&
                 to_box(slot->shape, range, box)) {
        if (slot->shape.is_whole(box)) return use_slot(stream, *slot, usage);
        if (try_part(stream, *slot, usage, box)) return accepted(stream);
    }
    return use_in_full(stream, id, usage, &range);
}

}  // namespace sluice::detail
