// Checks a RenderPassInfo, and works out its layouts, preserved attachments and dependencies.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include <sluice/sluice.hpp>

#include "../../render_pass_info.hpp"
#include "dependencies.hpp"
#include "subpass_uses.hpp"

namespace sluice::detail {

class Derivation {
public:
    Derivation(const RenderPassInfo& info, const Config& config)
        : preserved(info.subpasses.size()), dependencies(config), info_(info) {
        refusal = derive();
    }

    Refusal refusal;
    std::string place;  // What the refusal is about, such as "subpass 1, attachment 0: ".

    std::vector<VkAttachmentDescription> attachments;
    std::vector<AttachmentUses> attachment_uses;        // By attachment.
    std::vector<std::vector<std::uint32_t>> preserved;  // By subpass.
    Dependencies dependencies;

    VkImageLayout layout(std::uint32_t subpass, std::uint32_t attachment) const {
        if (attachment < attachment_uses.size())
            for (const SubpassUse& in_subpass : attachment_uses[attachment].subpasses)
                if (in_subpass.subpass == subpass) return in_subpass.layout;
        return VK_IMAGE_LAYOUT_UNDEFINED;
    }

private:
    enum class Role : std::uint8_t { input, color, depth, color_resolve, depth_resolve };

    Refusal derive() {
        if (info_.subpasses.empty()) return {Result::invalid_argument, "it has no subpass. Give it at least one."};
        for (const Attachment& each : info_.attachments) {
            place = "attachment " + std::to_string(attachments.size()) + ": ";
            if (each.format == VK_FORMAT_UNDEFINED || !std::has_single_bit(static_cast<std::uint32_t>(each.samples)))
                return {Result::invalid_argument, "its format is UNDEFINED, or its samples are no count. Set them."};
            attachments.push_back({0, each.format, each.samples, each.load, each.store,
                                   each.stencil_load.value_or(each.load), each.stencil_store.value_or(each.store),
                                   VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_UNDEFINED});
            attachment_uses.emplace_back().traits = traits_of(each.format);
        }
        for (subpass_ = 0; subpass_ < info_.subpasses.size(); ++subpass_)
            if (const Refusal found = add_all(info_.subpasses[subpass_])) return found;
        for (std::uint32_t number = 0; number < attachment_uses.size(); ++number) {
            place = "attachment " + std::to_string(number) + ": ";
            if (const Refusal found = complete(number)) return found;
        }
        return {};
    }

    Refusal add_all(const Subpass& subpass) {
        place = "subpass " + std::to_string(subpass_) + ": ";
        if (!subpass.color_resolve.empty() && subpass.color_resolve.size() != subpass.color.size())
            return {Result::invalid_argument,
                    "color_resolve and color differ in length. Fill the gaps with VK_ATTACHMENT_UNUSED."};
        Refusal found;
        const auto take = [&](const AttachmentUse& use, Role role, const AttachmentUse* source = nullptr) {
            if (found || use.attachment == VK_ATTACHMENT_UNUSED) return;
            place = "subpass " + std::to_string(subpass_) + ", attachment " + std::to_string(use.attachment) + ": ";
            found = add_role(use, role);
            if (!found && source) found = resolve(source->attachment, use.attachment);
        };
        for (const AttachmentUse& use : subpass.color) take(use, Role::color);
        take(subpass.depth_stencil, Role::depth);
        for (std::size_t at = 0; at < subpass.color_resolve.size(); ++at)
            take(subpass.color_resolve[at], Role::color_resolve, &subpass.color[at]);
        take(subpass.depth_stencil_resolve, Role::depth_resolve, &subpass.depth_stencil);
        for (const AttachmentUse& use : subpass.input) take(use, Role::input);
        return found;
    }

    static Usage usual(Role role, bool is_first) {
        switch (role) {
        case Role::input: return usage::input_attachment;
        // Whatever blends in the first subpass comes after the load op.
        case Role::color: return is_first ? usage::color_write : usage::color_read_write;
        case Role::depth: return usage::depth_write;
        case Role::color_resolve: return usage::color_resolve;
        default: return usage::depth_resolve;
        }
    }

    static bool suits(Role role, Usage usage, VkImageAspectFlags aspects) {
        const VkImageLayout wanted = usage.layout();
        const bool for_depth = role == Role::depth || role == Role::depth_resolve;
        if (role != Role::input && for_depth != ((aspects & aspect::depth_stencil) != 0)) return false;
        if (!(usage.access() & usual(role, true).access())) return false;
        if (usage.stages() & ~expand_stages(stage::all_graphics | stage::vertex_input | stage::pre_rasterization))
            return false;
        if (wanted == VK_IMAGE_LAYOUT_GENERAL || wanted == layout::feedback_loop || wanted == layout::local_read)
            return true;
        if (role == Role::input)
            return wanted == VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL || is_read_only(wanted, aspect::depth) ||
                   is_read_only(wanted, aspect::stencil);
        if (is_read_only(wanted, aspects)) return !(usage.access() & writing_access);
        const VkImageUsageFlags needs = facts_of(wanted).allowed_by;
        return wanted == VK_IMAGE_LAYOUT_SHARED_PRESENT_KHR || (needs && !(needs & ~allowed::attachment));
    }

