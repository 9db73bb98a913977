// A sequence of steps: a tracker's, a recorder's or a plan's. This file has its parts and the life of a recording.
// checks.hpp, declare.hpp, fast_path.hpp and flush.hpp have what calls do to it.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <memory>

#include "../base/list.hpp"
#include "../engine/engine.hpp"
#include "../engine/held_ranges.hpp"
#include "commands.hpp"
#include "context.hpp"
#include "demand_cache.hpp"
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

    Call call() const { return {"attach", &id, &usage, {&range}}; }
};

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
    DemandCache demands;
    UsedResources used{engine.ledger, context.registry};
    HeldRanges held{engine, modes};
    Commands commands{context};
    BarrierList barriers;               // Of the last flush.
    List<RenderingUse> rendering_uses;  // Scratch.

    // A recorder that wasn't told its queue gathers all that its barriers name, for the commit to check.
    bool checks_queue_later = false;
    Scope recorded_scope;

    mutable std::unique_ptr<Observer::Notes> notes;  // On this recording.

    // A local stream starts out knowing no state, and looks resources up in the registry as it uses them.
    bool is_local() const { return kind != Kind::tracker; }
    bool is_rendering() const { return modes.has(Modes::in_pass); }
    VkQueueFlags queue_flags() const { return demands.queue(); }

    // Why a call that needs the stream between steps can't have it.
    Refusal unfinished() const {
        return is_rendering() ? refusal::in_rendering : step_open ? refusal::open_step : Refusal{};
    }

    Slot* slot_of(ResourceId id) { return is_local() ? used.find_or_add(id) : engine.ledger.find(id); }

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
    std::uint64_t trusted_since_ = 0;  // The first step whose settled demands count.
};

}  // namespace sluice::detail
