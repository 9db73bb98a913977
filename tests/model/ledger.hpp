// The design's table of barriers, kept naively for each cell. It sets the most that a barrier may hold, while
// `check_safety` sets the least.
#pragma once

#include <map>
#include <optional>
#include <utility>

#include "model/trace.hpp"

namespace model {

using CellId = std::pair<Handle, std::size_t>;

struct Masks {
    Stages stages = 0;
    Accesses accesses = 0;
};

/// All that one step does to one cell.
struct Use {
    Stages stages = 0;
    Accesses accesses = 0;
    VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED;
    std::vector<Masks> parts{};  ///< As declared.
    bool discard = true;
    bool named = false;           ///< False for an aspect that the other one drags in.
    bool needs_contents = false;  ///< Of a named use. Less strict than `discard`, which a dragged use also prevents.
    bool unordered = true;
    Stages writing_stages = 0;
    Stages reading_stages = 0;  ///< Those in which one of the accesses only reads.

    /// A write to an aspect in UNDEFINED gets no barrier, so it takes the place of no earlier one.
    [[nodiscard]] bool is_blind() const { return !named && layout == VK_IMAGE_LAYOUT_UNDEFINED; }
    [[nodiscard]] bool writes() const { return writes_in(accesses) != 0; }
    [[nodiscard]] bool writes_on_device() const { return writes() && stages != stage::host; }
};

using Uses = std::map<CellId, Use>;

class Ledger {
public:
    explicit Ledger(Device device) : device_(std::move(device)) {}

    /// Takes note of resources, steps, outside work and the ends of submissions. Barriers are what it predicts, but a
    /// buffer's also counts for the other cells that it covers and serves, unless it is split or a plan placed it.
    void note(const Command& command);

    [[nodiscard]] const Resource& resource(Handle handle) const { return entries_.at(handle).resource; }
    [[nodiscard]] VkImageLayout layout(CellId cell) const { return history(cell).layout; }

    /// Merges the accesses of a step. Aspects that share a layout are used together.
    [[nodiscard]] Uses uses_of(const std::vector<Access>& accesses) const;

    /// The barrier that the table asks for before that use, if any.
    [[nodiscard]] std::optional<Barrier> need(CellId cell, const Use& use) const;

private:
    struct History {
        VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED;
        Masks write;                            // The stages of the last write's step, and its write accesses.
        Stages writers = 0;                     // Those of them that write.
        Stages own_readers = 0;                 // The stages of that step that only read.
        Stages readers = 0;                     // Of later steps.
        std::vector<Masks> visible;             // Each one grants its stages times its accesses.
        std::optional<Masks> before_unordered;  // While unordered writes follow each other: what they all wait for.
        std::vector<Masks> admitted;            // The unordered writes that have waited for it.
        Stages ordered = 0;                     // Barriers for other cells have put these after all that came before.
        bool host_will_write = false;           // After the open submission.
    };
    struct Entry {
        Resource resource;
        std::vector<History> cells;
    };

    static bool grants(const std::vector<Masks>& granted, Masks use);
    static Masks write_source(const History& history);
    static void credit(History& history, const Barrier& barrier);
    static bool is_write_served(const History& history, const Use& use);
    static void advance(History& history, const Use& use);
    [[nodiscard]] const History& history(CellId cell) const { return entries_.at(cell.first).cells.at(cell.second); }

    Device device_;
    std::map<Handle, Entry> entries_;
};

}  // namespace model
