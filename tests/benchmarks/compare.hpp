// Every speed figure is the ratio of two frames' times. They run in turns, so that both meet the same machine.
#pragma once

#include <functional>
#include <string>

namespace bench {

using Frame = std::function<void()>;
using MakeFrame = std::function<Frame()>;

/// Registers a benchmark. Its time is `subject`'s, `ratio` is the median of subject over reference, and `allocations`
/// counts those of one warm frame of the subject. Given a frame's `uses`, `ns_per_use` is the subject's median.
void compare(const std::string& name, const MakeFrame& subject, const MakeFrame& reference, size_t uses = 0);

}  // namespace bench
