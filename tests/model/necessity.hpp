// Could a correct trace do without one of its barriers or waits?
#pragma once

#include "model/trace.hpp"

namespace model {

/// Without any one barrier, `check_safety` objects. Between two uses on one queue, a barrier counts as
/// needed even if semaphores happen to lead from one to the other. So does one that `may_lean_on_others`.
Findings check_barriers_needed(const Trace& trace);

/// A range gets the credit of one barrier on its buffer at a time. sluice isn't asked to see what two do together, what
/// an entry's command buffer or a plan's later calls will do, or what a plan's barrier did for a range that the plan
/// read after it.
bool may_lean_on_others(const Trace& trace, std::size_t index, const Barrier& barrier);

/// No semaphore wait is implied by the host's waits, or by other waits of its queue in the same stages.
Findings check_waits_not_implied(const Trace& trace);

/// Without any one semaphore wait, or with an earlier value in it, `check_safety` objects.
Findings check_waits_needed(const Trace& trace);

}  // namespace model
