// Any number of updates to buffers and images, for at most two barrier calls and one flush of mapped memory.
#pragma once

#include <sluice/sluice.hpp>
#ifdef SLUICE_DETAIL_CPP20

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include "copy.hpp"
#include "detail/copies/upload_queue.hpp"

namespace sluice {

/// Staging space to decode into. It gives the space back unless it is finished, and while it has any, its uploader must
/// neither move nor end.
class Reservation {
public:
    Reservation(Reservation&& other) noexcept
        : queue_(other.queue_), reserved_(std::exchange(other.reserved_, {})), result_(other.result_) {}
    Reservation& operator=(Reservation other) noexcept {
        std::swap(queue_, other.queue_);
        std::swap(reserved_, other.reserved_);
        std::swap(result_, other.result_);
        return *this;
    }
    ~Reservation() {
        if (!bytes().empty()) queue_->give_up(reserved_);
    }

    /// Whether `reserve` was accepted.
    Result result() const { return result_; }

    /// Empty if it was refused, or is finished. The memory is often write-combined, so don't read it.
    std::span<std::byte> bytes() const { return reserved_.bytes; }

    /// Queues the bytes, as `Uploader::write` would. If that is refused, it keeps them. Without any, it returns
    /// `result()`.
    Result finish() {
        if (bytes().empty()) return result_;
        const Result result = queue_->finish(reserved_);
        if (result == Result::ok) reserved_ = {};
        return result;
    }

private:
    friend class Uploader;

    template <class... What>
    explicit Reservation(detail::UploadQueue& queue, const What&... what)
        : queue_(&queue), result_(queue.reserve(what..., reserved_)) {}

    detail::UploadQueue* queue_;
    detail::UploadQueue::Reserved reserved_;
    Result result_;
};

/// Queues writes, and records them as one batch. Any threads may call it at once, beside any call of the tracker, but
/// for these, which count as calls of the tracker: `record(cmd)`, a write with a mapping, and the `record` after one.
/// The tracker needs a queue. A full ring gives `Result::staging_full`, and no message.
class Uploader {
public:
    /// `staging` is a mapped TRANSFER_SRC buffer for this uploader alone; without one, only mapped destinations work.
    /// `consumer` is the queue that uses the data, and `copier` the one that the batches are recorded for. Each is by
    /// default the tracker's current one, so name them if other threads may change that.
    Uploader(Tracker& tracker, const CopyConfig& config, Buffer staging = {}, const Mapping& mapping = {},
             Queue consumer = {}, Queue copier = {})
        : tracker_(&tracker), queue_(tracker, config, staging, mapping, consumer, copier) {}

    /// Takes a copy of `data`. With a `mapping`, it goes straight to the destination if the device is done with that
    /// range, and otherwise through the staging ring. Don't use the range again before its batch is recorded.
    Result write(Buffer buffer, VkDeviceSize offset, std::span<const std::byte> data, const Usage& next,
                 const Mapping& mapping = {}) {
        return queue_.write(buffer, offset, data, next, mapping);
    }

    /// The same for an image. A `mapping` serves a linear colour image that is in PREINITIALIZED or GENERAL.
    Result write(Image image, const ImageRegion& region, std::span<const std::byte> data, const Usage& next,
                 const Mapping& mapping = {}) {
        return queue_.write(image, region, {}, data, next, mapping);
    }

    Result write(Image image, const ImageRegion& region, const Pitch& pitch, std::span<const std::byte> data,
                 const Usage& next, const Mapping& mapping = {}) {
        return queue_.write(image, region, pitch, data, next, mapping);
    }

    /// Queues as much as the ring has room for, however large `data` is. Start `progress` at 0, and while the result is
    /// `staging_full`, make room and repeat the call.
    Result write_in_parts(Buffer buffer, VkDeviceSize offset, std::span<const std::byte> data, const Usage& next,
                          std::uint64_t& progress) {
        return queue_.write_in_parts(buffer, offset, data, next, progress);
    }

    /// The parts keep to the copier's granularity, which must not change between the calls.
    Result write_in_parts(Image image, const ImageRegion& region, std::span<const std::byte> data, const Usage& next,
                          std::uint64_t& progress) {
        return queue_.write_in_parts(image, region, {}, data, next, progress);
    }

    Result write_in_parts(Image image, const ImageRegion& region, const Pitch& pitch, std::span<const std::byte> data,
                          const Usage& next, std::uint64_t& progress) {
        return queue_.write_in_parts(image, region, pitch, data, next, progress);
    }

    /// Space for a write. Batches are recorded without it until it is finished.
    [[nodiscard]] Reservation reserve(Buffer buffer, ByteRange range, const Usage& next) {
        return Reservation{queue_, buffer, range, next};
    }

    [[nodiscard]] Reservation reserve(Image image, const ImageRegion& region, const Usage& next) {
        return Reservation{queue_, image, region, Pitch{}, next};
    }

    /// The row pitch must be whole texel blocks, and the slice pitch whole rows.
    [[nodiscard]] Reservation reserve(Image image, const ImageRegion& region, const Pitch& pitch, const Usage& next) {
        return Reservation{queue_, image, region, pitch, next};
    }

    /// Flushes mapped memory, and records the copies and a step that has every write's next usage. Call it between
    /// steps. If it is refused, nothing is recorded and the writes stay queued. Writes to removed resources are
    /// dropped.
    Result record(VkCommandBuffer cmd) { return queue_.record(*tracker_, cmd); }

    /// The same as calls of a recorder, which must know its queue if the tracker has several. It can be committed once.
    /// If it is dropped, so are the writes.
    Result record(Steps& recorder, VkCommandBuffer cmd) { return queue_.record(recorder, cmd); }

    /// Drops the queued writes. Those that went straight to coherent memory have already happened.
    void cancel() { queue_.cancel(); }

    /// The submission to wait for when the ring is full. Its queue is null if the ring is empty, or if its oldest bytes
    /// are still to be finished, recorded or committed.
    Ticket oldest() { return queue_.oldest(); }

private:
    Tracker* tracker_;
    detail::UploadQueue queue_;
};

}  // namespace sluice

#endif
