#include "model/minimality.hpp"

#include <algorithm>
#include <iterator>
#include <set>

#include "model/ledger.hpp"
#include "model/print.hpp"

namespace model {
namespace {

bool within(Stages stages, Accesses accesses, Stages allowed_stages, Accesses allowed_accesses) {
    // ALL_COMMANDS is more than its parts: it reaches transitions too.
    const auto parts = [](Stages mask) { return named_stages(mask, every_queue_flag) | (mask & no_stage); };
    if ((parts(stages & ~allowed_stages) & ~parts(allowed_stages)) != 0) {
        return false;
    }
    const Accesses extra = accesses & ~allowed_accesses;
    const auto implied = [&](Stages single_stage) {
        return (named_accesses(extra, single_stage) & ~named_accesses(allowed_accesses, single_stage)) == 0;
    };
    return extra == 0 || std::ranges::all_of(bits_of(named_stages(stages, every_queue_flag)), implied);
}

bool within(const Barrier& barrier, const Barrier& allowed) {
    return within(barrier.src_stages, barrier.src_accesses, allowed.src_stages, allowed.src_accesses) &&
           within(barrier.dst_stages, barrier.dst_accesses, allowed.dst_stages, allowed.dst_accesses);
}

bool form_one_range(const Resource& resource, const Range& a, const Range& b) {
    std::vector<std::size_t> cells;
    std::ranges::set_union(resource.cells(a), resource.cells(b), std::back_inserter(cells));
    if (!resource.is_image()) {
        return cells.back() - cells.front() + 1 == cells.size();
    }
    std::set<std::uint32_t> aspects;
    std::set<std::uint32_t> mips;
    std::set<std::uint32_t> layers;
    for (const std::size_t cell : cells) {
        const VkImageSubresourceRange part = resource.range_of(cell).image;
        aspects.insert(part.aspectMask);
        mips.insert(part.baseMipLevel);
        layers.insert(part.baseArrayLayer);
    }
    const auto span = [](const std::set<std::uint32_t>& values) { return *values.rbegin() - *values.begin() + 1; };
    return aspects.size() * span(mips) * span(layers) == cells.size();
}

// Judges the barriers of one call against the step that follows it.
class CallJudge {
public:
    CallJudge(const Ledger& ledger, const Call& call, const Step& step)
        : ledger_(ledger), call_(call), uses_(ledger.uses_of(step.accesses)) {}

    [[nodiscard]] std::optional<Finding> judge(const Barrier& barrier, std::size_t command) const {
        const auto finding = [&](Fault fault, const std::string& why) {
            return Finding{fault, command, print(barrier) + ": " + why};
        };
        if (barrier.handle != 0 && !ledger_.resource(barrier.handle).is_image()) {
            return judge_on_buffer(barrier, command);
        }
        Barrier allowed;
        bool needed = false;
        for (const CellId& cell : covered(barrier)) {
            const auto use = uses_.find(cell);
            if (use == uses_.end()) {
                return finding(Fault::outside_step, "the step didn't declare all of it");
            }
            const std::optional<Barrier> need = ledger_.need(cell, use->second);
            if (barrier.transitions() && (!need || !need->transitions())) {
                return finding(Fault::needless_transition, "part of it is in that layout already");
            }
            if (!need || (barrier.handle == 0 && need->transitions())) {
                continue;
            }
            const bool loses = barrier.old_layout == VK_IMAGE_LAYOUT_UNDEFINED;
            const bool may_lose = use->second.named && !use->second.needs_contents;
            if (barrier.transitions() && barrier.old_layout != need->old_layout && !(loses && may_lose)) {
                return finding(loses ? Fault::lost_contents : Fault::needless_transition,
                               "the old layout should be " + print(need->old_layout));
            }
            needed = needed || !served_by_another(barrier, cell);
            allowed.src_stages |= need->src_stages;
            allowed.src_accesses |= need->src_accesses;
            allowed.dst_stages |= need->dst_stages;
            allowed.dst_accesses |= need->dst_accesses;
        }
        if (!needed) {
            return finding(Fault::needless_barrier, "nothing in it needs a barrier");
        }
        if (!within(barrier, allowed)) {
            allowed.handle = barrier.handle;
            return finding(Fault::needless_bit, "it needs no more than " + print(allowed));
        }
        return std::nullopt;
    }

private:
    // It may cover more than the step declared, but its masks are those of one cell that did.
    [[nodiscard]] std::optional<Finding> judge_on_buffer(const Barrier& barrier, std::size_t command) const {
        Finding finding{Fault::needless_barrier, command, print(barrier) + ": nothing in it needs a barrier"};
        bool is_needed = false;
        for (const CellId& cell : covered(barrier)) {
            const auto use = uses_.find(cell);
            if (use == uses_.end() && call_.is_split) {
                return Finding{Fault::outside_step, command, print(barrier) + ": the step didn't declare all of it"};
            }
            const std::optional<Barrier> need = use == uses_.end() ? std::nullopt : ledger_.need(cell, use->second);
            if (!need || served_by_another(barrier, cell)) {
                continue;
            }
            is_needed = is_needed || within(barrier, *need);
            finding = {Fault::needless_bit, command, print(barrier) + ": it needs no more than " + print(*need)};
        }
        return is_needed ? std::nullopt : std::optional{finding};
    }

