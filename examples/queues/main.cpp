// Each frame goes from the transfer queue to compute, to graphics, and back to transfer. Its four command buffers are
// recorded at the same time, on four threads. sluice supplies the barriers, ownership transfers and semaphore waits.
#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <future>
#include <random>

#include "common/sample.hpp"
#include "common/submitter.hpp"
#include "shaders.hpp"

namespace {

namespace usage = sluice::usage;
namespace binding = sample::binding;
using sample::check;
using sample::Commands;
using sample::Pass;
using sluice::Shader;

constexpr uint32_t side = 128, texels = side * side, palette_size = 256, frames_in_flight = 2;
constexpr VkExtent2D extent{side, side};
constexpr VkFormat format = VK_FORMAT_R32_UINT;

/// What the host writes for a frame.
struct Input {
    std::array<uint32_t, texels> heights;
    std::array<uint32_t, palette_size> palette;

    /// What the shaders should make of it.
    uint32_t expected(uint32_t texel) const {
        const uint32_t right = texel / side * side + (texel + 1) % side;
        return palette[(heights[texel] + heights[right] + heights[(texel + side) % texels]) % palette_size];
    }
};
using Output = std::array<uint32_t, texels>;

template <class Item>
sluice::ByteRange slot_of(uint32_t frame) {
    return {frame % frames_in_flight * sizeof(Item), sizeof(Item)};
}

/// A command buffer's worth of passes for one queue.
struct Job {
    const sample::Queue& queue;
    sluice::Queue id;
    std::vector<Pass> passes;
};

class Relay {
public:
    explicit Relay(const sample::Device& device) : device_(device) {}
    ~Relay() { vkDeviceWaitIdle(device_); }

    void submit_frame(uint32_t frame);
    void print_last_frame() const { advisor_.print_frame(); }
    /// Waits for the frame, and returns how many of its texels are wrong.
    uint32_t check_frame(uint32_t frame);

private:
    std::vector<Job> jobs(uint32_t frame);
    void write_input(uint32_t frame);

