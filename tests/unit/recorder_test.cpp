#include <array>
#include <atomic>
#include <memory>
#include <thread>

#include "scene.hpp"

namespace expect {

TEST_CASE_METHOD(Scene, "recorders get their first barriers at the commit, in the order of submission") {
    sluice::Recorder reader{tracker}, writer{tracker};
    CHECK_THAT(step_on(reader, image, fragments_sample), NoBarrier());
    CHECK_THAT(step_on(writer, image, usage::copy_dst), NoBarrier());
    CHECK_THAT(step_on(writer, image, usage::color_write),
               Only(from(COPY, TRANSFER_WRITE).to(COLOR_OUT, COLOR_WRITE).layouts(TRANSFER_DST, COLOR_TARGET)));

    const sluice::Batch first = writer.commit(), second = reader.commit();
    CHECK_THAT(first, Only(from(NONE).to(COPY, TRANSFER_WRITE).layouts(UNDEFINED, TRANSFER_DST)));
    CHECK_THAT(second, Only(from(COLOR_OUT, COLOR_WRITE).to(FRAGMENT, SAMPLED).layouts(COLOR_TARGET, READ_ONLY)));
    CHECK_THAT(reader.commit(), NoBarrier());
    CHECK_THAT(writer.commit(), Only(from(FRAGMENT).to(COPY, TRANSFER_WRITE).layouts(READ_ONLY, TRANSFER_DST)));
}

TEST_CASE_METHOD(Scene, "all of a recorder's first reads share its entry") {
    step(buffer, usage::copy_dst);
    sluice::Recorder recorder{tracker};
    step_on(recorder, buffer, compute_reads);
    CHECK_THAT(step_on(recorder, buffer, usage::vertex_buffer), NoBarrier());
    CHECK_THAT(recorder.commit(),
               Only(from(COPY, TRANSFER_WRITE).to(COMPUTE | ATTRIBUTES, STORAGE_READ | ATTRIBUTE_READ)));
}

TEST_CASE_METHOD(Scene, "a recorder that reads and then writes waits for readers that it never saw") {
    sluice::Recorder recorder{tracker};
    step_on(recorder, buffer, usage::storage_read(Shader::fragment));
    CHECK_THAT(step_on(recorder, buffer, usage::copy_dst), Only(from(FRAGMENT).to(COPY)));
    SECTION("through its entry") {
        step(buffer, compute_reads);
        CHECK_THAT(recorder.commit(), Only(from(COMPUTE).to(FRAGMENT)));
    }
    SECTION("unless its own barrier does") {
        step(buffer, usage::vertex_buffer);
        CHECK_THAT(recorder.commit(), NoBarrier());
    }
    CHECK_THAT(step(buffer, compute_reads), Only(from(COPY, TRANSFER_WRITE).to(COMPUTE, STORAGE_READ)));
}

TEST_CASE_METHOD(Scene, "a recorder that only reads before a host write needs no order against other readers") {
    step(buffer, compute_reads);
    sluice::Recorder recorder{tracker};
    step_on(recorder, buffer, usage::vertex_buffer);
    CHECK_THAT(step_on(recorder, buffer, usage::host_write), NoBarrier());
    CHECK_THAT(recorder.commit(), NoBarrier());
}

TEST_CASE_METHOD(Scene, "a dropped or reset recorder changes nothing (SDL 11316)") {
    {
        sluice::Recorder dropped{tracker};
        step_on(dropped, image, usage::color_write);
    }
    sluice::Recorder recorder{tracker};
    step_on(recorder, image, usage::color_write);
    recorder.use(array, usage::copy_dst, mips(1));
    recorder.reset();
    CHECK_THAT(recorder.commit(), NoBarrier());
    CHECK_THAT(step(image, usage::copy_dst),
               Only(from(NONE).to(COPY, TRANSFER_WRITE).layouts(UNDEFINED, TRANSFER_DST)));
}

TEST_CASE_METHOD(Scene, "a use after the commit starts a new recording, unless it is refused") {
    sluice::Recorder recorder{tracker};
    step_on(recorder, buffer, usage::copy_dst);
    static_cast<void>(recorder.commit());
    CHECK(refusal(recorder.use(buffer, usage::color_write)) == Result::wrong_resource_kind);
    CHECK_THAT(recorder.commit(), Only(from(COPY, TRANSFER_WRITE).to(COPY, TRANSFER_WRITE)));
    CHECK_THAT(step_on(recorder, buffer, compute_reads), NoBarrier());
    CHECK_THAT(recorder.commit(), Only(from(COPY, TRANSFER_WRITE).to(COMPUTE, STORAGE_READ)));
}

TEST_CASE_METHOD(Scene, "a commit that can't be is reported and changes nothing") {
    sluice::Recorder recorder{tracker};
    step_on(recorder, image, usage::color_write);
    step_on(recorder, buffer, usage::copy_dst);
    SECTION("a resource was removed") {
        tracker.remove(buffer);
        SECTION("and no more") { CHECK(refusal(recorder.use(buffer, usage::copy_src)) == Result::invalid_id); }
        SECTION("and the recorder used the one that took its place") {
            step_on(recorder, add(buffer_info()), usage::copy_dst);
        }
        CHECK(refusal(recorder.commit().result) == Result::invalid_id);
    }
    SECTION("the recorder's step is open") {
        recorder.use(buffer, usage::copy_src);
        CHECK(refusal(recorder.commit().result) == Result::wrong_order);
    }
    SECTION("the tracker's step is open") {
        tracker.use(buffer, usage::copy_src);
        CHECK(refusal(recorder.commit().result) == Result::wrong_order);
    }
    SECTION("the queue can't run it") {
        add_queue(1, VK_QUEUE_COMPUTE_BIT);
        CHECK(refusal(recorder.commit().result) == Result::wrong_queue);
    }
    CHECK(tracker.layout(image) == UNDEFINED);
}

TEST_CASE_METHOD(Scene, "recorders share an entry up to the first that conflicts") {
    step(buffer, usage::copy_dst);
    sluice::Recorder a{tracker}, b{tracker}, c{tracker};
    step_on(a, buffer, compute_reads);
    step_on(a, array, usage::copy_dst, mips(0));
    step_on(b, buffer, usage::vertex_buffer);
    step_on(b, array, usage::copy_dst, mips(1));
    step_on(c, buffer, usage::copy_dst);
    const std::array all{&a, &b, &c};

    const sluice::SharedEntry shared = sluice::commit(all);
    CHECK(shared.count == 2);
    CHECK_THAT(shared.entry, Only(from(COPY, TRANSFER_WRITE).to(COMPUTE | ATTRIBUTES, STORAGE_READ | ATTRIBUTE_READ),
                                  from(NONE).to(COPY, TRANSFER_WRITE).layouts(UNDEFINED, TRANSFER_DST).mips(0, 2)));
    CHECK_THAT(c.commit(), Only(from(COMPUTE | ATTRIBUTES).to(COPY)));
}

TEST_CASE_METHOD(Scene, "a recorder can assume what another library's pass did") {
    sluice::Recorder recorder{tracker};
    step_on(recorder, image, usage::color_write);
    recorder.assume(image, fragments_sample);
    static_cast<void>(recorder.commit());
    CHECK_THAT(step(image, usage::copy_src),
               Only(from(FRAGMENT).to(COPY, TRANSFER_READ).layouts(READ_ONLY, TRANSFER_SRC)));
}

TEST_CASE("threads record, and one commits, while another adds and removes resources", "[threads]") {
    std::atomic<int> messages = 0;
    sluice::Tracker tracker{{.on_error = [&](Result, std::string_view) { ++messages; }}};
    const sluice::Buffer shared = tracker.add_buffer(handle<VkBuffer>(1), buffer_info(), "shared");
    tracker.add_queue({});
    std::atomic<sluice::Buffer> fleeting{sluice::Buffer{}};
    std::atomic<bool> done = false;

    std::thread churn{[&] {
        for (uint64_t n = 2; !done; ++n) {
            const sluice::Buffer buffer = fleeting = tracker.add_buffer(handle<VkBuffer>(n), buffer_info(), "fleeting");
            std::this_thread::yield();
            if (n % 4 != 0) tracker.remove(buffer);
        }
    }};

    std::array<sluice::Recorder, 3> recorders{sluice::Recorder{tracker}, sluice::Recorder{tracker},
                                              sluice::Recorder{tracker}};
    std::atomic<int> refusals = 0;
    for (int frame = 0; frame < 30; ++frame) {
        std::vector<std::thread> threads;
        threads.reserve(recorders.size());
        for (sluice::Recorder& recorder : recorders)
            threads.emplace_back([&] {
                sluice::Recorder scratch{tracker};
                for (int n = 0; n < 200; ++n) refusals += scratch.use(fleeting.load(), usage::copy_dst) != Result::ok;
                step_on(recorder, shared, compute_reads);
                step_on(recorder, shared, compute_writes);
            });
        for (std::thread& thread : threads) thread.join();
        for (sluice::Recorder& recorder : recorders) {
            const bool first = frame == 0 && &recorder == recorders.data();
            CHECK_THAT(recorder.commit(),
                       first ? NoBarrier() : Only(from(COMPUTE, STORAGE_WRITE).to(COMPUTE, STORAGE_READ)));
        }
        static_cast<void>(tracker.submit());
    }
    done = true;
    churn.join();
    CHECK(messages == refusals);
}

TEST_CASE_METHOD(Scene, "a read that the last recording also made still merges with a write in its step") {
    sluice::Recorder recorder{tracker};
    step_on(recorder, buffer, compute_reads);
    static_cast<void>(recorder.commit());
    recorder.use(buffer, compute_reads);
    CHECK_THAT(step_on(recorder, buffer, compute_writes), NoBarrier());
    CHECK_THAT(recorder.commit(), Only(from(COMPUTE).to(COMPUTE, STORAGE_READ | STORAGE_WRITE)));
}

TEST_CASE_METHOD(Scene, "a device read beside a host write joins a recorder's entry") {
    step(buffer, usage::copy_dst);
    sluice::Recorder recorder{tracker};
    step_on(recorder, buffer, compute_reads);
    recorder.use(buffer, usage::host_write);
    step_on(recorder, buffer, usage::uniform(Shader::compute));
    CHECK_THAT(recorder.commit(),
               Only(from(COPY, TRANSFER_WRITE).to(COMPUTE | HOST, STORAGE_READ | UNIFORM | HOST_WRITE)));
}

TEST_CASE("a recorder orders writes that spill onto an aspect whose layout it doesn't know yet") {
    Scene scene{{.separate_depth_stencil_layouts = true}};
    const Barrier again = from(EARLY | LATE, DEPTH_WRITE).to(EARLY | LATE, DEPTH_READ | DEPTH_WRITE);
    sluice::Recorder recorder{scene.tracker};
    step_on(recorder, scene.depth, usage::depth_write, aspects(STENCIL));
    CHECK_THAT(step_on(recorder, scene.depth, usage::depth_write, aspects(STENCIL)),
               Only(again.aspects(STENCIL), again.global()));
    CHECK_THAT(step_on(recorder, scene.depth, usage::copy_dst, aspects(DEPTH)),
               Only(again.to(COPY, TRANSFER_WRITE).layouts(TRANSFER_DST, TRANSFER_DST)));
    const Barrier first = from(NONE).to(EARLY | LATE, DEPTH_READ | DEPTH_WRITE);
    CHECK_THAT(recorder.commit(), Only(first.layouts(UNDEFINED, DEPTH_TARGET).aspects(STENCIL),
                                       first.layouts(UNDEFINED, TRANSFER_DST).aspects(DEPTH)));
}

TEST_CASE_METHOD(Scene, "a new recorder or plan has nothing of the destroyed one whose memory it takes") {
    const sluice::Queue queue = add_queue(1, VK_QUEUE_COMPUTE_BIT);
    for (const bool bound : {true, false, true, false}) {
        sluice::Recorder recorder = bound ? sluice::Recorder{tracker, queue} : sluice::Recorder{tracker};
        CHECK_THAT(recorder.commit(), NoBarrier());
        step_on(recorder, buffer, usage::uniform(Shader::vertex | Shader::compute));
        CHECK_THAT(step_on(recorder, buffer, usage::copy_dst), Only(from(bound ? COMPUTE : VERTEX | COMPUTE).to(COPY)));
        static_cast<void>(recorder.begin_rendering());

        sluice::Plan plan{tracker};
        CHECK(plan.commit().empty());
        plan.use(image, usage::copy_dst);
        plan.pin();
    }
}

TEST_CASE("a recorder may be destroyed after its tracker") {
    auto tracker = std::make_unique<sluice::Tracker>(sluice::Config{.exact_barriers = true});
    const sluice::Buffer buffer = tracker->add_buffer(handle<VkBuffer>(1), buffer_info());
    sluice::Recorder recorder{*tracker};
    step_on(recorder, buffer, usage::copy_dst);
    tracker.reset();
    CHECK_THAT(step_on(recorder, buffer, usage::copy_src), Only(from(COPY, TRANSFER_WRITE).to(COPY, TRANSFER_READ)));
}

TEST_CASE("an assumed write of one aspect doesn't vouch for the layout of the other") {
    Scene scene{{.separate_depth_stencil_layouts = true}};
    sluice::Recorder recorder{scene.tracker};
    recorder.assume(scene.depth, usage::depth_write, aspects(STENCIL));
    CHECK_THAT(step_on(recorder, scene.depth, usage::copy_dst, aspects(DEPTH)),
               Only(from(EARLY | LATE, DEPTH_WRITE).to(COPY, TRANSFER_WRITE)));
    CHECK_THAT(
        recorder.commit(),
        Only(from(NONE).to(EARLY | LATE, DEPTH_READ | DEPTH_WRITE).layouts(UNDEFINED, TRANSFER_DST).aspects(DEPTH)));
}

}  // namespace expect
