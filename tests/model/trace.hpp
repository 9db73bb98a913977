// A trace is all that a program does to its resources, in plain Vulkan terms and in submission order.
#pragma once

#include <vulkan/vulkan_core.h>

#include <span>
#include <string>
#include <variant>
#include <vector>

#include "model/masks.hpp"

namespace model {

using Handle = std::uint64_t;  ///< The value of a VkImage or VkBuffer. One value names one resource at a time.

constexpr std::size_t max_queues = 4;

/// Subresources of an image, or bytes of a buffer. By default, all of them.
struct Range {
    VkImageSubresourceRange image{0, 0, VK_REMAINING_MIP_LEVELS, 0, VK_REMAINING_ARRAY_LAYERS};  ///< Aspect 0: all.
    VkDeviceSize offset = 0;
    VkDeviceSize size = VK_WHOLE_SIZE;
};

bool operator==(const Range& a, const Range& b);

/// A resource comes to life. It consists of cells: its bytes, or its subresources.
struct Resource {
    Handle handle = 0;
    VkDeviceSize bytes = 0;  ///< Zero for an image.
    VkImageAspectFlags aspects = 0;
    std::uint32_t mips = 1;
    std::uint32_t layers = 1;
    VkImageUsageFlags usage = ~0U;
    VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED;
    bool concurrent = false;
    bool joined_planes = false;  ///< Two planes, in an image that is not disjoint.

    [[nodiscard]] bool is_image() const { return bytes == 0; }
    [[nodiscard]] bool has_depth_and_stencil() const {
        return aspects == (VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT);
    }
    [[nodiscard]] std::size_t cell_count() const;
    [[nodiscard]] VkImageAspectFlags aspect_of(std::size_t cell) const;
    /// In an image with two aspects, the same mip and layer of the other one.
    [[nodiscard]] std::size_t other_aspect(std::size_t cell) const { return (cell + cell_count() / 2) % cell_count(); }
    [[nodiscard]] bool holds(const Range& range) const;
    /// Ascending. The range must lie in the resource.
    [[nodiscard]] std::vector<std::size_t> cells(const Range& range) const;
    [[nodiscard]] Range range_of(std::size_t cell) const;
    bool operator==(const Resource&) const = default;
};

/// Every access in every stage that can perform it. In the HOST stage, it follows a wait for the submission.
struct Access {
    Handle handle = 0;
    Stages stages = 0;
    Accesses accesses = 0;
    VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED;
    Range range{};
    bool discard = false;    ///< It doesn't need the old contents.
    bool unordered = false;  ///< It needs no order with the unordered accesses just before it.
    bool operator==(const Access&) const = default;
};

/// The part of an access that writes an attachment. Written to one aspect, it may rewrite the other.
Access attachment_writes(Access access, VkQueueFlags queue);

/// One entry of a barrier call. Without a handle it is a global barrier.
struct Barrier {
    Handle handle = 0;
    Stages src_stages = 0;
    Accesses src_accesses = 0;
    Stages dst_stages = 0;
    Accesses dst_accesses = 0;
    VkImageLayout old_layout = VK_IMAGE_LAYOUT_UNDEFINED;
    VkImageLayout new_layout = VK_IMAGE_LAYOUT_UNDEFINED;
    Range range{};
    std::uint32_t src_family = VK_QUEUE_FAMILY_IGNORED;
    std::uint32_t dst_family = VK_QUEUE_FAMILY_IGNORED;

