// What a render pass's external dependencies do for one attachment on its way in, and on its way out.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <span>
#include <vector>

#include <sluice/sluice.hpp>

#include "pass_summary.hpp"

namespace sluice::detail {

// Whether a dependency's source scope waits for all of `work`, and makes its writes available.
inline bool waits_for(Scope src, Scope work) {
    const Stages waited = src.stages & stage::bottom ? ~stage::host : stages_up_to(src.stages);
    const Access writes = work.access & writing_access;
    return !(work.stages & ~waited) && !(writes & ~expand_access(src.access)) &&
           !(stages_performing(work.stages, writes) & ~expand_stages(src.stages));
}

inline bool blocks(Scope dst, Scope work) {
    return Scope{expand_stages(dst.stages), expand_access(dst.access)}.contains(work);
}

class ExternalSync {
public:
    ExternalSync(const PassAttachment& attached, std::span<const Dependency> external)
        : attachment_(attached), external_(external) {}

    // The layout that it must be brought into. If the pass takes any, it is one that the image allows.
    VkImageLayout entry_layout() const {
        if (attachment_.initial_layout != VK_IMAGE_LAYOUT_UNDEFINED) return attachment_.initial_layout;
        return subpasses().empty() ? attachment_.final_layout : subpasses().front().layout;
    }

    bool starts_with_transition() const {
        return subpasses().empty() || attachment_.initial_layout != subpasses().front().layout;
    }

    // Whether the pass writes it, if only by a transition.
    bool changes() const {
        return starts_with_transition() ||
               std::any_of(subpasses().begin(), subpasses().end(), [&](const SubpassUse& in_subpass) {
                   return in_subpass.writes() || in_subpass.layout != attachment_.final_layout;
               });
    }

    // The destination of a barrier before the pass. A transition has no stage, so only a chain reaches it.
    Scope entry_scope(VkQueueFlags queue) const {
        if (!starts_with_transition()) return scope_of(subpasses());
        for (const Dependency& each : external_)
            if (const Stages chain = device_stages(each.src, queue); chain && enters(each))
                return {chain, access::memory_write};
        return {stage::all_commands, access::memory_write};
    }

    // Whether the pass does all that this barrier before it would.
    bool covers(const Barrier& barrier, VkQueueFlags queue) const {
        const Scope src = barrier.src;
        if (barrier.changes_owner() ||
            (barrier.old_layout != barrier.new_layout && attachment_.initial_layout != VK_IMAGE_LAYOUT_UNDEFINED) ||
            !entry_scope(queue).contains(barrier.dst))
            return false;
        if (starts_with_transition())
            return !src.stages || any([&](const Dependency& each) { return enters(each) && waits_for(each.src, src); });

        for (const SubpassUse& in_subpass : subpasses()) {
            // What follows a write or a transition is the pass's own business. Readers may run side by side.
            if (&in_subpass != &subpasses().front() &&
                (in_subpass.writes() || in_subpass.layout != attachment_.initial_layout))
                break;
            // A load op that writes comes before every other access.
            Scope work = &in_subpass == &subpasses().front() && attachment_.ops.drops_contents ? attachment_.ops.load
                                                                                               : in_subpass.scope;
            work.access &= barrier.dst.access;
            if (!any([&](const Dependency& each) {
                    return each.from == VK_SUBPASS_EXTERNAL && each.to == in_subpass.subpass &&
                           waits_for(each.src, src) && blocks(each.dst, work);
                }))
                return false;
            if (in_subpass.writes()) break;
        }
        return true;
    }

    // What later barriers must wait for, and who needs none.
    struct Exit {
        Scope work;
        StageAccessSet visible = {};
    };

    Exit exit(VkQueueFlags queue) const {
        constexpr Scope anything{stage::all_commands, access::memory_write};
        if (subpasses().empty()) return {anything};
        const SubpassUse& last = subpasses().back();
        Stages chain = 0;
        Exit exit{scope_of(subpasses())};
        // The store op comes after every other access, so it stands for the reads of input attachments.
        if (attachment_.ops.store.stages)
            exit.work = {exit.work.stages & ~stage::fragment, exit.work.access & ~access::input};
        bool ordered = false;
        for (const Dependency& each : external_) {
            if (each.from != last.subpass || !waits_for(each.src, attachment_.ops.store) ||
                !waits_for(each.src, {last.scope.stages, 0}))
                continue;
            ordered = true;
            chain |= device_stages(each.dst, queue);
            exit.visible |= StageAccessSet{{device_stages(each.dst, queue), each.dst.access}};
        }
        if (last.layout == attachment_.final_layout) {
            // With neither a store op nor a transition into the last subpass, another may be the one that was ordered
            // after the last write.
            const bool has_peer = subpasses().size() > 1 && subpasses().end()[-2].layout == last.layout;
            if (!attachment_.ops.store.stages && has_peer && changes()) exit.visible = {};
            return exit;
        }
        exit.work = !ordered ? anything : Scope{chain ? chain : stage::all_commands, 0};
        return exit;
    }

private:
    const std::vector<SubpassUse>& subpasses() const { return attachment_.subpasses; }

    static Stages device_stages(Scope scope, VkQueueFlags queue) {
        return scope.stages & stages_of_queue(queue) & ~(stage::top | stage::bottom | stage::host);
    }

    // Whether the transition from initialLayout comes after this dependency's sources.
    bool enters(const Dependency& each) const {
        return each.from == VK_SUBPASS_EXTERNAL && !subpasses().empty() && each.to == subpasses().front().subpass;
    }

    template <class Test>
    bool any(Test test) const {
        return std::any_of(external_.begin(), external_.end(), test);
    }

    const PassAttachment& attachment_;
    std::span<const Dependency> external_;
};

}  // namespace sluice::detail
