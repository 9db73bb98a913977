// Any number of updates to buffers and images, for at most two barrier calls and one flush of mapped memory.
#pragma once

#include <sluice/sluice.hpp>
#ifdef SLUICE_DETAIL_CPP20

#include <vulkan/vulkan_core.h>

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <utility>
#include <vector>

#include "copy.hpp"
#include "detail/copies/buffer_writes.hpp"
#include "detail/copies/direct_writes.hpp"
#include "detail/copies/image_writes.hpp"
#include "detail/copies/routing.hpp"
#include "detail/copies/staging.hpp"

namespace sluice {

/// Queues writes, and records them as one batch. It belongs to its tracker's thread, and the tracker needs a queue.
class Uploader {
public:
    /// `staging` is a mapped TRANSFER_SRC buffer for this uploader alone; without one, only mapped destinations work.
    /// `consumer` is the queue that uses the data, if another one, such as a transfer queue, records the batches.
    Uploader(Tracker& tracker, const CopyConfig& config, Buffer staging = {}, const Mapping& mapping = {},
             Queue consumer = {})
        : tracker_(&tracker),
          checker_(tracker),
          config_(config),
          consumer_(consumer),
          staging_(tracker, config, staging, mapping, usage::copy_src),
          router_(tracker, config, static_cast<bool>(staging)),
          ranges_(config),
          next_step_(consumer ? Recorder{tracker, consumer} : Recorder{tracker}) {}

    /// Takes a copy of `data`. With a `mapping`, it goes straight to the destination if the device is done with that
    /// range, and otherwise through the staging ring. Don't use the range again before `record`.
    Result write(Buffer buffer, VkDeviceSize offset, std::span<const std::byte> data, const Usage& next,
                 const Mapping& mapping = {}) {
        const detail::ResourceId id = detail::Ids::raw(buffer);
        const ByteRange range{offset, data.size()};
        const Call call{"upload to", &id, &next, {nullptr, range}};
        detail::Description description;
        Result result = detail::measure(checker_, call, description);
        if (result == Result::ok) result = check_target(call);
        if (result == Result::ok && consumer_) result = next_step_.use(buffer, next, {0, 0});
        if (result != Result::ok || data.empty()) return result;

        detail::BufferWrite write{buffer, std::bit_cast<VkBuffer>(description.shape.handle), range, next};
        if (mapping.data) result = router_.route(call, write, mapping, description.shape);
        Place place;
        if (result == Result::ok && write.route == Route::staged)
            result = find_room(call, config_.cmd_copy_buffer != nullptr, data.size(), 4, place);
        if (result != Result::ok) return result;

        if (write.route == Route::staged)
            write.source = stage(place, data);
        else
            direct_.put(id, mapping, offset, data);
        buffers_.add(write);
        return Result::ok;
    }

    /// The same for an image. A `mapping` serves a linear colour image that is in PREINITIALIZED or GENERAL.
    Result write(Image image, const ImageRegion& region, std::span<const std::byte> data, const Usage& next,
                 const Mapping& mapping = {}) {
        const detail::ResourceId id = detail::Ids::raw(image);
        detail::ImageWrite write{image, next};
        detail::Footprint& footprint = write.footprint;
        Result result = detail::measure(checker_, {"upload to", &id}, region, data.size(), footprint);
        if (result != Result::ok) return result;
        const VkImageSubresourceRange range = footprint.range();
        const Call call{"upload to", &id, &next, {&range}};
        result = check_target(call);

        VkSubresourceLayout layout{};
        if (result == Result::ok && mapping.data) result = router_.route(call, write, mapping, layout);
        Place place;
        if (result == Result::ok && write.route == Route::staged)
            result =
                find_room(call, config_.cmd_copy_buffer_to_image != nullptr, data.size(), footprint.alignment(), place);
        // Last of the checks, since it remembers the layout.
        if (result == Result::ok) result = next_step_.use(image, next, range);
        if (result != Result::ok) return result;

        if (write.route == Route::staged) {
            footprint.copy.bufferOffset = stage(place, data);
            router_.note_staged(image);
        } else {
            direct_.put(id, mapping, footprint, layout, data);
        }
        images_.add(write);
        return Result::ok;
    }

