// The calls that give a resource away: its memory to another resource, or its contents to another queue family.
#pragma once

#include <vulkan/vulkan_core.h>

#include "declare.hpp"
#include "flush.hpp"

namespace sluice::detail {

// `out` gets the barrier that makes the writes of `from` available. Without it, the barriers of `to` do that.
inline Result hand_over(Stream& stream, ResourceId from, ResourceId to, BarrierList* out) {
    const Call give{"hand over the memory of", &from}, take{"hand memory to", &to};
    const Context& context = stream.context;
    const bool has_from = context.registry.holds(from);
    if (!has_from || !context.registry.holds(to)) return context.fail(refusal::unknown_id, has_from ? take : give);
    if (from == to)
        return context.fail({Result::invalid_argument, "it has that memory already. Name two resources."}, take);

    stream.start_recording();
    Slot *old_slot = stream.slot_of(from), *new_slot = stream.slot_of(to);
    if (!old_slot || !new_slot) return context.fail(refusal::unknown_id, old_slot ? take : give);
    const DemandId demand = stream.engine.operation(Demand::Kind::hand_over);
    Result result = admit_outside_step(stream, {old_slot, old_slot->shape.whole(), demand}, give);
    if (result == Result::ok) result = admit_outside_step(stream, {new_slot, new_slot->shape.whole(), demand}, take);
    if (result != Result::ok) return result;

    if (out) {
        out->clear();
        out->keeps_exact = stream.observer() != nullptr;
    }
    stream.hand_over(*old_slot, *new_slot, out);
    const Batch batch = out ? out->view() : Batch{};
    if (out) note_barriers(stream, *out);
    if (Observer* observer = stream.observer()) observer->aliased(stream, from, to, batch);
    return Result::ok;
}

inline Result alias_later(Stream& stream, ResourceId from, ResourceId to) {
    return hand_over(stream, from, to, nullptr);
}

inline Batch alias(Stream& stream, ResourceId from, ResourceId to) {
    const Result result = hand_over(stream, from, to, &stream.alias_barriers);
    return result == Result::ok ? stream.alias_barriers.view() : refused(result);
}

inline Batch alias_in(Stream& stream, VkCommandBuffer cmd, ResourceId from, ResourceId to) {
    return stream.commands.record_result_of(cmd, "hand over memory", [&] { return alias(stream, from, to); });
}

inline Result release(Stream& stream, ResourceId id, Queue to, const Usage& next, const Part& part) {
    const Call call{"release", &id, &next, part};
    Context& context = stream.context;
    const QueueIndex target = context.queues.index_of(to);
    if (context.queues.empty()) return context.fail(refusal::no_queue, call);
    if (target == nobody) return context.fail(refusal::unknown_queue, call);
    if (const Refusal refusal = stream.open_pass()) return context.fail(refusal, call);
    CheckedUse use;
    if (const Result result = prepare(stream, call, Demand::Kind::release, use); result != Result::ok) return result;
    if (!use.slot) return Result::ok;

    const Demand& asked = stream.engine.rules.demand(use.demand);
    if (target == foreign_owner && asked.names_no_family) return context.fail(refusal::foreign_without_sync2, call);
    Demand demand;
    demand.kind = Demand::Kind::release;
    demand.target = target;
    demand.target_family = context.queues.family(target);
    demand.layout = asked.layout;
    demand.image = asked.image;
    demand.exclusive = asked.exclusive;
    demand.names_no_family = asked.names_no_family;
    use.demand = stream.engine.rules.intern(demand);
    use.slot->require_full_check();
    stream.fix_family();
    if (const Result result = admit(stream, use, call); result != Result::ok) return result;
    if (is_outside(target)) context.queues.has_outside_owner = true;
    declare(stream, use);
    report(stream, use, next);
    return Result::ok;
}

}  // namespace sluice::detail
