// A Vulkan layer that presents the driver's first queue as three families: graphics, compute and transfer.
//
// Software drivers have one queue. Listed after validation, this lets work really run while validation checks it as
// if it ran on three. It serves one instance and one device at a time. Work runs in the order of submission, so a wait
// that is submitted before its signal hangs.
#include <vulkan/vk_layer.h>

#include <algorithm>
#include <array>
#include <mutex>
#include <string_view>
#include <vector>

namespace {

constexpr std::array<VkQueueFlags, 3> family_flags{VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT,
                                                   VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT, VK_QUEUE_TRANSFER_BIT};

/// A dispatchable handle points at its device's dispatch table pointer.
struct FakeQueue {
    void* dispatch;
};

struct State {
    VkInstance instance;
    PFN_vkGetInstanceProcAddr next_instance_function;
    PFN_vkGetPhysicalDeviceQueueFamilyProperties next_family_properties;
    PFN_vkGetPhysicalDeviceSurfaceSupportKHR next_surface_support;
    VkDevice device;
    PFN_vkGetDeviceProcAddr next_device_function;
    VkQueue real_queue;
    std::array<FakeQueue, family_flags.size()> queues;
    std::mutex real_queue_mutex;
} state;

template <class Function>
Function next(const char* name) {
    return reinterpret_cast<Function>(state.next_device_function(state.device, name));
}

template <class Function>
Function next_of_instance(const char* name) {
    return reinterpret_cast<Function>(state.next_instance_function(state.instance, name));
}

/// Takes this layer's entry off the loader's chain.
template <class LinkInfo>
auto take_link(const void* chain, VkStructureType type) {
    auto* info = static_cast<LinkInfo*>(const_cast<void*>(chain));
    while (info->sType != type || info->function != VK_LAYER_LINK_INFO) {
        info = static_cast<LinkInfo*>(const_cast<void*>(info->pNext));
    }
    const auto link = *info->u.pLayerInfo;
    info->u.pLayerInfo = link.pNext;
    return link;
}

VKAPI_ATTR VkResult VKAPI_CALL create_instance(const VkInstanceCreateInfo* info, const VkAllocationCallbacks* allocator,
                                               VkInstance* instance) {
    const auto link = take_link<VkLayerInstanceCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO);
    state.next_instance_function = link.pfnNextGetInstanceProcAddr;
    state.instance = VK_NULL_HANDLE;
    const VkResult result = next_of_instance<PFN_vkCreateInstance>("vkCreateInstance")(info, allocator, instance);
    if (result != VK_SUCCESS) return result;

    // Once the chain is complete, the loader may answer these look-ups with its top, which leads back here.
    state.instance = *instance;
    state.next_family_properties =
        next_of_instance<PFN_vkGetPhysicalDeviceQueueFamilyProperties>("vkGetPhysicalDeviceQueueFamilyProperties");
    state.next_surface_support =
        next_of_instance<PFN_vkGetPhysicalDeviceSurfaceSupportKHR>("vkGetPhysicalDeviceSurfaceSupportKHR");
    return VK_SUCCESS;
}

VkQueueFamilyProperties& properties_of(VkQueueFamilyProperties& family) { return family; }
VkQueueFamilyProperties& properties_of(VkQueueFamilyProperties2& family) { return family.queueFamilyProperties; }

template <class Family>
VKAPI_ATTR void VKAPI_CALL get_families(VkPhysicalDevice physical, uint32_t* count, Family* families) {
    constexpr auto all = static_cast<uint32_t>(family_flags.size());
    *count = families == nullptr ? all : std::min(*count, all);
    for (uint32_t i = 0; families != nullptr && i < *count; ++i) {
        VkQueueFamilyProperties& family = properties_of(families[i]);
        uint32_t first = 1;
        state.next_family_properties(physical, &first, &family);
        family.queueFlags = family_flags[i];
        family.queueCount = 1;
    }
}

VKAPI_ATTR VkResult VKAPI_CALL get_surface_support(VkPhysicalDevice physical, uint32_t /*family*/, VkSurfaceKHR surface,
                                                   VkBool32* supported) {
    return state.next_surface_support(physical, 0, surface, supported);
}

VKAPI_ATTR VkResult VKAPI_CALL create_device(VkPhysicalDevice physical, const VkDeviceCreateInfo* info,
                                             const VkAllocationCallbacks* allocator, VkDevice* device) {
    const auto link = take_link<VkLayerDeviceCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO);
    VkDeviceQueueCreateInfo queue = info->pQueueCreateInfos[0];
    queue.queueFamilyIndex = 0;
    VkDeviceCreateInfo one_queue = *info;
    one_queue.queueCreateInfoCount = 1;
    one_queue.pQueueCreateInfos = &queue;
    const auto create =
        reinterpret_cast<PFN_vkCreateDevice>(link.pfnNextGetInstanceProcAddr(state.instance, "vkCreateDevice"));
    const VkResult result = create(physical, &one_queue, allocator, device);
    if (result != VK_SUCCESS) return result;

    state.device = *device;
    state.next_device_function = link.pfnNextGetDeviceProcAddr;
    next<PFN_vkGetDeviceQueue>("vkGetDeviceQueue")(*device, 0, 0, &state.real_queue);
    // The loader does this only for handles that it sees.
    void* dispatch = *reinterpret_cast<void**>(*device);
    *reinterpret_cast<void**>(state.real_queue) = dispatch;
    state.queues.fill({dispatch});
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL get_queue(VkDevice /*device*/, uint32_t family, uint32_t /*index*/, VkQueue* queue) {
    *queue = reinterpret_cast<VkQueue>(&state.queues[family]);
}

