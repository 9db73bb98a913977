// Reads that need no barrier and no wait, but leave a trace: a later write must follow them. Such a read is quiet, and
// stays in the resource's backlog until something else touches its range.
//
// A usage that is quiet in all of the resource goes into a table, without a look at any cell. A read that covers many
// runs goes into a map of marks, which also remembers where it is quiet, so that it visits only what changed since.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include "../engine/engine.hpp"
#include "demand_cache.hpp"

namespace sluice::detail {

class DeferredReads {
public:
    // A recording's table can't grow past the recording, but a tracker's needs a limit.
    DeferredReads(Engine& engine, DemandCache& demands, bool limits_tables)
        : engine_(engine), demands_(demands), limits_tables_(limits_tables) {}

    // The table

    // The backlog of a slot that lags by reads, if the usages are known to be quiet in all of the resource.
    SLUICE_DETAIL_HOT static Backlog* where_quiet(const Engine& engine, const Slot& slot, UsageMask usages) {
        Backlog& backlog = engine.ledger.backlogs.of(slot);
        return SLUICE_DETAIL_USUALLY(!(usages & ~backlog.quiet) && backlog.queue == engine.queue) ? &backlog : nullptr;
    }

    // The same, after a look at every run if earlier reads have paid for that.
    SLUICE_DETAIL_APART Backlog* find_quiet(Slot& slot, DemandId demand) {
        const UsageMask usages = engine_.rules.demand(demand).usages;
        if (!usages) return nullptr;
        if (Backlog* backlog = slot.lag == Slot::Lag::reads ? where_quiet(engine_, slot, usages) : nullptr)
            return backlog;
        if (slot.runs ? !is_worth_a_look(slot) : !is_quiet(slot, slot.whole, demand)) return nullptr;
        Backlog& backlog = backlog_for(slot, demand);
        backlog.quiet_cells = 0;
        if (!is_quiet(slot, slot.shape.whole(), demand)) return nullptr;
        backlog.quiet |= usages;
        return &backlog;
    }

    SLUICE_DETAIL_HOT static void repeat(Engine& engine, Slot& slot, ReadTable::Row& row) {
        if (row.step() != engine.ledger.step()) row.repeat(engine.ledger.step(), engine.tick);
        note_use(engine, slot);
    }

    SLUICE_DETAIL_HOT void add(Slot& slot, Backlog& backlog, const Read& read) {
        if (ReadTable::Row* row = backlog.reads.find(read)) return repeat(engine_, slot, *row);
        if (backlog.reads.is_full() && limits_tables_) [[unlikely]]
            make_room(slot, backlog);
        backlog.reads.add(read, ledger().step(), engine_.tick);
        note_use(engine_, slot);
    }

    // The marks

    SLUICE_DETAIL_HOT bool suits_marks(const Slot& slot, const Box& box) const {
        return slot.lag == Slot::Lag::reads && backlogs().of(slot).has_marks && covers_many_runs(slot, box);
    }

    // The parts of a read that aren't known to be quiet. It changes no state, and `mark_rest` may follow.
    SLUICE_DETAIL_HOT std::span<const Box> stale_parts(Slot& slot, const Box& box, DemandId demand) {
        Backlog& backlog = backlog_for(slot, demand);
        const std::uint32_t bit = bit_of(slot, backlog, demand);
        Ranges<Mark>& marks = backlog.marks;
        stale_.clear();
        has_stale_marks_ = false;
        marks.all_of(box, [&](const Mark& mark, RunKey begin, RunKey end) SLUICE_DETAIL_HOT_LAMBDA {
            if (mark.masks & bit) return true;
            has_stale_marks_ |= mark.masks != 0;
            if (marks.runs)
                marks.keys().for_each_box(begin, end, [&](const Box& part) { stale_.push_back(part); });
            else
                stale_.push_back(box);
            return true;
        });
        return stale_.view();
    }

