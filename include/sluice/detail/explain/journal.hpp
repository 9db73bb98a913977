// Follows the steps in submission order, and finds each barrier's reasons.
//
// A barrier marks the ranges that it covers. A use that then finds a mark that serves it is a reason for that barrier.
// So it makes no difference how far ahead of the use a plan or a recorder's entry put the barrier, or that a buffer's
// barrier was made for an earlier step.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <unordered_map>
#include <utility>
#include <variant>
#include <vector>

#include <sluice/sluice.hpp>

#include "../../frame.hpp"
#include "advisor.hpp"
#include "frame_builder.hpp"
#include "history.hpp"
#include "matching.hpp"
#include "notes.hpp"
#include "queue_reasons.hpp"
#include "records.hpp"
#include "savings.hpp"

namespace sluice::detail::explain {

class Journal {
public:
    Journal(const Stream& tracker, std::size_t limit)
        : tracker_(tracker),
          records_(tracker.context.registry),
          builder_(limit),
          advisor_(tracker.context.config, limit) {}

    void added(ResourceId id, std::uint32_t samples, bool is_linear) {
        const Record* twin = records_.twin_of(id);
        Record* record = records_.find(id);
        if (!record) return;
        if (twin) advisor_.added_twice(*record, *twin);
        record->seen_added = true;
        record->facts.samples = samples;
        record->facts.is_linear = is_linear;
        RunHistory first;
        first.past.is_complete = true;
        first.contents = Advisor::first_contents(*record);
        record->cells = {record->shape, first};
    }

    void removed(ResourceId id) {
        if (const auto known = records_.all.find(id); known != records_.all.end()) advisor_.removed(known->second);
        records_.remove(id);
    }

    // A recorder or a plan that is being committed uses it, in steps that the explainer may not have seen.
    void meet(ResourceId id, bool seen) {
        Record* record = records_.find(id);
        if (!record || seen) return;
        record->cells = {record->shape, {}};
        record->seen_added = false;
    }

    // The barriers from here on serve the uses from here on: those of a step, a commit or a plan.
    void begin_group() {
        group_start_ = builder_.label->serial + 1;
        globals_.clear();
    }

    void add(const NotedStep& noted) { noted.kind == Kind::alias ? add_alias(noted) : add_step(noted); }

    void end_command_buffer() { savings_.fence(); }

    // An event carries the barriers of the last step.
    void split_last_step() {
        --builder_.frame.calls;
        savings_ = savings_before_step_;
        savings_.fence();
        if (Frame::Step* step = builder_.step())
            for (Frame::Barrier& barrier : step->barriers) barrier.is_split = true;
    }

    void host_waited(ResourceId id, const Box& box, Usage usage) {
        if (Record* record = records_.find(id)) Advisor::host_waited(*record, box, usage);
    }

    void submitted(const Submission& submission) {
        for (const Release& release : submission.releases) {
            add_submission(release, Kind::release, "release on queue ");
            NotedStep noted;
            noted.add(release.barriers, Spelling{tracker_.context.config});
            builder_.add_barriers(noted.barriers);
            if (Frame::Step* step = builder_.step())
                for (Frame::Barrier& barrier : step->barriers) queue_reasons_.explain_release(barrier);
        }
        add_submission(submission, Kind::submission, "submit on queue ");
        queue_reasons_.end_submission();
        savings_.fence();
    }

    Frame end_frame() {
        advisor_.end_frame(records_, builder_.frame, std::exchange(savings_, {}).saved);
        queue_reasons_.end_frame();
        return builder_.take();
    }

private:
    using Kind = Frame::Step::Kind;

    void add_step(const NotedStep& noted) {
        if (noted.kind == Kind::work && noted.name.empty() && noted.uses.empty() && noted.barriers.empty()) return;
        for (const Declared& use : noted.uses) records_.find(use.id);
        begin_step(noted.name, noted.kind, tracker_.engine.queue);
        builder_.add_barriers(noted.barriers);
        for (std::size_t at = 0; at < noted.barriers.size(); ++at)
            mark(noted.barriers[at], noted.exact[at], at, noted.kind == Kind::entry);

        waits_for_.reset();
        for (const Declared& use : noted.uses)
            if (Record* record = records_.find(use.id)) explain(*record, use);
        // A step's reads may see its own writes.
        for (const bool reading : {false, true})
            for (const Declared& use : noted.uses)
                if (Record* record = records_.find(use.id);
                    record && reading == (reads_old_contents(use.usage) || !writes(use.usage)))
                    enter(*record, use, noted.in_pass);
        for (const Unstored& each : noted.unstored)
            if (Record* record = records_.find(each.id)) Advisor::unstored(*record, each);
        compare_uses(noted);
        count_savings(noted);
    }

