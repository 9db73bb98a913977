// A compiler goes on after #error, so each public header skips its contents unless SLUICE_DETAIL_CPP20 is defined.
#pragma once

#if __cplusplus > 201703L || (defined(_MSVC_LANG) && _MSVC_LANG > 201703L)
#define SLUICE_DETAIL_CPP20
#else
#error "sluice needs C++20. Compile with -std=c++20 or /std:c++20, or a later standard."
#endif
