#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "../base/list.hpp"
#include "../store/slot.hpp"

namespace sluice::detail {

// A resource's place among those that a plan uses.
enum PlanResource : std::uint32_t {};

// A plan's steps, as they were declared.
struct DeclaredSteps {
    // Those that aren't `during` their step are operations, such as `assume`, which have no barrier.
    enum class When : std::uint8_t { before, during, after };

    struct Use {
        const Slot* slot;  // The plan's own.
        Box box;
        DemandId declared;  // In the plan's own numbers.
        When when = When::during;
        DemandId demand{};  // In its target's.
        PlanResource resource{};
        bool is_repeatable = false;  // A read of the whole resource that changes nothing the second time.
    };
    struct Step {
        std::size_t begin, end;  // Uses.
        bool pinned = false;
        bool uses_set = false;
        bool has_pass = false;        // It is a render pass object, or a part of a pass that is suspended.
        bool continues_pass = false;  // It comes after a suspension, so no barrier may stand before it.
        bool resumes_unseen = false;  // The pass's earlier parts aren't in the plan.
    };

    List<Use> uses;
    List<Step> steps;
};

// What one pass over a plan keeps for each range of its resources, and for each resource as a whole.
template <class ForRange, class ForResource>
class PlanTable {
public:
    void reset(std::span<Slot* const> resources) {
        for (Row& row : rows_) store_.fill(row.ranges, {});
        rows_.resize(resources.size());
        for (std::size_t at = 0; at < rows_.size(); ++at) {
            rows_[at].ranges.shape = resources[at]->shape;
            rows_[at].common = {};
        }
    }

    ForResource& operator[](PlanResource resource) { return rows_[resource].common; }

    // Calls `change(value, part)` for parts that make up exactly the box, each in one run.
    template <class Change>
    SLUICE_DETAIL_HOT void update(PlanResource resource, const Box& box, Change change) {
        Ranges<ForRange>& ranges = rows_[resource].ranges;
        if (!ranges.runs && ranges.shape.is_whole(box)) return change(ranges.whole, box);
        update_runs(ranges, box, change);
    }

    // Calls `change(value)` for all runs.
    template <class Change>
    void update_all(PlanResource resource, Change change) {
        store_.update_all(rows_[resource].ranges, change);
    }

private:
    struct Row {
        Ranges<ForRange> ranges;
        ForResource common{};
    };

    template <class Change>
    SLUICE_DETAIL_LOOP void update_runs(Ranges<ForRange>& ranges, const Box& box, Change change) {
        store_.update(ranges, box, [&](ForRange& value, RunKey begin, RunKey end) {
            const ForRange before = value;
            ranges.keys().for_each_box(begin, end, [&](const Box& part) { change(value = before, part); });
        });
    }

    List<Row> rows_;
    RangeStore<ForRange> store_;
};

}  // namespace sluice::detail
