// Sets of resources that are read alike, at a cost that follows what changed.
//
// A member that a set has made readable on a queue is clean there, and later uses of the set skip it. Their reads are
// written into its state only when something else looks at it. A write makes it stale again.
#pragma once

#include <array>
#include <cstdint>

#include "list.hpp"
#include "stream.hpp"

namespace sluice::detail {

class Sets final : public Watcher {
public:
    explicit Sets(Stream& stream) : stream_(stream), engine_(stream.engine), members_(1) { engine_.watcher = this; }

    RawId add(const Usage& usage) {
        const Scope scope = working_scope(usage);
        if ((scope.access & writing_access) || (scope.stages & (stage::host | ~known_stages)) || !scope.access) {
            fail({Result::invalid_usage, "a set is for device reads that sluice knows. Declare other uses one by one."},
                 {"add a set", nullptr, &usage});
            return 0;
        }
        if (next_ids_.empty()) {
            next_ids_.push_back(stream_.context.registry.tag() | groups_.size());
            groups_.push_back({});
        }
        const RawId id = next_ids_.back();
        next_ids_.pop_back();
        groups_[index_of(id)].id = id;
        groups_[index_of(id)].usage = usage;
        return id;
    }

    Result remove(RawId set) {
        Group* group = find(set);
        if (!group) return fail(refusal::unknown_id, {"remove a set"});
        while (!group->members.empty()) leave(group->members.back());
        *group = {};
        next_ids_.push_back(set + generation_step);
        return Result::ok;
    }

    Result insert(RawId set, RawId id) {
        Group* group = find(set);
        if (!group) return fail(refusal::unknown_id, {"insert into a set"});
        Slot* slot = engine_.ledger.find(id);
        const Call call{"put into a set", &id, &group->usage};
        if (!slot) return fail(refusal::unknown_id, call);
        const Traits traits = slot->shape.traits;
        if (const Refusal refusal =
                check({group->usage, traits, traits.aspects, queue_kind::all}, stream_.context.config))
            return fail(refusal, call);
        if (!membership(*slot, *group)) join(*slot, *group);
        return Result::ok;
    }

    Result erase(RawId set, RawId id) {
        const Group* group = find(set);
        if (!group) return fail(refusal::unknown_id, {"erase from a set"});
        const Slot* slot = engine_.ledger.find(id);
        if (!slot) return fail(refusal::unknown_id, {"take out of a set", &id});
        if (const MemberId member = membership(*slot, *group)) leave(member);
        return Result::ok;
    }

    // The resource is being removed.
    void forget(const Slot& slot) {
        while (slot.watched) unlink(first_[index_of(slot.id)]);
    }

    Result use(RawId set) {
        Group* group = find(set);
        if (!group) return fail(refusal::unknown_id, {"use a set"});
        const QueueIndex queue = engine_.queue;
        List<MemberId>& stale = list_stale(*group, queue);

        uses_.clear();
        for (const MemberId member : stale) {
            if (members_[member].group != index_of(set) || !(members_[member].listed & mask_of(queue))) continue;
            const Call call{"use, in a set,", &members_[member].slot->id, &group->usage};
            Use use;
            Result result = stream_.prepare(call, Demand::Kind::use, use);
            if (result == Result::ok) result = stream_.admit(use, call);
            if (result != Result::ok) return result;
            uses_.push_back({member, use});
        }
        for (const auto& [member, use] : uses_) {
            stream_.declare(use);
            stream_.report(use, group->usage);
            members_[member].clean |= mask_of(queue);
            members_[member].listed = without(members_[member].listed, queue);
        }
        stale.clear();
        group->step = engine_.ledger.step();
        group->lanes[queue].last_use = engine_.now();
        group->lanes[queue].flags = stream_.queue_flags();
        stream_.open_step();
        engine_.submission_has_work = true;
        return Result::ok;
    }

    void touching(Slot& slot) override {
        for (MemberId member = first_[index_of(slot.id)]; member; member = members_[member].next)
            catch_up(members_[member]);
    }

    void changed(const Slot& slot) override {
        for (MemberId member = first_[index_of(slot.id)]; member; member = members_[member].next) make_stale(member);
    }

    // Whether the open step uses a set.
    bool is_in_step() const {
        for (const Group& group : groups_)
            if (group.step == engine_.ledger.step()) return true;
        return false;
    }

private:
    using MemberId = std::uint32_t;  // 0 is none.
    static constexpr std::uint32_t no_group = ~std::uint32_t{0};

    struct Member {
        Slot* slot = nullptr;
        std::uint32_t group = no_group;
        std::uint32_t position = 0;  // In the group's `members`.
        MemberId next = 0;           // The resource's next membership.
        QueueMask clean = 0;
        QueueMask listed = 0;  // In the `stale` list of these queues.
    };

    // A set on one queue.
    struct Lane {
        List<MemberId> stale;
        bool lists_stale = false;  // Else the next use goes through all members.
        std::uint64_t last_use = 0;
        VkQueueFlags flags = 0;
    };

