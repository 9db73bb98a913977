#include "fill_twice.hpp"
#include "loader_device.hpp"

TEST_CASE("the functions that the loader exports record barriers") {
    const LoaderDevice gpu;
    sluice::Tracker tracker{{.cmd_pipeline_barrier2 = vkCmdPipelineBarrier2}};
    fill_twice(tracker, tracker.add_buffer(gpu.buffer, gpu.buffer_info), gpu.cmd,
               [&] { vkCmdFillBuffer(gpu.cmd, gpu.buffer, 0, VK_WHOLE_SIZE, 1); });
    REQUIRE(vkEndCommandBuffer(gpu.cmd) == VK_SUCCESS);

    const VkSubmitInfo submit{
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &gpu.cmd};
    CHECK(vkQueueSubmit(gpu.queue, 1, &submit, VK_NULL_HANDLE) == VK_SUCCESS);
    CHECK(vkQueueWaitIdle(gpu.queue) == VK_SUCCESS);
}
