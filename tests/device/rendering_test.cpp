// Attachment usages that sluice derives from a VkRenderingInfo.
#include <algorithm>

#include "device/rig.hpp"
#include "shaders.hpp"

namespace device_test {
namespace {

constexpr VkExtent2D canvas{8, 8};
constexpr VkImageUsageFlags color_canvas = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | image_copies;
constexpr VkImageUsageFlags depth_canvas =
    VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT | VK_IMAGE_USAGE_SAMPLED_BIT | image_copies;

struct Studio {
    const sample::Device& device;
    sluice::Config config = Rig::config();
    sluice::Tracker tracker{config};
    sample::Image color{device, tracker, "color", {VK_FORMAT_R32_UINT, canvas, color_canvas}};
    sample::Image depth{device, tracker, "depth", {VK_FORMAT_D32_SFLOAT, canvas, depth_canvas}};
    sample::Buffer readback{device, tracker, "readback", {256, buffer_copies, true}};
    Commands cmd{device};

    /// One optional attachment of each kind.
    struct Rendering {
        std::optional<VkRenderingAttachmentInfo> color, depth, stencil;
        sluice::Image color_image, depth_image, color_resolve, depth_resolve;
        VkExtent2D area = canvas;
    };

    /// Returns the image barriers that came before the pass.
    std::vector<VkImageMemoryBarrier2> render(
        const Rendering& pass, const std::function<void()>& draw = [] {}) {
        const auto address = [](const auto& attachment) { return attachment ? &*attachment : nullptr; };
        const VkRenderingInfo info{.sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
                                   .renderArea = {{}, pass.area},
                                   .layerCount = 1,
                                   .colorAttachmentCount = pass.color ? 1U : 0U,
                                   .pColorAttachments = address(pass.color),
                                   .pDepthAttachment = address(pass.depth),
                                   .pStencilAttachment = address(pass.stencil)};
        const sluice::Target target{pass.color_image};
        const sluice::Target resolve{pass.color_resolve};
        check(tracker.use(info, {{&target, info.colorAttachmentCount},
                                 {pass.depth_image},
                                 {&resolve, pass.color_resolve ? 1U : 0U},
                                 {pass.depth_resolve}}));
        const sluice::Batch batch = tracker.begin_rendering(cmd);
        std::vector<VkImageMemoryBarrier2> barriers{batch.images.begin(), batch.images.end()};
        vkCmdBeginRendering(cmd, &info);
        cmd.set_viewport(pass.area);
        draw();
        vkCmdEndRendering(cmd);
        check(tracker.end_rendering());
        return barriers;
    }

