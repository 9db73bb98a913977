#version 460
#extension GL_GOOGLE_include_directive : require
#include "fetch.glsl"

layout(location = 0) in vec4 position;

void main() {
    fetch();
    gl_Position = position;
}
