// Frames that stress a tracker in different ways, as plain data. replay.hpp runs them through sluice.
// Shapes and seeds are fixed, so that figures stay comparable between versions and between trackers.
#pragma once

#include <sluice/api.hpp>

#include <cstdint>
#include <iterator>
#include <numeric>
#include <random>
#include <string>
#include <utility>
#include <vector>

namespace bench {

/// A place in `Workload::usages`. These are the names of the default ones.
enum class Verb : uint32_t {
    copy_from,
    copy_to,
    blit_from,
    blit_to,
    vertex_samples,
    fragment_samples,
    compute_samples,
    compute_reads,
    compute_writes,
    fragment_reads,
    vertex_uniform,
    fetch_vertices,
    fetch_indices,
    fetch_draws,
    draw_color,
    draw_depth,
};

/// Indexed by Verb.
inline constexpr sluice::Usage named_usages[] = {
    sluice::usage::copy_src,
    sluice::usage::copy_dst,
    sluice::usage::blit_src,
    sluice::usage::blit_dst,
    sluice::usage::sampled(sluice::Shader::vertex),
    sluice::usage::sampled(sluice::Shader::fragment),
    sluice::usage::sampled(sluice::Shader::compute),
    sluice::usage::storage_read(sluice::Shader::compute),
    sluice::usage::storage_write(sluice::Shader::compute),
    sluice::usage::storage_read(sluice::Shader::fragment),
    sluice::usage::uniform(sluice::Shader::vertex),
    sluice::usage::vertex_buffer,
    sluice::usage::index_buffer,
    sluice::usage::indirect,
    sluice::usage::color_write,
    sluice::usage::depth_write,
};

constexpr const sluice::Usage& usage_of(Verb verb) { return named_usages[static_cast<size_t>(verb)]; }

/// A count of zero stands for all of them.
struct Span {
    uint32_t first = 0;
    uint32_t count = 0;
};

struct Shape {
    VkDeviceSize size = 0;  // zero for an image
    uint32_t mips = 1;
    uint32_t layers = 1;
    bool is_depth = false;
    bool has_stencil = false;
};

struct Use {
    uint32_t resource = 0;
    Verb verb = Verb::copy_from;
    Span part = {};  // an image's layers, or a buffer's bytes
    Span mips = {};
};

using Step = std::vector<Use>;

struct Workload {
    std::string name;
    std::vector<Shape> resources = {};
    std::vector<Step> setup = {};  // runs once, before the first frame
    std::vector<Step> frame = {};
    std::vector<sluice::Usage> usages{std::begin(named_usages), std::end(named_usages)};

    uint32_t buffer(VkDeviceSize size = 1 << 20) { return add({.size = size}); }
    uint32_t color(uint32_t mips = 1, uint32_t layers = 1) { return add({.mips = mips, .layers = layers}); }
    uint32_t depth(uint32_t layers = 1) { return add({.layers = layers, .is_depth = true}); }

    /// A texture that the set-up leaves ready for fragment shaders.
    uint32_t loaded_texture() {
        const uint32_t texture = color(10);
        setup.resize(2);
        setup[0].push_back({texture, Verb::copy_to});
        setup[1].push_back({texture, Verb::fragment_samples});
        return texture;
    }

    void step(Step uses) { frame.push_back(std::move(uses)); }

    /// One step for each mip but the first, which makes it from the mip above.
    void downsample(uint32_t image, Verb read, Verb write) {
        for (uint32_t above = 0; above + 1 < resources[image].mips; ++above) {
            step({{image, read, {}, {above, 1}}, {image, write, {}, {above + 1, 1}}});
        }
    }

private:
    uint32_t add(Shape shape) {
        resources.push_back(shape);
        return static_cast<uint32_t>(resources.size()) - 1;
    }
};

/// The same numbers with every standard library, which the standard's distributions and shuffle don't promise.
class Dice {
public:
    explicit Dice(uint32_t seed) : engine_(seed) {}

