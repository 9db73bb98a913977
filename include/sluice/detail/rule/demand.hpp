// Checks a usage against a resource, and turns it into a demand.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>

#include "../../config.hpp"
#include "../../usage.hpp"
#include "../vulkan/layouts.hpp"
#include "../vulkan/shape.hpp"
#include "refusal.hpp"
#include "state.hpp"

namespace sluice::detail {

// A usage as one call asks for it.
struct Request {
    Usage usage;
    Traits traits;
    VkImageAspectFlags aspects;  // Those that the call names.
    VkQueueFlags queue;
    Demand::Kind kind = Demand::Kind::use;
};

inline bool uses_sync1(const Config& config) { return config.cmd_pipeline_barrier && !config.cmd_pipeline_barrier2; }

// The usage's scope without the stages that do nothing.
inline Scope working_scope(Usage usage) {
    Scope scope{usage.stages() & ~(stage::top | stage::bottom), usage.access()};
    // Neither end of the pipe accesses memory, so an access there could be anywhere.
    if (!scope.stages && usage.stages() && !(scope.access & ~access::memory) && scope.access)
        scope.stages = stage::all_commands;
    if (!(scope.access & (access::host | access::memory))) scope.stages &= ~stage::host;
    return scope;
}

inline Refusal check_create_flags(Scope scope, Traits traits) {
    const bool image = traits.has(Traits::image);
    // Some commands transfer through a device address, which needs no transfer flag.
    if (!image && (scope.stages & addressed_transfers))
        scope.access &= ~(access::transfer_read | access::transfer_write);

    Refusal found;
    for (const AccessFacts& row : access_table) {
        const VkFlags needed = image ? row.images : row.buffers;
        if (!(scope.access & row.bit) || needed == allowed::always) continue;
        if (needed == allowed::never)
            return {Result::wrong_resource_kind, image ? "that is a buffer's usage. Check the id and the usage."
                                                       : "that is an image's usage. Check the id and the usage."};
        if (traits.usage && !(traits.usage & needed))
            found = {Result::not_allowed, "its usage flags don't allow that access. Create it with the matching flag."};
    }
    if (image && (scope.stages & stage::host) && traits.usage && !traits.has(Traits::mappable) &&
        !(traits.usage & allowed::host_transfer))
        return {Result::not_allowed, "the host can't reach it. Create it with linear tiling or HOST_TRANSFER usage."};
    return found;
}

inline Refusal check_layout(const Request& request, const Config& config) {
    const VkImageLayout wanted = request.usage.layout();
    const Traits traits = request.traits;
    if (wanted == layout::clash && config.unified_image_layouts) return {};
    if (wanted == layout::clash || wanted == layout::any)
        return {Result::invalid_usage, "the combined usages have no layout in common. Name one with in_layout()."};

    const LayoutFacts facts = facts_of(wanted);
    if (!facts.allowed_by)
        return request.kind == Demand::Kind::assume
                   ? Refusal{}
                   : Refusal{Result::invalid_usage,
                             "an image can't be used in that layout. Name one with in_layout()."};
    if (traits.usage && facts.allowed_by != allowed::always && !(traits.usage & facts.allowed_by))
        return {Result::not_allowed, "its usage flags don't allow that layout. Add the flag, or use in_layout()."};
    if ((traits.planes > 1 ? request.aspects : traits.aspects) & ~facts.aspects)
        return {Result::wrong_aspect,
                "that layout is for other aspects. Use one for all that the barrier must name, or set "
                "Config::separate_depth_stencil_layouts and name one aspect."};
    const bool came_with_synchronization2 =
        wanted == VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL || wanted == VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL;
    if (came_with_synchronization2 && uses_sync1(config))
        return {Result::invalid_usage, "that layout needs synchronization2. Name an older one with in_layout()."};
    return {};
}

// Whether the stages that the queue has are enough for every access.
inline bool can_narrow(Scope scope, VkQueueFlags queue) {
    const Stages runnable = scope.stages & stages_of_queue(queue);
    return (runnable || !scope.stages) && !(scope.access & ~access_of_stages(runnable, queue));
}

inline Refusal check_request(const Request& request, const Config& config) {
    const Scope scope = working_scope(request.usage);
    if (scope.access & ~access_of_stages(scope.stages))
        return {Result::invalid_usage, "an access has no stage that performs it. Add the stage, or drop the access."};
    if (const Refusal refusal = check_create_flags(scope, request.traits)) return refusal;

    if (request.traits.has(Traits::image)) {
        if (const Refusal refusal = check_layout(request, config)) return refusal;
    } else if (!scope.stages && request.usage.layout() != VK_IMAGE_LAYOUT_UNDEFINED) {
        return {Result::wrong_resource_kind, "that is an image's usage. Check the id and the usage."};
    }

    return can_narrow(scope, request.queue) ? Refusal{} : refusal::queue_lacks_stages;
}

// Those of `stages` that can perform any of `accesses`.
inline Stages stages_performing(Stages stages, Access accesses) {
    Stages performing = 0;
    for (Stages rest = stages; rest; rest &= rest - 1)
        if (access_of_stages(lowest_bit(rest)) & accesses) performing |= lowest_bit(rest);
    return performing;
}

// The request must have passed `check_request`.
inline Demand make_demand(const Request& request, const Config& config) {
    Demand demand;
    demand.origin = UsageWords::of(request.usage);
    demand.kind = request.kind;
    demand.scope = working_scope(request.usage);
    demand.scope.stages &= stages_of_queue(request.queue);

    const Scope device = demand.device_scope();
    if (const Access writes = device.access & writing_access)
        demand.write = {stages_performing(device.stages, writes), writes};
    demand.reads = device.stages & ~demand.write.stages;
    demand.pairs = StageAccessSet{device};
    demand.opaque = (device.stages & ~known_stages) || (device.access & ~known_access);
    demand.host_writes = demand.on_host() && (demand.scope.access & (access::host_write | access::memory_write));
    demand.discard = request.usage.discards();
    demand.unordered = request.usage.is_unordered() && demand.writes() && !demand.on_host();
    demand.exclusive = !request.traits.has(Traits::concurrent);
    demand.names_no_family = !demand.exclusive && uses_sync1(config);
    demand.image = request.traits.has(Traits::image);
    if (!demand.image) return demand;

    const LayoutFacts facts = facts_of(request.usage.layout());
    const bool unifies = facts.layout == layout::clash || (facts.unifies && facts.allowed_by);
    const bool as_asked = !config.unified_image_layouts || request.kind == Demand::Kind::assume;
    demand.layout = unifies && !as_asked ? VK_IMAGE_LAYOUT_GENERAL : facts.layout;
    if (request.traits.planes == 1)
        demand.unnamed = static_cast<std::uint8_t>(request.traits.aspects & ~request.aspects);
    return demand;
}

// The demand without the stages that the queue lacks.
inline Demand narrowed(Demand demand, VkQueueFlags queue) {
    const Stages runnable = stages_of_queue(queue);
    if (!(demand.scope.stages & ~runnable)) return demand;
    demand.scope.stages &= runnable;
    demand.write.stages &= runnable;
    demand.reads &= runnable;
    demand.pairs &= StageAccessSet{demand.device_scope()};
    return demand;
}

// The part of a demand that may write an attachment.
inline Scope attachment_write_of(const Demand& demand) {
    const Access writes = demand.write.access & (access::attachment_writes | access::memory_write);
    return {writes ? stages_performing(demand.write.stages, expand_access(writes) & access::attachment_writes) : 0,
            writes};
}

// Whether an attachment write may also read and rewrite the aspect that it doesn't name.
inline bool writes_other_aspect(const Request& request, const Demand& demand, const Config& config) {
    return request.traits.aspects == aspect::depth_stencil && request.traits.planes > 1 &&
           request.aspects != aspect::depth_stencil && !config.separate_depth_stencil_access &&
           request.kind != Demand::Kind::release && attachment_write_of(demand).stages;
}

inline Demand other_aspect_of(const Demand& demand) {
    Demand other = demand;
    other.write = attachment_write_of(demand);
    other.scope = {other.write.stages,
                   demand.scope.access & (access::attachment | access::memory) & access_of_stages(other.write.stages)};
    other.reads = 0;
    other.pairs = StageAccessSet{other.scope};
    other.host_writes = other.unordered = false;
    other.layout = layout::any;
    other.discard = true;  // It has no say in whether the step discards.
    return other;
}

inline bool can_merge(const Demand& a, const Demand& b) {
    return a.kind == b.kind && a.target == b.target &&
           (a.layout == b.layout || a.layout == layout::any || b.layout == layout::any);
}

// Both demands in one step.
inline Demand merge(Demand a, const Demand& b) {
    if (a.layout == layout::any) a.layout = b.layout;
    a.origin = {};
    a.scope |= b.scope;
    a.write |= b.write;
    a.reads = (a.reads | b.reads) & ~a.write.stages;
    a.pairs |= b.pairs;
    a.other_aspect = {};
    a.unnamed &= b.unnamed;
    a.discard = a.discard && b.discard;
    a.unordered = a.unordered && b.unordered;
    a.opaque = a.opaque || b.opaque;
    a.host_writes = a.host_writes || b.host_writes;
    a.follows_acquire = a.follows_acquire || b.follows_acquire;
    a.rereads_input = a.rereads_input || b.rereads_input;
    a.chains_earlier_readers = a.chains_earlier_readers || b.chains_earlier_readers;
    return a;
}

// One demand for two steps that share a barrier. Only the first decides about the old contents.
inline Demand followed_by(const Demand& first, const Demand& later) {
    Demand both = merge(first, later);
    both.discard = first.discard;
    both.unnamed = first.unnamed;
    return both;
}

}  // namespace sluice::detail
