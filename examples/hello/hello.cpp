// sluice in one file: clears an image, blits its mip chain, and reads the last mip back. To build it elsewhere:
//
//     c++ -std=c++20 -DVOLK_IMPLEMENTATION -I path/to/sluice/include hello.cpp -ldl
#include <volk.h>

#include <array>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <sluice/sluice.hpp>

namespace {

namespace usage = sluice::usage;

constexpr int32_t side = 64;
constexpr uint32_t mips = 7;

// All of sluice is here and in the three lines of main() that name the tracker.
void record(sluice::Tracker& tracker, VkCommandBuffer cmd, VkImage vk_image, sluice::Image image, VkBuffer vk_buffer,
            sluice::Buffer buffer) {
    const auto mip = [](uint32_t level) { return VkImageSubresourceRange{VK_IMAGE_ASPECT_COLOR_BIT, level, 1, 0, 1}; };
    const auto layers = [](uint32_t level) { return VkImageSubresourceLayers{VK_IMAGE_ASPECT_COLOR_BIT, level, 0, 1}; };
    constexpr VkImageLayout source = usage::transfer_src.layout();
    constexpr VkImageLayout target = usage::transfer_dst.layout();

    // Say what the next command uses, flush, and record it.
    const VkImageSubresourceRange first = mip(0);
    const VkClearColorValue orange{{1.0F, 0.4F, 0.0F, 1.0F}};
    tracker.use(image, usage::clear_dst, first);
    tracker.flush(cmd);
    vkCmdClearColorImage(cmd, vk_image, target, &orange, 1, &first);

    for (uint32_t level = 1; level < mips; ++level) {
        tracker.use(image, usage::blit_src, mip(level - 1));
        tracker.use(image, usage::blit_dst, mip(level));
        tracker.flush(cmd);
        const int32_t to = side >> level;
        const VkImageBlit blit{layers(level - 1), {{}, {2 * to, 2 * to, 1}}, layers(level), {{}, {to, to, 1}}};
        vkCmdBlitImage(cmd, vk_image, source, vk_image, target, 1, &blit, VK_FILTER_LINEAR);
    }

    tracker.use(image, usage::copy_src, mip(mips - 1));
    tracker.use(buffer, usage::copy_dst);
    tracker.flush(cmd);
    const VkBufferImageCopy copy{.imageSubresource = layers(mips - 1), .imageExtent = {1, 1, 1}};
    vkCmdCopyImageToBuffer(cmd, vk_image, source, vk_buffer, 1, &copy);

    tracker.use(buffer, usage::host_read);
    tracker.flush(cmd);
}

// The rest is plain Vulkan.

void check(VkResult result, const char* what, int status = 1) {
    if (result >= VK_SUCCESS) return;
    std::fprintf(stderr, "cannot %s: VkResult %d\n", what, result);
    std::exit(status);
}

// With synchronization validation, where the layer is installed. `messages` counts what that says.
VkInstance create_instance(VkDebugUtilsMessengerEXT& messenger, int& messages) {
    const VkDebugUtilsMessengerCreateInfoEXT messenger_info{
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
        .messageSeverity =
            VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
        .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
        .pfnUserCallback = [](auto, auto, const VkDebugUtilsMessengerCallbackDataEXT* data, void* count) -> VkBool32 {
            std::fprintf(stderr, "validation: %s\n", data->pMessage);
            ++*static_cast<int*>(count);
            return VK_FALSE;
        },
        .pUserData = &messages};
    const char* const layer = "VK_LAYER_KHRONOS_validation";
    const std::array extensions{VK_EXT_DEBUG_UTILS_EXTENSION_NAME, VK_EXT_VALIDATION_FEATURES_EXTENSION_NAME};
    const VkValidationFeatureEnableEXT hazards = VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT;
    const VkValidationFeaturesEXT features{VK_STRUCTURE_TYPE_VALIDATION_FEATURES_EXT, nullptr, 1, &hazards};
    const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_3};
    const VkInstanceCreateInfo plain{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pApplicationInfo = &application};
    const VkInstanceCreateInfo validated{plain.sType, &features, 0, &application, 1, &layer, 2, extensions.data()};

    VkInstance instance = VK_NULL_HANDLE;
    check(volkInitialize(), "load Vulkan", 3);
    const bool has_layer = vkCreateInstance(&validated, nullptr, &instance) == VK_SUCCESS;
    if (!has_layer) check(vkCreateInstance(&plain, nullptr, &instance), "create an instance", 3);
    volkLoadInstance(instance);
    if (has_layer)
        check(vkCreateDebugUtilsMessengerEXT(instance, &messenger_info, nullptr, &messenger), "listen to the layer");
    return instance;
}

// It takes the first queue family to have graphics, as it does on desktop drivers.
VkDevice create_device(VkInstance instance, VkPhysicalDevice physical, sluice::Config& config) {
    const float priority = 1;
    const VkDeviceQueueCreateInfo queue{VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 1, &priority};
    const VkPhysicalDeviceSynchronization2Features features{
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SYNCHRONIZATION_2_FEATURES, nullptr, VK_TRUE};
    const VkDeviceCreateInfo info{VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, &features, 0, 1, &queue};
    VkDevice device = VK_NULL_HANDLE;
    check(vkCreateDevice(physical, &info, nullptr, &device), "create a device with synchronization2", 3);
    // The functions, the enabled features and the driver, for the tracker.
    config = sluice::Config::load(vkGetInstanceProcAddr, instance, physical, device, info);
    return device;
}

