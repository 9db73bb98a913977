#pragma once

#include "../../result.hpp"

namespace sluice::detail {

// Why a call can't be, and what to do. False when nothing is wrong.
struct Refusal {
    Result result = Result::ok;
    const char* reason = "";

    explicit operator bool() const { return result != Result::ok; }
};

namespace refusal {
inline constexpr Refusal unknown_id{Result::invalid_id, nullptr};  // The message finds the reason, from the id.
inline constexpr Refusal unknown_queue{Result::invalid_id,
                                       "the queue is null or another tracker's. Use one that add_queue() gave."};
inline constexpr Refusal open_step{Result::wrong_order, "the step has uses that weren't flushed. Call flush() first."};
inline constexpr Refusal in_rendering{Result::inside_rendering,
                                      "rendering has begun and not ended. Call end_rendering() first."};
inline constexpr Refusal suspended{
    Result::inside_rendering, "a pass is suspended, and nothing may stand between its parts. Resume and end it first."};
inline constexpr Refusal barrier_in_suspension{
    Result::inside_rendering,
    "it needs a barrier, and none may stand between the parts of a suspended pass. Declare it before the first part. "
    "Recorders do that by themselves if sluice::commit() gets all parts at once."};
inline constexpr Refusal mixes_acquire_and_abandon{
    Result::released, "one step can't acquire part of a release and give up another part. Flush between them."};
// VUID-VkImageMemoryBarrier-None-09053 and -09054, and the same for buffers.
inline constexpr Refusal foreign_without_sync2{
    Result::not_allowed,
    "without synchronization2, a concurrent resource has no foreign owner. Use external_queue, or make it exclusive."};
inline constexpr Refusal leaves_zero_in_parts{
    Result::conflict,
    "it must leave ZERO_INITIALIZED whole, in one barrier. Give it a first step with one layout that suits all of it."};
inline constexpr Refusal no_queue{Result::wrong_order, "the tracker knows no queue. Call add_queue() first."};
inline constexpr Refusal queue_lacks_stages{
    Result::wrong_queue, "the queue can't run those stages. Use a queue that can; Tracker::begin() chooses it."};
}  // namespace refusal

// For the refusals that come from the state of a range.
constexpr Refusal reason_for(Result refusal) {
    switch (refusal) {
    case Result::released:
        return {refusal,
                "it was released. Use it on the device, on the family and in the layout that release() named, or give "
                "up its contents with discard() or assume(). Once part of a release is given up, so must the rest be."};
    case Result::aliased:
        return {refusal, "its memory was handed to another resource. Hand it back with alias() first."};
    case Result::in_flight: return {refusal, "a split barrier has it. Call wait_event() first."};
    case Result::wrong_queue:
        return {refusal, "another queue family owns it. Do this there, or after a device use on this queue."};
    case Result::inside_rendering:
        return {refusal,
                "it needs a barrier, and a pass allows none but that of local read. Declare it before "
                "begin_rendering(), or if that pass is over, call end_rendering() first."};
    default:
        return {refusal,
                "a range has one layout in a step, and no other use in a step that releases it. Flush between them."};
    }
}

}  // namespace sluice::detail
