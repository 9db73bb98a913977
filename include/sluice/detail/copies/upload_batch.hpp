// An uploader's queued writes, and how they are recorded.
#pragma once

#include <vulkan/vulkan_core.h>

#include <sluice/sluice.hpp>
#include <span>
#include <utility>
#include <vector>

#include "buffer_writes.hpp"
#include "copy_target.hpp"
#include "direct_writes.hpp"
#include "image_writes.hpp"
#include "routing.hpp"
#include "staging.hpp"

namespace sluice::detail {

class UploadBatch {
public:
    UploadBatch(Tracker& tracker, const CopyConfig& config, Buffer staging_buffer, const Mapping& mapping,
                Queue consumer)
        : staging(tracker, config, staging_buffer, mapping, usage::copy_src),
          router(tracker, config, static_cast<bool>(staging_buffer)),
          checker_(tracker),
          config_(config),
          consumer_(consumer),
          ranges_(config) {}

    Staging staging;
    Router router;
    DirectWrites direct;

    void add(const BufferWrite& write) { buffers_.add(write); }
    void add(const ImageWrite& write) {
        if (write.route == Route::staged) router.note_staged(write.image);
        images_.add(write);
    }

    // If it is refused, the writes stay.
    Result record(Steps& steps, VkCommandBuffer cmd) {
        const Call call{"record an upload"};
        const auto is_removed = [&](const auto& write) { return !checker_.exists(write.id()); };
        std::erase_if(buffers_.all, is_removed);
        std::erase_if(images_.all, is_removed);
        Result result = target_.start(checker_, steps, cmd, call.action);
        if (result == Result::ok) result = check_all(call);
        if (result != Result::ok) return result;
        if (const Refusal refusal = flush_host_writes()) return checker_.fail(refusal, call);
        if (buffers_.all.empty() && images_.all.empty()) return Result::ok;

        target_.open();
        declare_host_writes();
        staging.declare(steps, usage::copy_src);
        target_.add(staging.ring.close());
        record_copies(cmd);
        hands_over() ? declare_releases() : declare_next_usages();
        steps.flush(cmd);
        return Result::ok;
    }

    void clear() {
        staging.ring.cancel();
        direct.clear();
        buffers_.all.clear();
        images_.all.clear();
        router.end_batch();
    }

private:
    static constexpr const char* action = "record the upload to";

    bool hands_over() const { return consumer_ && consumer_ != target_.queue(); }

    template <class Visit>
    void for_each_write(Visit visit) const {
        for (const BufferWrite& write : buffers_.all) visit(write);
        for (const ImageWrite& write : images_.all) visit(write);
    }

    // Only now are the queue and the resources' states known.
    Result check_all(const Call& batch) {
        Result result = staging.check_batch(target_.checker());
        for_each_write([&](const auto& write) {
            if (result == Result::ok)
                result = write.as_call(action, write.next, [&](const Call& call) { return check_write(call, write); });
        });
        const auto for_each_copy = [&](auto visit) {
            for_each_write([&](const auto& write) {
                if (write.route == Route::staged) write.as_call(action, write.copy_usage(), visit);
            });
        };
        return result == Result::ok ? target_.admit(for_each_copy, batch) : result;
    }

    template <class Write>
    Result check_write(const Call& call, const Write& write) {
        const Checker target = target_.checker();
        if (write.route == Route::staged) {
            if constexpr (requires { write.footprint; })
                if (const Result result = target_.check_limits(call, write.footprint); result != Result::ok)
                    return result;
            return hands_over() ? Result::ok : target.suits(call);
        }
        if (router.was_overtaken(write))
            return checker_.fail({Result::device_busy,
                                  "the device has used its atoms since the write was queued. Call cancel() and queue "
                                  "the writes again."},
                                 call);
        const Result result = target.is_within_reach(call);
        return result != Result::ok || hands_over() ? result : target.admits(call);
    }

    Refusal flush_host_writes() {
        if (const Refusal refusal = direct.land(checker_, config_, ranges_)) return refusal;
        for (const ByteRange range : staging.ring.open_ranges()) ranges_.add(staging.mapping, range);
        return ranges_.send(config_.flush_mapped_memory_ranges);
    }

    // Bytes that the host has replaced belong to no queue family.
    void declare_host_writes() {
        Steps& steps = target_.steps();
        for (const BufferWrite& write : buffers_.all)
            if (write.route != Route::staged && router.is_idle(write))
                steps.assume(write.buffer, usage::host_write, write.range);
        for (const ByteRange range : staging.ring.open_ranges()) steps.assume(staging.buffer, usage::host_write, range);
    }

    void record_copies(VkCommandBuffer cmd) {
        Steps& steps = target_.steps();
        buffers_.declare_copies(steps);
        bool first = true;
        images_.for_each_wave([&](std::span<const ImageWrite> wave) {
            ImageWrites::declare_copies(steps, wave);
            steps.flush(cmd);
            if (std::exchange(first, false)) buffers_.record_copies(cmd, config_.cmd_copy_buffer, staging.handle);
            images_.record_copies(target_, wave, cmd, config_.cmd_copy_buffer_to_image, staging.handle);
        });
    }

    // A copy to a mapped destination is also moved to the host, or no later write to that range could be direct.
    template <class Write>
    static Usage usage_after(const Write& write) {
        const bool returns =
            write.route == Route::staged && write.direct_later && !(write.next.access() & writing_access);
        return returns ? write.next | usage::host_read.in_layout(write.next.layout()) : write.next;
    }

    void declare_next_usages() {
        Steps& steps = target_.steps();
        for (const BufferWrite& write : buffers_.all) steps.use(write.buffer, usage_after(write), write.range);
        for (const ImageWrite& write : images_.all) steps.use(write.image, usage_after(write), write.footprint.range());
    }

    // A subresource that is written in part stays, since its next part would have to take it back.
    void declare_releases() {
        Steps& steps = target_.steps();
        for (const BufferWrite& write : buffers_.all)
            if (write.route == Route::staged) steps.release(write.buffer, consumer_, write.range);
        images_.for_each_complete([&](const ImageWrite& write) {
            steps.release(write.image, consumer_, write.next, write.footprint.range());
        });
    }

    Checker checker_;
    CopyConfig config_;
    Queue consumer_;
    PendingRanges ranges_;
    CopyTarget target_;
    BufferWrites buffers_;
    ImageWrites images_;
};

}  // namespace sluice::detail
