// Handing memory from one resource to another.
#pragma once

#include "engine.hpp"

namespace sluice::detail {

// Gathers what the memory's next resource has to wait for from those that had it.
class HandOver {
public:
    // Without `out`, the barriers of the next resource make the old one's writes available.
    static void run(Engine& engine, Slot& from, Slot& to, BarrierList* out) {
        HandOver hand_over{engine, out == nullptr};
        hand_over.take_from(from, to, 0);
        if (hand_over.left_unknown_) {
            // A recorder's entry chains what it never saw to the stages that it waits for anyway.
            const Stages known = hand_over.first_state_.write.stages;
            hand_over.take_from(from, to, known ? known : stage::all_commands);
        }
        hand_over.give_to(to);
        if (const Scope writes = hand_over.flushed_; writes.stages)
            out->add_global(engine.rules.spelt(engine.rules.intern(Barrier{writes, {writes.stages, 0}}, engine.queue)));
    }

private:
    HandOver(Engine& engine, bool defers_flush) : engine_(engine), defers_flush_(defers_flush) {}

    // Takes the ranges whose state is known, or with a `relay` the others.
    void take_from(Slot& from, Slot& to, Stages relay) {
        for (Slot* slot : {&from, &to}) {
            Demand asked;
            asked.kind = slot == &from ? Demand::Kind::hand_over : Demand::Kind::take_over;
            asked.scope.stages = relay;
            asked.defers_flush = defers_flush_;
            const DemandId demand = engine_.rules.intern(asked);
            slot->require_full_check();
            engine_.ledger.update(*slot, slot->shape.whole(), [&](Cell& cell, RunKey begin, RunKey end) {
                const bool is_unknown = is_first_use(engine_.rules.state(cell.state));
                left_unknown_ |= is_unknown;
                if (is_unknown != (relay != 0)) return;
                flushed_ |= engine_.rules.barrier(engine_.advance(*slot, cell, demand, begin, end).barrier).src;
                const State& left = engine_.rules.state(cell.state);
                first_state_.write |= left.write;
                first_state_.dirty |= left.dirty;
            });
        }
        if (engine_.ownership.has_due()) engine_.complete_releases(0);
    }

    void give_to(Slot& slot) {
        if (first_state_.write.stages) first_state_.writer = engine_.queue;
        first_state_.write_is_aliased = first_state_.write.access != 0;
        engine_.overwrite(slot, slot.shape.whole(), [&](StateId before) {
            first_state_.phase = engine_.rules.state(before).phase;
            first_state_.entry = engine_.rules.state(before).entry;
            return engine_.rules.intern(first_state_);
        });
    }

    Engine& engine_;
    bool defers_flush_;
    bool left_unknown_ = false;
    Scope flushed_;
    State first_state_;  // Of the next resource.
};

}  // namespace sluice::detail
