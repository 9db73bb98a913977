#pragma once

#include "../result.hpp"

namespace sluice::detail {

// Why a call can't be, and what to do. False when nothing is wrong.
struct Refusal {
    Result result = Result::ok;
    const char* reason = "";

    explicit operator bool() const { return result != Result::ok; }
};

namespace refusal {
inline constexpr Refusal unknown_id{
    Result::invalid_id, "its id is null, was removed, or is another tracker's. Use the id that this tracker gave."};
inline constexpr Refusal unknown_queue{Result::invalid_id,
                                       "the queue is null or another tracker's. Use one that add_queue() gave."};
inline constexpr Refusal open_step{Result::wrong_order, "the step has uses that weren't flushed. Call flush() first."};
inline constexpr Refusal in_rendering{Result::inside_rendering,
                                      "rendering has begun and not ended. Call end_rendering() first."};
inline constexpr Refusal no_queue{Result::wrong_order, "the tracker knows no queue. Call add_queue() first."};
inline constexpr Refusal queue_lacks_stages{
    Result::wrong_queue, "the queue can't run those stages. Use a queue that can; Tracker::begin() chooses it."};
}  // namespace refusal

}  // namespace sluice::detail
