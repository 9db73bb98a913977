// Takes a tracker or a recorder through a render pass object.
//
// The attachments join the open step like any other use, so queues, ownership and recorders need nothing special. Of
// the step's barriers, those that the pass's own dependencies repeat are dropped.
#pragma once

#include <vulkan/vulkan_core.h>

#include <bit>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include <sluice/sluice.hpp>

#include "external_sync.hpp"
#include "pass_summary.hpp"

namespace sluice::detail {

class PassTracker {
public:
    explicit PassTracker(PassSummary summary) : summary_(std::move(summary)) {}

    Batch begin(Stream& stream, std::span<const Target> targets, std::uint32_t layers) {
        if (const Result result = admit_all(stream, targets, layers); result != Result::ok) return refused(result);
        stream.start_recording();
        for (const Attached& each : attached_) {
            declare(stream, each.use);
            report(stream, each.use, reported(*each.part, external_sync_of(each).entry_layout()));
            // Otherwise what lies outside the render area is kept.
            const bool is_whole = each.part->initial_layout == VK_IMAGE_LAYOUT_UNDEFINED;
            if (stream.observer() && is_whole && each.part->ops.stores_nothing)
                stream.observer()->unstored(stream, each.id, each.use.box, each.range.aspectMask);
        }

        all_.clear();
        resolve(stream, all_);
        if (stream.context.config.serialize) all_.serialize();
        Batch batch = all_.view();
        images_.clear();
        for (const VkImageMemoryBarrier2& barrier : batch.images)
            if (stream.context.config.serialize || !drop(barrier, stream.queue_flags())) images_.push_back(barrier);
        batch.images = images_;
        if (stream.observer()) stream.observer()->stepped(stream, batch);

        for (const Attached& each : attached_) leave(stream, each);
        begin_rendering(stream, 0);
        return batch;
    }

private:
    struct Attached {
        const PassAttachment* part;
        ResourceId id;
        VkImageSubresourceRange range;
        CheckedUse use = {};
        bool was_dropped = false;
    };

    ExternalSync external_sync_of(const Attached& each) const { return {*each.part, summary_.external}; }

    static Usage reported(const PassAttachment& part, VkImageLayout layout) {
        const Scope all = scope_of(part.subpasses);
        const Usage usage{all.stages, all.access, layout};
        return part.ops.drops_contents || part.initial_layout == VK_IMAGE_LAYOUT_UNDEFINED ? usage.discard() : usage;
    }

    Result admit_all(Stream& stream, std::span<const Target> targets, std::uint32_t layers) {
        Refusal refusal = stream.is_rendering() ? refusal::in_rendering : summary_.refusal;
        if (!refusal && targets.size() != summary_.attachments)
            refusal = {Result::invalid_argument, "the targets aren't one for each attachment. Pass the framebuffer's."};
        if (refusal) return stream.context.fail(refusal, {"begin a render pass"});

        attached_.clear();
        for (const PassAttachment& part : summary_.parts) {
            const Target& target = targets[part.attachment];
            for_each_layer_run(summary_.views, layers, [&](std::uint32_t first, std::uint32_t count) {
                const VkImageSubresourceRange range{part.aspects, target.mip, 1, target.layer + first, count};
                attached_.push_back({&part, Ids::raw(target.image), range});
            });
        }
        for (Attached& each : attached_)
            if (const Result result = validate_one(stream, each); result != Result::ok) return result;
        for (Attached& each : attached_)
            if (const Result result = admit_one(stream, each); result != Result::ok) return result;
        return Result::ok;
    }

    // The layouts are the pass's whatever Config prefers, and a load op reads even an image that is only an input.
    static Demand demand_of(const Stream& stream, const Attached& each, Usage usage, Demand::Kind kind) {
        const Request request{usage, each.use.slot->shape.traits, each.range.aspectMask, stream.queue_flags(), kind};
        return make_demand(request, {});
    }

