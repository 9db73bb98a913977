// Do the barriers of a correct trace hold more than the design allows?
#pragma once

#include "model/trace.hpp"

namespace model {

/// For a trace on one queue in which each call stands right before its step. Every barrier must be one that the
/// design's table asks for: no more bits, no more transitions, nothing outside the step, and no two that could be one.
Findings check_minimality(const Trace& trace);

/// For a trace on one queue, wherever its calls stand: a barrier's source names only uses of its range since the last
/// write, and its destination only uses up to the next.
Findings check_masks(const Trace& trace);

/// For any trace: no two barriers of a call could be one.
Findings check_merging(const Trace& trace);

}  // namespace model
