// Accesses: each must find its cells in the right state, and every earlier operation out of its way.
#include <algorithm>
#include <list>

#include "model/machine.hpp"
#include "model/print.hpp"

namespace model {
namespace {

bool ends_with_submission(const Operation& earlier, std::size_t queue) {
    return earlier.queue == queue || earlier.precedes(queue, ~Stages{0});
}

bool may_follow(const Operation& earlier, std::size_t queue, Stages single_stage, Accesses accesses) {
    const Accesses reads = reads_in(accesses);
    const Accesses writes = writes_in(accesses);
    if (single_stage == stage::host) {
        if (earlier.writes == 0) {
            return writes == 0 || ends_with_submission(earlier, queue);
        }
        // Even to be overwritten, a write must reach the host's domain. Either host access takes it there.
        return ends_with_submission(earlier, queue) && earlier.visible_to(queue, stage::host) != 0;
    }

    if (earlier.writes == 0) {
        return writes == 0 || earlier.precedes(queue, single_stage);
    }
    // The memory model asks only for availability before a second write, the synchronization chapter for visibility
    // too. As in Khronos's examples, visibility is waived once a read has come between the two.
    const Accesses must_see = earlier.read_since ? reads : accesses;
    return earlier.available_before(queue, single_stage) && (must_see & ~earlier.visible_to(queue, single_stage)) == 0;
}

}  // namespace

void Machine::run(const Resource& resource) {
    Cell fresh;
    fresh.layout = resource.layout;
    // The host may have filled a buffer before the trace began.
    fresh.has_contents = !resource.is_image() || resource.layout == VK_IMAGE_LAYOUT_PREINITIALIZED;
    memories_[resource.handle] = {resource, std::vector<Cell>(resource.cell_count(), fresh)};
}

void Machine::run(const Step& step) {
    std::map<Handle, std::vector<std::vector<Touch>>> touched;
    std::list<Access> dragged_accesses;
    for (const Access& access : step.accesses) {
        const Resource& resource = memories_.at(access.handle).resource;
        std::vector<std::vector<Touch>>& touches = touched[access.handle];
        touches.resize(resource.cell_count());
        const bool drags = resource.has_depth_and_stencil() && !device_.separate_depth_stencil_access;
        const Access* dragged =
            drags ? &dragged_accesses.emplace_back(attachment_writes(access, flags_of(step.queue))) : nullptr;
        for (const std::size_t cell : resource.cells(access.range)) {
            touches[cell].push_back({&access, true});
            if (dragged != nullptr && dragged->accesses != 0) {
                touches[resource.other_aspect(cell)].push_back({dragged, false});
            }
        }
    }
    for (const auto& [handle, touches] : touched) {
        Memory& memory = memories_.at(handle);
        for (std::size_t cell = 0; cell < touches.size(); ++cell) {
            if (touches[cell].empty()) {
                continue;
            }
            check_state(memory, cell, touches[cell], step.queue);
            for (const Touch& touch : touches[cell]) {
                if (touch.named || !holds_nothing(memory, cell)) {
                    check_order(memory, cell, *touch.access, step.queue);
                }
            }
            perform(memory, cell, touches[cell], step.queue);
        }
    }
}

void Machine::check_state(Memory& memory, std::size_t cell, const std::vector<Touch>& touches, std::size_t queue) {
    Cell& state = memory.cells[cell];
    for (const auto& [access, named] : touches) {
        if (!named) {
            continue;
        }
        if (memory.aliased_away || state.presented) {
            report(Fault::hazard, memory, cell, "its memory belongs to an alias or to the presentation engine");
        }
        const bool on_device = access->stages != stage::host;
        const bool elsewhere = state.owner != VK_QUEUE_FAMILY_IGNORED && state.owner != family_of(queue);
        const bool unowned = state.release.has_value() || (on_device && elsewhere);
        if (unowned && state.has_contents && !access->discard) {
            report(Fault::ownership, memory, cell, "its contents are needed, but this family has not acquired them");
        }
        const VkImageLayout layout = unowned ? VK_IMAGE_LAYOUT_UNDEFINED : state.layout;
        const bool as_initialized = !on_device && layout == VK_IMAGE_LAYOUT_PREINITIALIZED;
        if (memory.resource.is_image() && !as_initialized &&
            !same_layout(layout, access->layout, memory.resource.aspect_of(cell))) {
            report(Fault::wrong_layout, memory, cell, "used in " + print(access->layout) + ", but in " + print(layout));
        }
        if (state.contents_lost && !access->discard) {
            report(Fault::lost_contents, memory, cell, "its contents are needed, but were discarded");
        }
    }
    for (const auto& [access, named] : touches) {
        if (named) {
            state.has_contents =
                (state.has_contents && !state.contents_lost && !state.release) || writes_in(access->accesses) != 0;
            state.contents_lost = false;
            state.release.reset();
            if (access->stages != stage::host) {
                state.owner = memory.resource.concurrent ? VK_QUEUE_FAMILY_IGNORED : family_of(queue);
            } else if (access->discard && state.owner != family_of(queue)) {
                state.owner = VK_QUEUE_FAMILY_IGNORED;
            }
        }
    }
}

void Machine::check_order(const Memory& memory, std::size_t cell, const Access& access, std::size_t queue) {
    for (const Stages single_stage : bits_of(named_stages(access.stages, flags_of(queue)))) {
        const Accesses accesses = performed_accesses(access.accesses, single_stage);
        for (const Operation& earlier : memory.cells[cell].operations) {
            const bool exempt = access.unordered && earlier.unordered && earlier.queue == queue;
            if (accesses != 0 && !exempt && !may_follow(earlier, queue, single_stage, accesses)) {
                report_hazard(memory, cell, print_stages(single_stage) + "/" + print_accesses(access.accesses),
                              earlier);
                return;
            }
        }
    }
}

void Machine::perform(Memory& memory, std::size_t cell, const std::vector<Touch>& touches, std::size_t queue) {
    std::vector<Operation> added;
    bool supersedes = false;
    bool reads = false;
    bool host_writes = false;

    const bool unordered = std::ranges::all_of(touches, [](const Touch& touch) { return touch.access->unordered; });
    for (const Touch& touch : touches) {
        for (const Stages single_stage : bits_of(named_stages(touch.access->stages, flags_of(queue)))) {
            const Accesses accesses = performed_accesses(touch.access->accesses, single_stage);
            // Whatever follows a write follows all that the write did. But unordered writes need not follow each other.
            const bool checked = touch.named || !holds_nothing(memory, cell);
            const bool writes = writes_in(accesses) != 0;
            supersedes = supersedes || (writes && checked && !touch.access->unordered && single_stage != stage::host);
            host_writes = host_writes || (writes && single_stage == stage::host);
            reads = reads || (accesses != 0 && writes_in(accesses) == 0);

            // The next submission follows a host access, and makes a host write visible.
            if (accesses != 0 && single_stage != stage::host) {
                Operation& operation = added.emplace_back();
                operation.command = command_;
                operation.queue = queue;
                operation.stage = single_stage;
                operation.writes = writes_in(accesses);
                operation.handle = memory.resource.handle;
                operation.cell = cell;
                operation.unordered = touch.access->unordered;
            }
        }
    }
    std::vector<Operation>& operations = memory.cells[cell].operations;
    if (supersedes) {
        operations.clear();
    }
    // The host may have written before a submission that goes on to use the cell, and then it doesn't wait.
    if (!added.empty()) {
        memory.cells[cell].host_writes_after.reset();
    } else if (host_writes) {
        memory.cells[cell].host_writes_after = queue;
    }
    for (Operation& earlier : operations) {
        earlier.unordered = earlier.unordered && unordered;
        earlier.read_since = earlier.read_since || (reads && !earlier.unordered);
    }
    operations.insert(operations.end(), added.begin(), added.end());
    // Aspects that share their barriers share the waiver that a read brings, too.
    if (reads && !supersedes && device_.joins_aspects(memory.resource)) {
        for (Operation& earlier : memory.cells[memory.resource.other_aspect(cell)].operations) {
            earlier.read_since = earlier.read_since || earlier.command != command_;
        }
    }
}

void Machine::run(const Outside& outside) {
    Memory& memory = memories_.at(outside.access.handle);
    const bool external = outside.owner != VK_QUEUE_FAMILY_IGNORED;
    for (const std::size_t cell : memory.resource.cells(outside.access.range)) {
        Cell& state = memory.cells[cell] = {};
        state.layout = outside.access.layout;
        state.has_contents = !memory.resource.is_image() || state.layout != VK_IMAGE_LAYOUT_UNDEFINED;
        state.owner = external || memory.resource.concurrent ? outside.owner : family_of(outside.queue);
        if (!external) {
            perform(memory, cell, {{&outside.access, true}}, outside.queue);
        }
    }
    const Access dragged = attachment_writes(outside.access, flags_of(outside.queue));
    if (dragged.accesses != 0 && memory.resource.has_depth_and_stencil() && !device_.separate_depth_stencil_access) {
        for (const std::size_t cell : memory.resource.cells(outside.access.range)) {
            // Work that rewrites an aspect must have owned it.
            Cell& other = memory.cells[memory.resource.other_aspect(cell)];
            other.owner = memory.cells[cell].owner;
            other.release.reset();
            perform(memory, memory.resource.other_aspect(cell), {{&dragged, false}}, outside.queue);
        }
    }
}

void Machine::run(const Alias& alias) {
    Memory& from = memories_.at(alias.from);
    Memory& to = memories_.at(alias.to);
    // Any cell of one may lie anywhere in the other.
    std::vector<Operation> inherited;
    for (Cell& cell : from.cells) {
        for (Operation& operation : cell.operations) {
            operation.unordered = false;
            if (std::ranges::find(inherited, operation) == inherited.end()) {
                inherited.push_back(operation);
            }
        }
        cell = {};
    }
    for (Cell& cell : to.cells) {
        std::vector<Operation> operations = std::move(cell.operations);
        operations.insert(operations.end(), inherited.begin(), inherited.end());
        cell = {};
        cell.operations = std::move(operations);
    }
    from.aliased_away = true;
    to.aliased_away = false;
    any_alias_ = true;
}

}  // namespace model
