#include <wsl/winadapter.h>

#include <directx/d3d12.h>

#include <sluice/d3d12.hpp>

#include "benchmarks/replay.hpp"
#include "support/catch.hpp"

namespace {

namespace usage = sluice::usage;
using sluice::Shader;
using sluice::Usage;
using sluice::d3d12::buffer_usage;
using sluice::d3d12::image_usage;
using sluice::d3d12::to_states;

constexpr VkFlags any_flags = ~0U;
constexpr sluice::d3d12::Options three_shaders{.shaders = Shader::vertex | Shader::fragment | Shader::compute};

void check_equal(const std::optional<Usage>& actual, Usage expected) {
    REQUIRE(actual);
    CHECK(actual->stages() == expected.stages());
    CHECK(actual->access() == expected.access());
    CHECK(actual->layout() == expected.layout());
}

void check_states(Usage usage, D3D12_RESOURCE_STATES expected) {
    CHECK(to_states(usage).value_or(~0U) == static_cast<uint32_t>(expected));
}

Usage without_layout(Usage usage) { return {usage.stages(), usage.access()}; }

constexpr D3D12_RESOURCE_STATES image_states[] = {D3D12_RESOURCE_STATE_RENDER_TARGET,
                                                  D3D12_RESOURCE_STATE_UNORDERED_ACCESS,
                                                  D3D12_RESOURCE_STATE_DEPTH_WRITE,
                                                  D3D12_RESOURCE_STATE_DEPTH_READ,
                                                  D3D12_RESOURCE_STATE_NON_PIXEL_SHADER_RESOURCE,
                                                  D3D12_RESOURCE_STATE_PIXEL_SHADER_RESOURCE,
                                                  D3D12_RESOURCE_STATE_COPY_DEST,
                                                  D3D12_RESOURCE_STATE_COPY_SOURCE,
                                                  D3D12_RESOURCE_STATE_RESOLVE_DEST,
                                                  D3D12_RESOURCE_STATE_RESOLVE_SOURCE,
                                                  D3D12_RESOURCE_STATE_SHADING_RATE_SOURCE,
                                                  D3D12_RESOURCE_STATE_ALL_SHADER_RESOURCE,
                                                  D3D12_RESOURCE_STATE_COMMON};

constexpr D3D12_RESOURCE_STATES buffer_states[] = {D3D12_RESOURCE_STATE_VERTEX_AND_CONSTANT_BUFFER,
                                                   D3D12_RESOURCE_STATE_INDEX_BUFFER,
                                                   D3D12_RESOURCE_STATE_UNORDERED_ACCESS,
                                                   D3D12_RESOURCE_STATE_NON_PIXEL_SHADER_RESOURCE,
                                                   D3D12_RESOURCE_STATE_PIXEL_SHADER_RESOURCE,
                                                   D3D12_RESOURCE_STATE_STREAM_OUT,
                                                   D3D12_RESOURCE_STATE_INDIRECT_ARGUMENT,
                                                   D3D12_RESOURCE_STATE_COPY_DEST,
                                                   D3D12_RESOURCE_STATE_COPY_SOURCE,
                                                   D3D12_RESOURCE_STATE_RAYTRACING_ACCELERATION_STRUCTURE,
                                                   D3D12_RESOURCE_STATE_GENERIC_READ,
                                                   D3D12_RESOURCE_STATE_COMMON};

static_assert(image_usage(D3D12_RESOURCE_STATE_COPY_DEST, any_flags)->layout() == VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL);
static_assert(to_states(usage::index_buffer) == uint32_t{D3D12_RESOURCE_STATE_INDEX_BUFFER});

}  // namespace

