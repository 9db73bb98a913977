// The frame, pass by pass. Each pass says what it uses, and sluice supplies every barrier.
#include "deferred/renderer/renderer.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace deferred {

namespace usage = sluice::usage;
using sample::Commands;
using sample::Pass;
using sample::Use;
using sluice::Shader;

std::vector<Pass> Renderer::load() {
    std::vector<Pass> passes{upload()};
    for (uint32_t mip = 1; mip < Scene::texture_mips; ++mip) passes.push_back(blit_mip(mip));
    return passes;
}

std::vector<Pass> Renderer::frame(uint32_t number) {
    std::vector<Pass> passes{start_frame(number), cull(), shadow_map(), gbuffer(), lighting(), water()};
    for (uint32_t mip = 0; mip < bloom_mips; ++mip) passes.push_back(bloom_down(mip));
    for (uint32_t mip = bloom_mips - 1; mip-- > 0;) passes.push_back(bloom_up(mip));
    passes.push_back(tone_map());
    return passes;
}

std::vector<Pass> Renderer::read_back() { return {copy_picture(), {"host reads", {{readback_, usage::host_read}}}}; }

Pass Renderer::upload() {
    return {"upload",
            {{staging_, usage::copy_src},
             {vertices_, usage::copy_dst},
             {indices_, usage::copy_dst},
             {instances_, usage::copy_dst},
             {lights_, usage::copy_dst},
             {stone_, usage::copy_dst.discard(), stone_.mip(0)},
             {average_, usage::clear_dst.discard()}},
            [this](Commands& cmd) {
                VkDeviceSize used = 0;
                const auto stage = [&](const auto& items) {
                    const auto bytes = std::as_bytes(std::span{items});
                    std::ranges::copy(bytes, &staging_.mapped()[used]);
                    return sluice::ByteRange{std::exchange(used, used + bytes.size()), bytes.size()};
                };
                cmd.copy(staging_, stage(scene_.vertices), vertices_);
                cmd.copy(staging_, stage(scene_.indices), indices_);
                cmd.copy(staging_, stage(scene_.instances), instances_);
                cmd.copy(staging_, stage(scene_.lights), lights_);
                cmd.copy(staging_, stage(scene_.stone).offset, stone_, stone_.layers(0));

                const VkClearColorValue black{};
                const VkImageSubresourceRange all = average_.mip(0);
                vkCmdClearColorImage(cmd, average_, usage::clear_dst.layout(), &black, 1, &all);
            }};
}

Pass Renderer::blit_mip(uint32_t mip) {
    return {fmt::format("blit mip {}", mip),
            {{stone_, usage::blit_src, stone_.mip(mip - 1)}, {stone_, usage::blit_dst.discard(), stone_.mip(mip)}},
            [this, mip](Commands& cmd) { cmd.blit(stone_, stone_.layers(mip - 1), stone_, stone_.layers(mip)); }};
}

Pass Renderer::start_frame(uint32_t number) {
    return {"start frame", {{constants_, usage::clear_dst}, {draws_, usage::clear_dst}}, [this, number](Commands& cmd) {
                const Constants constants = constants_of_frame(number, extent_);
                vkCmdUpdateBuffer(cmd, constants_, 0, constants_.size, &constants);
                vkCmdUpdateBuffer(cmd, draws_, 0, draws_.size, scene_.draws.data());
            }};
}

Pass Renderer::cull() {
    return {"cull",
            {{constants_, usage::uniform(Shader::compute)},
             {instances_, usage::storage_read(Shader::compute)},
             {draws_, usage::storage_read_write(Shader::compute)},
             {visible_, usage::storage_write(Shader::compute)}},
            [this](Commands& cmd) {
                cmd.bind(assets_.cull, {constants_, instances_, draws_, visible_});
                vkCmdDispatch(cmd, (sample::count(scene_.instances) + 63) / 64, 1, 1);
            }};
}

/// Adds what `draw` uses.
std::vector<Use> Renderer::with_geometry(std::vector<Use> uses) const {
    uses.insert(uses.end(), {{draws_, usage::indirect},
                             {vertices_, usage::vertex_buffer},
                             {indices_, usage::index_buffer},
                             {constants_, usage::uniform(Shader::vertex)},
                             {instances_, usage::storage_read(Shader::vertex)},
                             {visible_, usage::storage_read(Shader::vertex)}});
    return uses;
}

void Renderer::draw(Commands& cmd, View view) const {
    VkBuffer vertices = vertices_;
    const VkDeviceSize start = 0;
    vkCmdBindVertexBuffers(cmd, 0, 1, &vertices, &start);
    vkCmdBindIndexBuffer(cmd, indices_, 0, VK_INDEX_TYPE_UINT32);
    vkCmdSetFrontFace(cmd, view == mirror_view ? VK_FRONT_FACE_COUNTER_CLOCKWISE : VK_FRONT_FACE_CLOCKWISE);
    for (uint32_t index = view * mesh_count; index < (view + 1) * mesh_count; ++index) {
        cmd.push(index);
        vkCmdDrawIndexedIndirect(cmd, draws_, index * sizeof(VkDrawIndexedIndirectCommand), 1, 0);
    }
}

