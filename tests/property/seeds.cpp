#include "property/seeds.hpp"

#include <random>

#include "support/seed_factor.hpp"

namespace property {
namespace {

void tally(Census& census, const Outcome& outcome) {
    census.refusals += outcome.refusals;
    census.plans_at_bound += outcome.plans_at_bound;
    census.programs_compared += outcome.was_compared ? 1 : 0;
    census.pairs.insert(outcome.pairs.begin(), outcome.pairs.end());
    for (const model::Command& command : outcome.trace.commands) {
        census.waits += std::holds_alternative<model::Wait>(command) ? 1 : 0;
        census.events += std::holds_alternative<model::WaitEvent>(command) ? 1 : 0;
        census.presents += std::holds_alternative<model::Present>(command) ? 1 : 0;
        census.aliases += std::holds_alternative<model::Alias>(command) ? 1 : 0;
        if (const auto* call = std::get_if<model::Call>(&command)) {
            for (const model::Barrier& barrier : call->barriers) {
                ++census.barriers;
                census.global_barriers += barrier.handle == 0 ? 1 : 0;
                census.transitions += barrier.transitions() ? 1 : 0;
                census.transfers += barrier.transfers() ? 1 : 0;
            }
        }
    }
}

}  // namespace

// The engine's output is the same everywhere, which that of the standard distributions is not.
Stream random_stream(const Profile& profile, std::uint64_t seed) {
    std::mt19937_64 random{seed};
    std::vector<Verb> verbs(32, Verb::use);
    verbs.insert(verbs.end(), 8, Verb::use_again);
    verbs.insert(verbs.end(), 25, Verb::end_step);
    verbs.push_back(Verb::create);
    for (const auto& [verb, weight] : profile.weights) {
        verbs.insert(verbs.end(), weight, verb);
    }
    Stream stream{profile.always | (profile.sometimes & ~option::program & static_cast<unsigned>(random()))};
    stream.options = (stream.options & (option::spelt - 1)) | static_cast<unsigned>(seed % 16) * option::first_driver;
    const std::size_t resources = 1 + random() % 3;
    for (std::size_t i = 0; i < profile.length; ++i) {
        Action& action = stream.actions.emplace_back();
        action.verb = i < resources ? Verb::create : verbs[random() % verbs.size()];
        for (std::uint8_t& byte : action.bytes) {
            byte = static_cast<std::uint8_t>(random());
        }
    }
    return stream;
}

Census check_streams(const Profile& profile, std::size_t count) {
    Census census;
    const std::size_t seeds = count * seed_factor();
    for (std::uint64_t seed = 0; seed < seeds; ++seed) {
        const Stream stream = random_stream(profile, seed);
        const Outcome outcome = judge(stream);
        if (!outcome.failure.empty()) {
            FAIL_CHECK("seed " << seed << ", shrunk, with " << explain_failure(stream));
            break;
        }
        tally(census, outcome);
    }
    return census;
}

}  // namespace property
