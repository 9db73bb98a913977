// The fewest barrier calls that a run of steps can have, worked out from its conflicts.
#pragma once

#include "model/ledger.hpp"

namespace model {

/// Some call must stand before one of the steps `first` to `last`.
struct Window {
    std::size_t first;
    std::size_t last;
};

/// Pairs of steps, earlier one first, that touch one cell while one of them writes it or their layouts differ.
std::vector<std::pair<std::size_t, std::size_t>> conflicts(const Ledger& before, const std::vector<Step>& steps);

/// One window for each use that needs a barrier. It opens after the last step that conflicts with the use.
std::vector<Window> windows(const Ledger& before, const std::vector<Step>& steps);

/// Tries every set of places, so keep `step_count` small.
std::size_t fewest_calls_by_brute_force(const std::vector<Window>& windows, std::size_t step_count);

/// The most windows that share no place. No set of calls can be smaller.
std::size_t most_disjoint_windows(std::vector<Window> windows);

}  // namespace model
