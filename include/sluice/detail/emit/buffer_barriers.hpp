// The plain barriers of one batch on buffers with runs. Each covers its whole buffer, so only their masks matter, and
// one that another serves is left out.
#pragma once

#include <cstdint>

#include "../base/list.hpp"
#include "../store/ledger.hpp"

namespace sluice::detail {

class BufferBarriers {
public:
    BufferBarriers(Ledger& ledger, RuleCache& rules) : ledger_(ledger), rules_(rules) {}

    bool empty() const { return backlogs_.empty(); }

    SLUICE_DETAIL_HOT void add(Backlog& backlog, BarrierId barrier, CreditId credit) {
        List<Backlog::Due>& due = backlog.due;
        if (due.empty()) {
            backlogs_.push_back(&backlog);
            due.push_back({barrier, credit});
        } else if (due.back().barrier != barrier) {
            add_another(due, {barrier, credit});
        }
    }

    // Calls `output(shape, barrier)` for each, and gives the buffers their credit.
    template <class Output>
    SLUICE_DETAIL_HOT void take(std::uint64_t step, QueueIndex queue, Output output) {
        for (Backlog* due : backlogs_) {
            Backlog& backlog = *due;
            Slot* const slot = backlog.slot;
            for (const Backlog::Due& each : backlog.due) {
                output(slot->shape, each.barrier);
                backlog.add_credit(2 * step, RuleCache::key_of(each.credit, queue));
            }
            backlog.due.clear();
            if (!slot->runs) ledger_.trim_backlog(*slot);
        }
        backlogs_.clear();
    }

private:
    SLUICE_DETAIL_APART void add_another(List<Backlog::Due>& due, Backlog::Due added) {
        for (Backlog::Due& each : due) {
            if (each.credit != added.credit && !rules_.serves(each.credit, added.credit)) continue;
            each.barrier = rules_.in_place_of(each.barrier, added.barrier);
            return;
        }
        Backlog::Due* kept = due.begin();
        for (const Backlog::Due& each : due) {
            if (rules_.serves(added.credit, each.credit))
                added.barrier = rules_.in_place_of(added.barrier, each.barrier);
            else
                *kept++ = each;
        }
        due.erase_from(kept);
        due.push_back(added);
    }

    Ledger& ledger_;
    RuleCache& rules_;
    List<Backlog*> backlogs_;
};

}  // namespace sluice::detail
