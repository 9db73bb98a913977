// What has happened to many ranges of a resource at once, and is written into a cell only when that is next used. So a
// barrier or a read costs by what it changes, and not by the runs that it covers.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <vector>

#include "../base/list.hpp"
#include "../base/paged.hpp"
#include "../rule/rule_cache.hpp"
#include "read_table.hpp"

namespace sluice::detail {

// The reads of a range that has many runs. Each mask has a bit for each of `Backlog::marked`.
struct Mark {
    std::uint64_t step = 0;  // Of the latest.
    Tick tick{};
    std::uint8_t quiet = 0;    // They need nothing here.
    std::uint8_t read = 0;     // They came before `step`.
    std::uint8_t in_step = 0;  // They came in it.

    friend bool operator==(const Mark&, const Mark&) = default;
};

struct Backlog {
    // A barrier that covered the whole buffer.
    struct Credited {
        std::uint64_t step;
        CreditId credit;
        QueueIndex queue;
    };
    struct Due {
        BarrierId barrier;
        CreditId credit;
    };

    UsageMask quiet = 0;  // Reads that need nothing anywhere in the resource.
    // All reads that are put off have these in common.
    QueueIndex queue{};
    VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED;
    ReadTable reads;

    List<Credited> credits;  // The latest of each kind, oldest first. Only with runs.
    List<Due> due;           // Barriers of the batch that is being made.

    std::uint64_t quiet_cells = 0;  // Those that were read in a row and needed nothing.
    bool has_marks = false;
    Ranges<Mark> marks;
    std::array<DemandId, 8> marked{};

    Slot* slot = nullptr;  // Null while it is in the pool.

    SLUICE_DETAIL_HOT void add_credit(const Credited& latest) {
        Credited* kept = credits.begin();
        for (const Credited& each : credits)
            if (each.credit != latest.credit || each.queue != latest.queue) *kept++ = each;
        credits.erase_from(kept);
        credits.push_back(latest);
    }

    // The cell's state with the credit of the barriers since its last use.
    SLUICE_DETAIL_HOT StateId state_of(const Cell& cell, std::uint64_t step, RuleCache& rules) const {
        const std::uint64_t moment = full_moment(cell.moment, step);
        StateId state = cell.state;
        for (const Credited& each : credits)
            if (2 * each.step >= moment)
                state = rules.credited(state, each.credit, each.queue, 2 * each.step == moment);
        return state;
    }

    // The latest that it can stand for, up to the end of `step`.
    static std::uint64_t full_moment(Moment moment, std::uint64_t step) {
        return 2 * step + 1 - static_cast<std::uint32_t>(moment_in(step, Act::writes) - moment);
    }
};

class Backlogs {
public:
    RangeStore<Mark> marks;

    // The slot must have one.
    SLUICE_DETAIL_HOT Backlog& of(const Slot& slot) const { return *by_resource_.at(index_of(slot.id)); }

    SLUICE_DETAIL_HOT Backlog& ensure(Slot& slot) { return slot.lag == Slot::Lag::none ? lend(slot) : of(slot); }

    SLUICE_DETAIL_APART void drop(Slot& slot) {
        Backlog& backlog = of(slot);
        backlog.reads.clear();
        backlog.credits.clear();
        marks.fill(backlog.marks, {});
        backlog.quiet = backlog.quiet_cells = 0;
        backlog.has_marks = false;
        backlog.marked = {};
        backlog.slot = nullptr;
        slot.lag = Slot::Lag::none;
        idle_.push_back(&backlog);
    }

    template <class Visit>
    void for_each(Visit visit) const {
        // A visit may lend another.
        for (std::size_t at = 0; at < all_.size(); ++at)
            if (all_[at]->slot) visit(*all_[at]->slot);
    }

private:
    SLUICE_DETAIL_APART Backlog& lend(Slot& slot) {
        if (idle_.empty()) {
            idle_.push_back(all_.emplace_back(std::make_unique<Backlog>()).get());
            idle_.reserve(all_.size());
        }
        Backlog& backlog = *(by_resource_[index_of(slot.id)] = idle_.pop_back());
        backlog.slot = &slot;
        backlog.marks.shape = slot.shape;
        slot.lag = Slot::Lag::credits;
        return backlog;
    }

    Paged<Backlog*> by_resource_;
    std::vector<std::unique_ptr<Backlog>> all_;
    List<Backlog*> idle_;
};

}  // namespace sluice::detail
