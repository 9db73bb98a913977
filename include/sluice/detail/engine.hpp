// Applies demands to the ledger, and gathers the barriers and semaphore waits that they need.
#pragma once

#include <cstdint>

#include "barrier_list.hpp"
#include "ledger.hpp"
#include "list.hpp"
#include "machine.hpp"
#include "pieces.hpp"
#include "timelines.hpp"
#include "transfers.hpp"

namespace sluice::detail {

// Keeps an eye on the slots that are `watched`.
class Watcher {
public:
    // Its state is about to be looked at.
    virtual void touching(Slot& slot) = 0;
    // It was written, transitioned, moved or held.
    virtual void changed(const Slot& slot) = 0;

protected:
    ~Watcher() = default;
};

class Engine {
public:
    Ledger ledger;
    Machine machine;
    Pieces pieces;
    Owned<Timelines> timelines;  // Null until a tracker has a queue.
    Transfers transfers;
    Watcher* watcher = nullptr;
    QueueIndex queue = 0;
    bool submission_has_work = false;

    std::uint64_t now() const { return timelines ? timelines->open_value(queue) : 0; }

    // The cell without the work that the host has waited for.
    Cell current(const Slot& slot, Cell cell) {
        if (timelines) timelines->retire(slot, cell, machine);
        return cell;
    }

    // What `advance` would do.
    Edge preview(const Slot& slot, const Cell& cell, DemandId demand) {
        return machine.edge(current(slot, cell).state, demand, queue);
    }

    SLUICE_DETAIL_HOT const Edge& advance(Slot& slot, Cell& cell, DemandId demand) {
        if (timelines || slot.guarded) return advance_in_full(slot, cell, demand);
        const Edge& edge = machine.edge(cell.state, demand, 0);
        cell.state = edge.next;
        return edge;
    }

    // Notes the barrier, if any, that the keys [begin, end) of `piece.slot` need.
    SLUICE_DETAIL_HOT void gather(const Edge& edge, Piece piece, RunKey begin, RunKey end) {
        if (!edge.barrier) return pieces.add_gap(*piece.slot, begin, end);
        const Barrier& barrier = machine.barrier(edge.barrier);
        if (barrier.kind == Barrier::Kind::acquire) return;
        piece.barrier = edge.barrier;
        pieces.add(piece, begin, end, !piece.slot->shape.traits.has(Traits::image) && !barrier.changes_owner());
    }

    // Ends the step, and adds its barriers to `out`.
    SLUICE_DETAIL_HOT void resolve(BarrierList& out) {
        ledger.drain([&](Slot& slot, Cell& cell, DemandId demand, RunKey begin, RunKey end) {
            const Edge& edge = advance(slot, cell, demand);
            if (slot.runs) {
                gather(edge, {&slot, {}}, begin, end);
            } else if (edge.barrier) {
                const Barrier& barrier = machine.barrier(edge.barrier);
                if (barrier.kind == Barrier::Kind::plain) [[likely]]
                    out.add(barrier, slot.shape, slot.shape.whole());
                else if (barrier.kind != Barrier::Kind::acquire)
                    pieces.add({&slot, slot.shape.whole(), edge.barrier});
            }
            return edge.settles && !slot.watched;
        });
        if (!pieces.empty() || !transfers.due.empty()) emit_pieces(out);
        tidy();
    }

    // An acquire must repeat the range of its release, so the parts that the step didn't use come along.
    SLUICE_DETAIL_APART void complete_acquires(std::uint32_t position) {
        // The cells that come along make their release due again, which adds nothing.
        for (const std::uint32_t number : transfers.due) {
            const Transfers::Early release = transfers.early[number];
            Slot& slot = *release.region.slot;
            Demand along;
            along.scope = release.acquire.dst;
            along.layout = release.acquire.new_layout;
            along.image = slot.shape.traits.has(Traits::image);
            along.exclusive = true;
            const DemandId demand = machine.intern(along);
            ledger.update(slot, release.region.box, [&](Cell& cell, RunKey, RunKey) {
                if (machine.state(cell.state).hold == State::Hold::released) advance(slot, cell, demand);
            });
            pieces.add({&slot, release.region.box, machine.intern(release.acquire), 0, position, true});
            transfers.drop_early(number);
        }
        transfers.due.clear();
    }

