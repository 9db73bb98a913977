// From what a call names to a box and a demand.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <cstring>

#include "context.hpp"
#include "ledger.hpp"
#include "machine.hpp"

namespace sluice::detail {

// The two `to_box` functions return false for a range that is outside the resource, or empty.
SLUICE_DETAIL_HOT bool to_box(const Shape& shape, ByteRange bytes, Box& box) {
    const std::uint64_t left = shape.length - bytes.offset;
    const std::uint64_t size = bytes.size == VK_WHOLE_SIZE ? left : bytes.size;
    box = {bytes.offset, bytes.offset + size};
    return bytes.offset < shape.length && size - 1 < left;
}

SLUICE_DETAIL_HOT bool to_box(const Shape& shape, const VkImageSubresourceRange& range, Box& box) {
    const std::uint32_t mips_left = shape.traits.mips - range.baseMipLevel;
    const std::uint32_t layers_left = static_cast<std::uint32_t>(shape.length) - range.baseArrayLayer;
    const std::uint32_t mips = range.levelCount == VK_REMAINING_MIP_LEVELS ? mips_left : range.levelCount;
    const std::uint32_t layers = range.layerCount == VK_REMAINING_ARRAY_LAYERS ? layers_left : range.layerCount;
    box = {range.baseArrayLayer, std::uint64_t{range.baseArrayLayer} + layers,
           static_cast<std::uint8_t>(range.baseMipLevel), static_cast<std::uint8_t>(range.baseMipLevel + mips),
           shape.traits.all_planes()};
    return range.baseMipLevel < shape.traits.mips && mips - 1 < mips_left && range.baseArrayLayer < shape.length &&
           layers - 1 < layers_left;
}

struct Selection {
    Box box;  // Empty for an empty byte range.
    VkImageAspectFlags aspects = 0;
    bool covers_more = false;  // The box is a whole mip, and the call named only some of its slices.
};

inline Refusal select(const Description& resource, const Part& part, Selection& selection) {
    constexpr Refusal outside{Result::out_of_range, "the range is empty or reaches outside it. Check the range."};
    const Shape& shape = resource.shape;
    selection = {shape.whole(), shape.traits.aspects};
    if (!shape.traits.has(Traits::image)) {
        if (to_box(shape, part.bytes, selection.box)) return {};
        return part.bytes.offset <= shape.length && selection.box.begin == selection.box.end
                   ? Refusal{}
                   : Refusal{Result::out_of_range, "the range reaches outside it. Check the offset and size."};
    }
    if (!part.subresources) return {};

    VkImageSubresourceRange range = *part.subresources;
    if (shape.traits.has(Traits::slices)) {
        Shape as_array = shape;
        as_array.length = at_mip(resource.extent.depth, range.baseMipLevel % limits::mips);
        if (!to_box(as_array, range, selection.box)) return outside;
        selection.covers_more = selection.box.end - selection.box.begin != as_array.length;
        range.baseArrayLayer = 0;
        range.layerCount = 1;
    }
    if (!to_box(shape, range, selection.box)) return outside;

    // COLOR names all the planes of a planar image.
    const bool all_planes = (shape.traits.aspects & aspect::planes) && (range.aspectMask & aspect::color);
    selection.aspects = all_planes ? (range.aspectMask & ~aspect::color) | shape.traits.aspects : range.aspectMask;
    if (!selection.aspects || (selection.aspects & ~VkImageAspectFlags{shape.traits.aspects}))
        return {Result::wrong_aspect, "the aspect mask is empty or names an aspect that it lacks. Name its own."};
    selection.box.planes = shape.traits.planes_of(selection.aspects);
    return {};
}

inline Refusal select(const Registry& registry, RawId id, const Part& part, Selection& selection) {
    Description resource;
    return registry.read(id, resource) ? select(resource, part, selection) : refusal::unknown_id;
}

// Remembers the demand of each usage that has passed its checks, so that they run once.
class Requests {
public:
    struct Known {
        DemandId demand = 0;
        bool rare = false;  // It involves the host, or spills.
    };

    VkQueueFlags queue() const { return static_cast<VkQueueFlags>(queue_ >> queue_shift); }
    void set_queue(VkQueueFlags queue) { queue_ = std::uint64_t{queue & queue_kind::all} << queue_shift; }

    // For a use of all aspects.
    SLUICE_DETAIL_HOT const Known* find(const Usage& usage, const Traits& traits) const {
        return known_.find(key_of(usage, traits, 0));
    }

    Refusal demand_of(const Usage& usage, Traits traits, VkImageAspectFlags aspects, Demand::Kind kind,
                      const Config& config, Machine& machine, DemandId& demand) {
        const Key key = key_of(usage, traits, (traits.aspects & ~aspects) | static_cast<unsigned>(kind) << 8);
        const Known* known = known_.find(key);
        if (!known) {
            // A release names the usage of another queue.
            const Request request{usage, traits, aspects, kind == Demand::Kind::release ? queue_kind::all : queue(),
                                  kind};
            if (const Refusal refusal = check(request, config)) return refusal;
            Demand made = make_demand(request, config);
            if (spills(request, made, config)) made.spill = machine.intern(spill_of(made));
            known = &known_.insert(key, {machine.intern(made), made.on_host() || made.spill});
        }
        demand = known->demand;
        return {};
    }

private:
    struct Key {
        std::uint64_t stages = 0, access = 0, rest = 0, traits = 0;

        SLUICE_DETAIL_HOT std::uint64_t hash() const {
            return ((stages * 9 + access) * 9 + rest * 4 + traits) * golden_ratio;
        }
        SLUICE_DETAIL_HOT friend bool operator==(const Key& a, const Key& b) {
            return a.stages == b.stages && a.access == b.access && a.rest == b.rest && a.traits == b.traits;
        }
    };

    SLUICE_DETAIL_HOT Key key_of(const Usage& usage, const Traits& traits, std::uint64_t variant) const {
        std::uint64_t word = 0;
        std::memcpy(&word, &traits, sizeof word);
        const UsageWords words = UsageWords::of(usage);
        return {words.stages, words.access, words.rest | queue_ | variant << 52, word};
    }

    static constexpr int queue_shift = 40;  // Past a usage's marks.

    Memo<Key, Known> known_;
    std::uint64_t queue_ = std::uint64_t{queue_kind::all} << queue_shift;
};

}  // namespace sluice::detail
