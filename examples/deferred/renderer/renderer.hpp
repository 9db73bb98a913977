#pragma once

#include "common/pass.hpp"
#include "deferred/renderer/scene.hpp"

namespace deferred {

/// What renderers on one device share.
struct Assets {
    explicit Assets(VkDevice device);

    Scene scene;
    sample::Pipeline cull, shadow, gbuffer, lighting, water, bloom_down, bloom_up, tone_map;
    sample::Owned<VkSampler> nearest, linear, repeating, comparing;
};

/// The renderer's resources, and its work as lists of passes. It knows no barrier.
class Renderer : sample::Pinned {
public:
    static constexpr uint32_t bloom_mips = 5;
    static constexpr uint32_t least_size = 2U << bloom_mips;

    Renderer(const sample::Device& device, sluice::Tracker& tracker, const Assets& assets, VkExtent2D extent);

    /// Runs once, before the first frame.
    std::vector<sample::Pass> load();
    std::vector<sample::Pass> frame(uint32_t number);
    std::vector<sample::Pass> read_back();

    /// RGBA texels, once the device has finished `read_back`.
    std::span<const std::byte> picture() const { return readback_.mapped(); }

private:
    sample::Pass upload();
    sample::Pass blit_mip(uint32_t mip);
    sample::Pass start_frame(uint32_t number);
    sample::Pass cull();
    sample::Pass shadow_map();
    sample::Pass gbuffer();
    sample::Pass lighting();
    sample::Pass water();
    sample::Pass bloom_down(uint32_t mip);
    sample::Pass bloom_up(uint32_t mip);
    sample::Pass tone_map();
    sample::Pass copy_picture();

    std::vector<sample::Use> with_geometry(std::vector<sample::Use> uses) const;
    void draw(sample::Commands& cmd, View view) const;

    const Assets& assets_;
    const Scene& scene_;
    VkExtent2D extent_;
    sample::Buffer staging_, vertices_, indices_, instances_, lights_, constants_, draws_, visible_, readback_;
    sample::Image stone_, shadow_, albedo_, normal_, depth_, lit_, average_, bloom_, picture_;
};

}  // namespace deferred
