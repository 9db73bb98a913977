// How the cost of an upload batch grows with its writes. The Vulkan functions do nothing.
#include <array>
#include <memory>
#include <sluice/upload.hpp>
#include <vector>

#include "compare.hpp"

namespace bench {
namespace {

enum class Writes { to_many_buffers, in_a_batch_each, overlapping_in_one_buffer, tiles_of_one_image };

class UploadFrame {
public:
    UploadFrame(Writes kind, uint32_t count) : kind_(kind), count_(count) {
        tracker_.add_queue({});
        for (uint32_t nth = 0; nth < count; ++nth) buffers_.push_back(add_buffer());
    }

    void run() {
        constexpr sluice::Usage next = sluice::usage::sampled(sluice::Shader::fragment);
        for (uint32_t nth = 0; nth < count_; ++nth) {
            // A prime stride visits each place once, out of order.
            const int place = static_cast<int>(uint64_t{nth} * 7919 % count_);
            if (kind_ == Writes::to_many_buffers || kind_ == Writes::in_a_batch_each)
                uploader_.write(buffers_[place], 0, data_, next);
            else if (kind_ == Writes::overlapping_in_one_buffer)
                uploader_.write(buffers_[0], 40 * place, data_, next);
            else
                uploader_.write(atlas_, {.offset = {place % 512 * 4, place / 512 * 4, 0}, .extent = {4, 4, 1}}, data_,
                                next);
            if (kind_ == Writes::in_a_batch_each) uploader_.record(reinterpret_cast<VkCommandBuffer>(1));
        }
        uploader_.record(reinterpret_cast<VkCommandBuffer>(1));
        tracker_.finished(tracker_.submit().ticket);
    }

private:
    static constexpr auto nothing = [](auto...) {};

    sluice::Buffer add_buffer() { return tracker_.add_buffer(reinterpret_cast<VkBuffer>(1), {.size = ring_.size()}); }

    Writes kind_;
    uint32_t count_;
    std::array<std::byte, 64> data_{};
    std::vector<std::byte> ring_ = std::vector<std::byte>(count_ * data_.size());
    sluice::Tracker tracker_{{.cmd_pipeline_barrier2 = nothing}};
    std::vector<sluice::Buffer> buffers_;
    sluice::Image atlas_ =
        tracker_.add_image(reinterpret_cast<VkImage>(1),
                           {.format = VK_FORMAT_R32_UINT, .extent = {2048, 2048, 1}, .mipLevels = 1, .arrayLayers = 1});
    sluice::Uploader uploader_{tracker_,
                               {.cmd_copy_buffer = nothing, .cmd_copy_buffer_to_image = nothing},
                               add_buffer(),
                               {.data = ring_.data(), .memory = {.coherent = true}}};
};

bool register_upload_benchmarks() {
    const auto frames = [](Writes kind, uint32_t count) -> MakeFrame {
        return [=] { return [frame = std::make_shared<UploadFrame>(kind, count)] { frame->run(); }; };
    };
    for (const auto& [name, kind] :
         {std::pair{"many_buffers", Writes::to_many_buffers}, std::pair{"many_batches", Writes::in_a_batch_each},
          std::pair{"overlapping_ranges", Writes::overlapping_in_one_buffer},
          std::pair{"atlas_tiles", Writes::tiles_of_one_image}})
        compare(std::string{"10x_vs_1x/uploader/"} + name, frames(kind, 10000), frames(kind, 1000));
    return true;
}

[[maybe_unused]] const bool upload_benchmarks = register_upload_benchmarks();

}  // namespace
}  // namespace bench
