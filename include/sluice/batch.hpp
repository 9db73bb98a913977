#pragma once

#include "detail/base/language.hpp"
#ifdef SLUICE_DETAIL_CPP20

#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <span>

#include "detail/base/id.hpp"
#include "result.hpp"

namespace sluice {

/// The barriers of one call. A view, valid until its producer's next use, flush or commit.
struct Batch {
    std::span<const VkMemoryBarrier2> memory = {};
    std::span<const VkBufferMemoryBarrier2> buffers = {};
    std::span<const VkImageMemoryBarrier2> images = {};
    VkDependencyFlags flags = 0;
    /// If not `ok`, the call that gave this batch was refused and the batch is empty.
    Result result = Result::ok;

    bool empty() const { return memory.empty() && buffers.empty() && images.empty(); }

    VkDependencyInfo dependency_info() const {
        return {VK_STRUCTURE_TYPE_DEPENDENCY_INFO,
                nullptr,
                flags,
                static_cast<std::uint32_t>(memory.size()),
                memory.data(),
                static_cast<std::uint32_t>(buffers.size()),
                buffers.data(),
                static_cast<std::uint32_t>(images.size()),
                images.data()};
    }
};

namespace detail {
class SplitBarriers;
}

/// A split barrier that has been set and awaits its `Tracker::wait_event`.
class Split {
public:
    Result result = Result::ok;
    /// Null if there are no barriers, no event is free, or an event can't carry them. The wait then records them.
    VkEvent event = VK_NULL_HANDLE;
    /// Valid until the wait.
    Batch barriers = {};

private:
    friend class detail::SplitBarriers;
    detail::SplitId id_{};
};

}  // namespace sluice

#endif
