// A loader thread writes textures into an uploader. The render thread submits whatever has arrived to the transfer
// queue, and the graphics queue reads each texture back once all of it is on its way.
#include "upload/streaming.hpp"

#include <fmt/core.h>

#include <atomic>
#include <chrono>
#include <deque>
#include <random>
#include <sluice/readback.hpp>
#include <sluice/upload.hpp>
#include <thread>

#include "common/advisor.hpp"
#include "common/submitter.hpp"

namespace upload {
namespace {

using sample::check;
using sample::checked;
using Texels = std::vector<std::byte>;

constexpr uint32_t texture_count = 6, texture_side = 256;
constexpr VkDeviceSize texture_bytes = VkDeviceSize{4} * texture_side * texture_side, ring_bytes = 96 << 10;

/// Stands in for a file.
Texels texels_of(uint32_t texture) {
    std::minstd_rand random{texture + 1};
    Texels texels(texture_bytes);
    for (std::byte& byte : texels) byte = static_cast<std::byte>(random() >> 8);
    return texels;
}

class Streaming {
public:
    explicit Streaming(const sample::Device& device) : device_(device) {
        constexpr VkImageUsageFlags flags = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;
        for (uint32_t nth = 0; nth < texture_count; ++nth) {
            textures_.emplace_back(device, tracker_, fmt::format("streamed texture {}", nth),
                                   sample::ImageOptions{.extent = {texture_side, texture_side}, .usage = flags});
        }
    }
    ~Streaming() { vkDeviceWaitIdle(device_); }

    /// Returns how many bytes came back wrong.
    size_t run() {
        const std::jthread loader{[this](const std::stop_token& stop) { load(stop); }};
        size_t wrong = 0;
        for (uint32_t shown = 0; shown < texture_count;) {
            check(loader_result_);
            // What is loaded by now is in this batch or an earlier one.
            const uint32_t ready = loaded_;
            send_batch();
            for (; shown < ready; ++shown) wrong += count_wrong(shown);
            advisor_.end_frame();
        }
        return wrong;
    }

private:
    void load(const std::stop_token& stop) {
        for (const sample::Image& texture : textures_) {
            const Texels texels = texels_of(loaded_);
            uint64_t progress = 0;
            sluice::Result result;
            while ((result = uploader_.write_in_parts(texture.id, {}, texels, sluice::usage::copy_src, progress)) ==
                   sluice::Result::staging_full) {
                if (stop.stop_requested()) return;
                std::this_thread::sleep_for(std::chrono::microseconds{100});
            }
            if ((loader_result_ = result) != sluice::Result::ok) return;
            ++loaded_;
        }
    }

    /// One batch stays in flight while the next is recorded.
    void send_batch() {
        Batch& batch = batches_[batch_count_++ % batches_.size()];
        check(submitter_.wait(batch.ticket));
        batch.recording.cmd.restart();
        check(uploader_.record(batch.recording.recorder, batch.recording.cmd));
        batch.ticket = checked(submitter_.submit(submitter_.transfer, {batch.recording.end()}));
    }

    size_t count_wrong(uint32_t texture) {
        Texels received(texture_bytes);
        sample::Recording recording{device_, device_.graphics, tracker_, submitter_.graphics};
        check(readback_.read(textures_[texture].id, {}, received));
        check(readback_.record(recording.recorder, recording.cmd));
        const sluice::Ticket ticket = checked(submitter_.submit(submitter_.graphics, {recording.end()}));
        check(submitter_.wait(ticket));
        check(readback_.collect(ticket));

        const Texels sent = texels_of(texture);
        size_t wrong = 0;
        for (size_t at = 0; at < sent.size(); ++at) wrong += sent[at] != received[at] ? 1 : 0;
        return wrong;
    }

    struct Batch {
        sample::Recording recording;
        sluice::Ticket ticket = {};
    };

    Batch new_batch() { return {{device_, device_.transfer, tracker_, submitter_.transfer}}; }

    static sluice::Mapping mapping_of(const sample::Buffer& buffer) {
        return {.data = buffer.mapped().data(), .memory = {.coherent = true}};
    }

    const sample::Device& device_;
    sluice::Tracker tracker_{device_.config};
    sample::Advisor advisor_{tracker_};
    sample::Submitter submitter_{device_, tracker_};
    sample::Buffer up_{device_, tracker_, "streaming ring", {ring_bytes, VK_BUFFER_USAGE_TRANSFER_SRC_BIT, true}};
    sample::Buffer down_{device_, tracker_, "checking ring", {texture_bytes, VK_BUFFER_USAGE_TRANSFER_DST_BIT, true}};
    const sluice::CopyConfig config_ = device_.copy_config;
    sluice::Uploader uploader_{tracker_, config_, up_.id, mapping_of(up_), submitter_.graphics, submitter_.transfer};
    sluice::Readback readback_{tracker_, config_, down_.id, mapping_of(down_)};
    std::deque<sample::Image> textures_;
    std::array<Batch, 2> batches_{new_batch(), new_batch()};
    size_t batch_count_ = 0;
    std::atomic<uint32_t> loaded_ = 0;
    std::atomic<sluice::Result> loader_result_ = sluice::Result::ok;
};

}  // namespace

void stream_textures(sample::Validation& validation) {
    const sample::Device device{validation, {.three_queues = true}};
    const size_t wrong = Streaming{device}.run();
    fmt::print("streamed {} textures of {} KB through a ring of {} KB, on the transfer family: {} bytes wrong\n",
               texture_count, texture_bytes >> 10, ring_bytes >> 10, wrong);
    if (wrong != 0) throw std::runtime_error("the bytes that came back differ");
}

}  // namespace upload
