// A sequence of steps: a tracker's, a recorder's or a plan's. This file has its parts and the life of a recording.
// The other files of this folder have what calls do to it.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <memory>

#include "../base/list.hpp"
#include "../engine/engine.hpp"
#include "../engine/hand_over.hpp"
#include "../engine/held_ranges.hpp"
#include "commands.hpp"
#include "context.hpp"
#include "deferred_reads.hpp"
#include "demand_cache.hpp"
#include "pass_barriers.hpp"
#include "settled_reads.hpp"
#include "used_resources.hpp"

namespace sluice::detail {

// A use that has passed the checks that don't depend on state.
struct CheckedUse {
    Slot* slot = nullptr;  // Null for an empty range.
    Box box;
    DemandId demand{};
};

// One of the uses that a VkRenderingInfo makes.
struct RenderingUse {
    ResourceId id{};
    Usage usage{0, 0};
    VkImageSubresourceRange range{};
    bool unstored = false;
    CheckedUse checked = {};

    Call call() const { return {"attach", &id, &usage, {&range}, {}, {}, true}; }
};

// Which barriers a step can have.
enum class Allowed : std::uint8_t { any, local_read, none };

class Stream : private LateReads {
public:
    enum class Kind : std::uint8_t { tracker, recorder, plan };

    Stream(Context& shared, Kind its_kind) : engine(shared.config, *this), context(shared), kind(its_kind) {
        modes.set(Modes::serializes, shared.config.serialize);
    }
    Stream(const Stream&) = delete;
    Stream& operator=(const Stream&) = delete;
    virtual ~Stream() = default;

    Engine engine;
    Context& context;
    const Kind kind;
    Modes modes;
    DemandCache demands{context.config, engine.rules, front()};
    SettledReads settled{engine, demands};
    DeferredReads deferred{engine, demands, kind == Kind::tracker};
    UsedResources used{engine.ledger, context.registry};
    HeldRanges held{engine, modes};
    Commands commands{context};
    BarrierList barriers{context.registry.tag()};        // Of the last flush.
    Batch slow_batch;                                    // Those with flags, or a refusal.
    BarrierList alias_barriers{context.registry.tag()};  // Of the last hand-over.
    PassBarriers pass_barriers{context.registry.tag()};
    List<RenderingUse> rendering_uses;  // Scratch.

    // A recorder that wasn't told its queue gathers all that its barriers name, for the commit to check.
    bool checks_queue_later = false;
    Scope recorded_scope;
    bool has_barriers = false;  // A recording has, outside its own passes.
    bool has_pass = false;

    mutable std::unique_ptr<Observer::Notes> notes;  // On this recording.

    Front& front() { return engine.ledger.front; }
    bool is_step_open() const { return engine.ledger.front.step_open; }
    void open_step() { front().step_open = true; }

    // A local stream starts out knowing no state, and looks resources up in the registry as it uses them.
    bool is_local() const { return kind != Kind::tracker; }
    bool is_rendering() const { return modes.has(Modes::in_pass) || is_suspended(); }
    // A committed recording may end suspended, but the next call starts another.
    bool is_suspended() const { return modes.has(Modes::suspended) && !modes.has(Modes::committed); }
    VkQueueFlags queue_flags() const { return demands.queue(); }

    // Why a call that can't stand in a pass must wait.
    Refusal open_pass() const {
        return modes.has(Modes::in_pass) ? refusal::in_rendering : is_rendering() ? refusal::suspended : Refusal{};
    }

    // Why a call that needs the stream between steps can't have it.
    Refusal unfinished() const {
        return is_rendering() ? open_pass() : is_step_open() ? refusal::open_step : Refusal{};
    }

    // A commit may bring the next part of a suspended pass.
    Refusal not_ready_for_commit() const {
        return modes.has(Modes::in_pass) ? refusal::in_rendering : is_step_open() ? refusal::open_step : Refusal{};
    }

    Allowed allowed_barriers() const {
        return modes.has(Modes::in_pass) ? Allowed::local_read : is_rendering() ? Allowed::none : Allowed::any;
    }

    // Each call starts with this, and none does it again, since it may close slots.
    SLUICE_DETAIL_HOT void catch_up() {
        if (!front().indices.load()) [[unlikely]]
            apply_changes();
    }

    // Null if there is no such resource.
    Slot* slot_of(ResourceId id) {
        Slot* slot = engine.ledger.find(id);
        return slot && used.has(*slot) ? slot : open_slot(id);
    }

    // What the three kinds of stream do each in their own way. All but `use_set` come after the checks.

    virtual Result use_set(SetId id) = 0;

    // Applies a demand that needs no barrier and takes effect before the open step.
    virtual void apply_now(const CheckedUse& use) { engine.apply(*use.slot, use.box, use.demand); }

    virtual void hand_over(Slot& from, Slot& to, BarrierList* out) { HandOver::run(engine, from, to, out); }

    // A release is coming, whose barrier names the stream's own queue family.
    virtual void fix_family() {}

    // A pass resumes whose earlier parts this stream hasn't had.
    virtual void resume_unseen_pass() {}

    // Whether reads of the slot may stay out of its cells.
    bool may_defer(const Slot& slot) const {
        return kind != Kind::plan && !modes.forbid_short_cuts() && !slot.in_set() && !held.holds_settled(slot);
    }

    // Puts all reads of the open step into cells, but for those that a slot's `step` stands for.
    void declare_late_reads() {
        settled.declare_listed();
        engine.ledger.backlogs.for_each([&](Slot& slot) {
            if (engine.ledger.in_step(slot)) engine.ledger.catch_up(slot, slot.shape.whole());
        });
    }

    // Recordings

    void start_recording() {
        if (modes.has(Modes::committed)) restart();
    }

    // The next use or flush will start afresh.
    void end_recording() {
        modes.set(Modes::committed, true);
        settled.distrust(false);
    }

    virtual void restart() {
        engine.ledger.drop_step();
        used.start_recording();
        held.abandon_pass();
        modes.set(Modes::committed, false);
        front().step_open = false;
        recorded_scope = {};
        has_barriers = has_pass = false;
        engine.ownership.clear();
        follow_observer();
    }

    // The observer

    Observer* observer() const { return modes.has(Modes::observed) ? context.observer : nullptr; }

    // A recording is observed whole or not at all, so one that is under way waits for its restart.
    void follow_observer() {
        modes.set(Modes::observed, context.observer && used.all().empty());
        notes.reset();
        barriers.keeps_exact = false;  // An observed flush sets it.
        settled.distrust(false);
    }

private:
    virtual void apply_changes() {}
    virtual Slot* open_slot(ResourceId id) = 0;

    void catch_up(Slot& slot, const Box& box) final {
        if (slot.lag == Slot::Lag::reads)
            deferred.catch_up(slot, box);
        else
            settled.declare(slot);
    }
};

// Leaves the target of a commit between two parts of the pass that `source` ends with.
inline void pass_on_suspension(const Stream& source, Stream& target) {
    target.held.suspend();
    for (const Region& each : source.held.attachments())
        if (Slot* slot = target.engine.ledger.find(each.id)) target.held.attach(*slot, each.box);
}

}  // namespace sluice::detail
