// The driver's wrong calls. Each must be refused with one message, and change nothing.
#include "property/driver.hpp"

namespace property {
namespace {

// A range that starts or ends outside the resource, by a little or by an overflow.
model::Range range_outside(const model::Resource& resource, Dice& dice) {
    const auto spoil = [&](auto& first, auto& count, auto total) {
        const decltype(total) huge = ~decltype(total){0} - 1 - dice.below(3);
        const decltype(total) spoiled[][2] = {{total, 1}, {0, total + 1}, {total - 1, 2},
                                              {huge, 4},  {3, huge},      {total + 1, count}};
        const auto& chosen = dice.among(spoiled);
        first = chosen[0];
        count = chosen[1];
    };
    model::Range range;
    if (!resource.is_image()) {
        spoil(range.offset, range.size, resource.bytes);
    } else if (dice.one_in(2)) {
        spoil(range.image.baseMipLevel, range.image.levelCount, resource.mips);
    } else if (dice.one_in(2)) {
        spoil(range.image.baseArrayLayer, range.image.layerCount, resource.layers);
    } else {
        const bool color = (resource.aspects & (VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT)) == 0;
        range.image.aspectMask = color ? VK_IMAGE_ASPECT_DEPTH_BIT : VK_IMAGE_ASPECT_COLOR_BIT;
    }
    return range;
}

sluice::Usage usage_unfit_for(const Subject& subject, bool unified_layouts, Dice& dice) {
    namespace usage = sluice::usage;
    const bool color = (subject.model.usage & VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT) != 0;
    const sluice::Usage for_images[] = {
        {VK_PIPELINE_STAGE_2_CLEAR_BIT, VK_ACCESS_2_TRANSFER_READ_BIT, VK_IMAGE_LAYOUT_GENERAL},
        usage::index_buffer,
        usage::uniform(sluice::Shader::compute).in_layout(VK_IMAGE_LAYOUT_GENERAL),
        color ? usage::depth_write : usage::shading_rate,
        usage::copy_dst.in_layout(VK_IMAGE_LAYOUT_UNDEFINED),
        usage::copy_dst | usage::sampled(sluice::Shader::compute)};
    const sluice::Usage for_buffers[] = {{VK_PIPELINE_STAGE_2_NONE, VK_ACCESS_2_TRANSFER_WRITE_BIT},
                                         {VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT, VK_ACCESS_2_HOST_READ_BIT},
                                         usage::color_write,
                                         usage::depth_read};
    // The last two lack only a layout, which doesn't matter once all are GENERAL.
    const std::size_t unfit = std::size(for_images) - (unified_layouts ? 2 : 0);
    return subject.model.is_image() ? for_images[dice.below(unfit)] : dice.among(for_buffers);
}

sluice::Image add_unfit_image(sluice::Tracker& tracker, Dice& dice) {
    constexpr std::uint32_t counts[] = {0, ~0U, 1U << 31U};
    VkImageCreateInfo info{VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                           nullptr,
                           0,
                           VK_IMAGE_TYPE_2D,
                           VK_FORMAT_R8_UNORM,
                           {1, 1, 1},
                           1,
                           1,
                           VK_SAMPLE_COUNT_1_BIT};
    const std::uint32_t count = dice.among(counts);
    (dice.one_in(2) ? info.mipLevels : info.arrayLayers) = count;
    return tracker.add_image(handle_from<VkImage>(99), info);
}

}  // namespace

void Driver::misuse(Dice& dice) {
    if (subjects_.empty()) {
        return;
    }
    const Subject& subject = dice.among(subjects_);
    const bool on_tracker = dice.one_in(2);
    const std::uint32_t kind = Dice{dice}.below(256);
    const sluice::Result result = on_tracker ? wrong_tracker_call(subject, dice) : wrong_use(subject, dice);
    rig_.accepted(result, Expect::refused, [&] {
        return (on_tracker ? "wrong tracker call " : "wrong use ") + std::to_string(kind) + " of #" +
               std::to_string(subject.model.handle);
    });
}

sluice::Result Driver::wrong_use(const Subject& subject, Dice& dice) {
    const auto use = [this](const Subject& used, sluice::Usage usage, const model::Range& range) {
        return with_focus([&](auto& target) {
            return used.with_range(range, [&](auto id, auto part) { return target.use(id, usage, part); });
        });
    };
    switch (dice.below(4)) {
    case 0: return use(subject, sluice::usage::copy_dst, range_outside(subject.model, dice));
    case 1:
        return use(subject, usage_unfit_for(subject, has(option::unified_layouts), dice), {});
        // A recorder or a plan may hear of a removal only at its commit.
    case 2:
        return use(removed_.empty() || focus_ != Focus::tracker ? Subject{subject.model} : dice.among(removed_),
                   sluice::usage::copy_dst, {});
    default: break;
    }
    sluice::Tracker other;
    return use(add_subject(other, 1, 0, dice), sluice::usage::copy_dst, {});
}

sluice::Result Driver::wrong_tracker_call(const Subject& subject, Dice& dice) {
    using sluice::Result;
    namespace usage = sluice::usage;
    sluice::Tracker& tracker = rig_.tracker();
    const std::uint32_t kind = dice.below(14);
    const Subject gone = removed_.empty() ? Subject{subject.model} : dice.among(removed_);
    const model::Range outside = range_outside(subject.model, dice);
    switch (kind) {
    case 0: return gone.with_id([&](auto id) { return tracker.remove(id); });
    case 1:
        return subject.with_range(outside,
                                  [&](auto id, auto part) { return tracker.assume(id, usage::copy_dst, part); });
    case 2:
        return subject.with_id([&](auto id) {
            return tracker.assume(id, {VK_PIPELINE_STAGE_2_COPY_BIT, VK_ACCESS_2_UNIFORM_READ_BIT});
        });
    case 3:
        return subject.with_range(
            outside, [&](auto id, auto part) { return tracker.host_wait(id, usage::host_read, part).result; });
    case 4: return subject.with_id([&](auto id) { return tracker.alias(id, id).result; });
    case 5:
        return subject.with_id(
            [&](auto id) { return gone.with_id([&](auto to) { return tracker.alias(id, to).result; }); });
    case 6: return subject.with_id([&](auto id) { return tracker.insert(sluice::Set{}, id); });
    case 7: return subject.with_id([&](auto id) { return tracker.assume_owner(id, sluice::Queue{}); });
    case 8: return tracker.begin(sluice::Queue{});
    case 9: return tracker.finished({queues_.empty() ? sluice::Queue{} : dice.among(queues_), ~0ULL - dice.below(2)});
    case 10: return tracker.end_rendering();
    case 11: return add_unfit_image(tracker, dice) ? Result::ok : rig_.last_reported();
    case 12:
        return tracker.add_buffer(handle_from<VkBuffer>(99), {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO})
                   ? Result::ok
                   : rig_.last_reported();
    default: return tracker.use(sluice::Set{});
    }
}

}  // namespace property
