#include "model/ledger.hpp"

#include <algorithm>

namespace model {
namespace {

Stages stages_that_only_read(const Access& use) {
    Stages stages = 0;
    for (const Stages single_stage : bits_of(named_stages(use.stages & ~stage::host, every_queue_flag))) {
        stages |= writes_in(performed_accesses(use.accesses, single_stage)) == 0 ? single_stage : 0;
    }
    return stages == 0 ? 0 : stages | (use.stages & stage::all_commands);
}

bool waits_for(const Barrier& barrier, Stages stages) {
    const Stages all = named_stages(stages, every_queue_flag) | (stages & no_stage);
    return (all & ~first_scope(barrier.src_stages, every_queue_flag)) == 0;
}

}  // namespace

Uses Ledger::uses_of(const std::vector<Access>& accesses) const {
    Uses uses;
    for (Access access : accesses) {
        const Resource& used = resource(access.handle);
        for (const std::size_t cell : used.cells(access.range)) {
            Use& use = uses[{access.handle, cell}];
            use.named = true;
            use.needs_contents = use.needs_contents || !access.discard;
        }
        VkImageAspectFlags& aspects = access.range.image.aspectMask;
        if (device_.joins_aspects(used) && aspects != 0 && aspects != VK_IMAGE_ASPECT_COLOR_BIT &&
            aspects != used.aspects) {
            aspects = used.aspects;
            access.discard = false;
        }
        for (const std::size_t cell : used.cells(access.range)) {
            Use& use = uses[{access.handle, cell}];
            use.stages |= access.stages;
            use.accesses |= access.accesses;
            use.layout = used.is_image() ? access.layout : VK_IMAGE_LAYOUT_UNDEFINED;
            use.discard = use.discard && access.discard;
            use.parts.push_back({access.stages, access.accesses});
            use.reading_stages |= stages_that_only_read(access);
            use.writing_stages |=
                named_stages(access.stages, every_queue_flag) & ~stages_that_only_read(access) & ~stage::host;
            use.unordered = use.unordered && access.unordered;
        }
    }
    // An attachment write to one aspect may rewrite the other, in whatever layout that has, and is not unordered there.
    for (const Access& access : accesses) {
        const Resource& used = resource(access.handle);
        if (!used.has_depth_and_stencil() || device_.separate_depth_stencil_access ||
            attachment_writes(access, every_queue_flag).accesses == 0) {
            continue;
        }
        const VkImageAspectFlags aspects = access.range.image.aspectMask;
        const bool names_both = aspects == 0 || aspects == used.aspects || device_.joins_aspects(used);
        for (const std::size_t cell : used.cells(access.range)) {
            const CellId other{access.handle, used.other_aspect(cell)};
            Use& use = uses.try_emplace(other, Use{.layout = layout(other)}).first->second;
            use.stages |= access.stages;
            use.accesses |= access.accesses;
            use.unordered = use.unordered && access.unordered && names_both;
        }
    }
    return uses;
}

bool Ledger::grants(const std::vector<Masks>& granted, Masks use) {
    for (const Stages single_stage : bits_of(named_stages(use.stages, every_queue_flag))) {
        Accesses missing = performed_accesses(use.accesses, single_stage);
        for (const Masks& masks : granted) {
            if ((named_stages(masks.stages, every_queue_flag) & single_stage) != 0) {
                missing &= ~named_accesses(masks.accesses, single_stage);
            }
        }
        if (missing != 0) {
            return false;
        }
    }
    return true;
}

Masks Ledger::write_source(const History& history) {
    return history.readers != 0 ? Masks{history.readers | history.own_readers, 0} : history.write;
}

void Ledger::credit(History& history, const Barrier& barrier) {
    const Masks src{barrier.src_stages, barrier.src_accesses};
    const Masks dst{barrier.dst_stages, barrier.dst_accesses};
    const auto flushes = [&](Masks write) {
        return write.stages != 0 && waits_for(barrier, write.stages) && grants({src}, write);
    };
    const bool is_flushed =
        flushes({history.write.accesses == 0 ? history.write.stages : history.writers, history.write.accesses});
    const bool is_ordered =
        (history.readers != 0 || is_flushed) && waits_for(barrier, history.readers | history.own_readers);
    if (is_flushed) {
        history.visible.push_back(dst);
    }
    if (is_ordered) {
        history.ordered |= second_scope(barrier.dst_stages, every_queue_flag);
    }
    if (history.before_unordered && flushes(*history.before_unordered)) {
        history.admitted.push_back(dst);
    }
}

bool Ledger::is_write_served(const History& history, const Use& use) {
    const Stages stages =
        (use.unordered ? named_stages(use.stages, every_queue_flag) : use.writing_stages) | (use.stages & no_stage);
    const Accesses must_see = history.readers != 0 ? reads_in(use.accesses) : use.accesses;
    return history.ordered != 0 && (stages & ~history.ordered) == 0 &&
           (history.write.stages == 0 || grants(history.visible, {use.stages, must_see}));
}

std::optional<Barrier> Ledger::need(CellId cell, const Use& use) const {
    const History& past = history(cell);
    const auto from = [&](Masks source, Accesses dst_accesses) {
        return Barrier{cell.first, source.stages, source.accesses, use.stages, dst_accesses, use.layout, use.layout};
    };
    if (use.is_blind()) {
        return std::nullopt;
    }
    if (past.layout != use.layout) {
        Barrier barrier = from(write_source(past), use.accesses);
        barrier.old_layout = use.discard ? VK_IMAGE_LAYOUT_UNDEFINED : past.layout;
        return barrier;
    }
    if (use.stages == stage::host) {
        // The host has waited for the readers, and either of its accesses moves the last write to its domain.
        const auto moved = [](const Masks& masks) { return (masks.stages & stage::host) != 0; };
        const bool sees = past.write.stages == 0 || std::ranges::any_of(past.visible, moved);
        return sees ? std::nullopt : std::optional{from(past.write, use.accesses)};
    }
    if (!use.writes()) {
        const bool sees = past.write.stages == 0 || grants(past.visible, {use.stages, use.accesses});
        return sees ? std::nullopt : std::optional{from(past.write, use.accesses)};
    }
    if (use.unordered && past.before_unordered) {
        const bool free = past.before_unordered->stages == 0 || grants(past.admitted, {use.stages, use.accesses});
        return free ? std::nullopt : std::optional{from(*past.before_unordered, use.accesses)};
    }
    const Masks source = write_source(past);
    if (source.stages == 0 || is_write_served(past, use)) {
        return std::nullopt;
    }

    const bool must_see = past.readers == 0 || reads_in(use.accesses) != 0;
    return from(source, must_see ? use.accesses : 0);
}

void Ledger::advance(History& history, const Use& use) {
    const bool transitions = history.layout != use.layout;
    const Stages stages = use.stages & ~stage::host;
    const Masks own{use.stages, use.accesses};
    const Masks write{stages, writes_in(use.accesses) & ~access::host_write};
    if (use.is_blind() || (use.writes() && use.unordered && history.before_unordered && !transitions)) {
        history.write = {history.write.stages | write.stages, history.write.accesses | write.accesses};
        history.writers |= use.writing_stages;
        history.own_readers |= use.reading_stages;
        history.visible.clear();
        history.ordered = 0;
        history.admitted.push_back(own);
    } else if (use.writes_on_device()) {
        const Masks before = transitions ? Masks{stages, 0} : write_source(history);
        history = {use.layout, write, use.writing_stages, use.reading_stages};
        if (use.unordered) {
            history.before_unordered = before;
            history.admitted = {own};
        }
    } else if (transitions) {
        // A transition that no device stage waits for is in reach of ALL_COMMANDS alone.
        history = {use.layout, {stages == 0 ? stage::all_commands : stages, 0}, 0, 0, stages, {own}};
    } else {
        // Merging makes pairs that nothing performs. They may get a barrier, but can't count on one.
        if (!std::ranges::all_of(use.parts, [&](Masks part) { return grants(history.visible, part); })) {
            history.visible.push_back(own);
        }
        history.readers |= stages;
        history.ordered = stages == 0 ? history.ordered : 0;
        history.before_unordered.reset();
    }
    history.host_will_write = use.stages == stage::host && (history.host_will_write || use.writes());
}

void Ledger::note(const Command& command) {
    if (const auto* created = std::get_if<Resource>(&command)) {
        entries_[created->handle] = {*created, std::vector<History>(created->cell_count(), {created->layout})};
    } else if (const auto* step = std::get_if<Step>(&command)) {
        for (const auto& [cell, use] : uses_of(step->accesses)) {
            advance(entries_.at(cell.first).cells.at(cell.second), use);
        }
    } else if (const auto* call = std::get_if<Call>(&command)) {
        for (const Barrier& barrier : call->barriers) {
            const auto entry = entries_.find(barrier.handle);
            if (entry == entries_.end() || entry->second.resource.is_image() || barrier.transfers() || call->is_split ||
                call->plan != 0) {
                continue;
            }
            for (const std::size_t cell : entry->second.resource.cells(barrier.range)) {
                credit(entry->second.cells[cell], barrier);
            }
        }
    } else if (std::holds_alternative<Signal>(command)) {
        for (auto& [handle, entry] : entries_) {
            for (History& history : entry.cells) {
                history = history.host_will_write ? History{history.layout} : history;
            }
        }
    } else if (const auto* outside = std::get_if<Outside>(&command)) {
        for (const auto& [cell, use] : uses_of({outside->access})) {
            History& history = entries_.at(cell.first).cells.at(cell.second);
            const bool same_layout = history.layout == use.layout;
            advance(history, use);
            if (use.stages == stage::host && use.writes()) {
                history = {use.layout};
            }
            // Outside work that reads may have followed a write of its own, and need not have waited for other readers.
            if (!use.writes() && same_layout) {
                history.write.stages |= use.stages;
                history.writers |= use.stages;
                history.visible = {{use.stages, use.accesses}};
            }
        }
    }
}

}  // namespace model
