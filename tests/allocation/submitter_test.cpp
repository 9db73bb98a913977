#include <algorithm>
#include <sluice/submitter.hpp>
#include <sluice/upload.hpp>
#include <string_view>

#include "benchmarks/heap.hpp"
#include "benchmarks/replay.hpp"
#include "support/catch.hpp"

namespace {

/// A device on which everything succeeds, and finishes when it is waited for. A timeline is a counter of its own.
struct IdleDevice {
    std::array<uint64_t, 2> timelines{};
    size_t made = 0;

    static VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL get_address(VkDevice /*device*/, const char* wanted) {
        const auto succeed = [](auto...) { return VK_SUCCESS; };
        const auto nothing = [](auto...) {};
        PFN_vkVoidFunction found = nullptr;
        const auto offer = [&]<class Function>(std::string_view name, Function function) {
            if (name == wanted) found = reinterpret_cast<PFN_vkVoidFunction>(function);
        };
        offer("vkCmdPipelineBarrier", PFN_vkCmdPipelineBarrier{nothing});
        offer("vkCmdPipelineBarrier2", PFN_vkCmdPipelineBarrier2{nothing});
        offer("vkQueueSubmit", PFN_vkQueueSubmit{succeed});
        offer("vkQueueSubmit2", PFN_vkQueueSubmit2{succeed});
        offer("vkCreateCommandPool", PFN_vkCreateCommandPool{succeed});
        offer("vkDestroyCommandPool", PFN_vkDestroyCommandPool{nothing});
        offer("vkAllocateCommandBuffers", PFN_vkAllocateCommandBuffers{succeed});
        offer("vkBeginCommandBuffer", PFN_vkBeginCommandBuffer{succeed});
        offer("vkEndCommandBuffer", PFN_vkEndCommandBuffer{succeed});
        offer("vkDestroySemaphore", PFN_vkDestroySemaphore{nothing});
        offer("vkCreateSemaphore", PFN_vkCreateSemaphore{[](auto handle, auto, auto, auto* semaphore) {
                  auto& device = *reinterpret_cast<IdleDevice*>(handle);
                  *semaphore = reinterpret_cast<VkSemaphore>(&device.timelines.at(device.made++));
                  return VK_SUCCESS;
              }});
        offer("vkWaitSemaphores", PFN_vkWaitSemaphores{[](auto, auto* info, auto timeout) {
                  uint64_t& reached = *reinterpret_cast<uint64_t*>(*info->pSemaphores);
                  if (timeout != 0) reached = std::max(reached, *info->pValues);
                  return reached < *info->pValues ? VK_TIMEOUT : VK_SUCCESS;
              }});
        return found;
    }
};

}  // namespace

TEST_CASE("a warm frame of a submitter allocates nothing, with entries, late releases and streamed parts") {
    using bench::made_up_handle;
    namespace usage = sluice::usage;
    IdleDevice idle;
    const auto device = reinterpret_cast<VkDevice>(&idle);
    const auto cmd = made_up_handle<VkCommandBuffer>(1);
    sluice::Tracker tracker{sluice::Config::load(IdleDevice::get_address, device, GENERATE(true, false))};
    sluice::Submitter submitter{
        tracker,
        device,
        IdleDevice::get_address,
        {{made_up_handle<VkQueue>(1), 0}, {made_up_handle<VkQueue>(2), 1, VK_QUEUE_TRANSFER_BIT}}};
    const sluice::Queue graphics = submitter.queue(0), transfer = submitter.queue(1);

    std::array<std::byte, 1024> ring{}, texels{};
    const sluice::Buffer mesh = tracker.add_buffer(made_up_handle<VkBuffer>(1), {.size = 64});
    const sluice::Image texture = tracker.add_image(made_up_handle<VkImage>(1), bench::image_info({}));
    const auto nothing = [](auto...) {};
    sluice::Uploader uploader{tracker,
                              {device, 0, nothing, nothing},
                              tracker.add_buffer(made_up_handle<VkBuffer>(2), {.size = ring.size()}),
                              {ring.data(), {.coherent = true}},
                              graphics,
                              transfer};

    const size_t cold = bench::allocation_count();
    size_t warm = 0, failures = 0;
    const auto expect = [&](sluice::Result result) { failures += result == sluice::Result::ok ? 0 : 1; };
    sluice::Ticket uploading, drawing;
    for (unsigned frame = 0; frame < 100; ++frame) {
        if (frame == 50) warm = bench::allocation_count();
        uint64_t progress = 0;
        expect(uploader.write_in_parts(texture, {.extent = {8, 4, 1}}, std::span{texels}.first(128), usage::copy_src,
                                       progress));
        expect(uploader.reserve(mesh, {0, frame % 2 == 0 ? 64U : 32U}, usage::vertex_buffer).finish());
        sluice::Recorder upload{tracker, transfer}, first{tracker, graphics}, second{tracker, graphics};
        expect(uploader.record(upload, cmd));
        const sluice::Submitted uploaded = submitter.submit(transfer, {{&upload, cmd}});
        expect(uploaded.result);
        expect(first.use(texture, usage::copy_src));
        expect(second.use(texture, usage::color_write));
        first.flush(cmd);
        second.flush(cmd);
        const sluice::Submitted drawn = submitter.submit(graphics, {{&first, cmd}, {&second, cmd}});
        expect(drawn.result);
        submitter.wait(std::exchange(uploading, uploaded.ticket));
        submitter.wait(std::exchange(drawing, drawn.ticket));
    }
    const size_t allocations = bench::allocation_count() - warm;
    CHECK(allocations == 0);
    CHECK(warm > cold);
    CHECK(failures == 0);
}
