#pragma once

#include <map>
#include <optional>
#include <sluice/copy.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "common/instance.hpp"

namespace sample {

/// A device extension that is enabled if the device has it.
struct Extension {
    const char* name;
    void* features = nullptr;  ///< Its feature struct, with sType set. It is filled in, and what it says is enabled.
};

struct DeviceOptions {
    std::vector<const char*> instance_extensions;
    std::vector<Extension> extensions;
    bool three_queues = false;   ///< The device's own families where it has them, and otherwise the queue layer's.
    bool compute_queue = false;  ///< A compute family alone, which the device must have itself.
    bool synchronization2 = true;
    bool validation = true;
};

/// The VkDriverId in the variable SLUICE_DRIVER, or else `real`. It lets one driver's barriers be tried on another.
VkDriverId chosen_driver(VkDriverId real = {});

struct Queue {
    VkQueue handle = VK_NULL_HANDLE;
    uint32_t family = 0;
    VkQueueFlags flags = 0;
    VkExtent3D granularity{};
};

/// A Vulkan 1.3 device with dynamic rendering and timeline semaphores. volk's functions serve one at a time.
class Device : Pinned {
public:
    explicit Device(Validation& validation, const DeviceOptions& options = {});
    ~Device();

    operator VkDevice() const { return device_; }
    VkInstance instance() const { return *instance_; }
    bool has(std::string_view extension) const;

    /// Memory of the first fitting type that has all of `flags`. `next` extends the VkMemoryAllocateInfo.
    Owned<VkDeviceMemory> allocate(const VkMemoryRequirements& requirements, VkMemoryPropertyFlags flags,
                                   const void* next = nullptr) const;
    Owned<VkSemaphore> semaphore(VkSemaphoreType type) const;
    Owned<VkEvent> event() const;
    /// Blocks until the timeline semaphore has reached `value`.
    void wait(VkSemaphore timeline, uint64_t value) const;

    /// The name by which validation messages and `name_of` call this object.
    template <class Handle>
    void set_name(VkObjectType type, Handle handle, const std::string& name) const {
        set_object_name(type, reinterpret_cast<uint64_t>(handle), name);
    }
    template <class Handle>
    std::string name_of(Handle handle) const {
        const std::scoped_lock lock{names_mutex_};
        return names_[reinterpret_cast<uint64_t>(handle)];
    }

    VkPhysicalDevice physical = VK_NULL_HANDLE;
    VkPhysicalDeviceProperties properties{};
    Queue graphics, compute, transfer;  ///< All the same, unless more were asked for.
    bool uses_queue_layer = false;
    sluice::Config config;
    sluice::CopyConfig copy_config;

private:
    bool find_queues(const DeviceOptions& options);
    void create(const DeviceOptions& options);
    void set_object_name(VkObjectType type, uint64_t handle, const std::string& name) const;

    const Validation& validation_;
    std::optional<Instance> instance_;
    VkDevice device_ = VK_NULL_HANDLE;
    std::vector<const char*> extensions_;
    mutable std::mutex names_mutex_;
    mutable std::map<uint64_t, std::string> names_;
};

}  // namespace sample
