#version 460

layout(binding = 0) uniform usampler2D sums;
layout(binding = 1) readonly buffer Palette { uint palette[]; };

layout(location = 0) out uint color;

void main() { color = palette[texelFetch(sums, ivec2(gl_FragCoord.xy), 0).r % palette.length()]; }
