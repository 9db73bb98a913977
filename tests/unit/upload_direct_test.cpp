// Mapped destinations.
#include "unit/upload_scene.hpp"

namespace upload_test {

VkImageCreateInfo linear_info(VkExtent3D extent, uint32_t layers = 1) {
    VkImageCreateInfo info = image_info(rgba, extent, 1, layers);
    info.tiling = VK_IMAGE_TILING_LINEAR;
    info.initialLayout = VK_IMAGE_LAYOUT_PREINITIALIZED;
    return info;
}

TEST_CASE("a mapped buffer is written directly, with no barrier, copy or staging buffer") {
    const bool coherent = GENERATE(false, true);
    simulated::Device device;
    const Buffer& constants = device.buffer("constants", 100, coherent);
    sluice::Uploader uploader{device.tracker, device.copy_config()};
    for (unsigned frame = 0; frame < 2; ++frame) {
        CHECK(uploader.write(constants.id, 0, noise(100, frame), uniform, constants.mapping()) == Result::ok);
        CHECK(uploader.record(device.cmd()) == Result::ok);
        CHECK(constants.contents() == noise(100, frame));
        const sluice::Ticket ticket = device.submit();

        CHECK(uploader.write(constants.id, 0, noise(100, 9), uniform, constants.mapping()) == Result::device_busy);
        CHECK_THAT(device.message(), ContainsSubstring("\"constants\""));
        CHECK(constants.contents() == noise(100, frame));
        device.wait(ticket);
    }
    CHECK(device.calls.barriers.size() + device.calls.copies + device.calls.invalidates == 0);
    CHECK(device.calls.flushes == (coherent ? 0 : 2));
}

TEST_CASE("only the busy range of a mapped buffer is staged, and it is direct again once the device is done") {
    Scene scene;
    const Buffer& constants = scene.buffer("constants", 128, GENERATE(false, true));
    scene.tracker.use(constants.id, uniform, {0, 64});
    static_cast<void>(scene.tracker.flush());
    if (GENERATE(false, true)) static_cast<void>(scene.submit());
    scene.uploader.write(constants.id, 0, noise(64, 1), uniform, constants.mapping());
    scene.uploader.write(constants.id, 64, noise(64, 2), uniform, constants.mapping());
    scene.uploader.record(scene.cmd());
    CHECK(constants.contents() == patched(Bytes(128), 64, noise(64, 2)));
    scene.finish();
    CHECK(constants.contents() == patched(patched(Bytes(128), 64, noise(64, 2)), 0, noise(64, 1)));

    scene.calls = {};
    scene.uploader.write(constants.id, 0, noise(128, 3), uniform, constants.mapping());
    scene.land();
    CHECK(constants.contents() == noise(128, 3));
    CHECK(scene.calls.barriers.size() + scene.calls.copies == 0);
}

TEST_CASE("a device write that was waited for but never moved to the host is not overwritten directly") {
    Scene scene;
    Buffer& target = scene.buffer("target", 64);
    scene.fill(target, 0, noise(64, 1));
    scene.finish();
    scene.uploader.write(target.id, 0, noise(64, 2), uniform, target.mapping());
    scene.land();
    CHECK(target.contents() == noise(64, 2));
    CHECK(scene.calls.copies == 1);
}

TEST_CASE("direct and staged writes that overlap in one batch land in order") {
    Scene scene;
    const Buffer& target = scene.buffer("target", 100, GENERATE(false, true));
    const unsigned direct = GENERATE(range(0U, 8U));
    Bytes expected(100);
    for (unsigned nth = 0; nth < 3; ++nth) {
        const size_t offset = std::array{0U, 30U, 20U}[nth];
        const Bytes data = noise(70 - 25 * nth, nth);
        scene.uploader.write(target.id, offset, data, uniform,
                             (direct >> nth & 1U) != 0 ? target.mapping() : sluice::Mapping{});
        expected = patched(expected, offset, data);
    }
    scene.land();
    CHECK(target.contents() == expected);
}

TEST_CASE("a direct write keeps what the device wrote in the same atom") {
    Scene scene;
    Buffer& target = scene.buffer("target", 192, false);
    scene.fill(target, 0, noise(192, 1));
    scene.tracker.use(target.id, usage::host_read);
    scene.tracker.flush(scene.cmd());
    scene.finish();

    scene.uploader.write(target.id, 60, noise(80, 2), uniform, target.mapping());
    scene.uploader.write(target.id, 10, noise(10, 3), uniform, target.mapping());
    scene.invalidate_result = VK_ERROR_OUT_OF_HOST_MEMORY;
    scene.refuses(scene.uploader.record(scene.cmd()), Result::vulkan_error, "invalidate");
    scene.invalidate_result = VK_SUCCESS;
    scene.calls = {};
    scene.land();
    CHECK(target.contents() == patched(patched(noise(192, 1), 60, noise(80, 2)), 10, noise(10, 3)));
    CHECK(scene.calls.copies == 0);
    CHECK(scene.calls.invalidates == 1);
    CHECK(scene.calls.flushes == 1);
}

TEST_CASE("a write is staged while the device uses other bytes of its atom") {
    Scene scene;
    Buffer& target = scene.buffer("target", 64, false);
    scene.fill(target, 0, noise(32, 1));
    static_cast<void>(scene.submit());
    scene.uploader.write(target.id, 32, noise(32, 2), uniform, target.mapping());
    scene.land();
    CHECK(target.contents() == patched(patched(Bytes(64), 0, noise(32, 1)), 32, noise(32, 2)));
    CHECK(scene.calls.copies == 1);
}

TEST_CASE("a batch is refused if the device has since been given an atom that it must flush") {
    Scene scene;
    Buffer& target = scene.buffer("target", 64, false);
    scene.uploader.write(target.id, 32, noise(32, 2), uniform, target.mapping());
    scene.fill(target, 0, noise(32, 1));
    const bool submitted = GENERATE(false, true);
    if (submitted) {
        static_cast<void>(scene.submit());
        scene.refuses(scene.uploader.record(scene.cmd()), Result::device_busy, "\"target\"");
        scene.uploader.cancel();
        scene.uploader.write(target.id, 32, noise(32, 2), uniform, target.mapping());
    }
    scene.land();
    CHECK(target.contents() == patched(patched(Bytes(64), 0, noise(32, 1)), 32, noise(32, 2)));
}

TEST_CASE("a write whose atom another resource may share, or that isn't wholly mapped, is staged") {
    Scene scene;
    sluice::ByteRange mapped{0, 512};
    const auto copies_for = [&](size_t offset, bool owns_atoms) {
        simulated::Memory& memory = scene.memory(512, false);
        memory.mapped = mapped;
        const Buffer& target = scene.buffer("target", 200, memory, 100);
        scene.calls = {};
        scene.uploader.write(target.id, offset, noise(20, offset), uniform, target.mapping(owns_atoms));
        scene.land();
        CHECK(memory.on_device(100 + offset, 20) == noise(20, offset));
        return scene.calls.copies;
    };
    CHECK(copies_for(0, false) == 1);
    CHECK(copies_for(180, false) == 1);
    CHECK(copies_for(50, false) == 0);
    CHECK(copies_for(1, true) == 0);
    mapped = {100, 200};
    CHECK(copies_for(2, true) == 1);
    CHECK(copies_for(51, true) == 0);

    const Buffer& sealed = scene.buffer("sealed", 50, scene.memory(512, false), 0, VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT);
    scene.refuses(scene.uploader.write(sealed.id, 0, noise(8, 1), uniform, sealed.mapping()), Result::not_allowed,
                  "owns_atoms");
}

TEST_CASE("a refused direct write leaves the memory alone") {
    Scene scene;
    const Buffer &target = scene.buffer("target", 16), &heir = scene.buffer("heir", 16, *target.memory, 0);
    scene.refuses(scene.uploader.write(target.id, 0, noise(16, 1), usage::color_write, target.mapping()),
                  Result::wrong_resource_kind, "\"target\"");
    scene.refuses(scene.uploader.write(target.id, 0, noise(16, 1), uniform, {.data = target.memory->host()}),
                  Result::invalid_argument, "VkDeviceMemory");
    static_cast<void>(scene.tracker.alias(target.id, heir.id));
    scene.refuses(scene.uploader.write(target.id, 0, noise(16, 1), uniform, target.mapping()), Result::aliased,
                  "\"target\"");
    CHECK(target.contents() == Bytes(16));
}

TEST_CASE("a linear mapped image is written directly, and leaves PREINITIALIZED with its contents") {
    Scene scene;
    const Image& linear = scene.image("linear", linear_info({5, 4, 1}, 3), {{}}, GENERATE(false, true));
    const Bytes layers = noise(160, 1), patch = noise(16, 2);
    scene.uploader.write(linear.id, {.layer = 1, .layers = 2}, layers, sampled, linear.mapping(true));
    scene.uploader.write(linear.id, {.layer = 2, .offset = {1, 2, 0}, .extent = {2, 2, 1}}, patch, sampled,
                         linear.mapping(true));
    scene.land();
    CHECK(linear.contents(0, 1) == noise(80, 1));
    CHECK(linear.contents(0, 2) == patched({layers.begin() + 80, layers.end()}, 20, 44, 8, patch));
    CHECK(scene.calls.copies == 0);
    REQUIRE(scene.calls.barriers.size() == 1);
    CHECK(scene.calls.barriers[0].images.at(0).oldLayout == VK_IMAGE_LAYOUT_PREINITIALIZED);

    // The host can't reach it in the layout that it has now.
    scene.uploader.write(linear.id, {.layer = 1}, noise(80, 3), sampled, linear.mapping(true));
    scene.land();
    CHECK(linear.contents(0, 1) == noise(80, 3));
    CHECK(scene.calls.copies == 1);
}

TEST_CASE("a linear image in GENERAL is written directly with no barrier, whenever the device is done with it") {
    Scene scene;
    const Image& linear = scene.image("linear", linear_info({2, 2, 2}), {{}}, GENERATE(false, true));
    const auto write = [&](unsigned seed) {
        scene.calls = {};
        scene.uploader.write(linear.id, {}, noise(32, seed), sampled.in_layout(VK_IMAGE_LAYOUT_GENERAL),
                             linear.mapping(true));
        scene.uploader.record(scene.cmd());
        return scene.calls.barriers.size() + scene.calls.copies;
    };
    CHECK(write(1) == 1);
    static_cast<void>(scene.submit());
    CHECK(write(2) == 3);
    scene.finish();
    CHECK(write(3) == 0);
    CHECK(linear.contents() == noise(32, 3));
}

TEST_CASE("direct and staged writes to a linear image land in order, and a partial copy keeps the rest") {
    Scene scene;
    const Image& linear = scene.image("linear", linear_info({4, 1, 1}), {{}}, GENERATE(false, true));
    scene.uploader.write(linear.id, {}, noise(16, 1), sampled, linear.mapping(true));
    scene.uploader.write(linear.id, {.offset = {1, 0, 0}}, noise(12, 2), sampled);
    scene.uploader.write(linear.id, {.offset = {3, 0, 0}}, noise(4, 3), sampled, linear.mapping(true));
    scene.land();
    CHECK(linear.contents() == patched(patched(noise(16, 1), 4, noise(12, 2)), 12, noise(4, 3)));
}

TEST_CASE("a linear image is staged in another layout, or where a flush could reach what isn't idle") {
    Scene scene;
    const auto copies_for = [&](bool coherent, bool owns_atoms, const auto& prepare) {
        const Image& linear = scene.image("linear", linear_info({2, 2, 1}, 2), {{}}, coherent);
        prepare(linear.id);
        scene.calls = {};
        scene.uploader.write(linear.id, {}, noise(16, 1), sampled, linear.mapping(owns_atoms));
        scene.land();
        CHECK(linear.contents() == noise(16, 1));
        return scene.calls.copies;
    };
    const auto leave = [](sluice::Image) {};
    const auto change_layout = [&](sluice::Image image) {
        scene.tracker.use(image, usage::host_read.in_layout(sampled.layout()));
        scene.tracker.flush(scene.cmd());
        scene.finish();
    };
    const auto use_other_layer = [&](sluice::Image image) {
        scene.tracker.use(image, sampled, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 1, 1});
        scene.tracker.flush(scene.cmd());
        static_cast<void>(scene.submit());
    };
    CHECK(copies_for(true, false, leave) == 0);
    CHECK(copies_for(false, false, leave) == 1);
    CHECK(copies_for(true, true, change_layout) == 1);
    CHECK(copies_for(true, true, use_other_layer) == 0);
    CHECK(copies_for(false, true, use_other_layer) == 1);
}

