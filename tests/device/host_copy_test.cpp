#include <sluice/host_copy.hpp>

#include "device/upload_rig.hpp"

#ifdef VK_EXT_host_image_copy

namespace device_test {

sluice::HostCopyConfig host_copy_config(const sample::Device& device) {
    if (!device.has(VK_EXT_HOST_IMAGE_COPY_EXTENSION_NAME))
        throw sample::Unsupported("the device has no host image copy");
    sluice::HostCopyConfig config{device, vkTransitionImageLayoutEXT, vkCopyMemoryToImageEXT, vkCopyImageToMemoryEXT};
    VkPhysicalDeviceHostImageCopyPropertiesEXT layouts{
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_HOST_IMAGE_COPY_PROPERTIES_EXT};
    VkPhysicalDeviceProperties2 properties{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, .pNext = &layouts};
    vkGetPhysicalDeviceProperties2(device.physical, &properties);
    config.src_layouts.resize(layouts.copySrcLayoutCount);
    config.dst_layouts.resize(layouts.copyDstLayoutCount);
    layouts.pCopySrcLayouts = config.src_layouts.data();
    layouts.pCopyDstLayouts = config.dst_layouts.data();
    vkGetPhysicalDeviceProperties2(device.physical, &properties);
    return config;
}

TEST_CASE("a device reads what the host copied with no barrier, and the host reads what the device wrote after one") {
    VkPhysicalDeviceHostImageCopyFeaturesEXT features{
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_HOST_IMAGE_COPY_FEATURES_EXT};
    with_device({.extensions = {{VK_EXT_HOST_IMAGE_COPY_EXTENSION_NAME, &features}}}, [](Rig& rig) {
        UploadRig on{rig};
        const sluice::HostCopyConfig config = host_copy_config(on.device);
        sluice::HostCopy host{on.tracker, config};
        VkImageCreateInfo info = copied_image(VK_FORMAT_R8G8B8A8_UNORM, {6, 4, 1}, 2, 2);
        info.usage |= VK_IMAGE_USAGE_HOST_TRANSFER_BIT_EXT;
        const sample::Image image{on.device, on.tracker, "image", info, 0};
        const sluice::ImageRegion both_layers{.mip = 1, .layers = 2};

        Bytes sent = random_bytes(48, 1), received(48);
        host.write(image.id, both_layers, sent, usage::copy_src);
        on.readback.read(image.id, both_layers, received);
        on.finish(on.commands());
        // One is the readback's, to the host.
        const bool host_has_layout = std::ranges::count(config.dst_layouts, usage::copy_src.layout()) != 0;
        CHECK(sample::calls.barriers == (host_has_layout ? 1U : 2U));
        CHECK(received == sent);

        sent = random_bytes(48, 2);
        on.uploader.write(image.id, both_layers, sent, usage::host_read);
        Commands& cmd = on.commands();
        on.uploader.record(cmd);
        on.finish(cmd);
        host.read(image.id, both_layers, received);
        CHECK(received == sent);

        std::fill_n(sent.begin(), 4, std::byte{9});
        host.write(image.id, {.mip = 1, .extent = {1, 1, 1}}, std::span{sent}.first(4),
                   usage::sampled(Shader::fragment));
        host.transition(image.id, usage::copy_src.in_layout(VK_IMAGE_LAYOUT_GENERAL));
        on.readback.read(image.id, both_layers, received);
        on.finish(on.commands());
        CHECK(received == sent);
    });
}

}  // namespace device_test

#endif
