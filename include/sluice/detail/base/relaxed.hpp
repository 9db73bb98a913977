#pragma once

#if !defined(__GNUC__)
#include <atomic>
#endif

namespace sluice::detail {

// An atomic with relaxed order. Including <atomic> would make api.hpp half again as slow to compile.
template <class T>
class Relaxed {
public:
#if defined(__GNUC__)
    T load() const { return __atomic_load_n(&value_, __ATOMIC_RELAXED); }
    void store(T value) { __atomic_store_n(&value_, value, __ATOMIC_RELAXED); }

private:
    T value_{};
#else
    T load() const { return value_.load(std::memory_order_relaxed); }
    void store(T value) { value_.store(value, std::memory_order_relaxed); }

private:
    std::atomic<T> value_{};
#endif
};

}  // namespace sluice::detail
