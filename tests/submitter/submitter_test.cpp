#include <sluice/text.hpp>

#include "submitter/scene.hpp"

namespace submitter_test {
namespace {

constexpr sluice::Usage compute_reads = usage::storage_read(Shader::compute);
constexpr VkPipelineStageFlags2 all_commands = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT;

/// It runs with both barrier APIs, and the model judges all that it has submitted.
struct Checked : Scene {
    Checked() : Scene({.synchronization2 = GENERATE(true, false)}) { device.runs_when_polled = false; }
    ~Checked() {
        CHECK(device.faults() == "");
        CHECK(device.messages.empty());
    }

    /// Each as "queue.value: command buffers", with `b` for the submitter's own, and "after" its waits for timelines.
    std::string sent(const std::vector<Job*>& jobs) {
        std::string text;
        for (; seen < device.submissions.size(); ++seen) {
            const mock::Submission& each = device.submissions[seen];
            text += (text.empty() ? "" : "; ") + std::to_string(each.queue) + '.' + std::to_string(each.value) + ':';
            for (VkCommandBuffer cmd : each.buffers) {
                const auto job = std::ranges::find(jobs, cmd, [](Job* its) { return VkCommandBuffer{its->cmd}; });
                text += job == jobs.end() ? " b" : ' ' + std::to_string(job - jobs.begin());
            }
            for (const VkSemaphoreSubmitInfo& wait : each.waits) {
                if (const auto& queue = reinterpret_cast<mock::Semaphore*>(wait.semaphore)->queue)
                    text += " after " + std::to_string(*queue) + '.' + std::to_string(wait.value);
            }
        }
        return text;
    }

    void refuses(const sluice::Submitted& submitted, Result expected, const std::string& text) {
        CHECK(sluice::to_string(submitted.result) == sluice::to_string(expected));
        CHECK_FALSE(submitted.ticket.queue);
        CHECK_THAT(message(), ContainsSubstring(text));
        CHECK(sent({}) == "");
    }

