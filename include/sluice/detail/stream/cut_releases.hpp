// Finds the early releases that an upload or a readback cuts into before they were acquired.
//
// Copies that replace all of a release simply abandon it. Any others need its contents, or would strand the rest, so
// the release has to be acquired first.
#pragma once

#include <cstdint>
#include <span>

#include "../base/list.hpp"
#include "../base/paged.hpp"
#include "checks.hpp"

namespace sluice::detail {

// What one copy touches.
struct Claim {
    ResourceId id;
    Box box;
    bool discards;
    bool follows_discard = false;  // Earlier ones have given up all of it.
};

class CutReleases {
public:
    struct Cut {
        Region region;
        QueueIndex target;
    };

    // One may be listed more than once.
    std::span<const Cut> all() const { return cuts_.view(); }

    // Looks at the releases that the stream has made to other families than `family`. It changes no state.
    Refusal find(Stream& stream, std::span<Claim> claims, std::uint32_t family) {
        clear();
        for (Claim& claim : claims) note(stream, claim, family);

        Refusal refusal;
        Cut* kept = cuts_.begin();
        for (const Cut& cut : cuts_) {
            if (are(First::discards, cut.region.id, cut.region.box)) continue;
            if (is_unsubmitted(stream, cut.region))
                refusal = {Result::released,
                           "an earlier batch of this submission has released what it copies a part of. Submit first, "
                           "and then try again."};
            *kept++ = cut;
        }
        cuts_.erase_from(kept);
        for (const Claim& claim : claims)
            if (Ranges<First>* ranges = firsts_.find(index_of(claim.id))) store_.fill(*ranges, {});
        for (const Cut& cut : cuts_)
            store_.update(firsts_[index_of(cut.region.id)], cut.region.box,
                          [](First& first, RunKey, RunKey) { first = First::cuts; });
        return refusal;
    }

    void clear() {
        for (const Cut& cut : cuts_) store_.fill(firsts_[index_of(cut.region.id)], {});
        cuts_.clear();
    }

    // Like `find_refusal`, but passes over the cut releases. So they needn't be acquired for a call that is refused.
    Refusal find_other_refusal(Stream& stream, const CheckedUse& use, Allowed allowed) const {
        if (cuts_.empty() || !update_cells(stream, *use.slot)) return find_refusal(stream, use, allowed);
        Slot& slot = *use.slot;
        Refusal refusal;
        for (const CheckedUse& each : {use, other_aspect_of(stream, use)}) {
            if (!each.demand) continue;
            const auto look_at = [&](const Box& part) {
                if (!refusal && !are(First::cuts, slot.id, part))
                    refusal = preview_refusal(stream, {&slot, part, each.demand}, allowed);
            };
            stream.engine.ledger.catch_up(slot, each.box);
            slot.for_each(each.box, [&](const Cell&, RunKey begin, RunKey end) {
                slot.runs ? slot.keys().for_each_box(begin, end, look_at) : look_at(each.box);
            });
        }
        return refusal;
    }

private:
    // What the first claim on a range does. After `find`, only the cut releases have one.
    enum class First : std::uint8_t { nothing, discards, keeps, cuts };

    void note(Stream& stream, Claim& claim, std::uint32_t family) {
        Slot* slot = stream.engine.ledger.find(claim.id);
        if (!slot || !slot->needs_full_check()) return;
        bool is_released = false;
        stream.engine.ownership.for_each_early(*slot, claim.box, [&](const Ownership::Early& release) {
            is_released = true;
            const Region& region = release.region;
            const QueueIndex target = state_in(stream, region).owner;
            const bool is_last =
                !cuts_.empty() && cuts_.back().region.id == region.id && cuts_.back().region.box == region.box;
            if (!is_outside(target) && release.acquire.dst_family != family && !is_last)
                cuts_.push_back({region, target});
        });
        if (!is_released) return;

        Ranges<First>& ranges = firsts_[index_of(claim.id)];
        ranges.shape = slot->shape;
        claim.follows_discard = are(First::discards, claim.id, claim.box);
        store_.update(ranges, claim.box, [&](First& first, RunKey, RunKey) {
            if (first == First::nothing) first = claim.discards ? First::discards : First::keeps;
        });
    }

    bool are(First wanted, ResourceId id, const Box& box) const {
        const Ranges<First>* ranges = firsts_.find(index_of(id));
        return ranges && ranges->all_of(box, [&](First first, RunKey, RunKey) { return first == wanted; });
    }

    // A release's cells agree in all that is asked here.
    static Cell cell_in(Stream& stream, const Region& region) {
        Cell found;
        stream.engine.ledger.all_of(*region.slot, region.box, [&](const Cell& cell) {
            found = cell;
            return false;
        });
        return found;
    }

    static const State& state_in(Stream& stream, const Region& region) {
        return stream.engine.rules.state(cell_in(stream, region).state);
    }

    // No other queue can acquire it ahead of the submission that releases it.
    static bool is_unsubmitted(Stream& stream, const Region& region) {
        const State& state = state_in(stream, region);
        return stream.is_local() || (state.write.stages && state.writer == stream.engine.queue &&
                                     cell_in(stream, region).written == stream.engine.tick);
    }

    List<Cut> cuts_;
    Paged<Ranges<First>> firsts_;  // By resource.
    RangeStore<First> store_;
};

}  // namespace sluice::detail