    void add_alias(NotedStep noted) {
        Record* giver = records_.find(noted.giver);
        Record* taker = records_.find(noted.taker);
        if (!giver || !taker) return;
        noted.name = "alias " + giver->facts.name + " to " + taker->facts.name;
        add_step(noted);

        // The taker's own accesses count too, if it never gave the memory away.
        RunHistory heir;
        heir.contents = Contents::aliased;
        heir.past = {.is_aliased = true, .is_complete = giver->seen_added};
        for (Record* record : {giver, taker}) {
            const Past past = past_of(*record);
            heir.past.absorb(past);
            if (Frame::Step* step = builder_.step(); step && !noted.barriers.empty() && past.write)
                builder_.add_reason(step->barriers.front().reasons, *record, record->shape.whole(),
                                    {Frame::Hazard::aliasing, {*past.write}}, {builder_.label, {0, 0}});
        }
        queue_reasons_.note_use({noted.taker, taker->shape.whole(), {0, 0}, Demand::Kind::use}, heir,
                                {builder_.label, {0, 0}});
        giver->cells = {giver->shape, {}};
        // A plan or an entry may have put the taker's first barrier ahead of this.
        taker->cells.update(taker->shape.whole(), [&](RunHistory& cell) {
            const RunHistory before = std::exchange(cell, heir);
            for (const BarrierOnRun& cover : before.covers)
                if (!cover.was_met) cell.covers.push_back({cover.mark, heir.past});
            for (const BarrierOnRun& cover : before.wide_covers)
                if (cover.mark->step->serial >= group_start_) cell.wide_covers.push_back({cover.mark, heir.past});
        });
        taker->cells.join(taker->shape.whole());
    }

    void begin_step(const std::string& name, Kind kind, std::uint32_t queue) {
        if (queue == tracker_.engine.queue) queue_flags_[queue] = tracker_.queue_flags();
        builder_.begin_step({name, kind, queue, queue_flags_[queue]}, tracker_.engine.now());
    }

    void add_submission(const Semaphores& submission, Kind kind, const std::string& name) {
        const std::uint32_t queue = index_of(Ids::raw(submission.ticket.queue));
        begin_step(name + std::to_string(queue), kind, queue);
        const Timelines& timelines = *tracker_.engine.timelines;
        for (const VkSemaphoreSubmitInfo& semaphore : submission.waits) {
            std::optional<std::uint32_t> other;
            for (QueueIndex each{}; each < timelines.count(); ++each)
                if (timelines.info(each).timeline == semaphore.semaphore) other = each;
            queue_reasons_.add_wait(semaphore, other);
        }
    }

    static Past past_of(Record& record) {
        Past past;
        record.cells.update(record.shape.whole(), [&](const RunHistory& cell) { past.absorb(cell.past); });
        return past;
    }

    void mark(const Frame::Barrier& barrier, const Barrier& masks, std::size_t index, bool is_entry) {
        const bool is_wide = std::holds_alternative<VkBufferMemoryBarrier2>(barrier.vulkan) && !masks.changes_owner();
        const auto made =
            std::make_shared<const SeenBarrier>(SeenBarrier{builder_.label, index, masks, is_entry, is_wide});
        if (std::holds_alternative<VkMemoryBarrier2>(barrier.vulkan)) {
            const bool serializes =
                tracker_.context.config.serialize && made->masks.dst == Scope{stage::all_commands, access::memory};
            if (!serializes) globals_.push_back(made);
            return;
        }
        Box box;
        Record* record = records_.find(barrier, box);
        if (!record) return;
        if (Frame::Step* step = builder_.step()) {
            step->barriers[index].resource = builder_.list(*record);
            if (made->masks.changes_owner()) queue_reasons_.note_acquire(*record, made, box);
        }
        record->cells.forget_if_crowded(box);
        record->cells.update(box, [&](RunHistory& cell) {
            if (is_wide) return add_wide_cover(cell, made);
            std::erase_if(cell.covers, [&](const BarrierOnRun& cover) {
                return cover.was_met || cover.mark->step->serial < group_start_;
            });
            cell.covers.push_back({made, cell.past});
        });
    }

