// The advice. A usage says what work may touch, not what it does touch, so each rule fires only on what is certain or
// nearly so.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include <sluice/sluice.hpp>

#include "../../frame.hpp"
#include "history.hpp"
#include "notes.hpp"
#include "records.hpp"
#include "words.hpp"

namespace sluice::detail::explain {

// Whether the usage depends on what was there before its step. A load op may clear what an attachment then reads.
inline bool reads_old_contents(Usage usage) {
    if (writes(usage) && usage.discards()) return false;
    Access reads = usage.access() & reading_access & known_access;
    if (usage.access() & access::depth_write) reads &= ~access::depth_read;
    if (usage.access() & access::attachment_writes) reads &= ~access::input;
    return reads != 0;
}

// The layout that is made for the usage, or GENERAL.
inline VkImageLayout best_layout(Usage usage) {
    const auto only = [&](Access allowed) { return usage.access() && !(usage.access() & ~allowed); };
    if (only(access::sampled)) return VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL;
    if (only(access::transfer_read)) return VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL;
    if (only(access::transfer_write)) return VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL;
    if (only(access::color_read | access::color_write)) return VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL;
    if (only(access::depth_read | access::sampled)) return VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL;
    if (only(access::depth_read | access::depth_write)) return VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL;
    return VK_IMAGE_LAYOUT_GENERAL;
}

class Advisor {
public:
    Advisor(const Config& config, std::size_t limit) : config_(config), limit_(limit) {}

    // What a resource that was just added holds. The host may fill mapped memory without a word, so only a buffer that
    // was made to be copied into counts as empty.
    static Contents first_contents(const Record& record) {
        const bool empty = record.facts.is_image ? !record.shape.traits.has(Traits::mappable)
                                                 : (record.facts.usage & VK_BUFFER_USAGE_TRANSFER_DST_BIT) != 0;
        return empty ? Contents::never_written : Contents::unknown;
    }

    // The first use after a transition.
    void transitioned(Record& record, RunHistory& cell, const Barrier& masks, const StepUse& use,
                      Frame::Hazard hazard) {
        if (!record.facts.is_image || masks.old_layout == masks.new_layout) return;
        if (masks.old_layout == VK_IMAGE_LAYOUT_UNDEFINED) {
            if (cell.contents == Contents::written) cell.contents = Contents::discarded;
            if (cell.contents == Contents::unknown) cell.contents = Contents::never_written;
            cell.flips = {};
            return;
        }
        const RunHistory::Flips last = cell.flips;
        const bool returns =
            last.frame == use.step->frame && last.from == masks.new_layout && last.to == masks.old_layout;
        cell.flips = {masks.old_layout, masks.new_layout, use.step->frame, returns ? last.count + 1 : 1,
                      hazard == Frame::Hazard::read_after_read && !masks.changes_owner()};
        if (!returns) return;

        const std::string between = layout_name(masks.new_layout) + " and " + layout_name(masks.old_layout);
        constexpr std::uint32_t three_round_trips = 6;
        if (last.only_read && cell.flips.only_read)
            give(Kind::layout_flips, record,
                 "It flips between " + between + " with no write in between, at " + in_quotes(use.step->name) + '.',
                 "Put the reads that share a layout next to each other.");
        else if (cell.flips.count == three_round_trips && (last.from == general || last.to == general))
            give(Kind::layout_flips, record,
                 "It flips between " + between + " six times in the frame, by " + in_quotes(use.step->name) + '.',
                 "Keep it in GENERAL with in_layout() until its last write.");
    }

    // Comes for every use of a step, before any of them changes the history.
    void used(Record& record, const Declared& declared, const StepUse& use) {
        const Usage usage = use.usage;
        record.accesses |= usage.access();
        record.last_frame = use.step->frame;
        if (!record.first_frame) record.first_frame = record.last_frame;
        // Other code, or another queue, may read whatever it is handed.
        if (declared.kind != Demand::Kind::use || !writes(usage) || (usage.access() & reading_access)) {
            record.was_read = true;
            record.cells.update(declared.box, [](RunHistory& cell) { cell.is_unread = false; });
        }
        if (declared.kind != Demand::Kind::use || !record.facts.is_image) return;

        if (record.facts.is_linear && (usage.access() & access::sampled))
            give(Kind::sampled_linear, record, in_quotes(use.step->name) + " samples it, and its tiling is linear.",
                 "Copy it to an image with optimal tiling, and sample that.");
        if (usage.layout() != general) return;
        record.needs_general |= best_layout(usage) == general;
        if (!record.needless_general) record.needless_general = use;
    }

