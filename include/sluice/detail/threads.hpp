// The little synchronization that recorders need. <atomic> and <mutex> would add half again to the time that it takes
// to include sluice, so compilers that have atomic built-ins use those.
#pragma once

#if !defined(__GNUC__)
#include <atomic>
#endif

namespace sluice::detail {

// Loads acquire, and stores release.
template <class T>
class Atomic {
public:
    Atomic(T value = {}) : value_(value) {}

#if defined(__GNUC__)
    T load() const { return __atomic_load_n(&value_, __ATOMIC_ACQUIRE); }
    void store(T value) { __atomic_store_n(&value_, value, __ATOMIC_RELEASE); }
    T exchange(T value) { return __atomic_exchange_n(&value_, value, __ATOMIC_ACQ_REL); }

private:
    alignas(sizeof(T)) T value_;  // NOLINT(bugprone-sizeof-expression): a pointer's own size is meant
#else
    T load() const { return value_.load(std::memory_order_acquire); }
    void store(T value) { value_.store(value, std::memory_order_release); }
    T exchange(T value) { return value_.exchange(value, std::memory_order_acq_rel); }

private:
    std::atomic<T> value_;
#endif
};

using Mutex = Atomic<bool>;

// It spins, since it is held for one add, remove or commit, and is rarely contended.
class Lock {
public:
    explicit Lock(Mutex& mutex) : mutex_(mutex) {
        while (mutex_.exchange(true))
            while (mutex_.load()) {
            }
    }
    Lock(const Lock&) = delete;
    Lock& operator=(const Lock&) = delete;
    ~Lock() { mutex_.store(false); }

private:
    Mutex& mutex_;
};

}  // namespace sluice::detail
