// Handing memory from one resource to another.
#pragma once

#include "stream.hpp"

namespace sluice::detail {

// What the memory's next resource has to wait for, gathered from those that had it.
class Inheritance {
public:
    explicit Inheritance(Engine& engine) : engine_(engine), hand_over_(engine.operation(Demand::Kind::hand_over)) {}

    Use use_of(Slot& slot) const { return {&slot, slot.shape.whole(), hand_over_}; }

    void take_from(Slot& slot) {
        slot.guarded = true;
        engine_.ledger.update(slot, slot.shape.whole(), [&](Cell& cell, RunKey, RunKey) {
            const Edge& edge = engine_.advance(slot, cell, hand_over_);
            unflushed_ |= engine_.machine.barrier(edge.barrier).src;
            const State& left = engine_.machine.state(cell.state);
            heir_.write |= left.write;
            heir_.dirty |= left.dirty;
        });
    }

    void give_to(Slot& slot, BarrierList& out) {
        // If it gave the memory away before, those who took it have waited for its accesses.
        const bool gave_away = Ledger::all_of(slot, slot.shape.whole(), [&](const Cell& cell, RunKey, RunKey) {
            return engine_.machine.state(cell.state).hold == State::Hold::aliased;
        });
        if (!gave_away) take_from(slot);
        if (heir_.write.stages) heir_.writer = engine_.queue;
        engine_.overwrite(slot, slot.shape.whole(), [&](StateId) { return engine_.machine.intern(heir_); });
        if (unflushed_.stages) out.add_global(unflushed_, {unflushed_.stages, 0});
    }

private:
    Engine& engine_;
    DemandId hand_over_;
    Scope unflushed_;
    State heir_;
};

inline Batch alias(Stream& stream, RawId from, RawId to, BarrierList& out) {
    const Call give{"hand over the memory of", &from}, take{"hand memory to", &to};
    Context& context = stream.context;
    Slot* old_slot = stream.engine.ledger.find(from);
    Slot* new_slot = stream.engine.ledger.find(to);
    if (!old_slot || !new_slot) return refused(context.fail(refusal::unknown_id, old_slot ? take : give));
    if (from == to)
        return refused(
            context.fail({Result::invalid_argument, "it has that memory already. Name two resources."}, take));

    Inheritance inheritance{stream.engine};
    Result result = stream.admit_outside_step(inheritance.use_of(*old_slot), give);
    if (result == Result::ok) result = stream.admit_outside_step(inheritance.use_of(*new_slot), take);
    if (result != Result::ok) return refused(result);

    out.clear();
    inheritance.take_from(*old_slot);
    inheritance.give_to(*new_slot, out);
    if (context.observer) context.observer->aliased(from, to, out.view());
    return out.view();
}

}  // namespace sluice::detail
