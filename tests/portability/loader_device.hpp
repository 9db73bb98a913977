// A device with one buffer and one open command buffer, made through the functions that the Vulkan loader exports.
#pragma once

#include <vulkan/vulkan.h>

#include <bit>
#include <sluice/api.hpp>

#include "support/catch.hpp"

struct LoaderDevice {
    LoaderDevice() {
        const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                            .apiVersion = VK_API_VERSION_1_3};
        const VkInstanceCreateInfo instance_info{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                                 .pApplicationInfo = &application};
        REQUIRE(vkCreateInstance(&instance_info, nullptr, &instance) == VK_SUCCESS);
        uint32_t count = 1;
        VkPhysicalDevice physical = VK_NULL_HANDLE;
        vkEnumeratePhysicalDevices(instance, &count, &physical);
        REQUIRE(count == 1);

        const float priority = 1;
        const VkDeviceQueueCreateInfo queue_info{
            .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1, .pQueuePriorities = &priority};
        const VkPhysicalDeviceVulkan13Features features{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES,
                                                        .synchronization2 = VK_TRUE};
        const VkDeviceCreateInfo device_info{.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                             .pNext = &features,
                                             .queueCreateInfoCount = 1,
                                             .pQueueCreateInfos = &queue_info};
        REQUIRE(vkCreateDevice(physical, &device_info, nullptr, &device) == VK_SUCCESS);
        config = sluice::Config::load(vkGetInstanceProcAddr, instance, physical, device, device_info);
        vkGetDeviceQueue(device, 0, 0, &queue);

        REQUIRE(vkCreateBuffer(device, &buffer_info, nullptr, &buffer) == VK_SUCCESS);
        VkMemoryRequirements needs{};
        vkGetBufferMemoryRequirements(device, buffer, &needs);
        const VkMemoryAllocateInfo memory_info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, needs.size,
                                               static_cast<uint32_t>(std::countr_zero(needs.memoryTypeBits))};
        REQUIRE(vkAllocateMemory(device, &memory_info, nullptr, &memory) == VK_SUCCESS);
        REQUIRE(vkBindBufferMemory(device, buffer, memory, 0) == VK_SUCCESS);

        const VkCommandPoolCreateInfo pool_info{.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
        REQUIRE(vkCreateCommandPool(device, &pool_info, nullptr, &pool) == VK_SUCCESS);
        const VkCommandBufferAllocateInfo cmd_info{
            .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, .commandPool = pool, .commandBufferCount = 1};
        REQUIRE(vkAllocateCommandBuffers(device, &cmd_info, &cmd) == VK_SUCCESS);
        const VkCommandBufferBeginInfo begin{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
        REQUIRE(vkBeginCommandBuffer(cmd, &begin) == VK_SUCCESS);
    }
    LoaderDevice(const LoaderDevice&) = delete;
    LoaderDevice& operator=(const LoaderDevice&) = delete;

    ~LoaderDevice() {
        vkDeviceWaitIdle(device);
        vkDestroyCommandPool(device, pool, nullptr);
        vkDestroyBuffer(device, buffer, nullptr);
        vkFreeMemory(device, memory, nullptr);
        vkDestroyDevice(device, nullptr);
        vkDestroyInstance(instance, nullptr);
    }

    VkBufferCreateInfo buffer_info{
        .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = 256, .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    sluice::Config config;
    VkInstance instance = VK_NULL_HANDLE;
    VkDevice device = VK_NULL_HANDLE;
    VkQueue queue = VK_NULL_HANDLE;
    VkBuffer buffer = VK_NULL_HANDLE;
    VkDeviceMemory memory = VK_NULL_HANDLE;
    VkCommandPool pool = VK_NULL_HANDLE;
    VkCommandBuffer cmd = VK_NULL_HANDLE;
};
