// Split barriers that are set and waited for by hand.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>

#include "../base/list.hpp"
#include "../base/owned.hpp"
#include "../stream/flush.hpp"
#include "events.hpp"
#include "sets.hpp"

namespace sluice::detail {

class SplitBarriers {
public:
    SplitBarriers(Stream& stream, Events& events, const Sets& sets) : stream_(stream), events_(events), sets_(sets) {}

    Split set(VkCommandBuffer cmd) {
        const Call call{"set a split barrier"};
        Split split;
        split.result = check_ready(cmd, call);
        if (split.result == Result::ok && sets_.is_in_step())
            split.result = stream_.context.fail(
                {Result::wrong_order, "the step uses a set, which a split barrier can't hold. Call flush() instead."},
                call);
        if (split.result == Result::ok && stream_.held.declares_part_of_pass())
            split.result = stream_.context.fail(
                {Result::wrong_order, "the step declares a pass that suspends. Call begin_rendering() instead."}, call);
        if (split.result != Result::ok) return split;

        Open* open = find({});
        if (!open) open = &splits_.add(stream_.context.registry.tag());
        stream_.declare_late_reads();
        open->step = stream_.held.begin_split(open->regions, [&] { flush_in_full(stream_, open->barriers); });
        stream_.settled.distrust(false);
        split.id_ = open->id = SplitId{stream_.context.registry.tag() + open->step};
        split.barriers = open->barriers.view();
        split.event = open->event = fits_event(split.barriers) ? events_.take() : VkEvent{};
        if (split.event == VK_NULL_HANDLE) return split;

        record_set(stream_.context.config, cmd, split.event, split.barriers);
        if (Observer* observer = stream_.observer()) observer->split_set();
        return split;
    }

    Batch wait(VkCommandBuffer cmd, const Split& split) {
        const Call call{"wait for a split barrier"};
        if (const Result result = check_ready(cmd, call); result != Result::ok) return refused(result);
        Open* open = split.id_ ? find(split.id_) : nullptr;
        if (!open)
            return refused(stream_.context.fail(
                {Result::invalid_id,
                 "it was never set here, or was waited for already. Wait once for each set_event()."},
                call));
        open->id = {};
        stream_.held.end_split(open->regions, open->step);
        const Batch batch = open->barriers.view();
        if (open->event == VK_NULL_HANDLE)
            stream_.commands.record(cmd, batch);
        else
            record_wait(stream_.context.config, cmd, open->event, batch);
        return batch;
    }

private:
    struct Open {
        explicit Open(std::uint64_t tag) : barriers(tag) {}

        SplitId id{};  // 0 once it has been waited for.
        std::uint64_t step = 0;
        VkEvent event = VK_NULL_HANDLE;
        BarrierList barriers;
        List<Region> regions;
    };

    static bool fits_event(const Batch& batch) {
        bool fits = !batch.empty();
        for_each_barrier(
            batch, [&](Scope /*src*/, Scope dst, bool changes_owner) { fits &= event_can_carry(dst, changes_owner); });
        return fits;
    }

    Result check_ready(VkCommandBuffer cmd, const Call& call) const {
        const Result result = stream_.commands.check_ready(cmd, call.action);
        return result == Result::ok && stream_.is_rendering() ? stream_.context.fail(stream_.open_pass(), call)
                                                              : result;
    }

    Open* find(SplitId id) const {
        for (Open* split : splits_)
            if (split->id == id) return split;
        return nullptr;
    }

    Stream& stream_;
    Events& events_;
    const Sets& sets_;
    Owned<Open> splits_;
};

}  // namespace sluice::detail
