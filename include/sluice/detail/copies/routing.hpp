// Decides whether a write to a mapped destination is direct or staged.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <sluice/sluice.hpp>
#include <vector>

#include "buffer_writes.hpp"
#include "checker.hpp"
#include "host_memory.hpp"
#include "image_writes.hpp"

namespace sluice::detail {

inline constexpr Refusal shares_atoms{
    Result::not_allowed,
    "flushing it could clobber a resource in the same atom. Set Mapping::owns_atoms if there is none, or let it be "
    "staged, which needs a staging buffer and TRANSFER_DST usage."};

// Widens a range of a mapped buffer to the bytes that flushing it counts as accessing.
inline Refusal reach_of_flush(const Mapping& mapping, VkDeviceSize buffer_size, VkDeviceSize atom, ByteRange& range) {
    if (mapping.memory.coherent) return {};
    ByteRange atoms{mapping.offset + range.offset, range.size};
    if (const Refusal refusal = widen_to_atoms(mapping.memory, atom, atoms)) return refusal;
    if (!mapping.owns_atoms && !fit(atoms, {mapping.offset, buffer_size})) return shares_atoms;
    const VkDeviceSize begin = (std::max)(atoms.offset, mapping.offset) - mapping.offset;
    range = {begin, (std::min)(atoms.offset + atoms.size - mapping.offset, buffer_size) - begin};
    return {};
}

class Router {
public:
    Router(Tracker& tracker, const CopyConfig& config, bool has_staging)
        : tracker_(&tracker), checker_(tracker), config_(config), has_staging_(has_staging) {}

    // Both leave the write staged unless it can be direct, and fail if it can be neither.
    Result route(const Call& call, BufferWrite& write, const Mapping& mapping, const Shape& buffer) {
        if (const Refusal fault = check_mapping(mapping, buffer.length, config_)) return checker_.fail(fault, call);
        write.reach = write.range;
        Refusal obstacle = reach_of_flush(mapping, buffer.length, config_.non_coherent_atom_size, write.reach);
        write.direct_later = !obstacle;
        if (!obstacle) obstacle = obstacle_to_host(host_wait(write));
        return choose(call, obstacle, mapping, buffer.traits, write.route);
    }

    // `layout` becomes that of the write's first subresource.
    Result route(const Call& call, ImageWrite& write, const Mapping& mapping, VkSubresourceLayout& layout) {
        const Footprint& footprint = write.footprint;
        if (!footprint.traits.has(Traits::mappable) ||
            (footprint.traits.aspects & (VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT)))
            return Result::ok;
        if (const Refusal fault = locate(footprint, mapping, layout)) return checker_.fail(fault, call);
        Refusal obstacle = obstacle_in_memory(mapping, layout);
        write.direct_later = !obstacle && write.next.layout() == VK_IMAGE_LAYOUT_GENERAL;
        if (!obstacle) obstacle = obstacle_in_state(write, mapping.memory.coherent);
        return choose(call, obstacle, mapping, footprint.traits, write.route);
    }

    // A direct write would overtake a staged one, so the image's later writes in this batch are staged too.
    void note_staged(Image image) {
        const std::size_t index = index_of(Ids::raw(image));
        if (index >= staged_in_.size()) staged_in_.resize(index + 1);
        staged_in_[index] = batch_;
    }

    void end_batch() { ++batch_; }

    bool is_idle(const BufferWrite& write) { return !obstacle_to_host(host_wait(write)); }

    // Whether the device has been given the atoms of a held write since that was queued.
    bool was_overtaken(const BufferWrite& write) { return write.route == Route::held && is_taken(host_wait(write)); }
    bool was_overtaken(const ImageWrite& write) {
        return write.route == Route::held &&
               (!has_host_layout(write) || is_taken(tracker_->host_wait(write.image, usage::host_write)));
    }

private:
    Result choose(const Call& call, const Refusal& obstacle, const Mapping& mapping, Traits traits,
                  Route& route) const {
        // Buffers and images have the same bit for it.
        const bool takes_copies = !traits.usage || (traits.usage & VK_BUFFER_USAGE_TRANSFER_DST_BIT);
        if (obstacle) return takes_copies && has_staging_ ? Result::ok : checker_.fail(obstacle, call);
        route = mapping.memory.coherent ? Route::written : Route::held;
        return checker_.is_within_reach(call);
    }

    HostWait host_wait(const BufferWrite& write) {
        return tracker_->host_wait(write.buffer, usage::host_write, write.reach);
    }

    // Work of the open submission is no obstacle, since it starts after the flush.
    bool is_taken(const HostWait& wait) const {
        const auto is_submitted = [&](Ticket ticket) { return ticket != tracker_->ticket(); };
        return wait.empty() ? wait.needs_barrier : std::any_of(wait.tickets.begin(), wait.tickets.end(), is_submitted);
    }

    // Finds the footprint's first subresource, and makes the layout's size reach to the end of its last.
    Refusal locate(const Footprint& footprint, const Mapping& mapping, VkSubresourceLayout& layout) const {
        if (!config_.device || !config_.get_image_subresource_layout)
            return {Result::missing_function, "CopyConfig lacks the device or get_image_subresource_layout. Set them."};
        const VkImageSubresource subresource = footprint.subresource();
        config_.get_image_subresource_layout(config_.device, footprint.handle, &subresource, &layout);
        layout.size += (footprint.layers().layerCount - 1) * layout.arrayPitch;
        return check_mapping(mapping, layout.offset + layout.size, config_);
    }

    Refusal obstacle_in_memory(const Mapping& mapping, const VkSubresourceLayout& layout) const {
        if (mapping.memory.coherent) return {};
        ByteRange atoms{mapping.offset + layout.offset, layout.size};
        return mapping.owns_atoms ? widen_to_atoms(mapping.memory, config_.non_coherent_atom_size, atoms)
                                  : shares_atoms;
    }

    Refusal obstacle_in_state(const ImageWrite& write, bool coherent) {
        const std::size_t index = index_of(Ids::raw(write.image));
        if (index < staged_in_.size() && staged_in_[index] == batch_)
            return {Result::wrong_order, "the batch has a staged write to it. Call record() first."};
        if (!has_host_layout(write))
            return {Result::wrong_order,
                    "the host needs it in PREINITIALIZED or GENERAL. Use it as usage::host_write, submit and wait."};
        // Any two subresources may share an atom.
        return obstacle_to_host(coherent ? tracker_->host_wait(write.image, usage::host_write, write.footprint.range())
                                         : tracker_->host_wait(write.image, usage::host_write));
    }

    bool has_host_layout(const ImageWrite& write) const {
        for (std::uint32_t nth = 0; nth < write.footprint.layers().layerCount; ++nth) {
            const VkImageLayout layout = tracker_->layout(write.image, write.footprint.subresource(nth));
            if (layout != VK_IMAGE_LAYOUT_PREINITIALIZED && layout != VK_IMAGE_LAYOUT_GENERAL) return false;
        }
        return true;
    }

    Tracker* tracker_;
    Checker checker_;
    CopyConfig config_;
    bool has_staging_;
    std::uint64_t batch_ = 1;
    std::vector<std::uint64_t> staged_in_;  // For each resource index, the last batch with a staged write to it.
};

}  // namespace sluice::detail
