// What an Explainer saw of one frame, as plain data.
#pragma once

#include <sluice/sluice.hpp>
#ifdef SLUICE_DETAIL_CPP20

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace sluice {

/// It owns its contents. Numbers of steps and resources index `steps` and `resources`.
struct Frame {
    struct Resource {
        /// Its handle in hexadecimal, if it was given no name.
        std::string name;
        bool is_image = false;
        bool is_linear = false;
        bool is_concurrent = false;
        VkFlags usage = 0;
        VkImageAspectFlags aspects = 0;
        std::uint32_t mips = 1;
        /// Layers, or bytes.
        std::uint64_t length = 0;
        /// 0 if the explainer didn't see it added.
        std::uint32_t samples = 0;
    };

    /// Part of a resource: `subresources` of an image, or `bytes` of a buffer.
    struct Part {
        std::size_t resource = 0;
        VkImageSubresourceRange subresources = {};
        ByteRange bytes = {};
    };

    struct Use {
        Part part;
        Usage usage;
    };

    enum class Hazard : std::uint8_t {
        first_use,  ///< Nothing came before, but an image must leave its initial layout.
        read_after_write,
        write_after_read,
        write_after_write,
        read_after_read,        ///< The layout or the owner changes between two reads.
        read_after_transition,  ///< The transition was made for another reader.
        write_ahead,  ///< A recorder reads and then writes, and its write must follow readers that it never saw.
        aliasing,     ///< The earlier usage is that of the resource that had the memory.
        unknown,      ///< The earlier usage is from before the explainer.
    };

    /// A usage, and the step that had it.
    struct Moment {
        std::string step_name;
        /// None if the step is in an earlier frame.
        std::optional<std::size_t> step;
        Usage usage;
    };

    struct Reason {
        Part part;
        Hazard hazard = Hazard::unknown;
        std::vector<Moment> earlier;
        Moment later;
    };

    struct Barrier {
        std::variant<VkMemoryBarrier2, VkBufferMemoryBarrier2, VkImageMemoryBarrier2> vulkan;
        /// None for a global barrier.
        std::optional<std::size_t> resource = {};
        /// One for each use that it serves, which may be in a later step. `Config::serialize` adds barriers that have
        /// none.
        std::vector<Reason> reasons = {};
        /// An event carries it, and not a barrier call.
        bool is_split = false;
        /// A sentence for each part of it that the specification doesn't ask for: which drivers need that, and why.
        std::vector<std::string> for_drivers = {};
    };

    struct Wait {
        VkSemaphoreSubmitInfo semaphore;
        /// Of the tracker's queues, in the order added. None for a swapchain's semaphore.
        std::optional<std::uint32_t> queue = {};
        std::vector<Reason> reasons = {};
    };

    struct Step {
        enum class Kind : std::uint8_t {
            work,
            planned,     ///< Work whose barriers a plan placed.
            entry,       ///< The barriers before a recorder's command buffer.
            assumption,  ///< Calls of `assume`.
            alias,
            release,     ///< A submission that only gives up resources.
            submission,  ///< The end of the submission that has the steps before it.
        };

        std::string name;
        Kind kind = Kind::work;
        std::uint32_t queue = 0;
        VkQueueFlags queue_flags = 0;
        /// They come before its uses.
        std::vector<Barrier> barriers = {};
        std::vector<Use> uses = {};
        std::vector<Wait> waits = {};
    };

    struct Advice {
        enum class Kind : std::uint8_t {
            undefined_read,
            unread_write,
            general_layout,
            unused_flags,
            sampled_linear,
            layout_flips,
            plan_saves_calls,
            forgotten_flush,
            added_twice,
        };

        Kind kind;
        /// The resource's name. Empty if the advice is about the frame.
        std::string resource;
        std::string problem;
        std::string fix;
    };

    /// Counted from 0.
    std::uint64_t number = 0;
    /// In the order of their first use.
    std::vector<Resource> resources;
    /// In the order of submission.
    std::vector<Step> steps;
    std::vector<Advice> advice;

    /// These count the whole frame, with the steps that were left out.
    std::size_t calls = 0, barriers = 0, transitions = 0;
    /// The steps past the explainer's limit.
    std::size_t steps_left_out = 0;
};

}  // namespace sluice

#endif
