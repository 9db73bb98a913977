// A sequence of steps: a tracker's, a recorder's or a plan's. It checks each call, and passes the good ones on to its
// engine. Everything that a call can get wrong is found before anything changes.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>

#include "commands.hpp"
#include "context.hpp"
#include "engine.hpp"
#include "holds.hpp"
#include "requests.hpp"
#include "roster.hpp"

namespace sluice::detail {

// A call that has passed the checks that don't depend on state.
struct Use {
    Slot* slot = nullptr;  // Null for an empty range.
    Box box;
    DemandId demand = 0;
};

class Stream {
public:
    // A local stream starts out knowing no state, and looks resources up in the registry as it meets them.
    Stream(Context& shared, bool local) : engine(shared.config), context(shared), local_(local) {
        if (local) roster_.start_recording();
        distrust_settled();
    }

    Engine engine;
    Context& context;
    Commands commands{context};
    Holds holds{engine};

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
        if (is_rendering()) return context.fail(refusal::in_rendering, call);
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
        if (context.config.serialize && !is_rendering()) out.serialize();
        Batch batch = out.view();
        if (!batch.empty()) batch.flags = holds.pass_flags();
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

    Batch begin_rendering(std::uint32_t view_mask) {
        if (is_rendering()) return refused(context.fail(refusal::in_rendering, {"begin rendering"}));
        start_recording();
        Batch batch;
        holds.begin_pass(view_mask, [&] { batch = flush(); });
        refresh();
        return batch;
    }

    Result end_rendering() {
        const Call call{"end rendering"};
        if (!is_rendering())
            return context.fail({Result::wrong_order, "rendering hasn't begun. Call begin_rendering() first."}, call);
        if (step_open_) return context.fail(refusal::open_step, call);
        holds.end_pass();
        refresh();
        return Result::ok;
    }

    // Why a call that needs the stream between steps can't have it.
    Refusal unfinished() const {
        return is_rendering() ? refusal::in_rendering : step_open_ ? refusal::open_step : Refusal{};
    }
    bool is_rendering() const { return holds.in_pass(); }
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

    // Comes before any look at a slot's state.
    Result touch(Slot& slot) {
        if (holds.holds_settled(slot)) return Result::in_flight;
        if (slot.watched) engine.watcher->touching(slot);
        return Result::ok;
    }

    Slot* slot_of(RawId id) { return local_ ? roster_.meet(id) : engine.ledger.find(id); }
    const List<Slot*>& met() const { return roster_.met(); }
    RawId lost() const { return roster_.lost(); }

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
        roster_.start_recording();
        holds.abandon_pass();
        ++restarts_;
        recorded_ = step_open_ = false;
        recorded_scope = {};
        distrust_settled();
        if (context.observer) context.observer->restarted(*this);
    }

    // For those who drain the ledger themselves.
    void close_step() { step_open_ = false; }
    void open_step() { step_open_ = true; }

    // Call it when the observer changes.
    void refresh() {
        careful_ = is_rendering() || recorded_ || holds.has_splits() || context.observer;
        fast_since_ = recorded_ || context.observer ? ~std::uint64_t{0} : trusted_since_;
    }

    // A recorder that wasn't told its queue gathers all that its barriers name, for the commit to check.
    bool checks_queue_later = false;
    Scope recorded_scope;

    mutable Owned<Observer::Notes> notes;

private:
    SLUICE_DETAIL_HOT bool try_whole(Slot& slot, const Usage& usage) {
        if (engine.machine.demand(slot.settled).origin.are(usage) &&
            (try_settled(slot, slot.settled) || (!careful_ && roster_.wake_settled(slot, engine.machine))))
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
        return !known.rare && !slot.guarded && !careful_ && (!roster_.is_asleep(slot) || roster_.wake(slot));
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
        roster_.unsettle(slot);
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
            if (refusal == Result::ok && is_rendering() && edge.barrier &&
                !holds.is_local_read(cell.state, edge.barrier))
                refusal = Result::inside_rendering;
            return refusal == Result::ok;
        });
        return refusal;
    }

    SLUICE_DETAIL_COLD Result fail_conflict(DemandId obstacle, DemandId demand, const Call& call) const {
        const Demand& earlier = engine.machine.demand(obstacle);
        if (earlier.kind != engine.machine.demand(demand).kind || earlier.kind == Demand::Kind::release)
            return context.fail(reason_for(Result::conflict), call);
        return context.fail(
            {Result::conflict, ", and it can have one layout. Flush between them, or agree on one with in_layout()."},
            call, "the step already uses it in " + layout_text(earlier.layout));
    }

    Requests requests_;
    std::uint64_t fast_since_ = 0;  // The first step whose settled demands the fast path may rely on.
    bool careful_ = false;          // Every use that isn't settled takes the full path.
    bool step_open_ = false;
    Roster roster_{engine.ledger, context.registry};
    BarrierList barriers_;

    bool local_;
    bool recorded_ = false;
    std::uint64_t trusted_since_ = 0;
    std::uint32_t restarts_ = 0;
};

}  // namespace sluice::detail
