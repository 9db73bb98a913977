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
        cuts_.clear();
        for (Claim& claim : claims) note(stream, claim, family);

        Refusal refusal;
        Cut* kept = cuts_.begin();
        for (const Cut& cut : cuts_) {
            if (are_discarded(cut.region.id, cut.region.box)) continue;
            if (is_unsubmitted(stream, cut.region))
                refusal = {Result::released,
                           "an earlier batch of this submission has released what it copies a part of. Submit first, "
                           "and then try again."};
            *kept++ = cut;
        }
        cuts_.erase_from(kept);
        for (const Claim& claim : claims)
            if (Ranges<First>* ranges = firsts_.find(index_of(claim.id))) store_.fill(*ranges, {});
        return refusal;
    }

private:
    // What the first claim on a range does.
    enum class First : std::uint8_t { nothing, discards, keeps };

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
        claim.follows_discard = are_discarded(claim.id, claim.box);
        store_.update(ranges, claim.box, [&](First& first, RunKey, RunKey) {
            if (first == First::nothing) first = claim.discards ? First::discards : First::keeps;
        });
    }

    bool are_discarded(ResourceId id, const Box& box) {
        return firsts_[index_of(id)].all_of(box, [](First first, RunKey, RunKey) { return first == First::discards; });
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
