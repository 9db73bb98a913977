// Reads the dumps of NVK and Turnip. RADV's reader is with the samples, one of which uses it.
#pragma once

#include "drivers/bench.hpp"

namespace drivers_test {

/// Each submits the command buffer, starts it afresh, and returns the waits between its last two dispatches.
Waits submit_on_nvk(Commands& cmd);
Waits submit_on_turnip(Commands& cmd);

}  // namespace drivers_test
