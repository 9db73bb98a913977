// A device for any number of threads. What it is given becomes a trace for the model, and its copies move real bytes,
// but only once the host asks whether they have.
#pragma once

#include <atomic>
#include <deque>
#include <functional>
#include <map>
#include <mutex>
#include <optional>
#include <sluice/copy.hpp>
#include <sluice/submitter.hpp>
#include <string>
#include <vector>

#include "model/trace.hpp"

namespace mock {

using Bytes = std::vector<std::byte>;

class Device;

struct Semaphore {
    std::optional<size_t> queue;  ///< Whose timeline it is.
    uint64_t signalled = 0, reached = 0;
    model::Handle acquires = 0;  ///< The swapchain image that it stands for.
};

struct CommandBuffer {
    operator VkCommandBuffer() { return reinterpret_cast<VkCommandBuffer>(this); }

    Device* device;
    uint32_t family;
    bool is_recording = false;
    size_t submission = 0;  ///< Its last, counted from 1.
    std::vector<model::Command> commands = {};
    std::vector<std::function<void()>> effects = {};
};

/// Its texels have one byte. Each layer of each mip has a place of the first mip's size.
struct Resource {
    model::Resource facts;
    uint32_t side = 0;
    Bytes bytes;
    sluice::Buffer buffer;
    sluice::Image image;
};

struct Submission {
    size_t queue;
    std::vector<VkSemaphoreSubmitInfo> waits, signals;
    std::vector<VkCommandBuffer> buffers;
    VkFence fence;
    std::vector<std::function<void()>> effects = {};
    uint64_t value = 0;
};

class Device {
public:
    struct Options {
        bool synchronization2 = true;
        bool has_three_families = true;
    };

    explicit Device(const Options& options);

    VkDevice handle() { return reinterpret_cast<VkDevice>(this); }
    static VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL get_address(VkDevice device, const char* name);
    sluice::Config config();
    sluice::CopyConfig copy_config();
    /// For graphics, compute and transfer.
    std::vector<sluice::DeviceQueue> queues();

    // These two are for one thread, before any other starts.
    Resource& add_buffer(sluice::Tracker& tracker, VkDeviceSize size);
    Resource& add_image(sluice::Tracker& tracker, uint32_t side, uint32_t mips, uint32_t layers);

    /// One of the test's own, which is empty.
    CommandBuffer& command_buffer(uint32_t family);
    VkSemaphore binary_semaphore(model::Handle acquires = 0);

    /// The call of that function after so many others returns `result`.
    void fail(const std::string& function, size_t after, VkResult result);

    // The rest is for one thread, once the others are done.

    /// What the model and the mock itself object to.
    std::string faults() const;

    model::Trace trace;
    std::deque<Submission> submissions;
    std::vector<std::pair<sluice::Result, std::string>> messages;
    std::string missing_function;
    size_t allocated = 0, live_objects = 0, presents = 0;
    bool runs_when_polled = true;

private:
    friend struct Driver;

    struct Queue {
        Device* device;
        size_t index;
        std::atomic<bool> is_in_call = false;
    };

    Options options_;
    std::mutex mutex_;
    std::deque<Queue> queues_;
    std::deque<Semaphore> semaphores_;
    std::deque<CommandBuffer> buffers_;
    std::deque<uint32_t> pools_;  ///< Their families.
    std::deque<Resource> resources_;
    std::map<std::string, std::pair<size_t, VkResult>> failures_;
    size_t timelines_ = 0, executed_ = 0, polls_ = 0;
    std::string faults_;
};

}  // namespace mock
