#pragma once

#include <set>
#include <string>

namespace structure {

/// The names that a header declares for users, such as `Tracker`, `Tracker::use` and `limits::mips`, without
/// `sluice::`. Constructors and operators have none.
std::set<std::string> public_names(const std::string& source);

}  // namespace structure
