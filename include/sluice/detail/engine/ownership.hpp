// Ownership transfers whose other half is still to come.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>

#include "../base/list.hpp"
#include "../base/paged.hpp"
#include "../store/slot.hpp"

namespace sluice::detail {

class Ownership {
public:
    // A release that was recorded ahead of time, and the barrier that must acquire it.
    struct Early {
        Region region;
        Barrier acquire;
        bool due = false;
    };

    // A release that the open submission needs from another queue.
    struct Late {
        Shape shape;
        Box box;
        Barrier release;
    };

    List<Late> late;

    void add_early(Slot& slot, const Box& box, Barrier release) {
        release.src = {};
        release.kind = Barrier::Kind::plain;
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
        for_each_release(slot, box, [&](ReleaseId id) {
            early_[id].acquire.dst |= dst;
            if (!std::exchange(early_[id].due, true)) due_.push_back(id);
        });
    }

    bool has_due() const { return !due_.empty(); }

    // Hands each release that the step acquires to `take`, and forgets it.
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
        for_each_release(slot, slot.shape.whole(), [&](ReleaseId id) { drop(id); });
        if (Ranges<ReleaseId>* ranges = released_.find(index_of(slot.id))) store_.fill(*ranges, {});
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
    void for_each_release(const Slot& slot, const Box& box, Visit visit) const {
        if (const Ranges<ReleaseId>* ranges = released_.find(index_of(slot.id)))
            ranges->for_each(box, [&](ReleaseId id, RunKey, RunKey) {
                if (id) visit(id);
            });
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
