// States the barriers that a test expects: `Only(from(COPY, TRANSFER_WRITE).to(COMPUTE, STORAGE_READ))`.
#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <sluice/text.hpp>

#include "support/catch.hpp"

namespace expect {

// NOLINTBEGIN(readability-identifier-naming): these read like Vulkan's names
constexpr VkFlags64 NONE = 0;
constexpr VkFlags64 COPY = VK_PIPELINE_STAGE_2_COPY_BIT, BLIT = VK_PIPELINE_STAGE_2_BLIT_BIT;
constexpr VkFlags64 CLEAR = VK_PIPELINE_STAGE_2_CLEAR_BIT, COMPUTE = VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT;
constexpr VkFlags64 VERTEX = VK_PIPELINE_STAGE_2_VERTEX_SHADER_BIT, FRAGMENT = VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT;
constexpr VkFlags64 EARLY = VK_PIPELINE_STAGE_2_EARLY_FRAGMENT_TESTS_BIT,
                    LATE = VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT;
constexpr VkFlags64 COLOR_OUT = VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT, HOST = VK_PIPELINE_STAGE_2_HOST_BIT;
constexpr VkFlags64 ATTRIBUTES = VK_PIPELINE_STAGE_2_VERTEX_ATTRIBUTE_INPUT_BIT,
                    ALL_COMMANDS = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT;

constexpr VkFlags64 TRANSFER_READ = VK_ACCESS_2_TRANSFER_READ_BIT, TRANSFER_WRITE = VK_ACCESS_2_TRANSFER_WRITE_BIT;
constexpr VkFlags64 SAMPLED = VK_ACCESS_2_SHADER_SAMPLED_READ_BIT, UNIFORM = VK_ACCESS_2_UNIFORM_READ_BIT;
constexpr VkFlags64 STORAGE_READ = VK_ACCESS_2_SHADER_STORAGE_READ_BIT,
                    STORAGE_WRITE = VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT;
constexpr VkFlags64 COLOR_READ = VK_ACCESS_2_COLOR_ATTACHMENT_READ_BIT,
                    COLOR_WRITE = VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT;
constexpr VkFlags64 DEPTH_READ = VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_READ_BIT,
                    DEPTH_WRITE = VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT;
constexpr VkFlags64 HOST_READ = VK_ACCESS_2_HOST_READ_BIT, HOST_WRITE = VK_ACCESS_2_HOST_WRITE_BIT;
constexpr VkFlags64 ATTRIBUTE_READ = VK_ACCESS_2_VERTEX_ATTRIBUTE_READ_BIT,
                    INPUT_READ = VK_ACCESS_2_INPUT_ATTACHMENT_READ_BIT;

constexpr VkImageLayout UNDEFINED = VK_IMAGE_LAYOUT_UNDEFINED, GENERAL = VK_IMAGE_LAYOUT_GENERAL;
constexpr VkImageLayout TRANSFER_SRC = VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL,
                        TRANSFER_DST = VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL;
constexpr VkImageLayout READ_ONLY = VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL, PRESENT = VK_IMAGE_LAYOUT_PRESENT_SRC_KHR;
constexpr VkImageLayout COLOR_TARGET = VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL;
constexpr VkImageLayout DEPTH_TARGET = VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL;
constexpr VkImageLayout DEPTH_READ_ONLY = VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL;

constexpr VkImageAspectFlags COLOR = VK_IMAGE_ASPECT_COLOR_BIT, DEPTH = VK_IMAGE_ASPECT_DEPTH_BIT,
                             STENCIL = VK_IMAGE_ASPECT_STENCIL_BIT;
// NOLINTEND(readability-identifier-naming)

// Unless told otherwise, it changes neither layout nor owner. Of its range, only the given parts are checked.
class Barrier {
public:
    Barrier(VkFlags64 stages, VkFlags64 access) : src_{{stages, access}} {}

