#include "drivers/stand_ins.hpp"

#include <algorithm>

#include "shaders.hpp"

namespace drivers_test {
namespace {

using sample::Commands;
using sample::Use;

constexpr VkPipelineStageFlags2 attachment_stages =
    sluice::usage::color_write.stages() | sluice::usage::depth_write.stages();

// Of the first mip, layer and aspect that the use names.
VkImageSubresourceLayers layers_of(const Use& use) {
    const VkImageSubresourceRange& range = use.subresources.value();
    return {range.aspectMask & (~range.aspectMask + 1), range.baseMipLevel, range.baseArrayLayer, 1};
}

VkExtent3D extent_of(const Use& use) {
    const VkExtent2D extent = use.image->extent(layers_of(use).mipLevel);
    return {extent.width, extent.height, 1};
}

VkDeviceSize size_of(const Use& use) { return std::min(use.bytes.size, use.buffer->size) & ~VkDeviceSize{3}; }

void clear(Commands& cmd, const Use& to) {
    const VkClearValue value{};
    if (to.buffer != nullptr)
        vkCmdFillBuffer(cmd, *to.buffer, 0, size_of(to), 0);
    else if (to.image->aspects == VK_IMAGE_ASPECT_COLOR_BIT)
        vkCmdClearColorImage(cmd, *to.image, to.usage.layout(), &value.color, 1, &*to.subresources);
    else
        vkCmdClearDepthStencilImage(cmd, *to.image, to.usage.layout(), &value.depthStencil, 1, &*to.subresources);
}

void copy_images(Commands& cmd, const Use& from, const Use& to) {
    const VkImageLayout from_layout = from.usage.layout(), to_layout = to.usage.layout();
    const VkExtent3D extent{std::min(extent_of(from).width, extent_of(to).width),
                            std::min(extent_of(from).height, extent_of(to).height), 1};
    if (to.usage.stages() == VK_PIPELINE_STAGE_2_BLIT_BIT) {
        cmd.blit(*from.image, layers_of(from), *to.image, layers_of(to), VK_FILTER_NEAREST, to_layout);
    } else if (to.usage.stages() == VK_PIPELINE_STAGE_2_RESOLVE_BIT) {
        const VkImageResolve region{layers_of(from), {}, layers_of(to), {}, extent};
        vkCmdResolveImage(cmd, *from.image, from_layout, *to.image, to_layout, 1, &region);
    } else {
        const VkImageCopy region{layers_of(from), {}, layers_of(to), {}, extent};
        vkCmdCopyImage(cmd, *from.image, from_layout, *to.image, to_layout, 1, &region);
    }
}

void copy(Commands& cmd, const Use& from, const Use& to) {
    if (from.buffer != nullptr && to.buffer != nullptr)
        cmd.copy(*from.buffer, {0, std::min(size_of(from), size_of(to))}, *to.buffer);
    else if (from.buffer != nullptr)
        cmd.copy(*from.buffer, 0, *to.image, layers_of(to), to.usage.layout());
    else if (to.buffer != nullptr)
        cmd.copy(*from.image, layers_of(from), *to.buffer, 0, from.usage.layout());
    else
        copy_images(cmd, from, to);
}

// One use of each image that the step attaches. Those with fewer samples are resolved into, and are left out.
std::vector<const Use*> attachments_in(std::span<const Use> uses) {
    std::vector<const Use*> found;
    uint32_t samples = 0;
    for (const Use& use : uses) {
        const auto has_its_image = [&](const Use* other) { return other->image == use.image; };
        if ((use.usage.stages() & attachment_stages) == 0 || std::ranges::any_of(found, has_its_image)) continue;
        found.push_back(&use);
        samples = std::max<uint32_t>(samples, use.image->info.samples);
    }
    std::erase_if(found, [&](const Use* use) { return use->image->info.samples < samples; });
    return found;
}

}  // namespace

StandIns::StandIns(VkDevice device) : device_(device), compute_{device, shaders::nothing_comp, {}} {}

void StandIns::dispatch(Commands& cmd) const {
    cmd.bind(compute_);
    vkCmdDispatch(cmd, 1, 1, 1);
}

void StandIns::record(Commands& cmd, std::span<const Use> uses) {
    VkPipelineStageFlags2 stages = 0;
    for (const Use& use : uses) stages |= use.usage.stages();
    if ((stages & attachment_stages) != 0) return draw(cmd, uses);
    if ((stages & VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT) != 0) return dispatch(cmd);

    const auto source =
        std::ranges::find(uses, VK_ACCESS_2_TRANSFER_READ_BIT, [](const Use& use) { return use.usage.access(); });
    for (const Use& use : uses) {
        if (use.usage.access() != VK_ACCESS_2_TRANSFER_WRITE_BIT) continue;
        source == uses.end() ? clear(cmd, use) : copy(cmd, *source, use);
    }
}

void StandIns::draw(Commands& cmd, std::span<const Use> uses) {
    sample::GraphicsOptions options{.vertex = shaders::fullscreen_vert, .fragment = shaders::grey_frag};
    std::vector<VkRenderingAttachmentInfo> colors;
    VkRenderingAttachmentInfo depth{.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO};
    VkExtent2D area{UINT32_MAX, UINT32_MAX};
    for (const Use* use : attachments_in(uses)) {
        const sample::Image& image = *use->image;
        const VkImageSubresourceLayers layers = layers_of(*use);
        const VkRenderingAttachmentInfo attached = sample::attachment(
            image.view(image.mip(layers.mipLevel, layers.baseArrayLayer)), use->usage,
            use->usage.discards() ? VK_ATTACHMENT_LOAD_OP_CLEAR : VK_ATTACHMENT_LOAD_OP_LOAD, {.depthStencil = {1, 0}});
        area = {std::min(area.width, extent_of(*use).width), std::min(area.height, extent_of(*use).height)};
        options.samples = image.info.samples;
        if (image.aspects == VK_IMAGE_ASPECT_COLOR_BIT) {
            colors.push_back(attached);
            colors.back().clearValue = {};
            options.colors.push_back(image.info.format);
        } else {
            depth = attached;
            options.depth = image.info.format;
            options.depth_write = use->usage.layout() != sluice::usage::depth_read.layout();
        }
    }
    const VkRenderingInfo info{.sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
                               .renderArea = {{}, area},
                               .layerCount = 1,
                               .colorAttachmentCount = sample::count(colors),
                               .pColorAttachments = colors.data(),
                               .pDepthAttachment = &depth};
    vkCmdBeginRendering(cmd, &info);
    cmd.set_viewport(area);
    cmd.bind(pipeline_for(options));
    vkCmdDraw(cmd, 3, 1, 0, 0);
    vkCmdEndRendering(cmd);
}

const sample::Pipeline& StandIns::pipeline_for(const sample::GraphicsOptions& options) {
    std::vector<uint32_t> key{options.colors.begin(), options.colors.end()};
    key.insert(key.end(), {options.depth, options.samples, options.depth_write ? 1U : 0U});
    return graphics_.try_emplace(key, device_, options).first->second;
}

}  // namespace drivers_test