    [[nodiscard]] bool transitions() const { return old_layout != new_layout; }
    [[nodiscard]] bool transfers() const { return src_family != dst_family; }
};

bool operator==(const Barrier& a, const Barrier& b);
bool same_but_for_range(const Barrier& a, const Barrier& b);

std::vector<Barrier> barriers_of(const VkDependencyInfo& info);
/// Of a vkCmdPipelineBarrier. Its stage masks are a dependency by themselves, which comes first.
std::vector<Barrier> barriers_of(VkPipelineStageFlags src, VkPipelineStageFlags dst,
                                 std::span<const VkMemoryBarrier> memory,
                                 std::span<const VkBufferMemoryBarrier> buffers,
                                 std::span<const VkImageMemoryBarrier> images);

/// Work whose accesses run in no order. Races among them are the program's own affair.
struct Step {
    std::vector<Access> accesses;
    std::size_t queue = 0;
    bool operator==(const Step&) const = default;
};

/// vkCmdPipelineBarrier2
struct Call {
    std::vector<Barrier> barriers;
    std::size_t queue = 0;
    bool is_split = false;  ///< It stands for an event's wait, so its barriers keep their ranges.
    bool is_entry = false;  ///< It stands before the command buffer that it is for.
    std::size_t plan = 0;   ///< The commit of a plan that placed it, counted from 1.
    bool operator==(const Call&) const = default;
};

/// Work outside the trace synchronized with all that came before, and then made this access.
struct Outside {
    Access access;
    std::size_t queue = 0;
    std::uint32_t owner = VK_QUEUE_FAMILY_IGNORED;  ///< An external family that released the range, if any.
    bool operator==(const Outside&) const = default;
};

/// A submission ends, and signals its queue's timeline.
struct Signal {
    std::size_t queue = 0;
    std::uint64_t value = 0;
    Stages stages = stage::all_commands;
    bool operator==(const Signal&) const = default;
};

/// A submission starts with a wait for a timeline.
struct Wait {
    std::size_t queue = 0;
    std::size_t timeline = 0;
    std::uint64_t value = 0;
    Stages stages = stage::all_commands;
    bool operator==(const Wait&) const = default;
};

struct HostWait {
    std::size_t timeline = 0;
    std::uint64_t value = 0;
    bool operator==(const HostWait&) const = default;
};

/// The host touches a range now, between submissions. With no accesses it destroys it.
struct HostTouch {
    Handle handle = 0;
    Accesses accesses = 0;
    Range range{};
    bool operator==(const HostTouch&) const = default;
};

/// A submission starts with a wait for a swapchain image's acquire semaphore.
struct AcquireImage {
    Handle handle = 0;
    Stages stages = 0;
    std::size_t queue = 0;
    bool operator==(const AcquireImage&) const = default;
};

/// Presents behind the latest signal of the queue.
struct Present {
    Handle handle = 0;
    std::size_t queue = 0;
    bool operator==(const Present&) const = default;
};

/// From here on, the memory of `from` belongs to `to`.
struct Alias {
    Handle from = 0;
    Handle to = 0;
    bool operator==(const Alias&) const = default;
};

struct SetEvent {
    std::uint64_t event = 0;
    std::vector<Barrier> barriers;
    std::size_t queue = 0;
    bool operator==(const SetEvent&) const = default;
};

struct WaitEvent {
    std::uint64_t event = 0;
    std::vector<Barrier> barriers;
    std::size_t queue = 0;
    bool operator==(const WaitEvent&) const = default;
};

struct ResetEvent {
    std::uint64_t event = 0;
    Stages stages = 0;
    std::size_t queue = 0;
    bool operator==(const ResetEvent&) const = default;
};

using Command = std::variant<Resource, Step, Call, Outside, Signal, Wait, HostWait, HostTouch, AcquireImage, Present,
                             Alias, SetEvent, WaitEvent, ResetEvent>;

struct Queue {
    std::uint32_t family = 0;
    VkQueueFlags flags = every_queue_flag;
};

struct Device {
    std::vector<Queue> queues{Queue{}};
    bool separate_depth_stencil_layouts = false;
    bool separate_depth_stencil_access = false;  ///< An attachment write to one aspect leaves the other alone.
    bool round_trips_count = true;  ///< As in Vulkan, waits that lead back to a queue order its own earlier work.

    /// Whether a barrier must cover both aspects of the image.
    [[nodiscard]] bool joins_aspects(const Resource& image) const {
        return image.joined_planes || (image.has_depth_and_stencil() && !separate_depth_stencil_layouts);
    }
};

struct Trace {
    Device device;
    std::vector<Command> commands;
};

enum class Fault {
    hazard,
    wrong_layout,
    lost_contents,
    invalid_barrier,
    ownership,
    semaphore,
    event,
    needless_barrier,
    needless_bit,
    needless_transition,
    outside_step,
    missed_credit,
    mergeable,
    needless_wait,
};

struct Finding {
    Fault fault;
    std::size_t command;  ///< Its index in the trace.
    std::string text;
};

using Findings = std::vector<Finding>;

}  // namespace model
