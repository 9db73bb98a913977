// A tracker's sets: resources that are read alike, at a cost that follows what changed.
//
// A member that a set has made readable on a queue is clean there, and later uses of the set skip it. Their reads are
// written into its state only when something else looks at it. A write makes it stale again.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "../base/list.hpp"
#include "../base/owned.hpp"
#include "../stream/declare.hpp"

namespace sluice::detail {

class Sets final : public SetMembers {
public:
    explicit Sets(Stream& stream) : stream_(stream), engine_(stream.engine), members_(1) { engine_.set_members = this; }

    // These four repeat what the SetTable has accepted.

    void add(SetId id, const Usage& usage) {
        while (index_of(id) >= sets_.size()) sets_.add();
        sets_[index_of(id)].id = id;
        sets_[index_of(id)].usage = usage;
    }

    void remove(SetId id) {
        SetState& set = *find(id);
        while (!set.members.empty()) leave(set.members.back());
        set = {};
    }

    void insert(SetId id, Slot& slot) { join(slot, *find(id)); }

    void erase(SetId id, const Slot& slot) {
        if (const MemberId member = membership(slot, *find(id))) leave(member);
    }

    // The resource is being removed.
    void forget(const Slot& slot) {
        while (slot.in_set()) unlink(first_[index_of(slot.id)]);
    }

    Result use(SetId id) {
        SetState* set = find(id);
        if (!set) return stream_.context.fail(refusal::unknown_id, {.action = "use a set", .set = id});
        // Members that the step uses otherwise have to merge with the set's use.
        engine_.ledger.for_each_declared([&](const Slot& slot, const Box&) {
            if (const MemberId member = membership(slot, *set)) list(member, engine_.queue);
        });
        // An observer hears of them all.
        if (stream_.observer()) set->queues[engine_.queue].lists_stale = false;

        uses_.clear();
        Result result = Result::ok;
        for_each_stale(id, [&](Slot& slot) {
            if (result != Result::ok || !stream_.context.registry.holds(slot.id)) return;
            const Call call{"use, in a set,", &slot.id, &set->usage};
            CheckedUse& use = uses_.push_back({&slot, slot.shape.whole()});
            const Traits traits = slot.shape.traits;
            const Refusal refusal = stream_.demands.demand_of({set->usage, traits, traits.aspects}, use.demand);
            result = refusal ? stream_.context.fail(refusal, call) : admit(stream_, use, call);
        });
        if (result != Result::ok) return result;
        for (const CheckedUse& use : uses_) {
            declare(stream_, use);
            report(stream_, use, set->usage);
            mark_clean(id, *use.slot);
        }
        note_use(id);
        set->step = engine_.ledger.step();
        stream_.open_step();
        return Result::ok;
    }

    // A use is these three, for the current queue. A commit makes them too, with its own checks in between, for a set
    // that another thread may have removed meanwhile.

    // Calls `visit(slot)` for the members that the use has to declare.
    template <class Visit>
    void for_each_stale(SetId id, Visit visit) {
        SetState* set = find(id);
        if (!set) return;
        PerQueue& on_queue = set->queues[engine_.queue];
        if (!std::exchange(on_queue.lists_stale, true)) {
            on_queue.stale.clear();
            for (const MemberId member : set->members) {
                on_queue.stale.push_back(member);
                members_[member].listed |= mask_of(engine_.queue);
            }
        }
        for (const MemberId member : on_queue.stale)
            if (is_listed(member, *set)) visit(*members_[member].slot);
    }

    void mark_clean(SetId id, const Slot& slot) {
        const SetState* set = find(id);
        if (const MemberId member = set ? membership(slot, *set) : MemberId{}) {
            members_[member].clean |= mask_of(engine_.queue);
            members_[member].listed = without(members_[member].listed, engine_.queue);
        }
    }

    void note_use(SetId id) {
        SetState* set = find(id);
        if (!set) return;
        PerQueue& on_queue = set->queues[engine_.queue];
        on_queue.stale.erase_from(std::remove_if(on_queue.stale.begin(), on_queue.stale.end(),
                                                 [&](MemberId member) { return !is_listed(member, *set); }));
        if (set->step != engine_.ledger.step()) on_queue.use_before_step = on_queue.last_use;
        on_queue.last_use = {engine_.tick, engine_.ledger.step()};
        on_queue.flags = stream_.queue_flags();
        engine_.submission_has_work = true;
    }

    void accessing(Slot& slot) override {
        const bool was_in_step = engine_.ledger.in_step(slot);
        for (MemberId member = first_[index_of(slot.id)]; member; member = members_[member].next)
            catch_up(members_[member], was_in_step);
    }

    void changed(const Slot& slot) override {
        for (MemberId member = first_[index_of(slot.id)]; member; member = members_[member].next) make_stale(member);
    }

    // Whether the open step uses a set.
    bool is_in_step() const {
        for (const SetState* set : sets_)
            if (set->step == engine_.ledger.step()) return true;
        return false;
    }

private:
    enum MemberId : std::uint32_t {};  // 0 is none.
    static constexpr std::uint32_t no_set = ~std::uint32_t{0};

