#version 460

layout(binding = 0) uniform sampler2D scene;
layout(binding = 1) uniform sampler2D bloom;

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 out_color;

void main() {
    vec3 color = mix(texture(scene, uv).rgb, texture(bloom, uv).rgb, 0.2);
    color *= 1.5 * (1 - 0.8 * dot(uv - 0.5, uv - 0.5));
    // A toe for contrast, and a shoulder that lets bright colours fade to white.
    color = 1 - exp(-color * (color + 0.02) / (color + 0.09));
    out_color = vec4(pow(color, vec3(1 / 2.2)), 1);
}
