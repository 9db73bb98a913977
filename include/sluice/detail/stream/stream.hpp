// A sequence of steps: a tracker's, a recorder's or a plan's. This file has its parts and the life of a recording.
// The other files of this folder have what calls do to it.
#pragma once

#include <vulkan/vulkan_core.h>

#include <atomic>
#include <cstdint>
#include <memory>

#include "../base/list.hpp"
#include "../engine/engine.hpp"
#include "../engine/hand_over.hpp"
#include "../engine/held_ranges.hpp"
#include "commands.hpp"
#include "context.hpp"
#include "demand_cache.hpp"
#include "pass_barriers.hpp"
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

class Stream {
public:
    enum class Kind : std::uint8_t { tracker, recorder, plan };

    Stream(Context& shared, Kind its_kind) : engine(shared.config), context(shared), kind(its_kind) {}
    Stream(const Stream&) = delete;
    Stream& operator=(const Stream&) = delete;
    virtual ~Stream() = default;

    Engine engine;
    Context& context;
    const Kind kind;
    Modes modes;
    bool step_open = false;
    std::atomic<bool> has_changes{false};  // Another thread has left a tracker something to `catch_up` with.
    DemandCache demands;
    UsedResources used{engine.ledger, context.registry};
    HeldRanges held{engine, modes};
    Commands commands{context};
    BarrierList barriers{context.registry.tag()};        // Of the last flush.
    BarrierList alias_barriers{context.registry.tag()};  // Of the last hand-over.
    PassBarriers pass_barriers{context.registry.tag()};
    List<RenderingUse> rendering_uses;  // Scratch.

    // A recorder that wasn't told its queue gathers all that its barriers name, for the commit to check.
    bool checks_queue_later = false;
    Scope recorded_scope;
    bool has_barriers = false;  // A recording has, outside its own passes.
    bool has_pass = false;

    mutable std::unique_ptr<Observer::Notes> notes;  // On this recording.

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
    Refusal unfinished() const { return is_rendering() ? open_pass() : step_open ? refusal::open_step : Refusal{}; }

    // A commit may bring the next part of a suspended pass.
    Refusal not_ready_for_commit() const {
        return modes.has(Modes::in_pass) ? refusal::in_rendering : step_open ? refusal::open_step : Refusal{};
    }

    Allowed allowed_barriers() const {
        return modes.has(Modes::in_pass) ? Allowed::local_read : is_rendering() ? Allowed::none : Allowed::any;
    }

    // Each call starts with this, and none does it again, since it may close slots.
    SLUICE_DETAIL_HOT void catch_up() {
        if (has_changes.load(std::memory_order_relaxed)) [[unlikely]]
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

    // Settled demands

    // Counts the slot's settled demand as part of the step, unless it has to be met once more first.
    SLUICE_DETAIL_HOT bool repeat_settled(Slot& slot) const {
        if (slot.step < trusted_since_) return false;
        slot.step = engine.ledger.step();
        return true;
    }

    bool is_settled_trusted(const Slot& slot) const { return slot.settled && slot.step >= trusted_since_; }

    // Call it between steps. Each settled demand then has to be met once more before it counts again.
    void distrust_settled() { trusted_since_ = engine.ledger.step(); }

    // Recordings

    void start_recording() {
        if (modes.has(Modes::committed)) restart();
    }

    // The next use or flush will start afresh.
    void end_recording() {
        modes.set(Modes::committed, true);
        distrust_settled();
    }

    virtual void restart() {
        engine.ledger.drain([](Slot&, const Box&, DemandId) {});
        used.start_recording();
        held.abandon_pass();
        modes.set(Modes::committed, false);
        step_open = false;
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
        distrust_settled();
    }

private:
    virtual void apply_changes() {}
    virtual Slot* open_slot(ResourceId id) = 0;

    std::uint64_t trusted_since_ = 0;  // The first step whose settled demands count.
};

// Leaves the target of a commit between two parts of the pass that `source` ends with.
inline void pass_on_suspension(const Stream& source, Stream& target) {
    target.held.suspend();
    for (const Region& each : source.held.attachments())
        if (Slot* slot = target.engine.ledger.find(each.id)) target.held.attach(*slot, each.box);
}

}  // namespace sluice::detail
