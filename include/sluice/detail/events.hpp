// The user's events, and the commands of a split barrier.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <cstdint>

#include "barrier_list.hpp"
#include "context.hpp"
#include "engine.hpp"
#include "list.hpp"

namespace sluice::detail {

inline constexpr Refusal no_event_functions{
    Result::missing_function, "Config lacks cmd_set_event2, cmd_wait_events2 or cmd_reset_event2. Set all three."};

// An event carries neither HOST (VUID-vkCmdSetEvent2-dstStageMask-09392) nor an ownership transfer.
inline bool event_can_carry(Scope dst, bool changes_owner) { return !changes_owner && !(dst.stages & stage::host); }

inline void record_set(const Config& config, VkCommandBuffer cmd, VkEvent event, const Batch& batch) {
    const VkDependencyInfo info = batch.dependency_info();
    config.cmd_set_event2(cmd, event, &info);
}

inline void record_wait(const Config& config, VkCommandBuffer cmd, VkEvent event, const Batch& batch) {
    const VkDependencyInfo info = batch.dependency_info();
    config.cmd_wait_events2(cmd, 1, &event, &info);
    // The reset must chain from the wait (VUID-vkCmdResetEvent2-event-03832).
    Stages waiting = 0;
    for_each_barrier(batch, [&](Scope /*src*/, Scope dst, bool /*changes_owner*/) { waiting |= dst.stages; });
    config.cmd_reset_event2(cmd, event, waiting ? waiting : stage::all_commands);
}

// Nothing on the device orders an event's next set after its reset, so an event is free only once the host has waited.
class Events {
public:
    Result add(VkEvent event, const Context& context) {
        const Config& config = context.config;
        const Call call{"add an event"};
        if (!config.cmd_set_event2 || !config.cmd_wait_events2 || !config.cmd_reset_event2)
            return context.fail(no_event_functions, call);
        bool known = false;
        for (const Entry& entry : pool_) known |= entry.event == event;
        if (event == VK_NULL_HANDLE || known)
            return context.fail({Result::invalid_argument, "it is null, or was added before. Add each event once."},
                                call);
        pool_.push_back({event});
        return Result::ok;
    }

    // An event for the open submission, or null if none is free.
    VkEvent take(Engine& engine) {
        for (std::size_t tries = 0; tries < pool_.size(); ++tries) {
            Entry& entry = pool_[next_++ % pool_.size()];
            if (entry.used && !(engine.timelines && engine.timelines->is_finished(entry.queue, entry.value))) continue;
            entry = {entry.event, engine.now(), engine.queue, true};
            return entry.event;
        }
        return VK_NULL_HANDLE;
    }

private:
    struct Entry {
        VkEvent event = VK_NULL_HANDLE;
        std::uint64_t value = 0;
        QueueIndex queue = 0;
        bool used = false;
    };

    List<Entry> pool_;
    std::size_t next_ = 0;
};

}  // namespace sluice::detail