    [[nodiscard]] std::vector<CellId> covered(const Barrier& barrier) const {
        std::vector<CellId> cells;
        if (barrier.handle == 0) {
            std::ranges::transform(uses_, std::back_inserter(cells), [](const auto& use) { return use.first; });
            return cells;
        }
        for (const std::size_t cell : ledger_.resource(barrier.handle).cells(barrier.range)) {
            cells.emplace_back(barrier.handle, cell);
        }
        return cells;
    }

    // Global barriers don't count. Each stands for the barriers of some ranges, and those stand on their own.
    [[nodiscard]] bool served_by_another(const Barrier& barrier, CellId cell) const {
        return barrier.handle != 0 && !barrier.transitions() &&
               std::ranges::any_of(call_.barriers, [&](const Barrier& other) {
                   return &other != &barrier && other.handle == barrier.handle && within(barrier, other) &&
                          std::ranges::binary_search(covered(other), cell);
               });
    }

    const Ledger& ledger_;
    const Call& call_;
    Uses uses_;
};

// Widens a side of a barrier by the uses of a cell, up to the first that writes. False if there are none.
template <class Iterator>
bool add_uses(Iterator step, Iterator end, CellId cell, Stages& stages, Accesses& accesses) {
    bool used = false;
    for (; step != end; ++step) {
        if (const auto found = step->find(cell); found != step->end()) {
            const Use& use = found->second;
            used = true;
            stages |= use.stages;
            accesses |= use.accesses;
            if (use.writes_on_device() && !use.unordered && !use.is_blind()) {
                break;
            }
        }
    }
    return used;
}

}  // namespace

Findings check_minimality(const Trace& trace) {
    Ledger ledger{trace.device};
    for (std::size_t i = 0; i < trace.commands.size(); ++i) {
        if (const auto* call = std::get_if<Call>(&trace.commands[i])) {
            const auto* step = i + 1 < trace.commands.size() ? std::get_if<Step>(&trace.commands[i + 1]) : nullptr;
            const CallJudge judge{ledger, *call, step == nullptr ? Step{} : *step};
            for (const Barrier& barrier : call->barriers) {
                if (std::optional<Finding> finding = judge.judge(barrier, i)) {
                    return {*finding};
                }
            }
        }
        ledger.note(trace.commands[i]);
    }
    const Findings merges = check_merging(trace);
    return merges.empty() ? check_widths(trace) : merges;
}

Findings check_widths(const Trace& trace) {
    std::map<Handle, Resource> buffers;
    for (std::size_t i = 0; i < trace.commands.size(); ++i) {
        if (const auto* created = std::get_if<Resource>(&trace.commands[i]);
            created != nullptr && !created->is_image()) {
            buffers[created->handle] = *created;
        }
        const auto* call = std::get_if<Call>(&trace.commands[i]);
        for (const Barrier& barrier : call == nullptr || call->is_split ? std::vector<Barrier>{} : call->barriers) {
            const auto buffer = buffers.find(barrier.handle);
            if (buffer != buffers.end() && !barrier.transfers() &&
                buffer->second.cells(barrier.range).size() != buffer->second.bytes) {
                return {{Fault::missed_credit, i, print(barrier) + ": it could count for the rest of the buffer"}};
            }
        }
    }
    return {};
}

Findings check_masks(const Trace& trace) {
    Ledger ledger{trace.device};
    std::vector<Uses> uses;
    for (const Command& command : trace.commands) {
        const auto* step = std::get_if<Step>(&command);
        uses.push_back(step == nullptr ? Uses{} : ledger.uses_of(step->accesses));
        ledger.note(command);
    }
    for (std::size_t i = 0; i < trace.commands.size(); ++i) {
        const auto* call = std::get_if<Call>(&trace.commands[i]);
        const auto here = uses.begin() + static_cast<std::ptrdiff_t>(i);
        for (const Barrier& barrier : call == nullptr ? std::vector<Barrier>{} : call->barriers) {
            if (barrier.handle == 0) {
                continue;
            }
            const auto serves = [&](const Barrier& other) {
                // These two may gain parts in later versions of Vulkan.
                constexpr Accesses open_ended = VK_ACCESS_2_SHADER_READ_BIT | VK_ACCESS_2_SHADER_WRITE_BIT;
                const Accesses lacked =
                    (barrier.src_accesses & ~other.src_accesses) | (barrier.dst_accesses & ~other.dst_accesses);
                return other.handle == barrier.handle && !(other == barrier) && within(barrier, other) &&
                       (lacked & open_ended) == 0;
            };
            if (!ledger.resource(barrier.handle).is_image() && !call->is_split &&
                std::ranges::any_of(call->barriers, serves)) {
                return {{Fault::needless_barrier, i, print(barrier) + ": another in its call has all its masks"}};
            }
            Barrier allowed{barrier.handle};
            for (const std::size_t cell : ledger.resource(barrier.handle).cells(barrier.range)) {
                const CellId id{barrier.handle, cell};
                add_uses(std::reverse_iterator{here}, uses.rend(), id, allowed.src_stages, allowed.src_accesses);
                if (!add_uses(here, uses.end(), id, allowed.dst_stages, allowed.dst_accesses) &&
                    ledger.resource(barrier.handle).is_image()) {
                    return {{Fault::outside_step, i, print(barrier) + ": part of it is never used again"}};
                }
            }
            allowed.src_accesses = writes_in(allowed.src_accesses);
            // A host access has no stage to chain from, and a recorder can't know what came before it.
            if ((allowed.src_stages & stage::host) != 0) {
                allowed.src_stages |= stage::all_commands;
                allowed.src_accesses |= access::memory_write;
            }
            if (!within(barrier, allowed)) {
                return {{Fault::needless_bit, i, print(barrier) + ": it needs no more than " + print(allowed)}};
            }
        }
    }
    return {};
}

Findings check_merging(const Trace& trace) {
    std::map<Handle, Resource> resources;
    for (std::size_t i = 0; i < trace.commands.size(); ++i) {
        if (const auto* created = std::get_if<Resource>(&trace.commands[i])) {
            resources[created->handle] = *created;
        }
        const auto* call = std::get_if<Call>(&trace.commands[i]);
        for (std::size_t b = 0; call != nullptr && b < call->barriers.size(); ++b) {
            for (std::size_t a = 0; a < b; ++a) {
                const Barrier& one = call->barriers[a];
                const Barrier& other = call->barriers[b];
                // A release and its acquire must have the same range, so neither can merge by itself.
                if (same_but_for_range(one, other) && !one.transfers() &&
                    (one.handle == 0 || form_one_range(resources.at(one.handle), one.range, other.range))) {
                    return {{Fault::mergeable, i, print(one) + " and " + print(other) + " could be one"}};
                }
            }
        }
    }
    return {};
}

}  // namespace model
