// Handing memory from one resource to another.
#pragma once

#include "../stream/checks.hpp"

namespace sluice::detail {

// What the memory's next resource has to wait for, gathered from those that had it.
class HandOver {
public:
    explicit HandOver(Engine& engine) : engine_(engine), demand_(engine.operation(Demand::Kind::hand_over)) {}

    CheckedUse use_of(Slot& slot) const { return {&slot, slot.shape.whole(), demand_}; }

    void take_from(Slot& slot) {
        slot.require_full_check();
        engine_.ledger.update(slot, slot.shape.whole(), [&](Cell& cell, RunKey, RunKey) {
            const Outcome& outcome = engine_.advance(slot, cell, demand_);
            unflushed_ |= engine_.rules.barrier(outcome.barrier).src;
            const State& left = engine_.rules.state(cell.state);
            first_state_.write |= left.write;
            first_state_.dirty |= left.dirty;
        });
    }

    void give_to(Slot& slot, BarrierList& out) {
        // If it gave the memory away before, those who took it have waited for its accesses.
        const bool gave_away = slot.all_of(slot.shape.whole(), [&](const Cell& cell, RunKey, RunKey) {
            return engine_.rules.state(cell.state).hold == State::Hold::aliased;
        });
        if (!gave_away) take_from(slot);
        if (first_state_.write.stages) first_state_.writer = engine_.queue;
        engine_.overwrite(slot, slot.shape.whole(), [&](StateId) { return engine_.rules.intern(first_state_); });
        if (unflushed_.stages) out.add_global(unflushed_, {unflushed_.stages, 0});
    }

private:
    Engine& engine_;
    DemandId demand_;
    Scope unflushed_;
    State first_state_;  // Of the next resource.
};

class Aliasing {
public:
    explicit Aliasing(Stream& stream) : stream_(stream) {}

    Batch alias(ResourceId from, ResourceId to) {
        const Call give{"hand over the memory of", &from}, take{"hand memory to", &to};
        const Context& context = stream_.context;
        Slot* old_slot = stream_.engine.ledger.find(from);
        Slot* new_slot = stream_.engine.ledger.find(to);
        if (!old_slot || !new_slot) return refused(context.fail(refusal::unknown_id, old_slot ? take : give));
        if (from == to)
            return refused(
                context.fail({Result::invalid_argument, "it has that memory already. Name two resources."}, take));

        HandOver hand_over{stream_.engine};
        Result result = admit_outside_step(stream_, hand_over.use_of(*old_slot), give);
        if (result == Result::ok) result = admit_outside_step(stream_, hand_over.use_of(*new_slot), take);
        if (result != Result::ok) return refused(result);

        barriers_.clear();
        hand_over.take_from(*old_slot);
        hand_over.give_to(*new_slot, barriers_);
        if (Observer* observer = stream_.observer()) observer->aliased(from, to, barriers_.view());
        return barriers_.view();
    }

    Batch alias_in(VkCommandBuffer cmd, ResourceId from, ResourceId to) {
        return stream_.commands.record_result_of(cmd, "hand over memory", [&] { return alias(from, to); });
    }

private:
    Stream& stream_;
    BarrierList barriers_;
};

}  // namespace sluice::detail
