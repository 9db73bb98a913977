// Copies and layout transitions that the host makes, with VK_EXT_host_image_copy or Vulkan 1.4. This header is empty
// if the Vulkan headers lack that extension.
#pragma once

#include <sluice/sluice.hpp>
#ifdef SLUICE_DETAIL_CPP20

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "copy.hpp"
#include "detail/copies/checker.hpp"
#include "detail/copies/footprint.hpp"

#ifdef VK_EXT_host_image_copy

namespace sluice {

struct HostCopyConfig {
    VkDevice device = VK_NULL_HANDLE;
    PFN_vkTransitionImageLayoutEXT transition_image_layout = nullptr;
    PFN_vkCopyMemoryToImageEXT copy_memory_to_image = nullptr;
    PFN_vkCopyImageToMemoryEXT copy_image_to_memory = nullptr;
    /// pCopySrcLayouts and pCopyDstLayouts of the device's host image copy properties. GENERAL is always in both.
    std::vector<VkImageLayout> src_layouts = {};
    std::vector<VkImageLayout> dst_layouts = {};
};

/// Each call acts at once, outside any queue, and the device needs no barrier after it. What the device wrote must have
/// been used as `usage::host_read` and waited for. It belongs to its tracker's thread, and the tracker needs a queue.
class HostCopy {
public:
    HostCopy(Tracker& tracker, HostCopyConfig config)
        : tracker_(&tracker), checker_(tracker), config_(std::move(config)) {}

    /// Leaves the subresources in the layout of `next`. If the host can't, it leaves them in GENERAL, and the next use
    /// has a transition.
    Result write(Image image, const ImageRegion& region, std::span<const std::byte> data, const Usage& next) {
        const detail::ResourceId id = detail::Ids::raw(image);
        detail::Footprint footprint;
        Result result = detail::measure(checker_, {"copy from the host to", &id}, region, data.size(), footprint);
        if (result != Result::ok) return result;
        const VkImageSubresourceRange range = footprint.range();
        const Call call{"copy from the host to", &id, &next, {&range}};
        VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED;
        result = checker_.layout_for(call, layout);
        if (result == Result::ok) result = admit(call, usage::host_write, config_.copy_memory_to_image != nullptr);
        if (result != Result::ok) return result;

        if (!lists(config_.dst_layouts, layout)) layout = VK_IMAGE_LAYOUT_GENERAL;
        // Aspects that share a layout are discarded together or not at all.
        const bool alone = footprint.traits.planes > 1 || range.aspectMask == footprint.traits.aspects;
        result = change_layout(call, layout, alone && footprint.covers_subresources());
        if (result != Result::ok) return result;

        const auto copy =
            region_of<VkMemoryToImageCopyEXT>(VK_STRUCTURE_TYPE_MEMORY_TO_IMAGE_COPY_EXT, data, footprint);
        const VkCopyMemoryToImageInfoEXT info{
            VK_STRUCTURE_TYPE_COPY_MEMORY_TO_IMAGE_INFO_EXT, nullptr, 0, footprint.handle, layout, 1, &copy};
        return checked(config_.copy_memory_to_image(config_.device, &info), call);
    }

    /// The device may go on reading meanwhile.
    Result read(Image image, const ImageRegion& region, std::span<std::byte> out) {
        const detail::ResourceId id = detail::Ids::raw(image);
        detail::Footprint footprint;
        Result result = detail::measure(checker_, {"copy to the host from", &id}, region, out.size(), footprint);
        if (result != Result::ok) return result;
        const VkImageSubresourceRange range = footprint.range();
        const Call call{"copy to the host from", &id, nullptr, {&range}};
        result = admit(call, usage::host_read, config_.copy_image_to_memory != nullptr);
        if (result != Result::ok) return result;
        for (const Transition& run : runs_)
            if (!lists(config_.src_layouts, run.oldLayout)) return checker_.fail(unreadable(run.oldLayout), call);

        const std::size_t layer_size = out.size() / footprint.layers().layerCount;
        for (const Transition& run : runs_) {
            const std::uint32_t layer = run.subresourceRange.baseArrayLayer;
            auto copy = region_of<VkImageToMemoryCopyEXT>(VK_STRUCTURE_TYPE_IMAGE_TO_MEMORY_COPY_EXT,
                                                          out.subspan((layer - region.layer) * layer_size), footprint);
            copy.imageSubresource.baseArrayLayer = layer;
            if (runs_.size() > 1) copy.imageSubresource.layerCount = run.subresourceRange.layerCount;
            const VkCopyImageToMemoryInfoEXT info{
                VK_STRUCTURE_TYPE_COPY_IMAGE_TO_MEMORY_INFO_EXT, nullptr, 0, footprint.handle, run.oldLayout, 1, &copy};
            if (result == Result::ok) result = checked(config_.copy_image_to_memory(config_.device, &info), call);
        }
        return result;
    }

