// Passes that are suspended and resumed, on all three ways to record.
#include "passes.hpp"

namespace expect {

struct Suspension : Scene {
    explicit Suspension(sluice::Config config = Commands::config()) : Scene{std::move(config)} {
        tracker.assume(texture, usage::copy_dst);
    }

    const sluice::Image texture = add(image_info(), "texture");
    sluice::Recorder first{tracker}, second{tracker};
    const std::array<sluice::Recorder*, 2> both{&first, &second};
};

TEST_CASE_METHOD(Suspension, "the tracker puts no barrier between the parts of a pass, and refuses what needs one") {
    CHECK_THAT(render_part(tracker, image, suspending), Only(first_cleared));
    CHECK(tracker.use(texture, fragments_sample) == Result::inside_rendering);
    CHECK_THAT(message(), ContainsSubstring("between the parts of a suspended pass"));
    CHECK(refusal(attach_part(tracker, texture, 0)) == Result::inside_rendering);
    CHECK(refusal(tracker.alias(texture, buffer).result) == Result::inside_rendering);
    CHECK_THAT(render_part(tracker, image, resuming | suspending), NoBarrier());
    CHECK_THAT(render_part(tracker, image, resuming), NoBarrier());
    CHECK_THAT(step(image, usage::copy_src), Only(drawn_then_copied));
    CHECK_THAT(step(texture, fragments_sample), Only(upload_sampled));
}

TEST_CASE_METHOD(Suspension, "a submission can't end inside a suspended pass") {
    add_queue(0);
    render_part(tracker, image, suspending);
    CHECK(refusal(tracker.submit().result) == Result::inside_rendering);
    render_part(tracker, image, resuming);
    CHECK(tracker.submit().result == Result::ok);
}

TEST_CASE_METHOD(Suspension, "a use after the resumed part has its barrier after that part, and not in the entry") {
    render_part(first, image, suspending);
    CHECK_THAT(render_part(second, image, resuming), NoBarrier());
    CHECK_THAT(step_on(second, image, usage::copy_src), Only(drawn_then_copied));
    CHECK_THAT(first.commit(), Only(first_cleared));
    CHECK_THAT(second.commit(), NoBarrier());
    CHECK(tracker.layout(image) == TRANSFER_SRC);
}

TEST_CASE_METHOD(Suspension, "what a later part needs comes before the first, if sluice has all parts") {
    render_part(first, image, suspending);
    second.use(texture, fragments_sample);
    render_part(second, image, resuming);
    SECTION("together") {
        const sluice::SharedEntry shared = sluice::commit(both);
        CHECK(shared.count == 2);
        CHECK_THAT(shared.entry, Only(first_cleared, upload_sampled));
    }
    SECTION("one by one") {
        CHECK_THAT(first.commit(), Only(first_cleared));
        CHECK(second.commit().result == Result::inside_rendering);
        CHECK_THAT(message(), ContainsSubstring("\"texture\"") && ContainsSubstring("sluice::commit()"));
        CHECK(tracker.layout(texture) == TRANSFER_DST);
    }
}

TEST_CASE_METHOD(Suspension, "a command buffer with a barrier can't stand between the parts") {
    render_part(tracker, image, suspending);
    step_on(first, buffer, usage::copy_dst);
    step_on(first, buffer, usage::copy_src);
    CHECK(refusal(first.commit().result) == Result::inside_rendering);
    CHECK_THAT(second.commit(), NoBarrier());
    CHECK_THAT(render_part(tracker, image, resuming), NoBarrier());
}

TEST_CASE("serialize leaves the parts of a pass together") {
    sluice::Config config = Commands::config();
    config.serialize = true;
    Suspension s{config};
    CHECK_FALSE(render_part(s.tracker, s.image, suspending).empty());
    CHECK_THAT(s.tracker.flush(), NoBarrier());
    CHECK_THAT(render_part(s.second, s.image, resuming | suspending), NoBarrier());
    CHECK_THAT(s.second.commit(), NoBarrier());
    sluice::Plan plan{s.tracker};
    attach_part(plan, s.image, resuming);
    plan.end_step();
    plan.end_step();
    const std::span<const sluice::Batch> batches = plan.commit();
    CHECK_THAT(batches[0], NoBarrier());
    CHECK(batches[1].memory.size() == 1);
}

TEST_CASE_METHOD(Suspension, "a local read has its barrier in a resumed part") {
    const VkImageLayout layout = usage::local_read.layout();
    render_part(first, image, suspending, layout);
    attach_part(second, image, resuming, layout);
    CHECK_THAT(second.begin_rendering(), NoBarrier());
    const sluice::Batch inside = step_on(second, image, usage::local_read);
    CHECK_THAT(inside, Only(from(COLOR_OUT, COLOR_WRITE).to(FRAGMENT, INPUT_READ)));
    CHECK(inside.flags == VK_DEPENDENCY_BY_REGION_BIT);
    second.end_rendering();
    CHECK(first.commit().result == Result::ok);
    CHECK_THAT(second.commit(), NoBarrier());
}

TEST_CASE_METHOD(Suspension, "a plan moves a later part's barrier before the first, and a later use's after the last") {
    sluice::Plan plan{tracker};
    attach_part(plan, image, suspending);
    plan.end_step();
    attach_part(plan, image, resuming);
    plan_step(plan, texture, fragments_sample);
    plan_step(plan, image, usage::copy_src);
    const std::span<const sluice::Batch> batches = plan.commit();
    CHECK_THAT(batches[0], Only(first_cleared, upload_sampled));
    CHECK_THAT(batches[1], NoBarrier());
    CHECK_THAT(batches[2], Only(drawn_then_copied));
}

TEST_CASE_METHOD(Suspension, "a plan whose parts need a barrier between them is refused") {
    sluice::Plan plan{tracker};
    attach_part(plan, image, suspending);
    plan_step(plan, buffer, usage::storage_write(Shader::fragment));
    attach_part(plan, image, resuming);
    plan_step(plan, buffer, usage::storage_read(Shader::fragment));
    CHECK(refusal(plan.commit()[0].result) == Result::inside_rendering);
    CHECK(tracker.layout(image) == UNDEFINED);
}

TEST_CASE_METHOD(Suspension, "reordering keeps the parts of a pass together") {
    const sluice::Image other = add(image_info());
    sluice::Plan plan{tracker, {.reorder = true}};
    plan_step(plan, texture, usage::clear_dst);
    attach_part(plan, image, suspending);
    plan_step(plan, texture, fragments_sample);
    attach_part(plan, image, resuming);
    plan.end_step();
    plan_step(plan, image, fragments_sample);
    for (const sluice::Usage& as : {usage::clear_dst, fragments_sample, usage::clear_dst}) plan_step(plan, other, as);
    const std::span<const sluice::Batch> batches = plan.commit();
    CHECK(std::vector(plan.order().begin(), plan.order().end()) == std::vector<uint32_t>{0, 4, 1, 2, 5, 3, 6});
    CHECK_THAT(batches[3], NoBarrier());
}

TEST_CASE_METHOD(Suspension, "a plan resumes the tracker's pass, and hands on one that it suspends") {
    render_part(tracker, image, suspending);
    sluice::Plan plan{tracker};
    attach_part(plan, image, resuming);
    plan.end_step();
    plan_step(plan, buffer, usage::copy_dst);
    plan.use(texture, fragments_sample);
    attach_part(plan, image, suspending);
    const std::span<const sluice::Batch> batches = plan.commit();
    CHECK_THAT(batches[0], NoBarrier());
    CHECK_THAT(batches[2], Only(upload_sampled, from(COLOR_OUT, COLOR_WRITE).to(COLOR_OUT, COLOR_WRITE)));
    CHECK(refusal(tracker.use(buffer, usage::copy_src)) == Result::inside_rendering);
    CHECK_THAT(render_part(tracker, image, resuming), NoBarrier());
}

}  // namespace expect
