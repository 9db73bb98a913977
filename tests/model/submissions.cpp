// Semaphores, the host's waits and the presentation engine.
#include "model/machine.hpp"
#include "model/print.hpp"

namespace model {
namespace {

// A wait makes all device writes visible, but only to the stages that it names.
Barrier barrier_of_wait(Stages stages) {
    return {.dst_stages = stages & ~stage::host, .dst_accesses = access::memory_read | access::memory_write};
}

}  // namespace

std::vector<Operation*> Machine::all_operations() {
    std::vector<Operation*> all;
    for (auto& [handle, memory] : memories_) {
        for (Cell& cell : memory.cells) {
            for (Operation& operation : cell.operations) {
                all.push_back(&operation);
            }
        }
    }
    for (auto& [id, event] : events_) {
        if (event.last) {
            all.push_back(&*event.last);
        }
    }
    return all;
}

void Machine::run(const Signal& signal) {
    if (signal.value <= timelines_.at(signal.queue) || !queue_runs(flags_of(signal.queue), signal.stages)) {
        report(Fault::semaphore, "a signal must raise its timeline, in stages that the queue has");
    }
    timelines_.at(signal.queue) = signal.value;
    for (Operation* operation : all_operations()) {
        operation->signal(signal, flags_of(signal.queue));
    }
    // The host writes once this has finished, and the next submission makes that visible.
    for (auto& [handle, memory] : memories_) {
        for (Cell& cell : memory.cells) {
            if (cell.host_writes_after == signal.queue) {
                std::erase_if(cell.operations,
                              [&](const Operation& earlier) { return earlier.signalled(signal.queue, signal.value); });
                cell.host_writes_after.reset();
            }
        }
    }
}

void Machine::run(const Wait& wait) {
    if (wait.value > timelines_.at(wait.timeline)) {
        report(Fault::semaphore, "nothing has signalled that value");
    }
    if ((wait.stages & stage::host) != 0 || !queue_runs(flags_of(wait.queue), wait.stages)) {
        report(Fault::semaphore, "the queue can't wait in " + print_stages(wait.stages));
    }
    const Dependency dependency = dependency_of(barrier_of_wait(wait.stages), wait.queue);
    for (Operation* operation : all_operations()) {
        operation->awaited(wait.queue, wait.timeline, wait.value);
        const bool counts = device_.round_trips_count || operation->queue != wait.queue;
        if (counts && operation->signalled(wait.timeline, wait.value)) {
            operation->extend(dependency, Reach::available, true);
        }
    }
}

void Machine::run(const HostWait& wait) {
    if (wait.value > timelines_.at(wait.timeline)) {
        report(Fault::semaphore, "nothing has signalled that value");
    }
    for (Operation* operation : all_operations()) {
        operation->awaited(max_queues, wait.timeline, wait.value);
        operation->finished = operation->finished || operation->signalled(wait.timeline, wait.value);
    }
}

void Machine::run(const HostTouch& touch) {
    const Memory& memory = memories_.at(touch.handle);
    for (const std::size_t cell : memory.resource.cells(touch.range)) {
        for (const Operation& earlier : memory.cells[cell].operations) {
            const bool both_read = earlier.writes == 0 && touch.accesses == access::host_read;
            const bool in_domain =
                earlier.writes == 0 || touch.accesses == 0 || earlier.visible_to(max_queues, stage::host) != 0;
            if (!both_read && !(earlier.finished && in_domain)) {
                report_hazard(memory, cell, "the host", earlier);
            }
        }
    }
}

void Machine::run(const AcquireImage& acquire) {
    // The presentation engine may still be reading, on none of the queues.
    Operation read;
    read.command = command_;
    read.queue = max_queues;
    read.extend(dependency_of(barrier_of_wait(acquire.stages), acquire.queue), Reach::available, false);
    for (Cell& cell : memories_.at(acquire.handle).cells) {
        cell.operations.push_back(read);
        // No release can follow a present, so another family starts without the contents.
        const bool elsewhere = cell.owner != VK_QUEUE_FAMILY_IGNORED && cell.owner != family_of(acquire.queue);
        cell.has_contents = cell.has_contents && !elsewhere;
        cell.presented = false;
    }
}

void Machine::run(const Present& present) {
    Memory& memory = memories_.at(present.handle);
    for (std::size_t cell = 0; cell < memory.cells.size(); ++cell) {
        Cell& state = memory.cells[cell];
        if (state.layout != VK_IMAGE_LAYOUT_PRESENT_SRC_KHR) {
            report(Fault::wrong_layout, memory, cell, "presented in " + print(state.layout));
        }
        for (const Operation& earlier : state.operations) {
            if (!earlier.finished && !earlier.signalled(present.queue, timelines_.at(present.queue))) {
                report_hazard(memory, cell, "the present", earlier);
            }
        }
        state.operations.clear();
        state.presented = true;
    }
}

}  // namespace model
