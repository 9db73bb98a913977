// One resource's place in a ledger.
//
// A resource in one state keeps it in its slot. A split one has a run map. Its keys are bytes or layers while every
// use spans all mips and planes; after the first that doesn't, each mip of each plane is a row of layers.
#pragma once

#include <cstdint>

#include "id.hpp"
#include "run_map.hpp"
#include "shape.hpp"
#include "state.hpp"

namespace sluice::detail {

struct Cell {
    StateId state = 0;
    DemandId pending = 0;
    // Timeline values: of the last write, and of the last read on the state's `last_reader`.
    std::uint64_t written = 0, read = 0;

    friend bool operator==(const Cell&, const Cell&) = default;
};

struct Slot {
    RawId id = generation_step - 1;  // No id has this index.
    std::uint64_t step = 0;          // The last one that used it.
    // A demand on the whole resource that is known to change nothing. Repeating it only sets `step`.
    DemandId settled = 0;
    bool guarded = false;  // Its state may refuse a use.
    bool watched = false;  // It is in a set.
    bool has_rows = false;
    bool used_once = false;  // If split: the step's only use is `cell.pending`.
    Shape shape;
    RunMaps<Cell>::Node* runs = nullptr;
    Cell cell;  // If split, only `pending` counts: the step's latest demand on the whole resource.
};

// Part of a resource that may be removed while this is kept.
struct Region {
    Slot* slot = nullptr;
    RawId id = 0;
    Box box;

    bool exists() const { return slot->id == id; }
};

// Calls `visit(box)` for the boxes that make up the keys [begin, end).
template <class Visit>
SLUICE_DETAIL_HOT void for_each_box(const Shape& shape, bool has_rows, RunKey begin, RunKey end, Visit visit) {
    const Traits& traits = shape.traits;
    if (!has_rows) return visit(Box{begin, end, 0, traits.mips, traits.all_planes()});
    const auto layers = static_cast<std::uint32_t>(shape.length);
    if (layers == 1 && traits.planes == 1)
        return visit(Box{0, 1, static_cast<std::uint8_t>(begin), static_cast<std::uint8_t>(end)});
    while (begin < end) {
        const std::uint32_t row = static_cast<std::uint32_t>(begin) / layers;
        const std::uint32_t layer = static_cast<std::uint32_t>(begin) % layers;
        const std::uint32_t plane = std::uint32_t{row >= traits.mips} + std::uint32_t{row >= 2U * traits.mips};
        const std::uint32_t mip = row - plane * traits.mips;
        const auto left = static_cast<std::uint32_t>(end - begin);
        const std::uint32_t width = left < layers - layer ? left : layers - layer;
        std::uint32_t mips = 1;
        if (width == layers && left > layers)
            mips = left / layers < traits.mips - mip ? left / layers : traits.mips - mip;
        visit(Box{layer, layer + width, static_cast<std::uint8_t>(mip), static_cast<std::uint8_t>(mip + mips),
                  static_cast<std::uint8_t>(1U << plane)});
        begin += RunKey{width} * mips;
    }
}

template <class Visit>
SLUICE_DETAIL_HOT void for_each_box(const Slot& slot, RunKey begin, RunKey end, Visit visit) {
    for_each_box(slot.shape, slot.has_rows, begin, end, visit);
}

}  // namespace sluice::detail
