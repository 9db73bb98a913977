#version 460
// Adds each height to its right and lower neighbours.

layout(local_size_x = 8, local_size_y = 8) in;

layout(binding = 0) readonly buffer Heights { uint heights[]; };
layout(binding = 1, r32ui) writeonly uniform uimage2D sums;

uint height(ivec2 at) {
    ivec2 size = imageSize(sums);
    return heights[at.y % size.y * size.x + at.x % size.x];
}

void main() {
    ivec2 at = ivec2(gl_GlobalInvocationID.xy);
    imageStore(sums, at, uvec4(height(at) + height(at + ivec2(1, 0)) + height(at + ivec2(0, 1))));
}
