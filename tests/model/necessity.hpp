// Could a correct trace do without one of its barriers or waits?
#pragma once

#include "model/trace.hpp"

namespace model {

/// Without any one barrier, `check_safety` objects. Between two uses on one queue, a barrier counts as
/// needed even if semaphores happen to lead from one to the other. So does a buffer barrier in a gap that a wider one
/// happens to cross.
Findings check_barriers_needed(const Trace& trace);

/// No semaphore wait is implied by the host's waits, or by other waits of its queue in the same stages.
Findings check_waits_not_implied(const Trace& trace);

/// Without any one semaphore wait, or with an earlier value in it, `check_safety` objects.
Findings check_waits_needed(const Trace& trace);

}  // namespace model
