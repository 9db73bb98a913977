// The layout that a discard starts from, on each driver.
#include "on_driver.hpp"

namespace expect {

constexpr sluice::Usage redrawn = usage::color_write.discard();

inline Barrier redrawn_from(VkFlags64 stages, VkImageLayout layout) {
    return from(stages).to(COLOR_OUT, COLOR_WRITE).layouts(layout, COLOR_TARGET);
}

TEST_CASE("a discard keeps the real old layout on the drivers where UNDEFINED costs more") {
    OnDriver s{GENERATE(radv, amdvlk, anv, arm, v3dv)};
    s.step(s.image, fragments_sample);
    SECTION("on the tracker") { CHECK_THAT(s.step(s.image, redrawn), Only(redrawn_from(FRAGMENT, READ_ONLY))); }
    SECTION("in a recorder") {
        sluice::Recorder recorder{s.tracker};
        for (const sluice::Usage& each : {redrawn, compute_reads}) step_on(recorder, s.image, each);
        CHECK_THAT(step_on(recorder, s.image, redrawn), Only(redrawn_from(COMPUTE, GENERAL)));
        CHECK_THAT(recorder.commit(), Only(redrawn_from(FRAGMENT, READ_ONLY)));
    }
    SECTION("in a plan") {
        sluice::Plan plan{s.tracker};
        plan_step(plan, s.image, redrawn);
        CHECK_THAT(plan.commit()[0], Only(redrawn_from(FRAGMENT, READ_ONLY)));
    }
}

TEST_CASE("a discard is from UNDEFINED on other drivers, in one barrier for mips in several layouts") {
    const VkDriverId driver = GENERATE(unknown_driver, nvidia, turnip, panvk, moltenvk, radv);
    OnDriver s{driver};
    s.tracker.use(s.array, fragments_sample, mips(0, 2));
    s.step(s.array, fragments_sample.in_layout(GENERAL), mips(2, 2));
    CHECK_THAT(s.step(s.array, redrawn), driver == radv ? Only(redrawn_from(FRAGMENT, READ_ONLY).mips(0, 2),
                                                               redrawn_from(FRAGMENT, GENERAL).mips(2, 2))
                                                        : Only(redrawn_from(FRAGMENT, UNDEFINED).mips(0, 4)));
}

TEST_CASE("a discard is from UNDEFINED where the old layout can't be relied on") {
    OnDriver s{radv};
    SECTION("the image was never used") {
        static constexpr auto zero_initialized = static_cast<VkImageLayout>(1000620000);
        VkImageCreateInfo info = image_info();
        info.initialLayout =
            GENERATE(VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_PREINITIALIZED, VkImageLayout{zero_initialized});
        CHECK_THAT(s.step(s.add(info), redrawn), Only(redrawn_from(NONE, UNDEFINED)));
    }
    SECTION("another resource had its memory") {
        s.step(s.image, fragments_sample);
        static_cast<void>(s.tracker.alias(s.image, s.array));
        static_cast<void>(s.tracker.alias(s.array, s.image));
        CHECK_THAT(s.step(s.image, redrawn), Only(redrawn_from(FRAGMENT, UNDEFINED)));
    }
    SECTION("another family has it, or has released it") {
        const sluice::Queue compute = s.add_queue(1, VK_QUEUE_COMPUTE_BIT), graphics = s.add_queue(0);
        const bool is_released = GENERATE(false, true);
        s.tracker.begin(compute);
        s.step(s.image, compute_writes);
        if (is_released) s.tracker.release(s.image, graphics, fragments_sample);
        static_cast<void>(s.tracker.flush());
        static_cast<void>(s.tracker.submit());
        s.tracker.begin(graphics);
        CHECK_THAT(s.step(s.image, redrawn), Only(redrawn_from(COLOR_OUT, UNDEFINED)));
    }
    SECTION("other code has changed it") {
        s.step(s.image, fragments_sample);
        s.tracker.assume(s.image, {COMPUTE, STORAGE_READ, UNDEFINED});
        CHECK_THAT(s.step(s.image, redrawn), Only(redrawn_from(COMPUTE, UNDEFINED)));
    }
    SECTION("a family outside the device has it") {
        s.add_queue(0);
        s.tracker.assume(s.image, {NONE, NONE, GENERAL});
        s.tracker.assume_owner(s.image, sluice::external_queue);
        CHECK_THAT(s.step(s.image, redrawn), Only(redrawn_from(NONE, UNDEFINED)));
    }
}

TEST_CASE("Arm's driver gains nothing from a presented image's layout") {
    const VkDriverId driver = GENERATE(arm, radv);
    OnDriver s{driver};
    CHECK_THAT(s.between(usage::present, redrawn, image_info()),
               Only(redrawn_from(ALL_COMMANDS, driver == arm ? UNDEFINED : PRESENT)));
}

TEST_CASE("v3dv gets a global barrier beside a transition from UNDEFINED that has something to wait for") {
    OnDriver s{v3dv};
    CHECK_THAT(s.step(s.image, fragments_sample), Only(from(NONE).to(FRAGMENT, SAMPLED).layouts(UNDEFINED, READ_ONLY)));
    static_cast<void>(s.tracker.alias(s.image, s.array));
    const Barrier beside = from(FRAGMENT).to(COLOR_OUT, COLOR_WRITE).global();
    CHECK_THAT(s.step(s.array, redrawn, mips(1)), Only(redrawn_from(FRAGMENT, UNDEFINED), beside));
    static_cast<void>(s.tracker.alias(s.array, s.image));
    CHECK(s.step(s.image, redrawn).memory.size() == 1);
}

}  // namespace expect