    // Of two with the same masks the first stays, unless the second may follow a later use.
    static void add_wide_cover(RunHistory& cell, const std::shared_ptr<const SeenBarrier>& made) {
        const auto twin = std::find_if(cell.wide_covers.begin(), cell.wide_covers.end(), [&](const BarrierOnRun& each) {
            return each.mark->masks.src == made->masks.src && each.mark->masks.dst == made->masks.dst &&
                   each.mark->step->queue == made->step->queue;
        });
        if (twin != cell.wide_covers.end()) {
            if (cell.past.write && !cell.past.was_read_since(*twin->mark->step)) return;
            cell.wide_covers.erase(twin);
        }
        cell.wide_covers.push_back({made, cell.past});
    }

    // An attachment write to one of depth and stencil may rewrite the other.
    Box reach_of(const Record& record, const Declared& use) const {
        Box box = use.box;
        if (record.facts.aspects == aspect::depth_stencil &&
            (expand_access(use.usage.access()) & access_of_stages(use.usage.stages()) & access::attachment_writes) &&
            !tracker_.context.config.separate_depth_stencil_access)
            box.planes = record.shape.traits.all_planes();
        return box;
    }

    void explain(Record& record, const Declared& use) {
        const StepUse touch{builder_.label, use.usage};
        builder_.add_use(record, use);
        record.cells.forget_if_crowded(use.box);
        if (use.kind != Demand::Kind::assume)
            record.cells.update(reach_of(record, use), [&](RunHistory& cell) {
                queue_reasons_.note_use(use, cell, touch);
                // Writes through an alias take a global barrier beside the resource's own.
                if (cell.past.is_aliased) explain_by_global(record, cell.past, use, touch);
                bool served = cell.past.is_aliased;
                for (BarrierOnRun& cover : cell.covers) served |= explain_by_cover(record, cell, cover, use, touch);
                served |= explain_by_wide_covers(record, cell, use, touch);
                if (!served) explain_by_global(record, cell.past, use, touch);
            });
        advisor_.used(record, use, touch);
    }

    // Returns whether the barrier serves the use.
    bool explain_by_cover(Record& record, RunHistory& cell, BarrierOnRun& cover, const Declared& use,
                          const StepUse& touch) {
        const SeenBarrier& mark = *cover.mark;
        if (mark.step->serial < group_start_) return false;
        const bool changes = mark.masks.changes_resource(), is_first = changes && !cover.was_met;
        const bool relayed = !changes && relays(mark, cover.before, use.usage);
        if (!is_first && !relayed && !serves(mark.masks, use.usage)) return false;
        if (std::exchange(cover.was_met, true) && cell.past.has_read(use.usage, mark.step->serial)) return true;

        const Cause cause = relayed ? cause_of_relay(cover.before) : cause_of(cover.before, use.usage, changes);
        attribute(mark, record, use, cause, touch);
        if (is_first && use.kind == Demand::Kind::use) {
            advisor_.transitioned(record, cell, mark.masks, touch, cause.hazard);
            cell.past.transition = touch;
            cell.past.reads.clear();
        }
        return true;
    }

    // These cover bytes that they do nothing for, so the earlier use must match too.
    bool explain_by_wide_covers(Record& record, const RunHistory& cell, const Declared& use, const StepUse& touch) {
        bool served = false;
        for (const BarrierOnRun& cover : cell.wide_covers) {
            const SeenBarrier& mark = *cover.mark;
            const bool in_group = mark.step->serial >= group_start_;
            if (in_group && relays(mark, cover.before, use.usage)) {
                if (!cell.past.has_read(use.usage, mark.step->serial))
                    attribute(mark, record, use, cause_of_relay(cover.before), touch);
                served = true;
                continue;
            }
            if (mark.step->queue != touch.step->queue || !serves(mark.masks, use.usage) ||
                cell.past.repeats(use.usage) ||
                (writes(use.usage) && !mark.is_entry && cell.past.was_read_since(*mark.step)))
                continue;
            const Cause cause = cause_of(cover.before, use.usage, false);
            const auto is_source = [&](const StepUse& earlier) { return follows(mark.masks, earlier, cause.hazard); };
            if (cause.hazard == Frame::Hazard::unknown
                    ? !in_group
                    : std::none_of(cause.earlier.begin(), cause.earlier.end(), is_source))
                continue;
            attribute(mark, record, use, cause, touch);
            if (!cause.earlier.empty() && serves_fully(mark.masks, cause, use.usage)) return true;
            served = true;
        }
        return served;
    }