    struct Group {
        RawId id = 0;
        Usage usage{0, 0};
        std::uint64_t step = 0;
        List<MemberId> members;
        std::array<Lane, limits::queues> lanes;
    };

    Result fail(const Refusal& refusal, const Call& call) const { return stream_.context.fail(refusal, call); }

    Group* find(RawId id) {
        return id && index_of(id) < groups_.size() && groups_[index_of(id)].id == id ? &groups_[index_of(id)] : nullptr;
    }

    MemberId membership(const Slot& slot, const Group& group) {
        MemberId member = slot.watched ? first_[index_of(slot.id)] : 0;
        while (member && members_[member].group != index_of(group.id)) member = members_[member].next;
        return member;
    }

    void join(Slot& slot, Group& group) {
        if (vacant_.empty()) {
            vacant_.push_back(static_cast<MemberId>(members_.size()));
            members_.push_back({});
        }
        const MemberId member = vacant_.back();
        vacant_.pop_back();
        members_[member] = {&slot, index_of(group.id), static_cast<std::uint32_t>(group.members.size()),
                            std::exchange(first_[index_of(slot.id)], member)};
        group.members.push_back(member);
        engine_.ledger.unsettle(slot, engine_.machine);
        // A split barrier may hold it by its being settled, and then nothing can use it anyway.
        // Otherwise it must stop being settled, so that every use reaches the watcher.
        if (!stream_.holds.holds_settled(slot)) slot.settled = 0;
        slot.watched = slot.guarded = true;
        make_stale(member);
    }

    void leave(MemberId member) {
        catch_up(members_[member]);
        unlink(member);
    }

    void unlink(MemberId id) {
        const Member member = std::exchange(members_[id], {});
        List<MemberId>& others = groups_[member.group].members;
        others[member.position] = others.back();
        members_[others.back()].position = member.position;
        others.pop_back();

        MemberId* link = &first_[index_of(member.slot->id)];
        while (*link != id) link = &members_[*link].next;
        *link = member.next;
        member.slot->watched = first_[index_of(member.slot->id)] != 0;
        vacant_.push_back(id);
    }

    void make_stale(MemberId member) {
        members_[member].clean = 0;
        for (QueueIndex queue = 0; queue < limits::queues; ++queue) list(member, queue);
    }

    void list(MemberId member, QueueIndex queue) {
        Group& group = groups_[members_[member].group];
        Lane& lane = group.lanes[queue];
        if (!lane.lists_stale || (members_[member].listed & mask_of(queue))) return;
        members_[member].listed |= mask_of(queue);
        lane.stale.push_back(member);
        // Members that have left stay in the list, so it must not grow while the queue ignores the set.
        if (lane.stale.size() > 2 * group.members.size() + 64) lane.lists_stale = false;
    }

    // The members that a use of the set has to declare. The list may also hold some that have left.
    List<MemberId>& list_stale(Group& group, QueueIndex queue) {
        // Members that the step uses otherwise have to merge with the set's use.
        engine_.ledger.for_each_declared([&](const Slot& slot, const Box&) {
            if (const MemberId member = membership(slot, group)) list(member, queue);
        });
        Lane& lane = group.lanes[queue];
        if (!lane.lists_stale || stream_.context.observer) {
            lane.lists_stale = true;
            lane.stale.clear();
            lane.stale.append(group.members);
            for (const MemberId member : group.members) members_[member].listed |= mask_of(queue);
        }
        return lane.stale;
    }

    // Writes the reads that the set has skipped into the member's state.
    void catch_up(const Member& member) {
        const Group& group = groups_[member.group];
        Slot& slot = *member.slot;
        Timelines::for_each_queue(member.clean, [&](QueueIndex queue) {
            const Lane& lane = group.lanes[queue];
            const DemandId demand = stream_.demand_on_queue(group.usage, slot.shape.traits, lane.flags);
            if (queue == engine_.queue && group.step == engine_.ledger.step()) {
                engine_.ledger.declare(slot, slot.shape.whole(), demand, engine_.machine);
            } else if (engine_.timelines && !engine_.timelines->is_finished(queue, lane.last_use)) {
                engine_.ledger.update(slot, slot.shape.whole(), [&](Cell& cell, RunKey, RunKey) {
                    const Edge& edge = engine_.machine.edge(cell.state, demand, queue);
                    engine_.timelines->advance(slot, cell, engine_.machine.state(cell.state), edge, queue,
                                               lane.last_use);
                });
            }
        });
    }

    struct MemberUse {
        MemberId member;
        Use use;
    };

    Stream& stream_;
    Engine& engine_;
    List<Group> groups_;
    List<RawId> next_ids_;
    List<Member> members_;
    List<MemberId> vacant_;
    Paged<MemberId> first_;  // Each resource's first membership.
    List<MemberUse> uses_;
};

}  // namespace sluice::detail
