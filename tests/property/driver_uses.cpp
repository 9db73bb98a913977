// The driver's ways to declare uses.
#include <algorithm>

#include "model/print.hpp"
#include "property/driver.hpp"

namespace property {

bool Driver::clashes(const Accesses& pending, const model::Access& access) const {
    const model::Resource& resource = ledger_.resource(access.handle);
    const auto cells = [&](model::Range range) {
        range.image.aspectMask = trace_.device.joins_aspects(resource) ? 0 : range.image.aspectMask;
        return resource.cells(range);
    };
    return std::ranges::any_of(pending, [&](const model::Access& other) {
        if (other.handle != access.handle || other.layout == access.layout) {
            return false;
        }
        const std::vector<std::size_t> own = cells(access.range);
        return std::ranges::find_first_of(own, cells(other.range)) != own.end();
    });
}

void Driver::use(Dice& dice) {
    if (const Subject* subject = usable_subject(dice)) {
        const Choice choice = choose_usage(*subject, options_, dice);
        declare(*subject, choice, choose_range(*subject, choice.usage, dice));
    }
}

void Driver::declare(const Subject& subject, Choice choice, const model::Range& range) {
    Recording& recording = recordings_.at(recording_);
    std::size_t queue = focus_ == Focus::recorder ? recording.queue : queue_;
    if (focus_ == Focus::plan && has(option::plan_on_recorder)) {
        queue = recordings_[0].queue;
    } else if (focus_ == Focus::plan && planning_.queue != queue_) {
        return;
    }
    Accesses& pending = focus_ == Focus::tracker ? pending_
                        : focus_ == Focus::plan  ? planning_.pending
                                                 : recording.pending;
    const model::Access access = access_of(subject, choice.usage, range, options_, flags_of(queue));
    const bool runs =
        access.stages != 0 && model::go_together(model::named_stages(access.stages, flags_of(queue)), access.accesses);

    // A plan learns its queue at the commit.
    if (focus_ == Focus::plan && !runs) {
        return;
    }
    // The host can't be party to an ownership transfer.
    const bool host_may_clash =
        has(option::host_usages) && has(option::several_queues) &&
        (access.stages == model::stage::host ||
         std::ranges::find(pending, model::stage::host, &model::Access::stages) != pending.end());
    Expect expect =
        choice.catalogued && !may_be_refused(subject) && !host_may_clash ? Expect::accepted : Expect::either;
    if (!runs || clashes(pending, access) || (subject.aliased_away && focus_ == Focus::tracker)) {
        expect = Expect::refused;
    }
    const sluice::Result result = with_focus([&](auto& target) {
        if (range == model::Range{}) {
            return subject.with_id([&](auto id) { return target.use(id, choice.usage); });
        }
        return subject.with_range(range, [&](auto id, auto part) { return target.use(id, choice.usage, part); });
    });
    const auto describe = [&] {
        const std::string target = focus_ == Focus::tracker ? "tracker"
                                   : focus_ == Focus::plan  ? "plan"
                                                            : "recorder" + std::to_string(recording_);
        return target + ".use " + model::print(access);
    };
    if (!rig_.accepted(result, expect, describe)) {
        return;
    }
    if (focus_ == Focus::recorder) {
        reopen(recording);
    } else if (focus_ == Focus::plan) {
        reopen_plan();
    }
    past_uses_.push_back({subject.model.handle, choice, range});
    step_open_ = step_open_ || focus_ == Focus::tracker;
    pending.push_back(access);
}

// Inside a pass, a use is accepted only if it needs no barrier. The model then sees whether it really needed none.
void Driver::render(Dice& dice) {
    const Subject* subject = usable_subject(dice);
    if (subject == nullptr || focus_ != Focus::tracker || !splits_.empty()) {
        return;
    }
    emit_all(recorded_batch(rig_.tracker().begin_rendering(rig_.cmd()), "begin_rendering"));
    emit(model::Step{std::exchange(pending_, {})});
    const model::Range range = choose_range(*subject, dice);
    const sluice::Usage usage = choose_usage(*subject, 0, dice).usage;
    // The accesses to a pass's own attachments are in rasterization order, which the model doesn't know.
    if ((usage.stages() & (model::stage::color_attachment_output | model::stage::late_fragment_tests)) == 0) {
        declare(*subject, {usage, false}, range);
    }
    const Commands inside = recorded_batch(rig_.tracker().flush(rig_.cmd()), "tracker.flush");
    rig_.require(inside.empty(), "a barrier was recorded inside rendering");
    emit(model::Step{std::exchange(pending_, {})});
    rig_.accepted(rig_.tracker().end_rendering(), Expect::accepted, "end_rendering");
}

void Driver::change_set(Dice& dice, bool insert) {
    if (sets_.empty()) {
        for (const sluice::Usage usage : {sluice::usage::sampled(sluice::Shader::fragment | sluice::Shader::compute),
                                          sluice::usage::storage_read(sluice::Shader::compute)}) {
            sets_.push_back({rig_.tracker().add_set(usage), usage});
            rig_.accepted(sluice::Result::ok, Expect::accepted, "add_set");
        }
    }
    Bindless& bindless = dice.among(sets_);
    const Subject* subject = usable_subject(dice);
    if (subject == nullptr || subject->swapchain || bindless.members.contains(subject->model.handle) == insert) {
        return;
    }
    flush();
    const sluice::Result result = subject->with_id([&](auto id) {
        return insert ? rig_.tracker().insert(bindless.set, id) : rig_.tracker().erase(bindless.set, id);
    });
    const auto describe = [&] {
        return (insert ? "insert #" : "erase #") + std::to_string(subject->model.handle) + " set " +
               model::print_accesses(bindless.usage.access());
    };
    if (rig_.accepted(result, may_be_refused(*subject) ? Expect::either : Expect::accepted, describe)) {
        insert ? void(bindless.members.insert(subject->model.handle))
               : void(bindless.members.erase(subject->model.handle));
    }
}

void Driver::use_set(Dice& dice) {
    if (sets_.empty() || !model::queue_runs(flags_of(queue_), model::stage::compute_shader)) {
        return;
    }
    const Bindless& bindless = dice.among(sets_);
    Accesses accesses;
    // The host can't be party to an ownership transfer.
    const bool host_may_clash =
        has(option::several_queues) &&
        std::ranges::find(pending_, model::stage::host, &model::Access::stages) != pending_.end();
    Expect expect = host_may_clash ? Expect::either : Expect::accepted;
    for (const model::Handle member : bindless.members) {
        accesses.push_back(access_of(*find(member), bindless.usage, {}, options_, flags_of(queue_)));
        if (clashes(pending_, accesses.back()) || find(member)->aliased_away) {
            expect = Expect::refused;
        } else if (may_be_refused(*find(member)) && expect == Expect::accepted) {
            expect = Expect::either;
        }
    }
    const auto describe = [&] { return "use set " + model::print_accesses(bindless.usage.access()); };
    if (rig_.accepted(rig_.tracker().use(bindless.set), expect, describe)) {
        step_open_ = true;
        pending_.insert(pending_.end(), accesses.begin(), accesses.end());
    }
}

// A recent use again, with other marks or another range: this is what a shortcut for repeats gets wrong.
void Driver::use_again(Dice& dice) {
    if (past_uses_.empty()) {
        return;
    }
    PastUse past = past_uses_[past_uses_.size() - 1 - dice.below(std::min<std::size_t>(past_uses_.size(), 3))];
    const Subject* subject = find(past.handle);
    if (subject == nullptr || (subject->swapchain && !subject->acquired)) {
        return;
    }
    const sluice::Usage usage = past.choice.usage;
    past.choice.usage = choose_marks({usage.stages(), usage.access(), usage.layout()}, options_, dice);
    declare(*subject, past.choice, dice.one_in(3) ? choose_range(*subject, dice) : past.range);
}

// Single cells at a stride, up or down, which split a resource into many runs.
void Driver::scatter(Dice& dice) {
    const Subject* subject = usable_subject(dice);
    if (subject == nullptr) {
        return;
    }
    const std::size_t count = subject->model.cell_count();
    const std::size_t stride = 1 + dice.below(3);
    const std::size_t first = dice.below(3);
    const bool down = dice.one_in(2);
    const Choice choice = choose_usage(*subject, options_, dice);
    // Leaving out each of so many barriers would take too long.
    promises_.barriers_needed = false;
    for (std::size_t i = first; i < count; i += stride) {
        declare(*subject, choice, subject->model.range_of(down ? count - 1 - i : i));
    }
}

void Driver::use_attachment(Dice& dice) {
    constexpr VkAttachmentLoadOp loads[] = {VK_ATTACHMENT_LOAD_OP_LOAD, VK_ATTACHMENT_LOAD_OP_CLEAR,
                                            VK_ATTACHMENT_LOAD_OP_DONT_CARE};
    const Subject* subject = usable_subject(dice);
    if (subject == nullptr || !subject->plain || focus_ != Focus::tracker || may_be_refused(*subject) ||
        !model::queue_runs(flags_of(queue_), model::stage::all_graphics)) {
        return;
    }
    const VkImageAspectFlags aspects = subject->model.aspects;
    const bool color = aspects == VK_IMAGE_ASPECT_COLOR_BIT;
    const sluice::Target target{subject->image, dice.below(subject->model.mips), dice.below(subject->model.layers)};
    const VkAttachmentLoadOp load = dice.among(loads);
    const bool covers = !dice.one_in(3);
    const std::uint32_t side = Subject::extent >> target.mip;
    sluice::Usage usage = !color                               ? sluice::usage::depth_write
                          : load == VK_ATTACHMENT_LOAD_OP_LOAD ? sluice::usage::color_read_write
                                                               : sluice::usage::color_write;
    usage = covers && load != VK_ATTACHMENT_LOAD_OP_LOAD ? usage.discard() : usage;
    const model::Access access = access_of(*subject, usage, {{aspects, target.mip, 1, target.layer, 1}}, options_, ~0U);

    const VkRenderingAttachmentInfo attachment{.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                               .imageView = handle_from<VkImageView>(1),
                                               .imageLayout = access.layout,
                                               .loadOp = load};
    const VkRenderingInfo info{
        .sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
        .renderArea = {{}, {side, covers ? side : side - 1}},
        .layerCount = 1,
        .colorAttachmentCount = color ? 1U : 0U,
        .pColorAttachments = &attachment,
        .pDepthAttachment = (aspects & VK_IMAGE_ASPECT_DEPTH_BIT) != 0 ? &attachment : nullptr,
        .pStencilAttachment = (aspects & VK_IMAGE_ASPECT_STENCIL_BIT) != 0 ? &attachment : nullptr};
    const sluice::RenderTargets targets =
        color ? sluice::RenderTargets{.color = {&target, 1}} : sluice::RenderTargets{.depth_stencil = target};
    const Expect expect = clashes(pending_, access) ? Expect::refused : Expect::accepted;
    if (rig_.accepted(rig_.tracker().use(info, targets), expect,
                      [&] { return "use attachment " + model::print(access); })) {
        step_open_ = true;
        pending_.push_back(access);
    }
}

}  // namespace property
