// The ways that engines record one frame in several command buffers.
#include <algorithm>
#include <deque>

#include "device/rig.hpp"
#include "shaders.hpp"

namespace device_test {
namespace {

constexpr sluice::Usage draws_sample = usage::sampled(Shader::fragment);

// Each draw fills two rows of the picture with a texture's texels, plus 100.
struct Rows {
    static constexpr VkExtent2D extent{8, 8};
    static constexpr VkFormat format = VK_FORMAT_R32_UINT;

    const sample::Device& device;
    sluice::Tracker tracker{Rig::config()};
    sample::Image picture{
        device, tracker, "picture", {format, extent, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | image_copies}};
    sample::Image brick{device, tracker, "brick", {format, extent, VK_IMAGE_USAGE_SAMPLED_BIT | image_copies}};
    sample::Image grass{device, tracker, "grass", {format, extent, VK_IMAGE_USAGE_SAMPLED_BIT | image_copies}};
    sample::Buffer readback{device, tracker, "readback", {256, buffer_copies, true}};
    sample::Owned<VkSampler> sampler =
        sample::create_sampler(device, VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_REPEAT);
    sample::Pipeline pipeline{device,
                              {.vertex = shaders::fullscreen_vert,
                               .fragment = shaders::add_texel_frag,
                               .bindings = {binding::texture},
                               .colors = {format}}};
    std::deque<Commands> submission{};

    Commands& next_commands() { return submission.emplace_back(device); }

    void upload() {
        Commands& cmd = next_commands();
        fill(brick, 1).run(tracker, cmd);
        fill(grass, 2).run(tracker, cmd);
    }

    void render(sluice::Steps& steps, Commands& cmd, VkRenderingFlags flags, VkAttachmentLoadOp load,
                const std::function<void()>& inside) {
        const VkRenderingAttachmentInfo color = sample::attachment(picture.view(), usage::color_write, load);
        const VkRenderingInfo info{.sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
                                   .flags = flags,
                                   .renderArea = {{}, extent},
                                   .layerCount = 1,
                                   .colorAttachmentCount = 1,
                                   .pColorAttachments = &color};
        const sluice::Target target{picture.id};
        check(steps.use(info, {{&target, 1}}));
        check(steps.begin_rendering(cmd).result);
        vkCmdBeginRendering(cmd, &info);
        inside();
        vkCmdEndRendering(cmd);
        check(steps.end_rendering());
    }

    void draw(Commands& cmd, const sample::Image& texture, int32_t first_row) const {
        cmd.set_viewport(extent);
        const VkRect2D rows{{0, first_row}, {extent.width, 2}};
        vkCmdSetScissor(cmd, 0, 1, &rows);
        cmd.bind(pipeline, {{texture.view(), sampler}});
        cmd.push(100U);
        vkCmdDraw(cmd, 3, 1, 0, 0);
    }