    // A usage that asks only for a graphics queue, and for an image that allows the layout.
    Usage least_usage(const Attached& each) const { return {stage::color, 0, external_sync_of(each).entry_layout()}; }

    Result validate_one(Stream& stream, Attached& each) const {
        const Usage least = least_usage(each);
        const Call call{"attach", &each.id, &least, {&each.range}};
        if (const Result result = validate(stream, call, Demand::Kind::use, each.use); result != Result::ok)
            return result;
        for (const Attached* other = attached_.data(); other != &each; ++other)
            if (other->id == each.id && other->use.box.overlaps(each.use.box) &&
                other->part->attachment != each.part->attachment)
                return stream.context.fail({Result::conflict, "it is two attachments of the pass. Attach it once."},
                                           call);
        return Result::ok;
    }

    Result admit_one(Stream& stream, Attached& each) const {
        const Usage least = least_usage(each);
        const Call call{"attach", &each.id, &least, {&each.range}};
        if (const Result result = prepare(stream, call, Demand::Kind::use, each.use); result != Result::ok)
            return result;

        const ExternalSync sync = external_sync_of(each);
        const Scope scope = sync.entry_scope(stream.queue_flags());
        Demand demand = demand_of(stream, each, {scope.stages, scope.access, least.layout()}, Demand::Kind::use);
        if (sync.changes() && !demand.writes()) demand.write = {std::exchange(demand.reads, 0), access::memory_write};
        demand.discard =
            each.part->initial_layout == VK_IMAGE_LAYOUT_UNDEFINED && !each.use.slot->shape.traits.has(Traits::slices);
        each.use.demand = stream.engine.rules.intern(demand);
        return admit(stream, each.use, call);
    }

    bool drop(const VkImageMemoryBarrier2& barrier, VkQueueFlags queue) {
        const VkImageSubresourceRange& range = barrier.subresourceRange;
        for (Attached& each : attached_) {
            const Shape& shape = each.use.slot->shape;
            const VkImageSubresourceRange own = shape.range_of(each.use.box);
            const bool inside = shape.handle == std::bit_cast<std::uint64_t>(barrier.image) &&
                                !(range.aspectMask & ~own.aspectMask) && range.baseMipLevel == own.baseMipLevel &&
                                range.levelCount == 1 && range.baseArrayLayer >= own.baseArrayLayer &&
                                range.baseArrayLayer + range.layerCount <= own.baseArrayLayer + own.layerCount;
            if (inside && external_sync_of(each).covers(barrier, queue)) return each.was_dropped = true;
        }
        return false;
    }

    void leave(Stream& stream, const Attached& each) const {
        const ExternalSync sync = external_sync_of(each);
        if (!sync.changes() && !each.was_dropped) return;
        Engine& engine = stream.engine;
        const ExternalSync::Exit exit = sync.exit(stream.queue_flags());
        const PassAttachment& part = *each.part;
        CheckedUse use = each.use;
        use.demand = engine.rules.intern(
            demand_of(stream, each, {exit.work.stages, exit.work.access, part.final_layout}, Demand::Kind::assume));
        if (admit_outside_step(stream, use, {"leave a render pass with", &each.id}) != Result::ok) return;
        engine.apply(*use.slot, use.box, use.demand);

        const bool ends_with_transition = !part.subpasses.empty() && part.subpasses.back().layout != part.final_layout;
        engine.overwrite(*use.slot, use.box, [&](StateId id) {
            State state = engine.rules.state(id);
            // What the pass's own subpasses could see says nothing about later work.
            state.visible = exit.visible;
            if (ends_with_transition) {
                state.reads = {};
                state.readers = 0;
                state.last_reader = {};
            }
            return engine.rules.intern(state);
        });
    }

    PassSummary summary_;
    std::vector<Attached> attached_;
    // Never folded, since a global barrier doesn't say which attachment it is for.
    BarrierList all_;
    std::vector<VkImageMemoryBarrier2> images_;
};

}  // namespace sluice::detail
