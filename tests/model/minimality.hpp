// Do the barriers of a correct trace hold more than the design allows?
#pragma once

#include "model/trace.hpp"

namespace model {

/// For a trace on one queue in which each call stands right before its step. Every barrier must be one that the
/// design's table asks for: no more bits, no more transitions, nothing of an image outside the step, no two that could
/// be one, and none that an earlier barrier on the same buffer has served.
Findings check_minimality(const Trace& trace);

/// For a trace on one queue, wherever its calls stand: a barrier's source names only uses of its range since the last
/// write, and its destination only uses up to the next. No other barrier in its call has all masks of a buffer's.
Findings check_masks(const Trace& trace);

/// For any trace: a buffer barrier covers all of its buffer, unless it is split or moves ownership.
Findings check_widths(const Trace& trace);

/// For any trace: no two barriers of a call could be one.
Findings check_merging(const Trace& trace);

}  // namespace model
