#include "model/windows.hpp"

#include <algorithm>
#include <bit>
#include <set>

namespace model {
namespace {

using CellUses = std::map<CellId, std::vector<std::pair<std::size_t, Use>>>;

CellUses uses_by_cell(const Ledger& before, const std::vector<Step>& steps) {
    CellUses all;
    for (std::size_t step = 0; step < steps.size(); ++step) {
        for (const auto& [cell, use] : before.uses_of(steps[step].accesses)) {
            all[cell].emplace_back(step, use);
        }
    }
    return all;
}

bool conflict(const Use& earlier, const Use& later) {
    const bool race = (earlier.writes() || later.writes()) && !(earlier.unordered && later.unordered);
    return race || earlier.layout != later.layout;
}

// The host acts between submissions: it needs a barrier only to see a device write, and nothing waits for it.
bool needs_call(const Use& earlier, const Use& later) {
    const bool orders_itself = earlier.stages == stage::host || (later.stages == stage::host && !earlier.writes());
    return orders_itself ? earlier.layout != later.layout : conflict(earlier, later);
}

}  // namespace

std::vector<std::pair<std::size_t, std::size_t>> conflicts(const Ledger& before, const std::vector<Step>& steps) {
    std::set<std::pair<std::size_t, std::size_t>> found;
    for (const auto& [cell, uses] : uses_by_cell(before, steps)) {
        for (auto later = uses.begin(); later != uses.end(); ++later) {
            for (auto earlier = uses.begin(); earlier != later; ++earlier) {
                if (conflict(earlier->second, later->second)) {
                    found.emplace(earlier->first, later->first);
                }
            }
        }
    }
    return {found.begin(), found.end()};
}

std::vector<Window> windows(const Ledger& before, const std::vector<Step>& steps) {
    std::vector<Window> all;
    for (const auto& [cell, uses] : uses_by_cell(before, steps)) {
        // All that came before a host write has finished.
        auto oldest = uses.begin();
        bool past_counts = true;
        std::size_t after_host_read = 0;
        for (auto later = uses.begin(); later != uses.end(); ++later) {
            // A host read needs no barrier after it, but it is a reader, which a writer's barrier doesn't pass.
            const bool rewrites = later->second.stages != stage::host && later->second.writes();
            const std::size_t first = rewrites ? after_host_read : 0;
            if (past_counts && before.need(cell, later->second)) {
                all.push_back({first, later->first});
            }
            for (auto earlier = oldest; earlier != later; ++earlier) {
                if (needs_call(earlier->second, later->second)) {
                    all.push_back({std::max(first, earlier->first + 1), later->first});
                }
            }
            if (later->second.accesses == access::host_read) {
                after_host_read = later->first + 1;
            } else if (later->second.accesses == access::host_write) {
                oldest = later;
                past_counts = false;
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
