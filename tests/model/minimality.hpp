// Is anything in a correct trace needless?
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

/// For any trace: without any one barrier, `check_safety` objects. Between two uses on one queue, a barrier counts as
/// needed even if semaphores happen to lead from one to the other. So does a buffer barrier in a gap that a wider one
/// happens to cross.
Findings check_barriers_needed(const Trace& trace);

/// For any trace: no semaphore wait is implied by the host's waits, or by other waits of its queue in the same stages.
Findings check_waits_not_implied(const Trace& trace);

/// For any trace: without any one semaphore wait, or with an earlier value in it, `check_safety` objects.
Findings check_waits_needed(const Trace& trace);

}  // namespace model
