#include "property/queues.hpp"

#include <algorithm>
#include <set>

namespace property {
namespace {

template <class Submission>
void write_one(Rig& rig, const Submission& submission, std::size_t queue, const std::vector<model::Command>& commands,
               model::Trace& trace) {
    std::set<std::uint64_t> semaphores;
    for (const VkSemaphoreSubmitInfo& wait : submission.waits) {
        const auto semaphore = std::bit_cast<std::uint64_t>(wait.semaphore);
        rig.require(semaphores.insert(semaphore).second, "a submission waits twice for one semaphore");
        if (semaphore > first_binary) {
            trace.commands.emplace_back(model::AcquireImage{semaphore - first_binary, wait.stageMask, queue});
        } else {
            trace.commands.emplace_back(model::Wait{queue, semaphore - 1, wait.value, wait.stageMask});
        }
    }
    trace.commands.insert(trace.commands.end(), commands.begin(), commands.end());

    const auto signal =
        std::ranges::find(submission.signals, handle_from<VkSemaphore>(queue + 1), &VkSemaphoreSubmitInfo::semaphore);
    if (signal == submission.signals.end() || signal->value != submission.ticket.value) {
        return rig.require(false, "a submission doesn't signal its ticket");
    }
    trace.commands.emplace_back(model::Signal{queue, signal->value, signal->stageMask});
}

bool is_concurrent(model::Handle handle, const model::Trace& trace) {
    return std::ranges::any_of(trace.commands, [&](const model::Command& command) {
        const auto* resource = std::get_if<model::Resource>(&command);
        return resource != nullptr && resource->handle == handle && resource->concurrent;
    });
}

}  // namespace

model::Device device_of(unsigned options) {
    constexpr VkQueueFlags compute = VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT;
    constexpr VkQueueFlags graphics = VK_QUEUE_GRAPHICS_BIT | compute;
    model::Device device;
    if ((options & option::several_queues) != 0) {
        device.queues = {{0, graphics}, {1, compute}, {0, graphics}, {2, VK_QUEUE_TRANSFER_BIT}};
    } else if ((options & option::timeline) != 0) {
        device.queues = {{0, graphics}};
    }
    device.separate_depth_stencil_layouts = (options & option::separate_layouts) != 0;
    device.separate_depth_stencil_access = (options & option::separate_access) != 0;
    return device;
}

std::vector<sluice::Queue> add_queues(sluice::Tracker& tracker, const model::Device& device, unsigned options) {
    std::vector<sluice::Queue> queues;
    if ((options & (option::several_queues | option::timeline)) == 0) {
        return queues;
    }
    for (const model::Queue& queue : device.queues) {
        const auto timeline = handle_from<VkSemaphore>(queues.size() + 1);
        queues.push_back(tracker.add_queue({queue.family, queue.flags, timeline, 10 * queues.size()}));
    }
    return queues;
}

std::size_t index_of(sluice::Queue queue, const std::vector<sluice::Queue>& queues) {
    return static_cast<std::size_t>(std::ranges::find(queues, queue) - queues.begin());
}

void write_submission(Rig& rig, const sluice::Submission& submission, const std::vector<sluice::Queue>& queues,
                      const std::vector<model::Command>& commands, model::Trace& trace) {
    for (const sluice::Release& release : submission.releases) {
        const std::size_t queue = index_of(release.ticket.queue, queues);
        write_one(rig, release, queue, {model::Call{model::barriers_of(release.barriers.dependency_info()), queue}},
                  trace);
    }
    write_one(rig, submission, index_of(submission.ticket.queue, queues), commands, trace);
}

void name_own_family(Rig& rig, model::Call& call, const model::Trace& trace, std::uint32_t family) {
    for (model::Barrier& barrier : call.barriers) {
        if (barrier.transfers() && is_concurrent(barrier.handle, trace)) {
            std::uint32_t& own =
                barrier.src_family == VK_QUEUE_FAMILY_IGNORED ? barrier.src_family : barrier.dst_family;
            rig.require(own == VK_QUEUE_FAMILY_IGNORED, "a lowered barrier names a family for a concurrent resource");
            own = family;
        }
    }
}

}  // namespace property
