// The calls that trackers, recorders and plans have in common.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <string_view>
#include <type_traits>

#include "calls.hpp"

namespace sluice {

namespace detail {
template <class T>
concept Resource = std::is_same_v<T, Image> || std::is_same_v<T, Buffer>;
}

/// What a Tracker, a Recorder and a Plan all have. Take a reference to it in code that only declares uses.
/// The three can be moved, and one that was moved from refuses every call.
class Uses {
public:
    /// Declares how the work of the open step uses a resource, or part of one. Uses of one range in one step merge.
    SLUICE_DETAIL_HOT Result use(Image image, const Usage& usage) {
        detail::SlotHead* const slot = front_->find(Ids::raw(image));
        return slot ? use_whole(*slot, usage) : use_unfound(Ids::raw(image), usage, nullptr);
    }

    SLUICE_DETAIL_HOT Result use(Image image, const Usage& usage, const VkImageSubresourceRange& range) {
        detail::SlotHead* const slot = front_->find(Ids::raw(image));
        return slot ? calls_->use_subresources(stream_, *slot, usage, &range)
                    : use_unfound(Ids::raw(image), usage, &range);
    }

    /// An empty range does nothing.
    SLUICE_DETAIL_HOT Result use(Buffer buffer, const Usage& usage, ByteRange range = {}) {
        detail::SlotHead* const slot = front_->find(Ids::raw(buffer));
        if (!slot) return use_unfound(Ids::raw(buffer), usage, nullptr, range);
        return range.offset == 0 && range.size == VK_WHOLE_SIZE
                   ? use_whole(*slot, usage)
                   : calls_->use_bytes(stream_, *slot, usage, range.offset, range.size);
    }

    /// Declares a pass's attachments from their load, store and resolve ops: all of them, or none. An attachment is
    /// discarded where its op allows that and the render area covers it.
    Result use(const VkRenderingInfo& info, const RenderTargets& targets) {
        return calls_->use_attachments(stream_, info, targets);
    }

    /// Uses every resource that is a member now, at the cost of those that were written or inserted since the set's
    /// last use.
    Result use(Set set) { return calls_->use_set(stream_, Ids::raw(set)); }

    /// Says that other code, with barriers of its own, last used the range like this. It takes effect at once, so the
    /// open step must not use the resource. A usage without stages says that nothing is under way.
    Result assume(Image image, const Usage& usage) { return calls_->assume(stream_, Ids::raw(image), usage, {}); }

    Result assume(Image image, const Usage& usage, const VkImageSubresourceRange& range) {
        return calls_->assume(stream_, Ids::raw(image), usage, {&range});
    }

    Result assume(Buffer buffer, const Usage& usage, ByteRange range = {}) {
        return calls_->assume(stream_, Ids::raw(buffer), usage, {nullptr, range});
    }

    /// Releases the range in the open step, so that no extra submission is needed later. Its next use must be on the
    /// family of `to`, in the layout of `next`, or give up the contents with `discard()` or `assume`.
    /// Where no transfer is needed, this changes nothing.
    Result release(Image image, Queue to, const Usage& next) {
        return calls_->release(stream_, Ids::raw(image), to, next, {});
    }

    Result release(Image image, Queue to, const Usage& next, const VkImageSubresourceRange& range) {
        return calls_->release(stream_, Ids::raw(image), to, next, {&range});
    }

    Result release(Buffer buffer, Queue to, ByteRange range = {}) {
        return calls_->release(stream_, Ids::raw(buffer), to, {0, 0}, {nullptr, range});
    }

    /// Hands the memory of `from` to `to`, before the open step. `to` starts UNDEFINED and waits for the accesses of
    /// `from`, whose uses are refused until it gets the memory back. The barriers of `to` do all that this needs.
    template <detail::Resource From, detail::Resource To>
    Result alias(From from, To to) {
        return calls_->alias_later(stream_, Ids::raw(from), Ids::raw(to));
    }

