#include <sluice/explain.hpp>
#include <sluice/render_pass.hpp>

#include <deque>
#include <thread>

#include "benchmarks/replay.hpp"
#include "benchmarks/traces.hpp"
#include "explained.hpp"

namespace expect {

using sluice::Frame;

TEST_CASE("each barrier names its resource, its hazard, and the steps on both sides") {
    Explained scene;
    scene.pass("fill", scene.grid, usage::copy_dst);
    scene.pass("patch", scene.grid, compute_writes);
    scene.pass("cull", scene.grid, compute_reads);
    scene.pass("draw", scene.grid, usage::vertex_buffer);
    scene.pass("draw again", scene.grid, usage::vertex_buffer);
    scene.pass("clear", scene.grid, usage::clear_dst);
    const Frame frame = scene.explainer.end_frame();
    CHECK(reasons_in(frame) == Sentences{"[patch] grid: write after write, fill -> patch",
                                         "[cull] grid: read after write, patch -> cull",
                                         "[draw] grid: read after write, patch -> draw",
                                         "[clear] grid: write after read, cull draw again -> clear"});
    CHECK(frame.steps.size() == 6);
    CHECK(frame.calls == 4);
    const Frame::Reason& reason = frame.steps[2].barriers[0].reasons[0];
    CHECK(reason.earlier[0].step == 1U);
    CHECK(reason.earlier[0].usage.access() == STORAGE_WRITE);
    CHECK(reason.later.usage.access() == STORAGE_READ);
}

TEST_CASE("transitions are explained, also the first and those between reads") {
    Explained scene;
    scene.pass("draw", scene.lit, usage::color_write);
    scene.pass("copy", scene.lit, usage::copy_src);
    scene.pass("blur", scene.lit, fragments_sample);
    scene.pass("sum", scene.lit, usage::sampled(Shader::compute));
    const Frame frame = scene.explainer.end_frame();
    CHECK(reasons_in(frame) == Sentences{"[draw] lit: first use, -> draw", "[copy] lit: read after write, draw -> copy",
                                         "[blur] lit: transition between reads, copy -> blur",
                                         "[sum] lit: read after transition, blur -> sum"});
    CHECK(frame.transitions == 3);
}

TEST_CASE("a buffer's barrier names the later steps that it serves, and no use that it does nothing for") {
    Explained scene;
    const auto slice = [](uint64_t n) { return ByteRange{n * 64, 48}; };
    const auto frame = [&](sluice::Steps& steps) {
        const auto pass = [&](std::string_view name, sluice::Usage as, uint64_t n) {
            steps.name_step(name);
            static_cast<void>(step_on(steps, scene.grid, as, slice(n)));
        };
        pass("fill 0", usage::copy_dst, 0);
        pass("fill 1", usage::copy_dst, 1);
        pass("skin 2", compute_writes, 2);
        pass("draw 0", usage::vertex_buffer, 0);
        pass("draw 2", usage::vertex_buffer, 2);
        pass("draw 1", usage::vertex_buffer, 1);
        pass("draw 1 again", usage::vertex_buffer, 1);
        pass("draw 3", usage::vertex_buffer, 3);
        pass("refill 0", usage::copy_dst, 0);
        pass("refill 1", usage::copy_dst, 1);
    };
    if (GENERATE(false, true)) {
        frame(scene.tracker);
    } else {
        sluice::Recorder recorder{scene.tracker};
        frame(recorder);
        CHECK(recorder.commit().empty());
    }
    const Frame seen = scene.explainer.end_frame();
    CHECK(reasons_in(seen) == Sentences{"[draw 0] grid: read after write, fill 0 -> draw 0",
                                        "[draw 0] grid: read after write, fill 1 -> draw 1",
                                        "[draw 2] grid: read after write, skin 2 -> draw 2",
                                        "[refill 0] grid: write after read, draw 0 -> refill 0",
                                        "[refill 0] grid: write after read, draw 1 again -> refill 1"});
    CHECK_THAT(sluice::to_string(seen),
               ContainsSubstring("draw 1\n  \"grid\", bytes 64 to 111: read after write, served by the barrier before "
                                 "\"draw 0\"\ndraw 1 again\ndraw 3\n"));
}

TEST_CASE("a reason names the steps that touched its own range") {
    Explained scene;
    const sluice::Image chain = scene.add(image_info(3), "chain");
    scene.pass("left", scene.grid, usage::copy_dst, ByteRange{0, 100});
    scene.pass("right", scene.grid, usage::copy_dst, ByteRange{100, 100});
    for (uint32_t mip = 0; mip < 3; ++mip) scene.pass("mip " + std::to_string(mip), chain, usage::blit_dst, mips(mip));
    scene.explainer.end_frame();

    scene.pass("read", scene.grid, compute_reads, ByteRange{150, 10});
    scene.pass("sample", chain, fragments_sample, mips(1, 2));
    const Frame frame = scene.explainer.end_frame();
    CHECK(reasons_in(frame) == Sentences{"[read] grid: read after write, right -> read",
                                         "[sample] chain: read after write, mip 1 mip 2 -> sample"});
    const Frame::Reason& read = frame.steps[0].barriers[0].reasons[0];
    CHECK(read.part.bytes.offset == 150);
    CHECK_FALSE(read.earlier[0].step.has_value());
    CHECK(frame.steps[1].barriers[0].reasons[0].part.subresources.levelCount == 2);
    CHECK(frame.number == 1);
}

TEST_CASE("work from before the explainer is called unseen, and steps and resources need no name") {
    Scene scene;
    const sluice::Buffer nameless = scene.add(buffer_info());
    scene.step(nameless, usage::copy_dst);
    sluice::Explainer explainer{scene.tracker};
    scene.step(nameless, compute_reads);
    CHECK(reasons_in(explainer.end_frame()) == Sentences{"[step 0] 0x5: use after unseen work, -> step 0"});
}

TEST_CASE("a folded barrier has a reason for each resource, and one that serializes has none") {
    const bool serialize = GENERATE(false, true);
    Explained scene{{.fold_barriers = true, .serialize = serialize}};
    scene.tracker.use(scene.buffer, usage::copy_dst);
    scene.pass("fill", scene.grid, usage::copy_dst);
    scene.explainer.end_frame();
    scene.tracker.use(scene.buffer, compute_reads);
    scene.pass("cull", scene.grid, compute_reads);
    Sentences expected{"[cull] lights: read after write, fill -> cull", "[cull] grid: read after write, fill -> cull"};
    if (serialize) expected.emplace_back("[cull] no reason");
    CHECK(reasons_in(scene.explainer.end_frame()) == expected);
}

TEST_CASE("a plan's barrier is explained by the later steps that it serves, at each commit") {
    Explained scene;
    sluice::Plan plan{scene.tracker};
    const auto step = [&](std::string_view name, sluice::Buffer buffer, sluice::Usage as) {
        plan.name_step(name);
        plan.use(buffer, as);
        plan.end_step();
    };
    step("fill", scene.grid, usage::copy_dst);
    step("light", scene.buffer, compute_writes);
    step("shade", scene.buffer, compute_reads);
    step("cull", scene.grid, compute_reads);
    step("draw", scene.grid, usage::vertex_buffer);
    CHECK(scene.explainer.end_frame().steps.empty());
    plan.commit();
    const Sentences first = reasons_in(scene.explainer.end_frame());
    CHECK_THAT(first, Catch::Matchers::UnorderedEquals(Sentences{"[shade] lights: read after write, light -> shade",
                                                                 "[shade] grid: read after write, fill -> cull",
                                                                 "[shade] grid: read after write, fill -> draw"}));
    plan.commit();
    CHECK_THAT(reasons_in(scene.explainer.end_frame()),
               Catch::Matchers::VectorContains(std::string{"[fill] grid: write after read, cull draw -> fill"}));
}

TEST_CASE("a reordered plan's steps appear in the order that they run in") {
    Explained scene;
    sluice::Plan plan{scene.tracker, {.reorder = true}};
    for (const auto& [buffer, name] : {std::pair{scene.grid, "a"}, std::pair{scene.buffer, "b"}}) {
        for (const sluice::Usage as : {compute_writes, compute_reads}) {
            plan.name_step(name + std::string{as == compute_reads ? " reads" : " writes"});
            plan.use(buffer, as);
            plan.end_step();
        }
    }
    plan.commit();
    Sentences names;
    for (const Frame::Step& step : scene.explainer.end_frame().steps) names.push_back(step.name);
    CHECK(names == Sentences{"a writes", "b writes", "a reads", "b reads"});
}

TEST_CASE("a split barrier has its reason, and counts as no call") {
    Explained scene;
    scene.tracker.add_event(handle<VkEvent>(1));
    SECTION("by hand") {
        scene.pass("fill", scene.grid, usage::copy_dst);
        scene.tracker.name_step("cull");
        scene.tracker.use(scene.grid, compute_reads);
        scene.tracker.wait_event(scene.cmd, scene.tracker.set_event(scene.cmd));
    }
    SECTION("in a plan") {
        sluice::Plan plan{scene.tracker, {.split_gap = 1}};
        plan.name_step("fill");
        plan.use(scene.grid, usage::copy_dst);
        plan.end_step();
        plan.end_step();
        plan.name_step("cull");
        plan.use(scene.grid, compute_reads);
        plan.commit();
    }
    const Frame frame = scene.explainer.end_frame();
    REQUIRE(reasons_in(frame) == Sentences{"[cull] grid: read after write, fill -> cull"});
    CHECK(frame.steps.back().barriers[0].is_split);
    CHECK(frame.calls == 0);
}

TEST_CASE("recorders appear in the order of their commits, and a dropped one doesn't") {
    Explained scene;
    sluice::Recorder draw{scene.tracker}, fill{scene.tracker}, dropped{scene.tracker};
    const auto record = [&](sluice::Recorder& recorder, std::string_view name, auto resource, sluice::Usage as) {
        recorder.name_step(name);
        recorder.use(resource, as);
        static_cast<void>(recorder.flush());
    };
    record(draw, "sky", scene.buffer, compute_reads);
    record(draw, "draw", scene.grid, usage::vertex_buffer);
    record(dropped, "never", scene.grid, compute_writes);
    record(fill, "forgotten", scene.grid, compute_writes);
    fill.reset();
    record(fill, "fill", scene.grid, usage::copy_dst);
    sluice::Plan plan{fill};
    plan.name_step("patch");
    plan.use(scene.grid, compute_writes);
    plan.commit();

    static_cast<void>(fill.commit());
    static_cast<void>(draw.commit());
    CHECK(reasons_in(scene.explainer.end_frame()) == Sentences{"[patch] grid: write after write, fill -> patch",
                                                               "[entry of sky] grid: read after write, patch -> draw"});
    static_cast<void>(fill.commit());
    CHECK(reasons_in(scene.explainer.end_frame())[0] == "[entry of fill] grid: write after read, draw -> fill");
}

TEST_CASE("the entry of a recorder that reads and then writes is explained by that write") {
    Explained scene{{.fold_barriers = GENERATE(false, true)}};
    scene.pass("draw", scene.grid, usage::vertex_buffer);
    sluice::Recorder recorder{scene.tracker};
    for (const sluice::Usage as : {compute_reads, usage::copy_dst}) {
        recorder.name_step(as == compute_reads ? "cull" : "fill");
        recorder.use(scene.grid, as);
        static_cast<void>(recorder.flush());
    }
    static_cast<void>(recorder.commit());
    CHECK(reasons_in(scene.explainer.end_frame()) ==
          Sentences{"[entry of cull] grid: write later in the recording, draw -> cull",
                    "[fill] grid: write after read, draw cull -> fill"});
}

TEST_CASE("a barrier on stencil is explained by the depth write that may rewrite it") {
    Explained scene{{.separate_depth_stencil_layouts = true}};
    const sluice::Image both = scene.add(image_info(1, 1, VK_FORMAT_D24_UNORM_S8_UINT), "both");
    scene.pass("mask", both, fragments_sample, aspects(STENCIL));
    scene.explainer.end_frame();
    scene.pass("draw", both, usage::depth_write, aspects(DEPTH));
    scene.pass("mask", both, fragments_sample, aspects(STENCIL));
    CHECK_THAT(reasons_in(scene.explainer.end_frame()),
               Catch::Matchers::UnorderedEquals(Sentences{"[draw] both: first use, -> draw",
                                                          "[draw] both: write after read, mask -> draw",
                                                          "[mask] both: read after write, draw -> mask"}));
}

TEST_CASE("recorders that are older than the explainer are followed from their next recording") {
    Scene scene;
    const auto record = [&](sluice::Recorder& recorder) {
        for (int round = 0; round < 2; ++round) {
            recorder.use(scene.buffer, compute_writes);
            static_cast<void>(recorder.flush());
        }
    };
    sluice::Recorder fresh{scene.tracker}, finished{scene.tracker};
    record(finished);
    sluice::Explainer explainer{scene.tracker};
    fresh.use(scene.buffer, compute_writes);
    fresh.name_step("first");
    record(fresh);
    static_cast<void>(fresh.commit());
    static_cast<void>(finished.commit());
    CHECK(reasons_in(explainer.end_frame()) ==
          Sentences{"[step 2] lights: write after write, first -> step 2", "[entry] no reason"});
    record(finished);
    static_cast<void>(finished.commit());
    CHECK(reasons_in(explainer.end_frame()) == Sentences{"[entry] lights: use after unseen work, -> step 1",
                                                         "[step 2] lights: write after write, step 1 -> step 2"});
}

TEST_CASE("a recorder or a plan is followed even if it reuses the memory of one from before the explainer") {
    Scene scene;
    const auto frame = [&] {
        sluice::Recorder recorder{scene.tracker};
        recorder.use(scene.buffer, compute_writes);
        static_cast<void>(recorder.flush());
        static_cast<void>(recorder.commit());
        sluice::Plan plan{scene.tracker};
        plan.use(scene.buffer, compute_reads);
        plan.commit();
    };
    frame();
    sluice::Explainer explainer{scene.tracker};
    frame();
    CHECK(reasons_in(explainer.end_frame()) == Sentences{"[entry] lights: use after unseen work, -> step 1",
                                                         "[step 2] lights: read after write, step 1 -> step 2"});
}

TEST_CASE("recorders on several threads are explained, while another thread adds resources", "[threads]") {
    Explained scene;
    constexpr size_t count = 4, steps = 50;
    std::deque<sluice::Recorder> recorders;
    std::vector<std::thread> threads;
    for (size_t n = 0; n < count; ++n) {
        threads.emplace_back([&scene, n, &recorder = recorders.emplace_back(scene.tracker)] {
            for (size_t step = 0; step < steps; ++step) {
                recorder.name_step(std::to_string(n) + "." + std::to_string(step));
                recorder.use(scene.grid, compute_writes);
                static_cast<void>(recorder.flush());
            }
        });
    }
    std::thread adder{[&] {
        for (int round = 0; round < 200; ++round) scene.tracker.remove(scene.add(buffer_info()));
    }};
    for (size_t n = 0; n < count; ++n) {
        threads[n].join();
        static_cast<void>(recorders[n].commit());
    }
    adder.join();
    const Sentences reasons = reasons_in(scene.explainer.end_frame());
    REQUIRE(reasons.size() == count * steps - 1);
    CHECK(reasons[steps - 1] == "[entry of 1.0] grid: write after write, 0.49 -> 1.0");
    CHECK(reasons.back() == "[3.49] grid: write after write, 3.48 -> 3.49");
}

TEST_CASE("an ownership transfer and its semaphore wait are explained by the work on both queues") {
    Explained scene;
    scene.add_queue(0, VK_QUEUE_TRANSFER_BIT);
    const sluice::Queue graphics = scene.add_queue(1);
    const bool early = GENERATE(false, true);
    scene.pass("upload", scene.grid, usage::copy_dst);
    if (early) {
        scene.tracker.name_step("hand over");
        scene.tracker.release(scene.grid, graphics);
        static_cast<void>(scene.tracker.flush());
    }
    static_cast<void>(scene.tracker.submit());
    scene.tracker.begin(graphics);
    scene.pass("draw", scene.grid, usage::vertex_buffer);
    static_cast<void>(scene.tracker.submit());

    const Frame frame = scene.explainer.end_frame();
    CHECK(reasons_in(frame) == (early ? Sentences{"[hand over] grid: read after write, upload -> hand over",
                                                  "[draw] grid: read after write, upload -> draw"}
                                      : Sentences{"[draw] grid: read after write, upload -> draw",
                                                  "[release on queue 0] grid: read after write, upload -> draw"}));
    const Frame::Step& submission = frame.steps.back();
    CHECK(submission.queue == 1);
    REQUIRE(submission.waits.size() == 1);
    CHECK(submission.waits[0].queue == 0U);
    REQUIRE(submission.waits[0].reasons.size() == 1);
    CHECK(sentence_of(frame, submission.waits[0].reasons[0]) == "grid: read after write, upload -> draw");
}

TEST_CASE("aliasing, assumptions, sets, the host and render passes are explained") {
    Explained scene;
    Sentences expected;
    SECTION("aliasing") {
        scene.pass("fill", scene.grid, usage::copy_dst);
        static_cast<void>(scene.tracker.alias(scene.grid, scene.lit));
        scene.pass("draw", scene.lit, usage::color_write);
        expected = {"[alias grid to lit] grid: aliased memory, fill -> alias grid to lit",
                    "[draw] lit: aliased memory, fill -> draw"};
    }
    SECTION("an assumption") {
        scene.tracker.assume(scene.lit, usage::color_write);
        scene.pass("blur", scene.lit, fragments_sample);
        expected = {"[blur] lit: read after write, assumed -> blur"};
    }
    SECTION("a set") {
        const sluice::Set set = scene.tracker.add_set(compute_reads);
        scene.tracker.insert(set, scene.grid);
        scene.pass("first", set);
        scene.pass("second", set);
        scene.pass("fill", scene.grid, usage::copy_dst);
        expected = {"[fill] grid: write after read, second -> fill"};
    }
    SECTION("the host") {
        scene.pass("fill", scene.grid, usage::copy_dst);
        scene.pass("cull", scene.grid, compute_reads);
        scene.pass("edit", scene.grid, usage::host_write);
        expected = {"[cull] grid: read after write, fill -> cull", "[edit] grid: write after write, fill -> edit"};
    }
    SECTION("a render pass") {
        sluice::RenderPassEffect effect{sluice::RenderPass{
            {{{.format = VK_FORMAT_R8G8B8A8_UNORM, .load = VK_ATTACHMENT_LOAD_OP_CLEAR}}, {{.color = {0}}}}}};
        const sluice::Target target{scene.lit};
        scene.tracker.name_step("draw");
        static_cast<void>(effect.begin(scene.tracker, {&target, 1}));
        scene.tracker.end_rendering();
        scene.pass("blur", scene.lit, fragments_sample);
        expected = {"[blur] lit: read after write, draw -> blur"};
    }
    CHECK(reasons_in(scene.explainer.end_frame()) == expected);
}

TEST_CASE("a removed resource keeps its name in the frame, and its handle's next owner starts afresh") {
    Explained scene;
    const sluice::Image old = scene.tracker.add_image(handle<VkImage>(99), image_info(), "old");
    scene.pass("draw", old, usage::color_write);
    scene.tracker.use(old, fragments_sample);
    scene.tracker.remove(old);
    scene.pass("fill", scene.tracker.add_image(handle<VkImage>(99), image_info(), "new"), usage::copy_dst);
    CHECK(reasons_in(scene.explainer.end_frame()) ==
          Sentences{"[draw] old: first use, -> draw", "[fill] new: first use, -> fill"});
}

TEST_CASE("a frame keeps no more than its limit, and counts the rest") {
    Scene scene;
    sluice::Explainer explainer{scene.tracker, 40};
    for (int round = 0; round < 1000; ++round) scene.step(scene.buffer, compute_writes);
    const Frame frame = explainer.end_frame();
    CHECK(frame.steps.size() <= 11);
    CHECK(frame.steps.size() + frame.steps_left_out == 1000);
    CHECK(frame.calls == 999);
    scene.step(scene.buffer, compute_reads);
    CHECK(reasons_in(explainer.end_frame()) == Sentences{"[step 0] lights: read after write, step 999 -> step 0"});
}

TEST_CASE("a tracker has one explainer at a time, from between two steps") {
    Scene scene;
    {
        sluice::Explainer first{scene.tracker};
        CHECK(scene.refusal(sluice::Explainer{scene.tracker}.result()) == Result::conflict);
        scene.step(scene.buffer, compute_writes);
        CHECK(first.end_frame().steps.size() == 1);
    }
    scene.tracker.use(scene.buffer, compute_reads);
    CHECK(scene.refusal(sluice::Explainer{scene.tracker}.result()) == Result::wrong_order);
    static_cast<void>(scene.tracker.flush());
    CHECK(sluice::Explainer{scene.tracker}.result() == Result::ok);
}

TEST_CASE("an explainer changes no barrier of a whole renderer, and has a reason for each") {
    const bench::Workload workload =
        GENERATE(bench::deferred(), bench::inference(), bench::Workload{bench::Trace{"zink-terrain"}});
    INFO(workload.name);
    const bool folds = GENERATE(false, true);
    sluice::Tracker plain{{.fold_barriers = folds}}, tracker{{.fold_barriers = folds}};
    sluice::Explainer explainer{tracker};
    const bench::Replay on_plain{plain, workload}, replay{tracker, workload};
    for (const bench::Step& step : workload.frame) {
        on_plain.declare(plain, step);
        replay.declare(tracker, step);
        REQUIRE(sluice::to_string(tracker.flush()) == sluice::to_string(plain.flush()));
    }
    sluice::Plan plan{tracker, {.reorder = true}};
    for (const bench::Step& step : workload.frame) {
        replay.declare(plan, step);
        plan.end_step();
    }
    plan.commit();
    const Sentences reasons = reasons_in(explainer.end_frame());
    CHECK(reasons.size() > 120);
    for (const std::string& reason : reasons) {
        CHECK_THAT(reason, !ContainsSubstring("no reason"));
        CHECK_THAT(reason, !ContainsSubstring("unseen"));
    }
}

}  // namespace expect
