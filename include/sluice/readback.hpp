// Reading any number of buffers and images back, for at most two barrier calls and one invalidate.
#pragma once

#include <sluice/sluice.hpp>
#ifdef SLUICE_DETAIL_CPP20

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <memory>
#include <span>
#include <vector>

#include "copy.hpp"
#include "detail/copies/copy_target.hpp"
#include "detail/copies/groups.hpp"
#include "detail/copies/staging.hpp"

namespace sluice {

/// `read`, `record`, submit, wait, `Tracker::finished`, `collect`. Several batches may be under way. One thread at a
/// time may call it, and only `record(cmd)` counts as a call of the tracker, which needs a queue. A full ring gives
/// `Result::staging_full`, and no message.
class Readback {
public:
    /// `staging` is a mapped TRANSFER_DST buffer for this readback alone.
    Readback(Tracker& tracker, const CopyConfig& config, Buffer staging, const Mapping& mapping)
        : tracker_(&tracker),
          checker_(tracker),
          config_(config),
          staging_(tracker, config, staging, mapping, usage::copy_dst),
          ranges_(config),
          scratch_(tracker) {}

    /// Queues a read of what the range holds at `record`. `out` must stay alive until `collect` has filled it.
    Result read(Buffer buffer, VkDeviceSize offset, std::span<std::byte> out) {
        const detail::ResourceId id = detail::Ids::raw(buffer);
        const Call call{"read back", &id, &usage::copy_src, {nullptr, {offset, out.size()}}};
        detail::Description description;
        Result result = detail::measure(checker_, call, description);
        if (result != Result::ok || out.empty()) return result;
        VkDeviceSize staged_at = 0;
        result = reserve(call, config_.cmd_copy_buffer != nullptr, 4, out, staged_at);
        if (result == Result::ok)
            buffers_.push_back(
                {id, std::bit_cast<VkBuffer>(description.shape.handle), {offset, staged_at, out.size()}});
        return result;
    }

    Result read(Image image, const ImageRegion& region, std::span<std::byte> out) {
        const detail::ResourceId id = detail::Ids::raw(image);
        detail::Footprint footprint;
        Result result = detail::measure(checker_, {"read back", &id}, region, out.size(), footprint);
        if (result != Result::ok) return result;
        const VkImageSubresourceRange range = footprint.range();
        result = reserve({"read back", &id, &usage::copy_src, {&range}}, config_.cmd_copy_image_to_buffer != nullptr,
                         footprint.alignment(), out, footprint.copy.bufferOffset);
        if (result == Result::ok) images_.push_back({id, footprint});
        return result;
    }

    /// Records the copies and the barrier to the host, as part of `Tracker::ticket()`. Call it between steps. If it is
    /// refused, nothing is recorded and the reads stay queued.
    Result record(VkCommandBuffer cmd) { return record(*tracker_, cmd); }

    /// The same as calls of a recorder, which must know its queue if the tracker has several. It can be committed once.
    /// If it is dropped, so are the reads.
    Result record(Steps& recorder, VkCommandBuffer cmd) {
        if (const Result result = check_batch(recorder, cmd); result != Result::ok || queued_.empty()) return result;
        target_.open();
        for (const BufferRead& read : buffers_)
            recorder.use(detail::Ids::make<Buffer>(read.id), usage::copy_src, {read.copy.srcOffset, read.copy.size});
        for (const ImageRead& read : images_)
            recorder.use(detail::Ids::make<Image>(read.id), usage::copy_src, read.footprint.range());
        staging_.declare(recorder, usage::copy_dst.discard());
        recorder.flush(cmd);
        record_copies(cmd);
        // A fence or a semaphore alone doesn't move device writes to the host, not even in coherent memory.
        staging_.declare(recorder, usage::host_read);
        recorder.flush(cmd);

        const std::shared_ptr<detail::Receipt> receipt = staging_.ring.close();
        target_.add(receipt);
        for (Delivery& delivery : queued_) delivery.receipt = receipt;
        recorded_.insert(recorded_.end(), queued_.begin(), queued_.end());
        cancel();
        return Result::ok;
    }

    /// Drops the reads that haven't been recorded.
    void cancel() {
        staging_.ring.cancel();
        buffers_.clear();
        images_.clear();
        queued_.clear();
    }

    /// The first submission whose reads haven't been collected. Its queue is null if there is none.
    Ticket oldest() const {
        const auto first = std::find_if(recorded_.begin(), recorded_.end(), [](const Delivery& delivery) {
            return static_cast<bool>(delivery.receipt->ticket().queue);
        });
        return first == recorded_.end() ? Ticket{} : first->receipt->ticket();
    }

