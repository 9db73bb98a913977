#include "model/validity.hpp"

#include <algorithm>
#include <initializer_list>

namespace model {
namespace {

bool one_of(VkImageLayout layout, std::initializer_list<VkImageLayout> layouts) {
    return std::ranges::find(layouts, layout) != layouts.end();
}

bool suits_aspects(VkImageLayout layout, VkImageAspectFlags aspects) {
    const bool depth_only =
        one_of(layout, {VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_OPTIMAL, VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_OPTIMAL});
    const bool stencil_only =
        one_of(layout, {VK_IMAGE_LAYOUT_STENCIL_ATTACHMENT_OPTIMAL, VK_IMAGE_LAYOUT_STENCIL_READ_ONLY_OPTIMAL});
    return !(depth_only && (aspects & VK_IMAGE_ASPECT_STENCIL_BIT) != 0) &&
           !(stencil_only && (aspects & VK_IMAGE_ASPECT_DEPTH_BIT) != 0);
}

std::string_view broken_image_rule(const Barrier& barrier, const Resource& image, const Device& device) {
    const VkImageAspectFlags aspects = barrier.range.image.aspectMask;

    if (aspects == 0) {
        return "the aspect mask is empty";
    }
    if (image.has_depth_and_stencil() && aspects != image.aspects && !device.separate_depth_stencil_layouts) {
        return "depth and stencil must be named together (03320)";
    }
    if (image.joined_planes && aspects != VK_IMAGE_ASPECT_COLOR_BIT) {
        return "the planes must be named as COLOR, unless the image is disjoint (09242)";
    }
    if (!suits_aspects(barrier.old_layout, aspects) || !suits_aspects(barrier.new_layout, aspects)) {
        return "the layout is for the other aspect (08702, 08703)";
    }
    if (!barrier.transitions()) {
        return {};
    }
    if (one_of(barrier.new_layout, {VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_PREINITIALIZED})) {
        return "nothing transitions into that layout (01198)";
    }
    if (!layout_allowed(barrier.old_layout, image.usage) || !layout_allowed(barrier.new_layout, image.usage)) {
        return "the image's usage flags don't allow the layout (01208 and following)";
    }
    if ((barrier.src_stages & stage::host) != 0 &&
        !one_of(barrier.old_layout,
                {VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_PREINITIALIZED, VK_IMAGE_LAYOUT_GENERAL})) {
        return "the host can't have used that layout (03855)";
    }
    return {};
}

}  // namespace

bool layout_allowed(VkImageLayout layout, VkImageUsageFlags usage) {
    constexpr VkImageUsageFlags shader_reads = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT;
    constexpr VkImageUsageFlags color = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
    constexpr VkImageUsageFlags depth = VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
    switch (layout) {
    case VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL: return (usage & color) != 0;
    case VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL:
    case VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL:
    case VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL:
    case VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL:
    case VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_OPTIMAL:
    case VK_IMAGE_LAYOUT_STENCIL_ATTACHMENT_OPTIMAL: return (usage & depth) != 0;
    case VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_OPTIMAL:
    case VK_IMAGE_LAYOUT_STENCIL_READ_ONLY_OPTIMAL:
    case VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL: return (usage & (depth | shader_reads)) != 0;
    case VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL: return (usage & (color | depth)) != 0;
    case VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL: return (usage & shader_reads) != 0;
    case VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL: return (usage & VK_IMAGE_USAGE_TRANSFER_SRC_BIT) != 0;
    case VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL: return (usage & VK_IMAGE_USAGE_TRANSFER_DST_BIT) != 0;
    default: return true;
    }
}

std::string_view broken_rule(const Barrier& barrier, const Resource* resource, const Queue& queue,
                             const Device& device) {
    if (!go_together(barrier.src_stages, barrier.src_accesses) ||
        !go_together(barrier.dst_stages, barrier.dst_accesses)) {
        return "an access has no stage that performs it (03900 and following)";
    }
    // An acquire ignores its source stages, and a release its destination stages.
    const bool releases = barrier.transfers() && barrier.src_family == queue.family;
    const bool acquires = barrier.transfers() && barrier.dst_family == queue.family;
    if (!queue_runs(queue.flags, (acquires ? 0 : barrier.src_stages) | (releases ? 0 : barrier.dst_stages))) {
        return "the queue lacks a stage (09673 and following)";
    }
    if (barrier.transfers() && !releases && !acquires) {
        return "the queue is in neither family (10387)";
    }
    if (barrier.transfers() &&
        (barrier.src_family == VK_QUEUE_FAMILY_IGNORED || barrier.dst_family == VK_QUEUE_FAMILY_IGNORED)) {
        return "a transfer needs two families";
    }
    if (barrier.transfers() && ((barrier.src_stages | barrier.dst_stages) & stage::host) != 0) {
        return "HOST forbids an ownership transfer (03851, 03854)";
    }
    if (resource == nullptr) {
        return {};
    }
    if (!resource->holds(barrier.range)) {
        return "the range is empty or outside the resource";
    }
    return resource->is_image() ? broken_image_rule(barrier, *resource, device) : std::string_view{};
}

}  // namespace model
