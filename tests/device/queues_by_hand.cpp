#include "device/queues_by_hand.hpp"

namespace sample {

Lane::Lane(const Device& device, sluice::Tracker& tracker, const Queue& of, std::string lane_name)
    : name(std::move(lane_name)),
      queue(of),
      timeline(device.semaphore(VK_SEMAPHORE_TYPE_TIMELINE)),
      id(tracker.add_queue({.family = queue.family, .flags = queue.flags, .timeline = timeline})) {
    device.set_name<VkSemaphore>(VK_OBJECT_TYPE_SEMAPHORE, timeline, name);
}

Queues::Queues(const Device& device, sluice::Tracker& tracker)
    : graphics(device, tracker, device.graphics, "graphics"),
      compute(device, tracker, device.compute, "compute"),
      transfer(device, tracker, device.transfer, "transfer"),
      device_(device),
      tracker_(tracker) {}

const Lane& Queues::lane(sluice::Queue id) const {
    if (id == compute.id) return compute;
    return id == transfer.id ? transfer : graphics;
}

sluice::Submission Queues::submit(std::initializer_list<Commands*> recorded) {
    const sluice::Submission submission = tracker_.submit();
    check(submission.result);
    for (const sluice::Release& release : submission.releases) {
        Commands& cmd = commands(lane(release.ticket.queue));
        check(tracker_.record(cmd, release.barriers));
        send(release, {&cmd});
    }
    send(submission, recorded);
    return submission;
}

template <class Sent>
void Queues::send(const Sent& submission, std::initializer_list<Commands*> recorded) const {
    std::vector<VkCommandBufferSubmitInfo> buffers;
    for (Commands* cmd : recorded) buffers.push_back(cmd->end());
    const VkSubmitInfo2 info = submission.submit_info(buffers);
    check(vkQueueSubmit2(lane(submission.ticket.queue).queue.handle, 1, &info, VK_NULL_HANDLE));
}

void Queues::wait(sluice::Ticket ticket) {
    check(tracker_.finished(ticket));
    // One wait would do. But the validation layer doesn't conclude that what a submission waited for has finished too,
    // and it loses track when the host waits for a value that it has already passed.
    for (Lane* lane : {&graphics, &compute, &transfer}) {
        const uint64_t before = lane->waited;
        while (tracker_.is_finished({lane->id, lane->waited + 1})) ++lane->waited;
        if (lane->waited != before) device_.wait(lane->timeline, lane->waited);
    }
}

void Queues::wait(const sluice::HostWait& needed) {
    check(needed.result);
    if (needed.needs_barrier) throw std::logic_error("the device's writes were not handed to the host");
    for (const sluice::Ticket ticket : std::vector(needed.tickets.begin(), needed.tickets.end())) wait(ticket);
}

}  // namespace sample
