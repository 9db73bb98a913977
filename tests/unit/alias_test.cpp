// Aliases and assumptions in recorders and plans.
#include "explained.hpp"
#include "passes.hpp"

namespace expect {

struct Transients : Scene {
    const sluice::Image blur = add(image_info(), "blur"), bloom = add(image_info(), "bloom");
    const Barrier written_then_sampled = from(COMPUTE, STORAGE_WRITE).to(FRAGMENT, SAMPLED).layouts(GENERAL, READ_ONLY);
    const Barrier after_sampling = from(FRAGMENT).to(COMPUTE, STORAGE_WRITE).layouts(UNDEFINED, GENERAL);
};

TEST_CASE_METHOD(Transients, "one plan holds a frame of aliased images, frame after frame") {
    sluice::Plan plan{tracker};
    plan_step(plan, blur, compute_writes);
    plan_step(plan, blur, fragments_sample);
    plan.alias(blur, bloom);
    plan_step(plan, bloom, compute_writes);
    plan_step(plan, bloom, fragments_sample);
    plan.alias(bloom, blur);
    for (int frame = 0; frame < 3; ++frame) {
        const std::span<const sluice::Batch> batches = plan.commit();
        REQUIRE(batches.size() == 4);
        CHECK_THAT(batches[0],
                   Only(frame ? after_sampling : from(NONE).to(COMPUTE, STORAGE_WRITE).layouts(UNDEFINED, GENERAL)));
        CHECK_THAT(batches[1], Only(written_then_sampled));
        CHECK_THAT(batches[2], Only(after_sampling));
        CHECK_THAT(batches[3], Only(written_then_sampled));
    }
    CHECK(refusal(tracker.use(bloom, fragments_sample)) == Result::aliased);
}

TEST_CASE_METHOD(Transients, "an alias of what was last written has a global barrier beside the transition") {
    sluice::Plan plan{tracker};
    plan_step(plan, blur, usage::copy_dst);
    plan.alias(blur, bloom);
    plan_step(plan, bloom, compute_writes);
    const Barrier masks = from(COPY, TRANSFER_WRITE).to(COMPUTE, STORAGE_WRITE);
    CHECK_THAT(plan.commit()[1], Only(masks.global(), masks.layouts(UNDEFINED, GENERAL)));
}

TEST_CASE_METHOD(Transients, "reordering never moves a step across the hand-over of its memory") {
    sluice::Plan plan{tracker, {.reorder = true}};
    plan_step(plan, blur, compute_writes);
    plan_step(plan, blur, fragments_sample);
    plan.alias(blur, bloom);
    plan_step(plan, bloom, compute_writes);
    for (const sluice::Usage& as : {usage::clear_dst, fragments_sample, usage::clear_dst}) plan_step(plan, image, as);
    static_cast<void>(plan.commit());
    CHECK(std::vector(plan.order().begin(), plan.order().end()) == std::vector<uint32_t>{0, 3, 1, 4, 2, 5});
}

TEST_CASE_METHOD(Transients, "a plan that uses what it has given away is refused whole") {
    sluice::Plan plan{tracker};
    plan_step(plan, blur, compute_writes);
    plan.alias(blur, bloom);
    plan_step(plan, blur, fragments_sample);
    CHECK(refusal(plan.commit()[0].result) == Result::aliased);
    CHECK(tracker.layout(blur) == UNDEFINED);
}

TEST_CASE_METHOD(Transients, "a recorder hands over what it has used, and leaves the rest to its entry") {
    step(blur, fragments_sample);
    sluice::Recorder recorder{tracker};
    CHECK_THAT(recorder.alias(blur, bloom), NoBarrier());
    CHECK_THAT(step_on(recorder, bloom, compute_writes), NoBarrier());
    CHECK(refusal(recorder.use(blur, compute_writes)) == Result::aliased);
    CHECK_THAT(step_on(recorder, bloom, fragments_sample), Only(written_then_sampled));
    CHECK_THAT(recorder.alias(bloom, blur), NoBarrier());
    CHECK_THAT(step_on(recorder, blur, compute_writes), Only(after_sampling));
    CHECK_THAT(recorder.commit(), Only(after_sampling));
    CHECK(refusal(tracker.use(bloom, compute_writes)) == Result::aliased);
}

TEST_CASE_METHOD(Transients, "a plan's barrier never moves before the work that it assumes") {
    sluice::Plan plan{tracker, {.reorder = true}};
    plan_step(plan, image, usage::copy_dst);
    plan.assume(blur, compute_writes);
    plan.end_step();
    plan_step(plan, blur, fragments_sample);
    const std::span<const sluice::Batch> batches = plan.commit();
    CHECK_THAT(batches[0], Only(from(NONE).to(COPY, TRANSFER_WRITE).layouts(UNDEFINED, TRANSFER_DST)));
    CHECK_THAT(batches[2], Only(written_then_sampled));
}

TEST_CASE_METHOD(Explained, "the explainer follows an alias in a plan, and a secondary") {
    const sluice::Image bloom = add(with_usage(0), "bloom");
    sluice::Recorder primary{tracker}, secondary{tracker};
    sluice::Plan plan{primary};
    plan.name_step("light");
    plan_step(plan, lit, compute_writes);
    plan.alias(lit, bloom);
    plan.name_step("glow");
    plan_step(plan, bloom, compute_writes);
    static_cast<void>(plan.commit());
    secondary.name_step("show");
    step_on(secondary, bloom, fragments_sample);
    static_cast<void>(secondary.commit(primary));
    static_cast<void>(primary.commit());
    CHECK(reasons_in(explainer.end_frame()) == Sentences{"[entry of light] lit: first use, -> light",
                                                         "[glow] bloom: aliased memory, light -> glow",
                                                         "[glow] bloom: aliased memory, light -> glow",
                                                         "[entry of show] bloom: read after write, glow -> show"});
}

}  // namespace expect
