// The hazard rule. `decide` says what one range needs before one step: for trackers, recorders and plans alike.
#pragma once

#include <vulkan/vulkan_core.h>

#include <utility>

#include "../../result.hpp"
#include "credit.hpp"
#include "state.hpp"

namespace sluice::detail {

// Semaphore waits: `waiter` must wait, in `stages`, for the submission of the last write and for those of the readers.
struct Waits {
    Stages stages = 0;
    QueueIndex waiter{};
    QueueMask readers = 0;
    bool writer = false;

    bool any() const { return writer || readers; }
};

struct Decision {
    State next;
    bool needs_barrier = false;
    Barrier barrier = {};
    Waits waits = {};
    bool writes = false;  // The range's history starts again.
    bool reads = false;
    bool abandons = false;  // It gives up the contents of an early release, which is then never acquired.
    Result refusal = Result::ok;
};

class HazardRule {
public:
    static Decision decide(const State& state, const Demand& demand, QueueIndex queue, const DeviceFacts& device) {
        HazardRule rule{state, demand, queue, device};
        rule.run();
        rule.out_.barrier.needs_global |= state.write_is_aliased && rule.out_.barrier.src.access;
        return rule.out_;
    }

private:
    using Hold = State::Hold;
    using Kind = Demand::Kind;

    HazardRule(const State& state, const Demand& demand, QueueIndex queue, const DeviceFacts& device)
        : state_(state),
          demand_(demand),
          families_(device.families),
          apart_(device.stages_apart),
          queue_(queue),
          out_{state} {
        out_.barrier.old_layout = state.layout;
        out_.barrier.new_layout = demand.layout == layout::any ? state.layout : demand.layout;
        out_.waits.waiter = queue;
        // The host has no stage for a semaphore to block.
        out_.waits.stages = demand.on_host() || !demand.scope.stages ? stage::all_commands : demand.scope.stages;
    }

    void run() {
        if (demand_.kind == Kind::hold) return set_hold(Hold::in_flight);
        if (demand_.kind == Kind::attach) return set_hold(Hold::attached);
        if (demand_.kind == Kind::end_hold) return end_hold();
        if (demand_.kind == Kind::strand) return strand();
        if (state_.hold == Hold::in_flight) return refuse(Result::in_flight);
        if (state_.is_released()) {
            if (can_acquire()) return acquire_released();
            if (!demand_.gives_up_contents()) return refuse(Result::released);
            out_.abandons = state_.hold == Hold::released;
            out_.next.hold = Hold::none;
        }
        if (demand_.moves_memory()) return hand_over();
        if (state_.hold == Hold::aliased) return refuse(Result::aliased);
        switch (demand_.kind) {
        case Kind::assume: return is_blind() ? use() : assume();
        case Kind::resume: return resume();
        case Kind::leave_pass: return leave_pass();
        case Kind::release: return release();
        default: return use();
        }
    }

    void use() {
        if (owned_elsewhere()) {
            const bool keeps_contents =
                (has_contents() || (is_outside(state_.owner) && !is_blind())) && !demand_.discards();
            // HOST can't take part in an ownership transfer (VUID-VkImageMemoryBarrier2-srcStageMask-03854).
            if (keeps_contents) return demand_.on_host() ? refuse(Result::wrong_queue) : transfer();
            // Without a transfer, this family can't rely on the layout either.
            if (demand_.image && demand_.layout != layout::any) out_.barrier.old_layout = VK_IMAGE_LAYOUT_UNDEFINED;
        }
        if (changes_layout()) return transition();

        if (demand_.device_stages() || owned_elsewhere()) own();
        // A device use after a host write may mean that the host wrote before this submission, and won't wait for it.
        if (demand_.device_stages()) out_.next.host_will_write = false;
        if (state_.hold == Hold::attached && demand_.device_stages())
            draw();
        else if (!demand_.writes())
            read();
        else if (joins_unordered_writes())
            join_unordered_writes();
        else
            write();
        if (demand_.on_host()) reach_host();
    }

