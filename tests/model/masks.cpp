#include "model/masks.hpp"

#include <array>
#include <bit>

namespace model {
namespace {

using StageTable = std::array<std::uint64_t, 64>;

constexpr Stages pipe_ends = stage::top_of_pipe | stage::bottom_of_pipe;

// The VUIDs of these accesses ask for their stage by name: ALL_COMMANDS and ALL_GRAPHICS won't do.
constexpr Accesses need_their_own_stage =
    access::host_read | access::host_write | access::video_decode_read | access::video_decode_write |
    access::video_encode_read | access::video_encode_write | access::optical_flow_read | access::optical_flow_write |
    access::micromap_read | access::micromap_write | access::invocation_mask_read |
    access::shader_tile_attachment_read | access::shader_tile_attachment_write | access::memory_decompression_read |
    access::memory_decompression_write;

std::size_t index_of(std::uint64_t bit) { return static_cast<std::size_t>(std::countr_zero(bit)); }

// Stages in logical order. COPY_INDIRECT is left out: it would chain draws to transfers, which no driver promises.
std::vector<std::vector<Stages>> pipelines() {
    using namespace stage;
    const std::vector<Stages> fragments{early_fragment_tests, fragment_shader, late_fragment_tests,
                                        color_attachment_output};
    std::vector<std::vector<Stages>> all{
        {draw_indirect, index_input, vertex_attribute_input, vertex_shader, tessellation_control_shader,
         tessellation_evaluation_shader, geometry_shader, transform_feedback, fragment_shading_rate_attachment},
        {draw_indirect, task_shader, mesh_shader, fragment_shading_rate_attachment},
        {fragment_density_process}};
    for (std::vector<Stages>& pipeline : all) {
        pipeline.insert(pipeline.end(), fragments.begin(), fragments.end());
    }
    all.push_back({draw_indirect, compute_shader});
    all.push_back({draw_indirect, ray_tracing_shader});
    return all;
}

// The facts, indexed by bit.
struct Tables {
    StageTable parts{}, earlier{}, later{}, accesses{};
    Stages known_stages = 0, single_stages = 0;
    Accesses known_accesses = 0, reads = 0, writes = 0;

