#include "compare.hpp"

#include <benchmark/benchmark.h>

#include <algorithm>
#include <chrono>
#include <vector>

#include "heap.hpp"

namespace bench {
namespace {

constexpr int turns = 41;
constexpr int warm_up_frames = 4;
constexpr double seconds_per_turn = 0.0005;  // short, so that most turns escape the scheduler

double seconds_per_frame(const Frame& frame, int frames) {
    const auto start = std::chrono::steady_clock::now();
    for (int i = 0; i < frames; ++i) frame();
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() / frames;
}

double median(std::vector<double> values) {
    std::sort(values.begin(), values.end());
    return values[values.size() / 2];
}

class Stopwatch {
public:
    explicit Stopwatch(const MakeFrame& make) : frame_(make()) {
        seconds_per_frame(frame_, warm_up_frames);
        frames_ += static_cast<int>(seconds_per_turn / std::max(seconds_per_frame(frame_, 1), 1e-8));
    }

    double take_turn() const {
        frame_();  // brings back into the caches what the other side pushed out
        return seconds_per_frame(frame_, frames_);
    }

    int frames_per_turn() const { return frames_ + 1; }

private:
    Frame frame_;
    int frames_ = 1;
};

void run_in_turns(benchmark::State& state, const MakeFrame& make_subject, const MakeFrame& make_reference,
                  size_t uses) {
    const Stopwatch subject{make_subject};
    const Stopwatch reference{make_reference};
    std::vector<double> ratios;
    std::vector<double> times;
    std::vector<double> reference_times;
    size_t allocations = 0;
    for ([[maybe_unused]] const auto& turn : state) {
        const size_t before = allocation_count();
        const double seconds = subject.take_turn();
        allocations += allocation_count() - before;
        times.push_back(seconds);
        reference_times.push_back(reference.take_turn());
        ratios.push_back(seconds / reference_times.back());
        state.SetIterationTime(seconds);
    }
    state.counters["ratio"] = median(ratios);
    state.counters["reference_us"] = median(reference_times) * 1e6;
    if (uses != 0) state.counters["ns_per_use"] = median(times) * 1e9 / static_cast<double>(uses);
    state.counters["allocations"] = static_cast<double>(allocations) / (turns * subject.frames_per_turn());
}

}  // namespace

void compare(const std::string& name, const MakeFrame& subject, const MakeFrame& reference, size_t uses) {
    benchmark::RegisterBenchmark(name.c_str(), run_in_turns, subject, reference, uses)
        ->UseManualTime()
        ->Iterations(turns)
        ->Unit(benchmark::kMicrosecond);
}

}  // namespace bench
