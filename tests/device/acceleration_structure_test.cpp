#include "device/upload_rig.hpp"

// Older headers have the extension too, but the software drivers of their time don't.
#ifdef VK_VERSION_1_4

namespace device_test {

VkDeviceAddress address_of(VkDevice device, const sample::Buffer& buffer) {
    const VkBufferDeviceAddressInfo info{.sType = VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, .buffer = buffer};
    return vkGetBufferDeviceAddress(device, &info);
}

/// An acceleration structure of one primitive, with the buffer that holds it.
struct Structure {
    static constexpr VkDeviceSize room = 1 << 16;

    Structure(UploadRig& on, VkAccelerationStructureTypeKHR kind, const VkAccelerationStructureGeometryKHR& of)
        : geometry(of),
          storage(on.device, on.tracker, "structure",
                  {room,
                   VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT}),
          handle(on.device, vkCreateAccelerationStructureKHR, vkDestroyAccelerationStructureKHR,
                 VkAccelerationStructureCreateInfoKHR{.sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_CREATE_INFO_KHR,
                                                      .buffer = storage,
                                                      .size = room,
                                                      .type = kind}),
          type(kind) {}

    void build(VkCommandBuffer cmd, VkDeviceAddress scratch) const {
        const VkAccelerationStructureBuildGeometryInfoKHR info{
            .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_GEOMETRY_INFO_KHR,
            .type = type,
            .dstAccelerationStructure = handle,
            .geometryCount = 1,
            .pGeometries = &geometry,
            .scratchData = {.deviceAddress = (scratch + 255) / 256 * 256}};
        const VkAccelerationStructureBuildRangeInfoKHR range{.primitiveCount = 1};
        const auto* ranges = &range;
        vkCmdBuildAccelerationStructuresKHR(cmd, 1, &info, &ranges);
    }

    VkAccelerationStructureGeometryKHR geometry;
    sample::Buffer storage;
    sample::Owned<VkAccelerationStructureKHR> handle;
    VkAccelerationStructureTypeKHR type;
};

/// Uploads a triangle and an instance with this next usage, and builds both levels through one scratch buffer.
void build_scene(Rig& rig, const sluice::Usage& next) {
    if (!rig.device.has(VK_KHR_ACCELERATION_STRUCTURE_EXTENSION_NAME))
        throw sample::Unsupported("the device has no acceleration structures");
    UploadRig on{rig};
    constexpr VkBufferUsageFlags addressed = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
    constexpr VkBufferUsageFlags input =
        addressed | buffer_copies | VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_BIT_KHR;
    const sample::Buffer vertices{on.device, on.tracker, "vertices", {64, input}};
    const sample::Buffer instances{on.device, on.tracker, "instances", {64, input}};
    const sample::Buffer scratch{
        on.device, on.tracker, "scratch", {1 << 20, addressed | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT}};

    VkAccelerationStructureGeometryKHR geometry{.sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_KHR};
    geometry.geometry.triangles = {.sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_TRIANGLES_DATA_KHR,
                                   .vertexFormat = VK_FORMAT_R32G32B32_SFLOAT,
                                   .vertexData = {.deviceAddress = address_of(on.device, vertices)},
                                   .vertexStride = 12,
                                   .maxVertex = 2,
                                   .indexType = VK_INDEX_TYPE_NONE_KHR};
    const Structure bottom{on, VK_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR, geometry};
    geometry.geometryType = VK_GEOMETRY_TYPE_INSTANCES_KHR;
    geometry.geometry.instances = {.sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_INSTANCES_DATA_KHR,
                                   .data = {.deviceAddress = address_of(on.device, instances)}};
    const Structure top{on, VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR, geometry};

    const std::array<float, 9> triangle{0, 0, 0, 1, 0, 0, 0, 1, 0};
    const VkAccelerationStructureDeviceAddressInfoKHR of_bottom{
        .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_DEVICE_ADDRESS_INFO_KHR,
        .accelerationStructure = bottom.handle};
    const VkAccelerationStructureInstanceKHR instance{
        .transform = {{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}},
        .mask = 0xFF,
        .accelerationStructureReference = vkGetAccelerationStructureDeviceAddressKHR(on.device, &of_bottom)};
    Commands& cmd = on.commands();
    on.uploader.write(vertices.id, 0, std::as_bytes(std::span{triangle}), next);
    on.uploader.write(instances.id, 0, std::as_bytes(std::span{&instance, 1}), next);
    on.uploader.record(cmd);

    for (const Structure* structure : {&bottom, &top}) {
        if (structure == &top) on.tracker.use(bottom.storage.id, usage::acceleration_structure_src);
        on.tracker.use(structure->storage.id, usage::acceleration_structure_dst);
        on.tracker.use(scratch.id, usage::acceleration_structure_scratch);
        on.tracker.flush(cmd);
        structure->build(cmd, address_of(on.device, scratch));
    }
    on.finish(cmd);
}

TEST_CASE("a device builds acceleration structures from uploads, with one barrier call before each level") {
    VkPhysicalDeviceAccelerationStructureFeaturesKHR features{
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ACCELERATION_STRUCTURE_FEATURES_KHR};
    const sample::DeviceOptions options{.extensions = {{VK_KHR_DEFERRED_HOST_OPERATIONS_EXTENSION_NAME},
                                                       {VK_KHR_ACCELERATION_STRUCTURE_EXTENSION_NAME, &features}}};
    with_device(options, [](Rig& rig) {
        build_scene(rig, usage::acceleration_structure_input);
        CHECK(sample::calls.barriers == 2);
        rig.require_silence();

        // The layer must be able to see these inputs, or its silence would prove nothing.
        build_scene(rig, usage::copy_src);
        CHECK_THAT(rig.message_ids(), ContainsSubstring("READ-AFTER-WRITE"));
    });
}

}  // namespace device_test

#endif
