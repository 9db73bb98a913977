// A sequence of steps: a tracker's, a recorder's or a plan's. It checks each call, and passes the good ones on to its
// engine. Everything that a call can get wrong is found before anything changes.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>

#include "context.hpp"
#include "engine.hpp"
#include "list.hpp"
#include "lowering.hpp"
#include "requests.hpp"

namespace sluice::detail {

// A call that has passed the checks that don't depend on state.
struct Use {
    Slot* slot = nullptr;  // Null for an empty range.
    Box box;
    DemandId demand = 0;
};

constexpr Refusal reason_for(Result refusal) {
    switch (refusal) {
    case Result::released:
        return {refusal,
                "it was released. Its next use must be by the device, on the family and in the layout that release() "
                "named."};
    case Result::aliased:
        return {refusal, "its memory was handed to another resource. Hand it back with alias() first."};
    case Result::in_flight: return {refusal, "a split barrier has it. Call wait_event() first."};
    case Result::wrong_queue:
        return {refusal, "another queue family owns it. Do this there, or after a device use on this queue."};
    case Result::inside_rendering:
        return {
            refusal,
            "it needs a barrier, and a pass allows none but that of local read. Declare it before begin_rendering()."};
    default: return {refusal, "a range that a step releases can have no other use in it. Flush between them."};
    }
}

class Stream {
public:
    // A local stream starts out knowing no state, and looks resources up in the registry as it meets them.
    Stream(Context& shared, bool local) : engine(shared.config), context(shared), local_(local) {
        if (local) begin_recording();
        refresh();
    }

    Engine engine;
    Context& context;

    SLUICE_DETAIL_HOT Result use(RawId id, const Usage& usage) {
        Slot* slot = engine.ledger.find(id);
        return slot && try_whole(*slot, usage) ? Result::ok : use_in_full(id, usage, {});
    }

    SLUICE_DETAIL_HOT Result use(RawId id, const Usage& usage, ByteRange bytes) {
        Slot* slot = engine.ledger.find(id);
        Box box;
        return slot && to_box(slot->shape, bytes, box) && try_box(*slot, usage, box)
                   ? Result::ok
                   : use_in_full(id, usage, {nullptr, bytes});
    }

    SLUICE_DETAIL_HOT Result use(RawId id, const Usage& usage, const VkImageSubresourceRange& range) {
        Slot* slot = engine.ledger.find(id);
        Box box;
        return slot && range.aspectMask == slot->shape.traits.aspects && !slot->shape.traits.has(Traits::slices) &&
                       to_box(slot->shape, range, box) && try_box(*slot, usage, box)
                   ? Result::ok
                   : use_in_full(id, usage, {&range});
    }

    // Declaring in full is `prepare`, `admit` and `declare`. Calls that declare several uses take each stage in turn.
    Result prepare(const Call& call, Demand::Kind kind, Use& use) {
        if (const Result result = vet(call, kind, use); result != Result::ok) return result;
        if (use.box.begin == use.box.end) return Result::ok;
        start_recording();
        use.slot = slot_of(*call.id);
        return use.slot ? Result::ok : context.fail(refusal::unknown_id, call);
    }

    // The checks of `prepare`, which leave a finished recording alone. It finds the box and the demand.
    Result vet(const Call& call, Demand::Kind kind, Use& use) {
        Description resource;
        if (!context.registry.read(*call.id, resource)) return context.fail(refusal::unknown_id, call);
        Selection selection;
        if (const Refusal refusal = select(resource, call.part, selection)) return context.fail(refusal, call);
        use.box = selection.box;

        Usage usage = *call.usage;
        if (selection.covers_more && usage.discards()) {
            const Usage keeping{usage.stages(), usage.access(), usage.layout()};
            usage = usage.is_unordered() ? keeping.unordered() : keeping;
        }
        const Refusal refusal = requests_.demand_of(usage, resource.shape.traits, selection.aspects, kind,
                                                    context.config, engine.machine, use.demand);
        return refusal ? context.fail(refusal, call) : Result::ok;
    }

