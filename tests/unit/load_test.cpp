// Config::load and CopyConfig::load, on a made-up instance.
#include <cstring>
#include <set>
#include <sluice/copy.hpp>

#include "scene.hpp"

namespace load_test {

using expect::handle;

// A function's address tells its name, since each name is kept once.
struct Vulkan {
    Vulkan() { current = this; }

    uint32_t version = VK_API_VERSION_1_3;
    std::set<std::string> lacks = {"vkGetPhysicalDeviceProperties2KHR"};
    std::vector<const char*> supported, enabled;
    bool was_asked_for_driver = false;

    sluice::Config load(const void* features = nullptr) const {
        return sluice::Config::load(instance_address, handle<VkInstance>(1), handle<VkPhysicalDevice>(2),
                                    handle<VkDevice>(3),
                                    {.pNext = features,
                                     .enabledExtensionCount = static_cast<uint32_t>(enabled.size()),
                                     .ppEnabledExtensionNames = enabled.data()});
    }

    template <class Function>
    static std::string name_of(Function function) {
        return function ? *reinterpret_cast<const std::string*>(function) : "null";
    }

    static VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL device_address(VkDevice, const char* name) {
        if (current->lacks.contains(name)) return nullptr;
        return std::bit_cast<PFN_vkVoidFunction>(&*current->names_.insert(name).first);
    }

    static VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL instance_address(VkInstance, const char* name) {
        const std::string_view wanted = name;
        const auto plain = [](auto* function) { return reinterpret_cast<PFN_vkVoidFunction>(function); };
        return current->lacks.contains(name)                          ? nullptr
               : wanted == "vkGetDeviceProcAddr"                      ? plain(device_address)
               : wanted == "vkGetPhysicalDeviceProperties"            ? plain(properties)
               : wanted.starts_with("vkGetPhysicalDeviceProperties2") ? plain(properties2)
               : wanted == "vkEnumerateDeviceExtensionProperties"     ? plain(extensions)
                                                                      : nullptr;
    }

private:
    static VKAPI_ATTR void VKAPI_CALL properties(VkPhysicalDevice, VkPhysicalDeviceProperties* out) {
        out->apiVersion = current->version;
        out->limits.nonCoherentAtomSize = 128;
    }

    static VKAPI_ATTR void VKAPI_CALL properties2(VkPhysicalDevice, VkPhysicalDeviceProperties2* out) {
        int type = 0;
        std::memcpy(&type, out->pNext, sizeof type);
        if (type == VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES) {
            static_cast<VkPhysicalDeviceDriverProperties*>(out->pNext)->driverID = VK_DRIVER_ID_MESA_RADV;
            current->was_asked_for_driver = true;
        } else if (type == 1000562001) {  // maintenance7's properties, of which the second is asked for
            const std::array<uint32_t, 8> members{VK_FALSE, VK_TRUE};
            std::memcpy(static_cast<char*>(out->pNext) + sizeof(VkBaseOutStructure), members.data(), sizeof members);
        }
    }

    static VKAPI_ATTR VkResult VKAPI_CALL extensions(VkPhysicalDevice, const char*, uint32_t* count,
                                                     VkExtensionProperties* out) {
        *count = static_cast<uint32_t>(current->supported.size());
        for (uint32_t at = 0; out && at < *count; ++at)
            std::string_view{current->supported[at]}.copy(out[at].extensionName, VK_MAX_EXTENSION_NAME_SIZE - 1);
        return VK_SUCCESS;
    }

