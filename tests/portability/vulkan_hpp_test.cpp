// No line here casts between Vulkan-Hpp's types and Vulkan's.
#include <vulkan/vulkan.hpp>

#include "benchmarks/replay.hpp"
#include "fill_twice.hpp"
#include "loader_device.hpp"

TEST_CASE("Vulkan-Hpp's handles record and submit barriers") {
    const LoaderDevice gpu;
    const vk::CommandBuffer cmd = gpu.cmd;
    const vk::Buffer buffer = gpu.buffer;
    const vk::BufferCreateInfo info = gpu.buffer_info;
    const vk::Queue queue = gpu.queue;

    sluice::Tracker tracker{{.cmd_pipeline_barrier2 = vkCmdPipelineBarrier2}};
    tracker.add_queue({.family = 0, .flags = VK_QUEUE_GRAPHICS_BIT, .timeline = vk::Semaphore{}});
    const sluice::Buffer id = tracker.add_buffer(buffer, info);
    fill_twice(tracker, id, cmd, [&] { cmd.fillBuffer(buffer, 0, VK_WHOLE_SIZE, 1); });

    tracker.use(id, sluice::usage::host_read);
    const vk::DependencyInfo to_host = tracker.flush().dependency_info();
    REQUIRE(to_host.bufferMemoryBarrierCount == 1);
    CHECK(to_host.pBufferMemoryBarriers->buffer == buffer);
    CHECK(to_host.pBufferMemoryBarriers->dstAccessMask == vk::AccessFlagBits2::eHostRead);
    cmd.pipelineBarrier2(to_host);
    cmd.end();

    const VkCommandBufferSubmitInfo commands[] = {vk::CommandBufferSubmitInfo{cmd}};
    const vk::SubmitInfo2 submit = tracker.submit().submit_info(commands);
    CHECK(submit.pCommandBufferInfos->commandBuffer == cmd);
    queue.submit2(submit);
    queue.waitIdle();
}

TEST_CASE("Vulkan-Hpp's structs describe images, ranges and rendering") {
    const vk::Image handle = bench::made_up_handle<VkImage>(1);
    const vk::ImageCreateInfo info = bench::image_info({.mips = 4});
    const vk::ImageSubresourceRange mip_2{vk::ImageAspectFlagBits::eColor, 2, 1, 0, 1};
    sluice::Tracker tracker{};
    const sluice::Image image = tracker.add_image(handle, info);

    tracker.use(image, sluice::usage::copy_dst, mip_2);
    const sluice::Batch batch = tracker.flush();
    REQUIRE(batch.images.size() == 1);
    const vk::ImageMemoryBarrier2 barrier = batch.images[0];
    CHECK(barrier.image == handle);
    CHECK(barrier.subresourceRange == mip_2);
    CHECK(barrier.newLayout == vk::ImageLayout::eTransferDstOptimal);
    CHECK(tracker.layout(image, vk::ImageSubresource{vk::ImageAspectFlagBits::eColor, 2, 0}) ==
          VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL);

    const vk::RenderingAttachmentInfo color{bench::made_up_handle<VkImageView>(2),
                                            vk::ImageLayout::eColorAttachmentOptimal};
    const sluice::Target targets[] = {{image}};
    sluice::Plan plan{tracker};
    CHECK(plan.use(vk::RenderingInfo{{}, {{}, {64, 64}}, 1, 0, color}, {.color = targets}) == sluice::Result::ok);
    plan.end_step();
    plan.commit();
    CHECK(tracker.layout(image) == VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL);
}

TEST_CASE("Vulkan-Hpp's flags and layouts make a usage") {
    CHECK(sluice::Usage{vk::PipelineStageFlagBits2::eCopy, vk::AccessFlagBits2::eTransferWrite,
                        vk::ImageLayout::eTransferDstOptimal} == sluice::usage::copy_dst);
    CHECK(sluice::Usage{vk::PipelineStageFlagBits2::eCopy | vk::PipelineStageFlagBits2::eBlit,
                        vk::AccessFlagBits2::eTransferRead}
              .in_layout(vk::ImageLayout::eTransferSrcOptimal) == (sluice::usage::copy_src | sluice::usage::blit_src));
    CHECK(sluice::to_shader(vk::ShaderStageFlagBits::eAllGraphics,
                            sluice::Shader::fragment | sluice::Shader::compute) == sluice::Shader::fragment);
}
