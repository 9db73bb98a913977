#pragma once

#include "detail/base/language.hpp"
#ifdef SLUICE_DETAIL_CPP20

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <cstdint>
#include <span>
#include <type_traits>
#include <utility>

#include "detail/base/id.hpp"
#include "result.hpp"

namespace sluice {

namespace detail {

class BarrierList;
class SplitBarriers;

// Where a batch's barriers lie, and as of when.
struct BatchStamp {
    const BarrierList* list = nullptr;
    std::uint32_t serial = 0;
    std::uint32_t check = 0;  // Of the tracker and the batch's pointers.
};

}  // namespace detail

/// The barriers of one call. A view, valid until its producer's next use, flush or commit. `Steps::record` refuses one
/// that has been overwritten since.
struct Batch {
    std::span<const VkMemoryBarrier2> memory = {};
    std::span<const VkBufferMemoryBarrier2> buffers = {};
    std::span<const VkImageMemoryBarrier2> images = {};
    VkDependencyFlags flags = 0;
    /// If not `ok`, the call that gave this batch was refused and the batch is empty.
    Result result = Result::ok;
    detail::BatchStamp stamp_ = {};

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

/// A structured binding gets the five public members.
template <std::size_t index, class Self>
requires std::is_same_v<std::remove_cvref_t<Self>, Batch>
constexpr auto&& get(Self&& batch) {
    if constexpr (index == 0) return static_cast<Self&&>(batch).memory;
    if constexpr (index == 1) return static_cast<Self&&>(batch).buffers;
    if constexpr (index == 2) return static_cast<Self&&>(batch).images;
    if constexpr (index == 3) return static_cast<Self&&>(batch).flags;
    if constexpr (index == 4) return static_cast<Self&&>(batch).result;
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

template <>
struct std::tuple_size<sluice::Batch> : std::integral_constant<std::size_t, 5> {};

template <std::size_t index>
struct std::tuple_element<index, sluice::Batch> : std::remove_cvref<decltype(sluice::get<index>(sluice::Batch{}))> {};

#endif
