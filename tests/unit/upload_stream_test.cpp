// Uploads on a transfer family, in parts, with a pitch, through reservations and into recorders.
#include <random>

#include "unit/upload_scene.hpp"

namespace upload_test {
namespace {

using sluice::Pitch;
using sluice::Reservation;

struct Streamed : Scene {
    explicit Streamed(size_t ring_size = 4096, const sluice::CopyLimits& limits = {})
        : Scene(ring_size), transfer(add_queue(1, VK_QUEUE_TRANSFER_BIT, limits)) {
        tracker.begin(transfer);
    }

    void record() { REQUIRE(streamer.record(cmd()) == Result::ok); }
    void send() {
        record();
        finish();
    }

    /// Repeats the write, as the manual does.
    template <class Write>
    Result persist(Write write) {
        Result result = write();
        for (; result == Result::staging_full; result = write()) send();
        return result;
    }

    /// The consumer uses it, and the transfer queue is current again. Returns how many late releases that took.
    template <class Id>
    size_t consume(Id id, const sluice::Usage& as) {
        send();
        const size_t before = calls.releases;
        tracker.begin(graphics);
        REQUIRE(tracker.use(id, as) == Result::ok);
        tracker.flush(cmd());
        finish();
        tracker.begin(transfer);
        return calls.releases - before;
    }

