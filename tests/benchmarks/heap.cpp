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
    if (posix_memalign(&block, std::max(alignment, sizeof block), size) != 0) return nullptr;
    ++allocations;
    bytes += malloc_usable_size(block);
    return block;
}

void* allocate_or_throw(size_t size, size_t alignment) {
    if (void* block = allocate(size, alignment)) return block;
    throw std::bad_alloc{};
}

void release(void* block) {
    bytes -= malloc_usable_size(block);
    std::free(block);
}

}  // namespace

size_t bench::allocation_count() { return allocations; }
size_t bench::live_bytes() { return bytes; }

// The array forms call these. The nothrow forms would too, but a sanitizer brings its own, which don't.
void* operator new(size_t size, const std::nothrow_t&) noexcept { return allocate(size, alignof(std::max_align_t)); }
void* operator new(size_t size, std::align_val_t alignment, const std::nothrow_t&) noexcept {
    return allocate(size, static_cast<size_t>(alignment));
}
void* operator new(size_t size) { return allocate_or_throw(size, alignof(std::max_align_t)); }
void* operator new(size_t size, std::align_val_t alignment) {
    return allocate_or_throw(size, static_cast<size_t>(alignment));
}
void operator delete(void* block) noexcept { release(block); }
void operator delete(void* block, size_t) noexcept { release(block); }
void operator delete(void* block, std::align_val_t) noexcept { release(block); }
void operator delete(void* block, size_t, std::align_val_t) noexcept { release(block); }
