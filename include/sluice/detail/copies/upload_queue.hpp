// Takes writes from any thread into the open batch. Only a write with a mapping asks the tracker anything.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <mutex>
#include <sluice/sluice.hpp>
#include <span>
#include <variant>

#include "image_parts.hpp"
#include "upload_batch.hpp"

namespace sluice::detail {

class UploadQueue {
public:
    using Bytes = std::span<const std::byte>;

    // A write that has its staging space, and isn't queued yet.
    struct Reserved {
        std::variant<BufferWrite, ImageWrite> write = BufferWrite{{}, VK_NULL_HANDLE, {}, {0, 0}};
        StagingRing::Place place = {};
        std::span<std::byte> bytes = {};
    };

    UploadQueue(Tracker& tracker, const CopyConfig& config, Buffer staging, const Mapping& mapping, Queue consumer,
                Queue copier)
        : checker_(tracker),
          config_(config),
          consumer_(consumer),
          copier_(copier),
          batch_(tracker, config, staging, mapping, consumer),
          scratch_(tracker) {}

    Result write(Buffer buffer, VkDeviceSize offset, Bytes data, const Usage& next, const Mapping& mapping) {
        Lock lock{mutex_};
        BufferWrite write{buffer, VK_NULL_HANDLE, {offset, data.size()}, next};
        Result result = check_write(write, mapping);
        if (result != Result::ok || data.empty()) return result;
        if (write.route == Route::staged) {
            result = check_copy(write, data.size());
            return result == Result::ok ? stage(lock, write, data) : result;
        }
        batch_.direct.put(write.id(), mapping, offset, data);
        batch_.add(write);
        return Result::ok;
    }

    Result write(Image image, const ImageRegion& region, Pitch pitch, Bytes data, const Usage& next,
                 const Mapping& mapping) {
        Lock lock{mutex_};
        ImageWrite write{image, next};
        VkSubresourceLayout layout{};
        Result result = check_write(write, region, pitch, data.size());
        if (result == Result::ok && mapping.data)
            result = write.as_call(action, next,
                                   [&](const Call& call) { return batch_.router.route(call, write, mapping, layout); });
        if (result != Result::ok) return result;

        const HostTexels texels{data.data(), pitch};
        if (write.route == Route::staged) {
            result = check_copy(write, packed_size(write.footprint));
            return result == Result::ok ? stage(lock, write, texels) : result;
        }
        result = add(write);
        if (result == Result::ok) batch_.direct.put(write.id(), mapping, write.footprint, layout, texels);
        return result;
    }

    // Its progress counts bytes.
    Result write_in_parts(Buffer buffer, VkDeviceSize offset, Bytes data, const Usage& next, std::uint64_t& progress) {
        Lock lock{mutex_};
        BufferWrite part{buffer, VK_NULL_HANDLE, {offset, data.size()}, next};
        Result result = check_write(part, {});
        if (result == Result::ok) result = check_progress(part, progress, data.size());
        if (result == Result::ok && progress < data.size()) result = check_copy(part, 1);
        while (result == Result::ok && progress < data.size()) {
            part.range = {offset + progress, (std::min)(data.size() - progress, room(part))};
            if (!part.range.size) return Result::staging_full;
            result = stage(lock, part, data.subspan(narrow(progress), narrow(part.range.size)));
            if (result == Result::ok) progress += part.range.size;
        }
        return result;
    }

    // Its progress counts the cells of `ImageParts`.
    Result write_in_parts(Image image, const ImageRegion& region, Pitch pitch, Bytes data, const Usage& next,
                          std::uint64_t& progress) {
        Lock lock{mutex_};
        ImageWrite write{image, next};
        Result result = check_write(write, region, pitch, data.size());
        if (result != Result::ok) return result;
        const ImageParts parts{write.footprint, {data.data(), pitch}, queues().copies(index_of(copier_)).granularity};
        const VkDeviceSize capacity = ring().capacity(write.alignment());
        result = check_progress(write, progress, parts.cell_count());
        if (result == Result::ok) result = check_copy(write, parts.least_size(0, capacity));
        while (result == Result::ok && progress < parts.cell_count()) {
            const VkDeviceSize free = room(write);
            if (free < parts.least_size(progress, capacity)) return Result::staging_full;
            const ImageParts::Part part = parts.part_at(progress, free);
            write.footprint = part.footprint;
            write.ends_subresources = part.ends_subresources;
            result = stage(lock, write, part.texels);
            if (result == Result::ok) progress += part.cells;
        }
        return result;
    }