    // Submits everything, and returns the value of each two rows.
    std::vector<uint32_t> finish() {
        host_reads(readback).run(tracker, next_commands());
        std::vector<VkCommandBufferSubmitInfo> all;
        all.reserve(submission.size());
        for (Commands& cmd : submission) all.push_back(cmd.end());
        const VkSubmitInfo2 info{.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO_2,
                                 .commandBufferInfoCount = sample::count(all),
                                 .pCommandBufferInfos = all.data()};
        check(vkQueueSubmit2(device.graphics.handle, 1, &info, VK_NULL_HANDLE));
        check(vkQueueWaitIdle(device.graphics.handle));
        const std::span<const uint32_t> texels = readback.mapped<uint32_t>();
        return {texels[0], texels[16], texels[32], texels[48]};
    }
};

}  // namespace

TEST_CASE("a pass is suspended in one command buffer and resumed in the next", "[parallel]") {
    with_device([](Rig& rig) {
        Rows s{rig.device};
        s.upload();
        Commands& entry = s.next_commands();
        Commands& first_cmd = s.next_commands();
        Commands& second_cmd = s.next_commands();
        sluice::Recorder first{s.tracker};
        sluice::Recorder second{s.tracker};

        check(second.use(s.grass.id, draws_sample));
        s.render(second, second_cmd, VK_RENDERING_RESUMING_BIT, VK_ATTACHMENT_LOAD_OP_CLEAR,
                 [&] { s.draw(second_cmd, s.grass, 2); });
        copy(s.picture, s.readback).run(second, second_cmd);
        check(first.use(s.brick.id, draws_sample));
        s.render(first, first_cmd, VK_RENDERING_SUSPENDING_BIT, VK_ATTACHMENT_LOAD_OP_CLEAR,
                 [&] { s.draw(first_cmd, s.brick, 0); });

        const std::array both{&first, &second};
        const sluice::SharedEntry shared = sluice::commit(both);
        REQUIRE(shared.count == 2);
        CHECK(shared.entry.images.size() == 3);
        check(s.tracker.record(entry, shared.entry));
        CHECK(s.finish() == std::vector<uint32_t>{101, 102, 0, 0});
    });
}

TEST_CASE("secondary command buffers draw inside a primary's pass", "[parallel]") {
    with_device([](Rig& rig) {
        Rows s{rig.device};
        s.upload();
        const VkCommandBufferInheritanceRenderingInfo pass{
            .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_RENDERING_INFO,
            .colorAttachmentCount = 1,
            .pColorAttachmentFormats = &Rows::format,
            .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT};
        std::deque<Commands> secondary_cmds;
        std::vector<sluice::Recorder> secondaries;
        for (const sample::Image* texture : {&s.grass, &s.brick, &s.grass}) {
            Commands& cmd = secondary_cmds.emplace_back(rig.device, rig.device.graphics, &pass);
            sluice::Recorder& secondary = secondaries.emplace_back(s.tracker);
            check(secondary.use(texture->id, draws_sample));
            CHECK(secondary.flush(cmd).empty());
            s.draw(cmd, *texture, 2 * static_cast<int32_t>(secondaries.size()));
        }

        Commands& entry = s.next_commands();
        Commands& cmd = s.next_commands();
        sluice::Recorder primary{s.tracker};
        s.render(primary, cmd, VK_RENDERING_CONTENTS_SECONDARY_COMMAND_BUFFERS_BIT, VK_ATTACHMENT_LOAD_OP_CLEAR, [&] {
            for (size_t at = 0; at < secondaries.size(); ++at) {
                CHECK(secondaries[at].commit(primary).empty());
                const VkCommandBufferSubmitInfo ended = secondary_cmds[at].end();
                vkCmdExecuteCommands(cmd, 1, &ended.commandBuffer);
            }
        });
        fill(s.grass, 3).run(primary, cmd);
        copy(s.picture, s.readback).run(primary, cmd);
        check(s.tracker.record(entry, primary.commit()));
        CHECK(s.finish() == std::vector<uint32_t>{0, 102, 101, 102});
    });
}

TEST_CASE("recorders draw with a bindless set, and stream its members between their draws", "[parallel]") {
    with_device([](Rig& rig) {
        Rows s{rig.device};
        const sluice::Set textures = s.tracker.add_set(draws_sample);
        for (const sample::Image* texture : {&s.brick, &s.grass}) check(s.tracker.insert(textures, texture->id));
        s.upload();
        fill(s.picture, 0).run(s.tracker, s.next_commands());

        // The first streams what it draws, and the second draws that before it streams the other.
        int32_t row = 0;
        for (const sample::Image* streamed : {&s.brick, &s.grass}) {
            Commands& entry = s.next_commands();
            Commands& cmd = s.next_commands();
            sluice::Recorder recorder{s.tracker};
            for (const sample::Image* drawn : std::array<const sample::Image*, 2>{&s.brick, streamed}) {
                check(recorder.use(textures));
                s.render(recorder, cmd, 0, VK_ATTACHMENT_LOAD_OP_LOAD, [&] { s.draw(cmd, *drawn, row); });
                if (row % 4 == 0) fill(*streamed, 10 + row).run(recorder, cmd);
                row += 2;
            }
            check(s.tracker.record(entry, recorder.commit()));
        }
        copy(s.picture, s.readback).run(s.tracker, s.next_commands());
        CHECK(s.finish() == std::vector<uint32_t>{101, 110, 110, 114});
    });
}

}  // namespace device_test
