// Seeded random programs, on the tracker alone and cut into recorders, secondaries and plans.
#include "property/seeds.hpp"
#include "support/catch.hpp"

namespace property {
namespace {

constexpr std::array<const char*, static_cast<std::size_t>(Feature::count)> feature_names{
    "use",     "discard",  "host",          "set",        "release",     "alias",
    "assume",  "pass",     "suspension",    "local read", "pass object", "other queue",
    "tracker", "recorder", "shared commit", "secondary",  "plan"};

Profile programs(unsigned always, unsigned sometimes) {
    return {{{Verb::commit, 12},
             {Verb::create, 2},
             {Verb::use_set, 6},
             {Verb::insert, 4},
             {Verb::erase, 2},
             {Verb::release, 5},
             {Verb::alias, 5},
             {Verb::assume, 3},
             {Verb::render, 14},
             {Verb::use_attachment, 5},
             {Verb::switch_queue, 5},
             {Verb::finish, 1}},
            always | option::program,
            sometimes,
            70};
}

}  // namespace

TEST_CASE("a program that the tracker accepts is correct and ends alike, however it is cut", "[property][programs]") {
    constexpr std::size_t count = 2500;
    const Census census =
        check_streams(programs(option::several_queues | option::host_usages,
                               ~(option::serialize | option::lower | option::depth_stencil | option::pools)),
                      count);
    REQUIRE(census.programs_compared > count * 2 / 3);
    for (std::size_t earlier = 0; earlier < feature_names.size(); ++earlier) {
        for (std::size_t later = 0; later < feature_names.size(); ++later) {
            INFO("no resource had " << feature_names.at(earlier) << " and then " << feature_names.at(later));
            CHECK(census.pairs.contains({static_cast<Feature>(earlier), static_cast<Feature>(later)}));
        }
    }
}

TEST_CASE("a program can be cut on one queue, and with any options", "[property][programs]") {
    CHECK(check_streams(
              programs(0, ~(option::serialize | option::lower | option::several_queues | option::depth_stencil)), 800)
              .programs_compared > 500);
    CHECK(check_streams(programs(0, ~0U), 800).programs_compared > 500);
}

TEST_CASE("programs on pools that are read widely and patched can be cut", "[property][programs]") {
    Profile profile = programs(option::pools, ~(option::serialize | option::lower | option::depth_stencil));
    profile.weights.emplace_back(Verb::use, 60);
    profile.length = 150;
    CHECK(check_streams(profile, 150).programs_compared > 75);
}

TEST_CASE("programs with many host uses and changes of queue are correct", "[property][programs]") {
    const Profile profile{{{Verb::host_wait, 40}, {Verb::switch_queue, 40}, {Verb::commit, 5}, {Verb::release, 3}},
                          option::program | option::several_queues,
                          option::unordered};
    CHECK(check_streams(profile, 600).programs_compared > 400);
}

TEST_CASE("programs that stay long in one reordered plan are correct", "[property][programs]") {
    const Profile profile{{{Verb::commit, 3},
                           {Verb::create, 10},
                           {Verb::render, 15},
                           {Verb::alias, 6},
                           {Verb::use_set, 3},
                           {Verb::insert, 2}},
                          option::program | option::reorder,
                          option::split | option::timeline,
                          100};
    CHECK(check_streams(profile, 600).programs_compared > 400);
}

}  // namespace property
