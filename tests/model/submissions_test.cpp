// The model on several queues, against traces whose verdict follows from the specification.
#include "model/examples.hpp"
#include "support/catch.hpp"

namespace model::examples {

TEST_CASE("the model orders queues by semaphores, within their stage masks", "[model]") {
    const auto between = [](Stages signalled, std::uint64_t value, Stages waiting) {
        return safety({Signal{graphics, 1}, use(buffer, copy_write), Signal{graphics, 2, signalled},
                       Wait{second_graphics, graphics, value, waiting},
                       on(second_graphics, use(buffer, fragment_sampled))});
    };
    CHECK(between(stage::copy, 2, stage::fragment_shader) == "right");
    CHECK(between(stage::copy, 1, stage::fragment_shader) == "hazard");
    CHECK(between(stage::copy, 3, stage::fragment_shader) == "semaphore");
    CHECK(between(stage::compute_shader, 2, stage::fragment_shader) == "hazard");
    CHECK(between(stage::copy, 2, stage::compute_shader) == "hazard");
    CHECK(safety({use(buffer, copy_write), on(second_graphics, barrier(buffer, copy_write, copy_read)),
                  on(second_graphics, use(buffer, copy_read))}) == "hazard");
    CHECK(safety({Signal{graphics, 1}, Wait{transfer, graphics, 1, stage::compute_shader}}) == "semaphore");
}

TEST_CASE("the model chains waits through a third queue", "[model]") {
    const auto relayed = [](Stages relay_signal) {
        return safety({use(buffer, copy_write), Signal{graphics, 1}, Wait{compute, graphics, 1, stage::compute_shader},
                       Signal{compute, 1, relay_signal}, Wait{second_graphics, compute, 1, stage::copy},
                       on(second_graphics, use(buffer, copy_read))});
    };
    CHECK(relayed(stage::all_commands) == "right");
    CHECK(relayed(stage::copy) == "hazard");
}

TEST_CASE("the model wants a release, a semaphore and a matching acquire", "[model]") {
    const Step write = on(transfer, use(image, copy_write));
    const Call release = on(transfer, moving(2, 0, transition(image, copy_write, nothing, general, read_only)));
    const Call acquire = moving(2, 0, transition(image, nothing, fragment_sampled, general, read_only));
    const Step read = use(image, fragment_sampled, {}, read_only);
    const Signal signal{transfer, 1};
    const Wait wait{graphics, transfer, 1};
    CHECK(safety({write, release, signal, wait, acquire, read}) == "right");
    CHECK(safety({write, signal, wait, acquire, read}) == "ownership");
    CHECK(safety({write, release, signal, wait, read}) == "ownership");
    CHECK(safety({write, signal, wait, use(image, fragment_sampled)}) == "ownership");
    CHECK(safety({write, release, signal, acquire, read}) == "hazard");
    CHECK(safety({write, release, Signal{transfer, 1, stage::copy}, wait, acquire}) == "hazard");
    CHECK(safety({write, release, signal, Wait{graphics, transfer, 1, stage::fragment_shader}, acquire}) == "hazard");
    CHECK(safety({write, on(transfer, moving(2, 0, barrier(image, {stage::copy}, nothing)))}) == "hazard");
    CHECK(safety({write, release, signal, wait, moving(2, 0, barrier(image, nothing, fragment_sampled))}) ==
          "ownership");
    CHECK(safety({write, release, signal, wait,
                  moving(2, 0, transition(image, nothing, fragment_sampled, general, read_only, mips(0, 1)))}) ==
          "ownership");
}

TEST_CASE("the model needs no transfer for discarded or concurrent contents", "[model]") {
    const Step write = on(transfer, use(buffer, copy_write));
    const Signal signal{transfer, 1};
    const Wait wait{graphics, transfer, 1, stage::compute_shader};
    CHECK(safety({write, signal, wait, discarding(use(buffer, compute_write))}) == "right");
    CHECK(safety({write, signal, wait, use(buffer, compute_write)}) == "ownership");
    CHECK(safety({Resource{.handle = buffer, .bytes = 16, .concurrent = true}, write, signal, wait,
                  use(buffer, compute_read)}) == "right");
}

TEST_CASE("the model wants an acquire from an external family", "[model]") {
    const Outside external{{buffer}, graphics, VK_QUEUE_FAMILY_EXTERNAL};
    const Call acquire = moving(VK_QUEUE_FAMILY_EXTERNAL, 0, barrier(buffer, nothing, copy_read));
    CHECK(safety({external, acquire, use(buffer, copy_read)}) == "right");
    CHECK(safety({external, use(buffer, copy_read)}) == "ownership");
    CHECK(safety({acquire}) == "ownership");
}

TEST_CASE("the model forgets work that the host has waited for, except for the host's own reads", "[model]") {
    const Step write = use(buffer, copy_write);
    const Signal signal{graphics, 1};
    const HostWait wait{graphics, 1};
    CHECK(safety({write, signal, wait, use(buffer, compute_read), Signal{graphics, 2}}) == "right");
    CHECK(safety({signal, write, Signal{graphics, 2}, wait, use(buffer, compute_read)}) == "hazard");
    CHECK(safety({write, signal, wait, use(buffer, host_read)}) == "hazard");
    CHECK(safety({write, signal, wait, barrier(buffer, nothing, host_read), use(buffer, host_read)}) == "right");
    CHECK(safety({write, signal, wait, HostTouch{buffer}}) == "right");
    CHECK(safety({write, signal, HostTouch{buffer}}) == "hazard");
}

TEST_CASE("the model chains a swapchain image from its acquire to its present", "[model]") {
    const auto frame = [](Side first_source, Stages signalled) {
        return safety({AcquireImage{image, stage::color_attachment_output},
                       transition(image, first_source, color_write, undefined, general), use(image, color_write),
                       transition(image, color_write, nothing, general, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR),
                       Signal{graphics, 1, signalled}, Present{image}});
    };
    CHECK(frame(color_write.stages_only(), stage::all_commands) == "right");
    CHECK(frame({stage::top_of_pipe}, stage::all_commands) == "hazard");
    CHECK(frame(color_write.stages_only(), stage::color_attachment_output) == "hazard");
    CHECK(safety({Present{image}}) == "wrong layout");
}

TEST_CASE("the model makes an alias wait for the resource that had its memory", "[model]") {
    const Step write = use(image, copy_write);
    const Alias alias{image, other_image};
    const Call start = transition(other_image, {stage::copy}, compute_write, undefined, general);
    const Step first_use = use(other_image, compute_write);
    CHECK(safety({write, alias, barrier(image, copy_write, {stage::copy}), start, first_use}) == "right");
    CHECK(safety({write, alias, barrier(0, copy_write, {stage::copy}), start, first_use}) == "right");
    CHECK(safety({write, alias, transition(other_image, copy_write, compute_write, undefined, general)}) == "hazard");
    Call flushed_beside = start;
    flushed_beside.barriers.push_back(barrier(0, copy_write, compute_write).barriers[0]);
    CHECK(safety({write, alias, flushed_beside, first_use}) == "right");
    CHECK(safety({write, alias, barrier(image, copy_write, {stage::copy}, mips(0, 1)), start}) == "hazard");
    CHECK(safety({alias, first_use}) == "wrong layout");
    CHECK(safety({alias, use(image, copy_read)}) == "hazard");
}

}  // namespace model::examples
