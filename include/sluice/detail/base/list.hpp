// A growing array of plain data.
//
// It earns its place beside std::vector twice (docs/performance.md). It hands out an item without zeroing it and keeps
// its growth out of the caller, which makes a step cheaper. And all lists share one std::vector of bytes, where some
// fifty kinds of vector would make sluice.hpp half again as slow to compile.
#pragma once

#include <cstddef>
#include <span>
#include <type_traits>
#include <vector>

#include "compiler.hpp"

namespace sluice::detail {

template <class T>
class List {
public:
    List() = default;
    explicit List(std::size_t count) { resize(count); }
    List(List&& other) noexcept { swap(other); }
    List& operator=(List&& other) noexcept {
        swap(other);
        return *this;
    }

    T* begin() { return reinterpret_cast<T*>(bytes_.data()); }
    T* end() { return end_; }
    const T* begin() const { return reinterpret_cast<const T*>(bytes_.data()); }
    const T* end() const { return end_; }
    T& operator[](std::size_t at) { return begin()[at]; }
    const T& operator[](std::size_t at) const { return begin()[at]; }
    T& back() { return end_[-1]; }
    const T& back() const { return end_[-1]; }
    std::span<const T> view() const { return {begin(), size()}; }
    bool empty() const { return end_ == begin(); }
    std::size_t size() const { return static_cast<std::size_t>(end_ - begin()); }

    // Whether the next item makes it grow.
    bool is_full() const { return reinterpret_cast<const std::byte*>(end_) == bytes_.data() + bytes_.size(); }

    // Adds an item with whatever value it last had, for the caller to fill in.
    SLUICE_DETAIL_HOT T& extend() {
        if (is_full()) [[unlikely]]
            reserve(size() + 1);
        return *end_++;
    }

    SLUICE_DETAIL_HOT T& push_back(T item) { return extend() = item; }
    SLUICE_DETAIL_HOT void push_back_in_room(T item) { *end_++ = item; }  // It must not be full.
    T pop_back() { return *--end_; }
    void clear() { end_ = begin(); }
    void erase_from(T* first) { end_ = first; }

    void resize(std::size_t count, T added = {}) {
        reserve(count);
        while (size() < count) *end_++ = added;
        end_ = begin() + count;
    }

    void assign(std::size_t count, T value) {
        clear();
        resize(count, value);
    }

    SLUICE_DETAIL_APART void reserve(std::size_t count) {
        static_assert(std::is_trivially_copyable_v<T>, "growing copies the bytes");
        const std::size_t items = size(), bytes = count * item_size;
        if (bytes <= bytes_.size()) return;
        bytes_.resize(bytes < 2 * bytes_.size() ? 2 * bytes_.size() : bytes);
        end_ = begin() + items;
    }

    void swap(List& other) noexcept {
        bytes_.swap(other.bytes_);
        T* const own_end = end_;
        end_ = other.end_;
        other.end_ = own_end;
    }

private:
    static constexpr std::size_t item_size = sizeof(T);  // NOLINT(bugprone-sizeof-expression): T may be a pointer

    std::vector<std::byte> bytes_;
    T* end_ = nullptr;
};

}  // namespace sluice::detail
