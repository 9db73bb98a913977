#include "device/stream.hpp"

namespace device_test {
namespace {

constexpr size_t stream_steps = 120;

/// Fresh command buffers for the graphics queue, which live until the stream has finished.
using NewCommands = std::function<Commands&()>;
/// Records and submits the passes, with no host wait.
using Way = std::function<void(sluice::Tracker&, std::span<const Pass>, const NewCommands&)>;

/// Cuts the passes into runs of 1, 2, 4, 8, 16, 1, 2 and so on, one for each command buffer.
std::vector<std::span<const Pass>> in_runs(std::span<const Pass> passes) {
    std::vector<std::span<const Pass>> runs;
    while (!passes.empty()) {
        runs.push_back(passes.first(std::min(size_t{1} << runs.size() % 5, passes.size())));
        passes = passes.subspan(runs.back().size());
    }
    return runs;
}

void through_tracker(sluice::Tracker& tracker, std::span<const Pass> passes, const NewCommands& fresh) {
    for (const auto run : in_runs(passes)) {
        Commands& cmd = fresh();
        for (const Pass& pass : run) pass.run(tracker, cmd);
        static_cast<void>(cmd.submit());
    }
}

void submit_entry(sluice::Tracker& tracker, const sluice::Batch& entry, Commands& cmd) {
    check(entry.result);
    check(tracker.record(cmd, entry));
    static_cast<void>(cmd.submit());
}

/// The command buffers are recorded last to first, and share entry batches where they can.
void through_recorders(sluice::Tracker& tracker, std::span<const Pass> passes, const NewCommands& fresh) {
    const auto runs = in_runs(passes);
    std::deque<sluice::Recorder> recorders;
    std::deque<Commands*> recorded;
    for (auto run = runs.rbegin(); run != runs.rend(); ++run) {
        recorders.emplace_front(tracker);
        recorded.push_front(&fresh());
        for (const Pass& pass : *run) pass.run(recorders.front(), *recorded.front());
    }
    std::vector<sluice::Recorder*> in_order;
    in_order.reserve(recorders.size());
    for (sluice::Recorder& recorder : recorders) in_order.push_back(&recorder);
    for (size_t next = 0; next < runs.size();) {
        const sluice::SharedEntry shared = sluice::commit(std::span{in_order}.subspan(next));
        REQUIRE(shared.count > 0);
        submit_entry(tracker, shared.entry, fresh());
        for (const size_t end = next + shared.count; next < end; ++next) static_cast<void>(recorded[next]->submit());
    }
}

Way through_plans(sluice::PlanOptions options) {
    return [options](sluice::Tracker& tracker, std::span<const Pass> passes, const NewCommands& fresh) {
        sluice::Plan plan{tracker, options};
        for (const auto half : {passes.first(passes.size() / 2), passes.subspan(passes.size() / 2)}) {
            Commands& cmd = fresh();
            sample::declare(plan, half);
            sample::run(plan, half, cmd);
            static_cast<void>(cmd.submit());
        }
    };
}

void through_plans_in_recorders(sluice::Tracker& tracker, std::span<const Pass> passes, const NewCommands& fresh) {
    for (const auto run : in_runs(passes)) {
        sluice::Recorder recorder{tracker};
        sluice::Plan plan{recorder};
        Commands& cmd = fresh();
        sample::declare(plan, run);
        sample::run(plan, run, cmd);
        submit_entry(tracker, recorder.commit(), fresh());
        static_cast<void>(cmd.submit());
    }
}

void check_streams(Rig& rig, const sluice::Config& config, const std::vector<std::pair<std::string, Way>>& ways) {
    const StreamPipelines pipelines{rig.device};
    for (const auto& [way_name, way] : ways) {
        for (uint32_t seed = 1; seed <= seeds(12); ++seed) {
            INFO("through " << way_name << ", seed " << seed);
            sluice::Tracker tracker{config};
            Stream stream{rig.device, tracker, pipelines, {seed, config.unified_image_layouts}};
            std::deque<Commands> commands;
            way(tracker, stream.whole(stream_steps), [&]() -> Commands& { return commands.emplace_back(rig.device); });
            check(vkDeviceWaitIdle(rig.device));
            rig.require_silence();
            REQUIRE_THAT(stream.difference(), is_empty());
        }
    }
}

void check_streams_every_way(Rig& rig, const sluice::Config& config) {
    check_streams(rig, config,
                  {{"the tracker", through_tracker},
                   {"recorders", through_recorders},
                   {"plans", through_plans({})},
                   {"reordered plans", through_plans({.reorder = true})},
                   {"plans in recorders", through_plans_in_recorders}});
}

void check_streams_with(bool sluice::Config::*option) {
    with_device([&](Rig& rig) {
        sluice::Config config = Rig::config();
        config.*option = true;
        check_streams_every_way(rig, config);
    });
}

}  // namespace

TEST_CASE("random streams give no message and the right data", "[streams]") {
    with_device([](Rig& rig) { check_streams_every_way(rig, Rig::config()); });
}

TEST_CASE("random streams hold as they are spelt for other drivers", "[streams][spellings]") {
    with_device([](Rig& rig) {
        sluice::Config config = Rig::config();
        config.driver = GENERATE(VK_DRIVER_ID_INTEL_OPEN_SOURCE_MESA, VK_DRIVER_ID_MESA_V3DV);
        check_streams(rig, config, {{"recorders", through_recorders}, {"plans", through_plans({})}});
    });
}

TEST_CASE("random streams hold with folded barriers", "[streams]") {
    check_streams_with(&sluice::Config::fold_barriers);
}

TEST_CASE("random streams hold with unified layouts", "[streams]") {
    check_streams_with(&sluice::Config::unified_image_layouts);
}

TEST_CASE("random streams hold when serialized", "[streams]") { check_streams_with(&sluice::Config::serialize); }

TEST_CASE("random streams hold on a device without synchronization2", "[streams]") {
    with_device({.synchronization2 = false}, [](Rig& rig) {
        sluice::Config config = rig.device.config;
        REQUIRE((config.cmd_pipeline_barrier && !config.cmd_pipeline_barrier2));
        config.on_error = Rig::config().on_error;
        check_streams_every_way(rig, config);
        config.fold_barriers = true;
        check_streams(rig, config, {{"the tracker, folding", through_tracker}});
    });
}

TEST_CASE("random streams without their barriers are reported", "[streams][canary]") {
    with_device([](Rig& rig) {
        const StreamPipelines pipelines{rig.device};
        sluice::Tracker tracker;
        Stream stream{rig.device, tracker, pipelines, {.seed = 1}};
        Commands cmd{rig.device};
        for (const Pass& pass : stream.whole(stream_steps)) pass.record(cmd);
        const std::string ids = rig.message_ids();
        CHECK_THAT(ids, ContainsSubstring("READ-AFTER-WRITE") && ContainsSubstring("WRITE-AFTER-READ") &&
                            ContainsSubstring("WRITE-AFTER-WRITE"));
    });
}

}  // namespace device_test
