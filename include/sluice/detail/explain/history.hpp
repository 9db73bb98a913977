// Who last touched each part of a resource. The tracker keeps masks, and a reason needs the steps behind them.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <sluice/sluice.hpp>

#include "../../frame.hpp"

namespace sluice::detail::explain {

// A step, for as long as some history refers to it.
struct Label {
    std::string name;
    std::uint64_t serial = 0;  // Counts all steps, from 1.
    std::uint64_t frame = 0;
    std::optional<std::size_t> index;  // In that frame, unless it was left out.
    std::uint32_t queue = 0;
    std::uint64_t submission = 0;
};

struct StepUse {
    std::shared_ptr<const Label> step;
    Usage usage;
};

inline bool writes(Usage usage) { return (usage.access() & writing_access) != 0; }

// What a barrier may have to wait for.
struct Past {
    std::optional<StepUse> write = {};
    std::optional<StepUse> transition = {};  // Since the write, and made for a reader.
    std::vector<StepUse> reads = {};         // Since both: the latest with each usage on each queue.
    bool is_aliased = false;                 // All this was done to another resource.
    bool is_complete = false;                // Nothing came before that the explainer didn't see.

    bool has_read(Usage usage, std::uint64_t since) const {
        return std::any_of(reads.begin(), reads.end(),
                           [&](const StepUse& read) { return read.usage == usage && read.step->serial >= since; });
    }

    // Whether the usage has read what is there now.
    bool repeats(Usage usage) const { return !writes(usage) && has_read(usage, write ? write->step->serial + 1 : 0); }

    bool was_read_since(const Label& step) const {
        return std::any_of(reads.begin(), reads.end(),
                           [&](const StepUse& read) { return read.step->serial >= step.serial; });
    }

    void add_read(const StepUse& touch) {
        std::erase_if(reads, [&](const StepUse& read) {
            return read.usage == touch.usage && read.step->queue == touch.step->queue;
        });
        reads.push_back(touch);
    }

    // Takes in the past of another range, keeping the later write.
    void absorb(const Past& other) {
        if (other.write && (!write || other.write->step->serial > write->step->serial)) write = other.write;
        for (const StepUse& read : other.reads) add_read(read);
    }
};

// A barrier, as the ranges that it covers remember it.
struct SeenBarrier {
    std::shared_ptr<const Label> step;
    std::size_t index;  // Among that step's barriers.
    Barrier masks;
    bool is_entry;
    bool is_wide;  // A plain buffer barrier, which also serves later steps.
};

// A barrier on one run, and what the run had been through by then.
struct BarrierOnRun {
    std::shared_ptr<const SeenBarrier> mark;
    Past before;
    bool was_met = false;
};

enum class Contents : std::uint8_t { unknown, never_written, discarded, unstored, aliased, written };

struct RunHistory {
    Past past;
    std::vector<BarrierOnRun> covers;  // The latest barrier since the write, and earlier ones that no use has met yet.
    std::vector<BarrierOnRun> wide_covers;  // Since the write, oldest first.

    // For advice.
    Contents contents = Contents::unknown;
    bool is_unread = false;
    struct Flips {
        VkImageLayout from = VK_IMAGE_LAYOUT_UNDEFINED, to = VK_IMAGE_LAYOUT_UNDEFINED;  // Of the last transition.
        std::uint64_t frame = 0;
        std::uint32_t count = 0;  // In a row, between these two layouts.
        bool only_read = false;   // Just before that transition, and ever since.
    } flips;
};

// The cells of one resource: runs of bytes, or of layers in each plane and mip.
class RunHistories {
public:
    RunHistories(const Shape& shape, const RunHistory& first)
        : rows_(std::size_t{shape.traits.planes} * shape.traits.mips), mips_(shape.traits.mips) {
        for (Row& row : rows_) row = {{0, first}, {shape.length, {}}};
    }

    // Calls `visit(cell)` for each run in the box, and `end_row()` after those of each plane and mip.
    template <class Visit, class EndRow>
    void update(const Box& box, Visit visit, EndRow end_row) {
        for_each_row(box, [&](Row& row) {
            const auto end = cut(row, box.end);
            for (auto run = cut(row, box.begin); run != end; ++run) visit(run->second);
            end_row();
        });
    }

    template <class Visit>
    void update(const Box& box, Visit visit) {
        update(box, visit, [] {});
    }

    // Makes one run of those in the box. It must just have been updated so that they are alike.
    void join(const Box& box) {
        for_each_row(box, [&](Row& row) { row.erase(std::next(row.find(box.begin)), row.find(box.end)); });
    }

    // Reads at ever new offsets would split a row without end, so one that has grown too long is forgotten.
    void forget_if_crowded(const Box& box) {
        constexpr std::size_t most_runs = 65'536;
        for_each_row(box, [&](Row& row) {
            if (row.size() > most_runs) row = {{0, {}}, {row.rbegin()->first, {}}};
        });
    }

private:
    using Row = std::map<std::uint64_t, RunHistory>;  // By first byte or layer. The last entry only marks the end.

    static Row::iterator cut(Row& row, std::uint64_t at) {
        const auto run = std::prev(row.upper_bound(at));
        return run->first == at ? run : row.emplace_hint(std::next(run), at, run->second);
    }

    template <class Visit>
    void for_each_row(const Box& box, Visit visit) {
        for (std::size_t plane = 0; plane * mips_ < rows_.size(); ++plane)
            if (box.planes >> plane & 1)
                for (std::size_t mip = box.mip_begin; mip < box.mip_end; ++mip) visit(rows_[plane * mips_ + mip]);
    }

    std::vector<Row> rows_;
    std::size_t mips_;
};

// All that the explainer keeps of a resource.
struct Record {
    Shape shape;
    Frame::Resource facts;
    RunHistories cells;
    bool seen_added = false;

    // Its place in Frame::resources, if `listed_in` is the open frame.
    std::optional<std::uint64_t> listed_in = {};
    std::size_t index = 0;

    // For advice, over its whole life.
    Access accesses = 0;
    bool was_written = false, was_read = false, needs_general = false;
    std::optional<std::uint64_t> first_frame = {};
    std::uint64_t last_frame = 0;
    std::optional<StepUse> needless_general = {};  // In the open frame.
    std::uint32_t advised = 0;                     // A bit for each kind, in the open frame.
};

}  // namespace sluice::detail::explain
