// A plan's reads of resources that it has done nothing else to so far.
//
// Most are textures and meshes that need no barrier. If the commit finds that so, they never become uses, and cost no
// windows.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <cstdint>
#include <utility>

#include "../base/list.hpp"
#include "../base/paged.hpp"
#include "../recorder/local_stream.hpp"
#include "../recorder/quiet_commit.hpp"

namespace sluice::detail {

class PlainReads {
public:
    explicit PlainReads(LocalStream& plan) : plan_(plan), commit_(plan) {}

    void clear() {
        reads_.clear();
        ++recording_;
    }

    // False if it must become a use. Later reads like it are then settled, so that the ledger only lists them.
    SLUICE_DETAIL_HOT bool add(Slot& slot, const Box& box, DemandId id, std::size_t step) {
        Resource& resource = resource_of(slot);
        const Demand& demand = plan_.engine.rules.demand(id);
        if (!resource.usages) resource.layout = demand.layout;
        if (resource.has_uses || !demand.usages || !demand.can_settle() || demand.layout != resource.layout ||
            plan_.modes.fast_path_off()) {
            note_use(slot);
            return false;
        }
        resource.usages |= demand.usages;
        resource.has_parts |= !slot.shape.is_whole(box);
        for_each_usage(demand.usages, [&](UsageNumber usage) {
            reads_.push_back({&slot, Read::of(box, usage), step});
        });
        slot.settled = Settled::of(resource.usages);
        slot.settled.list_repeats();
        return true;
    }

    void add_repeats(std::size_t step) {
        const Ledger& ledger = plan_.engine.ledger;
        for (const auto& [slot, read] : ledger.repeats) {
            if (!ledger.has_repeats(*slot)) continue;
            if (read.end) resource_of(*slot).has_parts = true;
            reads_.push_back({slot, read, step});
        }
    }

    SLUICE_DETAIL_HOT void note_use(Slot& slot) {
        resource_of(slot).has_uses = true;
        slot.settled = {};
    }

    // A commit makes these four calls, and only the last changes the target.

    void start(Stream& target) {
        commit_.start(target);
        has_table_ = false;
    }

    // Whether the target needs no windows for the resource.
    SLUICE_DETAIL_HOT bool are_quiet(const Slot& own, Slot& slot) {
        Resource& resource = resource_of(own);
        const auto way = resource.has_uses || !resource.usages
                             ? QuietCommit::Way::none
                             : commit_.way_for(own, slot, resource.usages, resource.has_parts);
        resource.table_of = way == QuietCommit::Way::table ? &slot : nullptr;
        has_table_ |= way == QuietCommit::Way::table;
        if (way != QuietCommit::Way::none) return true;
        has_loud_ |= std::exchange(resource.usages, 0) != 0;
        resource.has_uses = true;
        return false;
    }

    // Calls `take(use, step)` for the reads of the other resources, in order, and forgets them. The ledger merges
    // those of one step.
    template <class Take>
    void take_loud(Take take) {
        if (!std::exchange(has_loud_, false)) return;
        Ledger& ledger = plan_.engine.ledger;
        InStep* kept = reads_.begin();
        for (const InStep* next = reads_.begin(); next != reads_.end();) {
            const std::size_t step = next->step;
            for (; next != reads_.end() && next->step == step; ++next)
                if (resource_of(*next->slot).has_uses)
                    declare(*next->slot, next->read);
                else
                    *kept++ = *next;
            ledger.drain([&](Slot& slot, const Box& box, DemandId demand) { take({&slot, box, demand}, step); });
        }
        reads_.erase_from(kept);
    }

    void finish() {
        commit_.renew();
        if (!has_table_) return;
        for (const auto& [own, read, step] : reads_)
            if (Slot* slot = resource_of(*own).table_of)
                commit_.add(*slot, read.end ? read : Read::of(own->shape.whole(), read.usage()));
    }

private:
    struct InStep {
        Slot* slot;  // The plan's own.
        Read read;
        std::size_t step;
    };

    struct Resource {
        std::uint64_t recording = 0;
        UsageMask usages = 0;  // Of its reads here.
        Slot* table_of = nullptr;
        VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED;
        bool has_parts = false;
        bool has_uses = false;
    };

    SLUICE_DETAIL_HOT Resource& resource_of(const Slot& slot) {
        Resource& resource = resources_[index_of(slot.id)];
        if (resource.recording != recording_) resource = {recording_};
        return resource;
    }

    void declare(Slot& slot, const Read& read) {
        slot.settled = {};
        plan_.engine.ledger.declare_repeat(slot, read.end ? read.box() : slot.shape.whole(),
                                           plan_.demand_of_member(slot, plan_.demands.numbers.usage(read.usage())));
    }

    LocalStream& plan_;
    QuietCommit commit_;
    List<InStep> reads_;
    Paged<Resource> resources_;
    std::uint64_t recording_ = 1;
    bool has_table_ = false, has_loud_ = false;
};

}  // namespace sluice::detail
