// The state behind `check_safety`. Each kind of command has an overload of `run`.
#pragma once

#include <map>
#include <optional>

#include "model/operation.hpp"
#include "model/trace.hpp"

namespace model {

class Machine {
public:
    explicit Machine(Device device) : device_(std::move(device)) {}

    Findings run_next(const Command& command);

private:
    struct Cell {
        std::vector<Operation> operations;  // Those that no later write has superseded.
        VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED;
        std::uint32_t owner = VK_QUEUE_FAMILY_IGNORED;
        std::optional<Barrier> release;                // Not acquired yet.
        std::optional<std::size_t> host_writes_after;  // The open submission of this queue.
        bool has_contents = false;
        bool contents_lost = false;
        bool presented = false;
    };
    struct Memory {
        Resource resource;
        std::vector<Cell> cells;
        bool aliased_away = false;
    };
    struct Event {
        std::optional<SetEvent> set;  // While it is signalled.
        std::size_t first_entry = 0;
        bool waited = false;
        std::optional<Operation> last;  // The wait that a reset must follow, or the reset that a set must follow.
    };
    struct Touch {
        const Access* access;
        bool named;  // False for the aspect that an attachment write only drags in.
    };

    // accesses.cpp
    void run(const Resource& resource);
    void run(const Step& step);
    void run(const Outside& outside);
    void run(const Alias& alias);
    // An aspect in UNDEFINED has nothing to lose to a write that drags it in. Its first transition must still wait.
    static bool holds_nothing(const Memory& memory, std::size_t cell) {
        return memory.cells[cell].layout == VK_IMAGE_LAYOUT_UNDEFINED;
    }
    void check_state(Memory& memory, std::size_t cell, const std::vector<Touch>& touches, std::size_t queue);
    void check_order(const Memory& memory, std::size_t cell, const Access& access, std::size_t queue);
    void perform(Memory& memory, std::size_t cell, const std::vector<Touch>& touches, std::size_t queue);

    // barriers.cpp
    void run(const Call& call);
    void run(const SetEvent& set);
    void run(const WaitEvent& wait);
    void run(const ResetEvent& reset);
    bool check_validity(const std::vector<Barrier>& barriers, std::size_t queue);
    void open(const std::vector<Barrier>& barriers, std::size_t queue, std::size_t first_entry);
    void close(const std::vector<Barrier>& barriers, std::size_t queue, std::size_t first_entry);
    void rewrite(const Barrier& barrier, std::size_t cell, std::size_t queue, std::size_t entry);
    void acquire(const Barrier& barrier, std::size_t cell);
    [[nodiscard]] Dependency dependency_of(Barrier barrier, std::size_t queue) const;
    template <class Visit>
    void for_each_covered(const Barrier& barrier, Visit visit);

    // submissions.cpp
    void run(const Signal& signal);
    void run(const Wait& wait);
    void run(const HostWait& wait);
    void run(const HostTouch& touch);
    void run(const AcquireImage& acquire);
    void run(const Present& present);
    std::vector<Operation*> all_operations();

    void report(Fault fault, std::string text);
    void report(Fault fault, const Memory& memory, std::size_t cell, const std::string& text);
    void report_hazard(const Memory& memory, std::size_t cell, const std::string& later, const Operation& earlier);
    [[nodiscard]] VkQueueFlags flags_of(std::size_t queue) const { return device_.queues.at(queue).flags; }
    [[nodiscard]] std::uint32_t family_of(std::size_t queue) const { return device_.queues.at(queue).family; }

    Device device_;
    std::map<Handle, Memory> memories_;
    std::map<std::uint64_t, Event> events_;
    std::array<std::uint64_t, max_queues> timelines_{};
    std::size_t command_ = 0;
    std::size_t entries_ = 0;  // Barrier entries so far; each one's number is its ticket.
    bool any_alias_ = false;
    Findings findings_;
};

}  // namespace model
