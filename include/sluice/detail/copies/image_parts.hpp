// Cuts an image region into parts that fit the staging ring and keep to a queue's granularity.
//
// The region is a grid of the smallest parts that the queue can copy, numbered along x, y, z and the layers. A part is
// as many whole layers, slices or rows of the grid as fit, and less than a row only if the ring can never hold one.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

#include "host_texels.hpp"

namespace sluice::detail {

class ImageParts {
public:
    struct Part {
        Footprint footprint;
        HostTexels texels;
        std::uint64_t cells;
        bool ends_subresources;  // It completes layers that the region covers.
    };

    // The region's size is known to fit a span.
    ImageParts(const Footprint& region, const HostTexels& texels, VkExtent3D granularity)
        : region_(region),
          texels_(texels),
          sides_{region.count[0], region.count[1], region.count[2], region.layers().layerCount},
          cell_{granularity.width, granularity.height, granularity.depth, 1} {
        for (std::size_t axis = 0; axis < axes; ++axis) {
            if (!cell_[axis]) cell_[axis] = sides_[axis];
            strides_[axis + 1] = strides_[axis] * ((sides_[axis] - 1) / cell_[axis] + 1);
        }
    }

    std::uint64_t cell_count() const { return strides_[axes]; }

    // The size of the least part worth making at that cell. `most` is what the empty ring holds.
    VkDeviceSize least_size(std::uint64_t cell, VkDeviceSize most) const {
        return size_of(sides_at(cell, cell % strides_[1] == 0 && size_of(sides_at(cell, 1)) <= most ? 1 : 0));
    }

    // The largest that starts at that cell. `room` holds its `least_size`.
    Part part_at(std::uint64_t cell, VkDeviceSize room) const {
        std::size_t axis = axes - 1;
        while (axis && (cell % strides_[axis] || size_of(sides_at(cell, axis)) > room)) --axis;
        const Sides start = start_of(cell);
        Sides sides = sides_at(cell, axis);
        const std::uint64_t left = sides_[axis] - start[axis], fitting = room / (size_of(sides) / sides[axis]);
        sides[axis] = fitting >= left ? left : fitting / cell_[axis] * cell_[axis];

        Part part{box(start, sides), texels_, ((sides[axis] - 1) / cell_[axis] + 1) * strides_[axis], false};
        part.texels.first += (start[3] * sides_[2] + start[2]) * texels_.pitch.slice + start[1] * texels_.pitch.row +
                             start[0] * region_.block_size;
        part.ends_subresources = region_.covers_subresources() && (cell + part.cells) % strides_[3] == 0;
        return part;
    }

private:
    static constexpr std::size_t axes = 4;
    using Sides = std::array<std::uint64_t, axes>;  // In blocks and layers.

    Sides start_of(std::uint64_t cell) const {
        Sides start{};
        for (std::size_t axis = 0; axis < axes; ++axis)
            start[axis] = cell % strides_[axis + 1] / strides_[axis] * cell_[axis];
        return start;
    }

    // Of the part that has all of the axes before `along`, and one cell of the others.
    Sides sides_at(std::uint64_t cell, std::size_t along) const {
        const Sides start = start_of(cell);
        Sides sides = sides_;
        for (std::size_t axis = along; axis < axes; ++axis)
            sides[axis] = (std::min)(cell_[axis], sides_[axis] - start[axis]);
        return sides;
    }

    VkDeviceSize size_of(const Sides& sides) const {
        return sides[0] * sides[1] * sides[2] * sides[3] * region_.block_size;
    }

    Footprint box(const Sides& start, const Sides& sides) const {
        Footprint part = region_;
        VkBufferImageCopy& copy = part.copy;
        const std::array offsets{&copy.imageOffset.x, &copy.imageOffset.y, &copy.imageOffset.z};
        const std::array extents{&copy.imageExtent.width, &copy.imageExtent.height, &copy.imageExtent.depth};
        for (std::size_t axis = 0; axis < 3; ++axis) {
            const auto skipped = static_cast<std::uint32_t>(start[axis]);
            const std::uint32_t texels = part.block_texels[axis];
            part.first[axis] += skipped;
            part.count[axis] = static_cast<std::uint32_t>(sides[axis]);
            *offsets[axis] += static_cast<std::int32_t>(skipped * texels);
            *extents[axis] = (std::min)(part.count[axis] * texels, *extents[axis] - skipped * texels);
        }
        copy.imageSubresource.baseArrayLayer += static_cast<std::uint32_t>(start[3]);
        copy.imageSubresource.layerCount = static_cast<std::uint32_t>(sides[3]);
        return part;
    }

    Footprint region_;
    HostTexels texels_;
    Sides sides_, cell_;
    std::array<std::uint64_t, axes + 1> strides_{1};  // In cells.
};

}  // namespace sluice::detail
