#pragma once

#include <initializer_list>
#include <optional>

#include "common/pipeline.hpp"
#include "common/resources.hpp"

namespace sample {

/// What one binding refers to.
struct Descriptor {
    Descriptor(const Buffer& whole) : buffer{whole, 0, VK_WHOLE_SIZE} {}
    Descriptor(const Buffer& part, sluice::ByteRange range) : buffer{part, range.offset, range.size} {}
    /// A storage image or an input attachment.
    Descriptor(VkImageView view, VkImageLayout layout = VK_IMAGE_LAYOUT_GENERAL)
        : image{VK_NULL_HANDLE, view, layout} {}
    Descriptor(VkImageView view, VkSampler sampler, VkImageLayout layout = VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL)
        : image{sampler, view, layout} {}

    VkDescriptorBufferInfo buffer{};
    VkDescriptorImageInfo image{};
};

/// An attachment that is stored, in the layout of `usage`.
VkRenderingAttachmentInfo attachment(VkImageView view, sluice::Usage usage, VkAttachmentLoadOp load,
                                     VkClearValue clear = {});

/// Attachments that are cleared to black, or to the far plane, and stored.
VkRenderingAttachmentInfo cleared_color(const Image& image);
VkRenderingAttachmentInfo cleared_depth(const Image& image);

/// A command buffer with its own pools, so that each can be recorded on its own thread. It records no barriers.
class Commands : Pinned {
public:
    /// It starts out recording.
    explicit Commands(const Device& device) : Commands(device, device.graphics) {}
    /// With `inside`, which must outlive it, it is a secondary command buffer for such a pass.
    Commands(const Device& device, const Queue& queue, const VkCommandBufferInheritanceRenderingInfo* inside = nullptr);

    operator VkCommandBuffer() const { return cmd_; }

    /// Starts afresh. The device must have finished with what was recorded before.
    void restart();
    /// Ends the recording, for a submission of the caller's own.
    VkCommandBufferSubmitInfo end();
    /// Ends the recording and submits it, with no semaphores.
    void submit();
    /// Submits, waits for the queue and starts afresh.
    void finish();

    void bind(const Pipeline& pipeline, std::initializer_list<Descriptor> descriptors = {});
    template <class Constants>
    void push(const Constants& constants) {
        vkCmdPushConstants(cmd_, layout_, VK_SHADER_STAGE_ALL, 0, sizeof constants, &constants);
    }
    /// Covers `extent` with groups of 8 by 8.
    void dispatch(VkExtent2D extent);

    void begin_rendering(VkExtent2D extent, std::initializer_list<VkRenderingAttachmentInfo> colors,
                         std::optional<VkRenderingAttachmentInfo> depth = {});
    /// Sets the dynamic state of a Pipeline, as begin_rendering does.
    void set_viewport(VkExtent2D extent);

    /// Copies between a mip of a layer and tightly packed texels.
    void copy(const Buffer& from, VkDeviceSize offset, const Image& to, const VkImageSubresourceLayers& layers,
              VkImageLayout layout = VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL);
    void copy(const Image& from, const VkImageSubresourceLayers& layers, const Buffer& to, VkDeviceSize offset = 0,
              VkImageLayout layout = VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL);
    void copy(const Buffer& from, sluice::ByteRange range, const Buffer& to, VkDeviceSize offset = 0);
    /// Scales one whole mip to another, both in their transfer layouts unless `layout` is GENERAL.
    void blit(const Image& from, const VkImageSubresourceLayers& from_layers, const Image& to,
              const VkImageSubresourceLayers& to_layers, VkFilter filter = VK_FILTER_LINEAR,
              VkImageLayout layout = VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL);

private:
    VkDescriptorSet allocate_set(const Pipeline& pipeline);

    VkDevice device_;
    VkQueue queue_;
    const VkCommandBufferInheritanceRenderingInfo* inside_;
    Owned<VkCommandPool> pool_;
    VkCommandBuffer cmd_ = VK_NULL_HANDLE;
    std::vector<Owned<VkDescriptorPool>> descriptor_pools_;
    uint32_t sets_ = 0;
    VkPipelineLayout layout_ = VK_NULL_HANDLE;
};

}  // namespace sample
