// Carries out what Tracker::submit asks for, without a Submitter.
#pragma once

#include <deque>

#include "common/pass.hpp"

namespace sample {

/// A queue, with its timeline semaphore and the tracker's id for it.
struct Lane {
    Lane(const Device& device, sluice::Tracker& tracker, const Queue& of, std::string lane_name);

    std::string name;
    Queue queue;
    Owned<VkSemaphore> timeline;
    sluice::Queue id;
    uint64_t waited = 0;  ///< The highest value that the host has waited for.
};

/// The three queues of a device that was created with `three_queues`.
class Queues : Pinned {
public:
    Queues(const Device& device, sluice::Tracker& tracker);
    ~Queues() { vkDeviceWaitIdle(device_); }

    /// A fresh command buffer, which lives as long as this object.
    Commands& commands(const Lane& lane) { return commands_.emplace_back(device_, lane.queue); }
    const Lane& lane(sluice::Queue id) const;

    /// Ends the tracker's open submission and submits these command buffers as it, after the releases that it needs.
    sluice::Submission submit(std::initializer_list<Commands*> recorded);

    /// Blocks until the submission has finished, and tells the tracker.
    void wait(sluice::Ticket ticket);
    void wait(const sluice::HostWait& needed);

    Lane graphics, compute, transfer;

private:
    template <class Sent>
    void send(const Sent& submission, std::initializer_list<Commands*> recorded) const;

    const Device& device_;
    sluice::Tracker& tracker_;
    std::deque<Commands> commands_;
};

}  // namespace sample
