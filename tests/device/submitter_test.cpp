// Threads that submit and stream at once, under validation.
#include <algorithm>
#include <future>
#include <sluice/readback.hpp>
#include <sluice/upload.hpp>
#include <thread>

#include "common/submitter.hpp"
#include "device/stream.hpp"

namespace device_test {
namespace {

/// Three threads run a random stream each, on any queues. A loader rewrites a texture and a mesh, whole and in patches,
/// while another thread submits its batches and now and then has the consumer use both.
class ThreadedProgram {
public:
    ThreadedProgram(const sample::Device& device, uint32_t seed)
        : device_(device), seed_(seed), tracker_(device.config) {}
    ~ThreadedProgram() { vkDeviceWaitIdle(device_); }

    /// Returns where the results differ from the CPU's.
    std::string run(const StreamPipelines& pipelines) {
        std::vector<std::future<std::string>> streams;
        for (uint32_t nth = 0; nth < 3; ++nth)
            streams.push_back(
                std::async(std::launch::async, [&, nth] { return run_stream(pipelines, seed_ * 3 + nth); }));
        std::string differences = serve(std::async(std::launch::async, [this] { load(); }));
        for (auto& stream : streams) differences += stream.get();
        return differences;
    }

private:
    using Recordings = std::deque<sample::Recording>;
    using Bytes = std::vector<std::byte>;
    static constexpr uint32_t side = 32, size = side * side * 4;

    const sample::Queue& queue_at(size_t role) const {
        return *std::array{&device_.graphics, &device_.compute, &device_.transfer}[role];
    }

    sample::Recording& start(Recordings& all, size_t role) {
        return all.emplace_back(device_, queue_at(role), tracker_, submitter_.queue(role));
    }

    // Without the lock, another thread may see the value first. The layer takes this wait for the next value's then.
    void wait(sluice::Ticket ticket) {
        const std::scoped_lock lock{submitter_};
        check(submitter_.wait(ticket));
    }

    void wait_idle() {
        const std::scoped_lock lock{submitter_};
        check(submitter_.wait_idle());
    }

    /// Each pass gets a command buffer of its own.
    sluice::Ticket submit(Recordings& all, size_t role, const std::vector<Pass>& passes) {
        std::vector<sluice::Recorded> work;
        for (const Pass& pass : passes) {
            sample::Recording& recording = start(all, role);
            pass.run(recording.recorder, recording.cmd);
            work.push_back(recording.end());
        }
        return sample::checked(submitter_.submit(submitter_.queue(role), work));
    }

    std::string run_stream(const StreamPipelines& pipelines, uint32_t seed) {
        Stream stream{device_, tracker_, pipelines, {.seed = seed}};
        Recordings all;
        submit(all, 0, {stream.start()});
        for (int round = 0; round < 15; ++round) {
            const size_t role = stream.below(3);
            std::vector<Pass> passes(1 + stream.below(3));
            for (Pass& pass : passes) pass = stream.step(queue_at(role).flags);
            const sluice::Ticket ticket = submit(all, role, passes);
            if (stream.below(6) == 0) wait(ticket);
        }
        submit(all, 2, stream.finish());
        wait_idle();
        return stream.difference();
    }

    void load() {
        std::mt19937 random{seed_};
        for (int round = 0; round < 10; ++round) {
            const uint32_t top = round == 0 || random() % 2 == 0 ? 0 : random() % side;
            const uint32_t rows = top == 0 ? side : 1 + random() % (side - top);
            const auto bytes = std::span{expected_}.subspan(size_t{top} * side * 4, size_t{rows} * side * 4);
            std::ranges::generate(bytes, [&] { return static_cast<std::byte>(random()); });
            const auto persist = [&](auto id, const auto& where) {
                uint64_t progress = 0;
                sluice::Result result{};
                while ((result = uploader_.write_in_parts(id, where, bytes, usage::copy_src, progress)) ==
                       sluice::Result::staging_full)
                    std::this_thread::yield();
                check(result);
            };
            persist(texture_.id,
                    sluice::ImageRegion{.offset = {0, static_cast<int32_t>(top), 0}, .extent = {0, rows, 0}});
            persist(mesh_.id, VkDeviceSize{top} * side * 4);
        }
    }

    std::string serve(std::future<void> loader) {
        std::mt19937 random{seed_};
        Recordings all;
        for (bool is_last = false; !is_last;) {
            is_last = loader.wait_for(std::chrono::microseconds{100}) == std::future_status::ready;
            sample::Recording& batch = start(all, 2);
            check(uploader_.record(batch.recorder, batch.cmd));
            const sluice::Ticket ticket = sample::checked(submitter_.submit(submitter_.transfer, {batch.end()}));
            if (random() % 6 == 0) submit(all, 0, {copy(texture_, sink_), copy(mesh_, sink_)});
            if (random() % 2 == 0) wait(ticket);
        }
        loader.get();

        Bytes texels(size), vertices(size);
        sample::Recording& reading = start(all, 2);
        check(readback_.read(texture_.id, {}, texels));
        check(readback_.read(mesh_.id, 0, vertices));
        check(readback_.record(reading.recorder, reading.cmd));
        const sluice::Ticket ticket = sample::checked(submitter_.submit(submitter_.transfer, {reading.end()}));
        wait_idle();
        check(readback_.collect(ticket));
        return std::string{texels == expected_ ? "" : "the texture differs\n"} +
               (vertices == expected_ ? "" : "the mesh differs\n");
    }

    static sluice::Mapping mapping_of(const sample::Buffer& ring) { return {ring.mapped().data(), {.coherent = true}}; }

    const sample::Device& device_;
    uint32_t seed_;
    sluice::Tracker tracker_;
    sample::Submitter submitter_{device_, tracker_};
    sample::Buffer up_{device_, tracker_, "upload ring", {size * 3 / 4, buffer_copies, true}};
    sample::Buffer down_{device_, tracker_, "readback ring", {VkDeviceSize{2} * size, buffer_copies, true}};
    sample::Buffer mesh_{device_, tracker_, "mesh", {size, buffer_copies}},
        sink_{device_, tracker_, "sink", {size, buffer_copies}};
    sample::Image texture_{device_, tracker_, "texture", {VK_FORMAT_R32_UINT, {side, side}, image_copies}};
    const sluice::CopyConfig config_ = device_.copy_config;
    sluice::Uploader uploader_{tracker_, config_, up_.id, mapping_of(up_), submitter_.graphics, submitter_.transfer};
    sluice::Readback readback_{tracker_, config_, down_.id, mapping_of(down_)};
    Bytes expected_ = Bytes(size);
};

}  // namespace

TEST_CASE("threads that submit and stream at once give no message and the right data", "[queues][streams]") {
    const bool three_queues = GENERATE(true, false), synchronization2 = GENERATE(true, false);
    with_device({.three_queues = three_queues, .synchronization2 = synchronization2}, [&](Rig& rig) {
        const StreamPipelines pipelines{rig.device};
        for (uint32_t seed = 1; seed <= seeds(4); ++seed) {
            CAPTURE(three_queues, synchronization2, seed);
            const std::string differences = ThreadedProgram{rig.device, seed}.run(pipelines);
            rig.require_silence();
            REQUIRE_THAT(differences, is_empty());
        }
    });
}

}  // namespace device_test
