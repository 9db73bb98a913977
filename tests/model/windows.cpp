#include "model/windows.hpp"

#include <algorithm>
#include <bit>
#include <set>

namespace model {

std::vector<std::pair<std::size_t, std::size_t>> conflicts(const Ledger& before, const std::vector<Step>& steps) {
    std::map<CellId, std::vector<std::pair<std::size_t, Use>>> earlier_uses;
    std::set<std::pair<std::size_t, std::size_t>> found;
    for (std::size_t later = 0; later < steps.size(); ++later) {
        for (const auto& [cell, use] : before.uses_of(steps[later].accesses)) {
            for (const auto& [earlier, other] : earlier_uses[cell]) {
                const bool races = (use.writes() || other.writes()) && !(use.unordered && other.unordered);
                if (races || use.layout != other.layout) {
                    found.emplace(earlier, later);
                }
            }
            earlier_uses[cell].emplace_back(later, use);
        }
    }
    return {found.begin(), found.end()};
}

std::vector<Window> windows(const Ledger& before, const std::vector<Step>& steps) {
    std::vector<Window> all;
    for (const auto& [earlier, later] : conflicts(before, steps)) {
        all.push_back({earlier + 1, later});
    }
    for (std::size_t i = 0; i < steps.size(); ++i) {
        const auto needs_barrier = [&](const auto& use) { return before.need(use.first, use.second).has_value(); };
        if (std::ranges::any_of(before.uses_of(steps[i].accesses), needs_barrier)) {
            all.push_back({0, i});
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
