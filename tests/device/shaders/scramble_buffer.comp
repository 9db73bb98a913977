#version 460

layout(local_size_x = 1) in;

layout(binding = 0) buffer Words { uint words[]; };

void main() { words[gl_GlobalInvocationID.x] = words[gl_GlobalInvocationID.x] * 5 + gl_GlobalInvocationID.x; }
