// What the deferred sample draws: a canal between basalt columns, at dusk. The structs match shaders/scene.glsl.
#pragma once

#include <array>
#include <vector>

#include "common/vulkan.hpp"

namespace deferred {

struct Vec4 {
    float x = 0, y = 0, z = 0, w = 0;
};

struct Vertex {
    Vec4 position;  ///< w is added to the height after scaling, which keeps bevels the same size.
    Vec4 normal;
};

enum Mesh : uint32_t { column_mesh, arch_mesh, ring_mesh, lantern_mesh };
constexpr uint32_t mesh_count = 4;

/// The water is a mirror: the scene is drawn a second time, upside down.
enum View : uint32_t { camera_view, mirror_view, sun_view };
constexpr uint32_t view_count = 3;

struct Instance {
    Vec4 position;  ///< w is the Mesh.
    Vec4 scale;
    Vec4 color;  ///< w is the strength of its glow.
};

struct Light {
    Vec4 position, color;
};

struct Constants {
    Vec4 eye;
    Vec4 forward;  ///< w is the focal length.
    Vec4 sun;
    Vec4 jitter;  ///< xy shifts the pixels, z shifts the fog's samples, and w is this frame's share of the average.
    Vec4 size;
};

struct Scene {
    static constexpr uint32_t texture_size = 256, texture_mips = 9;

    Scene();

    std::vector<Vertex> vertices;
    std::vector<uint32_t> indices;
    std::vector<Instance> instances;
    std::vector<Light> lights;
    std::vector<uint32_t> stone;  ///< The RGBA texels of mip 0.
    /// A draw for each view and mesh, with no instances yet.
    std::array<VkDrawIndexedIndirectCommand, size_t{view_count} * mesh_count> draws{};
};

/// Each frame moves the pixels and the sun a little. Their average has smooth edges and soft shadows.
Constants constants_of_frame(uint32_t frame, VkExtent2D extent);

}  // namespace deferred