    void read() {
        const Scope device = demand_.device_scope();
        State& next = out_.next;
        next.unordered = next.before_is_read = next.before_is_aliased = false;
        next.before = {};
        next.admitted = {};

        if (wrote_elsewhere(queue_)) {
            out_.waits.writer = true;
        } else if (state_.write.stages && device.stages) {
            // Stages without an access still have to follow the write, since the next write will wait for them alone.
            const bool ordered = demand_.pairs.empty()
                                     ? !(device.stages & ~state_.reads[queue_]) || is_ordered(device.stages)
                                     : next.visible.covers(demand_.pairs);
            if (!ordered || demand_.opaque) {
                order(state_.write, device);
                next.visible |= StageAccessSet{device};
            }
        }
        if (demand_.chains_earlier_readers) chain_earlier_readers();
        if (device.stages || out_.waits.any()) note_reader(demand_.reads);
    }

    // A write follows in a command buffer that never saw the earlier readers.
    void chain_earlier_readers() {
        out_.waits.readers = without(state_.readers, queue_);
        // Waiting for the write has waited for the earlier stages of its step, too.
        const Stages beside_write = state_.step_reads & ~stages_up_to(state_.write.stages, apart_);
        const Stages earlier = state_.reads[queue_] | (wrote_elsewhere(queue_) ? 0 : beside_write);
        const Stages uncovered = earlier & ~stages_up_to(demand_.reads, apart_);
        if (demand_.reads && uncovered && !is_ordered(demand_.reads)) order({uncovered, 0}, {demand_.reads, 0});
    }

    void write() {
        const Scope sources = wait_for_all(queue_);
        if (is_blind()) {
            // Its first transition waits for it all.
            start_history();
            out_.next.write |= sources;
            out_.next.write_is_aliased = state_.write_is_aliased;
            return;
        }
        const bool after_reads = state_.reads[queue_] != 0;
        if (sources.stages && !is_write_served(after_reads)) order_write(sources, after_reads);
        start_history();
        if (demand_.unordered)
            open_unordered({sources.stages | (out_.waits.any() ? out_.waits.stages : 0), sources.access}, after_reads);
    }

    // By a barrier for other bytes of the buffer, or by a render pass's own dependency.
    bool is_write_served(bool after_reads) const {
        if (demand_.opaque || demand_.pairs.empty() || (after_reads && doubts_reads())) return false;
        // Writes that join an unordered one may be in any of its stages.
        const bool follows = is_ordered(demand_.unordered ? demand_.device_stages() : demand_.write.stages);
        if (!after_reads)
            return state_.visible.covers(demand_.pairs) &&
                   (follows || (!state_.readers && (demand_.image || !state_.step_reads)));
        StageAccessSet reads{{stage::all_commands, access::memory_read}};
        reads &= demand_.pairs;
        StageAccessSet seen = state_.visible;
        seen |= state_.chained;
        return follows && (has_nothing_to_see() || seen.covers(reads));
    }

    bool has_nothing_to_see() const { return !state_.write.stages && state_.phase == State::Phase::known; }
    bool doubts_reads() const { return demand_.doubts_reads && !has_nothing_to_see(); }

    bool is_ordered(Stages stages) const {
        return state_.orderer == queue_ && !(single_stages(stages) & ~state_.ordered);
    }

    // After reads, execution order is enough: the barrier before those reads made the last write available.
    void order_write(Scope sources, bool after_reads) {
        if (!after_reads || demand_.reads_memory() || doubts_reads()) return order(sources, demand_.device_scope());
        order(sources, {demand_.device_stages(), 0});
        out_.barrier.unnamed_write = demand_.device_scope();
    }

    bool joins_unordered_writes() const {
        return state_.unordered && demand_.unordered && !wrote_elsewhere(queue_) &&
               (!demand_.chains_earlier_readers ||
                (demand_.write.contains(state_.write) && !(state_.step_reads & ~demand_.reads)));
    }

