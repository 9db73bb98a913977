// The structs of scene.hpp, and the projections of the camera and the sun.

layout(binding = 0) uniform Constants {
    vec4 eye, forward, sun, jitter, size;
} frame;

struct Instance {
    vec4 position, scale, color;
};

const uint mesh_count = 4, lantern_mesh = 3;
const uint camera_view = 0, mirror_view = 1, sun_view = 2;
const float near = 0.5, far = 400;
const vec3 mirror = vec3(1, -1, 1);

// Columns: right, down, forward.
mat3 basis(vec3 forward) {
    vec3 right = normalize(vec3(forward.z, 0, -forward.x));
    return mat3(right, cross(right, forward), forward);
}

vec2 focal_length() { return frame.forward.w * vec2(1, frame.size.x / frame.size.y); }

vec4 camera_clip(vec3 world) {
    vec3 view = (world - frame.eye.xyz) * basis(frame.forward.xyz);
    vec2 shift = 2 * frame.jitter.xy / frame.size.xy;
    return vec4(view.xy * focal_length() + shift * view.z, (view.z - near) * far / (far - near), view.z);
}

// The ray through a pixel, scaled to advance one unit of view depth.
vec3 camera_ray(ivec2 pixel) {
    vec2 clip = 2 * (pixel + 0.5 - frame.jitter.xy) / frame.size.xy - 1;
    return basis(frame.forward.xyz) * vec3(clip / focal_length(), 1);
}

float view_depth(float depth) { return near * far / (far - depth * (far - near)); }

vec3 sun_clip(vec3 world) {
    return (world - vec3(-3, 3, 30)) * basis(-frame.sun.xyz) / vec3(38, 13, 140) + vec3(0, 0, 0.5);
}
