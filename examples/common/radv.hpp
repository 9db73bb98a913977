// Reads the commands that Mesa's RADV emits, from the dump that it writes under cmake/on_mesa.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "common/commands.hpp"

namespace sample {

/// What a driver writes to standard error during `work`.
std::string standard_error_of(const std::function<void()>& work);

namespace radv {

/// What one packet does. CB and DB are the colour and depth caches, and VMEM and SMEM the vector and scalar caches.
enum Effect : uint32_t {
    works = 1 << 0,  ///< A draw, a dispatch or a DMA copy: the program's, or the driver's own.
    marks = 1 << 1,  ///< An occlusion query begins or ends.
    waits_for_vertex = 1 << 2,
    waits_for_pixel = 1 << 3,
    waits_for_compute = 1 << 4,
    waits_for_dma = 1 << 5,
    stalls_prefetcher = 1 << 6,
    flushes_cb = 1 << 7,
    flushes_db = 1 << 8,
    flushes_l2 = 1 << 9,
    invalidates_vmem = 1 << 10,
    invalidates_smem = 1 << 11,
};

constexpr uint32_t waits_for_shaders = waits_for_vertex | waits_for_pixel | waits_for_compute;

/// Submits the command buffer and starts it afresh. Returns the effects of those of its packets that have any.
std::vector<uint32_t> submit(Commands& cmd);

struct Counts {
    uint32_t stalls = 0;      ///< Gaps between two pieces of work in which the GPU waits for shaders.
    uint32_t flushes = 0;     ///< Of CB, DB or both.
    uint32_t l2_flushes = 0;  ///< Write-backs and invalidations of L2.
    uint32_t passes = 0;      ///< The driver's own work inside barriers: resetting metadata, and decompressing.

    Counts& operator+=(const Counts& more);
};

/// Counts what each step of a command buffer costs. It finds them in the stream by an occlusion query around each
/// step's barriers, since that makes the driver flush nothing.
class StepCounter {
public:
    StepCounter(const Device& device, uint32_t most_steps);

    /// `record_barriers` records those of the next step. Its work follows.
    void begin_step(Commands& cmd, const std::function<void()>& record_barriers);

    /// Submits the command buffer. The driver flushes late, so a step may pay for the work of the one before, and one
    /// more entry at the end has what the last step leaves.
    std::vector<Counts> submit(Commands& cmd);

private:
    void reset(Commands& cmd);

    Owned<VkQueryPool> queries_;
    uint32_t capacity_, steps_ = 0;
};

}  // namespace radv
}  // namespace sample