    Result admit(const Use& use, const Call& call) {
        if (!use.slot) return Result::ok;
        Slot& slot = *use.slot;
        if (const Result held = touch(slot); held != Result::ok) return context.fail(reason_for(held), call);
        unsettle(slot);
        if (const DemandId obstacle = engine.ledger.obstacle(slot, use.box, use.demand, engine.machine))
            return fail_conflict(obstacle, use.demand, call);

        if (engine.timelines && engine.machine.demand(use.demand).on_host()) slot.guarded = true;
        if (!slot.guarded && !careful_) return Result::ok;
        Result refusal = refusal_of(use);
        if (const Use other = spill_of(use); refusal == Result::ok && other.demand) refusal = refusal_of(other);
        return refusal == Result::ok ? refusal : context.fail(reason_for(refusal), call);
    }

    void declare(const Use& use) {
        if (!use.slot) return;
        step_open_ = true;
        engine.ledger.declare(*use.slot, use.box, use.demand, engine.machine);
        if (const Use other = spill_of(use); other.demand)
            engine.ledger.declare(*other.slot, other.box, other.demand, engine.machine);
    }

    void report(const Use& use, const Usage& usage) const {
        if (!context.observer || !use.slot) return;
        const Demand& demand = engine.machine.demand(use.demand);
        context.observer->declared(*this, use.slot->id, use.box, usage.in_layout(demand.layout), demand.kind);
    }

    Result assume(RawId id, const Usage& usage, const Part& part) {
        const Call call{"assume", &id, &usage, part};
        Use use;
        if (const Result result = prepare(call, Demand::Kind::assume, use); result != Result::ok) return result;
        if (!use.slot) return Result::ok;
        if (const Result result = admit_outside_step(use, call); result != Result::ok) return result;
        engine.apply(*use.slot, use.box, use.demand);
        if (const Use other = spill_of(use); other.demand) engine.apply(*other.slot, other.box, other.demand);
        report(use, usage);
        return Result::ok;
    }

    // For operations that take effect at once. Other resources may be in the open step.
    Result admit_outside_step(const Use& use, const Call& call) {
        if (rendering_) return context.fail(refusal::in_rendering, call);
        const Result result = touch(*use.slot);
        if (result != Result::ok) return context.fail(reason_for(result), call);
        return engine.ledger.in_step(*use.slot) ? context.fail(refusal::open_step, call) : admit(use, call);
    }

    SLUICE_DETAIL_HOT Batch flush() {
        if (careful_ || context.config.serialize) [[unlikely]]
            return flush_in_full(barriers_);
        if (!engine.ledger.has_declared()) {
            step_open_ = false;
            engine.ledger.end_step();
            return {};
        }
        barriers_.clear();
        resolve(barriers_);
        return barriers_.view();
    }

    SLUICE_DETAIL_APART Batch flush_in_full(BarrierList& out) {
        start_recording();
        out.clear();
        resolve(out);
        if (context.config.serialize && !rendering_) out.serialize();
        Batch batch = out.view();
        if (!batch.empty()) batch.flags = pass_flags_;
        if (context.observer) context.observer->stepped(*this, batch);
        return batch;
    }

    SLUICE_DETAIL_LOOP void resolve(BarrierList& out) {
        step_open_ = false;
        engine.resolve(out);
        if (checks_queue_later) note_recorded(out.view());
    }

    SLUICE_DETAIL_APART void note_recorded(const Batch& batch) {
        for_each_barrier(batch, [&](Scope src, Scope dst, bool /*changes_owner*/) { (recorded_scope |= src) |= dst; });
    }

    Result check_recordable(VkCommandBuffer cmd, const char* action) const {
        if (!context.config.cmd_pipeline_barrier2 && !context.config.cmd_pipeline_barrier)
            return context.fail({Result::missing_function,
                                 "Config has no cmd_pipeline_barrier2 or cmd_pipeline_barrier. Set one, or record the "
                                 "batch that the overload without a command buffer returns."},
                                {action});
        return cmd ? Result::ok
                   : context.fail({Result::invalid_argument, "the command buffer is null. Pass one that is recording."},
                                  {action});
    }

    // The command buffer must have passed `check_recordable`.
    SLUICE_DETAIL_HOT const Batch& record(VkCommandBuffer cmd, const Batch& batch) {
        if (batch.empty()) return batch;
        if (context.config.cmd_pipeline_barrier2) {
            const VkDependencyInfo info = batch.dependency_info();
            context.config.cmd_pipeline_barrier2(cmd, &info);
        } else {
            lowering_.record(context.config.cmd_pipeline_barrier, cmd, batch);
        }
        return batch;
    }

