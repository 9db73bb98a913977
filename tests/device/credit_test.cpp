// One barrier on a whole buffer stands in for those of its other slices, and the layer must agree.
#include "device/rig.hpp"

namespace device_test {
namespace {

constexpr uint32_t slice_count = 8;
constexpr VkDeviceSize slice_bytes = 64;

sluice::ByteRange slice_at(uint32_t n) { return {n * slice_bytes, slice_bytes}; }

struct SlicedBuffers {
    const sample::Device& device;
    sluice::Tracker tracker{Rig::config()};
    const sample::BufferOptions options{slice_count * slice_bytes, buffer_copies, true};
    sample::Buffer heap{device, tracker, "heap", options}, first{device, tracker, "first", options},
        second{device, tracker, "second", options};
    Commands cmd{device};

    /// Twice over, each slice is filled, and then each is copied out.
    std::vector<Pass> passes() const {
        std::vector<Pass> all;
        for (const sample::Buffer* out : {&first, &second}) {
            for (uint32_t n = 0; n < slice_count; ++n) {
                const uint32_t value = out == &first ? 1 : 2;
                all.push_back({"fill", {{heap, usage::clear_dst, slice_at(n)}}, [=, this](Commands& into) {
                                   vkCmdFillBuffer(into, heap, slice_at(n).offset, slice_bytes, value);
                               }});
            }
            for (uint32_t n = 0; n < slice_count; ++n) {
                all.push_back({"copy",
                               {{heap, usage::copy_src, slice_at(n)}, {*out, usage::copy_dst, slice_at(n)}},
                               [=, this](Commands& into) {
                                   const VkBufferCopy region{slice_at(n).offset, slice_at(n).offset, slice_bytes};
                                   vkCmdCopyBuffer(into, heap, *out, 1, &region);
                               }});
            }
        }
        return all;
    }

    /// Returns the number of barrier calls.
    size_t run_on(sluice::Steps& steps) {
        size_t calls = 0;
        for (const Pass& pass : passes()) {
            pass.declare(steps);
            calls += steps.flush(cmd).empty() ? 0 : 1;
            pass.record(cmd);
        }
        return calls;
    }

    size_t run_planned() {
        sluice::Plan plan{tracker};
        const std::vector<Pass> all = passes();
        for (const Pass& pass : all) {
            pass.declare(plan);
            plan.end_step();
        }
        const std::span<const sluice::Batch> batches = plan.commit();
        size_t calls = 0;
        for (size_t at = 0; at < all.size(); ++at) {
            calls += batches[at].empty() ? 0 : 1;
            check(plan.record(cmd, at));
            all[at].record(cmd);
        }
        return calls;
    }
};

}  // namespace

TEST_CASE("validation accepts one barrier for all slices of a buffer") {
    const std::string way = GENERATE("tracker", "recorder", "plan");
    INFO(way);
    with_device([&](Rig& rig) {
        SlicedBuffers scene{rig.device};
        sluice::Recorder recorder{scene.tracker};
        CHECK((way == "plan"      ? scene.run_planned()
               : way == "tracker" ? scene.run_on(scene.tracker)
                                  : scene.run_on(recorder)) == 3);
        REQUIRE(recorder.commit().empty());
        host_reads(scene.first).run(scene.tracker, scene.cmd);
        host_reads(scene.second).run(scene.tracker, scene.cmd);
        scene.cmd.finish();
        CHECK(holds_only(scene.first, 1));
        CHECK(holds_only(scene.second, 2));
    });
}

TEST_CASE("the layer reports the other slices if a barrier keeps to its own", "[canary]") {
    with_device([&](Rig& rig) {
        SlicedBuffers scene{rig.device};
        for (const Pass& pass : scene.passes()) {
            pass.declare(scene.tracker);
            for (VkBufferMemoryBarrier2 barrier : scene.tracker.flush().buffers) {
                barrier.size = slice_bytes;
                check(scene.tracker.record(scene.cmd, {.buffers = {&barrier, 1}}));
            }
            pass.record(scene.cmd);
        }
        CHECK_THAT(rig.message_ids(), ContainsSubstring("READ-AFTER-WRITE"));
    });
}

}  // namespace device_test