    Result reserve(Buffer buffer, ByteRange range, const Usage& next, Reserved& reserved) {
        const Lock lock{mutex_};
        BufferWrite write{buffer, VK_NULL_HANDLE, range, next};
        Result result = check_write(write, {});
        if (result != Result::ok || !write.range.size) return result;
        result = check_copy(write, write.range.size);
        return result == Result::ok ? take_place(write, write.range.size, Stay::lasting, reserved) : result;
    }

    Result reserve(Image image, const ImageRegion& region, Pitch pitch, const Usage& next, Reserved& reserved) {
        const Lock lock{mutex_};
        ImageWrite write{image, next};
        Footprint& footprint = write.footprint;
        const ResourceId id = write.id();
        Result result = locate(checker_, {action, &id}, region, footprint);
        if (result != Result::ok) return result;
        const bool is_packed = !pitch.row && !pitch.slice;
        pitch = resolved(pitch, footprint);
        Refusal refusal = check_pitch(pitch, footprint);
        if (!refusal && !is_packed) refusal = give_pitch(pitch, footprint);
        if (refusal) return checker_.fail(refusal, {action, &id});

        // A decoder may write the gap after the last row too.
        const VkDeviceSize size = capped_product(pitch.slice, slices_of(footprint));
        write.ends_subresources = footprint.covers_subresources();
        result = check_next(write);
        if (result == Result::ok) result = check_copy(write, size);
        return result == Result::ok ? take_place(write, size, Stay::lasting, reserved) : result;
    }

    // If it is refused, the place stays reserved.
    Result finish(const Reserved& reserved) {
        const Lock lock{mutex_};
        return queue(reserved);
    }

    void give_up(const Reserved& reserved) {
        const Lock lock{mutex_};
        ring().give_up(reserved.place);
    }

    Result record(Steps& steps, VkCommandBuffer cmd) {
        const Lock lock{mutex_};
        const Result result = batch_.record(steps, cmd);
        if (result == Result::ok) clear();
        return result;
    }

    void cancel() {
        const Lock lock{mutex_};
        clear();
    }

    Ticket oldest() {
        const Lock lock{mutex_};
        reclaim();
        return ring().oldest();
    }

private:
    // Each uploader keeps its own when it is moved.
    struct Mutex : std::mutex {
        Mutex() = default;
        Mutex(Mutex&& /*other*/) noexcept {}
        Mutex& operator=(Mutex&& /*other*/) noexcept { return *this; }
    };
    using Lock = std::unique_lock<std::mutex>;
    using Stay = StagingRing::Stay;

    static constexpr const char* action = "upload to";
    static constexpr VkDeviceSize copied_under_lock = VkDeviceSize{64} << 10;  // At most.

    static std::size_t narrow(VkDeviceSize size) { return static_cast<std::size_t>(size); }
    static VkDeviceSize packed_size(const Footprint& footprint) { return reach_of(resolved({}, footprint), footprint); }

    StagingRing& ring() { return batch_.staging.ring; }
    const QueueDirectory& queues() const { return checker_.queues(); }
    QueueIndex index_of(Queue queue) const { return queue ? queues().index_of(queue) : queues().current.load(); }

    // Checks

    Result check_write(BufferWrite& write, const Mapping& mapping) {
        Description buffer;
        Result result =
            write.as_call(action, write.next, [&](const Call& call) { return measure(checker_, call, buffer); });
        if (result == Result::ok) result = check_next(write);
        if (result != Result::ok) return result;
        fit(write.range, {0, buffer.shape.length});
        write.handle = std::bit_cast<VkBuffer>(buffer.shape.handle);
        if (!mapping.data || !write.range.size) return Result::ok;
        return write.as_call(action, write.next,
                             [&](const Call& call) { return batch_.router.route(call, write, mapping, buffer.shape); });
    }

    Result check_write(ImageWrite& write, const ImageRegion& region, Pitch& pitch, std::size_t size) {
        const ResourceId id = write.id();
        const Result result = measure(checker_, {action, &id}, region, pitch, size, write.footprint);
        write.ends_subresources = write.footprint.covers_subresources();
        return result == Result::ok ? check_next(write) : result;
    }

    template <class Write>
    Result check_next(const Write& write) {
        return write.as_call(action, write.next, [&](const Call& call) {
            if (queues().empty()) return checker_.fail(refusal::no_queue, call);
            for (const Queue queue : {consumer_, copier_})
                if (queue && !checker_.knows(queue)) return checker_.fail(refusal::unknown_queue, call);
            if (write.id() == Ids::raw(batch_.staging.buffer)) return checker_.fail(is_the_staging_buffer, call);
            if (write.next.discards())
                return checker_.fail({Result::invalid_usage, "that usage would discard the new data. Drop discard()."},
                                     call);
            return scratch_.checker().suits_on(queues().flags(index_of(consumer_ ? consumer_ : copier_)), call);
        });
    }