    Batch begin_rendering(std::uint32_t view_mask) {
        if (rendering_) return refused(context.fail(refusal::in_rendering, {"begin rendering"}));
        start_recording();
        list_declared(attachments_, access::attachment_writes);
        const Batch batch = flush();
        hold(attachments_, Demand::Kind::attach);
        rendering_ = true;
        // VUID-vkCmdPipelineBarrier2-dependencyFlags-07891 and -None-07893
        pass_flags_ = VK_DEPENDENCY_BY_REGION_BIT;
        if (view_mask & (view_mask - 1)) pass_flags_ |= VK_DEPENDENCY_VIEW_LOCAL_BIT;
        refresh();
        return batch;
    }

    Result end_rendering() {
        if (!rendering_)
            return context.fail({Result::wrong_order, "rendering hasn't begun. Call begin_rendering() first."},
                                {"end rendering"});
        if (step_open_) return context.fail(refusal::open_step, {"end rendering"});
        hold(attachments_, Demand::Kind::let_go);
        rendering_ = false;
        pass_flags_ = 0;
        refresh();
        return Result::ok;
    }

    // Ends the step of a split barrier, and holds all that it declared until `end_split`. Returns the step.
    std::uint64_t begin_split(List<Region>& regions, BarrierList& out) {
        split_steps_.push_back(engine.ledger.step());
        list_declared(regions, 0);
        flush_in_full(out);
        hold(regions, Demand::Kind::hold);
        distrust_settled();
        return split_steps_.back();
    }

    void end_split(const List<Region>& regions, std::uint64_t step) {
        hold(regions, Demand::Kind::let_go);
        for (std::uint64_t& other : split_steps_)
            if (other == step) other = split_steps_.back();
        split_steps_.pop_back();
        refresh();
    }

    // Why a call that needs the stream between steps can't have it.
    Refusal unfinished() const {
        return rendering_ ? refusal::in_rendering : step_open_ ? refusal::open_step : Refusal{};
    }
    bool has_splits() const { return !split_steps_.empty(); }
    bool is_rendering() const { return rendering_; }
    bool is_careful() const { return careful_; }
    bool is_local() const { return local_; }

    VkQueueFlags queue_flags() const { return requests_.queue(); }
    void set_queue_flags(VkQueueFlags flags) { requests_.set_queue(flags); }

    // The usage must have been accepted on such a queue before.
    DemandId demand_on_queue(const Usage& usage, Traits traits, VkQueueFlags flags) {
        const VkQueueFlags own = queue_flags();
        DemandId demand = 0;
        set_queue_flags(flags);
        requests_.demand_of(usage, traits, traits.aspects, Demand::Kind::use, context.config, engine.machine, demand);
        set_queue_flags(own);
        return demand;
    }

    // From here on, a settled demand has to be met once more before it counts again.
    void distrust_settled() {
        trusted_since_ = engine.ledger.step();
        refresh();
    }

    // If the demand is known to change nothing, counts it as part of the step.
    SLUICE_DETAIL_HOT bool try_settled(Slot& slot, DemandId demand) {
        if (slot.settled != demand || slot.step < fast_since_) return false;
        slot.step = engine.ledger.step();
        return true;
    }

    // A split barrier holds the settled resources of its step by that step alone.
    bool holds_settled(const Slot& slot) const {
        for (const std::uint64_t step : split_steps_)
            if (slot.settled && slot.step == step) return true;
        return false;
    }

    // Comes before any look at a slot's state.
    Result touch(Slot& slot) {
        if (holds_settled(slot)) return Result::in_flight;
        if (slot.watched) engine.watcher->touching(slot);
        return Result::ok;
    }

    Slot* slot_of(RawId id) {
        Slot* slot = engine.ledger.find(id);
        return (slot && !is_asleep(*slot)) || !local_ ? slot : meet(id);
    }

    // The resources that a local stream has met.
    const List<Slot*>& met() const { return met_; }
    // One of them that is known to have been removed since, or 0.
    RawId lost() const { return lost_; }

    // A local stream's next use or flush will start it afresh.
    void end_recording() {
        recorded_ = true;
        refresh();
    }

    bool is_recorded() const { return recorded_; }
    std::uint32_t restarts() const { return restarts_; }

    void start_recording() {
        if (recorded_) restart();
    }

