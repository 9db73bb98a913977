#include <sluice/explain.hpp>
#include <sluice/render_pass.hpp>

#include "benchmarks/replay.hpp"
#include "explained.hpp"

namespace expect {

using AdviceKind = sluice::Frame::Advice::Kind;

// Ends the frame, and gives its advice of one kind.
std::string advice_on(sluice::Explainer& explainer, AdviceKind kind) {
    std::string text;
    for (const sluice::Frame::Advice& advice : explainer.end_frame().advice)
        if (advice.kind == kind) text += sluice::to_string(advice);
    return text;
}

TEST_CASE("a read of contents that were never written or were discarded is reported") {
    Explained scene;
    std::string expected;
    SECTION("an image whose state was never told") {
        scene.pass("read back", scene.lit, usage::copy_src);
        expected = R"("lit": "read back" reads contents that were never written. Fix: Write it first. If the host or )"
                   "other code did, say so with assume().";
    }
    SECTION("a discard on a read") {
        scene.pass("draw", scene.lit, usage::color_write);
        scene.pass("blur", scene.lit, fragments_sample.discard());
        expected = R"("blur" reads contents that were discarded. Fix: Drop the discard())";
    }
    SECTION("a mip that was left out") {
        const sluice::Image chain = scene.add(image_info(3), "chain");
        scene.pass("upload", chain, usage::copy_dst, mips(0, 2));
        scene.pass("draw", chain, fragments_sample);
        expected = R"("chain": "draw" reads contents that were never written)";
    }
    SECTION("an attachment that is loaded") {
        scene.pass("blend", scene.lit, usage::color_read_write);
        expected = "If the step overwrites them first, add discard().";
    }
    SECTION("a range of a buffer that was made to be filled") {
        scene.pass("fill", scene.grid, usage::copy_dst, ByteRange{0, 100});
        scene.pass("cull", scene.grid, compute_reads, ByteRange{100, 100});
        expected = R"("grid": "cull" reads contents that were never written)";
    }
    SECTION("aliased memory") {
        scene.pass("fill", scene.grid, usage::copy_dst);
        static_cast<void>(scene.tracker.alias(scene.grid, scene.lit));
        scene.pass("blur", scene.lit, fragments_sample);
        expected = "Fix: Write it after alias().";
    }
    CHECK_THAT(advice_on(scene.explainer, AdviceKind::undefined_read), ContainsSubstring(expected));
}

TEST_CASE("a read of contents that may be there is not reported") {
    Explained scene;
    SECTION("written in an earlier frame") {
        scene.step(scene.lit, usage::copy_dst);
        scene.explainer.end_frame();
        scene.step(scene.lit, fragments_sample);
    }
    SECTION("assumed") {
        scene.tracker.assume(scene.lit, fragments_sample);
        scene.step(scene.lit, usage::copy_src);
    }
    SECTION("older than the explainer") { scene.step(scene.buffer, compute_reads); }
    SECTION("a buffer that only the host can have filled") {
        scene.step(scene.add(buffer_info(64, VK_BUFFER_USAGE_TRANSFER_SRC_BIT)), usage::copy_src);
    }
    SECTION("a buffer that the host waited to write") {
        scene.add_queue(0);
        scene.tracker.host_wait(scene.grid, usage::host_write);
        scene.step(scene.grid, compute_reads);
    }
    SECTION("a preinitialized image") {
        VkImageCreateInfo info = image_info();
        info.tiling = VK_IMAGE_TILING_LINEAR;
        info.initialLayout = VK_IMAGE_LAYOUT_PREINITIALIZED;
        scene.step(scene.add(info), usage::copy_src);
    }
    SECTION("bound whole, and filled in part") {
        scene.step(scene.grid, usage::copy_dst, ByteRange{0, 16});
        scene.step(scene.grid, compute_reads);
    }
    SECTION("written in the same step") {
        scene.tracker.use(scene.grid, compute_reads);
        scene.step(scene.grid, compute_writes);
    }
    SECTION("depth, which a load op clears") {
        scene.step(scene.add(image_info(1, 1, VK_FORMAT_D32_SFLOAT)), usage::depth_write);
    }
    SECTION("cleared and then blended") { scene.step(scene.lit, usage::color_read_write.discard()); }
    SECTION("a discard that needed no transition") {
        scene.step(scene.lit, compute_writes);
        scene.step(scene.lit, compute_reads.discard());
    }
    CHECK(advice_on(scene.explainer, AdviceKind::undefined_read).empty());
}

TEST_CASE("a read of what a store op dropped is reported, unless an aspect was stored") {
    constexpr VkAttachmentLoadOp clear = VK_ATTACHMENT_LOAD_OP_CLEAR;
    constexpr VkAttachmentStoreOp drop = VK_ATTACHMENT_STORE_OP_DONT_CARE;
    const bool stores = GENERATE(false, true);
    const VkAttachmentStoreOp store = stores ? VK_ATTACHMENT_STORE_OP_STORE : drop;
    Explained scene;
    const sluice::Target target{scene.add(image_info(1, 1, VK_FORMAT_D24_UNORM_S8_UINT), "z")};
    SECTION("dynamic rendering") {
        const VkRenderingAttachmentInfo depth{
            .imageView = handle<VkImageView>(1), .imageLayout = DEPTH_TARGET, .loadOp = clear, .storeOp = store};
        VkRenderingAttachmentInfo stencil = depth;
        stencil.storeOp = drop;
        scene.tracker.use(VkRenderingInfo{.renderArea = {{}, {256, 256}},
                                          .layerCount = 1,
                                          .pDepthAttachment = &depth,
                                          .pStencilAttachment = &stencil},
                          {.depth_stencil = target});
        static_cast<void>(scene.tracker.begin_rendering());
    }
    SECTION("a render pass object") {
        const sluice::RenderPass pass{
            {{{.format = VK_FORMAT_D24_UNORM_S8_UINT, .load = clear, .store = store, .stencil_store = drop}},
             {{.depth_stencil = 0}}}};
        static_cast<void>(sluice::RenderPassEffect{pass}.begin(scene.tracker, {&target, 1}));
    }
    scene.tracker.end_rendering();
    scene.pass("fog", target.image, fragments_sample);
    CHECK(advice_on(scene.explainer, AdviceKind::undefined_read) ==
          (stores ? ""
                  : R"("z": "fog" reads contents that a pass didn't store. Fix: Give that pass's attachment )"
                    "VK_ATTACHMENT_STORE_OP_STORE."));
}

TEST_CASE("a local read comes before the store op that drops the attachment") {
    Explained scene;
    const sluice::Target target{scene.lit};
    const VkRenderingAttachmentInfo color{.imageView = handle<VkImageView>(1),
                                          .imageLayout = usage::local_read.layout(),
                                          .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                          .storeOp = VK_ATTACHMENT_STORE_OP_DONT_CARE};
    scene.tracker.use(
        VkRenderingInfo{
            .renderArea = {{}, {256, 256}}, .layerCount = 1, .colorAttachmentCount = 1, .pColorAttachments = &color},
        {.color = {&target, 1}});
    static_cast<void>(scene.tracker.begin_rendering());
    scene.step(scene.lit, usage::local_read);
    scene.tracker.end_rendering();
    CHECK(scene.explainer.end_frame().advice.empty());
}

TEST_CASE("a write that nothing reads is reported") {
    Explained scene;
    std::string expected;
    SECTION("discarded") {
        scene.pass("clear", scene.lit, usage::clear_dst);
        scene.pass("draw", scene.lit, usage::color_write.discard());
        expected =
            R"("lit": "clear" writes it, and "draw" discards that before anything reads it. Fix: Drop the write)";
    }
    SECTION("discarded by the next frame") {
        scene.pass("draw", scene.lit, usage::color_write.discard());
        scene.explainer.end_frame();
        scene.pass("draw", scene.lit, usage::color_write.discard());
        expected = "in a later frame";
    }
    SECTION("frame after frame") {
        for (int frame = 0; frame < 2; ++frame) {
            scene.pass("count", scene.grid, compute_writes);
            CHECK(advice_on(scene.explainer, AdviceKind::unread_write).empty());
        }
        scene.pass("count", scene.grid, compute_writes);
        expected = R"("count" writes it frame after frame)";
    }
    SECTION("removed") {
        scene.step(scene.grid, usage::copy_dst);
        scene.tracker.remove(scene.grid);
        expected = R"("grid": It was written, and then removed)";
    }
    CHECK_THAT(advice_on(scene.explainer, AdviceKind::unread_write), ContainsSubstring(expected));
}

TEST_CASE("a write that something may read is not reported") {
    Explained scene;
    const sluice::Usage draw = usage::color_write.discard();
    SECTION("read, in any way") {
        scene.step(scene.lit, draw);
        scene.step(scene.lit, GENERATE(values({fragments_sample, usage::present, usage::color_read_write})));
        scene.step(scene.lit, draw);
    }
    SECTION("not read yet") { scene.step(scene.lit, draw); }
    SECTION("written in parts") {
        scene.step(scene.lit, usage::copy_dst);
        scene.step(scene.lit, usage::copy_dst);
    }
    SECTION("depth, which its own pass tests") {
        const sluice::Image depth = scene.add(image_info(1, 1, VK_FORMAT_D32_SFLOAT));
        scene.step(depth, usage::depth_write.discard());
        scene.step(depth, usage::depth_write.discard());
    }
    SECTION("multisampled, which its own pass resolves") {
        VkImageCreateInfo info = image_info();
        info.samples = VK_SAMPLE_COUNT_4_BIT;
        const sluice::Image samples = scene.add(info);
        scene.step(samples, draw);
        scene.step(samples, draw);
    }
    SECTION("an output that is copied on demand") {
        const sluice::Image picture = scene.add(image_info());
        scene.step(picture, draw);
        scene.explainer.end_frame();
        scene.step(picture, draw);
    }
    SECTION("handed to another owner") {
        scene.add_queue(0);
        scene.step(scene.grid, compute_writes);
        scene.tracker.release(scene.grid, sluice::external_queue);
        static_cast<void>(scene.tracker.flush());
        scene.tracker.remove(scene.grid);
    }
    CHECK(advice_on(scene.explainer, AdviceKind::unread_write).empty());
}

TEST_CASE("GENERAL is reported where nothing needs it") {
    const bool unified = GENERATE(false, true);
    Explained scene{{.unified_image_layouts = unified}};
    bool fires = !unified;
    scene.pass("draw", scene.lit, usage::color_write.in_layout(GENERAL));
    scene.step(scene.lit, fragments_sample.in_layout(GENERAL));
    SECTION("drawn and sampled") {}
    SECTION("but not if it is a storage image too") {
        scene.step(scene.lit, compute_reads);
        fires = false;
    }
    SECTION("nor if one step copies within it") {
        scene.tracker.use(scene.lit, usage::copy_src.in_layout(GENERAL));
        scene.step(scene.lit, usage::copy_dst.in_layout(GENERAL));
        fires = false;
    }
    CHECK(advice_on(scene.explainer, AdviceKind::general_layout)
              .starts_with(
                  R"("lit": "draw" uses it in GENERAL, which nothing has needed it in. Fix: Drop in_layout())") ==
          fires);
}

TEST_CASE("an attachment's unused STORAGE or SAMPLED flag is reported, once it has had its chance") {
    Explained scene;
    constexpr VkImageUsageFlags target = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_SAMPLED_BIT;
    const sluice::Image hdr = scene.add(Explained::with_usage(target | VK_IMAGE_USAGE_STORAGE_BIT), "hdr");
    const auto advice = [&] { return advice_on(scene.explainer, AdviceKind::unused_flags); };
    scene.step(hdr, usage::color_write);
    CHECK(advice().empty());
    scene.step(hdr, usage::color_write);
    CHECK_THAT(advice(), ContainsSubstring("Fix: Create it without STORAGE and SAMPLED."));
    scene.step(hdr, fragments_sample);
    CHECK_THAT(advice(), ContainsSubstring("Fix: Create it without STORAGE."));
    scene.step(hdr, compute_reads);
    CHECK(advice().empty());

    // A texture has no compression to lose, and an image from before the explainer may have needed its flags.
    const sluice::Image texture = scene.add(image_info());
    scene.step(texture, usage::copy_dst);
    scene.step(texture, fragments_sample);
    scene.step(scene.image, usage::color_write);
    scene.step(scene.image, fragments_sample);
    CHECK(advice().empty());
}

TEST_CASE("a linear image is reported when it is sampled, and only then") {
    Explained scene;
    VkImageCreateInfo info = image_info();
    info.tiling = VK_IMAGE_TILING_LINEAR;
    const sluice::Image video = scene.add(info, "video");
    scene.step(video, usage::copy_src);
    scene.step(scene.lit, fragments_sample);
    CHECK(advice_on(scene.explainer, AdviceKind::sampled_linear).empty());
    for (int twice = 0; twice < 2; ++twice) scene.pass("draw", video, fragments_sample);
    CHECK(advice_on(scene.explainer, AdviceKind::sampled_linear) ==
          R"("video": "draw" samples it, and its tiling is linear. Fix: Copy it to an image with optimal tiling, and )"
          "sample that.");
}

TEST_CASE("a layout that flips back and forth is reported, and one that follows the work is not") {
    const auto advice = [](const std::vector<sluice::Usage>& usages, bool frame_each = false) {
        Explained scene;
        scene.step(scene.lit, usage::copy_dst);
        for (const sluice::Usage& each : usages) {
            if (frame_each) scene.explainer.end_frame();
            scene.step(scene.lit, each);
        }
        return advice_on(scene.explainer, AdviceKind::layout_flips);
    };
    const sluice::Usage read = fragments_sample, write = compute_writes, draw = usage::color_write;
    CHECK_THAT(advice({read, usage::copy_src, read}), ContainsSubstring("Fix: Put the reads that share a layout"));
    CHECK_THAT(advice({write, read, write, read, write, read, write}), ContainsSubstring("Fix: Keep it in GENERAL"));
    CHECK(advice({read, usage::copy_src, read}, true).empty());
    CHECK(advice({read, compute_reads, write, read}).empty());
    CHECK(advice({write, read, write, read}).empty());
    CHECK(advice({draw, read, draw, read, draw, read, draw, read}).empty());
}

TEST_CASE("the calls that a plan would save are reported, and a plan does save them") {
    const bench::Workload workload = bench::deferred();
    sluice::Tracker tracker;
    const bench::Replay replay{tracker, workload};
    sluice::Explainer explainer{tracker};
    sluice::Plan plan{tracker};
    sluice::Frame stepwise;
    for (int frame = 0; frame < 2; ++frame) {
        for (const bench::Step& step : workload.frame) {
            replay.declare(tracker, step);
            static_cast<void>(tracker.flush());
        }
        stepwise = explainer.end_frame();
    }
    for (const bench::Step& step : workload.frame) {
        replay.declare(plan, step);
        plan.end_step();
    }
    plan.commit();
    const sluice::Frame planned = explainer.end_frame();

    const std::string saved = std::to_string(stepwise.calls - planned.calls);
    CHECK_THAT(sluice::to_string(stepwise.advice.back()),
               ContainsSubstring("A plan would save at least " + saved + " of the frame's 31 barrier calls. Fix: "));
    for (const sluice::Frame::Advice& advice : planned.advice) CHECK(advice.kind != AdviceKind::plan_saves_calls);
}

TEST_CASE("no plan is advised for a chain, or across submissions") {
    Explained scene;
    scene.add_queue(0);
    const bool submits = GENERATE(false, true);
    scene.tracker.use(scene.buffer, compute_writes);
    for (int link = 0; link < 4; ++link) scene.step(scene.grid, compute_writes);
    CHECK(advice_on(scene.explainer, AdviceKind::plan_saves_calls).empty());

    scene.step(scene.grid, compute_reads);
    if (submits) static_cast<void>(scene.tracker.submit());
    scene.step(scene.buffer, compute_reads);
    CHECK(advice_on(scene.explainer, AdviceKind::plan_saves_calls).empty() == submits);
}

TEST_CASE("a write and a read in another stage of one step are reported as a forgotten flush") {
    Explained scene;
    scene.tracker.use(scene.grid, usage::copy_dst, {0, 64});
    std::string expected;
    SECTION("the same bytes") {
        scene.pass("draw", scene.grid, usage::vertex_buffer);
        expected = R"("grid": "draw" writes it in COPY and reads it in VERTEX_ATTRIBUTE_INPUT)";
    }
    SECTION("other bytes") { scene.pass("draw", scene.grid, usage::vertex_buffer, ByteRange{64, 64}); }
    SECTION("the same stage") { scene.pass("move", scene.grid, usage::copy_src); }
    SECTION("an attachment that its pass reads") {
        scene.tracker.use(scene.lit, usage::color_write.in_layout(GENERAL));
        scene.pass("light", scene.lit, usage::input_attachment.in_layout(GENERAL));
    }
    const std::string advice = advice_on(scene.explainer, AdviceKind::forgotten_flush);
    CHECK(advice.substr(0, expected.empty() ? advice.size() : expected.size()) == expected);
}

TEST_CASE("a handle that is added twice is reported, unless the first was removed") {
    Explained scene;
    const sluice::Image first = scene.tracker.add_image(handle<VkImage>(90), image_info(), "first");
    scene.tracker.add_buffer(handle<VkBuffer>(90), buffer_info(), "another kind");
    const bool is_removed = GENERATE(false, true);
    if (is_removed) scene.tracker.remove(first);
    scene.tracker.add_image(handle<VkImage>(90), image_info(), "second");
    const std::string advice = advice_on(scene.explainer, AdviceKind::added_twice);
    CHECK(advice.empty() == is_removed);
    CHECK((is_removed || advice.starts_with(R"("second": Its handle was added before, as "first")")));
}

TEST_CASE("an image that keeps GENERAL gets no advice against it") {
    Explained scene;
    scene.tracker.keep_layout(scene.lit, GENERAL);
    scene.pass("fill", scene.lit, usage::copy_dst);
    CHECK(advice_on(scene.explainer, AdviceKind::general_layout).empty());
}

}  // namespace expect
