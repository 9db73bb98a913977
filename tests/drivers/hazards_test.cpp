// For each pair of usages, a driver must give sluice's barrier every wait that it gives Vulkan 1.0's spelling of it.
#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <sluice/text.hpp>

#include "drivers/bench.hpp"

namespace drivers_test {
namespace {

using Names = std::set<std::string>;

uint64_t replaced(uint64_t bits, uint64_t newer, uint64_t older) {
    return (bits & newer) != 0 ? (bits & ~newer) | older : bits;
}

// Bits that came with an extension of their own stay.
VkPipelineStageFlags2 old_stages(VkPipelineStageFlags2 stages) {
    const Usage transfers = usage::copy_src | usage::blit_src | usage::resolve_src | usage::clear_dst;
    stages = replaced(stages, transfers.stages(), VK_PIPELINE_STAGE_TRANSFER_BIT);
    return replaced(stages, (usage::index_buffer | usage::vertex_buffer).stages(), VK_PIPELINE_STAGE_VERTEX_INPUT_BIT);
}

VkAccessFlags2 old_access(VkAccessFlags2 access) {
    access = replaced(access, VK_ACCESS_2_SHADER_SAMPLED_READ_BIT | VK_ACCESS_2_SHADER_STORAGE_READ_BIT,
                      VK_ACCESS_SHADER_READ_BIT);
    return replaced(access, VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT, VK_ACCESS_SHADER_WRITE_BIT);
}

// As most programs write it: with the older bits, and with the access of the next use.
Call in_old_spelling(Call call, const Usage& next) {
    const auto respell = [&](auto& barrier) {
        barrier.srcStageMask = old_stages(barrier.srcStageMask);
        barrier.dstStageMask = old_stages(barrier.dstStageMask);
        barrier.srcAccessMask = old_access(barrier.srcAccessMask);
        barrier.dstAccessMask = old_access(next.access());
    };
    std::ranges::for_each(call.buffers, respell);
    std::ranges::for_each(call.images, respell);
    return call;
}

// Two usages with a barrier between them. A write comes first, since Turnip's caches remember it.
struct Hazard {
    const Subject* subject;
    std::string name;
    Usage start, first, second;

    std::vector<Call> calls(sluice::Tracker& tracker) const { return subject->calls(tracker, {start, first, second}); }
};

class Matrix {
public:
    Matrix() {
        subjects_.emplace_back(bench);
        subjects_.emplace_back(bench, "a colour image", VK_FORMAT_R8G8B8A8_UNORM,
                               color_target | VK_IMAGE_USAGE_STORAGE_BIT);
        subjects_.emplace_back(bench, "a depth image", VK_FORMAT_D32_SFLOAT, depth_target);
        subjects_.emplace_back(bench, "a rate map", VK_FORMAT_R8_UINT,
                               VK_IMAGE_USAGE_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR | VK_IMAGE_USAGE_STORAGE_BIT |
                                   VK_IMAGE_USAGE_TRANSFER_DST_BIT);
        for (const Subject& subject : subjects_) add_hazards(subject);
    }

    /// Each wait that the old spelling gets and sluice's doesn't, with its hazard.
    Names missing_waits(sluice::Config config) {
        sluice::Tracker tracker{std::move(config)};
        Names missing;
        for (const Hazard& hazard : hazards) {
            const std::vector<Call> exact = hazard.calls(exact_), own = hazard.calls(tracker);
            const Waits& got = waits_of(own.at(2), own[1]);
            for (const std::string& wait :
                 waits_of(in_old_spelling(exact[2], hazard.second), in_old_spelling(exact[1], hazard.first)))
                if (!got.contains(wait)) missing.insert(hazard.name + ": " + wait);
        }
        return missing;
    }

    Bench bench;
    std::vector<Hazard> hazards;
    size_t with_waits = 0;  ///< Distinct barriers for which the driver emitted any.

private:
    void add_hazards(const Subject& subject) {
        std::map<std::string, Usage> usages = usages_in({{"vertex", Shader::vertex},
                                                         {"mesh", Shader::mesh},
                                                         {"fragment", Shader::fragment},
                                                         {"compute", Shader::compute},
                                                         {"ray_tracing", Shader::ray_tracing}});
        std::erase_if(usages, [&](const auto& each) { return subject.calls(exact_, {each.second}).empty(); });
        const Usage start =
            usages.contains("storage_write(compute)") ? usage::storage_write(Shader::compute) : usage::copy_dst;
        for (const auto& [first_name, first] : usages)
            for (const auto& [second_name, second] : usages) {
                const Hazard hazard{&subject, fmt::format("{}, {} then {}", subject.name, first_name, second_name),
                                    start, first, second};
                if (!hazard.calls(exact_).at(2).batch().empty()) hazards.push_back(hazard);
            }
    }

