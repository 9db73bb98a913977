// Sets of resources that are read alike, at a cost that follows what changed.
//
// A member that a set has made readable on a queue is clean there, and later uses of the set skip it. Their reads are
// written into its state only when something else looks at it. A write makes it stale again.
#pragma once

#include <array>
#include <cstdint>
#include <utility>
#include <vector>

#include "../base/list.hpp"
#include "../stream/declare.hpp"

namespace sluice::detail {

class Sets final : public SetMembers {
public:
    explicit Sets(Stream& stream) : stream_(stream), engine_(stream.engine), members_(1) { engine_.set_members = this; }

    Set add(const Usage& usage) {
        const Scope scope = working_scope(usage);
        if ((scope.access & writing_access) || (scope.stages & (stage::host | ~known_stages)) || !scope.access) {
            fail({Result::invalid_usage, "a set is for device reads that sluice knows. Declare other uses one by one."},
                 {"add a set", nullptr, &usage});
            return {};
        }
        if (next_ids_.empty()) {
            next_ids_.push_back(SetId{stream_.context.registry.tag() | sets_.size()});
            sets_.push_back({});
        }
        const SetId id = next_ids_.pop_back();
        sets_[index_of(id)].id = id;
        sets_[index_of(id)].usage = usage;
        return Ids::make<Set>(id);
    }

    Result remove(SetId set_id) {
        SetState* set = find(set_id);
        if (!set) return fail(refusal::unknown_id, {"remove a set"});
        while (!set->members.empty()) leave(set->members.back());
        *set = {};
        next_ids_.push_back(SetId{set_id + generation_step});
        return Result::ok;
    }

    Result insert(SetId set_id, ResourceId id) {
        SetState* set = find(set_id);
        if (!set) return fail(refusal::unknown_id, {"insert into a set"});
        Slot* slot = engine_.ledger.find(id);
        const Call call{"put into a set", &id, &set->usage};
        if (!slot) return fail(refusal::unknown_id, call);
        const Traits traits = slot->shape.traits;
        if (const Refusal refusal =
                check_request({set->usage, traits, traits.aspects, queue_kind::all}, stream_.context.config))
            return fail(refusal, call);
        if (!membership(*slot, *set)) join(*slot, *set);
        return Result::ok;
    }

    Result erase(SetId set_id, ResourceId id) {
        const SetState* set = find(set_id);
        if (!set) return fail(refusal::unknown_id, {"erase from a set"});
        const Slot* slot = engine_.ledger.find(id);
        if (!slot) return fail(refusal::unknown_id, {"take out of a set", &id});
        if (const MemberId member = membership(*slot, *set)) leave(member);
        return Result::ok;
    }

    // The resource is being removed.
    void forget(const Slot& slot) {
        while (slot.in_set()) unlink(first_[index_of(slot.id)]);
    }

    Result use(SetId set_id) {
        SetState* set = find(set_id);
        if (!set) return fail(refusal::unknown_id, {"use a set"});
        const QueueIndex queue = engine_.queue;
        List<MemberId>& stale = list_stale(*set, queue);

        uses_.clear();
        for (const MemberId member : stale) {
            if (members_[member].set != index_of(set_id) || !(members_[member].listed & mask_of(queue))) continue;
            const Call call{"use, in a set,", &members_[member].slot->id, &set->usage};
            CheckedUse use;
            Result result = prepare(stream_, call, Demand::Kind::use, use);
            if (result == Result::ok) result = admit(stream_, use, call);
            if (result != Result::ok) return result;
            uses_.push_back({member, use});
        }
        for (const auto& [member, use] : uses_) {
            declare(stream_, use);
            report(stream_, use, set->usage);
            members_[member].clean |= mask_of(queue);
            members_[member].listed = without(members_[member].listed, queue);
        }
        stale.clear();
        set->step = engine_.ledger.step();
        set->queues[queue].last_use = engine_.now();
        set->queues[queue].flags = stream_.queue_flags();
        stream_.step_open = true;
        engine_.submission_has_work = true;
        return Result::ok;
    }

    void accessing(Slot& slot) override {
        for (MemberId member = first_[index_of(slot.id)]; member; member = members_[member].next)
            catch_up(members_[member]);
    }

    void changed(const Slot& slot) override {
        for (MemberId member = first_[index_of(slot.id)]; member; member = members_[member].next) make_stale(member);
    }

    // Whether the open step uses a set.
    bool is_in_step() const {
        for (const SetState& set : sets_)
            if (set.step == engine_.ledger.step()) return true;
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

    // A set on one queue.
    struct PerQueue {
        List<MemberId> stale;
        bool lists_stale = false;  // Else the next use goes through all members.
        std::uint64_t last_use = 0;
        VkQueueFlags flags = 0;
    };

    struct SetState {
        SetId id{};
        Usage usage{0, 0};
        std::uint64_t step = 0;
        List<MemberId> members;
        std::array<PerQueue, limits::queues> queues;
    };

    Result fail(const Refusal& refusal, const Call& call) const { return stream_.context.fail(refusal, call); }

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
        if (!stream_.held.holds_settled(slot)) engine_.ledger.unsettle(slot);
        slot.attention = Slot::Attention::in_set;
        make_stale(member);
    }

    void leave(MemberId member) {
        catch_up(members_[member]);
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

    // The members that a use of the set has to declare. The list may also hold some that have left.
    List<MemberId>& list_stale(SetState& set, QueueIndex queue) {
        // Members that the step uses otherwise have to merge with the set's use.
        engine_.ledger.for_each_declared([&](const Slot& slot, const Box&) {
            if (const MemberId member = membership(slot, set)) list(member, queue);
        });
        PerQueue& on_queue = set.queues[queue];
        if (!on_queue.lists_stale || stream_.observer()) {
            on_queue.lists_stale = true;
            on_queue.stale.clear();
            for (const MemberId member : set.members) {
                on_queue.stale.push_back(member);
                members_[member].listed |= mask_of(queue);
            }
        }
        return on_queue.stale;
    }

    // Writes the reads that the set has skipped into the member's state.
    void catch_up(const Member& member) {
        const SetState& set = sets_[member.set];
        Slot& slot = *member.slot;
        for_each_queue(member.clean, [&](QueueIndex queue) {
            const PerQueue& on_queue = set.queues[queue];
            const DemandId demand = stream_.demands.demand_on_queue(set.usage, slot.shape.traits, on_queue.flags,
                                                                    stream_.context.config, engine_.rules);
            if (queue == engine_.queue && set.step == engine_.ledger.step()) {
                engine_.ledger.declare(slot, slot.shape.whole(), demand);
            } else if (engine_.timelines && !engine_.timelines->is_finished(queue, on_queue.last_use)) {
                engine_.ledger.update(slot, slot.shape.whole(), [&](Cell& cell, RunKey, RunKey) {
                    const Outcome& outcome = engine_.rules.outcome(cell.state, demand, queue);
                    engine_.timelines->advance(slot, cell, engine_.rules.state(cell.state), outcome, queue,
                                               on_queue.last_use);
                });
            }
        });
    }

    struct MemberUse {
        MemberId member;
        CheckedUse use;
    };

    Stream& stream_;
    Engine& engine_;
    std::vector<SetState> sets_;
    List<SetId> next_ids_;
    List<Member> members_;
    List<MemberId> vacant_;
    Paged<MemberId> first_;  // Each resource's first membership.
    List<MemberUse> uses_;
};

}  // namespace sluice::detail
