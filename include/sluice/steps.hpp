// The calls that trackers, recorders and plans have in common.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <string_view>

#include "batch.hpp"
#include "detail/attachments.hpp"
#include "detail/stream.hpp"
#include "rendering.hpp"
#include "resource.hpp"
#include "usage.hpp"

namespace sluice::detail {

// The base of Tracker, Recorder and Plan.
class Uses {
public:
    /// Declares how the work of the open step uses a resource, or part of one. Uses of one range in one step merge.
    SLUICE_DETAIL_HOT Result use(Image image, const Usage& usage) { return stream_->use(Ids::raw(image), usage); }

    SLUICE_DETAIL_HOT Result use(Image image, const Usage& usage, const VkImageSubresourceRange& range) {
        return stream_->use(Ids::raw(image), usage, range);
    }

    /// An empty range does nothing.
    SLUICE_DETAIL_HOT Result use(Buffer buffer, const Usage& usage, ByteRange range = {}) {
        return range.offset == 0 && range.size == VK_WHOLE_SIZE ? stream_->use(Ids::raw(buffer), usage)
                                                                : stream_->use(Ids::raw(buffer), usage, range);
    }

    /// Declares a pass's attachments from their load, store and resolve ops: all of them, or none. An attachment is
    /// discarded where its op allows that and the render area covers it.
    Result use(const VkRenderingInfo& info, const RenderTargets& targets) {
        return attachments_.use(*stream_, info, targets);
    }

    /// Names the open step for `<sluice/explain.hpp>`, and otherwise does nothing.
    void name_step(std::string_view name) {
        if (!stream_->context.observer) return;
        stream_->start_recording();
        stream_->context.observer->named(*stream_, name);
    }

private:
    friend struct Internals;
    Stream* stream_ = nullptr;  // The derived class owns it.
    Attachments attachments_;
};

// How the library's own parts reach behind the public types.
struct Internals {
    static Stream& stream(const Uses& uses) { return *uses.stream_; }
    static void bind(Uses& uses, Stream& stream) { uses.stream_ = &stream; }
};

// The base of Tracker and Recorder, whose steps end with a flush.
class Steps : public Uses {
public:
    /// Ends the step and returns its barriers, without recording them.
    Batch flush() { return stream().flush(); }

    /// Ends the step and records its barriers with one call, unless there are none.
    Batch flush(VkCommandBuffer cmd) {
        const Result result = stream().commands.check(cmd, "flush");
        return result == Result::ok ? stream().commands.record(cmd, flush()) : refused(result);
    }

    /// Records a batch that another call returned, unless it is empty.
    Result record(VkCommandBuffer cmd, const Batch& batch) {
        const Result result = stream().commands.check(cmd, "record a batch");
        if (result == Result::ok) stream().commands.record(cmd, batch);
        return result;
    }

    /// The flush before a pass begins. Until `end_rendering`, each `usage::local_read` of an attachment gets a
    /// by-region barrier, and any other use that needs a barrier is refused. Pass the pass's view mask, if it has one.
    Batch begin_rendering(VkCommandBuffer cmd, std::uint32_t view_mask = 0) {
        const Result result = stream().commands.check(cmd, "begin rendering");
        return result == Result::ok ? stream().commands.record(cmd, stream().begin_rendering(view_mask))
                                    : refused(result);
    }

    /// The same, without recording.
    Batch begin_rendering() { return stream().begin_rendering(0); }

    Result end_rendering() { return stream().end_rendering(); }

    /// Says that other code, with barriers of its own, last used the range like this. It takes effect at once, so the
    /// open step must not use the resource. A usage without stages says that nothing is under way.
    Result assume(Image image, const Usage& usage) { return stream().assume(Ids::raw(image), usage, {}); }

    Result assume(Image image, const Usage& usage, const VkImageSubresourceRange& range) {
        return stream().assume(Ids::raw(image), usage, {&range});
    }

    Result assume(Buffer buffer, const Usage& usage, ByteRange range = {}) {
        return stream().assume(Ids::raw(buffer), usage, {nullptr, range});
    }

private:
    Stream& stream() const { return Internals::stream(*this); }
};

}  // namespace sluice::detail
