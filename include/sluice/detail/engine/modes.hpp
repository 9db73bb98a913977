#pragma once

#include <cstdint>

namespace sluice::detail {

// What a stream is in the middle of. Each turns the fast paths off, and is kept nowhere else, so none can go stale.
class Modes {
public:
    enum Mode : std::uint8_t {
        in_pass = 1,
        split_open = 2,  // A split barrier is set and not waited for.
        committed = 4,   // A recorder's or a plan's next use starts a new recording.
        observed = 8,
        suspended = 16,     // Between two parts of a pass.
        will_suspend = 32,  // The pass that the open step declares, or that has begun, ends by being suspended.
        will_resume = 64,   // The open step declares a pass that resumes.
        serializes = 128,
    };

    bool has(Mode mode) const { return (bits_ & mode) != 0; }
    bool fast_path_off() const { return bits_ != 0; }
    // Whether each use must be seen by itself.
    bool forbid_short_cuts() const { return (bits_ & (committed | observed)) != 0; }
    void set(Mode mode, bool on) { bits_ = static_cast<std::uint8_t>(on ? bits_ | mode : bits_ & ~mode); }

private:
    std::uint8_t bits_ = 0;
};

}  // namespace sluice::detail
