#version 460
#extension GL_GOOGLE_include_directive : require
// Lists the instances that each view can see, and counts them into its indirect draws.
#include "scene.glsl"

layout(local_size_x = 64) in;

struct Draw {
    uint index_count, instance_count, first_index, vertex_offset, first_instance;
};

layout(binding = 1) readonly buffer Instances { Instance instances[]; };
layout(binding = 2) buffer Draws { Draw draws[]; };
layout(binding = 3) writeonly buffer Visible { uint visible[]; };

bool camera_sees(vec3 centre, float radius) {
    vec4 clip = camera_clip(centre);
    vec2 margin = radius * sqrt(1 + focal_length() * focal_length());
    return clip.w > -radius && all(lessThan(abs(clip.xy), clip.w + margin));
}

void list(uint view, uint mesh, uint instance) {
    uint draw = view * mesh_count + mesh;
    visible[draw * instances.length() + atomicAdd(draws[draw].instance_count, 1)] = instance;
}

void main() {
    uint index = gl_GlobalInvocationID.x;
    if (index >= instances.length()) return;
    Instance instance = instances[index];
    uint mesh = uint(instance.position.w);
    float radius = length(instance.scale.xyz) * (mesh == lantern_mesh ? 2 : 1);

    if (camera_sees(instance.position.xyz, radius)) list(camera_view, mesh, index);
    if (camera_sees(instance.position.xyz * mirror, radius)) list(mirror_view, mesh, index);
    if (instance.color.w == 0) list(sun_view, mesh, index);
}
