#include "scene.hpp"

namespace expect {

struct Bindless : Scene {
    Bindless() {
        for (const sluice::Image member : {image, array}) {
            step(member, usage::copy_dst);
            tracker.insert(set, member);
        }
    }

    const sluice::Set set = tracker.add_set(fragments_sample);
    const Barrier uploaded = from(COPY, TRANSFER_WRITE).to(FRAGMENT, SAMPLED).layouts(TRANSFER_DST, READ_ONLY);
    const Barrier overwritten = from(FRAGMENT).to(COPY, TRANSFER_WRITE).layouts(READ_ONLY, TRANSFER_DST);
};

TEST_CASE_METHOD(Bindless, "a write to one member is synchronized before the set's next use") {
    CHECK_THAT(step(set), Only(uploaded, uploaded));
    for (int round = 0; round < 3; ++round) {
        CHECK_THAT(step(set), NoBarrier());
        CHECK_THAT(step(array, usage::copy_dst, layers(3)), Only(overwritten.layers(3, 1)));
        CHECK_THAT(step(set), Only(uploaded.layers(3, 1)));
    }
}

TEST_CASE_METHOD(Bindless, "a member that a recorder or a plan writes is synchronized too") {
    step(set);
    step(set);
    sluice::Recorder recorder{tracker};
    recorder.use(image, usage::copy_dst);
    static_cast<void>(recorder.flush());
    CHECK_THAT(recorder.commit(), Only(overwritten));
    CHECK_THAT(step(set), Only(uploaded));
    step(set);
    sluice::Plan plan{tracker};
    plan.use(image, usage::copy_dst);
    CHECK_THAT(plan.commit()[0], Only(overwritten));
    CHECK_THAT(step(set), Only(uploaded));
}

TEST_CASE_METHOD(Bindless, "a member can't have another layout in a step that uses its set") {
    step(set);
    step(set);
    tracker.use(set);
    CHECK(refusal(tracker.use(image, usage::copy_dst)) == Result::conflict);
    CHECK_THAT(tracker.flush(), NoBarrier());
    tracker.use(image, usage::copy_dst);
    CHECK(refusal(tracker.use(set)) == Result::conflict);
    CHECK_THAT(tracker.flush(), Only(overwritten));
}

TEST_CASE_METHOD(Bindless, "a set's reads count in every submission that uses it") {
    const sluice::Queue queue = add_queue(0);
    for (int frame = 0; frame < 3; ++frame) {
        step(set);
        static_cast<void>(tracker.submit());
    }
    tracker.finished({queue, 2});
    SECTION("for a member") { CHECK(tracker.host_wait(image, usage::host_write).tickets[0].value == 3); }
    SECTION("for one that has left") { CHECK(tracker.erase(set, image) == Result::ok); }
    SECTION("when the set is gone") { CHECK(tracker.remove(set) == Result::ok); }
    CHECK_THAT(step(image, usage::copy_dst), Only(overwritten));
}

TEST_CASE_METHOD(Bindless, "erased and removed resources leave the set") {
    tracker.erase(set, image);
    tracker.remove(array);
    add(image_info());
    CHECK_THAT(step(set), NoBarrier());
}

TEST_CASE_METHOD(Bindless, "a set refuses writes, members that don't suit it, and stale ids") {
    CHECK_FALSE(tracker.add_set(compute_writes));
    CHECK_THAT(message(), ContainsSubstring("device reads"));
    CHECK(refusal(tracker.insert(tracker.add_set(usage::vertex_buffer), image)) == Result::wrong_resource_kind);
    tracker.remove(set);
    tracker.add_set(compute_reads);
    CHECK(refusal(tracker.use(set)) == Result::invalid_id);
    CHECK(refusal(tracker.insert(sluice::Set{}, image)) == Result::invalid_id);
}

TEST_CASE_METHOD(Bindless,
                 "a recorder that draws with a set and then streams a member has that barrier after the draws") {
    sluice::Recorder recorder{tracker};
    CHECK_THAT(step_on(recorder, set), NoBarrier());
    CHECK_THAT(step_on(recorder, image, usage::copy_dst), Only(overwritten));
    CHECK_THAT(step_on(recorder, set), Only(uploaded));
    CHECK_THAT(recorder.commit(), Only(uploaded, uploaded));
    CHECK_THAT(recorder.commit(), NoBarrier());
    CHECK_THAT(step(array, usage::copy_dst), Only(overwritten));
}

TEST_CASE_METHOD(Bindless, "a plan that draws with a set and then streams a member has that barrier after the draws") {
    sluice::Plan plan{tracker, {.reorder = GENERATE(false, true)}};
    plan_step(plan, set);
    plan_step(plan, image, usage::copy_dst);
    plan_step(plan, set);
    for (const bool is_first : {true, false}) {
        const std::span<const sluice::Batch> batches = plan.commit();
        CHECK_THAT(batches[0], is_first ? Only(uploaded, uploaded) : NoBarrier());
        CHECK_THAT(batches[1], Only(overwritten));
        CHECK_THAT(batches[2], Only(uploaded));
    }
}

TEST_CASE_METHOD(Bindless,
                 "a recorder reads the members of the moment, whatever happens to the set before the commit") {
    const sluice::Image late = add(image_info());
    step(late, usage::copy_dst);
    sluice::Recorder recorder{tracker};
    step_on(recorder, set);
    SECTION("one that is erased and then overwritten") {
        tracker.erase(set, image);
        CHECK_THAT(step_on(recorder, image, usage::copy_dst), Only(overwritten));
        CHECK_THAT(recorder.commit(), Only(uploaded, uploaded));
    }
    SECTION("one that is only erased") {
        tracker.erase(set, image);
        CHECK_THAT(recorder.commit(), Only(uploaded, uploaded));
        CHECK_THAT(step(image, usage::copy_dst), Only(overwritten));
    }
    SECTION("one that is inserted and then written") {
        tracker.insert(set, late);
        CHECK_THAT(step_on(recorder, late, usage::copy_dst), NoBarrier());
        CHECK_THAT(recorder.commit(), Only(uploaded, uploaded, from(COPY, TRANSFER_WRITE).to(COPY, TRANSFER_WRITE)));
    }
    SECTION("one that is only inserted, as with update after bind") {
        tracker.insert(set, late);
        CHECK_THAT(recorder.commit(), Only(uploaded, uploaded, uploaded));
    }
}

TEST_CASE_METHOD(Scene, "a write in a step that uses a set still waits for the set's earlier reads") {
    add_queue(0);
    const sluice::Set set = tracker.add_set(compute_reads);
    tracker.insert(set, buffer);
    step(set);
    tracker.finished(tracker.submit().ticket);
    CHECK_THAT(step(set), NoBarrier());
    tracker.use(set);
    CHECK_THAT(step(buffer, usage::copy_dst), Only(from(COMPUTE).to(COMPUTE | COPY, STORAGE_READ | TRANSFER_WRITE)));
}

}  // namespace expect
