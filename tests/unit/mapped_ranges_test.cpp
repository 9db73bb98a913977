#include <algorithm>
#include <random>
#include <sluice/mapped_ranges.hpp>

#include "support/catch.hpp"
#include "unit/simulated_device.hpp"

namespace mapped_ranges_test {

using sluice::MappedMemory;
using sluice::MappedRanges;
using sluice::Result;
using Extents = std::vector<std::pair<VkDeviceSize, VkDeviceSize>>;

VkDeviceMemory handle(uintptr_t number) { return reinterpret_cast<VkDeviceMemory>(number); }

Extents extents(MappedRanges& ranges) {
    Extents all;
    for (const VkMappedMemoryRange& range : ranges.merged()) all.emplace_back(range.offset, range.size);
    return all;
}

struct Reporting {
    std::vector<std::string> messages;
    MappedRanges ranges{64, [this](Result, std::string_view text) { messages.emplace_back(text); }};
};

TEST_CASE("a mapped range grows to whole atoms, but not past its allocation") {
    MappedRanges ranges{64};
    ranges.add(MappedMemory{handle(1), 1000}, {70, 10});
    ranges.add(MappedMemory{handle(1), 1000}, {970, 10});
    CHECK(extents(ranges) == Extents{{64, 64}, {960, 40}});
    CHECK(ranges.merged()[0].sType == VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE);
    CHECK(ranges.merged()[0].memory == handle(1));
}

TEST_CASE("mapped ranges that touch merge, and those of different allocations don't") {
    MappedRanges ranges{64};
    ranges.add({handle(2), 1024}, {128, 64});
    ranges.add({handle(1), 1024}, {64, 64});
    ranges.add({handle(1), 1024}, {0, 1});
    CHECK(extents(ranges) == Extents{{0, 128}, {128, 64}});
    CHECK(ranges.merged()[1].memory == handle(2));
}

TEST_CASE("random mapped ranges cover exactly the atoms that they touch") {
    std::mt19937 random{4};
    for (const VkDeviceSize atom : {1U, 48U, 64U, 256U}) {
        constexpr VkDeviceSize size = 5000;
        MappedRanges ranges{atom};
        std::vector<bool> touched(size);
        for (int nth = 0; nth < 25; ++nth) {
            const VkDeviceSize offset = random() % size, length = std::min<VkDeviceSize>(random() % 90, size - offset);
            ranges.add({handle(1), size}, {offset, length});
            for (VkDeviceSize at = offset; at < offset + length; ++at) touched[at / atom] = true;
            if (nth == 10) ranges.merged();
        }
        Extents expected;
        for (VkDeviceSize at = 0; at < size; ++at) {
            if (!touched[at / atom]) continue;
            if (at == 0 || !touched[(at - 1) / atom]) expected.emplace_back(at, 0);
            ++expected.back().second;
        }
        CHECK(extents(ranges) == expected);
    }
}

TEST_CASE("rounding to atoms doesn't overflow at the top of the address range") {
    constexpr VkDeviceSize size = VK_WHOLE_SIZE - 1;
    MappedRanges ranges{256};
    CHECK(ranges.add({handle(1), size}, {size - 10, 5}) == Result::ok);
    CHECK(extents(ranges) == Extents{{size - 254, 254}});
}

TEST_CASE("the whole size of a partial mapping is the mapped part") {
    MappedRanges ranges{64};
    ranges.add({handle(1), 1024, {128, 256}}, {200});
    CHECK(extents(ranges) == Extents{{192, 192}});
}

TEST_CASE("a bad mapped range gets one message and adds nothing") {
    using Case = std::tuple<MappedMemory, sluice::ByteRange, Result>;
    const MappedMemory whole{handle(0xAB), 1024}, ragged{handle(0xAB), 1024, {100, 200}};
    for (const auto& [memory, range, expected] : std::vector<Case>{
             {whole, {1000, 25}, Result::out_of_range},
             {whole, {1025, 0}, Result::out_of_range},
             {whole, {8, VK_WHOLE_SIZE - 4}, Result::out_of_range},
             {ragged, {64, 8}, Result::out_of_range},
             {ragged, {100, 8}, Result::out_of_range},  // Its atom starts before the mapping,
             {ragged, {290, 8}, Result::out_of_range},  // or ends after it.
             {{handle(0xAB), 1024, {512, 1024}}, {512, 8}, Result::invalid_argument},
             {{VK_NULL_HANDLE, 1024}, {0, 8}, Result::invalid_argument},
         }) {
        Reporting reporting;
        CHECK(reporting.ranges.add(memory, range) == expected);
        REQUIRE(reporting.messages.size() == 1);
        CHECK_THAT(reporting.messages[0], ContainsSubstring(memory.memory ? "memory 0xab" : "memory 0x0"));
        CHECK(reporting.ranges.merged().empty());
    }
    CHECK(MappedRanges{64}.add(ragged, {128, 128}) == Result::ok);
    CHECK(MappedRanges{0, [](Result, std::string_view) {}}.add(whole, {}) == Result::invalid_argument);
}

TEST_CASE("coherent memory and empty ranges need no call") {
    simulated::Device device;
    MappedRanges ranges{simulated::atom};
    ranges.add(device.memory(256, true).described(), {3, 100});
    ranges.add(device.memory(256, false).described(), {3, 0});
    CHECK(ranges.add({.coherent = true}, {0, 16}) == Result::ok);
    CHECK(ranges.flush(device.handle(), device.copy_config().flush_mapped_memory_ranges) == Result::ok);
    CHECK(ranges.invalidate(device.handle(), device.copy_config().invalidate_mapped_memory_ranges) == Result::ok);
    CHECK(device.calls.flushes + device.calls.invalidates == 0);
}

TEST_CASE("the device reads wrong bytes until one flush has sent the host's writes to all allocations") {
    simulated::Device device;
    const simulated::Bytes data = simulated::noise(100, 1);
    const std::array buffers{&device.buffer("own", 100, false),
                             &device.buffer("part", 100, device.memory(999, false), 500)};
    MappedRanges ranges{simulated::atom};
    for (const simulated::Buffer* buffer : buffers) {
        std::ranges::copy(data, buffer->memory->host() + buffer->offset);
        ranges.add(buffer->memory->described(), {buffer->offset, buffer->size});
        CHECK(buffer->contents() != data);
    }
    CHECK(ranges.flush(device.handle(), device.copy_config().flush_mapped_memory_ranges) == Result::ok);
    for (const simulated::Buffer* buffer : buffers) CHECK(buffer->contents() == data);
    CHECK(device.calls.flushes == 1);
    CHECK(ranges.merged().empty());
}

TEST_CASE("the host reads wrong bytes until an invalidate has fetched the device's writes") {
    simulated::Device device;
    simulated::Buffer& buffer = device.buffer("results", 100, false);
    const simulated::Bytes data = simulated::noise(100, 1);
    device.fill(buffer, 0, data);
    device.tracker.use(buffer.id, sluice::usage::host_read);
    device.tracker.flush(device.cmd());
    device.finish();
    CHECK(buffer.memory->cache != data);

    MappedRanges ranges{simulated::atom};
    ranges.add(buffer.memory->described(), {});
    CHECK(ranges.invalidate(device.handle(), device.copy_config().invalidate_mapped_memory_ranges) == Result::ok);
    CHECK(buffer.memory->cache == data);
}

TEST_CASE("a flush that fails keeps its ranges for another try") {
    simulated::Device device;
    Reporting reporting;
    MappedRanges& ranges = reporting.ranges;
    const PFN_vkFlushMappedMemoryRanges flush = device.copy_config().flush_mapped_memory_ranges;
    ranges.add(device.memory(256, false).described(), {0, 10});
    device.flush_result = VK_ERROR_OUT_OF_HOST_MEMORY;
    CHECK(ranges.flush(device.handle(), nullptr) == Result::missing_function);
    CHECK(ranges.flush(VK_NULL_HANDLE, flush) == Result::invalid_argument);
    CHECK(ranges.flush(device.handle(), flush) == Result::vulkan_error);
    CHECK(reporting.messages.size() == 3);
    CHECK(extents(ranges) == Extents{{0, 64}});
}

}  // namespace mapped_ranges_test
