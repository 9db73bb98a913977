#include "scene.hpp"

namespace expect {

struct Pass : Scene {
    static VkRenderingAttachmentInfo attachment(VkImageLayout layout, VkAttachmentLoadOp load,
                                                VkAttachmentStoreOp store = VK_ATTACHMENT_STORE_OP_STORE) {
        return {.imageView = handle<VkImageView>(1), .imageLayout = layout, .loadOp = load, .storeOp = store};
    }

    VkRenderingAttachmentInfo color = attachment(COLOR_TARGET, VK_ATTACHMENT_LOAD_OP_CLEAR);
    VkRenderingInfo info{
        .renderArea = {{0, 0}, {256, 256}}, .layerCount = 1, .colorAttachmentCount = 1, .pColorAttachments = &color};
    sluice::Target target{image};
    sluice::RenderTargets targets{.color = {&target, 1}, .depth_stencil = {depth}};
};

TEST_CASE_METHOD(Pass, "an attachment is discarded if its load op allows it and the area covers it") {
    step(array, fragments_sample);
    target = {array, 1, 2};
    info.renderArea.extent = {128, 128};
    const Barrier write = from(FRAGMENT).to(COLOR_OUT, COLOR_WRITE).mips(1, 1).layers(2, 1);
    SECTION("cleared") { CHECK_THAT(step(info, targets), Only(write.layouts(UNDEFINED, COLOR_TARGET))); }
    SECTION("in part") {
        info.renderArea.extent.height = 127;
        CHECK_THAT(step(info, targets), Only(write.layouts(READ_ONLY, COLOR_TARGET)));
    }
    SECTION("loaded") {
        color.loadOp = VK_ATTACHMENT_LOAD_OP_LOAD;
        CHECK_THAT(step(info, targets),
                   Only(write.to(COLOR_OUT, COLOR_READ | COLOR_WRITE).layouts(READ_ONLY, COLOR_TARGET)));
    }
    SECTION("with several views") {
        info.viewMask = 0b1011;
        const Barrier discard = write.layouts(UNDEFINED, COLOR_TARGET);
        CHECK_THAT(step(info, targets), Only(discard.layers(2, 2), discard.layers(5, 1)));
    }
    SECTION("resumed") {
        info.flags = VK_RENDERING_RESUMING_BIT;
        CHECK_THAT(step(info, targets), NoBarrier());
    }
}

TEST_CASE_METHOD(Pass, "a store op writes read-only depth (wgpu 5231)") {
    const bool stores = GENERATE(false, true);
    const VkRenderingAttachmentInfo read_only =
        attachment(DEPTH_READ_ONLY, VK_ATTACHMENT_LOAD_OP_LOAD,
                   stores ? VK_ATTACHMENT_STORE_OP_DONT_CARE : VK_ATTACHMENT_STORE_OP_NONE);
    info.colorAttachmentCount = 0;
    info.pDepthAttachment = &read_only;
    step(info, targets);
    CHECK_THAT(step(info, targets),
               stores ? Only(from(EARLY | LATE, DEPTH_WRITE).to(EARLY | LATE, DEPTH_READ | DEPTH_WRITE)) : NoBarrier());
}

TEST_CASE_METHOD(Pass, "depth is resolved in the colour stage") {
    VkRenderingAttachmentInfo resolved = attachment(DEPTH_TARGET, VK_ATTACHMENT_LOAD_OP_CLEAR);
    resolved.resolveMode = VK_RESOLVE_MODE_SAMPLE_ZERO_BIT;
    resolved.resolveImageView = resolved.imageView;
    resolved.resolveImageLayout = DEPTH_TARGET;
    info.colorAttachmentCount = 0;
    info.pDepthAttachment = &resolved;
    targets.depth_stencil_resolve = {add(image_info(1, 1, VK_FORMAT_D32_SFLOAT))};
    const Barrier first = from(NONE).layouts(UNDEFINED, DEPTH_TARGET);
    CHECK_THAT(step(info, targets),
               Only(first.to(EARLY | LATE | COLOR_OUT, DEPTH_READ | DEPTH_WRITE | COLOR_READ).aspects(DEPTH | STENCIL),
                    first.to(COLOR_OUT, COLOR_WRITE).aspects(DEPTH)));
}

TEST_CASE_METHOD(Pass, "one bad attachment refuses them all") {
    const VkRenderingAttachmentInfo writes = attachment(DEPTH_TARGET, VK_ATTACHMENT_LOAD_OP_LOAD),
                                    reads = attachment(DEPTH_READ_ONLY, VK_ATTACHMENT_LOAD_OP_LOAD);
    info.pDepthAttachment = &writes;
    SECTION("it has no image") {
        targets.depth_stencil = {};
        CHECK(refusal(tracker.use(info, targets)) == Result::invalid_id);
    }
    SECTION("it has a second layout") {
        info.pStencilAttachment = &reads;
        CHECK(refusal(tracker.use(info, targets)) == Result::conflict);
    }
    CHECK_THAT(tracker.flush(), NoBarrier());
}

TEST_CASE_METHOD(Pass, "inside a pass, a use that needs a barrier is refused (CrashDiagnosticLayer 178)") {
    step(buffer, usage::copy_dst);
    tracker.use(buffer, usage::vertex_buffer);
    tracker.use(info, targets);
    tracker.begin_rendering(cmd);
    CHECK(tracker.use(buffer, usage::vertex_buffer) == Result::ok);
    CHECK(tracker.use(image, usage::color_read_write) == Result::ok);
    CHECK_THAT(tracker.flush(cmd), NoBarrier());
    CHECK(tracker.use(buffer, usage::index_buffer) == Result::inside_rendering);
    CHECK_THAT(message(), ContainsSubstring("Declare it before begin_rendering()"));
    CHECK(refusal(tracker.use(image, usage::input_attachment)) == Result::inside_rendering);
    CHECK(refusal(tracker.begin_rendering().result) == Result::inside_rendering);
    CHECK(tracker.end_rendering() == Result::ok);
    CHECK(refusal(tracker.end_rendering()) == Result::wrong_order);
    CHECK(commands.names.size() == 1);
    CHECK_THAT(step(image, usage::color_write), Only(from(COLOR_OUT, COLOR_WRITE).to(COLOR_OUT, COLOR_WRITE)));
}

TEST_CASE_METHOD(Pass, "local read gets a by-region barrier between draws (vulkano 2538)") {
    constexpr VkImageLayout local = usage::local_read.layout();
    color.imageLayout = local;
    tracker.use(info, targets);
    const bool multiview = GENERATE(false, true);
    tracker.begin_rendering(cmd, multiview ? 0b11 : 0);

    const sluice::Batch batch = step(image, usage::local_read);
    CHECK_THAT(batch, Only(from(COLOR_OUT, COLOR_WRITE).to(FRAGMENT, INPUT_READ).layouts(local, local)));
    CHECK(batch.dependency_info().dependencyFlags ==
          (VK_DEPENDENCY_BY_REGION_BIT | (multiview ? VkFlags{VK_DEPENDENCY_VIEW_LOCAL_BIT} : 0U)));
    CHECK_THAT(step(image, usage::color_write.in_layout(local)), Only(from(FRAGMENT).to(COLOR_OUT)));
    CHECK_THAT(step(image, usage::local_read), Only(from(COLOR_OUT, COLOR_WRITE).to(FRAGMENT, INPUT_READ)));
    // That draw may have written the attachment, whether it said so or not.
    CHECK_THAT(step(image, usage::local_read), Only(from(COLOR_OUT, COLOR_WRITE).to(FRAGMENT, INPUT_READ)));
    CHECK_THAT(step(image, usage::local_read | usage::color_write),
               Only(from(COLOR_OUT | FRAGMENT, COLOR_WRITE).to(COLOR_OUT | FRAGMENT, INPUT_READ | COLOR_WRITE)));
    tracker.end_rendering();

    // The store op has written since that read.
    const sluice::Batch after = step(image, usage::copy_src);
    CHECK_THAT(after,
               Only(from(COLOR_OUT | FRAGMENT, COLOR_WRITE).to(COPY, TRANSFER_READ).layouts(local, TRANSFER_SRC)));
    CHECK(after.flags == 0);
}

}  // namespace expect
