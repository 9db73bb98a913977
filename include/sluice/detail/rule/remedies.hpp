// What real drivers need beyond the specification's least. docs/drivers.md has the evidence for each row.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <cstdint>
#include <string_view>

#include "../vulkan/stages.hpp"

namespace sluice::detail {

using Drivers = std::uint64_t;  // A bit for each VkDriverId.

// The numbers are spelt out because older headers lack some of the names.
namespace driver {
inline constexpr Drivers amdvlk = bit(2), radv = bit(3), anv = bit(6), arm = bit(9), moltenvk = bit(14);
inline constexpr Drivers turnip = bit(18), v3dv = bit(19), panvk = bit(20);
}  // namespace driver

struct Remedy {
    // Where it applies, beside its masks.
    enum class Place : std::uint8_t { anywhere, buffers, not_swapchains, queues_with_compute, queues_without_graphics };

    // Which barriers it is for. Each mask that isn't 0 must share a bit with the barrier's.
    struct When {
        Stages from = 0, to = 0;
        Access to_access = 0;
        Place place = Place::anywhere;
    };

    enum class Change : std::uint8_t {
        source_stages,       // Adds `bits` there.
        destination_stages,  // The same.
        destination_access,  // The same.
        name_write,          // A barrier between a read and a write gets that write's access.
        real_old_layout,     // A discard starts from the layout that the image has.
        global_barrier,      // A VkMemoryBarrier2 goes with a transition from UNDEFINED.
        // The rest change no barrier, but which ones there are, or where.
        no_earlier_stages,  // A barrier from the stages in `bits` isn't taken to wait for DRAW_INDIRECT.
        no_unnamed_writes,  // A buffer's barrier isn't taken to order a write that it doesn't name.
        latest_call,        // A plan puts each barrier into the last call that it can be in.
    };

    Drivers drivers;  // Those that need it.
    bool is_default;  // Every driver gets it, since it only brings a barrier closer to Vulkan 1.0's spelling.
    When when;
    Change change;
    std::uint64_t bits;
    std::string_view why;
};

// Each row sees what those above it have changed.
inline constexpr auto remedy_table = [] {
    using namespace driver;
    using Change = Remedy::Change;
    using Place = Remedy::Place;
    constexpr bool by_default = true, if_named = false;
    constexpr Stages transfers = stage::copy | stage::clear | stage::blit | stage::resolve;
    constexpr Stages before_rasterization =
        stage::geometry_shaders | stage::pre_rasterization | stage::all_graphics | stage::all_commands;
    constexpr Access narrow_reads = access::sampled | access::storage_read | access::binding_table;
    constexpr Access vertex_writes = access::storage_write | access::shader_write | access::memory_write |
                                     access::feedback_write | access::counter_write;

    // clang-format off
    return std::to_array<Remedy>({
        {turnip | v3dv, by_default, {},
         Change::name_write, 0, "a barrier without it lets the write overtake earlier work"},
        {anv | panvk | v3dv, by_default, {.from = transfers},
         Change::source_stages, stage::transfer, "a narrow transfer stage isn't always waited for"},
        // No other transfer destination is widened: that would cost ANV the pixel stall that it gives the narrow ones.
        {panvk, by_default, {.to = stage::clear, .place = Place::buffers},
         Change::destination_stages, stage::transfer, "a fill or update runs where CLEAR doesn't wait"},
        {v3dv, by_default, {.to = stage::resolve},
         Change::destination_stages, stage::transfer, "a resolve runs where RESOLVE doesn't wait"},
        {anv | v3dv, by_default, {.to = before_rasterization, .to_access = narrow_reads},
         Change::destination_access, access::shader_read, "a narrow shader access doesn't hold vertex work back"},
        {anv | v3dv, by_default, {.to = before_rasterization, .to_access = access::storage_write},
         Change::destination_access, access::shader_write, "a narrow shader access doesn't hold vertex work back"},
        {radv | anv | amdvlk, by_default, {.from = stage::attribute | stage::index},
         Change::source_stages, stage::vertex_input, "a narrow vertex input stage isn't waited for"},

        {radv, if_named, {.from = stage::shading_rate},
         Change::source_stages, stage::fragment, "the shading-rate stage isn't waited for"},
        {radv | anv, if_named, {.from = stage::indirect, .place = Place::queues_with_compute},
         Change::source_stages, stage::compute, "on older chips a dispatch reads its size while it runs"},
        {anv, if_named, {stage::framebuffer, before_rasterization | stage::transform_feedback, vertex_writes},
         Change::source_stages, stage::vertex, "fragment work alone doesn't hold vertex work back"},
        {amdvlk, if_named, {.to = stage::conditional, .place = Place::queues_without_graphics},
         Change::destination_stages, stage::indirect, "a compute queue ignores CONDITIONAL_RENDERING"},
        {turnip, if_named, {.from = stage::structure_copy},
         Change::source_stages, stage::all_commands, "a write in the stage for copying structures is overlooked"},
        {turnip, if_named, {.to = stage::structure_copy, .to_access = access::structure_write},
         Change::destination_stages, stage::all_commands, "a write in the stage for copying structures is overlooked"},

        {radv | amdvlk | anv, if_named, {},
         Change::real_old_layout, 0, "UNDEFINED would reset the image's compression metadata"},
        {arm, if_named, {.place = Place::not_swapchains},
         Change::real_old_layout, 0, "UNDEFINED would lose transaction elimination"},
        {v3dv, if_named, {},
         Change::real_old_layout, 0, "a transition from UNDEFINED is skipped, with its wait"},
        {v3dv, if_named, {},
         Change::global_barrier, 0, "a transition from UNDEFINED is skipped, with its wait"},

        {panvk | v3dv | moltenvk, if_named, {},
         Change::no_earlier_stages, stage::compute | stage::ray_tracing, "waiting for dispatches waits for no draw"},
        {turnip | v3dv, if_named, {},
         Change::no_unnamed_writes, 0, "a barrier without its access lets a write overtake earlier work"},
        {radv, if_named, {},
         Change::latest_call, 0, "a clear flushes its target, and only a barrier just before it shares that flush"},
    });
    // clang-format on
}();

}  // namespace sluice::detail