    /// Names the open step for `<sluice/explain.hpp>`, and otherwise does nothing.
    void name_step(std::string_view name) { calls_->name_step(stream_, name); }

protected:
    Uses(const detail::Calls& calls, detail::Stream* stream)
        : calls_(&calls), stream_(stream), front_(calls.front(stream)) {}
    Uses(Uses&& other) noexcept { take(other); }
    Uses& operator=(Uses&& other) noexcept {
        if (this == &other) return *this;
        calls_->destroy(stream_);
        take(other);
        return *this;
    }
    ~Uses() { calls_->destroy(stream_); }

private:
    using Ids = detail::Ids;
    friend class Steps;
    friend class Tracker;
    friend class Recorder;
    friend class Plan;
    friend struct detail::Internals;

    void take(Uses& other) {
        calls_ = other.calls_;
        stream_ = other.stream_;
        front_ = other.front_;
        other.stream_ = nullptr;
        other.front_ = calls_->front(nullptr);
    }

    SLUICE_DETAIL_HOT Result use_whole(detail::SlotHead& slot, const Usage& usage) {
        return front_->repeat(slot, usage) ? Result::ok : calls_->use_whole(stream_, slot, usage);
    }

    SLUICE_DETAIL_COLD Result use_unfound(detail::ResourceId id, const Usage& usage,
                                          const VkImageSubresourceRange* subresources, ByteRange bytes = {}) {
        return calls_->use(stream_, id, usage, {subresources, bytes});
    }

    const detail::Calls* calls_ = nullptr;
    detail::Stream* stream_ = nullptr;
    detail::Front* front_ = nullptr;
};

/// What a Tracker and a Recorder both have: steps that end with a flush.
class Steps : public Uses {
public:
    /// Ends the step and returns its barriers, without recording them.
    [[nodiscard]] Batch flush() {
        const Batch* const batch = calls_->flush(stream_);
        if (!batch) return {};
        // Member by member, so that the caller loads only what it needs.
        const auto copy = [](const auto& span) { return std::span{span.data(), span.size()}; };
        return {copy(batch->memory), copy(batch->buffers), copy(batch->images),
                batch->flags,        batch->result,        batch->stamp_};
    }

    /// Ends the step and records its barriers with one call, unless there are none.
    Batch flush(VkCommandBuffer cmd) { return calls_->flush_into(stream_, cmd); }

    /// Records a batch that another call returned, unless it is empty.
    Result record(VkCommandBuffer cmd, const Batch& batch) { return calls_->record(stream_, cmd, batch); }

    /// The flush before a pass begins. Until `end_rendering`, each `usage::local_read` of an attachment gets a
    /// by-region barrier, and any other use that needs a barrier is refused. Pass the view mask of a pass that wasn't
    /// declared by its info.
    Batch begin_rendering(VkCommandBuffer cmd, std::uint32_t view_mask = 0) {
        return calls_->begin_rendering_in(stream_, cmd, view_mask);
    }

    /// The same, without recording.
    [[nodiscard]] Batch begin_rendering() { return calls_->begin_rendering(stream_, 0); }

    Result end_rendering() { return calls_->end_rendering(stream_); }

    /// Like `Uses::alias`, but if `from` was last written, the batch makes those writes available in a call of its
    /// own. Record it before the next flush.
    template <detail::Resource From, detail::Resource To>
    [[nodiscard]] Batch alias(From from, To to) {
        return calls_->alias(stream_, Ids::raw(from), Ids::raw(to));
    }

    /// The same, and records the batch.
    template <detail::Resource From, detail::Resource To>
    Batch alias(VkCommandBuffer cmd, From from, To to) {
        return calls_->alias_in(stream_, cmd, Ids::raw(from), Ids::raw(to));
    }

protected:
    using Uses::Uses;
    Steps(Steps&&) noexcept = default;
    Steps& operator=(Steps&&) noexcept = default;
    ~Steps() = default;
};

namespace detail {

// Programs written for 0.1 name them here.
using sluice::Steps;
using sluice::Uses;

// How the library's own parts reach behind the public types.
struct Internals {
    static const Calls& calls(const Uses& uses) { return *uses.calls_; }
    static Stream* stream(const Uses& uses) { return uses.stream_; }
};

}  // namespace detail

}  // namespace sluice
