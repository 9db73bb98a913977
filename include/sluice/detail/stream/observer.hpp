#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "../../batch.hpp"
#include "../../plan_options.hpp"
#include "../../queue.hpp"
#include "../../usage.hpp"
#include "../base/id.hpp"
#include "../rule/state.hpp"
#include "../vulkan/shape.hpp"

namespace sluice::detail {

class Stream;

// Hears of every accepted call on a tracker and its recorders and plans, on the calling thread. Each of those is one
// stream. While a tracker has an observer, its fast paths are off.
class Observer {
public:
    // What an observer keeps in a stream, so that it needs no lock and ends with the recording.
    struct Notes {
        virtual ~Notes() = default;
    };

    virtual void added(ResourceId id, const VkImageCreateInfo& info) = 0;
    virtual void added(ResourceId id, const VkBufferCreateInfo& info) = 0;
    virtual void removed(ResourceId id) = 0;
    // A use, release or assumption. The usage has the layout that takes effect.
    virtual void declared(const Stream& stream, ResourceId id, const Box& box, Usage usage, Demand::Kind kind) = 0;
    // The store op of the step's pass drops these aspects of an attachment.
    virtual void unstored(const Stream& stream, ResourceId id, const Box& box, VkImageAspectFlags aspects) = 0;
    virtual void named(const Stream& stream, std::string_view step_name) = 0;
    // A flush, the set of a split barrier, or, with an empty batch, a plan's end_step.
    virtual void stepped(const Stream& stream, const Batch& batch) = 0;
    // The step just before has an event to carry its barriers.
    virtual void split_set() = 0;
    // Recorders that share an entry are each reported with it; `first` marks the one that it is recorded before.
    virtual void committed(const Stream& target, const Stream& recorder, const Batch& entry, bool first) = 0;
    virtual void planned(const Stream& target, const Stream& plan, std::span<const std::uint32_t> order,
                         std::span<const Batch> batches, std::span<const PlannedSplit> splits) = 0;
    virtual void aliased(const Stream& stream, ResourceId from, ResourceId to, const Batch& batch) = 0;
    virtual void submitted(const Submission& submission) = 0;
    virtual void host_waited(ResourceId id, const Box& box, Usage usage) = 0;

protected:
    ~Observer() = default;
};

}  // namespace sluice::detail
