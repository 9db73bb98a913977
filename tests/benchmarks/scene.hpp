#pragma once

#include <benchmark/benchmark.h>

#include <cstdio>
#include <cstdlib>
#include <string_view>
#include <utility>

#include "replay.hpp"

namespace bench {

/// A refused call returns early, which would pass for speed.
inline sluice::Config stopping_at_errors() {
    return {.on_error = [](sluice::Result, std::string_view message) {
        std::fprintf(stderr, "the benchmark is wrong: %.*s\n", static_cast<int>(message.size()), message.data());
        std::exit(EXIT_FAILURE);
    }};
}

inline void keep(const sluice::Batch& batch) {
    benchmark::DoNotOptimize(batch.images.data());
    benchmark::DoNotOptimize(batch.buffers.data());
}

/// A tracker that holds a workload's resources.
struct Scene {
    explicit Scene(Workload load) : workload(std::move(load)) {}

    /// One frame on the tracker, or on a recorder.
    template <class Target>
    void record(Target& target) const {
        for (const Step& step : workload.frame) {
            replay.declare(target, step);
            keep(target.flush());
        }
    }

    Workload workload;
    sluice::Tracker tracker{stopping_at_errors()};
    Replay replay{tracker, workload};
};

}  // namespace bench
