// Render pass objects: deriving one from usages, and telling a tracker what one does.
#pragma once

#include <sluice/sluice.hpp>
#ifdef SLUICE_DETAIL_CPP20

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>

#include "detail/render_pass/create_infos.hpp"
#include "detail/render_pass/pass_tracker.hpp"
#include "render_pass_info.hpp"

namespace sluice {

/// The create info of a render pass that needs no pipeline barrier for its attachments. It never changes, and is cheap
/// to copy. Two are equal if they would create the same pass.
class RenderPass {
public:
    /// Bad input sets `result()`, and sends one message to `on_error`, which is like `Config::on_error`.
    explicit RenderPass(const RenderPassInfo& info, const ErrorCallback& on_error = {})
        : RenderPass(info, {}, on_error) {}

    /// The same, with dependencies for the config's `driver` or `exact_barriers`, and with its `on_error`.
    template <class = void>  // A template, so that `RenderPass{info, {}}` still picks the constructor above.
    RenderPass(const RenderPassInfo& info, const Config& config) : RenderPass(info, config, config.on_error) {}

    Result result() const { return result_; }

    /// For vkCreateRenderPass2; null if refused. Valid while this object or a copy lives.
    const VkRenderPassCreateInfo2* create_info2() const { return infos_ ? &infos_->second : nullptr; }

    /// For vkCreateRenderPass; also null if a subpass resolves depth or stencil, which that can't express.
    const VkRenderPassCreateInfo* create_info() const {
        return infos_ && !infos_->resolves_depth() ? &infos_->first : nullptr;
    }

    /// The layout that the descriptor of an input attachment must name. UNDEFINED if the subpass doesn't use it.
    VkImageLayout layout(std::uint32_t subpass, std::uint32_t attachment) const {
        return infos_ ? infos_->layout(subpass, attachment) : VK_IMAGE_LAYOUT_UNDEFINED;
    }

    std::size_t hash() const { return std::hash<std::uint64_t>{}(hash_ ^ (hash_ >> 32)); }

    friend bool operator==(const RenderPass& a, const RenderPass& b) {
        return a.infos_ && b.infos_ ? a.infos_->key == b.infos_->key : a.infos_ == b.infos_;
    }

private:
    RenderPass(const RenderPassInfo& info, const Config& config, const ErrorCallback& on_error) {
        const detail::Derivation derived{info, config};
        if (derived.refusal) {
            result_ = detail::send_error(on_error, derived.refusal, "derive a render pass", derived.place);
            return;
        }
        infos_ = std::make_shared<const detail::CreateInfos>(info, derived);
        for (const std::uint32_t word : infos_->key) hash_ = (hash_ ^ (hash_ >> 32) ^ word) * 0x9E3779B97F4A7C15;
    }

    std::shared_ptr<const detail::CreateInfos> infos_;
    std::uint64_t hash_ = 0;
    Result result_ = Result::ok;
};

/// Tells a Tracker, a Recorder or a Plan what a render pass does to its attachments. It keeps no pointer into the
/// create info. Use it on one thread at a time, and make another for each other thread.
class RenderPassEffect {
public:
    explicit RenderPassEffect(const VkRenderPassCreateInfo2& info) : pass_(detail::PassSummary{info}) {}
    explicit RenderPassEffect(const VkRenderPassCreateInfo& info) : pass_(detail::PassSummary{info}) {}
    explicit RenderPassEffect(const RenderPass& pass)
        : RenderPassEffect(pass.create_info2() ? *pass.create_info2() : VkRenderPassCreateInfo2{}) {}

    /// Call it in place of `begin_rendering`, before vkCmdBeginRenderPass, and call `end_rendering` after the pass.
    /// It adds the attachments to the open step, and records the step's barriers but for those that the pass's own
    /// dependencies cover. `targets` and `layers` are the framebuffer's. The batch is valid until the next `begin`.
    Batch begin(Steps& tracker, VkCommandBuffer cmd, std::span<const Target> targets, std::uint32_t layers = 1) {
        detail::Stream* stream = detail::Internals::stream(tracker);
        if (!stream) return detail::refused(detail::refuse_moved_from());
        return stream->commands.record_result_of(cmd, "begin a render pass",
                                                 [&] { return pass_.begin(*stream, targets, layers); });
    }

    /// The same, without recording.
    [[nodiscard]] Batch begin(Steps& tracker, std::span<const Target> targets, std::uint32_t layers = 1) {
        detail::Stream* stream = detail::Internals::stream(tracker);
        return stream ? pass_.begin(*stream, targets, layers) : detail::refused(detail::refuse_moved_from());
    }

    /// Adds the attachments to a plan's open step, whose work is then the pass.
    Result begin(Plan& plan, std::span<const Target> targets, std::uint32_t layers = 1) {
        detail::Stream* stream = detail::Internals::stream(plan);
        return stream ? pass_.plan(static_cast<detail::PlanRecording&>(*stream), targets, layers)
                      : detail::refuse_moved_from();
    }

private:
    detail::PassTracker pass_;
};

}  // namespace sluice

template <>
struct std::hash<sluice::RenderPass> {
    std::size_t operator()(const sluice::RenderPass& pass) const { return pass.hash(); }
};

#endif
