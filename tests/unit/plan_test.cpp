#include <algorithm>

#include "benchmarks/replay.hpp"
#include "scene.hpp"

namespace expect {

size_t calls_in(std::span<const sluice::Batch> batches) {
    return static_cast<size_t>(
        std::count_if(batches.begin(), batches.end(), [](const sluice::Batch& batch) { return !batch.empty(); }));
}

std::vector<uint32_t> order_of(const sluice::Plan& plan) { return {plan.order().begin(), plan.order().end()}; }

TEST_CASE_METHOD(Scene, "a later reader joins the first reader's barrier") {
    step(image, usage::color_write);
    sluice::Plan plan{tracker};
    plan_step(plan, image, usage::sampled(Shader::compute));
    plan_step(plan, image, fragments_sample);
    const auto batches = plan.commit();
    REQUIRE(batches.size() == 2);
    CHECK_THAT(batches[0],
               Only(from(COLOR_OUT, COLOR_WRITE).to(COMPUTE | FRAGMENT, SAMPLED).layouts(COLOR_TARGET, READ_ONLY)));
    CHECK_THAT(batches[1], NoBarrier());
    CHECK(calls_in(plan.commit()) == 0);
}

TEST_CASE_METHOD(Scene, "a reader that already sees the write adds nothing to a plan's barrier") {
    step(buffer, usage::copy_dst);
    step(buffer, compute_reads);
    sluice::Plan plan{tracker};
    plan_step(plan, buffer, compute_reads);
    plan_step(plan, buffer, usage::vertex_buffer);
    plan_step(plan, buffer, compute_reads);
    const auto batches = plan.commit();
    CHECK(calls_in(batches) == 1);
    CHECK_THAT(batches[1], Only(from(COPY, TRANSFER_WRITE).to(ATTRIBUTES, ATTRIBUTE_READ)));
}

TEST_CASE_METHOD(Scene, "a barrier goes into the call whose stages it widens least") {
    const sluice::Buffer other = add(buffer_info());
    step(buffer, usage::copy_dst);
    step(other, usage::copy_dst);
    sluice::Plan plan{tracker};
    plan_step(plan, buffer, compute_reads);
    plan_step(plan, buffer, usage::clear_dst);
    plan_step(plan, other, compute_reads);
    const auto batches = plan.commit();
    const Barrier upload = from(COPY, TRANSFER_WRITE).to(COMPUTE, STORAGE_READ);
    CHECK_THAT(batches[0], Only(upload, upload));
    CHECK_THAT(batches[1], Only(from(COMPUTE).to(CLEAR)));
    CHECK_THAT(batches[2], NoBarrier());
}

TEST_CASE_METHOD(Scene, "reordering lets independent chains share their calls, but moves nothing past a pinned step") {
    const bool pins = GENERATE(false, true);
    sluice::Plan plan{tracker, {.reorder = true}};
    plan_step(plan, buffer, usage::copy_dst, ByteRange{0, 8});
    if (pins) plan.pin();
    plan_step(plan, buffer, compute_reads, ByteRange{0, 8});
    plan_step(plan, buffer, usage::copy_dst, ByteRange{8, 8});
    plan_step(plan, buffer, compute_reads, ByteRange{8, 8});
    const auto batches = plan.commit();
    CHECK(calls_in(batches) == (pins ? 2 : 1));
    CHECK(order_of(plan) == (pins ? std::vector<uint32_t>{0, 1, 2, 3} : std::vector<uint32_t>{0, 2, 1, 3}));
    if (!pins) CHECK_THAT(batches[2], Only(from(COPY, TRANSFER_WRITE).to(COMPUTE, STORAGE_READ)));
}

// The most steps in a row of which each conflicts with the one before.
size_t longest_chain(const bench::Workload& workload) {
    const auto overlap = [](auto a, auto b) {
        return !a.count || !b.count || (a.first < b.first + b.count && b.first < a.first + a.count);
    };
    const auto conflict = [&](const bench::Use& a, const bench::Use& b) {
        const sluice::Usage first = bench::usage_of(a.verb), second = bench::usage_of(b.verb);
        const bool writes =
            (first.access() | second.access()) & (TRANSFER_WRITE | STORAGE_WRITE | COLOR_WRITE | DEPTH_WRITE);
        const bool transitions = workload.resources[a.resource].size == 0 && first.layout() != second.layout();
        return a.resource == b.resource && overlap(a.part, b.part) && overlap(a.mips, b.mips) &&
               (writes || transitions);
    };
    std::vector<size_t> lengths(workload.frame.size(), 1);
    for (size_t step = 0; step < lengths.size(); ++step)
        for (size_t earlier = 0; earlier < step; ++earlier) {
            const bench::Step &uses = workload.frame[step], &before = workload.frame[earlier];
            if (std::find_first_of(uses.begin(), uses.end(), before.begin(), before.end(), conflict) != uses.end())
                lengths[step] = std::max(lengths[step], lengths[earlier] + 1);
        }
    return *std::max_element(lengths.begin(), lengths.end());
}

TEST_CASE("the deferred frame takes 31 calls step by step, 23 planned, and its longest chain reordered") {
    const bench::Workload workload = bench::deferred();
    sluice::Tracker tracker;
    const bench::Replay replay{tracker, workload};
    const auto size_of = [](const sluice::Batch& batch) { return batch.buffers.size() + batch.images.size(); };

    size_t calls = 0, barriers = 0;
    for (int frame = 0; frame < 2; ++frame) {
        calls = barriers = 0;
        for (const bench::Step& step : workload.frame) {
            replay.declare(tracker, step);
            const size_t size = size_of(tracker.flush());
            calls += size != 0;
            barriers += size;
        }
    }
    CHECK(calls == 31);
    CHECK(barriers == 70);

    const bool reorder = GENERATE(false, true);
    sluice::Plan plan{tracker, {.reorder = reorder}};
    for (const bench::Step& step : workload.frame) {
        replay.declare(plan, step);
        plan.end_step();
    }
    plan.commit();
    const auto batches = plan.commit();
    barriers = 0;
    for (const sluice::Batch& batch : batches) barriers += size_of(batch);
    CHECK(calls_in(batches) == (reorder ? 14 : 23));
    CHECK(longest_chain(workload) == 14);
    CHECK(barriers == 58);
}

TEST_CASE_METHOD(Scene, "a plan that can't be committed is reported and changes nothing") {
    sluice::Plan plan{tracker};
    plan_step(plan, image, usage::color_write);
    plan_step(plan, buffer, usage::copy_dst);
    Result expected = Result::invalid_id;
    SECTION("a resource was removed") { tracker.remove(buffer); }
    SECTION("its memory was handed on") {
        static_cast<void>(tracker.alias(buffer, array));
        expected = Result::aliased;
    }
    const auto batches = plan.commit();
    REQUIRE(batches.size() == 2);
    CHECK(refusal(batches[1].result) == expected);
    CHECK(calls_in(batches) == 0);
    CHECK(tracker.layout(image) == UNDEFINED);
}

TEST_CASE_METHOD(Scene, "a use after the commit starts a new plan, unless it is refused") {
    sluice::Plan plan{tracker};
    plan_step(plan, buffer, usage::copy_dst);
    plan_step(plan, image, usage::copy_dst);
    plan.commit();
    CHECK(refusal(plan.use(image, usage::vertex_buffer)) == Result::wrong_resource_kind);
    CHECK(plan.commit().size() == 2);
    plan.use(buffer, compute_reads);
    const auto batches = plan.commit();
    REQUIRE(batches.size() == 1);
    CHECK_THAT(batches[0], Only(from(COPY, TRANSFER_WRITE).to(COMPUTE, STORAGE_READ)));
}

TEST_CASE_METHOD(Scene, "a plan on a recorder leaves its first uses to the recorder's entry") {
    sluice::Recorder recorder{tracker};
    sluice::Plan plan{recorder};
    plan_step(plan, image, usage::color_write);
    plan_step(plan, image, fragments_sample);
    plan_step(plan, image, usage::sampled(Shader::compute));
    const auto batches = plan.commit();
    CHECK(calls_in(batches) == 1);
    CHECK_THAT(batches[1],
               Only(from(COLOR_OUT, COLOR_WRITE).to(COMPUTE | FRAGMENT, SAMPLED).layouts(COLOR_TARGET, READ_ONLY)));
    CHECK_THAT(recorder.commit(), Only(from(NONE).to(COLOR_OUT, COLOR_WRITE).layouts(UNDEFINED, COLOR_TARGET)));
    CHECK(tracker.layout(image) == READ_ONLY);
}

TEST_CASE_METHOD(Scene, "a plan is work of the current queue's submission") {
    const sluice::Queue compute = add_queue(1, VK_QUEUE_COMPUTE_BIT), graphics = add_queue(0);
    step(buffer, compute_writes);
    static_cast<void>(tracker.submit());
    sluice::Plan plan{tracker};
    plan_step(plan, buffer, usage::vertex_buffer);
    CHECK(refusal(plan.commit()[0].result) == Result::wrong_queue);
    tracker.begin(graphics);
    CHECK_THAT(plan.commit()[0], Only(from(NONE).to(ATTRIBUTES, ATTRIBUTE_READ).families(1, 0)));
    const sluice::Submission submission = tracker.submit();
    REQUIRE(submission.releases.size() == 1);
    CHECK(submission.releases[0].ticket.queue == compute);
}

TEST_CASE_METHOD(Scene, "a plan splits a barrier whose gap is long enough, if it has an event") {
    const uint32_t gap = GENERATE(2U, 3U);
    const bool has_event = GENERATE(false, true);
    if (has_event) tracker.add_event(handle<VkEvent>(1));
    sluice::Plan plan{tracker, {.split_gap = gap}};
    plan_step(plan, buffer, compute_writes);
    plan.end_step();
    plan.end_step();
    plan_step(plan, buffer, usage::vertex_buffer);
    const auto batches = plan.commit();
    for (size_t position = 0; position < batches.size(); ++position) {
        plan.record(cmd, position);
        commands.names.emplace_back("work");
    }
    CHECK(refusal(plan.record(cmd, 4)) == Result::out_of_range);

    const Only barrier{from(COMPUTE, STORAGE_WRITE).to(ATTRIBUTES, ATTRIBUTE_READ)};
    if (has_event && gap == 2) {
        CHECK(commands.names == Commands::Names{"work", "set", "work", "work", "wait", "reset", "work"});
        CHECK_THAT(plan.splits()[0].barriers, barrier);
    } else {
        CHECK(commands.names == Commands::Names{"work", "work", "work", "barrier", "work"});
        CHECK_THAT(batches[3], barrier);
    }
}

TEST_CASE_METHOD(Scene, "many draws from one buffer of many slices stay between its writes, and don't multiply") {
    constexpr uint32_t count = 20'000;  // Slices times draws wouldn't fit into memory.
    const sluice::Buffer pool = add(buffer_info(count * 16));
    sluice::Plan plan{tracker, {.reorder = GENERATE(false, true)}};
    for (uint32_t slice = 0; slice < count; ++slice) plan_step(plan, pool, usage::copy_dst, ByteRange{slice * 16, 8});
    for (uint32_t draw = 0; draw < count; ++draw) plan_step(plan, pool, usage::vertex_buffer);
    plan_step(plan, pool, usage::copy_dst, ByteRange{16, 8});
    const auto batches = plan.commit();
    CHECK(calls_in(batches) == 2);
    CHECK_THAT(batches[count], Only(from(COPY, TRANSFER_WRITE).to(ATTRIBUTES, ATTRIBUTE_READ)));
    CHECK_THAT(batches[2 * count], Only(from(ATTRIBUTES).to(COPY)));
    CHECK(std::is_sorted(plan.order().begin(), plan.order().end()));
}

}  // namespace expect
