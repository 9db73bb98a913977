// Turns a usage into a demand, and merges demands.
#pragma once

#include <vulkan/vulkan_core.h>

#include <bit>
#include <cstdint>

#include "request.hpp"

namespace sluice::detail {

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
    demand.kind = request.kind;
    demand.scope = on_queue(working_scope(request.usage, request.kind), request.queue);

    const Scope device = demand.device_scope();
    if (const Access writes = device.access & writing_access)
        demand.write = {stages_performing(device.stages, writes), writes};
    demand.reads = device.stages & ~demand.write.stages;
    demand.pairs = StageAccessSet{device};
    demand.opaque = (device.stages & ~known_stages) || (device.access & ~known_access);
    demand.host_writes = demand.on_host() && (demand.scope.access & (access::host_write | access::memory_write));
    demand.discard = request.usage.discards();
    demand.doubts_reads = UsageWords::doubts_reads(request.usage);
    demand.unordered = request.usage.is_unordered() && demand.writes() && !demand.on_host();
    demand.exclusive = !request.traits.has(Traits::concurrent);
    demand.names_no_family = !demand.exclusive && uses_sync1(config);
    demand.image = request.traits.has(Traits::image);
    if (!demand.image) return demand;

    demand.layout = layout_of(request, config);
    demand.swapchain = request.traits.has(Traits::swapchain);
    constexpr Access by_descriptor = access::sampled | access::shader_read | access::input;
    if (request.traits.aspects == aspect::depth_stencil && std::has_single_bit(request.aspects) &&
        demand.only_reads() && (demand.scope.access & by_descriptor))
        demand.lone_aspect = static_cast<std::uint8_t>(request.aspects);
    if (request.traits.planes == 1)
        demand.unnamed = static_cast<std::uint8_t>(request.traits.aspects & ~request.aspects);
    return demand;
}

// The demand without the stages that the queue lacks.
inline Demand narrowed(Demand demand, VkQueueFlags queue) {
    const Stages runnable = stages_of_queue(queue);
    if (on_queue(demand.scope, queue) == demand.scope) return demand;
    demand.scope = on_queue(demand.scope, queue);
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

// Whether `other`'s layout does as well for the demand. A descriptor of one aspect has to match in that aspect alone.
inline bool takes_layout_of(const Demand& demand, const Demand& other) {
    return demand.layout == layout::any || (demand.lone_aspect && is_read_only(demand.layout, demand.lone_aspect) &&
                                            is_read_only(other.layout, demand.lone_aspect));
}

inline bool can_merge(const Demand& a, const Demand& b) {
    return a.kind == b.kind && a.target == b.target &&
           (a.layout == b.layout || takes_layout_of(a, b) || takes_layout_of(b, a));
}

// Both demands in one step.
inline Demand merge(Demand a, const Demand& b) {
    if (takes_layout_of(a, b)) a.layout = b.layout;
    a.lone_aspect &= b.lone_aspect;
    a.usages = a.usages && b.usages ? a.usages | b.usages : 0;
    a.scope |= b.scope;
    a.write |= b.write;
    a.reads = (a.reads | b.reads) & ~a.write.stages;
    a.pairs |= b.pairs;
    a.other_aspect = {};
    a.unnamed &= b.unnamed;
    a.discard = a.discard && b.discard;
    a.unordered = a.unordered && b.unordered;
    a.opaque = a.opaque || b.opaque;
    a.doubts_reads = a.doubts_reads || b.doubts_reads;
    a.host_writes = a.host_writes || b.host_writes;
    a.follows_acquire = a.follows_acquire || b.follows_acquire;
    a.rereads_input = a.rereads_input || b.rereads_input;
    a.chains_earlier_readers = a.chains_earlier_readers || b.chains_earlier_readers;
    return a;
}

// The same for all of an image, where the call named a part.
inline Demand for_whole_image(Demand demand) {
    demand.usages = 0;
    demand.discard = false;
    demand.other_aspect = demand.ahead = {};
    demand.lone_aspect = 0;
    return demand;
}

// One demand for two steps that share a barrier. Only the first decides about the old contents.
inline Demand followed_by(const Demand& first, const Demand& later) {
    Demand both = merge(first, later);
    both.discard = first.discard;
    both.unnamed = first.unnamed;
    return both;
}

}  // namespace sluice::detail
