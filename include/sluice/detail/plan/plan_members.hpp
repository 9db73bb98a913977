// The members of a plan's sets that no step uses by themselves, and the positions that their barriers are due at.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "../base/list.hpp"
#include "../recorder/set_commit.hpp"
#include "dry_run.hpp"
#include "plan_recording.hpp"

namespace sluice::detail {

class PlanMembers {
public:
    explicit PlanMembers(PlanRecording& plan) : plan_(plan), commit_(plan) {}

    // Changes no state.
    Failure find(const DeclaredSteps& declared, const Arrangement& steps, Stream& target) {
        early_.clear();
        late_.clear();
        if (plan_.sets.empty()) return {};
        for (first_use_ = 0; !declared.steps[steps.order[first_use_]].uses_set;) ++first_use_;
        const bool has_gap = steps.gaps.has_gap(first_use_, 0);
        after_pass_ = steps.gaps.end_of_pass(first_use_);
        can_wait_ = !has_gap && after_pass_ < steps.order.size() && steps.gaps.is_open(after_pass_);

        const Failure failure = commit_.declare(
            target, [&](ResourceId id) { return has_gap || is_late(id) ? Allowed::any : Allowed::none; });
        target.engine.ledger.drain([&](Slot& slot, const Box& box, DemandId demand) {
            (is_late(slot.id) ? late_ : early_).push_back({&slot, box, demand});
        });
        return failure;
    }

    std::span<const CheckedUse> due_at(std::uint32_t position) const {
        return position == first_use_    ? early_.view()
               : position == after_pass_ ? late_.view()
                                         : std::span<const CheckedUse>{};
    }

    // Call it once the target has met them.
    void finish(Stream& target) {
        if (!plan_.sets.empty()) commit_.finish(target, target.engine.ledger.step() - 1);
    }

private:
    // Members are due at the first use of any set. If that is in a pass that began before the plan, those that the pass
    // doesn't read wait for its end. It is pinned, so steps are on the same side of that end in any order.
    bool is_late(ResourceId id) const {
        if (!can_wait_) return false;
        const List<UsedSets::Use>& reads = plan_.sets.reads_of(id);
        return reads.empty() || plan_.number_of(reads[0].step) >= after_pass_;
    }

    PlanRecording& plan_;
    SetCommit commit_;
    List<CheckedUse> early_, late_;
    std::uint32_t first_use_ = 0, after_pass_ = 0;
    bool can_wait_ = false;
};

}  // namespace sluice::detail
