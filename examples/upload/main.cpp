// Each frame rewrites 1,000 buffers and 100 textures and reads them all back, with two frames in flight. It is done
// twice: in one batch, and one resource at a time. Then streaming.cpp streams textures from a loader thread.
#include <fmt/core.h>

#include <chrono>
#include <deque>
#include <random>
#include <sluice/readback.hpp>
#include <sluice/upload.hpp>

#include "common/sample.hpp"
#include "common/submitter.hpp"
#include "upload/counted.hpp"
#include "upload/streaming.hpp"

namespace {

namespace usage = sluice::usage;
using sample::check;
using sample::Commands;
using sluice::Shader;
using Bytes = std::vector<std::byte>;

constexpr uint32_t frames_in_flight = 2, side = 32, mips = 3;
constexpr VkDeviceSize buffer_size = 600, slot_size = 1024;

struct Settings {
    uint32_t buffers = 1000, textures = 100, frames = 4;
};

/// What one way of doing it cost, over all frames.
struct Cost {
    sample::Calls calls;
    std::chrono::duration<double, std::milli> time{};

    template <class Work>
    void add(Work work) {
        sample::calls = calls;
        const auto start = std::chrono::steady_clock::now();
        work();
        time += std::chrono::steady_clock::now() - start;
        calls = sample::calls;
    }

    void print(std::string_view name, uint32_t frames) const {
        const auto each = [&](auto total) { return static_cast<double>(total) / frames; };
        fmt::print("{:<24}{:>14.1f}{:>9.1f}{:>9.1f}{:>13.1f}{:>9.2f}\n", name, each(calls.barriers), each(calls.copies),
                   each(calls.flushes), each(calls.invalidates), each(time.count()));
    }
};

/// The bytes of one frame: a piece for each buffer, then one for each mip of each texture.
struct Frame {
    explicit Frame(const sample::Device& device) : cmd(device) {}

    Commands cmd;
    std::vector<Bytes> sent, received;
    sluice::Ticket ticket;
};

class Rewriter {
public:
    Rewriter(const sample::Device& device, const Settings& settings, bool batched);
    ~Rewriter() { vkDeviceWaitIdle(device_); }

    void run();

    Cost uploads, readbacks;
    size_t compared = 0, wrong = 0;

private:
    void upload(Frame& frame, VkDeviceSize slot);
    void read_back(Frame& frame, VkDeviceSize slot);
    void compare(Frame& frame);

    /// Room for one frame more than are in flight, so that the rings never fill up.
    VkDeviceSize ring_size() const {
        const VkDeviceSize padding = device_.properties.limits.nonCoherentAtomSize;
        return (frames_in_flight + 1) *
               (settings_.buffers * (buffer_size + padding) + settings_.textures * (side * side * 6 + padding));
    }

