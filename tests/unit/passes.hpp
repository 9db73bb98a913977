// Dynamic passes with one colour attachment, whole or in parts.
#pragma once

#include "scene.hpp"

namespace expect {

constexpr VkRenderingFlags suspending = VK_RENDERING_SUSPENDING_BIT, resuming = VK_RENDERING_RESUMING_BIT;

// Declares a pass that clears the image.
inline Result attach_part(sluice::Uses& uses, sluice::Image color, VkRenderingFlags flags,
                          VkImageLayout layout = COLOR_TARGET) {
    const VkRenderingAttachmentInfo attachment{
        .imageView = handle<VkImageView>(1), .imageLayout = layout, .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR};
    const sluice::Target target{color};
    const VkRenderingInfo info{.flags = flags,
                               .renderArea = {{}, {256, 256}},
                               .layerCount = 1,
                               .colorAttachmentCount = 1,
                               .pColorAttachments = &attachment};
    return uses.use(info, {.color = {&target, 1}});
}

// Declares, begins and ends it, and returns the barriers before it.
inline sluice::Batch render_part(sluice::Steps& steps, sluice::Image color, VkRenderingFlags flags,
                                 VkImageLayout layout = COLOR_TARGET) {
    if (const Result result = attach_part(steps, color, flags, layout); result != Result::ok) return {.result = result};
    const sluice::Batch batch = steps.begin_rendering();
    steps.end_rendering();
    return batch;
}

inline const Barrier first_cleared = from(NONE).to(COLOR_OUT, COLOR_WRITE).layouts(UNDEFINED, COLOR_TARGET);
inline const Barrier drawn_then_copied =
    from(COLOR_OUT, COLOR_WRITE).to(COPY, TRANSFER_READ).layouts(COLOR_TARGET, TRANSFER_SRC);
inline const Barrier upload_sampled = from(COPY, TRANSFER_WRITE).to(FRAGMENT, SAMPLED).layouts(TRANSFER_DST, READ_ONLY);

}  // namespace expect
