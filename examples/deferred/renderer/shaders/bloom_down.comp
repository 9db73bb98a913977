#version 460
#extension GL_GOOGLE_include_directive : require
#include "bloom.glsl"

layout(binding = 1, rgba16f) writeonly uniform image2D smaller;

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    if (any(greaterThanEqual(pixel, imageSize(smaller)))) return;
    imageStore(smaller, pixel, blurred((pixel + 0.5) / imageSize(smaller)));
}
