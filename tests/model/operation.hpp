// One operation on one cell, and all that synchronization commands have ordered after it so far.
#pragma once

#include <array>
#include <vector>

#include "model/trace.hpp"

namespace model {

/// The masks of a barrier, as scopes on its queue.
struct Dependency {
    Dependency(const Barrier& barrier, std::size_t on_queue, VkQueueFlags flags);

    std::size_t queue;
    Stages first, src_stages, second, dst_stages;
    Accesses src_accesses, dst_accesses;
};

/// How much of an operation lies in a dependency's first scopes.
enum class Reach { none, ordered, available };

class Operation {
public:
    std::size_t command = 0;
    std::size_t queue = 0;
    Stages stage = 0;      ///< One stage, or `no_stage` for a transition or a transfer.
    Accesses writes = 0;   ///< None for a read.
    Handle handle = 0;     ///< The resource that it went through, which may be a former alias...
    std::size_t cell = 0;  ///< ...and its cell there.
    bool unordered = false;
    bool read_since = false;
    bool finished = false;  ///< The host has seen it finish.

    /// `in_range` tells whether the dependency's first access scope takes in this operation's resource and cell.
    [[nodiscard]] Reach reach(const Dependency& dependency, bool in_range) const;
    /// Applies the second scopes of a dependency that reached this far.
    void extend(const Dependency& dependency, Reach reach, bool in_range);

    void signal(const Signal& signal, VkQueueFlags flags);
    [[nodiscard]] bool signalled(std::size_t timeline, std::uint64_t value) const;

    /// A queue waits for a timeline's value. `max_queues` stands for the host.
    void awaited(std::size_t waiter, std::size_t timeline, std::uint64_t value);

    /// Whether it happens before one of these stages of later commands.
    [[nodiscard]] bool precedes(std::size_t on_queue, Stages stages) const;
    [[nodiscard]] bool available_before(std::size_t on_queue, Stages stages) const;
    /// For the HOST stage: once the open submission of that queue has finished, or with `max_queues`, now.
    [[nodiscard]] Accesses visible_to(std::size_t on_queue, Stages single_stage) const;

    /// A barrier entry or an event that has taken it into its first scopes, and has yet to apply its second.
    struct Ticket {
        std::size_t entry;
        Reach reach;
        bool operator==(const Ticket&) const = default;
    };
    std::vector<Ticket> tickets;

    bool operator==(const Operation&) const = default;

private:
    struct Visibility {
        std::size_t queue;
        Stages stages;
        Accesses accesses;
        // Who has waited for the barrier that made it, one bit each, and the first value of each timeline after that.
        unsigned followers = 1U << queue;
        std::array<std::uint64_t, max_queues> signalled{};
        bool operator==(const Visibility&) const = default;
    };

    std::array<Stages, max_queues> ordered_{};
    std::array<Stages, max_queues> available_{};
    std::array<std::uint64_t, max_queues> signalled_{};  // The first value of each timeline that covers it.
    std::vector<Visibility> visible_;
};

}  // namespace model
