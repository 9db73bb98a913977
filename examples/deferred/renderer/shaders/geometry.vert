#version 460
#extension GL_GOOGLE_include_directive : require
#include "scene.glsl"

layout(binding = 1) readonly buffer Instances { Instance instances[]; };
layout(binding = 2) readonly buffer Visible { uint visible[]; };
layout(push_constant) uniform Push { uint draw; };

layout(location = 0) in vec4 position;
layout(location = 1) in vec4 normal;

layout(location = 0) out vec4 out_world;  // w: how far below the top of its column
layout(location = 1) flat out vec3 out_normal;
layout(location = 2) flat out vec4 out_color;

void main() {
    Instance instance = instances[visible[draw * instances.length() + gl_InstanceIndex]];
    vec3 world = instance.position.xyz + position.xyz * instance.scale.xyz + vec3(0, position.w, 0);
    uint view = draw / mesh_count;
    gl_Position = view == sun_view ? vec4(sun_clip(world), 1) : camera_clip(view == mirror_view ? world * mirror : world);
    out_world = vec4(world, instance.position.w == 0 ? (1 - position.y) * instance.scale.y : 0);
    out_normal = normal.xyz;
    out_color = instance.color;
}
