// A device under synchronization validation, for tests.
#pragma once

#include <functional>

#include "common/pass.hpp"
#include "support/catch.hpp"

namespace device_test {

namespace usage = sluice::usage;
namespace binding = sample::binding;
using sample::check;
using sample::Commands;
using sample::Pass;
using sluice::Shader;

struct Rig {
    sample::Validation& validation;
    const sample::Device& device;

    /// Every function pointer of synchronization2, and the driver in SLUICE_DRIVER. A refused call fails the test.
    static sluice::Config config();
    /// The ids of the messages since the last call, one on each line.
    std::string message_ids() const;
    /// Fails the test with the text of any message since the last call.
    void require_silence() const;
};

/// Runs `body` on a fresh device, and fails on any validation message that it does not take.
/// Where `sample::Unsupported` is thrown or there is no layer, the test is skipped, or with CI=true, failed.
void with_device(const sample::DeviceOptions& options, const std::function<void(Rig&)>& body);
inline void with_device(const std::function<void(Rig&)>& body) { with_device({}, body); }

/// Matches no text, and shows any.
inline auto is_empty() { return Catch::Matchers::Equals(""); }

/// How many seeds a random test tries: `usual`, times the variable SLUICE_SEEDS if that is set.
uint32_t seeds(uint32_t usual);

constexpr VkBufferUsageFlags buffer_copies = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT;
constexpr VkImageUsageFlags image_copies = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;

/// Passes that many tests need. The image ones act on the first mip and layer.
Pass fill(const sample::Buffer& buffer, uint32_t value);
Pass fill(const sample::Image& image, uint32_t value);
Pass copy(const sample::Buffer& from, const sample::Buffer& to);
Pass copy(const sample::Image& from, const sample::Buffer& to);
Pass host_reads(const sample::Buffer& buffer);

/// Whether every 32-bit word of a mapped buffer has this value.
bool holds_only(const sample::Buffer& buffer, uint32_t value);

}  // namespace device_test
