#pragma once

#include <mutex>
#include <string>
#include <vector>

#include "common/vulkan.hpp"

namespace sample {

struct Message {
    std::string id;  ///< Such as SYNC-HAZARD-READ-AFTER-WRITE, or a VUID.
    std::string text;
};

/// Collects what the validation layer says. It outlives the device, so that leaks count too.
class Validation : Pinned {
public:
    bool layer_loaded = false;
    bool print = true;  ///< Whether messages also go to standard error.

    /// The messages since the last call.
    std::vector<Message> take();

    VkDebugUtilsMessengerCreateInfoEXT messenger_info();

private:
    std::mutex mutex_;
    std::vector<Message> messages_;
};

/// Lets the loader find the layers in the build folder, and turns on the checks that are off by default.
void configure_layers();

}  // namespace sample
