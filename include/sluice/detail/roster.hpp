#pragma once

#include <cstdint>

#include "ledger.hpp"
#include "registry.hpp"

namespace sluice::detail {

// The resources that a recorder or a plan has met in its recording.
//
// The slots of earlier recordings stay in the ledger, asleep, so that their resources needn't be looked up again. A
// tracker never starts a recording, so none of its slots sleeps.
class Roster {
public:
    Roster(Ledger& ledger, const Registry& registry) : ledger_(ledger), registry_(registry) {}

    const List<Slot*>& met() const { return met_; }
    // One of them that is known to have been removed since, or 0.
    RawId lost() const { return lost_; }

    void start_recording() {
        for (Slot* slot : met_)
            if (slot->runs) ledger_.fill(*slot, {});
        met_.clear();
        lost_ = 0;
        first_step_ = ledger_.step();
        ledger_.end_step();
    }

    bool is_asleep(const Slot& slot) const { return slot.step < first_step_; }

    // Returns false if the resource has been removed.
    SLUICE_DETAIL_HOT bool wake(Slot& slot) {
        if (!registry_.holds(slot.id)) return false;
        slot.step = first_step_;
        slot.settled = 0;
        slot.cell = {Machine::untouched};
        met_.push_back(&slot);
        return true;
    }

    // Wakes the slot with its settled read as part of the step. If the last recording did nothing but that read, the
    // slot is already as the flush would leave it. `written` keeps the step for `unsettle`.
    SLUICE_DETAIL_HOT bool wake_settled(Slot& slot, const Machine& machine) {
        if (!is_asleep(slot) || machine.state(slot.cell.state).entry != slot.settled || !registry_.holds(slot.id))
            return false;
        slot.step = slot.cell.written = ledger_.step();
        met_.push_back(&slot);
        return true;
    }

    // Another use joins the step of `wake_settled`, so the slot must be as it was before that step.
    void unsettle(Slot& slot) const {
        if (first_step_ && slot.settled && slot.cell.written == ledger_.step()) slot.cell = {Machine::untouched};
    }

    // Null if there is no such resource.
    Slot* meet(RawId id) {
        if (Slot* slot = ledger_.find(id); slot && !is_asleep(*slot)) return slot;
        Description description;
        if (!registry_.read(id, description)) return nullptr;
        // The slot's earlier resource was removed while this recording used it. The commit must still find that out.
        if (const Slot& place = ledger_.place_of(id); !is_asleep(place)) lost_ = place.id;
        Slot& slot = ledger_.open(id, description.shape, 0);
        return wake(slot) ? &slot : nullptr;
    }

private:
    std::uint64_t first_step_ = 0;
    Ledger& ledger_;
    const Registry& registry_;
    List<Slot*> met_;
    RawId lost_ = 0;
};

}  // namespace sluice::detail
