// A derived render pass as Vulkan's structures, in both versions.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <cstdint>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include <sluice/sluice.hpp>

#include "derivation.hpp"

namespace sluice::detail {

// It points into itself, so it stays where it was made.
class CreateInfos {
public:
    CreateInfos(const RenderPassInfo& info, const Derivation& derived)
        : preserved_(derived.preserved), view_masks_(info.subpasses.size(), info.view_mask) {
        // Nothing may move once something points at it.
        std::size_t references = 0;
        for (const Subpass& each : info.subpasses)
            references += each.input.size() + each.color.size() + each.color_resolve.size() + 2;
        references_.reserve(references);
        references2_.reserve(references);
        resolves_.reserve(info.subpasses.size());

        note(derived.attachments.size(), info.subpasses.size(), info.view_mask);
        for (const VkAttachmentDescription& each : derived.attachments) add(each);
        for (const Subpass& each : info.subpasses) add(each, derived);
        for (const Dependency& each : derived.dependencies.all) add(each);

        multiview_ = {VK_STRUCTURE_TYPE_RENDER_PASS_MULTIVIEW_CREATE_INFO,
                      nullptr,
                      count(view_masks_),
                      view_masks_.data(),
                      0,
                      nullptr,
                      0,
                      nullptr};
        first = {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,
                 info.view_mask ? &multiview_ : nullptr,
                 0,
                 count(attachments_),
                 attachments_.data(),
                 count(subpasses_),
                 subpasses_.data(),
                 count(dependencies_),
                 dependencies_.data()};
        second = {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO_2,
                  nullptr,
                  0,
                  count(attachments2_),
                  attachments2_.data(),
                  count(subpasses2_),
                  subpasses2_.data(),
                  count(dependencies2_),
                  dependencies2_.data(),
                  0,
                  nullptr};
    }

    CreateInfos(const CreateInfos&) = delete;
    CreateInfos& operator=(const CreateInfos&) = delete;

    VkRenderPassCreateInfo first{};
    VkRenderPassCreateInfo2 second{};
    std::vector<std::uint32_t> key;  // Every value that decides the structures.

    bool resolves_depth() const { return !resolves_.empty(); }

    VkImageLayout layout(std::uint32_t subpass, std::uint32_t attachment) const {
        for (std::size_t at = 0; at < references_.size(); ++at)
            if (subpass_of_reference_[at] == subpass && references_[at].attachment == attachment)
                return references_[at].layout;
        return VK_IMAGE_LAYOUT_UNDEFINED;
    }

private:
    template <class T>
    static std::uint32_t count(const std::vector<T>& items) {
        return static_cast<std::uint32_t>(items.size());
    }

    template <class... Values>
    void note(Values... values) {
        (key.push_back(static_cast<std::uint32_t>(values)), ...);
    }

    void add(VkAttachmentDescription a) {
        // AttachmentOps of an aspect that the format lacks must not tell two passes apart.
        const VkImageAspectFlags aspects = aspects_of(a.format);
        const std::pair ignored{VK_ATTACHMENT_LOAD_OP_DONT_CARE, VK_ATTACHMENT_STORE_OP_DONT_CARE};
        if (aspects == aspect::stencil) std::tie(a.loadOp, a.storeOp) = ignored;
        if (!(aspects & aspect::stencil)) std::tie(a.stencilLoadOp, a.stencilStoreOp) = ignored;
        note(a.format, a.samples, a.loadOp, a.storeOp, a.stencilLoadOp, a.stencilStoreOp, a.initialLayout,
             a.finalLayout);
        attachments_.push_back(a);
        attachments2_.push_back({VK_STRUCTURE_TYPE_ATTACHMENT_DESCRIPTION_2, nullptr, 0, a.format, a.samples, a.loadOp,
                                 a.storeOp, a.stencilLoadOp, a.stencilStoreOp, a.initialLayout, a.finalLayout});
    }

    struct References {
        const VkAttachmentReference* first = nullptr;
        const VkAttachmentReference2* second = nullptr;
    };