    const sample::Device& device_;
    sluice::Tracker tracker_{device_.config};
    sample::Advisor advisor_{tracker_, {}, true};
    static constexpr VkBufferUsageFlags uploaded =
        VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT;
    sample::Buffer staging_{
        device_, tracker_, "staging", {frames_in_flight * sizeof(Input), VK_BUFFER_USAGE_TRANSFER_SRC_BIT, true}};
    sample::Buffer readback_{
        device_, tracker_, "readback", {frames_in_flight * sizeof(Output), VK_BUFFER_USAGE_TRANSFER_DST_BIT, true}};
    sample::Buffer heights_{device_, tracker_, "heights", {sizeof Input::heights, uploaded}};
    sample::Buffer palette_{device_, tracker_, "palette", {sizeof Input::palette, uploaded}};
    sample::Image sums_{
        device_, tracker_, "sums", {format, extent, VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_SAMPLED_BIT}};
    sample::Image target_{device_,
                          tracker_,
                          "target",
                          {format, extent, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT}};
    sample::Pipeline blur_{device_, shaders::blur_comp, {binding::storage, binding::image}};
    sample::Pipeline shade_{device_,
                            {.vertex = shaders::fullscreen_vert,
                             .fragment = shaders::shade_frag,
                             .bindings = {binding::texture, binding::storage},
                             .colors = {format}}};
    sample::Owned<VkSampler> nearest_ =
        sample::create_sampler(device_, VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_REPEAT);
    std::array<std::deque<sample::Recording>, frames_in_flight> recordings_;
    sample::Submitter submitter_{device_, tracker_};
};

std::vector<Job> Relay::jobs(uint32_t frame) {
    const sluice::ByteRange in = slot_of<Input>(frame);
    const sluice::ByteRange out = slot_of<Output>(frame);

    // discard() spares the ownership transfer back to the queue that overwrites a resource.
    const Pass upload{
        "upload",
        {{staging_, usage::copy_src, in}, {heights_, usage::copy_dst.discard()}, {palette_, usage::copy_dst.discard()}},
        [this, in](Commands& cmd) {
            cmd.copy(staging_, {in.offset, heights_.size}, heights_);
            cmd.copy(staging_, {in.offset + heights_.size, palette_.size}, palette_);
        }};
    const Pass blur{
        "blur",
        {{heights_, usage::storage_read(Shader::compute)}, {sums_, usage::storage_write(Shader::compute).discard()}},
        [this](Commands& cmd) {
            cmd.bind(blur_, {heights_, sums_.view()});
            cmd.dispatch(extent);
        }};
    const Pass shade{"shade",
                     {{sums_, usage::sampled(Shader::fragment)},
                      {palette_, usage::storage_read(Shader::fragment)},
                      {target_, usage::color_write.discard()}},
                     [this](Commands& cmd) {
                         cmd.begin_rendering(extent, {cleared_color(target_)});
                         cmd.bind(shade_, {{sums_.view(), nearest_}, palette_});
                         vkCmdDraw(cmd, 3, 1, 0, 0);
                         vkCmdEndRendering(cmd);
                     }};
    const Pass read_back{"read back",
                         {{target_, usage::copy_src}, {readback_, usage::copy_dst, out}},
                         [this, out](Commands& cmd) { cmd.copy(target_, target_.layers(0), readback_, out.offset); }};
    const Pass host_reads{"host reads", {{readback_, usage::host_read, out}}};

    return {{device_.transfer, submitter_.transfer, {upload}},
            {device_.compute, submitter_.compute, {blur}},
            {device_.graphics, submitter_.graphics, {shade}},
            {device_.transfer, submitter_.transfer, {read_back, host_reads}}};
}

void Relay::write_input(uint32_t frame) {
    check(submitter_.wait(staging_.id, usage::host_write, slot_of<Input>(frame)));
    Input& input = staging_.mapped<Input>()[frame % frames_in_flight];
    std::mt19937 random{frame};
    const auto next = [&] { return static_cast<uint32_t>(random()); };
    std::ranges::generate(input.heights, next);
    std::ranges::generate(input.palette, next);
}

void Relay::submit_frame(uint32_t frame) {
    write_input(frame);
    const std::vector<Job> work = jobs(frame);

    // Record on any thread, in any order.
    std::deque<sample::Recording>& recordings = recordings_[frame % frames_in_flight];
    recordings.clear();
    std::vector<std::future<sluice::Recorded>> recorded;
    for (const Job& job : work) {
        sample::Recording& recording = recordings.emplace_back(device_, job.queue, tracker_, job.id);
        recorded.push_back(std::async(std::launch::async, [&job, &recording] {
            for (const Pass& pass : job.passes) pass.run(recording.recorder, recording.cmd);
            return recording.end();
        }));
    }

    for (size_t i = 0; i < work.size(); ++i) sample::checked(submitter_.submit(work[i].id, {recorded[i].get()}));
    advisor_.end_frame();
}

uint32_t Relay::check_frame(uint32_t frame) {
    check(submitter_.wait(readback_.id, usage::host_read, slot_of<Output>(frame)));
    const Input& input = staging_.mapped<Input>()[frame % frames_in_flight];
    const Output& output = readback_.mapped<Output>()[frame % frames_in_flight];
    uint32_t wrong = 0;
    for (uint32_t texel = 0; texel < texels; ++texel) wrong += output[texel] == input.expected(texel) ? 0 : 1;
    return wrong;
}

void run_queues(sample::Validation& validation, uint32_t frames) {
    const sample::Device device{validation, {.three_queues = true}};
    fmt::print("device: {}, with {}\n", device.properties.deviceName,
               device.uses_queue_layer ? "one queue posing as three families" : "three queue families of its own");
    Relay relay{device};
    uint32_t wrong = 0;
    for (uint32_t frame = 0; frame < frames + frames_in_flight; ++frame) {
        if (frame >= frames_in_flight) wrong += relay.check_frame(frame - frames_in_flight);
        if (frame < frames) relay.submit_frame(frame);
    }
    relay.print_last_frame();
    fmt::print("\nchecked {} frames of {} texels: {} wrong\n", frames, texels, wrong);
    if (wrong != 0) throw std::runtime_error("the results are wrong");
}

}  // namespace

int main(int argc, char** argv) {
    uint32_t frames = 8;
    return sample::run(argc, argv, {{"--frames", sample::Number{&frames, 1, 256}, "how many frames to run"}},
                       [&](sample::Validation& validation) { run_queues(validation, frames); });
}