    /// Fills the spans of the reads in that submission and in earlier ones of its queue, and frees their staging space.
    /// The tracker must have been told that it has finished.
    Result collect(Ticket ticket) {
        const detail::ResourceId id = detail::Ids::raw(staging_.buffer);
        const Call call{"collect the reads in", &id};
        if (!checker_.exists(id)) return checker_.fail(detail::refusal::unknown_id, call);
        if (!checker_.knows(ticket.queue)) return checker_.fail(detail::refusal::unknown_queue, call);
        if (!checker_.queues().is_finished(ticket))
            return checker_.fail({Result::device_busy,
                                  "that submission isn't known to have finished. Wait for it, and tell finished()."},
                                 call);

        const auto is_due = [&](const Delivery& delivery) {
            const Ticket own = delivery.receipt->ticket();
            return own.queue == ticket.queue && own.value <= ticket.value;
        };
        for (const Delivery& delivery : recorded_)
            if (is_due(delivery)) ranges_.add(staging_.mapping, {delivery.offset, delivery.out.size()});
        if (const detail::Refusal refusal = ranges_.send(config_.invalidate_mapped_memory_ranges))
            return checker_.fail(refusal, call);
        for (const Delivery& delivery : recorded_)
            if (is_due(delivery))
                std::memcpy(delivery.out.data(), detail::bytes_at(staging_.mapping, delivery.offset),
                            delivery.out.size());
        std::erase_if(recorded_, is_due);
        reclaim();
        return Result::ok;
    }

private:
    using Call = detail::Call;

    struct BufferRead {
        detail::ResourceId id;
        VkBuffer handle;
        VkBufferCopy copy;
    };

    struct ImageRead {
        detail::ResourceId id;
        detail::Footprint footprint;
    };

    struct Delivery {
        VkDeviceSize offset;
        std::span<std::byte> out;
        std::shared_ptr<detail::Receipt> receipt;
    };

    void reclaim() {
        const auto is_dropped = [](const Delivery& delivery) { return delivery.receipt->is_dropped(); };
        recorded_.erase(recorded_.begin(), std::find_if_not(recorded_.begin(), recorded_.end(), is_dropped));
        staging_.ring.reclaim(
            [&](const detail::Receipt& held) { return recorded_.empty() || &held != recorded_.front().receipt.get(); });
    }

    Result reserve(const Call& call, bool has_function, VkDeviceSize alignment, std::span<std::byte> out,
                   VkDeviceSize& offset) {
        if (checker_.queues().empty()) return checker_.fail(detail::refusal::no_queue, call);
        if (*call.id == detail::Ids::raw(staging_.buffer)) return checker_.fail(detail::is_the_staging_buffer, call);
        if (!has_function) return checker_.fail(detail::lacks_copy_function, call);
        const detail::Checker scratch = scratch_.checker();
        Result result = scratch.suits_on(detail::queue_kind::all, call);
        if (result == Result::ok) result = staging_.check_copy(scratch, call, out.size(), alignment);
        if (result != Result::ok) return result;

        reclaim();
        detail::StagingRing::Place place;
        if (!staging_.ring.find(out.size(), alignment, detail::StagingRing::Stay::brief, place))
            return Result::staging_full;
        staging_.ring.reserve(place);
        staging_.ring.queue(place);
        offset = place.offset;
        queued_.push_back({offset, out, {}});
        return Result::ok;
    }

    Result check_batch(Steps& steps, VkCommandBuffer cmd) {
        const Call batch{"record a readback"};
        const char* const action = "record the readback of";
        Result result = target_.start(checker_, steps, cmd, batch.action);
        if (result == Result::ok) result = staging_.check_batch(target_.checker());
        for (const ImageRead& read : images_)
            if (result == Result::ok) result = target_.check_limits({action, &read.id}, read.footprint);
        const auto for_each_copy = [&](auto visit) {
            for (const BufferRead& read : buffers_)
                visit(Call{action, &read.id, &usage::copy_src, {nullptr, {read.copy.srcOffset, read.copy.size}}});
            for (const ImageRead& read : images_) {
                const VkImageSubresourceRange range = read.footprint.range();
                visit(Call{action, &read.id, &usage::copy_src, {&range}});
            }
        };
        return result == Result::ok ? target_.admit(for_each_copy, batch) : result;
    }

    void record_copies(VkCommandBuffer cmd) {
        const auto id_of = [](const auto& read) { return read.id; };
        detail::sort_by(buffers_, id_of);
        detail::for_each_group(std::span{buffers_}, id_of, [&](std::span<const BufferRead> reads) {
            buffer_regions_.clear();
            for (const BufferRead& read : reads) buffer_regions_.push_back(read.copy);
            config_.cmd_copy_buffer(cmd, reads[0].handle, staging_.handle, static_cast<std::uint32_t>(reads.size()),
                                    buffer_regions_.data());
        });
        detail::sort_by(images_, id_of);
        detail::for_each_group(std::span{images_}, id_of, [&](std::span<const ImageRead> reads) {
            image_regions_.clear();
            for (const ImageRead& read : reads) image_regions_.push_back(read.footprint.copy);
            const detail::Footprint& first = reads[0].footprint;
            const VkImageLayout layout = target_.layout_of(reads[0].id, usage::copy_src, first);
            config_.cmd_copy_image_to_buffer(cmd, first.handle, layout, staging_.handle,
                                             static_cast<std::uint32_t>(reads.size()), image_regions_.data());
        });
    }

    Tracker* tracker_;
    detail::Checker checker_;
    CopyConfig config_;
    detail::Staging staging_;
    detail::PendingRanges ranges_;
    detail::Scratch scratch_;
    detail::CopyTarget target_;
    std::vector<BufferRead> buffers_;
    std::vector<ImageRead> images_;
    std::vector<Delivery> queued_, recorded_;
    std::vector<VkBufferCopy> buffer_regions_;
    std::vector<VkBufferImageCopy> image_regions_;
};

}  // namespace sluice

#endif
