#include <array>
#include <sluice/readback.hpp>
#include <sluice/upload.hpp>

#include "benchmarks/heap.hpp"
#include "support/catch.hpp"

TEST_CASE("a warm frame of uploads and readbacks allocates nothing") {
    constexpr sluice::Usage next = sluice::usage::sampled(sluice::Shader::fragment);
    const auto nothing = [](auto...) {};
    const auto success = [](auto...) { return VK_SUCCESS; };
    const auto cmd = reinterpret_cast<VkCommandBuffer>(1);
    sluice::Tracker tracker{{.cmd_pipeline_barrier2 = nothing}};
    tracker.add_queue({});

    constexpr VkDeviceSize size = 4096;
    std::vector<std::byte> memory(3 * size);
    const auto mapping = [&](VkDeviceSize nth) {
        return sluice::Mapping{&memory[nth * size], {reinterpret_cast<VkDeviceMemory>(1), memory.size()}, nth * size};
    };
    const auto add_buffer = [&] { return tracker.add_buffer(reinterpret_cast<VkBuffer>(1), {.size = size}); };
    const sluice::Buffer direct = add_buffer(), staged = add_buffer();
    const sluice::Image atlas =
        tracker.add_image(reinterpret_cast<VkImage>(1),
                          {.format = VK_FORMAT_R32_UINT, .extent = {8, 8, 1}, .mipLevels = 2, .arrayLayers = 1});
    const sluice::CopyConfig config{reinterpret_cast<VkDevice>(1), 64, nothing, nothing, nothing, success, success};
    sluice::Uploader uploader{tracker, config, add_buffer(), mapping(0)};
    sluice::Readback readback{tracker, config, add_buffer(), mapping(1)};

    std::array<std::byte, 64> data{};
    sluice::Ticket in_flight = tracker.submit().ticket;
    const size_t cold = bench::allocation_count();
    size_t warm = 0, failures = 0;
    const auto expect = [&](sluice::Result result) { failures += result == sluice::Result::ok ? 0 : 1; };
    for (unsigned frame = 0; frame < 200; ++frame) {
        // By now each ring has wrapped in every way.
        if (frame == 100) warm = bench::allocation_count();
        for (int nth = 0; nth < 3; ++nth) {
            expect(uploader.write(staged, 40 * nth, data, next));
            expect(uploader.write(direct, frame % 2 * 256 + 70 * nth, data, next, mapping(2)));
            expect(uploader.write(atlas, {.offset = {nth, nth, 0}, .extent = {4, 4, 1}}, data, next));
        }
        expect(uploader.record(cmd));
        expect(readback.read(staged, 0, data));
        expect(readback.read(atlas, {.mip = 1}, data));
        expect(readback.record(cmd));
        expect(tracker.finished(in_flight));
        expect(readback.collect(std::exchange(in_flight, tracker.submit().ticket)));
    }
    const size_t allocations = bench::allocation_count() - warm;
    CHECK(allocations == 0);
    CHECK(warm > cold);
    CHECK(failures == 0);
}
