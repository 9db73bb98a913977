#include "property/rig.hpp"

#include <algorithm>
#include <exception>

namespace property {
namespace {

Rig& rig_of(VkCommandBuffer cmd) { return *reinterpret_cast<Rig*>(cmd); }

// Whether the barrier has one of the older bits beside each narrow one that a driver mishandles.
bool has_older_bits(const model::Barrier& barrier) {
    const auto implies = [](std::uint64_t bits, std::uint64_t narrow, std::uint64_t older) {
        return (bits & narrow) == 0 || (bits & older) != 0;
    };
    const bool holds_vertices = (barrier.dst_stages & VK_PIPELINE_STAGE_2_VERTEX_SHADER_BIT) != 0;
    return implies(barrier.src_stages, VK_PIPELINE_STAGE_2_COPY_BIT | VK_PIPELINE_STAGE_2_CLEAR_BIT,
                   VK_PIPELINE_STAGE_2_ALL_TRANSFER_BIT) &&
           implies(barrier.src_stages,
                   VK_PIPELINE_STAGE_2_INDEX_INPUT_BIT | VK_PIPELINE_STAGE_2_VERTEX_ATTRIBUTE_INPUT_BIT,
                   VK_PIPELINE_STAGE_2_VERTEX_INPUT_BIT) &&
           implies(holds_vertices ? barrier.dst_accesses : 0,
                   VK_ACCESS_2_SHADER_SAMPLED_READ_BIT | VK_ACCESS_2_SHADER_STORAGE_READ_BIT,
                   VK_ACCESS_2_SHADER_READ_BIT);
}

namespace detail = sluice::detail;

struct DeafObserver final : detail::Observer {
    void added(detail::ResourceId, const VkImageCreateInfo&) override {}
    void added(detail::ResourceId, const VkBufferCreateInfo&) override {}
    void removed(detail::ResourceId) override {}
    void declared(const detail::Stream&, detail::ResourceId, const detail::Box&, sluice::Usage,
                  detail::Demand::Kind) override {}
    void unstored(const detail::Stream&, detail::ResourceId, const detail::Box&, VkImageAspectFlags) override {}
    void named(const detail::Stream&, std::string_view) override {}
    void stepped(const detail::Stream&, const sluice::Batch&) override {}
    void split_set() override {}
    void committed(const detail::Stream&, const detail::Stream&, const sluice::Batch&, bool) override {}
    void planned(const detail::Stream&, const detail::Stream&, std::span<const std::uint32_t>,
                 std::span<const sluice::Batch>, std::span<const sluice::PlannedSplit>) override {}
    void aliased(const detail::Stream&, detail::ResourceId, detail::ResourceId, const sluice::Batch&) override {}
    void submitted(const sluice::Submission&) override {}
    void host_waited(detail::ResourceId, const detail::Box&, sluice::Usage) override {}
};

}  // namespace

Rig::Rig(unsigned options, bool log_calls)
    : log_calls_(log_calls), is_spelt_((options & option::spelt) != 0), tracker_(config(options)) {}

sluice::Config Rig::config(unsigned options) {
    sluice::Config config;
    config.separate_depth_stencil_layouts = (options & option::separate_layouts) != 0;
    config.separate_depth_stencil_access = (options & option::separate_access) != 0;
    config.unified_image_layouts = (options & option::unified_layouts) != 0;
    config.fold_barriers = (options & option::fold) != 0;
    config.serialize = (options & option::serialize) != 0;
    config.exact_barriers = !is_spelt_;
    config.driver = driver_of(options);
    config.on_error = [this](sluice::Result result, std::string_view text) { messages_.emplace_back(result, text); };
    if ((options & option::lower) != 0) {
        config.cmd_pipeline_barrier = [](VkCommandBuffer cmd, VkPipelineStageFlags src, VkPipelineStageFlags dst,
                                         VkDependencyFlags, std::uint32_t memory_count, const VkMemoryBarrier* memory,
                                         std::uint32_t buffer_count, const VkBufferMemoryBarrier* buffers,
                                         std::uint32_t image_count, const VkImageMemoryBarrier* images) {
            rig_of(cmd).require(src != 0 && dst != 0, "a lowered call has an empty stage mask");
            rig_of(cmd).recorded_.emplace_back(model::Call{
                model::barriers_of(src, dst, {memory, memory_count}, {buffers, buffer_count}, {images, image_count})});
        };
        return config;
    }
    config.cmd_pipeline_barrier2 = [](VkCommandBuffer cmd, const VkDependencyInfo* info) {
        const model::Call call{model::barriers_of(*info)};
        rig_of(cmd).require(!call.barriers.empty(), "an empty barrier call was recorded");
        rig_of(cmd).require(!rig_of(cmd).is_spelt_ || std::ranges::all_of(call.barriers, has_older_bits),
                            "a barrier was recorded without its bits for drivers");
        rig_of(cmd).recorded_.emplace_back(call);
    };
    config.cmd_set_event2 = [](VkCommandBuffer cmd, VkEvent event, const VkDependencyInfo* info) {
        rig_of(cmd).recorded_.emplace_back(
            model::SetEvent{std::bit_cast<std::uint64_t>(event), model::barriers_of(*info)});
    };
    config.cmd_wait_events2 = [](VkCommandBuffer cmd, std::uint32_t count, const VkEvent* events,
                                 const VkDependencyInfo* infos) {
        for (std::uint32_t i = 0; i < count; ++i) {
            rig_of(cmd).recorded_.emplace_back(
                model::WaitEvent{std::bit_cast<std::uint64_t>(events[i]), model::barriers_of(infos[i])});
        }
    };
    config.cmd_reset_event2 = [](VkCommandBuffer cmd, VkEvent event, VkPipelineStageFlags2 stages) {
        rig_of(cmd).recorded_.emplace_back(model::ResetEvent{std::bit_cast<std::uint64_t>(event), stages});
    };
    return config;
}

bool Rig::accepted(sluice::Result result, Expect expect, const std::function<std::string()>& describe) {
    const bool ok = result == sluice::Result::ok;
    const auto messages = std::exchange(messages_, {});
    ++calls;
    outcome.refusals += ok ? 0 : 1;
    if (log_calls_) {
        outcome.calls += describe() + (messages.empty() ? "" : "  => " + messages[0].second) + "\n";
    }
    if (ok && (expect == Expect::refused || !messages.empty())) {
        require(false, "a wrong call was accepted, or an accepted call sent a message: " + describe());
    } else if (!ok && expect == Expect::accepted) {
        require(false, "a right call was refused: " + describe());
    } else if (!ok && (messages.size() != 1 || messages[0].first != result || messages[0].second.empty())) {
        require(false, "a refusal must send one message with its result: " + describe());
    } else if (!ok && !recorded_.empty()) {
        require(false, "a refused call recorded a command: " + describe());
    }
    return ok;
}

bool Rig::accepted(sluice::Result result, Expect expect, const char* call) {
    return accepted(result, expect, [&] { return call; });
}

void Rig::attempt(const std::function<void()>& work) {
    try {
        if (outcome.failure.empty()) {
            work();
        }
    } catch (const std::exception& error) {
        require(false, std::string{"an exception: "} + error.what());
    }
}

void Rig::check_invariants(const sluice::Uses& uses) {
    if (const char* rule = sluice::detail::broken_rule(*sluice::detail::Internals::stream(uses))) {
        require(false, std::string{"the library breaks its own rule: "} + rule);
    }
}

void Rig::observe() {
    static DeafObserver observer;
    static_cast<detail::Core*>(detail::Internals::stream(tracker_))->set_observer(&observer);
}

void Rig::require(bool condition, const std::string& failure) {
    if (!condition && outcome.failure.empty()) {
        outcome.failure = failure;
    }
}

}  // namespace property
