#pragma once

#include <sluice/sluice.hpp>
#include <string_view>

#include "common/device.hpp"

namespace sample {

/// Counts barrier calls and barriers.
struct Tally {
    size_t calls = 0, barriers = 0;

    void add(const sluice::Batch& batch) {
        calls += batch.empty() ? 0 : 1;
        barriers += batch.memory.size() + batch.buffers.size() + batch.images.size();
    }
};

/// Prints a heading, and under it each barrier with the name of its resource.
void print_batch(std::string_view heading, const sluice::Batch& batch, const Device& device);

}  // namespace sample
