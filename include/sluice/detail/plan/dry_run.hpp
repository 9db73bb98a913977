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
#include "gaps.hpp"
#include "windows.hpp"

namespace sluice::detail {

// A plan's steps in one order.
struct Arrangement {
    List<std::uint32_t> order;
    List<Window> windows;
    Gaps gaps;
};

class DryRun {
public:
    Refusal refusal;
    PlanResource refused_resource{};
    std::uint32_t calls = 0;  // The fewest that hit all windows.

    // `resources` are the target's slots.
    void run(const DeclaredSteps& plan, const Arrangement& steps, std::span<Slot* const> resources, Engine& target) {
        target_ = &target;
        resources_ = resources;
        gaps_ = &steps.gaps;
        copy_states();
        refusal = {};
        calls = after_last_call_ = after_acquire_ = 0;
        levels_.resize(steps.order.size());

        // The parts of a suspended pass get one level, and so stay together.
        Level floor = 0, highest = 0;
        const Window* first = steps.windows.begin();
        for (std::uint32_t position = 0; position < steps.order.size() && !refusal;) {
            const std::uint32_t begin = position, end = gaps_->end_of_pass(position);
            Level level = floor;
            bool pinned = false;
            const Window* last = first;
            for (; position < end; ++position) {
                pinned |= plan.steps[steps.order[position]].pinned;
                for (; last != steps.windows.end() && last->position == position; ++last) raise_to(level, meet(*last));
                end_step(position);
            }
            if (pinned) floor = level = (std::max)(level, highest);
            for (; first != last; ++first) reach(*first, level);
            for (std::uint32_t part = begin; part < end; ++part) levels_[steps.order[part]] = level;
            raise_to(highest, level);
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
        Level reached_by_repeat = 0;  // For all of its ranges.
        DemandId first_demand{};      // Only while it is ZERO_INITIALIZED.
        std::uint32_t first_position = 0;
    };

    // One of the target's early releases that the step acquires or abandons.
    struct Ended {
        const Ownership::Early* release;
        PlanResource resource;
        bool is_acquired;
    };

    void copy_states() {
        table_.reset(resources_);
        RuleCache& rules = target_->rules;
        for (std::uint32_t at = 0; at < resources_.size(); ++at) {
            Slot& slot = *resources_[at];
            target_->ledger.catch_up(slot, slot.shape.whole());
            slot.for_each(slot.shape.whole(), [&](const Cell& cell, RunKey begin, RunKey end) {
                StateId state = target_->current(slot, cell).state;
                // A plan takes over its target's suspended pass.
                if (rules.state(state).hold == State::Hold::attached)
                    state = rules.outcome(state, target_->operation(Demand::Kind::end_hold), target_->queue).next;
                slot.keys().for_each_box(begin, end, [&](const Box& box) {
                    table_.update(PlanResource{at}, box, [&](ForRange& copy, const Box&) { copy.state = state; });
                });
            });
        }
    }

    static void raise_to(Level& level, Level least) { level = (std::max)(level, least); }

    void refuse(const Refusal& why, PlanResource resource) {
        if (refusal) return;
        refusal = why;
        refused_resource = resource;
    }

    void reach(const Window& window, Level level) {
        if (window.repeats) return raise_to(table_[window.resource].reached_by_repeat, level);
        table_.update(window.resource, window.box,
                      [&](ForRange& range, const Box&) { raise_to(range.reached, level); });
    }

    // Returns the level that the use needs.
    Level meet(const Window& window) {
        ForResource& resource = table_[window.resource];
        if (window.repeats) return resource.needed;
        if (window.is_operation()) start_operation(window);
        if (!window.is_operation() && target_->is_zeroed(*resources_[window.resource])) check_zeroed(window);

        // A use that discards must not overtake those before it, even if it could share their barrier.
        const bool keeps_its_turn = window.leads || target_->rules.demand(window.demand).discard;
        Level level = 0;
        table_.update(window.resource, window.box, [&](ForRange& range, const Box& part) {
            const Outcome& outcome = target_->rules.outcome(range.state, window.demand, target_->queue);
            if (outcome.refusal != Result::ok) refuse(reason_for(outcome.refusal), window.resource);
            if (keeps_its_turn) raise_to(range.needed, (std::max)(range.reached, resource.reached_by_repeat));
            if (outcome.barrier && !window.is_operation()) {
                ++range.needed;
                need_call(window);
            }
            if (outcome.abandons || (outcome.barrier && !outcome.keeps_owner)) [[unlikely]]
                move_ownership(window, outcome, part);
            range.state = outcome.next;
            raise_to(level, range.needed);
        });
        if (window.is_operation()) complete_operation(window, level);
        raise_to(resource.needed, level);
        return level;
    }

    // The first step that uses it takes all of it to one layout.
    SLUICE_DETAIL_COLD void check_zeroed(const Window& window) {
        ForResource& resource = table_[window.resource];
        if (!resource.first_demand) resource.first_position = window.position;
        if (resource.first_position != window.position) return;
        RuleCache& rules = target_->rules;
        resource.first_demand = rules.merged(resource.first_demand, window.demand);
        const VkImageAspectFlags aspects = resources_[window.resource]->shape.traits.aspects;
        if (!resource.first_demand || (aspects & ~facts_of(rules.demand(window.demand).layout).aspects))
            refuse(refusal::leaves_zero_in_parts, window.resource);
        step_acquires_ = true;
    }

    void need_call(const Window& window) {
        if (!gaps_->has_gap(window.position, (std::max)(window.earliest, after_acquire_)))
            refuse(refusal::barrier_in_suspension, window.resource);
        if (after_last_call_ > gaps_->earliest(window.position, window.earliest)) return;
        ++calls;
        after_last_call_ = gaps_->start_of_pass(window.position) + 1;
    }

    SLUICE_DETAIL_COLD void move_ownership(const Window& window, const Outcome& outcome, const Box& box) {
        step_acquires_ |= !window.is_operation();
        const bool is_acquired = target_->rules.barrier(outcome.barrier).kind == Barrier::Kind::acquire;
        if (!is_acquired && !outcome.abandons) return;
        target_->ownership.for_each_early(*resources_[window.resource], box, [&](const Ownership::Early& release) {
            for (const Ended& other : ended_)
                if (other.release == &release && other.is_acquired != is_acquired)
                    refuse(refusal::mixes_acquire_and_abandon, window.resource);
            if (ended_.empty() || ended_.back().release != &release)
                ended_.push_back({&release, window.resource, is_acquired});
        });
    }

    // The rest of a release goes the way of the part that was used.
    void complete_releases() {
        for (const Ended& each : ended_) {
            const DemandId demand = target_->demand_on_rest(*each.release, each.is_acquired);
            table_.update(each.resource, each.release->region.box, [&](ForRange& range, const Box&) {
                if (target_->rules.state(range.state).hold == State::Hold::released)
                    range.state = target_->rules.outcome(range.state, demand, target_->queue).next;
            });
        }
        ended_.clear();
    }

    void end_step(std::uint32_t position) {
        complete_releases();
        if (std::exchange(step_acquires_, false)) after_acquire_ = position + 1;
    }

    SLUICE_DETAIL_COLD void start_operation(const Window& window) {
        complete_releases();
        const Demand& demand = target_->rules.demand(window.demand);
        if (demand.kind == Demand::Kind::hand_over) heir_ = {window.resource};
        if (demand.moves_memory())
            table_.update_all(window.resource, [&](const ForRange& range) {
                heir_.is_unseen &= target_->rules.state(range.state).phase == State::Phase::untouched;
            });
    }

    // A hand-over is two operations. The second leaves its resource to wait for what both have done.
    SLUICE_DETAIL_COLD void complete_operation(const Window& window, Level& level) {
        complete_releases();
        RuleCache& rules = target_->rules;
        const Demand::Kind kind = rules.demand(window.demand).kind;
        if (!rules.demand(window.demand).moves_memory()) return;

        raise_to(heir_.level, level);
        table_.update_all(window.resource, [&](const ForRange& range) {
            const State& left = rules.state(range.state);
            heir_.state.write |= left.write;
            heir_.state.dirty |= left.dirty;
            // What a recorder has never seen may be anything.
            if (left.phase != State::Phase::known) heir_.state.write.stages = stage::all_commands;
        });
        if (kind == Demand::Kind::hand_over) return;
        heir_.state.writer = target_->queue;
        level = heir_.level;
        const StateId first = heir_.is_unseen ? RuleCache::untouched : rules.intern(heir_.state);
        table_.update_all(window.resource, [&](ForRange& range) { range = {first, level, level}; });
        if (heir_.is_unseen)
            table_.update_all(heir_.giver, [&](ForRange& range) { range.state = rules.intern(given_away_unseen()); });
    }

    Engine* target_ = nullptr;
    std::span<Slot* const> resources_;
    const Gaps* gaps_ = nullptr;

    PlanTable<ForRange, ForResource> table_;
    List<Level> levels_;  // By declared step.
    std::uint32_t after_last_call_ = 0;

    List<Ended> ended_;
    bool step_acquires_ = false;
    std::uint32_t after_acquire_ = 0;
    struct Heir {
        PlanResource giver{};
        State state = {};
        Level level = 0;
        bool is_unseen = true;  // The target is a recorder that has used neither resource.
    } heir_;
};

}  // namespace sluice::detail
