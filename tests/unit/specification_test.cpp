// The edges of the specification. Each test names its rule.
#include "passes.hpp"

namespace expect {

constexpr VkFlags64 top_of_pipe = VK_PIPELINE_STAGE_2_TOP_OF_PIPE_BIT,
                    bottom_of_pipe = VK_PIPELINE_STAGE_2_BOTTOM_OF_PIPE_BIT;

inline VkImageCreateInfo image_for(VkImageUsageFlags flags) {
    VkImageCreateInfo info = image_info();
    info.usage = flags;
    return info;
}

TEST_CASE_METHOD(Scene, "the top of the pipe is everything as a destination, and the bottom as a source") {
    CHECK_THAT(step(image, sluice::Usage{top_of_pipe, 0, GENERAL}),
               Only(from(NONE).to(ALL_COMMANDS).layouts(UNDEFINED, GENERAL)));
    CHECK_THAT(step(array, sluice::Usage{bottom_of_pipe, 0, PRESENT}),
               Only(from(NONE).to(NONE).layouts(UNDEFINED, PRESENT)));
    for (const VkFlags64 end : {bottom_of_pipe, top_of_pipe}) {
        tracker.assume(image, {end, 0, READ_ONLY});
        CHECK_THAT(step(image, usage::copy_dst), Only(from(end == bottom_of_pipe ? ALL_COMMANDS : NONE)
                                                          .to(COPY, TRANSFER_WRITE)
                                                          .layouts(READ_ONLY, TRANSFER_DST)));
    }
}

TEST_CASE_METHOD(Scene, "an import is acquired, whichever of its layout and its owner is told first") {
    add_queue(0);
    const sluice::Usage left{0, 0, GENERAL};
    const Barrier acquired = from(NONE).to(FRAGMENT, SAMPLED).families(VK_QUEUE_FAMILY_FOREIGN_EXT, 0);
    VkImageLayout layout = GENERAL;
    SECTION("the layout") {
        tracker.assume(image, left);
        tracker.assume_owner(image, sluice::foreign_queue);
    }
    SECTION("the owner") {
        tracker.assume_owner(image, sluice::foreign_queue);
        sluice::Recorder recorder{tracker};
        recorder.assume(image, left);
        step_on(recorder, image, fragments_sample);
        CHECK(refusal(recorder.commit().result) == Result::wrong_queue);
        tracker.assume(image, left);
    }
    SECTION("the owner alone") {
        tracker.assume_owner(image, sluice::foreign_queue);
        layout = UNDEFINED;
    }
    CHECK_THAT(step(image, fragments_sample), Only(acquired.layouts(layout, READ_ONLY)));
}

TEST_CASE_METHOD(Scene, "reads that rasterization order doesn't cover get a barrier inside a pass") {
    const sluice::Usage read = GENERATE(sluice::Usage{COLOR_OUT, VK_ACCESS_2_COLOR_ATTACHMENT_READ_NONCOHERENT_BIT_EXT},
                                        sluice::Usage{FRAGMENT, COLOR_READ});
    attach_part(tracker, image, 0, GENERAL);
    attach_part(tracker, array, 0);
    static_cast<void>(tracker.begin_rendering());
    CHECK_THAT(step(image, usage::color_read_write.in_layout(GENERAL)), NoBarrier());
    CHECK_THAT(step(image, read.in_layout(GENERAL)),
               Only(from(COLOR_OUT, COLOR_WRITE).to(read.stages(), read.access())));
    // VUID-vkCmdPipelineBarrier2-image-09555
    CHECK(refusal(tracker.use(array, read.in_layout(COLOR_TARGET), {COLOR, 0, 1, 0, 1})) == Result::inside_rendering);
}

TEST_CASE_METHOD(Scene,
                 "a storage image in the layout for local reads gets barriers inside a pass, and no other does") {
    const VkImageLayout local = usage::local_read.layout();
    tracker.use(image, usage::storage_write(Shader::fragment).in_layout(local));
    tracker.use(array, usage::storage_write(Shader::fragment));
    static_cast<void>(tracker.begin_rendering());
    const sluice::Batch inside = step(image, usage::storage_read(Shader::fragment).in_layout(local));
    CHECK_THAT(inside, Only(from(FRAGMENT, STORAGE_WRITE).to(FRAGMENT, STORAGE_READ)));
    CHECK(inside.flags == VK_DEPENDENCY_BY_REGION_BIT);
    CHECK(refusal(tracker.use(array, usage::storage_read(Shader::fragment))) == Result::inside_rendering);
    tracker.end_rendering();
    CHECK_THAT(step(image, usage::storage_read(Shader::fragment).in_layout(local)),
               Only(from(FRAGMENT, STORAGE_WRITE).to(FRAGMENT, STORAGE_READ)));
}

TEST_CASE_METHOD(Scene, "a local read in a multiview pass is view-local, by the pass's own info (07893)") {
    const VkRenderingAttachmentInfo color{.imageView = handle<VkImageView>(1),
                                          .imageLayout = usage::local_read.layout()};
    for (const uint32_t views : {3U, 0U}) {
        tracker.use({.layerCount = 1, .viewMask = views, .colorAttachmentCount = 1, .pColorAttachments = &color},
                    {{array}});
        static_cast<void>(tracker.begin_rendering());
        CHECK(step(array, usage::local_read, VkImageSubresourceRange{COLOR, 0, 1, 0, 1}).flags ==
              (VK_DEPENDENCY_BY_REGION_BIT | (views ? VkFlags{VK_DEPENDENCY_VIEW_LOCAL_BIT} : 0U)));
        tracker.end_rendering();
    }
}

TEST_CASE_METHOD(Scene, "a queue that has no events gets an ordinary barrier (vkCmdSetEvent2-commandBuffer-cmdpool)") {
    add_queue(2, VK_QUEUE_TRANSFER_BIT);
    tracker.add_event(handle<VkEvent>(1));
    step(buffer, usage::copy_dst);
    tracker.use(buffer, usage::copy_src);
    CHECK_THAT(tracker.wait_event(cmd, tracker.set_event(cmd)),
               Only(from(COPY, TRANSFER_WRITE).to(COPY, TRANSFER_READ)));
    sluice::Plan plan{tracker, {.split_gap = 1}};
    plan_step(plan, buffer, usage::copy_dst);
    plan.end_step();
    plan_step(plan, buffer, usage::copy_src);
    CHECK_THAT(plan.commit()[2], Only(from(COPY, TRANSFER_WRITE).to(COPY, TRANSFER_READ)));
    CHECK(commands.names == Commands::Names{"barrier"});
}

TEST_CASE("unified layouts give way to a pass's own and to video's (09592)") {
    Scene s{{.unified_image_layouts = true}};
    CHECK_THAT(render_part(s.tracker, s.image, 0), Only(first_cleared));
    const sluice::Image picture = s.add(image_for(0));
    const sluice::Usage decodes = usage::video_decode_dst | usage::video_decode_dpb_write;
    CHECK_THAT(s.step(picture, decodes), Only(from(NONE)
                                                  .to(decodes.stages(), decodes.access())
                                                  .layouts(UNDEFINED, usage::video_decode_dpb_write.layout())));
    CHECK(s.refusal(s.tracker.use(picture, usage::video_decode_dpb_read | fragments_sample)) == Result::invalid_usage);
}

TEST_CASE_METHOD(Scene, "an image leaves ZERO_INITIALIZED whole and with its contents (10768)") {
    constexpr auto zeroed = static_cast<VkImageLayout>(1000620000);
    VkImageCreateInfo info = image_info(3);
    info.initialLayout = zeroed;
    const sluice::Image atlas = add(info);
    const Barrier whole = from(NONE).to(COPY, TRANSFER_WRITE).layouts(zeroed, TRANSFER_DST).mips(0, 3);
    const Barrier next = from(COPY, TRANSFER_WRITE).to(FRAGMENT, SAMPLED).layouts(TRANSFER_DST, READ_ONLY).mips(2, 1);
    SECTION("on the tracker") {
        tracker.use(atlas, usage::copy_dst.discard(), mips(0));
        CHECK(refusal(tracker.use(atlas, fragments_sample, mips(2))) == Result::conflict);
        CHECK_THAT(tracker.flush(), Only(whole));
        CHECK_THAT(step(atlas, fragments_sample, mips(2)), Only(next));
    }
    SECTION("in a recorder") {
        sluice::Recorder recorder{tracker};
        step_on(recorder, atlas, usage::copy_dst.discard(), mips(0));
        step_on(recorder, atlas, fragments_sample, mips(0));
        CHECK_THAT(recorder.commit(), Only(whole));
        CHECK_THAT(step(atlas, fragments_sample, mips(2)), Only(next));
    }
    SECTION("in a plan") {
        sluice::Plan plan{tracker};
        plan.use(atlas, usage::copy_dst, mips(0));
        plan.use(atlas, fragments_sample, mips(1));
        CHECK(refusal(plan.commit()[0].result) == Result::conflict);
        plan.reset();
        plan.use(atlas, usage::copy_dst.discard(), mips(0));
        plan_step(plan, atlas, usage::copy_dst, mips(1));
        plan_step(plan, atlas, fragments_sample, mips(2));
        const std::span<const sluice::Batch> batches = plan.commit();
        CHECK_THAT(batches[0], Only(whole));
        CHECK_THAT(batches[1], Only(next));
    }
}

TEST_CASE("without synchronization2, a concurrent resource has no foreign owner (09053, 09054)") {
    Scene s{{.cmd_pipeline_barrier = [](auto...) {}}};
    s.add_queue(0);
    VkBufferCreateInfo info = buffer_info();
    info.sharingMode = VK_SHARING_MODE_CONCURRENT;
    const sluice::Buffer shared = s.add(info);
    CHECK(s.refusal(s.tracker.release(shared, sluice::foreign_queue)) == Result::not_allowed);
    CHECK(s.refusal(s.tracker.assume_owner(shared, sluice::foreign_queue)) == Result::not_allowed);
    s.tracker.release(shared, sluice::external_queue);
    CHECK_THAT(s.tracker.flush(),
               Only(from(NONE).to(NONE).families(VK_QUEUE_FAMILY_IGNORED, VK_QUEUE_FAMILY_EXTERNAL)));
}

TEST_CASE_METHOD(Scene, "a layout needs all the flags that its rule names, and no others (09550, 07006)") {
    constexpr VkFlags input = VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT, color = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
                      loop = 1U << 19;
    CHECK(refusal(tracker.use(add(image_for(input)), usage::local_read)) == Result::not_allowed);
    CHECK(refusal(tracker.use(add(image_for(loop | color)), usage::color_feedback_loop)) == Result::not_allowed);
    CHECK(tracker.use(add(image_for(loop | color | input)), usage::color_feedback_loop) == Result::ok);
    static_cast<void>(tracker.flush());

    const VkRenderingAttachmentInfo loaded{.imageView = handle<VkImageView>(1),
                                           .imageLayout = usage::local_read.layout()};
    const VkRenderingInfo info{.layerCount = 1, .colorAttachmentCount = 1, .pColorAttachments = &loaded};
    CHECK_THAT(step(info, sluice::RenderTargets{{add(image_for(color | VK_IMAGE_USAGE_STORAGE_BIT))}}),
               Only(from(NONE)
                        .to(COLOR_OUT | FRAGMENT, COLOR_READ | COLOR_WRITE | STORAGE_READ)
                        .layouts(UNDEFINED, loaded.imageLayout)));
}

TEST_CASE_METHOD(Scene, "a write in a layout that has none is refused, unless the usage can also do something else") {
    CHECK(refusal(tracker.use(image, compute_writes.in_layout(READ_ONLY))) == Result::invalid_usage);
    CHECK(refusal(tracker.use(image, usage::copy_dst.in_layout(TRANSFER_SRC))) == Result::invalid_usage);
    constexpr VkAccessFlags2 any = VK_ACCESS_2_MEMORY_READ_BIT | VK_ACCESS_2_MEMORY_WRITE_BIT;
    CHECK_THAT(step(image, sluice::Usage{ALL_COMMANDS, any, READ_ONLY}),
               Only(from(NONE).to(ALL_COMMANDS, any).layouts(UNDEFINED, READ_ONLY)));
}

TEST_CASE_METHOD(Scene, "a hand-written destination may name more than its resource can have") {
    const VkAccessFlags2 reads = VK_ACCESS_2_SHADER_READ_BIT | GENERATE(INPUT_READ, UNIFORM);
    CHECK_THAT(step(add(image_for(VK_IMAGE_USAGE_SAMPLED_BIT)), sluice::Usage{FRAGMENT, reads, READ_ONLY}),
               Only(from(NONE).to(FRAGMENT, reads).layouts(UNDEFINED, READ_ONLY)));
}

TEST_CASE_METHOD(Scene, "the host reads a density map, and generated commands read their preprocess buffer") {
    CHECK_THAT(step(add(image_for(VK_IMAGE_USAGE_FRAGMENT_DENSITY_MAP_BIT_EXT)), usage::host_read),
               Only(from(NONE).to(HOST, HOST_READ).layouts(UNDEFINED, GENERAL)));
    const sluice::Buffer preprocessed = add(buffer_info(64, 1U << 31));
    step(preprocessed, usage::preprocess_output);
    CHECK_THAT(step(preprocessed, usage::indirect),
               Only(from(VK_PIPELINE_STAGE_2_COMMAND_PREPROCESS_BIT_NV, VK_ACCESS_2_COMMAND_PREPROCESS_WRITE_BIT_NV)
                        .to(VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT, VK_ACCESS_2_INDIRECT_COMMAND_READ_BIT)));
}

TEST_CASE_METHOD(Scene, "a queue leaves out the reads that it can't do, but no write") {
    add_queue(1, VK_QUEUE_COMPUTE_BIT);
    step(buffer, usage::copy_dst);
    CHECK_THAT(step(buffer, usage::vertex_buffer | usage::uniform(Shader::compute)),
               Only(from(COPY, TRANSFER_WRITE).to(COMPUTE, UNIFORM)));
    CHECK(refusal(tracker.use(buffer, usage::vertex_buffer)) == Result::wrong_queue);
    CHECK(refusal(tracker.use(image, (usage::color_write | compute_reads).in_layout(GENERAL))) == Result::wrong_queue);
}

TEST_CASE_METHOD(Scene, "a descriptor of one aspect shares a step with any layout that matches in that aspect") {
    constexpr VkImageLayout stencil_written = VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL;
    const sluice::Usage samples = fragments_sample.in_layout(DEPTH_READ_ONLY),
                        draws = usage::depth_write.in_layout(stencil_written);
    const bool samples_first = GENERATE(false, true);
    if (samples_first) tracker.use(depth, samples, aspects(DEPTH));
    tracker.use(depth, draws);
    CHECK(refusal(tracker.use(depth, samples, aspects(STENCIL))) == Result::conflict);
    if (!samples_first) tracker.use(depth, samples, aspects(DEPTH));
    CHECK_THAT(tracker.flush(), Only(from(NONE)
                                         .to(EARLY | LATE | FRAGMENT, DEPTH_READ | DEPTH_WRITE | SAMPLED)
                                         .layouts(UNDEFINED, stencil_written)));
}

}  // namespace expect
