#include "common/tally.hpp"
#include "device/queues_by_hand.hpp"
#include "device/stream.hpp"

namespace device_test {
namespace {

std::vector<sample::Owned<VkEvent>> add_events(const sample::Device& device, sluice::Tracker& tracker, size_t count) {
    std::vector<sample::Owned<VkEvent>> events;
    while (events.size() < count) check(tracker.add_event(events.emplace_back(device.event())));
    return events;
}

/// The same dependency, with an image barrier for each mip.
struct MipByMip {
    explicit MipByMip(const VkDependencyInfo& whole) : info(whole) {
        for (const VkImageMemoryBarrier2& barrier :
             std::span{whole.pImageMemoryBarriers, whole.imageMemoryBarrierCount}) {
            for (uint32_t i = 0; i < barrier.subresourceRange.levelCount; ++i) {
                VkImageSubresourceRange& range = images.emplace_back(barrier).subresourceRange;
                range.baseMipLevel += i;
                range.levelCount = 1;
            }
        }
        info.imageMemoryBarrierCount = sample::count(images);
        info.pImageMemoryBarriers = images.data();
    }

    VkDependencyInfo info;
    std::vector<VkImageMemoryBarrier2> images;
};

/// The layer can miss part of an event's image barrier that has several mips, and then reports a hazard that isn't
/// there.
sluice::Config events_mip_by_mip() {
    sluice::Config config = Rig::config();
    config.cmd_set_event2 = [](VkCommandBuffer cmd, VkEvent event, const VkDependencyInfo* info) {
        const MipByMip parts{*info};
        vkCmdSetEvent2(cmd, event, &parts.info);
    };
    config.cmd_wait_events2 = [](VkCommandBuffer cmd, uint32_t count, const VkEvent* events,
                                 const VkDependencyInfo* infos) {
        for (uint32_t i = 0; i < count; ++i) {
            const MipByMip parts{infos[i]};
            vkCmdWaitEvents2(cmd, 1, &events[i], &parts.info);
        }
    };
    return config;
}

/// Runs a stream as four plans, the host waiting for the one before last so that its events come back.
size_t check_split_stream(Rig& rig, const StreamPipelines& pipelines, sluice::PlanOptions options, uint32_t seed) {
    sluice::Tracker tracker{events_mip_by_mip()};
    const auto events = add_events(rig.device, tracker, 12);
    Stream stream{rig.device, tracker, pipelines, {seed}};
    sample::Queues queues{rig.device, tracker};
    constexpr size_t steps_each = 30;
    const std::vector<Pass> passes = stream.whole(4 * steps_each - 3);

    size_t splits = 0;
    std::vector<sluice::Ticket> tickets;
    sluice::Plan plan{tracker, options};
    for (size_t part = 0; part < 4; ++part) {
        if (part >= 2) queues.wait(tickets[part - 2]);
        const auto some = std::span{passes}.subspan(part * steps_each, steps_each);
        Commands& cmd = queues.commands(queues.graphics);
        sample::declare(plan, some);
        sample::run(plan, some, cmd);
        splits += plan.splits().size();
        tickets.push_back(queues.submit({&cmd}).ticket);
    }
    queues.wait(tickets.back());
    rig.require_silence();
    REQUIRE_THAT(stream.difference(), is_empty());
    return splits;
}

}  // namespace

TEST_CASE("a split barrier carries a transition past other work, and its event is reused", "[events]") {
    with_device([](Rig& rig) {
        sluice::Tracker tracker{Rig::config()};
        const auto events = add_events(rig.device, tracker, 1);
        const sample::Image image{rig.device, tracker, "image", {VK_FORMAT_R32_UINT, {8, 8}, image_copies}};
        const sample::Buffer other{rig.device, tracker, "other", {256, buffer_copies}};
        const sample::Buffer readback{rig.device, tracker, "readback", {256, buffer_copies, true}};
        sample::Queues queues{rig.device, tracker};

        for (uint32_t frame = 1; frame <= 3; ++frame) {
            Commands& cmd = queues.commands(queues.graphics);
            fill(image, frame).run(tracker, cmd);
            const Pass consumer = copy(image, readback);
            consumer.declare(tracker);
            const sluice::Split split = tracker.set_event(cmd);
            CHECK(split.event == events[0]);
            REQUIRE(split.barriers.images.size() == 1);
            CHECK(split.barriers.images[0].newLayout == VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL);

            CHECK(fill(other, frame).run(tracker, cmd).empty());
            check(tracker.wait_event(cmd, split).result);
            consumer.record(cmd);
            host_reads(readback).run(tracker, cmd);
            queues.wait(queues.submit({&cmd}).ticket);
            CHECK(holds_only(readback, frame));
        }
    });
}

TEST_CASE("random streams hold with barriers split by hand, also when the events run out", "[events][streams]") {
    with_device([](Rig& rig) {
        const StreamPipelines pipelines{rig.device};
        for (uint32_t seed = 1; seed <= seeds(12); ++seed) {
            CAPTURE(seed);
            sluice::Tracker tracker{events_mip_by_mip()};
            const auto events = add_events(rig.device, tracker, 16);
            Stream stream{rig.device, tracker, pipelines, {seed}};
            Commands cmd{rig.device};
            std::vector<Pass> passes = stream.whole(60);
            for (const Pass& pass : passes) {
                if (&pass == &passes.back() || stream.below(2) == 0) {
                    pass.run(tracker, cmd);
                    continue;
                }
                pass.declare(tracker);
                check(tracker.wait_event(cmd, tracker.set_event(cmd)).result);
                pass.record(cmd);
            }
            cmd.finish();
            rig.require_silence();
            REQUIRE_THAT(stream.difference(), is_empty());
        }
    });
}

TEST_CASE("random plans hold with split barriers", "[events][streams]") {
    with_device([](Rig& rig) {
        const StreamPipelines pipelines{rig.device};
        size_t splits = 0;
        for (uint32_t seed = 1; seed <= seeds(24); ++seed) {
            CAPTURE(seed);
            splits += check_split_stream(rig, pipelines, {.reorder = seed % 2 == 0, .split_gap = 1 + seed % 3}, seed);
        }
        CHECK(splits > 24);
    });
}

TEST_CASE("a reordered plan lets independent chains share their barrier calls", "[plan]") {
    with_device([](Rig& rig) {
        sluice::Tracker tracker{Rig::config()};
        std::deque<sample::Buffer> buffers;
        std::vector<Pass> passes;
        constexpr uint32_t chains = 4;
        for (uint32_t chain = 0; chain < chains; ++chain) {
            const sample::BufferOptions options{256, buffer_copies, true};
            const sample::Buffer& from = buffers.emplace_back(rig.device, tracker, "from", options);
            const sample::Buffer& to = buffers.emplace_back(rig.device, tracker, "to", options);
            passes.insert(passes.end(), {fill(from, chain + 1), copy(from, to), host_reads(to)});
        }

        Commands cmd{rig.device};
        sluice::Plan plan{tracker, {.reorder = true}};
        sample::declare(plan, passes);
        sample::Tally tally;
        for (const sluice::Batch& batch : sample::run(plan, passes, cmd)) tally.add(batch);
        cmd.finish();
        CHECK(tally.calls == 2);
        for (uint32_t chain = 0; chain < chains; ++chain) CHECK(holds_only(buffers[2 * chain + 1], chain + 1));
    });
}

}  // namespace device_test