    // A global barrier names no resource, so it is matched by its masks, in the latest call that has a match.
    void explain_by_global(Record& record, const Past& past, const Declared& use, const StepUse& touch) {
        if (globals_.empty()) return;
        const Cause cause = cause_of(past, use.usage, false);
        const Label* matched = nullptr;
        for (auto global = globals_.rbegin(); global != globals_.rend(); ++global) {
            const SeenBarrier& mark = **global;
            if (matched && matched != mark.step.get()) return;
            const auto is_source = [&](const StepUse& earlier) {
                const Stages src = mark.masks.src.stages;
                return earlier.step->serial < mark.step->serial &&
                       (!src || (expand_stages(src) & earlier.usage.stages()));
            };
            if (relays(mark, past, use.usage)) {
                attribute(mark, record, use, cause_of_relay(past), touch);
            } else if (!past.repeats(use.usage) && serves(mark.masks, use.usage) &&
                       std::any_of(cause.earlier.begin(), cause.earlier.end(), is_source)) {
                attribute(mark, record, use, cause, touch);
                matched = mark.step.get();
            }
        }
    }

    void attribute(const SeenBarrier& mark, Record& record, const Declared& use, const Cause& cause,
                   const StepUse& touch) {
        if (mark.step == builder_.label) {
            waits_for_ = waits_for_.value_or(0);
            for (const StepUse& earlier : cause.earlier) waits_for_ = (std::max)(*waits_for_, earlier.step->serial);
        }
        if (Frame::Step* step = builder_.step(*mark.step); step && builder_.step())
            builder_.add_reason(step->barriers[mark.index].reasons, record, use.box, cause, touch);
    }

    // Makes the use part of the history.
    void enter(Record& record, const Declared& use, bool in_pass) {
        // The acquire is explained by what came before the release.
        if (use.kind == Demand::Kind::release) return;
        const StepUse touch{builder_.label, use.usage};
        advisor_.check_contents(record, use, touch, in_pass);
        const bool restarts = writes(use.usage);
        record.cells.update(use.box, [&](RunHistory& cell) {
            advisor_.touching(record, cell, use, touch);
            if (!restarts) {
                if (std::exchange(cell.past.is_aliased, false)) cell.past.write.reset();
                // Later readers chain from an assumed one, as from a transition.
                if (use.kind == Demand::Kind::assume) cell.past.transition = touch;
                return cell.past.add_read(touch);
            }
            cell.past = {.write = touch, .is_complete = true};
            cell.covers.clear();
            cell.wide_covers.clear();
        });
        if (restarts) record.cells.join(use.box);

        Box other_aspect = reach_of(record, use);
        other_aspect.planes ^= use.box.planes;
        record.cells.update(other_aspect, [&](RunHistory& cell) { cell.past = {.write = touch, .is_complete = true}; });
    }

    // Shows the advisor each write of the step beside each read that overlaps it.
    void compare_uses(const NotedStep& noted) {
        std::unordered_map<ResourceId, std::vector<const Declared*>> reads;
        for (const Declared& use : noted.uses)
            if (use.kind == Demand::Kind::use && !writes(use.usage)) reads[use.id].push_back(&use);
        for (const Declared& write : noted.uses) {
            const auto found = writes(write.usage) ? reads.find(write.id) : reads.end();
            Record* record = found != reads.end() ? records_.find(write.id) : nullptr;
            if (!record) continue;
            for (const Declared* read : found->second)
                if (read->box.overlaps(write.box))
                    advisor_.side_by_side(*record, write.usage, read->usage, builder_.label->name);
        }
    }

    void count_savings(const NotedStep& noted) {
        savings_before_step_ = savings_;
        const auto is_use = [](const Declared& use) { return use.kind == Demand::Kind::use; };
        const bool plannable = noted.kind == Kind::work && std::all_of(noted.uses.begin(), noted.uses.end(), is_use);
        if (!plannable || (noted.in_pass && !noted.barriers.empty()))
            savings_.fence();
        else if (!noted.barriers.empty())
            savings_.call(builder_.label->serial, waits_for_.value_or(builder_.label->serial));
    }

    const Stream& tracker_;
    Records records_;
    FrameBuilder builder_;
    Advisor advisor_;
    QueueReasons queue_reasons_{builder_, records_};
    Savings savings_, savings_before_step_;
    std::optional<std::uint64_t> waits_for_;  // The latest step that the barriers of this one are known to wait for.

    std::uint64_t group_start_ = 0;
    std::vector<std::shared_ptr<const SeenBarrier>> globals_;  // Of the group.
    std::array<VkQueueFlags, limits::queues> queue_flags_{};
};

}  // namespace sluice::detail::explain