    Tables() {
        for (const StageFact& fact : stage_facts) {
            known_stages |= fact.bit;
            parts[index_of(fact.bit)] = fact.stands_for;
            single_stages |= fact.stands_for == 0 ? fact.bit : 0;
        }
        single_stages &= ~(pipe_ends | stage::all_commands);
        parts[index_of(stage::all_graphics)] |= parts[index_of(stage::vertex_input)];
        for (const AccessFact& fact : access_facts) {
            known_accesses |= fact.bit;
            (fact.name.find("WRITE") == std::string_view::npos ? reads : writes) |= fact.bit;
            for (const Stages bit : bits_of(fact.stages)) {
                accesses[index_of(bit)] |= fact.bit;
            }
        }
        for (const std::vector<Stages>& pipeline : pipelines()) {
            for (std::size_t i = 0; i < pipeline.size(); ++i) {
                for (std::size_t j = i + 1; j < pipeline.size(); ++j) {
                    later[index_of(pipeline[i])] |= pipeline[j];
                    earlier[index_of(pipeline[j])] |= pipeline[i];
                }
            }
        }
    }
};

const Tables& tables() {
    static const Tables built;
    return built;
}

std::uint64_t gather(const StageTable& table, Stages mask) {
    std::uint64_t all = 0;
    for (; mask != 0; mask &= mask - 1) {
        all |= table[index_of(mask)];
    }
    return all;
}

Stages stages_of_queue(VkQueueFlags queue) {
    Stages stages = ~tables().known_stages;
    for (const StageFact& fact : stage_facts) {
        stages |= fact.queues == 0 || (fact.queues & queue) != 0 ? fact.bit : 0;
    }
    return stages;
}

Stages scope(Stages mask, VkQueueFlags queue, Stages whole_pipe, const StageTable& implied) {
    if ((mask & (stage::all_commands | whole_pipe)) != 0) {
        return named_stages(stage::all_commands, queue) | no_stage;
    }
    // The host is on no queue, so it carries no chain.
    const Stages named = named_stages(mask, queue) & ~stage::host;
    return named | gather(implied, named);
}

VkImageLayout layout_of_aspect(VkImageLayout layout, VkImageAspectFlags aspect) {
    const bool depth = aspect == VK_IMAGE_ASPECT_DEPTH_BIT;
    const bool color = !depth && aspect != VK_IMAGE_ASPECT_STENCIL_BIT;
    switch (layout) {
    case VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL:
    case VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL:
    case VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_OPTIMAL:
    case VK_IMAGE_LAYOUT_STENCIL_ATTACHMENT_OPTIMAL: return VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL;
    case VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL:
    case VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_OPTIMAL:
    case VK_IMAGE_LAYOUT_STENCIL_READ_ONLY_OPTIMAL: return VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL;
    case VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL: return color ? VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL : layout;
    case VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL:
        return depth ? VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL : VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL;
    case VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL:
        return depth ? VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL : VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL;
    default: return layout;
    }
}

}  // namespace

std::vector<std::uint64_t> bits_of(std::uint64_t mask) {
    std::vector<std::uint64_t> bits;
    for (; mask != 0; mask &= mask - 1) {
        bits.push_back(1ULL << index_of(mask));
    }
    return bits;
}

Stages named_stages(Stages mask, VkQueueFlags queue) {
    const Stages singles = tables().single_stages | ~tables().known_stages;
    Stages implied = gather(tables().parts, mask);
    if ((mask & stage::all_commands) != 0) {
        implied = ~stage::host;
    }
    return (implied == 0 ? mask : mask | (implied & stages_of_queue(queue))) & singles;
}

Stages first_scope(Stages mask, VkQueueFlags queue) {
    return scope(mask, queue, stage::bottom_of_pipe, tables().earlier);
}

Stages second_scope(Stages mask, VkQueueFlags queue) { return scope(mask, queue, stage::top_of_pipe, tables().later); }

Accesses named_accesses(Accesses mask, Stages single_stage) {
    const Tables& facts = tables();
    const bool known = (single_stage & facts.known_stages) != 0;
    const Accesses possible = (known ? gather(facts.accesses, single_stage) : ~0ULL) | ~facts.known_accesses;
    mask |= (mask & access::memory_read) != 0 ? facts.reads : 0;
    mask |= (mask & access::memory_write) != 0 ? facts.writes | ~facts.known_accesses : 0;
    if ((mask & (access::shader_read | access::shader_write)) != 0) {
        for (const AccessFact& fact : access_facts) {
            mask |= (mask & fact.bit) != 0 ? fact.stands_for : 0;
        }
    }
    // In a build stage, SHADER_READ stands for nothing else: it is an access in its own right.
    const bool shader = (single_stage & stage::any_shader) != 0;
    const Accesses meta = access::memory_read | access::memory_write | access::shader_write;
    return mask & possible & ~meta & ~(shader ? access::shader_read : 0);
}

Accesses performed_accesses(Accesses mask, Stages single_stage) {
    return named_accesses(mask, single_stage) & (tables().known_accesses | mask);
}

Accesses reads_in(Accesses mask) { return mask & ~tables().writes; }

Accesses writes_in(Accesses mask) { return mask & ~tables().reads; }

bool go_together(Stages stages, Accesses accesses) {
    const Accesses by_name = gather(tables().accesses, stages);
    const Accesses implied = gather(tables().accesses, named_stages(stages, every_queue_flag));
    const Accesses anywhere = access::memory_read | access::memory_write | ~tables().known_accesses;
    return (accesses & ~(by_name | (implied & ~need_their_own_stage) | anywhere)) == 0;
}

bool queue_runs(VkQueueFlags queue, Stages stages) { return (stages & ~stages_of_queue(queue)) == 0; }

bool same_layout(VkImageLayout a, VkImageLayout b, VkImageAspectFlags aspect) {
    return layout_of_aspect(a, aspect) == layout_of_aspect(b, aspect);
}

}  // namespace model
