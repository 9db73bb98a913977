// Takes a tracker, a recorder or a plan through a render pass object.
//
// The attachments join the open step like any other use, so queues, ownership and recorders need nothing special. Of
// the step's barriers, those that the pass's own dependencies repeat are dropped.
#pragma once

#include <vulkan/vulkan_core.h>

#include <bit>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include <sluice/sluice.hpp>

#include "external_sync.hpp"
#include "pass_summary.hpp"

namespace sluice::detail {

// A plan shares it, so that the RenderPassEffect needn't outlive the plan.
struct SharedSummary final : PassSummary, PassDependencies {
    explicit SharedSummary(PassSummary summary) : PassSummary(std::move(summary)) {}

    bool cover(std::size_t part, const Barrier& barrier, VkQueueFlags queue) const override {
        return ExternalSync{parts[part], external}.covers(barrier, queue);
    }
};

class PassTracker {
public:
    explicit PassTracker(PassSummary summary) : summary_(std::make_shared<const SharedSummary>(std::move(summary))) {}

    // An attachment that the pass leaves as it is keeps its barrier, which later readers in the plan can share.
    Result plan(PlanRecording& plan, std::span<const Target> targets, std::uint32_t layers) {
        if (const Result result = declare_all(plan, targets, layers); result != Result::ok) return result;
        for (const Attached& each : attached_) {
            const auto part = static_cast<std::size_t>(each.part - summary_->parts.data());
            if (external_sync_of(each).changes())
                plan.leave_pass({each.id, each.use.box, summary_, part}, exit_of(plan, each));
        }
        return Result::ok;
    }

    Batch begin(Stream& stream, std::span<const Target> targets, std::uint32_t layers) {
        if (const Result result = declare_all(stream, targets, layers); result != Result::ok) return refused(result);
        all_.clear();
        all_.keeps_exact = true;
        resolve(stream, all_);
        if (stream.context.config.serialize) all_.serialize();
        BarrierList& kept = stream.pass_barriers.of(this);
        kept.assign(all_.view(), [&](const VkImageMemoryBarrier2& barrier) {
            return stream.context.config.serialize || !drop(barrier, stream.queue_flags());
        });
        const Batch batch = kept.view();
        if (stream.observer()) stream.observer()->stepped(stream, batch);

        for (const Attached& each : attached_)
            if (external_sync_of(each).changes() || each.was_dropped) stream.apply_now(exit_of(stream, each));
        begin_rendering(stream, 0);
        return batch;
    }

private:
    struct Attached {
        const PassAttachment* part;
        ResourceId id;
        VkImageSubresourceRange range;
        Box box = {};  // That of `use` may be wider.
        CheckedUse use = {};
        bool was_dropped = false;
    };

    ExternalSync external_sync_of(const Attached& each) const { return {*each.part, summary_->external}; }

    static Usage reported(const PassAttachment& part, VkImageLayout layout) {
        const Scope all = scope_of(part.subpasses);
        const Usage usage{all.stages, all.access, layout};
        return part.ops.drops_contents || part.initial_layout == VK_IMAGE_LAYOUT_UNDEFINED ? usage.discard() : usage;
    }

    Result declare_all(Stream& stream, std::span<const Target> targets, std::uint32_t layers) {
        stream.catch_up();
        if (const Result result = admit_all(stream, targets, layers); result != Result::ok) return result;
        stream.start_recording();
        stream.open_step();
        for (const Attached& each : attached_) {
            declare(stream, each.use);
            report(stream, each.use, reported(*each.part, external_sync_of(each).entry_layout()));
            // Otherwise what lies outside the render area is kept.
            const bool is_whole = each.part->initial_layout == VK_IMAGE_LAYOUT_UNDEFINED;
            if (stream.observer() && is_whole && each.part->ops.stores_nothing)
                stream.observer()->unstored(stream, each.id, each.use.box, each.range.aspectMask);
        }
        return Result::ok;
    }

    Result admit_all(Stream& stream, std::span<const Target> targets, std::uint32_t layers) {
        Refusal refusal = stream.is_rendering() ? stream.open_pass() : summary_->refusal;
        if (!refusal && targets.size() != summary_->attachments)
            refusal = {Result::invalid_argument, "the targets aren't one for each attachment. Pass the framebuffer's."};
        if (refusal) return stream.context.fail(refusal, {"begin a render pass"});

        attached_.clear();
        for (const PassAttachment& part : summary_->parts) {
            const Target& target = targets[part.attachment];
            const auto attach = [&](std::uint32_t first, std::uint32_t count) {
                const VkImageAspectFlags aspects = target.plane ? target.plane : part.aspects;
                attached_.push_back(
                    {&part, Ids::raw(target.image), {aspects, target.mip, 1, target.layer + first, count}});
            };
            if (part.may_have_one_layer)
                for_each_run_of_map(stream.context.registry, target, summary_->views, layers, attach);
            else
                for_each_layer_run(summary_->views, layers, attach);
        }
        for (Attached& each : attached_)
            if (const Result result = validate_one(stream, each); result != Result::ok) return result;
        for (Attached& each : attached_)
            if (const Result result = admit_one(stream, each); result != Result::ok) return result;
        return Result::ok;
    }

