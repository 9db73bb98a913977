// Checks a usage against a resource.
//
// No rule ties a barrier's access masks to usage flags or to its layout, and hand-written barriers often name more than
// their resource can have. So a usage is refused only if none of its accesses can happen: the work itself would then
// break a rule.
#pragma once

#include <vulkan/vulkan_core.h>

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
    VkQueueFlags queue = queue_kind::all;
    Demand::Kind kind = Demand::Kind::use;
    bool is_attachment = false;  // The layout is the one that a pass names, so no other will do.
};

inline bool uses_sync1(const Config& config) { return config.cmd_pipeline_barrier && !config.cmd_pipeline_barrier2; }

// The usage's scope without the stages that do nothing.
inline Scope working_scope(Usage usage, Demand::Kind kind = Demand::Kind::use) {
    Scope scope{usage.stages() & ~(stage::top | stage::bottom), usage.access()};
    // One end of the pipe stands for all of it: the top as a destination, and the bottom as a source.
    if (usage.stages() & (kind == Demand::Kind::assume ? stage::bottom : stage::top))
        scope.stages |= stage::all_commands;
    // Neither end accesses memory, so an access there could be anywhere.
    if (!scope.stages && usage.stages() && !(scope.access & ~access::memory) && scope.access)
        scope.stages = stage::all_commands;
    if (!(scope.access & (access::host | access::memory))) scope.stages &= ~stage::host;
    return scope;
}

// The layout that takes effect.
inline VkImageLayout layout_of(const Request& request, const Config& config) {
    const VkImageLayout asked = request.usage.layout(), kept = request.traits.kept_layout();
    if (request.kind == Demand::Kind::assume || request.is_attachment) return asked;
    if (kept)
        return asked == VK_IMAGE_LAYOUT_PRESENT_SRC_KHR && kept != VK_IMAGE_LAYOUT_SHARED_PRESENT_KHR ? asked : kept;
    const LayoutFacts facts = facts_of(asked);
    const bool unifies = asked == layout::clash ? !(request.usage.stages() & (stage::decode | stage::encode))
                                                : facts.unifies && facts.allowed_by;
    return unifies && config.unified_image_layouts ? VK_IMAGE_LAYOUT_GENERAL : asked;
}

inline Refusal check_create_flags(Scope scope, Traits traits) {
    const bool image = traits.has(Traits::image);
    bool suits_kind = !scope.access || (scope.access & ~known_access), is_allowed = suits_kind;
    for (const AccessFacts& row : access_table) {
        const VkFlags needed = image ? row.images : row.buffers;
        if (!(scope.access & row.bit) || needed == allowed::never) continue;
        suits_kind = true;
        is_allowed |=
            !traits.usage || (traits.usage & needed) || ((row.bit & access::host) && traits.has(Traits::mappable));
        // Some commands transfer through a device address, which needs no transfer flag.
        is_allowed |= !image && (row.stages & scope.stages & addressed_transfers) &&
                      (row.bit & (access::transfer_read | access::transfer_write));
    }
    if (!suits_kind)
        return {Result::wrong_resource_kind, image ? "that is a buffer's usage. Check the id and the usage."
                                                   : "that is an image's usage. Check the id and the usage."};
    if (is_allowed) return {};
    return {Result::not_allowed, scope.stages == stage::host
                                     ? "the host can't reach it. Create it with linear tiling or HOST_TRANSFER usage."
                                     : "its usage flags don't allow that access. Create it with the matching flag."};
}

