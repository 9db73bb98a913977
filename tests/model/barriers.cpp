// Barrier calls and events. All entries take their first scopes (`open`) before any applies its second (`close`), so
// the entries of one call never chain. An event only puts other commands between the two halves.
#include <algorithm>

#include "model/machine.hpp"
#include "model/print.hpp"
#include "model/validity.hpp"

namespace model {
namespace {

bool is_external(std::uint32_t family) {
    return family == VK_QUEUE_FAMILY_EXTERNAL || family == VK_QUEUE_FAMILY_FOREIGN_EXT;
}

Stages src_stages_of(const std::vector<Barrier>& barriers) {
    Stages stages = 0;
    for (const Barrier& barrier : barriers) {
        stages |= barrier.src_stages;
    }
    return stages;
}

}  // namespace

// Calls `visit(operation, makes_available, makes_visible)` for the operations that the barrier is about.
template <class Visit>
void Machine::for_each_covered(const Barrier& barrier, Visit visit) {
    if (barrier.handle == 0) {
        for (Operation* operation : all_operations()) {
            visit(*operation, true, true);
        }
        return;
    }
    Memory& named = memories_.at(barrier.handle);
    const std::vector<std::size_t> cells = named.resource.cells(barrier.range);
    const auto went_through = [&](const Operation& operation) {
        return operation.handle == barrier.handle && std::ranges::binary_search(cells, operation.cell);
    };
    for (const std::size_t cell : cells) {
        for (Operation& operation : named.cells[cell].operations) {
            visit(operation, went_through(operation), true);
        }
    }
    if (!any_alias_) {
        return;
    }
    for (auto& [handle, heir] : memories_) {
        for (Cell& cell : heir.cells) {
            for (Operation& operation : cell.operations) {
                if (handle != barrier.handle && went_through(operation)) {
                    visit(operation, true, false);
                }
            }
        }
    }
}

Dependency Machine::dependency_of(Barrier barrier, std::size_t queue) const {
    if (barrier.transfers() && barrier.src_family == family_of(queue)) {
        barrier.dst_stages = barrier.dst_accesses = 0;
    } else if (barrier.transfers()) {
        barrier.src_stages = barrier.src_accesses = 0;
    }
    return {barrier, queue, flags_of(queue)};
}

bool Machine::check_validity(const std::vector<Barrier>& barriers, std::size_t queue) {
    for (const Barrier& barrier : barriers) {
        const auto found = memories_.find(barrier.handle);
        const Resource* resource = found == memories_.end() ? nullptr : &found->second.resource;
        std::string_view rule = broken_rule(barrier, resource, device_.queues.at(queue), device_);
        if (barrier.handle != 0 && resource == nullptr) {
            rule = "no such resource";
        } else if (resource != nullptr && resource->concurrent && barrier.transfers() &&
                   !is_external(barrier.src_family) && !is_external(barrier.dst_family)) {
            rule = "a concurrent resource moves only to and from external families";
        }
        if (!rule.empty()) {
            report(Fault::invalid_barrier, print(barrier) + ": " + std::string{rule});
        }
    }
    return findings_.empty();
}

void Machine::open(const std::vector<Barrier>& barriers, std::size_t queue, std::size_t first_entry) {
    for (std::size_t i = 0; i < barriers.size(); ++i) {
        const Dependency dependency = dependency_of(barriers[i], queue);
        for_each_covered(barriers[i], [&](Operation& operation, bool makes_available, bool /*makes_visible*/) {
            operation.tickets.push_back({first_entry + i, operation.reach(dependency, makes_available)});
        });
    }
    for (std::size_t i = 0; i < barriers.size(); ++i) {
        if (barriers[i].transitions() || barriers[i].transfers()) {
            for (const std::size_t cell : memories_.at(barriers[i].handle).resource.cells(barriers[i].range)) {
                rewrite(barriers[i], cell, queue, first_entry + i);
            }
        }
    }
}

void Machine::close(const std::vector<Barrier>& barriers, std::size_t queue, std::size_t first_entry) {
    for (std::size_t i = 0; i < barriers.size(); ++i) {
        const Dependency dependency = dependency_of(barriers[i], queue);
        for_each_covered(barriers[i], [&](Operation& operation, bool /*makes_available*/, bool makes_visible) {
            const auto ticket = std::ranges::find(operation.tickets, first_entry + i, &Operation::Ticket::entry);
            if (ticket != operation.tickets.end()) {
                operation.extend(dependency, ticket->reach, makes_visible);
                operation.tickets.erase(ticket);
            }
        });
    }
}

// A transition, a release and an acquire each read and write the whole cell.
void Machine::rewrite(const Barrier& barrier, std::size_t cell, std::size_t queue, std::size_t entry) {
    Memory& memory = memories_.at(barrier.handle);
    Cell& state = memory.cells[cell];
    const bool acquires = barrier.transfers() && barrier.dst_family == family_of(queue);
    // An external family has synchronized with what came before it.
    const bool by_external = acquires && is_external(barrier.src_family);
    if (memory.aliased_away || state.presented) {
        report(Fault::hazard, memory, cell, "rewritten while an alias or the presentation engine has its memory");
    }
    for (const Operation& earlier : state.operations) {
        const auto has = [&](Reach reach) {
            return std::ranges::count(earlier.tickets, Operation::Ticket{entry, reach}) != 0;
        };
        // A write through an alias is in no access scope of this resource, so another entry of the call must have it.
        const bool flushed_beside = (earlier.handle != barrier.handle || earlier.cell != cell) &&
                                    std::ranges::any_of(earlier.tickets, [&](auto other) {
                                        return other.entry >= entries_ && other.reach == Reach::available;
                                    });
        const bool ordered = acquires ? earlier.precedes(queue, no_stage)
                                      : has(Reach::available) || (has(Reach::ordered) && flushed_beside);
        if (!ordered && !by_external) {
            report_hazard(memory, cell, "the barrier " + print(barrier), earlier);
        }
    }
    const bool unowned = state.release || (state.owner != VK_QUEUE_FAMILY_IGNORED && state.owner != family_of(queue));
    if (acquires) {
        acquire(barrier, cell);
    } else if (barrier.transitions() && barrier.old_layout == VK_IMAGE_LAYOUT_UNDEFINED) {
        state.contents_lost = state.has_contents;
        state.release.reset();
    } else if (unowned && (state.has_contents || memory.resource.is_image())) {
        report(Fault::ownership, memory, cell, "this family doesn't own it: " + print(barrier));
    } else if (barrier.transitions() &&
               !same_layout(barrier.old_layout, state.layout, memory.resource.aspect_of(cell))) {
        report(Fault::wrong_layout, memory, cell, "it is in " + print(state.layout) + ": " + print(barrier));
    }
    state.owner = memory.resource.concurrent ? VK_QUEUE_FAMILY_IGNORED : family_of(queue);
    if (barrier.transfers() && !acquires) {
        state.release = barrier;
    }
    if (barrier.transitions()) {
        state.layout = barrier.new_layout;
    }
    Operation operation;
    operation.command = command_;
    operation.queue = queue;
    operation.stage = no_stage;
    operation.writes = access::memory_write;
    operation.tickets = {{entry, Reach::available}};
    state.operations = {operation};
}

void Machine::acquire(const Barrier& barrier, std::size_t cell) {
    Memory& memory = memories_.at(barrier.handle);
    Cell& state = memory.cells[cell];
    if (is_external(barrier.src_family)) {
        // The other side is not in the trace, so only the layout can be compared.
        if ((state.release ? state.release->dst_family : state.owner) != barrier.src_family) {
            report(Fault::ownership, memory, cell, "that external family doesn't have it: " + print(barrier));
        } else if (barrier.transitions() && barrier.old_layout == VK_IMAGE_LAYOUT_UNDEFINED) {
            state.contents_lost = state.has_contents;
        } else if (barrier.transitions() && barrier.old_layout != state.layout) {
            report(Fault::wrong_layout, memory, cell, "it is in " + print(state.layout) + ": " + print(barrier));
        }
    } else if (!state.release) {
        report(Fault::ownership, memory, cell, "acquired without a release: " + print(barrier));
    } else {
        Barrier expected = *state.release;
        expected.src_stages = barrier.src_stages;
        expected.src_accesses = barrier.src_accesses;
        expected.dst_stages = barrier.dst_stages;
        expected.dst_accesses = barrier.dst_accesses;
        if (!(expected == barrier)) {
            report(Fault::ownership, memory, cell,
                   print(barrier) + " doesn't match the release " + print(*state.release));
        }
    }
    state.release.reset();
}

void Machine::run(const Call& call) {
    if (!check_validity(call.barriers, call.queue)) {
        return;
    }
    // An event is no resource, so any barrier can order its commands.
    for (auto& [id, event] : events_) {
        if (!event.last) {
            continue;
        }
        const Operation before = *event.last;
        for (const Barrier& barrier : call.barriers) {
            const Dependency dependency = dependency_of(barrier, call.queue);
            event.last->extend(dependency, before.reach(dependency, false), false);
        }
    }
    open(call.barriers, call.queue, entries_);
    close(call.barriers, call.queue, entries_);
    entries_ += call.barriers.size();
}

void Machine::run(const SetEvent& set) {
    if (!check_validity(set.barriers, set.queue)) {
        return;
    }
    for (const Barrier& barrier : set.barriers) {
        if (barrier.transfers() || ((barrier.src_stages | barrier.dst_stages) & stage::host) != 0) {
            report(Fault::invalid_barrier, print(barrier) + ": an event carries no transfer and no HOST stage");
        }
    }
    Event& event = events_[set.event];
    const Stages first = first_scope(src_stages_of(set.barriers), flags_of(set.queue));
    if (event.set) {
        report(Fault::event, "the event is still signalled, so this set does nothing");
    } else if (event.last && !event.last->precedes(set.queue, first | no_stage)) {
        report(Fault::event, "the set races with the reset at [" + std::to_string(event.last->command) + "]");
    }
    event = {set, entries_, false, std::nullopt};
    open(set.barriers, set.queue, entries_);
    entries_ += set.barriers.size();
}

void Machine::run(const WaitEvent& wait) {
    Event& event = events_[wait.event];
    if (!event.set || event.set->queue != wait.queue || event.set->barriers != wait.barriers) {
        report(Fault::event, "no set on this queue has the same dependency info (10788)");
        return;
    }
    close(wait.barriers, wait.queue, event.first_entry);
    event.waited = true;
    Operation& last = event.last.emplace();
    last.command = command_;
    last.queue = wait.queue;
    last.stage = no_stage;
    for (const Barrier& barrier : wait.barriers) {
        last.extend(dependency_of(barrier, wait.queue), Reach::ordered, false);
    }
}

void Machine::run(const ResetEvent& reset) {
    Event& event = events_[reset.event];
    const Dependency dependency{{.src_stages = reset.stages}, reset.queue, flags_of(reset.queue)};
    if ((reset.stages & stage::host) != 0 || !queue_runs(flags_of(reset.queue), reset.stages)) {
        report(Fault::invalid_barrier, "an event can't be reset in " + print_stages(reset.stages));
    }
    if (event.set && (!event.waited || !event.last || event.last->reach(dependency, false) == Reach::none)) {
        report(Fault::event, "the reset doesn't follow the wait (03832)");
    }
    event = {};
    Operation& last = event.last.emplace();
    last.command = command_;
    last.queue = reset.queue;
    const bool after_everything = (dependency.first & no_stage) != 0 || reset.stages == 0;
    last.stage = after_everything ? no_stage : dependency.src_stages;
}

}  // namespace model
