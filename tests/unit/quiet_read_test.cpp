// Reads that need no barrier take short cuts, and must leave exactly the trace that they would without them.
#include "scene.hpp"

namespace expect {

TEST_CASE_METHOD(Scene, "a write waits for the repeated reads of its own bytes, and of no others") {
    const bool has_queue = GENERATE(false, true);
    if (has_queue) add_queue(0);
    for (int frame = 0; frame < 3; ++frame) {
        for (const uint64_t offset : {0, 256})
            CHECK_THAT(step(buffer, usage::vertex_buffer, ByteRange{offset, 100}), NoBarrier());
        CHECK_THAT(step(buffer, compute_reads, ByteRange{512, 100}), NoBarrier());
        if (has_queue) static_cast<void>(tracker.submit());
    }
    CHECK_THAT(step(buffer, usage::copy_dst, ByteRange{100, 156}), NoBarrier());
    CHECK_THAT(step(buffer, usage::copy_dst, ByteRange{600, 20}), Only(from(COMPUTE).to(COPY)));
    CHECK_THAT(step(buffer, usage::copy_dst, ByteRange{355, 20}), Only(from(ATTRIBUTES).to(COPY)));
}

TEST_CASE_METHOD(Scene, "a write in the step of a repeated read still waits for the earlier one") {
    for (int repeat = 0; repeat < 3; ++repeat) step(buffer, compute_reads, ByteRange{0, 8});
    tracker.use(buffer, compute_reads, {0, 8});
    CHECK_THAT(step(buffer, usage::copy_dst, ByteRange{0, 8}),
               Only(from(COMPUTE).to(COMPUTE | COPY, STORAGE_READ | TRANSFER_WRITE)));
}

TEST_CASE_METHOD(Scene, "the host waits only for the submission that read its part of a ring") {
    add_queue(0);
    const sluice::Buffer ring = add(buffer_info(1 << 20));
    std::vector<sluice::Ticket> tickets;
    for (uint64_t frame = 0; frame < 4; ++frame) {
        for (uint64_t draw = 0; draw < 500; ++draw)
            step(ring, compute_reads, ByteRange{(frame * 500 + draw) * 256, 200});
        tickets.push_back(tracker.submit().ticket);
    }
    tracker.finished(tickets[0]);
    CHECK(tracker.host_wait(ring, usage::host_write, {0, 500 * 256}).empty());
    for (uint64_t frame = 1; frame < 4; ++frame) {
        const sluice::HostWait wait = tracker.host_wait(ring, usage::host_write, {frame * 500 * 256, 500 * 256});
        REQUIRE(wait.tickets.size() == 1);
        CHECK(wait.tickets[0] == tickets[frame]);
    }
}

TEST_CASE_METHOD(Scene, "a read that the host has waited for still made its family the owner") {
    add_queue(0);
    const sluice::Queue compute = add_queue(1, VK_QUEUE_COMPUTE_BIT);
    for (int repeat = 0; repeat < 3; ++repeat) step(buffer, compute_reads, ByteRange{0, 8});
    tracker.finished(tracker.submit().ticket);
    tracker.begin(compute);
    CHECK_THAT(step(buffer, compute_reads, ByteRange{8, 8}), NoBarrier());
    CHECK_THAT(step(buffer, compute_reads, ByteRange{0, 8}),
               Only(from(NONE).to(COMPUTE, STORAGE_READ).families(0, 1).bytes(0, 8)));
}

TEST_CASE_METHOD(Scene, "only the usages that a step repeats merge with its write") {
    for (int round = 0; round < 2; ++round)
        for (const sluice::Usage each : {compute_reads, usage::vertex_buffer}) step(buffer, each);
    tracker.use(buffer, usage::vertex_buffer);
    CHECK_THAT(step(buffer, usage::copy_dst),
               Only(from(COMPUTE | ATTRIBUTES).to(ATTRIBUTES | COPY, ATTRIBUTE_READ | TRANSFER_WRITE)));
}

TEST_CASE_METHOD(Scene, "a repeated read of some layers conflicts with another layout there alone") {
    for (int round = 0; round < 2; ++round) step(array, fragments_sample);
    tracker.use(array, fragments_sample, layers(0, 2));
    CHECK(refusal(tracker.use(array, usage::copy_dst, layers(1))) == Result::conflict);
    CHECK_THAT(step(array, usage::copy_dst, layers(2)),
               Only(from(FRAGMENT).to(COPY, TRANSFER_WRITE).layouts(READ_ONLY, TRANSFER_DST).layers(2, 1)));
}

TEST_CASE_METHOD(Scene, "a settled read counts for each submission that repeats it") {
    add_queue(0);
    step(buffer, compute_reads);
    const sluice::Ticket first = tracker.submit().ticket;
    step(buffer, compute_reads);
    static_cast<void>(tracker.submit());
    tracker.finished(first);
    CHECK_THAT(step(buffer, usage::copy_dst), Only(from(COMPUTE).to(COPY)));
}

TEST_CASE_METHOD(Scene, "more usages than have numbers are all tracked") {
    VkPipelineStageFlags2 all = 0;
    for (int round = 0; round < 2; ++round)
        for (uint64_t choice = 1; choice < 128; ++choice) {
            const VkPipelineStageFlags2 stages = (choice & 31) * VK_PIPELINE_STAGE_2_VERTEX_SHADER_BIT |
                                                 (choice & 32 ? COMPUTE : 0) |
                                                 (choice & 64 ? VK_PIPELINE_STAGE_2_RAY_TRACING_SHADER_BIT_KHR : 0);
            CHECK_THAT(step(buffer, sluice::Usage{stages, STORAGE_READ}), NoBarrier());
            all |= stages;
        }
    CHECK_THAT(step(buffer, usage::copy_dst), Only(from(all).to(COPY)));
}

TEST_CASE_METHOD(Scene, "a wide read of a pool finds each slice that was patched, and leaves its trace on the others") {
    const sluice::Buffer pool = add(buffer_info(64'000));
    const ByteRange read = GENERATE(ByteRange{}, ByteRange{0, 32'000});
    for (uint64_t n = 0; n < 1000; ++n) step(pool, usage::copy_dst, ByteRange{n * 64, 48});
    const Barrier to_draws = from(COPY, TRANSFER_WRITE).to(ATTRIBUTES, ATTRIBUTE_READ);
    CHECK_THAT(step(pool, usage::vertex_buffer, read), Only(to_draws));
    for (const uint64_t n : {7, 400, 7, 0}) {
        CHECK_THAT(step(pool, usage::vertex_buffer, read), NoBarrier());
        CHECK_THAT(step(pool, usage::copy_dst, ByteRange{n * 64, 48}), Only(from(ATTRIBUTES).to(COPY)));
        CHECK_THAT(step(pool, usage::vertex_buffer, read), Only(to_draws));
    }
    CHECK_THAT(step(pool, compute_writes, ByteRange{63'990, 10}),
               read.size == VK_WHOLE_SIZE ? Only(from(ATTRIBUTES).to(COMPUTE)) : NoBarrier());
}

TEST_CASE_METHOD(Scene, "a wide read of many layers transitions those that were streamed in, frame after frame") {
    add_queue(0);
    const sluice::Image atlas = add(image_info(2, 400));
    step(atlas, fragments_sample);
    for (uint32_t frame = 0; frame < 150; ++frame) {
        const uint32_t layer = frame * 2 % 120;
        CHECK_THAT(step(atlas, usage::copy_dst, layers(layer)),
                   Only(from(FRAGMENT).to(COPY, TRANSFER_WRITE).layouts(READ_ONLY, TRANSFER_DST).layers(layer, 1)));
        tracker.use(atlas, fragments_sample);
        CHECK(refusal(tracker.use(atlas, usage::copy_dst, layers(300))) == Result::conflict);
        CHECK_THAT(
            tracker.flush(),
            Only(from(COPY, TRANSFER_WRITE).to(FRAGMENT, SAMPLED).layouts(TRANSFER_DST, READ_ONLY).layers(layer, 1)));
        static_cast<void>(tracker.submit());
    }
}

TEST_CASE_METHOD(Scene, "a split barrier holds the repeated reads of its step") {
    const bool is_settled = GENERATE(false, true);
    if (is_settled) step(buffer, compute_reads);
    for (int repeat = 0; repeat < 2; ++repeat) step(buffer, compute_reads, ByteRange{0, 8});
    tracker.use(buffer, compute_reads, {0, 8});
    const sluice::Split split = tracker.set_event(cmd);
    CHECK(refusal(tracker.use(buffer, compute_reads, {0, 8})) == Result::in_flight);
    CHECK_THAT(step(buffer, compute_reads, ByteRange{8, 8}), NoBarrier());
    CHECK_THAT(tracker.wait_event(cmd, split), NoBarrier());
}

TEST_CASE_METHOD(Scene, "a recorder's read in a layout that its image no longer keeps settles nothing") {
    sluice::Recorder recorder{tracker};
    static_cast<void>(step_on(recorder, image, fragments_sample));
    tracker.keep_layout(image, VK_IMAGE_LAYOUT_GENERAL);
    step(image, fragments_sample);
    const Barrier again = from(FRAGMENT).to(FRAGMENT, SAMPLED);
    CHECK_THAT(recorder.commit(), Only(again.layouts(VK_IMAGE_LAYOUT_GENERAL, READ_ONLY)));
    CHECK_THAT(step(image, fragments_sample), Only(again.layouts(READ_ONLY, VK_IMAGE_LAYOUT_GENERAL)));
}

}  // namespace expect