    sluice::Queue transfer;
    Buffer& own_ring = buffer("streaming ring", ring.size, false);
    sluice::Uploader streamer{tracker, copy_config(), own_ring.id, own_ring.mapping(), graphics, transfer};
};

ImageRegion band(int top, uint32_t rows) { return {.offset = {0, top, 0}, .extent = {0, rows, 0}}; }

std::span<const std::byte> part_of(const Bytes& bytes, size_t offset, size_t size) {
    return std::span{bytes}.subspan(offset, size);
}

Bytes with_pitch(const Bytes& packed, size_t row, size_t rows, const Pitch& pitch) {
    Bytes spread(packed.size() / row / rows * pitch.slice, std::byte{0xEE});
    for (size_t at = 0; at < packed.size(); ++at)
        spread.at(at / row / rows * pitch.slice + at / row % rows * pitch.row + at % row) = packed[at];
    return spread;
}

/// Queues a write of all of each.
std::pair<const Image&, const Buffer&> write_texture_and_pool(Streamed& scene) {
    const Image& texture = scene.image("texture", image_info(rgba, {2, 2, 1}));
    const Buffer& pool = scene.buffer("pool", 64);
    scene.streamer.write(texture.id, {}, noise(16, 1), sampled);
    scene.streamer.write(pool.id, 0, noise(64, 1), uniform);
    return {texture, pool};
}

}  // namespace

TEST_CASE("a batch on the transfer family costs two barrier calls and one flush, with parts and reservations") {
    Streamed scene;
    const auto [texture, pool] = write_texture_and_pool(scene);
    const Buffer &parted = scene.buffer("parted", 64), &reserved = scene.buffer("reserved", 64);
    uint64_t progress = 0;
    REQUIRE(scene.streamer.write_in_parts(parted.id, 0, noise(64, 2), uniform, progress) == Result::ok);
    REQUIRE(scene.streamer.reserve(reserved.id, {}, uniform).finish() == Result::ok);
    scene.record();
    REQUIRE(scene.calls.barriers.size() == 2);
    CHECK((scene.calls.barriers[0].images.size() == 1 && scene.calls.barriers[0].buffers.empty()));
    CHECK((scene.calls.barriers[1].images.size() == 1 && scene.calls.barriers[1].buffers.size() == 3));
    CHECK(scene.calls.flushes == 1);
    CHECK(scene.consume(texture.id, sampled) + scene.consume(pool.id, uniform) == 0);
}

TEST_CASE("a texture in bands stays on the transfer family, in any order and with or without a submit between") {
    const bool submits = GENERATE(false, true), upwards = GENERATE(false, true);
    Streamed scene;
    const Image& texture = scene.image("texture", image_info(rgba, {4, 4, 1}));
    const Bytes texels = noise(64, 1);
    for (int nth = 0; nth < 4; ++nth) {
        const int row = upwards ? 3 - nth : nth;
        REQUIRE(scene.streamer.write(texture.id, band(row, 1), part_of(texels, size_t(row) * 16, 16), sampled) ==
                Result::ok);
        submits ? scene.send() : scene.record();
    }
    CHECK(scene.calls.releases == 0);
    CHECK(scene.consume(texture.id, sampled) == 1);
    CHECK(texture.contents() == texels);
}

TEST_CASE("planes that change owner together are released early only if one batch has them all") {
    const bool together = GENERATE(false, true);
    constexpr VkImageAspectFlags luma = VK_IMAGE_ASPECT_PLANE_0_BIT, chroma = VK_IMAGE_ASPECT_PLANE_1_BIT;
    Streamed scene;
    const Image& video = scene.image("video", image_info(VK_FORMAT_G8_B8R8_2PLANE_420_UNORM, {4, 4, 1}),
                                     {{luma, 1}, {chroma, 2, {1, 1, 1}, {2, 2, 1}}});
    CHECK(scene.streamer.write(video.id, {.aspect = chroma}, noise(8, 2), sampled) == Result::ok);
    if (!together) scene.record();
    CHECK(scene.streamer.write(video.id, {.aspect = luma}, noise(16, 1), sampled) == Result::ok);
    CHECK(scene.consume(video.id, sampled) == (together ? 0 : 1));
    CHECK(video.contents(0, 0, luma) == noise(16, 1));
    CHECK(video.contents(0, 0, chroma) == noise(8, 2));
}

TEST_CASE("what is replaced before its first use gives up its release, and needs no other queue") {
    const bool submits = GENERATE(false, true);
    Streamed scene;
    const Image& texture = scene.image("texture", image_info(rgba, {2, 2, 1}, 2));
    const Buffer& pool = scene.buffer("pool", 64);
    for (unsigned round = 0; round < 3; ++round) {
        for (const uint32_t mip : {0U, 1U})
            scene.streamer.write(texture.id, {.mip = mip}, noise(16 >> 2 * mip, round), sampled);
        scene.streamer.write(texture.id, {.extent = {1, 1, 1}}, noise(4, 9), sampled);
        for (const size_t offset : {32U, 0U}) scene.streamer.write(pool.id, offset, noise(32, round), uniform);
        submits ? scene.send() : scene.record();
    }
    CHECK(scene.consume(texture.id, sampled) + scene.consume(pool.id, uniform) + scene.calls.releases == 0);
    CHECK(texture.contents() == patched(noise(16, 2), 0, noise(4, 9)));
    CHECK(pool.contents() == patched(patched(Bytes(64), 0, noise(32, 2)), 32, noise(32, 2)));
}

TEST_CASE("a copy names its own access, since the work of the last batch's next usage may not have come") {
    Scene scene;
    const Buffer& mesh = scene.buffer("mesh", 64);
    for (const size_t offset : {0U, 16U}) {
        scene.uploader.write(mesh.id, offset, noise(32, 1), uniform);
        scene.uploader.record(scene.cmd());
    }
    REQUIRE((scene.calls.barriers.size() == 3 && scene.calls.barriers[1].buffers.size() == 1));
    const VkBufferMemoryBarrier2& barrier = scene.calls.barriers[1].buffers[0];
    CHECK((barrier.srcStageMask == uniform.stages() && barrier.srcAccessMask == 0));
    CHECK((barrier.dstStageMask == VK_PIPELINE_STAGE_2_COPY_BIT &&
           barrier.dstAccessMask == VK_ACCESS_2_TRANSFER_WRITE_BIT));
}

TEST_CASE("a patch of what was released has the consumer acquire it first, in an earlier submission") {
    Streamed scene;
    const auto [texture, pool] = write_texture_and_pool(scene);
    scene.record();
    scene.streamer.write(texture.id, band(1, 1), noise(8, 2), sampled);
    scene.streamer.write(pool.id, 16, noise(16, 2), uniform);
    scene.refuses(scene.streamer.record(scene.cmd()), Result::released, "Submit first");
    scene.finish();

    scene.record();
    const sluice::Submission submission = scene.tracker.submit();
    REQUIRE(submission.releases.size() == 2);
    const sluice::Release &acquire = submission.releases[0], &release = submission.releases[1];
    CHECK((acquire.ticket == sluice::Ticket{scene.graphics, 1} && release.ticket == sluice::Ticket{scene.graphics, 2}));
    REQUIRE((acquire.barriers.images.size() == 1 && acquire.barriers.buffers.size() == 1));
    CHECK(acquire.barriers.images[0].srcQueueFamilyIndex == 1);
    CHECK(acquire.barriers.images[0].newLayout == sampled.layout());
    CHECK(acquire.barriers.buffers[0].size == 64);
    REQUIRE((release.barriers.images.size() == 1 && release.barriers.buffers.empty()));
    CHECK(release.barriers.images[0].dstQueueFamilyIndex == 1);
    REQUIRE(submission.waits.size() == 1);
    CHECK(submission.waits[0].value == 2);
}

TEST_CASE("a patch that is refused leaves the release as it was") {
    Streamed scene;
    const auto [texture, pool] = write_texture_and_pool(scene);
    const Buffer &other = scene.buffer("other", 64), &heir = scene.buffer("heir", 64);
    scene.send();
    scene.streamer.write(pool.id, 16, noise(16, 2), uniform);
    scene.streamer.write(texture.id, band(1, 1), noise(8, 2), sampled);
    scene.streamer.write(other.id, 0, noise(64, 2), uniform);
    scene.tracker.alias(scene.cmd(), other.id, heir.id);

    sluice::Recorder first{scene.tracker, scene.transfer}, second{scene.tracker, scene.transfer};
    SECTION("on the tracker") { scene.refuses(scene.streamer.record(scene.cmd()), Result::aliased, "other"); }
    SECTION("at a recorder's commit") {
        REQUIRE(scene.streamer.record(first, scene.cmd()) == Result::ok);
        scene.refuses(first.commit().result, Result::aliased, "other");
    }
    SECTION("in a list, whose earlier recorders are committed") {
        REQUIRE(scene.streamer.record(second, scene.cmd()) == Result::ok);
        const std::array both{&first, &second};
        CHECK(sluice::commit(both).count == 1);
    }
    CHECK(scene.tracker.submit().releases.empty());

    scene.tracker.begin(scene.graphics);
    REQUIRE(scene.tracker.use(pool.id, uniform) == Result::ok);
    const sluice::Batch acquire = scene.tracker.flush();
    REQUIRE(acquire.buffers.size() == 1);
    CHECK((acquire.buffers[0].srcQueueFamilyIndex == 1 && acquire.buffers[0].size == 64));
}

TEST_CASE("a patch in a recorder has the consumer acquire the release at the commit, alone or in a list") {
    Streamed scene;
    const auto [texture, pool] = write_texture_and_pool(scene);
    scene.send();
    sluice::Recorder first{scene.tracker, scene.transfer}, second{scene.tracker, scene.transfer};
    scene.streamer.write(pool.id, 16, noise(16, 2), uniform);
    REQUIRE(scene.streamer.record(second, scene.cmd()) == Result::ok);
    const std::array both{&first, &second};
    const size_t count = GENERATE(1, 2);
    REQUIRE(sluice::commit(std::span{both}.last(count)).count == count);

    const sluice::Submission submission = scene.tracker.submit();
    REQUIRE(submission.releases.size() == 1);
    REQUIRE(submission.releases[0].barriers.buffers.size() == 1);
    CHECK(submission.releases[0].ticket == sluice::Ticket{scene.graphics, 1});
    CHECK(submission.releases[0].barriers.buffers[0].srcQueueFamilyIndex == 1);
}

TEST_CASE("what was released and never used can be patched and read back") {
    Streamed scene;
    const auto [texture, pool] = write_texture_and_pool(scene);
    scene.send();
    scene.streamer.write(pool.id, 16, noise(16, 2), uniform);
    scene.send();
    Bytes texels(16), bytes(64);
    scene.readback.read(texture.id, {}, texels);
    scene.readback.read(pool.id, 0, bytes);
    scene.fetch();
    CHECK(texels == noise(16, 1));
    CHECK(bytes == patched(noise(64, 1), 16, noise(16, 2)));
}

TEST_CASE("a mesh larger than the ring goes through in parts") {
    Streamed scene{256};
    const Buffer& mesh = scene.buffer("mesh", 1001);
    const Bytes data = noise(1000, 1);
    uint64_t progress = 0;
    const auto write = [&] { return scene.streamer.write_in_parts(mesh.id, 1, data, uniform, progress); };
    CHECK(scene.persist(write) == Result::ok);
    CHECK(write() == Result::ok);
    CHECK(scene.consume(mesh.id, uniform) == 0);
    CHECK(mesh.contents() == patched(Bytes(1001), 1, data));
    CHECK(scene.calls.copies == 4);
    ++progress;
    scene.refuses(write(), Result::invalid_argument, "progress");
}

TEST_CASE("any image goes through any ring in parts that keep to the granularity, and is released with the last") {
    std::mt19937 random{GENERATE(range(0U, 40U))};
    const auto below = [&](uint32_t limit) { return static_cast<uint32_t>(random() % limit); };
    const bool is_volume = below(2) == 0, has_blocks = below(2) == 0;
    const VkExtent3D grain{1U << below(3), 1U << below(3), 1U << below(2)};
    const VkExtent3D extent{1 + below(30), 1 + below(20), is_volume ? 2 + below(4) : 1};
    const uint32_t layers = is_volume ? 1 : 1 + below(3), side = has_blocks ? 4 : 1, size = has_blocks ? 8 : 4;
    Streamed scene{256 + 64 * below(12), {grain}};
    const Image& image =
        scene.image("image", image_info(has_blocks ? VK_FORMAT_BC1_RGB_UNORM_BLOCK : rgba, extent, 1, layers),
                    {{.block_size = size, .block = {side, side, 1}}});
    const size_t row = size_t{(extent.width - 1) / side + 1} * size, rows = (extent.height - 1) / side + 1;
    const Bytes texels = noise(row * rows * extent.depth * layers, 1);
    const Pitch pitch{row + below(4), (row + 3) * rows + below(4)};
    const Bytes spread = with_pitch(texels, row, rows, pitch);

    uint64_t progress = 0;
    REQUIRE(scene.persist([&] {
        return scene.streamer.write_in_parts(image.id, {.layers = layers}, pitch, spread, sampled, progress);
    }) == Result::ok);
    CHECK(scene.consume(image.id, sampled) == 0);
    Bytes landed;
    for (uint32_t layer = 0; layer < layers; ++layer)
        std::ranges::copy(image.contents(0, layer), back_inserter(landed));
    CHECK(landed == texels);
    const auto keeps_to = [](int32_t offset, uint32_t length, uint32_t unit, uint32_t all) {
        return offset % unit == 0 && (length % unit == 0 || offset + length == all);
    };
    for (const VkBufferImageCopy& copy : scene.calls.image_regions) {
        CHECK((keeps_to(copy.imageOffset.x, copy.imageExtent.width, grain.width * side, extent.width) &&
               keeps_to(copy.imageOffset.y, copy.imageExtent.height, grain.height * side, extent.height) &&
               keeps_to(copy.imageOffset.z, copy.imageExtent.depth, grain.depth, extent.depth)));
    }
}

TEST_CASE("a queue that copies only whole mips takes layers one by one, and refuses the rest") {
    Streamed scene{128, {{0, 0, 0}}};
    const Image &array = scene.image("array", image_info(rgba, {4, 4, 1}, 1, 5)),
                &large = scene.image("large", image_info(rgba, {8, 8, 1}));
    const Bytes texels = noise(320, 1);
    uint64_t progress = 0;
    scene.refuses(scene.streamer.write_in_parts(large.id, {}, noise(256, 1), sampled, progress), Result::limit_exceeded,
                  "takes 256 bytes");
    scene.refuses(scene.streamer.write(array.id, band(0, 2), noise(32, 1), sampled), Result::wrong_queue,
                  "minImageTransferGranularity");
    CHECK(scene.persist([&] {
        return scene.streamer.write_in_parts(array.id, {.layers = 5}, texels, sampled, progress);
    }) == Result::ok);
    scene.send();
    CHECK(scene.calls.copies == 3);
    CHECK(std::ranges::equal(array.contents(0, 4), part_of(texels, 256, 64)));
}

TEST_CASE("a copy that the queue can't make is refused: by the write if the queue is named, and else by the record") {
    Streamed scene{4096, {{2, 2, 1}}};
    const Image &texture = scene.image("texture", image_info(rgba, {3, 3, 1})),
                &z = scene.image("z", image_info(VK_FORMAT_D32_SFLOAT, {2, 2, 1}), {{depth}});
    CHECK(scene.streamer.write(texture.id, band(2, 1), noise(12, 1), sampled) == Result::ok);
    scene.refuses(scene.streamer.write(texture.id, band(1, 2), noise(24, 1), sampled), Result::wrong_queue,
                  "Granularity");
    scene.refuses(scene.streamer.write(texture.id, band(0, 1), noise(12, 1), sampled), Result::wrong_queue,
                  "Granularity");
    scene.refuses(scene.streamer.write(z.id, {}, noise(16, 1), sampled), Result::wrong_queue, "graphics queue");

    Bytes out(16);
    CHECK(scene.uploader.write(z.id, {}, noise(16, 1), usage::copy_src) == Result::ok);
    CHECK(scene.readback.read(z.id, {}, out) == Result::ok);
    scene.refuses(scene.uploader.record(scene.cmd()), Result::wrong_queue, "graphics queue");
    scene.refuses(scene.readback.record(scene.cmd()), Result::wrong_queue, "graphics queue");
    CHECK(scene.calls.copies == 0);
    scene.tracker.begin(scene.add_queue(2, VK_QUEUE_TRANSFER_BIT, {.depth_stencil = true}));
    scene.land();
    scene.fetch();
    CHECK(out == noise(16, 1));

    CHECK_FALSE(scene.add_queue(3, VK_QUEUE_TRANSFER_BIT, {{3, 1, 1}}));
    CHECK_THAT(scene.message(), ContainsSubstring("powers of two"));
}

TEST_CASE("rows and slices may have a pitch, in a write, a direct write and a reservation") {
    Scene scene;
    VkImageCreateInfo info = image_info(rgba, {3, 2, 1}, 1, 2);
    const Image &written = scene.image("written", info), &reserved = scene.image("reserved", info);
    info.tiling = VK_IMAGE_TILING_LINEAR;
    info.initialLayout = VK_IMAGE_LAYOUT_PREINITIALIZED;
    const Image& mapped = scene.image("mapped", info);
    const Bytes texels = noise(48, 1), odd = with_pitch(texels, 12, 2, {13, 31}),
                even = with_pitch(texels, 12, 2, {16, 48});
    const ImageRegion both{.layers = 2};

    scene.refuses(scene.uploader.write(written.id, both, {11}, odd, sampled), Result::invalid_argument, "overlap");
    scene.refuses(scene.uploader.write(written.id, both, {13, 25}, odd, sampled), Result::invalid_argument, "overlap");
    scene.refuses(scene.uploader.write(written.id, both, {13, 31}, part_of(odd, 0, 55), sampled),
                  Result::invalid_argument, "ends after 56 bytes");
    scene.refuses(scene.uploader.write(written.id, both, {VK_WHOLE_SIZE / 2}, odd, sampled), Result::invalid_argument,
                  "pitch");
    scene.refuses(scene.uploader.reserve(reserved.id, both, {13}, sampled).result(), Result::invalid_argument,
                  "whole texel");
    CHECK(scene.uploader.write(written.id, both, {13, 31}, part_of(odd, 0, 56), sampled) == Result::ok);
    CHECK(scene.uploader.write(mapped.id, both, {13, 31}, odd, sampled, mapped.mapping()) == Result::ok);
    Reservation space = scene.uploader.reserve(reserved.id, both, {16, 48}, sampled);
    REQUIRE(space.bytes().size() == 96);
    std::ranges::copy(even, space.bytes().begin());
    CHECK(space.finish() == Result::ok);
    scene.land();
    CHECK(scene.calls.copies == 2);
    for (const Image* image : {&written, &reserved, &mapped})
        for (const uint32_t layer : {0U, 1U})
            CHECK(std::ranges::equal(image->contents(0, layer), part_of(texels, size_t{24} * layer, 24)));
}

TEST_CASE("batches pass a reservation until it is finished, and never share an atom with it") {
    Scene scene{256};
    const Buffer &slow = scene.buffer("slow", 20), &quick = scene.buffer("quick", 20);
    scene.uploader.write(quick.id, 0, noise(10, 1), uniform);
    Reservation space = scene.uploader.reserve(slow.id, {}, uniform);
    scene.uploader.write(quick.id, 10, noise(10, 2), uniform);
    scene.uploader.record(scene.cmd());
    const sluice::Ticket first = scene.submit();
    CHECK(scene.calls.copies == 1);

    scene.uploader.cancel();
    std::ranges::copy(noise(20, 3), space.bytes().begin());
    Reservation moved = std::move(space);
    CHECK(moved.finish() == Result::ok);
    CHECK(moved.bytes().empty());
    CHECK(scene.uploader.oldest() == first);
    scene.land();
    CHECK(scene.calls.flushes == 2);
    CHECK(slow.contents() == noise(20, 3));
    CHECK(quick.contents() == patched(patched(Bytes(20), 0, noise(10, 1)), 10, noise(10, 2)));
}

TEST_CASE("a reservation that is dropped gives its space back, and one that conflicts keeps it") {
    Scene scene{128};
    const Buffer& mesh = scene.buffer("mesh", 200);
    const Image& texture = scene.image("texture", image_info(rgba, {2, 2, 1}));
    scene.refuses(scene.uploader.reserve(mesh.id, {}, uniform).finish(), Result::limit_exceeded, "holds 128");
    {
        const Reservation all = scene.uploader.reserve(mesh.id, {0, 128}, uniform);
        CHECK(scene.uploader.reserve(mesh.id, {0, 4}, uniform).result() == Result::staging_full);
        CHECK_FALSE(scene.uploader.oldest().queue);
    }
    Reservation space = scene.uploader.reserve(texture.id, {}, sampled);
    std::ranges::copy(noise(16, 2), space.bytes().begin());
    scene.uploader.write(texture.id, {}, noise(16, 1), usage::copy_src);
    scene.refuses(space.finish(), Result::conflict, "one layout");
    scene.land();
    CHECK(space.finish() == Result::ok);
    scene.land();
    CHECK(texture.contents() == noise(16, 2));
    CHECK(mesh.contents() == Bytes(200));
}

TEST_CASE("a batch in a recorder holds its space until the submission that commits it has finished") {
    const bool is_secondary = GENERATE(false, true);
    Scene scene{64};
    const Buffer& mesh = scene.buffer("mesh", 64);
    sluice::Recorder recorder{scene.tracker}, primary{scene.tracker};
    Bytes out(64);
    scene.uploader.write(mesh.id, 0, noise(64, 1), usage::copy_src);
    scene.readback.read(mesh.id, 0, out);
    REQUIRE(scene.uploader.record(recorder, scene.cmd()) == Result::ok);
    CHECK(scene.calls.barriers.size() == 1);
    REQUIRE(scene.readback.record(recorder, scene.cmd()) == Result::ok);
    CHECK(scene.calls.barriers.size() == 2);
    if (is_secondary) CHECK(recorder.commit(primary).empty());
    scene.tracker.finished(scene.tracker.submit().ticket);
    CHECK_FALSE((scene.uploader.oldest().queue || scene.readback.oldest().queue));

    const sluice::Batch entry = (is_secondary ? primary : recorder).commit();
    CHECK((entry.result == Result::ok && entry.empty()));
    scene.refuses(recorder.commit().result, Result::wrong_order, "one commit");
    const sluice::Ticket ticket = scene.submit();
    CHECK((scene.uploader.oldest() == ticket && scene.readback.oldest() == ticket));
    CHECK(scene.uploader.write(mesh.id, 0, noise(64, 2), uniform) == Result::staging_full);
    scene.wait(ticket);
    scene.readback.collect(ticket);
    CHECK(out == noise(64, 1));
    CHECK(scene.uploader.write(mesh.id, 0, noise(64, 2), uniform) == Result::ok);
}

TEST_CASE("a recorder that is dropped gives the space of its batches back") {
    Scene scene{64};
    const Buffer& mesh = scene.buffer("mesh", 64);
    Bytes out(64);
    for (int round = 0; round < 2; ++round) {
        sluice::Recorder recorder{scene.tracker};
        CHECK(scene.uploader.write(mesh.id, 0, noise(64, 1), uniform) == Result::ok);
        CHECK(scene.readback.read(mesh.id, 0, out) == Result::ok);
        scene.uploader.record(recorder, scene.cmd());
        scene.readback.record(recorder, scene.cmd());
    }
    CHECK(scene.tracker.host_wait(mesh.id, usage::host_write).empty());
}

TEST_CASE("a recorder that can't take a batch is refused, and the writes stay") {
    Streamed scene;
    const Buffer& mesh = scene.buffer("mesh", 64);
    sluice::Tracker other;
    sluice::Recorder foreign{other}, queueless{scene.tracker}, recorder{scene.tracker, scene.transfer};
    scene.streamer.write(mesh.id, 0, noise(64, 1), uniform);
    scene.refuses(scene.streamer.record(foreign, scene.cmd()), Result::invalid_id, "another tracker's");
    scene.refuses(scene.streamer.record(queueless, scene.cmd()), Result::wrong_queue, "Recorder{tracker, queue}");
    CHECK(scene.calls.copies == 0);
    CHECK(scene.streamer.record(recorder, scene.cmd()) == Result::ok);
    scene.streamer.write(mesh.id, 0, noise(8, 2), uniform);
    scene.refuses(scene.streamer.record(recorder, scene.cmd()), Result::released, "Submit first");
    CHECK(recorder.commit().result == Result::ok);
    scene.finish();
    CHECK(scene.consume(mesh.id, uniform) == 0);
    CHECK(mesh.contents() == patched(noise(64, 1), 0, noise(8, 2)));
}

}  // namespace upload_test