    // Adds that read to the step. Unless a state `may_be_held`, or the step has another use, the read makes each part
    // quiet.
    SLUICE_DETAIL_HOT void mark_rest(Slot& slot, const Box& box, DemandId demand, bool may_be_held) {
        const bool is_alone = !may_be_held && !ledger().in_step(slot);
        const bool has_nothing_there =
            is_alone && !has_stale_marks_ && !backlogs().of(slot).quiet && backlogs().of(slot).reads.rows().empty();
        for (const Box& part : stale_)
            has_nothing_there ? ledger().declare_repeat(slot, part, demand) : ledger().declare(slot, part, demand);
        mark(slot, backlog_for(slot, demand), box, demand, engine_.tick, ledger().step());
        if (!is_alone) unmark_changing(slot, demand);
        note_use(engine_, slot);
    }

    // Both

    // Whether the read needs nothing in any run of the box, even merged with what the step has there.
    bool is_quiet(const Slot& slot, const Box& box, DemandId demand) {
        return slot.all_of(box, [&](const Cell& cell, RunKey, RunKey) { return is_quiet(slot, cell, demand); });
    }

    // The box was read again, in a step that has ended. The read must be quiet there.
    void note_earlier(Slot& slot, const Box& box, DemandId demand, std::uint64_t step) {
        Backlog& backlog = backlog_for(slot, demand);
        slot.lag = Slot::Lag::catching_up;
        put(slot, backlog, box, demand, engine_.tick, step);
        slot.lag = Slot::Lag::reads;
        engine_.submission_has_work = true;
    }

    // Brings the cells of a box up to date, and forgets what is quiet there.
    SLUICE_DETAIL_APART void catch_up(Slot& slot, const Box& box) {
        Backlog& backlog = backlogs().of(slot);
        slot.lag = Slot::Lag::catching_up;
        backlog.quiet = 0;
        if (!backlog.reads.rows().empty()) empty_table(slot, backlog);
        if (backlog.has_marks) take_marks(slot, backlog, box);
        slot.lag = backlog.has_marks ? Slot::Lag::reads : Slot::Lag::credits;
        if (!slot.runs) ledger().trim_backlog(slot);
    }

private:
    Ledger& ledger() const { return engine_.ledger; }
    Backlogs& backlogs() const { return ledger().backlogs; }

    SLUICE_DETAIL_HOT static void note_use(Engine& engine, Slot& slot) {
        slot.step = engine.ledger.step();
        engine.submission_has_work = true;
    }

    bool is_worth_a_look(const Slot& slot) const {
        return slot.lag == Slot::Lag::reads && (backlogs().of(slot).quiet || backlogs().of(slot).is_worth_a_look());
    }

    SLUICE_DETAIL_HOT static bool covers_many_runs(const Slot& slot, const Box& box) {
        return slot.runs && (slot.shape.is_whole(box) || has_many_runs(slot, box));
    }

    SLUICE_DETAIL_APART static bool has_many_runs(const Slot& slot, const Box& box) {
        unsigned runs = 0;
        return !slot.all_of(box, [&](const Cell&, RunKey, RunKey) { return ++runs <= 4U * slot.shape.traits.mips; });
    }

    bool is_quiet(const Slot& slot, const Cell& cell, DemandId demand) {
        RuleCache& rules = engine_.rules;
        const StateId state = engine_.current(slot, cell).state;
        if (cell.pending && (rules.demand(cell.pending).layout != rules.demand(demand).layout ||
                             !rules.outcome(state, cell.pending, engine_.queue).is_quiet))
            return false;
        return rules.outcome(state, demand, engine_.queue).is_quiet;
    }

