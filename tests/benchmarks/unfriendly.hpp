// Frames made to find the cases where a tracker's cost grows faster than its input.
#pragma once

#include <algorithm>
#include <string>

#include "workloads.hpp"

namespace bench {

/// Every other subresource of 8 mips by 200 layers is written, so that no two neighbours agree. Then all are sampled.
inline Workload checkerboard(uint32_t scale = 1) {
    Workload load{"checkerboard"};
    const uint32_t layers = 200 * scale;
    const uint32_t image = load.color(8, layers);
    load.step({});
    for (uint32_t layer = 0; layer < layers; ++layer) {
        for (uint32_t mip = layer % 2; mip < 8; mip += 2) {
            load.frame[0].push_back({image, Verb::copy_to, {layer, 1}, {mip, 1}});
        }
    }
    load.step({{image, Verb::fragment_samples}});
    return load;
}

/// Separate slices of a buffer are written in the given order, and then the whole buffer is read.
inline Workload written_slices(const std::string& name, const std::vector<uint32_t>& order, size_t per_step) {
    Workload load{name};
    const uint32_t buffer = load.buffer(order.size() * 256);
    for (size_t i = 0; i < order.size(); ++i) {
        if (i % per_step == 0) load.step({});
        load.frame.back().push_back({buffer, Verb::copy_to, {order[i] * 256, 128}});
    }
    load.step({{buffer, Verb::fetch_vertices}});
    return load;
}

inline std::vector<uint32_t> shuffled(uint32_t count) {
    std::vector<uint32_t> order = ascending(count);
    Dice{4}.shuffle(order);
    return order;
}

inline Workload descending_ranges(uint32_t scale = 1) {
    std::vector<uint32_t> order = ascending(10000 * scale);
    std::reverse(order.begin(), order.end());
    return written_slices("descending_ranges", order, 1);
}

inline Workload random_ranges(uint32_t scale = 1) {
    return written_slices("random_ranges", shuffled(10000 * scale), 1);
}

inline Workload ranges_in_one_step(uint32_t scale = 1) {
    return written_slices("ranges_in_one_step", shuffled(10000 * scale), SIZE_MAX);
}

/// One step writes 10,000 buffers in random order.
inline Workload resources_in_one_step(uint32_t scale = 1) {
    Workload load{"resources_in_one_step"};
    load.step({});
    for (const uint32_t resource : shuffled(10000 * scale)) {
        load.buffer();
        load.frame[0].push_back({resource, Verb::compute_writes});
    }
    return load;
}

/// Ten of 100,000 textures are updated and sampled. The rest should cost nothing.
inline Workload ten_of_many(uint32_t scale = 1) {
    Workload load{"ten_of_many"};
    const uint32_t count = 100000 * scale;
    while (load.resources.size() < count) load.color();
    for (const Verb verb : {Verb::copy_to, Verb::fragment_samples}) {
        load.step({});
        for (uint32_t texture = 0; texture < count; texture += count / 10) load.frame.back().push_back({texture, verb});
    }
    return load;
}

inline constexpr MakeWorkload unfriendly_workloads[] = {checkerboard,       descending_ranges,     random_ranges,
                                                        ranges_in_one_step, resources_in_one_step, ten_of_many};

}  // namespace bench
