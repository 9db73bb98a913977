// Finds a device's functions, and asks what was enabled on it and which driver it has.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <string_view>

#include "chain.hpp"

namespace sluice::detail {

// Looks up the functions of an instance or a device.
template <class GetAddress, class Owner>
struct FunctionFinder {
    GetAddress get_address;
    Owner owner;

    template <class Function>
    bool operator()(Function& function, const char* name) const {
        function = reinterpret_cast<Function>(get_address(owner, name));
        return function != nullptr;
    }

    // An extension's name is found only if it is enabled. A core name may be found although the instance asked for too
    // old a version to call it, so the extension's comes first.
    template <class Function>
    bool operator()(Function& function, const char* name, const char* extension_name) const {
        return (extension_name && (*this)(function, extension_name)) || (*this)(function, name);
    }
};

using InstanceFunctions = FunctionFinder<PFN_vkGetInstanceProcAddr, VkInstance>;
using DeviceFunctions = FunctionFinder<PFN_vkGetDeviceProcAddr, VkDevice>;

inline bool enables_extension(const VkDeviceCreateInfo& info, std::string_view name) {
    for (std::uint32_t at = 0; info.ppEnabledExtensionNames && at < info.enabledExtensionCount; ++at)
        if (name == info.ppEnabledExtensionNames[at]) return true;
    return false;
}

struct EnabledFeatures {
    explicit EnabledFeatures(const VkDeviceCreateInfo& info) {
        // An extension's structure has its feature first.
        const auto has = [&](int type) { return chained_value<VkBool32>(info.pNext, type, VK_FALSE) != VK_FALSE; };
        VkPhysicalDeviceVulkan12Features of_12{};
        VkPhysicalDeviceVulkan13Features of_13{};
        find_in_chain(info.pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES, of_12);
        find_in_chain(info.pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES, of_13);
        synchronization2 = of_13.synchronization2 || has(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SYNCHRONIZATION_2_FEATURES);
        separate_depth_stencil_layouts = of_12.separateDepthStencilLayouts ||
                                         has(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SEPARATE_DEPTH_STENCIL_LAYOUTS_FEATURES);
        maintenance7 = has(structure::maintenance7_features);
    }

    bool synchronization2, separate_depth_stencil_layouts, maintenance7;
};

// What can't be asked gets the cautious answer.
class PhysicalDevice {
public:
    PhysicalDevice(const InstanceFunctions& find, VkPhysicalDevice device) : find_(find), device_(device) {
        PFN_vkGetPhysicalDeviceProperties get_properties = nullptr;
        if (find(get_properties, "vkGetPhysicalDeviceProperties")) get_properties(device, &properties);
        if (!find(get_properties2_, "vkGetPhysicalDeviceProperties2KHR") && !is_older_than(VK_API_VERSION_1_1))
            find(get_properties2_, "vkGetPhysicalDeviceProperties2");
    }

    VkPhysicalDeviceProperties properties{};

    VkDriverId driver() const {
        VkPhysicalDeviceDriverProperties answer{};
        answer.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES;
        if (!is_older_than(VK_API_VERSION_1_2) || has_extension("VK_KHR_driver_properties")) ask(&answer);
        return answer.driverID;
    }

    // The device must have maintenance7.
    bool separates_depth_stencil_access() const {
        // VkPhysicalDeviceMaintenance7PropertiesKHR, which older headers lack.
        struct {
            int type = structure::maintenance7_properties;
            void* next = nullptr;
            VkBool32 robust_shading_rate_access = VK_FALSE, separate_depth_stencil_access = VK_FALSE;
            std::uint32_t descriptor_limits[6] = {};
        } answer;
        ask(&answer);
        return answer.separate_depth_stencil_access != VK_FALSE;
    }

private:
    bool is_older_than(std::uint32_t version) const { return properties.apiVersion && properties.apiVersion < version; }

    void ask(void* answer) const {
        VkPhysicalDeviceProperties2 all{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, answer, {}};
        if (get_properties2_) get_properties2_(device_, &all);
    }

    bool has_extension(std::string_view name) const {
        PFN_vkEnumerateDeviceExtensionProperties enumerate = nullptr;
        std::uint32_t count = 0;
        if (!find_(enumerate, "vkEnumerateDeviceExtensionProperties")) return false;
        enumerate(device_, nullptr, &count, nullptr);
        auto* const all = new VkExtensionProperties[count]();  // api.hpp is too light for <vector>.
        enumerate(device_, nullptr, &count, all);
        bool found = false;
        for (std::uint32_t at = 0; at < count; ++at) found |= name == all[at].extensionName;
        delete[] all;
        return found;
    }

    InstanceFunctions find_;
    VkPhysicalDevice device_;
    PFN_vkGetPhysicalDeviceProperties2 get_properties2_ = nullptr;
};

}  // namespace sluice::detail
