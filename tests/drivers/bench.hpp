// A hardware driver with no GPU, and what it emits for one barrier call.
#pragma once

#include <memory>
#include <set>
#include <string>

#include "common/radv.hpp"
#include "drivers/stand_ins.hpp"
#include "support/catch.hpp"

namespace drivers_test {

namespace usage = sluice::usage;
namespace radv = sample::radv;
using sample::check;
using sample::Commands;
using sluice::Shader;
using sluice::Usage;

/// The barriers of one call.
struct Call {
    Call() = default;
    explicit Call(const sluice::Batch& batch)
        : buffers(batch.buffers.begin(), batch.buffers.end()), images(batch.images.begin(), batch.images.end()) {}

    sluice::Batch batch() const { return {{}, buffers, images}; }

    std::vector<VkBufferMemoryBarrier2> buffers;
    std::vector<VkImageMemoryBarrier2> images;
};

/// Waits, and cleans of caches, by the driver's names for them.
using Waits = std::set<std::string>;

class Bench {
public:
    explicit Bench(bool compute_queue = false);

    /// The device's config, with no messages. Its driver is `Bench::driver` or unknown.
    sluice::Config config(bool names_driver, bool is_exact = false) const;

    /// What the driver emits for `call`, after it has met `earlier`.
    Waits waits_of(const Call& call, const Call& earlier = {});

    /// All that RADV emits for the call on that queue, as `radv::Effect` bits.
    uint32_t effects_of(const Call& call, const sample::Queue& queue);

    sample::Validation validation;
    const std::unique_ptr<sample::Device> own_device;
    const sample::Device& device = *own_device;
    const VkDriverId driver = device.config.driver;
    StandIns stand_ins{device};
    sluice::Tracker owner;  ///< Only keeps the resources.

private:
    void record(Commands& cmd, const Call& call, const Call& earlier) const;

    sample::Buffer scratch_{
        device, owner, "scratch", {256, VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT}};
    Commands cmd_{device};
};

/// A resource of the device, which any number of trackers can add.
struct Subject {
    /// A buffer. Trackers aren't told its usage flags, so they accept any use of it.
    explicit Subject(Bench& bench);
    /// An image that is large enough to be compressed.
    Subject(Bench& bench, std::string its_name, VkFormat format, VkImageUsageFlags flags,
            VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT);

    /// The barriers of the resource's first steps, one for each usage. Empty if the tracker refuses one.
    std::vector<Call> calls(sluice::Tracker& tracker, std::initializer_list<Usage> usages) const;

    std::string name;
    std::optional<sample::Buffer> buffer;
    std::optional<sample::Image> image;
};

/// All usages of the catalogue. Those that take shaders come once for each of `shaders`.
std::map<std::string, Usage> usages_in(std::initializer_list<std::pair<const char*, Shader>> shaders);

constexpr VkImageUsageFlags feedback_loop = VK_IMAGE_USAGE_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT;
constexpr VkImageUsageFlags readable = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT |
                                       VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT;
constexpr VkImageUsageFlags color_target = readable | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | feedback_loop;
constexpr VkImageUsageFlags depth_target = readable | VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT | feedback_loop;

}  // namespace drivers_test
