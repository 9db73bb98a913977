#include "device/upload_rig.hpp"

namespace device_test {

TEST_CASE("a device takes 150 uploads with two barrier calls and one flush, and returns them with one invalidate") {
    with_device([](Rig& rig) {
        UploadRig on{rig};
        std::deque<sample::Buffer> buffers;
        std::deque<sample::Image> images;
        for (unsigned nth = 0; nth < 100; ++nth)
            buffers.emplace_back(
                on.device, on.tracker, "buffer",
                sample::BufferOptions{101, buffer_copies | VK_BUFFER_USAGE_INDEX_BUFFER_BIT, nth < 30});
        for (unsigned nth = 0; nth < 50; ++nth)
            images.emplace_back(on.device, on.tracker, "image", copied_image(VK_FORMAT_R8_UNORM, {101, 1, 1}), 0);

        for (unsigned frame = 0; frame < 3; ++frame) {
            std::vector<Bytes> sent, received(150, Bytes(101));
            for (const sample::Buffer& buffer : buffers) {
                const auto mapping =
                    sent.size() < 30 ? sample::non_coherent_mapping(on.device, buffer) : sluice::Mapping{};
                on.readback.read(buffer.id, 0, received[sent.size()]);
                sent.push_back(random_bytes(101, 150 * frame + sent.size()));
                on.uploader.write(buffer.id, 0, sent.back(), usage::index_buffer, mapping);
            }
            for (const sample::Image& image : images) {
                on.readback.read(image.id, {}, received[sent.size()]);
                sent.push_back(random_bytes(101, 150 * frame + sent.size()));
                on.uploader.write(image.id, {}, sent.back(), usage::sampled(Shader::fragment));
            }
            Commands& cmd = on.commands();
            sample::calls = {};
            on.uploader.record(cmd);
            CHECK(sample::calls.barriers == 2);
            CHECK(sample::calls.flushes == 1);
            CHECK(sample::calls.copies == 120);

            sample::calls = {};
            on.finish(cmd);
            CHECK(sample::calls.barriers == 2);
            CHECK(sample::calls.invalidates == 1);
            CHECK(received == sent);
        }
    });
}

TEST_CASE("a device returns what was uploaded to arrays, 3D, compressed, depth, stencil and planar images") {
    struct Piece {
        sluice::ImageRegion region;
        size_t size;
    };
    constexpr VkImageAspectFlags depth = VK_IMAGE_ASPECT_DEPTH_BIT, stencil = VK_IMAGE_ASPECT_STENCIL_BIT;
    const std::vector<std::pair<VkImageCreateInfo, std::vector<Piece>>> kinds{
        {copied_image(VK_FORMAT_R8_UNORM, {5, 3, 1}, 2, 3), {{{.layers = 3}, 45}, {{.mip = 1, .layer = 2}, 2}}},
        {copied_image(VK_FORMAT_R8G8B8A8_UNORM, {3, 2, 5}, 2), {{{}, 120}, {{.mip = 1, .offset = {0, 0, 1}}, 4}}},
        {copied_image(VK_FORMAT_R32G32B32_UINT, {3, 3, 1}, 2), {{{}, 108}, {{.mip = 1}, 12}}},
        {copied_image(VK_FORMAT_BC1_RGB_UNORM_BLOCK, {14, 9, 1}, 4), {{{}, 96}, {{.mip = 1}, 16}, {{.mip = 3}, 8}}},
        {copied_image(VK_FORMAT_D16_UNORM, {3, 3, 1}, 2), {{{}, 18}, {{.mip = 1}, 2}}},
        {copied_image(VK_FORMAT_D32_SFLOAT_S8_UINT, {3, 3, 1}), {{{.aspect = stencil}, 9}, {{.aspect = depth}, 36}}},
        {copied_image(VK_FORMAT_G8_B8R8_2PLANE_420_UNORM, {6, 2, 1}),
         {{{.aspect = VK_IMAGE_ASPECT_PLANE_0_BIT}, 12}, {{.aspect = VK_IMAGE_ASPECT_PLANE_1_BIT}, 6}}}};
    with_device([&](Rig& rig) {
        UploadRig on{rig};
        size_t tested = 0;
        for (const auto& kind : kinds) {
            const VkImageCreateInfo& info = kind.first;
            INFO("format " << info.format);
            VkImageFormatProperties limits;
            if (vkGetPhysicalDeviceImageFormatProperties(on.device.physical, info.format, info.imageType, info.tiling,
                                                         info.usage, 0, &limits) != VK_SUCCESS) {
                WARN("this device lacks the format");
                continue;
            }
            const sample::Image image{on.device, on.tracker, "image", info, 0};
            std::deque<Bytes> sent, received;
            for (const auto& [region, size] : kind.second) {
                Bytes& data = sent.emplace_back(random_bytes(size, sent.size()));
                // A depth must lie between 0 and 1.
                for (size_t at = 3; region.aspect == depth && at < size; at += 4) data[at] = std::byte{0x3E};
                on.uploader.write(image.id, region, data, usage::sampled(Shader::compute));
                on.readback.read(image.id, region, received.emplace_back(size));
            }
            Commands& cmd = on.commands();
            on.uploader.record(cmd);
            on.finish(cmd);
            CHECK(received == sent);
            ++tested;
        }
        CHECK(tested >= 4);
    });
}

TEST_CASE("a device lands overlapping uploads in order") {
    with_device([](Rig& rig) {
        UploadRig on{rig};
        const sample::Buffer buffer{on.device, on.tracker, "buffer", {64, buffer_copies}};
        const sample::Image image{on.device, on.tracker, "image", copied_image(VK_FORMAT_R8_UINT, {64, 1, 1}), 0};
        Bytes expected(64), from_buffer(64), from_image(64);
        for (const int offset : {0, 21, 7}) {
            const Bytes data = random_bytes(64 - 2 * offset, offset);
            std::ranges::copy(data, expected.begin() + offset);
            on.uploader.write(buffer.id, offset, data, usage::copy_src);
            on.uploader.write(image.id, {.offset = {offset, 0, 0}, .extent = {sample::count(data), 1, 1}}, data,
                              usage::copy_src);
        }
        Commands& cmd = on.commands();
        on.uploader.record(cmd);
        CHECK(sample::calls.barriers == 4);
        on.readback.read(buffer.id, 0, from_buffer);
        on.readback.read(image.id, {}, from_image);
        on.finish(cmd);
        CHECK(from_buffer == expected);
        CHECK(from_image == expected);
    });
}

TEST_CASE("a device keeps what the host wrote to a PREINITIALIZED linear image") {
    with_device([](Rig& rig) {
        UploadRig on{rig};
        VkImageCreateInfo info = copied_image(VK_FORMAT_R8G8B8A8_UNORM, {5, 3, 1});
        info.tiling = VK_IMAGE_TILING_LINEAR;
        info.initialLayout = VK_IMAGE_LAYOUT_PREINITIALIZED;
        const sample::Image image{on.device, on.tracker, "linear", info,
                                  VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT};
        sluice::Mapping mapping{.memory = {.coherent = true}};
        check(vkMapMemory(on.device, image.memory, 0, VK_WHOLE_SIZE, 0, &mapping.data));

        Bytes expected = random_bytes(60, 1), received(60);
        on.uploader.write(image.id, {}, expected, usage::copy_src, mapping);
        std::fill_n(expected.begin(), 4, std::byte{9});
        on.uploader.write(image.id, {.extent = {1, 1, 1}}, std::span{expected}.first(4), usage::copy_src);
        Commands& cmd = on.commands();
        on.uploader.record(cmd);
        CHECK(sample::calls.copies == 1);
        on.readback.read(image.id, {}, received);
        on.finish(cmd);
        CHECK(received == expected);
    });
}

TEST_CASE("a transfer queue uploads for the graphics queue, with no extra submission") {
    with_device({.three_queues = true}, [](Rig& rig) {
        UploadRig on{rig};
        const sample::Buffer buffer{on.device, on.tracker, "buffer", {64, buffer_copies}};
        const sample::Image image{on.device, on.tracker, "image", copied_image(VK_FORMAT_R8_UINT, {8, 8, 1}), 0};
        sluice::Uploader uploader{on.tracker, on.copies, on.up.id, sample::non_coherent_mapping(on.device, on.up),
                                  on.queues.graphics.id};
        for (unsigned frame = 0; frame < 3; ++frame) {
            const Bytes sent = random_bytes(64, frame);
            on.tracker.begin(on.queues.transfer.id);
            uploader.write(buffer.id, 0, sent, usage::copy_src);
            uploader.write(image.id, {}, sent, usage::copy_src);
            Commands& transfer = on.queues.commands(on.queues.transfer);
            uploader.record(transfer);
            const sluice::Ticket uploaded = on.queues.submit({&transfer}).ticket;

            on.tracker.begin(on.queues.graphics.id);
            Bytes from_buffer(64), from_image(64);
            on.readback.read(buffer.id, 0, from_buffer);
            on.readback.read(image.id, {}, from_image);
            on.finish(on.commands());
            on.queues.wait(uploaded);
            CHECK(uploaded.value == frame + 1);
            CHECK(from_buffer == sent);
            CHECK(from_image == sent);
        }
    });
}

}  // namespace device_test