    std::span<const uint32_t> read(const sample::Image& image) {
        copy(image, readback).run(tracker, cmd);
        host_reads(readback).run(tracker, cmd);
        cmd.finish();
        return readback.mapped<uint32_t>();
    }
};

void with_studio(const std::function<void(Studio&)>& body) {
    with_device([&](Rig& rig) {
        Studio studio{rig.device};
        body(studio);
    });
}

VkRenderingAttachmentInfo cleared_to(const sample::Image& image, VkClearValue value) {
    VkRenderingAttachmentInfo info =
        image.aspects == VK_IMAGE_ASPECT_COLOR_BIT ? cleared_color(image) : cleared_depth(image);
    info.clearValue = value;
    return info;
}

VkRenderingAttachmentInfo resolved_to(VkRenderingAttachmentInfo info, const sample::Image& target) {
    info.resolveMode = VK_RESOLVE_MODE_SAMPLE_ZERO_BIT;
    info.resolveImageView = target.view();
    info.resolveImageLayout = info.imageLayout;
    return info;
}

constexpr VkClearValue color_five{.color = {.uint32 = {5}}};
constexpr VkClearValue depth_quarter{.depthStencil = {0.25F, 0}};

}  // namespace

TEST_CASE("a clear of the whole attachment discards it, and a clear of a part keeps the rest", "[rendering]") {
    with_studio([](Studio& s) {
        fill(s.color, 1).run(s.tracker, s.cmd);
        const auto part =
            s.render({.color = cleared_to(s.color, color_five), .color_image = s.color.id, .area = {8, 2}});
        CHECK(part.at(0).oldLayout == VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL);
        const auto texels = s.read(s.color);
        CHECK(std::ranges::count(texels, 5U) == 16);
        CHECK(std::ranges::count(texels, 1U) == 48);

        const auto whole = s.render({.color = cleared_to(s.color, color_five), .color_image = s.color.id});
        const bool keeps_layout = s.config.driver == VK_DRIVER_ID_MESA_RADV;
        CHECK(whole.at(0).oldLayout == (keeps_layout ? usage::copy_src.layout() : VK_IMAGE_LAYOUT_UNDEFINED));
        CHECK(std::ranges::count(s.read(s.color), 5U) == 64);
    });
}

TEST_CASE("any load and store ops may follow any others", "[rendering]") {
    with_studio([](Studio& s) {
        std::vector<Studio::Rendering> passes;
        for (const auto load :
             {VK_ATTACHMENT_LOAD_OP_CLEAR, VK_ATTACHMENT_LOAD_OP_LOAD, VK_ATTACHMENT_LOAD_OP_DONT_CARE}) {
            for (const auto store :
                 {VK_ATTACHMENT_STORE_OP_STORE, VK_ATTACHMENT_STORE_OP_DONT_CARE, VK_ATTACHMENT_STORE_OP_NONE}) {
                VkRenderingAttachmentInfo color = cleared_color(s.color);
                VkRenderingAttachmentInfo depth = cleared_depth(s.depth);
                color.loadOp = depth.loadOp = load;
                color.storeOp = depth.storeOp = store;
                passes.push_back(
                    {.color = color, .depth = depth, .color_image = s.color.id, .depth_image = s.depth.id});
            }
        }
        for (const auto& first : passes) {
            for (const auto& second : passes) {
                s.render(first);
                // Draws may write a writable attachment, whatever its ops.
                CHECK(s.render(second).size() == 2);
            }
        }
        s.cmd.finish();
    });
}

TEST_CASE("read-only depth needs a barrier between passes only if it is stored", "[rendering]") {
    with_studio([](Studio& s) {
        s.render({.depth = cleared_to(s.depth, depth_quarter), .depth_image = s.depth.id});
        VkRenderingAttachmentInfo read_only =
            sample::attachment(s.depth.view(), usage::depth_read, VK_ATTACHMENT_LOAD_OP_LOAD);
        s.render({.depth = read_only, .depth_image = s.depth.id});
        const auto after_store = s.render({.depth = read_only, .depth_image = s.depth.id});
        CHECK((after_store.at(0).srcAccessMask & VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT) != 0);

        read_only.storeOp = VK_ATTACHMENT_STORE_OP_NONE;
        CHECK(s.render({.depth = read_only, .depth_image = s.depth.id}).size() == 1);
        CHECK(s.render({.depth = read_only, .depth_image = s.depth.id}).empty());
        s.cmd.finish();
    });
}

TEST_CASE("depth can be tested and sampled in one pass", "[rendering]") {
    with_studio([](Studio& s) {
        const auto sampler = sample::create_sampler(s.device, VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_REPEAT);
        const sample::Pipeline pipeline{s.device,
                                        {.vertex = shaders::fullscreen_vert,
                                         .fragment = shaders::sample_depth_frag,
                                         .bindings = {binding::texture},
                                         .colors = {s.color.info.format},
                                         .depth = s.depth.info.format,
                                         .depth_write = false}};
        s.render({.depth = cleared_to(s.depth, depth_quarter), .depth_image = s.depth.id});

        constexpr sluice::Usage both = usage::sampled(Shader::fragment) | usage::depth_read;
        VkRenderingAttachmentInfo read_only = sample::attachment(s.depth.view(), both, VK_ATTACHMENT_LOAD_OP_LOAD);
        read_only.storeOp = VK_ATTACHMENT_STORE_OP_NONE;
        check(s.tracker.use(s.depth.id, both));
        s.render(
            {.color = cleared_color(s.color), .depth = read_only, .color_image = s.color.id, .depth_image = s.depth.id},
            [&] {
                s.cmd.bind(pipeline, {{s.depth.view(), sampler, both.layout()}});
                vkCmdDraw(s.cmd, 3, 1, 0, 0);
            });
        CHECK(std::ranges::count(s.read(s.color), 25U) == 64);
    });
}

TEST_CASE("colour and depth resolves are synchronized as colour output", "[rendering]") {
    with_studio([](Studio& s) {
        const sample::Image color{
            s.device,
            s.tracker,
            "color samples",
            {.format = VK_FORMAT_R32_UINT, .extent = canvas, .usage = color_canvas, .samples = VK_SAMPLE_COUNT_4_BIT}};
        const sample::Image depth{s.device,
                                  s.tracker,
                                  "depth samples",
                                  {.format = VK_FORMAT_D32_SFLOAT,
                                   .extent = canvas,
                                   .usage = depth_canvas,
                                   .samples = VK_SAMPLE_COUNT_4_BIT}};
        const Studio::Rendering pass{.color = resolved_to(cleared_to(color, color_five), s.color),
                                     .depth = resolved_to(cleared_to(depth, depth_quarter), s.depth),
                                     .color_image = color.id,
                                     .depth_image = depth.id,
                                     .color_resolve = s.color.id,
                                     .depth_resolve = s.depth.id};
        s.render(pass);
        const auto again = s.render(pass);
        REQUIRE(again.size() == 4);
        for (const auto& barrier : again)
            CHECK((barrier.srcStageMask & VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT) != 0);
        CHECK(std::ranges::count(s.read(s.color), 5U) == 64);
        CHECK(std::ranges::count(s.read(s.depth), 0x3E800000U) == 64);  // 0.25
    });
}

TEST_CASE("one aspect is rendered and the other copied, with and without separate layouts", "[rendering]") {
    const bool separate = GENERATE(false, true);
    with_device([&](Rig& rig) {
        sluice::Config config = Rig::config();
        config.separate_depth_stencil_layouts = separate;
        Studio s{rig.device, config};
        const sample::Image both{s.device, s.tracker, "both", {VK_FORMAT_D32_SFLOAT_S8_UINT, canvas, depth_canvas}};
        const auto clear = cleared_to(both, {.depthStencil = {0.25F, 3}});
        s.render({.depth = clear, .stencil = clear, .depth_image = both.id});

        const auto copy_aspect = [&](VkImageAspectFlags aspect) {
            const Pass pass{"copy",
                            {{both, usage::copy_src, {aspect, 0, 1, 0, 1}}, {s.readback, usage::copy_dst}},
                            [&](Commands& cmd) {
                                cmd.copy(both, {aspect, 0, 0, 1}, s.readback);
                            }};
            return pass.run(s.tracker, s.cmd).images;
        };
        const auto barriers = copy_aspect(VK_IMAGE_ASPECT_DEPTH_BIT);
        REQUIRE(barriers.size() == 1);
        CHECK(barriers[0].subresourceRange.aspectMask ==
              (separate ? VkImageAspectFlags{VK_IMAGE_ASPECT_DEPTH_BIT} : both.aspects));

        s.render({.depth = clear, .depth_image = both.id});
        copy_aspect(VK_IMAGE_ASPECT_STENCIL_BIT);
        host_reads(s.readback).run(s.tracker, s.cmd);
        s.cmd.finish();
        CHECK(std::ranges::count(s.readback.mapped<uint8_t>().first(64), 3) == 64);
    });
}

#ifdef VK_KHR_dynamic_rendering_local_read
TEST_CASE("a local read gets its barrier inside the pass", "[rendering]") {
    VkPhysicalDeviceDynamicRenderingLocalReadFeaturesKHR features{
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DYNAMIC_RENDERING_LOCAL_READ_FEATURES_KHR};
    with_device({.extensions = {{VK_KHR_DYNAMIC_RENDERING_LOCAL_READ_EXTENSION_NAME, &features}}}, [&](Rig& rig) {
        if (features.dynamicRenderingLocalRead == VK_FALSE) throw sample::Unsupported("the device has no local read");
        Studio s{rig.device};
        const sample::Image image{s.device,
                                  s.tracker,
                                  "image",
                                  {VK_FORMAT_R32_UINT, canvas, color_canvas | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT}};
        const sample::Pipeline add{s.device,
                                   {.vertex = shaders::fullscreen_vert,
                                    .fragment = shaders::add_to_input_frag,
                                    .bindings = {binding::input},
                                    .colors = {VK_FORMAT_R32_UINT}}};
        VkRenderingAttachmentInfo color = cleared_to(image, color_five);
        color.imageLayout = usage::local_read.layout();
        s.render({.color = color, .color_image = image.id}, [&] {
            s.cmd.bind(add, {{image.view(), color.imageLayout}});
            s.cmd.push(10U);
            for (int draw = 0; draw < 3; ++draw) {
                check(s.tracker.use(image.id, usage::color_write | usage::local_read));
                const sluice::Batch batch = s.tracker.flush(s.cmd);
                CHECK(batch.flags == VK_DEPENDENCY_BY_REGION_BIT);
                CHECK(!batch.empty());
                vkCmdDraw(s.cmd, 3, 1, 0, 0);
            }
        });
        CHECK(std::ranges::count(s.read(image), 35U) == 64);
    });
}
#endif

}  // namespace device_test
