#version 460

layout(binding = 3) uniform sampler2D stone;

layout(location = 0) in vec4 world;
layout(location = 1) flat in vec3 normal;
layout(location = 2) flat in vec4 color;

layout(location = 0) out vec4 out_albedo;  // a: glow, over 16
layout(location = 1) out vec4 out_normal;  // a: how much of the sky it sees

void main() {
    vec2 uv = abs(normal.y) > 0.6 ? world.xz : vec2(world.x + world.z, world.y * 2);
    float grain = texture(stone, uv * 0.22).r * 1.5;
    float wet = mix(0.45, 1, smoothstep(0.05, 0.3, world.y));
    out_albedo = vec4(color.w > 0 ? color.rgb : color.rgb * grain * wet, color.w / 16);
    out_normal = vec4(normal * 0.5 + 0.5, mix(0.25, 1, exp(-world.w * 1.1)));
}
