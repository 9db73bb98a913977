// A frame and its parts as text. The wording may change between releases.
#pragma once

#include <sluice/sluice.hpp>
#ifdef SLUICE_DETAIL_CPP20

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <string>
#include <variant>

#include "amd_cost.hpp"
#include "detail/explain/words.hpp"
#include "frame.hpp"
#include "text.hpp"

namespace sluice {

inline std::string to_string(Frame::Hazard hazard) {
    switch (hazard) {
    case Frame::Hazard::first_use: return "first use";
    case Frame::Hazard::read_after_write: return "read after write";
    case Frame::Hazard::write_after_read: return "write after read";
    case Frame::Hazard::write_after_write: return "write after write";
    case Frame::Hazard::read_after_read: return "transition between reads";
    case Frame::Hazard::read_after_transition: return "read after transition";
    case Frame::Hazard::write_ahead: return "write later in the recording";
    case Frame::Hazard::aliasing: return "aliased memory";
    default: return "use after unseen work";
    }
}

inline std::string to_string(const Frame::Advice& advice) {
    const std::string about = advice.resource.empty() ? "" : detail::explain::in_quotes(advice.resource) + ": ";
    return about + advice.problem + " Fix: " + advice.fix;
}

namespace detail::explain {

inline std::string range_of(const Frame& frame, const Frame::Part& part) {
    return std::string{frame.resources[part.resource].is_image ? range_text(part.subresources)
                                                               : range_text(part.bytes)};
}

inline std::string step_of(const Frame::Moment& moment) {
    return in_quotes(moment.step_name) + (moment.step ? "" : " in an earlier frame");
}

inline std::string reasons_text(const Frame& frame, const std::vector<Frame::Reason>& reasons) {
    std::string text;
    for (const Frame::Reason& reason : reasons) {
        text += "\n  " + to_string(reason.hazard) + ", on " + in_quotes(frame.resources[reason.part.resource].name) +
                ", " + range_of(frame, reason.part);
        for (const Frame::Moment& earlier : reason.earlier)
            text += "\n    earlier: " + step_of(earlier) + ", " + to_string(earlier.usage);
        text += "\n    later:   " + step_of(reason.later) + ", " + to_string(reason.later.usage);
    }
    return text;
}

inline std::string wait_text(const Frame::Wait& wait) {
    const std::string what =
        wait.queue ? "queue " + std::to_string(*wait.queue) + " to reach " + std::to_string(wait.semaphore.value)
                   : "the swapchain";
    return "waits for " + what + " at " + std::string{bits_text(wait.semaphore.stageMask, stage_table)};
}

// For each step, a line for each use that a barrier of an earlier step serves.
inline std::vector<std::vector<std::string>> served_earlier(const Frame& frame) {
    std::vector<std::vector<std::string>> lines(frame.steps.size());
    for (std::size_t at = 0; at < frame.steps.size(); ++at)
        for (const Frame::Barrier& barrier : frame.steps[at].barriers)
            for (const Frame::Reason& reason : barrier.reasons)
                if (const std::size_t later = reason.later.step.value_or(0); later > at && later < lines.size())
                    lines[later].push_back(in_quotes(frame.resources[reason.part.resource].name) + ", " +
                                           range_of(frame, reason.part) + ": " + to_string(reason.hazard) +
                                           ", served by the barrier before " + in_quotes(frame.steps[at].name));
    return lines;
}

inline constexpr const char* no_reason = "no declared use needs it: it serializes, or serves work that wasn't seen";

}  // namespace detail::explain

/// The barrier, its reasons and its modelled cost, on several lines.
inline std::string to_string(const Frame& frame, const Frame::Step& step, const Frame::Barrier& barrier) {
    using namespace detail::explain;
    std::string text = barrier.resource ? in_quotes(frame.resources[*barrier.resource].name) + ", " : "";
    text += std::visit([](const auto& vulkan) { return to_string(vulkan); }, barrier.vulkan);
    if (barrier.is_split) text += ", split by an event";
    text += reasons_text(frame, barrier.reasons);
    // A global barrier may be there for a driver alone.
    if (barrier.reasons.empty() && (barrier.resource || barrier.for_drivers.empty()))
        text.append("\n  ").append(no_reason);
    for (const std::string& sentence : barrier.for_drivers) text += "\n  " + sentence;
    return text + "\n  " + to_string(amd_cost(frame, step, barrier));
}

/// Every step with its barriers, the earlier ones that serve it, and its waits, then the totals and the advice.
inline std::string to_string(const Frame& frame) {
    using namespace detail::explain;
    std::string text;
    const auto indent = [&](const std::string& lines) {
        text += "  ";
        for (const char each : lines) text.append(1, each).append(each == '\n' ? "  " : "");
        text += '\n';
    };
    const std::vector<std::vector<std::string>> served = served_earlier(frame);
    for (std::size_t at = 0; at < frame.steps.size(); ++at) {
        const Frame::Step& step = frame.steps[at];
        text += step.name + '\n';
        for (const std::string& line : served[at]) indent(line);
        for (const Frame::Barrier& barrier : step.barriers) indent(to_string(frame, step, barrier));
        for (const Frame::Wait& wait : step.waits) indent(wait_text(wait) + reasons_text(frame, wait.reasons));
    }
    if (frame.steps_left_out) text += counted(frame.steps_left_out, "step") + " left out\n";
    text += counted(frame.calls, "barrier call") + ", " + counted(frame.barriers, "barrier") + ", " +
            counted(frame.transitions, "transition");
    for (const Frame::Advice& advice : frame.advice) text += "\nadvice: " + to_string(advice);
    return text;
}

}  // namespace sluice

#endif
