// The inside of a recorder: what it leaves to its commit, beside the entries of its ranges.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>

#include "local_stream.hpp"
#include "staged_copies.hpp"

namespace sluice::detail {

// What a command buffer asks of the queue that it is submitted to.
struct QueueNeeds {
    QueueIndex queue = nobody;                       // That it was recorded for.
    std::uint32_t family = VK_QUEUE_FAMILY_IGNORED;  // That its releases name.

    bool agrees_with(const QueueNeeds& other) const {
        return (queue == nobody || other.queue == nobody || queue == other.queue) &&
               (family == VK_QUEUE_FAMILY_IGNORED || other.family == VK_QUEUE_FAMILY_IGNORED || family == other.family);
    }
};

class Recording : public LocalStream {
public:
    struct Alias {
        ResourceId from, to;
    };

    // The queue is `nobody` if it isn't known yet, and outside the tracker's if its id was wrong.
    Recording(Context& shared, QueueIndex its_queue) : LocalStream(shared, Kind::recorder), queue(its_queue) {
        checks_queue_later = queue == nobody;
        demands.set_queue(queue < limits::queues ? context.queues.flags(queue) : queue_kind::all);
    }

    const QueueIndex queue;
    QueueNeeds needs;
    List<Alias> aliases;  // Between resources that it hadn't used yet, so that the commit can make them.
    StagedCopies copies;
    bool starts_resumed = false;  // It starts with a later part of a pass, so its entry can have no barrier.

    void restart() override {
        LocalStream::restart();
        needs = {};
        engine.rules.set_flags(first_queue,
                               queue < limits::queues ? context.queues.flags(queue) : context.queues.common_flags());
        if (queue != nobody) require({queue, context.queues.family(queue)});
        aliases.clear();
        copies.drop();
        starts_resumed = false;
    }

    // They must agree with its own.
    void require(const QueueNeeds& more) {
        if (more.queue != nobody) needs.queue = more.queue;
        if (more.family == VK_QUEUE_FAMILY_IGNORED) return;
        needs.family = more.family;
        engine.rules.set_family(first_queue, more.family);
    }

    // A recorder that wasn't told its queue takes it to be of the family of the tracker's current one.
    void fix_family() override {
        if (needs.family == VK_QUEUE_FAMILY_IGNORED) require({nobody, context.queues.family(context.queues.current)});
    }

    // A barrier that it has recorded must have come before a part of the pass that sluice wasn't told of.
    void resume_unseen_pass() override { starts_resumed |= !has_barriers && !has_pass; }

    bool defers(Slot& from, Slot& to) { return is_untouched(from) && is_untouched(to); }

    void hand_over(Slot& from, Slot& to, BarrierList* out) override {
        if (!defers(from, to)) return Stream::hand_over(from, to, out);
        aliases.push_back({from.id, to.id});
        from.require_full_check();
        engine.overwrite(from, from.shape.whole(), [&](StateId) { return engine.rules.intern(given_away_unseen()); });
        engine.overwrite(to, to.shape.whole(), [](StateId) { return RuleCache::untouched; });
    }

private:
    bool is_untouched(Slot& slot) {
        return engine.ledger.all_of(slot, slot.shape.whole(), [&](const Cell& cell) {
            return engine.rules.state(cell.state).phase == State::Phase::untouched;
        });
    }

    void read_earlier(Slot& slot, DemandId demand, std::uint64_t /*step*/) override {
        // Only a guess at an old membership can ask for a second layout.
        if (!engine.preview(slot, slot.whole, demand).barrier) engine.apply(slot, slot.shape.whole(), demand);
    }
};

}  // namespace sluice::detail