    Refusal add_role(const AttachmentUse& use, Role role) {
        if (use.attachment >= attachment_uses.size())
            return {Result::out_of_range, "the pass has no such attachment. Count them from 0."};
        AttachmentUses& uses = attachment_uses[use.attachment];
        std::vector<SubpassUse>& subpasses = uses.subpasses;
        Usage usage = use.usage.value_or(usual(role, subpasses.empty()));
        const bool attached = !subpasses.empty() && subpasses.back().subpass == subpass_;
        const bool feeds_back = role == Role::input && attached && subpasses.back().writes();
        if (feeds_back && !use.usage) {
            if (!suits(role, usage.in_layout(subpasses.back().layout), uses.traits.aspects))
                subpasses.back().layout = VK_IMAGE_LAYOUT_GENERAL;
            usage = usage.in_layout(subpasses.back().layout);
        }
        if (!suits(role, usage, uses.traits.aspects))
            return {Result::invalid_usage,
                    "its format or usage doesn't suit its role in the subpass. Check the role, or omit the usage."};
        if (const Refusal found = check_request({usage, uses.traits, uses.traits.aspects, queue_kind::graphics}, {}))
            return found;
        if (feeds_back) dependencies.add_feedback(subpass_, uses.traits, subpasses.back().usage());
        if (add_use(subpasses, subpass_, usage)) return {};
        return {Result::conflict, "the subpass uses it in two layouts. Agree on one with in_layout()."};
    }

    Refusal resolve(std::uint32_t source, std::uint32_t target) {
        if (source == VK_ATTACHMENT_UNUSED || attachments[source].samples == VK_SAMPLE_COUNT_1_BIT ||
            attachments[target].samples != VK_SAMPLE_COUNT_1_BIT)
            return {Result::invalid_argument,
                    "a resolve goes from a multisampled attachment to one with one sample. Check their samples."};
        add_use(attachment_uses[source].subpasses, subpass_, {resolve_source.stages, resolve_source.access});
        return {};
    }

    // VUID-VkSubpassDescription2-loadOp-03064, VUID-VkRenderPassCreateInfo2-pAttachments-02522 and -02523
    static bool can_clear(const VkAttachmentDescription& attachment, const SubpassUse& first) {
        const VkImageAspectFlags aspects = aspects_of(attachment.format);
        const auto can = [&](VkAttachmentLoadOp op, VkImageAspectFlags of) {
            return op != VK_ATTACHMENT_LOAD_OP_CLEAR || !of ||
                   ((first.scope.access & access::attachment) && !is_read_only(first.layout, of));
        };
        return can(attachment.loadOp, aspects & ~aspect::stencil) &&
               can(attachment.stencilLoadOp, aspects & aspect::stencil);
    }

    // The pass leaves it as it is, in a layout that it has anyway if one is given.
    static Refusal complete_unused(const Attachment& given, Traits traits, VkAttachmentDescription& attachment) {
        const VkImageLayout layout = given.after    ? given.after->layout()
                                     : given.before ? given.before->layout()
                                                    : VK_IMAGE_LAYOUT_UNDEFINED;
        attachment.initialLayout = attachment.finalLayout = layout ? layout : VK_IMAGE_LAYOUT_GENERAL;
        return check_layout(attachment.finalLayout, traits, traits.aspects, {});
    }

    Refusal complete(std::uint32_t number) {
        const Attachment& given = info_.attachments[number];
        VkAttachmentDescription& attachment = attachments[number];
        AttachmentUses& uses = attachment_uses[number];
        std::vector<SubpassUse>& subpasses = uses.subpasses;
        if (subpasses.empty()) return complete_unused(given, uses.traits, attachment);
        if (!can_clear(attachment, subpasses.front()))
            return {Result::invalid_usage, "it is cleared, but its first subpass only reads it. Load it instead."};

        const AttachmentOps ops = add_ops(subpasses, attachment);
        const Scope own = scope_of(subpasses);
        uses.discards = ops.drops_contents && !info_.partial_area;
        uses.after = given.after;
        uses.before =
            given.before.value_or(given.after.value_or(Usage{own.stages, own.access, subpasses.back().layout}));

        Request request{uses.before, uses.traits, uses.traits.aspects, queue_kind::all, Demand::Kind::assume};
        if (const Refusal found = given.before ? check_request(request, {}) : Refusal{}) return found;
        request.kind = Demand::Kind::use;
        request.usage = given.after.value_or(request.usage);
        if (const Refusal found = given.after ? check_request(request, {}) : Refusal{}) return found;
        if (uses.before.layout() == VK_IMAGE_LAYOUT_UNDEFINED && (ops.load.access & reading_access))
            return {Result::invalid_usage, "it is loaded, but `before` has no layout. Name one, or don't load it."};

        // A swapchain image chains from the wait for its semaphore, which is in the stages of its first use.
        if (uses.before == usage::present) uses.before = {subpasses.front().scope.stages, 0, uses.before.layout()};
        // A loop's first round finds it UNDEFINED.
        if (!given.before && uses.discards) uses.before = uses.before.in_layout(VK_IMAGE_LAYOUT_UNDEFINED);

        attachment.initialLayout = dependencies.add(uses);
        attachment.finalLayout = given.after ? given.after->layout() : subpasses.back().layout;
        for (std::size_t at = 1; at < subpasses.size(); ++at)
            for (std::uint32_t between = subpasses[at - 1].subpass + 1; between < subpasses[at].subpass; ++between)
                preserved[between].push_back(number);
        return {};
    }

    const RenderPassInfo& info_;
    std::uint32_t subpass_ = 0;
};

}  // namespace sluice::detail
