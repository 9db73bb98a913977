#version 460

layout(location = 0) in vec2 offset;
layout(location = 1) flat in float radius;
layout(location = 2) flat in vec3 color;

layout(location = 0) out vec4 out_albedo;
layout(location = 1) out vec4 out_normal;

void main() {
    if (length(offset) > 1) discard;
    vec3 normal = vec3(offset, sqrt(1 - dot(offset, offset)));
    out_albedo = vec4(color, 1);
    out_normal = vec4(normal * 0.5 + 0.5, 1);
    gl_FragDepth = 0.5 - radius * normal.z;
}
