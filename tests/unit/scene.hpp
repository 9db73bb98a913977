// A tracker with no device, a few resources, and a log of its messages and commands.
#pragma once

#include <bit>
#include <string>
#include <utility>
#include <vector>

#include "expect.hpp"

namespace expect {

namespace usage = sluice::usage;
using sluice::ByteRange;
using sluice::Result;
using sluice::Shader;

constexpr sluice::Usage compute_reads = usage::storage_read(Shader::compute);
constexpr sluice::Usage compute_writes = usage::storage_write(Shader::compute);
constexpr sluice::Usage fragments_sample = usage::sampled(Shader::fragment);

template <class Handle>
Handle handle(uint64_t number) {
    return std::bit_cast<Handle>(number);
}

inline VkImageCreateInfo image_info(uint32_t mips = 1, uint32_t layers = 1,
                                    VkFormat format = VK_FORMAT_R8G8B8A8_UNORM) {
    const bool depth = format >= VK_FORMAT_D16_UNORM && format <= VK_FORMAT_D32_SFLOAT_S8_UINT;
    return {
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .imageType = VK_IMAGE_TYPE_2D,
        .format = format,
        .extent = {256, 256, 1},
        .mipLevels = mips,
        .arrayLayers = layers,
        .usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_SAMPLED_BIT |
                 VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT |
                 VkFlags{depth ? VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT : VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT}};
}

inline VkBufferCreateInfo buffer_info(VkDeviceSize size = 1024, VkBufferUsageFlags flags = 0x1FF) {
    return {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = size, .usage = flags};
}

inline VkImageSubresourceRange mips(uint32_t first, uint32_t count = 1) {
    return {COLOR, first, count, 0, VK_REMAINING_ARRAY_LAYERS};
}
inline VkImageSubresourceRange layers(uint32_t first, uint32_t count = 1) {
    return {COLOR, 0, VK_REMAINING_MIP_LEVELS, first, count};
}
inline VkImageSubresourceRange aspects(VkImageAspectFlags mask) {
    return {mask, 0, VK_REMAINING_MIP_LEVELS, 0, VK_REMAINING_ARRAY_LAYERS};
}

// What a made-up command buffer has been told. The command buffer's handle is its address.
struct Commands {
    using Names = std::vector<std::string>;
    Names names;
    std::vector<std::string> barriers;  // As text, one for each command that has them.

    VkCommandBuffer cmd() { return reinterpret_cast<VkCommandBuffer>(this); }

    static void log(VkCommandBuffer cmd, const char* name, const VkDependencyInfo* info) {
        auto& commands = *reinterpret_cast<Commands*>(cmd);
        commands.names.emplace_back(name);
        if (!info) return;
        commands.barriers.push_back(
            sluice::to_string(sluice::Batch{{info->pMemoryBarriers, info->memoryBarrierCount},
                                            {info->pBufferMemoryBarriers, info->bufferMemoryBarrierCount},
                                            {info->pImageMemoryBarriers, info->imageMemoryBarrierCount}}));
    }

    static sluice::Config config() {
        return {
            .cmd_pipeline_barrier2 = [](VkCommandBuffer cmd,
                                        const VkDependencyInfo* info) { log(cmd, "barrier", info); },
            .cmd_set_event2 = [](VkCommandBuffer cmd, VkEvent, const VkDependencyInfo* info) { log(cmd, "set", info); },
            .cmd_wait_events2 = [](VkCommandBuffer cmd, uint32_t, const VkEvent*,
                                   const VkDependencyInfo* info) { log(cmd, "wait", info); },
            .cmd_reset_event2 = [](VkCommandBuffer cmd, VkEvent,
                                   VkPipelineStageFlags2) { log(cmd, "reset", nullptr); }};
    }
};

// A step with one use, on a tracker or a recorder.
template <class... Use>
sluice::Batch step_on(sluice::Steps& steps, const Use&... use) {
    steps.use(use...);
    return steps.flush();
}

template <class... Use>
void plan_step(sluice::Plan& plan, const Use&... use) {
    plan.use(use...);
    plan.end_step();
}

struct Scene {
    // Its barriers are the specification's least, unless they are to be `spelt` for drivers.
    enum Spelling { exact, spelt };
    explicit Scene(sluice::Config config = Commands::config(), Spelling spelling = exact)
        : tracker{logging(std::move(config), spelling)} {}
    Scene(const Scene&) = delete;
    // A message that no test asked for is a failure.
    ~Scene() { CHECK(messages == std::vector<std::string>{}); }

    std::vector<std::string> messages;
    uint64_t handles = 0;
    Commands commands;
    VkCommandBuffer cmd = commands.cmd();
    sluice::Tracker tracker;
    sluice::Buffer buffer = add(buffer_info(), "lights");
    sluice::Image image = add(image_info(), "albedo");
    sluice::Image array = add(image_info(4, 6), "array");
    sluice::Image depth = add(image_info(1, 1, VK_FORMAT_D24_UNORM_S8_UINT), "depth");

    sluice::Image add(const VkImageCreateInfo& info, std::string_view name = {}) {
        return tracker.add_image(handle<VkImage>(++handles), info, name);
    }
    sluice::Buffer add(const VkBufferCreateInfo& info, std::string_view name = {}) {
        return tracker.add_buffer(handle<VkBuffer>(++handles), info, name);
    }

    sluice::Queue add_queue(uint32_t family, VkQueueFlags flags = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT) {
        return tracker.add_queue({family, flags, handle<VkSemaphore>(++handles)});
    }

    template <class... Use>
    sluice::Batch step(const Use&... use) {
        return step_on(tracker, use...);
    }

    // The one message since the last call.
    std::string message() {
        return messages.size() == 1 ? std::exchange(messages, {})[0] : std::to_string(messages.size()) + " messages";
    }

    // Passes `result` on if exactly one message came with it.
    Result refusal(Result result) { return message().starts_with("sluice: can't ") ? result : Result::ok; }

private:
    sluice::Config logging(sluice::Config config, Spelling spelling) {
        config.exact_barriers = spelling == exact;
        config.on_error = [this](Result, std::string_view text) { messages.emplace_back(text); };
        return config;
    }
};

}  // namespace expect
