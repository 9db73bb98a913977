#include "unit/upload_scene.hpp"

namespace upload_test {

TEST_CASE("any number of readbacks cost two barrier calls, one invalidate, and one copy for each resource") {
    const bool coherent = GENERATE(false, true);
    Scene scene{4096, coherent};
    std::vector<Bytes> fronts(10, Bytes(7)), wholes(10, Bytes(30));
    for (unsigned nth = 0; nth < 10; ++nth) {
        Buffer& results = scene.buffer("results", 30);
        scene.fill(results, 0, noise(30, nth));
        scene.readback.read(results.id, 0, fronts[nth]);
        scene.readback.read(results.id, 0, wholes[nth]);
    }
    scene.fetch();
    CHECK(scene.calls.barriers.size() == 2);
    CHECK(scene.calls.copies == 10);
    CHECK(scene.calls.invalidates == (coherent ? 0 : 1));
    for (unsigned nth = 0; nth < 10; ++nth) {
        CHECK(fronts[nth] == noise(7, nth));
        CHECK(wholes[nth] == noise(30, nth));
    }
}

// vulkano-rs/vulkano#1769
TEST_CASE(
    "a fence alone doesn't bring device writes to the host, even in coherent memory, so a readback has a barrier") {
    Scene scene{4096, true};
    Buffer& results = scene.buffer("results", 16);
    scene.fill(results, 0, noise(16, 1));
    scene.finish();
    CHECK(results.memory->stored != noise(16, 1));
    CHECK(scene.tracker.host_wait(results.id, usage::host_read).needs_barrier);

    Bytes out(16);
    scene.readback.read(results.id, 0, out);
    scene.fetch();
    CHECK(out == noise(16, 1));
    REQUIRE(scene.calls.barriers.size() == 1);
    REQUIRE(scene.calls.barriers[0].buffers.size() == 1);
    const VkBufferMemoryBarrier2 barrier = scene.calls.barriers[0].buffers[0];
    CHECK(barrier.buffer == reinterpret_cast<VkBuffer>(&scene.return_ring));
    CHECK(barrier.srcStageMask == VK_PIPELINE_STAGE_2_COPY_BIT);
    CHECK(barrier.srcAccessMask == VK_ACCESS_2_TRANSFER_WRITE_BIT);
    CHECK(barrier.dstStageMask == VK_PIPELINE_STAGE_2_HOST_BIT);
    CHECK(barrier.dstAccessMask == VK_ACCESS_2_HOST_READ_BIT);
}

TEST_CASE("uploads without their flush, and readbacks without their invalidate, would give wrong bytes") {
    Scene scene;
    sluice::CopyConfig config = scene.copy_config();
    const int dropped = GENERATE(0, 1, 2);
    const auto skip = [](auto...) { return VK_SUCCESS; };
    if (dropped == 1) config.flush_mapped_memory_ranges = skip;
    if (dropped == 2) config.invalidate_mapped_memory_ranges = skip;
    scene.uploader = {scene.tracker, config, scene.ring.id, scene.ring.mapping()};
    scene.readback = {scene.tracker, config, scene.return_ring.id, scene.return_ring.mapping()};

    const Buffer& target = scene.buffer("target", 16);
    Bytes out(16);
    scene.uploader.write(target.id, 0, noise(16, 1), uniform);
    scene.land();
    scene.readback.read(target.id, 0, out);
    scene.fetch();
    CHECK((out == noise(16, 1)) == (dropped == 0));
}

TEST_CASE("a readback names the submission to wait for, and gives nothing before it has finished") {
    Scene scene;
    Buffer& results = scene.buffer("results", 16);
    Bytes out(8);
    scene.fill(results, 0, patched(Bytes(16), 8, noise(8, 1)));
    scene.readback.read(results.id, 8, out);
    CHECK_FALSE(scene.readback.oldest().queue);
    scene.readback.record(scene.cmd());
    const sluice::Ticket ticket = scene.readback.oldest();
    CHECK(scene.submit() == ticket);
    scene.refuses(scene.readback.collect(ticket), Result::device_busy, "\"readback ring\"");
    scene.refuses(scene.readback.collect({}), Result::invalid_id, "queue");

    scene.wait(ticket);
    scene.invalidate_result = VK_ERROR_OUT_OF_HOST_MEMORY;
    scene.refuses(scene.readback.collect(ticket), Result::vulkan_error, "invalidate");
    CHECK(out == Bytes(8));
    scene.invalidate_result = VK_SUCCESS;
    CHECK(scene.readback.collect(ticket) == Result::ok);
    CHECK(out == noise(8, 1));
    CHECK_FALSE(scene.readback.oldest().queue);
}

TEST_CASE("readbacks in flight share a ring, whose space is free only once they are collected") {
    Scene scene{256};
    Buffer& results = scene.buffer("results", 300);
    std::vector<Bytes> out(12, Bytes(70));
    for (unsigned frame = 0; frame < out.size(); ++frame) {
        scene.fill(results, 0, noise(70, frame));
        if (frame >= 2) {
            const sluice::Ticket ticket = scene.readback.oldest();
            scene.wait(ticket);
            CHECK(scene.readback.read(results.id, 0, out[frame]) == Result::staging_full);
            scene.readback.collect(ticket);
            CHECK(out[frame - 2] == noise(70, frame - 2));
            CHECK(out[frame - 1] == Bytes(70));
        }
        CHECK(scene.readback.read(results.id, 0, out[frame]) == Result::ok);
        scene.readback.record(scene.cmd());
        static_cast<void>(scene.submit());
    }
    Bytes large(257);
    scene.refuses(scene.readback.read(results.id, 0, large), Result::limit_exceeded, "holds 256");
}

TEST_CASE("collecting one queue's readback leaves another's in place") {
    Scene scene{128};
    const sluice::Queue transfer = scene.add_queue(0, VK_QUEUE_TRANSFER_BIT);
    Buffer& results = scene.buffer("results", 64);
    scene.fill(results, 0, noise(64, 1));
    Bytes first(64), second(64);
    scene.readback.read(results.id, 0, first);
    scene.readback.record(scene.cmd());
    const sluice::Ticket ticket = scene.submit();
    scene.tracker.begin(transfer);
    scene.readback.read(results.id, 0, second);
    scene.fetch();
    CHECK(second == noise(64, 1));
    CHECK(first == Bytes(64));
    CHECK(scene.readback.oldest() == ticket);
    scene.readback.collect(ticket);
    CHECK(first == noise(64, 1));
}

TEST_CASE("a readback takes a box out of an image") {
    Scene scene;
    const Image& texture = scene.image("texture", image_info(rgba, {4, 4, 1}));
    scene.uploader.write(texture.id, {}, patched(Bytes(64), 16, 36, 8, noise(16, 1)), sampled);
    scene.land();
    Bytes out(16);
    scene.readback.read(texture.id, {.offset = {1, 2, 0}, .extent = {2, 2, 1}}, out);
    scene.fetch();
    CHECK(out == noise(16, 1));
}

TEST_CASE("a bad readback is refused, and a refused record records nothing") {
    Scene scene;
    const Buffer &results = scene.buffer("results", 16), &gone = scene.buffer("gone", 16);
    const Buffer& sealed = scene.buffer("sealed", 16, true, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT);
    const Image& texture = scene.image("texture", image_info(rgba, {4, 4, 1}));
    Bytes out = noise(16, 1);
    scene.refuses(scene.readback.read(results.id, 1, out), Result::out_of_range, "\"results\"");
    scene.refuses(scene.readback.read(scene.return_ring.id, 0, out), Result::invalid_argument, "is the staging buffer");
    scene.refuses(scene.readback.read(sealed.id, 0, out), Result::not_allowed, "\"sealed\"");
    scene.refuses(scene.readback.read(texture.id, {}, out), Result::invalid_argument, "\"texture\"");
    scene.refuses(sluice::Readback{scene.tracker, {}, scene.ring.id, scene.ring.mapping()}.read(results.id, 0, out),
                  Result::missing_function, "\"results\"");
    scene.refuses(sluice::Readback{scene.tracker, scene.copy_config(), {}, {}}.read(results.id, 0, out),
                  Result::invalid_id, "stage copies");

    scene.readback.read(results.id, 0, out);
    scene.readback.read(gone.id, 0, out);
    scene.refuses(scene.readback.record(VK_NULL_HANDLE), Result::invalid_argument, "command buffer");
    scene.tracker.remove(gone.id);
    scene.refuses(scene.readback.record(scene.cmd()), Result::invalid_id, "removed");
    scene.readback.cancel();
    scene.fetch();
    CHECK(scene.calls.barriers.size() + scene.calls.copies == 0);
    CHECK(out == noise(16, 1));
}

}  // namespace upload_test