    void restart() {
        engine.ledger.drain([](Slot&, const Box&, DemandId) {});
        for (Slot* slot : met_)
            if (slot->runs) engine.ledger.fill(*slot, {});
        met_.clear();
        begin_recording();
        lost_ = 0;
        ++restarts_;
        recorded_ = rendering_ = step_open_ = false;
        pass_flags_ = 0;
        recorded_scope = {};
        refresh();
        if (context.observer) context.observer->restarted(*this);
    }

    // For those who drain the ledger themselves.
    void close_step() { step_open_ = false; }
    void open_step() { step_open_ = true; }

    // Call it when the observer changes.
    void refresh() {
        careful_ = rendering_ || recorded_ || has_splits() || context.observer;
        fast_since_ = recorded_ || context.observer ? ~std::uint64_t{0} : trusted_since_;
    }

    // A recorder that wasn't told its queue gathers all that its barriers name, for the commit to check.
    bool checks_queue_later = false;
    Scope recorded_scope;

    mutable Owned<Observer::Notes> notes;

private:
    SLUICE_DETAIL_HOT bool try_whole(Slot& slot, const Usage& usage) {
        if (engine.machine.demand(slot.settled).origin.are(usage) &&
            (try_settled(slot, slot.settled) || wake_settled(slot)))
            return step_open_ = true;
        const Requests::Known* known = requests_.find(usage, slot.shape.traits);
        if (!known || !needs_no_care(slot, *known)) return false;
        if (engine.ledger.declare_first(slot, known->demand)) return step_open_ = true;
        return try_declare(slot, slot.shape.whole(), known->demand);
    }

    SLUICE_DETAIL_HOT bool try_box(Slot& slot, const Usage& usage, const Box& box) {
        if (slot.shape.is_whole(box)) return try_whole(slot, usage);
        const Requests::Known* known = requests_.find(usage, slot.shape.traits);
        if (!known || !needs_no_care(slot, *known)) return false;
        RunKey begin = 0, end = 0;
        if (Ledger::as_interval(slot, box, begin, end) &&
            engine.ledger.declare_within_run(slot, begin, end, known->demand))
            return step_open_ = true;
        return try_declare(slot, box, known->demand);
    }

    SLUICE_DETAIL_HOT bool needs_no_care(Slot& slot, Requests::Known known) {
        return !known.rare && !slot.guarded && !careful_ && (!is_asleep(slot) || wake(slot));
    }

    SLUICE_DETAIL_APART bool try_declare(Slot& slot, Box box, DemandId demand) {
        unsettle(slot);
        // Uses of a buffer always merge.
        if (slot.shape.traits.has(Traits::image) && engine.ledger.obstacle(slot, box, demand, engine.machine))
            return false;
        engine.ledger.declare(slot, box, demand, engine.machine);
        return step_open_ = true;
    }

    void unsettle(Slot& slot) {
        if (local_ && slot.settled && slot.cell.written == engine.ledger.step()) slot.cell = {Machine::untouched};
        engine.ledger.unsettle(slot, engine.machine);
    }

    SLUICE_DETAIL_APART Result use_in_full(RawId id, const Usage& usage, const Part& part) {
        const Call call{"use", &id, &usage, part};
        Use use;
        Result result = prepare(call, Demand::Kind::use, use);
        if (result == Result::ok) result = admit(use, call);
        if (result != Result::ok) return result;
        declare(use);
        report(use, usage);
        return Result::ok;
    }

    void begin_recording() {
        met_since_ = trusted_since_ = engine.ledger.step();
        engine.ledger.end_step();
    }

    // A local stream keeps the slots of earlier recordings, so that it needn't look their resources up again.
    bool is_asleep(const Slot& slot) const { return slot.step < met_since_; }

    SLUICE_DETAIL_HOT bool wake(Slot& slot) {
        if (!context.registry.holds(slot.id)) return false;
        slot.step = met_since_;
        slot.settled = 0;
        slot.cell = {Machine::untouched};
        met_.push_back(&slot);
        return true;
    }

    // If the last recording did nothing but this same read, the slot is already as the flush would leave it. `written`
    // keeps the step, in case another use joins it.
    SLUICE_DETAIL_HOT bool wake_settled(Slot& slot) {
        if (!is_asleep(slot) || careful_ || engine.machine.state(slot.cell.state).entry != slot.settled ||
            !context.registry.holds(slot.id))
            return false;
        slot.step = slot.cell.written = engine.ledger.step();
        met_.push_back(&slot);
        return true;
    }

