// Reads that a resource's cells haven't been told of, by range and usage.
//
// Frames read the same slices of a buffer again and again. Repeating one here costs a hash and two stores, where the
// run map would take a search, and with a queue two cuts.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include "../base/list.hpp"
#include "slot.hpp"

namespace sluice::detail {

// A box and a usage, in few words.
struct Read {
    std::uint64_t begin = 0, end = 0;
    std::uint32_t rest = 0;

    SLUICE_DETAIL_HOT static Read of(const Box& box, UsageNumber usage) {
        return {box.begin, box.end,
                usage | std::uint32_t{box.mip_begin} << 8 | std::uint32_t{box.mip_end} << 16 |
                    std::uint32_t{box.planes} << 24};
    }

    UsageNumber usage() const { return static_cast<UsageNumber>(rest); }
    Read as(UsageNumber other) const { return {begin, end, (rest & ~0xFFU) | other}; }
    Box box() const {
        return {begin, end, static_cast<std::uint8_t>(rest >> 8), static_cast<std::uint8_t>(rest >> 16),
                static_cast<std::uint8_t>(rest >> 24)};
    }
};

class ReadTable {
public:
    struct Row {
        std::uint64_t begin, end;
        // The step of its latest repeat, doubled, and 1 more if an earlier step had it too.
        std::uint64_t steps;
        Tick tick, earlier_tick;  // Of those two steps.
        std::uint32_t rest;
        std::uint32_t next;  // In its bucket, counted from 1.

        std::uint64_t step() const { return steps / 2; }
        bool was_read_earlier() const { return steps % 2 != 0; }
        Read read() const { return {begin, end, rest}; }

        SLUICE_DETAIL_HOT void repeat(std::uint64_t later_step, Tick its_tick) {
            steps = 2 * later_step + 1;
            earlier_tick = std::exchange(tick, its_tick);
        }
    };

    // A table may come into use many frames after its backlog, when they should no longer allocate.
    ReadTable() { rows_.reserve(buckets_.size() / buckets_for_a_row); }

    std::span<const Row> rows() const { return rows_.view(); }
    bool is_full() const { return rows_.size() * buckets_for_a_row == buckets_.size(); }

    // Null if there is none.
    SLUICE_DETAIL_HOT Row* find(const Read& read) { return find(read, 0); }
    SLUICE_DETAIL_HOT Row* find_in_any_usage(const Box& box) { return find(Read::of(box, {}), 8); }

    SLUICE_DETAIL_HOT void add(const Read& read, std::uint64_t step, Tick tick) {
        if (is_full()) [[unlikely]]
            grow();
        std::uint32_t& bucket = bucket_of(read);
        rows_.push_back({read.begin, read.end, 2 * step, tick, {}, read.rest, bucket});
        bucket = static_cast<std::uint32_t>(rows_.size());
    }

    void clear() {
        for (const Row& row : rows_) bucket_of(row.read()) = 0;
        rows_.clear();
    }

private:
    // A longer chain costs a mispredicted branch.
    static constexpr std::size_t buckets_for_a_row = 8;

    SLUICE_DETAIL_HOT Row* find(const Read& read, unsigned ignored_bits) {
        for (std::uint32_t at = bucket_of(read); at;) {
            Row& row = rows_[at - 1];
            if (row.begin == read.begin && row.end == read.end && !((row.rest ^ read.rest) >> ignored_bits)) [[likely]]
                return &row;
            at = row.next;
        }
        return nullptr;
    }

    SLUICE_DETAIL_HOT std::uint32_t& bucket_of(const Read& read) {
        return buckets_[static_cast<std::size_t>((read.begin * 2 + read.end + (read.rest >> 8)) * golden_ratio >>
                                                 shift_)];
    }

    SLUICE_DETAIL_COLD void grow() {
        buckets_.assign(buckets_.size() * 2, 0);
        --shift_;
        std::uint32_t count = 0;
        for (Row& row : rows_) row.next = std::exchange(bucket_of(row.read()), ++count);
    }

    List<Row> rows_;
    List<std::uint32_t> buckets_ = List<std::uint32_t>(32);
    unsigned shift_ = 64 - 5;
};

}  // namespace sluice::detail