    // The layouts are the pass's whatever Config prefers, and a load op reads even an image that is only an input.
    static Demand demand_of(const Stream& stream, const Attached& each, Usage usage, Demand::Kind kind) {
        const Request request{usage, each.use.slot->shape.traits, each.range.aspectMask, stream.queue_flags(), kind,
                              true};
        return make_demand(request, stream.context.config);
    }

    // A usage that asks only for a graphics queue, and for an image that allows the layout.
    Usage least_usage(const Attached& each) const { return {stage::color, 0, external_sync_of(each).entry_layout()}; }

    Result validate_one(Stream& stream, Attached& each) const {
        const Usage least = least_usage(each);
        const Call call{"attach", &each.id, &least, {&each.range}, {}, {}, true};
        if (const Result result = validate(stream, call, Demand::Kind::use, each.use); result != Result::ok)
            return result;
        each.box = each.use.box;
        for (const Attached* other = attached_.data(); other != &each; ++other)
            if (other->id == each.id && other->use.box.overlaps(each.use.box) &&
                other->part->attachment != each.part->attachment)
                return stream.context.fail({Result::conflict, "it is two attachments of the pass. Attach it once."},
                                           call);
        return Result::ok;
    }

    Result admit_one(Stream& stream, Attached& each) const {
        const Usage least = least_usage(each);
        const Call call{"attach", &each.id, &least, {&each.range}, {}, {}, true};
        if (const Result result = prepare(stream, call, Demand::Kind::use, each.use); result != Result::ok)
            return result;

        const Traits traits = each.use.slot->shape.traits;
        if (traits.planes > 1 && (traits.aspects & aspect::planes) && each.range.aspectMask == aspect::color)
            return stream.context.fail(
                {Result::wrong_aspect, "its planes are disjoint. Name the view's in Target::plane."}, call);

        const ExternalSync sync = external_sync_of(each);
        const Scope scope = sync.entry_scope(stream.queue_flags());
        Demand demand = demand_of(stream, each, {scope.stages, scope.access, least.layout()}, Demand::Kind::use);
        if (sync.changes() && !demand.writes()) demand.write = {std::exchange(demand.reads, 0), access::memory_write};
        demand.discard = each.part->initial_layout == VK_IMAGE_LAYOUT_UNDEFINED && !traits.has(Traits::slices) &&
                         !(traits.aspects & aspect::planes) && !stream.engine.is_zeroed(*each.use.slot);
        each.use.demand = stream.engine.rules.intern(demand);
        return admit(stream, each.use, call);
    }

    bool drop(const VkImageMemoryBarrier2& barrier, VkQueueFlags queue) {
        const VkImageSubresourceRange& range = barrier.subresourceRange;
        const Barrier& masks = *BarrierList::exact_of(all_.view(), barrier);
        for (Attached& each : attached_) {
            const Shape& shape = each.use.slot->shape;
            const VkImageSubresourceRange own = shape.range_of(each.box);
            const bool inside = shape.handle == std::bit_cast<std::uint64_t>(barrier.image) &&
                                !(range.aspectMask & ~own.aspectMask) && range.baseMipLevel == own.baseMipLevel &&
                                range.levelCount == 1 && range.baseArrayLayer >= own.baseArrayLayer &&
                                range.baseArrayLayer + range.layerCount <= own.baseArrayLayer + own.layerCount;
            if (inside && external_sync_of(each).covers(masks, queue)) return each.was_dropped = true;
        }
        return false;
    }

    CheckedUse exit_of(Stream& stream, const Attached& each) const {
        const ExternalSync::Exit exit = external_sync_of(each).exit(stream.queue_flags());
        const PassAttachment& part = *each.part;
        Demand demand =
            demand_of(stream, each, {exit.work.stages, exit.work.access, part.final_layout}, Demand::Kind::assume);
        demand.kind = Demand::Kind::leave_pass;
        demand.pairs = exit.visible;
        demand.ends_with_transition = !part.subpasses.empty() && part.subpasses.back().layout != part.final_layout;
        return {each.use.slot, each.box, stream.engine.rules.intern(demand)};
    }

    std::shared_ptr<const SharedSummary> summary_;
    std::vector<Attached> attached_;
    // Never folded, since a global barrier doesn't say which attachment it is for.
    BarrierList all_;
};

}  // namespace sluice::detail
