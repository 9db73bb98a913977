#include <algorithm>
#include <random>
#include <vector>

#include <sluice/sluice.hpp>

#include "support/catch.hpp"

TEST_CASE("a run map agrees with a plain array, and has no equal neighbours") {
    using Maps = sluice::detail::RunMaps<int>;
    const auto size = GENERATE(as<uint64_t>{}, 1, 40, 9000);
    std::mt19937 random{7};
    std::vector<int> plain(size);
    Maps maps;
    Maps::Node* root = maps.create(0, size);

    for (int round = 0; round < 40'000; ++round) {
        // Phases of short ranges deepen the tree, and long ones fell it.
        const uint64_t begin = random() % size, longest = round % 10'000 < 9'800 ? 3 : 600;
        const uint64_t end = std::min<uint64_t>(size, begin + 1 + random() % longest);
        const int value = static_cast<int>(random() % 3);
        const auto change = [&](int& old) { old = value == 2 ? old ^ 1 : value; };
        maps.update(root, begin, end, [&](uint64_t, uint64_t, int& old) { change(old); });
        std::for_each(plain.data() + begin, plain.data() + end, change);
        if (round % 97 != 0) continue;

        std::vector<int> seen;
        size_t runs = 0;
        const bool merged = Maps::all_of(root, 0, size, [&](uint64_t, uint64_t last, int found) {
            const bool differs = seen.empty() || seen.back() != found;
            seen.resize(last, found);
            ++runs;
            return differs;
        });
        size_t leaves = 0;
        REQUIRE(Maps::broken_rule(root, size, leaves) == nullptr);
        REQUIRE(leaves == maps.leaves_in_use());
        REQUIRE(merged);
        REQUIRE(seen == plain);
        REQUIRE(maps.leaves_in_use() <= runs / 3 + 2);
    }
    maps.update(root, 0, size, [](uint64_t, uint64_t, int& old) { old = 5; });
    REQUIRE(Maps::only_value(root) != nullptr);
    maps.destroy(root);
    CHECK(maps.leaves_in_use() == 0);
}

TEST_CASE("a run map's self-check finds keys out of order, and a branch that has lost track of a child") {
    using Maps = sluice::detail::RunMaps<int>;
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
