#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <string_view>
#include <utility>

#include "describe.hpp"
#include "events.hpp"
#include "host_waits.hpp"
#include "sets.hpp"
#include "splits.hpp"
#include "stream.hpp"
#include "submissions.hpp"

namespace sluice::detail {

// The inside of a recorder or a plan. Any spare of one kind can stand in for another.
struct Spare {
    static constexpr unsigned not_kept = 0, plan = 1, first_recorder = 2;  // One kind for each QueueIndex.

    virtual ~Spare() = default;
    unsigned kind = not_kept;
};

// A tracker's parts, and the life of its resources.
struct Core {
    explicit Core(Config config) : context(std::move(config)) {}

    Context context;
    Stream stream{context, false};
    Submissions submissions{stream};
    HostWaits host_waits{stream};
    Sets sets{stream};
    Events events;
    Splits splits;
    BarrierList alias_barriers;
    List<Owned<Spare>> spares;
    std::size_t shares = 0;

    template <class Handle, class Info>
    RawId add(Handle handle, const Info& info, VkImageLayout layout, std::string_view name, const char* action) {
        Refusal refusal = check(handle, info);
        if (!refusal) {
            const Description description = describe(handle, info, context.config);
            const Lock lock{context.mutex};
            if (const RawId id = context.registry.add(description, name)) {
                State state;
                state.layout = layout;
                stream.engine.ledger.open(id, description.shape, layout ? stream.engine.machine.intern(state) : 0);
                if (context.observer) context.observer->added(id, info);
                return id;
            }
            refusal = {Result::limit_exceeded, "a tracker holds at most 4,000,000 resources. Remove some first."};
        }
        context.fail(refusal, {action, nullptr, nullptr, {}, name});
        return 0;
    }

    Result remove(RawId id) {
        const Lock lock{context.mutex};
        Slot* slot = stream.engine.ledger.find(id);
        if (!slot) return context.fail(refusal::unknown_id, {"remove", &id});
        if (context.observer) context.observer->removed(id);
        sets.forget(*slot);
        stream.engine.remove(*slot);
        context.registry.remove(id);
        return Result::ok;
    }

    VkImageLayout layout(RawId id, const VkImageSubresource& subresource) const {
        const Slot* slot = stream.engine.ledger.find(id);
        VkImageSubresourceRange range{subresource.aspectMask, subresource.mipLevel, 1, subresource.arrayLayer, 1};
        if (slot && !range.aspectMask)
            range.aspectMask = static_cast<VkImageAspectFlags>(lowest_bit(slot->shape.traits.aspects));
        Selection selection;
        Refusal refusal = select(context.registry, id, {&range}, selection);

        VkImageLayout found = layout::any;
        const auto agrees = [&](const Cell& cell, RunKey, RunKey) {
            const VkImageLayout other = std::exchange(found, stream.engine.machine.state(cell.state).layout);
            return other == layout::any || other == found;
        };
        if (!refusal && !Ledger::all_of(*slot, selection.box, agrees))
            refusal = {Result::wrong_aspect, "those aspects have different layouts. Name one."};
        if (!refusal) return found;
        context.fail(refusal, {"tell the layout of", &id, nullptr, {&range}});
        return VK_IMAGE_LAYOUT_UNDEFINED;
    }

    const Splits::Open* set_event(VkCommandBuffer cmd, Result& result) {
        const Call call{"set a split barrier"};
        result = stream.commands.check(cmd, call.action);
        if (result != Result::ok) return nullptr;
        if (stream.is_rendering())
            result = context.fail(refusal::in_rendering, call);
        else if (sets.is_in_step())
            result = context.fail(
                {Result::wrong_order, "the step uses a set, which a split barrier can't hold. Call flush() instead."},
                call);
        return result == Result::ok ? &splits.set(stream, events, cmd) : nullptr;
    }
};

}  // namespace sluice::detail
