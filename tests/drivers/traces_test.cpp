// What RADV emits for the frames of real programs, under sluice's barriers and under others.
#include <fmt/format.h>

#include <deque>

#include "benchmarks/traces.hpp"
#include "drivers/state_to_state.hpp"

namespace drivers_test {
namespace {

using radv::Counts;
using sample::Pass;

// A trace on the device. Its images are made larger, since small ones aren't compressed.
class Replay {
public:
    Replay(Bench& bench, const std::string& name, sluice::Config config) : tracker{std::move(config)}, bench_(bench) {
        std::vector<Usage> usages;
        Pass open;
        for (const bench::TraceLine& line : bench::trace_lines(name)) {
            if (line.word == "usage") usages.push_back(line.usage());
            if (line.word == "buffer" || line.word == "image") add_resource(line);
            if (line.word == "u") open.uses.push_back(use_of(line, usages.at(line.narrow(1))));
            if (line.word == "step") frames_.back().push_back(std::exchange(open, {}));
            if (line.word == "frame") frames_.emplace_back();
        }
    }

    /// The sum over the frames, without the set-up. `barriers(cmd, frame, step)` records those of one step.
    template <class Barriers>
    Counts count(Barriers barriers) {
        Commands cmd{bench_.device};
        Counts total;
        for (const std::vector<Pass>& frame : frames_) {
            radv::StepCounter counter{bench_.device, sample::count(frame)};
            for (size_t step = 0; step < frame.size(); ++step) {
                counter.begin_step(cmd, [&] { barriers(cmd, frame, step); });
                if (&frame != &frames_.front()) bench_.stand_ins.record(cmd, frame[step].uses);
            }
            for (const Counts& each : counter.submit(cmd))
                if (&frame != &frames_.front()) total += each;
        }
        return total;
    }

    Counts step_by_step() {
        return count(
            [&](Commands& cmd, const std::vector<Pass>& frame, size_t step) { frame[step].run(tracker, cmd); });
    }

    Counts planned(sluice::PlanOptions options = {}) {
        sluice::Plan plan{tracker, options};
        return count([&](Commands& cmd, const std::vector<Pass>& frame, size_t step) {
            if (step == 0) {
                sample::declare(plan, frame);
                check(plan.commit().front().result);
            }
            check(plan.record(cmd, step));
        });
    }

    Counts with_events() {
        std::vector<sample::Owned<VkEvent>> events(1000);
        for (auto& event : events) check(tracker.add_event(event = bench_.device.event()));
        return planned({.split_gap = 2});
    }

    Counts state_to_state() {
        StateToState states;
        return count([&](Commands& cmd, const std::vector<Pass>& frame, size_t step) {
            const Call call = states.step(frame[step].uses);
            check(tracker.record(cmd, call.batch()));
        });
    }

    size_t frame_count() const { return frames_.size() - 1; }

    sluice::Tracker tracker;

private:
    struct Resource {
        std::optional<sample::Buffer> buffer;
        std::optional<sample::Image> image;
    };

    void add_resource(const bench::TraceLine& line) {
        Resource& added = resources_.emplace_back();
        if (line.word == "buffer") {
            added.buffer.emplace(bench_.device, tracker, "buffer",
                                 sample::BufferOptions{line.narrow(0), line.narrow(1)});
            return;
        }
        // AMD has no 24-bit depth.
        auto format = static_cast<VkFormat>(line.narrow(1));
        if (format == VK_FORMAT_D24_UNORM_S8_UINT) format = VK_FORMAT_D32_SFLOAT_S8_UINT;
        if (format == VK_FORMAT_X8_D24_UNORM_PACK32) format = VK_FORMAT_D32_SFLOAT;
        const auto side = [&](size_t at) { return std::clamp(8 * line.narrow(at), 1U, 4096U); };
        const VkImageCreateInfo info{.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                                     .flags = line.narrow(10),
                                     .imageType = VK_IMAGE_TYPE_2D,
                                     .format = format,
                                     .extent = {side(2), side(3), 1},
                                     .mipLevels = line.narrow(5),
                                     .arrayLayers = line.narrow(6),
                                     .samples = static_cast<VkSampleCountFlagBits>(line.narrow(7)),
                                     .usage = line.narrow(9)};
        added.image.emplace(bench_.device, tracker, "image", info, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT);
    }

    sample::Use use_of(const bench::TraceLine& line, Usage as) const {
        const auto& [buffer, image] = resources_.at(line.narrow(0));
        const bool is_whole = line.size() == 2;
        if (buffer)
            return {*buffer, as, is_whole ? sluice::ByteRange{} : sluice::ByteRange{line.narrow(2), line.narrow(3)}};
        if (is_whole) return {*image, as, {image->aspects, 0, image->info.mipLevels, 0, image->info.arrayLayers}};
        return {*image, as, {line.narrow(2), line.narrow(3), line.narrow(4), line.narrow(5), line.narrow(6)}};
    }

    Bench& bench_;
    std::deque<Resource> resources_;
    std::vector<std::vector<Pass>> frames_{1};  // The first is the set-up.
};

}  // namespace

TEST_CASE("on RADV, real programs' frames cost no more than with state-to-state barriers, and no more in a plan",
          "[traces]") {
    Bench rig;
    sluice::Config known = rig.config(true), unknown = rig.config(false);
    known.separate_depth_stencil_layouts = unknown.separate_depth_stencil_layouts = false;
    sluice::Config folding = known;
    folding.fold_barriers = true;

    fmt::print("A frame's stalls / CB and DB flushes / L2 flushes / passes inside barriers\n");
    fmt::print("{:<16}{:>15}{:>15}{:>15}{:>15}{:>15}{:>15}{:>15}\n", "", "no barriers", "state to state", "no driver",
               "sluice", "planned", "folded", "with events");
    for (const std::string name : bench::trace_names) {
        INFO(name);
        Replay bare{rig, name, known};
        const Counts none = bare.count([](auto&&...) {}), coarse = bare.state_to_state();
        const Counts own = Replay{rig, name, known}.step_by_step(), planned = Replay{rig, name, known}.planned();

        fmt::print("{:<16}", name);
        for (const Counts& each : {none, coarse, Replay{rig, name, unknown}.step_by_step(), own, planned,
                                   Replay{rig, name, folding}.step_by_step(), Replay{rig, name, known}.with_events()}) {
            const auto mean = [&](uint32_t total) {
                return static_cast<double>(total) / static_cast<double>(bare.frame_count());
            };
            fmt::print("{:>15}", fmt::format("{:.0f}/{:.0f}/{:.0f}/{:.0f}", mean(each.stalls), mean(each.flushes),
                                             mean(each.l2_flushes), mean(each.passes)));
        }
        fmt::print("\n");

        CHECK(own.stalls > none.stalls);
        CHECK(own.stalls <= coarse.stalls);
        CHECK(own.flushes <= coarse.flushes);
        CHECK(own.l2_flushes <= coarse.l2_flushes);
        CHECK(own.passes <= coarse.passes);
        CHECK(planned.flushes <= own.flushes);
        CHECK(planned.stalls <= own.stalls);
    }
}

}  // namespace drivers_test