    SLUICE_DETAIL_HOT void emit(const Piece& piece, BarrierList& out) {
        const Barrier& barrier = machine.barrier(piece.barrier);
        if (barrier.kind == Barrier::Kind::release || barrier.kind == Barrier::Kind::transfer) [[unlikely]]
            return emit_half(piece, barrier, out);
        out.add(barrier, piece.slot->shape, piece.box);
    }

    // Call it only when nothing but the ledger holds the number of a state or a barrier.
    SLUICE_DETAIL_HOT void tidy() {
        if (machine.is_crowded()) [[unlikely]]
            machine.forget_unused([&](auto visit) { ledger.for_each_state(visit); });
    }

    // Applies a demand that needs no barrier, outside any step.
    void apply(Slot& slot, const Box& box, DemandId demand) {
        ledger.update(slot, box, [&](Cell& cell, RunKey, RunKey) { advance(slot, cell, demand); });
    }

    // Gives a box the states that `change(state)` makes of its own, as work of the open submission.
    template <class Change>
    void overwrite(Slot& slot, const Box& box, Change change) {
        ledger.update(slot, box, [&](Cell& cell, RunKey, RunKey) {
            const StateId state = change(cell.state);
            cell = {state, cell.pending, now(), machine.state(state).readers ? now() : 0};
        });
        submission_has_work = true;
        if (slot.watched) watcher->changed(slot);
    }

    DemandId operation(Demand::Kind kind) {
        Demand demand;
        demand.kind = kind;
        return machine.intern(demand);
    }

    void remove(Slot& slot) {
        if (slot.guarded)
            Ledger::for_each(slot, slot.shape.whole(), [&](const Cell& cell, RunKey, RunKey) {
                if (machine.state(cell.state).hold == State::Hold::released) transfers.drop_early(cell.read);
            });
        ledger.close(slot);
    }

private:
    SLUICE_DETAIL_APART const Edge& advance_in_full(Slot& slot, Cell& cell, DemandId demand) {
        if (timelines) timelines->retire(slot, cell, machine);
        const Edge& edge = machine.edge(cell.state, demand, queue);
        if (slot.watched && edge.writes) watcher->changed(slot);
        if (!timelines) {
            cell.state = edge.next;
            return edge;
        }
        const State& state = machine.state(cell.state);
        if (edge.waits.any()) timelines->need(edge.waits, slot, cell, state);
        if (state.hold == State::Hold::released && edge.barrier)
            transfers.acquire(cell.read, machine.barrier(edge.barrier).dst);
        timelines->advance(slot, cell, state, edge, queue, now());
        submission_has_work |= edge.reads || edge.barrier || (edge.writes && machine.state(edge.next).write.stages);
        return edge;
    }

    SLUICE_DETAIL_APART void emit_pieces(BarrierList& out) {
        if (!transfers.due.empty()) complete_acquires(0);
        pieces.coalesce();
        for (const Piece& piece : pieces.all()) emit(piece, out);
        pieces.clear();
    }

    // Emits this queue's half of an ownership transfer, and keeps the other.
    SLUICE_DETAIL_APART void emit_half(const Piece& piece, Barrier barrier, BarrierList& out) {
        Slot& slot = *piece.slot;
        if (barrier.kind == Barrier::Kind::release) {
            const std::uint32_t number = transfers.add_early({&slot, slot.id, piece.box}, barrier);
            ledger.update(slot, piece.box, [&](Cell& cell, RunKey, RunKey) { cell.read = number; });
        } else {
            transfers.late.push_back({slot.shape, piece.box, barrier});
            transfers.late.back().release.dst = barrier.src = {};
        }
        out.add(barrier, slot.shape, piece.box);
    }
};

}  // namespace sluice::detail
