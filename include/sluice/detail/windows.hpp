// What a plan's steps imply in a given order, whatever state they start from: which uses can share a barrier, and how
// early each barrier may stand.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>

#include "ledger.hpp"
#include "list.hpp"

namespace sluice::detail {

// A plan's steps, as they were declared. The slots are the plan's own.
struct Script {
    struct Item {
        Slot* slot;
        Box box;
        DemandId declared;    // In the plan's own numbers.
        DemandId demand = 0;  // In its target's.
    };
    struct Step {
        std::size_t begin, end;  // Items.
        bool pinned;
    };

    List<Item> items;
    List<Step> steps;
};

// A use of a box whose cells all have the same neighbours in time. Uses that can share a barrier form a group.
struct Window {
    Slot* slot = nullptr;
    Box box;
    DemandId demand = 0;  // It knows the rest of its group.
    std::uint32_t position = 0;
    std::uint32_t earliest = 0;  // The first position that its barrier may stand before.
    bool leads = false;          // It is the first of its group.
    // It repeats the last use of its resource, a read of all of it, and so needs no visit to each run.
    bool echoes = false;
};

// Raises `read` in all cells of a slot. If it is split, `spread_echoes` does that later, once for many echoes.
inline void note_echo(Slot& slot, std::uint64_t value) { slot.cell.read = larger(slot.cell.read, value); }

inline void spread_echoes(Ledger& ledger, Slot& slot) {
    if (!slot.runs || !slot.cell.read) return;
    const std::uint64_t value = std::exchange(slot.cell.read, 0);
    ledger.update(slot, slot.shape.whole(), [&](Cell& cell, RunKey, RunKey) { cell.read = larger(cell.read, value); });
}

class Windows {
public:
    // In order of position.
    const List<Window>& all() const { return windows_; }

    // Uses the cells of `ledger` as scratch. The script's demands are those of `machine`.
    void find(const Script& script, const List<std::uint32_t>& order, Ledger& ledger, const List<Slot*>& slots,
              Machine& machine) {
        for (Slot* slot : slots) ledger.fill(*slot, {});
        find_echoes(script, order, machine);
        look_ahead(script, order, ledger, machine);
        for (Slot* slot : slots) ledger.fill(*slot, {});
        look_back(ledger, machine);
    }

private:
    // A slot's `settled` is its last use, if that could be echoed.
    void find_echoes(const Script& script, const List<std::uint32_t>& order, const Machine& machine) {
        echoes_.resize(script.items.size());
        for (const std::uint32_t step : order)
            for (std::size_t at = script.steps[step].begin; at < script.steps[step].end; ++at) {
                const Script::Item& item = script.items[at];
                const bool repeatable = item.slot->shape.is_whole(item.box) && machine.demand(item.demand).can_settle();
                echoes_[at] = repeatable && item.slot->settled == item.demand;
                item.slot->settled = repeatable ? item.demand : 0;
            }
    }

    // Walks backwards. A cell's `state` is the merged demand of the group that comes next.
    void look_ahead(const Script& script, const List<std::uint32_t>& order, Ledger& ledger, Machine& machine) {
        reversed_.clear();
        for (auto position = static_cast<std::uint32_t>(order.size()); position-- > 0;) {
            const Script::Step& step = script.steps[order[position]];
            for (std::size_t at = step.begin; at < step.end; ++at) {
                const Script::Item& item = script.items[at];
                if (echoes_[at]) {
                    reversed_.push_back({item.slot, item.box, item.demand, position, 0, false, true});
                    continue;
                }
                const std::size_t first = reversed_.size();
                ledger.update(*item.slot, item.box, [&](Cell& cell, RunKey begin, RunKey end) {
                    const DemandId ahead = shares(machine, item.demand, cell.state) ? cell.state : 0;
                    cell.state = machine.merged(ahead, item.demand);
                    const DemandId demand = machine.with_ahead(item.demand, ahead);
                    for_each_box(*item.slot, begin, end, [&](const Box& box) {
                        reversed_.push_back({item.slot, box, demand, position});
                    });
                });
                for (std::size_t low = first, high = reversed_.size(); low + 1 < high;)
                    std::swap(reversed_[low++], reversed_[--high]);
            }
        }
    }

    // Walks forwards. A cell's `state` is its last demand, `read` the position after that, and `written` the earliest
    // position for a barrier of its group's later uses.
    void look_back(Ledger& ledger, Machine& machine) {
        windows_.clear();
        while (!reversed_.empty()) {
            Window window = reversed_.pop_back();
            if (window.echoes) {
                note_echo(*window.slot, window.position + 1);
                windows_.push_back(window);
                continue;
            }
            spread_echoes(ledger, *window.slot);
            ledger.update(*window.slot, window.box, [&](Cell& cell, RunKey begin, RunKey end) {
                window.leads = !shares(machine, window.demand, cell.state);
                window.earliest = static_cast<std::uint32_t>(window.leads ? cell.read : cell.written);
                // Only in a range's first group can a later use need a barrier where the first needed none.
                if (window.leads) cell.written = cell.state ? window.position + 1 : 0;
                cell.read = window.position + 1;
                cell.state = window.demand;
                for_each_box(*window.slot, begin, end, [&](const Box& box) {
                    windows_.push_back(window);
                    windows_.back().box = box;
                });
            });
        }
    }

    static bool shares(const Machine& machine, DemandId demand, DemandId other) {
        return other && machine.demand(demand).shares_barrier_with(machine.demand(other));
    }

    List<bool> echoes_;  // By item.
    List<Window> reversed_, windows_;
};

}  // namespace sluice::detail