    Refusal check_command(const BufferWrite& /*write*/) const {
        return config_.cmd_copy_buffer ? Refusal{} : lacks_copy_function;
    }

    Refusal check_command(const ImageWrite& write) const {
        if (!config_.cmd_copy_buffer_to_image) return lacks_copy_function;
        return copier_ ? check_queue(write.footprint, queues(), index_of(copier_)) : Refusal{};
    }

    // Whether the write can be staged, in parts of that size.
    template <class Write>
    Result check_copy(const Write& write, VkDeviceSize size) {
        return write.as_call(action, usage::copy_dst, [&](const Call& call) {
            if (!batch_.staging.buffer)
                return checker_.fail({Result::invalid_argument, "it needs a copy. Give the uploader a staging buffer."},
                                     call);
            if (const Refusal refusal = check_command(write)) return checker_.fail(refusal, call);
            const Checker scratch = scratch_.checker();
            const Result result = scratch.suits_on(queue_kind::all, call);
            return result == Result::ok ? batch_.staging.check_copy(scratch, call, size, write.alignment()) : result;
        });
    }

    template <class Write>
    Result check_progress(const Write& write, std::uint64_t progress, std::uint64_t end) const {
        if (progress <= end) return Result::ok;
        return write.as_call(action, write.next, [&](const Call& call) {
            return checker_.fail({Result::invalid_argument, "its progress is past its end. Start each write at 0."},
                                 call);
        });
    }

    // Staging

    void reclaim() {
        ring().reclaim([&](const Receipt& receipt) { return queues().is_finished(receipt.ticket()); });
    }

    template <class Write>
    VkDeviceSize room(const Write& write) {
        reclaim();
        return ring().room(write.alignment());
    }

    static void set_source(BufferWrite& write, VkDeviceSize offset) { write.source = offset; }
    static void set_source(ImageWrite& write, VkDeviceSize offset) { write.footprint.copy.bufferOffset = offset; }

    template <class Write>
    Result take_place(Write write, VkDeviceSize size, Stay stay, Reserved& reserved) {
        reclaim();
        StagingRing::Place place;
        if (!ring().find(size, write.alignment(), stay, place)) return Result::staging_full;
        ring().reserve(place);
        set_source(write, place.offset);
        reserved = {write, place, {bytes_at(batch_.staging.mapping, place.offset), narrow(size)}};
        return Result::ok;
    }

    Result stage(Lock& lock, const BufferWrite& write, Bytes data) {
        return stage(lock, write, data.size(), [&](std::byte* out) { std::memcpy(out, data.data(), data.size()); });
    }

    Result stage(Lock& lock, const ImageWrite& write, const HostTexels& texels) {
        return stage(lock, write, packed_size(write.footprint),
                     [&](std::byte* out) { texels.pack(write.footprint, out); });
    }

    // A large copy holds up no other thread.
    template <class Write, class Fill>
    Result stage(Lock& lock, const Write& write, VkDeviceSize size, Fill fill) {
        const bool is_large = size > copied_under_lock;
        Reserved reserved;
        Result result = take_place(write, size, is_large ? Stay::lasting : Stay::brief, reserved);
        if (result != Result::ok) return result;
        if (is_large) lock.unlock();
        fill(reserved.bytes.data());
        if (is_large) lock.lock();
        result = queue(reserved);
        if (result != Result::ok) ring().give_up(reserved.place);
        return result;
    }

    Result queue(const Reserved& reserved) {
        if (const auto* buffer = std::get_if<BufferWrite>(&reserved.write))
            batch_.add(*buffer);
        else if (const Result result = add(*std::get_if<ImageWrite>(&reserved.write)); result != Result::ok)
            return result;
        ring().queue(reserved.place);
        return Result::ok;
    }

    // The next usages will be one step, so the scratch recorder finds those that can't be.
    Result add(const ImageWrite& write) {
        const Result result = scratch_.recorder().use(write.image, write.next, write.footprint.range());
        if (result == Result::ok) batch_.add(write);
        return result;
    }

    void clear() {
        batch_.clear();
        scratch_.recorder().reset();
    }

    Mutex mutex_;
    Checker checker_;
    CopyConfig config_;
    Queue consumer_, copier_;
    UploadBatch batch_;
    Scratch scratch_;
};

}  // namespace sluice::detail
