#version 460
#extension GL_GOOGLE_include_directive : require
// Ripples and darkens the reflection, then adds this frame to the average of all so far.
#include "scene.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

layout(binding = 1) uniform sampler2D lit;
layout(binding = 2, rgba16f) uniform image2D average;

vec2 ripples(vec2 at) {
    vec2 slope = vec2(0);
    vec2 wave = vec2(0.6, 2.6);
    for (int i = 0; i < 4; ++i) {
        slope += normalize(wave) * cos(dot(wave, at) + 1.5 * sin(at.x * 0.9 + i * 2.1));
        wave = vec2(-wave.x, wave.y) * 1.65;
    }
    return slope;
}

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    if (any(greaterThanEqual(pixel, imageSize(average)))) return;

    vec4 color = texelFetch(lit, pixel, 0);
    if (color.a > 0) {
        vec3 ray = normalize(camera_ray(pixel));
        vec2 surface = frame.eye.xz - ray.xz * frame.eye.y / min(ray.y, -0.001);
        vec2 slope = ripples(surface);
        vec4 bent = textureLod(lit, (pixel + 0.5) / frame.size.xy + slope * ray.y * vec2(0.006, 0.012), 0);
        float fresnel = 0.2 + 0.8 * pow(1 + ray.y * (1 + 0.08 * slope.y), 4);
        color.rgb = mix(vec3(0.003, 0.014, 0.022), mix(color.rgb, bent.rgb, bent.a), fresnel);
    }
    // Bright samples weigh less, or their edges would stay jagged. Alpha holds the mean weight.
    vec4 so_far = imageLoad(average, pixel);
    float weight = 1 / (1 + color.g);
    vec4 sum = mix(vec4(so_far.rgb, 1) * so_far.a, vec4(color.rgb, 1) * weight, frame.jitter.w);
    imageStore(average, pixel, vec4(sum.rgb / sum.a, sum.a));
}
