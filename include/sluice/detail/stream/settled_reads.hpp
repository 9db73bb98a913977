// Reads of a resource in one state that would leave it as it is.
//
// Repeating one changes no cell. The step only remembers it, in case it goes on to use the resource in another way.
#pragma once

#include <cstdint>
#include <utility>

#include "../engine/engine.hpp"
#include "demand_cache.hpp"

namespace sluice::detail {

class SettledReads {
public:
    SettledReads(Engine& engine, DemandCache& demands) : engine_(engine), demands_(demands) {}

    bool are_trusted(const Slot& slot) const { return slot.settled && slot.step >= ledger().front.trusted_since; }

    // Between steps. Each must be met once more before it counts again, or with `can_renew` at least be renewed.
    void distrust(bool can_renew) {
        ledger().front.trusted_since = ledger().step();
        if (!can_renew) renewable_since_ = ledger().step();
    }

    // Whether they can be carried over into the open submission. Reads that the host has waited for must be forgotten
    // instead.
    SLUICE_DETAIL_HOT bool can_renew(const Slot& slot) const {
        return slot.step >= renewable_since_ && engine_.timelines &&
               engine_.rules.state(slot.whole.state).last_reader == engine_.queue &&
               !engine_.timelines->is_finished(engine_.queue, slot.whole.read);
    }

    // The step reads all of it, in a way that is trusted or can be renewed, and does nothing else to it.
    SLUICE_DETAIL_HOT void renew(Slot& slot) {
        slot.step = ledger().step();
        slot.whole.read = engine_.tick;
        engine_.submission_has_work = true;
    }

    // The same, where the step may do more.
    SLUICE_DETAIL_HOT void repeat_whole(Slot& slot, UsageNumber usage) {
        renew(slot);
        if (!slot.settled.only()) ledger().repeats.push_back({&slot, {0, 0, usage}});
    }

    // Declares what the step has repeated of the slot.
    void declare(Slot& slot) {
        take_back_ahead();
        if (!ledger().has_repeats(slot)) return;
        if (slot.settled.only())
            return ledger().declare_repeat(slot, slot.shape.whole(), demand_of(slot, slot.settled.only()));
        // A search for each slot would take quadratic time.
        if (std::exchange(searched_step_, ledger().step()) != ledger().step()) searches_ = 0;
        declare_listed(++searches_ > 8 ? nullptr : &slot);
    }

    // Declares the listed repeats of a slot, or of all.
    void declare_listed(const Slot* only = nullptr) {
        taken_.clear();
        for (const Ledger::Repeat& each : ledger().repeats)
            if ((!only || each.slot == only) && ledger().has_repeats(*each.slot)) taken_.push_back(each);
        if (!only) ledger().repeats.clear();
        for (const auto& [slot, read] : taken_)
            ledger().declare_repeat(*slot, read.end ? read.box() : slot->shape.whole(), demand_of(*slot, read.usage()));
    }

private:
    Ledger& ledger() const { return engine_.ledger; }

    DemandId demand_of(const Slot& slot, UsageNumber usage) {
        return demands_.demand_on_queue(demands_.numbers.usage(usage), slot.shape.traits, demands_.queue());
    }

    // A slot may be ahead, and the new use must find it as it was. Taking them all back spares a search.
    void take_back_ahead() {
        for (Slot* each : ledger().ahead) {
            if (!each->settled) continue;  // Its resource was removed.
            const DemandId demand = demand_of(*each, each->settled.only());
            each->whole.state = RuleCache::untouched;
            each->settled = {};
            ledger().declare_repeat(*each, each->shape.whole(), demand);
        }
        ledger().ahead.clear();
    }

    Engine& engine_;
    DemandCache& demands_;
    std::uint64_t renewable_since_ = 0;
    std::uint64_t searched_step_ = 0;
    unsigned searches_ = 0;
    List<Ledger::Repeat> taken_;
};

}  // namespace sluice::detail
