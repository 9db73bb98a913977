// A model of what a barrier costs on AMD GPUs. It follows Mesa's RADV driver, and was not measured on hardware.
#pragma once

#include <sluice/sluice.hpp>
#ifdef SLUICE_DETAIL_CPP20

#include <vulkan/vulkan_core.h>

#include <initializer_list>
#include <string>
#include <utility>
#include <variant>

#include "detail/explain/notes.hpp"
#include "frame.hpp"

namespace sluice {

/// CB and DB are the colour and depth caches, and VMEM and SMEM the vector and scalar caches.
struct AmdCost {
    bool waits_for_vertex = false, waits_for_pixel = false, waits_for_compute = false;
    bool stalls_prefetcher = false;
    bool flushes_cb = false, flushes_db = false;
    bool invalidates_vmem = false, invalidates_smem = false;
    /// Only if the driver doesn't know the resource to be coherent with L2.
    bool may_touch_l2 = false;
    bool resets_metadata = false;
    bool may_decompress_dcc = false, may_decompress_htile = false, may_decompress_fmask = false;

    friend bool operator==(const AmdCost&, const AmdCost&) = default;
};

namespace detail::explain {

inline void add_cache_costs(AmdCost& cost, const Barrier& masks, bool may_be_buffer) {
    // A wide access counts only for what its stages can do.
    const auto done = [](Scope scope) { return expand_access(scope.access) & access_of_stages(scope.stages); };
    const Stages src = expand_stages(masks.src.stages), dst = expand_stages(masks.dst.stages);
    const Access written = done(masks.src), read = done(masks.dst);
    constexpr Stages transfers = stage::copy | stage::blit | stage::resolve | stage::clear;

    cost.waits_for_pixel = (src & (stage::framebuffer | transfers)) != 0;
    cost.waits_for_vertex = !cost.waits_for_pixel && (src & (stage::indirect | stage::index | stage::attribute |
                                                             stage::geometry_shaders | stage::transform_feedback));
    cost.waits_for_compute = (src & (stage::compute | stage::ray_tracing | addressed_transfers | transfers)) != 0;
    cost.stalls_prefetcher = (dst & (stage::indirect | stage::index)) != 0;
    cost.flushes_cb = (written & (access::color_write | access::transfer_write)) != 0;
    cost.flushes_db = (written & (access::depth_write | access::transfer_write)) != 0;
    cost.invalidates_smem = (read & access::uniform) || ((read & access::storage_read) && may_be_buffer);
    cost.invalidates_vmem = (read & (access::sampled | access::attribute | access::input | access::transfer_read |
                                     access::uniform | access::storage_read)) != 0;
    cost.may_touch_l2 = cost.flushes_cb || cost.flushes_db || cost.invalidates_vmem ||
                        (written & (access::storage_write | access::structure_write));
}

inline void add_compression_costs(AmdCost& cost, const Barrier& masks, const Frame::Resource& image,
                                  VkQueueFlags queue) {
    const bool depth = (image.aspects & aspect::depth_stencil) != 0;
    const bool has_metadata = !image.is_linear && (!image.usage || (image.usage & allowed::attachment));
    if (!has_metadata || !masks.changes_resource() || is_release(masks)) return;
    cost.resets_metadata = masks.old_layout == VK_IMAGE_LAYOUT_UNDEFINED;
    if (cost.resets_metadata) return;

    // A concurrent image is judged against all its families, and those aren't known.
    const bool off_graphics = image.is_concurrent || !(queue & queue_kind::graphics);
    const bool transfer_only = !(queue & queue_kind::shading);
    const auto newly = [&](auto loses) {
        return loses(masks.new_layout) && (masks.changes_owner() || !loses(masks.old_layout));
    };
    const auto loses_any = [&](VkImageLayout in) { return in == layout::feedback_loop || transfer_only; };
    cost.may_decompress_dcc = !depth && newly([&](VkImageLayout in) {
        return loses_any(in) ||
               (off_graphics && (in == VK_IMAGE_LAYOUT_GENERAL || in == VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL));
    });
    cost.may_decompress_htile =
        depth && newly([&](VkImageLayout in) {
            return loses_any(in) || in == VK_IMAGE_LAYOUT_GENERAL || in == VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL ||
                   (is_read_only(in, aspect::depth) && (!image.usage || (image.usage & readable)));
        });
    cost.may_decompress_fmask = !depth && image.samples > 1 && masks.new_layout == VK_IMAGE_LAYOUT_GENERAL &&
                                masks.old_layout != VK_IMAGE_LAYOUT_GENERAL;
}

}  // namespace detail::explain

/// The likely cost of one of a step's barriers, by itself. The driver ORs the work of all barriers in one call.
inline AmdCost amd_cost(const Frame& frame, const Frame::Step& step, const Frame::Barrier& barrier) {
    const detail::Barrier masks = detail::explain::masks_of(barrier);
    const bool is_image = std::holds_alternative<VkImageMemoryBarrier2>(barrier.vulkan);
    AmdCost cost;
    detail::explain::add_cache_costs(cost, masks, !is_image);
    if (is_image && barrier.resource && *barrier.resource < frame.resources.size())
        detail::explain::add_compression_costs(cost, masks, frame.resources[*barrier.resource], step.queue_flags);
    return cost;
}

inline std::string to_string(const AmdCost& cost) {
    std::string text;
    const auto add = [&](const char* verb, std::initializer_list<std::pair<bool, const char*>> objects) {
        std::string list;
        for (const auto& [applies, name] : objects)
            if (applies) list.append(list.empty() ? "" : " and ").append(name);
        if (!list.empty()) text.append(text.empty() ? "" : ", ").append(verb).append(" ").append(list);
    };
    add("waits for", {{cost.waits_for_vertex, "vertex work"},
                      {cost.waits_for_pixel, "pixel work"},
                      {cost.waits_for_compute, "compute work"}});
    add("stalls", {{cost.stalls_prefetcher, "the prefetcher"}});
    add("flushes", {{cost.flushes_cb, "CB"}, {cost.flushes_db, "DB"}});
    add("invalidates", {{cost.invalidates_vmem, "VMEM"}, {cost.invalidates_smem, "SMEM"}});
    add("may touch", {{cost.may_touch_l2, "L2"}});
    add("resets", {{cost.resets_metadata, "compression metadata"}});
    add("may decompress",
        {{cost.may_decompress_dcc, "DCC"}, {cost.may_decompress_htile, "HTILE"}, {cost.may_decompress_fmask, "FMASK"}});
    return "AMD model: " + (text.empty() ? "no wait and no cache work" : text);
}

}  // namespace sluice

#endif
