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
    explicit Engine(const Config& config) : machine(config.fold_barriers) {}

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

    // Advances a box in a plan's step. `note(piece)` gets its barriers.
    template <class Note>
    void advance_box(Slot& slot, const Box& box, DemandId demand, Note note) {
        bool has_rows = false;  // The slot may merge again before the last range is taken.
        const auto take = [&](Slot&, BarrierId barrier, bool /*is_plain*/, RunKey begin, RunKey end) {
            if (machine.barrier(barrier).kind == Barrier::Kind::acquire) return;
            for_each_box(slot.shape, has_rows, begin, end, [&](const Box& part) { note(Piece{&slot, part, barrier}); });
        };
        Joiner joiner;
        ledger.update(slot, box, [&](Cell& cell, RunKey begin, RunKey end) {
            has_rows = slot.has_rows;
            joiner.add(slot, advance(slot, cell, demand), begin, end, take);
        });
        joiner.close(slot, take);
    }

    // Ends the step, and adds its barriers to `out`.
    SLUICE_DETAIL_HOT void resolve(BarrierList& out) {
        ledger.drain_whole([&](Slot& slot, DemandId demand) {
            const Edge& edge = advance(slot, slot.cell, demand);
            const bool settles = edge.settles && !slot.watched;
            if (edge.is_plain)
                out.add(machine.barrier(edge.barrier), slot.shape, slot.shape.whole());
            else if (edge.barrier) [[unlikely]]
                keep(slot, edge.barrier, 0, slot.shape.length);
            return settles;
        });
        if (ledger.has_declared_runs()) resolve_runs(out);
        ledger.end_step();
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
        if (barrier.kind == Barrier::Kind::plain)
            out.add(barrier, piece.slot->shape, piece.box);
        else if (barrier.kind == Barrier::Kind::global)
            out.add_global(barrier.src, barrier.dst);
        else
            emit_half(piece, barrier, out);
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

    SLUICE_DETAIL_LOOP void resolve_runs(BarrierList& out) {
        const auto take = [&](Slot& slot, BarrierId barrier, bool is_plain, RunKey begin, RunKey end) {
            emit_keys(slot, barrier, is_plain, begin, end, out);
        };
        Joiner joiner;
        ledger.drain_runs(
            [&](Slot& slot, Cell& cell, DemandId demand, RunKey begin, RunKey end) {
                const Edge& edge = advance(slot, cell, demand);
                const bool settles = edge.settles && !slot.watched;
                joiner.add(slot, edge, begin, end, take);
                return settles;
            },
            [&](Slot& slot) { joiner.close(slot, take); });
    }

    // The range is as long as it can be, so only parts of rows, and planes, can still join others.
    SLUICE_DETAIL_LOOP void emit_keys(Slot& slot, BarrierId barrier, bool is_plain, RunKey begin, RunKey end,
                                      BarrierList& out) {
        if (!is_plain || (slot.has_rows && slot.shape.traits.planes > 1)) return keep(slot, barrier, begin, end);
        for_each_box(slot, begin, end, [&](const Box& box) {
            if (slot.has_rows && box.end - box.begin != slot.shape.length)
                pieces.add({&slot, box, barrier});
            else
                out.add(machine.barrier(barrier), slot.shape, box);
        });
    }

    // Leaves a barrier for `emit_pieces`. That of an acquire comes from its release.
    SLUICE_DETAIL_APART void keep(Slot& slot, BarrierId barrier, RunKey begin, RunKey end) {
        if (machine.barrier(barrier).kind == Barrier::Kind::acquire) return;
        for_each_box(slot, begin, end, [&](const Box& box) { pieces.add({&slot, box, barrier}); });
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
