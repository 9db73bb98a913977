#pragma once

#include <cstddef>
#include <cstdint>

// The fast paths are a few dozen instructions. These keep them in the caller, and everything rare out of it.
#if defined(__GNUC__) && defined(__OPTIMIZE__)
#define SLUICE_DETAIL_HOT [[gnu::always_inline]] inline
#define SLUICE_DETAIL_APART [[gnu::noinline]]
#define SLUICE_DETAIL_LOOP [[gnu::noinline, gnu::flatten]]  // Apart, with its lambdas inline.
#define SLUICE_DETAIL_COLD [[gnu::noinline, gnu::cold]]
#define SLUICE_DETAIL_HOT_LAMBDA __attribute__((always_inline))
#define SLUICE_DETAIL_USUALLY(condition) __builtin_expect(static_cast<bool>(condition), true)
#else
#define SLUICE_DETAIL_HOT inline
#define SLUICE_DETAIL_APART
#define SLUICE_DETAIL_LOOP
#define SLUICE_DETAIL_COLD
#define SLUICE_DETAIL_HOT_LAMBDA
#define SLUICE_DETAIL_USUALLY(condition) static_cast<bool>(condition)
#endif

namespace sluice::detail {

// Asks the cache for the bytes [Begin, End) from `address` on, which needn't exist.
template <std::size_t Begin, std::size_t End>
SLUICE_DETAIL_HOT void prefetch([[maybe_unused]] const void* address) {
#if defined(__GNUC__)
    __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<std::uintptr_t>(address) + Begin));
    if constexpr (Begin + 64 < End) prefetch<Begin + 64, End>(address);
#endif
}

}  // namespace sluice::detail
