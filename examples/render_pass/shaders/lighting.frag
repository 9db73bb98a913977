#version 460

layout(binding = 0, input_attachment_index = 0) uniform subpassInput albedo;
layout(binding = 1, input_attachment_index = 1) uniform subpassInput normal;
layout(binding = 2, input_attachment_index = 2) uniform subpassInput depth;
layout(push_constant) uniform Push { float time; };

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main() {
    vec3 position = vec3(uv * 2 - 1, 0.5 - subpassLoad(depth).r);
    vec3 facing = normalize(subpassLoad(normal).xyz * 2 - 1);
    vec3 to_light = normalize(vec3(0.7 * cos(time), -0.7 * sin(time), 0.8) - position);
    float gloss = pow(max(dot(facing, normalize(to_light + vec3(0, 0, 1))), 0), 60);
    vec4 surface = subpassLoad(albedo);
    vec3 lit = surface.rgb * surface.rgb * (0.04 + max(dot(facing, to_light), 0)) + 0.6 * gloss;
    color = vec4(pow(mix(vec3(0.005, 0.008, 0.02), lit, surface.a), vec3(1 / 2.2)), 1);
}
