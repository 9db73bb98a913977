#include <sluice/fmt.hpp>

#include "explained.hpp"

namespace expect {

TEST_CASE("results, usages and batches are formatted as their text") {
    Scene scene;
    CHECK(fmt::format("{:>10}|", Result::conflict) == "  conflict|");
    CHECK(fmt::format("{}", usage::copy_dst.discard()) == "COPY/TRANSFER_WRITE in TRANSFER_DST_OPTIMAL, discarding");
    CHECK(fmt::format("{}", scene.step(scene.buffer, usage::copy_dst)) == "no barrier");
    const sluice::Batch batch = scene.step(scene.buffer, usage::index_buffer, ByteRange{16, 16});
    CHECK(fmt::format("{}", batch.buffers[0]) == "bytes 0 to 1023: COPY/TRANSFER_WRITE -> INDEX_INPUT/INDEX_READ");
    CHECK(fmt::format("{}", batch) == "buffer 0x1, " + sluice::to_string(batch.buffers[0]));
    CHECK(fmt::format("{}", sluice::Batch{.result = Result::aliased}) == "refused: aliased");
}

TEST_CASE("submissions, host waits and splits are formatted as their text") {
    Scene scene;
    scene.add_queue(0);
    const sluice::Queue other = scene.add_queue(1);
    scene.step(scene.buffer, usage::copy_dst);
    CHECK(fmt::format("{}", scene.tracker.host_wait(scene.buffer, usage::host_read)) ==
          "wait for submission 1 of queue 0; needs a barrier to the host");
    static_cast<void>(scene.tracker.submit());
    scene.tracker.begin(other);
    scene.step(scene.buffer, compute_reads);
    CHECK(fmt::format("{}", scene.tracker.submit()) ==
          "release in submission 2 of queue 0\n"
          "signals semaphore 0x5, value 2, at ALL_COMMANDS\n"
          "buffer 0x1, bytes 0 to 1023: COPY/TRANSFER_WRITE -> NONE/NONE, family 0 -> 1\n"
          "submission 1 of queue 1\n"
          "waits for semaphore 0x5, value 2, at ALL_COMMANDS\n"
          "signals semaphore 0x6, value 1, at ALL_COMMANDS");

    scene.tracker.add_event(handle<VkEvent>(0xE));
    scene.tracker.use(scene.buffer, usage::copy_dst);
    CHECK(fmt::format("{}", scene.tracker.set_event(scene.cmd)) ==
          "event 0xe\nbuffer 0x1, bytes 0 to 1023: COMPUTE_SHADER/NONE -> COPY/NONE");
    CHECK(fmt::format("{}", sluice::PlannedSplit{{}, 1, 4}) == "set before step 1, wait before step 4\nno barrier");
    CHECK(fmt::format("{}, {}", sluice::Ticket{}, sluice::HostWait{}) == "no submission, no wait");
}

TEST_CASE("a frame is formatted with its barriers, reasons, costs, totals and advice") {
    Explained scene;
    scene.pass("simulate", scene.grid, compute_writes, ByteRange{0, 64});
    scene.pass("draw", scene.grid, usage::vertex_buffer, ByteRange{0, 64});
    scene.pass("peek", scene.grid, compute_reads, ByteRange{64, 64});
    CHECK(fmt::format("{}", scene.explainer.end_frame()) == R"(simulate
draw
  "grid", bytes 0 to 1023: COMPUTE_SHADER/SHADER_STORAGE_WRITE -> VERTEX_ATTRIBUTE_INPUT/VERTEX_ATTRIBUTE_READ
    read after write, on "grid", bytes 0 to 63
      earlier: "simulate", COMPUTE_SHADER/SHADER_STORAGE_WRITE
      later:   "draw", VERTEX_ATTRIBUTE_INPUT/VERTEX_ATTRIBUTE_READ
    AMD model: waits for compute work, invalidates VMEM, may touch L2
peek
1 barrier call, 1 barrier, 0 transitions
advice: "grid": "peek" reads contents that were never written. )"
                                                            "Fix: Write it first. If the host or other code did, say "
                                                            "so with assume().");
}

}  // namespace expect
