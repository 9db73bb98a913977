// The little of a stream that callers see, so that repeating a read takes no call.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>

#include "../detail/base/compiler.hpp"
#include "../detail/base/id.hpp"
#include "../detail/base/relaxed.hpp"
#include "../usage.hpp"

namespace sluice::detail {

// What the library alone sees of a usage.
struct UsageWords {
    SLUICE_DETAIL_HOT static constexpr std::uint64_t key(const Usage& usage) { return usage.key_; }

    // Given that their keys are equal.
    SLUICE_DETAIL_HOT static bool are_equal(const Usage& a, const Usage& b) {
        return SLUICE_DETAIL_USUALLY(!(a.key_ & inexact_key)) ||
               (a.stages_ == b.stages_ && a.access_ == b.access_ && a.layout_and_marks_ == b.layout_and_marks_);
    }

    // A write that can't count on the reads that were declared before it. They may never have happened.
    static constexpr Usage doubting_reads(const Usage& usage) {
        return usage.with(usage.layout(), usage.marks() | Usage::doubt_mark);
    }
    static bool doubts_reads(const Usage& usage) { return (usage.marks() & Usage::doubt_mark) != 0; }
};

// A stream numbers the usages that only read, from 8 to 63. A mask has a bit for each.
enum UsageNumber : std::uint8_t {};
using UsageMask = std::uint64_t;
inline constexpr std::uint8_t first_usage_number = 8, end_of_usage_numbers = 64;

constexpr UsageMask mask_of(UsageNumber number) { return UsageMask{1} << number; }

// The keys are a column of their own, so that a number is an index as it stands.
class UsageTable {
public:
    constexpr UsageTable() { keys_.fill(key_of_no_usage); }

    SLUICE_DETAIL_HOT bool is(std::size_t number, const Usage& usage) const {
        return SLUICE_DETAIL_USUALLY(keys_[number] == UsageWords::key(usage)) &&
               UsageWords::are_equal(usage, at(number));
    }

    SLUICE_DETAIL_HOT const Usage& at(std::size_t number) const { return rows_[number].usage; }

    void set(std::size_t number, const Usage& usage) {
        keys_[number] = UsageWords::key(usage);
        rows_[number].usage = usage;
    }
    void unset(std::size_t number) { keys_[number] = key_of_no_usage; }

private:
    struct Row {
        Usage usage{0, 0};
    };

    std::array<std::uint64_t, 2 * end_of_usage_numbers> keys_{};
    std::array<Row, end_of_usage_numbers> rows_{};
};

// The reads of a whole resource that are known to change nothing. A step remembers its repeats of them in a list, or if
// there is `only` one, by the slot's `step` alone.
class Settled {
public:
    SLUICE_DETAIL_HOT static Settled of(UsageMask usages) {
        Settled settled;
        settled.word_ = usages;
        if (usages && !settled.has_several()) settled.word_ |= static_cast<unsigned>(std::countr_zero(usages));
        return settled;
    }

    explicit operator bool() const { return word_ != 0; }
    UsageMask usages() const { return word_ & ~UsageMask{0xFF}; }
    bool has(UsageNumber number) const { return (word_ >> number & 1) != 0; }  // Not for 0.
    bool contains(UsageMask others) const { return !(others & ~word_); }
    bool has_several() const { return (usages() & (usages() - 1)) != 0; }

    // The one usage that a repeat of the whole resource, or of a part, needs no further test for. Else no usage has
    // that index.
    std::uint8_t index_for_whole() const { return static_cast<std::uint8_t>(word_); }
    std::uint8_t index_for_parts() const { return index_for_whole() ^ for_parts; }

    UsageNumber only() const { return static_cast<UsageNumber>(word_ & for_parts ? 0 : index_for_whole()); }  // Or 0.
    void list_repeats() { word_ ^= only() ? for_parts : 0; }
    void stop_repeats() { word_ = usages(); }

private:
    static constexpr std::uint8_t for_parts = end_of_usage_numbers;

    std::uint64_t word_ = 0;
};

// The start of a slot.
struct SlotHead {
    ResourceId id{generation_step - 1};  // No id has this index.
    std::uint64_t step = 0;              // The last one that used it.
    Settled settled;
};

struct Front {
    static constexpr std::size_t page_size = 64;

    // How many indices the pages have. It is 0 while another thread has left changes, which closes every fast path.
    Relaxed<std::uint32_t> indices;
    bool step_open = false;
    void* const* pages = nullptr;  // Of slots.
    std::size_t slot_size = 0;
    std::uint64_t step = 1;
    std::uint64_t trusted_since = 0;  // The first step whose settled reads count.
    UsageTable usages;

    SLUICE_DETAIL_HOT SlotHead* find(ResourceId id) const {
        const std::uint32_t index = index_of(id);
        if (index >= indices.load()) [[unlikely]]
            return nullptr;
        void* const place = static_cast<std::byte*>(pages[index / page_size]) + index % page_size * slot_size;
        return SLUICE_DETAIL_USUALLY(static_cast<SlotHead*>(place)->id == id) ? static_cast<SlotHead*>(place) : nullptr;
    }

    // Adds the read to the step, if it is the slot's only settled one.
    SLUICE_DETAIL_HOT bool repeat(SlotHead& slot, const Usage& usage) {
        if (!usages.is(slot.settled.index_for_whole(), usage) || slot.step < trusted_since) [[unlikely]]
            return false;
        slot.step = step;
        return step_open = true;
    }
};

}  // namespace sluice::detail