    uint32_t below(size_t limit) { return static_cast<uint32_t>(engine_() % limit); }

    void shuffle(std::vector<uint32_t>& values) {
        for (size_t left = values.size(); left > 1; --left) std::swap(values[left - 1], values[below(left)]);
    }

private:
    std::mt19937 engine_;
};

inline std::vector<uint32_t> ascending(uint32_t count) {
    std::vector<uint32_t> values(count);
    std::iota(values.begin(), values.end(), 0U);
    return values;
}

inline constexpr Span top_mip{0, 1};

/// 10,000 draws, each with eight of 1,000 textures. None needs a barrier.
inline Workload redundant(uint32_t scale = 1) {
    Workload load{"redundant"};
    const uint32_t textures = 1000 * scale;
    while (load.resources.size() < textures) load.loaded_texture();
    Dice dice{1};
    load.frame.assign(size_t{10} * textures, Step(8));
    for (Step& draw : load.frame) {
        for (Use& use : draw) use = {dice.below(textures), Verb::fragment_samples};
    }
    return load;
}

/// 1,024 dispatches around a ring of images and buffers. Each reads the four that the one before wrote.
inline Workload ping_pong(uint32_t scale = 1) {
    constexpr uint32_t ring = 128;
    constexpr uint32_t outputs = 4;
    Workload load{"ping_pong"};
    while (load.resources.size() < ring) {
        load.color();
        load.buffer();
    }
    for (uint32_t n = 0; n < 1024 * scale * outputs; ++n) {
        if (n % outputs == 0) load.step({});
        const uint32_t input = (n + ring - outputs) % ring;
        const Verb read = load.resources[input].size != 0 ? Verb::compute_reads : Verb::compute_samples;
        load.frame.back().push_back({input, read});
        load.frame.back().push_back({n % ring, Verb::compute_writes});
    }
    return load;
}

/// Twelve mips are blitted down an array of 200 layers, and then all are sampled.
inline Workload mip_chain(uint32_t scale = 1) {
    Workload load{"mip_chain"};
    const uint32_t image = load.color(12, 200 * scale);
    load.step({{image, Verb::copy_to, {}, top_mip}});
    load.downsample(image, Verb::blit_from, Verb::blit_to);
    load.step({{image, Verb::fragment_samples}});
    return load;
}

/// 32 times over, sixteen scattered layers of 2,048 are replaced and the whole array is sampled.
inline Workload layer_stream(uint32_t scale = 1) {
    Workload load{"layer_stream"};
    const uint32_t layers = 2048 * scale;
    const uint32_t stride = layers / 16;
    const uint32_t image = load.color(8, layers);
    Dice dice{2};
    while (load.frame.size() < 64) {
        Step uploads;
        for (uint32_t base = 0; base < layers; base += stride) {
            uploads.push_back({image, Verb::copy_to, {base + dice.below(stride), 1}});
        }
        load.step(uploads);
        load.step({{image, Verb::fragment_samples}});
    }
    return load;
}

/// 10,000 padded slices of one buffer are written and then drawn, in random order and ten to a step.
inline Workload suballocated(uint32_t scale = 1) {
    constexpr uint32_t pitch = 512;
    constexpr uint32_t used = 384;
    Workload load{"suballocated"};
    std::vector<uint32_t> order = ascending(10000 * scale);
    const uint32_t heap = load.buffer(order.size() * pitch);
    Dice dice{3};
    for (const Verb verb : {Verb::copy_to, Verb::fetch_vertices}) {
        dice.shuffle(order);
        for (const uint32_t slice : order) {
            if (load.frame.empty() || load.frame.back().size() == 10) load.step({});
            load.frame.back().push_back({heap, verb, {slice * pitch, used}});
        }
    }
    return load;
}

/// 1,000 meshes and 1,000 textures are filled in one step and drawn in the next.
inline Workload upload(uint32_t scale = 1) {
    Workload load{"upload"};
    Step fill;
    Step draw;
    for (uint32_t left = 1000 * scale; left > 0; --left) {
        const uint32_t vertices = load.buffer(1 << 16);
        const uint32_t texture = load.color(10);
        fill.push_back({vertices, Verb::copy_to});
        fill.push_back({texture, Verb::copy_to});
        draw.push_back({vertices, Verb::fetch_vertices});
        draw.push_back({texture, Verb::fragment_samples});
    }
    load.frame = {fill, draw};
    return load;
}

/// The 31 steps of a GPU-driven renderer with 200 materials.
inline Workload deferred(uint32_t scale = 1) {
    using enum Verb;
    Workload load{"deferred"};
    const uint32_t camera = load.buffer();
    const uint32_t objects = load.buffer();
    const uint32_t commands = load.buffer();
    const uint32_t vertices = load.buffer();
    const uint32_t triangles = load.buffer();
    const uint32_t light_grid = load.buffer();
    const uint32_t cascades = load.depth(4);
    const uint32_t z = load.depth();
    const uint32_t base_color = load.color();
    const uint32_t normals = load.color();
    const uint32_t velocity = load.color();
    const uint32_t ocean = load.color();
    const uint32_t hi_z = load.color(10);
    const uint32_t raw_occlusion = load.color();
    const uint32_t occlusion = load.color();
    const uint32_t radiance = load.color();
    const uint32_t glow = load.color(6);
    const uint32_t picture = load.color();
    load.setup = {{{triangles, copy_to}, {hi_z, compute_writes}}, {{triangles, fetch_indices}}};

    const auto draw_scene = [&](const Step& targets) {
        load.step({{camera, vertex_uniform},
                   {commands, fetch_draws},
                   {vertices, fetch_vertices},
                   {triangles, fetch_indices}});
        load.frame.back().insert(load.frame.back().end(), targets.begin(), targets.end());
    };
    const auto reduce = [&](uint32_t source, uint32_t chain) {
        load.step({{source, compute_samples}, {chain, compute_writes, {}, top_mip}});
        load.downsample(chain, compute_samples, compute_writes);
    };

    load.step({{camera, copy_to}, {objects, copy_to}});
    load.step({{objects, compute_reads}, {hi_z, compute_samples}, {commands, compute_writes}});  // culling
    load.step({{objects, compute_reads}, {vertices, compute_writes}});                           // skinning
    load.step({{ocean, compute_writes}});
    load.step({{light_grid, compute_writes}});
    for (const uint32_t layer : ascending(4)) draw_scene({{cascades, draw_depth, {layer, 1}}});
    draw_scene({{ocean, vertex_samples},
                {z, draw_depth},
                {base_color, draw_color},
                {normals, draw_color},
                {velocity, draw_color}});
    for (uint32_t left = 200 * scale; left > 0; --left) {
        load.frame.back().push_back({load.loaded_texture(), fragment_samples});
    }
    reduce(z, hi_z);
    load.step({{z, compute_samples}, {normals, compute_samples}, {raw_occlusion, compute_writes}});
    load.step({{raw_occlusion, compute_samples}, {occlusion, compute_writes}});
    Step lighting;
    for (const uint32_t input : {z, base_color, normals, cascades, occlusion, ocean}) {
        lighting.push_back({input, fragment_samples});
    }
    lighting.push_back({light_grid, fragment_reads});
    lighting.push_back({radiance, draw_color});
    load.step(lighting);
    reduce(radiance, glow);
    load.step(
        {{radiance, fragment_samples}, {glow, fragment_samples}, {velocity, fragment_samples}, {picture, draw_color}});
    load.step({{picture, copy_from}});
    return load;
}

/// 5,000 draws of 2,000 meshes, which lie in three shared buffers and never change.
inline Workload mesh_draws(uint32_t scale = 1) {
    struct Pool {
        Verb verb;
        uint32_t pitch, used;
    };
    Workload load{"mesh_draws"};
    const uint32_t meshes = 2000 * scale;
    load.setup.resize(2);
    load.frame.resize(size_t{5000} * scale);
    for (const Pool pool : {Pool{Verb::fetch_vertices, 4096, 4000}, Pool{Verb::fetch_indices, 1024, 1000},
                            Pool{Verb::vertex_uniform, 256, 256}}) {
        const uint32_t buffer = load.buffer(VkDeviceSize{meshes} * pool.pitch);
        load.setup[0].push_back({buffer, Verb::copy_to});
        load.setup[1].push_back({buffer, pool.verb});
        Dice dice{11};
        for (Step& draw : load.frame) draw.push_back({buffer, pool.verb, {dice.below(meshes) * pool.pitch, pool.used}});
    }
    return load;
}

/// 3,000 draws, each with six of 300 textures, in any of three shader stages. None needs a barrier.
inline Workload mixed_readers(uint32_t scale = 1) {
    constexpr Verb readers[] = {Verb::vertex_samples, Verb::fragment_samples, Verb::compute_samples};
    Workload load{"mixed_readers"};
    while (load.resources.size() < size_t{300} * scale) {
        const uint32_t texture = load.loaded_texture();
        for (const Verb verb : readers) load.setup[1].push_back({texture, verb});
    }
    Dice dice{12};
    load.frame.assign(size_t{3000} * scale, Step(6));
    for (Step& draw : load.frame) {
        for (Use& use : draw) use = {dice.below(load.resources.size()), readers[dice.below(3)]};
    }
    return load;
}

/// 1,496 layers of a neural network. Each reads its weights and two earlier results, which share one buffer.
inline Workload inference(uint32_t scale = 1) {
    constexpr uint32_t weight_bytes = 8192, places = 64, place_bytes = 16384;
    Workload load{"inference"};
    const uint32_t layers = 1500 * scale;
    const uint32_t weights = load.buffer(VkDeviceSize{layers} * weight_bytes);
    const uint32_t results = load.buffer(VkDeviceSize{places} * place_bytes);
    load.setup = {{{weights, Verb::copy_to}}, {{weights, Verb::compute_reads}}};
    const auto result_of = [](uint32_t layer) { return Span{layer * 37 % places * place_bytes, 4096U << layer % 3}; };
    Dice dice{13};
    for (uint32_t layer = 4; layer < layers; ++layer) {
        load.step({{weights, Verb::compute_reads, {layer * weight_bytes, weight_bytes}},
                   {results, Verb::compute_reads, result_of(layer - 1 - dice.below(2))},
                   {results, Verb::compute_reads, result_of(layer - 3)},
                   {results, Verb::compute_writes, result_of(layer)}});
    }
    return load;
}

/// 100 times over, one of 2,000 meshes in a buffer is replaced, and all of the buffer is drawn from.
inline Workload pool_patch(uint32_t scale = 1) {
    Workload load{"pool_patch"};
    const uint32_t meshes = 2000 * scale;
    const uint32_t pool = load.buffer(VkDeviceSize{meshes} * 1024);
    const auto replace = [&](uint32_t mesh) {
        return Step{{pool, mesh % 2 != 0 ? Verb::copy_to : Verb::compute_writes, {mesh * 1024, 900}}};
    };
    for (const uint32_t mesh : ascending(meshes)) load.setup.push_back(replace(mesh));
    Dice dice{14};
    while (load.frame.size() < size_t{200} * scale) {
        load.step(replace(dice.below(meshes)));
        load.step({{pool, Verb::fetch_vertices}});
    }
    return load;
}

using MakeWorkload = Workload (*)(uint32_t scale);

inline constexpr MakeWorkload made_up_workloads[] = {redundant,     ping_pong, mip_chain, layer_stream,
                                                     suballocated,  upload,    deferred,  mesh_draws,
                                                     mixed_readers, inference, pool_patch};

}  // namespace bench
