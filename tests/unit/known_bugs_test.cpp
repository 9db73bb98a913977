// Barrier bugs that other projects have shipped, each with the right barrier. The tests of queues, recorders,
// rendering, events and uploads have the cases that concern those.
#include "scene.hpp"

namespace expect {

TEST_CASE_METHOD(Scene, "depth and stencil transition together (wgpu 376)") {
    CHECK_THAT(step(depth, usage::copy_dst, aspects(STENCIL)),
               Only(from(NONE).to(COPY, TRANSFER_WRITE).layouts(UNDEFINED, TRANSFER_DST).aspects(DEPTH | STENCIL)));
}

TEST_CASE_METHOD(Scene, "two passes on one attachment have a barrier between them (wgpu 8853)") {
    step(image, usage::color_write);
    CHECK_THAT(step(image, usage::color_read_write),
               Only(from(COLOR_OUT, COLOR_WRITE).to(COLOR_OUT, COLOR_READ | COLOR_WRITE)));
    step(depth, usage::depth_write);
    CHECK_THAT(step(depth, usage::depth_write),
               Only(from(EARLY | LATE, DEPTH_WRITE).to(EARLY | LATE, DEPTH_READ | DEPTH_WRITE)));
}

TEST_CASE_METHOD(Scene,
                 "discarding doesn't excuse the previous write, even across submits (Sascha Willems's samples 1283)") {
    add_queue(0);
    step(depth, usage::depth_write);
    static_cast<void>(tracker.submit());
    CHECK_THAT(step(depth, usage::copy_dst.discard()),
               Only(from(EARLY | LATE, DEPTH_WRITE).to(COPY, TRANSFER_WRITE).layouts(UNDEFINED, TRANSFER_DST)));
}

TEST_CASE_METHOD(Scene, "one call never has two transitions of one subresource (validation layers 3451)") {
    step(image, usage::copy_dst);
    tracker.use(image, compute_reads);
    CHECK(refusal(tracker.use(image, fragments_sample)) == Result::conflict);
    CHECK_THAT(tracker.flush(),
               Only(from(COPY, TRANSFER_WRITE).to(COMPUTE, STORAGE_READ).layouts(TRANSFER_DST, GENERAL)));
}

TEST_CASE_METHOD(Scene, "a hazard gets its barrier though the layout stays (Filament 8046)") {
    step(image, usage::color_write.in_layout(GENERAL));
    CHECK_THAT(step(image, fragments_sample.in_layout(GENERAL)),
               Only(from(COLOR_OUT, COLOR_WRITE).to(FRAGMENT, SAMPLED).layouts(GENERAL, GENERAL)));
}

TEST_CASE_METHOD(Scene, "an adopted image is read back from its real layout (NVRHI 67)") {
    tracker.assume(image, {NONE, NONE, READ_ONLY});
    CHECK_THAT(step(image, usage::copy_src), Only(from(NONE).to(COPY, TRANSFER_READ).layouts(READ_ONLY, TRANSFER_SRC)));
}

TEST_CASE_METHOD(Scene, "the stages of disabled features stay out of barriers (groufix 14)") {
    step(buffer, usage::copy_dst);
    const Shader shaders =
        sluice::to_shader(VK_SHADER_STAGE_ALL_GRAPHICS, Shader::vertex | Shader::fragment | Shader::compute);
    CHECK_THAT(step(buffer, usage::uniform(shaders)), Only(from(COPY, TRANSFER_WRITE).to(VERTEX | FRAGMENT, UNIFORM)));
}

TEST_CASE_METHOD(Scene, "a buffer that stays bound is checked again after each write (NVRHI 100)") {
    step(buffer, compute_reads);
    for (int round = 0; round < 3; ++round) {
        CHECK_THAT(step(buffer, compute_reads), NoBarrier());
        CHECK_THAT(step(buffer, usage::copy_dst), Only(from(COMPUTE).to(COPY)));
        CHECK_THAT(step(buffer, compute_reads), Only(from(COPY, TRANSFER_WRITE).to(COMPUTE, STORAGE_READ)));
    }
}

TEST_CASE_METHOD(Scene, "acceleration structure inputs are shader reads (ByroRedux 1688)") {
    constexpr VkFlags64 build = VK_PIPELINE_STAGE_2_ACCELERATION_STRUCTURE_BUILD_BIT_KHR;
    constexpr VkFlags64 read = VK_ACCESS_2_ACCELERATION_STRUCTURE_READ_BIT_KHR,
                        write = VK_ACCESS_2_ACCELERATION_STRUCTURE_WRITE_BIT_KHR;
    step(buffer, usage::copy_dst, ByteRange{0, 512});
    CHECK_THAT(step(buffer, usage::acceleration_structure_input, ByteRange{0, 512}),
               Only(from(COPY, TRANSFER_WRITE).to(build, VK_ACCESS_2_SHADER_READ_BIT)));
    step(buffer, usage::acceleration_structure_scratch, ByteRange{512});
    CHECK_THAT(step(buffer, usage::acceleration_structure_scratch, ByteRange{512}),
               Only(from(build, write).to(build, read | write)));
}

TEST_CASE_METHOD(Scene, "a fence alone doesn't let the host read (vulkano 1769)") {
    add_queue(0);
    step(buffer, compute_writes);
    tracker.finished(tracker.submit().ticket);
    CHECK(tracker.host_wait(buffer, usage::host_read).needs_barrier);
    CHECK_THAT(step(buffer, usage::host_read), Only(from(NONE).to(HOST, HOST_READ)));
}

}  // namespace expect
