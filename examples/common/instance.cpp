#include "common/instance.hpp"

#include <algorithm>
#include <array>
#include <string_view>

namespace sample {
namespace {

constexpr const char* validation_layer_name = "VK_LAYER_KHRONOS_validation";
constexpr const char* queue_layer_name = "VK_LAYER_SLUICE_three_queues";

bool has_layer(std::string_view name) {
    return std::ranges::any_of(enumerate<VkLayerProperties>(vkEnumerateInstanceLayerProperties),
                               [&](const VkLayerProperties& layer) { return name == layer.layerName; });
}

}  // namespace

Instance::Instance(Validation& validation, std::vector<const char*> extensions, bool wants_validation,
                   bool queue_layer) {
    configure_layers();
    static const VkResult loader = volkInitialize();
    if (loader != VK_SUCCESS) throw Unsupported("no Vulkan loader is installed");

    const bool validate = wants_validation && has_layer(validation_layer_name);
    std::vector<const char*> layers;
    if (validate) {
        layers.push_back(validation_layer_name);
        extensions.push_back(VK_EXT_DEBUG_UTILS_EXTENSION_NAME);
        extensions.push_back(VK_EXT_VALIDATION_FEATURES_EXTENSION_NAME);
    }
    // It comes after validation, which therefore sees three queues.
    if (queue_layer) layers.push_back(queue_layer_name);

    const VkDebugUtilsMessengerCreateInfoEXT messenger = validation.messenger_info();
    const VkValidationFeatureEnableEXT synchronization = VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT;
    const VkValidationFeaturesEXT features{.sType = VK_STRUCTURE_TYPE_VALIDATION_FEATURES_EXT,
                                           .pNext = &messenger,
                                           .enabledValidationFeatureCount = 1,
                                           .pEnabledValidationFeatures = &synchronization};
    const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_3};
    const VkInstanceCreateInfo info{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                    .pNext = validate ? &features : nullptr,
                                    .pApplicationInfo = &application,
                                    .enabledLayerCount = count(layers),
                                    .ppEnabledLayerNames = layers.data(),
                                    .enabledExtensionCount = count(extensions),
                                    .ppEnabledExtensionNames = extensions.data()};
    const VkResult result = vkCreateInstance(&info, nullptr, &instance_);
    if (result == VK_ERROR_INCOMPATIBLE_DRIVER) throw Unsupported("no Vulkan driver is installed");
    if (result == VK_ERROR_LAYER_NOT_PRESENT) throw Unsupported("a Vulkan layer is listed but cannot be loaded");
    check(result);
    volkLoadInstance(instance_);

    validation.layer_loaded = validate;
    if (validate) check(vkCreateDebugUtilsMessengerEXT(instance_, &messenger, nullptr, &messenger_));
}

Instance::~Instance() {
    if (messenger_ != VK_NULL_HANDLE) vkDestroyDebugUtilsMessengerEXT(instance_, messenger_, nullptr);
    vkDestroyInstance(instance_, nullptr);
}

VkPhysicalDevice Instance::best_device() const {
    constexpr std::array preference{VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU, VK_PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU,
                                    VK_PHYSICAL_DEVICE_TYPE_VIRTUAL_GPU, VK_PHYSICAL_DEVICE_TYPE_CPU,
                                    VK_PHYSICAL_DEVICE_TYPE_OTHER};
    const auto devices = enumerate<VkPhysicalDevice>(vkEnumeratePhysicalDevices, instance_);
    for (const VkPhysicalDeviceType type : preference) {
        for (VkPhysicalDevice device : devices) {
            VkPhysicalDeviceProperties properties;
            vkGetPhysicalDeviceProperties(device, &properties);
            if (properties.deviceType == type && properties.apiVersion >= VK_API_VERSION_1_3) return device;
        }
    }
    throw Unsupported("no device supports Vulkan 1.3");
}

}  // namespace sample
