#pragma once

#include <vulkan/vulkan_core.h>

#include <memory>
#include <mutex>
#include <string_view>
#include <utility>

#include "../stream/describe.hpp"
#include "../stream/stream.hpp"
#include "aliasing.hpp"
#include "events.hpp"
#include "host_waits.hpp"
#include "pool.hpp"
#include "sets.hpp"
#include "split_barriers.hpp"
#include "submissions.hpp"

namespace sluice::detail {

// The inside of a tracker: its parts, and the life of its resources.
class Core : public Stream {
    std::unique_ptr<Context> owned_context_;

public:
    explicit Core(std::unique_ptr<Context> shared)
        : Stream(*shared, Kind::tracker), owned_context_(std::move(shared)) {}

    Submissions submissions{*this};
    HostWaits host_waits{*this};
    Sets sets{*this};
    Aliasing aliasing{*this};
    Events events{*this};
    SplitBarriers splits{*this, events, sets};
    Pool pool;
    std::shared_ptr<Core> self;  // While the Tracker lives.

    Image add_image(VkImage image, const VkImageCreateInfo& info, std::string_view name) {
        return Ids::make<Image>(add(image, info, info.initialLayout, name, "add the image"));
    }

    Image add_swapchain_image(VkImage image, const VkSwapchainCreateInfoKHR& info, std::string_view name) {
        return add_image(image, image_info_of(info), name);
    }

    Buffer add_buffer(VkBuffer buffer, const VkBufferCreateInfo& info, std::string_view name) {
        return Ids::make<Buffer>(add(buffer, info, VK_IMAGE_LAYOUT_UNDEFINED, name, "add the buffer"));
    }

    Result remove(ResourceId id) {
        const std::lock_guard lock{context.mutex};
        Slot* slot = engine.ledger.find(id);
        if (!slot) return context.fail(refusal::unknown_id, {"remove", &id});
        if (context.observer) context.observer->removed(id);
        sets.forget(*slot);
        engine.remove(*slot);
        context.registry.remove(id);
        return Result::ok;
    }

    VkImageLayout layout_of(ResourceId id, const VkImageSubresource& subresource) const {
        const Slot* slot = engine.ledger.find(id);
        VkImageSubresourceRange range{subresource.aspectMask, subresource.mipLevel, 1, subresource.arrayLayer, 1};
        if (slot && !range.aspectMask)
            range.aspectMask = static_cast<VkImageAspectFlags>(lowest_bit(slot->shape.traits.aspects));
        Selection selection;
        Refusal refusal = select(context.registry, id, {&range}, selection);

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
        context.observer = observer;
        follow_observer();
        pool.for_each([](Stream& stream) { stream.follow_observer(); });
    }

private:
    template <class Handle, class Info>
    ResourceId add(Handle handle, const Info& info, VkImageLayout layout, std::string_view name, const char* action) {
        Refusal refusal = check_create_info(handle, info);
        if (!refusal) {
            const Description description = describe(handle, info, context.config);
            const std::lock_guard lock{context.mutex};
            if (const ResourceId id = context.registry.add(description, name)) {
                State state;
                state.layout = layout;
                engine.ledger.open(id, description.shape, layout ? engine.rules.intern(state) : StateId{});
                if (context.observer) context.observer->added(id, info);
                return id;
            }
            refusal = {Result::limit_exceeded, "a tracker holds at most 4,000,000 resources. Remove some first."};
        }
        context.fail(refusal, {action, nullptr, nullptr, {}, name});
        return {};
    }
};

}  // namespace sluice::detail
