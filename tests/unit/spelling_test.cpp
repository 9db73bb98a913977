// The bits that real drivers need. docs/drivers.md names the rows.
#include <sluice/render_pass.hpp>

#include "on_driver.hpp"
#include "passes.hpp"

namespace expect {

constexpr auto future_driver = static_cast<VkDriverId>(1000);
constexpr ByteRange first_half{0, 512}, second_half{512, 512};

const Barrier fetched_then_copied = from(ATTRIBUTES | VERTEX_INPUT).to(COPY, TRANSFER_WRITE);
const Barrier copied_then_computed = from(COPY | TRANSFERS, TRANSFER_WRITE).to(COMPUTE, STORAGE_READ);

TEST_CASE("every driver gets ALL_TRANSFER beside a narrow transfer source") {
    OnDriver s{GENERATE(unknown_driver, radv, nvidia, future_driver)};
    for (const sluice::Usage& each : {usage::copy_dst, usage::clear_dst, usage::blit_dst, usage::resolve_dst})
        CHECK_THAT(s.between(each, compute_reads),
                   Only(from(each.stages() | TRANSFERS, TRANSFER_WRITE).to(COMPUTE, STORAGE_READ)));
}

TEST_CASE_METHOD(OnDriver, "of the transfer destinations, only a buffer's clear and a resolve are widened") {
    const Barrier computed = from(COMPUTE, STORAGE_WRITE);
    const auto on_image = [&](sluice::Usage next) {
        return between(compute_writes, next.in_layout(GENERAL), image_info());
    };
    CHECK_THAT(between(compute_writes, usage::clear_dst), Only(computed.to(CLEAR | TRANSFERS, TRANSFER_WRITE)));
    CHECK_THAT(on_image(usage::resolve_src), Only(computed.to(RESOLVE | TRANSFERS, TRANSFER_READ)));
    CHECK_THAT(on_image(usage::clear_dst), Only(computed.to(CLEAR, TRANSFER_WRITE)));
    CHECK_THAT(on_image(usage::blit_dst), Only(computed.to(BLIT, TRANSFER_WRITE)));
    CHECK_THAT(between(compute_writes, usage::copy_dst), Only(computed.to(COPY, TRANSFER_WRITE)));
}

TEST_CASE_METHOD(OnDriver, "only the shaders before rasterization get the older access bits") {
    const Barrier computed = from(COMPUTE, STORAGE_WRITE);
    for (const Shader each : {Shader::vertex, Shader::tessellation_control, Shader::geometry, Shader::mesh}) {
        const auto stage = static_cast<VkFlags64>(each);
        CHECK_THAT(between(compute_writes, usage::sampled(each)), Only(computed.to(stage, SAMPLED | SHADER_READ)));
        CHECK_THAT(between(compute_writes, usage::storage_read_write(each)),
                   Only(computed.to(stage, STORAGE_READ | STORAGE_WRITE | SHADER_READ | SHADER_WRITE)));
        CHECK_THAT(between(compute_writes, usage::uniform(each)), Only(computed.to(stage, UNIFORM)));
    }
    CHECK_THAT(between(compute_writes, fragments_sample), Only(computed.to(FRAGMENT, SAMPLED)));
    CHECK_THAT(between(compute_writes, compute_reads), Only(computed.to(COMPUTE, STORAGE_READ)));
}

TEST_CASE_METHOD(OnDriver, "a write after a read names its access, and waits for all of vertex input") {
    CHECK_THAT(between(compute_reads, usage::copy_dst), Only(from(COMPUTE).to(COPY, TRANSFER_WRITE)));
    CHECK_THAT(between(compute_reads, usage::storage_write(Shader::vertex)),
               Only(from(COMPUTE).to(VERTEX, STORAGE_WRITE | SHADER_WRITE)));
    CHECK_THAT(between(usage::vertex_buffer, usage::copy_dst), Only(fetched_then_copied));
    CHECK_THAT(between(usage::index_buffer, compute_writes),
               Only(from(INDICES | VERTEX_INPUT).to(COMPUTE, STORAGE_WRITE)));
}

TEST_CASE_METHOD(OnDriver, "a barrier that does for another slice's names that one's write") {
    step(buffer, compute_reads, first_half);
    step(buffer, compute_writes, second_half);
    const bool writes_first = GENERATE(false, true);
    for (const bool writes : {writes_first, !writes_first})
        writes ? tracker.use(buffer, usage::copy_dst, first_half) : tracker.use(buffer, usage::copy_src, second_half);
    CHECK_THAT(tracker.flush(), Only(from(COMPUTE, STORAGE_WRITE).to(COPY, TRANSFER_READ | TRANSFER_WRITE)));
}

TEST_CASE_METHOD(OnDriver, "a plan's barrier for several unordered writes names them all") {
    step(buffer, usage::uniform(Shader::fragment));
    sluice::Plan plan{tracker};
    plan_step(plan, buffer, compute_writes.unordered());
    plan_step(plan, buffer, usage::copy_dst.unordered());
    const std::span<const sluice::Batch> batches = plan.commit();
    CHECK_THAT(batches[0], Only(from(FRAGMENT).to(COMPUTE | COPY, STORAGE_WRITE | TRANSFER_WRITE)));
    CHECK_THAT(batches[1], NoBarrier());
}

TEST_CASE_METHOD(OnDriver, "the state takes no credit for the added bits") {
    step(buffer, compute_writes);
    step(buffer, usage::storage_read(Shader::vertex));
    const sluice::Buffer texels = add(buffer_info(1024, 0));
    step(texels, usage::copy_dst, first_half);
    step(texels, usage::clear_dst, second_half);
    CHECK_THAT(step(buffer, usage::sampled(Shader::vertex)),
               Only(from(COMPUTE, STORAGE_WRITE).to(VERTEX, SAMPLED | SHADER_READ)));
    CHECK_THAT(step(texels, compute_reads, first_half), Only(copied_then_computed));
    CHECK_THAT(step(texels, compute_reads, second_half),
               Only(from(CLEAR | TRANSFERS, TRANSFER_WRITE).to(COMPUTE, STORAGE_READ)));
}

TEST_CASE("exact barriers ignore the driver") {
    Scene s{{.driver = radv}, Scene::exact};
    s.step(s.buffer, usage::indirect | usage::vertex_buffer);
    CHECK_THAT(s.step(s.buffer, usage::clear_dst), Only(from(DRAW_INDIRECT | ATTRIBUTES).to(CLEAR)));
    s.step(s.image, fragments_sample);
    CHECK_THAT(s.step(s.image, usage::color_write.discard()),
               Only(from(FRAGMENT).to(COLOR_OUT, COLOR_WRITE).layouts(UNDEFINED, COLOR_TARGET)));
}

TEST_CASE_METHOD(OnDriver, "entries, plans, events and aliases are spelt too") {
    step(buffer, usage::vertex_buffer);
    SECTION("a recorder") {
        sluice::Recorder recorder{tracker};
        step_on(recorder, buffer, usage::copy_dst);
        CHECK_THAT(step_on(recorder, buffer, compute_reads), Only(copied_then_computed));
        CHECK_THAT(recorder.commit(), Only(fetched_then_copied));
    }
    SECTION("a plan") {
        sluice::Plan plan{tracker};
        plan_step(plan, buffer, usage::copy_dst, first_half);
        CHECK_THAT(plan.commit()[0], Only(fetched_then_copied));
    }
    SECTION("an event") {
        tracker.add_event(handle<VkEvent>(1));
        tracker.use(buffer, usage::copy_dst);
        CHECK_THAT(tracker.wait_event(cmd, tracker.set_event(cmd)), Only(fetched_then_copied));
        CHECK(commands.barriers.at(0) == commands.barriers.at(1));
    }
    SECTION("an alias") {
        step(buffer, usage::copy_dst);
        CHECK_THAT(tracker.alias(buffer, add(buffer_info())),
                   Only(from(COPY | TRANSFERS, TRANSFER_WRITE).to(COPY).global()));
    }
}

TEST_CASE_METHOD(OnDriver, "each half of an ownership transfer is spelt for its own side") {
    const sluice::Queue transfer = add_queue(1, VK_QUEUE_TRANSFER_BIT), graphics = add_queue(0);
    const sluice::Usage next = usage::storage_read(Shader::vertex);
    const Barrier released = from(COPY | TRANSFERS, TRANSFER_WRITE).to(NONE).families(1, 0);
    const bool is_early = GENERATE(false, true);
    tracker.begin(transfer);
    step(buffer, usage::copy_dst);
    if (is_early) {
        tracker.release(buffer, graphics);
        CHECK_THAT(tracker.flush(), Only(released));
    }
    static_cast<void>(tracker.submit());
    tracker.begin(graphics);
    CHECK_THAT(step(buffer, next), Only(from(NONE).to(VERTEX, STORAGE_READ | SHADER_READ).families(1, 0)));
    const sluice::Submission submission = tracker.submit();
    REQUIRE(submission.releases.size() == (is_early ? 0 : 1));
    if (!is_early) CHECK_THAT(submission.releases[0].barriers, Only(released));
}

TEST_CASE("a folded barrier and a lowered one are spelt") {
    OnDriver folding{unknown_driver, {.fold_barriers = true}};
    CHECK_THAT(folding.between(usage::vertex_buffer, usage::copy_dst), Only(fetched_then_copied.global()));

    static VkAccessFlags lowered = 0;
    OnDriver old{
        unknown_driver,
        {.cmd_pipeline_barrier = [](VkCommandBuffer, VkPipelineStageFlags, VkPipelineStageFlags, VkDependencyFlags,
                                    uint32_t, const VkMemoryBarrier*, uint32_t, const VkBufferMemoryBarrier* buffers,
                                    uint32_t, const VkImageMemoryBarrier*) { lowered = buffers->dstAccessMask; }}};
    old.tracker.record(old.cmd, old.between(usage::copy_src, compute_writes));
    CHECK(lowered == VK_ACCESS_SHADER_WRITE_BIT);
}

TEST_CASE("inside a pass, a barrier keeps to the framebuffer's stages on any driver") {
    OnDriver s{GENERATE(unknown_driver, radv, anv, v3dv)};
    constexpr VkImageLayout local = usage::local_read.layout();
    attach_part(s.tracker, s.image, 0, local);
    static_cast<void>(s.tracker.begin_rendering());
    CHECK_THAT(s.step(s.image, usage::local_read), Only(from(COLOR_OUT, COLOR_WRITE).to(FRAGMENT, INPUT_READ)));
    CHECK_THAT(s.step(s.image, usage::color_write.in_layout(local)), Only(from(FRAGMENT).to(COLOR_OUT, COLOR_WRITE)));
}

TEST_CASE_METHOD(OnDriver, "a derived pass's dependencies are spelt, and still spare its barriers") {
    const sluice::Usage before = usage::copy_src.in_layout(GENERAL), attached = usage::color_write.in_layout(GENERAL);
    const sluice::RenderPassInfo info{
        .attachments = {{.format = VK_FORMAT_R8G8B8A8_UNORM, .load = VK_ATTACHMENT_LOAD_OP_CLEAR, .before = before}},
        .subpasses = {{.color = {{0, attached}}}}};
    const sluice::RenderPass pass{info}, exact_pass{info, {.exact_barriers = true}};
    CHECK(pass.create_info()->pDependencies[0].dstAccessMask == COLOR_WRITE);
    CHECK(exact_pass.create_info()->pDependencies[0].dstAccessMask == NONE);
    CHECK(sluice::RenderPass{info, {}} == pass);

    const sluice::Target target{image};
    step(image, before);
    sluice::RenderPassEffect effect{pass};
    CHECK_THAT(effect.begin(tracker, {&target, 1}), NoBarrier());
}

TEST_CASE("a driver's own remedies are for that driver alone") {
    const VkDriverId driver = GENERATE(unknown_driver, radv, anv, amdvlk, turnip, nvidia);
    const auto on = [&](bool applies, VkFlags64 bits) { return applies ? bits : NONE; };
    OnDriver s{driver};
    constexpr sluice::Usage rates = usage::shading_rate, predicate = usage::conditional_rendering;
    constexpr sluice::Usage structure = usage::acceleration_structure_copy_dst;
    const VkFlags64 copying = structure.stages() | on(driver == turnip, ALL_COMMANDS);

    CHECK_THAT(s.between(rates, compute_writes, image_info()), Only(from(rates.stages() | on(driver == radv, FRAGMENT))
                                                                        .to(COMPUTE, STORAGE_WRITE)
                                                                        .layouts(rates.layout(), GENERAL)));
    CHECK_THAT(s.between(usage::indirect, usage::copy_dst),
               Only(from(DRAW_INDIRECT | on(driver == radv || driver == anv, COMPUTE)).to(COPY, TRANSFER_WRITE)));
    CHECK_THAT(s.between(fragments_sample, usage::storage_write(Shader::vertex)),
               Only(from(FRAGMENT | on(driver == anv, VERTEX)).to(VERTEX, STORAGE_WRITE | SHADER_WRITE)));
    CHECK_THAT(s.between(compute_writes, predicate),
               Only(from(COMPUTE, STORAGE_WRITE)
                        .to(predicate.stages() | on(driver == amdvlk, DRAW_INDIRECT), predicate.access())));
    CHECK_THAT(s.between(structure, structure),
               Only(from(copying, structure.access()).to(copying, structure.access())));
}

TEST_CASE("a remedy adds no stage that its queue lacks") {
    OnDriver s{radv};
    const sluice::Queue graphics = s.add_queue(0, VK_QUEUE_GRAPHICS_BIT), both = s.add_queue(1);
    const auto rewritten = [&](sluice::Steps&& steps) {
        const sluice::Buffer arguments = s.add(buffer_info());
        step_on(steps, arguments, usage::indirect);
        return sluice::to_string(
            sluice::Usage{step_on(steps, arguments, usage::copy_dst).buffers[0].srcStageMask, NONE});
    };
    CHECK_THAT(s.between(usage::indirect, usage::copy_dst), Only(from(DRAW_INDIRECT).to(COPY, TRANSFER_WRITE)));
    CHECK(rewritten(sluice::Recorder{s.tracker, graphics}) == "DRAW_INDIRECT/NONE");
    CHECK(rewritten(sluice::Recorder{s.tracker, both}) == "DRAW_INDIRECT|COMPUTE_SHADER/NONE");
    CHECK(rewritten(sluice::Recorder{s.tracker}) == "DRAW_INDIRECT/NONE");

    static_cast<void>(s.tracker.submit());
    s.tracker.begin(both);
    s.step(s.buffer, compute_writes);
    s.step(s.buffer, usage::indirect);
    static_cast<void>(s.tracker.submit());
    s.tracker.begin(graphics);
    s.step(s.buffer, usage::copy_dst);
    CHECK_THAT(s.tracker.submit().releases[0].barriers, Only(from(DRAW_INDIRECT | COMPUTE).to(NONE).families(1, 0)));
}

TEST_CASE("AMDVLK's remedy for a predicate is left out on a queue that is known to have graphics") {
    OnDriver s{amdvlk};
    const bool has_graphics = GENERATE(false, true);
    constexpr sluice::Usage predicate = usage::conditional_rendering;
    s.add_queue(0, VK_QUEUE_COMPUTE_BIT | (has_graphics ? VkFlags{VK_QUEUE_GRAPHICS_BIT} : 0U));
    CHECK_THAT(s.between(compute_writes, predicate),
               Only(from(COMPUTE, STORAGE_WRITE)
                        .to(predicate.stages() | (has_graphics ? NONE : DRAW_INDIRECT), predicate.access())));
}

TEST_CASE("where dispatches run apart from draws, waiting for one doesn't count for an indirect read") {
    const VkDriverId driver = GENERATE(unknown_driver, radv, panvk, v3dv, moltenvk);
    const bool is_apart = driver != unknown_driver && driver != radv;
    OnDriver s{driver};
    s.step(s.buffer, usage::indirect, first_half);
    SECTION("by credit") {
        s.step(s.buffer, compute_reads, second_half);
        s.step(s.buffer, compute_writes, second_half);
        CHECK_THAT(s.step(s.buffer, compute_writes, first_half),
                   is_apart ? Only(from(DRAW_INDIRECT).to(COMPUTE, STORAGE_WRITE)) : NoBarrier());
    }
    SECTION("in a recorder that reads and then writes") {
        sluice::Recorder recorder{s.tracker};
        step_on(recorder, s.buffer, compute_reads, first_half);
        step_on(recorder, s.buffer, compute_writes, first_half);
        CHECK_THAT(recorder.commit(), is_apart ? Only(from(DRAW_INDIRECT).to(COMPUTE)) : NoBarrier());
    }
}

TEST_CASE("where a write must be named, only a barrier that names it gives it credit") {
    const VkDriverId driver = GENERATE(unknown_driver, turnip, v3dv);
    OnDriver s{driver};
    s.step(s.buffer, compute_reads, first_half);
    SECTION("a barrier for a read") {
        s.step(s.buffer, compute_writes, second_half);
        s.step(s.buffer, usage::copy_src, second_half);
        CHECK_THAT(s.step(s.buffer, usage::copy_dst, first_half),
                   driver == unknown_driver ? NoBarrier() : Only(from(COMPUTE).to(COPY, TRANSFER_WRITE)));
    }
    SECTION("a barrier for a write") {
        s.step(s.buffer, compute_reads, second_half);
        s.step(s.buffer, usage::copy_dst, second_half);
        CHECK_THAT(s.step(s.buffer, usage::copy_dst, first_half), NoBarrier());
    }
}

TEST_CASE("for RADV, a plan leaves a barrier in the last call that it can be in") {
    const VkDriverId driver = GENERATE(unknown_driver, radv);
    OnDriver s{driver};
    const sluice::Buffer early = s.add(buffer_info()), late = s.add(buffer_info());
    for (const sluice::Buffer each : {s.buffer, early}) s.step(each, compute_writes);
    sluice::Plan plan{s.tracker};
    plan.use(late, usage::copy_dst);
    plan_step(plan, early, compute_reads);
    plan.use(late, usage::copy_src);
    plan_step(plan, s.buffer, compute_reads);
    const Barrier computed = from(COMPUTE, STORAGE_WRITE).to(COMPUTE, STORAGE_READ);
    const Barrier copied = from(COPY | TRANSFERS, TRANSFER_WRITE).to(COPY, TRANSFER_READ);
    const std::span<const sluice::Batch> batches = plan.commit();
    CHECK_THAT(batches[0], driver == radv ? Only(computed) : Only(computed, computed));
    CHECK_THAT(batches[1], driver == radv ? Only(computed, copied) : Only(copied));
}

}  // namespace expect