// `aspects` are those that a barrier would name.
inline Refusal check_layout(VkImageLayout wanted, Traits traits, VkImageAspectFlags aspects, const Config& config) {
    const LayoutFacts facts = facts_of(wanted);
    if (wanted == layout::clash || wanted == layout::any)
        return {Result::invalid_usage, "the combined usages have no layout in common. Name one with in_layout()."};
    if (!facts.allowed_by)
        return {Result::invalid_usage, "an image can't be used in that layout. Name one with in_layout()."};
    if (traits.usage && !allows_layout(traits.usage, wanted))
        return {Result::not_allowed, "its usage flags don't allow that layout. Add the flag, or use in_layout()."};
    if (aspects & ~facts.aspects)
        return {Result::wrong_aspect,
                "that layout is for other aspects. Use one for all that the barrier must name, or set "
                "Config::separate_depth_stencil_layouts and name one aspect."};
    const bool came_with_synchronization2 =
        wanted == VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL || wanted == VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL;
    if (came_with_synchronization2 && uses_sync1(config))
        return {Result::invalid_usage, "that layout needs synchronization2. Name an older one with in_layout()."};
    return {};
}

inline Refusal check_kept_layout(Traits traits, VkImageLayout wanted, const Config& config) {
    if (wanted == VK_IMAGE_LAYOUT_UNDEFINED) return {};
    if (!row_of(wanted))
        return {Result::invalid_usage, "sluice doesn't know that layout. Name it in each usage instead."};
    return check_layout(wanted, traits, traits.aspects, config);
}

inline Refusal check_image_request(const Request& request, const Config& config) {
    const Traits traits = request.traits;
    const VkImageLayout wanted = layout_of(request, config);
    if (request.kind == Demand::Kind::assume && !facts_of(wanted).allowed_by) return {};
    if (request.is_attachment && traits.kept && wanted != traits.kept_layout())
        return {Result::invalid_usage,
                "it keeps another layout. Name that one in the pass, or call keep_layout() again."};
    if (const Refusal refusal =
            check_layout(wanted, traits, traits.planes > 1 ? request.aspects : traits.aspects, config))
        return refusal;

    const Access accesses = request.usage.access(), ruled_out = writes_ruled_out_by(wanted);
    if (request.kind == Demand::Kind::use && (accesses & ruled_out) &&
        !(accesses & ~(ruled_out | access::storage_read)))
        return {Result::invalid_usage, "that layout allows no such write. Name another with in_layout()."};
    return {};
}

// The scope without the stages that the queue lacks, and the accesses that only those perform.
inline Scope on_queue(Scope scope, VkQueueFlags queue) {
    const Stages left = scope.stages & stages_of_queue(queue);
    // A stage that sluice doesn't know may do anything, but it doesn't take over from one that is dropped.
    const Access orphaned = access_of_stages(scope.stages & ~left) & ~access_of_stages(left & known_stages, queue) &
                            known_access & ~access::memory;
    return {left, scope.access & access_of_stages(left, queue) & ~orphaned};
}

// Whether the queue can do some of it, and all of its writes.
inline bool can_narrow(Scope scope, VkQueueFlags queue) {
    const Scope left = on_queue(scope, queue);
    return (left.stages || !scope.stages) && (left.access || !scope.access) &&
           !(scope.access & ~left.access & writing_access);
}

inline Refusal check_request(const Request& request, const Config& config) {
    const Scope scope = working_scope(request.usage, request.kind);
    const Stages named = request.usage.stages() & ~(stage::top | stage::bottom);
    if (scope.access & ~(access_of_stages(named) | (scope.stages ? access::memory : 0)))
        return {Result::invalid_usage, "an access has no stage that performs it. Add the stage, or drop the access."};
    if (const Refusal refusal = check_create_flags(scope, request.traits)) return refusal;

    if (request.traits.has(Traits::image)) {
        if (const Refusal refusal = check_image_request(request, config)) return refusal;
    } else if (!scope.stages && request.usage.layout() != VK_IMAGE_LAYOUT_UNDEFINED) {
        return {Result::wrong_resource_kind, "that is an image's usage. Check the id and the usage."};
    }

    return can_narrow(scope, request.queue) ? Refusal{} : refusal::queue_lacks_stages;
}

}  // namespace sluice::detail
