// A value for every range of a resource.
//
// A resource with one value keeps it in place, and one with several has a run map. The map's keys are bytes or layers
// while every change spans all mips and planes. After the first that doesn't, each mip of each plane is a row of
// layers.
#pragma once

#include <cstdint>
#include <utility>

#include "../base/run_map.hpp"
#include "../vulkan/shape.hpp"

namespace sluice::detail {

// How a resource's subresources or bytes are numbered.
struct Keys {
    const Shape& shape;
    bool has_rows;

    RunKey limit() const { return has_rows ? shape.length * shape.traits.mips * shape.traits.planes : shape.length; }

    struct Interval {
        RunKey begin = 0, end = 0;
    };

    // Calls `visit(begin, end)` for the ranges of keys that make up a box.
    template <class Visit>
    SLUICE_DETAIL_HOT void for_each_interval(const Box& box, Visit visit) const {
        Interval keys{box.begin, box.end};
        const bool is_one = !has_rows || as_interval(box, keys.begin, keys.end);
        if (!is_one) keys = interval_from(shape, box, 0);
        do visit(keys.begin, keys.end);
        while (!is_one && (keys = interval_from(shape, box, keys.end)).end);
    }

    // The first of them that starts at `key` or later, in a map with rows. Empty if there is none.
    SLUICE_DETAIL_APART static Interval interval_from(const Shape& shape, const Box& box, RunKey key) {
        const RunKey layers = shape.length;
        const RunKey least = static_cast<std::uint32_t>(key + layers - 1) / static_cast<std::uint32_t>(layers);
        RunKey first = box.mip_begin, last = box.mip_end - 1U;
        for (unsigned planes = box.planes; planes;
             planes >>= 1, first += shape.traits.mips, last += shape.traits.mips) {
            if (!(planes & 1) || last < least) continue;
            const RunKey row = first < least ? least : first;
            // The rows of a box that has all layers lie end to end.
            return {row * layers + box.begin, (box.end - box.begin == layers ? last : row) * layers + box.end};
        }
        return {};
    }

    // Whether the box is one range of keys, and which.
    SLUICE_DETAIL_HOT bool as_interval(const Box& box, RunKey& begin, RunKey& end) const {
        if (!has_rows) {
            begin = box.begin;
            end = box.end;
            return shape.spans_rows(box);
        }
        begin = box.mip_begin * shape.length + box.begin;
        end = (box.mip_end - 1U) * shape.length + box.end;
        return box.planes == 1 && (box.mip_end - box.mip_begin == 1 || box.end - box.begin == shape.length);
    }

    // Whether the keys are one box that is found without a division, and which.
    SLUICE_DETAIL_HOT bool as_simple_box(RunKey begin, RunKey end, Box& box) const {
        const Traits& traits = shape.traits;
        box = has_rows ? Box{0, 1, static_cast<std::uint8_t>(begin), static_cast<std::uint8_t>(end)}
                       : Box{begin, end, 0, traits.mips, traits.all_planes()};
        return !has_rows || (shape.length == 1 && traits.planes == 1);
    }

    // Calls `visit(box)` for the boxes that make up the keys [begin, end).
    template <class Visit>
    SLUICE_DETAIL_HOT void for_each_box(RunKey begin, RunKey end, Visit visit) const {
        do {
            Box box;
            if (as_simple_box(begin, end, box)) {
                begin = end;
            } else {
                const Box first = first_box(shape, begin, end);
                box = {first.begin, first.end, first.mip_begin, first.mip_end, first.planes};
                begin += (box.end - box.begin) * static_cast<RunKey>(box.mip_end - box.mip_begin);
            }
            visit(std::as_const(box));
        } while (begin < end);
    }

    // The first of them, in a map with rows.
    SLUICE_DETAIL_APART static Box first_box(const Shape& shape, RunKey begin, RunKey end) {
        const Traits& traits = shape.traits;
        const auto layers = static_cast<std::uint32_t>(shape.length);
        const std::uint32_t row = static_cast<std::uint32_t>(begin) / layers;
        const std::uint32_t layer = static_cast<std::uint32_t>(begin) % layers;
        const std::uint32_t plane = std::uint32_t{row >= traits.mips} + std::uint32_t{row >= 2U * traits.mips};
        const std::uint32_t mip = row - plane * traits.mips;
        const auto left = static_cast<std::uint32_t>(end - begin);
        const std::uint32_t width = left < layers - layer ? left : layers - layer;
        std::uint32_t mips = 1;
        if (width == layers && left > layers)
            mips = left / layers < traits.mips - mip ? left / layers : traits.mips - mip;
        return {layer, layer + width, static_cast<std::uint8_t>(mip), static_cast<std::uint8_t>(mip + mips),
                static_cast<std::uint8_t>(1U << plane)};
    }
};

template <class Value>
struct Ranges {
    Shape shape = {};
    typename RunMaps<Value>::Node* runs = nullptr;
    Value whole = {};       // The value of every range, while there are no runs.
    bool has_rows = false;  // Only with runs.

