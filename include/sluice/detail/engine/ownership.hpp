// Ownership transfers whose other half is still to come.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>

#include "../base/list.hpp"
#include "../base/paged.hpp"
#include "../rule/spelling.hpp"
#include "../store/slot.hpp"

namespace sluice::detail {

class Ownership {
public:
    // A release that was recorded ahead of time, and the barrier that must acquire it.
    struct Early {
        Region region;
        Barrier acquire;
        bool due = false;
        bool is_acquired = false;  // Else a due one is abandoned.
    };

    // Half of a transfer that the open submission needs from another queue.
    struct Late {
        Shape shape;
        Box box;
        QueueIndex queue;
        SpeltBarrier barrier;
    };

    List<Late> late;

    // Those that are vacant have no slot.
    const List<Early>& early() const { return early_; }

    void add_early(Slot& slot, const Box& box, Barrier release) {
        release.src = {};
        release.kind = Barrier::Kind::plain;
        release.needs_global = false;
        if (vacant_.empty()) {
            vacant_.push_back(static_cast<ReleaseId>(early_.size()));
            early_.push_back({});
        }
        const ReleaseId id = vacant_.pop_back();
        early_[id] = {{&slot, slot.id, box}, release};
        released_[index_of(slot.id)].shape = slot.shape;
        label(early_[id].region, id);
    }

    // The step acquires the early releases that the box is part of.
    void acquire(const Slot& slot, const Box& box, Scope dst) {
        for_each_id(slot, box, [&](ReleaseId id) {
            early_[id].acquire.dst |= dst;
            early_[id].is_acquired = true;
            make_due(id);
        });
    }

    // The step gives up their contents.
    void abandon(const Slot& slot, const Box& box) {
        for_each_id(slot, box, [&](ReleaseId id) { make_due(id); });
    }

    // Calls `visit(release)` for the early releases that the box is part of, perhaps more than once.
    template <class Visit>
    void for_each_early(const Slot& slot, const Box& box, Visit visit) const {
        for_each_id(slot, box, [&](ReleaseId id) { visit(early_[id]); });
    }

    bool has_due() const { return !due_.empty(); }

    // Hands each release that the step acquires or abandons to `take`, and forgets it.
    template <class Take>
    void take_due(Take take) {
        for (const ReleaseId id : due_) {
            take(std::as_const(early_[id]));
            label(early_[id].region, {});
            drop(id);
        }
        due_.clear();
    }

    // The resource is being removed.
    void forget(const Slot& slot) {
        for_each_id(slot, slot.shape.whole(), [&](ReleaseId id) { drop(id); });
        if (Ranges<ReleaseId>* ranges = released_.find(index_of(slot.id))) store_.fill(*ranges, {});
    }

    void clear() {
        for (const Early& release : early_)
            if (release.region.slot) store_.fill(released_[index_of(release.region.id)], {});
        early_.resize(1);
        vacant_.clear();
    }

    // Whether all of the box is `released`, or none of it is.
    bool is_released(const Slot& slot, const Box& box, bool released) const {
        const Ranges<ReleaseId>* ranges = released_.find(index_of(slot.id));
        if (!ranges) return !released;
        return ranges->all_of(box, [&](ReleaseId id, RunKey, RunKey) { return (id != 0) == released; });
    }

private:
    enum ReleaseId : std::uint32_t {};  // 0 is none.

    template <class Visit>
    void for_each_id(const Slot& slot, const Box& box, Visit visit) const {
        if (const Ranges<ReleaseId>* ranges = released_.find(index_of(slot.id)))
            ranges->for_each(box, [&](ReleaseId id, RunKey, RunKey) {
                if (id) visit(id);
            });
    }

    void make_due(ReleaseId id) {
        if (!std::exchange(early_[id].due, true)) due_.push_back(id);
    }

    void label(const Region& region, ReleaseId id) {
        store_.update(released_[index_of(region.id)], region.box, [&](ReleaseId& held, RunKey, RunKey) { held = id; });
    }

    void drop(ReleaseId id) {
        if (std::exchange(early_[id], {}).region.slot) vacant_.push_back(id);
    }

    List<Early> early_ = List<Early>(1);
    List<ReleaseId> vacant_, due_;
    Paged<Ranges<ReleaseId>> released_;  // By resource.
    RangeStore<ReleaseId> store_;
};

}  // namespace sluice::detail
