#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <array>
#include <cstdint>

#include "../../queue.hpp"
#include "../stream/checks.hpp"

namespace sluice::detail {

// Finds the submissions that stand between the host and a range.
class HostWaits {
public:
    explicit HostWaits(Stream& stream) : stream_(stream), engine_(stream.engine), context_(stream.context) {}

    HostWait find(ResourceId id, const Usage& usage, const Part& part) {
        const Call call{"wait on the host for", &id, &usage, part};
        Slot* slot = stream_.slot_of(id);
        Selection selection;
        Refusal refusal = select(context_.registry, id, part, selection);
        if (!slot) refusal = refusal::unknown_id;
        if (!refusal && (usage.stages() != stage::host || !usage.access() || (usage.access() & ~access::host)))
            refusal = {Result::invalid_usage,
                       "that isn't the host's usage. Pass usage::host_read or usage::host_write."};
        if (!refusal && !engine_.timelines) refusal = refusal::no_queue;
        if (refusal) return {.result = context_.fail(refusal, call)};
        if (selection.box.begin == selection.box.end) return {};
        if (context_.observer) context_.observer->host_waited(id, selection.box, usage);

        update_cells(stream_, *slot);
        std::array<std::uint64_t, limits::queues> latest{};
        const auto wait_for = [&](QueueIndex queue, Tick tick) {
            latest[queue] = (std::max)(latest[queue], timelines().value_of(queue, tick));
        };
        HostWait wait;
        engine_.ledger.all_of(*slot, selection.box, [&](const Cell& stored) {
            const Cell cell = engine_.current(*slot, stored);
            const State& state = engine_.rules.state(cell.state);
            wait.needs_barrier |= state.dirty;
            if (cell.pending) wait_for(engine_.queue, engine_.tick);
            if (state.write.stages) wait_for(state.writer, cell.written);
            for_each_queue(state.readers, [&](QueueIndex queue) {
                if ((usage.access() & access::host_write) || queue == state.host_mover)
                    wait_for(queue, timelines().read_tick(*slot, cell, state, queue));
            });
            return true;
        });
        return listing(latest, wait);
    }

private:
    Timelines& timelines() const { return *engine_.timelines; }

    HostWait listing(const std::array<std::uint64_t, limits::queues>& latest, HostWait wait) {
        std::size_t count = 0;
        for (QueueIndex queue{}; queue < timelines().count(); ++queue) {
            if (!latest[queue]) continue;
            tickets_[count] = {context_.queues.at(queue), latest[queue]};
            semaphores_[count] = timelines().info(queue).timeline;
            values_[count++] = latest[queue];
        }
        wait.tickets = {tickets_.data(), count};
        wait.semaphores = {semaphores_.data(), count};
        wait.values = {values_.data(), count};
        return wait;
    }

    Stream& stream_;
    Engine& engine_;
    Context& context_;

    std::array<Ticket, limits::queues> tickets_{};
    std::array<VkSemaphore, limits::queues> semaphores_{};
    std::array<std::uint64_t, limits::queues> values_{};
};

}  // namespace sluice::detail
