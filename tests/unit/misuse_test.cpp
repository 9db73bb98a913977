#include "scene.hpp"

namespace expect {

TEST_CASE_METHOD(Scene, "null, removed and foreign ids are refused") {
    Scene other;
    tracker.remove(buffer);
    const sluice::Buffer successor = add(buffer_info());
    for (const sluice::Buffer bad : {sluice::Buffer{}, buffer, other.buffer}) {
        CHECK(refusal(tracker.use(bad, usage::copy_dst)) == Result::invalid_id);
        CHECK(refusal(tracker.assume(bad, usage::copy_dst)) == Result::invalid_id);
        CHECK(refusal(tracker.remove(bad)) == Result::invalid_id);
    }
    CHECK(refusal(tracker.use(other.image, usage::copy_dst)) == Result::invalid_id);
    CHECK_THAT(step(successor, usage::copy_dst), NoBarrier());
}

TEST_CASE_METHOD(Scene, "a handle that comes back starts afresh") {
    step(image, usage::copy_dst);
    tracker.remove(image);
    CHECK_THAT(step(tracker.add_image(handle<VkImage>(2), image_info()), usage::copy_dst),
               Only(from(NONE).to(COPY, TRANSFER_WRITE).layouts(UNDEFINED, TRANSFER_DST)));
}

TEST_CASE_METHOD(Scene, "removing a resource in mid-step drops its barriers, even if its place is reused") {
    tracker.use(image, usage::copy_dst);
    tracker.use(array, usage::copy_dst, layers(5));
    tracker.remove(image);
    tracker.remove(array);
    CHECK_THAT(step(add(image_info(2)), compute_writes, mips(1)),
               Only(from(NONE).to(COMPUTE, STORAGE_WRITE).layouts(UNDEFINED, GENERAL).mips(1, 1)));
}

TEST_CASE_METHOD(Scene, "a range outside the resource is refused, also if it overflows") {
    step(buffer, usage::copy_dst);
    for (const ByteRange bad :
         {ByteRange{0, 1025}, {1024, 1}, {1025}, {1025, 0}, {8, VK_WHOLE_SIZE - 1}, {VK_WHOLE_SIZE, 2}})
        CHECK(refusal(tracker.use(buffer, usage::copy_dst, bad)) == Result::out_of_range);
    for (const VkImageSubresourceRange& bad :
         {mips(4), mips(3, 2), mips(0, 0), mips(256), mips(2, ~0U - 1), mips(4, VK_REMAINING_MIP_LEVELS), layers(6),
          layers(0, 7), layers(1, 0), layers(~0U, 2)})
        CHECK(refusal(tracker.use(array, usage::copy_dst, bad)) == Result::out_of_range);
    CHECK_THAT(tracker.flush(), NoBarrier());
}

TEST_CASE_METHOD(Scene, "a wrong aspect is refused") {
    for (const VkImageAspectFlags bad :
         {0U, DEPTH, COLOR | STENCIL, VkFlags{VK_IMAGE_ASPECT_PLANE_0_BIT}, COLOR | 0x100U})
        CHECK(refusal(tracker.use(image, usage::copy_dst, aspects(bad))) == Result::wrong_aspect);
    CHECK(refusal(tracker.use(depth, usage::copy_dst, aspects(COLOR))) == Result::wrong_aspect);
    CHECK(refusal(tracker.use(depth, usage::depth_write.in_layout(VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_OPTIMAL),
                              aspects(DEPTH))) == Result::wrong_aspect);
    CHECK_THAT(tracker.flush(), NoBarrier());
}

TEST_CASE_METHOD(Scene, "a second layout in a step is refused whole, and the message says what to do") {
    tracker.use(array, usage::copy_dst, mips(3));
    CHECK(tracker.use(array, fragments_sample, mips(1, 3)) == Result::conflict);
    CHECK(message() ==
          "sluice: can't use image \"array\" (COLOR, 4 mips, 6 layers), COLOR, mips 1 to 3, layers from 0, as "
          "FRAGMENT_SHADER/SHADER_SAMPLED_READ in SHADER_READ_ONLY_OPTIMAL: the step already uses it in "
          "TRANSFER_DST_OPTIMAL, and it can have one layout. Flush between them, or agree on one with in_layout().");
    CHECK_THAT(tracker.flush(), Only(from(NONE).to(COPY, TRANSFER_WRITE).layouts(UNDEFINED, TRANSFER_DST).mips(3, 1)));
}

TEST_CASE_METHOD(Scene, "a second layout is refused even if the first use needed nothing") {
    step(image, fragments_sample);
    tracker.use(image, fragments_sample);
    CHECK(refusal(tracker.use(image, usage::copy_dst)) == Result::conflict);
    CHECK_THAT(tracker.flush(), NoBarrier());
}

TEST_CASE_METHOD(Scene, "a usage that doesn't suit the resource is refused") {
    CHECK(refusal(tracker.use(image, usage::vertex_buffer)) == Result::wrong_resource_kind);
    CHECK(refusal(tracker.use(image, usage::uniform(Shader::vertex).in_layout(GENERAL))) ==
          Result::wrong_resource_kind);
    CHECK(refusal(tracker.use(buffer, usage::color_write)) == Result::wrong_resource_kind);
    CHECK(refusal(tracker.use(buffer, usage::present)) == Result::wrong_resource_kind);

    CHECK(refusal(tracker.use(image, usage::depth_write)) == Result::not_allowed);
    CHECK(refusal(tracker.use(depth, usage::color_write)) == Result::not_allowed);
    CHECK(refusal(tracker.use(image, usage::host_read)) == Result::not_allowed);
    CHECK(refusal(tracker.use(add(buffer_info(16, VK_BUFFER_USAGE_TRANSFER_SRC_BIT)), usage::copy_dst)) ==
          Result::not_allowed);

    CHECK(refusal(tracker.use(buffer, {CLEAR, TRANSFER_READ})) == Result::invalid_usage);
    CHECK(refusal(tracker.use(buffer, {NONE, UNIFORM})) == Result::invalid_usage);
    CHECK(refusal(tracker.use(buffer, {ALL_COMMANDS, HOST_READ})) == Result::invalid_usage);
    CHECK(refusal(tracker.use(image, usage::copy_dst.in_layout(UNDEFINED))) == Result::invalid_usage);
    CHECK(refusal(tracker.use(image, fragments_sample | compute_writes)) == Result::invalid_usage);
    CHECK_THAT(tracker.flush(), NoBarrier());
}

TEST_CASE_METHOD(Scene, "usage flags in a chained structure count") {
    const VkImageStencilUsageCreateInfo stencil{VK_STRUCTURE_TYPE_IMAGE_STENCIL_USAGE_CREATE_INFO, nullptr,
                                                VK_IMAGE_USAGE_TRANSFER_DST_BIT};
    VkImageCreateInfo info = image_info(1, 1, VK_FORMAT_S8_UINT);
    info.usage = VK_IMAGE_USAGE_SAMPLED_BIT;
    info.pNext = &stencil;
    CHECK_THAT(step(add(info), usage::copy_dst),
               Only(from(NONE).to(COPY, TRANSFER_WRITE).layouts(UNDEFINED, TRANSFER_DST).aspects(STENCIL)));

    const struct {
        int type = 1000470006;  // VkBufferUsageFlags2CreateInfo
        const void* next = nullptr;
        uint64_t usage = VK_BUFFER_USAGE_INDEX_BUFFER_BIT;
    } flags;
    VkBufferCreateInfo indices = buffer_info();
    indices.pNext = &flags;
    CHECK(tracker.use(add(indices), usage::index_buffer) == Result::ok);
    CHECK(refusal(tracker.use(add(indices), usage::vertex_buffer)) == Result::not_allowed);
}

TEST_CASE("a flush with no function to call is refused, and keeps the step") {
    Scene scene{{}};
    scene.tracker.use(scene.image, usage::copy_dst);
    CHECK(scene.refusal(scene.tracker.flush(scene.cmd).result) == Result::missing_function);
    CHECK_THAT(scene.tracker.flush(), Only(from(NONE).to(COPY, TRANSFER_WRITE).layouts(UNDEFINED, TRANSFER_DST)));
}

TEST_CASE_METHOD(Scene, "a create info that is wrong or past a limit gives a null id") {
    for (const VkImageCreateInfo& bad : {image_info(0), image_info(1, 0), image_info(sluice::limits::mips + 1),
                                         image_info(1, ~0U), image_info(1, sluice::limits::layers + 1)}) {
        CHECK_FALSE(add(bad, "sky"));
        CHECK_THAT(message(), ContainsSubstring("can't add the image \"sky\""));
    }
    CHECK_FALSE(add(buffer_info(0)));
    CHECK_THAT(message(), ContainsSubstring("size is 0"));
    CHECK_FALSE(tracker.add_buffer(VK_NULL_HANDLE, buffer_info()));
    CHECK_THAT(message(), ContainsSubstring("handle is null"));

    const sluice::Image largest = add(image_info(sluice::limits::mips, sluice::limits::layers));
    CHECK_THAT(step(largest, usage::copy_dst, VkImageSubresourceRange{COLOR, 30, 2, sluice::limits::layers - 1, 1}),
               Only(from(NONE)
                        .to(COPY, TRANSFER_WRITE)
                        .layouts(UNDEFINED, TRANSFER_DST)
                        .mips(30, 2)
                        .layers(sluice::limits::layers - 1, 1)));
}

TEST_CASE_METHOD(Scene, "a tracker holds as many resources as its limit, and no more") {
    sluice::Buffer last;
    for (uint32_t count = 4; count < sluice::limits::resources; ++count) last = add(buffer_info());
    step(last, usage::copy_dst);
    CHECK_THAT(step(last, usage::copy_src), Only(from(COPY, TRANSFER_WRITE).to(COPY, TRANSFER_READ)));
    CHECK_FALSE(add(buffer_info()));
    CHECK_THAT(message(), ContainsSubstring("at most 4,000,000"));
    tracker.remove(last);
    CHECK(add(buffer_info()));
}

TEST_CASE_METHOD(Scene, "a state can't be assumed for a resource that the step uses") {
    tracker.use(image, usage::copy_dst);
    CHECK(refusal(tracker.assume(image, fragments_sample)) == Result::wrong_order);
    CHECK(tracker.assume(array, fragments_sample) == Result::ok);
    CHECK_THAT(tracker.flush(), Only(from(NONE).to(COPY, TRANSFER_WRITE).layouts(UNDEFINED, TRANSFER_DST)));
}

TEST_CASE_METHOD(Scene, "the layout of a subresource that doesn't exist is refused") {
    CHECK(tracker.layout(array, {COLOR, 4, 0}) == UNDEFINED);
    CHECK_THAT(message(), ContainsSubstring("reaches outside"));
}

}  // namespace expect
