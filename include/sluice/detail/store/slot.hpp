// One resource's place in a ledger.
#pragma once

#include <cstdint>

#include "../base/id.hpp"
#include "../rule/state.hpp"
#include "ranges.hpp"

namespace sluice::detail {

// What a ledger keeps for one range.
struct Cell {
    StateId state{};
    DemandId pending{};  // What the open step asks of it.
    // Timeline values: of the last write, and of the last read on the state's `last_reader`.
    std::uint64_t written = 0, read = 0;

    friend bool operator==(const Cell&, const Cell&) = default;
};

// `whole.pending` holds even with runs: it is a demand that the open step has on all of the resource.
struct Slot : Ranges<Cell> {
    // Each level includes those before it.
    enum class Attention : std::uint8_t {
        none,
        full_check,  // Its state may refuse a use, so every use that isn't settled looks at it first.
        in_set,      // A set may have read it without a note in its cells, so nothing settles either.
    };

    Attention attention = Attention::none;
    bool used_once = false;  // With runs: `whole.pending` is the step's only demand.
    // A demand on the whole resource that is known to change nothing. Repeating it sets `step`, and no cell.
    DemandId settled{};
    ResourceId id{generation_step - 1};  // No id has this index.
    std::uint64_t step = 0;              // The last one that used it.

    bool needs_full_check() const { return attention != Attention::none; }
    bool in_set() const { return attention == Attention::in_set; }
    void require_full_check() { attention = in_set() ? attention : Attention::full_check; }
};

// Part of a resource that may be removed while this is kept.
struct Region {
    Slot* slot = nullptr;
    ResourceId id{};
    Box box;

    bool exists() const { return slot->id == id; }
};

}  // namespace sluice::detail
