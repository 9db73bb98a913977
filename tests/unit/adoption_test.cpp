// What ports of other renderers run into.
#include <cstring>

#include "passes.hpp"

namespace expect {

constexpr VkFlags64 all_transfer = VK_PIPELINE_STAGE_2_ALL_TRANSFER_BIT;

struct Presenting : Scene {
    const sluice::Image target =
        tracker.add_swapchain_image(handle<VkImage>(90), VK_FORMAT_B8G8R8A8_UNORM, {8, 8},
                                    VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT);
};

TEST_CASE_METHOD(Presenting, "the wait for a swapchain image fits 32 bits, and the first barrier chains from it") {
    CHECK(tracker.acquire(target, handle<VkSemaphore>(9), usage::blit_dst).stageMask == all_transfer);
    CHECK_THAT(step(target, usage::blit_dst),
               Only(from(all_transfer).to(BLIT, TRANSFER_WRITE).layouts(UNDEFINED, TRANSFER_DST)));
    CHECK(sluice::lower_stages(COPY | ATTRIBUTES | FRAGMENT) ==
          (all_transfer | VK_PIPELINE_STAGE_VERTEX_INPUT_BIT | FRAGMENT));
    CHECK(sluice::lower_stages(1ULL << 60) == ALL_COMMANDS);
}

TEST_CASE_METHOD(Presenting, "a swapchain image that wasn't acquired chains from any wait, in every frame") {
    add_queue(0);
    for (const VkImageLayout layout : {UNDEFINED, PRESENT}) {
        CHECK_THAT(step(target, usage::color_write),
                   Only(from(ALL_COMMANDS).to(COLOR_OUT, COLOR_WRITE).layouts(layout, COLOR_TARGET)));
        step(target, usage::present);
        tracker.finished(tracker.submit().ticket);
    }
}

TEST_CASE_METHOD(Scene, "a shared presentable image has one layout for everything") {
    constexpr VkImageLayout shared = VK_IMAGE_LAYOUT_SHARED_PRESENT_KHR;
    const VkSwapchainCreateInfoKHR info{.imageExtent = {8, 8},
                                        .presentMode = GENERATE(VK_PRESENT_MODE_SHARED_DEMAND_REFRESH_KHR,
                                                                VK_PRESENT_MODE_SHARED_CONTINUOUS_REFRESH_KHR)};
    const sluice::Image target = tracker.add_image(handle<VkImage>(90), info);
    CHECK_THAT(step(target, usage::color_write),
               Only(from(ALL_COMMANDS).to(COLOR_OUT, COLOR_WRITE).layouts(UNDEFINED, shared)));
    CHECK_THAT(step(target, usage::present), NoBarrier());
    CHECK(tracker.layout(target) == shared);
}

TEST_CASE_METHOD(Scene, "a kept layout holds for every later use: settled, in a set, in a recorder and in a plan") {
    const sluice::Set set = tracker.add_set(fragments_sample);
    tracker.insert(set, array);
    sluice::Recorder recorder{tracker};
    step_on(recorder, image, fragments_sample);
    static_cast<void>(recorder.commit());
    recorder.reset();
    step(set);
    step(image, fragments_sample);
    for (const sluice::Image each : {image, array}) CHECK(tracker.keep_layout(each, GENERAL) == Result::ok);

    const Barrier kept = from(FRAGMENT).to(FRAGMENT, SAMPLED).layouts(READ_ONLY, GENERAL);
    CHECK_THAT(step(set), Only(kept));
    SECTION("the tracker") { CHECK_THAT(step(image, fragments_sample), Only(kept)); }
    SECTION("a recorder") {
        step_on(recorder, image, fragments_sample);
        CHECK_THAT(recorder.commit(), Only(kept));
    }
    SECTION("a plan") {
        sluice::Plan plan{tracker};
        plan.use(image, fragments_sample);
        CHECK_THAT(plan.commit()[0], Only(kept));
    }
    CHECK_THAT(step(image, usage::copy_dst | compute_reads),
               Only(from(FRAGMENT).to(COPY | COMPUTE, TRANSFER_WRITE | STORAGE_READ)));
    tracker.keep_layout(array, UNDEFINED);
    CHECK_THAT(step(set), Only(from(FRAGMENT).to(FRAGMENT, SAMPLED).layouts(GENERAL, READ_ONLY)));
}

TEST_CASE_METHOD(Scene, "a layout that can't be kept is refused, and so is a pass that names another") {
    CHECK(refusal(tracker.keep_layout(image, DEPTH_TARGET)) == Result::not_allowed);
    CHECK(refusal(tracker.keep_layout(image, VK_IMAGE_LAYOUT_PREINITIALIZED)) == Result::invalid_usage);
    CHECK(refusal(tracker.keep_layout({}, GENERAL)) == Result::invalid_id);
    tracker.use(image, usage::copy_dst);
    CHECK(refusal(tracker.keep_layout(image, GENERAL)) == Result::wrong_order);
    static_cast<void>(tracker.flush());
    tracker.keep_layout(image, GENERAL);
    CHECK(refusal(attach_part(tracker, image, 0)) == Result::invalid_usage);
    CHECK_THAT(step(image, usage::present), Only(from(COPY, TRANSFER_WRITE).to(NONE).layouts(TRANSFER_DST, PRESENT)));
}

TEST_CASE_METHOD(Scene, "the usages for any transfer cover a blit and a clear") {
    step(image, usage::transfer_dst);
    CHECK_THAT(
        step(image, usage::transfer_src),
        Only(from(all_transfer, TRANSFER_WRITE).to(all_transfer, TRANSFER_READ).layouts(TRANSFER_DST, TRANSFER_SRC)));
    CHECK_THAT(step(image, usage::blit_src), NoBarrier());
}

TEST_CASE_METHOD(Scene,
                 "a batch that was overwritten is refused, and one that is intact or the caller's own is recorded") {
    const sluice::Batch first = step(image, usage::copy_dst);
    const VkImageMemoryBarrier2 copied = first.images[0];
    sluice::Batch repointed = first;
    repointed.images = {&copied, 1};
    step(buffer, usage::copy_dst);
    CHECK_FALSE(step(buffer, usage::copy_src).empty());
    CHECK(tracker.record(cmd, first) == Result::ok);

    // Many of them move the storage, too.
    for (int left = GENERATE(1, 300); left > 0; --left) tracker.use(add(image_info()), usage::color_write);
    static_cast<void>(tracker.flush());
    CHECK(refusal(tracker.record(cmd, first)) == Result::wrong_order);
    CHECK(tracker.record(cmd, repointed) == Result::ok);
    CHECK(tracker.record(cmd, {.images = {&copied, 1}}) == Result::ok);
    REQUIRE(commands.barriers.size() == 3);
    CHECK(commands.barriers == std::vector(3, commands.barriers[0]));
}

TEST_CASE_METHOD(Scene, "an entry and a plan's batch go stale with the next commit") {
    sluice::Recorder recorder{tracker};
    sluice::Plan plan{tracker};
    step_on(recorder, image, usage::copy_dst);
    plan.use(image, usage::copy_src);
    const sluice::Batch entry = recorder.commit(), planned = plan.commit()[0];
    CHECK(tracker.record(cmd, entry) == Result::ok);
    CHECK(recorder.record(cmd, planned) == Result::ok);
    static_cast<void>(recorder.commit());
    static_cast<void>(plan.commit());
    CHECK(refusal(tracker.record(cmd, entry)) == Result::wrong_order);
    CHECK(refusal(recorder.record(cmd, planned)) == Result::wrong_order);
}

TEST_CASE_METHOD(Scene, "a batch unpacks into its five members") {
    sluice::Batch batch = step(image, usage::copy_dst);
    const auto [memory, buffers, images, flags, result] = batch;
    CHECK((memory.empty() && buffers.empty() && images.size() == 1 && flags == 0 && result == Result::ok));
    auto& [a, b, same_images, c, d] = batch;
    CHECK(&same_images == &batch.images);
}

TEST_CASE("a config loads the functions of synchronization2, under either name, or else the older one") {
    static const char* lacks = "";
    const PFN_vkGetDeviceProcAddr find = [](VkDevice, const char* name) -> PFN_vkVoidFunction {
        const bool is_lacking =
            *lacks && (std::string_view{name}.ends_with(lacks) || (lacks[1] && std::strchr(name, '2')));
        return is_lacking ? nullptr : +[] {};
    };
    for (const char* each : {"", "2"}) {
        lacks = each;
        const sluice::Config config = sluice::Config::load(find, {}, true);
        CHECK((config.cmd_pipeline_barrier2 && config.cmd_set_event2 && config.cmd_wait_events2 &&
               config.cmd_reset_event2));
        CHECK_FALSE(config.cmd_pipeline_barrier);
    }
    for (const bool is_enabled : {false, true}) {
        lacks = is_enabled ? "2KHR" : "";
        const sluice::Config config = sluice::Config::load(find, {}, is_enabled);
        CHECK((config.cmd_pipeline_barrier && !config.cmd_pipeline_barrier2 && !config.cmd_set_event2));
    }
}

TEST_CASE_METHOD(Scene, "a null, a removed and another tracker's id each get their own message") {
    Scene other;
    const sluice::Set set = tracker.add_set(fragments_sample);
    tracker.remove(image);
    tracker.remove(set);
    add(image_info());
    const auto check_all = [&](auto call, auto removed, auto foreign) {
        for (const auto& [id, words] : {std::pair{decltype(removed){}, "its id is null"},
                                        {removed, "it was removed"},
                                        {foreign, "another tracker's"}}) {
            CHECK(call(id) == Result::invalid_id);
            CHECK_THAT(message(), ContainsSubstring(words));
        }
    };
    check_all([&](sluice::Image id) { return tracker.use(id, usage::copy_dst); }, image, other.image);
    check_all([&](sluice::Set id) { return tracker.use(id); }, set, other.tracker.add_set(fragments_sample));
}

TEST_CASE_METHOD(Scene, "a use after a pass that wasn't ended is told to end it") {
    attach_part(tracker, image, 0);
    static_cast<void>(tracker.begin_rendering());
    CHECK(tracker.use(image, fragments_sample) == Result::inside_rendering);
    CHECK_THAT(message(), ContainsSubstring("call end_rendering()"));
}

}  // namespace expect
