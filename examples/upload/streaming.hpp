#pragma once

#include "common/validation.hpp"

namespace upload {

/// Streams textures from a loader thread through a ring that is smaller than one of them. Throws if a byte differs.
void stream_textures(sample::Validation& validation);

}  // namespace upload
