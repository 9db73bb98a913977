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
    Maps::Node* root = maps.create(0);

    for (int round = 0; round < 40'000; ++round) {
        // Phases of short ranges deepen the tree, and long ones fell it.
        const uint64_t begin = random() % size, longest = round % 10'000 < 9'800 ? 3 : 600;
        const uint64_t end = std::min<uint64_t>(size, begin + 1 + random() % longest);
        const int value = static_cast<int>(random() % 3);
        const auto change = [&](int& old) { old = value == 2 ? old ^ 1 : value; };
        maps.update(root, begin, end, size, [&](uint64_t, uint64_t, int& old) { change(old); });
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
        REQUIRE(merged);
        REQUIRE(seen == plain);
        REQUIRE(maps.leaves_in_use() <= runs / 3 + 2);
    }
    maps.update(root, 0, size, size, [](uint64_t, uint64_t, int& old) { old = 5; });
    REQUIRE(Maps::only_value(root) != nullptr);
    maps.destroy(root);
    CHECK(maps.leaves_in_use() == 0);
}

TEST_CASE("sorting agrees with the standard library, in n log n comparisons on unfriendly orders") {
    const int size = GENERATE(0, 1, 25, 5000), shape = GENERATE(0, 1, 2, 3, 4);
    std::mt19937 random{3};
    std::vector<int> values;
    values.reserve(size);
    for (int n = 0; n < size; ++n)
        values.push_back(std::array{n, -n, std::min(n, size - n), static_cast<int>(random() % 3),
                                    static_cast<int>(random() >> 1)}[shape]);
    std::vector<int> expected = values;
    std::sort(expected.begin(), expected.end());

    int comparisons = 0;
    sluice::detail::sort(values.data(), values.data() + size, [&](int a, int b) { return ++comparisons, a < b; });
    CHECK(values == expected);
    CHECK(comparisons <= 40 * size);
}
