// Three queue families. The layer sees missing semaphore waits and unmatched acquires, but no missing transfer.
#include "device/queues_by_hand.hpp"
#include "device/stream.hpp"

namespace device_test {
namespace {

struct Relay {
    const sample::Device& device;
    sluice::Tracker tracker{Rig::config()};
    sample::Buffer buffer{device, tracker, "buffer", {256, buffer_copies}};
    sample::Image image{device, tracker, "image", {VK_FORMAT_R32_UINT, {8, 8}, image_copies}};
    sample::Buffer readback{device, tracker, "readback", {256, buffer_copies, true}};
    sample::Queues queues{device, tracker};

    /// The barriers of the last submission.
    std::vector<VkBufferMemoryBarrier2> buffer_barriers;
    std::vector<VkImageMemoryBarrier2> image_barriers;

    /// `last` may declare one more step, with no work.
    sluice::Submission submit(
        const sample::Lane& lane, const std::vector<Pass>& passes, const std::function<void()>& last = [] {}) {
        buffer_barriers.clear();
        image_barriers.clear();
        const auto keep = [&](const sluice::Batch& batch) {
            buffer_barriers.insert(buffer_barriers.end(), batch.buffers.begin(), batch.buffers.end());
            image_barriers.insert(image_barriers.end(), batch.images.begin(), batch.images.end());
        };
        check(tracker.begin(lane.id));
        Commands& cmd = queues.commands(lane);
        for (const Pass& pass : passes) keep(pass.run(tracker, cmd));
        last();
        keep(tracker.flush(cmd));
        return queues.submit({&cmd});
    }

