// Seeded random streams through the library and the model. Each test also shows that its streams met its subject.
#include "property/seeds.hpp"
#include "support/catch.hpp"

namespace property {
namespace {

constexpr unsigned device_options = option::separate_layouts | option::separate_access | option::unified_layouts;
constexpr unsigned usage_options = option::raw_usages | option::host_usages | option::unordered;
constexpr unsigned variety = device_options | usage_options;

using Weights = std::vector<std::pair<Verb, unsigned>>;

Weights operator+(Weights a, const Weights& b) {
    a.insert(a.end(), b.begin(), b.end());
    return a;
}

Weights recorder_verbs() {
    return {{Verb::focus_recorder, 12}, {Verb::focus_tracker, 3}, {Verb::commit, 10}, {Verb::drop, 2}};
}

Weights plan_verbs() { return {{Verb::focus_plan, 8}, {Verb::focus_tracker, 1}, {Verb::commit, 3}}; }

Weights queue_verbs() { return {{Verb::switch_queue, 15}, {Verb::submit, 3}}; }

}  // namespace

TEST_CASE("a tracker's barriers are correct and minimal for the catalogue's usages", "[property]") {
    CHECK(check_streams({{}, 0, device_options}, 1000).transitions > 1000);
}

TEST_CASE("a tracker's barriers are correct and minimal for raw, unordered and host usages", "[property]") {
    CHECK(check_streams({{}, 0, variety}, 1000).barriers > 1000);
}

TEST_CASE("a tracker's barriers are correct and minimal with many uses in a step", "[property]") {
    CHECK(check_streams({{{Verb::use, 200}}, 0, variety, 200}, 150).barriers > 1000);
}

TEST_CASE("barriers are correct and minimal for resources split into many runs", "[property]") {
    CHECK(check_streams({{{Verb::scatter, 30}}, 0, variety, 40}, 100).barriers > 1000);
    CHECK(check_streams({Weights{{Verb::scatter, 30}} + recorder_verbs() + plan_verbs(), 0, variety, 40}, 40).barriers >
          100);
}

TEST_CASE("pools that are read widely and patched get the same barriers without short cuts", "[property]") {
    const Weights verbs{{Verb::scatter, 3}, {Verb::use_again, 15}};
    const Weights more{{Verb::assume, 1}, {Verb::set_event, 2}, {Verb::wait_event, 6},
                       {Verb::render, 2}, {Verb::remove, 1},    {Verb::create, 2}};
    CHECK(check_streams({verbs, option::pools, variety | option::fold, 120}, 60).barriers > 500);
    CHECK(check_streams({verbs + more, option::pools | option::split, variety, 120}, 40).barriers > 300);
}

TEST_CASE("pools are correct in recorders, plans and sets, and on several queues", "[property]") {
    const Weights verbs{{Verb::scatter, 3}, {Verb::use_again, 15}};
    const Weights local = recorder_verbs() + plan_verbs() + Weights{{Verb::commit_shared, 2}};
    const Weights frames{
        {Verb::submit, 8}, {Verb::finish, 3}, {Verb::host_wait, 1}, {Verb::switch_queue, 3}, {Verb::release, 1}};
    const Weights sets{{Verb::insert, 2}, {Verb::erase, 1}, {Verb::use_set, 6}};
    const unsigned sometimes = variety | option::plan_on_recorder | option::reorder;
    CHECK(check_streams({verbs + local, option::pools, sometimes, 150}, 60).barriers > 300);
    CHECK(check_streams({verbs + frames, option::pools | option::timeline, variety | option::several_queues, 120}, 60)
              .barriers > 300);
    CHECK(check_streams({verbs + frames + local + sets, option::pools | option::timeline,
                         sometimes | option::several_queues, 150},
                        60)
              .barriers > 300);
}

TEST_CASE("depth and stencil are correct, apart and together, in every way to record", "[property]") {
    constexpr unsigned apart = option::depth_stencil | option::separate_layouts;
    const unsigned sometimes = variety | option::reorder | option::plan_on_recorder | option::several_queues;
    CHECK(check_streams({{}, option::depth_stencil, variety}, 300).transitions > 1000);
    CHECK(check_streams({recorder_verbs() + plan_verbs() + queue_verbs(), apart, sometimes, 80}, 400).transitions >
          1000);
}

TEST_CASE("a tracker follows outside work, removals and rendering", "[property]") {
    const Weights verbs{
        {Verb::assume, 6}, {Verb::remove, 2}, {Verb::create, 2}, {Verb::render, 4}, {Verb::use_attachment, 10}};
    CHECK(check_streams({verbs, 0, variety}, 500).refusals > 500);
}

TEST_CASE("folded barriers are correct and minimal", "[property]") {
    CHECK(check_streams({{}, option::fold, variety}, 400).global_barriers > 400);
}

TEST_CASE("serialized barriers are correct", "[property]") {
    CHECK(check_streams({{}, option::serialize, variety | option::fold}, 200).global_barriers > 200);
}

TEST_CASE("barriers lowered to vkCmdPipelineBarrier are correct", "[property]") {
    CHECK(check_streams({{}, option::lower, variety | option::fold | option::serialize}, 400).transitions > 400);
}

TEST_CASE("a wrong call sends one message and changes nothing", "[property]") {
    const Weights verbs = Weights{{Verb::misuse, 25}, {Verb::remove, 2}, {Verb::focus_plan, 4}} + recorder_verbs();
    CHECK(check_streams({verbs, 0, device_options | option::timeline}, 400).refusals > 2000);
}

TEST_CASE("a set's members get the barriers that single uses would", "[property]") {
    const Weights verbs{{Verb::insert, 8}, {Verb::erase, 2}, {Verb::use_set, 20}, {Verb::remove, 1}, {Verb::assume, 2}};
    CHECK(check_streams({verbs, 0, variety}, 500).transitions > 500);
}

TEST_CASE("split barriers are correct and minimal, and their events are reused safely", "[property]") {
    const Weights verbs{{Verb::set_event, 12}, {Verb::wait_event, 12}};
    CHECK(check_streams({verbs, option::split, variety}, 300).events > 300);
    const Weights frames = verbs + Weights{{Verb::submit, 4}, {Verb::finish, 6}};
    CHECK(check_streams({frames, option::split | option::timeline, variety, 100}, 200).events > 600);
}

TEST_CASE("recorders are correct when recorded side by side, dropped and committed again", "[property]") {
    const Weights verbs = recorder_verbs() + Weights{{Verb::remove, 1}, {Verb::assume, 2}};
    CHECK(check_streams({verbs, 0, variety}, 700).barriers > 2000);
}

TEST_CASE("recorders are correct behind a shared entry batch", "[property]") {
    CHECK(check_streams({recorder_verbs() + Weights{{Verb::commit_shared, 10}}, 0, variety}, 300).barriers > 1000);
}

TEST_CASE("queues get their waits and ownership transfers, and no needless ones", "[property]") {
    const Census census = check_streams({queue_verbs(), option::several_queues, variety}, 600);
    CHECK(census.waits > 600);
    CHECK(census.transfers > 600);
}

TEST_CASE("sets on several queues get their waits, and no needless ones", "[property]") {
    const Weights verbs{{Verb::insert, 8}, {Verb::erase, 2}, {Verb::use_set, 20}, {Verb::finish, 3}};
    CHECK(check_streams({verbs + queue_verbs(), option::several_queues, variety}, 400).waits > 400);
}

TEST_CASE("early releases and external families are correct", "[property]") {
    const Weights verbs = queue_verbs() + Weights{{Verb::release, 8}, {Verb::import, 2}};
    CHECK(check_streams({verbs, option::several_queues, variety}, 400).transfers > 800);
}

TEST_CASE("the host's waits spare barriers, and the host is told what to wait for", "[property]") {
    const Weights verbs = queue_verbs() + Weights{{Verb::finish, 6}, {Verb::host_wait, 6}};
    CHECK(check_streams({verbs, option::timeline, variety | option::several_queues}, 500).barriers > 1000);
}

TEST_CASE("swapchain images are chained from acquire to present", "[property]") {
    const Weights verbs = queue_verbs() + Weights{{Verb::present, 25}, {Verb::finish, 2}};
    CHECK(
        check_streams({verbs, option::timeline | option::swapchains, variety | option::several_queues}, 400).presents >
        200);
}

TEST_CASE("an alias waits for the resource that had its memory", "[property]") {
    const Weights verbs = queue_verbs() + Weights{{Verb::alias, 12}, {Verb::create, 3}};
    CHECK(check_streams({verbs, 0, variety | option::several_queues}, 400).aliases > 400);
}

TEST_CASE("recorders are correct on several queues", "[property]") {
    const Weights verbs = recorder_verbs() + queue_verbs() + Weights{{Verb::finish, 2}, {Verb::commit_shared, 2}};
    CHECK(check_streams({verbs, option::several_queues, variety, 80}, 400).transfers > 200);
}

TEST_CASE("a plan is correct, with the fewest calls that its order allows", "[property]") {
    CHECK(check_streams({plan_verbs(), 0, variety, 40}, 700).plans_at_bound > 200);
    CHECK(check_streams({{{Verb::focus_plan, 20}, {Verb::create, 5}}, 0, device_options, 300}, 20).plans_at_bound >=
          15);
}

TEST_CASE("a reordered plan keeps every dependency and pin, and is never worse", "[property]") {
    const Weights verbs = plan_verbs() + Weights{{Verb::pin, 2}, {Verb::create, 6}};
    CHECK(check_streams({verbs, option::reorder, variety}, 500).plans_at_bound > 150);
}

TEST_CASE("a plan with events is correct", "[property]") {
    const Weights verbs = plan_verbs() + Weights{{Verb::create, 6}, {Verb::finish, 2}, {Verb::submit, 2}};
    CHECK(check_streams({verbs, option::split | option::timeline, variety | option::reorder}, 400).events > 100);
}

TEST_CASE("a plan is correct on a recorder and on several queues", "[property]") {
    const Weights verbs = plan_verbs() + queue_verbs() + Weights{{Verb::focus_tracker, 3}, {Verb::drop, 1}};
    const unsigned sometimes = variety | option::reorder | option::plan_on_recorder | option::several_queues;
    CHECK(check_streams({verbs, 0, sometimes, 80}, 500).transfers > 100);
}

TEST_CASE("all features together are correct", "[property]") {
    Weights verbs;
    for (unsigned verb = 0; verb < static_cast<unsigned>(Verb::count); ++verb) {
        verbs.emplace_back(static_cast<Verb>(verb), 2);
    }
    CHECK(check_streams({verbs, 0, ~(option::serialize | option::lower | option::pools), 120}, 600).barriers > 2000);
    CHECK(check_streams({verbs, 0, ~0U, 120}, 200).barriers > 1000);
}

}  // namespace property
