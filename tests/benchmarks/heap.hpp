// What the program has taken from operator new. Not for use on several threads.
#pragma once

#include <cstddef>

namespace bench {

size_t allocation_count();
size_t live_bytes();

}  // namespace bench
