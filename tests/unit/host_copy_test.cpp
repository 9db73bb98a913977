#include <sluice/host_copy.hpp>

#include "unit/upload_scene.hpp"

#ifdef VK_EXT_host_image_copy

namespace upload_test {

/// The host may use GENERAL and SHADER_READ_ONLY_OPTIMAL.
struct HostScene : Scene {
    using Transition = VkHostImageLayoutTransitionInfoEXT;

    static HostScene& of(VkDevice device) { return static_cast<HostScene&>(*reinterpret_cast<Device*>(device)); }

    static VKAPI_ATTR VkResult VKAPI_CALL change(VkDevice device, uint32_t count, const Transition* infos) {
        if (of(device).transition_result != VK_SUCCESS) return of(device).transition_result;
        for (const Transition& each : of(device).transitions.emplace_back(infos, infos + count))
            transition(each.image, each.subresourceRange, each.oldLayout, each.newLayout);
        return VK_SUCCESS;
    }

    template <class Copy, class Visit>
    static void for_each_byte(VkImage handle, VkImageLayout layout, const Copy& copy, Visit visit) {
        const Image& image = *reinterpret_cast<Image*>(handle);
        const auto [bit, mip, first, count] = copy.imageSubresource;
        for (uint32_t layer = first; layer < first + count; ++layer)
            CHECK(image.subresources.at({bit, mip, layer}).layout == layout);
        size_t nth = 0;
        for (const size_t at : image.addresses({0, 0, 0, copy.imageSubresource, copy.imageOffset, copy.imageExtent}))
            visit(image.memory->stored[at], nth++);
    }

    static VKAPI_ATTR VkResult VKAPI_CALL put(VkDevice device, const VkCopyMemoryToImageInfoEXT* info) {
        for_each_byte(info->dstImage, info->dstImageLayout, *info->pRegions, [&](std::byte& byte, size_t nth) {
            byte = static_cast<const std::byte*>(info->pRegions->pHostPointer)[nth];
        });
        return of(device).copy_result;
    }

    static VKAPI_ATTR VkResult VKAPI_CALL get(VkDevice, const VkCopyImageToMemoryInfoEXT* info) {
        for_each_byte(info->srcImage, info->srcImageLayout, *info->pRegions, [&](std::byte byte, size_t nth) {
            static_cast<std::byte*>(info->pRegions->pHostPointer)[nth] = byte;
        });
        return VK_SUCCESS;
    }

    void step(const Image& target, const sluice::Usage& usage) {
        tracker.use(target.id, usage);
        tracker.flush(cmd());
    }

    std::vector<std::vector<Transition>> transitions;
    VkResult transition_result = VK_SUCCESS, copy_result = VK_SUCCESS;
    sluice::HostCopy host{tracker, {handle(), change, put, get, {sampled.layout()}, {sampled.layout()}}};
    const Image& texture = image("texture", image_info(rgba, {2, 2, 1}, 1, 2));
};

TEST_CASE("the device needs no barrier after a host copy") {
    HostScene scene;
    CHECK(scene.host.write(scene.texture.id, {.layers = 2}, noise(32, 1), sampled) == Result::ok);
    REQUIRE(scene.transitions.size() == 1);
    REQUIRE(scene.transitions[0].size() == 1);
    CHECK(scene.transitions[0][0].oldLayout == VK_IMAGE_LAYOUT_UNDEFINED);
    CHECK(scene.transitions[0][0].newLayout == sampled.layout());
    CHECK(scene.texture.contents() == noise(16, 1));
    scene.step(scene.texture, sampled);
    CHECK(scene.calls.barriers.empty());
}

TEST_CASE("a host write to part of a zero-initialized image takes all of it out of that layout") {
    HostScene scene;
    VkImageCreateInfo info = image_info(rgba, {2, 2, 1}, 1, 2);
    info.initialLayout = static_cast<VkImageLayout>(1000620000);
    const Image& atlas = scene.image("atlas", info);
    REQUIRE(scene.host.write(atlas.id, {.layer = 1}, noise(16, 1), sampled) == Result::ok);
    REQUIRE(scene.transitions.at(0).size() == 1);
    CHECK(scene.transitions[0][0].oldLayout == info.initialLayout);
    CHECK(scene.transitions[0][0].subresourceRange.layerCount == 2);
    CHECK(scene.tracker.layout(atlas.id) == sampled.layout());
}

TEST_CASE("a host write is refused while device work on that subresource is declared, recorded or submitted") {
    HostScene scene;
    const auto write = [&](uint32_t layer) {
        return scene.host.write(scene.texture.id, {.layer = layer}, noise(16, 2), sampled);
    };
    scene.host.write(scene.texture.id, {.layers = 2}, noise(32, 1), sampled);
    scene.tracker.use(scene.texture.id, sampled, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1});
    scene.refuses(write(0), Result::device_busy, "\"texture\"");
    static_cast<void>(scene.tracker.flush());
    scene.refuses(write(0), Result::device_busy, "\"texture\"");
    const sluice::Ticket ticket = scene.submit();
    scene.refuses(write(0), Result::device_busy, "\"texture\"");
    scene.refuses(scene.host.transition(scene.texture.id, usage::host_read), Result::device_busy, "\"texture\"");
    CHECK(write(1) == Result::ok);

    Bytes out(16);
    CHECK(scene.host.read(scene.texture.id, {}, out) == Result::ok);
    CHECK(out == noise(16, 1));
    scene.wait(ticket);
    CHECK(write(0) == Result::ok);
    CHECK(scene.transitions.size() == 1);
}

