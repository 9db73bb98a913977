// One resource's place in a ledger.
#pragma once

#include <cstdint>

#include "../../api/front.hpp"
#include "../base/id.hpp"
#include "../rule/rule_cache.hpp"
#include "ranges.hpp"

namespace sluice::detail {

// A queue's submissions and a ledger's half steps, counted in 32 bits. One that is older than a wrap passes for a later
// one, which can cost a barrier or a wait, and never drops one.
enum Tick : std::uint32_t {};
enum Moment : std::uint32_t {};

// A step's barriers come first, and count in full only for what was used before that step. They still make a write
// visible to a range that the step only reads.
constexpr Moment moment_in(std::uint64_t step, Act act) {
    return static_cast<Moment>(2 * step - 1 + static_cast<unsigned>(act));
}

// What a ledger keeps for one range.
struct Cell {
    StateId state{};
    Moment moment{};     // In a buffer with runs: its last use, or a time with no barrier between the two.
    DemandId pending{};  // What the open step asks of it.
    // Of the last write, and of the last read on the state's `last_reader`.
    Tick written{}, read{};

    // Neighbours nearly always differ in one of the first two, but in which is hard to predict.
    SLUICE_DETAIL_HOT friend bool operator==(const Cell& a, const Cell& b) {
        return !((a.state ^ b.state) | (a.moment ^ b.moment)) && a.pending == b.pending && a.written == b.written &&
               a.read == b.read;
    }
};

// `whole.pending` holds even with runs: it is a demand that the open step has on all of the resource.
struct Slot : SlotHead, Ranges<Cell> {
    // Each level includes those before it.
    enum class Attention : std::uint8_t {
        none,
        full_check,  // Its state may refuse a use, so every use that isn't settled looks at it first.
        in_set,      // A set may have read it without a note in its cells, so nothing settles either.
    };
    // What its Backlog may hold.
    enum class Lag : std::uint8_t { none, credits, reads, catching_up };

    Attention attention = Attention::none;
    Lag lag = Lag::none;

    bool is_image() const { return shape.traits.has(Traits::image); }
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
