#include "common/commands.hpp"
#include "fill_twice.hpp"

TEST_CASE("a device table of volk records barriers, and validation sees them") {
    sample::Validation validation;
    const sample::Device device{validation};
    VolkDeviceTable table{};
    volkLoadDeviceTable(&table, device);
    sluice::Tracker tracker{{.cmd_pipeline_barrier2 = table.vkCmdPipelineBarrier2}};
    const sample::Buffer buffer{device, tracker, "filled", {.size = 256, .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT}};
    sample::Commands cmd{device};
    const auto fill = [&] { table.vkCmdFillBuffer(cmd, buffer, 0, VK_WHOLE_SIZE, 1); };

    fill_twice<VkCommandBuffer>(tracker, buffer.id, cmd, fill);
    CHECK(validation.take().empty());

    validation.print = false;
    fill();  // with no barrier
    CHECK(validation.take().empty() == !validation.layer_loaded);
}
