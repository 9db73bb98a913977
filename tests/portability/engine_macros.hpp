// The macros of Qt and Unreal that are ordinary words. fmt has a check() of its own, so it is read first.
#pragma once

#include <fmt/format.h>

#define signals public
#define slots
#define emit
#define foreach for
#define forever for (;;)

#define check(condition) static_cast<void>(condition)
#define checkf(condition, ...) static_cast<void>(condition)
#define verify(condition) static_cast<void>(condition)
#define ensure(condition) (!!(condition))
#define unimplemented() static_cast<void>(0)
