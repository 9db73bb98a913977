// Stand-ins for std::vector, std::unique_ptr and std::sort. Every file that includes sluice would instantiate those
// some fifty times, which more than doubles the time to compile it.
#pragma once

#include <cstddef>
#include <cstdint>

#include "compiler.hpp"

namespace sluice::detail {

template <class T>
class Owned {
public:
    Owned() = default;
    explicit Owned(T* object) : object_(object) {}
    Owned(Owned&& other) noexcept : object_(other.object_) { other.object_ = nullptr; }
    Owned& operator=(Owned&& other) noexcept {
        T* const taken = other.object_;
        other.object_ = object_;
        object_ = taken;
        return *this;
    }
    ~Owned() { delete object_; }

    explicit operator bool() const { return object_ != nullptr; }
    T* get() const { return object_; }
    T* operator->() const { return object_; }
    T& operator*() const { return *object_; }

private:
    T* object_ = nullptr;
};

// The items past the end stay constructed, so shrinking frees nothing.
template <class T>
class List {
public:
    List() = default;
    explicit List(std::size_t size) { resize(size); }
    List(List&& other) noexcept { swap(other); }
    List& operator=(List&& other) noexcept {
        swap(other);
        return *this;
    }
    ~List() { delete[] begin_; }

    T* begin() { return begin_; }
    T* end() { return end_; }
    const T* begin() const { return begin_; }
    const T* end() const { return end_; }
    T& operator[](std::size_t at) { return begin_[at]; }
    const T& operator[](std::size_t at) const { return begin_[at]; }
    T& back() { return end_[-1]; }
    const T& back() const { return end_[-1]; }
    bool empty() const { return end_ == begin_; }
    std::size_t size() const { return static_cast<std::size_t>(end_ - begin_); }

    // Adds an item with whatever value it last had, for the caller to fill in.
    SLUICE_DETAIL_HOT T& extend() {
        if (end_ == limit_) [[unlikely]]
            reserve(size() + 1);
        return *end_++;
    }

    SLUICE_DETAIL_HOT T& push_back(T item) { return extend() = static_cast<T&&>(item); }
    T& pop_back() { return *--end_; }
    void clear() { end_ = begin_; }
    void erase_from(T* first) { end_ = first; }

    void resize(std::size_t count) {
        reserve(count);
        while (size() < count) *end_++ = T{};
        end_ = begin_ + count;
    }

    void assign(std::size_t count, const T& value) {
        reserve(count);
        for (end_ = begin_; size() < count;) *end_++ = value;
    }

    void append(const List& other) {
        for (const T& item : other) push_back(item);
    }

    SLUICE_DETAIL_APART void reserve(std::size_t count) {
        const auto capacity = static_cast<std::size_t>(limit_ - begin_);
        if (count <= capacity) return;
        if (count < 2 * capacity) count = 2 * capacity;
        T* const grown = new T[count];
        T* next = grown;
        for (T& item : *this) *next++ = static_cast<T&&>(item);
        delete[] begin_;
        begin_ = grown;
        end_ = next;
        limit_ = grown + count;
    }

    void swap(List& other) noexcept {
        T *const first = begin_, *const last = end_, *const limit = limit_;
        begin_ = other.begin_, end_ = other.end_, limit_ = other.limit_;
        other.begin_ = first, other.end_ = last, other.limit_ = limit;
    }

private:
    T *begin_ = nullptr, *end_ = nullptr, *limit_ = nullptr;
};

// Quicksort with scattered pivots, which leaves short or nearly sorted ranges to insertion.
template <class T, class Before>
void sort(T* first, T* last, Before before, std::uint32_t seed = 1) {
    while (last - first > 24) {
        const T* unsorted = first + 1;
        while (unsorted != last && !before(*unsorted, unsorted[-1])) ++unsorted;
        if (unsorted == last) return;

        seed = seed * 1664525 + 1013904223;
        const T pivot = first[(seed >> 4) % static_cast<std::size_t>(last - first)];
        T *low = first, *high = last;
        while (low < high) {
            while (before(*low, pivot)) ++low;
            while (before(pivot, high[-1])) --high;
            if (low >= high) break;
            const T item = *low;
            *low++ = *--high;
            *high = item;
        }
        sort(first, high, before, ~seed);
        first = low;
    }
    for (T* next = first; next != last; ++next) {
        if (next == first || !before(*next, next[-1])) continue;
        const T item = *next;
        T* place = next;
        for (; place != first && before(item, place[-1]); --place) *place = place[-1];
        *place = item;
    }
}

template <class T>
constexpr T larger(T a, T b) {
    return a < b ? b : a;
}

}  // namespace sluice::detail
