#include "common/device.hpp"

#include <algorithm>
#include <cstdlib>
#include <set>

namespace sample {

VkDriverId chosen_driver(VkDriverId real) {
    const char* number = std::getenv("SLUICE_DRIVER");
    if (number == nullptr) return real;
    char* end = nullptr;
    const unsigned long id = std::strtoul(number, &end, 10);
    if (end == number || *end != '\0' || id > VK_DRIVER_ID_MAX_ENUM)
        throw std::runtime_error("SLUICE_DRIVER must be the number of a VkDriverId, such as 3 for RADV");
    return static_cast<VkDriverId>(id);
}

Device::Device(Validation& validation, const DeviceOptions& options) : validation_(validation) {
    chosen_driver();  // It throws before there is a device to leak.
    physical = instance_.emplace(validation, options.instance_extensions, options.validation, false).best_device();
    if (!find_queues(options)) {
        uses_queue_layer = true;
        physical = instance_.emplace(validation, options.instance_extensions, options.validation, true).best_device();
        if (!find_queues(options)) throw Unsupported("the device has no graphics queue");
    }
    vkGetPhysicalDeviceProperties(physical, &properties);
    create(options);
    config.driver = chosen_driver(config.driver);
    volkLoadDevice(device_);
    for (Queue* queue : {&graphics, &compute, &transfer}) vkGetDeviceQueue(device_, queue->family, 0, &queue->handle);
}

Device::~Device() { vkDestroyDevice(device_, nullptr); }

bool Device::find_queues(const DeviceOptions& options) {
    const auto families = enumerate<VkQueueFamilyProperties>(vkGetPhysicalDeviceQueueFamilyProperties, physical);
    const auto find = [&](Queue& queue, VkQueueFlags with, VkQueueFlags without) {
        for (uint32_t family = 0; family < count(families); ++family) {
            if ((families[family].queueFlags & (with | without)) != with) continue;
            queue = {VK_NULL_HANDLE, family, families[family].queueFlags, families[family].minImageTransferGranularity};
            return true;
        }
        return false;
    };
    constexpr VkQueueFlags graphics_and_compute = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT;
    if (!find(graphics, graphics_and_compute, 0)) return false;
    compute = transfer = graphics;
    if (options.compute_queue && !find(compute, VK_QUEUE_COMPUTE_BIT, VK_QUEUE_GRAPHICS_BIT))
        throw Unsupported("the device has no queue family for compute alone");
    return !options.three_queues || (find(compute, VK_QUEUE_COMPUTE_BIT, VK_QUEUE_GRAPHICS_BIT) &&
                                     find(transfer, VK_QUEUE_TRANSFER_BIT, graphics_and_compute));
}

void Device::create(const DeviceOptions& options) {
    VkPhysicalDeviceVulkan12Features supported{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES};
    VkPhysicalDeviceFeatures2 query{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, .pNext = &supported};
    const auto available = enumerate<VkExtensionProperties>(vkEnumerateDeviceExtensionProperties, physical, nullptr);
    for (const Extension& extension : options.extensions) {
        const auto matches = [&](const auto& other) { return std::string_view{extension.name} == other.extensionName; };
        if (std::ranges::none_of(available, matches)) continue;
        extensions_.push_back(extension.name);
        if (auto* features = static_cast<VkBaseOutStructure*>(extension.features)) {
            features->pNext = static_cast<VkBaseOutStructure*>(std::exchange(supported.pNext, features));
        }
    }
    vkGetPhysicalDeviceFeatures2(physical, &query);

    VkPhysicalDeviceVulkan12Features features12{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES,
                                                .pNext = supported.pNext,
                                                .separateDepthStencilLayouts = VK_TRUE,
                                                .timelineSemaphore = VK_TRUE,
                                                .bufferDeviceAddress = supported.bufferDeviceAddress};
    const VkPhysicalDeviceVulkan13Features features13{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES,
                                                      .pNext = &features12,
                                                      .synchronization2 = options.synchronization2 ? VK_TRUE : VK_FALSE,
                                                      .dynamicRendering = VK_TRUE};
    const float priority = 1;
    std::vector<VkDeviceQueueCreateInfo> queues;
    for (const uint32_t family : std::set{graphics.family, compute.family, transfer.family}) {
        queues.push_back({.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                          .queueFamilyIndex = family,
                          .queueCount = 1,
                          .pQueuePriorities = &priority});
    }
    const VkDeviceCreateInfo info{.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                  .pNext = &features13,
                                  .queueCreateInfoCount = count(queues),
                                  .pQueueCreateInfos = queues.data(),
                                  .enabledExtensionCount = count(extensions_),
                                  .ppEnabledExtensionNames = extensions_.data()};
    check(vkCreateDevice(physical, &info, nullptr, &device_));
    config = sluice::Config::load(vkGetInstanceProcAddr, instance(), physical, device_, info);
    copy_config = sluice::CopyConfig::load(vkGetInstanceProcAddr, instance(), physical, device_);
}

bool Device::has(std::string_view extension) const {
    return std::ranges::any_of(extensions_, [&](const char* name) { return extension == name; });
}

Owned<VkDeviceMemory> Device::allocate(const VkMemoryRequirements& requirements, VkMemoryPropertyFlags flags,
                                       const void* next) const {
    VkPhysicalDeviceMemoryProperties memory;
    vkGetPhysicalDeviceMemoryProperties(physical, &memory);
    for (uint32_t type = 0; type < memory.memoryTypeCount; ++type) {
        const bool allowed = (requirements.memoryTypeBits >> type & 1U) != 0;
        if (!allowed || (memory.memoryTypes[type].propertyFlags & flags) != flags) continue;
        return {device_, vkAllocateMemory, vkFreeMemory,
                VkMemoryAllocateInfo{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, next, requirements.size, type}};
    }
    throw Unsupported("the device has no suitable memory type");
}

Owned<VkSemaphore> Device::semaphore(VkSemaphoreType type) const {
    const VkSemaphoreTypeCreateInfo kind{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, .semaphoreType = type};
    return {device_, vkCreateSemaphore, vkDestroySemaphore,
            VkSemaphoreCreateInfo{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, .pNext = &kind}};
}

Owned<VkEvent> Device::event() const {
    return {device_, vkCreateEvent, vkDestroyEvent, VkEventCreateInfo{.sType = VK_STRUCTURE_TYPE_EVENT_CREATE_INFO}};
}

void Device::wait(VkSemaphore timeline, uint64_t value) const {
    const VkSemaphoreWaitInfo info{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO,
                                   .semaphoreCount = 1,
                                   .pSemaphores = &timeline,
                                   .pValues = &value};
    check(vkWaitSemaphores(device_, &info, UINT64_MAX));
}

void Device::set_object_name(VkObjectType type, uint64_t handle, const std::string& name) const {
    const std::scoped_lock lock{names_mutex_};
    names_[handle] = name;
    if (!validation_.layer_loaded) return;
    const VkDebugUtilsObjectNameInfoEXT info{.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT,
                                             .objectType = type,
                                             .objectHandle = handle,
                                             .pObjectName = name.c_str()};
    check(vkSetDebugUtilsObjectNameEXT(device_, &info));
}

}  // namespace sample
