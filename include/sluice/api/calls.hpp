// How the public classes reach the engine: through a table of functions that a Tracker's constructor installs, and that
// its recorders and plans inherit. So only the unit that constructs a tracker compiles the engine, and all of the
// engine's code lives in that unit's module.
//
// Virtual functions wouldn't do: a compiler that sees their only implementation compiles it in every caller, on a
// guess.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "../batch.hpp"
#include "../config.hpp"
#include "../plan_options.hpp"
#include "../queue.hpp"
#include "../rendering.hpp"
#include "../resource.hpp"
#include "../usage.hpp"
#include "front.hpp"

namespace sluice {
class Recorder;
struct SharedEntry;
}  // namespace sluice

namespace sluice::detail {

class Stream;    // The inside of a tracker, a recorder or a plan.
struct Startup;  // Has the table. Only <sluice/sluice.hpp> defines it.
struct Internals;

// The part of a resource that a call names. By default, all of it.
struct Part {
    const VkImageSubresourceRange* subresources = nullptr;
    ByteRange bytes = {};
};

struct Calls {
    Stream* (*make_tracker)(Config&);

    // Each of the others takes the stream of the object that is called, which is null if that was moved from.
    void (*destroy)(Stream*);
    Front* (*front)(Stream*);

    // Uses
    Result (*use)(Stream*, ResourceId, const Usage&, const Part&);
    // These three are for a slot that the front has found.
    Result (*use_whole)(Stream*, SlotHead&, const Usage&);
    Result (*use_bytes)(Stream*, SlotHead&, const Usage&, VkDeviceSize, VkDeviceSize);
    Result (*use_subresources)(Stream*, SlotHead&, const Usage&, const VkImageSubresourceRange*);
    Result (*use_attachments)(Stream*, const VkRenderingInfo&, const RenderTargets&);
    Result (*use_set)(Stream*, SetId);
    Result (*assume)(Stream*, ResourceId, const Usage&, const Part&);
    Result (*release)(Stream*, ResourceId, Queue, const Usage&, const Part&);
    Result (*alias_later)(Stream*, ResourceId, ResourceId);
    void (*name_step)(Stream*, std::string_view);

    // Steps
    const Batch* (*flush)(Stream*);  // Null for an empty one.
    Batch (*flush_into)(Stream*, VkCommandBuffer);
    Result (*record)(Stream*, VkCommandBuffer, const Batch&);
    Batch (*begin_rendering)(Stream*, std::uint32_t);
    Batch (*begin_rendering_in)(Stream*, VkCommandBuffer, std::uint32_t);
    Result (*end_rendering)(Stream*);
    Batch (*alias)(Stream*, ResourceId, ResourceId);
    Batch (*alias_in)(Stream*, VkCommandBuffer, ResourceId, ResourceId);

    // Tracker
    Image (*add_image)(Stream*, VkImage, const VkImageCreateInfo&, std::string_view);
    Image (*add_swapchain_image)(Stream*, VkImage, const VkSwapchainCreateInfoKHR&, std::string_view);
    Buffer (*add_buffer)(Stream*, VkBuffer, const VkBufferCreateInfo&, std::string_view);
    Result (*remove)(Stream*, ResourceId);
    Set (*add_set)(Stream*, const Usage&);
    Result (*remove_set)(Stream*, SetId);
    Result (*insert)(Stream*, SetId, ResourceId);
    Result (*erase)(Stream*, SetId, ResourceId);
    VkImageLayout (*layout)(Stream*, ResourceId, const VkImageSubresource&);
    Result (*keep_layout)(Stream*, ResourceId, VkImageLayout);
    Queue (*add_queue)(Stream*, const QueueInfo&, const CopyLimits&);
    Result (*begin)(Stream*, Queue);
    Ticket (*ticket)(Stream*);
    Submission (*submit)(Stream*, VkSemaphore);
    Result (*assume_owner)(Stream*, ResourceId, Queue);
    VkSemaphoreSubmitInfo (*acquire)(Stream*, ResourceId, VkSemaphore, const Usage&);
    Result (*finished)(Stream*, Ticket);
    bool (*is_finished)(Stream*, Ticket);
    HostWait (*host_wait)(Stream*, ResourceId, const Usage&, const Part&);
    Result (*add_event)(Stream*, VkEvent);
    Split (*set_event)(Stream*, VkCommandBuffer);
    Batch (*wait_event)(Stream*, VkCommandBuffer, const Split&);

    // Recorder and Plan
    Stream* (*make_recorder)(Stream*, const Queue*);
    Stream* (*make_plan)(Stream*, PlanOptions);
    void (*reset)(Stream*);
    SharedEntry (*commit_recorders)(Stream*, std::span<Recorder* const>);
    Batch (*commit_into)(Stream*, Stream*);
    void (*end_step)(Stream*);
    void (*pin)(Stream*);
    std::span<const Batch> (*commit_plan)(Stream*);
    std::span<const std::uint32_t> (*order)(Stream*);
    std::span<const PlannedSplit> (*splits)(Stream*);
    Result (*record_planned)(Stream*, VkCommandBuffer, std::size_t);
};

}  // namespace sluice::detail