    /// Flushes mapped memory, and records the copies and a step that has every write's next usage. Call it between
    /// steps. If it is refused, nothing is recorded and the writes stay queued. Writes to removed resources are
    /// dropped.
    Result record(VkCommandBuffer cmd) {
        const Call call{"record an upload"};
        std::erase_if(buffers_.all,
                      [&](const auto& write) { return !checker_.exists(detail::Ids::raw(write.buffer)); });
        std::erase_if(images_.all, [&](const auto& write) { return !checker_.exists(detail::Ids::raw(write.image)); });
        if (const Result result = check_batch(cmd, call); result != Result::ok) return result;
        if (const Refusal refusal = flush_host_writes()) return checker_.fail(refusal, call);

        if (!buffers_.all.empty() || !images_.all.empty()) {
            record_copies(cmd);
            declare_next_usages();
            tracker_->flush(cmd);
            staging_.ring.close(tracker_->ticket());
        }
        cancel();
        return Result::ok;
    }

    /// Drops the queued writes. Those that went straight to coherent memory have already happened.
    void cancel() {
        staging_.ring.cancel();
        direct_.clear();
        buffers_.all.clear();
        images_.all.clear();
        router_.end_batch();
        next_step_.reset();
    }

    /// The submission to wait for when the ring is full. Its queue is null if no recorded batch holds any space.
    Ticket oldest() {
        reclaim();
        return staging_.ring.oldest();
    }

private:
    using Call = detail::Call;
    using Refusal = detail::Refusal;
    using Route = detail::Route;
    using Place = detail::StagingRing::Place;

    // Queuing

    static Call as_copy(const Call& call) { return {call.action, call.id, &usage::copy_dst, call.part}; }

    // A consumer's usages are checked by `next_step_`, which knows its queue.
    Result check_target(const Call& call) const {
        if (!tracker_->ticket().queue) return checker_.fail(detail::refusal::no_queue, call);
        if (consumer_ && !checker_.knows(consumer_)) return checker_.fail(detail::refusal::unknown_queue, call);
        if (*call.id == detail::Ids::raw(staging_.buffer)) return checker_.fail(detail::is_the_staging_buffer, call);
        if (call.usage->discards())
            return checker_.fail({Result::invalid_usage, "that usage would discard the new data. Drop discard()."},
                                 call);
        return consumer_ ? Result::ok : checker_.suits(call);
    }

    Result find_room(const Call& call, bool has_function, VkDeviceSize size, VkDeviceSize alignment, Place& place) {
        if (!staging_.buffer)
            return checker_.fail({Result::invalid_argument, "it needs a copy. Give the uploader a staging buffer."},
                                 call);
        if (!has_function) return checker_.fail(detail::lacks_copy_function, call);
        reclaim();
        const Result result = checker_.admits(as_copy(call));
        return result != Result::ok ? result : staging_.find(call, size, alignment, place);
    }

    void reclaim() {
        staging_.ring.reclaim([&](Ticket ticket) { return tracker_->is_finished(ticket); });
    }

    VkDeviceSize stage(const Place& place, std::span<const std::byte> data) {
        staging_.ring.take(place);
        std::memcpy(detail::bytes_at(staging_.mapping, place.offset), data.data(), data.size());
        return place.offset;
    }

    // Recording

    bool hands_over() const { return consumer_ && consumer_ != tracker_->ticket().queue; }

