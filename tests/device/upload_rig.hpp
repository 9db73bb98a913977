// An uploader and a readback on a real device, with their calls counted.
#pragma once

#include <random>
#include <sluice/readback.hpp>
#include <sluice/upload.hpp>

#include "device/queues_by_hand.hpp"
#include "device/rig.hpp"
#include "upload/counted.hpp"

namespace device_test {

using Bytes = std::vector<std::byte>;

inline Bytes random_bytes(size_t size, unsigned seed) {
    Bytes bytes(size);
    std::ranges::generate(bytes, [random = std::mt19937{seed}]() mutable { return static_cast<std::byte>(random()); });
    return bytes;
}

struct UploadRig {
    explicit UploadRig(const Rig& rig) : device(rig.device) { sample::calls = {}; }

    Commands& commands() { return queues.commands(queues.graphics); }

    /// Records the readbacks, submits, waits and collects.
    void finish(Commands& cmd) {
        check(readback.record(cmd));
        const sluice::Ticket ticket = queues.submit({&cmd}).ticket;
        queues.wait(ticket);
        check(readback.collect(ticket));
    }

    const sample::Device& device;
    sluice::Tracker tracker{sample::counting(Rig::config())};
    sample::Buffer up{device, tracker, "upload ring", {1 << 18, VK_BUFFER_USAGE_TRANSFER_SRC_BIT, true}};
    sample::Buffer down{device, tracker, "readback ring", {1 << 18, VK_BUFFER_USAGE_TRANSFER_DST_BIT, true}};
    sample::Queues queues{device, tracker};
    sluice::CopyConfig copies = sample::counting(device.copy_config);
    sluice::Uploader uploader{tracker, copies, up.id, sample::non_coherent_mapping(device, up)};
    sluice::Readback readback{tracker, copies, down.id, sample::non_coherent_mapping(device, down)};
};

inline VkImageCreateInfo copied_image(VkFormat format, VkExtent3D extent, uint32_t mips = 1, uint32_t layers = 1) {
    return {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
            .imageType = extent.depth > 1 ? VK_IMAGE_TYPE_3D : VK_IMAGE_TYPE_2D,
            .format = format,
            .extent = extent,
            .mipLevels = mips,
            .arrayLayers = layers,
            .samples = VK_SAMPLE_COUNT_1_BIT,
            .usage = image_copies | VK_IMAGE_USAGE_SAMPLED_BIT};
}

}  // namespace device_test
