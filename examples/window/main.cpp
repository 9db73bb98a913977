// Draws to a window with two frames in flight, and makes a new swapchain when the window's size changes.
#include <fmt/core.h>

#include <memory>

#include "common/sample.hpp"
#include "common/submitter.hpp"
#include "shaders.hpp"
#include "window/swapchain.hpp"

namespace {

namespace usage = sluice::usage;
namespace binding = sample::binding;
using sample::check;
using sluice::Shader;

constexpr std::array<VkExtent2D, 3> window_sizes{{{640, 360}, {480, 400}, {560, 240}}};

/// What each frame in flight has of its own.
struct Slot {
    explicit Slot(const sample::Device& device) : cmd(device), acquired(device.semaphore(VK_SEMAPHORE_TYPE_BINARY)) {}

    sample::Commands cmd;
    sample::Owned<VkSemaphore> acquired;
    sluice::Ticket submitted;
};

/// What is made anew when the window's size changes.
struct Targets {
    Targets(const sample::Device& device, sluice::Tracker& tracker, const window::Surface& surface, VkExtent2D size)
        : swapchain(device, tracker, surface, size),
          waves(device, tracker, "waves",
                {VK_FORMAT_R16G16B16A16_SFLOAT, swapchain.extent,
                 VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_SAMPLED_BIT}) {}

    window::Swapchain swapchain;
    sample::Image waves;
};

class Painter {
public:
    Painter(const sample::Device& device, const window::Surface& surface) : device_(device), surface_(surface) {}
    ~Painter() { vkDeviceWaitIdle(device_); }

    void fit(VkExtent2D size);
    /// Returns false, and draws nothing, if the swapchain is out of date.
    bool draw(uint32_t frame, bool print);

    uint32_t swapchains = 0;

private:
    const sample::Device& device_;
    const window::Surface& surface_;
    sluice::Tracker tracker_{device_.config};
    sample::Advisor advisor_{tracker_, {}, true};
    sample::Submitter submitter_{device_, tracker_};
    sluice::Recorder recorder_{tracker_};
    sample::Pipeline waves_{device_, shaders::waves_comp, {binding::image}};
    sample::Pipeline paint_{device_,
                            {.vertex = shaders::fullscreen_vert,
                             .fragment = shaders::paint_frag,
                             .bindings = {binding::texture},
                             .colors = {surface_.format.format}}};
    sample::Owned<VkSampler> nearest_ =
        sample::create_sampler(device_, VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_REPEAT);
    std::array<Slot, 2> slots_{Slot{device_}, Slot{device_}};
    std::unique_ptr<Targets> targets_;
    VkExtent2D size_{};
};

void Painter::fit(VkExtent2D size) {
    if (targets_ && !targets_->swapchain.stale && size.width == size_.width && size.height == size_.height) return;
    check(vkDeviceWaitIdle(device_));
    targets_.reset();
    targets_ = std::make_unique<Targets>(device_, tracker_, surface_, size);
    size_ = size;
    fmt::print("swapchain {}: {} x {}\n", ++swapchains, targets_->swapchain.extent.width,
               targets_->swapchain.extent.height);
}

bool Painter::draw(uint32_t frame, bool print) {
    auto& [swapchain, waves] = *targets_;
    auto& [cmd, acquired, submitted] = slots_[frame % slots_.size()];
    check(submitter_.wait(submitted));
    const window::Swapchain::Image* image = swapchain.acquire(acquired);
    if (image == nullptr) return false;

    cmd.restart();
    recorder_.name_step("waves");
    check(recorder_.use(waves.id, usage::storage_write(Shader::compute).discard()));
    recorder_.flush(cmd);
    cmd.bind(waves_, {waves.view()});
    cmd.push(static_cast<float>(frame) / 60);
    cmd.dispatch(swapchain.extent);

    recorder_.name_step("paint");
    check(recorder_.use(waves.id, usage::sampled(Shader::fragment)));
    check(recorder_.use(image->id, usage::color_write.discard()));
    recorder_.flush(cmd);
    cmd.begin_rendering(swapchain.extent,
                        {sample::attachment(image->view, usage::color_write, VK_ATTACHMENT_LOAD_OP_DONT_CARE)});
    cmd.bind(paint_, {{waves.view(), nearest_}});
    vkCmdDraw(cmd, 3, 1, 0, 0);
    vkCmdEndRendering(cmd);

    recorder_.name_step("present");
    check(recorder_.use(image->id, usage::present));
    recorder_.flush(cmd);

    const sluice::SwapchainUse target[] = {{image->id, acquired, usage::color_write, image->rendered}};
    submitted = sample::checked(
        submitter_.submit(submitter_.graphics, {{&recorder_, cmd.end().commandBuffer}}, {.swapchains = target}));
    swapchain.present(submitter_, submitter_.graphics);
    advisor_.end_frame();
    if (print) advisor_.print_frame();
    return true;
}

void run_window(sample::Validation& validation, uint32_t frames, uint32_t resize_every) {
    const window::Window window{window_sizes[0]};
    const sample::Device device{validation,
                                {window::Window::instance_extensions(), {{VK_KHR_SWAPCHAIN_EXTENSION_NAME}}}};
    fmt::print("device: {}\n", device.properties.deviceName);
    const window::Surface surface{device, window};
    Painter painter{device, surface};

    uint32_t frame = 0;
    while ((frames == 0 || frame < frames) && window.poll()) {
        painter.fit(window.extent());
        if (!painter.draw(frame, frame + 1 == frames)) continue;
        ++frame;
        if (resize_every != 0 && frame % resize_every == 0) {
            window.resize(window_sizes[frame / resize_every % window_sizes.size()]);
        }
    }
    fmt::print("presented {} frames on {} swapchains\n", frame, painter.swapchains);
}

}  // namespace

int main(int argc, char** argv) {
    uint32_t frames = 600;
    uint32_t resize_every = 0;
    return sample::run(
        argc, argv,
        {{"--frames", sample::Number{&frames, 0, 1'000'000}, "how many frames to draw; 0 is until the window closes"},
         {"--resize", sample::Number{&resize_every, 0, 1'000'000}, "resize the window every N frames; 0 is never"}},
        [&](sample::Validation& validation) { run_window(validation, frames, resize_every); });
}
