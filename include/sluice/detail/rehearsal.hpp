// A dry run of a plan against its target's state, which changes nothing there.
#pragma once

#include <cstdint>

#include "list.hpp"
#include "stream.hpp"
#include "windows.hpp"

namespace sluice::detail {

class Rehearsal {
public:
    Result refusal = Result::ok;
    RawId refused_id = 0;
    std::uint32_t calls = 0;  // The fewest that hit all windows.

    // Uses the cells of the plan's ledger as scratch: `state` is the target's state, `written` the level that the
    // range's current group must reach, and `read` the highest level in that group. A step's level is the number of
    // barrier calls that must come before it in any order.
    void run(const Script& script, const List<std::uint32_t>& order, const List<Window>& windows, Stream& plan,
             Engine& target) {
        copy_states(plan, target);
        refusal = Result::ok;
        calls = after_last_call_ = 0;
        levels_.resize(order.size());
        std::uint64_t floor = 0, highest = 0;
        auto first = windows.begin();
        for (std::uint32_t position = 0; position < order.size() && refusal == Result::ok; ++position) {
            const Window* last = first;
            while (last != windows.end() && last->position == position) ++last;
            const bool pinned = script.steps[order[position]].pinned;
            std::uint64_t level = pinned ? highest : floor;
            for (auto window = first; window != last; ++window)
                level = larger(level, meet(*window, plan.engine.ledger, target));
            for (; first != last; ++first) reach(*first, level, plan.engine.ledger);
            levels_[order[position]] = level;
            highest = larger(highest, level);
            if (pinned) floor = level;
        }
    }

    // After a run in the declared order: each step as early as it can be, so that all steps of a level share a call.
    // Returns whether `order` changed.
    bool order_by_level(List<std::uint32_t>& order) const {
        const auto before = [&](std::uint32_t a, std::uint32_t b) {
            return levels_[a] != levels_[b] ? levels_[a] < levels_[b] : a < b;
        };
        bool holds = order.size() == levels_.size();
        for (std::size_t at = 1; holds && at < order.size(); ++at) holds = before(order[at - 1], order[at]);
        if (holds && !order.empty()) return false;
        order.clear();
        for (std::uint32_t step = 0; step < levels_.size(); ++step) order.push_back(step);
        sort(order.begin(), order.end(), before);
        return true;
    }

private:
    static void copy_states(Stream& plan, Engine& target) {
        for (Slot* own : plan.met()) {
            plan.engine.ledger.fill(*own, {});
            const Slot* slot = target.ledger.find(own->id);
            if (!slot) continue;
            Ledger::for_each(*slot, slot->shape.whole(), [&](const Cell& cell, RunKey begin, RunKey end) {
                const StateId state = target.current(*slot, cell).state;
                for_each_box(*slot, begin, end, [&](const Box& box) {
                    plan.engine.ledger.update(*own, box, [&](Cell& copy, RunKey, RunKey) { copy.state = state; });
                });
            });
        }
    }

    static void reach(const Window& window, std::uint64_t level, Ledger& ledger) {
        if (window.echoes) return note_echo(*window.slot, level);
        ledger.update(*window.slot, window.box,
                      [&](Cell& cell, RunKey, RunKey) { cell.read = larger(cell.read, level); });
    }

    // Returns the level that the use needs. A split slot's own `written` is the highest of its cells, for echoes.
    std::uint64_t meet(const Window& window, Ledger& ledger, Engine& target) {
        Slot& slot = *window.slot;
        if (window.echoes) return slot.cell.written;
        spread_echoes(ledger, slot);

        // A use that discards must not overtake those before it, even if it could share their barrier.
        const bool keeps_its_turn = window.leads || target.machine.demand(window.demand).discard;
        std::uint64_t level = 0;
        ledger.update(*window.slot, window.box, [&](Cell& cell, RunKey, RunKey) {
            const Edge& edge = target.machine.edge(cell.state, window.demand, target.queue);
            if (edge.refusal != Result::ok) {
                refusal = edge.refusal;
                refused_id = window.slot->id;
            }
            if (keeps_its_turn) cell.written = cell.read;
            if (edge.barrier) ++cell.written;
            if (edge.barrier && after_last_call_ <= window.earliest) {
                ++calls;
                after_last_call_ = window.position + 1;
            }
            cell.state = edge.next;
            level = larger(level, cell.written);
        });
        slot.cell.written = larger(slot.cell.written, level);
        return level;
    }

    List<std::uint64_t> levels_;  // By declared step.
    std::uint32_t after_last_call_ = 0;
};

}  // namespace sluice::detail
