// Split barriers that are set and waited for by hand.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>

#include "events.hpp"
#include "list.hpp"
#include "stream.hpp"

namespace sluice::detail {

class Splits {
public:
    struct Open {
        RawId id = 0;  // 0 once it has been waited for.
        std::uint64_t step = 0;
        VkEvent event = VK_NULL_HANDLE;
        BarrierList barriers;
        List<Region> regions;
    };

    const Open& set(Stream& stream, Events& events, VkCommandBuffer cmd) {
        Open* split = find(0);
        if (!split) split = splits_.push_back(Owned<Open>{new Open}).get();
        split->step = stream.holds.begin_split(split->regions, [&] { stream.flush_in_full(split->barriers); });
        stream.distrust_settled();
        split->id = stream.context.registry.tag() + split->step;

        const Batch batch = split->barriers.view();
        bool fits_event = !batch.empty();
        for_each_barrier(batch, [&](Scope /*src*/, Scope dst, bool changes_owner) {
            fits_event &= event_can_carry(dst, changes_owner);
        });
        split->event = VK_NULL_HANDLE;
        if (fits_event) split->event = events.take(stream.engine);
        if (split->event != VK_NULL_HANDLE) record_set(stream.context.config, cmd, split->event, batch);
        if (split->event != VK_NULL_HANDLE && stream.context.observer) stream.context.observer->split_set();
        return *split;
    }

    Batch wait(Stream& stream, VkCommandBuffer cmd, RawId id) {
        Open* split = id ? find(id) : nullptr;
        if (!split)
            return refused(stream.context.fail(
                {Result::invalid_id,
                 "it was never set here, or was waited for already. Wait once for each set_event()."},
                {"wait for a split barrier"}));
        split->id = 0;
        stream.holds.end_split(split->regions, split->step);
        stream.refresh();
        const Batch batch = split->barriers.view();
        if (split->event == VK_NULL_HANDLE) return stream.commands.record(cmd, batch);
        record_wait(stream.context.config, cmd, split->event, batch);
        return batch;
    }

private:
    Open* find(RawId id) const {
        for (const Owned<Open>& split : splits_)
            if (split->id == id) return split.get();
        return nullptr;
    }

    List<Owned<Open>> splits_;
};

}  // namespace sluice::detail
