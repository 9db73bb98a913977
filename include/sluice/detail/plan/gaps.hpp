// Where a plan's barriers may stand: before any step, unless that is between the parts of a suspended pass.
#pragma once

#include <algorithm>
#include <cstdint>

#include "../base/list.hpp"
#include "declared_steps.hpp"

namespace sluice::detail {

class Gaps {
public:
    // If the target `is_suspended`, all steps up to the first part are inside its pass.
    void find(const DeclaredSteps& plan, const List<std::uint32_t>& order, bool is_suspended) {
        const auto count = static_cast<std::uint32_t>(order.size());
        positions_.resize(count + std::size_t{1});
        positions_[count] = {count, count, 0};
        bool before_resume = is_suspended;
        for (std::uint32_t at = 0; at < count; ++at) {
            const DeclaredSteps::Step& step = plan.steps[order[at]];
            const bool continues = at && (before_resume || (step.continues_pass && !step.resumes_unseen));
            positions_[at].first = continues ? positions_[at - 1].first : at;
            before_resume &= !step.resumes_unseen;
        }
        for (std::uint32_t at = count; at-- > 0;)
            positions_[at].next_gap = is_gap(at) ? at : positions_[at + 1].next_gap;

        std::uint32_t floor = is_suspended && count ? end_of_pass(0) : 0;
        for (std::uint32_t at = 0; at < count; ++at) {
            for (std::uint32_t part = at; is_gap(at) && part < end_of_pass(at); ++part)
                if (plan.steps[order[part]].resumes_unseen) floor = end_of_pass(at);
            positions_[at].floor = floor;
        }
    }

    // A step that is no part of a suspended pass counts as a pass of its own.
    std::uint32_t start_of_pass(std::uint32_t position) const { return positions_[position].first; }
    std::uint32_t end_of_pass(std::uint32_t position) const { return positions_[position + 1].next_gap; }

    // The first gap for a barrier of the step at `position` that can't stand before `least`. There is none if that is
    // past `start_of_pass`.
    std::uint32_t earliest(std::uint32_t position, std::uint32_t least) const {
        return (std::max)(positions_[least].next_gap, positions_[position].floor);
    }

    bool has_gap(std::uint32_t position, std::uint32_t least) const {
        return earliest(position, least) <= start_of_pass(position);
    }

    // Whether a barrier may stand just before that step.
    bool is_open(std::uint32_t position) const { return has_gap(position, position); }

private:
    struct Position {
        std::uint32_t first = 0;     // Of its pass.
        std::uint32_t next_gap = 0;  // At or after it.
        std::uint32_t floor = 0;     // The end of the last pass that began outside the plan.
    };

    bool is_gap(std::uint32_t position) const { return positions_[position].first == position; }

    List<Position> positions_;
};

}  // namespace sluice::detail
