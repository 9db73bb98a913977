#pragma once

#include <sluice/submitter.hpp>

#include "window/window.hpp"

namespace window {

/// A swapchain whose images are known to a tracker for as long as it lives.
class Swapchain : sample::Pinned {
public:
    struct Image {
        sluice::Image id;
        sample::Owned<VkImageView> view;
        /// One for each image, since only acquiring the image again shows that its present has waited.
        sample::Owned<VkSemaphore> rendered;
    };

    Swapchain(const sample::Device& device, sluice::Tracker& tracker, const Surface& surface, VkExtent2D wanted);
    ~Swapchain();

    /// Returns null if the swapchain is out of date.
    const Image* acquire(VkSemaphore signal);
    /// Presents the image last acquired.
    void present(sluice::Submitter& submitter, sluice::Queue queue);

    VkExtent2D extent{};
    bool stale = false;  ///< The surface has changed.

private:
    bool succeeded(VkResult result);

    const sample::Device& device_;
    sluice::Tracker& tracker_;
    sample::Owned<VkSwapchainKHR> handle_;
    std::vector<Image> images_;
    uint32_t current_ = 0;
};

}  // namespace window
