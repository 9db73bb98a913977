// The batch as a whole, and its staging ring.
#include <random>

#include "unit/upload_scene.hpp"

namespace upload_test {

TEST_CASE("any number of uploads cost two barrier calls, one flush, and one copy for each resource") {
    const bool coherent = GENERATE(false, true);
    Scene scene{16384, coherent};
    std::vector<Buffer*> buffers, mapped;
    std::vector<Image*> images;
    for (unsigned nth = 0; nth < 20; ++nth) {
        buffers.push_back(&scene.buffer("staged", 50));
        mapped.push_back(&scene.buffer("mapped", 50, coherent));
        images.push_back(&scene.image("texture", image_info(rgba, {4, 4, 1}, 2)));
    }
    for (unsigned half = 0; half < 2; ++half) {
        for (unsigned nth = 0; nth < 20; ++nth) {
            scene.uploader.write(buffers[nth]->id, 30 * half, noise(20, nth + half), usage::vertex_buffer);
            scene.uploader.write(mapped[nth]->id, 30 * half, noise(20, nth + half), uniform, mapped[nth]->mapping());
            scene.uploader.write(images[nth]->id, {.mip = half}, noise(64 >> 2 * half, nth), sampled);
        }
    }
    scene.land();
    CHECK(scene.calls.barriers.size() == 2);
    CHECK(scene.calls.copies == 40);
    CHECK(scene.calls.flushes == (coherent ? 0 : 1));
    for (unsigned nth = 0; nth < 20; ++nth) {
        const Bytes expected = patched(patched(Bytes(50), 0, noise(20, nth)), 30, noise(20, nth + 1));
        CHECK(buffers[nth]->contents() == expected);
        CHECK(mapped[nth]->contents() == expected);
        CHECK(images[nth]->contents(0) == noise(64, nth));
        CHECK(images[nth]->contents(1) == noise(16, nth));
    }
}

TEST_CASE("a moved-from uploader or readback leaves the staging ring to its successor") {
    Scene scene;
    const Buffer& mesh = scene.buffer("mesh", 64);
    Bytes out(64), lost(64);
    scene.uploader.write(mesh.id, 0, noise(64, 1), usage::vertex_buffer);
    sluice::Uploader uploader = std::move(scene.uploader);
    scene.refuses(scene.uploader.write(mesh.id, 0, noise(64, 2), usage::vertex_buffer), Result::invalid_argument,
                  "staging buffer");
    scene.uploader = std::move(uploader);
    scene.land();

    scene.readback.read(mesh.id, 0, out);
    sluice::Readback readback = std::move(scene.readback);
    scene.refuses(scene.readback.read(mesh.id, 0, lost), Result::invalid_id, "a null resource");
    scene.readback = std::move(readback);
    scene.fetch();
    CHECK(out == noise(64, 1));
}

TEST_CASE("an upload waits for the last reader, and hands its range to the next usage") {
    Scene scene;
    const Buffer& mesh = scene.buffer("mesh", 256);
    scene.tracker.use(mesh.id, usage::index_buffer);
    static_cast<void>(scene.tracker.flush());
    scene.uploader.write(mesh.id, 16, noise(32, 1), usage::vertex_buffer);
    REQUIRE(scene.uploader.record(scene.cmd()) == Result::ok);

    REQUIRE(scene.calls.barriers.size() == 2);
    REQUIRE(scene.calls.barriers[0].buffers.size() + scene.calls.barriers[1].buffers.size() == 2);
    const VkBufferMemoryBarrier2 before = scene.calls.barriers[0].buffers.at(0),
                                 after = scene.calls.barriers[1].buffers.at(0);
    CHECK(sluice::Usage{before.srcStageMask, before.srcAccessMask} == sluice::Usage{usage::index_buffer.stages(), 0});
    CHECK(sluice::Usage{before.dstStageMask, before.dstAccessMask} == sluice::Usage{usage::copy_dst.stages(), 0});
    CHECK(sluice::Usage{after.srcStageMask, after.srcAccessMask, usage::copy_dst.layout()} == usage::copy_dst);
    CHECK(sluice::Usage{after.dstStageMask, after.dstAccessMask} == usage::vertex_buffer);

    scene.tracker.use(mesh.id, usage::vertex_buffer, {16, 32});
    CHECK(scene.tracker.flush().empty());
}

TEST_CASE("an empty batch and an empty write make no call") {
    Scene scene;
    CHECK(scene.uploader.write(scene.buffer("mesh", 8).id, 8, {}, uniform) == Result::ok);
    scene.land();
    CHECK(scene.calls.barriers.size() + scene.calls.copies + scene.calls.flushes == 0);
}

TEST_CASE("overlapping writes to a buffer land in order, with one copy and no barrier between them") {
    Scene scene{16384};
    const Buffer& target = scene.buffer("target", 300);
    std::mt19937 random{7};
    Bytes expected(300);
    for (unsigned nth = 0; nth < 200; ++nth) {
        const size_t offset = random() % 260;
        const Bytes data = noise(1 + random() % 40, nth);
        scene.uploader.write(target.id, offset, data, uniform);
        expected = patched(expected, offset, data);
    }
    scene.land();
    CHECK(target.contents() == expected);
    CHECK(scene.calls.copies == 1);
    CHECK(scene.calls.barriers.size() == 1);
}

TEST_CASE(
    "a full ring refuses a write without a message, loses nothing, and takes it once the oldest batch has finished") {
    Scene scene{256};
    const Buffer &first = scene.buffer("first", 200), &second = scene.buffer("second", 200);
    const auto write_second = [&] { return scene.uploader.write(second.id, 0, noise(200, 2), uniform); };
    scene.uploader.write(first.id, 0, noise(200, 1), uniform);
    CHECK(write_second() == Result::staging_full);
    CHECK_FALSE(scene.uploader.oldest().queue);

    scene.uploader.record(scene.cmd());
    const sluice::Ticket ticket = scene.submit();
    CHECK(write_second() == Result::staging_full);
    CHECK(scene.uploader.oldest() == ticket);
    CHECK(scene.tracker.host_wait(scene.ring.id, usage::host_write).tickets[0] == ticket);

    scene.wait(ticket);
    CHECK(write_second() == Result::ok);
    scene.land();
    CHECK(first.contents() == noise(200, 1));
    CHECK(second.contents() == noise(200, 2));
}

TEST_CASE("a write larger than the whole ring gets another error, and one just as large fits") {
    Scene scene{256};
    const Buffer& target = scene.buffer("target", 300);
    scene.uploader.write(target.id, 290, noise(10, 1), uniform);
    scene.refuses(scene.uploader.write(target.id, 0, noise(257, 2), uniform), Result::limit_exceeded,
                  "takes 257 bytes, and the whole staging ring holds 256");
    scene.land();
    CHECK(scene.uploader.write(target.id, 0, noise(256, 2), uniform) == Result::ok);
    scene.land();
    CHECK(target.contents() == patched(patched(Bytes(300), 290, noise(10, 1)), 0, noise(256, 2)));
}

TEST_CASE("a suballocated ring keeps out of the atoms that it shares") {
    Scene scene;
    simulated::Memory& memory = scene.memory(512, false);
    const Buffer &ring = scene.buffer("ring", 300, memory, 100), &target = scene.buffer("target", 300);
    sluice::Uploader uploader{scene.tracker, scene.copy_config(), ring.id, ring.mapping()};
    scene.refuses(uploader.write(target.id, 0, noise(257, 1), uniform), Result::limit_exceeded, "holds 256");
    CHECK(uploader.write(target.id, 0, noise(256, 1), uniform) == Result::ok);
    uploader.record(scene.cmd());
    scene.finish();
    CHECK(target.contents() == patched(Bytes(300), 0, noise(256, 1)));
    CHECK(memory.stored == patched(Bytes(512), 128, noise(256, 1)));
}

TEST_CASE("random frames in flight, direct and staged, through a small ring give the right bytes") {
    const unsigned seed = GENERATE(range(0U, 8U));
    std::mt19937 random{seed};
    Scene scene{700, seed % 2 == 0};
    simulated::Memory& shared = scene.memory(1000, seed % 4 < 2);
    const std::array buffers{&scene.buffer("a", 333, shared, 0), &scene.buffer("b", 333, shared, 333),
                             &scene.buffer("c", 334, shared, 666)};
    Bytes expected(1000);
    sluice::Ticket last;
    const auto end_frame = [&] {
        scene.calls = {};
        REQUIRE(scene.uploader.record(scene.cmd()) == Result::ok);
        CHECK(scene.calls.barriers.size() <= 2);
        CHECK(scene.calls.flushes <= 1);
        last = scene.submit();
    };
    size_t refused = 0, compared = 0;
    for (unsigned nth = 0; nth < 400; ++nth) {
        const Buffer& target = *buffers[random() % 3];
        const size_t offset = random() % 230;
        const Bytes data = noise(1 + random() % 100, nth);
        const sluice::Mapping mapping = random() % 3 != 0 ? target.mapping() : sluice::Mapping{};
        while (scene.uploader.write(target.id, offset, data, uniform, mapping) == Result::staging_full) {
            ++refused;
            end_frame();
            scene.wait(scene.uploader.oldest());
        }
        expected = patched(expected, target.offset + offset, data);
        if (random() % 4 == 0) end_frame();
        if (random() % 30 != 0) continue;
        end_frame();
        scene.wait(last);
        REQUIRE(shared.on_device(0, 1000) == expected);
        ++compared;
    }
    CHECK(refused > 0);
    CHECK(compared > 0);
}

TEST_CASE("a bad write is refused when it is queued, and the rest of the batch lands") {
    Scene scene;
    const Buffer& mesh =
        scene.buffer("mesh", 64, true, VK_BUFFER_USAGE_TRANSFER_DST_BIT | VK_BUFFER_USAGE_VERTEX_BUFFER_BIT);
    const Buffer& sealed = scene.buffer("sealed", 64, true, VK_BUFFER_USAGE_VERTEX_BUFFER_BIT);
    const auto write = [&](sluice::Buffer target, VkDeviceSize offset, const sluice::Usage& next) {
        return scene.uploader.write(target, offset, noise(16, 2), next);
    };
    scene.uploader.write(mesh.id, 0, noise(64, 1), usage::vertex_buffer);
    scene.refuses(write(mesh.id, 0, usage::color_write), Result::wrong_resource_kind, "\"mesh\"");
    scene.refuses(write(mesh.id, 0, uniform), Result::not_allowed, "\"mesh\"");
    scene.refuses(write(mesh.id, 0, {VK_PIPELINE_STAGE_2_COPY_BIT, VK_ACCESS_2_INDEX_READ_BIT}), Result::invalid_usage,
                  "\"mesh\"");
    scene.refuses(write(mesh.id, 0, usage::vertex_buffer.discard()), Result::invalid_usage, "discard");
    scene.refuses(write(mesh.id, 49, usage::vertex_buffer), Result::out_of_range, "\"mesh\"");
    scene.refuses(write(mesh.id, VK_WHOLE_SIZE - 8, usage::vertex_buffer), Result::out_of_range, "\"mesh\"");
    scene.refuses(write(sealed.id, 0, usage::vertex_buffer), Result::not_allowed, "\"sealed\"");
    scene.refuses(write(scene.ring.id, 0, usage::vertex_buffer), Result::invalid_argument, "is the staging buffer");
    scene.refuses(write({}, 0, usage::vertex_buffer), Result::invalid_id, "null");
    scene.land();
    CHECK(mesh.contents() == noise(64, 1));
    CHECK(scene.calls.copies == 1);
}

TEST_CASE("an uploader that lacks something says what") {
    Scene scene;
    const Buffer& target = scene.buffer("target", 16);
    const auto write = [&](const sluice::CopyConfig& config, sluice::Buffer ring, const sluice::Mapping& mapping,
                           sluice::Queue consumer = {}) {
        return sluice::Uploader{scene.tracker, config, ring, mapping, consumer}.write(target.id, 0, noise(16, 1),
                                                                                      uniform);
    };
    const sluice::CopyConfig config = scene.copy_config();
    const Buffer& unreadable = scene.buffer("unreadable", 64, true, VK_BUFFER_USAGE_TRANSFER_DST_BIT);
    sluice::Mapping short_mapping = scene.ring.mapping();
    short_mapping.memory.mapped = {0, 128};
    scene.refuses(write(config, {}, {}), Result::invalid_argument, "staging buffer");
    scene.refuses(write(config, scene.ring.id, {}), Result::invalid_argument, "\"upload ring\"");
    scene.refuses(write(config, scene.ring.id, short_mapping), Result::out_of_range, "\"upload ring\"");
    scene.refuses(write(config, unreadable.id, unreadable.mapping()), Result::not_allowed, "\"unreadable\"");
    scene.refuses(write({}, scene.ring.id, scene.ring.mapping()), Result::missing_function, "command");
    scene.refuses(write({.cmd_copy_buffer = config.cmd_copy_buffer}, scene.ring.id, scene.ring.mapping()),
                  Result::missing_function, "flush");
    scene.refuses(write(config, scene.ring.id, scene.ring.mapping(), sluice::external_queue), Result::invalid_id,
                  "queue");
    scene.tracker.remove(scene.ring.id);
    scene.refuses(scene.uploader.write(target.id, 0, noise(16, 1), uniform), Result::invalid_id, "stage copies");

    simulated::Device queueless{{}, false};
    const Buffer& mapped = queueless.buffer("mapped", 16);
    CHECK(sluice::Uploader{queueless.tracker, {}}.write(mapped.id, 0, noise(16, 1), uniform, mapped.mapping()) ==
          Result::wrong_order);
    CHECK_THAT(queueless.message(), ContainsSubstring("add_queue"));
}

TEST_CASE("a refused record records nothing, and can be tried again") {
    Scene scene;
    const Buffer &first = scene.buffer("first", 16), &second = scene.buffer("second", 16),
                 &other = scene.buffer("other", 16);
    scene.uploader.write(first.id, 0, noise(16, 1), uniform);
    scene.tracker.use(other.id, uniform);
    CHECK(scene.uploader.write(second.id, 0, noise(16, 2), uniform) == Result::ok);
    scene.refuses(scene.uploader.record(scene.cmd()), Result::wrong_order, "flush()");
    static_cast<void>(scene.tracker.flush());
    scene.refuses(scene.uploader.record(VK_NULL_HANDLE), Result::invalid_argument, "command buffer");
    static_cast<void>(scene.tracker.begin_rendering());
    scene.refuses(scene.uploader.record(scene.cmd()), Result::inside_rendering, "end_rendering()");
    scene.tracker.end_rendering();
    static_cast<void>(scene.tracker.alias(second.id, other.id));
    scene.refuses(scene.uploader.record(scene.cmd()), Result::aliased, "\"second\"");
    static_cast<void>(scene.tracker.alias(other.id, second.id));
    scene.flush_result = VK_ERROR_OUT_OF_DEVICE_MEMORY;
    scene.refuses(scene.uploader.record(scene.cmd()), Result::vulkan_error, "flush");
    CHECK(scene.calls.barriers.size() + scene.calls.copies == 0);

    scene.flush_result = VK_SUCCESS;
    scene.land();
    CHECK(first.contents() == noise(16, 1));
    CHECK(second.contents() == noise(16, 2));
}

TEST_CASE("writes to a removed resource are dropped, and so are cancelled ones") {
    Scene scene{256};
    const Buffer &kept = scene.buffer("kept", 200), &gone = scene.buffer("gone", 16, false);
    const Image& texture = scene.image("texture", image_info(rgba, {2, 2, 1}));
    scene.uploader.write(kept.id, 0, noise(200, 1), uniform);
    scene.uploader.cancel();
    scene.uploader.write(kept.id, 0, noise(100, 2), uniform);
    scene.uploader.write(gone.id, 0, noise(16, 3), uniform, gone.mapping());
    scene.uploader.write(texture.id, {}, noise(16, 4), sampled);
    scene.tracker.remove(gone.id);
    scene.tracker.remove(texture.id);
    scene.land();
    CHECK(kept.contents() == patched(Bytes(200), 0, noise(100, 2)));
    CHECK(gone.memory->cache != noise(16, 3));
    CHECK(scene.calls.copies == 1);
}

TEST_CASE("an upload on a transfer queue releases to its consumer") {
    Scene scene;
    const sluice::Queue transfer = scene.add_queue(1, VK_QUEUE_TRANSFER_BIT);
    const Buffer &mesh = scene.buffer("mesh", 32), &mapped = scene.buffer("mapped", 32);
    const Image& texture = scene.image("texture", image_info(rgba, {2, 2, 1}));
    sluice::Uploader uploader{scene.tracker, scene.copy_config(), scene.ring.id, scene.ring.mapping(), scene.graphics};
    for (unsigned frame = 0; frame < 3; ++frame) {
        scene.calls = {};
        scene.tracker.begin(transfer);
        scene.refuses(scene.uploader.write(mesh.id, 0, noise(32, 0), uniform), Result::wrong_queue, "\"mesh\"");
        scene.refuses(uploader.write(mesh.id, 0, noise(32, 0), usage::color_write), Result::wrong_resource_kind,
                      "\"mesh\"");
        uploader.write(mesh.id, 8, noise(8, 9), usage::index_buffer);
        uploader.write(mesh.id, 0, noise(32, frame), uniform);
        uploader.write(mapped.id, 0, noise(32, frame), uniform, mapped.mapping());
        uploader.write(texture.id, {}, noise(16, frame), sampled);
        REQUIRE(uploader.record(scene.cmd()) == Result::ok);
        REQUIRE(scene.calls.barriers.size() == 2);
        CHECK(scene.calls.barriers[1].buffers.at(0).dstQueueFamilyIndex == 0);
        CHECK(scene.calls.barriers[1].images.at(0).newLayout == sampled.layout());
        static_cast<void>(scene.submit());

        scene.tracker.begin(scene.graphics);
        scene.tracker.use(mesh.id, uniform);
        scene.tracker.use(mapped.id, uniform);
        scene.tracker.use(texture.id, sampled);
        const sluice::Batch acquires = scene.tracker.flush(scene.cmd());
        REQUIRE(acquires.buffers.size() == 1);
        CHECK(acquires.buffers[0].srcQueueFamilyIndex == 1);
        scene.finish();
        CHECK(mesh.contents() == noise(32, frame));
        CHECK(mapped.contents() == noise(32, frame));
        CHECK(texture.contents() == noise(16, frame));
    }
}

}  // namespace upload_test
