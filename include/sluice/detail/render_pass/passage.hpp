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

#include "border.hpp"
#include "outline.hpp"

namespace sluice::detail {

class Passage {
public:
    explicit Passage(Outline outline) : outline_(std::move(outline)) {}

    Batch begin(Stream& stream, std::span<const Target> targets, std::uint32_t layers) {
        if (const Result result = admit(stream, targets, layers); result != Result::ok) return refused(result);
        stream.start_recording();
        for (const Attached& each : attached_) {
            stream.declare(each.use);
            stream.report(each.use, reported(*each.strand, border_of(each).entry_layout()));
            // Otherwise what lies outside the render area is kept.
            const bool is_whole = each.strand->initial_layout == VK_IMAGE_LAYOUT_UNDEFINED;
            if (stream.context.observer && is_whole && each.strand->ops.stores_nothing)
                stream.context.observer->unstored(stream, each.id, each.use.box, each.range.aspectMask);
        }

        all_.clear();
        stream.resolve(all_);
        if (stream.context.config.serialize) all_.serialize();
        Batch batch = all_.view();
        images_.clear();
        for (const VkImageMemoryBarrier2& barrier : batch.images)
            if (stream.context.config.serialize || !drop(barrier, stream.queue_flags())) images_.push_back(barrier);
        batch.images = images_;
        if (stream.context.observer) stream.context.observer->stepped(stream, batch);

        for (const Attached& each : attached_) leave(stream, each);
        stream.begin_rendering(0);
        return batch;
    }

private:
    struct Attached {
        const Strand* strand;
        RawId id;
        VkImageSubresourceRange range;
        Use use = {};
        bool was_dropped = false;
    };

    Border border_of(const Attached& each) const { return {*each.strand, outline_.external}; }

    static Usage reported(const Strand& strand, VkImageLayout layout) {
        const Scope all = scope_of(strand.visits);
        const Usage usage{all.stages, all.access, layout};
        return strand.ops.drops_contents || strand.initial_layout == VK_IMAGE_LAYOUT_UNDEFINED ? usage.discard()
                                                                                               : usage;
    }

    Result admit(Stream& stream, std::span<const Target> targets, std::uint32_t layers) {
        Refusal refusal = stream.is_rendering() ? refusal::in_rendering : outline_.refusal;
        if (!refusal && targets.size() != outline_.attachments)
            refusal = {Result::invalid_argument, "the targets aren't one for each attachment. Pass the framebuffer's."};
        if (refusal) return stream.context.fail(refusal, {"begin a render pass"});

        attached_.clear();
        for (const Strand& strand : outline_.strands) {
            const Target& target = targets[strand.attachment];
            const auto attach = [&](int layer, std::uint32_t count) {
                const std::uint32_t first = target.layer + static_cast<std::uint32_t>(layer);
                attached_.push_back({&strand, Ids::raw(target.image), {strand.aspects, target.mip, 1, first, count}});
            };
            if (!outline_.views) attach(0, layers);
            // Adding its lowest bit to a mask clears the lowest run of views.
            for (std::uint64_t views = outline_.views; views; views &= views + lowest_bit(views)) {
                const int first = std::countr_zero(views);
                attach(first, static_cast<std::uint32_t>(std::countr_one(views >> first)));
            }
        }
        for (Attached& each : attached_)
            if (const Result result = vet(stream, each); result != Result::ok) return result;
        for (Attached& each : attached_)
            if (const Result result = admit(stream, each); result != Result::ok) return result;
        return Result::ok;
    }

    // The layouts are the pass's whatever Config prefers, and a load op reads even an image that is only an input.
    static Demand demand_of(const Stream& stream, const Attached& each, Usage usage, Demand::Kind kind) {
        const Request request{usage, each.use.slot->shape.traits, each.range.aspectMask, stream.queue_flags(), kind};
        return make_demand(request, {});
    }

    // A usage that asks only for a graphics queue, and for an image that allows the layout.
    Usage least_usage(const Attached& each) const { return {stage::color, 0, border_of(each).entry_layout()}; }

    Result vet(Stream& stream, Attached& each) const {
        const Usage least = least_usage(each);
        const Call call{"attach", &each.id, &least, {&each.range}};
        if (const Result result = stream.vet(call, Demand::Kind::use, each.use); result != Result::ok) return result;
        for (const Attached* other = attached_.data(); other != &each; ++other)
            if (other->id == each.id && other->use.box.overlaps(each.use.box) &&
                other->strand->attachment != each.strand->attachment)
                return stream.context.fail({Result::conflict, "it is two attachments of the pass. Attach it once."},
                                           call);
        return Result::ok;
    }

    Result admit(Stream& stream, Attached& each) const {
        const Usage least = least_usage(each);
        const Call call{"attach", &each.id, &least, {&each.range}};
        if (const Result result = stream.prepare(call, Demand::Kind::use, each.use); result != Result::ok)
            return result;

        const Border border = border_of(each);
        const Scope scope = border.entry_scope(stream.queue_flags());
        Demand demand = demand_of(stream, each, {scope.stages, scope.access, least.layout()}, Demand::Kind::use);
        if (border.changes() && !demand.writes()) demand.write = {std::exchange(demand.reads, 0), access::memory_write};
        demand.discard = each.strand->initial_layout == VK_IMAGE_LAYOUT_UNDEFINED &&
                         !each.use.slot->shape.traits.has(Traits::slices);
        each.use.demand = stream.engine.machine.intern(demand);
        return stream.admit(each.use, call);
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
            if (inside && border_of(each).covers(barrier, queue)) return each.was_dropped = true;
        }
        return false;
    }

    void leave(Stream& stream, const Attached& each) const {
        const Border border = border_of(each);
        if (!border.changes() && !each.was_dropped) return;
        Engine& engine = stream.engine;
        const Border::Exit exit = border.exit(stream.queue_flags());
        const Strand& strand = *each.strand;
        Use use = each.use;
        use.demand = engine.machine.intern(
            demand_of(stream, each, {exit.work.stages, exit.work.access, strand.final_layout}, Demand::Kind::assume));
        if (stream.admit_outside_step(use, {"leave a render pass with", &each.id}) != Result::ok) return;
        engine.apply(*use.slot, use.box, use.demand);

        const bool ends_with_transition = !strand.visits.empty() && strand.visits.back().layout != strand.final_layout;
        engine.overwrite(*use.slot, use.box, [&](StateId id) {
            State state = engine.machine.state(id);
            // What the pass's own subpasses could see says nothing about later work.
            state.visible = exit.visible;
            if (ends_with_transition) {
                state.reads = {};
                state.readers = state.last_reader = 0;
            }
            return engine.machine.intern(state);
        });
    }

    Outline outline_;
    std::vector<Attached> attached_;
    // Never folded, since a global barrier doesn't say which attachment it is for.
    BarrierList all_;
    std::vector<VkImageMemoryBarrier2> images_;
};

}  // namespace sluice::detail
