#include "benchmarks/heap.hpp"
#include "benchmarks/replay.hpp"
#include "benchmarks/traces.hpp"
#include "support/catch.hpp"

namespace {

template <class Frame>
size_t warm_allocations(Frame frame, int rounds = 3) {
    for (int round = 0; round < 3; ++round) frame();
    const size_t before = bench::allocation_count();
    for (int round = 0; round < rounds; ++round) frame();
    return bench::allocation_count() - before;
}

}  // namespace

TEST_CASE("a warm frame allocates nothing, on a tracker, a recorder or a plan") {
    const bool submits = GENERATE(false, true);
    std::vector<bench::Workload> workloads;
    for (const bench::MakeWorkload make : bench::made_up_workloads) workloads.push_back(make(1));
    for (const char* name : bench::trace_names) workloads.push_back(bench::Trace{name});
    for (const bench::Workload& workload : workloads) {
        INFO(workload.name);
        const size_t at_start = bench::allocation_count();
        sluice::Tracker tracker;
        const bench::Replay replay{tracker, workload};
        REQUIRE(bench::allocation_count() > at_start);
        if (submits) tracker.add_queue({});

        // One frame stays in flight.
        sluice::Ticket in_flight;
        const auto end_frame = [&] {
            if (in_flight.queue) tracker.finished(in_flight);
            if (submits) in_flight = tracker.submit().ticket;
        };
        const auto run = [&](auto& target, auto end_step) {
            for (const bench::Step& step : workload.frame) {
                replay.declare(target, step);
                end_step();
            }
        };

        CHECK(0 == warm_allocations([&] {
                  run(tracker, [&] { static_cast<void>(tracker.flush()); });
                  end_frame();
              }));

        sluice::Recorder recorder{tracker};
        CHECK(0 == warm_allocations([&] {
                  recorder.reset();
                  run(recorder, [&] { static_cast<void>(recorder.flush()); });
                  static_cast<void>(recorder.commit());
                  end_frame();
              }));

        // Those made anew take the memory of the last.
        CHECK(0 == warm_allocations([&] {
                  sluice::Recorder fresh{tracker};
                  run(fresh, [&] { static_cast<void>(fresh.flush()); });
                  static_cast<void>(fresh.commit());
                  sluice::Plan fresh_plan{tracker};
                  run(fresh_plan, [&] { fresh_plan.end_step(); });
                  fresh_plan.commit();
                  end_frame();
              }));

        sluice::Plan plan{tracker, {.reorder = true}};
        CHECK(0 == warm_allocations([&] {
                  run(plan, [&] { plan.end_step(); });
                  plan.commit();
                  plan.commit();
                  end_frame();
              }));
    }
}

// What the tracker knows decides which way a commit goes, and that changes for some frames.
TEST_CASE("a recorder stays warm while the tracker settles") {
    for (const char* name : bench::trace_names) {
        INFO(name);
        const bench::Trace trace{name};
        sluice::Tracker tracker;
        const bench::Replay replay{tracker, trace};
        sluice::Recorder recorder{tracker};
        const auto frame = [&] {
            recorder.reset();
            for (const bench::Step& step : trace.frame) {
                replay.declare(recorder, step);
                static_cast<void>(recorder.flush());
            }
            static_cast<void>(recorder.commit());
        };
        CHECK(0 == warm_allocations(frame, 12));
    }
}