    mock::Resource &a = device.add_buffer(tracker, 8), &b = device.add_buffer(tracker, 8);
    mock::Resource& image = device.add_image(tracker, 2, 1, 1);
    size_t seen = 0;
};

}  // namespace

TEST_CASE("recorders share an entry where they can, and an empty one takes no command buffer") {
    Checked s;
    Job fill_a = s.job(graphics, s.a, usage::copy_dst), fill_b = s.job(graphics, s.b, usage::copy_dst);
    Job read_a = s.job(graphics, s.a, compute_reads), read_b = s.job(graphics, s.b, compute_reads);
    Job untracked = s.job(graphics), refill = s.job(graphics, s.a, usage::copy_dst);
    const sluice::Submitted submitted =
        s.submitter.submit(s.queue(graphics), {fill_a, fill_b, read_a, {nullptr, untracked.cmd}, read_b, refill});
    CHECK((submitted.ticket == sluice::Ticket{s.queue(graphics), 1} && submitted.count == 6));
    CHECK(s.sent({&fill_a, &fill_b, &read_a, &untracked, &read_b, &refill}) == "0.1: 0 1 b 2 3 4 b 5");
}

TEST_CASE("a late release goes to its queue first, and the submission waits for it") {
    Checked s;
    Job fill = s.job(transfer, s.a, usage::copy_dst), read = s.job(compute, s.a, compute_reads);
    s.submitter.submit(s.queue(transfer), {fill});
    s.submitter.submit(s.queue(compute), {read});
    CHECK(s.sent({&fill, &read}) == "2.1: 0; 2.2: b; 1.1: b 1 after 2.2");
}

TEST_CASE("a queue that is listed three times is one") {
    Scene s{{.has_three_families = false}};
    CHECK((s.queue(graphics) && s.queue(graphics) == s.queue(compute) && s.queue(graphics) == s.queue(transfer)));
    CHECK_FALSE(s.submitter.queue(3));
    CHECK(s.device.live_objects == 2);
}

TEST_CASE("a submission takes two windows, any other semaphores and a fence") {
    Checked s;
    mock::Resource& second = s.device.add_image(s.tracker, 2, 1, 1);
    Job draw = s.job(graphics);
    std::vector<sluice::SwapchainUse> windows;
    for (mock::Resource* window : {&s.image, &second}) {
        windows.push_back({window->image, s.device.binary_semaphore(window->facts.handle), usage::color_write,
                           s.device.binary_semaphore()});
        draw.step(*window, usage::color_write.discard());
        draw.step(*window, usage::present);
    }
    const VkSemaphoreSubmitInfo waits[] = {
        {.semaphore = s.device.binary_semaphore()},
        {.semaphore = s.device.binary_semaphore(), .value = 7, .stageMask = VK_PIPELINE_STAGE_2_TRANSFER_BIT}};
    const VkSemaphoreSubmitInfo signals[] = {{.semaphore = s.device.binary_semaphore(), .value = 9}};
    const auto fence = reinterpret_cast<VkFence>(&s);
    CHECK(s.submitter.submit(s.queue(graphics), {draw}, {windows, waits, signals, fence}).result == Result::ok);
    CHECK(s.present(s.image, windows[0].rendered) == VK_SUCCESS);
    s.device.fail("present", 0, VK_ERROR_OUT_OF_DATE_KHR);
    CHECK(s.present(second, windows[1].rendered) == VK_ERROR_OUT_OF_DATE_KHR);

    const mock::Submission& sent = s.device.submissions.at(0);
    REQUIRE((sent.waits.size() == 4 && sent.signals.size() == 4));
    CHECK(sent.waits[1].stageMask == VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT);
    CHECK((sent.waits[2].semaphore == waits[0].semaphore && sent.waits[2].stageMask == all_commands));
    CHECK((sent.waits[3].value == 7 && sent.waits[3].stageMask == VK_PIPELINE_STAGE_2_TRANSFER_BIT));
    CHECK((sent.signals[3].value == 9 && sent.signals[3].stageMask == all_commands && sent.fence == fence));
}

TEST_CASE("waits and polls tell the tracker, and command buffers are used again only once they have finished") {
    Checked s;
    const auto write = [&] {
        Job job = s.job(graphics, s.a, usage::copy_dst);
        return s.submitter.submit(s.queue(graphics), {job}).ticket;
    };
    const sluice::Ticket first = write(), second = write(), third = write();
    CHECK(s.device.allocated == 2);
    CHECK(s.submitter.poll() == VK_SUCCESS);
    CHECK(s.submitter.wait(first, 0) == VK_TIMEOUT);
    CHECK_FALSE(s.submitter.is_finished(first));
    CHECK(s.submitter.wait(second) == VK_SUCCESS);
    CHECK((s.tracker.is_finished(second) && !s.tracker.is_finished(third)));
    for (sluice::Ticket last = third; last.value < 20;) s.submitter.wait(std::exchange(last, write()));
    CHECK(s.device.allocated == 2);

    s.device.runs_when_polled = true;
    CHECK(s.submitter.poll() == VK_SUCCESS);
    CHECK(s.tracker.host_wait(s.a.buffer, usage::host_write).empty());
    CHECK(s.submitter.wait(sluice::Ticket{}) == VK_SUCCESS);
    CHECK(s.submitter.wait({s.queue(graphics), 21}) == VK_ERROR_VALIDATION_FAILED_EXT);
    CHECK_THAT(s.message(), ContainsSubstring("Submit it first"));
}

TEST_CASE("the host can wait for a resource, and may read it only after the barrier to the host") {
    Checked s;
    Job fill = s.job(transfer, s.a, usage::copy_dst), other = s.job(compute, s.b, usage::copy_dst);
    const sluice::Ticket filled = s.submitter.submit(s.queue(transfer), {fill}).ticket;
    const sluice::Ticket unrelated = s.submitter.submit(s.queue(compute), {other}).ticket;
    CHECK(s.submitter.wait(s.a.buffer, usage::host_read) == VK_ERROR_VALIDATION_FAILED_EXT);
    CHECK_THAT(s.message(), ContainsSubstring("host_read"));
    CHECK(s.submitter.wait(s.a.buffer, usage::host_write) == VK_SUCCESS);
    CHECK((s.submitter.is_finished(filled) && !s.submitter.is_finished(unrelated)));
    CHECK(s.submitter.wait_idle() == VK_SUCCESS);
    CHECK(s.submitter.is_finished(unrelated));
}

TEST_CASE("under the lock, steps of the tracker itself go into a submission") {
    Checked s;
    Job direct = s.job(compute), read = s.job(compute, s.a, compute_reads);
    const std::scoped_lock lock{s.submitter};
    s.tracker.begin(s.queue(compute));
    s.tracker.use(s.a.buffer, usage::copy_dst);
    s.refuses(s.submitter.submit(s.queue(compute), {read}), Result::wrong_order, "flush()");
    s.tracker.flush(direct.cmd);
    s.refuses(s.submitter.submit(s.queue(graphics), {}), Result::wrong_order, "has work");
    s.submitter.submit(s.queue(compute), {{nullptr, direct.cmd}, read});
    CHECK(s.sent({&direct, &read}) == "1.1: 0 b 1");
}

TEST_CASE("a wrong submit changes nothing") {
    Checked s;
    Job good = s.job(compute, s.a, usage::copy_dst), stale = s.job(compute, s.b, usage::copy_dst);
    Job elsewhere = s.job(graphics), suspended = s.job(graphics);
    s.tracker.remove(s.b.buffer);
    suspended.recorder.use({.flags = VK_RENDERING_SUSPENDING_BIT, .renderArea = {{}, {2, 2}}, .layerCount = 1}, {});
    suspended.recorder.flush(suspended.cmd);
    const sluice::Queue queue = s.queue(compute);
    const VkSemaphoreSubmitInfo null_semaphore[1] = {};
    const sluice::SwapchainUse no_image[] = {{{}, s.device.binary_semaphore()}};
    s.refuses(s.submitter.submit({}, {good}), Result::invalid_id, "queue()");
    s.refuses(s.submitter.submit(queue, {good, {}}), Result::invalid_argument, "command buffer");
    s.refuses(s.submitter.submit(queue, {good, stale}), Result::invalid_id, "removed");
    s.refuses(s.submitter.submit(queue, {stale}), Result::invalid_id, "removed");
    s.refuses(s.submitter.submit(queue, {good, elsewhere}), Result::wrong_queue, "another queue");
    s.refuses(s.submitter.submit(s.queue(graphics), {suspended}), Result::inside_rendering, "all parts");
    s.refuses(s.submitter.submit(queue, {good}, {.also_signal = null_semaphore}), Result::invalid_argument,
              "semaphore");
    s.refuses(s.submitter.submit(queue, {good}, {no_image}), Result::invalid_id, "acquire");
    CHECK(s.tracker.ticket() == sluice::Ticket{s.queue(graphics), 1});
    CHECK(s.tracker.host_wait(s.a.buffer, usage::host_write).empty());
    CHECK_FALSE(s.tracker.add_queue({1, VK_QUEUE_COMPUTE_BIT, s.device.binary_semaphore()}));
    CHECK_THAT(s.message(), ContainsSubstring("Submitter"));
}

TEST_CASE("if the state of a range refuses a recorder, those before it run, and the caller's signals wait") {
    Checked s;
    Job release = s.job(transfer, s.a, usage::copy_dst);
    release.recorder.release(s.a.buffer, s.queue(graphics));
    release.recorder.flush(release.cmd);
    s.submitter.submit(s.queue(transfer), {release});
    Job good = s.job(compute, s.b, usage::copy_dst), wrong = s.job(compute, s.a, compute_reads);
    const VkSemaphoreSubmitInfo signals[] = {{.semaphore = s.device.binary_semaphore()}};
    const sluice::Submitted submitted = s.submitter.submit(
        s.queue(compute), {good, wrong}, {.also_signal = signals, .fence = reinterpret_cast<VkFence>(&s)});
    CHECK((submitted.result == Result::released && submitted.count == 1 && submitted.ticket.value == 1));
    CHECK_THAT(s.message(), ContainsSubstring("released"));
    CHECK(s.sent({&release, &good}) == "2.1: 0; 1.1: 1");
    CHECK((s.device.submissions[1].signals.size() == 1 && s.device.submissions[1].fence == VK_NULL_HANDLE));
}

TEST_CASE("after a failure nothing waits for the lost value, and a retry sends just what is missing") {
    Checked s;
    const std::string function = GENERATE("allocate", "begin", "end", "submit");
    const size_t after = GENERATE(0, 1);
    Job fill = s.job(transfer, s.a, usage::copy_dst), read = s.job(compute, s.a, compute_reads);
    Job later = s.job(graphics, s.b, usage::copy_dst);
    const sluice::Ticket filled = s.submitter.submit(s.queue(transfer), {fill}).ticket;

    constexpr VkResult error = VK_ERROR_OUT_OF_DEVICE_MEMORY;
    s.device.fail(function, after, error);
    const sluice::Submitted failed = s.submitter.submit(s.queue(compute), {read});
    CHECK((failed.result == Result::vulkan_error && failed.vulkan == error && failed.count == 1));
    CHECK_THAT(s.message(), ContainsSubstring("VkResult -2") && ContainsSubstring("retry()"));
    CHECK(s.sent({&fill}) == (after == 0 ? "2.1: 0" : "2.1: 0; 2.2: b"));

    CHECK(s.submitter.wait(failed.ticket) == error);
    CHECK(s.submitter.wait(s.a.buffer, usage::host_write) == error);
    CHECK(s.submitter.wait(filled) == VK_SUCCESS);
    CHECK(s.submitter.wait_idle() == VK_SUCCESS);
    s.refuses(s.submitter.submit(s.queue(graphics), {later}), Result::vulkan_error, "still unsent");
    CHECK(s.present(s.image, s.device.binary_semaphore()) == error);
    CHECK_THAT(s.message(), ContainsSubstring("still unsent"));

    CHECK(s.submitter.retry() == VK_SUCCESS);
    CHECK(s.submitter.retry() == VK_SUCCESS);
    CHECK(s.submitter.submit(s.queue(graphics), {later}).result == Result::ok);
    CHECK(s.sent({&read, &later}) == std::string{after == 0 ? "2.2: b; " : ""} + "1.1: b 0 after 2.2; 0.1: 1");
    CHECK(s.submitter.wait(failed.ticket) == VK_SUCCESS);
}

TEST_CASE("a submitter ends after a lost submission, and leaves nothing behind") {
    mock::Device device{{}};
    sluice::Tracker tracker{device.config()};
    {
        sluice::Submitter submitter{tracker, device.handle(), mock::Device::get_address, device.queues()};
        CHECK(submitter.submit(submitter.queue(0), {}).result == Result::ok);
        device.fail("wait", 0, VK_ERROR_DEVICE_LOST);
        CHECK(submitter.poll() == VK_ERROR_DEVICE_LOST);
        device.fail("submit", 0, VK_ERROR_DEVICE_LOST);
        CHECK(submitter.submit(submitter.queue(0), {}).vulkan == VK_ERROR_DEVICE_LOST);
    }
    CHECK(device.faults() == "");
    CHECK(device.live_objects == 0);
}

TEST_CASE("a submitter that can't be made says why, and leaves the tracker and the device as they were") {
    mock::Device device{{}};
    sluice::Tracker tracker{device.config()};
    const std::vector<sluice::DeviceQueue> good = device.queues();
    const auto refuses = [&](const std::vector<sluice::DeviceQueue>& queues, Result expected, const std::string& text,
                             PFN_vkGetDeviceProcAddr loader = mock::Device::get_address) {
        const sluice::Queue before = tracker.ticket().queue;
        sluice::Submitter submitter{tracker, device.handle(), loader, queues};
        CHECK(submitter.result() == expected);
        REQUIRE(device.messages.size() == 1);
        CHECK_THAT(device.messages[0].second, ContainsSubstring(text));
        CHECK(submitter.submit(submitter.queue(0), {}).result == Result::invalid_id);
        CHECK((device.live_objects == 0 && tracker.ticket().queue == before));
        device.messages.clear();
    };
    std::vector<sluice::DeviceQueue> many(9);
    for (sluice::DeviceQueue& each : many) each.handle = reinterpret_cast<VkQueue>(&each);
    refuses({}, Result::invalid_argument, "a queue");
    refuses(good, Result::invalid_argument, "vkGetDeviceProcAddr", nullptr);
    refuses({good[0], {}}, Result::invalid_argument, "null");
    refuses({good[0], {good[1].handle, 1, 0}}, Result::invalid_argument, "flags");
    refuses({good[0], {good[0].handle, 1}}, Result::invalid_argument, "two families");
    refuses(many, Result::limit_exceeded, "at most 8");
    device.fail("create", 3, VK_ERROR_OUT_OF_HOST_MEMORY);
    refuses(good, Result::vulkan_error, "VkResult -1");
    device.missing_function = "vkWaitSemaphores";
    refuses(good, Result::missing_function, "no vkWaitSemaphores");
    device.missing_function.clear();
    tracker.add_queue({});
    refuses(good, Result::wrong_order, "add_queue()");
    tracker = sluice::Tracker{{.on_error = device.config().on_error}};
    refuses(good, Result::missing_function, "Config::load()");
}

}  // namespace submitter_test
