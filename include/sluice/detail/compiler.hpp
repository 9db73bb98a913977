#pragma once

// The fast paths are a few dozen instructions. These keep them in the caller, and everything rare out of it.
#if defined(__GNUC__) && defined(__OPTIMIZE__)
#define SLUICE_DETAIL_HOT [[gnu::always_inline]] inline
#define SLUICE_DETAIL_APART [[gnu::noinline]]
#define SLUICE_DETAIL_LOOP [[gnu::noinline, gnu::flatten]]  // Apart, with its lambdas inline.
#define SLUICE_DETAIL_COLD [[gnu::noinline, gnu::cold]]
#else
#define SLUICE_DETAIL_HOT inline
#define SLUICE_DETAIL_APART
#define SLUICE_DETAIL_LOOP
#define SLUICE_DETAIL_COLD
#endif
