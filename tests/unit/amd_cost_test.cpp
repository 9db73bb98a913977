#include <sluice/explain.hpp>

#include "explained.hpp"

namespace expect {

// The cost of the barrier between two usages, on one queue.
template <class Info>
sluice::AmdCost cost_between(const Info& info, sluice::Usage first, sluice::Usage second,
                             VkQueueFlags queue = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT) {
    Explained scene;
    scene.add_queue(0, queue);
    const auto resource = scene.add(info);
    scene.step(resource, first);
    scene.step(resource, second);
    const sluice::Frame frame = scene.explainer.end_frame();
    return sluice::amd_cost(frame, frame.steps.at(1), frame.steps.at(1).barriers.at(0));
}

TEST_CASE("the AMD model flushes for the source's writes, and invalidates for the destination's reads") {
    const auto cost = [](const auto& info, sluice::Usage first, sluice::Usage second) {
        return sluice::to_string(cost_between(info, first, second));
    };
    CHECK(cost(image_info(), usage::color_write, fragments_sample) ==
          "AMD model: waits for pixel work, flushes CB, invalidates VMEM, may touch L2");
    CHECK(cost(image_info(1, 1, VK_FORMAT_D32_SFLOAT), usage::depth_write, usage::depth_write) ==
          "AMD model: waits for pixel work, flushes DB, may touch L2");
    CHECK(
        cost(buffer_info(), usage::copy_dst, usage::uniform(Shader::vertex)) ==
        "AMD model: waits for pixel work and compute work, flushes CB and DB, invalidates VMEM and SMEM, may touch L2");
    CHECK(cost(buffer_info(), compute_writes, usage::indirect) ==
          "AMD model: waits for compute work, stalls the prefetcher, may touch L2");
    CHECK(cost(buffer_info(), usage::vertex_buffer, usage::copy_dst) == "AMD model: waits for vertex work");
    CHECK(cost_between(buffer_info(), compute_writes, compute_reads).invalidates_smem);
    CHECK_FALSE(cost_between(image_info(), compute_writes, compute_reads).invalidates_smem);
}

TEST_CASE("the AMD model knows what each kind of queue lacks, and that a blend reloads a storage image") {
    const auto copied_then_read = [](VkQueueFlags queue) {
        return sluice::to_string(cost_between(buffer_info(), usage::copy_dst, usage::copy_src, queue));
    };
    CHECK(copied_then_read(VK_QUEUE_COMPUTE_BIT) ==
          "AMD model: waits for compute work, invalidates VMEM, may touch L2");
    CHECK(copied_then_read(VK_QUEUE_TRANSFER_BIT) == "AMD model: no wait and no cache work");
    VkImageCreateInfo info = image_info();
    CHECK(cost_between(info, fragments_sample, usage::color_read_write).flushes_cb);
    info.usage &= ~VkFlags{VK_IMAGE_USAGE_STORAGE_BIT};
    CHECK_FALSE(cost_between(info, fragments_sample, usage::color_read_write).flushes_cb);
}

TEST_CASE("the AMD model loses DCC in a feedback loop, and in GENERAL only off the graphics queue") {
    VkImageCreateInfo info = Explained::with_usage(0);
    const sluice::Usage sampled = usage::sampled(Shader::compute);
    CHECK_FALSE(cost_between(info, usage::color_write, compute_reads).may_decompress_dcc);
    CHECK(cost_between(info, usage::color_write, usage::color_feedback_loop).may_decompress_dcc);
    CHECK(cost_between(info, sampled, compute_writes, VK_QUEUE_COMPUTE_BIT).may_decompress_dcc);
    CHECK_FALSE(cost_between(info, usage::copy_dst, compute_reads, VK_QUEUE_COMPUTE_BIT).may_decompress_dcc);
    const sluice::AmdCost discarding = cost_between(info, sampled, compute_writes.discard(), VK_QUEUE_COMPUTE_BIT);
    CHECK((discarding.resets_metadata && !discarding.may_decompress_dcc));
    info.sharingMode = VK_SHARING_MODE_CONCURRENT;
    CHECK(cost_between(info, usage::color_write, compute_reads).may_decompress_dcc);
    info.tiling = VK_IMAGE_TILING_LINEAR;
    CHECK_FALSE(cost_between(info, usage::color_write, compute_reads).may_decompress_dcc);
}

TEST_CASE("the AMD model keeps HTILE for sampling, and loses it in a feedback loop, and FMASK in GENERAL") {
    VkImageCreateInfo depth = image_info(1, 1, VK_FORMAT_D32_SFLOAT), samples = image_info();
    depth.usage = 0;
    CHECK_FALSE(cost_between(depth, usage::depth_write, fragments_sample).may_decompress_htile);
    CHECK_FALSE(cost_between(depth, usage::depth_write, fragments_sample.in_layout(GENERAL)).may_decompress_htile);
    CHECK(cost_between(depth, usage::depth_write, usage::depth_feedback_loop).may_decompress_htile);
    CHECK(cost_between(depth, usage::copy_dst, compute_reads, VK_QUEUE_COMPUTE_BIT).may_decompress_htile);
    depth.usage = VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
    CHECK_FALSE(cost_between(depth, usage::depth_write, usage::depth_read).may_decompress_htile);

    CHECK_FALSE(cost_between(samples, usage::color_write, compute_reads).may_decompress_fmask);
    samples.samples = VK_SAMPLE_COUNT_4_BIT;
    CHECK(cost_between(samples, usage::color_write, compute_reads).may_decompress_fmask);
    CHECK_FALSE(cost_between(samples, usage::color_write, fragments_sample).may_decompress_fmask);
}

}  // namespace expect
