// A plain buffer barrier covers its whole buffer, and counts for every part that its masks serve.
#include "scene.hpp"

namespace expect {
namespace {

ByteRange slice(uint64_t n) { return {n * 64, 48}; }

struct Slices : Scene {
    const Barrier to_draws = from(COPY, TRANSFER_WRITE).to(ATTRIBUTES, ATTRIBUTE_READ).bytes(0, 1024);
    const Barrier to_copies = from(ATTRIBUTES).to(COPY).bytes(0, 1024);

    void fill(sluice::Steps& steps) {
        for (uint64_t n = 0; n < 4; ++n) static_cast<void>(step_on(steps, buffer, usage::copy_dst, slice(n)));
    }
    sluice::Batch draw(uint64_t n) { return step(buffer, usage::vertex_buffer, slice(n)); }
    sluice::Batch copy(uint64_t n) { return step(buffer, usage::copy_dst, slice(n)); }
};

}  // namespace

TEST_CASE_METHOD(Slices,
                 "of a buffer's slices only the first that is drawn, and the first that is rewritten, has a barrier") {
    fill(tracker);
    CHECK_THAT(draw(2), Only(to_draws));
    for (const uint64_t n : {0, 3, 1}) CHECK_THAT(draw(n), NoBarrier());
    CHECK_THAT(copy(1), Only(to_copies));
    for (const uint64_t n : {0, 3, 2}) CHECK_THAT(copy(n), NoBarrier());
    CHECK_THAT(draw(0), Only(to_draws));
}

TEST_CASE_METHOD(Slices, "a barrier does nothing for what comes after it, or beside it, or lies outside its masks") {
    fill(tracker);
    SECTION("a write in its step") {
        tracker.use(buffer, usage::copy_dst, slice(5));
        CHECK_THAT(draw(0), Only(to_draws));
        CHECK_THAT(draw(5), Only(to_draws));
    }
    SECTION("a read in its step") {
        draw(0);
        draw(1);
        tracker.use(buffer, usage::vertex_buffer, slice(1));
        CHECK_THAT(copy(0), Only(to_copies));
        CHECK_THAT(copy(1), Only(to_copies));
    }
    SECTION("a later read") {
        draw(0);
        draw(1);
        copy(0);
        CHECK_THAT(draw(1), NoBarrier());
        CHECK_THAT(copy(1), Only(to_copies));
    }
    SECTION("another writer") {
        step(buffer, compute_writes, slice(5));
        draw(0);
        CHECK_THAT(draw(5), Only(from(COMPUTE, STORAGE_WRITE).to(ATTRIBUTES, ATTRIBUTE_READ)));
    }
    SECTION("another reader") {
        draw(0);
        CHECK_THAT(step(buffer, compute_reads, slice(1)), Only(from(COPY, TRANSFER_WRITE).to(COMPUTE, STORAGE_READ)));
    }
    SECTION("a reader beside the write") {
        tracker.use(buffer, compute_reads, slice(5));
        copy(5);
        CHECK_THAT(copy(0), Only(from(COPY, TRANSFER_WRITE).to(COPY, TRANSFER_WRITE)));
        CHECK_THAT(copy(1), NoBarrier());
        CHECK_THAT(copy(5), Only(from(COPY | COMPUTE, TRANSFER_WRITE).to(COPY, TRANSFER_WRITE)));
    }
}

TEST_CASE_METHOD(Slices, "the barrier before a read also lets later writes follow earlier readers") {
    step(buffer, compute_reads, slice(0));
    step(buffer, compute_writes, slice(1));
    CHECK_THAT(step(buffer, compute_reads, slice(1)), Only(from(COMPUTE, STORAGE_WRITE).to(COMPUTE, STORAGE_READ)));
    CHECK_THAT(step(buffer, compute_writes, slice(0)), NoBarrier());
}

TEST_CASE_METHOD(Slices, "unordered writes are served too, and still need no order among themselves") {
    for (const uint64_t n : {0, 1, 2}) step(buffer, usage::copy_dst.unordered(), slice(n));
    CHECK_THAT(draw(0), Only(to_draws));
    CHECK_THAT(draw(1), NoBarrier());
    CHECK_THAT(step(buffer, usage::copy_dst.unordered(), slice(2)), NoBarrier());
    CHECK_THAT(draw(2), Only(to_draws));
}

TEST_CASE_METHOD(Slices, "one barrier moves all slices to the host") {
    add_queue(0);
    fill(tracker);
    CHECK_THAT(step(buffer, usage::host_read, slice(0)), Only(from(COPY, TRANSFER_WRITE).to(HOST, HOST_READ)));
    CHECK_THAT(step(buffer, usage::host_read, slice(1)), NoBarrier());
    CHECK_FALSE(tracker.host_wait(buffer, usage::host_read, slice(1)).needs_barrier);
}

TEST_CASE("a folded barrier counts for the rest of its buffer") {
    Scene scene{{.fold_barriers = true}};
    scene.step(scene.buffer, usage::copy_dst);
    CHECK_THAT(scene.step(scene.buffer, usage::vertex_buffer, slice(0)),
               Only(from(COPY, TRANSFER_WRITE).to(ATTRIBUTES, ATTRIBUTE_READ).global()));
    CHECK_THAT(scene.step(scene.buffer, usage::vertex_buffer, slice(1)), NoBarrier());
}

TEST_CASE_METHOD(Slices, "a split barrier keeps its range, and counts for nothing else") {
    fill(tracker);
    tracker.use(buffer, usage::vertex_buffer, slice(1));
    const sluice::Split split = tracker.set_event(cmd);
    CHECK_THAT(tracker.wait_event(cmd, split), Only(to_draws.bytes(64, 48)));
    CHECK_THAT(draw(2), Only(to_draws));
}

TEST_CASE_METHOD(Slices, "an ownership transfer keeps its range, and a barrier counts on its own queue alone") {
    const sluice::Queue graphics = add_queue(0), compute = add_queue(1, VK_QUEUE_COMPUTE_BIT);
    fill(tracker);
    static_cast<void>(tracker.submit());
    tracker.begin(compute);
    CHECK_THAT(step(buffer, compute_reads, slice(1)),
               Only(from(NONE).to(COMPUTE, STORAGE_READ).families(0, 1).bytes(64, 48)));
    step(buffer, usage::copy_dst, slice(6));
    CHECK_THAT(step(buffer, compute_reads, slice(6)), Only(from(COPY, TRANSFER_WRITE).to(COMPUTE, STORAGE_READ)));
    static_cast<void>(tracker.submit());
    tracker.begin(graphics);
    CHECK_THAT(step(buffer, compute_reads, slice(2)), Only(from(COPY, TRANSFER_WRITE).to(COMPUTE, STORAGE_READ)));
}

TEST_CASE_METHOD(Slices, "a recorder's barrier counts for its own later steps, and for what it never used") {
    copy(6);
    sluice::Recorder recorder{tracker};
    fill(recorder);
    CHECK_THAT(step_on(recorder, buffer, usage::vertex_buffer, slice(0)), Only(to_draws));
    CHECK_THAT(step_on(recorder, buffer, usage::vertex_buffer, slice(1)), NoBarrier());
    CHECK_THAT(step_on(recorder, buffer, usage::copy_dst, slice(7)), NoBarrier());
    CHECK_THAT(recorder.commit(), NoBarrier());
    CHECK_THAT(draw(2), NoBarrier());
    CHECK_THAT(draw(6), NoBarrier());
    CHECK_THAT(draw(7), Only(to_draws));
}

TEST_CASE_METHOD(Slices, "a recorder's barrier counts for a range that it only read if it comes after that read") {
    const bool reads_again = GENERATE(false, true);
    sluice::Recorder recorder{tracker};
    for (const uint64_t n : {0, 1}) static_cast<void>(step_on(recorder, buffer, usage::vertex_buffer, slice(n)));
    CHECK_THAT(step_on(recorder, buffer, usage::copy_dst, slice(0)), Only(to_copies));
    if (reads_again) static_cast<void>(step_on(recorder, buffer, usage::vertex_buffer, slice(1)));
    CHECK_THAT(recorder.commit(), NoBarrier());
    CHECK_THAT(copy(1), reads_again ? Only(to_copies) : NoBarrier());
}

TEST_CASE_METHOD(Slices, "a plan's barrier counts for what was written before the place that it is moved to") {
    copy(6);
    sluice::Plan plan{tracker};
    plan_step(plan, buffer, usage::copy_dst, slice(0));
    plan_step(plan, image, usage::copy_dst);
    plan.use(image, fragments_sample);
    plan_step(plan, buffer, usage::copy_dst, slice(1));
    plan_step(plan, buffer, usage::vertex_buffer, slice(0));
    const auto batches = plan.commit();
    CHECK_THAT(batches[2],
               Only(to_draws, from(COPY, TRANSFER_WRITE).to(FRAGMENT, SAMPLED).layouts(TRANSFER_DST, READ_ONLY)));
    CHECK_THAT(batches[3], NoBarrier());
    CHECK_THAT(draw(6), NoBarrier());
    CHECK_THAT(draw(1), Only(to_draws));
}

TEST_CASE_METHOD(Slices, "a plan leaves out a barrier that could stand earlier if a later one does its work") {
    step(buffer, usage::copy_dst);
    sluice::Plan plan{tracker};
    plan_step(plan, image, compute_reads);
    plan.use(buffer, usage::vertex_buffer);
    plan.use(buffer, usage::copy_dst, {64, 128});
    plan.use(buffer, compute_reads, slice(1));
    plan_step(plan, image, fragments_sample);
    const auto batches = plan.commit();
    CHECK(batches[0].buffers.size() + batches[1].buffers.size() == 1);
    const VkBufferMemoryBarrier2& only = batches[batches[0].buffers.empty() ? 1 : 0].buffers.front();
    CHECK(only.dstStageMask == (ATTRIBUTES | COPY | COMPUTE));
}

}  // namespace expect
