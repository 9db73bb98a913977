#include "deferred/renderer/scene.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>

namespace deferred {
namespace {

using sample::count;
constexpr float pi = std::numbers::pi_v<float>;

Vec4 normalized(Vec4 v) {
    const float length = std::hypot(v.x, v.y, v.z);
    return {v.x / length, v.y / length, v.z / length, v.w};
}

float fraction(float value) { return value - std::floor(value); }

/// A fixed value in [0, 1) for each cell of a grid.
float hashed(int x, int y) {
    uint32_t bits = static_cast<uint32_t>(x) * 0x9E3779B1U + static_cast<uint32_t>(y) * 0x85EBCA6BU + 7U;
    for (int round = 0; round < 2; ++round) bits = (bits ^ bits >> 15) * 0x2C1B3C6DU;
    return static_cast<float>(bits >> 8) / 16777216.F;
}

/// Smooth noise in [0, 1) that repeats after `period`, a power of two.
float noise(float x, float y, int period = 1024) {
    const auto ease = [](float t) { return t * t * (3 - 2 * t); };
    const auto corner = [&](float dx, float dy) {
        return hashed(static_cast<int>(std::floor(x + dx)) & (period - 1),
                      static_cast<int>(std::floor(y + dy)) & (period - 1));
    };
    const float across = ease(fraction(x));
    return std::lerp(std::lerp(corner(0, 0), corner(1, 0), across), std::lerp(corner(0, 1), corner(1, 1), across),
                     ease(fraction(y)));
}

/// A point of an outline that is turned about an axis.
struct Outline {
    float radius, along, lift = 0;
};

struct Sweep {
    int segments;
    float angle;
    bool upright;   ///< About the y axis; otherwise about z.
    float gap = 0;  ///< The part of each segment that is left open.
};

void add_quad(Scene& scene, const std::array<Vec4, 4>& corners) {
    const auto diagonal = [&](size_t from) {
        const Vec4& a = corners[from];
        const Vec4& b = corners[from + 2];
        return Vec4{b.x - a.x, b.y + b.w - a.y - a.w, b.z - a.z};
    };
    const Vec4 u = diagonal(0);
    const Vec4 v = diagonal(1);
    const Vec4 normal = normalized({u.y * v.z - u.z * v.y, u.z * v.x - u.x * v.z, u.x * v.y - u.y * v.x});
    for (const uint32_t corner : {0U, 1U, 2U, 0U, 2U, 3U}) scene.indices.push_back(count(scene.vertices) + corner);
    for (const Vec4& corner : corners) scene.vertices.push_back({corner, normal});
}

void add_mesh(Scene& scene, Mesh mesh, const std::vector<Outline>& outline, Sweep sweep) {
    const auto point = [&](const Outline& at, float segment) {
        const float angle = sweep.angle * segment / static_cast<float>(sweep.segments);
        const float c = at.radius * std::cos(angle);
        const float s = at.radius * std::sin(angle);
        return sweep.upright ? Vec4{s, at.along, c, at.lift} : Vec4{c, s, at.along};
    };
    const uint32_t first = count(scene.indices);
    for (int segment = 0; segment < sweep.segments; ++segment) {
        const float from = static_cast<float>(segment) + sweep.gap;
        const float to = static_cast<float>(segment + 1) - sweep.gap;
        for (size_t i = 1; i < outline.size(); ++i) {
            add_quad(scene, {point(outline[i - 1], from), point(outline[i - 1], to), point(outline[i], to),
                             point(outline[i], from)});
        }
    }
    for (uint32_t view = 0; view < view_count; ++view) {
        scene.draws[view * mesh_count + mesh] = {.indexCount = count(scene.indices) - first, .firstIndex = first};
    }
}

void add_meshes(Scene& scene) {
    add_mesh(scene, column_mesh, {{1, 0}, {1, 1, -0.06F}, {0.9F, 1}, {0, 1}}, {6, 2 * pi, true});
    add_mesh(scene, arch_mesh, {{1, -0.08F}, {1.17F, -0.08F}, {1.17F, 0.08F}, {1, 0.08F}, {1, -0.08F}},
             {17, pi, false, 0.02F});
    add_mesh(scene, ring_mesh,
             {{0.985F, -0.09F}, {1.005F, -0.09F}, {1.005F, -0.07F}, {0.985F, -0.07F}, {0.985F, -0.09F}},
             {64, pi, false});
    add_mesh(scene, lantern_mesh, {{0, 0}, {0.8F, 0}, {1, 1.2F}, {0.8F, 2.2F}, {0, 2.4F}}, {8, 2 * pi, true});
}

void add_instance(Scene& scene, Mesh mesh, Vec4 position, Vec4 scale, Vec4 color) {
    position.w = static_cast<float>(mesh);
    scene.instances.push_back({position, scale, color});
}

void add_lantern(Scene& scene, Vec4 position) {
    add_instance(scene, lantern_mesh, position, {0.13F, 0.13F, 0.13F}, {1, 0.33F, 0.06F, 8});
    scene.lights.push_back({{position.x, position.y + 0.45F, position.z}, {2.6F, 1.05F, 0.25F}});
}

void add_banks(Scene& scene) {
    constexpr float radius = 0.62F;
    for (int row = -4; row < 84; ++row) {
        for (int place = -26; place <= 22; ++place) {
            const float x =
                (static_cast<float>(place) + (row % 2 == 0 ? 0 : 0.5F)) * radius * std::numbers::sqrt3_v<float>;
            const float z = static_cast<float>(row) * radius * 1.5F;
            const float chance = hashed(place, row);
            const float inland =
                std::abs(x) - 3.2F - 2.6F * noise(x * 0.2F, z * 0.2F) - (x > 0 ? std::max(9 - z, 0.F) * 0.6F : 0);
            if (inland < 0 && (inland < -1.2F || chance < 0.7F)) continue;

            // The left bank is a cliff, and the right one low enough to let the sun in.
            const float rise = x < 0 ? 9.5F * (1 - std::exp(-inland * 0.085F)) : 2.0F * (1 - std::exp(-inland * 0.14F));
            const float height = 0.12F + std::max(rise, 0.F) * (0.35F + noise(x * 0.17F + 9, z * 0.13F)) +
                                 hashed(row, place) * std::clamp(0.3F + inland * 0.16F, 0.2F, x < 0 ? 1.3F : 0.6F);
            const float shade = 0.3F + 0.2F * chance;
            add_instance(scene, column_mesh, {x, 0, z}, {radius * 0.97F, height, radius * 0.97F},
                         {shade, shade * 0.95F, shade * 0.95F});
            if (z > 3 && z < 38 && inland < 7 && hashed(place + 70, row) > 0.955F) add_lantern(scene, {x, height, z});
        }
    }
}

void add_gates(Scene& scene) {
    for (int gate = 0; gate < 6; ++gate) {
        const float z = 15 + 10.5F * static_cast<float>(gate);
        constexpr float radius = 4.3F;
        add_instance(scene, arch_mesh, {0, 0, z}, {radius, radius, radius}, {0.36F, 0.33F, 0.3F});
        add_instance(scene, ring_mesh, {0, 0, z}, {radius, radius, radius}, {0.06F, 0.55F, 1, 10});
        if (gate > 2) continue;
        for (const float x : {-3.5F, 3.5F}) scene.lights.push_back({{x, 1.5F, z - 1.3F}, {0.15F, 1.1F, 2}});
    }
}

std::vector<uint32_t> stone_texels() {
    std::vector<uint32_t> texels;
    for (uint32_t y = 0; y < Scene::texture_size; ++y) {
        for (uint32_t x = 0; x < Scene::texture_size; ++x) {
            float value = 0.3F;
            for (int period = 4; period <= 32; period *= 2) {
                const float scale = static_cast<float>(period) / Scene::texture_size;
                value += noise(static_cast<float>(x) * scale, static_cast<float>(y) * scale, period) * 1.4F /
                         static_cast<float>(period);
            }
            texels.push_back(static_cast<uint32_t>(value * 255) * 0x01010101U);
        }
    }
    return texels;
}

}  // namespace

Scene::Scene() : stone(stone_texels()) {
    add_meshes(*this);
    add_banks(*this);
    add_gates(*this);
    for (const Vec4 afloat : {Vec4{-0.9F, 0, 8.4F}, {3.3F, 0, 6.2F}, {0.9F, 0, 13}, {-1.2F, 0, 21}})
        add_lantern(*this, afloat);
}

Constants constants_of_frame(uint32_t frame, VkExtent2D extent) {
    // Multiples of irrational numbers spread evenly, however many frames there are.
    const auto n = static_cast<float>(frame);
    const float u = fraction(0.5F + n * 0.754878F) - 0.5F;
    const float v = fraction(0.5F + n * 0.569840F) - 0.5F;
    return {.eye = {2.3F, 1.9F, -1.5F},
            .forward = normalized({-0.03F, 0.02F, 1, 1.35F}),
            .sun = normalized({0.42F + v * 0.012F, 0.13F + u * 0.008F, 1}),
            .jitter = {u, v, fraction(0.5F + n * 0.618034F), 1 / (n + 1)},
            .size = {static_cast<float>(extent.width), static_cast<float>(extent.height)}};
}

}  // namespace deferred
