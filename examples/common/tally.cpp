#include "common/tally.hpp"

#include <fmt/core.h>

#include <sluice/text.hpp>

namespace sample {

void print_batch(std::string_view heading, const sluice::Batch& batch, const Device& device) {
    fmt::print("{}{}\n", heading, batch.empty() ? ": no barrier" : "");
    const auto print = [](std::string_view name, const auto& barrier) {
        fmt::print("    {:<10} {}\n", name, sluice::to_string(barrier));
    };
    for (const auto& barrier : batch.memory) print("", barrier);
    for (const auto& barrier : batch.buffers) print(device.name_of(barrier.buffer), barrier);
    for (const auto& barrier : batch.images) print(device.name_of(barrier.image), barrier);
}

}  // namespace sample