    Keys keys() const { return {shape, has_rows}; }

    // The value of every range, if the runs have become one.
    const Value* only_run() const { return RunMaps<Value>::only_value(runs); }

    std::uint64_t rough_run_count() const { return runs ? RunMaps<Value>::rough_size(runs) : 1; }

    // Calls `visit(value, begin, end)` for the runs of a box until it returns false.
    template <class Visit>
    SLUICE_DETAIL_HOT bool all_of(const Box& box, Visit visit) const {
        if (!runs) return visit(whole, box.begin, box.end);
        bool all = true;
        keys().for_each_interval(box, [&](RunKey first, RunKey last) SLUICE_DETAIL_HOT_LAMBDA {
            all = all && RunMaps<Value>::all_of(runs, first, last,
                                                [&](RunKey begin, RunKey end, const Value& value)
                                                    SLUICE_DETAIL_HOT_LAMBDA { return visit(value, begin, end); });
        });
        return all;
    }

    template <class Visit>
    void for_each(const Box& box, Visit visit) const {
        all_of(box, [&](const Value& value, RunKey begin, RunKey end) {
            visit(value, begin, end);
            return true;
        });
    }
};

// Changes any number of `Ranges`, and owns their run maps.
template <class Value>
class RangeStore {
public:
    RunMaps<Value> maps;

    // Gives the whole resource one value.
    SLUICE_DETAIL_HOT void fill(Ranges<Value>& ranges, Value value) {
        if (ranges.runs) drop_runs(ranges);
        ranges.whole = value;
    }

    // Calls `change(value, begin, end)` for runs that make up exactly the box.
    template <class Change>
    SLUICE_DETAIL_HOT void update(Ranges<Value>& ranges, const Box& box, Change change) {
        if (!ranges.runs && ranges.shape.is_whole(box)) return change(ranges.whole, box.begin, box.end);
        if (!ranges.runs) make_runs(ranges);
        if (lacks_rows(ranges, box)) make_rows(ranges);
        update_runs(ranges, box, change);
        if (const Value* only = ranges.only_run()) fill(ranges, *only);
    }

    // Calls `change(value)` for all runs.
    template <class Change>
    SLUICE_DETAIL_HOT void update_all(Ranges<Value>& ranges, Change change) {
        if (!ranges.runs) return change(ranges.whole);
        maps.update_all(ranges.runs, ranges.keys().limit(), change);
        if (const Value* only = ranges.only_run()) fill(ranges, *only);
    }

    // The parts of `update`, for a caller that has work to do between them.

    void make_runs(Ranges<Value>& ranges) { ranges.runs = maps.create(ranges.whole, ranges.shape.length); }

    static bool lacks_rows(const Ranges<Value>& ranges, const Box& box) {
        return !ranges.has_rows && !ranges.shape.spans_rows(box);
    }

    SLUICE_DETAIL_APART void make_rows(Ranges<Value>& ranges) {
        ranges.has_rows = true;
        const RunKey layers = ranges.shape.length, limit = ranges.keys().limit();
        if (ranges.only_run()) return maps.set_limit(ranges.runs, limit);
        auto* one_row = std::exchange(ranges.runs, maps.create({}, limit));
        for (RunKey row = 0; row < limit; row += layers)
            RunMaps<Value>::all_of(one_row, 0, layers, [&](RunKey begin, RunKey end, const Value& value) {
                maps.update(ranges.runs, row + begin, row + end, [&](RunKey, RunKey, Value& copy) { copy = value; });
                return true;
            });
        maps.destroy(one_row);
    }

    template <class Change>
    SLUICE_DETAIL_HOT void update_runs(Ranges<Value>& ranges, const Box& box, Change change) {
        ranges.keys().for_each_interval(box, [&](RunKey first, RunKey last) SLUICE_DETAIL_HOT_LAMBDA {
            maps.update(ranges.runs, first, last, [&](RunKey begin, RunKey end, Value& value) SLUICE_DETAIL_HOT_LAMBDA {
                change(value, begin, end);
            });
        });
    }

private:
    SLUICE_DETAIL_APART void drop_runs(Ranges<Value>& ranges) {
        maps.destroy(std::exchange(ranges.runs, nullptr));
        ranges.has_rows = false;
    }
};

}  // namespace sluice::detail