    // The queue or a resource's state may have changed since the writes were queued.
    Result check_batch(VkCommandBuffer cmd, const Call& batch) {
        Result result = checker_.can_record(cmd, batch.action);
        if (result == Result::ok) result = staging_.check_batch();
        for (const detail::BufferWrite& write : buffers_.all) {
            if (result != Result::ok) return result;
            const detail::ResourceId id = detail::Ids::raw(write.buffer);
            const Call call{"record the upload to", &id, &write.next, {nullptr, write.range}};
            result = check_write(call, write.route, router_.was_overtaken(write));
        }
        for (const detail::ImageWrite& write : images_.all) {
            if (result != Result::ok) return result;
            const detail::ResourceId id = detail::Ids::raw(write.image);
            const VkImageSubresourceRange range = write.footprint.range();
            const Call call{"record the upload to", &id, &write.next, {&range}};
            result = check_write(call, write.route, router_.was_overtaken(write));
        }
        return result;
    }

    Result check_write(const Call& call, Route route, bool overtaken) const {
        if (overtaken)
            return checker_.fail({Result::device_busy,
                                  "the device has used its atoms since the write was queued. Call cancel() and queue "
                                  "the writes again."},
                                 call);
        const Result result = route == Route::staged ? checker_.admits(as_copy(call)) : checker_.is_within_reach(call);
        if (result != Result::ok || hands_over()) return result;
        return route == Route::staged ? checker_.suits(call) : checker_.admits(call);
    }

    Refusal flush_host_writes() {
        if (const Refusal refusal = direct_.land(checker_, config_, ranges_)) return refusal;
        staging_.ring.for_each_open([&](ByteRange range) { ranges_.add(staging_.mapping, range); });
        return ranges_.send(config_.flush_mapped_memory_ranges);
    }

    void record_copies(VkCommandBuffer cmd) {
        // Bytes that the host has replaced belong to no queue family.
        for (const detail::BufferWrite& write : buffers_.all)
            if (write.route != Route::staged && router_.is_idle(write))
                tracker_->assume(write.buffer, usage::host_write, write.range);
        staging_.ring.for_each_open(
            [&](ByteRange range) { tracker_->assume(staging_.buffer, usage::host_write, range); });

        staging_.declare(usage::copy_src);
        buffers_.declare_copies(*tracker_);
        bool first = true;
        images_.for_each_wave([&](std::span<const detail::ImageWrite> wave) {
            detail::ImageWrites::declare_copies(*tracker_, wave);
            tracker_->flush(cmd);
            if (std::exchange(first, false)) buffers_.record_copies(cmd, config_.cmd_copy_buffer, staging_.handle);
            images_.record_copies(*tracker_, wave, cmd, config_.cmd_copy_buffer_to_image, staging_.handle);
        });
    }

    // A copy to a mapped destination is also moved to the host, or no later write to that range could be direct.
    template <class Write>
    static Usage usage_after(const Write& write) {
        const bool returns =
            write.route == Route::staged && write.direct_later && !(write.next.access() & detail::writing_access);
        return returns ? write.next | usage::host_read.in_layout(write.next.layout()) : write.next;
    }

    void declare_next_usages() {
        const bool releases = hands_over();
        for (const detail::BufferWrite& write : buffers_.all) {
            if (!releases)
                tracker_->use(write.buffer, usage_after(write), write.range);
            else if (write.route == Route::staged)
                tracker_->release(write.buffer, consumer_, write.range);
        }
        for (const detail::ImageWrite& write : images_.all) {
            if (!releases)
                tracker_->use(write.image, usage_after(write), write.footprint.range());
            else if (write.route == Route::staged)
                tracker_->release(write.image, consumer_, write.next, write.footprint.range());
        }
    }

    Tracker* tracker_;
    detail::Checker checker_;
    CopyConfig config_;
    Queue consumer_;
    detail::Staging staging_;
    detail::Router router_;
    detail::PendingRanges ranges_;
    detail::DirectWrites direct_;
    detail::BufferWrites buffers_;
    detail::ImageWrites images_;
    Recorder next_step_;  // Never committed: it finds next usages that can't be in one step.
};

}  // namespace sluice

#endif
