// Each hand-written container against the standard one that could replace it, in the way that the library uses it.
#include <map>
#include <unordered_map>
#include <vector>

#include <benchmark/benchmark.h>
#include <sluice/sluice.hpp>

#include "compare.hpp"
#include "workloads.hpp"

namespace bench {
namespace {

namespace detail = sluice::detail;

std::vector<uint32_t> random_numbers(size_t count, uint32_t limit) {
    Dice dice{9};
    std::vector<uint32_t> numbers(count);
    for (uint32_t& number : numbers) number = dice.below(limit);
    return numbers;
}

// `run(state, number)` gets 10,000 numbers below `limit` in each frame.
template <class State, class Run>
MakeFrame frames_over(uint32_t limit, Run run) {
    return [=]() -> Frame {
        return [=, state = std::make_shared<State>(), numbers = random_numbers(10'000, limit)] {
            for (const uint32_t number : numbers) run(*state, number);
            benchmark::ClobberMemory();
        };
    };
}

// Steps of about eight barriers, each added by a call of its own.
template <class Barriers>
[[gnu::noinline]] void add_barrier(Barriers& barriers, uint32_t number) {
    if (number == 0) barriers.clear();
    VkImageMemoryBarrier2* barrier = nullptr;
    if constexpr (requires { barriers.extend(); })
        barrier = &barriers.extend();
    else
        barrier = &barriers.emplace_back();
    barrier->sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER_2;
    barrier->pNext = nullptr;
    barrier->srcStageMask = barrier->srcAccessMask = barrier->dstStageMask = barrier->dstAccessMask = number;
    barrier->oldLayout = barrier->newLayout = VK_IMAGE_LAYOUT_GENERAL;
    barrier->srcQueueFamilyIndex = barrier->dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED;
    barrier->image = VK_NULL_HANDLE;
    barrier->subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, number, 0, 1};
}

struct OwnRuns {
    detail::RunMaps<detail::Cell> maps;
    detail::RunMaps<detail::Cell>::Node* root = maps.create({}, ~uint64_t{0});

    void change(uint64_t begin, uint64_t end) {
        maps.update(root, begin, end,
                    [](uint64_t, uint64_t, detail::Cell& cell) { cell.read = detail::Tick{cell.read ^ 1}; });
    }
};

struct StandardRuns {
    std::map<uint64_t, detail::Cell> runs{{0, {}}};

    void change(uint64_t begin, uint64_t end) {
        auto first = std::prev(runs.upper_bound(begin));
        if (first->first != begin) first = runs.emplace_hint(std::next(first), begin, first->second);
        auto last = std::next(first);
        if (last == runs.end() || last->first != end) last = runs.emplace_hint(last, end, first->second);
        first->second.read = detail::Tick{first->second.read ^ 1};
        if (last->second == first->second) runs.erase(last);
        if (first != runs.begin() && std::prev(first)->second == first->second) runs.erase(first);
    }
};

bool register_container_benchmarks() {
    using Barrier = VkImageMemoryBarrier2;
    const auto add = [](auto& barriers, uint32_t number) { add_barrier(barriers, number); };
    compare("standard_vs_own/list", frames_over<std::vector<Barrier>>(8, add),
            frames_over<detail::List<Barrier>>(8, add));

    const auto use_slot = [](auto& slots, uint32_t index) { ++slots[index].step; };
    compare("standard_vs_own/paged", frames_over<std::unordered_map<uint32_t, detail::Slot>>(1000, use_slot),
            frames_over<detail::Paged<detail::Slot>>(1000, use_slot));

    // A state and a demand, as the rule cache pairs them.
    const auto key_of = [](uint32_t number) { return uint64_t{number % 16 + 1} << 36 | number / 16; };
    using Standard = std::unordered_map<uint64_t, detail::Outcome>;
    using Own = detail::Memo<detail::WordKey, detail::Outcome>;
    compare("standard_vs_own/memo",
            frames_over<Standard>(256, [=](Standard& memo, uint32_t n) { benchmark::DoNotOptimize(&memo[key_of(n)]); }),
            frames_over<Own>(256, [=](Own& memo, uint32_t n) {
                const detail::Outcome* known = memo.find({key_of(n)});
                benchmark::DoNotOptimize(known != nullptr ? known : &memo.insert({key_of(n)}, {}));
            }));

    const auto change = [](auto& runs, uint32_t slice) { runs.change(512 * uint64_t{slice}, 512 * slice + 384); };
    for (const uint32_t slices : {6U, 10'000U})
        compare("standard_vs_own/run_map/" + std::to_string(slices), frames_over<StandardRuns>(slices, change),
                frames_over<OwnRuns>(slices, change));
    return true;
}

[[maybe_unused]] const bool container_benchmarks = register_container_benchmarks();

}  // namespace
}  // namespace bench
