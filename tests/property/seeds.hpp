// Seeded random streams for the property tests.
#pragma once

#include <utility>
#include <vector>

#include "property/stream.hpp"

namespace property {

struct Profile {
    std::vector<std::pair<Verb, unsigned>> weights;  ///< Beside uses, ends of steps and new resources.
    unsigned always = 0;                             ///< Options.
    unsigned sometimes = 0;
    std::size_t length = 60;
};

Stream random_stream(const Profile& profile, std::uint64_t seed);

/// What a run of streams held, so that a test can show that it met the cases it is about.
struct Census {
    std::size_t barriers = 0;
    std::size_t global_barriers = 0;
    std::size_t transitions = 0;
    std::size_t transfers = 0;
    std::size_t waits = 0;
    std::size_t events = 0;
    std::size_t presents = 0;
    std::size_t aliases = 0;
    std::size_t refusals = 0;
    std::size_t plans_at_bound = 0;
    std::size_t programs_compared = 0;
    FeaturePairs pairs;
};

/// Judges `count` streams, times the environment's SLUICE_SEEDS. The first failure fails the test and ends the run,
/// with its seed and its shrunk stream.
Census check_streams(const Profile& profile, std::size_t count);

}  // namespace property
