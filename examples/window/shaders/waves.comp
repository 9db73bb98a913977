#version 460
// The height of water under three moving sources of ripples.

layout(local_size_x = 8, local_size_y = 8) in;

layout(binding = 0, rgba16f) writeonly uniform image2D waves;
layout(push_constant) uniform Push { float time; };

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    ivec2 size = imageSize(waves);
    if (any(greaterThanEqual(pixel, size))) return;

    float height = 0;
    for (int i = 0; i < 3; ++i) {
        vec2 source = 0.4 * vec2(cos(time * 0.3 + i * 2.1), sin(time * 0.2 + i * 2.1));
        float away = distance((pixel - 0.5 * size) / size.y, source);
        height += cos(away * 50 - time * 4) / (1 + away * 5);
    }
    imageStore(waves, pixel, vec4(height));
}
