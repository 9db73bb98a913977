#include "scene.hpp"

namespace expect {

static_assert((fragments_sample | usage::depth_read).layout() == DEPTH_READ_ONLY);
static_assert((usage::vertex_buffer | compute_reads).layout() == GENERAL);
static_assert((usage::color_write | usage::local_read).layout() == usage::local_read.layout());
static_assert(!(usage::copy_dst.discard() | usage::blit_dst).discards());
static_assert((usage::copy_dst.discard() | usage::blit_dst.discard()).discards());
static_assert(usage::copy_dst.discard().in_layout(GENERAL) == sluice::Usage{COPY, TRANSFER_WRITE, GENERAL}.discard());
static_assert(usage::depth_resolve == sluice::Usage{COLOR_OUT, COLOR_WRITE, DEPTH_TARGET});
static_assert(sluice::to_shader(VK_SHADER_STAGE_ANY_HIT_BIT_KHR | VK_SHADER_STAGE_MESH_BIT_EXT,
                                Shader::ray_tracing | Shader::mesh | Shader::task) ==
              (Shader::ray_tracing | Shader::mesh));
static_assert(sizeof(sluice::Image) == 8 && !sluice::Image{});

TEST_CASE_METHOD(Scene, "a flush makes one call, or none") {
    tracker.flush(cmd);
    CHECK(commands.names.empty());
    tracker.use(image, usage::copy_dst);
    tracker.use(array, usage::copy_dst);
    const sluice::Batch batch = tracker.flush(cmd);
    CHECK(batch.images.size() == 2);
    CHECK(commands.barriers == std::vector{sluice::to_string(batch)});
}

TEST_CASE("a tracker needs no device, and can be moved") {
    sluice::Tracker first;
    const sluice::Image image = first.add_image(handle<VkImage>(1), image_info());
    first.use(image, usage::copy_dst);
    sluice::Tracker second = std::move(first);
    CHECK_THAT(second.flush(), Only(from(NONE).to(COPY, TRANSFER_WRITE).layouts(UNDEFINED, TRANSFER_DST)));
}

TEST_CASE("folding turns barriers without a transition into one global barrier for each pair of masks") {
    Scene scene{{.fold_barriers = true}};
    const sluice::Buffer other = scene.add(buffer_info());
    for (const sluice::Usage& next : {compute_writes, compute_reads}) {
        static_cast<void>(scene.tracker.flush());
        scene.tracker.use(scene.buffer, next);
        scene.tracker.use(other, next);
        scene.tracker.use(scene.image, next);
    }
    CHECK_THAT(scene.step(scene.array, usage::copy_dst),
               Only(from(COMPUTE, STORAGE_WRITE).to(COMPUTE, STORAGE_READ).global(),
                    from(NONE).to(COPY, TRANSFER_WRITE).layouts(UNDEFINED, TRANSFER_DST)));
}

TEST_CASE("unified layouts remove transitions, except the first and those for present") {
    Scene scene{{.unified_image_layouts = true}};
    CHECK_THAT(scene.step(scene.image, usage::color_write),
               Only(from(NONE).to(COLOR_OUT, COLOR_WRITE).layouts(UNDEFINED, GENERAL)));
    scene.tracker.use(scene.image, usage::copy_src);
    CHECK_THAT(
        scene.step(scene.image, fragments_sample),
        Only(from(COLOR_OUT, COLOR_WRITE).to(COPY | FRAGMENT, TRANSFER_READ | SAMPLED).layouts(GENERAL, GENERAL)));
    CHECK_THAT(scene.step(scene.image, usage::present), Only(from(COPY | FRAGMENT).to(NONE).layouts(GENERAL, PRESENT)));
}

TEST_CASE("serializing puts a full barrier into every flush") {
    Scene scene{{.serialize = true}};
    constexpr VkFlags64 any = VK_ACCESS_2_MEMORY_READ_BIT | VK_ACCESS_2_MEMORY_WRITE_BIT;
    const Barrier all = from(ALL_COMMANDS, VK_ACCESS_2_MEMORY_WRITE_BIT);
    CHECK_THAT(scene.tracker.flush(), Only(all.to(ALL_COMMANDS, any).global()));
    CHECK_THAT(scene.step(scene.image, usage::copy_dst),
               Only(all.to(ALL_COMMANDS, any).global(),
                    all.to(ALL_COMMANDS | COPY, any | TRANSFER_WRITE).layouts(UNDEFINED, TRANSFER_DST)));
}

TEST_CASE("without synchronization2, a batch becomes one call with the older bits") {
    struct Call {
        int count = 0;
        VkPipelineStageFlags src = 0, dst = 0;
        std::vector<VkBufferMemoryBarrier> buffers;
        std::vector<VkImageMemoryBarrier> images;
    } call;
    Scene scene{{.cmd_pipeline_barrier = [](VkCommandBuffer cmd, VkPipelineStageFlags src, VkPipelineStageFlags dst,
                                            VkDependencyFlags, uint32_t, const VkMemoryBarrier*, uint32_t buffer_count,
                                            const VkBufferMemoryBarrier* buffers, uint32_t image_count,
                                            const VkImageMemoryBarrier* images) {
        Call& seen = *reinterpret_cast<Call*>(cmd);
        seen = {seen.count + 1, src, dst, {buffers, buffers + buffer_count}, {images, images + image_count}};
    }}};
    const auto flush = [&] { scene.tracker.flush(reinterpret_cast<VkCommandBuffer>(&call)); };

    scene.tracker.use(scene.image, usage::blit_dst);
    scene.tracker.use(scene.buffer, compute_writes);
    flush();
    CHECK(call.src == VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT);
    CHECK(call.dst == VK_PIPELINE_STAGE_TRANSFER_BIT);

    scene.tracker.use(scene.image, fragments_sample);
    scene.tracker.use(scene.buffer, usage::index_buffer, {8, 16});
    flush();
    CHECK(call.count == 2);
    CHECK(call.src == (VK_PIPELINE_STAGE_TRANSFER_BIT | VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT));
    CHECK(call.dst == (VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT | VK_PIPELINE_STAGE_VERTEX_INPUT_BIT));
    CHECK(call.buffers.at(0).srcAccessMask == VK_ACCESS_SHADER_WRITE_BIT);
    CHECK(call.buffers.at(0).size == 1024);
    CHECK(call.images.at(0).dstAccessMask == VK_ACCESS_SHADER_READ_BIT);
    CHECK(call.images.at(0).newLayout == READ_ONLY);

    scene.tracker.use(scene.image, usage::present);
    flush();
    CHECK(call.dst == VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT);

    // HOST can't be in the call of an ownership transfer.
    scene.add_queue(0);
    scene.tracker.release(scene.image, sluice::external_queue, usage::copy_src);
    scene.tracker.use(scene.buffer, usage::host_read);
    flush();
    CHECK(call.count == 5);
    CHECK(call.dst == VK_PIPELINE_STAGE_HOST_BIT);
    CHECK(call.images.empty());

    CHECK(scene.refusal(scene.tracker.use(
              scene.image, fragments_sample.in_layout(VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL))) == Result::invalid_usage);
}

TEST_CASE_METHOD(Scene, "every usage of the catalogue is accepted and becomes its barrier's destination") {
    using namespace sluice::usage;
    constexpr Shader all = Shader::vertex | Shader::tessellation_control | Shader::tessellation_evaluation |
                           Shader::geometry | Shader::task | Shader::mesh | Shader::fragment | Shader::compute |
                           Shader::ray_tracing;
    for (const sluice::Usage& each : {copy_src,
                                      copy_dst,
                                      clear_dst,
                                      sampled(all),
                                      uniform(all),
                                      storage_read(all),
                                      storage_write(all),
                                      storage_read_write(all),
                                      descriptor_buffer(all),
                                      vertex_buffer,
                                      index_buffer,
                                      indirect,
                                      conditional_rendering,
                                      transform_feedback,
                                      transform_feedback_counter,
                                      indirect_byte_count,
                                      acceleration_structure_input,
                                      acceleration_structure_indirect,
                                      acceleration_structure_scratch,
                                      acceleration_structure_src,
                                      acceleration_structure_dst,
                                      acceleration_structure_read(all),
                                      shader_binding_table,
                                      micromap_input,
                                      micromap_scratch,
                                      micromap_dst,
                                      micromap_read,
                                      video_decode_src,
                                      video_encode_dst,
                                      host_read,
                                      host_write}) {
        const sluice::Buffer anything = add(buffer_info(16, ~0U));
        step(anything, copy_dst);
        CHECK_THAT(step(anything, each), Only(from(COPY, TRANSFER_WRITE).to(each.stages(), each.access())));
    }
    const auto check_images = [&](VkFormat format, std::initializer_list<sluice::Usage> usages) {
        VkImageCreateInfo info = image_info(1, 1, format);
        info.usage = ~0U;
        for (const sluice::Usage& each : usages)
            CHECK_THAT(step(add(info), each),
                       Only(from(NONE).to(each.stages(), each.access()).layouts(UNDEFINED, each.layout())));
    };
    check_images(VK_FORMAT_R8_UNORM, {blit_src,
                                      blit_dst,
                                      resolve_src,
                                      resolve_dst,
                                      color_write,
                                      color_read_write,
                                      color_resolve,
                                      input_attachment,
                                      local_read,
                                      color_feedback_loop,
                                      shading_rate,
                                      density_map,
                                      video_decode_dst,
                                      video_decode_dpb_read,
                                      video_decode_dpb_write,
                                      video_encode_src,
                                      video_encode_dpb_read,
                                      video_encode_dpb_write,
                                      host_read,
                                      present});
    check_images(VK_FORMAT_D32_SFLOAT,
                 {depth_write, depth_read, depth_resolve, depth_feedback_loop, depth_read | sampled(all)});
}

}  // namespace expect
