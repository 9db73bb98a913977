// What the options --advice and --report do.
#pragma once

#include <memory>
#include <sluice/sluice.hpp>
#include <string>

namespace sample {

/// Set by --advice, which every sample has.
inline bool wants_advice = false;

/// Explains a tracker's frames if advice or a report is wanted, or `always`. Make it before the
/// resources, so that it sees them added and removed.
class Advisor {
public:
    explicit Advisor(sluice::Tracker& tracker, std::string report_path = {}, bool always = false);
    ~Advisor();

    /// Prints the advice that is new.
    void end_frame();

    /// Writes the frame that ended last, if there is a path. Throws if the file can't be written.
    void write_report(const std::string& title) const;

    /// The steps of the frame that ended last, with their barriers and semaphore waits.
    void print_frame() const;

private:
    struct State;
    std::unique_ptr<State> state_;
    std::string report_path_;
};

}  // namespace sample