    References refer(std::span<const AttachmentUse> uses, const Derivation& derived) {
        note(uses.size());
        if (uses.empty()) return {};
        const std::size_t begin = references_.size();
        for (const AttachmentUse& use : uses) {
            const VkImageLayout in = derived.layout(count(subpasses_), use.attachment);
            const VkImageAspectFlags aspects = in ? aspects_of(attachments_[use.attachment].format) : 0;
            note(use.attachment, in);
            references_.push_back({use.attachment, in});
            references2_.push_back({VK_STRUCTURE_TYPE_ATTACHMENT_REFERENCE_2, nullptr, use.attachment, in,
                                    aspects & aspect::planes ? aspect::color : aspects});
            subpass_of_reference_.push_back(count(subpasses_));
        }
        return {&references_[begin], &references2_[begin]};
    }

    void add(const Subpass& subpass, const Derivation& derived) {
        const auto if_used = [](const AttachmentUse& use) {
            return std::span{&use, use.attachment == VK_ATTACHMENT_UNUSED ? 0U : 1U};
        };
        const References input = refer(subpass.input, derived), color = refer(subpass.color, derived);
        const References resolve = refer(subpass.color_resolve, derived);
        const References depth = refer(if_used(subpass.depth_stencil), derived);
        const void* next = nullptr;
        if (const auto* target = refer(if_used(subpass.depth_stencil_resolve), derived).second) {
            note(subpass.depth_resolve_mode, subpass.stencil_resolve_mode);
            resolves_.push_back({VK_STRUCTURE_TYPE_SUBPASS_DESCRIPTION_DEPTH_STENCIL_RESOLVE, nullptr,
                                 subpass.depth_resolve_mode, subpass.stencil_resolve_mode, target});
            next = &resolves_.back();
        }
        const std::vector<std::uint32_t>& preserved = preserved_[subpasses_.size()];
        subpasses_.push_back({0, VK_PIPELINE_BIND_POINT_GRAPHICS, count(subpass.input), input.first,
                              count(subpass.color), color.first, resolve.first, depth.first, count(preserved),
                              preserved.data()});
        subpasses2_.push_back({VK_STRUCTURE_TYPE_SUBPASS_DESCRIPTION_2, next, 0, VK_PIPELINE_BIND_POINT_GRAPHICS,
                               view_masks_.front(), count(subpass.input), input.second, count(subpass.color),
                               color.second, resolve.second, depth.second, count(preserved), preserved.data()});
    }

    // The masks are the older ones in both versions, so that neither needs synchronization2.
    void add(const Dependency& each) {
        VkDependencyFlags flags = each.by_region ? VK_DEPENDENCY_BY_REGION_BIT : 0;
        if (each.by_region && view_masks_.front()) flags |= VK_DEPENDENCY_VIEW_LOCAL_BIT;
        const VkSubpassDependency d{each.from,
                                    each.to,
                                    lower_stages(each.src.stages),
                                    lower_stages(each.dst.stages ? each.dst.stages : stage::bottom),
                                    lower_access(each.src.access),
                                    lower_access(each.dst.access),
                                    flags};
        note(d.srcSubpass, d.dstSubpass, d.srcStageMask, d.dstStageMask, d.srcAccessMask, d.dstAccessMask, flags);
        dependencies_.push_back(d);
        dependencies2_.push_back({VK_STRUCTURE_TYPE_SUBPASS_DEPENDENCY_2, nullptr, d.srcSubpass, d.dstSubpass,
                                  d.srcStageMask, d.dstStageMask, d.srcAccessMask, d.dstAccessMask, flags, 0});
    }

    std::vector<std::vector<std::uint32_t>> preserved_;
    std::vector<std::uint32_t> view_masks_, subpass_of_reference_;
    VkRenderPassMultiviewCreateInfo multiview_{};
    std::vector<VkAttachmentDescription> attachments_;
    std::vector<VkAttachmentDescription2> attachments2_;
    std::vector<VkAttachmentReference> references_;
    std::vector<VkAttachmentReference2> references2_;
    std::vector<VkSubpassDescriptionDepthStencilResolve> resolves_;
    std::vector<VkSubpassDescription> subpasses_;
    std::vector<VkSubpassDescription2> subpasses2_;
    std::vector<VkSubpassDependency> dependencies_;
    std::vector<VkSubpassDependency2> dependencies2_;
};

}  // namespace sluice::detail
