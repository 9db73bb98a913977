// Releases that are abandoned or made in recorders and plans, and the host on several queues.
#include "scene.hpp"

namespace expect {

struct TwoFamilies : Scene {
    const sluice::Queue graphics = add_queue(0), compute = add_queue(1, VK_QUEUE_COMPUTE_BIT);
    const Barrier released = from(COMPUTE, STORAGE_WRITE).to(NONE).layouts(GENERAL, READ_ONLY).families(1, 0);
    const Barrier acquired = from(NONE).to(FRAGMENT, SAMPLED).layouts(GENERAL, READ_ONLY).families(1, 0);

    // Ends on the compute queue, between submissions.
    sluice::Ticket write_and_release(sluice::Image written) {
        tracker.begin(compute);
        step(written, compute_writes);
        tracker.release(written, graphics, fragments_sample);
        CHECK_THAT(tracker.flush(), Only(released));
        return tracker.submit().ticket;
    }

    std::vector<uint64_t> awaited_values() {
        std::vector<uint64_t> values;
        for (const VkSemaphoreSubmitInfo& wait : tracker.submit().waits) values.push_back(wait.value);
        return values;
    }
};

TEST_CASE_METHOD(TwoFamilies, "a release is abandoned by a discard, on either family") {
    const sluice::Ticket release = write_and_release(image);
    CHECK(refusal(tracker.use(image, compute_writes)) == Result::released);
    SECTION("the producer runs again") {
        CHECK_THAT(step(image, compute_writes.discard()),
                   Only(from(ALL_COMMANDS).to(COMPUTE, STORAGE_WRITE).layouts(UNDEFINED, GENERAL)));
        tracker.release(image, graphics, fragments_sample);
        CHECK_THAT(tracker.flush(), Only(released));
        static_cast<void>(tracker.submit());
        tracker.begin(graphics);
        CHECK_THAT(step(image, fragments_sample), Only(acquired));
    }
    SECTION("the consumer overwrites it") {
        tracker.begin(graphics);
        CHECK_THAT(step(image, usage::copy_dst.discard()),
                   Only(from(COPY).to(COPY, TRANSFER_WRITE).layouts(UNDEFINED, TRANSFER_DST)));
        CHECK(awaited_values() == std::vector{release.value});
    }
}

TEST_CASE_METHOD(TwoFamilies, "a release is abandoned by an assumption, in a recorder and in a plan") {
    write_and_release(image);
    const Barrier overwritten = from(ALL_COMMANDS).to(COMPUTE, STORAGE_WRITE).layouts(UNDEFINED, GENERAL);
    SECTION("assume") {
        CHECK(tracker.assume(image, compute_writes) == Result::ok);
        CHECK_THAT(step(image, compute_reads), Only(from(COMPUTE, STORAGE_WRITE).to(COMPUTE, STORAGE_READ)));
    }
    SECTION("recorder") {
        sluice::Recorder recorder{tracker, compute};
        step_on(recorder, image, compute_writes.discard());
        CHECK_THAT(recorder.commit(), Only(overwritten));
    }
    SECTION("plan") {
        sluice::Plan plan{tracker};
        plan_step(plan, image, compute_writes.discard());
        CHECK_THAT(plan.commit()[0], Only(overwritten));
    }
}

TEST_CASE_METHOD(TwoFamilies, "once part of a release is abandoned, the rest can only be discarded") {
    write_and_release(array);
    step(array, compute_writes.discard(), layers(0));
    static_cast<void>(tracker.submit());
    tracker.begin(graphics);
    CHECK(refusal(tracker.use(array, fragments_sample, layers(1))) == Result::released);
    CHECK_THAT(step(array, usage::copy_dst.discard(), layers(1)),
               Only(from(COPY).to(COPY, TRANSFER_WRITE).layouts(UNDEFINED, TRANSFER_DST).layers(1, 1)));
}

TEST_CASE_METHOD(TwoFamilies, "a recorder and a plan release as the tracker does, and no extra submission is needed") {
    tracker.begin(compute);
    SECTION("a recorder, after its own use") {
        sluice::Recorder recorder{tracker, compute};
        step_on(recorder, image, compute_writes);
        recorder.release(image, graphics, fragments_sample);
        CHECK_THAT(recorder.flush(), Only(released));
        CHECK(recorder.commit().result == Result::ok);
    }
    SECTION("a recorder, in its entry") {
        step(image, compute_writes);
        sluice::Recorder recorder{tracker};
        recorder.release(image, graphics, fragments_sample);
        CHECK_THAT(recorder.flush(), NoBarrier());
        CHECK_THAT(recorder.commit(), Only(released));
    }
    SECTION("a plan") {
        sluice::Plan plan{tracker};
        plan_step(plan, image, compute_writes);
        plan.release(image, graphics, fragments_sample);
        CHECK_THAT(plan.commit()[1], Only(released));
    }
    static_cast<void>(tracker.submit());
    tracker.begin(graphics);
    CHECK_THAT(step(image, fragments_sample), Only(acquired));
    CHECK(tracker.submit().releases.empty());
}

TEST_CASE_METHOD(TwoFamilies, "a shared commit takes the recorders that it can, and the rest after them") {
    write_and_release(image);
    tracker.begin(graphics);
    sluice::Recorder reads{tracker}, draws{tracker};
    step_on(reads, image, fragments_sample);
    step_on(draws, image, usage::color_write);
    const std::array both{&reads, &draws};
    const sluice::SharedEntry shared = sluice::commit(both);
    CHECK(shared.count == 1);
    CHECK_THAT(shared.entry, Only(acquired));
    CHECK_THAT(draws.commit(), Only(from(FRAGMENT).to(COLOR_OUT, COLOR_WRITE).layouts(READ_ONLY, COLOR_TARGET)));
}

TEST_CASE_METHOD(TwoFamilies, "a shared commit stops before a recorder that needs what an earlier one acquires along") {
    write_and_release(array);
    tracker.begin(graphics);
    sluice::Recorder reads{tracker}, draws{tracker};
    step_on(reads, array, fragments_sample, layers(0));
    step_on(draws, array, usage::color_write, layers(1));
    const std::array both{&reads, &draws};
    const sluice::SharedEntry shared = sluice::commit(both);
    CHECK(shared.count == 1);
    CHECK_THAT(shared.entry, Only(acquired.layers(0, 6)));
    CHECK_THAT(draws.commit(), Only(from(FRAGMENT).to(COLOR_OUT, COLOR_WRITE).layouts(READ_ONLY, COLOR_TARGET)));
}

TEST_CASE_METHOD(TwoFamilies, "a recorder acquires a buffer and then moves it to the host") {
    tracker.begin(compute);
    step(buffer, compute_writes);
    static_cast<void>(tracker.submit());
    tracker.begin(graphics);
    sluice::Recorder recorder{tracker};
    step_on(recorder, buffer, usage::vertex_buffer);
    CHECK_THAT(step_on(recorder, buffer, usage::host_read), Only(from(ATTRIBUTES).to(HOST, HOST_READ)));
    CHECK_THAT(recorder.commit(), Only(from(NONE).to(ATTRIBUTES, ATTRIBUTE_READ).families(1, 0)));
}

TEST_CASE_METHOD(TwoFamilies, "a host write leaves the history to the rest of its submission") {
    step(buffer, compute_writes);
    CHECK_THAT(step(buffer, usage::host_write), Only(from(COMPUTE, STORAGE_WRITE).to(HOST, HOST_WRITE)));
    CHECK_THAT(step(buffer, usage::vertex_buffer), Only(from(COMPUTE, STORAGE_WRITE).to(ATTRIBUTES, ATTRIBUTE_READ)));
    const bool is_last = GENERATE(false, true);
    if (is_last) step(buffer, usage::host_write);
    static_cast<void>(tracker.submit());
    CHECK_THAT(step(buffer, usage::copy_dst), is_last ? NoBarrier() : Only(from(ATTRIBUTES).to(COPY)));
}

TEST_CASE_METHOD(TwoFamilies,
                 "a host read on a second queue waits for the submission that moves the data to the host") {
    const std::array<uint32_t, 2> families{0, 1};
    VkBufferCreateInfo info = buffer_info();
    info.sharingMode = VK_SHARING_MODE_CONCURRENT;
    info.queueFamilyIndexCount = 2;
    info.pQueueFamilyIndices = families.data();
    const sluice::Buffer results = add(info);
    step(results, compute_writes);
    static_cast<void>(tracker.submit());
    step(results, usage::host_read);
    const sluice::Ticket moved = tracker.submit().ticket;
    tracker.begin(compute);
    CHECK_THAT(step(results, usage::host_read), NoBarrier());
    CHECK(awaited_values() == std::vector{moved.value});
}

TEST_CASE_METHOD(TwoFamilies, "the wait for an acquired image stays in the submission when the image is removed") {
    const VkSemaphoreSubmitInfo wait = tracker.acquire(image, handle<VkSemaphore>(99), usage::color_write);
    tracker.remove(image);
    const sluice::Submission submission = tracker.submit();
    REQUIRE(submission.waits.size() == 1);
    CHECK(submission.waits[0].semaphore == wait.semaphore);
    CHECK(tracker.submit().waits.empty());
}

}  // namespace expect
