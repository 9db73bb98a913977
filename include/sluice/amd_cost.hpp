// A model of what a barrier costs on AMD's RDNA 2 and RDNA 3 GPUs, such as navi21 and navi31. It is tested against the
// commands that Mesa's RADV emits for those two, and was not timed. docs/explain.md says where it misses.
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

inline void add_waits(AmdCost& cost, const Barrier& masks) {
    const Stages src = expand_stages(masks.src.stages), dst = expand_stages(masks.dst.stages);
    constexpr Stages transfers = stage::copy | stage::blit | stage::resolve | stage::clear;
    constexpr Stages dispatches =
        stage::compute | stage::ray_tracing | stage::structure_build | stage::structure_copy | stage::preprocess;

    cost.waits_for_pixel = (src & (stage::framebuffer | transfers)) != 0;
    cost.waits_for_vertex = !cost.waits_for_pixel && (src & (stage::indirect | stage::index | stage::attribute |
                                                             stage::geometry_shaders | stage::transform_feedback));
    cost.waits_for_compute = (src & (dispatches | transfers)) != 0;
    cost.stalls_prefetcher = src && (dst & (stage::indirect | stage::index));
}

// `image` is null for a buffer's barrier and a global one.
inline void add_cache_costs(AmdCost& cost, const Barrier& masks, const Frame::Resource* image) {
    // MEMORY_READ and MEMORY_WRITE count only for what their stages can do.
    const auto done = [](Scope scope) {
        return expand_access(scope.access & ~access::memory) |
               (expand_access(scope.access) & access_of_stages(scope.stages));
    };
    const Access written = done(masks.src), read = done(masks.dst);
    constexpr Access scalar_in_buffers = access::storage_read | access::binding_table | access::structure_read;
    constexpr Access constants = access::uniform | access::resource_heap;
    // A shader may have written past the attachment caches.
    const Access reloaded = !image || (image->usage & allowed::storage) ? read : 0;

    cost.flushes_cb = (written & (access::color_write | access::transfer_write)) || (reloaded & access::color_read);
    cost.flushes_db = (written & (access::depth_write | access::transfer_write)) || (reloaded & access::depth_read);
    cost.invalidates_smem = (read & (constants | access::descriptor_buffer | access::sampler_heap)) ||
                            ((read & scalar_in_buffers) && !image);
    cost.invalidates_vmem = (read & (constants | scalar_in_buffers | access::sampled | access::attribute |
                                     access::input | access::transfer_read | access::preprocess_read)) != 0;
    cost.may_touch_l2 = cost.flushes_cb || cost.flushes_db || cost.invalidates_vmem ||
                        (written & (access::storage_write | access::structure_write | access::preprocess_write |
                                    access::feedback_write | access::counter_write));
}

inline void add_compression_costs(AmdCost& cost, const Barrier& masks, const Frame::Resource& image, bool on_graphics) {
    const bool has_metadata = !image.is_linear && (!image.usage || (image.usage & allowed::attachment));
    // Of the two halves of an ownership transfer, the one on the graphics queue does the work.
    if (!has_metadata || !masks.changes_resource() || (masks.changes_owner() && !on_graphics)) return;
    cost.resets_metadata = masks.old_layout == VK_IMAGE_LAYOUT_UNDEFINED;
    if (cost.resets_metadata) return;

    const bool was_on_graphics = masks.changes_owner() ? is_release(masks) : on_graphics;
    const bool stays_on_graphics = masks.changes_owner() ? !is_release(masks) : on_graphics;
    const auto newly = [&](auto is_uncompressed) {
        return is_uncompressed(masks.new_layout, stays_on_graphics) &&
               !is_uncompressed(masks.old_layout, was_on_graphics);
    };
    // A concurrent image is judged against all its families, and those aren't known.
    const auto is_stored_to = [&](VkImageLayout in, bool is_on_graphics) {
        return (!is_on_graphics || image.is_concurrent) &&
               (in == VK_IMAGE_LAYOUT_GENERAL || in == VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL);
    };

    if (image.aspects & aspect::depth_stencil) {
        // Only a depth image that can be read gets the kind of HTILE that shaders understand.
        const bool is_readable = !image.usage || (image.usage & (readable | VK_IMAGE_USAGE_TRANSFER_SRC_BIT));
        cost.may_decompress_htile = newly([&](VkImageLayout in, bool is_on_graphics) {
            return in == layout::feedback_loop ||
                   (in == VK_IMAGE_LAYOUT_GENERAL && (!is_on_graphics || !is_readable)) ||
                   (!is_readable && is_stored_to(in, is_on_graphics));
        });
        return;
    }
    const auto is_in_loop = [](VkImageLayout in, bool /*is_on_graphics*/) { return in == layout::feedback_loop; };
    cost.may_decompress_dcc = newly(is_in_loop) || newly(is_stored_to);
    cost.may_decompress_fmask = image.samples > 1 && newly([&](VkImageLayout in, bool is_on_graphics) {
                                    return in == VK_IMAGE_LAYOUT_GENERAL || is_stored_to(in, is_on_graphics);
                                });
}

}  // namespace detail::explain

/// The likely cost of one of a step's barriers on RDNA 2 and RDNA 3, by itself. The driver ORs the work of all barriers
/// in one call.
inline AmdCost amd_cost(const Frame& frame, const Frame::Step& step, const Frame::Barrier& barrier) {
    const detail::Barrier masks = detail::explain::masks_of(barrier);
    const bool is_image = std::holds_alternative<VkImageMemoryBarrier2>(barrier.vulkan);
    const bool is_listed = barrier.resource && *barrier.resource < frame.resources.size();
    const Frame::Resource unknown;
    const Frame::Resource& resource = is_listed ? frame.resources[*barrier.resource] : unknown;
    const bool on_graphics = !step.queue_flags || (step.queue_flags & VK_QUEUE_GRAPHICS_BIT);
    AmdCost cost;
    // A queue for transfers alone runs no shaders, and has none of these caches.
    if (!on_graphics && !(step.queue_flags & VK_QUEUE_COMPUTE_BIT)) return cost;
    if (is_image || masks.dst.stages) detail::explain::add_waits(cost, masks);
    detail::explain::add_cache_costs(cost, masks, is_image ? &resource : nullptr);
    if (is_image && is_listed) detail::explain::add_compression_costs(cost, masks, resource, on_graphics);
    if (!on_graphics) cost.waits_for_vertex = cost.waits_for_pixel = cost.flushes_cb = cost.flushes_db = false;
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
