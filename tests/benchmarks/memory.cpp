#include <array>

#include "heap.hpp"
#include "scene.hpp"

namespace bench {
namespace {

/// All that a tracker holds, spare capacity included, over the resources that it has used once each.
void bytes_per_resource(benchmark::State& state) {
    const auto count = static_cast<uint64_t>(state.range(0));
    for ([[maybe_unused]] const auto& once : state) {
        const size_t before = live_bytes();
        sluice::Tracker tracker{stopping_at_errors()};
        for (uint64_t number = 1; number <= count; number += 2) {
            tracker.use(tracker.add_image(made_up_handle<VkImage>(number), image_info({.mips = 10, .layers = 6})),
                        sluice::usage::copy_dst);
            tracker.use(tracker.add_buffer(made_up_handle<VkBuffer>(number), buffer_info({.size = 1024})),
                        sluice::usage::copy_dst);
            keep(tracker.flush());
        }
        state.counters["bytes"] = static_cast<double>(live_bytes() - before) / static_cast<double>(count);
    }
}
BENCHMARK(bytes_per_resource)
    ->Name("memory/bytes_per_resource")
    ->Arg(10000)
    ->Arg(100000)
    ->Arg(1000000)
    ->Iterations(1)
    ->Unit(benchmark::kMillisecond);

/// Each frame replaces one of 64 images and one of 64 buffers, splits both, and makes the image whole again.
void churn(benchmark::State& state) {
    const size_t before = live_bytes();
    sluice::Tracker tracker{stopping_at_errors()};
    std::array<sluice::Image, 64> images{};
    std::array<sluice::Buffer, 64> buffers{};
    Dice dice{6};
    uint64_t frame = 0;
    size_t early_bytes = 0;
    for ([[maybe_unused]] const auto& turn : state) {
        const size_t slot = ++frame % images.size();
        if (images[slot]) {
            tracker.remove(images[slot]);
            tracker.remove(buffers[slot]);
        }
        images[slot] = tracker.add_image(made_up_handle<VkImage>(frame), image_info({.mips = 8, .layers = 16}),
                                         "a texture with a long name");
        buffers[slot] = tracker.add_buffer(made_up_handle<VkBuffer>(frame), buffer_info({.size = 1 << 16}));
        for (int i = 0; i < 4; ++i) {
            tracker.use(images[slot], sluice::usage::copy_dst,
                        {VK_IMAGE_ASPECT_COLOR_BIT, dice.below(8), 1, dice.below(16), 1});
            tracker.use(buffers[slot], sluice::usage::copy_dst, {dice.below(256) * 256, 128});
        }
        keep(tracker.flush());
        tracker.use(images[slot], usage_of(Verb::fragment_samples));
        keep(tracker.flush());
        if (frame == 10000) early_bytes = live_bytes() - before;
    }
    const size_t final_bytes = live_bytes() - before;
    state.counters["bytes_at_frame_10000"] = static_cast<double>(early_bytes);
    state.counters["bytes_at_the_end"] = static_cast<double>(final_bytes);
}
BENCHMARK(churn)->Name("memory/add_use_remove")->Iterations(1000000);

}  // namespace
}  // namespace bench