Pass Renderer::shadow_map() {
    return {"shadow map", with_geometry({{shadow_, usage::depth_write.discard()}}), [this](Commands& cmd) {
                cmd.begin_rendering(shadow_.extent(), {}, cleared_depth(shadow_));
                cmd.bind(assets_.shadow, {constants_, instances_, visible_});
                draw(cmd, sun_view);
                vkCmdEndRendering(cmd);
            }};
}

Pass Renderer::gbuffer() {
    return {"G-buffer",
            with_geometry({{stone_, usage::sampled(Shader::fragment)},
                           {albedo_, usage::color_write.discard()},
                           {normal_, usage::color_write.discard()},
                           {depth_, usage::depth_write.discard()}}),
            [this](Commands& cmd) {
                cmd.begin_rendering(extent_, {cleared_color(albedo_), cleared_color(normal_)}, cleared_depth(depth_));
                cmd.bind(assets_.gbuffer, {constants_, instances_, visible_, {stone_.view(), assets_.repeating}});
                draw(cmd, camera_view);
                draw(cmd, mirror_view);
                vkCmdEndRendering(cmd);
            }};
}

Pass Renderer::lighting() {
    return {"lighting",
            {{constants_, usage::uniform(Shader::compute)},
             {lights_, usage::storage_read(Shader::compute)},
             {albedo_, usage::sampled(Shader::compute)},
             {normal_, usage::sampled(Shader::compute)},
             {depth_, usage::sampled(Shader::compute)},
             {shadow_, usage::sampled(Shader::compute)},
             {stone_, usage::sampled(Shader::compute)},
             {lit_, usage::storage_write(Shader::compute).discard()}},
            [this](Commands& cmd) {
                cmd.bind(assets_.lighting, {constants_,
                                            lights_,
                                            {albedo_.view(), assets_.nearest},
                                            {normal_.view(), assets_.nearest},
                                            {depth_.view(), assets_.nearest},
                                            {shadow_.view(), assets_.comparing},
                                            {stone_.view(), assets_.repeating},
                                            lit_.view()});
                cmd.dispatch(extent_);
            }};
}

Pass Renderer::water() {
    return {"water",
            {{constants_, usage::uniform(Shader::compute)},
             {lit_, usage::sampled(Shader::compute)},
             {average_, usage::storage_read_write(Shader::compute)}},
            [this](Commands& cmd) {
                cmd.bind(assets_.water, {constants_, {lit_.view(), assets_.linear}, average_.view()});
                cmd.dispatch(extent_);
            }};
}

Pass Renderer::bloom_down(uint32_t mip) {
    const sample::Image& source = mip == 0 ? average_ : bloom_;
    const VkImageSubresourceRange larger = source.mip(mip == 0 ? 0 : mip - 1);
    return {fmt::format("bloom down {}", mip),
            {{source, usage::sampled(Shader::compute), larger},
             {bloom_, usage::storage_write(Shader::compute).discard(), bloom_.mip(mip)}},
            [this, mip, view = source.view(larger)](Commands& cmd) {
                cmd.bind(assets_.bloom_down, {{view, assets_.linear}, bloom_.view(bloom_.mip(mip))});
                cmd.dispatch(bloom_.extent(mip));
            }};
}

Pass Renderer::bloom_up(uint32_t mip) {
    return {fmt::format("bloom up {}", mip),
            {{bloom_, usage::sampled(Shader::compute), bloom_.mip(mip + 1)},
             {bloom_, usage::storage_read_write(Shader::compute), bloom_.mip(mip)}},
            [this, mip](Commands& cmd) {
                cmd.bind(assets_.bloom_up,
                         {{bloom_.view(bloom_.mip(mip + 1)), assets_.linear}, bloom_.view(bloom_.mip(mip))});
                cmd.dispatch(bloom_.extent(mip));
            }};
}

Pass Renderer::tone_map() {
    return {"tone map",
            {{average_, usage::sampled(Shader::fragment)},
             {bloom_, usage::sampled(Shader::fragment), bloom_.mip(0)},
             {picture_, usage::color_write.discard()}},
            [this](Commands& cmd) {
                cmd.begin_rendering(extent_, {cleared_color(picture_)});
                cmd.bind(assets_.tone_map,
                         {{average_.view(), assets_.nearest}, {bloom_.view(bloom_.mip(0)), assets_.linear}});
                vkCmdDraw(cmd, 3, 1, 0, 0);
                vkCmdEndRendering(cmd);
            }};
}

Pass Renderer::copy_picture() {
    return {"copy picture", {{picture_, usage::copy_src}, {readback_, usage::copy_dst}}, [this](Commands& cmd) {
                cmd.copy(picture_, picture_.layers(0), readback_);
            }};
}

}  // namespace deferred
