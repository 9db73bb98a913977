// The sets that a recorder or a plan has used in its recording.
//
// A use of a set reads the resources that are its members at that moment. Those that the recording also uses by
// themselves get that read declared here, like any other use. All the others are left to the commit, where the tracker
// knows which of them need anything.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <mutex>

#include "../stream/declare.hpp"

namespace sluice::detail {

class UsedSets {
public:
    struct Use {
        SetId set{};
        Usage usage{0, 0};
        std::uint64_t version = 0;
        std::uint64_t step = 0;  // The ledger's.
    };

    explicit UsedSets(Stream& stream) : stream_(stream), context_(stream.context) {}

    bool empty() const { return uses_.empty(); }
    const List<Use>& all() const { return uses_; }       // In order of step.
    const List<Use>& firsts() const { return firsts_; }  // The first of each set.

    void clear() {
        uses_.clear();
        firsts_.clear();
        members_.clear();
        members_of_ = {};
    }

    // The current version of a set. It has no id if there is no such set.
    Use look_up(SetId id) const {
        const std::lock_guard lock{context_.resources_mutex};
        const SetTable::Info* set = context_.sets.find(id);
        return set ? Use{id, set->usage, set->version} : Use{};
    }

    // The resources of this recording that the use reads.
    const List<Slot*>& members_in_recording(const Use& use) {
        if (!is_only_layout(use)) take_up_shared_images(use);
        if (members_of_.set != use.set || members_of_.version != use.version) {
            members_of_ = use;
            members_.clear();
            looked_at_ = 0;
        }
        const auto used = stream_.used.all();
        if (looked_at_ == used.size()) return members_;
        const std::lock_guard lock{context_.resources_mutex};
        for (; looked_at_ < used.size(); ++looked_at_)
            if (context_.sets.was_member(use.set, used[looked_at_]->id, use.version))
                members_.push_back(used[looked_at_]);
        return members_;
    }

    // Call it once those have been declared.
    void add(const Use& use) {
        uses_.push_back(use);
        if (std::none_of(firsts_.begin(), firsts_.end(), [&](const Use& first) { return first.set == use.set; }))
            firsts_.push_back(use);
    }

    // The uses that have read a resource. The list lasts until the next call.
    const List<Use>& reads_of(ResourceId id) {
        reads_.clear();
        const std::lock_guard lock{context_.resources_mutex};
        if (context_.sets.is_in_any(id))
            for (const Use& use : uses_)
                if (context_.sets.was_member(use.set, id, use.version)) reads_.push_back(use);
        return reads_;
    }

    // A recording that is committed again reads the members of that day.
    void renew() {
        for (Use& first : firsts_) {
            first.version = look_up(first.set).version;
            for (Use& use : uses_)
                if (use.set == first.set) use.version = first.version;
        }
    }

    // The resources that have left a set since the recording first used it, and that it may have read.
    const List<ResourceId>& erased_since(const Use& first) {
        ids_.clear();
        const std::lock_guard lock{context_.resources_mutex};
        if (const SetTable::Info* set = context_.sets.find(first.set))
            context_.sets.for_each_erased(*set, first.version, [&](ResourceId id) { ids_.push_back(id); });
        return ids_;
    }

    const List<ResourceId>& all_members(const Use& use) {
        ids_.clear();
        const std::lock_guard lock{context_.resources_mutex};
        if (const SetTable::Info* set = context_.sets.find(use.set))
            context_.sets.for_each_member(*set, use.version, [&](ResourceId id) { ids_.push_back(id); });
        return ids_;
    }

private:
    // Whether no set that was used before may have one of its images in another layout.
    bool is_only_layout(const Use& use) const {
        const auto agrees = [&](const Use& first) { return first.usage.layout() == use.usage.layout(); };
        if (std::all_of(firsts_.begin(), firsts_.end(), agrees)) return true;
        const std::lock_guard lock{context_.resources_mutex};
        const SetTable::Info* set = context_.sets.find(use.set);
        return !set || !set->shares_images;
    }

    // Such an image needs a transition between the two uses, which can't wait for the commit.
    void take_up_shared_images(const Use& use) {
        const auto differs = [&](const Use& earlier) { return earlier.usage.layout() != use.usage.layout(); };
        for (const ResourceId id : all_members(use))
            if (const List<Use>& reads = reads_of(id); std::any_of(reads.begin(), reads.end(), differs))
                stream_.slot_of(id);
    }

    Stream& stream_;
    Context& context_;
    List<Use> uses_, firsts_;

    // The first `looked_at_` resources of the recording have been sorted out for this set and version.
    Use members_of_;
    std::size_t looked_at_ = 0;
    List<Slot*> members_;

    List<Use> reads_;
    List<ResourceId> ids_;
};

}  // namespace sluice::detail
