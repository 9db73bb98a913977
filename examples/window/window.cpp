#include "window/window.hpp"

// After volk, so that GLFW declares its Vulkan functions.
#include <GLFW/glfw3.h>
#include <fmt/core.h>

namespace window {
namespace {

[[noreturn]] void fail(const char* what) {
    const char* reason = nullptr;
    glfwGetError(&reason);
    const std::string message = fmt::format("{}: {}", what, reason != nullptr ? reason : "GLFW gave no reason");
    glfwTerminate();
    throw sample::Unsupported(message);
}

}  // namespace

Window::Window(VkExtent2D extent) {
    if (glfwInit() == GLFW_FALSE) fail("cannot open the display");
    if (instance_extensions().empty()) fail("Vulkan cannot present here");
    glfwWindowHint(GLFW_CLIENT_API, GLFW_NO_API);
    window_ =
        glfwCreateWindow(static_cast<int>(extent.width), static_cast<int>(extent.height), "sluice", nullptr, nullptr);
    if (window_ == nullptr) fail("cannot open a window");
}

Window::~Window() { glfwTerminate(); }

std::vector<const char*> Window::instance_extensions() {
    uint32_t size = 0;
    const char** names = glfwGetRequiredInstanceExtensions(&size);
    return {names, names + size};
}

VkSurfaceKHR Window::create_surface(VkInstance instance) const {
    VkSurfaceKHR surface = VK_NULL_HANDLE;
    sample::check(glfwCreateWindowSurface(instance, window_, nullptr, &surface));
    return surface;
}

bool Window::poll() const {
    glfwPollEvents();
    while (glfwWindowShouldClose(window_) == GLFW_FALSE) {
        const VkExtent2D size = extent();
        if (size.width != 0 && size.height != 0) return true;
        glfwWaitEvents();
    }
    return false;
}

VkExtent2D Window::extent() const {
    int width = 0;
    int height = 0;
    glfwGetFramebufferSize(window_, &width, &height);
    return {static_cast<uint32_t>(width), static_cast<uint32_t>(height)};
}

void Window::resize(VkExtent2D extent) const {
    glfwSetWindowSize(window_, static_cast<int>(extent.width), static_cast<int>(extent.height));
}

Surface::Surface(const sample::Device& device, const Window& window)
    : instance_(device.instance()), handle_(window.create_surface(instance_)) {
    VkBool32 supported = VK_FALSE;
    vkGetPhysicalDeviceSurfaceSupportKHR(device.physical, device.graphics.family, handle_, &supported);
    if (supported == VK_FALSE || !device.has(VK_KHR_SWAPCHAIN_EXTENSION_NAME)) {
        vkDestroySurfaceKHR(instance_, handle_, nullptr);
        throw sample::Unsupported("the device cannot present to this display");
    }
    format =
        sample::enumerate<VkSurfaceFormatKHR>(vkGetPhysicalDeviceSurfaceFormatsKHR, device.physical, handle_).at(0);
}

}  // namespace window