    void join_unordered_writes() {
        State& next = out_.next;
        if (state_.before.stages && (demand_.opaque || !state_.admitted.covers(demand_.pairs))) {
            order_write(state_.before, state_.before_is_read);
            out_.barrier.needs_global = state_.before_is_aliased;
            next.admitted |= StageAccessSet{demand_.scope};
        }
        next.visible = {};
        next.forget_order();
        next.write |= demand_.write;
        next.step_reads = (next.step_reads | demand_.reads) & ~next.write.stages;
        out_.writes = true;
    }

    void open_unordered(Scope before, bool is_read) {
        out_.next.unordered = true;
        out_.next.before = before;
        out_.next.before_is_read = is_read;
        out_.next.before_is_aliased = state_.write_is_aliased && before.access;
        if (before.stages) out_.next.admitted = StageAccessSet{demand_.scope};
    }

    // Any draw of a pass may write its attachments, declared or not. Rasterization order keeps attachment accesses in
    // order, so only other reads need barriers: before them, and before a draw that says it writes.
    void draw() {
        // Each of those reads needed a barrier, in a command buffer that didn't know that it was inside this pass.
        if (demand_.rereads_input) return refuse(Result::inside_rendering);
        const Scope device = demand_.device_scope();
        const bool reads_otherwise = (device.access & ~access::in_rasterization_order) ||
                                     (device.stages & stage::fragment) || !state_.write.contains(demand_.write);
        if (reads_otherwise) order(state_.write, device);
        if (demand_.writes() && state_.reads[queue_]) {
            order_write({state_.reads[queue_], 0}, true);
            out_.next.reads = {};
        }
        out_.next.write |= demand_.write;
        if (reads_otherwise) note_reader(demand_.reads);
    }

    void transition() {
        if (demand_.discards()) discard();
        Scope sources = sources_of_transition(queue_);
        // Without `acquire`, the wait for the presentation engine may be in any stage.
        const bool was_presented = !has_contents() || state_.layout == VK_IMAGE_LAYOUT_PRESENT_SRC_KHR;
        if (demand_.swapchain && was_presented && (!state_.write.stages || wrote_elsewhere(queue_)))
            sources.stages = stage::all_commands;
        order(sources, demand_.scope);
        after_transition();
    }

    // The old layout is UNDEFINED already after an alias, and on another family.
    void discard() {
        const VkImageLayout real = std::exchange(out_.barrier.old_layout, VK_IMAGE_LAYOUT_UNDEFINED);
        const bool was_used =
            real != VK_IMAGE_LAYOUT_PREINITIALIZED && real != layout::zero_initialized && real != layout::any;
        if (was_used) out_.barrier.discarded_layout = real;
    }

    // A transition belongs to no stage, so only a chain orders it after a semaphore wait.
    Scope sources_of_transition(QueueIndex queue) {
        Scope sources = wait_for_all(queue);
        if (out_.waits.any()) sources.stages |= out_.waits.stages;
        return sources;
    }

    void after_transition() {
        own();
        start_history();
        State& next = out_.next;
        next.layout = out_.barrier.new_layout;
        if (demand_.writes()) {
            if (demand_.unordered) open_unordered({demand_.scope.stages, 0}, false);
            return;
        }
        // Later readers chain from the destination. If that has no device stage, only the widest source reaches it.
        const Scope device = demand_.device_scope();
        next.write = {device.stages ? device.stages : stage::all_commands, 0};
        next.step_reads = 0;
        next.visible = StageAccessSet{device};
        note_reader(demand_.reads);
        if (demand_.on_host()) arrive_on_host();
    }

