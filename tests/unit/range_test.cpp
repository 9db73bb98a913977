#include "scene.hpp"

namespace expect {

TEST_CASE_METHOD(Scene, "byte ranges that don't overlap need no barrier") {
    step(buffer, usage::copy_dst, ByteRange{0, 512});
    CHECK_THAT(step(buffer, usage::copy_dst, ByteRange{512, 256}), NoBarrier());
    CHECK_THAT(step(buffer, usage::copy_dst, ByteRange{767}),
               Only(from(COPY, TRANSFER_WRITE).to(COPY, TRANSFER_WRITE)));
}

TEST_CASE_METHOD(Scene, "uses of a buffer that need the same masks share one barrier on all of it") {
    step(buffer, usage::copy_dst);
    for (const uint64_t offset : {200, 0, 100, 500}) tracker.use(buffer, compute_reads, {offset, 100});
    CHECK_THAT(tracker.flush(), Only(from(COPY, TRANSFER_WRITE).to(COMPUTE, STORAGE_READ).bytes(0, 1024)));
}

TEST_CASE_METHOD(Scene, "overlapping uses of one step merge where they overlap") {
    step(buffer, usage::copy_dst);
    tracker.use(buffer, compute_reads, {0, 200});
    CHECK_THAT(step(buffer, usage::vertex_buffer, ByteRange{100, 200}),
               Only(from(COPY, TRANSFER_WRITE).to(COMPUTE | ATTRIBUTES, STORAGE_READ | ATTRIBUTE_READ)));
    CHECK_THAT(step(buffer, usage::copy_dst, ByteRange{0, 100}), Only(from(COMPUTE).to(COPY)));
    CHECK_THAT(step(buffer, usage::copy_dst, ByteRange{100, 100}), Only(from(COMPUTE | ATTRIBUTES).to(COPY)));
}

TEST_CASE_METHOD(Scene, "an empty byte range does nothing") {
    step(buffer, usage::copy_dst);
    CHECK(tracker.use(buffer, usage::copy_dst, {16, 0}) == Result::ok);
    CHECK(tracker.use(buffer, usage::copy_dst, {1024}) == Result::ok);
    CHECK_THAT(tracker.flush(), NoBarrier());
}

TEST_CASE_METHOD(Scene, "the last bytes of the largest buffer are tracked") {
    const sluice::Buffer huge = add(buffer_info(VK_WHOLE_SIZE - 1));
    step(huge, usage::copy_dst, ByteRange{VK_WHOLE_SIZE - 2});
    CHECK_THAT(step(huge, usage::copy_src),
               Only(from(COPY, TRANSFER_WRITE).to(COPY, TRANSFER_READ).bytes(0, VK_WHOLE_SIZE - 1)));
}

TEST_CASE_METHOD(Scene, "a mip chain ends with one barrier for the sources and one for the last mip") {
    step(array, usage::copy_dst, mips(0));
    for (uint32_t mip = 1; mip < 4; ++mip) {
        tracker.use(array, usage::blit_src, mips(mip - 1));
        CHECK_THAT(
            step(array, usage::blit_dst, mips(mip)),
            Only(from(mip == 1 ? COPY : BLIT, TRANSFER_WRITE)
                     .to(BLIT, TRANSFER_READ)
                     .layouts(TRANSFER_DST, TRANSFER_SRC)
                     .mips(mip - 1, 1),
                 from(NONE).to(BLIT, TRANSFER_WRITE).layouts(UNDEFINED, TRANSFER_DST).mips(mip, 1).layers(0, 6)));
    }
    CHECK(tracker.layout(array, {COLOR, 2, 5}) == TRANSFER_SRC);
    CHECK(tracker.layout(array, {COLOR, 3, 5}) == TRANSFER_DST);
    CHECK_THAT(step(array, fragments_sample),
               Only(from(BLIT).to(FRAGMENT, SAMPLED).layouts(TRANSFER_SRC, READ_ONLY).mips(0, 3),
                    from(BLIT, TRANSFER_WRITE).to(FRAGMENT, SAMPLED).layouts(TRANSFER_DST, READ_ONLY).mips(3, 1)));
}

TEST_CASE_METHOD(Scene, "subresources that form a box share one barrier") {
    for (const uint32_t layer : {3, 1, 2})
        for (const uint32_t mip : {2, 1}) tracker.use(array, usage::copy_dst, {COLOR, mip, 1, layer, 1});
    CHECK_THAT(tracker.flush(),
               Only(from(NONE).to(COPY, TRANSFER_WRITE).layouts(UNDEFINED, TRANSFER_DST).mips(1, 2).layers(1, 3)));
}

TEST_CASE_METHOD(Scene, "an image split by layers keeps their states when it splits by mips") {
    step(array, usage::copy_dst, layers(4));
    tracker.use(array, compute_writes, layers(0));
    CHECK_THAT(step(array, usage::copy_src, VkImageSubresourceRange{COLOR, 3, 1, 4, 1}),
               Only(from(NONE).to(COMPUTE, STORAGE_WRITE).layouts(UNDEFINED, GENERAL).mips(0, 4).layers(0, 1),
                    from(COPY, TRANSFER_WRITE)
                        .to(COPY, TRANSFER_READ)
                        .layouts(TRANSFER_DST, TRANSFER_SRC)
                        .mips(3, 1)
                        .layers(4, 1)));
}

TEST_CASE_METHOD(Scene, "a resource with many runs merges again and gives its memory back") {
    const sluice::Image layered = add(image_info(1, 65'536));
    const auto& ledger = sluice::detail::Internals::stream(tracker)->engine.ledger;
    step(layered, fragments_sample);
    for (uint32_t layer = 0; layer < 65'536; layer += 64) tracker.use(layered, usage::copy_dst, layers(layer));
    CHECK(tracker.flush().images.size() == 1024);
    CHECK(ledger.leaves_in_use() > 0);
    CHECK(step(layered, fragments_sample).images.size() == 1024);
    CHECK(ledger.leaves_in_use() == 0);
    CHECK_THAT(step(layered, usage::copy_src),
               Only(from(FRAGMENT).to(COPY, TRANSFER_READ).layouts(READ_ONLY, TRANSFER_SRC).layers(0, 65'536)));
}

TEST_CASE_METHOD(Scene, "one aspect of a combined depth/stencil image covers both, and discards neither") {
    step(depth, usage::copy_dst);
    const Barrier barrier =
        from(COPY, TRANSFER_WRITE).to(EARLY | LATE, DEPTH_READ | DEPTH_WRITE).aspects(DEPTH | STENCIL);
    tracker.use(depth, usage::depth_write.discard(), aspects(DEPTH));
    SECTION("alone") { CHECK_THAT(tracker.flush(), Only(barrier.layouts(TRANSFER_DST, DEPTH_TARGET))); }
    SECTION("unless the step discards the other too") {
        CHECK_THAT(step(depth, usage::depth_write.discard(), aspects(STENCIL)),
                   Only(barrier.layouts(UNDEFINED, DEPTH_TARGET)));
    }
}

TEST_CASE("separate depth and stencil layouts") {
    const bool separate_access = GENERATE(false, true);
    Scene scene{{.separate_depth_stencil_layouts = true, .separate_depth_stencil_access = separate_access}};
    CHECK_THAT(scene.step(scene.depth, usage::copy_dst),
               Only(from(NONE).to(COPY, TRANSFER_WRITE).layouts(UNDEFINED, TRANSFER_DST).aspects(DEPTH | STENCIL)));
    CHECK_THAT(
        scene.step(scene.depth, fragments_sample, aspects(STENCIL)),
        Only(from(COPY, TRANSFER_WRITE).to(FRAGMENT, SAMPLED).layouts(TRANSFER_DST, READ_ONLY).aspects(STENCIL)));
    CHECK(scene.tracker.layout(scene.depth, {DEPTH}) == TRANSFER_DST);
    CHECK(scene.tracker.layout(scene.depth, {STENCIL}) == READ_ONLY);

    // Without separate access, writing depth may rewrite stencil.
    const Barrier on_depth = from(COPY, TRANSFER_WRITE)
                                 .to(EARLY | LATE, DEPTH_READ | DEPTH_WRITE)
                                 .layouts(TRANSFER_DST, DEPTH_TARGET)
                                 .aspects(DEPTH);
    const Barrier on_stencil =
        from(FRAGMENT).to(EARLY | LATE, DEPTH_READ | DEPTH_WRITE).layouts(READ_ONLY, READ_ONLY).aspects(STENCIL);
    CHECK_THAT(scene.step(scene.depth, usage::depth_write, aspects(DEPTH)),
               separate_access ? Only(on_depth) : Only(on_depth, on_stencil));
}

TEST_CASE_METHOD(Scene, "the planes of an image are apart only if it is disjoint") {
    VkImageCreateInfo info = image_info(1, 1, VK_FORMAT_G8_B8_R8_3PLANE_420_UNORM);
    const Barrier first_use = from(NONE).to(COPY, TRANSFER_WRITE).layouts(UNDEFINED, TRANSFER_DST);
    SECTION("together") {
        CHECK_THAT(step(add(info), usage::copy_dst, aspects(VK_IMAGE_ASPECT_PLANE_1_BIT)),
                   Only(first_use.aspects(COLOR)));
    }
    SECTION("disjoint") {
        info.flags = VK_IMAGE_CREATE_DISJOINT_BIT;
        const sluice::Image video = add(info);
        CHECK_THAT(step(video, usage::copy_dst, aspects(VK_IMAGE_ASPECT_PLANE_1_BIT)),
                   Only(first_use.aspects(VK_IMAGE_ASPECT_PLANE_1_BIT)));
        CHECK_THAT(step(video, usage::copy_dst, aspects(COLOR)),
                   Only(first_use.aspects(VK_IMAGE_ASPECT_PLANE_0_BIT | VK_IMAGE_ASPECT_PLANE_2_BIT),
                        from(COPY, TRANSFER_WRITE).to(COPY, TRANSFER_WRITE).aspects(VK_IMAGE_ASPECT_PLANE_1_BIT)));
    }
}

TEST_CASE_METHOD(Scene, "a barrier on a 3D image covers whole mips, and slices don't discard the rest") {
    VkImageCreateInfo info = image_info(2);
    info.imageType = VK_IMAGE_TYPE_3D;
    info.extent.depth = 8;
    info.flags = VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT;
    const sluice::Image volume = add(info);
    step(volume, usage::copy_dst);
    const Barrier barrier = from(COPY, TRANSFER_WRITE).to(COLOR_OUT, COLOR_WRITE).layers(0, VK_REMAINING_ARRAY_LAYERS);
    CHECK_THAT(step(volume, usage::color_write.discard(), VkImageSubresourceRange{COLOR, 0, 1, 5, 2}),
               Only(barrier.layouts(TRANSFER_DST, COLOR_TARGET).mips(0, 1)));
    CHECK(refusal(tracker.use(volume, usage::color_write, {COLOR, 1, 1, 4, 1})) == Result::out_of_range);
    CHECK_THAT(step(volume, usage::color_write.discard(), VkImageSubresourceRange{COLOR, 1, 1, 0, 4}),
               Only(barrier.layouts(UNDEFINED, COLOR_TARGET).mips(1, 1)));
}

TEST_CASE_METHOD(Scene, "a preinitialized linear image keeps its contents") {
    VkImageCreateInfo info = image_info();
    info.tiling = VK_IMAGE_TILING_LINEAR;
    info.initialLayout = VK_IMAGE_LAYOUT_PREINITIALIZED;
    const sluice::Image linear = add(info);
    CHECK_THAT(step(linear, fragments_sample),
               Only(from(NONE).to(FRAGMENT, SAMPLED).layouts(VK_IMAGE_LAYOUT_PREINITIALIZED, READ_ONLY)));
}

TEST_CASE_METHOD(Scene, "a resource that takes the place of one removed in the open step has only its own uses") {
    const sluice::Buffer large = add(buffer_info(1 << 20));
    step(large, usage::copy_dst);
    for (const uint64_t offset : {0, 64, 4096}) tracker.use(large, compute_writes, {offset, 8});
    tracker.remove(large);
    tracker.use(buffer, compute_reads);

    const sluice::Buffer small = add(buffer_info(64));
    REQUIRE(sluice::detail::index_of(sluice::detail::Ids::raw(small)) ==
            sluice::detail::index_of(sluice::detail::Ids::raw(large)));
    CHECK_THAT(step(small, usage::copy_dst, ByteRange{16, 8}), NoBarrier());
    CHECK_THAT(step(small, compute_reads, ByteRange{0, 16}), NoBarrier());
    CHECK_THAT(step(small, compute_reads, ByteRange{16, 8}),
               Only(from(COPY, TRANSFER_WRITE).to(COMPUTE, STORAGE_READ)));
}

}  // namespace expect
