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

    // The backlog, if the usage is known to be quiet in all of the resource.
    SLUICE_DETAIL_HOT Backlog* where_quiet(const Slot& slot, UsageMask usages) const {
        if (slot.lag != Slot::Lag::reads) return nullptr;
        Backlog& backlog = backlogs().of(slot);
        return !(usages & ~backlog.quiet) && backlog.queue == engine_.queue ? &backlog : nullptr;
    }

    // The same, after a look at every run if earlier reads have paid for that.
    Backlog* find_quiet(Slot& slot, DemandId demand) {
        const UsageMask usages = engine_.rules.demand(demand).usages;
        if (Backlog* backlog = where_quiet(slot, usages)) return backlog;
        if (!usages || (slot.runs ? !is_worth_a_look(slot) : !is_quiet(slot, slot.whole, demand))) return nullptr;
        Backlog& backlog = backlog_for(slot, demand);
        backlog.quiet_cells = 0;
        if (!is_quiet(slot, slot.shape.whole(), demand)) return nullptr;
        backlog.quiet |= usages;
        return &backlog;
    }

    // False if it is a new one, for `add_new`.
    SLUICE_DETAIL_HOT bool repeat(Slot& slot, Backlog& backlog, const Read& read) {
        if (!backlog.reads.repeat(read, ledger().step(), engine_.tick)) return false;
        note_use(slot);
        return true;
    }

    SLUICE_DETAIL_HOT void add_new(Slot& slot, Backlog& backlog, const Read& read) {
        if (backlog.reads.is_full() && limits_tables_) [[unlikely]]
            make_room(slot, backlog);
        backlog.reads.add(read, ledger().step(), engine_.tick);
        note_use(slot);
    }

    SLUICE_DETAIL_HOT void add(Slot& slot, Backlog& backlog, const Read& read) {
        if (!repeat(slot, backlog, read)) add_new(slot, backlog, read);
    }

    // The marks

    bool suits_marks(const Slot& slot, const Box& box) const {
        return slot.lag == Slot::Lag::reads && backlogs().of(slot).has_marks && covers_many_runs(slot, box);
    }

    // The parts of a read that aren't quiet. It changes no state, and `mark_rest` may follow.
    std::span<const Box> loud_parts(Slot& slot, const Box& box, DemandId demand) {
        Backlog& backlog = backlog_for(slot, demand);
        const std::uint8_t bit = bit_of(slot, backlog, demand);
        loud_.clear();
        backlog.marks.for_each(box, [&](const Mark& mark, RunKey begin, RunKey end) {
            if (mark.quiet & bit) return;
            if (!backlog.marks.runs) return find_loud(slot, box, demand);
            backlog.marks.keys().for_each_box(begin, end, [&](const Box& part) { find_loud(slot, part, demand); });
        });
        return loud_.view();
    }

    // Adds that read to the step.
    void mark_rest(Slot& slot, const Box& box, DemandId demand) {
        for (const Box& part : loud_) ledger().declare(slot, part, demand);
        Backlog& backlog = backlog_for(slot, demand);
        mark(slot, backlog, box, demand, engine_.tick, ledger().step());
        for (const Box& part : loud_)
            backlogs().marks.update(backlog.marks, part, [](Mark& mark, RunKey, RunKey) { mark = {}; });
        note_use(slot);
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
    void catch_up(Slot& slot, const Box& box) {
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

    SLUICE_DETAIL_HOT void note_use(Slot& slot) {
        slot.step = ledger().step();
        engine_.submission_has_work = true;
    }

    bool is_worth_a_look(const Slot& slot) const {
        return slot.lag == Slot::Lag::reads &&
               (backlogs().of(slot).quiet || Ledger::is_worth_a_look(slot, backlogs().of(slot)));
    }

    static bool covers_many_runs(const Slot& slot, const Box& box) {
        if (!slot.runs || slot.shape.is_whole(box)) return slot.runs != nullptr;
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

    // The slot's backlog, ready for reads on this queue and in this layout.
    Backlog& backlog_for(Slot& slot, DemandId demand) {
        const VkImageLayout layout = engine_.rules.demand(demand).layout;
        if (slot.lag == Slot::Lag::reads) {
            Backlog& backlog = backlogs().of(slot);
            if (backlog.queue == engine_.queue && backlog.layout == layout) return backlog;
            if (!backlog.reads.rows().empty() || backlog.marked[0]) catch_up(slot, slot.shape.whole());
        }
        if (slot.settled) ledger().touch(slot, slot.shape.whole());
        Backlog& backlog = backlogs().ensure(slot);
        backlog.quiet = 0;
        backlog.queue = engine_.queue;
        backlog.layout = layout;
        slot.lag = Slot::Lag::reads;
        return backlog;
    }

    // A table is worth its memory while it is no larger than the run map. Ranges that never come again stay below that.
    SLUICE_DETAIL_APART void make_room(Slot& slot, Backlog& backlog) {
        if (backlog.reads.rows().size() < 256 + 2 * slot.rough_run_count()) return;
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
        if (slot.rough_run_count() > Ledger::few_runs && covers_many_runs(slot, box))
            mark(slot, backlog, box, demand, tick, step);
        else
            tell_cells(slot, backlog, box, demand, tick, step);
    }

    void tell_cells(Slot& slot, const Backlog& backlog, const Box& box, DemandId demand, Tick tick,
                    std::uint64_t step) {
        if (step == ledger().step()) return ledger().declare(slot, box, demand);
        ledger().update(slot, box, [&](Cell& cell, RunKey, RunKey) {
            engine_.note_read(slot, cell, demand, backlog.queue, tick, step);
        });
    }

    // Its place among those that marks stand for.
    std::uint8_t bit_of(Slot& slot, Backlog& backlog, DemandId demand) {
        for (unsigned at = 0; at < backlog.marked.size(); ++at) {
            if (!backlog.marked[at]) backlog.marked[at] = demand;
            if (backlog.marked[at] == demand) return static_cast<std::uint8_t>(1U << at);
        }
        const Slot::Lag lag = std::exchange(slot.lag, Slot::Lag::catching_up);
        take_marks(slot, backlog, slot.shape.whole());
        slot.lag = lag;
        backlog.has_marks = true;
        return bit_of(slot, backlog, demand);
    }

    void find_loud(const Slot& slot, const Box& box, DemandId demand) {
        RunKey first = 0, last = 0;
        const auto close = [&] {
            if (first != last) slot.keys().for_each_box(first, last, [&](const Box& part) { loud_.push_back(part); });
        };
        slot.for_each(box, [&](const Cell& cell, RunKey begin, RunKey end) {
            if (is_quiet(slot, cell, demand)) return;
            if (begin != last) {
                close();
                first = begin;
            }
            last = end;
        });
        close();
    }

    void mark(Slot& slot, Backlog& backlog, const Box& box, DemandId demand, Tick tick, std::uint64_t step) {
        const std::uint8_t bit = bit_of(slot, backlog, demand);
        const Timelines* timelines = engine_.timelines.get();
        const auto is_over = [&](Tick its) { return timelines && timelines->is_finished(backlog.queue, its); };
        backlog.has_marks = true;
        backlogs().marks.update(backlog.marks, box, [&](Mark& mark, RunKey, RunKey) {
            mark.quiet |= bit;
            // A later read stands for one that the host has waited for.
            if (step < mark.step) {
                if (!is_over(tick)) mark.read |= bit;
            } else if (step == mark.step) {
                mark.in_step |= bit;
            } else {
                const auto earlier = static_cast<std::uint8_t>(is_over(mark.tick) ? 0 : mark.read | mark.in_step);
                mark = {step, tick, mark.quiet, earlier, bit};
            }
        });
    }

    void take_marks(Slot& slot, Backlog& backlog, const Box& box) {
        const auto tell = [&](const Mark& mark, const Box& part) {
            const auto tell_all = [&](unsigned reads, std::uint64_t step) {
                for (; reads; reads &= reads - 1)
                    tell_cells(slot, backlog, part, backlog.marked[static_cast<unsigned>(std::countr_zero(reads))],
                               mark.tick, step);
            };
            // Earlier reads count as those of the last step, unless that is still open.
            if (mark.step != ledger().step()) return tell_all(mark.read | mark.in_step, mark.step);
            tell_all(mark.read, mark.step - 1);
            tell_all(mark.in_step, mark.step);
        };
        Ranges<Mark>& marks = backlog.marks;
        if (marks.runs || marks.whole.quiet)
            backlogs().marks.update(marks, box, [&](Mark& mark, RunKey begin, RunKey end) {
                if (marks.runs)
                    marks.keys().for_each_box(begin, end, [&](const Box& part) { tell(mark, part); });
                else
                    tell(mark, box);
                mark = {};
            });
        if (!slot.shape.is_whole(box)) return;
        backlog.has_marks = false;
        backlog.marked = {};
    }

    Engine& engine_;
    DemandCache& demands_;
    bool limits_tables_;
    List<Box> loud_;
};

}  // namespace sluice::detail
