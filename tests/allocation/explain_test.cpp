#include <sluice/explain.hpp>

#include "benchmarks/heap.hpp"
#include "benchmarks/replay.hpp"
#include "support/catch.hpp"

TEST_CASE("an explainer's memory stays flat while resources, recorders and plans come and go") {
    namespace usage = sluice::usage;
    const bool ends_frames = GENERATE(true, false);
    sluice::Tracker tracker;
    sluice::Explainer explainer{tracker, 500};
    tracker.add_queue({});
    const sluice::Buffer ring =
        tracker.add_buffer(bench::made_up_handle<VkBuffer>(1), bench::buffer_info({.size = 4096}));

    uint64_t frame = 0;
    const auto run = [&](int frames) {
        for (int left = frames; left > 0; --left, ++frame) {
            const sluice::Image image =
                tracker.add_image(bench::made_up_handle<VkImage>(frame + 1), bench::image_info({}));
            sluice::Recorder recorder{tracker};
            recorder.use(image, usage::copy_dst);
            recorder.use(ring, usage::copy_dst, {frame % 64 * 64, 64});
            static_cast<void>(recorder.flush());
            static_cast<void>(recorder.commit());
            sluice::Plan plan{tracker};
            plan.use(ring, usage::vertex_buffer, {frame % 64 * 64, 64});
            plan.commit();
            tracker.finished(tracker.submit().ticket);
            tracker.remove(image);
            if (ends_frames) explainer.end_frame();
        }
        return bench::live_bytes();
    };
    const size_t warm = run(640);
    CHECK(run(1280) <= warm + 1024);
}
