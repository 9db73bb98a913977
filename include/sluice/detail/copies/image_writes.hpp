// A batch's writes to images. They are copied in waves, and a write goes one wave after those that it overlaps.
// Cutting the hidden part out, as for buffers, would leave staging offsets that aren't aligned.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <sluice/sluice.hpp>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "buffer_writes.hpp"
#include "copy_target.hpp"
#include "groups.hpp"
#include "range_maximum.hpp"

namespace sluice::detail {

struct ImageWrite {
    Image image;
    Usage next;
    bool direct_later = false;  // It is staged, but the next one to this range need not be.
    Footprint footprint = {};
    Route route = Route::staged;
    std::uint32_t wave = 0;  // Staged writes count from 1.
    std::size_t order = 0;
    bool ends_subresources = false;  // It covers them, or is the last part of a region that does.

    ResourceId id() const { return Ids::raw(image); }
    VkDeviceSize alignment() const { return footprint.alignment(); }
    Usage copy_usage() const { return footprint.covers_subresources() ? upload_copy.discard() : upload_copy; }

    // Returns `visit(call)`, for a call about its range.
    template <class Visit>
    auto as_call(const char* action, const Usage& usage, Visit visit) const {
        const ResourceId resource = id();
        const VkImageSubresourceRange range = footprint.range();
        return visit(Call{action, &resource, &usage, {&range}});
    }
};

class ImageWrites {
public:
    std::vector<ImageWrite> all;

    void add(ImageWrite write) {
        write.order = added_++;
        all.push_back(write);
    }

    // Sorts the staged writes into waves, and calls `visit(span)` for each. The first is visited even if it is empty.
    template <class Visit>
    void for_each_wave(Visit visit) {
        sort_by(all, [](const ImageWrite& write) { return std::pair{mip_of(write), write.order}; });
        for_each_group(std::span{all}, mip_of, [&](std::span<ImageWrite> writes) { number_waves(writes); });
        sort_by(all, [](const ImageWrite& write) { return std::tuple{write.wave, id_of(write), write.order}; });

        const auto staged = std::find_if(all.begin(), all.end(), [](const ImageWrite& write) { return write.wave; });
        if (staged == all.end()) visit(std::span<ImageWrite>{});
        for_each_group(
            std::span{staged, all.end()}, [](const ImageWrite& write) { return write.wave; }, visit);
    }

    static void declare_copies(Steps& steps, std::span<const ImageWrite> wave) {
        for (const ImageWrite& write : wave) steps.use(write.image, write.copy_usage(), write.footprint.range());
    }

    void record_copies(const CopyTarget& target, std::span<const ImageWrite> wave, VkCommandBuffer cmd,
                       PFN_vkCmdCopyBufferToImage copy, VkBuffer staging) {
        for_each_group(wave, id_of, [&](std::span<const ImageWrite> writes) {
            regions_.clear();
            for (const ImageWrite& write : writes) regions_.push_back(write.footprint.copy);
            const Footprint& first = writes[0].footprint;
            copy(cmd, staging, first.handle, target.layout_of(writes[0].id(), usage::copy_dst, first),
                 static_cast<std::uint32_t>(regions_.size()), regions_.data());
        });
    }

    // Calls `visit(write)` for the staged writes after which no part of their subresources is missing. Aspects that
    // change owner together must all be there.
    template <class Visit>
    void for_each_complete(Visit visit) {
        sort_by(all, id_of);
        for_each_group(std::span<const ImageWrite>{all}, id_of, [&](std::span<const ImageWrite> writes) {
            for (const ImageWrite& write : writes)
                if (is_last_copy(write) && has_other_aspects(write.footprint, writes)) visit(write);
        });
    }

private:
    static ResourceId id_of(const ImageWrite& write) { return write.id(); }
    static bool is_last_copy(const ImageWrite& write) {
        return write.route == Route::staged && write.ends_subresources;
    }

    static bool has_other_aspects(const Footprint& footprint, std::span<const ImageWrite> writes) {
        const VkImageSubresourceLayers& own = footprint.layers();
        VkImageAspectFlags missing = footprint.traits.planes == 1 ? footprint.traits.aspects & ~own.aspectMask : 0;
        for (auto write = writes.begin(); missing && write != writes.end(); ++write) {
            const VkImageSubresourceLayers& other = write->footprint.layers();
            if (is_last_copy(*write) && other.mipLevel == own.mipLevel && other.baseArrayLayer == own.baseArrayLayer &&
                other.layerCount == own.layerCount)
                missing &= ~other.aspectMask;
        }
        return !missing;
    }

    // Only staged writes with the same key can be in each other's way.
    static std::tuple<ResourceId, Route, VkImageAspectFlags, std::uint32_t> mip_of(const ImageWrite& write) {
        return {id_of(write), write.route, write.footprint.layers().aspectMask, write.footprint.layers().mipLevel};
    }

    // Numbers the blocks of a mip through all its layers, and calls `visit(begin, end)` for each run in the footprint.
    // There is at most one for each row, so the cost follows the data that was copied anyway.
    template <class Visit>
    static void for_each_run(const Footprint& footprint, Visit visit) {
        const auto &first = footprint.first, &count = footprint.count, &total = footprint.total;
        const std::uint64_t row = total[0], slice = row * total[1], layer = slice * total[2];
        const std::uint64_t layers = footprint.layers().layerCount;
        const std::uint64_t origin =
            footprint.layers().baseArrayLayer * layer + first[2] * slice + first[1] * row + first[0];
        if (footprint.covers_subresources()) return visit(origin, origin + layers * layer);

        const std::uint64_t rows_at_once = count[0] == row ? count[1] : 1;
        for (std::uint64_t nth = 0; nth < layers; ++nth)
            for (std::uint64_t z = 0; z < count[2]; ++z)
                for (std::uint64_t y = 0; y < count[1]; y += rows_at_once) {
                    const std::uint64_t begin = origin + nth * layer + z * slice + y * row;
                    visit(begin, begin + count[0] * rows_at_once);
                }
    }

    void number_waves(std::span<ImageWrite> writes) {
        if (writes[0].route != Route::staged) return;
        writes[0].wave = 1;
        if (writes.size() == 1) return;

        maximum_.clear();
        for (const ImageWrite& write : writes)
            for_each_run(write.footprint,
                         [&](std::uint64_t begin, std::uint64_t end) { maximum_.add_edges(begin, end); });
        maximum_.build();
        for (ImageWrite& write : writes) {
            write.wave = 0;
            for_each_run(write.footprint, [&](std::uint64_t begin, std::uint64_t end) {
                write.wave = (std::max)(write.wave, maximum_.highest(begin, end) + 1);
            });
            for_each_run(write.footprint,
                         [&](std::uint64_t begin, std::uint64_t end) { maximum_.raise(begin, end, write.wave); });
        }
    }

    std::size_t added_ = 0;
    RangeMaximum maximum_;
    std::vector<VkBufferImageCopy> regions_;
};

}  // namespace sluice::detail
