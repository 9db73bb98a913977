layout(binding = 0) readonly buffer Words { uint word; };
layout(binding = 1) uniform usampler2D source;

layout(location = 0) flat out uint fetched;

void fetch() { fetched = word + texelFetch(source, ivec2(0), 0).r; }
