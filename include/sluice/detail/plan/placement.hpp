// Chooses the call that each of a plan's barriers goes into.
#pragma once

#include <cstddef>
#include <cstdint>

#include "../base/list.hpp"
#include "../emit/coalesce.hpp"
#include "../rule/rule_cache.hpp"

namespace sluice::detail {

class Placement {
public:
    explicit Placement(const Config& config) : takes_latest_(Spelling{config}.prefers_latest_call()) {}

    // The pieces come in order of their latest position, which is their `batch`. Those past `positions` are placed
    // already.
    void place(List<Piece>& pieces, std::uint32_t positions, const RuleCache& rules) {
        // Opening a call only when a window holds none, and then as late as it allows, gives the fewest.
        calls_.clear();
        for (const Piece& piece : pieces)
            if (piece.batch < positions && (calls_.empty() || calls_.back().position < piece.earliest))
                calls_.push_back({piece.batch});

        // Those with no choice go first, so that the others see what each call waits for anyway.
        std::size_t end = 0;  // Of the calls that aren't too late.
        flexible_.clear();
        for (Piece& piece : pieces) {
            if (piece.batch >= positions) continue;
            while (end < calls_.size() && calls_[end].position <= piece.batch) ++end;
            piece.has_choice = end > 1 && calls_[end - 2].position >= piece.earliest;
            piece.latest = piece.batch;
            if (piece.has_choice && !takes_latest_)
                flexible_.push_back({&piece, &calls_[end - 1]});
            else
                join(piece, calls_[end - 1], rules);
        }
        // Those of one step choose before any joins, so that the order within a step doesn't matter.
        for (Flexible *first = flexible_.begin(), *last = first; first != flexible_.end();) {
            for (; last != flexible_.end() && last->piece->latest == first->piece->latest; ++last)
                last->call = best_call(*last, rules.barrier(last->piece->barrier));
            for (; first != last; ++first) join(*first->piece, *first->call, rules);
        }
    }

private:
    // Looking no further back keeps planning linear.
    static constexpr std::ptrdiff_t reach = 64;

    struct BarrierCall {
        std::uint32_t position;
        Stages src = 0, dst = 0;
    };

    struct Flexible {
        Piece* piece;
        BarrierCall* call;  // The latest that it can join, until it has chosen.
    };

    // There are few, and without the instruction std::popcount is a call.
    static int count_of(Stages stages) {
        int count = 0;
        for (; stages; stages &= stages - 1) ++count;
        return count;
    }

    // Drivers OR the stages of a call, so the best one gains the fewest. Among equals the latest lets most overlap.
    BarrierCall* best_call(const Flexible& each, const Barrier& barrier) const {
        const auto widening = [&](const BarrierCall& call) {
            return count_of(barrier.src.stages & ~call.src) + count_of(barrier.dst.stages & ~call.dst);
        };
        BarrierCall* best = each.call;
        int least = widening(*best);
        for (BarrierCall* call = best;
             least && call != calls_.begin() && each.call - --call < reach && call->position >= each.piece->earliest;) {
            const int cost = widening(*call);
            if (cost >= least) continue;
            least = cost;
            best = call;
        }
        return best;
    }

    static void join(Piece& piece, BarrierCall& call, const RuleCache& rules) {
        const Barrier& barrier = rules.barrier(piece.barrier);
        call.src |= barrier.src.stages;
        call.dst |= barrier.dst.stages;
        piece.batch = call.position;
    }

    bool takes_latest_;
    List<Flexible> flexible_;
    List<BarrierCall> calls_;
};

}  // namespace sluice::detail
