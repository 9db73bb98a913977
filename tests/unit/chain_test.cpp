// The structures that extend create infos and rendering infos. Those that older headers lack are spelt out.
#include "scene.hpp"

namespace expect {

template <class Value>
struct Chained {
    int type;
    const void* next;
    Value value;
};

struct ChainedMap {
    VkImageView view;
    VkImageLayout layout;
    VkExtent2D texel_size = {16, 16};
};

// A pass that clears one colour attachment, whose contents are an upload.
struct Extended : Scene {
    sluice::Image upload(const VkImageCreateInfo& created) {
        const sluice::Image added = add(created);
        step(added, usage::copy_dst);
        return added;
    }

    VkRenderingAttachmentInfo attachment{
        .imageView = handle<VkImageView>(1), .imageLayout = COLOR_TARGET, .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR};
    VkRenderingInfo info{
        .renderArea = {{}, {256, 256}}, .layerCount = 1, .colorAttachmentCount = 1, .pColorAttachments = &attachment};
    const Barrier cleared = from(COPY, TRANSFER_WRITE).to(COLOR_OUT, COLOR_WRITE);
    const Barrier kept = cleared.layouts(TRANSFER_DST, COLOR_TARGET),
                  discarded = cleared.layouts(UNDEFINED, COLOR_TARGET);
};

using sluice::RenderTargets;

TEST_CASE_METHOD(Extended, "the wider usage flags replace an image's own, its stencil's and a swapchain's") {
    const Chained<uint64_t> storage{GENERATE(1000668002, 1000668005), nullptr, VK_IMAGE_USAGE_STORAGE_BIT};
    VkImageCreateInfo created = image_info();
    created.usage = VK_IMAGE_USAGE_SAMPLED_BIT;
    created.pNext = &storage;
    CHECK_THAT(step(add(created), compute_writes),
               Only(from(NONE).to(COMPUTE, STORAGE_WRITE).layouts(UNDEFINED, GENERAL)));
    const bool replaces = storage.type == 1000668002;
    if (!replaces) return;
    CHECK(refusal(tracker.use(add(created), fragments_sample)) == Result::not_allowed);
    const VkSwapchainCreateInfoKHR swapchain{
        .pNext = &storage, .imageExtent = {8, 8}, .imageUsage = VK_IMAGE_USAGE_SAMPLED_BIT};
    CHECK(tracker.use(tracker.add_image(handle<VkImage>(90), swapchain), compute_writes) == Result::ok);
}

TEST_CASE_METHOD(Extended, "the wider create flags make slices and disjoint planes") {
    Chained<uint64_t> flags{1000668001, nullptr, VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT};
    VkImageCreateInfo volume = image_info();
    volume.pNext = &flags;
    volume.imageType = VK_IMAGE_TYPE_3D;
    volume.extent.depth = 8;
    CHECK_THAT(step(info, RenderTargets{{upload(volume)}}), Only(kept));

    flags.value = VK_IMAGE_CREATE_DISJOINT_BIT;
    VkImageCreateInfo planar = image_info(1, 1, VK_FORMAT_G8_B8R8_2PLANE_420_UNORM);
    planar.pNext = &flags;
    const sluice::Target luma{.image = upload(planar), .plane = VK_IMAGE_ASPECT_PLANE_0_BIT};
    CHECK_THAT(step(info, RenderTargets{{luma}}), Only(discarded.aspects(VK_IMAGE_ASPECT_PLANE_0_BIT)));
}

TEST_CASE_METHOD(Extended, "clearing one plane keeps the others, whether or not the plane is named") {
    const sluice::Image nv12 = upload(image_info(1, 1, VK_FORMAT_G8_B8R8_2PLANE_420_UNORM));
    const sluice::Target luma{.image = nv12, .plane = GENERATE(0U, VkFlags{VK_IMAGE_ASPECT_PLANE_0_BIT})};
    CHECK_THAT(step(info, RenderTargets{{luma}}), Only(kept));
}

TEST_CASE_METHOD(Extended, "a pass with an area for each device or each view discards nothing") {
    const VkRect2D half{{}, {128, 256}};
    const VkDeviceGroupRenderPassBeginInfo devices{VK_STRUCTURE_TYPE_DEVICE_GROUP_RENDER_PASS_BEGIN_INFO, nullptr, 1, 1,
                                                   &half};
    const Chained<std::pair<uint32_t, const VkRect2D*>> views{1000510001, nullptr, {1, &half}};
    for (const void* areas : std::array<const void*, 3>{&devices, &views, nullptr}) {
        info.pNext = areas;
        CHECK_THAT(step(info, RenderTargets{{upload(image_info())}}), Only(areas ? kept : discarded));
    }
}

TEST_CASE_METHOD(Extended, "a chained map is declared from its target, or by hand, or else refused") {
    const bool is_density = GENERATE(false, true);
    const sluice::Usage read = is_density ? usage::density_map : usage::shading_rate;
    const Chained<ChainedMap> chained{
        is_density ? 1000044007 : 1000044006, nullptr, {handle<VkImageView>(2), read.layout()}};
    VkImageCreateInfo created = image_info();
    created.usage = 0;
    const sluice::Image map = upload(created);
    const Barrier map_read =
        from(COPY, TRANSFER_WRITE).to(read.stages(), read.access()).layouts(TRANSFER_DST, read.layout());
    // Both views share the map's one layer.
    info.pNext = &chained;
    info.viewMask = 3;
    RenderTargets targets{.color = {upload(image_info(1, 2))}};
    CHECK(refusal(tracker.use(info, targets)) == Result::invalid_argument);
    SECTION("by its target") { (is_density ? targets.density_map : targets.shading_rate) = {map}; }
    SECTION("by hand") { tracker.use(map, read); }
    CHECK_THAT(step(info, targets), Only(discarded, map_read));
}

TEST_CASE_METHOD(Extended, "an external format's resolve target is drawn to when the attachment has no view") {
    attachment.imageView = VK_NULL_HANDLE;
    attachment.resolveMode = static_cast<VkResolveModeFlagBits>(0x10);
    attachment.resolveImageView = handle<VkImageView>(2);
    attachment.resolveImageLayout = COLOR_TARGET;
    CHECK_THAT(step(info, RenderTargets{.color_resolve = {upload(image_info(1, 1, VK_FORMAT_UNDEFINED))}}),
               Only(discarded));
}

struct ExtendedDepth : Extended {
    ExtendedDepth() {
        attachment.imageLayout = attachment.resolveImageLayout = DEPTH_TARGET;
        info.colorAttachmentCount = 0;
        info.pDepthAttachment = &attachment;
    }

