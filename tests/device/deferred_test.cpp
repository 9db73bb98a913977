// Every barrier of the deferred sample is needed: the layer objects when any one is missing.
#include <fmt/core.h>

#include <set>

#include "deferred/renderer/renderer.hpp"
#include "device/rig.hpp"

namespace device_test {
namespace {

enum class Damage {
    drop,
    /// A missing transition is reported as a wrong layout, even where no hazard is left. This keeps the transition,
    /// and removes what it waits for.
    clear_source,
};

/// Records the load, two frames and the readback, with one barrier damaged.
class Saboteur {
public:
    Saboteur(const sample::Device& device, const deferred::Assets& assets, Damage damage, size_t victim)
        : cmd(device),
          device_(device),
          renderer_(device, tracker_, assets, {side, side}),
          damage_(damage),
          victim_(victim) {
        record("load", renderer_.load());
        record("frame 1", renderer_.frame(0));
        record("frame 2", renderer_.frame(1));
        record("end", renderer_.read_back());
    }

    Commands cmd;
    size_t candidates = 0;
    std::string victim;

private:
    static constexpr uint32_t side = deferred::Renderer::least_size;

    void record(std::string_view part, const std::vector<Pass>& passes) {
        for (const Pass& pass : passes) {
            pass.declare(tracker_);
            const sluice::Batch batch = tracker_.flush();
            const std::string place = fmt::format("{}, {}", part, pass.name);
            const auto buffers = damaged(place, batch.buffers, &VkBufferMemoryBarrier2::buffer);
            const auto images = damaged(place, batch.images, &VkImageMemoryBarrier2::image);
            REQUIRE(batch.memory.empty());
            check(tracker_.record(cmd, {.buffers = buffers, .images = images}));
            pass.record(cmd);
        }
    }

    template <class Barrier, class Handle>
    std::vector<Barrier> damaged(const std::string& place, std::span<const Barrier> barriers,
                                 Handle Barrier::*resource) {
        std::vector<Barrier> kept;
        for (Barrier barrier : barriers) {
            const bool waits = barrier.srcStageMask != VK_PIPELINE_STAGE_2_NONE;
            const bool candidate = damage_ == Damage::drop || (std::is_same_v<Handle, VkImage> && waits);
            if (candidate && candidates++ == victim_) {
                victim = fmt::format("{}: {}", place, device_.name_of(barrier.*resource));
                if (damage_ == Damage::drop) continue;
                barrier.srcStageMask = VK_PIPELINE_STAGE_2_NONE;
                barrier.srcAccessMask = VK_ACCESS_2_NONE;
            }
            kept.push_back(barrier);
        }
        return kept;
    }

    const sample::Device& device_;
    sluice::Tracker tracker_{Rig::config()};
    deferred::Renderer renderer_;
    Damage damage_;
    size_t victim_;
};

/// The barriers whose loss the layer cannot see. Only the model checks these.
bool is_invisible(const std::string& barrier) {
    static const std::set<std::string> invisible{
        // It does not see the host's accesses.
        "end, host reads: readback",

        // It does not see the vertex and index reads of an indirect draw.
        "frame 1, shadow map: vertices",
        "frame 1, shadow map: indices",

        // A second reader, in a new stage. Once one stage has read a write, the layer takes any execution dependency
        // from that stage as enough. The specification makes a write visible to each stage on its own.
        "frame 1, shadow map: constants",
        "frame 1, shadow map: instances",
        "frame 1, lighting: stone",
        "frame 1, tone map: average",
        "frame 2, shadow map: constants",
        "frame 2, tone map: average",

        // A write after a read needs only an execution dependency, and the barrier of `constants` happens to supply
        // one. sluice never leans on another resource's barrier.
        "frame 2, start frame: draws",
        "frame 2, cull: visible",
    };
    return invisible.contains(barrier);
}

/// The other barriers whose damage the layer does not report, one on each line.
std::string unnoticed(Rig& rig, Damage damage) {
    const deferred::Assets assets{rig.device};
    Saboteur intact{rig.device, assets, damage, SIZE_MAX};
    intact.cmd.finish();
    rig.require_silence();
    REQUIRE(intact.candidates > 50);

    std::string victims;
    for (size_t victim = 0; victim < intact.candidates; ++victim) {
        Saboteur saboteur{rig.device, assets, damage, victim};
        if (!rig.message_ids().empty()) continue;
        // Some checks wait for the submission.
        saboteur.cmd.finish();
        if (rig.message_ids().empty() && !is_invisible(saboteur.victim)) victims += saboteur.victim + '\n';
    }
    return victims;
}

}  // namespace

TEST_CASE("the layer objects when any one barrier of the deferred sample is dropped", "[deferred][canary]") {
    with_device([](Rig& rig) { CHECK_THAT(unnoticed(rig, Damage::drop), is_empty()); });
}

TEST_CASE("the layer objects when any one image barrier of the deferred sample waits for nothing",
          "[deferred][canary]") {
    with_device([](Rig& rig) { CHECK_THAT(unnoticed(rig, Damage::clear_source), is_empty()); });
}

}  // namespace device_test
