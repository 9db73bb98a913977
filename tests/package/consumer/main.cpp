// A program that has sluice and the Vulkan headers, and links nothing else.
#include <sluice/sluice.hpp>

#include <cstdio>

#include "pass.hpp"

#if SLUICE_VERSION < 100
#error "SLUICE_VERSION must work in #if"
#endif

#if defined(WANTS_ENGINE_HEADERS) && !defined(ENGINE_HEADERS)
#error "these are not the Vulkan headers of the engine"
#endif

int main() {
    sluice::Tracker tracker{};
    const VkImageCreateInfo info{.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                                 .imageType = VK_IMAGE_TYPE_2D,
                                 .format = VK_FORMAT_R8G8B8A8_UNORM,
                                 .extent = {64, 64, 1},
                                 .mipLevels = 1,
                                 .arrayLayers = 1,
                                 .samples = VK_SAMPLE_COUNT_1_BIT,
                                 .usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT};
    const sluice::Batch batch = prepare_copy(tracker, tracker.add_image(VkImage(1), info));
    if (batch.images.empty() || batch.images[0].newLayout != VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL) return 1;
    std::printf("sluice %d.%d.%d: %zu barrier to TRANSFER_DST\n", SLUICE_VERSION_MAJOR, SLUICE_VERSION_MINOR,
                SLUICE_VERSION_PATCH, batch.images.size());
}