    // The host waits for the submission, so it needs no order, only the move of device writes to its domain. It waits
    // for no other queue, so this one must.
    void reach_host() {
        if (demand_.host_writes) out_.waits.readers = without(state_.readers, queue_);
        if (state_.dirty) {
            if (!is_moved_to_host())
                order(wrote_elsewhere(queue_) ? Scope{stage::all_commands, 0} : state_.write, demand_.host_scope());
            if (wrote_elsewhere(queue_)) out_.waits.writer = true;
        } else if (state_.host_mover != nobody && state_.host_mover != queue_) {
            out_.waits.readers |= mask_of(state_.host_mover);
            note_reader(0);
        }
        const bool pending = state_.dirty || (demand_.host_writes && (state_.readers || state_.write.stages));
        if (pending && !demand_.writes()) arrive_on_host();
    }

    // By a barrier for other bytes of the buffer. Either host access does it.
    bool is_moved_to_host() const {
        StageAccessSet host{{stage::host, access::host}};
        host &= state_.visible;
        return !demand_.image && !wrote_elsewhere(queue_) && !host.empty();
    }

    // The host acts after the submission, so the history stays for the rest of it.
    void arrive_on_host() {
        out_.next.host_will_write |= demand_.host_writes && !demand_.device_stages();
        out_.next.dirty = false;
        out_.next.host_mover = queue_;
        note_reader(0);
    }

    bool owned_elsewhere() const {
        return is_outside(state_.owner) || state_.is_released() ||
               (demand_.exclusive && state_.owner != nobody && families_[state_.owner] != families_[queue_]);
    }

    // VUID-vkCmdPipelineBarrier2-srcQueueFamilyIndex-10387, against VUID-VkBufferMemoryBarrier-None-09049.
    std::uint32_t own_family() const { return demand_.names_no_family ? VK_QUEUE_FAMILY_IGNORED : families_[queue_]; }

    void transfer() {
        Barrier& barrier = out_.barrier;
        barrier.src_family = families_[state_.owner];
        barrier.dst_family = own_family();
        // Each half ignores the stages of the other, so the semaphores around them must cover everything.
        out_.waits.stages = stage::all_commands;
        if (is_outside(state_.owner)) {
            out_.waits.writer = wrote_elsewhere(queue_);
            order({}, demand_.scope);
        } else {
            barrier.kind = Barrier::Kind::transfer;
            barrier.queue = out_.waits.waiter = state_.owner;
            order(sources_of_transition(state_.owner), demand_.scope);
        }
        after_transition();
    }

    void release() {
        const bool leaves_device = is_outside(demand_.target);
        if (owned_elsewhere()) {
            // A recorder that goes on after this release counts on its layout, and on its being on this queue.
            out_.waits.writer = demand_.is_followed && wrote_elsewhere(queue_);
            const bool misleads = demand_.is_followed && changes_layout();
            if (families_[state_.owner] != demand_.target_family || misleads) refuse(Result::wrong_queue);
            return;
        }
        const bool needless = !demand_.exclusive || families_[queue_] == demand_.target_family ||
                              (state_.owner == nobody && !state_.inherits_owner) || !has_contents();
        if (needless && !leaves_device) return;

        out_.barrier.src_family = own_family();
        out_.barrier.dst_family = demand_.target_family;
        if (!leaves_device) out_.barrier.kind = Barrier::Kind::release;
        order(sources_of_transition(queue_), {});
        start_history();
        out_.next.write = {stage::all_commands, 0};
        out_.next.layout = out_.barrier.new_layout;
        out_.next.owner = demand_.target;
        out_.next.inherits_owner = false;
        if (!leaves_device) out_.next.hold = Hold::released;
    }

    // A recorder never acquires what it has released itself.
    bool can_acquire() const {
        return state_.hold == Hold::released && state_.phase == State::Phase::known && demand_.kind == Kind::use &&
               !demand_.on_host() && !changes_layout() && families_[state_.owner] == families_[queue_];
    }

    void acquire_released() {
        out_.barrier.kind = Barrier::Kind::acquire;
        out_.waits.stages = stage::all_commands;
        out_.waits.writer = wrote_elsewhere(queue_);
        order({}, demand_.scope);
        after_transition();
        out_.next.hold = Hold::none;
        // What only comes along with another range has no reader.
        if (!demand_.reads) out_.next.readers = 0;
    }

