#include "scene.hpp"

namespace expect {

TEST_CASE_METHOD(Scene,
                 "a split barrier is set and waited for with the same dependency, and holds its ranges between") {
    tracker.add_event(handle<VkEvent>(1));
    step(buffer, compute_writes);
    step(image, fragments_sample);
    tracker.use(buffer, usage::vertex_buffer, {0, 512});
    tracker.use(image, fragments_sample);
    const sluice::Split split = tracker.set_event(cmd);

    CHECK(refusal(tracker.use(buffer, compute_reads, {511, 2})) == Result::in_flight);
    CHECK(refusal(tracker.use(image, usage::copy_dst)) == Result::in_flight);
    CHECK_THAT(step(buffer, compute_reads, ByteRange{512}),
               Only(from(COMPUTE, STORAGE_WRITE).to(COMPUTE, STORAGE_READ)));

    CHECK_THAT(tracker.wait_event(cmd, split),
               Only(from(COMPUTE, STORAGE_WRITE).to(ATTRIBUTES, ATTRIBUTE_READ).bytes(0, 512)));
    CHECK(commands.names == Commands::Names{"set", "wait", "reset"});
    CHECK(commands.barriers[0] == commands.barriers[1]);
    CHECK(refusal(tracker.wait_event(cmd, split).result) == Result::invalid_id);
    CHECK_THAT(step(buffer, usage::copy_dst, ByteRange{0, 512}), Only(from(ATTRIBUTES).to(COPY)));
}

TEST_CASE_METHOD(Scene, "an event is set again only once its submission has finished (validation layers 8032)") {
    add_queue(0);
    tracker.add_event(handle<VkEvent>(1));
    const auto split_write = [&] {
        commands = {};
        step(buffer, compute_writes);
        tracker.use(buffer, compute_writes);
        const sluice::Split split = tracker.set_event(cmd);
        CHECK(refusal(tracker.submit().result) == Result::wrong_order);
        CHECK_THAT(tracker.wait_event(cmd, split), Only(from(COMPUTE, STORAGE_WRITE).to(COMPUTE, STORAGE_WRITE)));
        return tracker.submit().ticket;
    };
    const sluice::Ticket first = split_write();
    split_write();
    CHECK(commands.names == Commands::Names{"barrier"});
    tracker.finished(first);
    split_write();
    CHECK(commands.names == Commands::Names{"set", "wait", "reset"});
}

TEST_CASE_METHOD(Scene, "a barrier to the host is left to the wait, since no event can carry it") {
    tracker.add_event(handle<VkEvent>(1));
    step(buffer, compute_writes);
    tracker.use(buffer, usage::host_read);
    CHECK_THAT(tracker.wait_event(cmd, tracker.set_event(cmd)), Only(from(COMPUTE, STORAGE_WRITE).to(HOST, HOST_READ)));
    CHECK(commands.names == Commands::Names{"barrier"});
}

TEST_CASE_METHOD(Scene, "an event is added once, and needs its functions") {
    tracker.add_event(handle<VkEvent>(1));
    CHECK(refusal(tracker.add_event(handle<VkEvent>(1))) == Result::invalid_argument);
    Scene bare{{}};
    CHECK(bare.refusal(bare.tracker.add_event(handle<VkEvent>(1))) == Result::missing_function);
}

}  // namespace expect