    struct Member {
        Slot* slot = nullptr;
        std::uint32_t set = no_set;
        std::uint32_t position = 0;  // In the set's `members`.
        MemberId next{};             // The resource's next membership.
        QueueMask clean = 0;
        QueueMask listed = 0;  // In the `stale` list of these queues.
    };

    struct Time {
        Tick tick{};
        std::uint64_t step = 0;
    };

    // A set on one queue.
    struct PerQueue {
        List<MemberId> stale;
        bool lists_stale = false;  // Else the next use goes through all members.
        Time last_use, use_before_step;
        VkQueueFlags flags = 0;
    };

    struct SetState {
        SetId id{};
        Usage usage{0, 0};
        std::uint64_t step = 0;
        List<MemberId> members;
        std::array<PerQueue, limits::queues> queues;
    };

    SetState* find(SetId id) {
        return id && index_of(id) < sets_.size() && sets_[index_of(id)].id == id ? &sets_[index_of(id)] : nullptr;
    }

    MemberId membership(const Slot& slot, const SetState& set) {
        MemberId member = slot.in_set() ? first_[index_of(slot.id)] : MemberId{};
        while (member && members_[member].set != index_of(set.id)) member = members_[member].next;
        return member;
    }

    void join(Slot& slot, SetState& set) {
        if (vacant_.empty()) {
            vacant_.push_back(static_cast<MemberId>(members_.size()));
            members_.push_back({});
        }
        const MemberId member = vacant_.pop_back();
        members_[member] = {&slot, index_of(set.id), static_cast<std::uint32_t>(set.members.size()),
                            std::exchange(first_[index_of(slot.id)], member)};
        set.members.push_back(member);
        // A split barrier may hold it by its being settled, and then nothing can use it anyway.
        if (!stream_.held.holds_settled(slot)) engine_.ledger.touch(slot, slot.shape.whole());
        slot.attention = Slot::Attention::in_set;
        make_stale(member);
    }

    void leave(MemberId member) {
        accessing(*members_[member].slot);
        unlink(member);
    }

    void unlink(MemberId id) {
        const Member member = std::exchange(members_[id], {});
        List<MemberId>& others = sets_[member.set].members;
        others[member.position] = others.back();
        members_[others.back()].position = member.position;
        others.pop_back();

        MemberId* link = &first_[index_of(member.slot->id)];
        while (*link != id) link = &members_[*link].next;
        *link = member.next;
        if (!first_[index_of(member.slot->id)]) member.slot->attention = Slot::Attention::full_check;
        vacant_.push_back(id);
    }

    void make_stale(MemberId member) {
        members_[member].clean = 0;
        for (QueueIndex queue{}; queue < limits::queues; ++queue) list(member, queue);
    }

    void list(MemberId member, QueueIndex queue) {
        SetState& set = sets_[members_[member].set];
        PerQueue& on_queue = set.queues[queue];
        if (!on_queue.lists_stale || (members_[member].listed & mask_of(queue))) return;
        members_[member].listed |= mask_of(queue);
        on_queue.stale.push_back(member);
        // Members that have left stay in the list, so it must not grow while the queue ignores the set.
        if (on_queue.stale.size() > 2 * set.members.size() + 64) on_queue.lists_stale = false;
    }

    // A `stale` list may also hold members that have left.
    bool is_listed(MemberId member, const SetState& set) const {
        return members_[member].set == index_of(set.id) && (members_[member].listed & mask_of(engine_.queue));
    }

    // Writes the reads that the set has skipped into the member's state. A member that `was_in_step` has had those of
    // earlier steps written already.
    void catch_up(const Member& member, bool was_in_step) {
        const SetState& set = sets_[member.set];
        Slot& slot = *member.slot;
        for_each_queue(member.clean, [&](QueueIndex queue) {
            const PerQueue& on_queue = set.queues[queue];
            const DemandId demand = stream_.demands.demand_on_queue(set.usage, slot.shape.traits, on_queue.flags);
            const bool is_in_step = queue == engine_.queue && set.step == engine_.ledger.step();
            const Time time = is_in_step ? on_queue.use_before_step : on_queue.last_use;
            // Without a queue, a read that is repeated changes only what barriers for other bytes count for.
            const bool matters =
                engine_.timelines ? !engine_.timelines->is_finished(queue, time.tick) : !slot.is_image();
            if (matters && !(is_in_step && was_in_step))
                engine_.ledger.update(slot, slot.shape.whole(), [&](Cell& cell, RunKey, RunKey) {
                    engine_.note_read(slot, cell, demand, queue, time.tick, time.step);
                });
            if (is_in_step) engine_.ledger.declare(slot, slot.shape.whole(), demand);
        });
    }

    Stream& stream_;
    Engine& engine_;
    Owned<SetState> sets_;
    List<Member> members_;
    List<MemberId> vacant_;
    Paged<MemberId> first_;  // Each resource's first membership.
    List<CheckedUse> uses_;
};

}  // namespace sluice::detail
