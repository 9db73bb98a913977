layout(local_size_x = 8, local_size_y = 8) in;

layout(binding = 0) uniform sampler2D source;

// Four bilinear taps, one source texel out along each diagonal.
vec4 blurred(vec2 uv) {
    vec4 step = vec4(1, 1, -1, -1) / textureSize(source, 0).xyxy;
    return 0.25 * (textureLod(source, uv + step.xy, 0) + textureLod(source, uv + step.xw, 0) +
                   textureLod(source, uv + step.zy, 0) + textureLod(source, uv + step.zw, 0));
}
