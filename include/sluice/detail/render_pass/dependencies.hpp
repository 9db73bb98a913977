// The subpass dependencies that the hazard rule asks for.
//
// A barrier reaches all later work, but a dependency reaches one subpass. So the rule is put to each pair of producer
// and consumer, with nothing counted as visible because another subpass saw it.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <optional>
#include <vector>

#include <sluice/sluice.hpp>

#include "subpass_uses.hpp"

namespace sluice::detail {

struct Dependency {
    std::uint32_t from = 0, to = 0;
    Scope src, dst;
    bool by_region = false;
};

// One attachment, from its use before the pass to its use after.
struct AttachmentUses {
    Traits traits;
    Usage before{0, 0};
    std::vector<SubpassUse> subpasses;
    std::optional<Usage> after;
    bool discards = false;
};

class Dependencies {
public:
    explicit Dependencies(const Config& config) : spelling_(config) {}

    // One for each pair of subpasses.
    std::vector<Dependency> all;

    // Adds what the attachment needs, and returns its initialLayout.
    VkImageLayout add(const AttachmentUses& uses) {
        traits_ = uses.traits;
        State before = decide({}, demand_of(uses.before, Demand::Kind::assume)).next;
        if (uses.after) {
            // If the pass only reads, the next use can reach the earlier one only by a chain through the pass.
            before.visible = {};
            before.write.stages |= before.step_reads;
        }
        producers_ = {{VK_SUBPASS_EXTERNAL, before}};

        const bool transitions = before.layout != uses.subpasses.front().layout;
        for (const SubpassUse& in_subpass : uses.subpasses) consume(in_subpass.subpass, demand_of(in_subpass.usage()));
        if (uses.after) consume(VK_SUBPASS_EXTERNAL, demand_of(*uses.after));
        return transitions && uses.discards ? VK_IMAGE_LAYOUT_UNDEFINED : before.layout;
    }

    // Draws that read what earlier draws of their subpass wrote need a barrier, which only a self-dependency allows.
    void add_feedback(std::uint32_t subpass, Traits traits, Usage attached) {
        traits_ = traits;
        const State written = decide({}, demand_of(attached)).next;
        const Barrier barrier = decide(written, demand_of(usage::input_attachment.in_layout(written.layout))).barrier;
        const Scope src{barrier.src.stages & stage::framebuffer, barrier.src.access};
        merge({subpass, subpass, src, barrier.dst, true});
    }

private:
    struct Producer {
        std::uint32_t subpass;
        State state;
        Scope scope = {};
    };

    static Decision decide(const State& state, const Demand& demand) {
        return HazardRule::decide(state, demand, first_queue, {});
    }

    Demand demand_of(Usage usage, Demand::Kind kind = Demand::Kind::use) const {
        return make_demand({usage, traits_, traits_.aspects, queue_kind::all, kind}, {});
    }

    void consume(std::uint32_t subpass, const Demand& demand) {
        const Producer& writer = producers_.front();
        const bool leaves = subpass == VK_SUBPASS_EXTERNAL;
        const bool restarts = demand.writes() || demand.host_writes || demand.layout != writer.state.layout;
        if (!restarts) {
            order(leaves && writer.subpass == VK_SUBPASS_EXTERNAL ? producers_.back() : writer, subpass, demand);
        } else {
            // Readers have waited for the write, so they stand for it, but not for the reads beside it.
            const bool stood_for = producers_.size() > 1 && !writer.state.reads[0] && !writer.state.step_reads;
            for (const Producer& producer : producers_)
                if (producer.subpass != subpass && !(stood_for && &producer == &writer))
                    order(producer, subpass, demand);
            producers_.clear();
        }
        State left = decide({}, demand).next;
        left.visible = {};
        producers_.push_back({subpass, left, demand.scope});
    }

    void order(const Producer& producer, std::uint32_t subpass, const Demand& demand) {
        const Decision decision = decide(producer.state, demand);
        if (!decision.needs_barrier) return;
        const Barrier barrier = spelling_.of(decision.barrier);
        // Work outside the pass has another framebuffer, or none, so nothing is by region there.
        if (producer.subpass == VK_SUBPASS_EXTERNAL || subpass == VK_SUBPASS_EXTERNAL)
            return merge({producer.subpass, subpass, barrier.src, barrier.dst});

        // A sampler may read any pixel.
        constexpr Scope local{stage::framebuffer, access::attachment | access::input};
        const bool by_region = local.contains(demand.scope) && local.contains(producer.scope);
        // One dependency that skips subpasses would be valid. But where two paths lead to a subpass, the validation
        // layer repeats its transitions along each and reports a hazard, so this is a chain of neighbours.
        const Scope relay{barrier.dst.stages, 0};
        for (std::uint32_t from = producer.subpass; from < subpass; ++from)
            merge({from, from + 1, from == producer.subpass ? barrier.src : relay,
                   from + 1 == subpass ? barrier.dst : relay, by_region});
    }

    void merge(const Dependency& more) {
        for (Dependency& known : all) {
            if (known.from != more.from || known.to != more.to) continue;
            known.src |= more.src;
            known.dst |= more.dst;
            known.by_region &= more.by_region;
            return;
        }
        all.push_back(more);
    }

    Spelling spelling_;
    Traits traits_;
    std::vector<Producer> producers_;  // The last write or transition, then the readers since.
};

}  // namespace sluice::detail
