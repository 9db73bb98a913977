#pragma once

#include <vulkan/vulkan_core.h>

#include <memory>
#include <mutex>
#include <utility>

#include "../stream/stream.hpp"
#include "events.hpp"
#include "host_waits.hpp"
#include "pool.hpp"
#include "resources.hpp"
#include "sets.hpp"
#include "split_barriers.hpp"
#include "submissions.hpp"

namespace sluice::detail {

// The inside of a tracker: its parts.
class Core : public Stream {
    std::unique_ptr<Context> owned_context_;

public:
    explicit Core(std::unique_ptr<Context> shared)
        : Stream(*shared, Kind::tracker), owned_context_(std::move(shared)) {}

    Submissions submissions{*this};
    HostWaits host_waits{*this};
    Sets sets{*this};
    Resources resources{*this, sets};
    Events events{*this};
    SplitBarriers splits{*this, events, sets};
    Pool pool;
    std::shared_ptr<Core> self;  // While the Tracker lives.

    Result use_set(SetId id) override { return sets.use(id); }

    VkImageLayout layout_of(ResourceId id, const VkImageSubresource& subresource) {
        const Slot* slot = slot_of(id);
        VkImageSubresourceRange range{subresource.aspectMask, subresource.mipLevel, 1, subresource.arrayLayer, 1};
        if (slot && !range.aspectMask)
            range.aspectMask = static_cast<VkImageAspectFlags>(lowest_bit(slot->shape.traits.aspects));
        Selection selection;
        Refusal refusal = slot ? select(context.registry, id, {&range}, selection) : refusal::unknown_id;

        VkImageLayout found = layout::any;
        const auto agrees = [&](const Cell& cell, RunKey, RunKey) {
            const VkImageLayout other = std::exchange(found, engine.rules.state(cell.state).layout);
            return other == layout::any || other == found;
        };
        if (!refusal && !slot->all_of(selection.box, agrees))
            refusal = {Result::wrong_aspect, "those aspects have different layouts. Name one."};
        if (!refusal) return found;
        context.fail(refusal, {"tell the layout of", &id, nullptr, {&range}});
        return VK_IMAGE_LAYOUT_UNDEFINED;
    }

    // No recorder or plan may be in a call. Nothing of an earlier observer stays, since its module may be unloaded.
    void set_observer(Observer* observer) {
        const std::lock_guard lock{context.resources_mutex};
        context.observer = observer;
        follow_observer();
        pool.for_each([](Stream& stream) { stream.follow_observer(); });
    }

private:
    void apply_changes() override { resources.apply_changes(); }
    Slot* open_slot(ResourceId id) override { return resources.open(id); }
};

}  // namespace sluice::detail
