// What a commit does for a resource that its recording only reads, if the target knows those reads to need nothing.
#pragma once

#include <array>
#include <cstdint>
#include <utility>

#include "../base/list.hpp"
#include "../stream/stream.hpp"

namespace sluice::detail {

class QuietCommit {
public:
    enum class Way : std::uint8_t {
        none,     // They may need something.
        settled,  // They change nothing.
        table,    // Each has to be passed to `add`.
    };

    explicit QuietCommit(Stream& source) : source_(source) {}

    void start(Stream& target) {
        if (std::exchange(target_, &target) != &target) numbers_ = {};
        renewed_.clear();
    }

    // For reads of the whole resource, in the target's numbers. It changes no state, like the next.
    SLUICE_DETAIL_HOT bool are_settled(const Slot& own, Slot& slot, UsageMask usages) {
        if (!slot.settled.contains(usages) || slot.shape.traits.kept != own.shape.traits.kept) return false;
        if (target_->settled.are_trusted(slot)) return true;
        if (!target_->settled.can_renew(slot)) return false;
        renewed_.push_back(&slot);
        return true;
    }

    // For reads in the source's numbers.
    SLUICE_DETAIL_HOT Way way_for(const Slot& own, Slot& slot, UsageMask own_usages, bool has_parts) {
        UsageMask usages = 0;
        for_each_usage(own_usages, [&](UsageNumber usage) { usages |= mask_of(number_of(usage)); });
        if (usages & mask_of(UsageNumber{})) return Way::none;
        if ((!has_parts || target_->settled.are_trusted(slot)) && are_settled(own, slot, usages)) return Way::settled;
        return (has_parts || slot.runs) && are_quiet(own, slot, usages) ? Way::table : Way::none;
    }

    // The rest is for a commit that can't be refused any more, and comes before its first step ends.

    void renew() {
        for (Slot* slot : renewed_) target_->settled.renew(*slot);
    }

    SLUICE_DETAIL_HOT void add(Slot& slot, const Read& read) {
        target_->deferred.add(slot, target_->engine.ledger.backlogs.of(slot), read.as(numbers_[read.usage()]));
    }

private:
    SLUICE_DETAIL_HOT UsageNumber number_of(UsageNumber own) {
        if (!numbers_[own]) numbers_[own] = target_->demands.numbers.add(source_.demands.numbers.usage(own));
        return numbers_[own];
    }

    SLUICE_DETAIL_APART bool are_quiet(const Slot& own, Slot& slot, UsageMask usages) {
        Stream& target = *target_;
        bool is_quiet =
            slot.shape.traits.kept == own.shape.traits.kept && target.used.has(slot) && target.may_defer(slot);
        for_each_usage(usages, [&](UsageNumber usage) {
            const auto* known = target.demands.find(target.demands.numbers.usage(usage), slot.shape.traits);
            is_quiet = is_quiet && known && target.deferred.find_quiet(slot, known->demand);
        });
        // Finding one in another layout forgets the others.
        return is_quiet && DeferredReads::where_quiet(target.engine, slot, usages);
    }

    Stream& source_;
    Stream* target_ = nullptr;
    std::array<UsageNumber, end_of_usage_numbers> numbers_{};  // The target's, by the source's.
    List<Slot*> renewed_;
};

}  // namespace sluice::detail
