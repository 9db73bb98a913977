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
    // It repeats a read of all of its resource, and so needs no visit to each run. The parts that were used in between
    // have windows of their own.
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
        find_repeats(plan, order, resources);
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

    // A read of a whole resource that may be repeated, and the uses of its parts since.
    struct Chain {
        DemandId demand{};
        std::size_t last_repeat = no_use;
        std::size_t last_part = no_use;
    };

    // By use.
    struct Link {
        bool repeats = false;
        std::size_t part_before = no_use;  // In its chain. For a repeat, the last part that it has to read again.
    };

    static constexpr std::size_t no_use = ~std::size_t{0};

    void find_repeats(const DeclaredSteps& plan, const List<std::uint32_t>& order, std::span<Slot* const> resources) {
        links_.resize(plan.uses.size());
        for (const std::uint32_t step : order)
            for (std::size_t at = plan.steps[step].begin; at < plan.steps[step].end; ++at) {
                const DeclaredSteps::Use& use = plan.uses[at];
                Chain& chain = later_[use.resource];
                const bool repeats = use.is_repeatable && chain.demand == use.demand;
                links_[at] = {repeats, chain.last_part};
                if (repeats) {
                    chain = {use.demand, at};
                } else if (chain.demand && use.when == DeclaredSteps::When::during &&
                           !use.slot->shape.is_whole(use.box)) {
                    chain.last_part = at;
                } else {
                    end_chain(chain, *use.slot);
                    chain = {use.is_repeatable ? use.demand : DemandId{}};
                }
            }
        for (std::uint32_t at = 0; at < resources.size(); ++at) end_chain(later_[PlanResource{at}], *resources[at]);
    }

    // A buffer's barrier before the last repeat must not count as coming after it, so that one visits all runs.
    void end_chain(const Chain& chain, const Slot& slot) {
        if (chain.last_repeat != no_use && !slot.is_image()) links_[chain.last_repeat].repeats = false;
    }

    // Walks backwards.
    SLUICE_DETAIL_LOOP void look_ahead(const DeclaredSteps& plan, const List<std::uint32_t>& order, RuleCache& rules) {
        reversed_.clear();
        for (auto position = static_cast<std::uint32_t>(order.size()); position-- > 0;) {
            const DeclaredSteps::Step& step = plan.steps[order[position]];
            for (std::size_t at = step.end; at-- > step.begin;) {
                const DeclaredSteps::Use& use = plan.uses[at];
                if (use.when != DeclaredSteps::When::during) {
                    later_.update(use.resource, use.box, [](DemandId& group, const Box&) { group = {}; });
                    reversed_.push_back({use.box, use.resource, use.demand, position, 0, false, false, use.when});
                } else if (links_[at].repeats) {
                    reversed_.push_back({use.box, use.resource, use.demand, position, 0, false, true});
                    for (std::size_t part = links_[at].part_before; part != no_use; part = links_[part].part_before)
                        look_ahead(use, plan.uses[part].box, position, rules);
                } else {
                    look_ahead(use, use.box, position, rules);
                }
            }
        }
    }

    SLUICE_DETAIL_HOT void look_ahead(const DeclaredSteps::Use& use, const Box& box, std::uint32_t position,
                                      RuleCache& rules) {
        const std::size_t first = reversed_.size();
        later_.update(use.resource, box, [&](DemandId& group, const Box& part) SLUICE_DETAIL_HOT_LAMBDA {
            const DemandId ahead = shares(rules, use.demand, group) ? group : DemandId{};
            group = rules.merged(ahead, use.demand);
            reversed_.push_back({part, use.resource, rules.with_ahead(use.demand, ahead), position});
        });
        if (reversed_.size() > first + 1) std::reverse(reversed_.begin() + first, reversed_.end());
    }

    // Walks forwards.
    SLUICE_DETAIL_LOOP void look_back(const RuleCache& rules, List<Window>& windows) {
        windows.clear();
        for (const Window* next = reversed_.end(); next != reversed_.begin();) {
            const Window& window = *--next;
            std::uint32_t& after_repeat = earlier_[window.resource];
            if (window.repeats) {
                after_repeat = window.position + 1;
                windows.push_back(window);
                continue;
            }
            if (window.is_operation()) {
                follow_operation(window, rules.demand(window.demand).kind);
                windows.push_back(window).leads = true;
                continue;
            }
            earlier_.update(window.resource, window.box, [&](Earlier& range, const Box& part) SLUICE_DETAIL_HOT_LAMBDA {
                const std::uint32_t after_last = (std::max)(range.after_last, after_repeat);
                const bool leads = !shares(rules, window.demand, range.last);
                windows.push_back({part, window.resource, window.demand, window.position,
                                   leads ? after_last : range.earliest_in_group, leads});
                // A later use can need a barrier where the first needed none in a range's first group, or in one that
                // follows the host, which leaves a buffer's history as it was.
                const Demand& last = rules.demand(range.last);
                const bool keeps_history = !range.last || (!last.image && !last.device_stages());
                if (leads) range.earliest_in_group = keeps_history ? after_last : window.position + 1;
                range.after_last = window.position + 1;
                range.last = window.demand;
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
                                   [&](Earlier& range, const Box&) { start_again(range); });
        }
        // The memory is free as soon as both resources are done with it.
        for (const PlanResource each : {giver_, window.resource})
            earlier_.update_all(each, [&](const Earlier& range) {
                after = (std::max)({after, range.after_last, earlier_[each]});
            });
        for (const PlanResource each : {giver_, window.resource}) earlier_.update_all(each, start_again);
    }

    SLUICE_DETAIL_HOT static bool shares(const RuleCache& rules, DemandId demand, DemandId other) {
        return other && rules.demand(demand).shares_barrier_with(rules.demand(other));
    }

    // For each range, the merged demand of the group that comes next.
    PlanTable<DemandId, Chain> later_;
    // For each resource, the position after its last repeat.
    PlanTable<Earlier, std::uint32_t> earlier_;
    List<Link> links_;
    List<Window> reversed_;
    PlanResource giver_{};  // A hand-over is two operations, and this is the first one's resource.
};

}  // namespace sluice::detail
