// Reads a render pass's create info, of either version, for what the work around the pass must know.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <span>
#include <vector>

#include <sluice/sluice.hpp>

#include "dependencies.hpp"
#include "subpass_uses.hpp"

namespace sluice::detail {

// An attachment, or its depth or stencil if the pass gives those layouts of their own.
struct PassAttachment {
    std::uint32_t attachment = 0;
    VkImageAspectFlags aspects = 0;
    VkImageLayout initial_layout = VK_IMAGE_LAYOUT_UNDEFINED, final_layout = VK_IMAGE_LAYOUT_UNDEFINED;
    std::vector<SubpassUse> subpasses;
    AttachmentOps ops;
    bool may_have_one_layer = false;  // It is a map, or no subpass uses it.
};

class PassSummary {
public:
    template <class Info>
    explicit PassSummary(const Info& info) {
        refusal = read(info);
    }

    Refusal refusal;
    std::uint32_t attachments = 0;
    std::vector<PassAttachment> parts;
    // Those with the outside that can be relied on there.
    std::vector<Dependency> external;
    std::uint32_t views = 0;  // Of any subpass.

private:
    static constexpr Refusal malformed{
        Result::invalid_argument,
        "its create info has no subpass, lacks an array, or numbers something that it doesn't have. Pass the info "
        "that created the pass."};

    // The uses of an attachment, and the same with the layouts of its stencil.
    struct SubpassUses {
        std::vector<SubpassUse> main, stencil;
        bool has_ops = true;
    };

    template <class Info>
    Refusal read(const Info& info) {
        if (!info.subpassCount || !info.pSubpasses || (info.attachmentCount && !info.pAttachments) ||
            (info.dependencyCount && !info.pDependencies))
            return malformed;
        attachments = info.attachmentCount;
        uses_.resize(attachments);
        VkRenderPassFragmentDensityMapCreateInfoEXT density{};
        const bool has_density =
            find_in_chain(info.pNext, VK_STRUCTURE_TYPE_RENDER_PASS_FRAGMENT_DENSITY_MAP_CREATE_INFO_EXT, density);

        bool views_differ = false;
        for (subpass_ = 0; subpass_ < info.subpassCount; ++subpass_) {
            read_subpass(info.pSubpasses[subpass_], chained_attachment_accesses(info.pNext));
            if (has_density) add_map(density.fragmentDensityMapAttachment, usage::density_map);
            const std::uint32_t mask = view_mask(info);
            views_differ |= subpass_ && mask != views;
            views |= mask;
        }
        if (is_malformed_) return malformed;
        for (std::uint32_t at = 0; at < attachments; ++at) add_parts(at, info.pAttachments[at]);
        // Each view has its own first and last subpass. Leaning on no dependency is right for all of them.
        if (views_differ) return {};
        for (const auto& each : std::span{info.pDependencies, info.dependencyCount}) add_dependency(each);
        return {};
    }

    std::uint32_t view_mask(const VkRenderPassCreateInfo2& info) const { return info.pSubpasses[subpass_].viewMask; }

    std::uint32_t view_mask(const VkRenderPassCreateInfo& info) const {
        VkRenderPassMultiviewCreateInfo multiview{};
        find_in_chain(info.pNext, VK_STRUCTURE_TYPE_RENDER_PASS_MULTIVIEW_CREATE_INFO, multiview);
        return subpass_ < multiview.subpassCount && multiview.pViewMasks ? multiview.pViewMasks[subpass_] : 0;
    }

    template <class T>
    static const void* chain_of(const T& structure) {
        if constexpr (requires { structure.pNext; })
            return structure.pNext;
        else
            return nullptr;
    }

    template <class Description>
    void read_subpass(const Description& subpass, Scope more) {
        is_malformed_ |= (subpass.inputAttachmentCount && !subpass.pInputAttachments) ||
                         (subpass.colorAttachmentCount && !subpass.pColorAttachments);
        if (is_malformed_) return;
        more |= chained_attachment_accesses(chain_of(subpass));
        const Usage chained{more.stages, more.access};
        for (std::uint32_t at = 0; at < subpass.inputAttachmentCount; ++at)
            add_reference(&subpass.pInputAttachments[at], usage::input_attachment);
        for (std::uint32_t at = 0; at < subpass.colorAttachmentCount; ++at) {
            add_reference(&subpass.pColorAttachments[at], usage::color_read_write | chained);
            if (subpass.pResolveAttachments) add_reference(&subpass.pResolveAttachments[at], usage::color_resolve);
        }
        const auto* depth = subpass.pDepthStencilAttachment;
        if (depth) {
            const bool read_only =
                is_read_only(depth->layout, aspect::depth) && is_read_only(stencil_layout(*depth), aspect::stencil);
            add_reference(depth, read_only ? usage::depth_read : usage::depth_write | chained);
        }

        VkSubpassDescriptionDepthStencilResolve resolve{};
        find_in_chain(chain_of(subpass), VK_STRUCTURE_TYPE_SUBPASS_DESCRIPTION_DEPTH_STENCIL_RESOLVE, resolve);
        if (add_reference(resolve.pDepthStencilResolveAttachment, usage::depth_resolve))
            add_reference(depth, {resolve_source.stages, resolve_source.access});
        VkFragmentShadingRateAttachmentInfoKHR rate{};
        find_in_chain(chain_of(subpass), VK_STRUCTURE_TYPE_FRAGMENT_SHADING_RATE_ATTACHMENT_INFO_KHR, rate);
        if (rate.pFragmentShadingRateAttachment) add_map(*rate.pFragmentShadingRateAttachment, usage::shading_rate);
    }

