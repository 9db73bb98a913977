#include <tuple>

#include "scene.hpp"

namespace expect {

struct ThreeQueues : Scene {
    using Wait = std::tuple<sluice::Queue, uint64_t, VkFlags64>;
    using Waits = std::vector<Wait>;

    const uint64_t first_semaphore = handles + 1;
    const sluice::Queue graphics = add_queue(0);
    const sluice::Queue compute = add_queue(1, VK_QUEUE_COMPUTE_BIT);
    const sluice::Queue transfer = add_queue(2, VK_QUEUE_TRANSFER_BIT);
    const sluice::Buffer shared = add_shared();

    sluice::Buffer add_shared() {
        VkBufferCreateInfo info = buffer_info();
        info.sharingMode = VK_SHARING_MODE_CONCURRENT;
        return add(info);
    }

    template <class Submission>
    Waits waits_of(const Submission& submission) const {
        Waits waits;
        for (const VkSemaphoreSubmitInfo& wait : submission.waits)
            waits.emplace_back(
                std::array{graphics, compute, transfer}.at(std::bit_cast<uint64_t>(wait.semaphore) - first_semaphore),
                wait.value, wait.stageMask);
        return waits;
    }

    // A submission with one use.
    template <class... Use>
    sluice::Submission run(sluice::Queue queue, const Use&... use) {
        tracker.begin(queue);
        batch = step(use...);
        return tracker.submit();
    }

