#include "heap.hpp"

#include <malloc.h>

#include <algorithm>
#include <cstdlib>
#include <new>

namespace {

size_t allocations = 0;
size_t bytes = 0;

void* allocate(size_t size, size_t alignment) {
    void* block = nullptr;
    if (posix_memalign(&block, std::max(alignment, sizeof block), size) != 0) throw std::bad_alloc{};
    ++allocations;
    bytes += malloc_usable_size(block);
    return block;
}

void release(void* block) {
    bytes -= malloc_usable_size(block);
    std::free(block);
}

}  // namespace

size_t bench::allocation_count() { return allocations; }
size_t bench::live_bytes() { return bytes; }

// The array and nothrow forms call these.
void* operator new(size_t size) { return allocate(size, alignof(std::max_align_t)); }
void* operator new(size_t size, std::align_val_t alignment) { return allocate(size, static_cast<size_t>(alignment)); }
void operator delete(void* block) noexcept { release(block); }
void operator delete(void* block, size_t) noexcept { release(block); }
void operator delete(void* block, std::align_val_t) noexcept { release(block); }
void operator delete(void* block, size_t, std::align_val_t) noexcept { release(block); }
