#version 460
#extension GL_GOOGLE_include_directive : require
#include "bloom.glsl"

layout(binding = 1, rgba16f) uniform image2D larger;

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    if (any(greaterThanEqual(pixel, imageSize(larger)))) return;
    imageStore(larger, pixel, mix(imageLoad(larger, pixel), blurred((pixel + 0.5) / imageSize(larger)), 0.7));
}