    const Waits& waits_of(const Call& call, const Call& earlier) {
        const bool has_memory = bench.driver == VK_DRIVER_ID_MESA_TURNIP;
        const auto [known, is_new] =
            waits_.try_emplace(to_string(call.batch()) + (has_memory ? to_string(earlier.batch()) : ""));
        if (is_new) known->second = bench.waits_of(call, earlier);
        with_waits += is_new && !known->second.empty() ? 1 : 0;
        return known->second;
    }

    std::deque<Subject> subjects_;
    sluice::Tracker exact_{bench.config(false, true)};
    std::map<std::string, Waits> waits_;
};

}  // namespace

TEST_CASE("every hazard gets the waits of Vulkan 1.0's spelling", "[hazards]") {
    Matrix matrix;
    const Bench& bench = matrix.bench;
    REQUIRE(matrix.hazards.size() > 5000);
    CHECK(matrix.missing_waits(bench.config(false)) == Names{});
    CHECK(matrix.missing_waits(bench.config(true)) == Names{});
    CHECK(matrix.with_waits > 1000);

    const Names without_remedies = matrix.missing_waits(bench.config(true, true));
    fmt::print("{}: {} hazards. Exact barriers lack {} waits.\n", bench.device.properties.deviceName,
               matrix.hazards.size(), without_remedies.size());
    // If a later Mesa mends this, the table in docs/drivers.md needs its version, and this test another known fault.
    if (bench.driver == VK_DRIVER_ID_MESA_RADV) {
        CHECK(without_remedies.contains("a buffer, vertex_buffer then storage_write(compute): vertex"));
        CHECK(without_remedies.contains("a buffer, index_buffer then copy_dst: vertex"));
    }
}

TEST_CASE("RADV waits for a shading-rate read and an indirect dispatch once it is named", "[radv]") {
    Bench bench;
    sluice::Tracker tracker{bench.config(true)};
    const Usage written = usage::storage_write(Shader::compute);
    const Subject arguments{bench};
    const Subject rates{bench, "rates", VK_FORMAT_R8_UINT,
                        VK_IMAGE_USAGE_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR | VK_IMAGE_USAGE_STORAGE_BIT};
    CHECK(bench.waits_of(rates.calls(tracker, {usage::shading_rate, written}).at(1)).contains("pixel"));
    CHECK(bench.waits_of(arguments.calls(tracker, {usage::indirect, written}).at(1)).contains("compute"));
    CHECK(bench.waits_of({}) == Waits{});
}

TEST_CASE("Turnip cleans a shader's write out of its cache before a copy writes over it", "[turnip]") {
    Bench bench;
    sluice::Tracker tracker{bench.config(false)};
    const Subject buffer{bench};
    const std::vector<Call> calls = buffer.calls(
        tracker, {usage::storage_write(Shader::compute), usage::storage_read(Shader::compute), usage::copy_dst});
    CHECK(bench.waits_of(calls.at(2), calls[1]).contains("CACHE_CLEAN"));
    CHECK_FALSE(bench.waits_of({}, calls[1]).contains("CACHE_CLEAN"));
}

TEST_CASE("Turnip counts the copy of an acceleration structure as a write once it is named", "[turnip]") {
    Bench bench;
    sluice::Tracker tracker{bench.config(true)};
    const Subject buffer{bench};
    const std::vector<Call> calls = buffer.calls(
        tracker,
        {usage::acceleration_structure_dst, usage::acceleration_structure_copy_dst, usage::acceleration_structure_src});
    CHECK(bench.waits_of(calls.at(1)).contains("WAIT_MEM_WRITES"));
    CHECK(bench.waits_of(calls.at(2)).contains("CACHE_CLEAN"));
}

}  // namespace drivers_test