    void strand() {
        if (state_.hold == Hold::released) out_.next.hold = Hold::stranded;
    }

    // Leaves what the memory's next resource must wait for. A barrier on that resource wouldn't reach this one's
    // writes, so a global one makes them available: here, or with `defers_flush` beside that barrier.
    //
    // As a recorder's entry it has stages: those that the command buffer waits for in place of what it never saw.
    void hand_over() {
        // Those who took the memory from it have waited for its accesses.
        const bool is_done = demand_.kind == Kind::take_over && state_.hold == Hold::aliased;
        Scope left = is_done ? Scope{} : sources_of_transition(queue_);
        const Stages relay = demand_.scope.stages;
        if ((left.access && !demand_.defers_flush) || (relay && (left.stages & ~stages_up_to(relay, apart_)))) {
            out_.barrier = {};
            out_.barrier.kind = Barrier::Kind::global;
            order(left, {relay ? relay : left.stages, 0});
            left = out_.barrier.dst;
        }
        State& next = out_.next = {};
        next.phase = state_.phase;
        next.entry = state_.entry;
        next.write = left;
        next.write_is_aliased = left.access != 0;
        next.writer = left.stages ? queue_ : first_queue;
        next.dirty = state_.dirty || state_.host_mover != nobody || state_.phase != State::Phase::known;
        next.hold = Hold::aliased;
        out_.writes = true;
    }

    // The pass goes on, so nothing is ordered. If sluice didn't see it begin, this is all that it knows of it.
    void resume() {
        // A recorder's barriers after the pass wouldn't cover what only an earlier part declared.
        if (state_.hold == Hold::attached && !demand_.write.contains(state_.write))
            return refuse(Result::inside_rendering);
        if (state_.hold == Hold::attached) return;
        assume();
        if (changes_layout() || state_.readers || wrote_elsewhere(queue_)) return;
        out_.next.write |= state_.write;
        out_.next.step_reads = (out_.next.step_reads | state_.step_reads) & ~out_.next.write.stages;
    }

    void leave_pass() {
        assume();
        // What the pass's own subpasses could see says nothing about later work.
        out_.next.visible = demand_.pairs;
        if (!demand_.ends_with_transition) return;
        out_.next.reads = {};
        out_.next.readers = 0;
        out_.next.last_reader = {};
        out_.reads = false;
    }

    void assume() {
        // A layout alone may be told before or after an outside owner, and acquires nothing.
        const bool stays_outside = demand_.kind == Kind::assume && is_outside(state_.owner) && !demand_.scope.stages;
        // A recorder that went on from here has recorded no acquire.
        if (stays_outside && demand_.is_followed) return refuse(Result::wrong_queue);
        assume_use();
        if (stays_outside) out_.next.owner = state_.owner;
    }

    void assume_use() {
        const bool kept_layout = !changes_layout();
        after_transition();
        State& next = out_.next;
        if (!demand_.device_stages() && next.layout != VK_IMAGE_LAYOUT_PRESENT_SRC_KHR) {
            // Nothing is under way.
            next = carried_over(next);
            next.dirty = !demand_.on_host();
            if (demand_.on_host()) next.owner = nobody;
            out_.reads = false;
        } else if (!demand_.writes() && kept_layout) {
            // A read needn't have waited for the readers that sluice knows of.
            const Stages own_reads = next.reads[queue_] | (wrote_elsewhere(queue_) ? 0 : state_.step_reads);
            next.reads = state_.reads;
            next.reads[queue_] |= own_reads;
            next.readers |= state_.readers;
        }
        next.unordered = next.before_is_aliased = false;
        next.before = {};
        next.admitted = {};
        if (demand_.writes()) next.visible = {};
    }

    void end_hold() {
        State& next = out_.next;
        if (state_.hold == Hold::attached) {
            // The store op writes after every read of the pass.
            next.step_reads = (next.step_reads | next.reads[queue_]) & ~next.write.stages;
            next.reads = {};
            next.readers = 0;
            next.last_reader = {};
            next.visible = {};
        }
        if (state_.hold == Hold::attached || state_.hold == Hold::in_flight) next.hold = Hold::none;
    }

