#pragma once

#include <utility>

#include "submitter/mock.hpp"
#include "support/catch.hpp"

namespace submitter_test {

namespace usage = sluice::usage;
using sluice::Result;
using sluice::Shader;

enum Role : uint32_t { graphics, compute, transfer };

/// A command buffer of the mock, with its recorder.
struct Job {
    Job(mock::Device& device, sluice::Tracker& tracker, sluice::Queue queue, uint32_t family)
        : cmd(device.command_buffer(family)), recorder(tracker, queue) {}

    operator sluice::Recorded() { return {&recorder, cmd}; }

    /// One step with one use. Unless sluice refuses it, the model hears of it.
    Result step(const mock::Resource& resource, const sluice::Usage& as, model::Range range = {}) {
        range.image.aspectMask = resource.facts.aspects;
        const Result result = resource.image ? recorder.use(resource.image, as, range.image)
                                             : recorder.use(resource.buffer, as, {range.offset, range.size});
        if (result != Result::ok) return result;
        recorder.flush(cmd);
        const VkImageLayout layout = resource.image ? as.layout() : VK_IMAGE_LAYOUT_UNDEFINED;
        if (as != usage::present) {
            cmd.commands.emplace_back(
                model::Step{{{resource.facts.handle, as.stages(), as.access(), layout, range, as.discards()}}});
        }
        return result;
    }

    mock::CommandBuffer& cmd;
    sluice::Recorder recorder;
};

struct Scene {
    explicit Scene(const mock::Device::Options& options = {}) : device(options) {}

    sluice::Queue queue(Role role) const { return submitter.queue(role); }
    Job job(Role role) { return {device, tracker, queue(role), queues[role].family}; }

    /// A job of one step.
    Job job(Role role, const mock::Resource& resource, const sluice::Usage& as) {
        Job made = job(role);
        made.step(resource, as);
        return made;
    }

    VkResult present(const mock::Resource& image, VkSemaphore rendered) {
        const auto index = static_cast<uint32_t>(image.facts.handle);
        return submitter.present(queue(graphics),
                                 {.waitSemaphoreCount = 1, .pWaitSemaphores = &rendered, .pImageIndices = &index});
    }

    /// The one message since the last call.
    std::string message() {
        const auto all = std::exchange(device.messages, {});
        return all.size() == 1 ? all[0].second : std::to_string(all.size()) + " messages";
    }

    mock::Device device;
    const std::vector<sluice::DeviceQueue> queues = device.queues();
    sluice::Tracker tracker{device.config()};
    sluice::Submitter submitter{tracker, device.handle(), mock::Device::get_address, queues};
};

}  // namespace submitter_test
