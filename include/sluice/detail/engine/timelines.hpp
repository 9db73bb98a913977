// The queues' submissions: which waits they need, which waits others imply, and which the host has seen finish.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "../../queue.hpp"
#include "../base/list.hpp"
#include "../base/owned.hpp"
#include "../store/ledger.hpp"

namespace sluice::detail {

inline VkSemaphoreSubmitInfo semaphore_info(VkSemaphore semaphore, std::uint64_t value, Stages stages) {
    return {VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, semaphore, value, stages, 0};
}

class Timelines {
public:
    QueueIndex count() const { return static_cast<QueueIndex>(queues_.size()); }
    const QueueInfo& info(QueueIndex queue) const { return queues_[queue].info; }

    QueueIndex add(const QueueInfo& info) {
        queues_.add().info = info;
        const auto queue = static_cast<QueueIndex>(count() - 1);
        submitted_[queue] = finished_[queue] = info.initial_value;
        first_[queue] = info.initial_value + 1;
        count_open(queue);
        return queue;
    }

    // The value that the queue's next submission signals.
    std::uint64_t open_value(QueueIndex queue) const { return submitted_[queue] + 1; }

    // Ranges used before the first queue was added have the tick 0, and so belong to its first submission.
    Tick open_tick(QueueIndex queue) const { return open_[queue].tick; }
    std::uint64_t value_of(QueueIndex queue, Tick tick) const { return open_value(queue) - age(queue, tick); }
    SLUICE_DETAIL_HOT bool is_finished(QueueIndex queue, Tick tick) const {
        return age(queue, tick) >= open_[queue].unfinished;
    }

    std::uint64_t finished_value(QueueIndex queue) const { return finished_[queue]; }
    void finish(QueueIndex queue, std::uint64_t value) {
        raise(finished_, clock_at(queue, value));
        for (QueueIndex each{}; each < count(); ++each) count_open(each);
    }

    // A cell has room for one reading queue. The others share a tick for each resource.
    SLUICE_DETAIL_HOT Tick read_tick(const Slot& slot, const Cell& cell, const State& state, QueueIndex queue) const {
        if (queue == state.last_reader) return cell.read;
        const Tick* tick = queues_[queue].displaced_reads.find(index_of(slot.id));
        return tick ? *tick : Tick{};
    }

    // Gives a cell the outcome of a use by `queue` in that submission.
    SLUICE_DETAIL_HOT void advance(const Slot& slot, Cell& cell, const State& state, const Outcome& outcome,
                                   QueueIndex queue, Tick tick) {
        Tick read = tick;
        if (outcome.reads && state.readers) {
            if (state.last_reader != queue && (state.readers & mask_of(state.last_reader))) displace(slot, cell, state);
            if (state.readers & mask_of(queue)) read = later(queue, tick, read_tick(slot, cell, state, queue));
        }
        if (outcome.writes) {
            cell.written = tick;
            cell.read = {};
        }
        if (outcome.reads) cell.read = read;
        cell.state = outcome.next;
    }

    // Drops from a cell the work that the host has waited for.
    SLUICE_DETAIL_HOT void retire(const Slot& slot, Cell& cell, RuleCache& rules) const {
        const State& state = rules.state(cell.state);
        const bool has_unfinished_reader =
            state.readers == mask_of(state.last_reader) && !is_finished(state.last_reader, cell.read);
        if (state.host_will_write || (state.write.stages && is_finished(state.writer, cell.written)) ||
            (state.readers && !has_unfinished_reader))
            retire_some(slot, cell, rules);
    }

    void need(const Waits& waits, const Slot& slot, const Cell& cell, const State& state) {
        // Only a tick that has wrapped can name another queue's open submission.
        const auto after = [&](QueueIndex source, Tick tick) {
            need(waits.waiter, source, (std::min)(value_of(source, tick), submitted_[source]), waits.stages);
        };
        if (waits.writer) after(state.writer, cell.written);
        for_each_queue(waits.readers, [&](QueueIndex queue) { after(queue, read_tick(slot, cell, state, queue)); });
    }

    // The open submission of `waiter` must, in `stages`, come after that of `source` with `value`.
    void need(QueueIndex waiter, QueueIndex source, std::uint64_t value, Stages stages) {
        PerQueue& on_queue = queues_[waiter];
        Need& need = on_queue.needs[source];
        if ((need.value >= value && !(stages & ~need.stages)) || on_queue.has_waited(source, value, stages)) return;
        need = {(std::max)(need.value, value), need.stages | stages};
    }

