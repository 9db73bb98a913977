#include <algorithm>
#include <array>
#include <random>
#include <tuple>
#include <utility>
#include <vector>

#include <sluice/sluice.hpp>

#include "support/catch.hpp"

namespace {

using Maps = sluice::detail::RunMaps<int>;

// A run map, and a plain array that gets the same changes.
struct TwinMaps {
    explicit TwinMaps(uint64_t size) : plain(size), root(maps.create(0, size)) {}

    // Phases of short ranges deepen the tree, and long ones fell it.
    std::pair<uint64_t, uint64_t> range_for(int round) {
        const uint64_t begin = random() % plain.size(), longest = round % 10'000 < 9'800 ? 3 : 600;
        return {begin, std::min<uint64_t>(plain.size(), begin + 1 + random() % longest)};
    }

    // To a few values, so that neighbours often become equal.
    auto any_change() {
        return [value = static_cast<int>(random() % 3)](int& old) { old = value == 2 ? old ^ 1 : value; };
    }

    void require_agreement() const {
        std::vector<int> seen;
        size_t runs = 0;
        const bool merged = Maps::all_of(root, 0, plain.size(), [&](uint64_t, uint64_t last, int found) {
            const bool differs = seen.empty() || seen.back() != found;
            seen.resize(last, found);
            ++runs;
            return differs;
        });
        size_t leaves = 0;
        REQUIRE(Maps::broken_rule(root, plain.size(), leaves) == nullptr);
        REQUIRE(leaves == maps.leaves_in_use());
        REQUIRE(merged);
        REQUIRE(seen == plain);
        REQUIRE(maps.leaves_in_use() <= runs / 3 + 2);
    }

    std::mt19937 random{7};
    std::vector<int> plain;
    Maps maps;
    Maps::Node* root;
};

}  // namespace

TEST_CASE("a run map agrees with a plain array, and has no equal neighbours") {
    const auto size = GENERATE(as<uint64_t>{}, 1, 40, 9000);
    TwinMaps twins{size};
    for (int round = 0; round < 40'000; ++round) {
        const auto [begin, end] = twins.range_for(round);
        const auto change = twins.any_change();
        twins.maps.update(twins.root, begin, end, [&](uint64_t, uint64_t, int& old) { change(old); });
        std::for_each(twins.plain.data() + begin, twins.plain.data() + end, change);
        if (round % 97 == 0) twins.require_agreement();
    }
    twins.maps.update(twins.root, 0, size, [](uint64_t, uint64_t, int& old) { old = 5; });
    REQUIRE(Maps::only_value(twins.root) != nullptr);
    twins.maps.destroy(twins.root);
    CHECK(twins.maps.leaves_in_use() == 0);
}

TEST_CASE("a run map merges all that a step has made equal, wherever its leaves end") {
    struct Marked {
        uint64_t begin, end;
        Maps::Hint hint;
    };
    constexpr int due = 8;
    TwinMaps twins{GENERATE(as<uint64_t>{}, 1, 40, 9000)};
    const bool widens = GENERATE(false, true);
    for (int round = 0; round < 40'000; round += 4) {
        std::array<Marked, 4> step{};
        for (Marked& each : step) {
            std::tie(each.begin, each.end) = twins.range_for(round);
            const auto mark = [](int& old) { old |= due; };
            each.hint = twins.maps.update_unmerged(twins.root, each.begin, each.end, twins.root, mark);
            std::for_each(twins.plain.data() + each.begin, twins.plain.data() + each.end, mark);
        }
        const auto is_due = [](int value) { return (value & due) != 0; };
        const auto change = twins.any_change();
        const auto meet = [&](uint64_t, uint64_t, int& old) { change(old &= ~due); };
        for (const Marked& each : step) {
            if (widens)
                twins.maps.update_due<true>(twins.root, each.begin, each.end, each.hint, is_due, meet);
            else
                twins.maps.update_due<false>(twins.root, each.begin, each.end, each.hint, is_due, meet);
            for (uint64_t key = each.begin; key < each.end; ++key)
                if (is_due(twins.plain[key])) meet(key, key + 1, twins.plain[key]);
        }
        if (round % 97 == 0) twins.require_agreement();
    }
}

TEST_CASE("a run map gives back the leaves that a step has thinned") {
    const int alike = GENERATE(range(2, 20));
    constexpr int size = 1000;
    TwinMaps twins{size};
    for (int key = 0; key < size; ++key) {
        twins.maps.update(twins.root, key, key + 1, [&](uint64_t, uint64_t, int& old) { old = key; });
        twins.plain[key] = key / alike;
    }
    twins.maps.update_due<false>(
        twins.root, 0, size, twins.maps.no_hint(), [](int) { return true; },
        [&](uint64_t, uint64_t, int& old) { old /= alike; });
    twins.require_agreement();
}

TEST_CASE("a run map's self-check finds keys out of order, and a branch that has lost track of a child") {
    Maps maps;
    Maps::Node* root = maps.create(0, 2000);
    const int runs = GENERATE(3, 100);
    for (int n = 1; n < runs; ++n) maps.update(root, 10 * n, 2000, [&](uint64_t, uint64_t, int& old) { old = n; });
    size_t leaves = 0;
    REQUIRE(Maps::broken_rule(root, 2000, leaves) == nullptr);
    CHECK_THAT(Maps::broken_rule(root, 1999, leaves), ContainsSubstring("at the limit"));
    root->keys[1] += 15;
    CHECK_THAT(Maps::broken_rule(root, 2000, leaves),
               ContainsSubstring(runs == 3 ? "keys ascend" : "first key of each"));
}

TEST_CASE("a list keeps its items as it grows, shrinks and is moved") {
    sluice::detail::List<uint64_t> list;
    std::vector<uint64_t> plain;
    for (uint64_t n = 0; n < 1000; ++n) {
        list.push_back(n);
        plain.push_back(n);
    }
    const size_t size = GENERATE(0, 10, 5000);
    list.resize(size, 7);
    plain.resize(size, 7);
    const sluice::detail::List<uint64_t> moved = std::move(list);
    CHECK(std::vector(moved.begin(), moved.end()) == plain);
}
