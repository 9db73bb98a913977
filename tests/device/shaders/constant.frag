#version 460

layout(push_constant) uniform Push { uint value; };

layout(location = 0) out uint color;

void main() { color = value; }
