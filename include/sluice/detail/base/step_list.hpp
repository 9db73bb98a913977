#pragma once

#include <cstddef>
#include <vector>

#include "compiler.hpp"

namespace sluice::detail {

// A list that is filled and cleared in every step. Unlike std::vector it hands out an item without zeroing it, and
// keeps its growth out of the caller, where it would cost every call its saved registers.
template <class T>
class StepList {
public:
    StepList() = default;
    StepList(StepList&& other) noexcept { *this = static_cast<StepList&&>(other); }
    StepList& operator=(StepList&& other) noexcept {
        items_.swap(other.items_);
        T* const end = end_;
        end_ = other.end_;
        other.end_ = end;
        return *this;
    }

    T* begin() { return items_.data(); }
    T* end() { return end_; }
    const T* begin() const { return items_.data(); }
    const T* end() const { return end_; }
    bool empty() const { return end_ == begin(); }
    std::size_t size() const { return static_cast<std::size_t>(end_ - begin()); }
    void clear() { end_ = begin(); }

    // Whether the next item makes it grow.
    bool is_full() const { return end_ == items_.data() + items_.size(); }

    // Adds an item with whatever value it last had, for the caller to fill in.
    SLUICE_DETAIL_HOT T& extend() {
        if (is_full()) [[unlikely]]
            grow();
        return *end_++;
    }

private:
    SLUICE_DETAIL_COLD void grow() {
        const std::size_t count = size();
        items_.resize(2 * count + 8);
        end_ = begin() + count;
    }

    std::vector<T> items_;
    T* end_ = nullptr;
};

}  // namespace sluice::detail
