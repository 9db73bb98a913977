#include "device/stream.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "shaders.hpp"

namespace device_test {
namespace {

using sample::Use;

constexpr size_t buffer_count = 3, buffer_words = 256, word_size = sizeof(uint32_t);
constexpr uint32_t image_count = 2, image_side = 8, image_mips = 3, image_layers = 2;
constexpr VkFormat texel_format = VK_FORMAT_R32_UINT;

struct Geometry {
    std::array<float, 12> vertices;
    std::array<uint32_t, 3> indices;
    VkDrawIndirectCommand draw;
};
constexpr sluice::ByteRange vertex_bytes{offsetof(Geometry, vertices), sizeof Geometry::vertices};
constexpr sluice::ByteRange index_bytes{offsetof(Geometry, indices), sizeof Geometry::indices};
constexpr sluice::ByteRange draw_bytes{offsetof(Geometry, draw), sizeof Geometry::draw};

bool intersect(uint64_t a, uint64_t a_size, uint64_t b, uint64_t b_size) { return a < b + b_size && b < a + a_size; }

bool overlap(const Use& a, const Use& b) {
    if (a.buffer != b.buffer || a.image != b.image) return false;
    if (a.buffer != nullptr) return intersect(a.bytes.offset, a.bytes.size, b.bytes.offset, b.bytes.size);
    if (!a.subresources || !b.subresources) return true;
    const VkImageSubresourceRange& x = *a.subresources;
    const VkImageSubresourceRange& y = *b.subresources;
    return intersect(x.baseMipLevel, x.levelCount, y.baseMipLevel, y.levelCount) &&
           intersect(x.baseArrayLayer, x.layerCount, y.baseArrayLayer, y.layerCount);
}

/// Whether these uses can't be one step, since their order would matter or their layouts differ.
bool conflict(const std::vector<Use>& uses) {
    constexpr VkAccessFlags2 writes = VK_ACCESS_2_TRANSFER_WRITE_BIT | VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT |
                                      VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT |
                                      VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT;
    for (size_t i = 0; i < uses.size(); ++i) {
        for (size_t j = 0; j < i; ++j) {
            const Use& a = uses[i];
            const Use& b = uses[j];
            const bool layouts_differ = a.image != nullptr && a.usage.layout() != b.usage.layout();
            if (overlap(a, b) && (((a.usage.access() | b.usage.access()) & writes) != 0 || layouts_differ)) return true;
        }
    }
    return false;
}

Pass joined(Pass first, const Pass& second) {
    first.name += (first.name.empty() ? "" : ", ") + second.name;
    first.uses.insert(first.uses.end(), second.uses.begin(), second.uses.end());
    first.record = [before = first.record, after = second.record](Commands& cmd) {
        before(cmd);
        after(cmd);
    };
    return first;
}

sample::GraphicsOptions fetch_options(sample::Spirv vertex, uint32_t vertex_vec4s) {
    return {.vertex = vertex,
            .fragment = shaders::fetch_frag,
            .bindings = {binding::storage, binding::texture, binding::texture},
            .vertex_vec4s = vertex_vec4s,
            .colors = {texel_format},
            .depth = VK_FORMAT_D32_SFLOAT};
}

}  // namespace

StreamPipelines::StreamPipelines(VkDevice device)
    : mix_buffers(device, shaders::mix_buffers_comp, {binding::uniform, binding::storage, binding::storage}),
      scramble_buffer(device, shaders::scramble_buffer_comp, {binding::storage}),
      mix_images(device, shaders::mix_images_comp, {binding::texture, binding::image}),
      fetch(device, fetch_options(shaders::fetch_vert, 1)),
      fetch_without_vertices(device, fetch_options(shaders::fetch_without_vertices_vert, 0)),
      sampler(sample::create_sampler(device, VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_REPEAT)) {}

Stream::Stream(const sample::Device& device, sluice::Tracker& tracker, const StreamPipelines& pipelines,
               const Options& options)
    : pipelines_(pipelines),
      random_(options.seed),
      general_(options.general_layouts),
      geometry_(device, tracker, "geometry",
                {sizeof(Geometry), VK_BUFFER_USAGE_TRANSFER_DST_BIT | VK_BUFFER_USAGE_VERTEX_BUFFER_BIT |
                                       VK_BUFFER_USAGE_INDEX_BUFFER_BIT | VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT}),
      readback_(device, tracker, "readback",
                {(buffer_count + image_count) * buffer_words * word_size, buffer_copies, true}),
      depth_(
          device, tracker, "depth",
          {VK_FORMAT_D32_SFLOAT, {image_side, image_side}, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT | image_copies}),
      buffer_words_(buffer_count, std::vector<uint32_t>(buffer_words)) {
    for (size_t i = 0; i < buffer_count; ++i) {
        buffers_.emplace_back(device, tracker, fmt::format("buffer {}", i),
                              sample::BufferOptions{.size = buffer_words * word_size,
                                                    .usage = buffer_copies | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT |
                                                             VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT,
                                                    .shared_by = i == 0 ? options.families : std::vector<uint32_t>{}});
    }
    constexpr VkImageUsageFlags everything =
        image_copies | VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
    for (uint32_t i = 0; i < image_count; ++i) {
        const sample::Image& image = images_.emplace_back(
            device, tracker, fmt::format("image {}", i),
            sample::ImageOptions{texel_format, {image_side, image_side}, everything, image_mips, image_layers});
        for (uint32_t n = 0; n < image_mips * image_layers; ++n) {
            const uint32_t side = image_side >> n % image_mips;
            surfaces_.push_back(
                {image, n % image_mips, n / image_mips, side, std::vector<uint32_t>(size_t{side} * side)});
        }
    }
}

// Choosing

Stream::Slice Stream::slice(size_t words, size_t alignment) {
    const size_t index = below(buffer_count);
    const size_t first = below((buffer_words - words) / alignment + 1) * alignment;
    return {buffers_[index], {first * word_size, words * word_size}, Words{buffer_words_[index]}.subspan(first, words)};
}

// No device asks a descriptor's offset to be a multiple of more than 256 bytes.
Stream::Slice Stream::bindable_slice(size_t words) { return slice(words, 256 / word_size); }

Stream::Surface& Stream::surface() { return surfaces_[below(surfaces_.size())]; }

Stream::Surface& Stream::surface_like(const Surface& other) {
    return surfaces_[below(surfaces_.size() / image_mips) * image_mips + other.mip];
}

sample::Descriptor Stream::texture(const Surface& surface) const {
    return {surface.view(), pipelines_.sampler, layout(usage::sampled(Shader::compute))};
}

// Transfers

Stream::Operation Stream::fill_buffer(const Slice& target) {
    const uint32_t value = below(UINT32_MAX);
    return {
        {"fill",
         {{target.buffer, usage::clear_dst, target.bytes}},
         [=](Commands& cmd) { vkCmdFillBuffer(cmd, target.buffer, target.bytes.offset, target.bytes.size, value); }},
        [=] { std::ranges::fill(target.words, value); }};
}

Stream::Operation Stream::fill_any_buffer() { return fill_buffer(slice(1 + below(40))); }

Stream::Operation Stream::copy_buffer() {
    const Slice from = slice(1 + below(150));
    const Slice to = slice(from.words.size());
    return {{"copy buffer",
             {{from.buffer, usage::copy_src, from.bytes}, {to.buffer, maybe_discard(usage::copy_dst), to.bytes}},
             [=](Commands& cmd) { cmd.copy(from.buffer, from.bytes, to.buffer, to.bytes.offset); }},
            [=] { std::ranges::copy(from.words, to.words.begin()); }};
}

Stream::Operation Stream::copy_to_image() {
    Surface& to = surface();
    const Slice from = slice(to.texels.size());
    return {{"copy to image",
             {{from.buffer, usage::copy_src, from.bytes}, {to.image, maybe_discard(usage::copy_dst), to.range()}},
             [this, from, &to](Commands& cmd) {
                 cmd.copy(from.buffer, from.bytes.offset, to.image, to.layers(), layout(usage::copy_dst));
             }},
            [from, &to] { std::ranges::copy(from.words, to.texels.begin()); }};
}

Stream::Operation Stream::copy_from_image() {
    const Surface& from = surface();
    const Slice to = slice(from.texels.size());
    return {{"copy from image",
             {{from.image, usage::copy_src, from.range()}, {to.buffer, usage::copy_dst, to.bytes}},
             [this, &from, to](Commands& cmd) {
                 cmd.copy(from.image, from.layers(), to.buffer, to.bytes.offset, layout(usage::copy_src));
             }},
            [&from, to] { std::ranges::copy(from.texels, to.words.begin()); }};
}

Stream::Operation Stream::copy_image() {
    const Surface& from = surface();
    Surface& to = surface_like(from);
    return {{"copy image",
             {{from.image, usage::copy_src, from.range()}, {to.image, maybe_discard(usage::copy_dst), to.range()}},
             [this, &from, &to](Commands& cmd) {
                 const VkImageCopy region{from.layers(), {}, to.layers(), {}, {to.side, to.side, 1}};
                 vkCmdCopyImage(cmd, from.image, layout(usage::copy_src), to.image, layout(usage::copy_dst), 1,
                                &region);
             }},
            [&from, &to] { to.texels = from.texels; }};
}

Stream::Operation Stream::blit() {
    const Surface& from = surface();
    Surface& to = surface_like(from);
    return {{"blit",
             {{from.image, usage::blit_src, from.range()}, {to.image, maybe_discard(usage::blit_dst), to.range()}},
             [this, &from, &to](Commands& cmd) {
                 cmd.blit(from.image, from.layers(), to.image, to.layers(), VK_FILTER_NEAREST, layout(usage::blit_dst));
             }},
            [&from, &to] { to.texels = from.texels; }};
}

Stream::Operation Stream::clear_image(const sample::Image& image, const VkImageSubresourceRange& range) {
    const VkClearColorValue color{.uint32 = {below(UINT32_MAX)}};
    const Use use{image, maybe_discard(usage::clear_dst), range};
    return {{"clear image",
             {use},
             [this, &image, range, color](Commands& cmd) {
                 vkCmdClearColorImage(cmd, image, layout(usage::clear_dst), &color, 1, &range);
             }},
            [this, use, color] {
                for (Surface& part : surfaces_) {
                    if (overlap(use, {part.image, use.usage, part.range()}))
                        std::ranges::fill(part.texels, color.uint32[0]);
                }
            }};
}

Stream::Operation Stream::clear_any_image() {
    const Surface& first = surface();
    return clear_image(first.image, {VK_IMAGE_ASPECT_COLOR_BIT, first.mip, 1 + below(image_mips - first.mip),
                                     first.layer, 1 + below(image_layers - first.layer)});
}

// Dispatches

Stream::Operation Stream::mix_buffers() {
    const Slice offset = bindable_slice(4);
    const Slice from = bindable_slice(1 + below(128));
    const Slice to = bindable_slice(from.words.size());
    return {{"mix buffers",
             {{offset.buffer, usage::uniform(Shader::compute), offset.bytes},
              {from.buffer, usage::storage_read(Shader::compute), from.bytes},
              {to.buffer, usage::storage_write(Shader::compute), to.bytes}},
             [=, this](Commands& cmd) {
                 cmd.bind(pipelines_.mix_buffers,
                          {{offset.buffer, offset.bytes}, {from.buffer, from.bytes}, {to.buffer, to.bytes}});
                 vkCmdDispatch(cmd, sample::count(to.words), 1, 1);
             }},
            [=] {
                std::ranges::transform(from.words, to.words.begin(),
                                       [&](uint32_t word) { return word * 3 + offset.words[0]; });
            }};
}

Stream::Operation Stream::scramble_buffer() {
    const Slice target = bindable_slice(1 + below(buffer_words));
    return {{"scramble buffer",
             {{target.buffer, usage::storage_read_write(Shader::compute), target.bytes}},
             [=, this](Commands& cmd) {
                 cmd.bind(pipelines_.scramble_buffer, {{target.buffer, target.bytes}});
                 vkCmdDispatch(cmd, sample::count(target.words), 1, 1);
             }},
            [=] {
                for (uint32_t i = 0; i < target.words.size(); ++i) target.words[i] = target.words[i] * 5 + i;
            }};
}

Stream::Operation Stream::mix_images() {
    const Surface& from = surface();
    Surface& to = surface();
    return {{"mix images",
             {{from.image, usage::sampled(Shader::compute), from.range()},
              {to.image, usage::storage_read_write(Shader::compute), to.range()}},
             [this, &from, &to](Commands& cmd) {
                 cmd.bind(pipelines_.mix_images, {texture(from), to.view()});
                 vkCmdDispatch(cmd, to.side, to.side, 1);
             }},
            [&from, &to] {
                for (uint32_t i = 0; i < to.texels.size(); ++i) {
                    to.texels[i] = to.texels[i] * 7 + from.tiled(i % to.side, i / to.side);
                }
            }};
}

// Draws

Stream::Operation Stream::set_geometry() {
    const float z = static_cast<float>(1 + below(3)) / 4;
    const Geometry geometry{
        {-1, -1, z, 1, 3, -1, z, 1, -1, 3, z, 1}, {0, 1, 2}, {.vertexCount = 3, .instanceCount = 1}};
    return {{"set geometry",
             {{geometry_, usage::clear_dst, {0, sizeof geometry}}},
             [this, geometry](Commands& cmd) { vkCmdUpdateBuffer(cmd, geometry_, 0, sizeof geometry, &geometry); }},
            [this, z] { triangle_depth_ = z; }};
}

// Each reads one part of the geometry. The layer sees no vertex read in an indexed or indirect draw, and would then
// take the next write for a write after a write.
Stream::Triangle Stream::any_triangle() {
    VkBuffer geometry = geometry_;
    const float depth = triangle_depth_;
    switch (below(3)) {
    case 0:
        return {{geometry_, usage::vertex_buffer, vertex_bytes}, pipelines_.fetch, [=](Commands& cmd) {
                    vkCmdBindVertexBuffers(cmd, 0, 1, &geometry, &vertex_bytes.offset);
                    vkCmdDraw(cmd, 3, 1, 0, 0);
                }};
    case 1:
        return {{geometry_, usage::index_buffer, index_bytes}, pipelines_.fetch_without_vertices, [=](Commands& cmd) {
                    cmd.push(depth);
                    vkCmdBindIndexBuffer(cmd, geometry, index_bytes.offset, VK_INDEX_TYPE_UINT32);
                    vkCmdDrawIndexed(cmd, 3, 1, 0, 0, 0);
                }};
    default:
        return {{geometry_, usage::indirect, draw_bytes}, pipelines_.fetch_without_vertices, [=](Commands& cmd) {
                    cmd.push(depth);
                    vkCmdDrawIndirect(cmd, geometry, draw_bytes.offset, 1, 0);
                }};
    }
}

/// One triangle over a whole surface, where the depth test lets it through.
Stream::Operation Stream::draw() {
    const Triangle triangle = any_triangle();
    const Slice word = bindable_slice(1);
    const Surface& in_vertex = surface();
    const Surface& in_fragment = surface();
    Surface& to = surface();
    const bool clear_color = below(3) == 0;
    const bool clear_depth = below(2) == 0;
    const sluice::Usage color = clear_color ? maybe_discard(usage::color_write) : usage::color_read_write;
    // The render area may be smaller than the depth image, so it is never discarded.
    const sluice::Usage depth = usage::depth_write;

    const auto record = [=, this, &in_vertex, &in_fragment, &to](Commands& cmd) {
        const auto target = [&](VkImageView view, sluice::Usage as, bool clear, VkClearValue value) {
            return sample::attachment(view, as.in_layout(layout(as)),
                                      clear ? VK_ATTACHMENT_LOAD_OP_CLEAR : VK_ATTACHMENT_LOAD_OP_LOAD, value);
        };
        cmd.begin_rendering({to.side, to.side}, {target(to.view(), color, clear_color, {})},
                            target(depth_.view(), depth, clear_depth, {.depthStencil = {1, 0}}));
        cmd.bind(triangle.pipeline, {{word.buffer, word.bytes}, texture(in_vertex), texture(in_fragment)});
        triangle.record(cmd);
        vkCmdEndRendering(cmd);
    };
    const auto simulate = [=, this, &in_vertex, &in_fragment, &to] {
        for (uint32_t i = 0; i < to.texels.size(); ++i) {
            const uint32_t x = i % to.side;
            const uint32_t y = i / to.side;
            float& stored = depths_[y * image_side + x];
            if (clear_color) to.texels[i] = 0;
            if (!clear_depth && stored < triangle_depth_) continue;
            stored = triangle_depth_;
            to.texels[i] = word.words[0] + in_vertex.texels[0] + in_fragment.tiled(x, y);
        }
    };
    return {{"draw",
             {triangle.use,
              {word.buffer, usage::storage_read(Shader::vertex), word.bytes},
              {in_vertex.image, usage::sampled(Shader::vertex), in_vertex.range()},
              {in_fragment.image, usage::sampled(Shader::fragment), in_fragment.range()},
              {to.image, color, to.range()},
              {depth_, depth}},
             record},
            simulate};
}

Stream::Operation Stream::clear_depth() {
    return {{"clear depth",
             {{depth_, maybe_discard(usage::clear_dst)}},
             [this](Commands& cmd) {
                 const VkClearDepthStencilValue value{0.625F, 0};
                 const VkImageSubresourceRange range = depth_.mip(0);
                 vkCmdClearDepthStencilImage(cmd, depth_, layout(usage::clear_dst), &value, 1, &range);
             }},
            [this] { depths_.assign(size_t{image_side} * image_side, 0.625F); }};
}

Stream::Operation Stream::copy_depth() {
    const Slice to = slice(depths_.size());
    return {{"copy depth",
             {{depth_, usage::copy_src}, {to.buffer, usage::copy_dst, to.bytes}},
             [this, to](Commands& cmd) {
                 cmd.copy(depth_, depth_.layers(0), to.buffer, to.bytes.offset, layout(usage::copy_src));
             }},
            [this, to] { std::ranges::transform(depths_, to.words.begin(), std::bit_cast<uint32_t, float>); }};
}

// Steps

Pass Stream::start() {
    std::vector<Operation> operations{set_geometry(), clear_depth()};
    for (size_t i = 0; i < buffer_count; ++i) {
        operations.push_back(fill_buffer({buffers_[i], {0, buffers_[i].size}, buffer_words_[i]}));
    }
    for (const sample::Image& image : images_) {
        operations.push_back(clear_image(image, {VK_IMAGE_ASPECT_COLOR_BIT, 0, image_mips, 0, image_layers}));
    }
    Pass all;
    for (const Operation& operation : operations) {
        all = joined(all, operation.pass);
        operation.simulate();
    }
    return all;
}

Pass Stream::step(VkQueueFlags queue) {
    struct Kind {
        Operation (Stream::*make)();
        VkQueueFlags needs = 0;
    };
    constexpr VkQueueFlags compute = VK_QUEUE_COMPUTE_BIT;
    constexpr VkQueueFlags graphics = VK_QUEUE_GRAPHICS_BIT;
    static constexpr std::array<Kind, 16> kinds{{{&Stream::fill_any_buffer},
                                                 {&Stream::copy_buffer},
                                                 {&Stream::copy_to_image},
                                                 {&Stream::copy_from_image},
                                                 {&Stream::copy_image},
                                                 {&Stream::set_geometry},
                                                 {&Stream::clear_any_image, compute},
                                                 {&Stream::mix_buffers, compute},
                                                 {&Stream::scramble_buffer, compute},
                                                 {&Stream::mix_images, compute},
                                                 {&Stream::mix_images, compute},
                                                 {&Stream::blit, graphics},
                                                 {&Stream::draw, graphics},
                                                 {&Stream::draw, graphics},
                                                 {&Stream::clear_depth, graphics},
                                                 {&Stream::copy_depth, graphics}}};

    Pass all;
    for (int tries = 1 + static_cast<int>(below(3)); tries > 0 || all.uses.empty(); --tries) {
        const Kind& kind = kinds[below(kinds.size())];
        if ((queue & kind.needs) != kind.needs) continue;
        const Operation operation = (this->*kind.make)();
        Pass longer = joined(all, operation.pass);
        if (conflict(longer.uses)) continue;
        all = std::move(longer);
        operation.simulate();
    }
    return all;
}

std::vector<Pass> Stream::finish() {
    Pass gather{"gather", {{readback_, usage::copy_dst}}, [this](Commands& cmd) {
                    VkDeviceSize offset = 0;
                    for (const sample::Buffer& buffer : buffers_) {
                        cmd.copy(buffer, {}, readback_, std::exchange(offset, offset + buffer.size));
                    }
                    for (const Surface& part : surfaces_) {
                        cmd.copy(part.image, part.layers(), readback_, offset, layout(usage::copy_src));
                        offset += part.texels.size() * word_size;
                    }
                }};
    for (const sample::Buffer& buffer : buffers_) gather.uses.emplace_back(buffer, usage::copy_src);
    for (const sample::Image& image : images_) gather.uses.emplace_back(image, usage::copy_src);
    return {gather, host_reads(readback_)};
}

std::vector<Pass> Stream::whole(size_t steps) {
    std::vector<Pass> passes{start()};
    while (passes.size() <= steps) passes.push_back(step());
    for (Pass& pass : finish()) passes.push_back(std::move(pass));
    return passes;
}

std::string Stream::difference() const {
    std::span<const uint32_t> actual = readback_.mapped<uint32_t>();
    std::string text;
    const auto compare = [&](const std::string& name, std::span<const uint32_t> expected) {
        const auto [want, got] = std::mismatch(expected.begin(), expected.end(), actual.begin());
        if (want != expected.end()) {
            text += fmt::format("{}, word {}: {} instead of {}\n", name, want - expected.begin(), *got, *want);
        }
        actual = actual.subspan(expected.size());
    };
    for (size_t i = 0; i < buffer_count; ++i) compare(buffers_[i].name, buffer_words_[i]);
    for (const Surface& part : surfaces_) {
        compare(fmt::format("{}, mip {}, layer {}", part.image.name, part.mip, part.layer), part.texels);
    }
    return text;
}

}  // namespace device_test
