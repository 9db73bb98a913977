#include "device/rig.hpp"

#include <algorithm>
#include <cstdlib>

#include "support/seed_factor.hpp"

namespace device_test {
namespace {

void require_no_messages(sample::Validation& validation) {
    const std::vector<sample::Message> messages = validation.take();
    if (!messages.empty())
        FAIL(messages.size() << " validation messages. The first: " << messages[0].id << ": " << messages[0].text);
    SUCCEED();
}

}  // namespace

sluice::Config Rig::config() {
    return {.cmd_pipeline_barrier2 = vkCmdPipelineBarrier2,
            .cmd_set_event2 = vkCmdSetEvent2,
            .cmd_wait_events2 = vkCmdWaitEvents2,
            .cmd_reset_event2 = vkCmdResetEvent2,
            .on_error = [](sluice::Result, std::string_view message) { FAIL_CHECK(std::string{message}); },
            .driver = sample::chosen_driver()};
}

std::string Rig::message_ids() const {
    std::string ids;
    for (const sample::Message& message : validation.take()) ids += message.id + '\n';
    return ids;
}

void Rig::require_silence() const { require_no_messages(validation); }

void with_device(const sample::DeviceOptions& options, const std::function<void(Rig&)>& body) {
    sample::Validation validation;
    validation.print = false;
    try {
        const sample::Device device{validation, options};
        if (!validation.layer_loaded) throw sample::Unsupported("no validation layer is installed");
        Rig rig{validation, device};
        body(rig);
    } catch (const sample::Unsupported& missing) {
        const char* ci = std::getenv("CI");
        if (ci != nullptr && std::string_view{ci} == "true") FAIL("CI may not skip a device test: " << missing.what());
        WARN("skipped: " << missing.what());
        return;
    }
    require_no_messages(validation);
}

uint32_t seeds(uint32_t usual) { return usual * static_cast<uint32_t>(seed_factor()); }

Pass fill(const sample::Buffer& buffer, uint32_t value) {
    return {"fill", {{buffer, usage::clear_dst}}, [&buffer, value](Commands& cmd) {
                vkCmdFillBuffer(cmd, buffer, 0, VK_WHOLE_SIZE, value);
            }};
}

Pass fill(const sample::Image& image, uint32_t value) {
    return {"clear", {{image, usage::clear_dst.discard(), image.mip(0)}}, [&image, value](Commands& cmd) {
                const VkClearColorValue color{.uint32 = {value}};
                const VkImageSubresourceRange range = image.mip(0);
                vkCmdClearColorImage(cmd, image, usage::clear_dst.layout(), &color, 1, &range);
            }};
}

Pass copy(const sample::Buffer& from, const sample::Buffer& to) {
    return {"copy", {{from, usage::copy_src}, {to, usage::copy_dst}}, [&](Commands& cmd) { cmd.copy(from, {}, to); }};
}

Pass copy(const sample::Image& from, const sample::Buffer& to) {
    return {"copy", {{from, usage::copy_src, from.mip(0)}, {to, usage::copy_dst}}, [&](Commands& cmd) {
                cmd.copy(from, from.layers(0), to);
            }};
}

Pass host_reads(const sample::Buffer& buffer) { return {"host reads", {{buffer, usage::host_read}}}; }

bool holds_only(const sample::Buffer& buffer, uint32_t value) {
    return std::ranges::all_of(buffer.mapped<uint32_t>(), [&](uint32_t word) { return word == value; });
}

}  // namespace device_test
