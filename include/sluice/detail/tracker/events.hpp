// The user's events, and the commands of a split barrier.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <cstdint>

#include "../base/list.hpp"
#include "../stream/stream.hpp"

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
    explicit Events(const Stream& stream) : stream_(stream) {}

    Result add(VkEvent event) {
        const Context& context = stream_.context;
        const Config& config = context.config;
        const Call call{"add an event"};
        if (!config.cmd_set_event2 || !config.cmd_wait_events2 || !config.cmd_reset_event2)
            return context.fail(no_event_functions, call);
        bool known = false;
        for (const Lent& lent : lent_) known |= lent.event == event;
        if (event == VK_NULL_HANDLE || known)
            return context.fail({Result::invalid_argument, "it is null, or was added before. Add each event once."},
                                call);
        lent_.push_back({event});
        return Result::ok;
    }

    // An event for the open submission, or null if none is free or its queue has none.
    VkEvent take() {
        if (!(stream_.queue_flags() & queue_kind::events)) return VK_NULL_HANDLE;
        const Engine& engine = stream_.engine;
        for (std::size_t tries = 0; tries < lent_.size(); ++tries) {
            Lent& lent = lent_[next_++ % lent_.size()];
            if (lent.used && !(engine.timelines && engine.timelines->is_finished(lent.queue, lent.tick))) continue;
            lent = {lent.event, engine.tick, engine.queue, true};
            return lent.event;
        }
        return VK_NULL_HANDLE;
    }

private:
    struct Lent {
        VkEvent event = VK_NULL_HANDLE;
        Tick tick{};
        QueueIndex queue{};
        bool used = false;
    };

    const Stream& stream_;
    List<Lent> lent_;
    std::size_t next_ = 0;
};

}  // namespace sluice::detail