TEST_CASE("a state of an image becomes all that it allows") {
    const auto [state, expected] = GENERATE(table<D3D12_RESOURCE_STATES, Usage>({
        {D3D12_RESOURCE_STATE_RENDER_TARGET, usage::color_read_write},
        {D3D12_RESOURCE_STATE_UNORDERED_ACCESS,
         (usage::storage_read_write(Shader::vertex | Shader::fragment | Shader::compute) | usage::clear_dst)
             .in_layout(VK_IMAGE_LAYOUT_GENERAL)},
        {D3D12_RESOURCE_STATE_DEPTH_WRITE, usage::depth_write},
        {D3D12_RESOURCE_STATE_DEPTH_READ, usage::depth_read},
        {D3D12_RESOURCE_STATE_NON_PIXEL_SHADER_RESOURCE, usage::sampled(Shader::vertex | Shader::compute)},
        {D3D12_RESOURCE_STATE_PIXEL_SHADER_RESOURCE, usage::sampled(Shader::fragment)},
        {D3D12_RESOURCE_STATE_COPY_DEST, usage::copy_dst | usage::blit_dst | usage::clear_dst},
        {D3D12_RESOURCE_STATE_COPY_SOURCE, usage::copy_src | usage::blit_src},
        {D3D12_RESOURCE_STATE_RESOLVE_DEST, usage::resolve_dst},
        {D3D12_RESOURCE_STATE_RESOLVE_SOURCE, usage::resolve_src},
    }));
    check_equal(image_usage(state, any_flags, three_shaders), expected);
}

TEST_CASE("by default a non-pixel shader is any before rasterization, or compute") {
    check_equal(image_usage(D3D12_RESOURCE_STATE_NON_PIXEL_SHADER_RESOURCE, VK_IMAGE_USAGE_SAMPLED_BIT),
                {VK_PIPELINE_STAGE_2_PRE_RASTERIZATION_SHADERS_BIT | VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT,
                 VK_ACCESS_2_SHADER_SAMPLED_READ_BIT, VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL});
}

TEST_CASE("a buffer's usage flags choose among a state's meanings") {
    constexpr auto vertex_and_constant = D3D12_RESOURCE_STATE_VERTEX_AND_CONSTANT_BUFFER;
    check_equal(buffer_usage(vertex_and_constant, VK_BUFFER_USAGE_VERTEX_BUFFER_BIT), usage::vertex_buffer);
    check_equal(buffer_usage(vertex_and_constant, VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT, three_shaders),
                usage::uniform(Shader::vertex | Shader::fragment | Shader::compute));
    check_equal(buffer_usage(D3D12_RESOURCE_STATE_PIXEL_SHADER_RESOURCE, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT),
                without_layout(usage::storage_read(Shader::fragment)));
    check_equal(buffer_usage(D3D12_RESOURCE_STATE_PIXEL_SHADER_RESOURCE, VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT),
                without_layout(usage::sampled(Shader::fragment)));
    check_equal(buffer_usage(D3D12_RESOURCE_STATE_PREDICATION, VK_BUFFER_USAGE_CONDITIONAL_RENDERING_BIT_EXT),
                {VK_PIPELINE_STAGE_2_CONDITIONAL_RENDERING_BIT_EXT, VK_ACCESS_2_CONDITIONAL_RENDERING_READ_BIT_EXT});
    check_equal(buffer_usage(D3D12_RESOURCE_STATE_GENERIC_READ,
                             VK_BUFFER_USAGE_INDEX_BUFFER_BIT | VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT),
                usage::index_buffer | usage::indirect);
}

TEST_CASE("with acceleration structures, states cover scratch, serialized memory and shader tables") {
    constexpr VkBufferUsageFlags address = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
    constexpr sluice::d3d12::Options queries{.shaders = Shader::compute, .acceleration_structures = true};
    const auto uav = buffer_usage(D3D12_RESOURCE_STATE_UNORDERED_ACCESS, address, queries);
    check_equal(uav, without_layout(usage::storage_read_write(Shader::compute) | usage::acceleration_structure_scratch |
                                    usage::acceleration_structure_serialize));
    check_equal(buffer_usage(D3D12_RESOURCE_STATE_UNORDERED_ACCESS, address, {Shader::compute}),
                without_layout(usage::storage_read_write(Shader::compute)));
    check_equal(buffer_usage(D3D12_RESOURCE_STATE_NON_PIXEL_SHADER_RESOURCE,
                             address | VK_BUFFER_USAGE_SHADER_BINDING_TABLE_BIT_KHR, {Shader::ray_tracing}),
                without_layout(usage::storage_read(Shader::ray_tracing) | usage::shader_binding_table |
                               usage::acceleration_structure_deserialize));
    check_states(uav.value(), D3D12_RESOURCE_STATE_UNORDERED_ACCESS);
    check_states(usage::acceleration_structure_scratch, D3D12_RESOURCE_STATE_UNORDERED_ACCESS);
    check_states(usage::acceleration_structure_dst, D3D12_RESOURCE_STATE_RAYTRACING_ACCELERATION_STRUCTURE);
    check_states(usage::acceleration_structure_deserialize, D3D12_RESOURCE_STATE_NON_PIXEL_SHADER_RESOURCE);
}

