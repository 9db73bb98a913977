// The usual kind of tracker, to compare with: each subresource has one coarse state, as in Direct3D 12, and a barrier
// stands at each change of state and between two writes.
#pragma once

#include <map>
#include <tuple>

#include "drivers/bench.hpp"

namespace drivers_test {

class StateToState {
public:
    Call step(std::span<const sample::Use> uses) {
        std::map<Part, State> wanted;
        std::vector<Part> in_order;  // Of their uses. The order within a call can change what RADV flushes.
        for (const sample::Use& use : uses)
            for (const Part& part : parts_of(use)) {
                if (!wanted.contains(part)) in_order.push_back(part);
                wanted[part].add(use);
            }

        Call call;
        for (const Part& part : in_order) {
            const State next = wanted.at(part), last = std::exchange(states_[part], next);
            const auto& [buffer, image, mip, layer] = part;
            if ((last == next && !next.writes) || (buffer != nullptr && last == State{})) continue;
            constexpr uint32_t any = VK_QUEUE_FAMILY_IGNORED;
            if (buffer != nullptr)
                call.buffers.push_back({VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER_2, nullptr, last.stages, last.access,
                                        next.stages, next.access, any, any, *buffer, 0, VK_WHOLE_SIZE});
            else
                call.images.push_back({VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER_2, nullptr, last.stages, last.access,
                                       next.stages, next.access, last.layout, next.layout, any, any, *image,
                                       image->mip(mip, layer)});
        }
        return call;
    }

private:
    using Part = std::tuple<const sample::Buffer*, const sample::Image*, uint32_t, uint32_t>;

    struct State {
        VkPipelineStageFlags2 stages = 0;
        VkAccessFlags2 access = 0;
        VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED;
        bool writes = false;

        friend bool operator==(const State&, const State&) = default;

        void add(const sample::Use& use) {
            constexpr VkPipelineStageFlags2 all = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT;
            constexpr VkPipelineStageFlags2 input = VK_PIPELINE_STAGE_2_VERTEX_INPUT_BIT;
            constexpr VkAccessFlags2 read = VK_ACCESS_2_SHADER_READ_BIT, write = VK_ACCESS_2_SHADER_WRITE_BIT;
            const struct {
                VkAccessFlags2 any_of;
                Usage state;
                bool writes = false;
            } table[] = {
                {VK_ACCESS_2_UNIFORM_READ_BIT, {all, VK_ACCESS_2_UNIFORM_READ_BIT}},
                {VK_ACCESS_2_SHADER_SAMPLED_READ_BIT | VK_ACCESS_2_SHADER_STORAGE_READ_BIT, {all, read}},
                {VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT, {all, read | write}, true},
                {VK_ACCESS_2_INDEX_READ_BIT, {input, VK_ACCESS_2_INDEX_READ_BIT}},
                {VK_ACCESS_2_VERTEX_ATTRIBUTE_READ_BIT, {input, VK_ACCESS_2_VERTEX_ATTRIBUTE_READ_BIT}},
                {VK_ACCESS_2_INDIRECT_COMMAND_READ_BIT, usage::indirect},
                {usage::color_read_write.access(), usage::color_read_write, true},
                {VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_READ_BIT, usage::depth_read},
                {VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT, usage::depth_write, true},
                {VK_ACCESS_2_TRANSFER_READ_BIT, usage::transfer_src},
                {VK_ACCESS_2_TRANSFER_WRITE_BIT, usage::transfer_dst, true},
            };
            for (const auto& row : table) {
                if ((use.usage.access() & row.any_of) == 0) continue;
                stages |= row.state.stages();
                access |= row.state.access();
                writes |= row.writes;
            }
            if (use.usage == usage::present) stages = all;
            if (use.image != nullptr) layout = use.usage.layout();
        }
    };

    static std::vector<Part> parts_of(const sample::Use& use) {
        if (use.buffer != nullptr) return {{use.buffer, nullptr, 0, 0}};
        const VkImageSubresourceRange& range = use.subresources.value();
        std::vector<Part> parts;
        for (uint32_t mip = 0; mip < range.levelCount; ++mip)
            for (uint32_t layer = 0; layer < range.layerCount; ++layer)
                parts.emplace_back(nullptr, use.image, range.baseMipLevel + mip, range.baseArrayLayer + layer);
        return parts;
    }

    std::map<Part, State> states_;
};

}  // namespace drivers_test