    static inline Vulkan* current = nullptr;
    std::set<std::string> names_;
};

// An extension's structure with one feature.
struct Feature {
    int type;
    const void* next;
    VkBool32 is_on;
};

constexpr int synchronization2 = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SYNCHRONIZATION_2_FEATURES;

TEST_CASE_METHOD(Vulkan, "a loaded config has the features of Vulkan 1.2 and 1.3 that are enabled, and the driver") {
    const VkBool32 is_on = GENERATE(VK_FALSE, VK_TRUE);
    VkPhysicalDeviceVulkan12Features of_12{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES,
                                           .separateDepthStencilLayouts = is_on};
    const VkPhysicalDeviceVulkan13Features of_13{
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES, .pNext = &of_12, .synchronization2 = is_on};
    const sluice::Config config = load(&of_13);
    CHECK(name_of(config.cmd_pipeline_barrier2) == (is_on ? "vkCmdPipelineBarrier2" : "null"));
    CHECK(name_of(config.cmd_wait_events2) == (is_on ? "vkCmdWaitEvents2" : "null"));
    CHECK(name_of(config.cmd_pipeline_barrier) == (is_on ? "null" : "vkCmdPipelineBarrier"));
    CHECK(config.separate_depth_stencil_layouts == (is_on == VK_TRUE));
    CHECK_FALSE(config.separate_depth_stencil_access);
    CHECK(config.driver == VK_DRIVER_ID_MESA_RADV);
}

TEST_CASE_METHOD(Vulkan, "a loaded config has the features of extensions, but leaves unified layouts to the user") {
    const VkBool32 is_on = GENERATE(VK_FALSE, VK_TRUE);
    const Feature layouts{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SEPARATE_DEPTH_STENCIL_LAYOUTS_FEATURES, nullptr, is_on};
    const Feature maintenance7{1000562000, &layouts, is_on}, unified{1000527000, &maintenance7, is_on};
    const sluice::Config config = load(&unified);
    CHECK(config.separate_depth_stencil_layouts == (is_on == VK_TRUE));
    CHECK(config.separate_depth_stencil_access == (is_on == VK_TRUE));
    CHECK_FALSE(config.unified_image_layouts);
}

TEST_CASE_METHOD(Vulkan, "both ways to load prefer an enabled extension's functions") {
    const Feature feature{synchronization2, nullptr, VK_TRUE};
    enabled = {"VK_KHR_swapchain", "VK_KHR_synchronization2"};
    for (const sluice::Config& config : {load(&feature), sluice::Config::load(device_address, {}, true)}) {
        CHECK(name_of(config.cmd_pipeline_barrier2) == "vkCmdPipelineBarrier2KHR");
        CHECK(name_of(config.cmd_set_event2) == "vkCmdSetEvent2KHR");
        CHECK(name_of(config.cmd_wait_events2) == "vkCmdWaitEvents2KHR");
        CHECK(name_of(config.cmd_reset_event2) == "vkCmdResetEvent2KHR");
    }
    lacks.insert("vkCmdPipelineBarrier2KHR");
    CHECK(name_of(sluice::Config::load(device_address, {}, true).cmd_pipeline_barrier2) == "vkCmdPipelineBarrier2");
    CHECK(name_of(load().cmd_pipeline_barrier) == "vkCmdPipelineBarrier");
}

TEST_CASE_METHOD(Vulkan, "a device older than Vulkan 1.2 is asked for its driver only if it can answer") {
    version = GENERATE(VK_API_VERSION_1_0, VK_API_VERSION_1_1);
    const bool has_instance_extension = GENERATE(false, true), has_device_extension = GENERATE(false, true);
    if (has_instance_extension) lacks.clear();
    supported = {"VK_KHR_swapchain", has_device_extension ? "VK_KHR_driver_properties" : "VK_KHR_maintenance1"};
    const bool can_answer = has_device_extension && (has_instance_extension || version == VK_API_VERSION_1_1);
    CHECK(load().driver == (can_answer ? VK_DRIVER_ID_MESA_RADV : VkDriverId{}));
    CHECK(was_asked_for_driver == can_answer);
}

TEST_CASE_METHOD(Vulkan, "a loaded copy config has every member") {
    const auto config =
        sluice::CopyConfig::load(instance_address, {}, handle<VkPhysicalDevice>(2), handle<VkDevice>(3));
    CHECK(config.device == handle<VkDevice>(3));
    CHECK(config.non_coherent_atom_size == 128);
    CHECK(name_of(config.cmd_copy_buffer) == "vkCmdCopyBuffer");
    CHECK(name_of(config.cmd_copy_buffer_to_image) == "vkCmdCopyBufferToImage");
    CHECK(name_of(config.cmd_copy_image_to_buffer) == "vkCmdCopyImageToBuffer");
    CHECK(name_of(config.flush_mapped_memory_ranges) == "vkFlushMappedMemoryRanges");
    CHECK(name_of(config.invalidate_mapped_memory_ranges) == "vkInvalidateMappedMemoryRanges");
    CHECK(name_of(config.get_image_subresource_layout) == "vkGetImageSubresourceLayout");
}

TEST_CASE_METHOD(Vulkan, "a config that couldn't be loaded is empty, and its first flush says so") {
    CHECK_FALSE(sluice::CopyConfig::load(nullptr, {}, {}, {}).cmd_copy_buffer);
    CHECK_FALSE(sluice::Config::load(nullptr, {}, {}, {}, {}).cmd_pipeline_barrier);
    CHECK_FALSE(sluice::Config::load(instance_address, {}, {}, handle<VkDevice>(3), {}).cmd_pipeline_barrier);
    lacks.insert("vkGetDeviceProcAddr");
    expect::Scene scene{load()};
    CHECK(scene.refusal(scene.tracker.flush(scene.cmd).result) == sluice::Result::missing_function);
}

}  // namespace load_test
