// The barrier calls that docs/performance.md gives.
#include <algorithm>
#include <array>

#include "benchmarks/replay.hpp"
#include "benchmarks/traces.hpp"
#include "scene.hpp"

namespace expect {
namespace {

struct CallCounter : Scene {
    explicit CallCounter(const bench::Workload& load) : replay{tracker, load} {}

    size_t step_by_step(sluice::Steps& target, std::span<const bench::Step> steps) const {
        size_t calls = 0;
        for (const bench::Step& each : steps) {
            replay.declare(target, each);
            calls += target.flush().empty() ? 0 : 1;
        }
        return calls;
    }

    size_t recorded(std::span<const bench::Step> steps) {
        sluice::Recorder recorder{tracker};
        const size_t calls = step_by_step(recorder, steps);
        return calls + (recorder.commit().empty() ? 0 : 1);
    }

    size_t planned(std::span<const bench::Step> steps, bool reorder = false) {
        sluice::Plan plan{tracker, {.reorder = reorder}};
        for (const bench::Step& each : steps) {
            replay.declare(plan, each);
            plan.end_step();
        }
        const std::span<const sluice::Batch> batches = plan.commit();
        return static_cast<size_t>(
            std::count_if(batches.begin(), batches.end(), [](const sluice::Batch& batch) { return !batch.empty(); }));
    }

    bench::Replay replay;
};

// Of all its frames: step by step, with a plan for each, and with those reordered.
std::array<size_t, 3> calls_of(const bench::Trace& trace) {
    CallCounter stepped{trace}, planned{trace}, reordered{trace};
    std::array<size_t, 3> calls{stepped.step_by_step(stepped.tracker, trace.frame)};
    for (size_t at = 0; at < trace.frame_starts.size(); ++at) {
        const size_t end = at + 1 < trace.frame_starts.size() ? trace.frame_starts[at + 1] : trace.frame.size();
        const auto frame = std::span{trace.frame}.first(end).subspan(trace.frame_starts[at]);
        calls[1] += planned.planned(frame);
        calls[2] += reordered.planned(frame, true);
    }
    return calls;
}

}  // namespace

TEST_CASE("four frames of each real program take these barrier calls") {
    CHECK(calls_of(bench::Trace{"angle-threejs"}) == std::array<size_t, 3>{128, 96, 96});
    CHECK(calls_of(bench::Trace{"zink-terrain"}) == std::array<size_t, 3>{188, 184, 184});
    CHECK(calls_of(bench::Trace{"ffmpeg-filters"}) == std::array<size_t, 3>{44, 28, 28});
}

TEST_CASE("slices of one buffer share their barrier calls, however they are recorded") {
    const auto calls_in_warm_frames = [](const bench::Workload& load) {
        CallCounter counter{load};
        counter.step_by_step(counter.tracker, load.frame);
        return std::array{counter.step_by_step(counter.tracker, load.frame), counter.recorded(load.frame),
                          counter.planned(load.frame)};
    };
    CHECK(calls_in_warm_frames(bench::suballocated()) == std::array<size_t, 3>{2, 2, 2});
    CHECK(calls_in_warm_frames(bench::inference()) == std::array<size_t, 3>{989, 990, 989});
}

}  // namespace expect
