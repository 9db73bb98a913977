// Staged writes to images.
#include <fstream>
#include <random>
#include <sstream>

#include "unit/upload_scene.hpp"

namespace upload_test {

TEST_CASE("every format has the texel blocks that the Vulkan registry gives it") {
    std::ifstream table{SLUICE_TESTS_DIR "/unit/texel_blocks.txt"};
    size_t rows = 0;
    for (std::string line; std::getline(table, line);) {
        if (line.starts_with('#')) continue;
        INFO(line);
        std::istringstream row{line};
        std::string name;
        int format = 0;
        VkImageAspectFlags aspect = 0;
        std::array<int, 6> expected{};
        row >> name >> format >> aspect;
        for (int& value : expected) row >> value;
        const auto [size, texels, subsampling] = sluice::detail::texel_block(static_cast<VkFormat>(format), aspect);
        CHECK(std::array<int, 6>{size, texels[0], texels[1], texels[2], subsampling[0], subsampling[1]} == expected);
        ++rows;
    }
    CHECK(rows > 300);
}

TEST_CASE("every mip, layer and aspect of every kind of image goes up and comes back, at aligned offsets") {
    using Kind = std::pair<VkImageCreateInfo, std::vector<Aspect>>;
    constexpr VkImageAspectFlags color = VK_IMAGE_ASPECT_COLOR_BIT, y = VK_IMAGE_ASPECT_PLANE_0_BIT;
    const std::vector<Aspect> nv12{{y, 1}, {y << 1, 2, {1, 1, 1}, {2, 2, 1}}};
    VkImageCreateInfo disjoint = image_info(VK_FORMAT_G8_B8R8_2PLANE_420_UNORM, {6, 2, 1});
    disjoint.flags = VK_IMAGE_CREATE_DISJOINT_BIT;
    VkImageCreateInfo slices = image_info(rgba, {3, 2, 5}, 2);
    slices.flags = VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT;
    const Kind kind = GENERATE_COPY(values<Kind>({
        {image_info(VK_FORMAT_R8_UNORM, {5, 3, 1}, 3, 2), {{color, 1}}},
        {image_info(VK_FORMAT_R8G8B8_UNORM, {5, 3, 1}, 3, 2), {{color, 3}}},
        {image_info(VK_FORMAT_R16G16B16_SFLOAT, {3, 3, 1}, 2), {{color, 6}}},
        {image_info(VK_FORMAT_R64G64B64_SFLOAT, {3, 1, 1}, 2), {{color, 24}}},
        {image_info(rgba, {3, 2, 5}, 3), {{}}},
        {slices, {{}}},
        {image_info(VK_FORMAT_BC1_RGB_UNORM_BLOCK, {14, 9, 1}, 4, 2), {{color, 8, {4, 4, 1}}}},
        {image_info(VK_FORMAT_ASTC_10x6_SRGB_BLOCK, {25, 13, 1}, 5), {{color, 16, {10, 6, 1}}}},
        {image_info(VK_FORMAT_D16_UNORM_S8_UINT, {3, 3, 1}, 2, 2), {{depth, 2}, {stencil, 1}}},
        {image_info(VK_FORMAT_D24_UNORM_S8_UINT, {3, 3, 1}), {{depth, 4}, {stencil, 1}}},
        {image_info(VK_FORMAT_G8_B8R8_2PLANE_420_UNORM, {6, 2, 1}), nv12},
        {disjoint, nv12},
    }));
    const bool options = GENERATE(false, true);
    Scene scene{4096, false, {.separate_depth_stencil_layouts = options, .unified_image_layouts = options}};
    const Image& image = scene.image("image", kind.first, kind.second);
    const Buffer& odd = scene.buffer("odd", 1);
    Bytes odd_byte(1);
    std::map<std::array<uint32_t, 3>, Bytes> written, read;
    for (const auto& [key, subresource] : image.subresources) {
        const ImageRegion region{.mip = key[1], .layer = key[2], .aspect = key[0]};
        written[key] = noise(image.contents(key[1], key[2], key[0]).size(), written.size());
        read[key].resize(written[key].size());
        scene.uploader.write(odd.id, 0, odd_byte, uniform);
        scene.readback.read(odd.id, 0, odd_byte);
        CHECK(scene.uploader.write(image.id, region, written[key], sampled) == Result::ok);
        CHECK(scene.readback.read(image.id, region, read[key]) == Result::ok);
    }
    scene.uploader.record(scene.cmd());
    REQUIRE(scene.calls.barriers.size() == 2);
    CHECK(scene.calls.copies == 2);
    scene.fetch();
    CHECK(scene.calls.copies == 4);
    CHECK(read == written);
    for (const auto& [key, bytes] : written) CHECK(image.contents(key[1], key[2], key[0]) == bytes);
}

TEST_CASE("a write of whole subresources discards them, and a partial one keeps the rest") {
    Scene scene;
    const Image& texture = scene.image("texture", image_info(rgba, {4, 4, 1}, 1, 3));
    scene.uploader.write(texture.id, {.layers = VK_REMAINING_ARRAY_LAYERS}, noise(192, 1), sampled);
    scene.land();
    const Bytes before = texture.contents(0, 1), untouched = texture.contents(0, 2);

    scene.calls = {};
    scene.uploader.write(texture.id, {.extent = {4, 4, 1}}, noise(64, 2), sampled);
    scene.uploader.write(texture.id, {.layer = 1, .offset = {1, 1, 0}, .extent = {2, 3, 1}}, noise(24, 3), sampled);
    scene.land();
    REQUIRE(scene.calls.barriers.at(0).images.size() == 2);
    for (const VkImageMemoryBarrier2& barrier : scene.calls.barriers[0].images)
        CHECK(barrier.oldLayout ==
              (barrier.subresourceRange.baseArrayLayer == 0 ? VK_IMAGE_LAYOUT_UNDEFINED : sampled.layout()));
    CHECK(texture.contents(0, 0) == noise(64, 2));
    CHECK(texture.contents(0, 1) == patched(before, 16, 20, 8, noise(24, 3)));
    CHECK(texture.contents(0, 2) == untouched);
}

TEST_CASE("writing all of depth keeps the stencil, and writing both discards") {
    Scene scene;
    const Image& target =
        scene.image("target", image_info(VK_FORMAT_D32_SFLOAT_S8_UINT, {2, 2, 1}), {{depth, 4}, {stencil, 1}});
    for (unsigned frame = 0; frame < 2; ++frame) {
        scene.calls = {};
        scene.uploader.write(target.id, {.aspect = depth}, noise(16, 1), sampled);
        scene.uploader.write(target.id, {.aspect = stencil}, noise(4, 2), sampled);
        scene.land();
        CHECK(scene.calls.barriers.at(0).images.at(0).oldLayout == VK_IMAGE_LAYOUT_UNDEFINED);
    }
    scene.uploader.write(target.id, {.aspect = depth}, noise(16, 3), sampled);
    scene.land();
    CHECK(target.contents(0, 0, depth) == noise(16, 3));
    CHECK(target.contents(0, 0, stencil) == noise(4, 2));
}

TEST_CASE("tiles that only touch share one copy command") {
    Scene scene;
    const Image& atlas = scene.image("atlas", image_info(rgba, {8, 8, 2}));
    for (int tile = 31; tile >= 0; --tile)
        scene.uploader.write(atlas.id, {.offset = {tile % 4 * 2, tile / 4 % 4 * 2, tile / 16}, .extent = {2, 2, 1}},
                             Bytes(16, std::byte{7}), sampled);
    scene.land();
    CHECK(atlas.contents() == Bytes(512, std::byte{7}));
    CHECK(scene.calls.copies == 1);
    CHECK(scene.calls.barriers.size() == 2);
}

TEST_CASE("overlapping writes to an image land in order, with one more call for each that lies on another") {
    std::mt19937 random{GENERATE(range(0U, 20U))};
    constexpr uint32_t side = 6, layers = 3;
    Scene scene;
    const Image& atlas =
        scene.image("atlas", image_info(VK_FORMAT_R8_UINT, {side, side, 1}, 1, layers), {{.block_size = 1}});
    std::vector<Bytes> expected(layers, Bytes(side * side));
    std::vector<size_t> stacked(layers * side * side);
    for (unsigned nth = 0; nth < 12; ++nth) {
        const auto pick = [&](uint32_t all) {
            const uint32_t first = nth == 0 || random() % 3 == 0 ? 0 : random() % all;
            return std::array{first, nth == 0 ? all : uint32_t(1 + random() % (all - first))};
        };
        const std::array x = pick(side), y = pick(side), layer = pick(layers);
        const Bytes data = noise(x[1] * y[1] * layer[1], nth);
        scene.uploader.write(atlas.id, {0, layer[0], layer[1], {int(x[0]), int(y[0]), 0}, {x[1], y[1], 1}}, data,
                             sampled);

        std::vector<size_t> texels;
        size_t below = 0;
        for (size_t at = 0; at < data.size(); ++at) {
            const size_t in = layer[0] + at / x[1] / y[1], texel = (y[0] + at / x[1] % y[1]) * side + x[0] + at % x[1];
            expected[in][texel] = data[at];
            below = std::max(below, stacked[texels.emplace_back(in * side * side + texel)]);
        }
        for (const size_t texel : texels) stacked[texel] = below + 1;
    }
    scene.land();
    for (uint32_t layer = 0; layer < layers; ++layer) CHECK(atlas.contents(0, layer) == expected[layer]);
    CHECK(scene.calls.copies == std::ranges::max(stacked));
    CHECK(scene.calls.barriers.size() == scene.calls.copies + 1);
}

TEST_CASE("a region of a compressed image may end inside a block only at the mip's edge") {
    Scene scene;
    const Image& bc =
        scene.image("bc", image_info(VK_FORMAT_BC7_UNORM_BLOCK, {10, 6, 1}), {{.block_size = 16, .block = {4, 4, 1}}});
    const auto write = [&](VkOffset3D offset, VkExtent3D extent) {
        return scene.uploader.write(bc.id, {.offset = offset, .extent = extent}, noise(16, 2), sampled);
    };
    scene.uploader.write(bc.id, {}, noise(96, 1), sampled);
    scene.refuses(write({4, 4, 0}, {2, 2, 1}), Result::invalid_argument, "cuts through texel blocks");
    scene.refuses(write({6, 4, 0}, {4, 2, 1}), Result::invalid_argument, "cuts through texel blocks");
    scene.refuses(write({8, 4, 0}, {4, 4, 1}), Result::out_of_range, "\"bc\"");
    CHECK(write({8, 4, 0}, {2, 2, 1}) == Result::ok);
    scene.land();
    CHECK(bc.contents() == patched(noise(96, 1), 80, noise(16, 2)));
}

TEST_CASE("a bad image write is refused when it is queued, and the rest of the batch lands") {
    Scene scene;
    VkImageCreateInfo info = image_info(rgba, {2, 2, 1}, 2, 2);
    info.usage = VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT;
    const Image& texture = scene.image("texture", info);
    const auto refuses = [&](const ImageRegion& region, Result expected, const sluice::Usage& next = sampled) {
        scene.refuses(scene.uploader.write(texture.id, region, noise(16, 2), next), expected, "\"texture\"");
    };
    const sluice::Usage storage = usage::storage_read(sluice::Shader::compute);
    scene.uploader.write(texture.id, {}, noise(16, 1), sampled);
    refuses({.mip = 2}, Result::out_of_range);
    refuses({.layer = 2}, Result::out_of_range);
    refuses({.layers = 0}, Result::out_of_range);
    refuses({.layer = 1, .layers = UINT32_MAX - 1}, Result::out_of_range);
    refuses({.offset = {-1, 0, 0}}, Result::out_of_range);
    refuses({.offset = {1, 0, 0}, .extent = {UINT32_MAX, 2, 1}}, Result::out_of_range);
    refuses({.extent = {2, 1, 2}}, Result::out_of_range);
    refuses({.aspect = depth}, Result::wrong_aspect);
    refuses({.mip = 1}, Result::invalid_argument);
    refuses({.layers = 2}, Result::invalid_argument);
    refuses({}, Result::wrong_resource_kind, usage::vertex_buffer);
    refuses({}, Result::not_allowed, usage::color_write);
    refuses({}, Result::conflict, storage);
    CHECK(scene.uploader.write(texture.id, {.layer = 1}, noise(16, 3), storage) == Result::ok);
    scene.land();
    CHECK(texture.contents() == noise(16, 1));
    CHECK(scene.tracker.layout(texture.id, {0, 0, 1}) == VK_IMAGE_LAYOUT_GENERAL);
    CHECK(scene.uploader.write(texture.id, {}, noise(16, 3), storage) == Result::ok);
}

TEST_CASE("an image that can't be copied like that is refused") {
    Scene scene;
    const auto write = [&](const VkImageCreateInfo& info, const ImageRegion& region = {}) {
        const sluice::Image image = scene.tracker.add_image(reinterpret_cast<VkImage>(&scene), info, "odd");
        return scene.uploader.write(image, region, noise(16, 1), sampled);
    };
    VkImageCreateInfo multisampled = image_info(rgba, {2, 2, 1});
    multisampled.samples = VK_SAMPLE_COUNT_4_BIT;
    scene.refuses(write(multisampled), Result::not_allowed, "multisampled");
    scene.refuses(write(image_info(VK_FORMAT_UNDEFINED, {2, 2, 1})), Result::invalid_argument, "format");
    scene.refuses(write(image_info(VK_FORMAT_D24_UNORM_S8_UINT, {2, 2, 1})), Result::wrong_aspect, "one aspect");
    scene.refuses(write(image_info(VK_FORMAT_R64G64B64A64_UINT, {1'000'000, 1'000'000, 1'000'000})),
                  Result::invalid_argument, "1000000000000000000 texel blocks of 32 bytes, and the span has 16");
}

TEST_CASE("a write that the full ring refused doesn't claim its next layout") {
    Scene scene{64};
    const Image& texture = scene.image("texture", image_info(rgba, {4, 4, 1}));
    scene.uploader.write(scene.buffer("filler", 8).id, 0, noise(8, 1), uniform);
    CHECK(scene.uploader.write(texture.id, {}, noise(64, 2), usage::copy_src) == Result::staging_full);
    CHECK(scene.uploader.write(texture.id, {.extent = {1, 1, 1}}, noise(4, 2), sampled) == Result::ok);
}

}  // namespace upload_test
