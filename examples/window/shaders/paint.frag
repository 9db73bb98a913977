#version 460

layout(binding = 0) uniform sampler2D waves;

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main() { color = vec4(mix(vec3(0.02, 0.06, 0.16), vec3(0.3, 0.8, 1), smoothstep(-1, 1.4, texture(waves, uv).r)), 1); }
