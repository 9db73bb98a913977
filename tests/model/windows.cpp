#include "model/windows.hpp"

#include <algorithm>
#include <bit>
#include <set>

namespace model {
namespace {

struct StepUse {
    std::size_t step;
    Use use;
    bool needs_barrier;
};

std::map<CellId, std::vector<StepUse>> uses_by_cell(Ledger ledger, const std::vector<Step>& steps) {
    std::map<CellId, std::vector<StepUse>> all;
    for (std::size_t step = 0; step < steps.size(); ++step) {
        for (const auto& [cell, use] : ledger.uses_of(steps[step].accesses)) {
            all[cell].push_back({step, use, ledger.need(cell, use).has_value()});
        }
        ledger.note(steps[step]);
    }
    return all;
}

bool conflict(const Use& earlier, const Use& later) {
    const bool race = (earlier.writes() || later.writes()) && !(earlier.unordered && later.unordered);
    return race || earlier.layout != later.layout;
}

}  // namespace

std::vector<std::pair<std::size_t, std::size_t>> conflicts(const Ledger& before, const std::vector<Step>& steps) {
    std::set<std::pair<std::size_t, std::size_t>> found;
    for (const auto& [cell, uses] : uses_by_cell(before, steps)) {
        for (auto later = uses.begin(); later != uses.end(); ++later) {
            for (auto earlier = uses.begin(); earlier != later; ++earlier) {
                if (conflict(earlier->use, later->use)) {
                    found.emplace(earlier->step, later->step);
                }
            }
        }
    }
    return {found.begin(), found.end()};
}

std::vector<Window> windows(const Ledger& before, const std::vector<Step>& steps) {
    std::vector<Window> all;
    for (const auto& [cell, uses] : uses_by_cell(before, steps)) {
        for (auto later = uses.begin(); later != uses.end(); ++later) {
            std::size_t first = 0;
            for (auto earlier = uses.begin(); earlier != later; ++earlier) {
                first = conflict(earlier->use, later->use) ? earlier->step + 1 : first;
            }
            if (later->needs_barrier) {
                all.push_back({first, later->step});
            }
        }
    }
    return all;
}

std::size_t fewest_calls_by_brute_force(const std::vector<Window>& windows, std::size_t step_count) {
    std::size_t fewest = step_count;
    for (std::uint32_t places = 0; places < 1U << step_count; ++places) {
        const auto is_hit = [&](Window window) { return (places & ((2U << window.last) - (1U << window.first))) != 0; };
        if (std::ranges::all_of(windows, is_hit)) {
            fewest = std::min(fewest, static_cast<std::size_t>(std::popcount(places)));
        }
    }
    return fewest;
}

std::size_t most_disjoint_windows(std::vector<Window> windows) {
    std::ranges::sort(windows, {}, &Window::last);
    std::size_t count = 0;
    std::size_t free_from = 0;
    for (const Window& window : windows) {
        if (window.first >= free_from) {
            ++count;
            free_from = window.last + 1;
        }
    }
    return count;
}

}  // namespace model
