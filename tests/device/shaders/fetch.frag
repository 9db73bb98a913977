#version 460

layout(binding = 2) uniform usampler2D source;

layout(location = 0) flat in uint fetched;
layout(location = 0) out uint color;

void main() { color = fetched + texelFetch(source, ivec2(gl_FragCoord.xy) % textureSize(source, 0), 0).r; }
