// The unit that times are given in. It keeps one usage for each resource and writes out one barrier whenever that
// changes or a part is named. Its barriers are wrong, and no real tracker can do much less.
#pragma once

#include "compare.hpp"
#include "workloads.hpp"

namespace bench {

Frame baseline_frames(Workload workload);

}  // namespace bench