    template <class Reference>
    static VkImageLayout stencil_layout(const Reference& reference) {
        VkAttachmentReferenceStencilLayout own{{}, nullptr, reference.layout};
        find_in_chain(chain_of(reference), VK_STRUCTURE_TYPE_ATTACHMENT_REFERENCE_STENCIL_LAYOUT, own);
        return own.stencilLayout;
    }

    // Returns whether the reference names an attachment.
    template <class Reference>
    bool add_reference(const Reference* reference, Usage usage) {
        if (!reference || reference->attachment == VK_ATTACHMENT_UNUSED) return false;
        is_malformed_ |= reference->attachment >= attachments;
        if (is_malformed_) return false;
        SubpassUses& subpasses = uses_[reference->attachment];
        add_use(subpasses.main, subpass_, usage.in_layout(reference->layout));
        add_use(subpasses.stencil, subpass_, usage.in_layout(stencil_layout(*reference)));
        return true;
    }

    // A map of shading rates or densities is neither loaded nor stored.
    template <class Reference>
    void add_map(const Reference& reference, Usage usage) {
        if (add_reference(&reference, usage)) uses_[reference.attachment].has_ops = false;
    }

    template <class Description>
    void add_parts(std::uint32_t number, const Description& attachment) {
        SubpassUses& subpasses = uses_[number];
        const VkImageAspectFlags aspects = aspects_of(attachment.format);
        const auto add = [&](VkImageAspectFlags of, VkImageLayout from, VkImageLayout to,
                             std::vector<SubpassUse>& way) {
            // A write to one aspect may rewrite the other, so each has the accesses of both.
            const AttachmentOps ops = subpasses.has_ops && !way.empty() ? add_ops(way, attachment) : AttachmentOps{};
            parts.push_back({number, of & aspect::planes ? aspect::color : of, from, to, way, ops,
                             !subpasses.has_ops || way.empty()});
        };
        VkAttachmentDescriptionStencilLayout stencil{{}, nullptr, attachment.initialLayout, attachment.finalLayout};
        bool apart =
            find_in_chain(chain_of(attachment), VK_STRUCTURE_TYPE_ATTACHMENT_DESCRIPTION_STENCIL_LAYOUT, stencil);
        for (std::size_t at = 0; at < subpasses.main.size(); ++at)
            apart |= subpasses.main[at].layout != subpasses.stencil[at].layout;

        const VkImageAspectFlags main = apart ? aspects & ~aspect::stencil : aspects;
        if (main) add(main, attachment.initialLayout, attachment.finalLayout, subpasses.main);
        if (main != aspects)
            add(aspect::stencil, stencil.stencilInitialLayout, stencil.stencilFinalLayout, subpasses.stencil);
    }

    template <class Description>
    void add_dependency(const Description& each) {
        if (each.srcSubpass != VK_SUBPASS_EXTERNAL && each.dstSubpass != VK_SUBPASS_EXTERNAL) return;
        VkMemoryBarrier2 masks{
            {}, nullptr, each.srcStageMask, each.srcAccessMask, each.dstStageMask, each.dstAccessMask};
        find_in_chain(chain_of(each), VK_STRUCTURE_TYPE_MEMORY_BARRIER_2, masks);
        // Between two framebuffer-space stages, BY_REGION orders only equal pixels, and the outside may use any.
        if ((each.dependencyFlags & VK_DEPENDENCY_BY_REGION_BIT) &&
            (expand_stages(masks.srcStageMask) & (stage::framebuffer | stage::bottom)) &&
            (expand_stages(masks.dstStageMask) & (stage::framebuffer | stage::top)))
            return;
        external.push_back({each.srcSubpass,
                            each.dstSubpass,
                            {masks.srcStageMask, masks.srcAccessMask},
                            {masks.dstStageMask, masks.dstAccessMask}});
    }

    std::vector<SubpassUses> uses_;
    std::uint32_t subpass_ = 0;
    bool is_malformed_ = false;
};

}  // namespace sluice::detail
