#version 460

layout(binding = 0) uniform usampler2D source;
layout(push_constant) uniform Push { uint value; };

layout(location = 0) out uint color;

void main() { color = texelFetch(source, ivec2(gl_FragCoord.xy), 0).r + value; }
