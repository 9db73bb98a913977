#include "model/necessity.hpp"

#include <algorithm>
#include <array>

#include "model/ledger.hpp"
#include "model/print.hpp"
#include "model/safety.hpp"

namespace model {
namespace {

// The uses of a cell in one step merge, so that a barrier serves every pair of their stages and reads. So do aspects
// that share a layout.
Trace with_merged_uses(Trace trace) {
    Ledger ledger{trace.device};
    for (Command& command : trace.commands) {
        const Command original = command;
        if (auto* step = std::get_if<Step>(&command)) {
            for (Access& access : step->accesses) {
                const bool joined = trace.device.joins_aspects(ledger.resource(access.handle));
                access.range.image.aspectMask = joined ? 0 : access.range.image.aspectMask;
            }
            for (const auto& [cell, use] : ledger.uses_of(step->accesses)) {
                step->accesses.push_back({cell.first, use.stages, reads_in(use.accesses), use.layout,
                                          ledger.resource(cell.first).range_of(cell.second), use.discard,
                                          use.unordered});
            }
        }
        ledger.note(original);
    }
    return trace;
}

// A recorder that reads and then writes has its entry wait for all earlier readers. As in the design's table, it does
// so even if one of them happens to be chained to another.
bool relays_readers(const Trace& trace, std::size_t index, const Barrier& barrier) {
    const auto reads = [&](const Access& access) {
        return access.handle == barrier.handle && writes_in(access.accesses) == 0;
    };
    const auto chained = [&](const Barrier& earlier) {
        return earlier.handle == barrier.handle && (earlier.src_stages & barrier.src_stages) != 0 &&
               earlier.src_accesses == 0;
    };
    bool chain_exists = false;
    bool read_follows = false;
    for (std::size_t i = 0; i < trace.commands.size(); ++i) {
        const auto* call = std::get_if<Call>(&trace.commands[i]);
        const auto* step = std::get_if<Step>(&trace.commands[i]);
        chain_exists = chain_exists || (i < index && call != nullptr && std::ranges::any_of(call->barriers, chained));
        read_follows = read_follows || (i > index && step != nullptr && std::ranges::any_of(step->accesses, reads));
    }
    return (barrier.src_accesses | barrier.dst_accesses) == 0 && chain_exists && read_follows;
}

bool has_global(const Command& command) {
    const auto* call = std::get_if<Call>(&command);
    return call != nullptr && std::ranges::find(call->barriers, Handle{0}, &Barrier::handle) != call->barriers.end();
}

// What each signal comes after, by way of the waits before it.
class Clocks {
public:
    explicit Clocks(const Trace& trace) : trace_(trace) {
        std::array<Clock, max_queues> now{};
        for (const Command& command : trace.commands) {
            if (const auto* signal = std::get_if<Signal>(&command)) {
                now.at(signal->queue).at(signal->queue) = signal->value;
                clocks_[{signal->queue, signal->value}] = now.at(signal->queue);
            } else if (const auto* wait = std::get_if<Wait>(&command)) {
                Clock& own = now.at(wait->queue);
                std::ranges::transform(own, clocks_[{wait->timeline, wait->value}], own.begin(), std::ranges::max);
            }
        }
    }

    /// The stages in which the other waits of that queue, up to the end of its submission, imply the wait at `index`.
    [[nodiscard]] Stages implied_stages(std::size_t index) const {
        const auto& wait = std::get<Wait>(trace_.commands[index]);
        const auto implies = [&](std::size_t timeline, std::uint64_t value) {
            const auto clock = clocks_.find({timeline, value});
            return clock != clocks_.end() && clock->second.at(wait.timeline) >= wait.value;
        };
        Stages stages = 0;
        for (std::size_t i = 0; i < trace_.commands.size(); ++i) {
            const auto* other = std::get_if<Wait>(&trace_.commands[i]);
            const auto* host = std::get_if<HostWait>(&trace_.commands[i]);
            if (i > index && std::holds_alternative<Signal>(trace_.commands[i])) {
                break;
            }
            if (other != nullptr && i != index && other->queue == wait.queue &&
                implies(other->timeline, other->value)) {
                stages |= other->stages;
            } else if (host != nullptr && i < index && implies(host->timeline, host->value)) {
                stages |= stage::all_commands;
            }
        }
        return stages;
    }

private:
    using Clock = std::array<std::uint64_t, max_queues>;

