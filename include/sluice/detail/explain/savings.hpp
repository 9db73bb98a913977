#pragma once

#include <cstddef>
#include <cstdint>

namespace sluice::detail::explain {

// Counts the calls that a plan would save, as a plan places them: a call opens only when a window holds none yet.
class Savings {
public:
    std::size_t saved = 0;

    // No barrier may move from after this point to before it.
    void fence() { last_call_ = 0; }

    // The step makes a call, whose barriers could stand anywhere after the step `after`.
    void call(std::uint64_t serial, std::uint64_t after) {
        if (last_call_ > after)
            ++saved;
        else
            last_call_ = serial;
    }

private:
    std::uint64_t last_call_ = 0;
};

}  // namespace sluice::detail::explain
