// Chooses the call that each of a plan's barriers goes into.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>

#include "../base/list.hpp"
#include "../emit/coalesce.hpp"
#include "../rule/rule_cache.hpp"

namespace sluice::detail {

class Placement {
public:
    // The pieces come in order of their latest position, which is their `batch`. Those past `positions` are placed
    // already.
    void place(List<Piece>& pieces, std::uint32_t positions, const RuleCache& rules) {
        // Opening a call only when a window holds none, and then as late as it allows, gives the fewest.
        calls_.clear();
        for (const Piece& piece : pieces)
            if (piece.batch < positions && (calls_.empty() || calls_.back().position < piece.earliest))
                calls_.push_back({piece.batch});

        // Those with no choice go first, so that the others see what each call waits for anyway.
        for (const bool with_choice : {false, true}) {
            std::size_t end = 0;  // Of the calls that aren't too late.
            for (Piece& piece : pieces) {
                if (piece.batch >= positions) continue;
                while (end < calls_.size() && calls_[end].position <= piece.batch) ++end;
                const bool has_choice = end > 1 && calls_[end - 2].position >= piece.earliest;
                if (has_choice != with_choice) continue;
                piece.has_choice = has_choice;
                piece.latest = piece.batch;
                join_best(piece, end, rules.barrier(piece.barrier));
            }
        }
    }

private:
    // Looking no further back keeps planning linear.
    static constexpr std::size_t reach = 64;

    struct BarrierCall {
        std::uint32_t position;
        Stages src = 0, dst = 0;
    };

    // Drivers OR the stages of a call, so the best one gains the fewest. Among equals the latest lets most overlap.
    void join_best(Piece& piece, std::size_t end, const Barrier& barrier) {
        const auto widening = [&](const BarrierCall& call) {
            return std::popcount(barrier.src.stages & ~call.src) + std::popcount(barrier.dst.stages & ~call.dst);
        };
        BarrierCall* best = &calls_[end - 1];
        int least = widening(*best);
        for (std::size_t back = 2;
             least && back <= end && back <= reach && calls_[end - back].position >= piece.earliest; ++back) {
            const int cost = widening(calls_[end - back]);
            if (cost >= least) continue;
            least = cost;
            best = &calls_[end - back];
        }
        best->src |= barrier.src.stages;
        best->dst |= barrier.dst.stages;
        piece.batch = best->position;
    }

    List<BarrierCall> calls_;
};

}  // namespace sluice::detail