TEST_CASE("a compute queue takes every state that Direct3D allows there") {
    sluice::Tracker tracker{};
    tracker.add_queue({1, VK_QUEUE_COMPUTE_BIT});
    VkBufferCreateInfo info = bench::buffer_info({.size = 64});
    info.usage = any_flags;
    for (const D3D12_RESOURCE_STATES state :
         {D3D12_RESOURCE_STATE_VERTEX_AND_CONSTANT_BUFFER, D3D12_RESOURCE_STATE_UNORDERED_ACCESS,
          D3D12_RESOURCE_STATE_NON_PIXEL_SHADER_RESOURCE, D3D12_RESOURCE_STATE_INDIRECT_ARGUMENT,
          D3D12_RESOURCE_STATE_COPY_DEST, D3D12_RESOURCE_STATE_COPY_SOURCE, D3D12_RESOURCE_STATE_GENERIC_READ,
          D3D12_RESOURCE_STATE_RAYTRACING_ACCELERATION_STRUCTURE, D3D12_RESOURCE_STATE_COMMON}) {
        CAPTURE(state);
        CHECK(tracker.use(tracker.add_buffer(bench::made_up_handle<VkBuffer>(1), info),
                          buffer_usage(state, any_flags).value()) == sluice::Result::ok);
    }
}

TEST_CASE("combined read states share one layout") {
    check_equal(image_usage(D3D12_RESOURCE_STATE_DEPTH_READ | D3D12_RESOURCE_STATE_ALL_SHADER_RESOURCE, any_flags,
                            three_shaders),
                usage::depth_read | usage::sampled(Shader::vertex | Shader::fragment | Shader::compute));
    check_equal(
        image_usage(D3D12_RESOURCE_STATE_COPY_SOURCE | D3D12_RESOURCE_STATE_PIXEL_SHADER_RESOURCE, any_flags),
        (usage::copy_src | usage::blit_src | usage::sampled(Shader::fragment)).in_layout(VK_IMAGE_LAYOUT_GENERAL));
    check_equal(image_usage(D3D12_RESOURCE_STATE_GENERIC_READ, VK_IMAGE_USAGE_SAMPLED_BIT, three_shaders),
                usage::sampled(Shader::vertex | Shader::fragment | Shader::compute));
}

TEST_CASE("zero is COMMON, and PRESENT for a swapchain") {
    const Usage anything{VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT,
                         VK_ACCESS_2_MEMORY_READ_BIT | VK_ACCESS_2_MEMORY_WRITE_BIT, VK_IMAGE_LAYOUT_GENERAL};
    check_equal(image_usage(D3D12_RESOURCE_STATE_COMMON, any_flags), anything);
    check_equal(image_usage(D3D12_RESOURCE_STATE_PRESENT, any_flags, {.swapchain = true}), usage::present);
    check_equal(image_usage(D3D12_RESOURCE_STATE_RENDER_TARGET, any_flags, {.swapchain = true}),
                usage::color_read_write);
}

TEST_CASE("a write state combines with no other state") {
    const auto write =
        GENERATE(D3D12_RESOURCE_STATE_RENDER_TARGET, D3D12_RESOURCE_STATE_UNORDERED_ACCESS,
                 D3D12_RESOURCE_STATE_DEPTH_WRITE, D3D12_RESOURCE_STATE_STREAM_OUT, D3D12_RESOURCE_STATE_COPY_DEST,
                 D3D12_RESOURCE_STATE_RESOLVE_DEST, D3D12_RESOURCE_STATE_RAYTRACING_ACCELERATION_STRUCTURE);
    for (uint32_t other = 1; other != 0; other <<= 1) {
        if (other == write) continue;
        CHECK_FALSE(image_usage(write | other, any_flags));
        CHECK_FALSE(buffer_usage(write | other, any_flags));
    }
}

TEST_CASE("states that are unknown, or that the resource can't be in, give nothing") {
    CHECK_FALSE(image_usage(D3D12_RESOURCE_STATE_VIDEO_PROCESS_READ, any_flags));
    CHECK_FALSE(image_usage(D3D12_RESOURCE_STATE_COPY_SOURCE | 0x80000000U, any_flags));
    CHECK_FALSE(image_usage(D3D12_RESOURCE_STATE_INDEX_BUFFER, any_flags));
    CHECK_FALSE(buffer_usage(D3D12_RESOURCE_STATE_RENDER_TARGET, any_flags));
    CHECK_FALSE(image_usage(D3D12_RESOURCE_STATE_UNORDERED_ACCESS, VK_IMAGE_USAGE_SAMPLED_BIT));
}

