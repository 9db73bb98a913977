#version 460
#extension GL_GOOGLE_include_directive : require
// Lights the G-buffer. What lies below the water is the mirrored scene: it is lit as its original, and gets alpha 1.
#include "scene.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

struct Light {
    vec4 position, color;
};

layout(binding = 1) readonly buffer Lights { Light lights[]; };
layout(binding = 2) uniform sampler2D albedo_map;
layout(binding = 3) uniform sampler2D normal_map;
layout(binding = 4) uniform sampler2D depth_map;
layout(binding = 5) uniform sampler2DShadow shadow_map;
layout(binding = 6) uniform sampler2D noise_map;
layout(binding = 7, rgba16f) writeonly uniform image2D lit;

const vec3 sun_color = vec3(1, 0.4, 0.13);

float sunlight(vec3 world) {
    vec3 clip = sun_clip(world);
    return textureLod(shadow_map, vec3(clip.xy * 0.5 + 0.5, clip.z - 0.0004), 0);
}

vec3 haze(vec3 ray) {
    float to_sun = max(dot(ray, frame.sun.xyz), 0);
    vec3 horizon = mix(vec3(0.24, 0.11, 0.2), vec3(0.95, 0.27, 0.08), pow(to_sun, 9));
    vec3 color = mix(horizon, vec3(0.04, 0.07, 0.19), smoothstep(-0.05, 0.27, ray.y));
    color = mix(color, vec3(0.015, 0.04, 0.12), smoothstep(0.15, 0.5, ray.y));
    return color + sun_color * (0.2 * pow(to_sun, 60) + 0.9 * pow(to_sun, 900));
}

vec3 sky(vec3 ray) {
    float to_sun = max(dot(ray, frame.sun.xyz), 0);
    vec2 overhead = ray.xz / (ray.y + 0.1) * vec2(0.11, 0.3);
    float cloud = smoothstep(0.55, 0.78, textureLod(noise_map, overhead, 0).r) * smoothstep(0.03, 0.15, ray.y);
    vec3 cloud_color = mix(vec3(0.24, 0.12, 0.22), vec3(1.5, 0.52, 0.2), pow(to_sun, 10));
    return mix(haze(ray), cloud_color, cloud * 0.7) + vec3(16, 8, 3) * smoothstep(0.99984, 0.9999, to_sun);
}

vec3 shade(vec3 world, vec3 ray, vec3 albedo, vec3 normal, float openness) {
    vec3 light = mix(vec3(0.02, 0.025, 0.05), vec3(0.07, 0.12, 0.27), normal.y * 0.5 + 0.5) * openness;
    for (int i = 0; i < lights.length(); ++i) {
        vec3 to_light = lights[i].position.xyz - world;
        float square = dot(to_light, to_light);
        light += lights[i].color.rgb * max(dot(normal, to_light), 0) * inversesqrt(square) / (0.4 + square);
    }
    vec3 sun = 5 * sun_color * max(dot(normal, frame.sun.xyz), 0) * sunlight(world + normal * 0.06);
    float gloss = 0.7 * pow(max(dot(normal, normalize(frame.sun.xyz - ray)), 0), 20);
    return albedo * (light + sun) + sun * gloss;
}

// The part of the way to a surface that the sun reaches, which makes shafts of light.
float sunlit_air(vec3 ray, float way) {
    const int steps = 6;
    float sum = 0;
    for (int i = 0; i < steps; ++i) {
        vec3 air = frame.eye.xyz + ray * way * (i + frame.jitter.z) / steps;
        sum += sunlight(vec3(air.x, abs(air.y), air.z));
    }
    return sum / steps;
}

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    if (any(greaterThanEqual(pixel, imageSize(lit)))) return;

    float depth = texelFetch(depth_map, pixel, 0).r;
    vec3 to_surface = camera_ray(pixel) * view_depth(depth);
    vec3 world = frame.eye.xyz + to_surface;
    float way = length(to_surface);
    vec3 ray = to_surface / way;
    bool mirrored = world.y < 0;
    vec3 flip = mirrored ? mirror : vec3(1);

    vec3 color;
    if (depth == 1) {
        color = sky(ray * flip);
    } else {
        vec4 albedo = texelFetch(albedo_map, pixel, 0);
        vec4 normal = texelFetch(normal_map, pixel, 0);
        color = shade(world * flip, ray * flip, albedo.rgb, normalize(normal.xyz * 2 - 1), normal.a);
        color += albedo.rgb * albedo.a * 16;
        float fog = 1 - exp(-pow(way * 0.012, 1.9));
        color = mix(color, haze(ray * flip) * mix(0.55, 1, sunlit_air(ray, way)), fog);
    }
    imageStore(lit, pixel, vec4(color, mirrored));
}
