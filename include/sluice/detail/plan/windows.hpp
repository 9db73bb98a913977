// What a plan's steps imply in a given order, whatever state they start from: which uses can share a barrier, and how
// early each barrier may stand.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include "../base/list.hpp"
#include "../rule/rule_cache.hpp"
#include "declared_steps.hpp"

namespace sluice::detail {

// A use of a box whose ranges all have the same neighbours in time. Uses that can share a barrier form a group.
struct Window {
    Box box;
    PlanResource resource{};
    DemandId demand{};  // It knows the rest of its group.
    std::uint32_t position = 0;
    std::uint32_t earliest = 0;  // The first position that its barrier may stand before.
    bool leads = false;          // It is the first of its group.
    // It repeats the last use of its resource, a read of all of it, and so needs no visit to each run.
    bool repeats = false;
    DeclaredSteps::When when = DeclaredSteps::When::during;

    bool is_operation() const { return when != DeclaredSteps::When::during; }
};

class WindowFinder {
public:
    // Lists the windows in order of position. The steps' demands are those of `rules`.
    void find(const DeclaredSteps& plan, const List<std::uint32_t>& order, std::span<Slot* const> resources,
              RuleCache& rules, List<Window>& windows) {
        later_.reset(resources);
        earlier_.reset(resources);
        find_repeats(plan, order);
        look_ahead(plan, order, rules);
        look_back(rules, windows);
    }

private:
    struct Earlier {
        DemandId last{};
        std::uint32_t after_last = 0;         // The position after that of `last`.
        std::uint32_t earliest_in_group = 0;  // For a barrier of a later use in the group of `last`.

        friend bool operator==(const Earlier&, const Earlier&) = default;
    };

    // A resource's last use, if that can be repeated.
    struct Last {
        DemandId demand{};
        std::size_t use = 0;
    };

    void find_repeats(const DeclaredSteps& plan, const List<std::uint32_t>& order) {
        repeats_.resize(plan.uses.size());
        for (const std::uint32_t step : order)
            for (std::size_t at = plan.steps[step].begin; at < plan.steps[step].end; ++at) {
                const DeclaredSteps::Use& use = plan.uses[at];
                Last& last = later_[use.resource];
                repeats_[at] = use.is_repeatable && last.demand == use.demand;
                // A later barrier on the buffer may move before the last repeat, and must not count as coming after it.
                if (!repeats_[at] && last.demand && !use.slot->is_image()) repeats_[last.use] = false;
                last = {use.is_repeatable ? use.demand : DemandId{}, at};
            }
    }

    // Walks backwards.
    void look_ahead(const DeclaredSteps& plan, const List<std::uint32_t>& order, RuleCache& rules) {
        reversed_.clear();
        for (auto position = static_cast<std::uint32_t>(order.size()); position-- > 0;) {
            const DeclaredSteps::Step& step = plan.steps[order[position]];
            for (std::size_t at = step.end; at-- > step.begin;) {
                const DeclaredSteps::Use& use = plan.uses[at];
                if (repeats_[at]) {
                    reversed_.push_back({use.box, use.resource, use.demand, position, 0, false, true});
                    continue;
                }
                if (use.when != DeclaredSteps::When::during) {
                    later_.update(use.resource, use.box, [](DemandId& group, RunKey, RunKey) { group = {}; });
                    reversed_.push_back({use.box, use.resource, use.demand, position, 0, false, false, use.when});
                    continue;
                }
                const auto first = static_cast<std::ptrdiff_t>(reversed_.size());
                later_.update(use.resource, use.box, [&](DemandId& group, RunKey begin, RunKey end) {
                    const DemandId ahead = shares(rules, use.demand, group) ? group : DemandId{};
                    group = rules.merged(ahead, use.demand);
                    const DemandId demand = rules.with_ahead(use.demand, ahead);
                    later_.keys(use.resource).for_each_box(begin, end, [&](const Box& box) {
                        reversed_.push_back({box, use.resource, demand, position});
                    });
                });
                std::reverse(reversed_.begin() + first, reversed_.end());
            }
        }
    }

    // Walks forwards.
    void look_back(const RuleCache& rules, List<Window>& windows) {
        windows.clear();
        for (const Window* next = reversed_.end(); next != reversed_.begin();) {
            Window window = *--next;
            if (window.repeats) {
                earlier_[window.resource] = window.position + 1;
                windows.push_back(window);
                continue;
            }
            if (const std::uint32_t after_repeat = std::exchange(earlier_[window.resource], 0))
                earlier_.update_all(window.resource, [&](Earlier& range) { range.after_last = after_repeat; });
            if (window.is_operation()) {
                follow_operation(window, rules.demand(window.demand).kind);
                windows.push_back(window).leads = true;
                continue;
            }
            earlier_.update(window.resource, window.box, [&](Earlier& range, RunKey begin, RunKey end) {
                window.leads = !shares(rules, window.demand, range.last);
                window.earliest = window.leads ? range.after_last : range.earliest_in_group;
                // A later use can need a barrier where the first needed none in a range's first group, or in one that
                // follows the host, which leaves a buffer's history as it was.
                const Demand& last = rules.demand(range.last);
                const bool keeps_history = !range.last || (!last.image && !last.device_stages());
                if (window.leads) range.earliest_in_group = keeps_history ? range.after_last : window.position + 1;
                range.after_last = window.position + 1;
                range.last = window.demand;
                earlier_.keys(window.resource).for_each_box(begin, end, [&](const Box& box) {
                    windows.push_back(window).box = box;
                });
            });
        }
    }

    // What follows an operation is a first group again.
    void follow_operation(const Window& window, Demand::Kind kind) {
        if (kind == Demand::Kind::hand_over) {
            giver_ = window.resource;
            return;
        }
        std::uint32_t after = 0;
        const auto start_again = [&](Earlier& range) { range = {{}, (std::max)(range.after_last, after), 0}; };
        if (kind != Demand::Kind::take_over) {
            after = window.position + (window.when == DeclaredSteps::When::after ? 1U : 0U);
            return earlier_.update(window.resource, window.box,
                                   [&](Earlier& range, RunKey, RunKey) { start_again(range); });
        }
        // The memory is free as soon as both resources are done with it.
        for (const PlanResource each : {giver_, window.resource})
            earlier_.update_all(each, [&](const Earlier& range) { after = (std::max)(after, range.after_last); });
        for (const PlanResource each : {giver_, window.resource}) earlier_.update_all(each, start_again);
    }

    static bool shares(const RuleCache& rules, DemandId demand, DemandId other) {
        return other && rules.demand(demand).shares_barrier_with(rules.demand(other));
    }

    // For each range, the merged demand of the group that comes next.
    PlanTable<DemandId, Last> later_;
    // For each resource, the position after its last repeat, until its ranges have been told.
    PlanTable<Earlier, std::uint32_t> earlier_;
    List<std::uint8_t> repeats_;  // By use.
    List<Window> reversed_;
    PlanResource giver_{};  // A hand-over is two operations, and this is the first one's resource.
};

}  // namespace sluice::detail
