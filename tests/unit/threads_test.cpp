// Loader threads beside the thread that owns the tracker, and beside those that record.
#include <atomic>
#include <deque>
#include <thread>

#include "passes.hpp"

namespace expect {

// Adds images, puts them into a set, and takes them out and removes them again, until it is destroyed.
class Loader {
public:
    Loader(sluice::Tracker& tracker, sluice::Set set)
        : thread_{[this, &tracker, set] {
              std::deque<sluice::Image> loaded;
              for (uint64_t n = 1000; !done_; ++n) {
                  loaded.push_back(tracker.add_image(handle<VkImage>(n), image_info(), "streamed"));
                  tracker.insert(set, loaded.back());
                  tracker.remove(tracker.add_buffer(handle<VkBuffer>(n), buffer_info()));
                  ++count_;
                  std::this_thread::yield();
                  if (loaded.size() < 8) continue;
                  tracker.erase(set, loaded.front());
                  tracker.remove(loaded.front());
                  loaded.pop_front();
              }
          }} {}
    Loader(const Loader&) = delete;
    ~Loader() {
        done_ = true;
        thread_.join();
    }

    void await_another() const {
        for (const int before = count_; count_ == before;) std::this_thread::yield();
    }

private:
    std::atomic<bool> done_ = false;
    std::atomic<int> count_ = 0;
    std::thread thread_;
};

TEST_CASE_METHOD(Scene, "resources and members come and go beside every call of the tracker", "[threads]") {
    add_queue(0);
    const sluice::Set set = tracker.add_set(fragments_sample);
    const Loader loader{tracker, set};
    sluice::Plan plan{tracker};
    plan_step(plan, buffer, compute_writes);
    for (int frame = 0; frame < 200; ++frame) {
        loader.await_another();
        CHECK(plan.commit()[0].result == Result::ok);
        CHECK_THAT(step(buffer, usage::copy_src), Only(from(COMPUTE, STORAGE_WRITE).to(COPY, TRANSFER_READ)));
        for (const VkImageMemoryBarrier2& barrier : step(set).images)
            CHECK(from(NONE).to(FRAGMENT, SAMPLED).layouts(UNDEFINED, READ_ONLY).is(barrier));
        render_part(tracker, image, 0);
        CHECK(tracker.layout(image) == COLOR_TARGET);
        tracker.finished(tracker.submit().ticket);
    }
}

TEST_CASE_METHOD(Scene, "recorders draw with a set and stream a member, while a loader changes the set", "[threads]") {
    const sluice::Set set = tracker.add_set(fragments_sample);
    const std::array members{add(image_info()), add(image_info())};
    for (const sluice::Image member : members) tracker.insert(set, member);
    step(set);
    const Loader loader{tracker, set};
    std::array recorders{sluice::Recorder{tracker}, sluice::Recorder{tracker}};
    const Only overwritten{from(FRAGMENT).to(COPY, TRANSFER_WRITE).layouts(READ_ONLY, TRANSFER_DST)};

    for (int frame = 0; frame < 100; ++frame) {
        std::atomic<int> right = 0;
        const auto record = [&](std::size_t n) {
            right += step_on(recorders.at(n), set).empty();
            loader.await_another();
            right += overwritten.match(step_on(recorders.at(n), members.at(n), usage::copy_dst));
            right += Only(upload_sampled).match(step_on(recorders.at(n), set));
        };
        std::thread other{record, 1};
        record(0);
        other.join();
        CHECK(right == 6);
        for (sluice::Recorder& recorder : recorders) {
            const sluice::Batch entry = recorder.commit();
            CHECK(entry.result == Result::ok);
            for (const VkImageMemoryBarrier2& barrier : entry.images) CHECK(barrier.oldLayout == UNDEFINED);
        }
    }
}

}  // namespace expect
