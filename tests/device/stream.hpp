// Seeded random steps of real copies, dispatches and draws, with a copy of their data kept on the CPU.
#pragma once

#include <array>
#include <deque>
#include <random>

#include "device/rig.hpp"

namespace device_test {

/// What the streams on one device share.
struct StreamPipelines {
    explicit StreamPipelines(VkDevice device);

    sample::Pipeline mix_buffers, scramble_buffer, mix_images, fetch, fetch_without_vertices;
    sample::Owned<VkSampler> sampler;
};

class Stream : sample::Pinned {
public:
    struct Options {
        uint32_t seed = 0;
        bool general_layouts = false;    ///< As Config::unified_image_layouts makes them.
        std::vector<uint32_t> families;  ///< If not empty, these share one of the buffers concurrently.
    };

    Stream(const sample::Device& device, sluice::Tracker& tracker, const StreamPipelines& pipelines,
           const Options& options);

    /// The first step, which gives everything a value.
    Pass start();
    /// One to three operations that don't conflict, for a queue with these flags.
    Pass step(VkQueueFlags queue = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT);
    /// The last steps, which hand everything to the host.
    std::vector<Pass> finish();
    /// `start`, this many steps, and `finish`.
    std::vector<Pass> whole(size_t steps);

    /// Where the device's results differ from the CPU's, once it has finished. Empty if they agree.
    std::string difference() const;

    uint32_t below(size_t limit) { return static_cast<uint32_t>(random_() % limit); }

private:
    using Words = std::span<uint32_t>;

    /// A range of a buffer, with its words on the CPU.
    struct Slice {
        const sample::Buffer& buffer;
        sluice::ByteRange bytes;
        Words words;
    };
    /// One mip of one layer, with its texels on the CPU.
    struct Surface {
        const sample::Image& image;
        uint32_t mip, layer, side;
        std::vector<uint32_t> texels;

        VkImageSubresourceRange range() const { return image.mip(mip, layer); }
        VkImageSubresourceLayers layers() const { return image.layers(mip, layer); }
        VkImageView view() const { return image.view(range()); }
        uint32_t tiled(uint32_t x, uint32_t y) const { return texels[y % side * side + x % side]; }
    };
    struct Operation {
        Pass pass;
        std::function<void()> simulate;
    };

    struct Triangle {
        sample::Use use;
        const sample::Pipeline& pipeline;
        std::function<void(Commands&)> record;
    };

    Triangle any_triangle();
    Slice slice(size_t words, size_t alignment = 1);
    Slice bindable_slice(size_t words);
    Surface& surface();
    Surface& surface_like(const Surface& other);
    sluice::Usage maybe_discard(sluice::Usage usage) { return below(2) == 0 ? usage : usage.discard(); }
    VkImageLayout layout(sluice::Usage usage) const { return general_ ? VK_IMAGE_LAYOUT_GENERAL : usage.layout(); }
    sample::Descriptor texture(const Surface& surface) const;

    Operation fill_buffer(const Slice& target);
    Operation clear_image(const sample::Image& image, const VkImageSubresourceRange& range);
    Operation set_geometry();

    Operation fill_any_buffer();
    Operation copy_buffer();
    Operation copy_to_image();
    Operation copy_from_image();
    Operation copy_image();
    Operation clear_any_image();
    Operation mix_buffers();
    Operation scramble_buffer();
    Operation mix_images();
    Operation blit();
    Operation draw();
    Operation clear_depth();
    Operation copy_depth();

    const StreamPipelines& pipelines_;
    std::mt19937 random_;
    bool general_;
    std::deque<sample::Buffer> buffers_;
    std::deque<sample::Image> images_;
    sample::Buffer geometry_, readback_;
    sample::Image depth_;

    std::vector<std::vector<uint32_t>> buffer_words_;
    std::vector<Surface> surfaces_;
    std::vector<float> depths_;
    float triangle_depth_ = 0;
};

}  // namespace device_test
