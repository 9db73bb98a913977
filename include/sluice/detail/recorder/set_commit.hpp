// What a commit asks of its target for the members of sets that the recording didn't use by themselves.
#pragma once

#include <algorithm>

#include "local_stream.hpp"

namespace sluice::detail {

class SetCommit {
public:
    explicit SetCommit(LocalStream& source) : source_(source), sets_(source.sets) {}

    // Declares the members' reads in the target's step. `allowed_for(id)` says which barriers each may get.
    template <class AllowedFor>
    Failure declare(Stream& target, AllowedFor allowed_for) {
        members_.clear();
        for (const UsedSets::Use& first : sets_.firsts())
            if (!can_narrow(working_scope(first.usage), target.queue_flags())) return {refusal::queue_lacks_stages};
        if (target.is_local())
            list(static_cast<LocalStream&>(target));
        else
            list(static_cast<Core&>(target));

        // The optional ones come last, so that they are in no other's way.
        for (const bool optional : {false, true})
            for (Member& member : members_) {
                if (member.is_optional != optional) continue;
                const Refusal refusal = find_refusal(target, member.use, allowed_for(member.use.slot->id));
                if (refusal && !optional) return {refusal, member.use.slot->id};
                if (refusal)
                    member.use.slot = nullptr;
                else
                    target.engine.ledger.declare(*member.use.slot, member.use.box, member.use.demand);
            }
        return {};
    }

    // Call it once the target has met them, in its step `step`.
    void finish(Stream& target, std::uint64_t step) {
        if (target.is_local()) {
            for_each_version([&](UsedSets::Use use) {
                use.step = step;
                static_cast<LocalStream&>(target).note_set_use(use);
            });
            return;
        }
        Sets& tracked = static_cast<Core&>(target).sets;
        for (const Member& member : members_)
            if (member.use.slot) tracked.mark_clean(member.set, *member.use.slot);
        for (const UsedSets::Use& first : sets_.firsts()) tracked.note_use(first.set);
    }

private:
    struct Member {
        CheckedUse use;
        SetId set;
        bool is_optional;  // It was inserted after the set's last use in the recording, and is no reason to refuse.
    };

    template <class Visit>
    void for_each_version(Visit visit) {
        for (const UsedSets::Use& first : sets_.firsts()) {
            const UsedSets::Use* last = nullptr;
            for (const UsedSets::Use& use : sets_.all())
                if (use.set == first.set && (!last || last->version != use.version)) visit(*(last = &use));
        }
    }

    void add(Stream& target, Slot& slot, const UsedSets::Use& use, bool is_optional) {
        const DemandId demand = target.demands.demand_on_queue(use.usage, slot.shape.traits, target.queue_flags());
        members_.push_back({{&slot, slot.shape.whole(), demand}, use.set, is_optional});
    }

    // A recorder leaves those that it hasn't used either to its own commit.
    void list(LocalStream& primary) {
        for_each_version([&](const UsedSets::Use& use) {
            for (Slot* slot : primary.sets.members_in_recording(use))
                if (!source_.has_used(slot->id)) add(primary, *slot, use, false);
        });
    }

    void list(Core& tracker) {
        for (const UsedSets::Use& first : sets_.firsts()) {
            const bool is_unchanged = sets_.look_up(first.set).version == first.version;
            const auto was_read = [&](ResourceId id) {
                const List<UsedSets::Use>& reads = sets_.reads_of(id);
                return std::any_of(reads.begin(), reads.end(),
                                   [&](const UsedSets::Use& use) { return use.set == first.set; });
            };
            tracker.sets.for_each_stale(first.set, [&](Slot& slot) {
                if (!source_.has_used(slot.id)) add(tracker, slot, first, !is_unchanged && !was_read(slot.id));
            });
            for (const ResourceId id : sets_.erased_since(first)) {
                Slot* slot = !source_.has_used(id) && was_read(id) ? tracker.slot_of(id) : nullptr;
                if (slot) add(tracker, *slot, first, false);
            }
        }
    }

    LocalStream& source_;
    UsedSets& sets_;
    List<Member> members_;
};

}  // namespace sluice::detail
