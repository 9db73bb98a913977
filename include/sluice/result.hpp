#pragma once

#include "detail/base/language.hpp"
#ifdef SLUICE_DETAIL_CPP20

#include <cstdint>

namespace sluice {

/// How a call ended. A call that doesn't end `ok` changes nothing and sends one message to `Config::on_error`.
enum class Result : std::uint8_t {
    ok,
    invalid_id,           ///< The id is null, was removed, or belongs to another tracker.
    invalid_argument,     ///< A handle is null, or a value can't be right.
    limit_exceeded,       ///< See `sluice::limits`.
    out_of_range,         ///< The range isn't inside the resource.
    wrong_aspect,         ///< The image lacks the aspect, or the layout is for another one.
    invalid_usage,        ///< The stages, accesses and layout don't go together.
    wrong_resource_kind,  ///< A buffer usage on an image, or the reverse.
    not_allowed,          ///< The resource wasn't created for this usage.
    conflict,             ///< The step already has a use that this one can't merge with.
    missing_function,     ///< The Vulkan function that the call needs wasn't given.
    wrong_order,          ///< Another call must come first, such as the flush of an open step.
    wrong_queue,          ///< The queue can't run the usage, or doesn't own the resource.
    released,             ///< The range was released to another queue family or layout.
    aliased,              ///< The memory was handed to another resource.
    in_flight,            ///< The range is between the set and the wait of a split barrier.
    inside_rendering,     ///< The call can't stand inside a pass, or between the parts of a suspended one.
    device_busy,          ///< The device may still be using the range.
    staging_full,         ///< The staging ring has no room until earlier work finishes.
    vulkan_error,         ///< A Vulkan function failed.
};

}  // namespace sluice

#endif