    const sluice::Image drawn = add(image_info(1, 1, VK_FORMAT_D32_SFLOAT)),
                        resolved = add(image_info(1, 1, VK_FORMAT_D32_SFLOAT));
};

TEST_CASE_METHOD(ExtendedDepth, "a custom depth resolve writes depth, in the fragment tests") {
    attachment.resolveMode = static_cast<VkResolveModeFlagBits>(0x20);
    attachment.resolveImageView = handle<VkImageView>(2);
    step(info, RenderTargets{.depth_stencil = {drawn}, .depth_stencil_resolve = {resolved}});
    CHECK_THAT(step(resolved, fragments_sample),
               Only(from(EARLY | LATE, DEPTH_WRITE).to(FRAGMENT, SAMPLED).layouts(DEPTH_TARGET, READ_ONLY)));
}

TEST_CASE_METHOD(ExtendedDepth,
                 "depth that is rendered with more samples than it has is resolved in the colour stage") {
    const Chained<VkBool32> to_single_sampled{1000376002, nullptr, VK_TRUE};
    info.pNext = &to_single_sampled;
    step(info, RenderTargets{.depth_stencil = {drawn}});
    CHECK_THAT(step(drawn, fragments_sample), Only(from(EARLY | LATE | COLOR_OUT, DEPTH_WRITE | COLOR_WRITE)
                                                       .to(FRAGMENT, SAMPLED)
                                                       .layouts(DEPTH_TARGET, READ_ONLY)));
}

TEST_CASE_METHOD(Extended, "tile shading may write the attachments from shaders") {
    const Chained<VkFlags> tiles{1000309002, nullptr, 1};
    constexpr VkAccessFlags2 tile_write = 1ULL << 52;
    info.pNext = &tiles;
    step(info, RenderTargets{{image}});
    CHECK_THAT(step(image, usage::copy_src), Only(from(COLOR_OUT | FRAGMENT | COMPUTE, COLOR_WRITE | tile_write)
                                                      .to(COPY, TRANSFER_READ)
                                                      .layouts(COLOR_TARGET, TRANSFER_SRC)));
}

TEST_CASE_METHOD(Scene, "render targets take braces and keep them, and still take any span") {
    const RenderTargets listed{.color = {image, array}, .color_resolve = {{array, 1, 2}, {image}}};
    const RenderTargets copy = listed;  // NOLINT(performance-unnecessary-copy-initialization): the copy is the subject
    REQUIRE(copy.color.size() == 2);
    CHECK(copy.color.data() != listed.color.data());
    CHECK(copy.color[1].image == array);
    CHECK(copy.color_resolve[0].layer == 2);
    const std::vector<sluice::Target> many(20, {image});
    CHECK(RenderTargets{many}.color.data() == many.data());
    CHECK(RenderTargets{{many.data(), 3}}.color.size() == 3);
}

}  // namespace expect
