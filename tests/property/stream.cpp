#include "property/stream.hpp"

#include <algorithm>

#include "model/minimality.hpp"
#include "model/necessity.hpp"
#include "model/print.hpp"
#include "model/safety.hpp"
#include "property/driver.hpp"
#include "property/program.hpp"

namespace property {
namespace {

// Nothing touches a range between its set and its wait, so the table applies as if the barrier stood at the wait.
model::Trace with_events_as_calls(const model::Trace& trace) {
    model::Trace plain{trace.device};
    for (const model::Command& command : trace.commands) {
        if (const auto* wait = std::get_if<model::WaitEvent>(&command)) {
            plain.commands.emplace_back(model::Call{wait->barriers, wait->queue, true});
        } else if (!std::holds_alternative<model::ResetEvent>(command)) {
            plain.commands.push_back(command);
        }
    }
    return plain;
}

model::Findings findings_of(const model::Trace& trace, const Promises& promises) {
    model::Findings findings = model::check_safety(trace);
    const auto then = [&](bool promised, model::Findings (*check)(const model::Trace&)) {
        if (promised && findings.empty()) {
            findings = check(trace);
        }
    };
    then(promises.table, [](const model::Trace& all) { return model::check_minimality(with_events_as_calls(all)); });
    then(promises.merged, model::check_widths);
    then(!promises.table && promises.merged, model::check_merging);
    then(!promises.table && promises.barriers_needed, model::check_barriers_needed);
    then(!promises.table && promises.masks, model::check_masks);
    then(true, model::check_waits_not_implied);
    then(promises.waits_needed, model::check_waits_needed);
    return findings;
}

// The entries of a call have no order.
bool same_effect(const model::Command& a, const model::Command& b) {
    const auto alike = [&]<class Kind>(const Kind& one) {
        if constexpr (requires { one.barriers; }) {
            Kind other = std::get<Kind>(b);
            const bool same_entries = std::ranges::is_permutation(one.barriers, other.barriers);
            other.barriers = one.barriers;
            return same_entries && one == other;
        } else {
            return a == b;
        }
    };
    return a.index() == b.index() && std::visit(alike, a);
}

model::Trace trace_of(const Stream& stream, bool is_observed) {
    Driver driver{stream.options, false};
    if (is_observed) {
        driver.observe();
    }
    for (const Action& action : stream.actions) {
        driver.perform(action);
    }
    return driver.finish().trace;
}

void compare_with_twin(Outcome& outcome, const model::Trace& own, const model::Trace& twin,
                       const std::string& failure) {
    if (outcome.failure.empty() && !std::ranges::equal(twin.commands, own.commands, same_effect)) {
        outcome.failure = failure + ", the trace is\n" + model::print(twin);
    }
}

Outcome judge_exact(const Stream& stream, bool log_calls) {
    Driver driver{stream.options, log_calls};
    Stream without_refusals{stream.options};
    for (const Action& action : stream.actions) {
        if (driver.perform(action)) {
            without_refusals.actions.push_back(action);
        }
    }
    Outcome outcome = driver.finish();
    if (outcome.failure.empty()) {
        outcome.failure = model::print(findings_of(outcome.trace, driver.promises()));
    }
    // A read that was put off may be forgotten sooner once the host has waited for it, so those run without short cuts.
    const bool has_host_waits = std::ranges::any_of(outcome.trace.commands, [](const model::Command& command) {
        return std::holds_alternative<model::HostWait>(command);
    });
    if (!outcome.failure.empty()) {
        return outcome;
    }
    const model::Trace observed = trace_of(stream, true);
    if (without_refusals.actions.size() != stream.actions.size()) {
        compare_with_twin(outcome, has_host_waits ? observed : outcome.trace,
                          trace_of(without_refusals, has_host_waits),
                          "a refused call changed something: without such calls");
    }
    if (!has_host_waits) {
        compare_with_twin(outcome, outcome.trace, observed, "a short cut changed something: without them");
    }
    return outcome;
}

Outcome judge_safety(const Stream& stream, bool log_calls) {
    Driver driver{stream.options, log_calls};
    for (const Action& action : stream.actions) {
        driver.perform(action);
    }
    Outcome outcome = driver.finish();
    if (outcome.failure.empty()) {
        outcome.failure = model::print(model::check_safety(outcome.trace));
    }
    return outcome;
}

bool is_widened(const model::Barrier& exact, model::Barrier spelt) {
    spelt.src_stages &= exact.src_stages;
    spelt.dst_stages &= exact.dst_stages;
    spelt.dst_accesses &= exact.dst_accesses;
    return spelt == exact;
}

bool only_gains_bits(const model::Command& exact, const model::Command& spelt) {
    const auto alike = [&]<class Kind>(const Kind& one) {
        const Kind& other = std::get<Kind>(spelt);
        if constexpr (requires { one.barriers; }) {
            // Two global barriers may be spelt alike, and are then one.
            return other.barriers.size() <= one.barriers.size() &&
                   std::ranges::all_of(one.barriers, [&](const model::Barrier& narrow) {
                       return std::ranges::any_of(other.barriers,
                                                  [&](const model::Barrier& wide) { return is_widened(narrow, wide); });
                   });
        } else if constexpr (std::is_same_v<Kind, model::ResetEvent>) {
            return one.event == other.event && (one.stages & ~other.stages) == 0;
        } else {
            return exact == spelt;
        }
    };
    return exact.index() == spelt.index() && std::visit(alike, exact);
}

// The first word or two name the kind of failure, which shrinking must keep.
std::string kind_of(const Stream& stream) {
    const std::string failure = judge(stream).failure;
    return failure.substr(0, failure.find_first_of("[:"));
}

Stream shrink(Stream stream) {
    const std::string kind = kind_of(stream);
    bool shrunk = true;
    const auto attempt = [&](auto change) {
        Stream smaller = stream;
        change(smaller);
        if (kind_of(smaller) == kind) {
            stream = std::move(smaller);
            shrunk = true;
        }
    };
    while (std::exchange(shrunk, false)) {
        for (const std::ptrdiff_t count : {8, 2, 1}) {
            for (auto end = std::ssize(stream.actions); end >= count;
                 end = std::min(end - 1, std::ssize(stream.actions))) {
                attempt([&](Stream& s) { s.actions.erase(s.actions.begin() + end - count, s.actions.begin() + end); });
            }
        }
        for (const std::uint64_t bit : model::bits_of(stream.options & ~option::program)) {
            attempt([&](Stream& s) { s.options -= static_cast<unsigned>(bit); });
        }
        for (std::size_t i = 0; i < stream.actions.size(); ++i) {
            for (std::size_t byte = 0; byte < Dice::Bytes{}.size(); ++byte) {
                if (stream.actions[i].bytes.at(byte) != 0) {
                    attempt([&](Stream& s) { s.actions[i].bytes.at(byte) = 0; });
                }
            }
        }
    }
    return stream;
}

}  // namespace

Stream stream_from_bytes(std::span<const std::uint8_t> bytes) {
    constexpr std::size_t action_size = 1 + Dice::Bytes{}.size();
    Stream stream;
    if (bytes.size() >= 3) {
        stream.options =
            bytes[0] + bytes[1] * 256U + bytes[2] % 4U * option::program + bytes[2] / 4U % 16U * option::first_driver;
        bytes = bytes.subspan(3);
    }
    for (; bytes.size() >= action_size; bytes = bytes.subspan(action_size)) {
        // Most of a frame is uses and ends of steps, so they get the spare values.
        const unsigned verb = bytes[0] % 64U;
        const Verb common = verb % 3 == 0 ? Verb::end_step : Verb::use;
        Action& action = stream.actions.emplace_back();
        action.verb = verb < static_cast<unsigned>(Verb::count) ? static_cast<Verb>(verb) : common;
        // Without resources, nothing else has any effect.
        action.verb = stream.actions.size() <= 2 ? Verb::create : action.verb;
        std::ranges::copy(bytes.subspan(1, action.bytes.size()), action.bytes.begin());
    }
    return stream;
}

VkDriverId driver_of(unsigned options) {
    constexpr std::array<VkDriverId, 16> drivers{VK_DRIVER_ID_MESA_RADV,
                                                 {},
                                                 VK_DRIVER_ID_INTEL_OPEN_SOURCE_MESA,
                                                 {},
                                                 VK_DRIVER_ID_AMD_OPEN_SOURCE,
                                                 {},
                                                 VK_DRIVER_ID_MESA_V3DV,
                                                 {},
                                                 VK_DRIVER_ID_MESA_PANVK,
                                                 {},
                                                 VK_DRIVER_ID_MESA_TURNIP,
                                                 {},
                                                 VK_DRIVER_ID_ARM_PROPRIETARY,
                                                 {},
                                                 VK_DRIVER_ID_MOLTENVK,
                                                 {}};
    return drivers.at((options & option::drivers) / option::first_driver);
}

Outcome judge(const Stream& stream, bool log_calls) {
    const bool is_program = (stream.options & option::program) != 0;
    Outcome exact = is_program ? judge_program(stream, log_calls) : judge_exact(stream, log_calls);
    if (!exact.failure.empty()) {
        return exact;
    }
    const Stream for_drivers{stream.options | option::spelt, stream.actions};
    Outcome spelt = is_program ? judge_program(for_drivers, log_calls) : judge_safety(for_drivers, log_calls);
    if (spelt.failure.empty() && driver_of(stream.options) == VkDriverId{} &&
        !std::ranges::equal(exact.trace.commands, spelt.trace.commands, only_gains_bits)) {
        spelt.failure = "the spelling does more than add bits: without it, the trace is\n" + model::print(exact.trace);
    }
    return spelt.failure.empty() ? exact : spelt;
}

std::string explain_failure(Stream stream) {
    stream = shrink(std::move(stream));
    const Outcome outcome = judge(stream, true);
    return "options " + std::to_string(stream.options) + "\n--- calls\n" + outcome.calls + "--- trace\n" +
           model::print(outcome.trace) + "--- failure\n" + outcome.failure;
}

}  // namespace property
