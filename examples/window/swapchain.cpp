#include "window/swapchain.hpp"

#include <algorithm>

#include "common/resources.hpp"

namespace window {

Swapchain::Swapchain(const sample::Device& device, sluice::Tracker& tracker, const Surface& surface, VkExtent2D wanted)
    : device_(device), tracker_(tracker) {
    VkSurfaceCapabilitiesKHR limits;
    sample::check(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(device.physical, surface, &limits));
    extent = {std::clamp(wanted.width, limits.minImageExtent.width, limits.maxImageExtent.width),
              std::clamp(wanted.height, limits.minImageExtent.height, limits.maxImageExtent.height)};
    const uint32_t most_images = limits.maxImageCount == 0 ? UINT32_MAX : limits.maxImageCount;
    const VkSwapchainCreateInfoKHR info{.sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
                                        .surface = surface,
                                        .minImageCount = std::min(limits.minImageCount + 1, most_images),
                                        .imageFormat = surface.format.format,
                                        .imageColorSpace = surface.format.colorSpace,
                                        .imageExtent = extent,
                                        .imageArrayLayers = 1,
                                        .imageUsage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
                                        .preTransform = limits.currentTransform,
                                        .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
                                        .presentMode = VK_PRESENT_MODE_FIFO_KHR,
                                        .clipped = VK_TRUE};
    handle_ = {device, vkCreateSwapchainKHR, vkDestroySwapchainKHR, info};
    for (VkImage image :
         sample::enumerate<VkImage>(vkGetSwapchainImagesKHR, VkDevice{device}, VkSwapchainKHR{handle_})) {
        device.set_name(VK_OBJECT_TYPE_IMAGE, image, "swapchain");
        images_.push_back(
            {tracker.add_image(image, info, "swapchain"),
             sample::create_view(device, image, info.imageFormat, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}),
             device.semaphore(VK_SEMAPHORE_TYPE_BINARY)});
    }
}

Swapchain::~Swapchain() {
    vkDeviceWaitIdle(device_);
    for (const Image& image : images_) tracker_.remove(image.id);
}

bool Swapchain::succeeded(VkResult result) {
    stale = stale || result != VK_SUCCESS;
    if (result == VK_ERROR_OUT_OF_DATE_KHR) return false;
    sample::check(result);
    return true;
}

const Swapchain::Image* Swapchain::acquire(VkSemaphore signal) {
    const VkResult result = vkAcquireNextImageKHR(device_, handle_, UINT64_MAX, signal, VK_NULL_HANDLE, &current_);
    return succeeded(result) ? &images_[current_] : nullptr;
}

void Swapchain::present(sluice::Submitter& submitter, sluice::Queue queue) {
    const VkPresentInfoKHR info{.sType = VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
                                .waitSemaphoreCount = 1,
                                .pWaitSemaphores = images_[current_].rendered.address(),
                                .swapchainCount = 1,
                                .pSwapchains = handle_.address(),
                                .pImageIndices = &current_};
    succeeded(submitter.present(queue, info));
}

}  // namespace window