    bool reads_back(uint32_t value) {
        queues.wait(tracker.host_wait(readback.id, usage::host_read));
        return holds_only(readback, value);
    }
};

void with_relay(const std::function<void(Relay&)>& body) {
    with_device({.three_queues = true}, [&](Rig& rig) {
        Relay relay{rig.device};
        body(relay);
    });
}

template <class Barrier>
bool moves(const Barrier& barrier, const sample::Lane& from, const sample::Lane& to) {
    return barrier.srcQueueFamilyIndex == from.queue.family && barrier.dstQueueFamilyIndex == to.queue.family;
}

bool waits_only_for(const sluice::Submission& submission, const sample::Lane& lane) {
    return submission.waits.size() == 1 && submission.waits[0].semaphore == lane.timeline;
}

enum class Recording { tracker, recorder, plan, reordered_plan };

void submit_recorded(Recording how, sluice::Tracker& tracker, sample::Queues& queues, const sample::Lane& lane,
                     std::span<const Pass> passes, std::vector<sluice::Ticket>& tickets) {
    Commands& before = queues.commands(lane);
    Commands& cmd = queues.commands(lane);
    check(tracker.begin(lane.id));
    if (how == Recording::tracker) {
        for (const Pass& pass : passes) pass.run(tracker, cmd);
    } else if (how == Recording::recorder) {
        sluice::Recorder recorder{tracker, lane.id};
        for (const Pass& pass : passes) pass.run(recorder, cmd);
        const sluice::Batch entry = recorder.commit();
        check(entry.result);
        check(tracker.record(before, entry));
    } else {
        sluice::Plan plan{tracker, {.reorder = how == Recording::reordered_plan}};
        sample::declare(plan, passes);
        sample::run(plan, passes, cmd);
    }
    tickets.push_back(queues.submit({&before, &cmd}).ticket);
}

/// Submissions of random steps on random queues, with a host wait now and then.
void check_queue_stream(Rig& rig, const StreamPipelines& pipelines, Recording how, uint32_t seed) {
    const sample::Device& device = rig.device;
    sluice::Config config = Rig::config();
    config.fold_barriers = seed % 4 == 0;
    sluice::Tracker tracker{config};
    Stream stream{device,
                  tracker,
                  pipelines,
                  {.seed = seed, .families = {device.graphics.family, device.compute.family, device.transfer.family}}};
    sample::Queues queues{device, tracker};
    const std::array lanes{&queues.graphics, &queues.compute, &queues.transfer};

    std::vector<sluice::Ticket> tickets;
    submit_recorded(how, tracker, queues, queues.graphics, std::array{stream.start()}, tickets);
    for (int submission = 0; submission < 30; ++submission) {
        const sample::Lane& lane = *lanes[stream.below(lanes.size())];
        std::vector<Pass> passes(1 + stream.below(4));
        for (Pass& pass : passes) pass = stream.step(lane.queue.flags);
        submit_recorded(how, tracker, queues, lane, passes, tickets);
        if (stream.below(6) == 0) queues.wait(tickets[stream.below(tickets.size())]);
    }
    submit_recorded(how, tracker, queues, queues.transfer, stream.finish(), tickets);
    queues.wait(tickets.back());
    rig.require_silence();
    REQUIRE_THAT(stream.difference(), is_empty());
}

}  // namespace

TEST_CASE("a buffer that moves to another family is released, waited for and acquired", "[queues]") {
    with_relay([](Relay& r) {
        r.submit(r.queues.transfer, {fill(r.buffer, 7)});
        const auto second = r.submit(r.queues.compute, {copy(r.buffer, r.readback), host_reads(r.readback)});
        REQUIRE(second.releases.size() == 1);
        REQUIRE(second.releases[0].barriers.buffers.size() == 1);
        CHECK(moves(second.releases[0].barriers.buffers[0], r.queues.transfer, r.queues.compute));
        CHECK(moves(r.buffer_barriers.at(0), r.queues.transfer, r.queues.compute));
        CHECK(waits_only_for(second, r.queues.transfer));
        CHECK(r.reads_back(7));
    });
}

TEST_CASE("an image that was released ahead of time needs no extra submission", "[queues]") {
    with_relay([](Relay& r) {
        r.submit(r.queues.graphics, {fill(r.image, 9)},
                 [&] { check(r.tracker.release(r.image.id, r.queues.transfer.id, usage::copy_src)); });
        CHECK(moves(r.image_barriers.at(1), r.queues.graphics, r.queues.transfer));

        const auto second = r.submit(r.queues.transfer, {copy(r.image, r.readback), host_reads(r.readback)});
        CHECK(second.releases.empty());
        CHECK(waits_only_for(second, r.queues.graphics));
        REQUIRE(r.image_barriers.size() == 1);
        CHECK(moves(r.image_barriers[0], r.queues.graphics, r.queues.transfer));
        CHECK(r.image_barriers[0].oldLayout == VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL);
        CHECK(r.image_barriers[0].newLayout == VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL);
        CHECK(r.reads_back(9));
    });
}

TEST_CASE("an image that another family discards is waited for but not transferred", "[queues]") {
    with_relay([](Relay& r) {
        r.submit(r.queues.graphics, {fill(r.image, 1)});
        const auto second =
            r.submit(r.queues.compute, {fill(r.image, 2), copy(r.image, r.readback), host_reads(r.readback)});
        CHECK(second.releases.empty());
        CHECK(waits_only_for(second, r.queues.graphics));
        CHECK(r.image_barriers.at(0).srcQueueFamilyIndex == r.image_barriers.at(0).dstQueueFamilyIndex);
        CHECK(r.image_barriers.at(0).oldLayout == VK_IMAGE_LAYOUT_UNDEFINED);
        CHECK(r.reads_back(2));
    });
}

TEST_CASE("a concurrent buffer needs a wait and no barrier", "[queues]") {
    with_relay([](Relay& r) {
        const sample::Buffer shared{
            r.device,
            r.tracker,
            "shared",
            {.size = 256, .usage = buffer_copies, .shared_by = {r.device.compute.family, r.device.transfer.family}}};
        r.submit(r.queues.transfer, {fill(shared, 3)});
        const auto second = r.submit(r.queues.compute, {copy(shared, r.readback)});
        CHECK(second.releases.empty());
        CHECK(waits_only_for(second, r.queues.transfer));
        CHECK(r.buffer_barriers.empty());
        r.submit(r.queues.compute, {host_reads(r.readback)});
        CHECK(r.reads_back(3));
    });
}

TEST_CASE("an image goes to an external owner and comes back", "[queues]") {
    // Nobody is there to complete a transition, so it leaves in the layout that it has.
    with_relay([](Relay& r) {
        const auto first = r.submit(r.queues.graphics, {fill(r.image, 6), copy(r.image, r.buffer)}, [&] {
            check(r.tracker.release(r.image.id, sluice::external_queue, usage::copy_src));
        });
        r.queues.wait(first.ticket);  // It stands in for the semaphores to and from the external owner.
        CHECK(r.image_barriers.at(2).dstQueueFamilyIndex == VK_QUEUE_FAMILY_EXTERNAL);
        r.submit(r.queues.graphics, {copy(r.image, r.readback), host_reads(r.readback)});
        CHECK(r.image_barriers.at(0).srcQueueFamilyIndex == VK_QUEUE_FAMILY_EXTERNAL);
        CHECK(r.reads_back(6));
    });
}

TEST_CASE("work that the host has waited for needs no barrier and no semaphore", "[queues]") {
    with_relay([](Relay& r) {
        r.queues.wait(r.submit(r.queues.transfer, {fill(r.buffer, 4)}).ticket);
        r.queues.wait(r.submit(r.queues.transfer, {copy(r.buffer, r.readback)}).ticket);
        CHECK(r.buffer_barriers.empty());

        const auto third = r.submit(
            r.queues.graphics, {{"overwrite", {{r.buffer, usage::clear_dst.discard()}}, fill(r.buffer, 5).record}});
        CHECK(third.waits.empty());
        CHECK(r.buffer_barriers.empty());
        r.submit(r.queues.transfer, {host_reads(r.readback)});
        CHECK(r.reads_back(4));
    });
}

TEST_CASE("a resource can be destroyed once the host has waited as it was told", "[queues]") {
    with_relay([](Relay& r) {
        {
            const sample::Buffer brief{r.device,
                                       r.tracker,
                                       "brief",
                                       {.size = 256,
                                        .usage = buffer_copies,
                                        .mapped = true,
                                        .shared_by = {r.device.compute.family, r.device.transfer.family}}};
            r.submit(r.queues.compute, {copy(brief, r.buffer)});
            r.submit(r.queues.transfer, {copy(brief, r.readback)});
            const sluice::HostWait wait = r.tracker.host_wait(brief.id, usage::host_write);
            CHECK(wait.tickets.size() == 2);
            const VkSemaphoreWaitInfo info = wait.wait_info();
            check(vkWaitSemaphores(r.device, &info, UINT64_MAX));
        }
    });
}

TEST_CASE("memory passes between a buffer and an image, on one queue and across two", "[queues][alias]") {
    const bool across = GENERATE(false, true);
    with_relay([&](Relay& r) {
        VkMemoryRequirements of_image;
        VkMemoryRequirements both;
        vkGetImageMemoryRequirements(r.device, r.image, &of_image);
        vkGetBufferMemoryRequirements(r.device, r.buffer, &both);
        both.size = std::max(both.size, of_image.size);
        both.memoryTypeBits &= of_image.memoryTypeBits;
        const auto memory = r.device.allocate(both, 0);
        const sample::Buffer buffer{
            r.device, r.tracker, "first", {.size = 256, .usage = buffer_copies, .memory = memory}};
        const sample::Image image{r.device, r.tracker, "second", r.image.info, 0, memory};

        const auto take_over = [&](const sample::Lane& lane, const auto& from, const auto& to, uint32_t value) {
            check(r.tracker.begin(lane.id));
            Commands& cmd = r.queues.commands(lane);
            const sluice::Batch handover = r.tracker.alias(cmd, from.id, to.id);
            check(handover.result);
            for (const Pass& pass : {fill(to, value), copy(to, r.readback), fill(to, 0), host_reads(r.readback)}) {
                pass.run(r.tracker, cmd);
            }
            return r.queues.submit({&cmd});
        };
        const sample::Lane& other = across ? r.queues.compute : r.queues.graphics;
        r.submit(r.queues.graphics, {fill(buffer, 1)});
        CHECK(take_over(other, buffer, image, 2).waits.size() == (across ? 1 : 0));
        CHECK(take_over(r.queues.graphics, image, buffer, 3).waits.size() == (across ? 1 : 0));
        CHECK(r.reads_back(3));
    });
}

TEST_CASE("random streams on three queue families give no message and the right data", "[queues][streams]") {
    with_device({.three_queues = true}, [](Rig& rig) {
        const StreamPipelines pipelines{rig.device};
        for (const Recording how :
             {Recording::tracker, Recording::recorder, Recording::plan, Recording::reordered_plan}) {
            for (uint32_t seed = 1; seed <= seeds(16); ++seed) {
                CAPTURE(how, seed);
                check_queue_stream(rig, pipelines, how, seed);
            }
        }
    });
}

}  // namespace device_test