    sluice::Batch batch;
};

TEST_CASE_METHOD(ThreeQueues, "another queue's write is waited for by semaphore, once for each stage") {
    const sluice::Submission upload = run(transfer, shared, usage::copy_dst);
    REQUIRE(upload.signals.size() == 1);
    CHECK(upload.signals[0].value == 1);
    CHECK(upload.signals[0].stageMask == ALL_COMMANDS);
    CHECK(upload.submit_info({}).pSignalSemaphoreInfos == upload.signals.data());

    CHECK(waits_of(run(graphics, shared, usage::vertex_buffer)) == Waits{{transfer, 1, ATTRIBUTES}});
    CHECK_THAT(batch, NoBarrier());
    CHECK(waits_of(run(graphics, shared, usage::vertex_buffer)).empty());
    CHECK(waits_of(run(graphics, shared, compute_reads)) == Waits{{transfer, 1, COMPUTE}});
}

TEST_CASE_METHOD(ThreeQueues, "a write waits for the latest reader on each other queue") {
    run(graphics, shared, usage::vertex_buffer);
    run(graphics, shared, usage::vertex_buffer);
    run(compute, shared, compute_reads);
    run(graphics, buffer, usage::copy_dst);
    CHECK(waits_of(run(transfer, shared, usage::copy_dst)) == Waits{{graphics, 2, COPY}, {compute, 1, COPY}});
    CHECK_THAT(batch, NoBarrier());
}

TEST_CASE_METHOD(ThreeQueues, "a wait that another implies is left out") {
    const sluice::Buffer result = add_shared();
    run(transfer, shared, usage::copy_dst);
    tracker.begin(compute);
    tracker.use(shared, compute_reads);
    run(compute, result, compute_writes);
    tracker.begin(graphics);
    tracker.use(shared, usage::vertex_buffer);
    CHECK(waits_of(run(graphics, result, usage::uniform(Shader::fragment))) ==
          Waits{{compute, 1, ATTRIBUTES | FRAGMENT}});
}

TEST_CASE_METHOD(ThreeQueues,
                 "exclusive contents move with one release and one matching acquire (Sascha Willems's samples 920)") {
    CHECK(run(transfer, array, usage::copy_dst, mips(1)).releases.empty());
    const sluice::Submission draw = run(graphics, array, fragments_sample, mips(1));
    CHECK_THAT(batch,
               Only(from(NONE).to(FRAGMENT, SAMPLED).layouts(TRANSFER_DST, READ_ONLY).families(2, 0).mips(1, 1)));
    REQUIRE(draw.releases.size() == 1);
    CHECK_THAT(draw.releases[0].barriers,
               Only(from(COPY, TRANSFER_WRITE).layouts(TRANSFER_DST, READ_ONLY).families(2, 0).mips(1, 1)));
    CHECK(draw.releases[0].ticket == sluice::Ticket{transfer, 2});
    CHECK(waits_of(draw) == Waits{{transfer, 2, ALL_COMMANDS}});

    CHECK(run(graphics, array, fragments_sample, mips(1)).releases.empty());
    CHECK_THAT(batch, NoBarrier());
}

TEST_CASE_METHOD(ThreeQueues, "discarded contents aren't transferred, and their transition chains from the wait") {
    run(graphics, image, compute_writes);
    const sluice::Submission submission = run(compute, image, compute_writes.discard());
    CHECK_THAT(batch, Only(from(COMPUTE).to(COMPUTE, STORAGE_WRITE).layouts(UNDEFINED, GENERAL)));
    CHECK(submission.releases.empty());
    CHECK(waits_of(submission) == Waits{{graphics, 1, COMPUTE}});
}

TEST_CASE_METHOD(ThreeQueues, "two queues of one family need a wait and no transfer") {
    const sluice::Queue second = add_queue(0);
    run(graphics, buffer, usage::copy_dst);
    CHECK(tracker.release(buffer, second) == Result::ok);
    CHECK_THAT(tracker.flush(), NoBarrier());
    CHECK(waits_of(run(second, buffer, compute_reads)) == Waits{{graphics, 1, COMPUTE}});
    CHECK_THAT(batch, NoBarrier());
}

TEST_CASE_METHOD(ThreeQueues, "an early release is acquired whole, by the first use of any part") {
    tracker.begin(transfer);
    step(array, usage::copy_dst);
    tracker.release(array, graphics, fragments_sample);
    CHECK_THAT(tracker.flush(), Only(from(COPY, TRANSFER_WRITE).layouts(TRANSFER_DST, READ_ONLY).families(2, 0)));
    CHECK(refusal(tracker.use(array, usage::copy_dst)) == Result::released);
    static_cast<void>(tracker.submit());

    tracker.begin(graphics);
    CHECK(refusal(tracker.use(array, compute_writes)) == Result::released);
    const sluice::Submission draw = run(graphics, array, fragments_sample, layers(2));
    CHECK_THAT(
        batch,
        Only(from(NONE).to(FRAGMENT, SAMPLED).layouts(TRANSFER_DST, READ_ONLY).families(2, 0).mips(0, 4).layers(0, 6)));
    CHECK(draw.releases.empty());
    CHECK(waits_of(draw) == Waits{{transfer, 1, ALL_COMMANDS}});
    CHECK_THAT(step(array, fragments_sample), NoBarrier());
}

TEST_CASE_METHOD(ThreeQueues, "external and foreign owners are released to and acquired from") {
    step(shared, compute_writes);
    tracker.release(shared, sluice::external_queue);
    CHECK_THAT(tracker.flush(), Only(from(COMPUTE, STORAGE_WRITE).families(0, VK_QUEUE_FAMILY_EXTERNAL)));
    static_cast<void>(tracker.submit());
    CHECK_THAT(step(shared, compute_reads),
               Only(from(NONE).to(COMPUTE, STORAGE_READ).families(VK_QUEUE_FAMILY_EXTERNAL, 0)));

    tracker.assume(image, {NONE, NONE, GENERAL});
    tracker.assume_owner(image, sluice::foreign_queue);
    CHECK_THAT(
        step(image, fragments_sample),
        Only(from(NONE).to(FRAGMENT, SAMPLED).layouts(GENERAL, READ_ONLY).families(VK_QUEUE_FAMILY_FOREIGN_EXT, 0)));
    CHECK(tracker.submit().releases.empty());
}

TEST_CASE_METHOD(ThreeQueues, "a usage is narrowed to the queue's stages, or refused if none is left (wgpu 9594)") {
    tracker.begin(compute);
    step(buffer, usage::copy_dst);
    CHECK(refusal(tracker.use(buffer, usage::vertex_buffer)) == Result::wrong_queue);
    CHECK_THAT(step(buffer, usage::uniform(Shader::vertex | Shader::compute)),
               Only(from(COPY, TRANSFER_WRITE).to(COMPUTE, UNIFORM)));
    sluice::Recorder recorder{tracker, transfer};
    CHECK(refusal(recorder.use(buffer, compute_reads)) == Result::wrong_queue);
    CHECK(refusal(recorder.commit().result) == Result::wrong_queue);
}

TEST_CASE_METHOD(ThreeQueues, "a recorder's commit brings the waits and transfers of its entry") {
    run(compute, buffer, compute_writes);
    sluice::Recorder recorder{tracker, graphics};
    recorder.use(buffer, usage::vertex_buffer);
    static_cast<void>(recorder.flush());
    tracker.begin(graphics);
    CHECK_THAT(recorder.commit(), Only(from(NONE).to(ATTRIBUTES, ATTRIBUTE_READ).families(1, 0)));
    CHECK(waits_of(tracker.submit()) == Waits{{compute, 2, ALL_COMMANDS}});
}

TEST_CASE_METHOD(ThreeQueues, "finished work needs no barrier or wait, nor does what it waited for") {
    run(transfer, shared, usage::copy_dst);
    tracker.begin(graphics);
    tracker.use(image, usage::color_write);
    const sluice::Ticket ticket = run(graphics, shared, usage::vertex_buffer).ticket;
    CHECK_FALSE(tracker.is_finished(ticket));
    tracker.finished(ticket);
    CHECK(tracker.is_finished({transfer, 1}));

    CHECK_THAT(step(image, usage::color_write), NoBarrier());
    static_cast<void>(tracker.submit());
    CHECK(waits_of(run(compute, shared, compute_writes)).empty());
}

TEST_CASE_METHOD(Scene, "one queue works with fences alone, and counts work from before it was added") {
    step(buffer, usage::copy_dst);
    const sluice::Queue queue = tracker.add_queue({.initial_value = 10});
    CHECK(tracker.host_wait(buffer, usage::host_write).tickets[0] == sluice::Ticket{queue, 11});
    const sluice::Submission submission = tracker.submit();
    CHECK(submission.signals.empty());
    tracker.finished(submission.ticket);
    CHECK_THAT(step(buffer, compute_reads), NoBarrier());
}

TEST_CASE_METHOD(ThreeQueues, "the host is told what to wait for, by range and by what it will do") {
    const auto tickets = [&](const sluice::Usage& usage, ByteRange range) {
        const sluice::HostWait wait = tracker.host_wait(shared, usage, range);
        CHECK(wait.wait_info().semaphoreCount == wait.tickets.size());
        return std::vector<sluice::Ticket>{wait.tickets.begin(), wait.tickets.end()};
    };
    using Tickets = std::vector<sluice::Ticket>;
    run(transfer, shared, usage::copy_dst, ByteRange{0, 16});
    run(graphics, shared, usage::vertex_buffer, ByteRange{0, 32});
    CHECK(tickets(usage::host_write, {0, 16}) == Tickets{{graphics, 1}, {transfer, 1}});
    CHECK(tickets(usage::host_read, {0, 16}) == Tickets{{transfer, 1}});
    CHECK(tickets(usage::host_read, {16, 16}).empty());
    CHECK(tickets(usage::host_write, {32}).empty());

    // The barrier to the host is part of what it must wait for.
    tracker.finished({graphics, 1});
    run(compute, shared, usage::host_read);
    CHECK(tickets(usage::host_read, {0, 16}) == Tickets{{compute, 1}});
    CHECK_FALSE(tracker.host_wait(shared, usage::host_read).needs_barrier);
}

TEST_CASE_METHOD(ThreeQueues, "queue calls out of turn are refused") {
    CHECK(refusal(tracker.begin({})) == Result::invalid_id);
    CHECK(refusal(tracker.begin(sluice::external_queue)) == Result::invalid_id);
    CHECK(refusal(tracker.finished({graphics, 1})) == Result::wrong_order);
    CHECK_FALSE(tracker.add_queue({.family = 3}));
    CHECK_THAT(message(), ContainsSubstring("timeline semaphore of its own"));
    tracker.use(buffer, usage::copy_dst);
    CHECK(refusal(tracker.submit().result) == Result::wrong_order);
    CHECK(refusal(tracker.release(buffer, compute)) == Result::conflict);
    static_cast<void>(tracker.flush());
    CHECK(refusal(tracker.begin(compute)) == Result::wrong_order);
    CHECK(tracker.submit().ticket == sluice::Ticket{graphics, 1});

    for (uint32_t count = 3; count < sluice::limits::queues; ++count) CHECK(add_queue(0));
    CHECK_FALSE(add_queue(0));
    CHECK_THAT(message(), ContainsSubstring("at most 8"));
}

TEST_CASE_METHOD(Scene, "an acquired image's first transition chains from the semaphore's stage (Vulkan-Samples 721)") {
    add_queue(0);
    const VkSwapchainCreateInfoKHR swapchain{.imageFormat = VK_FORMAT_B8G8R8A8_SRGB,
                                             .imageExtent = {64, 64},
                                             .imageArrayLayers = 1,
                                             .imageUsage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT};
    const auto acquired = handle<VkSemaphore>(100), rendered = handle<VkSemaphore>(101);
    sluice::Image target = tracker.add_image(handle<VkImage>(77), swapchain);
    const auto frame = [&](VkImageLayout old_layout) {
        CHECK(tracker.acquire(target, acquired, usage::color_write).stageMask == COLOR_OUT);
        CHECK_THAT(step(target, usage::color_write),
                   Only(from(COLOR_OUT).to(COLOR_OUT, COLOR_WRITE).layouts(old_layout, COLOR_TARGET)));
        CHECK_THAT(step(target, usage::present), Only(from(COLOR_OUT, COLOR_WRITE).layouts(COLOR_TARGET, PRESENT)));
        const sluice::Submission submission = tracker.submit(rendered);
        REQUIRE(submission.waits.size() == 1);
        CHECK(submission.waits[0].semaphore == acquired);
        CHECK(submission.signals.back().semaphore == rendered);
        CHECK(submission.signals.back().stageMask == ALL_COMMANDS);
    };
    frame(UNDEFINED);
    frame(PRESENT);
    tracker.remove(target);
    target = tracker.add_image(handle<VkImage>(77), swapchain);
    frame(UNDEFINED);
}

TEST_CASE_METHOD(
    Scene, "an alias waits for the old resource at its first use, and the old one is refused (vkd3d-proton 945)") {
    step(array, usage::copy_dst);
    step(image, usage::color_write);
    SECTION("after a write, which a call of its own makes available") {
        CHECK_THAT(tracker.alias(cmd, image, buffer), Only(from(COLOR_OUT, COLOR_WRITE).to(COLOR_OUT).global()));
        CHECK(commands.names.size() == 1);
        CHECK_THAT(step(buffer, compute_writes), Only(from(COLOR_OUT).to(COMPUTE, STORAGE_WRITE)));
    }
    SECTION("after a read, and back again") {
        step(image, fragments_sample);
        CHECK_THAT(tracker.alias(image, depth), NoBarrier());
        CHECK_THAT(step(depth, usage::copy_dst),
                   Only(from(FRAGMENT).to(COPY, TRANSFER_WRITE).layouts(UNDEFINED, TRANSFER_DST)));
        step(depth, usage::copy_src);
        CHECK_THAT(tracker.alias(depth, image), NoBarrier());
        CHECK_THAT(step(image, compute_writes),
                   Only(from(COPY).to(COMPUTE, STORAGE_WRITE).layouts(UNDEFINED, GENERAL)));
        static_cast<void>(tracker.alias(image, depth));
    }
    SECTION("from two old resources") {
        step(image, fragments_sample);
        step(array, compute_reads);
        static_cast<void>(tracker.alias(image, buffer));
        static_cast<void>(tracker.alias(array, buffer));
        CHECK_THAT(step(buffer, usage::copy_dst), Only(from(FRAGMENT | COMPUTE).to(COPY, TRANSFER_WRITE)));
    }
    CHECK(refusal(tracker.use(image, fragments_sample)) == Result::aliased);
    sluice::Recorder recorder{tracker};
    recorder.use(image, fragments_sample);
    static_cast<void>(recorder.flush());
    CHECK(refusal(recorder.commit().result) == Result::aliased);
}

TEST_CASE_METHOD(ThreeQueues, "the host can't be reached from a family that doesn't own the contents") {
    run(compute, buffer, compute_writes);
    tracker.begin(graphics);
    CHECK(refusal(tracker.use(buffer, usage::host_read)) == Result::wrong_queue);

    sluice::Plan plan{tracker};
    plan.use(buffer, usage::copy_src);
    plan.end_step();
    plan.use(buffer, usage::host_read);
    const auto batches = plan.commit();
    CHECK_THAT(batches[0], Only(from(NONE).to(COPY, TRANSFER_READ).families(1, 0)));
    CHECK_THAT(batches[1], Only(from(COPY).to(HOST, HOST_READ)));
}

}  // namespace expect
