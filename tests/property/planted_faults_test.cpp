// The model must object when a fault is planted in a trace of the library's. Otherwise its silence would mean nothing.
#include <algorithm>
#include <functional>

#include "model/minimality.hpp"
#include "model/necessity.hpp"
#include "model/print.hpp"
#include "model/safety.hpp"
#include "property/seeds.hpp"
#include "support/catch.hpp"

namespace property {
namespace {

/// Changes one entry of a call, or returns false if the fault doesn't apply to it.
using Plant = std::function<bool(model::Call&, std::size_t entry)>;

bool model_objects(const model::Trace& trace, bool to_waste) {
    return !model::check_safety(trace).empty() || (to_waste && !model::check_minimality(trace).empty());
}

struct Tally {
    std::size_t planted = 0;
    std::size_t caught = 0;
};

// Plants the fault in every barrier of some traces, one at a time.
Tally plant_everywhere(const Profile& profile, const Plant& plant, bool waste_counts = true) {
    Tally tally;
    for (std::uint64_t seed = 0; seed < 30; ++seed) {
        const model::Trace right = judge(random_stream(profile, seed)).trace;
        REQUIRE_FALSE(model_objects(right, waste_counts));
        for (std::size_t i = 0; i < right.commands.size(); ++i) {
            const auto* call = std::get_if<model::Call>(&right.commands[i]);
            for (std::size_t entry = 0; call != nullptr && entry < call->barriers.size(); ++entry) {
                model::Trace wrong = right;
                if (!model::may_lean_on_others(right, i, call->barriers[entry]) &&
                    plant(std::get<model::Call>(wrong.commands[i]), entry)) {
                    ++tally.planted;
                    tally.caught += model_objects(wrong, waste_counts) ? 1 : 0;
                }
            }
        }
    }
    REQUIRE(tally.planted >= 20);
    return tally;
}

Tally plant_in_barriers(const std::function<bool(model::Barrier&)>& change) {
    return plant_everywhere({.length = 40},
                            [&](model::Call& call, std::size_t entry) { return change(call.barriers[entry]); });
}

std::size_t missed(Tally tally) { return tally.planted - tally.caught; }

bool drop_entry(model::Call& call, std::size_t entry) {
    call.barriers.erase(call.barriers.begin() + static_cast<std::ptrdiff_t>(entry));
    return true;
}

}  // namespace

TEST_CASE("the model catches every dropped barrier and every repeated one", "[model]") {
    CHECK(missed(plant_everywhere({.length = 40}, drop_entry)) == 0);
    CHECK(missed(plant_everywhere({.length = 40}, [](model::Call& call, std::size_t entry) {
              call.barriers.push_back(call.barriers[entry]);
              return true;
          })) == 0);
}

TEST_CASE("the model catches every dropped stage mask", "[model]") {
    const auto mask = GENERATE(&model::Barrier::src_stages, &model::Barrier::dst_stages);
    CHECK(missed(plant_in_barriers([&](model::Barrier& barrier) { return std::exchange(barrier.*mask, 0) != 0; })) ==
          0);
}

TEST_CASE("the model catches every access bit dropped from a transition or from between two writes", "[model]") {
    // Other barriers may repeat what an earlier reader's barrier did, and stay correct without it.
    const auto mask = GENERATE(&model::Barrier::src_accesses, &model::Barrier::dst_accesses);
    CHECK(missed(plant_in_barriers([&](model::Barrier& barrier) {
              const bool between_writes = barrier.src_accesses != 0 && model::writes_in(barrier.dst_accesses) != 0;
              return (barrier.transitions() || between_writes) &&
                     std::exchange(barrier.*mask, barrier.*mask & (barrier.*mask - 1)) != 0;
          })) == 0);
}

TEST_CASE("the model catches every extra bit", "[model]") {
    using model::Barrier;
    const auto stages = GENERATE(&Barrier::src_stages, &Barrier::dst_stages);
    CHECK(missed(plant_in_barriers(
              [&](Barrier& barrier) { return (barrier.*stages |= model::stage::geometry_shader) != 0; })) == 0);
    CHECK(missed(plant_in_barriers([](Barrier& barrier) {
              barrier.src_accesses |= model::access::transfer_read;
              return true;
          })) == 0);
}

TEST_CASE("the model catches every wrong layout", "[model]") {
    const auto layout = GENERATE(&model::Barrier::old_layout, &model::Barrier::new_layout);
    const VkImageLayout wrong = GENERATE(VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL);
    CHECK(missed(plant_in_barriers([&](model::Barrier& barrier) {
              return barrier.transitions() && std::exchange(barrier.*layout, wrong) != wrong;
          })) == 0);
}

TEST_CASE("the model catches every shrunk and every widened transition", "[model]") {
    CHECK(missed(plant_in_barriers([](model::Barrier& barrier) {
              std::uint32_t& count = barrier.range.image.levelCount;
              return barrier.transitions() && count != VK_REMAINING_MIP_LEVELS && --count != 0;
          })) == 0);
    CHECK(missed(plant_in_barriers([](model::Barrier& barrier) {
              std::uint32_t& count = barrier.range.image.layerCount;
              return barrier.transitions() && count != VK_REMAINING_ARRAY_LAYERS && ++count != 0;
          })) == 0);
}

TEST_CASE("the model catches every shrunk buffer barrier", "[model]") {
    CHECK(missed(plant_in_barriers([](model::Barrier& barrier) {
              return barrier.range.size != VK_WHOLE_SIZE && --barrier.range.size != 0;
          })) == 0);
}

TEST_CASE("the model catches every missing release, acquire and wait", "[model]") {
    const Profile queues{{{Verb::switch_queue, 15}}, option::several_queues};
    const auto drop_transfer = [](model::Call& call, std::size_t entry) {
        return call.barriers[entry].transfers() && drop_entry(call, entry);
    };
    CHECK(missed(plant_everywhere(queues, drop_transfer, false)) == 0);

    // Only a trace's first wait: a later one may repeat it in other stages, in place of a barrier.
    std::size_t waits = 0;
    for (std::uint64_t seed = 0; seed < 50; ++seed) {
        model::Trace trace = judge(random_stream(queues, seed)).trace;
        const auto is_wait = [](const model::Command& command) { return std::holds_alternative<model::Wait>(command); };
        if (const auto wait = std::ranges::find_if(trace.commands, is_wait); wait != trace.commands.end()) {
            trace.commands.erase(wait);
            CHECK(model_objects(trace, false));
            ++waits;
        }
    }
    CHECK(waits >= 20);
}

}  // namespace property
