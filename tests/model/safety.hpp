// Is the trace correct Vulkan? This follows the specification's dependency rules, cell by cell.
//
// It is stricter than Vulkan in one way: a buffer or image barrier orders only the cells in its range, so no barrier
// can lean on the execution dependency of another resource's or another range's.
#pragma once

#include "model/trace.hpp"

namespace model {

/// The faults of the first command that has any: what follows a fault means little.
Findings check_safety(const Trace& trace);

}  // namespace model
