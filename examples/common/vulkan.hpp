// Vulkan through volk, with failures as exceptions and handles that destroy themselves.
#pragma once

#include <volk.h>

#include <cstdint>
#include <iterator>
#include <stdexcept>
#include <utility>
#include <vector>

namespace sample {

/// This machine lacks something that is needed. A test skips; a sample fails with the reason.
struct Unsupported : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// Throws if `result` is an error.
void check(VkResult result, const char* file = __builtin_FILE(), int line = __builtin_LINE());

template <class Range>
uint32_t count(const Range& range) {
    return static_cast<uint32_t>(std::size(range));
}

/// Calls a Vulkan function that ends in (count, array) twice, and returns the array.
template <class Item, class Function, class... Arguments>
std::vector<Item> enumerate(Function function, Arguments... arguments) {
    uint32_t size = 0;
    function(arguments..., &size, nullptr);
    std::vector<Item> items(size);
    function(arguments..., &size, items.data());
    return items;
}

/// A child of a VkDevice: `Owned<VkFence>{device, vkCreateFence, vkDestroyFence, info}`.
template <class Handle>
class Owned {
public:
    using Destroy = void(VKAPI_PTR*)(VkDevice, Handle, const VkAllocationCallbacks*);

    Owned() = default;
    Owned(VkDevice device, Handle handle, Destroy destroy) : device_(device), handle_(handle), destroy_(destroy) {}
    template <class Create, class Info>
    Owned(VkDevice device, Create create, Destroy destroy, const Info& info, const char* file = __builtin_FILE(),
          int line = __builtin_LINE())
        : device_(device), destroy_(destroy) {
        check(create(device, &info, nullptr, &handle_), file, line);
    }
    Owned(Owned&& other) noexcept { *this = std::move(other); }
    Owned& operator=(Owned&& other) noexcept {
        std::swap(device_, other.device_);
        std::swap(handle_, other.handle_);
        std::swap(destroy_, other.destroy_);
        return *this;
    }
    ~Owned() {
        if (handle_ != VK_NULL_HANDLE) destroy_(device_, handle_, nullptr);
    }

    operator Handle() const { return handle_; }
    const Handle* address() const { return &handle_; }

private:
    VkDevice device_ = VK_NULL_HANDLE;
    Handle handle_ = VK_NULL_HANDLE;
    Destroy destroy_ = nullptr;
};

/// A base for objects that others point to.
struct Pinned {
    Pinned() = default;
    Pinned(const Pinned&) = delete;
    Pinned& operator=(const Pinned&) = delete;
};

}  // namespace sample