    // Two uses of one step, on ranges that overlap.
    void side_by_side(Record& record, Usage write, Usage read, const std::string& step) {
        // A pass has its own order, and unordered writes ask for none.
        if (!writes(write) || writes(read) || !read.access() || (write.stages() & read.stages()) ||
            write.is_unordered() || (write.access() & (access::attachment_writes | access::host_write)))
            return;
        give(Kind::forgotten_flush, record,
             in_quotes(step) + " writes it in " + bits_text(write.stages(), stage_table) + " and reads it in " +
                 bits_text(read.stages(), stage_table) + ", with no barrier in between.",
             "Flush between the two commands, unless they touch different parts of it.");
    }

    void added_twice(Record& record, const Record& earlier) {
        give(Kind::added_twice, record,
             "Its handle was added before, as " + in_quotes(earlier.facts.name) +
                 ". Uses of one get no barrier against the other.",
             "Keep the first id, or remove it when its resource is destroyed.");
    }

    // Comes just before the use enters the cell's history.
    void touching(Record& record, RunHistory& cell, const Declared& declared, const StepUse& use) {
        const auto shares_general = [&](const StepUse& other) {
            return other.step == use.step && best_layout(other.usage) != best_layout(use.usage);
        };
        if (use.usage.layout() == general &&
            ((cell.past.write && shares_general(*cell.past.write)) ||
             std::any_of(cell.past.reads.begin(), cell.past.reads.end(), shares_general)))
            record.needs_general = true;

        if (declared.kind == Demand::Kind::assume)
            cell.contents = record.facts.is_image && use.usage.layout() == VK_IMAGE_LAYOUT_UNDEFINED
                                ? Contents::discarded
                                : Contents::written;
        if (declared.kind != Demand::Kind::use || !writes(use.usage)) return;

        if (cell.is_unread && cell.past.write && cell.past.write->step != use.step &&
            (cell.past.write->step->frame == use.step->frame || !may_be_an_output(record))) {
            const Label& wrote = *cell.past.write->step;
            // Without discard(), the second write may be to other texels or bytes.
            if (use.usage.discards() && !record.shape.traits.has(Traits::slices))
                unread(record, in_quotes(wrote.name) + " writes it, and " + in_quotes(use.step->name) +
                                   " discards that before anything reads it" +
                                   (wrote.frame == use.step->frame ? "." : ", in a later frame."));
            else if (!record.was_read && wrote.frame != use.step->frame && use.step->frame >= *record.first_frame + 2)
                unread(record, in_quotes(use.step->name) + " writes it frame after frame, and nothing has read it.");
        }
        cell.contents = Contents::written;
        cell.flips.only_read = false;
        cell.is_unread = !(use.usage.access() & reading_access) && !may_be_read_in_pass(record, use.usage);
        record.was_written |= cell.is_unread;
    }

    // Work often declares more than it reads, so this takes a whole mip, or the whole byte range, with no contents.
    void check_contents(Record& record, const Declared& declared, const StepUse& use, bool in_pass) {
        if (declared.kind != Demand::Kind::use || !reads_old_contents(use.usage)) return;
        // A store op drops nothing until its pass ends.
        const bool before_store = in_pass || use.usage.layout() == layout::local_read ||
                                  (use.usage.layout() == general && (use.usage.access() & access::input));
        bool has_contents = false;
        Contents why = Contents::unknown;
        record.cells.update(
            declared.box,
            [&](const RunHistory& cell) {
                why = cell.contents;
                has_contents |=
                    why == Contents::written || why == Contents::unknown || (why == Contents::unstored && before_store);
            },
            [&] {
                if (!std::exchange(has_contents, false)) undefined(record, use, why);
            });
    }

    static void unstored(Record& record, const Unstored& part) {
        const Traits traits = record.shape.traits;
        if (traits.has(Traits::slices) || (traits.aspects_of_planes(part.box.planes) & ~part.aspects)) return;
        record.cells.update(part.box, [](RunHistory& cell) { cell.contents = Contents::unstored; });
    }

    void removed(Record& record) {
        if (record.seen_added && record.was_written && !record.was_read)
            unread(record, "It was written, and then removed before anything read it.");
        judge(record);
    }

    // The host is about to read or write the range.
    static void host_waited(Record& record, const Box& box, Usage usage) {
        const bool reads = (usage.access() & access::host_read) != 0;
        record.was_read |= reads;
        record.cells.forget_if_crowded(box);
        record.cells.update(box, [&](RunHistory& cell) {
            if (reads) cell.is_unread = false;
            if (writes(usage) && cell.contents != Contents::written) cell.contents = Contents::unknown;
        });
    }

