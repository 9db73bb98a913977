// The calls that declare one use or assumption, with every check.
#pragma once

#include <string_view>

#include "checks.hpp"

namespace sluice::detail {

// Adds an admitted use to the step.
inline void declare(Stream& stream, const CheckedUse& use) {
    if (!use.slot) return;
    stream.open_step();
    stream.engine.ledger.declare(*use.slot, use.box, use.demand);
    if (const CheckedUse other = other_aspect_of(stream, use); other.demand)
        stream.engine.ledger.declare(*other.slot, other.box, other.demand);
}

// Applies an admitted demand that takes effect at once.
inline void apply_now(Stream& stream, const CheckedUse& use) {
    stream.apply_now(use);
    if (const CheckedUse other = other_aspect_of(stream, use); other.demand) stream.apply_now(other);
}

// Tells the observer.
inline void report(const Stream& stream, const CheckedUse& use, const Usage& usage) {
    if (!stream.observer() || !use.slot) return;
    const Demand& demand = stream.engine.rules.demand(use.demand);
    stream.observer()->declared(stream, use.slot->id, use.box, usage.in_layout(demand.layout), demand.kind);
}

// A recording's first use comes this way, and a quiet read of a part must not cut its resource into runs.
inline bool put_off(Stream& stream, const CheckedUse& use) {
    if (!use.slot || use.slot->runs || use.slot->shape.is_whole(use.box) || !stream.may_defer(*use.slot)) return false;
    Backlog* backlog = stream.deferred.find_quiet(*use.slot, use.demand);
    if (!backlog) return false;
    for_each_usage(stream.engine.rules.demand(use.demand).usages,
                   [&](UsageNumber usage) { stream.deferred.add(*use.slot, *backlog, Read::of(use.box, usage)); });
    stream.open_step();
    return true;
}

SLUICE_DETAIL_APART inline Result use_in_full(Stream& stream, ResourceId id, const Usage& usage,
                                              const VkImageSubresourceRange* subresources, ByteRange bytes = {}) {
    const Call call{"use", &id, &usage, {subresources, bytes}};
    CheckedUse use;
    Result result = prepare(stream, call, Demand::Kind::use, use);
    if (result == Result::ok) result = admit(stream, use, call);
    if (result != Result::ok) return result;
    if (!put_off(stream, use)) declare(stream, use);
    report(stream, use, usage);
    return Result::ok;
}

inline Result assume(Stream& stream, ResourceId id, const Usage& usage, const Part& part) {
    const Call call{"assume", &id, &usage, part};
    CheckedUse use;
    if (const Result result = prepare(stream, call, Demand::Kind::assume, use); result != Result::ok) return result;
    if (!use.slot) return Result::ok;
    if (const Result result = admit_outside_step(stream, use, call); result != Result::ok) return result;
    apply_now(stream, use);
    report(stream, use, usage);
    return Result::ok;
}

inline void name_step(Stream& stream, std::string_view name) {
    if (!stream.context.observer) return;
    stream.start_recording();
    if (Observer* observer = stream.observer()) observer->named(stream, name);
}

}  // namespace sluice::detail