    // Takes the marks back from those stale parts where the read won't be quiet after this step.
    SLUICE_DETAIL_APART void unmark_changing(Slot& slot, DemandId demand) {
        const RuleCache& rules = engine_.rules;
        ledger().place_waiting_bytes();
        const auto forget = [&](const Box& part) {
            backlogs().marks.update(backlogs().of(slot).marks, part, [](Mark& mark, RunKey, RunKey) { mark = {}; });
        };
        for (const Box& part : stale_)
            slot.for_each(part, [&](const Cell& cell, RunKey begin, RunKey end) {
                const Demand& pending = rules.demand(cell.pending);
                if (!pending.can_settle() || pending.layout != rules.demand(demand).layout ||
                    rules.state(cell.state).hold != State::Hold::none)
                    slot.runs ? slot.keys().for_each_box(begin, end, forget) : forget(part);
            });
    }

    // The slot's backlog, ready for reads on this queue and in this layout.
    SLUICE_DETAIL_HOT Backlog& backlog_for(Slot& slot, DemandId demand) {
        const VkImageLayout layout = engine_.rules.demand(demand).layout;
        Backlog* backlog = slot.lag == Slot::Lag::reads ? &backlogs().of(slot) : nullptr;
        return backlog && backlog->queue == engine_.queue && backlog->layout == layout
                   ? *backlog
                   : make_ready(slot, backlog, layout);
    }

    SLUICE_DETAIL_APART Backlog& make_ready(Slot& slot, const Backlog* old, VkImageLayout layout) {
        if (old && (!old->reads.rows().empty() || old->marked[0])) catch_up(slot, slot.shape.whole());
        if (slot.settled) ledger().touch(slot, slot.shape.whole());
        Backlog& backlog = backlogs().of_or_new(slot);
        backlog.quiet = 0;
        backlog.queue = engine_.queue;
        backlog.layout = layout;
        slot.lag = Slot::Lag::reads;
        return backlog;
    }

    // Ranges that never come again would fill any table, so one stays small or about as large as the run map.
    SLUICE_DETAIL_APART void make_room(Slot& slot, Backlog& backlog) {
        if (backlog.reads.rows().size() < 4096 + 2 * slot.rough_run_count()) return;
        slot.lag = Slot::Lag::catching_up;
        empty_table(slot, backlog);
        slot.lag = Slot::Lag::reads;
    }

    SLUICE_DETAIL_APART void empty_table(Slot& slot, Backlog& backlog) {
        const VkQueueFlags flags =
            backlog.queue == engine_.queue ? demands_.queue() : engine_.timelines->info(backlog.queue).flags;
        UsageNumber usage{};
        DemandId demand{};
        for (const ReadTable::Row& row : backlog.reads.rows()) {
            const Read read = row.read();
            if (std::exchange(usage, read.usage()) != usage)
                demand = demands_.demand_on_queue(demands_.numbers.usage(usage), slot.shape.traits, flags);
            // A read in the open step may merge with a write, which must still wait for the one before.
            if (row.step() == ledger().step() && row.was_read_earlier())
                put(slot, backlog, read.box(), demand, row.earlier_tick, row.step() - 1);
            put(slot, backlog, read.box(), demand, row.tick, row.step());
        }
        backlog.reads.clear();
    }

    void put(Slot& slot, Backlog& backlog, const Box& box, DemandId demand, Tick tick, std::uint64_t step) {
        if (slot.rough_run_count() > Backlog::few_runs && covers_many_runs(slot, box))
            mark(slot, backlog, box, demand, tick, step);
        else
            tell_cells(slot, backlog, box, demand, tick, step);
    }

    SLUICE_DETAIL_LOOP void tell_cells(Slot& slot, const Backlog& backlog, const Box& box, DemandId demand, Tick tick,
                                       std::uint64_t step) {
        if (step == ledger().step()) return ledger().declare(slot, box, demand);
        ledger().update(slot, box, [&](Cell& cell, RunKey, RunKey) SLUICE_DETAIL_HOT_LAMBDA {
            engine_.note_read(slot, cell, demand, backlog.queue, tick, step);
        });
    }