VkDeviceMemory allocate(VkPhysicalDevice physical, VkDevice device, const VkMemoryRequirements& needs,
                        VkMemoryPropertyFlags flags) {
    VkPhysicalDeviceMemoryProperties all;
    vkGetPhysicalDeviceMemoryProperties(physical, &all);
    uint32_t type = 0;
    while ((needs.memoryTypeBits >> type & 1U) == 0 || (all.memoryTypes[type].propertyFlags & flags) != flags) ++type;
    const VkMemoryAllocateInfo info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, needs.size, type};
    VkDeviceMemory memory = VK_NULL_HANDLE;
    check(vkAllocateMemory(device, &info, nullptr, &memory), "allocate memory");
    return memory;
}

// Has the device run what `fill(cmd)` records, and waits for it.
template <class Fill>
void run_once(VkDevice device, Fill fill) {
    VkCommandPool pool = VK_NULL_HANDLE;
    const VkCommandPoolCreateInfo pool_info{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
    check(vkCreateCommandPool(device, &pool_info, nullptr, &pool), "create a command pool");
    VkCommandBuffer cmd = VK_NULL_HANDLE;
    const VkCommandBufferAllocateInfo cmd_info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool, {}, 1};
    check(vkAllocateCommandBuffers(device, &cmd_info, &cmd), "allocate a command buffer");
    const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    check(vkBeginCommandBuffer(cmd, &begin), "begin recording");
    fill(cmd);
    check(vkEndCommandBuffer(cmd), "end recording");

    VkQueue queue = VK_NULL_HANDLE;
    vkGetDeviceQueue(device, 0, 0, &queue);
    const VkSubmitInfo submit{.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &cmd};
    check(vkQueueSubmit(queue, 1, &submit, VK_NULL_HANDLE), "submit");
    check(vkQueueWaitIdle(queue), "wait for the queue");
    vkDestroyCommandPool(device, pool, nullptr);
}

}  // namespace

int main(int argc, char** argv) {
    if (argc > 1) {
        std::puts("usage: hello\nIt takes no options.");
        return std::strcmp(argv[1], "--help") == 0 ? 0 : 2;
    }
    int messages = 0;
    VkDebugUtilsMessengerEXT messenger = VK_NULL_HANDLE;
    VkInstance instance = create_instance(messenger, messages);
    VkPhysicalDevice physical = VK_NULL_HANDLE;
    uint32_t count = 1;
    check(vkEnumeratePhysicalDevices(instance, &count, &physical), "list the devices", 3);
    check(count == 0 ? VK_ERROR_INITIALIZATION_FAILED : VK_SUCCESS, "find a device", 3);
    sluice::Config config;
    VkDevice device = create_device(instance, physical, config);

    const VkImageCreateInfo image_info{.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                                       .imageType = VK_IMAGE_TYPE_2D,
                                       .format = VK_FORMAT_R8G8B8A8_UNORM,
                                       .extent = {side, side, 1},
                                       .mipLevels = mips,
                                       .arrayLayers = 1,
                                       .samples = VK_SAMPLE_COUNT_1_BIT,
                                       .usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT};
    VkImage vk_image = VK_NULL_HANDLE;
    VkMemoryRequirements needs;
    check(vkCreateImage(device, &image_info, nullptr, &vk_image), "create the image");
    vkGetImageMemoryRequirements(device, vk_image, &needs);
    VkDeviceMemory image_memory = allocate(physical, device, needs, 0);
    check(vkBindImageMemory(device, vk_image, image_memory, 0), "bind the image");

    const VkBufferCreateInfo buffer_info{VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, 4,
                                         VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    VkBuffer vk_buffer = VK_NULL_HANDLE;
    check(vkCreateBuffer(device, &buffer_info, nullptr, &vk_buffer), "create the buffer");
    vkGetBufferMemoryRequirements(device, vk_buffer, &needs);
    VkDeviceMemory buffer_memory =
        allocate(physical, device, needs, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT);
    check(vkBindBufferMemory(device, vk_buffer, buffer_memory, 0), "bind the buffer");

    sluice::Tracker tracker{config};
    const sluice::Image image = tracker.add_image(vk_image, image_info, "picture");
    const sluice::Buffer buffer = tracker.add_buffer(vk_buffer, buffer_info, "readback");
    run_once(device, [&](VkCommandBuffer cmd) { record(tracker, cmd, vk_image, image, vk_buffer, buffer); });

    void* mapped = nullptr;
    check(vkMapMemory(device, buffer_memory, 0, VK_WHOLE_SIZE, 0, &mapped), "map the buffer");
    std::array<uint8_t, 4> texel{};
    std::memcpy(texel.data(), mapped, texel.size());
    const bool is_right = texel == std::array<uint8_t, 4>{255, 102, 0, 255};
    std::printf("the last mip is %d %d %d %d: %s\n", texel[0], texel[1], texel[2], texel[3],
                is_right ? "right" : "wrong");

    vkDestroyBuffer(device, vk_buffer, nullptr);
    vkDestroyImage(device, vk_image, nullptr);
    for (VkDeviceMemory memory : {image_memory, buffer_memory}) vkFreeMemory(device, memory, nullptr);
    vkDestroyDevice(device, nullptr);
    if (messenger == VK_NULL_HANDLE) {
        std::puts("no validation layer could be loaded");
    } else {
        vkDestroyDebugUtilsMessengerEXT(instance, messenger, nullptr);
        std::printf("validation messages: %d\n", messages);
    }
    vkDestroyInstance(instance, nullptr);
    return is_right && messages == 0 ? 0 : 1;
}