    const sample::Device& device_;
    Settings settings_;
    bool batched_;
    sluice::Tracker tracker_{sample::counting(device_.config)};
    sample::Advisor advisor_{tracker_};
    sample::Submitter submitter_{device_, tracker_};
    sample::Buffer up_{device_, tracker_, "upload ring", {ring_size(), VK_BUFFER_USAGE_TRANSFER_SRC_BIT, true}};
    sample::Buffer down_{device_, tracker_, "readback ring", {ring_size(), VK_BUFFER_USAGE_TRANSFER_DST_BIT, true}};
    sluice::CopyConfig config_ = sample::counting(device_.copy_config);
    sluice::Uploader uploader_{tracker_, config_, up_.id, sample::non_coherent_mapping(device_, up_)};
    sluice::Readback readback_{tracker_, config_, down_.id, sample::non_coherent_mapping(device_, down_)};
    std::deque<sample::Buffer> buffers_;
    std::vector<sluice::Mapping> mappings_;
    std::deque<sample::Image> textures_;
    std::deque<Frame> frames_;
};

Rewriter::Rewriter(const sample::Device& device, const Settings& settings, bool batched)
    : device_(device), settings_(settings), batched_(batched) {
    constexpr VkBufferUsageFlags buffer_flags =
        VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT | VK_BUFFER_USAGE_VERTEX_BUFFER_BIT;
    constexpr VkImageUsageFlags image_flags =
        VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_SAMPLED_BIT;
    std::vector<Bytes> pieces(settings.buffers, Bytes(buffer_size));
    for (uint32_t nth = 0; nth < settings.buffers; ++nth) {
        // Every fourth buffer is mapped. Each frame in flight has a slot of its own, so those are written directly.
        const sample::BufferOptions options{frames_in_flight * slot_size, buffer_flags, nth % 4 == 0};
        const sample::Buffer& buffer = buffers_.emplace_back(device, tracker_, fmt::format("buffer {}", nth), options);
        mappings_.push_back(options.mapped ? sample::non_coherent_mapping(device, buffer) : sluice::Mapping{});
    }
    for (uint32_t nth = 0; nth < settings.textures; ++nth) {
        textures_.emplace_back(device, tracker_, fmt::format("texture {}", nth),
                               sample::ImageOptions{.extent = {side, side}, .usage = image_flags, .mips = mips});
        for (uint32_t mip = 0; mip < mips; ++mip) pieces.emplace_back(side * side * 4 >> 2 * mip);
    }
    for (uint32_t nth = 0; nth < frames_in_flight; ++nth) {
        Frame& frame = frames_.emplace_back(device);
        frame.sent = frame.received = pieces;
    }
}

void Rewriter::upload(Frame& frame, VkDeviceSize slot) {
    auto piece = frame.sent.begin();
    for (size_t nth = 0; nth < buffers_.size(); ++nth) {
        check(uploader_.write(buffers_[nth].id, slot, *piece++, usage::vertex_buffer, mappings_[nth]));
        if (!batched_) check(uploader_.record(frame.cmd));
    }
    for (const sample::Image& texture : textures_) {
        for (uint32_t mip = 0; mip < mips; ++mip)
            check(uploader_.write(texture.id, {.mip = mip}, *piece++, usage::sampled(Shader::fragment)));
        if (!batched_) check(uploader_.record(frame.cmd));
    }
    check(uploader_.record(frame.cmd));
}

void Rewriter::read_back(Frame& frame, VkDeviceSize slot) {
    auto piece = frame.received.begin();
    for (const sample::Buffer& buffer : buffers_) check(readback_.read(buffer.id, slot, *piece++));
    for (const sample::Image& texture : textures_)
        for (uint32_t mip = 0; mip < mips; ++mip) check(readback_.read(texture.id, {.mip = mip}, *piece++));
    check(readback_.record(frame.cmd));
}

void Rewriter::compare(Frame& frame) {
    check(submitter_.wait(frame.ticket));
    readbacks.add([&] { check(readback_.collect(frame.ticket)); });
    for (size_t piece = 0; piece < frame.sent.size(); ++piece)
        for (size_t at = 0; at < frame.sent[piece].size(); ++at, ++compared)
            wrong += frame.sent[piece][at] != frame.received[piece][at] ? 1 : 0;
}

void Rewriter::run() {
    std::minstd_rand random;
    for (uint32_t number = 0; number < settings_.frames + frames_in_flight; ++number) {
        Frame& frame = frames_[number % frames_in_flight];
        if (number >= frames_in_flight) compare(frame);
        if (number >= settings_.frames) continue;

        for (Bytes& piece : frame.sent)
            for (std::byte& byte : piece) byte = static_cast<std::byte>(random() >> 8);
        const VkDeviceSize slot = number % frames_in_flight * slot_size;
        frame.cmd.restart();
        uploads.add([&] { upload(frame, slot); });
        readbacks.add([&] { read_back(frame, slot); });

        // Its steps went to the tracker itself, so it has no recorder.
        frame.ticket =
            sample::checked(submitter_.submit(submitter_.graphics, {{nullptr, frame.cmd.end().commandBuffer}}));
        advisor_.end_frame();
    }
}

void rewrite(sample::Validation& validation, const Settings& settings) {
    const sample::Device device{validation};
    fmt::print("{} buffers and {} textures, {} frames, on {}\n", settings.buffers, settings.textures, settings.frames,
               device.properties.deviceName);
    fmt::print("{:<24}{:>14}{:>9}{:>9}{:>13}{:>9}\n", "each frame", "barrier calls", "copies", "flushes", "invalidates",
               "host ms");
    size_t compared = 0, wrong = 0;
    for (const bool batched : {false, true}) {
        Rewriter rewriter{device, settings, batched};
        rewriter.run();
        rewriter.uploads.print(batched ? "upload in one batch" : "upload one at a time", settings.frames);
        if (batched) rewriter.readbacks.print("readback in one batch", settings.frames);
        compared += rewriter.compared;
        wrong += rewriter.wrong;
    }
    if (validation.layer_loaded) fmt::print("the times include the validation layer's work\n");
    fmt::print("read back {} bytes: {} wrong\n", compared, wrong);
    if (wrong != 0) throw std::runtime_error("the bytes that came back differ");
}

}  // namespace

int main(int argc, char** argv) {
    Settings settings;
    const std::vector<sample::Option> options{
        {"--buffers", sample::Number{&settings.buffers, 1, 3000}, "how many buffers"},
        {"--textures", sample::Number{&settings.textures, 1, 1000}, "how many textures"},
        {"--frames", sample::Number{&settings.frames, 1, 1000}, "how many frames"}};
    return sample::run(argc, argv, options, [&](sample::Validation& validation) {
        rewrite(validation, settings);
        upload::stream_textures(validation);
    });
}
