// Short words for the traces that the model's own tests spell out.
#pragma once

#include "model/print.hpp"
#include "model/safety.hpp"

namespace model::examples {

constexpr Handle buffer = 1;
constexpr Handle image = 2;
constexpr Handle depth = 3;
constexpr Handle other_buffer = 4;
constexpr Handle other_image = 5;

constexpr std::size_t graphics = 0;
constexpr std::size_t compute = 1;
constexpr std::size_t transfer = 2;
constexpr std::size_t second_graphics = 3;

constexpr VkImageLayout undefined = VK_IMAGE_LAYOUT_UNDEFINED;
constexpr VkImageLayout general = VK_IMAGE_LAYOUT_GENERAL;
constexpr VkImageLayout read_only = VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL;

struct Side {
    Stages stages = 0;
    Accesses accesses = 0;

    [[nodiscard]] constexpr Side stages_only() const { return {stages, 0}; }
    constexpr Side operator|(Side other) const { return {stages | other.stages, accesses | other.accesses}; }
};

constexpr Side nothing{};
constexpr Side copy_read{stage::copy, access::transfer_read};
constexpr Side copy_write{stage::copy, access::transfer_write};
constexpr Side compute_read{stage::compute_shader, access::shader_storage_read};
constexpr Side compute_write{stage::compute_shader, access::shader_storage_write};
constexpr Side vertex_uniform{stage::vertex_shader, access::uniform_read};
constexpr Side fragment_sampled{stage::fragment_shader, access::shader_sampled_read};
constexpr Side fragment_write{stage::fragment_shader, access::shader_storage_write};
constexpr Side color_write{stage::color_attachment_output, access::color_attachment_write};
constexpr Side host_read{stage::host, access::host_read};
constexpr Side host_write{stage::host, access::host_write};

inline Range bytes(VkDeviceSize offset, VkDeviceSize size) { return {.offset = offset, .size = size}; }

inline Range mips(std::uint32_t first, std::uint32_t count) {
    return {{VK_IMAGE_ASPECT_COLOR_BIT, first, count, 0, VK_REMAINING_ARRAY_LAYERS}};
}

inline Step use(Handle handle, Side side, Range range = {}, VkImageLayout layout = general) {
    return {{{handle, side.stages, side.accesses, layout, range}}};
}

inline Step discarding(Step step) {
    step.accesses.at(0).discard = true;
    return step;
}

inline Step unordered(Step step) {
    step.accesses.at(0).unordered = true;
    return step;
}

inline Barrier entry(Handle handle, Side from, Side to, Range range = {}) {
    if ((handle == image || handle == other_image) && range.image.aspectMask == 0) {
        range.image.aspectMask = VK_IMAGE_ASPECT_COLOR_BIT;
    }
    return {handle, from.stages, from.accesses, to.stages, to.accesses, undefined, undefined, range};
}

inline Call barrier(Handle handle, Side from, Side to, Range range = {}) { return {{entry(handle, from, to, range)}}; }

inline Call transition(Handle handle, Side from, Side to, VkImageLayout old_layout, VkImageLayout new_layout,
                       Range range = {}) {
    Call call = barrier(handle, from, to, range);
    call.barriers[0].old_layout = old_layout;
    call.barriers[0].new_layout = new_layout;
    return call;
}

inline Call moving(std::uint32_t src_family, std::uint32_t dst_family, Call call) {
    call.barriers.at(0).src_family = src_family;
    call.barriers.at(0).dst_family = dst_family;
    return call;
}

template <class QueueCommand>
QueueCommand on(std::size_t queue, QueueCommand command) {
    command.queue = queue;
    return command;
}

/// The commands, after the creation of the five resources. The images start in GENERAL.
inline Trace trace(const std::vector<Command>& commands) {
    constexpr VkImageAspectFlags both = VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT;
    constexpr VkQueueFlags all = queue_flag::graphics | queue_flag::compute;
    Trace made{{{{0, all}, {1, queue_flag::compute}, {2, queue_flag::transfer}, {0, all}}},
               {Resource{buffer, 16}, Resource{image, 0, VK_IMAGE_ASPECT_COLOR_BIT, 3, 2, ~0U, general},
                Resource{depth, 0, both, 1, 1, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, general},
                Resource{other_buffer, 16}, Resource{other_image, 0, VK_IMAGE_ASPECT_COLOR_BIT, 1, 1, ~0U, general}}};
    made.commands.insert(made.commands.end(), commands.begin(), commands.end());
    return made;
}

/// The first fault in a trace, as text that Catch can show.
inline std::string verdict(const Findings& findings) {
    return findings.empty() ? "right" : std::string{name_of(findings.front().fault)};
}

inline std::string safety(const std::vector<Command>& commands) { return verdict(check_safety(trace(commands))); }

}  // namespace model::examples