TEST_CASE("bytes that an upload replaces need no ownership transfer, and neither does the ring") {
    Scene scene;
    const sluice::Queue compute = scene.add_queue(1, VK_QUEUE_COMPUTE_BIT);
    const Buffer &mapped = scene.buffer("mapped", 16), &staged = scene.buffer("staged", 16);
    for (const sluice::Queue queue : {scene.graphics, compute}) {
        scene.tracker.begin(queue);
        scene.calls = {};
        scene.uploader.write(mapped.id, 0, noise(16, 1), usage::indirect, mapped.mapping());
        scene.uploader.write(staged.id, 0, noise(16, 2), usage::indirect);
        scene.land();
        REQUIRE(scene.calls.barriers.size() == 1);
        REQUIRE(scene.calls.barriers[0].buffers.size() == 1);
        CHECK(scene.calls.barriers[0].buffers[0].srcQueueFamilyIndex == VK_QUEUE_FAMILY_IGNORED);
    }
}

TEST_CASE("an image with optimal tiling is staged even if its memory is mapped") {
    Scene scene;
    const Image& tiled = scene.image("tiled", image_info(rgba, {2, 2, 1}));
    scene.uploader.write(tiled.id, {}, noise(16, 1), sampled, tiled.mapping(true));
    scene.land();
    CHECK(tiled.contents() == noise(16, 1));
    CHECK(scene.calls.copies == 1);
}

}  // namespace upload_test