TEST_CASE("a host copy after a device write needs the barrier to the host, and the wait for it") {
    HostScene scene;
    Bytes out(16);
    scene.uploader.write(scene.texture.id, {.layers = 2}, noise(32, 1), sampled);
    scene.land();
    scene.refuses(scene.host.read(scene.texture.id, {}, out), Result::wrong_order, "usage::host_read");
    scene.refuses(scene.host.write(scene.texture.id, {}, out, sampled), Result::wrong_order, "usage::host_read");
    scene.step(scene.texture, usage::host_read);
    CHECK(scene.calls.barriers.back().images.at(0).dstAccessMask == VK_ACCESS_2_HOST_READ_BIT);
    scene.refuses(scene.host.read(scene.texture.id, {}, out), Result::device_busy, "\"texture\"");
    scene.finish();
    CHECK(scene.host.read(scene.texture.id, {}, out) == Result::ok);
    CHECK(out == noise(16, 1));
}

TEST_CASE("host transitions start from each layer's tracked layout, and keep what isn't overwritten") {
    HostScene scene;
    const sluice::Image id = scene.texture.id;
    scene.host.write(id, {}, noise(16, 1), sampled);
    scene.host.write(id, {.layer = 1}, noise(16, 2), usage::host_read);
    Bytes out(32);
    CHECK(scene.host.read(id, {.layers = 2}, out) == Result::ok);
    CHECK(out == patched(patched(Bytes(32), 0, noise(16, 1)), 16, noise(16, 2)));

    scene.host.write(id, {.layers = 2, .extent = {1, 1, 1}}, Bytes(8), sampled);
    REQUIRE(scene.transitions.back().size() == 1);
    CHECK(scene.transitions.back()[0].oldLayout == VK_IMAGE_LAYOUT_GENERAL);
    CHECK(scene.host.transition(id, usage::host_read) == Result::ok);
    CHECK(scene.tracker.layout(id) == VK_IMAGE_LAYOUT_GENERAL);
    CHECK(scene.texture.contents(0, 1) == patched(noise(16, 2), 0, Bytes(4)));
    CHECK(scene.host.transition(id, sampled.discard()) == Result::ok);
    CHECK(scene.transitions.back().at(0).oldLayout == VK_IMAGE_LAYOUT_UNDEFINED);
}

TEST_CASE("a host write of depth transitions the stencil too, and keeps it") {
    HostScene scene;
    const Image& target =
        scene.image("target", image_info(VK_FORMAT_D24_UNORM_S8_UINT, {2, 2, 1}), {{depth, 4}, {stencil, 1}});
    scene.host.write(target.id, {.aspect = stencil}, noise(4, 1), usage::host_read);
    scene.host.write(target.id, {.aspect = depth}, noise(16, 2), sampled);
    CHECK(scene.transitions.at(1).at(0).subresourceRange.aspectMask == (depth | stencil));
    CHECK(target.contents(0, 0, stencil) == noise(4, 1));
    CHECK(target.contents(0, 0, depth) == noise(16, 2));
}

TEST_CASE("host copies keep to the layouts that the device lists") {
    HostScene scene;
    const sluice::Image id = scene.texture.id;
    Bytes out(16);
    scene.refuses(scene.host.read(id, {}, out), Result::wrong_order, "no contents");
    scene.refuses(scene.host.transition(id, usage::copy_src), Result::invalid_usage, "dst_layouts");
    scene.host.write(id, {}, noise(16, 1), usage::copy_src);
    CHECK(scene.tracker.layout(id) == VK_IMAGE_LAYOUT_GENERAL);

    scene.step(scene.texture, usage::host_read.in_layout(VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL));
    scene.finish();
    scene.refuses(scene.host.read(id, {}, out), Result::wrong_order, "src_layouts");
    scene.refuses(scene.host.write(id, {.extent = {1, 1, 1}}, Bytes(4), sampled), Result::wrong_order, "src_layouts");
    CHECK(scene.host.write(id, {}, noise(16, 2), sampled) == Result::ok);
}

TEST_CASE("a refused host copy changes nothing, and a failed one leaves the tracker right") {
    HostScene scene;
    const sluice::Image id = scene.texture.id;
    VkImageCreateInfo info = image_info(rgba, {2, 2, 1});
    info.usage = VK_IMAGE_USAGE_SAMPLED_BIT;
    const Bytes data = noise(16, 1);
    scene.refuses(scene.host.write(scene.image("plain", info).id, {}, data, sampled), Result::not_allowed,
                  "HOST_TRANSFER");
    scene.refuses(scene.host.write(id, {.mip = 1}, data, sampled), Result::out_of_range, "\"texture\"");
    scene.refuses(scene.host.write(id, {}, data, uniform), Result::wrong_resource_kind, "\"texture\"");
    scene.refuses(scene.host.transition({}, sampled), Result::invalid_id, "null");
    scene.refuses(sluice::HostCopy{scene.tracker, {}}.write(id, {}, data, sampled), Result::missing_function,
                  "\"texture\"");
    scene.transition_result = scene.copy_result = VK_ERROR_MEMORY_MAP_FAILED;
    scene.refuses(scene.host.write(id, {}, data, sampled), Result::vulkan_error, "returned -5");
    CHECK(scene.tracker.layout(id) == VK_IMAGE_LAYOUT_UNDEFINED);
    scene.transition_result = VK_SUCCESS;
    scene.refuses(scene.host.write(id, {}, data, sampled), Result::vulkan_error, "returned -5");
    CHECK(scene.tracker.layout(id) == sampled.layout());
}

}  // namespace upload_test

#endif
