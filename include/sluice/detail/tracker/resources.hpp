// Adding and removing resources, sets and members, on any thread.
//
// These calls change only what all streams share. The tracker opens a resource's slot at its first use, and hears of
// the rest at its next call, so its own calls need no lock.
#pragma once

#include <vulkan/vulkan_core.h>

#include <mutex>
#include <string_view>

#include "../stream/describe.hpp"
#include "../stream/stream.hpp"
#include "sets.hpp"

namespace sluice::detail {

class Resources {
public:
    Resources(Stream& tracker, Sets& sets) : tracker_(tracker), context_(tracker.context), sets_(sets) {}

    Image add_image(VkImage image, const VkImageCreateInfo& info, std::string_view name) {
        return Ids::make<Image>(add(image, info, info.initialLayout, name, "add the image"));
    }

    Image add_swapchain_image(VkImage image, const VkSwapchainCreateInfoKHR& info, std::string_view name) {
        return Ids::make<Image>(
            add(image, image_info_of(info), VK_IMAGE_LAYOUT_UNDEFINED, name, "add the image", &info));
    }

    Buffer add_buffer(VkBuffer buffer, const VkBufferCreateInfo& info, std::string_view name) {
        return Ids::make<Buffer>(add(buffer, info, VK_IMAGE_LAYOUT_UNDEFINED, name, "add the buffer"));
    }

    Result remove(ResourceId id) {
        const std::lock_guard lock{context_.resources_mutex};
        if (!context_.registry.holds(id)) return context_.fail(refusal::unknown_id, {"remove", &id});
        if (context_.observer) context_.observer->removed(id);
        context_.sets.forget(id);
        if (context_.registry.remove(id)) post({Change::Kind::remove, id});
        return Result::ok;
    }

    Set add_set(const Usage& usage) {
        const Scope scope = working_scope(usage);
        if ((scope.access & writing_access) || (scope.stages & (stage::host | ~known_stages)) || !scope.access) {
            context_.fail(
                {Result::invalid_usage, "a set is for device reads that sluice knows. Declare other uses one by one."},
                {"add a set", nullptr, &usage});
            return {};
        }
        const std::lock_guard lock{context_.resources_mutex};
        const SetId set = context_.sets.add(usage);
        post({Change::Kind::add_set, {}, set, usage});
        return Ids::make<Set>(set);
    }

    Result remove_set(SetId id) {
        const std::lock_guard lock{context_.resources_mutex};
        SetTable::Info* set = context_.sets.find(id);
        if (!set) return context_.fail(refusal::unknown_id, {.action = "remove a set", .set = id});
        context_.sets.remove(*set);
        post({Change::Kind::remove_set, {}, id});
        return Result::ok;
    }

    Result insert(SetId set_id, ResourceId id) {
        const std::lock_guard lock{context_.resources_mutex};
        SetTable::Info* set = context_.sets.find(set_id);
        if (!set) return context_.fail(refusal::unknown_id, {.action = "insert into a set", .set = set_id});
        const Call call{"put into a set", &id, &set->usage};
        Description resource;
        if (!context_.registry.read(id, resource)) return context_.fail(refusal::unknown_id, call);
        const Traits traits = resource.shape.traits;
        if (const Refusal refusal =
                check_request({set->usage, traits, traits.aspects, queue_kind::all}, context_.config))
            return context_.fail(refusal, call);
        if (context_.sets.insert(*set, id, traits.has(Traits::image))) post({Change::Kind::insert, id, set_id});
        return Result::ok;
    }

    Result erase(SetId set_id, ResourceId id) {
        const std::lock_guard lock{context_.resources_mutex};
        SetTable::Info* set = context_.sets.find(set_id);
        if (!set) return context_.fail(refusal::unknown_id, {.action = "erase from a set", .set = set_id});
        if (!context_.registry.holds(id)) return context_.fail(refusal::unknown_id, {"take out of a set", &id});
        if (context_.sets.erase(*set, id)) post({Change::Kind::erase, id, set_id});
        return Result::ok;
    }