    Barrier to(VkFlags64 stages, VkFlags64 access = NONE) const { return with(&Barrier::dst_, stages, access); }
    Barrier layouts(VkImageLayout from, VkImageLayout to) const { return with(&Barrier::layouts_, from, to); }
    Barrier families(uint32_t from, uint32_t to) const { return with(&Barrier::families_, from, to); }
    Barrier bytes(uint64_t offset, uint64_t size) const { return with(&Barrier::bytes_, offset, size); }
    Barrier mips(uint32_t first, uint32_t count) const { return with(&Barrier::mips_, first, count); }
    Barrier layers(uint32_t first, uint32_t count) const { return with(&Barrier::layers_, first, count); }
    Barrier aspects(VkImageAspectFlags mask) const { return with(&Barrier::aspects_, mask, 0); }
    Barrier global() const { return with(&Barrier::global_, 0, 0); }

    bool is(const VkMemoryBarrier2& b) const { return global_ && has_masks(b); }

    bool is(const VkBufferMemoryBarrier2& b) const {
        return is_on_resource(b) && !layouts_ && !mips_ && !layers_ && !aspects_ && allows(bytes_, b.offset, b.size);
    }

    bool is(const VkImageMemoryBarrier2& b) const {
        const VkImageSubresourceRange& range = b.subresourceRange;
        return is_on_resource(b) && !bytes_ &&
               (layouts_ ? allows(layouts_, b.oldLayout, b.newLayout) : b.oldLayout == b.newLayout) &&
               allows(mips_, range.baseMipLevel, range.levelCount) &&
               allows(layers_, range.baseArrayLayer, range.layerCount) && allows(aspects_, range.aspectMask, 0);
    }

    std::string text() const {
        return sluice::to_string(sluice::Usage{src_->first, src_->second}) + " -> " +
               sluice::to_string(sluice::Usage{dst_->first, dst_->second});
    }

private:
    using Pair = std::optional<std::pair<uint64_t, uint64_t>>;

    Barrier with(Pair Barrier::*member, uint64_t first, uint64_t second) const {
        Barrier copy = *this;
        copy.*member = {first, second};
        return copy;
    }

    static bool allows(const Pair& pair, uint64_t first, uint64_t second) {
        return !pair || *pair == std::pair{first, second};
    }

    template <class T>
    bool has_masks(const T& b) const {
        return allows(src_, b.srcStageMask, b.srcAccessMask) && allows(dst_, b.dstStageMask, b.dstAccessMask);
    }

    template <class T>
    bool is_on_resource(const T& b) const {
        return !global_ && has_masks(b) && allows(families_, b.srcQueueFamilyIndex, b.dstQueueFamilyIndex);
    }

    Pair src_, dst_{{NONE, NONE}}, families_{{VK_QUEUE_FAMILY_IGNORED, VK_QUEUE_FAMILY_IGNORED}};
    Pair layouts_, bytes_, mips_, layers_, aspects_, global_;
};

inline Barrier from(VkFlags64 stages, VkFlags64 access = NONE) { return {stages, access}; }

// An accepted batch with exactly these barriers, in any order.
class Only : public MatcherBase<sluice::Batch> {
public:
    template <class... Barriers>
    explicit Only(Barrier first, Barriers... rest) : expected_{first, rest...} {}
    Only() = default;

    bool match(const sluice::Batch& batch) const override {
        std::vector<Barrier> left = expected_;
        const auto take = [&](const auto& barrier) {
            const auto found =
                std::find_if(left.begin(), left.end(), [&](const Barrier& each) { return each.is(barrier); });
            if (found == left.end()) return false;
            left.erase(found);
            return true;
        };
        return batch.result == sluice::Result::ok && std::all_of(batch.memory.begin(), batch.memory.end(), take) &&
               std::all_of(batch.buffers.begin(), batch.buffers.end(), take) &&
               std::all_of(batch.images.begin(), batch.images.end(), take) && left.empty();
    }

    std::string describe() const override {
        std::string text = expected_.empty() ? "is no barrier" : "is only";
        for (const Barrier& barrier : expected_) text += "\n" + barrier.text();
        return text;
    }

private:
    std::vector<Barrier> expected_;
};

using NoBarrier = Only;

}  // namespace expect

template <>
struct Catch::StringMaker<sluice::Batch> {
    static std::string convert(const sluice::Batch& batch) { return sluice::to_string(batch); }
};

template <>
struct Catch::StringMaker<sluice::Result> {
    static std::string convert(sluice::Result result) { return sluice::to_string(result); }
};
