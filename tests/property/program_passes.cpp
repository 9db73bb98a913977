// A program's passes: dynamic ones, whole or in parts, and render pass objects.
//
// In the trace a pass's attachment is accessed once, at its start. That is enough, as no barrier may stand in a pass.
#include <algorithm>
#include <sluice/render_pass.hpp>

#include "model/print.hpp"
#include "property/program.hpp"

namespace property {
namespace {

model::Range range_of(const Subject& subject, const sluice::Target& target) {
    return {{subject.model.aspects, target.mip, 1, target.layer, 1}};
}

sluice::Target choose_target(const Subject& subject, Dice& dice) {
    return {subject.image, dice.below(subject.model.mips), dice.below(subject.model.layers)};
}

bool is_color(const Subject& subject) { return subject.model.aspects == VK_IMAGE_ASPECT_COLOR_BIT; }

VkMemoryBarrier2 dependency_between(const sluice::Usage& src, const sluice::Usage& dst) {
    return {VK_STRUCTURE_TYPE_MEMORY_BARRIER_2, nullptr,      src.stages(),
            model::writes_in(src.access()),     dst.stages(), dst.access()};
}

}  // namespace

sluice::Result Performance::attach(const Pass& pass, VkRenderingFlags flags) {
    const VkImageAspectFlags aspects = pass.subject->model.aspects;
    const bool color = is_color(*pass.subject);
    const std::uint32_t side = Subject::extent >> pass.target.mip;
    const VkRenderingAttachmentInfo attachment{.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                               .imageView = handle_from<VkImageView>(1),
                                               .imageLayout = pass.access.layout,
                                               .loadOp = pass.load};
    const VkRenderingInfo info{
        .sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
        .flags = flags,
        .renderArea = {{}, {side, side}},
        .layerCount = 1,
        .colorAttachmentCount = color ? 1U : 0U,
        .pColorAttachments = &attachment,
        .pDepthAttachment = (aspects & VK_IMAGE_ASPECT_DEPTH_BIT) != 0 ? &attachment : nullptr,
        .pStencilAttachment = (aspects & VK_IMAGE_ASPECT_STENCIL_BIT) != 0 ? &attachment : nullptr};
    return cuts_.uses().use(info, color ? sluice::RenderTargets{.color = {&pass.target, 1}}
                                        : sluice::RenderTargets{.depth_stencil = pass.target});
}

// One part of a pass: the next, if one is suspended.
void Performance::render(Dice& dice, bool may_suspend) {
    const bool resumes = pass_.has_value();
    const bool suspends = may_suspend && dice.one_in(resumes ? 3 : 2);
    const Subject& subject = dice.among(subjects_);
    if (!resumes && (!subject.plain || touched_.contains(subject.model.handle))) {
        return;
    }
    // A pass takes all attachment writes of its step as its own.
    if (std::ranges::any_of(
            pending_, [](const model::Access& each) { return model::attachment_writes(each, ~0U).accesses != 0; })) {
        end_step();
    }
    Pass pass{};
    if (resumes) {
        pass = *pass_;
    } else {
        pass = {&subject,
                choose_target(subject, dice),
                dice.one_in(2) ? VK_ATTACHMENT_LOAD_OP_CLEAR : VK_ATTACHMENT_LOAD_OP_LOAD,
                is_color(subject) && dice.one_in(2),
                {}};
        const bool clears = pass.load == VK_ATTACHMENT_LOAD_OP_CLEAR;
        sluice::Usage usage = !is_color(subject) ? sluice::usage::depth_write
                              : clears           ? sluice::usage::color_write
                                                 : sluice::usage::color_read_write;
        usage = pass.reads_locally ? usage.in_layout(sluice::usage::local_read.layout()) : usage;
        pass.access =
            access_of(subject, clears ? usage.discard() : usage, range_of(subject, pass.target), options_, ~0U);
    }
    const model::Handle handle = pass.access.handle;
    const VkRenderingFlags flags =
        (resumes ? VK_RENDERING_RESUMING_BIT : 0) | (suspends ? VK_RENDERING_SUSPENDING_BIT : 0);
    const std::string text =
        std::string{resumes ? "resume " : "attach "} + model::print(pass.access) + (suspends ? ", to suspend" : "");
    if (!call({flags == 0 ? Feature::pass : Feature::suspension}, {handle}, text,
              [&] { return attach(pass, flags); })) {
        return;
    }
    if (!resumes) {
        pending_.push_back(pass.access);
    }
    touched_.insert(handle);
    note_range(*pass.subject, pass.access.range);
    pass_ = pass;

    const Entry begins{model::Step{}, {}, Entry::Edge::begins_pass};
    const Entry ends{model::Step{}, {handle}, suspends ? Entry::Edge::none : Entry::Edge::ends_pass};
    if (cuts_.plan() != nullptr) {
        draw(pass, dice);
        cuts_.end_planned_step({begins, take_step(), ends});
    } else {
        rig_.accepted(cuts_.steps().begin_rendering(rig_.cmd()).result, Expect::accepted, "begin_rendering");
        cuts_.add({begins, take_step()});
        draw(pass, dice);
        rig_.accepted(cuts_.steps().end_rendering(), Expect::accepted, "end_rendering");
        cuts_.add({ends});
    }
    cuts_.is_suspended = suspends;
    if (!suspends) {
        pass_.reset();
    }
    // Parts are usually command buffers of their own, or steps of one plan.
    if (flags != 0 && dice.one_in(4) == (cuts_.plan() != nullptr)) {
        cut(dice);
    }
}

// The inside of a part, which may be a secondary command buffer. In a plan, it is part of the step.
void Performance::draw(const Pass& pass, Dice& dice) {
    const bool in_plan = cuts_.plan() != nullptr;
    const bool in_secondary = dice.one_in(2) && verdicts_ != nullptr && !in_plan && !cuts_.has_secondary();
    const bool reads_locally = dice.one_in(2) && pass.reads_locally;
    const bool resumes = (dice.one_in(2) || reads_locally || (options_ & option::serialize) != 0) && in_secondary;
    if (in_secondary) {
        cuts_.begin_secondary(queue());
    }
    if (resumes) {
        rig_.accepted(attach(pass, VK_RENDERING_RESUMING_BIT), Expect::accepted, "resume in the secondary");
        rig_.accepted(cuts_.steps().begin_rendering(rig_.cmd()).result, Expect::accepted, "begin_rendering");
    }
    dice.one_in(2) ? void(use_set(dice.among(sets_))) : use_again(dice);
    if (!in_plan) {
        end_step();
    }
    if (reads_locally) {
        read_locally(pass);
    }
    if (resumes) {
        rig_.accepted(cuts_.steps().end_rendering(), Expect::accepted, "end_rendering");
    }
    if (in_secondary) {
        cuts_.commit_secondary();
    }
}

// Its barrier stays out of the trace, so it is checked here. A plan has no inside of a pass to put it in.
void Performance::read_locally(const Pass& pass) {
    const sluice::Usage usage = sluice::usage::local_read.in_layout(pass.access.layout);
    const bool in_plan = cuts_.plan() != nullptr;
    if (!call({Feature::local_read}, in_plan ? std::set<model::Handle>{} : std::set{pass.access.handle}, "local read",
              [&] {
                  return in_plan ? sluice::Result::ok
                                 : cuts_.uses().use(pass.target.image, usage, pass.access.range.image);
              }) ||
        in_plan) {
        return;
    }
    const sluice::Batch batch = cuts_.steps().flush();
    const std::vector<model::Barrier> barriers = model::barriers_of(batch.dependency_info());
    rig_.require(barriers.size() == 1 && (batch.flags & VK_DEPENDENCY_BY_REGION_BIT) != 0 &&
                     !barriers[0].transitions() &&
                     (barriers[0].src_accesses & model::access::color_attachment_write) != 0 &&
                     (barriers[0].dst_accesses & usage.access()) != 0,
                 "a local read lacks its barrier");
}

// A pass with one colour attachment, and one dependency on its way in and one on its way out.
void Performance::render_pass_object(Dice& dice) {
    namespace usage = sluice::usage;
    const Subject& subject = dice.among(subjects_);
    if (!subject.plain || !is_color(subject) || touched_.contains(subject.model.handle)) {
        return;
    }
    const sluice::Target target = choose_target(subject, dice);
    const sluice::Usage neighbours[] = {usage::color_read_write, usage::sampled(sluice::Shader::fragment),
                                        usage::copy_dst};
    const sluice::Usage before = dice.among(neighbours);
    const sluice::Usage after = dice.among(neighbours);
    const bool clears = dice.one_in(2);
    const sluice::Usage work = clears ? usage::color_write.discard() : usage::color_read_write;

    const VkAttachmentDescription2 attachment{
        .sType = VK_STRUCTURE_TYPE_ATTACHMENT_DESCRIPTION_2,
        .format = VK_FORMAT_R8G8B8A8_UNORM,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .loadOp = clears ? VK_ATTACHMENT_LOAD_OP_CLEAR : VK_ATTACHMENT_LOAD_OP_LOAD,
        .initialLayout = clears ? VK_IMAGE_LAYOUT_UNDEFINED : before.layout(),
        .finalLayout = after.layout()};
    const VkAttachmentReference2 reference{.sType = VK_STRUCTURE_TYPE_ATTACHMENT_REFERENCE_2, .layout = work.layout()};
    const VkSubpassDescription2 subpass{
        .sType = VK_STRUCTURE_TYPE_SUBPASS_DESCRIPTION_2, .colorAttachmentCount = 1, .pColorAttachments = &reference};
    const VkMemoryBarrier2 in = dependency_between(before, work);
    const VkMemoryBarrier2 out = dependency_between(work, after);
    const VkSubpassDependency2 dependencies[] = {
        {VK_STRUCTURE_TYPE_SUBPASS_DEPENDENCY_2, &in, VK_SUBPASS_EXTERNAL, 0},
        {VK_STRUCTURE_TYPE_SUBPASS_DEPENDENCY_2, &out, 0, VK_SUBPASS_EXTERNAL}};
    sluice::RenderPassEffect effect{VkRenderPassCreateInfo2{VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO_2, nullptr, 0, 1,
                                                            &attachment, 1, &subpass, 2, dependencies}};

    const model::Access access = access_of(subject, work, range_of(subject, target), 0, ~0U);
    const std::string text = "render pass " + model::print(access) + " from " + model::print(before.layout()) + " to " +
                             model::print(after.layout());
    if (!call({Feature::pass_object}, {access.handle}, text, [&] {
            return cuts_.plan() != nullptr ? effect.begin(*cuts_.plan(), {&target, 1})
                                           : effect.begin(cuts_.steps(), rig_.cmd(), {&target, 1}).result;
        })) {
        return;
    }
    pending_.push_back(access);
    note_range(subject, access.range);
    const auto as_call = [&](const VkMemoryBarrier2& masks, VkImageLayout from, VkImageLayout to) {
        return Entry{model::Call{{{access.handle, masks.srcStageMask, masks.srcAccessMask, masks.dstStageMask,
                                   masks.dstAccessMask, from, to, access.range}}},
                     {access.handle}};
    };
    const Entries entries{as_call(in, attachment.initialLayout, work.layout()), take_step(),
                          as_call(out, work.layout(), after.layout())};
    if (cuts_.plan() != nullptr) {
        return cuts_.end_planned_step(entries);
    }
    cuts_.add(entries);
    rig_.accepted(cuts_.steps().end_rendering(), Expect::accepted, "end_rendering");
}

}  // namespace property
