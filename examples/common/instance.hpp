#pragma once

#include <vector>

#include "common/validation.hpp"

namespace sample {

/// A VkInstance under synchronization validation, where the layer is installed, and its best physical device.
class Instance : Pinned {
public:
    /// With `queue_layer`, the device's first queue poses as three families.
    Instance(Validation& validation, std::vector<const char*> extensions, bool wants_validation, bool queue_layer);
    ~Instance();

    operator VkInstance() const { return instance_; }

    /// The most capable Vulkan 1.3 device: a GPU before a software one.
    VkPhysicalDevice best_device() const;

private:
    VkInstance instance_ = VK_NULL_HANDLE;
    VkDebugUtilsMessengerEXT messenger_ = VK_NULL_HANDLE;
};

}  // namespace sample
