// A G-buffer and its lighting as two subpasses. sluice derives the render pass's layouts and dependencies, so that its
// attachments need no pipeline barrier: not before it, not inside it, and not for the copy after it.
#include <fmt/core.h>

#include <sluice/render_pass.hpp>
#include <sluice/text.hpp>

#include "common/framebuffer.hpp"
#include "common/pass.hpp"
#include "common/png.hpp"
#include "common/sample.hpp"
#include "common/tally.hpp"
#include "shaders.hpp"

namespace {

namespace usage = sluice::usage;
namespace binding = sample::binding;
using sample::check;

constexpr VkExtent2D extent{512, 512};
constexpr uint32_t balls = 170;
constexpr VkFormat color_format = VK_FORMAT_R8G8B8A8_UNORM, depth_format = VK_FORMAT_D32_SFLOAT;

enum Slot : uint32_t { albedo_slot, normal_slot, depth_slot, picture_slot };
enum Subpass : uint32_t { gbuffer_subpass, lighting_subpass };

sluice::RenderPass derive_pass(const sluice::Config& config) {
    // The G-buffer is never stored, so a tile-based GPU can keep it on the chip.
    const auto transient = [](VkFormat format) {
        return sluice::Attachment{
            .format = format, .load = VK_ATTACHMENT_LOAD_OP_CLEAR, .store = VK_ATTACHMENT_STORE_OP_DONT_CARE};
    };
    return sluice::RenderPass{
        {.attachments = {transient(color_format),
                         transient(color_format),
                         transient(depth_format),
                         {.format = color_format, .load = VK_ATTACHMENT_LOAD_OP_DONT_CARE, .after = usage::copy_src}},
         .subpasses = {{.color = {albedo_slot, normal_slot}, .depth_stencil = depth_slot},
                       {.input = {albedo_slot, normal_slot, depth_slot}, .color = {picture_slot}}}},
        config};
}

void print_dependencies(const VkRenderPassCreateInfo& info) {
    const auto name = [](uint32_t subpass) {
        return subpass == VK_SUBPASS_EXTERNAL ? "outside" : fmt::format("subpass {}", subpass);
    };
    fmt::print("derived dependencies\n");
    for (const VkSubpassDependency& dependency : std::span{info.pDependencies, info.dependencyCount}) {
        fmt::print("    {} to {}{}: {} -> {}\n", name(dependency.srcSubpass), name(dependency.dstSubpass),
                   (dependency.dependencyFlags & VK_DEPENDENCY_BY_REGION_BIT) != 0 ? ", by region" : "",
                   sluice::to_string(sluice::Usage{dependency.srcStageMask, dependency.srcAccessMask}),
                   sluice::to_string(sluice::Usage{dependency.dstStageMask, dependency.dstAccessMask}));
    }
}

void run_render_pass(sample::Validation& validation, const std::string& out, uint32_t frames) {
    const sample::Device device{validation};
    fmt::print("device: {}\n", device.properties.deviceName);
    sluice::Tracker tracker{device.config};
    sample::Advisor advisor{tracker};

    constexpr VkImageUsageFlags on_chip = VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT;
    constexpr VkImageUsageFlags color = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
    const sample::Image albedo{device, tracker, "albedo", {color_format, extent, color | on_chip}};
    const sample::Image normal{device, tracker, "normal", {color_format, extent, color | on_chip}};
    const sample::Image depth{
        device, tracker, "depth", {depth_format, extent, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT | on_chip}};
    const sample::Image picture{
        device, tracker, "picture", {color_format, extent, color | VK_IMAGE_USAGE_TRANSFER_SRC_BIT}};
    const sample::Buffer readback{
        device,
        tracker,
        "readback",
        {VkDeviceSize{4} * extent.width * extent.height, VK_BUFFER_USAGE_TRANSFER_DST_BIT, true}};

    const sluice::RenderPass pass = derive_pass(device.config);
    check(pass.result());
    print_dependencies(*pass.create_info());
    sluice::RenderPassEffect effect{pass};
    const sample::Framebuffer framebuffer{device, *pass.create_info(), {&albedo, &normal, &depth, &picture}};
    const sample::Pipeline gbuffer{device,
                                   {.vertex = shaders::ball_vert,
                                    .fragment = shaders::ball_frag,
                                    .colors = {color_format, color_format},
                                    .depth = depth_format,
                                    .render_pass = framebuffer.render_pass,
                                    .subpass = gbuffer_subpass}};
    const sample::Pipeline lighting{device,
                                    {.vertex = shaders::fullscreen_vert,
                                     .fragment = shaders::lighting_frag,
                                     .bindings = {binding::input, binding::input, binding::input},
                                     .colors = {color_format},
                                     .render_pass = framebuffer.render_pass,
                                     .subpass = lighting_subpass}};

    sample::Commands cmd{device};
    size_t attachment_barriers = 0;
    const auto report = [&](const std::string& step, const sluice::Batch& batch) {
        check(batch.result);
        sample::print_batch(step, batch, device);
        attachment_barriers += batch.images.size() + batch.memory.size();
    };
    for (uint32_t frame = 1; frame <= frames; ++frame) {
        report(fmt::format("frame {}, render pass", frame), effect.begin(tracker, cmd, framebuffer.targets));
        framebuffer.begin(cmd);
        cmd.bind(gbuffer);
        vkCmdDraw(cmd, 6, balls, 0, 0);

        vkCmdNextSubpass(cmd, VK_SUBPASS_CONTENTS_INLINE);
        cmd.bind(lighting, {{albedo.view(), pass.layout(lighting_subpass, albedo_slot)},
                            {normal.view(), pass.layout(lighting_subpass, normal_slot)},
                            {depth.view(), pass.layout(lighting_subpass, depth_slot)}});
        cmd.push(0.7F * static_cast<float>(frame));
        vkCmdDraw(cmd, 3, 1, 0, 0);
        vkCmdEndRenderPass(cmd);
        check(tracker.end_rendering());

        check(tracker.use(picture.id, usage::copy_src));
        check(tracker.use(readback.id, usage::copy_dst));
        report(fmt::format("frame {}, copy", frame), tracker.flush(cmd));
        cmd.copy(picture, picture.layers(0), readback);
        advisor.end_frame();
    }
    check(tracker.use(readback.id, usage::host_read));
    report("host reads", tracker.flush(cmd));
    cmd.finish();

    fmt::print("pipeline barriers for attachments: {}\n", attachment_barriers);
    if (attachment_barriers != 0) throw std::runtime_error("the render pass should have needed none");
    sample::write_png(out, extent, readback.mapped());
    fmt::print("wrote {}\n", out);
}

}  // namespace

int main(int argc, char** argv) {
    std::string out = "render_pass.png";
    uint32_t frames = 3;
    return sample::run(argc, argv,
                       {{"--out", sample::OutputFile{&out}, "the PNG to write"},
                        {"--frames", sample::Number{&frames, 1, 256}, "how many frames to render"}},
                       [&](sample::Validation& validation) { run_render_pass(validation, out, frames); });
}
