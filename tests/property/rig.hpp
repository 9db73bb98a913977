// A tracker with no device: the rig keeps what it records and what it reports, and holds each call to its contract.
#pragma once

#include <bit>
#include <functional>
#include <sluice/sluice.hpp>

#include "property/stream.hpp"

namespace property {

template <class VulkanHandle>
VulkanHandle handle_from(std::uint64_t value) {
    return std::bit_cast<VulkanHandle>(value);
}

enum class Expect { accepted, refused, either };

class Rig {
public:
    Rig(unsigned options, bool log_calls);

    sluice::Tracker& tracker() { return tracker_; }
    VkCommandBuffer cmd() { return reinterpret_cast<VkCommandBuffer>(this); }

    /// The commands that the library has recorded into `cmd()` since the last time.
    std::vector<model::Command> take_recorded() { return std::exchange(recorded_, {}); }

    /// Call it with the result of every library call. It wants one message for a refusal and none otherwise.
    bool accepted(sluice::Result result, Expect expect, const std::function<std::string()>& describe);
    bool accepted(sluice::Result result, Expect expect, const char* call);

    /// The result of a call that returns only a null id.
    [[nodiscard]] sluice::Result last_reported() const {
        return messages_.empty() ? sluice::Result::invalid_id : messages_.back().first;
    }

    [[nodiscard]] bool last_report_names_buffer() const {
        return !messages_.empty() && messages_.back().second.find(" buffer \"") != std::string::npos;
    }

    /// Does nothing after a failure, when the driver's picture of the library can't be trusted. An exception is one.
    void attempt(const std::function<void()>& work);

    /// Notes a call that has no result.
    void log(const char* call) { accepted(sluice::Result::ok, Expect::accepted, call); }

    /// Runs the library's self-check on a tracker, a recorder or a plan.
    void check_invariants(const sluice::Uses& uses);

    /// Gives the tracker an observer, so that it takes no short cuts.
    void observe();

    /// Keeps the first failure.
    void require(bool condition, const std::string& failure);

    std::size_t calls = 0;
    Outcome outcome;

private:
    sluice::Config config(unsigned options);

    bool log_calls_, is_spelt_;
    std::vector<model::Command> recorded_;
    std::vector<std::pair<sluice::Result, std::string>> messages_;
    sluice::Tracker tracker_;
};

}  // namespace property
