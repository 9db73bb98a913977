#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>

#include "engine.hpp"

namespace sluice::detail {

// Ranges whose step goes on after its flush: the attachments of a pass, and all that a split barrier declared.
class Holds {
public:
    explicit Holds(Engine& engine) : engine_(engine) {}

    bool in_pass() const { return pass_flags_ != 0; }
    VkDependencyFlags pass_flags() const { return pass_flags_; }
    bool has_splits() const { return !split_steps_.empty(); }

    template <class Flush>
    void begin_pass(std::uint32_t view_mask, Flush flush) {
        list_declared(attachments_, access::attachment_writes);
        flush();
        hold(attachments_, Demand::Kind::attach);
        // VUID-vkCmdPipelineBarrier2-dependencyFlags-07891 and -None-07893
        pass_flags_ = VK_DEPENDENCY_BY_REGION_BIT;
        if (view_mask & (view_mask - 1)) pass_flags_ |= VK_DEPENDENCY_VIEW_LOCAL_BIT;
    }

    void end_pass() {
        hold(attachments_, Demand::Kind::let_go);
        abandon_pass();
    }
    void abandon_pass() { pass_flags_ = 0; }

    // The one barrier that a pass can hold: between its own framebuffer accesses to one of its attachments.
    bool is_local_read(StateId from, BarrierId id) const {
        const Barrier& barrier = engine_.machine.barrier(id);
        constexpr Scope allowed{stage::framebuffer, access::attachment | access::input};
        return engine_.machine.state(from).hold == State::Hold::attached && !barrier.changes_resource() &&
               (barrier.new_layout == layout::local_read || barrier.new_layout == VK_IMAGE_LAYOUT_GENERAL) &&
               allowed.contains(barrier.src) && allowed.contains(barrier.dst);
    }

    // Returns the step that `flush` ended.
    template <class Flush>
    std::uint64_t begin_split(List<Region>& regions, Flush flush) {
        split_steps_.push_back(engine_.ledger.step());
        list_declared(regions, 0);
        flush();
        hold(regions, Demand::Kind::hold);
        return split_steps_.back();
    }

    void end_split(const List<Region>& regions, std::uint64_t step) {
        hold(regions, Demand::Kind::let_go);
        for (std::uint64_t& other : split_steps_)
            if (other == step) other = split_steps_.back();
        split_steps_.pop_back();
    }

    // A split barrier holds the settled resources of its step by that step alone.
    bool holds_settled(const Slot& slot) const {
        for (const std::uint64_t step : split_steps_)
            if (slot.settled && slot.step == step) return true;
        return false;
    }

private:
    // Lists the ranges of the step that have one of `accesses`, or all of them if that is 0.
    void list_declared(List<Region>& regions, Access accesses) const {
        regions.clear();
        engine_.ledger.for_each_declared([&](Slot& slot, const Box& box) {
            Ledger::for_each(slot, box, [&](const Cell& cell, RunKey begin, RunKey end) {
                if (accesses && !(engine_.machine.demand(cell.pending).scope.access & accesses)) return;
                for_each_box(slot, begin, end, [&](const Box& part) { regions.push_back({&slot, slot.id, part}); });
            });
        });
    }

    void hold(const List<Region>& regions, Demand::Kind kind) {
        const DemandId demand = engine_.operation(kind);
        for (const Region& region : regions) {
            if (!region.exists()) continue;
            engine_.ledger.unsettle(*region.slot, engine_.machine);
            engine_.apply(*region.slot, region.box, demand);
            if (region.slot->watched) engine_.watcher->changed(*region.slot);
        }
    }

    Engine& engine_;
    VkDependencyFlags pass_flags_ = 0;
    List<Region> attachments_;
    List<std::uint64_t> split_steps_;
};

}  // namespace sluice::detail
