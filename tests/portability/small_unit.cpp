// A unit that is handed a tracker, and makes three uses and a flush. build_cost also compiles it after sluice.hpp.
#include <sluice/api.hpp>

void draw(sluice::Tracker& tracker, VkCommandBuffer cmd, sluice::Image texture, sluice::Image target,
          sluice::Buffer vertices, VkDeviceSize offset) {
    tracker.use(texture, sluice::usage::sampled(sluice::Shader::fragment));
    tracker.use(target, sluice::usage::color_write.discard(), {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1});
    tracker.use(vertices, sluice::usage::vertex_buffer, {offset, 4096});
    tracker.flush(cmd);
}
