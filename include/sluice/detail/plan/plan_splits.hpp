#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "../../plan_options.hpp"
#include "../base/list.hpp"
#include "../tracker/events.hpp"

namespace sluice::detail {

// The barriers of a plan that events carry.
class PlanSplits {
public:
    List<PlannedSplit> all;  // In order of wait.

    void clear(std::size_t positions) {
        all.clear();
        first_sets_.assign(positions, 0);
        first_waits_.assign(positions, 0);
    }

    // Gives an event to each of the engine's pieces whose window is long enough. Those with the same window share one.
    // Their `batch` becomes the split's number, counting on from the positions.
    void choose(Engine& engine, Events& events, std::uint32_t gap) {
        long_.clear();
        for (Piece& piece : engine.pieces.all()) {
            const Barrier& barrier = engine.rules.barrier(piece.barrier);
            if (piece.earliest && piece.batch - piece.earliest >= gap &&
                event_can_carry(barrier.dst, barrier.changes_owner()))
                long_.push_back(&piece);
        }
        std::sort(long_.begin(), long_.end(), [](const Piece* a, const Piece* b) {
            return a->batch != b->batch ? a->batch < b->batch : a->earliest < b->earliest;
        });
        for (Piece* piece : long_) {
            if (all.empty() || all.back().set_before != piece->earliest || all.back().wait_before != piece->batch) {
                VkEvent event = events.take();
                if (event == VK_NULL_HANDLE) break;
                all.push_back({event, piece->earliest, piece->batch});
            }
            piece->batch = static_cast<std::uint32_t>(first_sets_.size() + all.size() - 1);
        }
        next_sets_.resize(all.size());
        for (std::size_t n = all.size(); n; --n) {
            next_sets_[n - 1] = std::exchange(first_sets_[all[n - 1].set_before], n);
            first_waits_[all[n - 1].wait_before] = n;
        }
    }

    void record(const Config& config, VkCommandBuffer cmd, std::size_t position) const {
        for (std::size_t n = first_sets_[position]; n; n = next_sets_[n - 1])
            record_set(config, cmd, all[n - 1].event, all[n - 1].barriers);
        for (std::size_t n = first_waits_[position]; n && n <= all.size() && all[n - 1].wait_before == position; ++n)
            record_wait(config, cmd, all[n - 1].event, all[n - 1].barriers);
    }

private:
    List<Piece*> long_;
    // Splits, counted from 1: the first that is set or waited for at each position, and the next set at the same one.
    List<std::size_t> first_sets_, first_waits_, next_sets_;
};

}  // namespace sluice::detail
