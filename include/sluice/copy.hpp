// What uploads, readbacks and host copies are described with. The declarations are in api/copy_types.hpp.
#pragma once

#include "mapped_ranges.hpp"
