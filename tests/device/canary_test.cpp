// Deliberately wrong code. A layer that stays silent here proves nothing in the other tests.
#include "common/sample.hpp"
#include "device/stream.hpp"

namespace device_test {
namespace {

struct Canary {
    const sample::Device& device;
    sluice::Tracker tracker{Rig::config()};
    const sample::BufferOptions words{
        256, buffer_copies | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT};
    sample::Buffer a{device, tracker, "a", words}, b{device, tracker, "b", words};
    sample::Image image{
        device, tracker, "image", {VK_FORMAT_R32_UINT, {8, 8}, image_copies | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT}};
    StreamPipelines pipelines{device};
    Commands cmd{device};

    void dispatch(const sample::Buffer& from, const sample::Buffer& to) {
        cmd.bind(pipelines.mix_buffers, {from, from, to});
        vkCmdDispatch(cmd, 1, 1, 1);
    }
    Pass rendering() {
        return {"rendering", {{image, usage::color_write}}, [this](Commands&) {
                    cmd.begin_rendering(image.extent(), {cleared_color(image)});
                    vkCmdEndRendering(cmd);
                }};
    }
};

void check_reported(const std::string& id, const std::function<void(Canary&)>& wrong,
                    const sample::DeviceOptions& options = {}) {
    with_device(options, [&](Rig& rig) {
        Canary canary{rig.device};
        wrong(canary);
        check(vkDeviceWaitIdle(rig.device));
        CHECK_THAT(rig.message_ids(), ContainsSubstring(id));
    });
}

}  // namespace

TEST_CASE("the layer reports a copy that reads an unflushed fill", "[canary]") {
    check_reported("READ-AFTER-WRITE", [](Canary& c) {
        fill(c.a, 1).record(c.cmd);
        copy(c.a, c.b).record(c.cmd);
    });
}

TEST_CASE("the layer reports a fill that overtakes a copy", "[canary]") {
    check_reported("WRITE-AFTER-READ", [](Canary& c) {
        copy(c.a, c.b).record(c.cmd);
        fill(c.a, 1).record(c.cmd);
    });
}

TEST_CASE("the layer reports a dispatch that reads another's write", "[canary]") {
    check_reported("READ-AFTER-WRITE", [](Canary& c) {
        c.dispatch(c.a, c.b);
        c.dispatch(c.b, c.a);
    });
}

TEST_CASE("the layer reports two dispatches that write one buffer", "[canary]") {
    check_reported("WRITE-AFTER-WRITE", [](Canary& c) {
        c.dispatch(c.a, c.b);
        c.dispatch(c.a, c.b);
    });
}

TEST_CASE("the layer reports a barrier to the wrong stage", "[canary]") {
    check_reported("READ-AFTER-WRITE", [](Canary& c) {
        fill(c.a, 1).run(c.tracker, c.cmd);
        Pass{"mislabelled", {{c.a, usage::storage_read(Shader::fragment)}}}.run(c.tracker, c.cmd);
        c.dispatch(c.a, c.b);
    });
}

TEST_CASE("the layer reports rendering after rendering", "[canary]") {
    check_reported("WRITE-AFTER-WRITE", [](Canary& c) {
        c.rendering().run(c.tracker, c.cmd);
        c.rendering().record(c.cmd);
    });
}

TEST_CASE("the layer reports a wrong old layout", "[canary]") {
    check_reported("oldLayout-01197", [](Canary& c) {
        fill(c.image, 1).run(c.tracker, c.cmd);
        check(c.tracker.assume(c.image.id, usage::color_write));
        copy(c.image, c.a).run(c.tracker, c.cmd);
    });
}

TEST_CASE("the layer reports a hazard between two submissions", "[canary]") {
    check_reported("READ-AFTER-WRITE", [](Canary& c) {
        Commands later{c.device};
        fill(c.a, 1).record(c.cmd);
        copy(c.a, c.b).record(later);
        static_cast<void>(c.cmd.submit());
        static_cast<void>(later.submit());
        check(vkDeviceWaitIdle(c.device));
    });
}

TEST_CASE("the layer reports a race between two queues", "[canary]") {
    const auto race = [](Canary& c) {
        Commands other{c.device, c.device.transfer};
        fill(c.a, 1).record(c.cmd);
        fill(c.a, 2).record(other);
        static_cast<void>(c.cmd.submit());
        static_cast<void>(other.submit());
        check(vkDeviceWaitIdle(c.device));
    };
    check_reported("WRITE-RACING-WRITE", race, {.three_queues = true});
}

TEST_CASE("the layer reports a stage that the transfer queue lacks", "[canary]") {
    const auto wrong_stage = [](Canary& c) {
        Commands transfer{c.device, c.device.transfer};
        fill(c.a, 1).run(c.tracker, transfer);
        Pass{"compute", {{c.a, usage::storage_read(Shader::compute)}}}.run(c.tracker, transfer);
    };
    check_reported("dstStageMask-09676", wrong_stage, {.three_queues = true});
}

TEST_CASE("the layer reports a write between an event's set and its wait", "[canary]") {
    check_reported("READ-AFTER-WRITE", [](Canary& c) {
        const auto event = c.device.event();
        check(c.tracker.add_event(event));
        fill(c.a, 1).run(c.tracker, c.cmd);
        copy(c.a, c.b).declare(c.tracker);
        const sluice::Split split = c.tracker.set_event(c.cmd);
        fill(c.a, 2).record(c.cmd);
        c.tracker.wait_event(c.cmd, split);
        copy(c.a, c.b).record(c.cmd);
    });
}

TEST_CASE("a sample fails if the layer reports anything", "[canary]") {
    bool validated = false;
    with_device([&](Rig&) { validated = true; });
    if (!validated) return;

    const auto status_of = [](bool with_barriers) {
        const char* const name = "canary";
        return sample::run(1, &name, {}, [&](sample::Validation& validation) {
            validation.print = false;
            const sample::Device device{validation};
            Canary c{device};
            fill(c.a, 1).run(c.tracker, c.cmd);
            if (with_barriers) {
                copy(c.a, c.b).run(c.tracker, c.cmd);
            } else {
                copy(c.a, c.b).record(c.cmd);
            }
        });
    };
    CHECK(status_of(true) == 0);
    CHECK(status_of(false) == 1);
}

}  // namespace device_test