    const Trace& trace_;
    std::map<std::pair<std::size_t, std::uint64_t>, Clock> clocks_;
};

}  // namespace

bool may_lean_on_others(const Trace& trace, std::size_t index, const Barrier& barrier) {
    const Call& own = std::get<Call>(trace.commands[index]);
    bool is_used_in_parts = false;
    std::size_t others = 0;
    for (std::size_t i = 0; i < trace.commands.size(); ++i) {
        if (const auto* call = std::get_if<Call>(&trace.commands[i]);
            call != nullptr && (i <= index || own.is_entry || (own.plan != 0 && call->plan == own.plan))) {
            const auto count =
                static_cast<std::size_t>(std::ranges::count(call->barriers, barrier.handle, &Barrier::handle));
            const bool is_plain_and_earlier = i < index && (call->plan == 0 || call->plan == own.plan);
            others += is_plain_and_earlier ? count : 2 * (count - (i == index ? 1 : 0));
        } else if (const auto* step = std::get_if<Step>(&trace.commands[i])) {
            is_used_in_parts = is_used_in_parts || std::ranges::any_of(step->accesses, [&](const Access& access) {
                                   return access.handle == barrier.handle &&
                                          (access.range.offset != 0 || access.range.size != VK_WHOLE_SIZE);
                               });
        }
    }
    return is_used_in_parts && others >= 2;
}

Findings check_barriers_needed(const Trace& trace) {
    Trace without = with_merged_uses(trace);
    without.device.round_trips_count = false;
    bool had_global = false;
    for (std::size_t i = 0; i < trace.commands.size(); ++i) {
        auto* call = std::get_if<Call>(&without.commands[i]);
        for (std::size_t entry = 0; call != nullptr && entry < call->barriers.size(); ++entry) {
            const Barrier barrier = call->barriers[entry];
            // Whether these are needed is a matter of state, and a release may lawfully never be acquired. And a global
            // barrier may happen to do the work of one that must stand on its own.
            had_global = had_global || has_global(trace.commands[i]);
            const bool stands_early = call->is_entry || call->plan != 0;
            if (barrier.transitions() || barrier.transfers() || had_global ||
                (stands_early && std::ranges::any_of(trace.commands, has_global)) ||
                may_lean_on_others(trace, i, barrier) || relays_readers(trace, i, barrier)) {
                continue;
            }
            const auto place = call->barriers.erase(call->barriers.begin() + static_cast<std::ptrdiff_t>(entry));
            if (check_safety(without).empty()) {
                return {{Fault::needless_barrier, i, print(barrier) + ": the trace is correct without it"}};
            }
            call->barriers.insert(place, barrier);
        }
    }
    return {};
}

Findings check_waits_not_implied(const Trace& trace) {
    const Clocks clocks{trace};
    for (std::size_t i = 0; i < trace.commands.size(); ++i) {
        if (const auto* wait = std::get_if<Wait>(&trace.commands[i])) {
            const Stages implied = clocks.implied_stages(i);
            if ((implied & stage::all_commands) != 0 || (wait->stages & ~implied) == 0) {
                return {{Fault::needless_wait, i, "other waits imply it"}};
            }
        }
    }
    return {};
}

Findings check_waits_needed(const Trace& trace) {
    const Clocks clocks{trace};
    Trace weaker = with_merged_uses(trace);
    for (std::size_t i = 0; i < trace.commands.size(); ++i) {
        auto* wait = std::get_if<Wait>(&weaker.commands[i]);
        // Waiting again in other stages is as good as chaining from the first wait, which would take a barrier.
        if (wait == nullptr || clocks.implied_stages(i) != 0) {
            continue;
        }
        // If any earlier value will do, this one will. Value 0 waits for nothing.
        wait->value -= wait->value == 0 ? 0 : 1;
        if (check_safety(weaker).empty()) {
            return {{Fault::needless_wait, i, "the trace is correct with an earlier value, or without this wait"}};
        }
        *wait = std::get<Wait>(trace.commands[i]);
    }
    return {};
}

}  // namespace model
