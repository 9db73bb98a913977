// The user's staging buffer, for uploads and readbacks alike.
#pragma once

#include <vulkan/vulkan_core.h>

#include <bit>
#include <sluice/sluice.hpp>
#include <string>
#include <utility>

#include "checker.hpp"
#include "host_memory.hpp"
#include "staging_ring.hpp"

namespace sluice::detail {

inline constexpr Refusal is_the_staging_buffer{Result::invalid_argument,
                                               "it is the staging buffer, all of which the ring uses. Name another."};

class Staging {
public:
    // `usage` is what the copies do to it. If it can't serve, each call that needs it says so.
    Staging(const Tracker& tracker, const CopyConfig& config, Buffer staging, const Mapping& where, const Usage& usage)
        : buffer(staging), mapping(where), checker_(tracker), usage_(usage) {
        Description description;
        if (!checker_.read(Ids::raw(buffer), description)) return;
        handle = std::bit_cast<VkBuffer>(description.shape.handle);
        fault_ = check_mapping(mapping, description.shape.length, config);
        if (!fault_) open_ring(description.shape.length, config.non_coherent_atom_size);
    }

    // A copy, or a source that kept its buffer, would hand out the same bytes again.
    Staging(Staging&& other) noexcept : checker_(other.checker_), usage_(other.usage_) { *this = std::move(other); }
    Staging& operator=(Staging&& other) noexcept {
        buffer = std::exchange(other.buffer, {});
        ring = std::exchange(other.ring, {});
        handle = other.handle;
        mapping = other.mapping;
        checker_ = other.checker_;
        usage_ = other.usage_;
        fault_ = other.fault_;
        return *this;
    }

    Buffer buffer;
    VkBuffer handle = VK_NULL_HANDLE;
    Mapping mapping;
    StagingRing ring;

    // Whether it can take a copy of that size, now or later. `scratch` is a stream that this thread may call.
    Result check_copy(const Checker& scratch, const Call& call, VkDeviceSize size, VkDeviceSize alignment) const {
        const ResourceId id = Ids::raw(buffer);
        if (fault_) return checker_.fail(fault_, {"stage copies in", &id});
        if (ring.open_ranges().empty() || !checker_.exists(id)) {
            const Result result = scratch.suits_on(queue_kind::all, {"stage copies in", &id, &usage_});
            if (result != Result::ok) return result;
        }
        if (size <= ring.capacity(alignment)) return Result::ok;
        return checker_.fail({Result::limit_exceeded, ". Copy it in smaller parts, or supply a larger staging buffer."},
                             call,
                             "it takes " + std::to_string(size) + " bytes, and the whole staging ring holds " +
                                 std::to_string(ring.capacity(alignment)));
    }

    // Whether the open batch can be recorded there. It never asks about all of the ring: that would cost each batch as
    // much as there are batches in flight.
    Result check_batch(const Checker& target) const {
        const ResourceId id = Ids::raw(buffer);
        for (const ByteRange range : ring.open_ranges()) {
            const Result result = target.admits({"stage copies in", &id, &usage_, {nullptr, range}});
            if (result != Result::ok) return result;
        }
        return Result::ok;
    }

    // Adds the open batch's bytes to the step.
    void declare(Steps& steps, const Usage& usage) const {
        for (const ByteRange range : ring.open_ranges()) steps.use(buffer, usage, range);
    }

private:
    // The ring leaves out an atom at either end that another resource may share, or that isn't wholly mapped.
    void open_ring(VkDeviceSize size, VkDeviceSize atom) {
        if (mapping.memory.coherent) atom = 1;
        const auto is_usable = [&](VkDeviceSize byte) {
            ByteRange atoms{mapping.offset + byte, 1};
            return mapping.memory.coherent || (!widen_to_atoms(mapping.memory, atom, atoms) &&
                                               (mapping.owns_atoms || fit(atoms, {mapping.offset, size})));
        };
        const VkDeviceSize front = is_usable(0) ? 0 : padding(mapping.offset, atom);
        const VkDeviceSize back = is_usable(size - 1) ? 0 : (mapping.offset + size) % atom;
        if (front + back < size) ring = {{front, size - front - back}, mapping.offset, atom};
    }

    Checker checker_;
    Usage usage_;
    Refusal fault_;
};

}  // namespace sluice::detail
