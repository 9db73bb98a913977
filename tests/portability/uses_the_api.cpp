// Only compiled: it makes the compiler instantiate and optimize the main paths, where further warnings come from.
#include <sluice/sluice.hpp>

namespace {

void declare(sluice::Uses& target, sluice::Image image, sluice::Buffer buffer, const VkImageSubresourceRange& range) {
    target.use(image, sluice::usage::color_write.discard());
    target.use(image, sluice::usage::sampled(sluice::Shader::fragment) | sluice::usage::depth_read, range);
    target.use(buffer, sluice::usage::storage_write(sluice::Shader::compute).unordered(), {0, 16});
}

}  // namespace

bool frame(const sluice::Config& config, VkCommandBuffer cmd, VkImage vk_image, const VkImageCreateInfo& image_info,
           VkBuffer vk_buffer, const VkBufferCreateInfo& buffer_info, const VkImageSubresourceRange& range) {
    sluice::Tracker tracker{config};
    const sluice::Image image = tracker.add_image(vk_image, image_info, "image");
    const sluice::Buffer buffer = tracker.add_buffer(vk_buffer, buffer_info);
    declare(tracker, image, buffer, range);
    tracker.flush(cmd);

    sluice::Recorder recorder{tracker};
    declare(recorder, image, buffer, range);
    recorder.flush(cmd);
    tracker.record(cmd, recorder.commit());

    sluice::Plan plan{tracker};
    declare(plan, image, buffer, range);
    plan.end_step();
    tracker.record(cmd, plan.commit()[0]);

    tracker.finished(tracker.submit().ticket);
    return tracker.remove(image) == tracker.remove(buffer);
}
