// Holds amd_cost to what RADV emits. Each miss that is let through here is one that docs/explain.md states.
#include <fmt/format.h>

#include <deque>
#include <sluice/explain.hpp>

#include "drivers/bench.hpp"

namespace drivers_test {
namespace {

// The fields in which the model and the driver differ.
std::vector<std::string> misses(const sluice::AmdCost& model, uint32_t emitted, bool is_navi31) {
    std::vector<std::string> found;
    const auto has = [&](uint32_t effect) { return (emitted & effect) != 0; };
    const auto at_least = [&](const char* name, bool said, bool is_real) {
        if (said && !is_real) found.push_back(fmt::format("no {}", name));
    };
    const auto at_most = [&](const char* name, bool said, bool is_real) {
        if (is_real && !said) found.push_back(fmt::format("unforeseen {}", name));
    };
    // A pass brings waits and flushes of its own, and a flush of CB or DB waits for all work.
    const bool has_pass = has(radv::works), drains = has_pass || has(radv::flushes_cb | radv::flushes_db);
    const auto exactly = [&](const char* name, bool said, radv::Effect effect, bool may_be_more) {
        at_least(name, said, has(effect));
        at_most(name, said || may_be_more, has(effect));
    };
    exactly("vertex wait", model.waits_for_vertex, radv::waits_for_vertex, drains || model.waits_for_pixel);
    exactly("pixel wait", model.waits_for_pixel, radv::waits_for_pixel, drains);
    exactly("compute wait", model.waits_for_compute, radv::waits_for_compute, drains);
    exactly("CB flush", model.flushes_cb, radv::flushes_cb, has_pass || (is_navi31 && model.flushes_db));
    exactly("DB flush", model.flushes_db, radv::flushes_db, has_pass);
    exactly("VMEM invalidation", model.invalidates_vmem, radv::invalidates_vmem, has_pass);
    exactly("SMEM invalidation", model.invalidates_smem, radv::invalidates_smem, has_pass);
    at_least("prefetcher stall", model.stalls_prefetcher, has(radv::stalls_prefetcher));
    at_most("L2 flush", model.may_touch_l2 || has_pass, has(radv::flushes_l2));
    at_least("pass", model.resets_metadata || model.may_decompress_htile, has_pass);
    at_most(
        "pass",
        model.resets_metadata || model.may_decompress_dcc || model.may_decompress_htile || model.may_decompress_fmask,
        has_pass);
    return found;
}

class Comparison {
public:
    explicit Comparison(Bench& bench) : bench_(bench) {
        for (const sample::Queue* each : queues_)
            ids_.push_back(
                tracker_.add_queue({each->family, each->flags,
                                    timelines_.emplace_back(bench.device.semaphore(VK_SEMAPHORE_TYPE_TIMELINE))}));
    }

    /// The first usage on one queue, and the second on that or another.
    void add(const Subject& subject, const std::string& name, Usage first, size_t from, Usage second, size_t to) {
        const auto take_through = [&](auto id) {
            for (const auto& [each, queue] : {std::pair{first, from}, {second, to}}) {
                tracker_.begin(ids_[queue]);
                tracker_.use(id, each);
                static_cast<void>(tracker_.flush());
                static_cast<void>(tracker_.submit());
            }
            tracker_.remove(id);
        };
        subject.image ? take_through(tracker_.add_image(*subject.image, subject.image->info))
                      : take_through(tracker_.add_buffer(*subject.buffer, {.size = subject.buffer->size}));
        const sluice::Frame frame = explainer_.end_frame();
        for (const sluice::Frame::Step& step : frame.steps)
            for (const sluice::Frame::Barrier& barrier : step.barriers) compare(name, frame, step, barrier);
    }

    std::set<std::string> seen, all_misses;

private:
    void compare(const std::string& name, const sluice::Frame& frame, const sluice::Frame::Step& step,
                 const sluice::Frame::Barrier& barrier) {
        Call call;
        if (const auto* image = std::get_if<VkImageMemoryBarrier2>(&barrier.vulkan))
            call.images.push_back(*image);
        else
            call.buffers.push_back(std::get<VkBufferMemoryBarrier2>(barrier.vulkan));
        const std::string text = fmt::format("queue {}, {}", step.queue, to_string(call.batch()));
        if (!seen.insert(text).second) return;
        const bool is_navi31 =
            std::string_view{bench_.device.properties.deviceName}.find("NAVI31") != std::string::npos;
        for (const std::string& miss :
             misses(amd_cost(frame, step, barrier), bench_.effects_of(call, *queues_.at(step.queue)), is_navi31))
            all_misses.insert(fmt::format("{}: {}: {}", miss, name, text));
    }

    Bench& bench_;
    const std::array<const sample::Queue*, 2> queues_{&bench_.device.graphics, &bench_.device.compute};
    sluice::Tracker tracker_{bench_.config(false)};
    sluice::Explainer explainer_{tracker_};
    std::vector<sample::Owned<VkSemaphore>> timelines_;
    std::vector<sluice::Queue> ids_;
};

}  // namespace

TEST_CASE("amd_cost says what RADV emits, for each pair of usages on a graphics and a compute queue", "[amd_cost]") {
    Bench bench{true};
    constexpr VkFormat rgba = VK_FORMAT_R8G8B8A8_UNORM;
    std::deque<Subject> subjects;
    subjects.emplace_back(bench);
    subjects.emplace_back(bench, "a target", rgba, color_target);
    subjects.emplace_back(bench, "a storage target", rgba, color_target | VK_IMAGE_USAGE_STORAGE_BIT);
    subjects.emplace_back(bench, "a storage image", rgba, VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT);
    subjects.emplace_back(bench, "a texture", rgba, VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT);
    subjects.emplace_back(bench, "a multisampled target", rgba, color_target, VK_SAMPLE_COUNT_4_BIT);
    subjects.emplace_back(bench, "a depth image", VK_FORMAT_D32_SFLOAT, depth_target);
    subjects.emplace_back(bench, "an unread depth image", VK_FORMAT_D32_SFLOAT,
                          VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT);

    Comparison comparison{bench};
    sluice::Tracker probe{bench.config(false)};
    for (const Subject& subject : subjects) {
        std::map<std::string, Usage> usages = usages_in({{"fragment", Shader::fragment}, {"compute", Shader::compute}});
        usages.emplace("sampled in GENERAL", usage::sampled(Shader::compute).in_layout(VK_IMAGE_LAYOUT_GENERAL));
        usages.emplace("cleared in GENERAL", usage::clear_dst.in_layout(VK_IMAGE_LAYOUT_GENERAL));
        // RADV has no micromaps, and presents no depth.
        std::erase_if(usages, [&](const auto& each) {
            return subject.calls(probe, {each.second}).empty() || each.first.starts_with("micromap") ||
                   (each.second == usage::present && subject.image->aspects != VK_IMAGE_ASPECT_COLOR_BIT);
        });
        for (const auto& [first_name, first] : usages)
            for (const auto& [second_name, second] : usages)
                for (size_t queues = 0; queues < 4; ++queues)
                    comparison.add(subject, subject.name, first, queues / 2, second, queues % 2);
    }
    fmt::print("amd_cost was compared with {} barriers.\n", comparison.seen.size());
    CHECK(comparison.seen.size() > 2000);
    CHECK(comparison.all_misses == std::set<std::string>{});
}

}  // namespace drivers_test
