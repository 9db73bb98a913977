// Runs a workload through a Tracker, a Recorder or a Plan, with made-up handles and no device.
#pragma once

#include <sluice/sluice.hpp>

#include <cstring>
#include <vector>

#include "workloads.hpp"

namespace bench {

/// A handle is a pointer or a 64-bit integer, depending on the platform.
template <class Handle>
Handle made_up_handle(uint64_t number) {
    Handle handle{};
    std::memcpy(&handle, &number, sizeof number);
    return handle;
}

inline VkBufferCreateInfo buffer_info(const Shape& shape) {
    return {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
            .size = shape.size,
            .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT |
                     VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT |
                     VK_BUFFER_USAGE_INDEX_BUFFER_BIT | VK_BUFFER_USAGE_VERTEX_BUFFER_BIT |
                     VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT | VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT};
}

inline VkImageCreateInfo image_info(const Shape& shape) {
    constexpr VkImageUsageFlags any =
        VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_SAMPLED_BIT;
    return {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
            .imageType = VK_IMAGE_TYPE_2D,
            .format = shape.has_stencil ? VK_FORMAT_D32_SFLOAT_S8_UINT
                      : shape.is_depth  ? VK_FORMAT_D32_SFLOAT
                                        : VK_FORMAT_R8G8B8A8_UNORM,
            .extent = {4096, 4096, 1},
            .mipLevels = shape.mips,
            .arrayLayers = shape.layers,
            .samples = VK_SAMPLE_COUNT_1_BIT,
            .usage = shape.is_depth ? any | VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT
                                    : any | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_STORAGE_BIT};
}

/// Adds a workload's resources to a tracker and runs its set-up. Resource n has the handle n + 1.
class Replay {
public:
    Replay(sluice::Tracker& tracker, const Workload& workload) : usages_(workload.usages) {
        ids_.reserve(workload.resources.size());
        for (const Shape& shape : workload.resources) {
            const uint64_t number = ids_.size() + 1;
            Ids& ids = ids_.emplace_back();
            if (shape.size != 0) {
                ids.buffer = tracker.add_buffer(made_up_handle<VkBuffer>(number), buffer_info(shape));
            } else {
                ids.image = tracker.add_image(made_up_handle<VkImage>(number), image_info(shape));
                ids.aspect = shape.is_depth ? VK_IMAGE_ASPECT_DEPTH_BIT : VK_IMAGE_ASPECT_COLOR_BIT;
                if (shape.has_stencil) ids.aspect |= VK_IMAGE_ASPECT_STENCIL_BIT;
            }
        }
        for (const Step& step : workload.setup) {
            declare(tracker, step);
            static_cast<void>(tracker.flush());
        }
    }

    /// Declares the step's uses. The caller ends the step.
    template <class Target>
    void declare(Target& target, const Step& step) const {
        for (const Use& use : step) {
            const Ids& ids = ids_[use.resource];
            const sluice::Usage& usage = usages_[static_cast<size_t>(use.verb)];
            if (ids.aspect == 0) {
                const VkDeviceSize size = use.part.count != 0 ? use.part.count : VK_WHOLE_SIZE;
                target.use(ids.buffer, usage, sluice::ByteRange{use.part.first, size});
            } else if (use.part.count == 0 && use.mips.count == 0) {
                target.use(ids.image, usage);
            } else {
                target.use(ids.image, usage,
                           VkImageSubresourceRange{ids.aspect, use.mips.first,
                                                   use.mips.count != 0 ? use.mips.count : VK_REMAINING_MIP_LEVELS,
                                                   use.part.first,
                                                   use.part.count != 0 ? use.part.count : VK_REMAINING_ARRAY_LAYERS});
            }
        }
    }

    sluice::Image image(uint32_t resource) const { return ids_[resource].image; }
    sluice::Buffer buffer(uint32_t resource) const { return ids_[resource].buffer; }

private:
    struct Ids {
        sluice::Image image;
        sluice::Buffer buffer;
        VkImageAspectFlags aspect = 0;  // zero for a buffer
    };

    std::vector<sluice::Usage> usages_;
    std::vector<Ids> ids_;
};

}  // namespace bench