    // Asks for the waits that order `queue` after every access on other queues, and returns the source scope that
    // orders it after its own. Readers have waited for the write, so they stand for it.
    Scope wait_for_all(QueueIndex queue) {
        out_.waits.readers = without(state_.readers, queue);
        const Stages step_reads = wrote_elsewhere(queue) ? 0 : state_.step_reads;
        if (state_.reads[queue]) return {state_.reads[queue] | step_reads, 0};
        for (const Stages elsewhere : state_.reads)
            if (elsewhere) return {};
        out_.waits.writer = wrote_elsewhere(queue);
        return out_.waits.writer ? Scope{} : Scope{state_.write.stages | step_reads, state_.write.access};
    }

    // What outlasts a write.
    static State carried_over(const State& state) {
        State next;
        next.layout = state.layout;
        next.owner = state.owner;
        next.inherits_owner = state.inherits_owner;
        next.hold = state.hold;
        next.phase = state.phase;
        next.entry = state.entry;
        return next;
    }

    void start_history() {
        State& next = out_.next;
        next = carried_over(next);
        next.write = demand_.write;

        next.step_reads = demand_.reads & ~next.write.stages;
        next.writer = queue_;
        next.dirty = true;
        out_.writes = true;
    }

    void note_reader(Stages stages) {
        if (stages && state_.orderer == queue_) out_.next.forget_order();
        out_.next.reads[queue_] |= stages;
        out_.next.readers |= mask_of(queue_);
        out_.next.last_reader = queue_;
        out_.reads = true;
    }

    void order(Scope src, Scope dst) {
        out_.needs_barrier = true;
        out_.barrier.src |= src;
        out_.barrier.dst |= dst;
    }

    void own() {
        out_.next.owner = demand_.exclusive ? queue_ : nobody;
        out_.next.inherits_owner = false;
    }

    void set_hold(Hold hold) { out_.next.hold = state_.hold == Hold::none ? hold : state_.hold; }
    void refuse(Result why) { out_.refusal = why; }
    bool changes_layout() const { return out_.barrier.old_layout != out_.barrier.new_layout; }
    // The other aspect of a write, with no contents and no layout to name.
    bool is_blind() const { return !has_contents() && demand_.layout == layout::any; }
    bool has_contents() const { return !demand_.image || state_.layout != VK_IMAGE_LAYOUT_UNDEFINED; }
    bool wrote_elsewhere(QueueIndex queue) const { return state_.write.stages && state_.writer != queue; }

    const State& state_;
    const Demand& demand_;
    const Families& families_;
    Stages apart_;
    QueueIndex queue_;
    Decision out_;
};

// What is left of a state once the submission before a host write has ended. The next makes the write visible, and all
// earlier work has finished by then.
inline State after_host_write(const State& state) {
    State next;
    next.layout = state.layout;
    next.owner = state.owner;
    next.hold = state.hold;
    next.host_mover = next.last_reader = state.host_mover;
    next.readers = mask_of(state.host_mover);
    return next;
}

// What is left of a state once the host has waited for its write, or for the readers on some queues.
inline State retire(State state, bool write, QueueMask readers) {
    if (write) {
        state.write = state.before = {};
        state.step_reads = 0;
        state.visible = state.admitted = {};
        state.writer = {};
        state.unordered = state.before_is_read = state.before_is_aliased = state.write_is_aliased = false;
    }
    for (QueueIndex queue{}; queue < limits::queues; ++queue) {
        if (!(readers & mask_of(queue))) continue;
        state.reads[queue] = 0;
        state.readers = without(state.readers, queue);
        if (state.host_mover == queue) state.host_mover = nobody;
    }
    if (!state.readers) state.last_reader = {};
    if (!state.readers && !state.write.stages) state.forget_order();
    return state;
}

}  // namespace sluice::detail