    // Its place among those that marks stand for.
    SLUICE_DETAIL_HOT std::uint32_t bit_of(Slot& slot, Backlog& backlog, DemandId demand) {
        for (unsigned at = 0; at < backlog.marked.size(); ++at) {
            if (!backlog.marked[at]) backlog.marked[at] = demand;
            if (backlog.marked[at] == demand) return 1U << at;
        }
        return start_marks_anew(slot, backlog, demand);
    }

    SLUICE_DETAIL_COLD std::uint32_t start_marks_anew(Slot& slot, Backlog& backlog, DemandId demand) {
        const Slot::Lag lag = std::exchange(slot.lag, Slot::Lag::catching_up);
        take_marks(slot, backlog, slot.shape.whole());
        slot.lag = lag;
        backlog.has_marks = true;
        backlog.marked[0] = demand;
        return 1;
    }

    SLUICE_DETAIL_LOOP void mark(Slot& slot, Backlog& backlog, const Box& box, DemandId demand, Tick tick,
                                 std::uint64_t step) {
        const std::uint32_t bit = bit_of(slot, backlog, demand);
        const Timelines* timelines = engine_.timelines.get();
        const auto is_over = [&](Tick its) { return timelines && timelines->is_finished(backlog.queue, its); };
        backlog.has_marks = true;
        const std::uint32_t as_latest = bit * (Mark::quiet | Mark::latest);
        const auto add = [&](Mark& mark) {
            if (step > mark.step) {
                // A later read stands for one that the host has waited for.
                const std::uint32_t earlier =
                    is_over(mark.tick) ? 0 : mark.those(Mark::earlier) | mark.those(Mark::latest);
                mark = {step, tick, mark.those(Mark::quiet) | earlier * Mark::earlier | as_latest};
            } else {
                mark.masks |= step == mark.step ? as_latest : bit * (Mark::quiet | (is_over(tick) ? 0 : Mark::earlier));
            }
        };
        if (slot.shape.is_whole(box)) return backlogs().marks.update_all(backlog.marks, add);
        backlogs().marks.update(backlog.marks, box, [&](Mark& mark, RunKey, RunKey) { add(mark); });
    }

    SLUICE_DETAIL_HOT void tell_marked(Slot& slot, const Backlog& backlog, const Box& box, const Mark& mark) {
        const auto tell = [&](std::uint32_t reads, std::uint64_t step) {
            for (; reads; reads &= reads - 1)
                tell_cells(slot, backlog, box, backlog.marked[static_cast<unsigned>(std::countr_zero(reads))],
                           mark.tick, step);
        };
        // Earlier reads count as those of the last step, unless that is still open.
        const bool is_open = mark.step == ledger().step();
        if (is_open) tell(mark.those(Mark::earlier), mark.step - 1);
        tell(mark.those(Mark::latest) | (is_open ? 0 : mark.those(Mark::earlier)), mark.step);
    }

    SLUICE_DETAIL_LOOP void take_marks(Slot& slot, Backlog& backlog, const Box& box) {
        Ranges<Mark>& marks = backlog.marks;
        backlogs().marks.update(marks, box, [&](Mark& mark, RunKey begin, RunKey end) SLUICE_DETAIL_HOT_LAMBDA {
            if (mark.masks && marks.has_rows)
                marks.keys().for_each_box(begin, end, [&](const Box& part) { tell_marked(slot, backlog, part, mark); });
            else if (mark.masks)
                tell_marked(slot, backlog, {begin, end, box.mip_begin, box.mip_end, box.planes}, mark);
            mark = {};
        });
        if (!slot.shape.is_whole(box)) return;
        backlog.has_marks = false;
        backlog.marked = {};
    }

    Engine& engine_;
    DemandCache& demands_;
    bool limits_tables_;
    List<Box> stale_;
    bool has_stale_marks_ = false;  // Other reads have marked some of them.
};

}  // namespace sluice::detail