VKAPI_ATTR void VKAPI_CALL get_queue2(VkDevice device, const VkDeviceQueueInfo2* info, VkQueue* queue) {
    get_queue(device, info->queueFamilyIndex, info->queueIndex, queue);
}

VKAPI_ATTR VkResult VKAPI_CALL create_command_pool(VkDevice device, const VkCommandPoolCreateInfo* info,
                                                   const VkAllocationCallbacks* allocator, VkCommandPool* pool) {
    VkCommandPoolCreateInfo first_family = *info;
    first_family.queueFamilyIndex = 0;
    return next<PFN_vkCreateCommandPool>("vkCreateCommandPool")(device, &first_family, allocator, pool);
}

template <class Function, class... Arguments>
VkResult on_real_queue(const char* name, Arguments... arguments) {
    const std::scoped_lock lock{state.real_queue_mutex};
    return next<Function>(name)(state.real_queue, arguments...);
}

VKAPI_ATTR VkResult VKAPI_CALL submit(VkQueue /*queue*/, uint32_t count, const VkSubmitInfo* infos, VkFence fence) {
    return on_real_queue<PFN_vkQueueSubmit>("vkQueueSubmit", count, infos, fence);
}

VKAPI_ATTR VkResult VKAPI_CALL submit2(VkQueue /*queue*/, uint32_t count, const VkSubmitInfo2* infos, VkFence fence) {
    return on_real_queue<PFN_vkQueueSubmit2>("vkQueueSubmit2", count, infos, fence);
}

VKAPI_ATTR VkResult VKAPI_CALL wait_idle(VkQueue /*queue*/) {
    return on_real_queue<PFN_vkQueueWaitIdle>("vkQueueWaitIdle");
}

VKAPI_ATTR VkResult VKAPI_CALL present(VkQueue /*queue*/, const VkPresentInfoKHR* info) {
    return on_real_queue<PFN_vkQueuePresentKHR>("vkQueuePresentKHR", info);
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL get_instance_function(VkInstance instance, const char* name);
VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL get_device_function(VkDevice device, const char* name);

struct Override {
    template <class Function>
    Override(std::string_view of, Function* with) : name(of), function(reinterpret_cast<PFN_vkVoidFunction>(with)) {}
    std::string_view name;
    PFN_vkVoidFunction function;
};

PFN_vkVoidFunction find_override(std::string_view name) {
    static const std::vector<Override> overrides{
        {"vkGetInstanceProcAddr", get_instance_function},
        {"vkGetDeviceProcAddr", get_device_function},
        {"vkCreateInstance", create_instance},
        {"vkGetPhysicalDeviceQueueFamilyProperties", get_families<VkQueueFamilyProperties>},
        {"vkGetPhysicalDeviceQueueFamilyProperties2", get_families<VkQueueFamilyProperties2>},
        {"vkGetPhysicalDeviceQueueFamilyProperties2KHR", get_families<VkQueueFamilyProperties2>},
        {"vkGetPhysicalDeviceSurfaceSupportKHR", get_surface_support},
        {"vkCreateDevice", create_device},
        {"vkGetDeviceQueue", get_queue},
        {"vkGetDeviceQueue2", get_queue2},
        {"vkCreateCommandPool", create_command_pool},
        {"vkQueueSubmit", submit},
        {"vkQueueSubmit2", submit2},
        {"vkQueueSubmit2KHR", submit2},
        {"vkQueueWaitIdle", wait_idle},
        {"vkQueuePresentKHR", present},
    };
    const auto found = std::ranges::find(overrides, name, &Override::name);
    return found == overrides.end() ? nullptr : found->function;
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL get_instance_function(VkInstance instance, const char* name) {
    const PFN_vkVoidFunction own = find_override(name);
    return own != nullptr ? own : state.next_instance_function(instance, name);
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL get_device_function(VkDevice device, const char* name) {
    const PFN_vkVoidFunction own = find_override(name);
    return own != nullptr ? own : state.next_device_function(device, name);
}

}  // namespace

extern "C" VKAPI_ATTR VkResult VKAPI_CALL sluice_negotiate_layer_interface(VkNegotiateLayerInterface* layer) {
    layer->loaderLayerInterfaceVersion = 2;
    layer->pfnGetInstanceProcAddr = get_instance_function;
    layer->pfnGetDeviceProcAddr = get_device_function;
    layer->pfnGetPhysicalDeviceProcAddr = nullptr;
    return VK_SUCCESS;
}
