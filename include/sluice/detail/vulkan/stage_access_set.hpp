#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "stages.hpp"

namespace sluice::detail {

// A set of (stage, access) pairs. Two masks can't hold one: ORing them claims pairs that no barrier granted.
class StageAccessSet {
public:
    StageAccessSet() = default;

    // Every valid pair of the scope's stages and accesses.
    explicit StageAccessSet(Scope scope) {
        const Scope all{expand_stages(scope.stages), expand_access(scope.access)};
        for_each_pair([&](std::size_t word, std::uint64_t mask, Scope pair) {
            if (all.contains(pair)) words_[word] |= mask;
        });
    }

    bool empty() const { return StageAccessSet{}.covers(*this); }

    bool covers(const StageAccessSet& other) const {
        for (std::size_t word = 0; word < words_.size(); ++word)
            if (other.words_[word] & ~words_[word]) return false;
        return true;
    }

    StageAccessSet& operator|=(const StageAccessSet& other) {
        for (std::size_t word = 0; word < words_.size(); ++word) words_[word] |= other.words_[word];
        return *this;
    }

    StageAccessSet& operator&=(const StageAccessSet& other) {
        for (std::size_t word = 0; word < words_.size(); ++word) words_[word] &= other.words_[word];
        return *this;
    }

    // The stages and accesses of the pairs that `other` lacks.
    Scope beyond(const StageAccessSet& other) const {
        Scope scope;
        for_each_pair([&](std::size_t word, std::uint64_t mask, Scope pair) {
            if (words_[word] & ~other.words_[word] & mask) scope |= pair;
        });
        return scope;
    }

private:
    template <class Visit>
    static void for_each_pair(Visit visit) {
        std::size_t position = 0;
        for (const AccessFacts& row : access_table)
            for (Stages rest = row.stages; rest; rest &= rest - 1, ++position)
                visit(position / 64, std::uint64_t{1} << (position % 64), Scope{lowest_bit(rest), row.bit});
    }

    static constexpr std::size_t pair_count = [] {
        std::size_t count = 0;
        for (const AccessFacts& row : access_table)
            for (Stages rest = row.stages; rest; rest &= rest - 1) ++count;
        return count;
    }();

    std::array<std::uint64_t, (pair_count + 63) / 64> words_{};
};

}  // namespace sluice::detail