    Slot* meet(RawId id) {
        Description description;
        if (!context.registry.read(id, description)) return nullptr;
        // The slot's earlier resource was removed while this recording used it. The commit must still find that out.
        if (const Slot& place = engine.ledger.place_of(id); !is_asleep(place)) lost_ = place.id;
        Slot& slot = engine.ledger.open(id, description.shape, 0);
        return wake(slot) ? &slot : nullptr;
    }

    Use spill_of(const Use& use) const {
        Use other{use.slot, use.box, engine.machine.demand(use.demand).spill};
        other.box.planes ^= use.slot->shape.traits.all_planes();
        return other;
    }

    Result refusal_of(const Use& use) {
        Result refusal = Result::ok;
        Ledger::all_of(*use.slot, use.box, [&](const Cell& cell, RunKey, RunKey) {
            const DemandId merged = engine.machine.merged(cell.pending, use.demand);
            if (!merged) {
                refusal = Result::conflict;
                return false;
            }
            const Edge edge = engine.preview(*use.slot, cell, merged);
            refusal = edge.refusal;
            if (refusal == Result::ok && rendering_ && edge.barrier && !is_local_read(cell.state, edge.barrier))
                refusal = Result::inside_rendering;
            return refusal == Result::ok;
        });
        return refusal;
    }

    // The one barrier that a pass can hold: between its own framebuffer accesses to one of its attachments.
    bool is_local_read(StateId from, BarrierId id) const {
        const Barrier& barrier = engine.machine.barrier(id);
        constexpr Scope allowed{stage::framebuffer, access::attachment | access::input};
        return engine.machine.state(from).hold == State::Hold::attached && !barrier.changes_resource() &&
               (barrier.new_layout == layout::local_read || barrier.new_layout == VK_IMAGE_LAYOUT_GENERAL) &&
               allowed.contains(barrier.src) && allowed.contains(barrier.dst);
    }

    SLUICE_DETAIL_COLD Result fail_conflict(DemandId obstacle, DemandId demand, const Call& call) const {
        const Demand& earlier = engine.machine.demand(obstacle);
        if (earlier.kind != engine.machine.demand(demand).kind || earlier.kind == Demand::Kind::release)
            return context.fail(reason_for(Result::conflict), call);
        return context.fail(
            {Result::conflict, ", and it can have one layout. Flush between them, or agree on one with in_layout()."},
            call, "the step already uses it in " + layout_text(earlier.layout));
    }

    // Lists the ranges of the step that have one of `accesses`, or all of them if that is 0.
    void list_declared(List<Region>& regions, Access accesses) const {
        regions.clear();
        engine.ledger.for_each_declared([&](Slot& slot, const Box& box) {
            Ledger::for_each(slot, box, [&](const Cell& cell, RunKey begin, RunKey end) {
                if (accesses && !(engine.machine.demand(cell.pending).scope.access & accesses)) return;
                for_each_box(slot, begin, end, [&](const Box& part) { regions.push_back({&slot, slot.id, part}); });
            });
        });
    }

    void hold(const List<Region>& regions, Demand::Kind kind) {
        const DemandId demand = engine.operation(kind);
        for (const Region& region : regions) {
            if (!region.exists()) continue;
            engine.ledger.unsettle(*region.slot, engine.machine);
            engine.apply(*region.slot, region.box, demand);
            if (region.slot->watched) engine.watcher->changed(*region.slot);
        }
    }

    Requests requests_;
    std::uint64_t fast_since_ = 0;  // The first step whose settled demands the fast path may rely on.
    std::uint64_t met_since_ = 0;   // The first step of a local stream's recording.
    bool careful_ = false;          // Every use that isn't settled takes the full path.
    bool step_open_ = false;
    BarrierList barriers_;

    bool local_;
    bool recorded_ = false;
    bool rendering_ = false;
    VkDependencyFlags pass_flags_ = 0;
    std::uint64_t trusted_since_ = 0;
    std::uint32_t restarts_ = 0;
    RawId lost_ = 0;
    List<Slot*> met_;
    List<Region> attachments_;
    List<std::uint64_t> split_steps_;
    Lowering lowering_;
};

}  // namespace sluice::detail
