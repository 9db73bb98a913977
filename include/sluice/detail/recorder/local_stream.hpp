// What the insides of recorders and plans have in common.
#pragma once

#include <cstdint>
#include <utility>

#include "../tracker/core.hpp"
#include "used_sets.hpp"

namespace sluice::detail {

// Why a commit can't be, and the resource that it is about, if any.
struct Failure {
    Refusal refusal = {};
    ResourceId id{};

    explicit operator bool() const { return static_cast<bool>(refusal); }
};

inline constexpr Refusal removed_before_commit{
    Result::invalid_id, "it was removed after its use was recorded. Record again without it, or remove it later."};

class LocalStream : public PooledStream {
public:
    using PooledStream::PooledStream;

    UsedSets sets{*this};

    void restart() override {
        Stream::restart();
        sets.clear();
    }

    Result use_set(SetId id) override {
        UsedSets::Use use = sets.look_up(id);
        if (!use.set) return context.fail(refusal::unknown_id, {.action = "use a set", .set = id});
        if (!can_narrow(working_scope(use.usage), queue_flags()))
            return context.fail(refusal::queue_lacks_stages, {"use a set", nullptr, &use.usage});
        start_recording();
        use.step = engine.ledger.step();

        members_.clear();
        for (Slot* slot : sets.members_in_recording(use)) {
            const CheckedUse member{slot, slot->shape.whole(), demand_of_member(*slot, use.usage)};
            const Result result = admit(*this, member, {"use, in a set,", &slot->id, &use.usage});
            if (result != Result::ok) return result;
            members_.push_back(member);
        }
        for (const CheckedUse& member : members_) declare(*this, member);
        if (observer()) report_members(use);
        note_set_use(use);
        open_step();
        return Result::ok;
    }

    void note_set_use(const UsedSets::Use& use) {
        sets.add(use);
        used.look_up_all();
    }

    // The set's usage has been checked against the member and the queue.
    DemandId demand_of_member(const Slot& slot, const Usage& usage) {
        return demands.demand_on_queue(usage, slot.shape.traits, queue_flags());
    }

    bool has_used(ResourceId id) const {
        const Slot* slot = engine.ledger.find(id);
        return slot && used.has(*slot);
    }

    // What stands in the way of any commit.
    Failure check_recording() {
        if (used.removed()) return {removed_before_commit, used.removed()};
        for (const UsedSets::Use& first : sets.firsts())
            if (!sets.look_up(first.set).set)
                return {{Result::invalid_id, "a set was removed after its use was recorded. Remove it later."}};
        if (modes.has(Modes::committed)) sets.renew();
        return {};
    }

    Result fail(const Failure& failure, const char* action) const {
        return context.fail(failure.refusal, failure.id ? Call{"commit a use of", &failure.id} : Call{action});
    }

protected:
    // A set has read the resource in an earlier step, before the recording used it by itself.
    virtual void read_earlier(Slot& slot, DemandId demand, std::uint64_t step) = 0;

private:
    Slot* open_slot(ResourceId id) override {
        Slot* slot = used.open(id, engine);
        if (!slot || sets.empty()) return slot;
        for (const UsedSets::Use& use : sets.reads_of(id)) {
            const DemandId demand = demand_of_member(*slot, use.usage);
            if (use.step != engine.ledger.step())
                read_earlier(*slot, demand, use.step);
            else if (!engine.ledger.obstacle(*slot, slot->shape.whole(), demand))
                engine.ledger.declare(*slot, slot->shape.whole(), demand);
        }
        return slot;
    }

    void report_members(const UsedSets::Use& use) {
        for (const ResourceId id : sets.all_members(use)) {
            Description member;
            if (!context.registry.read(id, member)) continue;
            const Request request{use.usage, member.shape.traits, member.shape.traits.aspects, queue_flags()};
            const Usage usage = use.usage.in_layout(make_demand(request, context.config).layout);
            observer()->declared(*this, id, member.shape.whole(), usage, Demand::Kind::use);
        }
    }

    List<CheckedUse> members_;
};

}  // namespace sluice::detail