    // Gives the frame its advice. A plan would save `saved` of its calls.
    void end_frame(Records& records, Frame& frame, std::size_t saved) {
        for (auto& [id, record] : records.all) {
            if (record.first_frame && record.last_frame == frame.number) judge(record);
            record.advised = 0;
        }
        std::stable_sort(advice_.begin(), advice_.end(), [](const Frame::Advice& a, const Frame::Advice& b) {
            return a.kind != b.kind ? a.kind < b.kind : a.resource < b.resource;
        });
        if (saved && !config_.serialize)
            advice_.push_back({Kind::plan_saves_calls,
                               {},
                               "A plan would save at least " + std::to_string(saved) + " of the frame's " +
                                   counted(frame.calls, "barrier call") + '.',
                               "Declare the steps to a sluice::Plan, and record the batches of its commit."});
        frame.advice = std::exchange(advice_, {});
    }

private:
    using Kind = Frame::Advice::Kind;
    static constexpr VkImageLayout general = VK_IMAGE_LAYOUT_GENERAL;

    // What only a whole frame, or a whole life, can tell.
    void judge(Record& record) {
        if (const auto use = std::exchange(record.needless_general, {});
            use && !record.needs_general && !config_.unified_image_layouts && !record.shape.traits.kept &&
            !record.shape.traits.has(Traits::mappable))
            give(Kind::general_layout, record,
                 in_quotes(use->step->name) + " uses it in GENERAL, which nothing has needed it in.",
                 "Drop in_layout(), and name the layout that is made for the usage in descriptors and commands.");

        // Until its contents have had the time to be used, a flag may yet be needed.
        const bool settled = record.first_frame != record.last_frame ||
                             (record.accesses & (access::sampled | access::storage_read | access::transfer_read));
        if (!record.seen_added || !(record.accesses & access::attachment_writes) || !settled) return;
        const Access used = expand_access(record.accesses);
        const bool storage =
            (record.facts.usage & allowed::storage) && !(used & (access::storage_read | access::storage_write));
        const bool sampled = (record.facts.usage & allowed::sampled) && !(used & access::sampled);
        if (!storage && !sampled) return;
        const std::string flags = storage && sampled ? "STORAGE and SAMPLED" : storage ? "STORAGE" : "SAMPLED";
        give(Kind::unused_flags, record,
             "This attachment has " + flags + " usage that nothing has needed, which can cost it compression.",
             "Create it without " + flags + '.');
    }

    // A frame's result, which is copied out or looked at only when someone asks for it.
    static bool may_be_an_output(const Record& record) {
        return record.facts.is_image ? (record.facts.usage & VK_IMAGE_USAGE_TRANSFER_SRC_BIT) != 0
                                     : record.facts.usage == VK_BUFFER_USAGE_TRANSFER_DST_BIT;
    }

    // No usage tells of a resolve's read, or of what a transient attachment is for.
    static bool may_be_read_in_pass(const Record& record, Usage usage) {
        return (usage.access() & access::attachment_writes) &&
               (record.facts.samples != 1 || (record.facts.usage & VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT));
    }

    void undefined(Record& record, const StepUse& use, Contents why) {
        const std::string reads = in_quotes(use.step->name) + " reads contents that ";
        const std::string cleared = writes(use.usage) ? " If the step overwrites them first, add discard()." : "";
        if (why == Contents::discarded)
            give(Kind::undefined_read, record, reads + "were discarded.",
                 "Drop the discard(), or write it again first." + cleared);
        else if (why == Contents::unstored)
            give(Kind::undefined_read, record, reads + "a pass didn't store.",
                 "Give that pass's attachment VK_ATTACHMENT_STORE_OP_STORE." + cleared);
        else if (why == Contents::aliased)
            give(Kind::undefined_read, record, reads + "belong to the resource that had its memory.",
                 "Write it after alias()." + cleared);
        else
            give(Kind::undefined_read, record, reads + "were never written.",
                 "Write it first. If the host or other code did, say so with assume()." + cleared);
    }

    void unread(Record& record, std::string problem) {
        give(Kind::unread_write, record, std::move(problem), "Drop the write, or declare the use that reads it.");
    }

    // Once a frame for each kind and resource.
    void give(Kind kind, Record& record, std::string problem, std::string fix) {
        const std::uint32_t mask = 1U << static_cast<unsigned>(kind);
        if ((record.advised & mask) || advice_.size() >= limit_) return;
        record.advised |= mask;
        advice_.push_back({kind, record.facts.name, std::move(problem), std::move(fix)});
    }

    const Config& config_;
    std::size_t limit_;
    std::vector<Frame::Advice> advice_;
};

}  // namespace sluice::detail::explain
