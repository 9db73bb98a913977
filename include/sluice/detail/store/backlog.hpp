// What has happened to many ranges of a resource at once, and is written into a cell only when that is next used. So a
// barrier or a read costs by what it changes, and not by the runs that it covers.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>

#include "../base/list.hpp"
#include "../base/owned.hpp"
#include "../rule/rule_cache.hpp"
#include "read_table.hpp"

namespace sluice::detail {

// The reads of a range that has many runs. Each mask has a bit for each of `Backlog::marked`.
struct Mark {
    std::uint64_t step = 0;  // Of the latest.
    Tick tick{};
    // A byte each: the reads that need nothing here, those that came before `step`, and those that came in it.
    std::uint32_t masks = 0;

    static constexpr std::uint32_t quiet = 1, earlier = 1 << 8, latest = 1 << 16;

    std::uint32_t those(std::uint32_t kind) const { return masks / kind & 0xFF; }
    friend bool operator==(const Mark&, const Mark&) = default;
};

struct Backlog {
    // A read of so many runs is cheaper than keeping marks.
    static constexpr std::uint64_t few_runs = 32;

    // A barrier that covered the whole buffer.
    struct Credited {
        std::uint64_t moment;  // Twice its step.
        RuleCache::CreditKey credit;
    };
    // The cells that one use has visited.
    struct Reading {
        std::uint64_t quiet = 0, loud = 0;

        SLUICE_DETAIL_HOT void count(const Outcome& outcome) {
            quiet += outcome.is_quiet ? 1 : 0;
            loud += outcome.is_quiet ? 0 : 1;
        }
        bool is_wide() const { return quiet > few_runs + 4 * loud; }
    };
    struct Due {
        BarrierId barrier;
        CreditId credit;
    };

    Slot* slot = nullptr;     // Null while it is in the pool.
    Backlog* next = nullptr;  // In its bucket.

    UsageMask quiet = 0;  // Reads that need nothing anywhere in the resource.
    // All reads that are put off have these in common.
    QueueIndex queue{};
    VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED;
    ReadTable reads;

    List<Credited> credits;  // The latest of each kind, oldest first. Only with runs.
    List<Due> due;           // Barriers of the batch that is being made.

    std::uint64_t quiet_cells = 0;   // Those that were read in a row and needed nothing.
    std::uint64_t enough_cells = 0;  // Fewer are known not to be worth a look at all runs.
    bool has_marks = false;
    Ranges<Mark> marks;
    std::array<DemandId, 8> marked{};

    // Many cells that needed nothing are a reason to put reads off.
    SLUICE_DETAIL_HOT void note(Reading reading) {
        quiet_cells = reading.loud ? 0 : quiet_cells + reading.quiet;
        if (quiet_cells > enough_cells || reading.quiet > few_runs) [[unlikely]]
            consider_putting_off(reading);
    }

    // Whether reads have visited as many cells as a look at all runs would.
    bool is_worth_a_look() const { return quiet_cells > cells_for_a_look(); }

    SLUICE_DETAIL_HOT void add_credit(std::uint64_t moment, RuleCache::CreditKey credit) {
        // From the back, since a frame's barriers come in few kinds by turns.
        RuleCache::CreditKey carried = credit;
        for (Credited* each = credits.end(); each != credits.begin();) {
            std::swap((--each)->moment, moment);
            std::swap(each->credit, carried);
            if (carried == credit) return;
        }
        add_oldest({moment, carried});
    }

    // The cell's state with the credit of the barriers since its last use.
    SLUICE_DETAIL_HOT StateId state_of(const Cell& cell, std::uint64_t step, RuleCache& rules) const {
        const std::uint64_t moment = full_moment(cell.moment, step);
        StateId state = cell.state;
        for (const Credited& each : credits)
            if (each.moment >= moment) state = rules.credited(state, each.credit, each.moment == moment);
        return state;
    }

    // The latest that it can stand for, up to the end of `step`.
    static std::uint64_t full_moment(Moment moment, std::uint64_t step) {
        return 2 * step + 1 - static_cast<std::uint32_t>(moment_in(step, Act::writes) - moment);
    }

private:
    SLUICE_DETAIL_APART void add_oldest(Credited oldest) {
        for (Credited& each : credits) std::swap(each, oldest);
        credits.push_back(oldest);
    }

    std::uint64_t cells_for_a_look() const { return (std::max)(slot->rough_run_count(), few_runs + 3) - few_runs; }

    SLUICE_DETAIL_APART void consider_putting_off(Reading reading) {
        enough_cells = cells_for_a_look();
        has_marks |= reading.is_wide();
        if (has_marks || quiet_cells > enough_cells) slot->lag = Slot::Lag::reads;
    }
};

class Backlogs {
public:
    RangeStore<Mark> marks;

    // The slot must have one.
    SLUICE_DETAIL_HOT Backlog& of(const Slot& slot) const {
        Backlog* backlog = buckets_[bucket_of(slot)];
        while (!SLUICE_DETAIL_USUALLY(backlog->slot == &slot)) backlog = backlog->next;
        return *backlog;
    }

    SLUICE_DETAIL_HOT Backlog& of_or_new(Slot& slot) { return slot.lag == Slot::Lag::none ? lend(slot) : of(slot); }

    SLUICE_DETAIL_APART void drop(Slot& slot) {
        Backlog& backlog = of(slot);
        backlog.reads.clear();
        backlog.credits.clear();
        marks.fill(backlog.marks, {});
        backlog.quiet = backlog.quiet_cells = backlog.enough_cells = 0;
        backlog.has_marks = false;
        backlog.marked = {};
        Backlog** link = &buckets_[bucket_of(slot)];
        while (*link != &backlog) link = &(*link)->next;
        *link = backlog.next;
        backlog.slot = nullptr;
        slot.lag = Slot::Lag::none;
        idle_.push_back(&backlog);
    }

    template <class Visit>
    void for_each(Visit visit) const {
        // A visit may lend another.
        for (std::size_t at = 0; at < all_.size(); ++at)
            if (all_[at].slot) visit(*all_[at].slot);
    }

private:
    // A slot has no room for a pointer. Going by its address, the search needn't wait for anything in it.
    SLUICE_DETAIL_HOT std::size_t bucket_of(const Slot& slot) const {
        return reinterpret_cast<std::uintptr_t>(&slot) / 16 & last_bucket_;
    }

    void link(Backlog& backlog) { backlog.next = std::exchange(buckets_[bucket_of(*backlog.slot)], &backlog); }

    SLUICE_DETAIL_COLD void grow() {
        idle_.reserve(all_.size() + 1);
        if (4 * all_.size() >= buckets_.size()) {
            buckets_ = List<Backlog*>(all_.size() ? 2 * buckets_.size() : 64);
            last_bucket_ = buckets_.size() - 1;
            for (Backlog* each : all_) link(*each);
        }
        idle_.push_back(&all_.add());
    }

    SLUICE_DETAIL_APART Backlog& lend(Slot& slot) {
        if (idle_.empty()) grow();
        Backlog& backlog = *idle_.pop_back();
        backlog.slot = &slot;
        link(backlog);
        backlog.marks.shape = slot.shape;
        slot.lag = Slot::Lag::credits;
        return backlog;
    }

    List<Backlog*> buckets_;
    std::size_t last_bucket_ = 0;
    Owned<Backlog> all_;
    List<Backlog*> idle_;
};

}  // namespace sluice::detail
