#pragma once

#include <sluice/submitter.hpp>

#include "common/pass.hpp"

namespace sample {

/// A submitter with the device's queues. On a device with one, the three ids are equal.
struct Submitter : sluice::Submitter {
    Submitter(const Device& device, sluice::Tracker& tracker)
        : sluice::Submitter(tracker, device, vkGetDeviceProcAddr,
                            {described(device.graphics), described(device.compute), described(device.transfer)}) {
        check(result());
    }

    const sluice::Queue graphics = queue(0), compute = queue(1), transfer = queue(2);

private:
    static sluice::DeviceQueue described(const sample::Queue& of) {
        return {of.handle, of.family, of.flags, {of.granularity}};
    }
};

/// The ticket of a submission that went through.
inline sluice::Ticket checked(const sluice::Submitted& submitted) {
    check(submitted.vulkan);
    check(submitted.result);
    return submitted.ticket;
}

/// A command buffer for one queue, with its recorder.
struct Recording {
    Recording(const Device& device, const Queue& queue, sluice::Tracker& tracker, sluice::Queue id)
        : cmd(device, queue), recorder(tracker, id) {}

    sluice::Recorded end() { return {&recorder, cmd.end().commandBuffer}; }

    Commands cmd;
    sluice::Recorder recorder;
};

}  // namespace sample
