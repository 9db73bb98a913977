#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <cstdint>

#include "../base/list.hpp"
#include "../vulkan/attachments.hpp"
#include "engine.hpp"
#include "modes.hpp"

namespace sluice::detail {

// Ranges whose step goes on after its flush: the attachments of a pass, and all that a split barrier declared.
class HeldRanges {
public:
    HeldRanges(Engine& engine, Modes& modes) : engine_(engine), modes_(modes) {}

    VkDependencyFlags barrier_flags() const { return modes_.has(Modes::in_pass) ? flags_inside_pass(view_mask_) : 0; }

    // Whether the open step declares a pass that suspends or resumes.
    bool declares_part_of_pass() const {
        return !modes_.has(Modes::in_pass) && (modes_.has(Modes::will_suspend) || modes_.has(Modes::will_resume));
    }

    // Of the pass that the open step declares.
    void declare_view_mask(std::uint32_t view_mask) {
        declared_view_mask_ = view_mask;
        declared_step_ = engine_.ledger.step();
    }

    // A suspended pass keeps its attachments, so its next part has them already.
    template <class Flush>
    void begin_pass(std::uint32_t view_mask, Flush flush) {
        const bool resumes = modes_.has(Modes::suspended);
        if (!view_mask && declared_step_ == engine_.ledger.step()) view_mask = declared_view_mask_;
        if (!resumes) list_declared(attachments_, is_written_by_draws);
        flush();
        if (!resumes) hold(attachments_, Demand::Kind::attach);
        view_mask_ = view_mask;
        set_pass_mode(Modes::in_pass, modes_.has(Modes::will_suspend));
    }

    void end_pass() {
        if (modes_.has(Modes::will_suspend)) return set_pass_mode(Modes::suspended);
        hold(attachments_, Demand::Kind::end_hold);
        abandon_pass();
    }

    void abandon_pass() {
        attachments_.clear();
        set_pass_mode({});
    }

    // For a pass whose earlier parts are in another stream: `suspend`, and then each attachment.
    void suspend() { set_pass_mode(Modes::suspended); }

    void attach(Slot& slot, const Box& box) {
        attachments_.push_back({&slot, slot.id, box});
        engine_.apply(slot, box, engine_.operation(Demand::Kind::attach));
        engine_.note_change(slot);
    }

    const List<Region>& attachments() const { return attachments_; }

    // The one barrier that a pass can hold: between its own framebuffer accesses to what its draws write.
    bool is_local_read(StateId from, BarrierId id) const {
        const Barrier& barrier = engine_.rules.barrier(id);
        const Access storage = barrier.new_layout == layout::local_read ? access::storage : 0;
        const Scope allowed{stage::framebuffer, access::attachment | access::input | storage};
        return engine_.rules.state(from).hold == State::Hold::attached && !barrier.changes_resource() &&
               (barrier.new_layout == layout::local_read || barrier.new_layout == VK_IMAGE_LAYOUT_GENERAL) &&
               allowed.contains(barrier.src) && allowed.contains(barrier.dst);
    }

    // Returns the step that `flush` ended.
    template <class Flush>
    std::uint64_t begin_split(List<Region>& regions, Flush flush) {
        split_steps_.push_back(engine_.ledger.step());
        list_declared(regions, [](const Demand&) { return true; });
        engine_.keeps_ranges = true;
        flush();
        engine_.keeps_ranges = false;
        hold(regions, Demand::Kind::hold);
        modes_.set(Modes::split_open, true);
        return split_steps_.back();
    }

    void end_split(const List<Region>& regions, std::uint64_t step) {
        hold(regions, Demand::Kind::end_hold);
        split_steps_.erase_from(std::remove(split_steps_.begin(), split_steps_.end(), step));
        modes_.set(Modes::split_open, !split_steps_.empty());
    }

    // A split barrier holds the resources whose one settled read its step repeated by that step alone.
    bool holds_settled(const Slot& slot) const {
        return modes_.has(Modes::split_open) && slot.settled.only() &&
               std::count(split_steps_.begin(), split_steps_.end(), slot.step) != 0;
    }

private:
    void set_pass_mode(Modes::Mode mode, bool will_suspend = false) {
        for (const Modes::Mode each : {Modes::in_pass, Modes::suspended, Modes::will_resume})
            modes_.set(each, each == mode);
        modes_.set(Modes::will_suspend, will_suspend);
    }

    // The layout for local reads says that a storage image, too, is accessed at each fragment's own place.
    static bool is_written_by_draws(const Demand& demand) {
        return (demand.scope.access & access::attachment_writes) ||
               (demand.writes() && demand.layout == layout::local_read);
    }

    // Lists the ranges of the step whose demand `suits`.
    void list_declared(List<Region>& regions, bool (*suits)(const Demand&)) const {
        regions.clear();
        engine_.ledger.for_each_declared([&](Slot& slot, const Box& box) {
            slot.for_each(box, [&](const Cell& cell, RunKey begin, RunKey end) {
                if (!suits(engine_.rules.demand(cell.pending))) return;
                slot.keys().for_each_box(begin, end, [&](const Box& part) {
                    regions.push_back({&slot, slot.id, part});
                });
            });
        });
    }

    void hold(const List<Region>& regions, Demand::Kind kind) {
        const DemandId demand = engine_.operation(kind);
        for (const Region& region : regions) {
            if (!region.exists()) continue;
            engine_.apply(*region.slot, region.box, demand);
            engine_.note_change(*region.slot);
        }
    }

    Engine& engine_;
    Modes& modes_;
    std::uint32_t view_mask_ = 0, declared_view_mask_ = 0;
    std::uint64_t declared_step_ = 0;
    List<Region> attachments_;
    List<std::uint64_t> split_steps_;
};

}  // namespace sluice::detail
