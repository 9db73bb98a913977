#version 460
#extension GL_GOOGLE_include_directive : require
#include "fetch.glsl"

layout(push_constant) uniform Push { float depth; };

void main() {
    fetch();
    gl_Position = vec4(vec2(gl_VertexIndex & 2, (gl_VertexIndex << 1) & 2) * 2 - 1, depth, 1);
}
