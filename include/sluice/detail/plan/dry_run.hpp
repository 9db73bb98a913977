// Takes a copy of the target's state through a plan, to find refusals, the number of calls, and each step's level: the
// number of barrier calls that must come before it in any order.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <span>
#include <utility>

#include "../base/list.hpp"
#include "../engine/engine.hpp"
#include "windows.hpp"

namespace sluice::detail {

class DryRun {
public:
    Result refusal = Result::ok;
    PlanResource refused_resource{};
    std::uint32_t calls = 0;  // The fewest that hit all windows.

    // `resources` are the target's slots.
    void run(const DeclaredSteps& plan, const List<std::uint32_t>& order, const List<Window>& windows,
             std::span<Slot* const> resources, Engine& target) {
        copy_states(resources, target);
        refusal = Result::ok;
        calls = after_last_call_ = 0;
        levels_.resize(order.size());
        Level floor = 0, highest = 0;
        auto first = windows.begin();
        for (std::uint32_t position = 0; position < order.size() && refusal == Result::ok; ++position) {
            auto last = first;
            while (last != windows.end() && last->position == position) ++last;
            const bool pinned = plan.steps[order[position]].pinned;
            Level level = pinned ? highest : floor;
            for (auto window = first; window != last; ++window) level = (std::max)(level, meet(*window, target));
            for (; first != last; ++first) reach(*first, level);
            levels_[order[position]] = level;
            highest = (std::max)(highest, level);
            if (pinned) floor = level;
        }
    }

    // After a run in the declared order: each step as early as it can be, so that all steps of a level share a call.
    // Returns whether `order` changed.
    bool order_by_level(List<std::uint32_t>& order) const {
        const auto before = [&](std::uint32_t a, std::uint32_t b) {
            return levels_[a] != levels_[b] ? levels_[a] < levels_[b] : a < b;
        };
        if (!order.empty() && order.size() == levels_.size() && std::is_sorted(order.begin(), order.end(), before))
            return false;
        order.resize(levels_.size());
        std::iota(order.begin(), order.end(), 0U);
        std::sort(order.begin(), order.end(), before);
        return true;
    }

private:
    using Level = std::uint32_t;

    struct ForRange {
        StateId state{};    // The target's.
        Level needed = 0;   // By the range's current group.
        Level reached = 0;  // By any step that has used it.

        friend bool operator==(const ForRange&, const ForRange&) = default;
    };

    struct ForResource {
        Level needed = 0;             // The most that any of its ranges does.
        Level reached_by_repeat = 0;  // Until its ranges have been told.
    };

    void copy_states(std::span<Slot* const> resources, Engine& target) {
        table_.reset(resources);
        for (std::uint32_t at = 0; at < resources.size(); ++at) {
            const Slot& slot = *resources[at];
            slot.for_each(slot.shape.whole(), [&](const Cell& cell, RunKey begin, RunKey end) {
                const StateId state = target.current(slot, cell).state;
                slot.keys().for_each_box(begin, end, [&](const Box& box) {
                    table_.update(PlanResource{at}, box, [&](ForRange& copy, RunKey, RunKey) { copy.state = state; });
                });
            });
        }
    }

    static void raise_to(Level& level, Level least) { level = (std::max)(level, least); }

    void reach(const Window& window, Level level) {
        if (window.repeats) return raise_to(table_[window.resource].reached_by_repeat, level);
        table_.update(window.resource, window.box,
                      [&](ForRange& range, RunKey, RunKey) { raise_to(range.reached, level); });
    }

    // Returns the level that the use needs.
    Level meet(const Window& window, Engine& target) {
        ForResource& resource = table_[window.resource];
        if (window.repeats) return resource.needed;
        if (const Level reached = std::exchange(resource.reached_by_repeat, 0))
            table_.update_all(window.resource, [&](ForRange& range) { raise_to(range.reached, reached); });

        // A use that discards must not overtake those before it, even if it could share their barrier.
        const bool keeps_its_turn = window.leads || target.rules.demand(window.demand).discard;
        Level level = 0;
        table_.update(window.resource, window.box, [&](ForRange& range, RunKey, RunKey) {
            const Outcome& outcome = target.rules.outcome(range.state, window.demand, target.queue);
            if (outcome.refusal != Result::ok) {
                refusal = outcome.refusal;
                refused_resource = window.resource;
            }
            if (keeps_its_turn) range.needed = range.reached;
            if (outcome.barrier) ++range.needed;
            if (outcome.barrier && after_last_call_ <= window.earliest) {
                ++calls;
                after_last_call_ = window.position + 1;
            }
            range.state = outcome.next;
            raise_to(level, range.needed);
        });
        raise_to(resource.needed, level);
        return level;
    }

    PlanTable<ForRange, ForResource> table_;
    List<Level> levels_;  // By declared step.
    std::uint32_t after_last_call_ = 0;
};

}  // namespace sluice::detail
