#include "fill_twice.hpp"
#include "loader_device.hpp"

TEST_CASE("a config that is loaded through the Vulkan loader knows the driver, and records barriers") {
    const LoaderDevice gpu;
    CHECK(gpu.config.driver != VkDriverId{});
    CHECK(gpu.config.cmd_pipeline_barrier2);
    sluice::Tracker tracker{gpu.config};
    fill_twice(tracker, tracker.add_buffer(gpu.buffer, gpu.buffer_info), gpu.cmd,
               [&] { vkCmdFillBuffer(gpu.cmd, gpu.buffer, 0, VK_WHOLE_SIZE, 1); });
    REQUIRE(vkEndCommandBuffer(gpu.cmd) == VK_SUCCESS);

    const VkSubmitInfo submit{
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &gpu.cmd};
    CHECK(vkQueueSubmit(gpu.queue, 1, &submit, VK_NULL_HANDLE) == VK_SUCCESS);
    CHECK(vkQueueWaitIdle(gpu.queue) == VK_SUCCESS);
}
