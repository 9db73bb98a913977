// A scene whose barriers are spelt for a driver.
#pragma once

#include "scene.hpp"

namespace expect {

// NOLINTBEGIN(readability-identifier-naming): these read like Vulkan's names
constexpr VkFlags64 TRANSFERS = VK_PIPELINE_STAGE_2_ALL_TRANSFER_BIT, RESOLVE = VK_PIPELINE_STAGE_2_RESOLVE_BIT;
constexpr VkFlags64 VERTEX_INPUT = VK_PIPELINE_STAGE_2_VERTEX_INPUT_BIT, INDICES = VK_PIPELINE_STAGE_2_INDEX_INPUT_BIT;
constexpr VkFlags64 DRAW_INDIRECT = VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT;
constexpr VkFlags64 SHADER_READ = VK_ACCESS_2_SHADER_READ_BIT, SHADER_WRITE = VK_ACCESS_2_SHADER_WRITE_BIT;
// NOLINTEND(readability-identifier-naming)

constexpr VkDriverId radv = VK_DRIVER_ID_MESA_RADV, anv = VK_DRIVER_ID_INTEL_OPEN_SOURCE_MESA;
constexpr VkDriverId amdvlk = VK_DRIVER_ID_AMD_OPEN_SOURCE, arm = VK_DRIVER_ID_ARM_PROPRIETARY;
constexpr VkDriverId turnip = VK_DRIVER_ID_MESA_TURNIP, v3dv = VK_DRIVER_ID_MESA_V3DV, panvk = VK_DRIVER_ID_MESA_PANVK;
constexpr VkDriverId moltenvk = VK_DRIVER_ID_MOLTENVK, nvidia = VK_DRIVER_ID_NVIDIA_PROPRIETARY, unknown_driver{};

struct OnDriver : Scene {
    explicit OnDriver(VkDriverId driver = unknown_driver, sluice::Config config = Commands::config())
        : Scene{with_driver(std::move(config), driver), spelt} {}

    static sluice::Config with_driver(sluice::Config config, VkDriverId driver) {
        config.driver = driver;
        return config;
    }

    // On a new resource that allows everything.
    template <class Info = VkBufferCreateInfo>
    sluice::Batch between(sluice::Usage first, sluice::Usage second, Info info = buffer_info()) {
        info.usage = 0;
        const auto resource = add(info);
        step(resource, first);
        return step(resource, second);
    }
};

}  // namespace expect
