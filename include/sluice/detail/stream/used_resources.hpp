#pragma once

#include <cstdint>
#include <span>

#include "../base/list.hpp"
#include "../engine/engine.hpp"
#include "registry.hpp"

namespace sluice::detail {

// The resources that a recorder or a plan has used in its recording.
//
// The slots of earlier recordings stay in the ledger, so that their resources needn't be looked up again. A tracker
// never starts a recording, so all of its slots count as used.
class UsedResources {
public:
    UsedResources(Ledger& ledger, const Registry& registry) : ledger_(ledger), registry_(registry) {}

    std::span<Slot* const> all() const { return all_.view(); }
    // One of them that is known to have been removed since, if any.
    ResourceId removed() const { return removed_; }

    void start_recording() {
        // Backwards, so that the same resources get the same backlogs again.
        while (!all_.empty())
            if (Slot& slot = *all_.pop_back(); slot.runs || slot.lag != Slot::Lag::none) ledger_.fill(slot, {});
        removed_ = {};
        looks_up_all_ = false;
        first_step_ = ledger_.step();
        ledger_.end_step();
    }

    // The ledger's step just before the recording.
    std::uint64_t first_step() const { return first_step_; }

    bool has(const Slot& slot) const { return slot.step >= first_step_; }

    // Takes up the slot of an earlier recording. Returns false if the resource has been removed, or has changed.
    SLUICE_DETAIL_HOT bool add(Slot& slot) {
        if (looks_up_all_ || !registry_.holds(slot.id, slot.shape.traits)) return false;
        take_up(slot);
        return true;
    }

    // Takes up the slot with its settled read as part of the step, if that read is all that its last recording did.
    // The slot is then already as the flush would leave it.
    SLUICE_DETAIL_HOT bool add_as_before(Slot& slot, const RuleCache& rules) {
        const State& state = rules.state(slot.whole.state);
        if (has(slot) || looks_up_all_ || state.phase != State::Phase::open ||
            rules.demand(state.entry).usages != slot.settled.usages() || !slot.settled.only() ||
            !registry_.holds(slot.id, slot.shape.traits))
            return false;
        slot.step = ledger_.step();
        ledger_.ahead.push_back(&slot);
        all_.push_back(&slot);
        return true;
    }

    // From here on `add` and `add_as_before` fail, so that `open` sees every resource that the recording takes up.
    void look_up_all() { looks_up_all_ = true; }

    // Takes up a resource that the recording hasn't used yet. Null if there is no such resource.
    Slot* open(ResourceId id, Engine& engine) {
        Description description;
        if (!registry_.read(id, description)) return nullptr;
        // The slot's earlier resource was removed while this recording used it. The commit must still find that out.
        if (Slot& place = ledger_.place_of(id); has(place)) {
            removed_ = place.id;
            engine.remove(place);
        }
        Slot& slot = ledger_.open(id, description.shape, {});
        take_up(slot);
        return &slot;
    }

private:
    SLUICE_DETAIL_HOT void take_up(Slot& slot) {
        slot.step = first_step_;
        slot.settled = {};
        slot.whole.state = RuleCache::untouched;
        all_.push_back(&slot);
    }

    std::uint64_t first_step_ = 0;
    Ledger& ledger_;
    const Registry& registry_;
    List<Slot*> all_;
    ResourceId removed_{};
    bool looks_up_all_ = false;
};

}  // namespace sluice::detail
