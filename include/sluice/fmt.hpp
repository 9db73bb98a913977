// Formatters for the fmt library, for all that has a `sluice::to_string`. They take a string's format specifiers.
#pragma once

#include <sluice/sluice.hpp>
#ifdef SLUICE_DETAIL_CPP20

#include <fmt/format.h>
#include <vulkan/vulkan_core.h>

#include <concepts>
#include <string>

#include "amd_cost.hpp"
#include "frame_text.hpp"
#include "text.hpp"

namespace sluice::detail {

template <class T, class... Others>
concept OneOf = (std::same_as<T, Others> || ...);

template <class T>
concept Printable = OneOf<T, Result, Image, Buffer, Set, Queue, Usage, Batch, Split, PlannedSplit, Ticket, Release,
                          Submission, HostWait, VkMemoryBarrier2, VkBufferMemoryBarrier2, VkImageMemoryBarrier2,
                          VkSemaphoreSubmitInfo, AmdCost, Frame, Frame::Hazard, Frame::Advice>;

}  // namespace sluice::detail

template <sluice::detail::Printable T>
struct fmt::formatter<T> : fmt::formatter<fmt::string_view> {
    template <class Context>
    typename Context::iterator format(const T& value, Context& context) const {
        const std::string text = sluice::to_string(value);
        return fmt::formatter<fmt::string_view>::format(text, context);
    }
};

#endif
