// Numbers the usages that only read, so that a slot can hold several as a mask.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "../../api/front.hpp"

namespace sluice::detail {

class UsageNumbers {
public:
    explicit UsageNumbers(Front& front) : usages_(front.usages) {}

    // The usage's number if it has one. Otherwise that of another usage, or 0.
    SLUICE_DETAIL_HOT UsageNumber guess(const Usage& usage) const { return numbers_[place_of(usage)]; }

    Usage usage(UsageNumber number) const { return usages_.at(number); }

    // Gives it a number unless it has one. That is 0 once they have run out, and such a read just takes no short cut.
    SLUICE_DETAIL_COLD UsageNumber add(const Usage& usage) {
        if (usages_.is(guess(usage), usage)) return guess(usage);
        if (end_ == end_of_usage_numbers) return {};
        usages_.set(end_++, usage);
        const std::uint64_t working = multiplier_;
        for (int attempt = 0; attempt < 256; ++attempt, multiplier_ *= golden_ratio)
            if (places_all()) return static_cast<UsageNumber>(end_ - 1);
        usages_.unset(--end_);
        multiplier_ = working;
        places_all();
        return {};
    }

private:
    SLUICE_DETAIL_HOT std::size_t place_of(const Usage& usage) const {
        return static_cast<std::size_t>(UsageWords::key(usage) * multiplier_ >> 54);
    }

    // No two may share a place, so that a look-up is one load.
    bool places_all() {
        numbers_ = {};
        for (std::uint8_t number = first_usage_number; number < end_; ++number)
            if (std::exchange(numbers_[place_of(usages_.at(number))], static_cast<UsageNumber>(number))) return false;
        return true;
    }

    std::uint64_t multiplier_ = golden_ratio;
    std::array<UsageNumber, 1024> numbers_{};
    UsageTable& usages_;
    std::uint8_t end_ = first_usage_number;
};

// Calls `visit(number)` for the usages of a mask.
template <class Visit>
void for_each_usage(UsageMask usages, Visit visit) {
    for (UsageMask rest = usages; rest; rest &= rest - 1) visit(static_cast<UsageNumber>(std::countr_zero(rest)));
}

}  // namespace sluice::detail