    // Ends the queue's open submission, appends its fewest waits, and returns the value that it signals.
    std::uint64_t close(QueueIndex queue, List<VkSemaphoreSubmitInfo>& waits) {
        PerQueue& on_queue = queues_[queue];
        drop_implied(on_queue.needs);
        const Clock before = on_queue.clock;
        for (QueueIndex source{}; source < count(); ++source) {
            const Need need = std::exchange(on_queue.needs[source], {});
            if (!need.stages) continue;
            const Stages stages = need.stages & stage::all_commands ? stage::all_commands : need.stages;
            waits.push_back(semaphore_info(info(source).timeline, need.value, stages));
            const Clock implied = clock_at(source, need.value);
            raise(on_queue.clock, implied);
            for (Stages rest = expand_stages(stages); rest; rest &= rest - 1)
                raise(on_queue.waited[static_cast<std::size_t>(std::countr_zero(rest))], implied);
        }
        const std::uint64_t value = ++submitted_[queue];
        count_open(queue);
        if (on_queue.clock != before)
            on_queue.history[on_queue.changes++ % on_queue.history.size()] = {value, on_queue.clock};
        return value;
    }

private:
    // For each queue, the last value that is known to come first.
    using Clock = std::array<std::uint64_t, limits::queues>;

    struct Need {
        std::uint64_t value = 0;
        Stages stages = 0;
    };
    using Needs = std::array<Need, limits::queues>;

    struct Change {
        std::uint64_t value = 0;
        Clock clock{};
    };

    struct PerQueue {
        QueueInfo info;
        Needs needs{};
        Clock clock{};
        // A wait also holds for later submissions, but only in its stages. One clock for each stage bit.
        std::array<Clock, 64> waited{};
        // The latest changes of `clock`. Forgetting older ones can only cost a wait that another implies.
        std::array<Change, 64> history{};
        std::size_t changes = 0;
        Paged<Tick> displaced_reads;

        bool has_waited(QueueIndex source, std::uint64_t value, Stages stages) const {
            for (Stages rest = stages; rest; rest &= rest - 1)
                if (waited[static_cast<std::size_t>(std::countr_zero(rest))][source] < value) return false;
            return true;
        }
    };

    struct Open {
        Tick tick{};
        std::uint64_t unfinished = 0;  // Submissions, the open one included.
    };

    void count_open(QueueIndex queue) {
        open_[queue] = {static_cast<Tick>(open_value(queue) - first_[queue]), open_value(queue) - finished_[queue]};
    }

    std::uint32_t age(QueueIndex queue, Tick tick) const { return open_[queue].tick - tick; }
    Tick later(QueueIndex queue, Tick a, Tick b) const { return age(queue, a) < age(queue, b) ? a : b; }

    SLUICE_DETAIL_APART void displace(const Slot& slot, const Cell& cell, const State& state) {
        Tick& displaced = queues_[state.last_reader].displaced_reads[index_of(slot.id)];
        displaced = later(state.last_reader, displaced, cell.read);
    }

    SLUICE_DETAIL_APART void retire_some(const Slot& slot, Cell& cell, RuleCache& rules) const {
        if (rules.state(cell.state).host_will_write) [[unlikely]]
            retire_for_host(slot, cell, rules);
        const State& state = rules.state(cell.state);
        const bool write = state.write.stages && is_finished(state.writer, cell.written);
        QueueMask readers = 0;
        for_each_queue(state.readers, [&](QueueIndex queue) {
            if (is_finished(queue, read_tick(slot, cell, state, queue))) readers |= mask_of(queue);
        });
        if (!write && !readers) return;
        if (write) cell.written = {};
        if (readers & mask_of(state.last_reader)) cell.read = {};
        cell.state = rules.retired(cell.state, write, readers);
    }

    SLUICE_DETAIL_APART void retire_for_host(const Slot& slot, Cell& cell, RuleCache& rules) const {
        const State& state = rules.state(cell.state);
        const Tick tick = read_tick(slot, cell, state, state.host_mover);
        if (age(state.host_mover, tick))
            cell = {rules.after_host_write(cell.state), cell.moment, cell.pending, {}, tick};
    }

    static void raise(Clock& clock, const Clock& to) {
        for (std::size_t queue = 0; queue < clock.size(); ++queue) clock[queue] = (std::max)(clock[queue], to[queue]);
    }

    // Signals cover all commands, so a signal stands for all that its queue has waited for.
    Clock clock_at(QueueIndex queue, std::uint64_t value) const {
        const PerQueue& on_queue = queues_[queue];
        Clock clock{};
        for (std::size_t age = 1; age <= on_queue.changes && age <= on_queue.history.size(); ++age) {
            const Change& change = on_queue.history[(on_queue.changes - age) % on_queue.history.size()];
            if (change.value > value) continue;
            clock = change.clock;
            break;
        }
        clock[queue] = value;
        return clock;
    }

    void drop_implied(Needs& needs) const {
        for (QueueIndex source{}; source < count(); ++source)
            if (needs[source].value <= finished_[source]) needs[source] = {};
        for (QueueIndex stronger{}; stronger < count(); ++stronger) {
            if (!needs[stronger].stages) continue;
            const Clock implied = clock_at(stronger, needs[stronger].value);
            for (QueueIndex source{}; source < count(); ++source)
                if (source != stronger && needs[source].value <= implied[source])
                    needs[stronger].stages |= std::exchange(needs[source], {}).stages;
        }
    }

    std::array<Open, limits::queues> open_{};
    Owned<PerQueue> queues_;
    Clock first_{}, submitted_{}, finished_{};
};

}  // namespace sluice::detail
