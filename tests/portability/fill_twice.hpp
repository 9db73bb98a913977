#pragma once

#include <sluice/sluice.hpp>

#include "support/catch.hpp"

/// Calls `fill` twice, with the steps that it needs. The first needs no barrier, and the second waits for the first.
template <class CommandBuffer, class Fill>
void fill_twice(sluice::Tracker& tracker, sluice::Buffer buffer, CommandBuffer cmd, Fill fill) {
    tracker.use(buffer, sluice::usage::clear_dst);
    CHECK(tracker.flush(cmd).empty());
    fill();

    tracker.use(buffer, sluice::usage::clear_dst);
    const sluice::Batch batch = tracker.flush(cmd);
    fill();
    CHECK(batch.result == sluice::Result::ok);
    REQUIRE(batch.buffers.size() == 1);
    CHECK(batch.buffers[0].srcStageMask == (VK_PIPELINE_STAGE_2_CLEAR_BIT | VK_PIPELINE_STAGE_2_ALL_TRANSFER_BIT));
    CHECK(batch.buffers[0].dstAccessMask == VK_ACCESS_2_TRANSFER_WRITE_BIT);
}
