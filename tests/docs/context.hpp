// The names that code in any page may take for granted. context/PAGE.hpp adds more for one page.
#pragma once

#include <sluice/sluice.hpp>

#include <cstdint>
#include <cstdio>
#include <span>
#include <string>
#include <vector>

namespace usage = sluice::usage;
using sluice::Shader;

extern VkInstance instance;
extern VkPhysicalDevice physical_device;
extern VkDevice device;
extern VkDeviceCreateInfo device_info;
extern VkQueue queue;
extern VkCommandBuffer cmd;

extern VkImage vk_image;
extern VkImageCreateInfo image_info;
extern VkBuffer vk_buffer;
extern VkBufferCreateInfo buffer_info;

extern sluice::Tracker tracker;
extern sluice::Image image, albedo, normals, depth, shadow_map, texture, hdr;
extern sluice::Buffer buffer, lights, vertices, staging;