    /// Puts the range in the layout of `next`, from the layouts that the tracker knows, with at most one call.
    Result transition(Image image, const Usage& next, const VkImageSubresourceRange& range) {
        const detail::ResourceId id = detail::Ids::raw(image);
        const Call call{"transition on the host", &id, &next, {&range}};
        VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED;
        Result result = checker_.layout_for(call, layout);
        if (result == Result::ok) result = admit(call, usage::host_write, true);
        if (result != Result::ok) return result;
        if (!lists(config_.dst_layouts, layout))
            return checker_.fail({Result::invalid_usage, "that layout isn't in dst_layouts. Leave it to the device."},
                                 call);
        return change_layout(call, layout, next.discards() && names_whole_subresources(range));
    }

    Result transition(Image image, const Usage& next) {
        const detail::ResourceId id = detail::Ids::raw(image);
        const Result result = checker_.describe({"transition on the host", &id}, image_);
        return result != Result::ok ? result : transition(image, next, image_.shape.range_of(image_.shape.whole()));
    }

private:
    using Call = detail::Call;
    using Transition = VkHostImageLayoutTransitionInfoEXT;

    static bool lists(const std::vector<VkImageLayout>& layouts, VkImageLayout layout) {
        return layout == VK_IMAGE_LAYOUT_GENERAL || std::find(layouts.begin(), layouts.end(), layout) != layouts.end();
    }

    static detail::Refusal unreadable(VkImageLayout layout) {
        if (layout == VK_IMAGE_LAYOUT_UNDEFINED) return {Result::wrong_order, "it has no contents. Write it first."};
        return {
            Result::wrong_order,
            "its layout isn't in src_layouts. Use it as usage::host_read, which makes it GENERAL, submit and wait."};
    }

    template <class Copy, class Bytes>
    static Copy region_of(VkStructureType type, Bytes bytes, const detail::Footprint& footprint) {
        const VkBufferImageCopy& copy = footprint.copy;
        return {type, nullptr, bytes.data(), 0, 0, copy.imageSubresource, copy.imageOffset, copy.imageExtent};
    }

    Result checked(VkResult result, const Call& call) const {
        if (result == VK_SUCCESS) return Result::ok;
        return checker_.fail({Result::vulkan_error, ". The region's contents may be lost; write it again."}, call,
                             "Vulkan returned " + std::to_string(result));
    }

    // Checks that the host may access the call's range like this now, and lists its layouts in `runs_`.
    Result admit(const Call& call, const Usage& access, bool has_function) {
        if (const Result result = checker_.describe(call, image_); result != Result::ok) return result;
        if (!config_.device || !config_.transition_image_layout || !has_function)
            return checker_.fail({Result::missing_function, "HostCopyConfig lacks the device or a function. Set it."},
                                 call);
        const VkFlags flags = image_.shape.traits.usage;
        if (flags && !(flags & VK_IMAGE_USAGE_HOST_TRANSFER_BIT_EXT))
            return checker_.fail({Result::not_allowed, "it lacks HOST_TRANSFER usage. Create it with that flag."},
                                 call);

        const Image image = detail::Ids::make<Image>(*call.id);
        const HostWait wait = tracker_->host_wait(image, access, *call.part.subresources);
        if (wait.result != Result::ok) return wait.result;
        if (const detail::Refusal refusal = detail::obstacle_to_host(wait)) return checker_.fail(refusal, call);
        const Result result = checker_.can_assume(call);
        if (result == Result::ok) list_layouts(image, *call.part.subresources);
        return result;
    }

