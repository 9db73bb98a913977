#version 460
// A square for each ball of a spiral. Draw six vertices for each instance.

layout(location = 0) out vec2 offset;
layout(location = 1) flat out float radius;
layout(location = 2) flat out vec3 color;

void main() {
    const vec2 corners[] = {{-1, -1}, {1, -1}, {-1, 1}, {-1, 1}, {1, -1}, {1, 1}};
    float away = sqrt(gl_InstanceIndex + 0.5) * 0.066;
    float angle = gl_InstanceIndex * 2.39996;
    offset = corners[gl_VertexIndex];
    radius = 0.058 + 0.02 * away;
    color = 0.6 + 0.35 * cos(away * 4 + vec3(3.5, 2.2, 1));
    gl_Position = vec4(away * vec2(cos(angle), sin(angle)) + radius * offset, 0, 1);
}