    // The rest is for the tracker's thread.

    Result keep_layout(ResourceId id, VkImageLayout layout) {
        const Usage nothing{0, 0, layout};
        const Call call{"keep the layout of", &id, &nothing};
        Slot* slot = tracker_.slot_of(id);
        if (!slot) return context_.fail(refusal::unknown_id, call);
        if (const Refusal refusal = check_kept_layout(slot->shape.traits, layout, context_.config))
            return context_.fail(refusal, call);
        // A hand-over is what any state admits.
        const CheckedUse whole{slot, slot->shape.whole(), tracker_.engine.operation(Demand::Kind::hand_over)};
        if (const Result result = admit_outside_step(tracker_, whole, call); result != Result::ok) return result;

        tracker_.engine.ledger.touch(*slot, slot->shape.whole());
        slot->shape.traits.keep(layout);
        tracker_.engine.note_change(*slot);
        const std::lock_guard lock{context_.resources_mutex};
        context_.registry.set_traits(id, slot->shape.traits);
        return Result::ok;
    }

    // Null if there is no such resource.
    Slot* open(ResourceId id) {
        const std::lock_guard lock{context_.resources_mutex};
        return open_locked(id);
    }

    // Call it only between the tracker's calls, since it closes slots.
    SLUICE_DETAIL_APART void apply_changes() {
        const std::lock_guard lock{context_.resources_mutex};
        tracker_.engine.ledger.publish_pages();
        for (const Change& change : changes_) apply(change);
        changes_.clear();
    }

private:
    struct Change {
        enum class Kind : std::uint8_t { remove, add_set, remove_set, insert, erase };

        Kind kind{};
        ResourceId id{};
        SetId set{};
        Usage usage{0, 0};
    };

    template <class Handle, class Info>
    ResourceId add(Handle handle, const Info& info, VkImageLayout layout, std::string_view name, const char* action,
                   const VkSwapchainCreateInfoKHR* swapchain = nullptr) {
        Refusal refusal = check_create_info(handle, info);
        if (!refusal) {
            Description description = describe(handle, info, context_.config);
            if (swapchain) add_traits_of(*swapchain, description.shape.traits);
            const std::lock_guard lock{context_.resources_mutex};
            if (const ResourceId id = context_.registry.add(description, layout, name)) {
                if (context_.observer) context_.observer->added(id, info);
                return id;
            }
            refusal = {Result::limit_exceeded, "a tracker holds at most 4,000,000 resources. Remove some first."};
        }
        context_.fail(refusal, {action, nullptr, nullptr, {}, name});
        return {};
    }

    void post(const Change& change) {
        changes_.push_back(change);
        tracker_.front().indices.store(0);
    }

    Slot* open_locked(ResourceId id) {
        Description resource;
        if (!context_.registry.read(id, resource)) return nullptr;
        State state;
        state.layout = context_.registry.keep_index(id);
        Engine& engine = tracker_.engine;
        Slot& slot = engine.ledger.open(id, resource.shape, state.layout ? engine.rules.intern(state) : StateId{});
        if (state.layout == layout::zero_initialized) slot.require_full_check();
        return &slot;
    }

    void apply(const Change& change) {
        Slot* slot = tracker_.engine.ledger.find(change.id);
        switch (change.kind) {
        case Change::Kind::remove:
            sets_.forget(*slot);
            tracker_.engine.remove(*slot);
            return context_.registry.free_index(change.id);
        case Change::Kind::add_set: return sets_.add(change.set, change.usage);
        case Change::Kind::remove_set: return sets_.remove(change.set);
        case Change::Kind::insert:
            if (!slot) slot = open_locked(change.id);
            if (slot) sets_.insert(change.set, *slot);
            return;
        case Change::Kind::erase:
            if (slot) sets_.erase(change.set, *slot);
            return;
        }
    }

    Stream& tracker_;
    Context& context_;
    Sets& sets_;
    List<Change> changes_;  // That the tracker hasn't heard of.
};

}  // namespace sluice::detail
