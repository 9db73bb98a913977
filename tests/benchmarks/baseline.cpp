// In a file of its own: next to the library, it runs into the compiler's limit on inlining and is slower.
#include "baseline.hpp"

#include <benchmark/benchmark.h>

#include <memory>
#include <utility>
#include <vector>

#include "replay.hpp"

namespace bench {
namespace {

class Baseline {
public:
    explicit Baseline(Workload workload) : workload_(std::move(workload)), previous_(workload_.resources.size()) {
        for (const sluice::Usage& usage : workload_.usages)
            scopes_.push_back({usage.stages(), usage.access(), usage.layout()});
        run(workload_.setup);
    }

    void frame() { run(workload_.frame); }

private:
    void run(const std::vector<Step>& steps) {
        for (const Step& step : steps) {
            image_barriers_.clear();
            buffer_barriers_.clear();
            for (const Use& use : step) {
                Verb& previous = previous_[use.resource];
                if (previous == use.verb && use.part.count == 0) continue;
                add_barrier(use, scopes_[static_cast<size_t>(previous)], scopes_[static_cast<size_t>(use.verb)]);
                previous = use.verb;
            }
            benchmark::DoNotOptimize(image_barriers_.data());
            benchmark::DoNotOptimize(buffer_barriers_.data());
        }
    }

    struct Scope {
        VkPipelineStageFlags2 stages;
        VkAccessFlags2 access;
        VkImageLayout layout;
    };

    void add_barrier(const Use& use, const Scope& src, const Scope& dst) {
        constexpr uint32_t no_family = VK_QUEUE_FAMILY_IGNORED;
        if (workload_.resources[use.resource].size != 0) {
            buffer_barriers_.push_back({VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER_2, nullptr, src.stages, src.access,
                                        dst.stages, dst.access, no_family, no_family,
                                        made_up_handle<VkBuffer>(use.resource), use.part.first, use.part.count});
            return;
        }
        const VkImageSubresourceRange range{VK_IMAGE_ASPECT_COLOR_BIT, use.mips.first, use.mips.count, use.part.first,
                                            use.part.count};
        image_barriers_.push_back({VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER_2, nullptr, src.stages, src.access,
                                   dst.stages, dst.access, src.layout, dst.layout, no_family, no_family,
                                   made_up_handle<VkImage>(use.resource), range});
    }

    Workload workload_;
    std::vector<Verb> previous_;
    std::vector<Scope> scopes_;
    std::vector<VkImageMemoryBarrier2> image_barriers_;
    std::vector<VkBufferMemoryBarrier2> buffer_barriers_;
};

}  // namespace

Frame baseline_frames(Workload workload) {
    return [baseline = std::make_shared<Baseline>(std::move(workload))] { baseline->frame(); };
}

}  // namespace bench
