#pragma once

#include <functional>
#include <vector>

#include "common/advisor.hpp"
#include "common/arguments.hpp"
#include "common/validation.hpp"

namespace sample {

/// A sample's `main`: reads the options, runs `body`, and prints the count of validation messages.
/// Returns 0 if there were none, 1 if there were some or `body` threw, 2 for a wrong command line,
/// and 3 if this machine cannot run it.
int run(int argc, const char* const* argv, std::vector<Option> options, const std::function<void(Validation&)>& body);

}  // namespace sample