TEST_CASE("states come back from their usage, and a tracker accepts it") {
    sluice::Tracker tracker{};
    for (const D3D12_RESOURCE_STATES state : image_states) {
        CAPTURE(state);
        VkImageCreateInfo info = bench::image_info(
            {.is_depth = state == D3D12_RESOURCE_STATE_DEPTH_READ || state == D3D12_RESOURCE_STATE_DEPTH_WRITE});
        info.usage |= VK_IMAGE_USAGE_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR;
        const Usage converted = image_usage(state, info.usage).value();
        check_states(converted, state);
        CHECK(tracker.use(tracker.add_image(bench::made_up_handle<VkImage>(1), info), converted) == sluice::Result::ok);
    }
    for (const D3D12_RESOURCE_STATES state : buffer_states) {
        for (int bit = 0; bit <= 32; ++bit) {
            CAPTURE(state, bit);
            VkBufferCreateInfo info = bench::buffer_info({.size = 64});
            info.usage = bit == 32 ? any_flags : 1U << bit;
            const std::optional<Usage> converted = buffer_usage(state, info.usage);
            if (bit == 32) check_states(converted.value(), state);
            if (!converted) continue;
            CHECK(tracker.use(tracker.add_buffer(bench::made_up_handle<VkBuffer>(1), info), *converted) ==
                  sluice::Result::ok);
        }
    }
}

TEST_CASE("a usage becomes the states that allow it") {
    check_states(usage::color_write, D3D12_RESOURCE_STATE_RENDER_TARGET);
    check_states(usage::clear_dst, D3D12_RESOURCE_STATE_COPY_DEST);
    check_states(usage::blit_src, D3D12_RESOURCE_STATE_COPY_SOURCE);
    check_states(usage::uniform(Shader::fragment), D3D12_RESOURCE_STATE_VERTEX_AND_CONSTANT_BUFFER);
    check_states(usage::sampled(Shader::vertex), D3D12_RESOURCE_STATE_NON_PIXEL_SHADER_RESOURCE);
    check_states(usage::storage_read(Shader::fragment), D3D12_RESOURCE_STATE_PIXEL_SHADER_RESOURCE);
    check_states(usage::storage_write(Shader::compute), D3D12_RESOURCE_STATE_UNORDERED_ACCESS);
    check_states(usage::depth_read | usage::sampled(Shader::fragment),
                 D3D12_RESOURCE_STATE_DEPTH_READ | D3D12_RESOURCE_STATE_PIXEL_SHADER_RESOURCE);
    check_states(usage::present, D3D12_RESOURCE_STATE_PRESENT);
    check_states(usage::host_read, D3D12_RESOURCE_STATE_COMMON);
    check_states({VK_PIPELINE_STAGE_2_ALL_TRANSFER_BIT, VK_ACCESS_2_TRANSFER_WRITE_BIT},
                 D3D12_RESOURCE_STATE_COPY_DEST);
    check_states({VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT, VK_ACCESS_2_TRANSFER_WRITE_BIT},
                 D3D12_RESOURCE_STATE_COPY_DEST);
    check_states({VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT, VK_ACCESS_2_SHADER_READ_BIT},
                 D3D12_RESOURCE_STATE_ALL_SHADER_RESOURCE);
    check_states({VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT, VK_ACCESS_2_SHADER_READ_BIT | VK_ACCESS_2_SHADER_WRITE_BIT},
                 D3D12_RESOURCE_STATE_UNORDERED_ACCESS);
}

TEST_CASE("a usage that no state allows gives nothing") {
    CHECK_FALSE(to_states(usage::color_write | usage::sampled(Shader::fragment)));
    CHECK_FALSE(to_states(usage::storage_write(Shader::compute) | usage::sampled(Shader::compute)));
    CHECK_FALSE(to_states(usage::copy_src | usage::copy_dst));
    CHECK_FALSE(to_states(
        {VK_PIPELINE_STAGE_2_FRAGMENT_DENSITY_PROCESS_BIT_EXT, VK_ACCESS_2_FRAGMENT_DENSITY_MAP_READ_BIT_EXT}));
}