    // The aspects of a checked range. COLOR names all planes.
    VkImageAspectFlags aspects_in(const VkImageSubresourceRange& range) const {
        return range.aspectMask & VK_IMAGE_ASPECT_COLOR_BIT ? image_.shape.traits.aspects : range.aspectMask;
    }

    // A transition covers every aspect that shares the layout, and every slice of a 3D mip.
    bool names_whole_subresources(const VkImageSubresourceRange& range) const {
        const detail::Traits traits = image_.shape.traits;
        return (traits.planes > 1 || aspects_in(range) == traits.aspects) &&
               (!traits.has(detail::Traits::slices) ||
                (!range.baseArrayLayer && range.layerCount == VK_REMAINING_ARRAY_LAYERS));
    }

    void list_layouts(Image image, const VkImageSubresourceRange& range) {
        const detail::Shape& shape = image_.shape;
        const bool volume = shape.traits.has(detail::Traits::volume);
        const auto end_of = [](std::uint64_t first, std::uint32_t count, std::uint64_t all) {
            return static_cast<std::uint32_t>(count == VK_REMAINING_ARRAY_LAYERS ? all : first + count);
        };
        const std::uint32_t mip_end = end_of(range.baseMipLevel, range.levelCount, shape.traits.mips);
        const std::uint32_t first_layer = volume ? 0 : range.baseArrayLayer;
        const std::uint32_t layer_end = volume ? 1 : end_of(first_layer, range.layerCount, shape.length);

        runs_.clear();
        for (unsigned planes = shape.traits.planes_of(aspects_in(range)); planes; planes &= planes - 1) {
            const VkImageAspectFlags aspects =
                shape.traits.aspects_of_planes(static_cast<std::uint8_t>(1U << std::countr_zero(planes)));
            for (std::uint32_t mip = range.baseMipLevel; mip < mip_end; ++mip)
                for (std::uint32_t layer = first_layer; layer < layer_end; ++layer) {
                    const VkImageLayout layout = tracker_->layout(image, {aspects, mip, layer});
                    if (layer > first_layer && runs_.back().oldLayout == layout)
                        ++runs_.back().subresourceRange.layerCount;
                    else
                        runs_.push_back({VK_STRUCTURE_TYPE_HOST_IMAGE_LAYOUT_TRANSITION_INFO_EXT,
                                         nullptr,
                                         std::bit_cast<VkImage>(shape.handle),
                                         layout,
                                         layout,
                                         {aspects, mip, 1, layer, volume ? VK_REMAINING_ARRAY_LAYERS : 1}});
                }
        }
    }

    // Transitions `runs_`, and tells the tracker that the host was the last to write the call's range.
    Result change_layout(const Call& call, VkImageLayout layout, bool discards) {
        VkImageSubresourceRange range = *call.part.subresources;
        // An image leaves that layout whole (VUID-VkHostImageLayoutTransitionInfo-oldLayout-10768).
        if (runs_[0].oldLayout == detail::layout::zero_initialized) {
            runs_.resize(1);
            runs_[0].subresourceRange = range = image_.shape.range_of(image_.shape.whole());
            discards = false;
        }
        std::erase_if(runs_, [&](const Transition& run) { return run.oldLayout == layout; });
        for (Transition& run : runs_) {
            if (discards) run.oldLayout = VK_IMAGE_LAYOUT_UNDEFINED;
            run.newLayout = layout;
            // VUID-VkHostImageLayoutTransitionInfo-oldLayout-09230
            if (detail::facts_of(run.oldLayout).allowed_by && !lists(config_.src_layouts, run.oldLayout))
                return checker_.fail(unreadable(run.oldLayout), call);
        }
        if (!runs_.empty()) {
            const auto count = static_cast<std::uint32_t>(runs_.size());
            const Result result = checked(config_.transition_image_layout(config_.device, count, runs_.data()), call);
            if (result != Result::ok) return result;
        }
        return tracker_->assume(detail::Ids::make<Image>(*call.id), usage::host_write.in_layout(layout), range);
    }

    Tracker* tracker_;
    detail::Checker checker_;
    HostCopyConfig config_;
    detail::Description image_;     // Of the call under way.
    std::vector<Transition> runs_;  // Its layers, in runs with one layout.
};

}  // namespace sluice

#endif

#endif
