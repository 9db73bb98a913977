#pragma once

#include "common/device.hpp"

struct GLFWwindow;

namespace window {

/// GLFW and one resizable window.
class Window : sample::Pinned {
public:
    explicit Window(VkExtent2D extent);
    ~Window();

    static std::vector<const char*> instance_extensions();
    VkSurfaceKHR create_surface(VkInstance instance) const;

    /// Handles events, and waits while the window is minimized. Returns false once the user has closed it.
    bool poll() const;
    VkExtent2D extent() const;
    void resize(VkExtent2D extent) const;

private:
    GLFWwindow* window_ = nullptr;
};

class Surface : sample::Pinned {
public:
    Surface(const sample::Device& device, const Window& window);
    ~Surface() { vkDestroySurfaceKHR(instance_, handle_, nullptr); }

    operator VkSurfaceKHR() const { return handle_; }

    VkSurfaceFormatKHR format{};

private:
    VkInstance instance_;
    VkSurfaceKHR handle_;
};

}  // namespace window
