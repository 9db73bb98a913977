// The last step: spells the rule's barriers for real drivers, by the table in remedies.hpp.
//
// After a fill, the rule gives a compute read the barrier CLEAR -> COMPUTE_SHADER, and that is what the state
// remembers. What gets recorded is CLEAR|ALL_TRANSFER -> COMPUTE_SHADER.
#pragma once

#include <vulkan/vulkan_core.h>

#include <bit>
#include <cstdint>

#include "../../config.hpp"
#include "credit.hpp"
#include "demand.hpp"
#include "remedies.hpp"

namespace sluice::detail {

// A remedy may add COMPUTE_SHADER without knowing the queue: on RADV and ANV, each queue that draws can also dispatch.
inline constexpr std::uint8_t flags_of_unknown_queue = queue_kind::compute;

struct SpeltBarrier {
    Barrier recorded;
    Barrier exact;
};

class Spelling {
public:
    explicit Spelling(const Config& config) : is_exact_(config.exact_barriers) {
        // A driver that is newer than the headers has an id outside the enumeration.
        const auto id = std::bit_cast<std::uint32_t>(config.driver);
        driver_ = id < 64 ? bit(static_cast<int>(id)) : 0;
    }

    // Calls `report(remedy, before, after)` for each remedy that changes the barrier.
    template <class Report>
    Barrier apply(Barrier barrier, Report report) const {
        for (const Remedy& remedy : remedy_table) {
            if (!is_on(remedy) || !matches(remedy.when, barrier)) continue;
            const Barrier before = barrier;
            change(remedy, barrier);
            if (barrier != before) report(remedy, before, barrier);
        }
        return barrier;
    }

    SLUICE_DETAIL_COLD Barrier of(const Barrier& exact) const {
        return apply(exact, [](const Remedy&, const Barrier&, const Barrier&) {});
    }

    // Drops the facts that no remedy wants, since they would keep equal barriers from joining.
    void drop_unused_facts(Barrier& exact) const {
        if (is_exact_) exact.unnamed_write = {};
        if (of(exact).old_layout == exact.old_layout) exact.discarded_layout = VK_IMAGE_LAYOUT_UNDEFINED;
    }

    // The drivers that the explainer names for the remedy.
    Drivers drivers_of(const Remedy& remedy) const { return remedy.is_default ? remedy.drivers : driver_; }

    bool prefers_latest_call() const { return find(Change::latest_call) != nullptr; }

    // The stages that this driver runs apart from draws, so that waiting for them doesn't wait for DRAW_INDIRECT.
    Stages stages_apart() const {
        const Remedy* remedy = find(Change::no_earlier_stages);
        return remedy ? remedy->bits : 0;
    }

    // What a barrier on a whole buffer can be trusted to do. The bits that remedies add don't count.
    Credit credit_of(const Barrier& exact) const {
        Stages held = stages_from(exact.dst.stages, stages_apart());
        if (find(Change::no_unnamed_writes))
            held &= stages_performing(single_stages(exact.dst.stages),
                                      (exact.dst.access & writing_access) | exact.unnamed_write.access);
        return {exact.src, exact.dst, stages_up_to(exact.src.stages, stages_apart()), held, exact.needs_global};
    }

private:
    using Change = Remedy::Change;
    using Place = Remedy::Place;

    bool is_on(const Remedy& remedy) const { return !is_exact_ && (remedy.is_default || (remedy.drivers & driver_)); }

    const Remedy* find(Change change) const {
        for (const Remedy& remedy : remedy_table)
            if (remedy.change == change && is_on(remedy)) return &remedy;
        return nullptr;
    }

    static bool matches(const Remedy::When& when, const Barrier& barrier) {
        const auto meets = [](std::uint64_t wanted, std::uint64_t bits) { return !wanted || (wanted & bits); };
        return meets(when.from, barrier.src.stages) && meets(when.to, barrier.dst.stages) &&
               meets(when.to_access, barrier.dst.access) && is_in(when.place, barrier);
    }

    static bool is_in(Place place, const Barrier& barrier) {
        switch (place) {
        case Place::buffers: return barrier.new_layout == VK_IMAGE_LAYOUT_UNDEFINED;
        case Place::not_swapchains: return barrier.discarded_layout != VK_IMAGE_LAYOUT_PRESENT_SRC_KHR;
        case Place::queues_with_compute: return (barrier.queue_flags & queue_kind::compute) != 0;
        case Place::queues_without_graphics: return (barrier.queue_flags & queue_kind::graphics) == 0;
        default: return true;
        }
    }

    static void change(const Remedy& remedy, Barrier& barrier) {
        const bool leaves_undefined =
            barrier.old_layout == VK_IMAGE_LAYOUT_UNDEFINED && barrier.new_layout != VK_IMAGE_LAYOUT_UNDEFINED;
        switch (remedy.change) {
        case Change::source_stages: barrier.src.stages |= remedy.bits; break;
        case Change::destination_stages: barrier.dst.stages |= remedy.bits; break;
        case Change::destination_access: barrier.dst.access |= remedy.bits; break;
        case Change::name_write: barrier.dst |= barrier.unnamed_write; break;
        case Change::real_old_layout:
            if (leaves_undefined) barrier.old_layout = barrier.discarded_layout;
            break;
        case Change::global_barrier:
            if (leaves_undefined && barrier.src.stages && barrier.dst.stages) barrier.needs_global = true;
            break;
        default: break;
        }
    }

    Drivers driver_ = 0;
    bool is_exact_;
};

}  // namespace sluice::detail
