// The explainer's resources, by id and by handle.
#pragma once

#include <vulkan/vulkan_core.h>

#include <bit>
#include <cstdint>
#include <map>
#include <string>
#include <unordered_map>
#include <utility>
#include <variant>

#include <sluice/sluice.hpp>

#include "../../frame.hpp"
#include "history.hpp"

namespace sluice::detail::explain {

class Records {
public:
    explicit Records(const Registry& registry) : registry_(registry) {}

    std::unordered_map<ResourceId, Record> all;

    // Null if it was removed. One that is older than the explainer starts with no history.
    Record* find(ResourceId id) {
        auto known = all.find(id);
        if (known == all.end()) {
            Description description;
            if (!registry_.read(id, description)) return nullptr;
            const Shape& shape = description.shape;
            known = all.emplace(id, Record{shape, facts_about(shape, registry_.name(id)), {shape, {}}}).first;
        }
        if (Description now; registry_.read(id, now)) known->second.shape = now.shape;
        // Handles aren't unique, so a barrier is taken to be about the resource with that handle that was used last.
        by_handle_[key_of(known->second.shape)] = id;
        return &known->second;
    }

    // Another resource with the handle of one that is being added, if any.
    Record* twin_of(ResourceId id) {
        Description description;
        return registry_.read(id, description) ? with_handle(key_of(description.shape)) : nullptr;
    }

    void remove(ResourceId id) {
        const auto known = all.find(id);
        if (known == all.end()) return;
        const auto named = by_handle_.find(key_of(known->second.shape));
        if (named != by_handle_.end() && named->second == id) by_handle_.erase(named);
        all.erase(known);
    }

    // The resource that a barrier is about, if any, and its box.
    Record* find(const Frame::Barrier& barrier, Box& box) {
        Record* record = nullptr;
        if (const auto* buffer = std::get_if<VkBufferMemoryBarrier2>(&barrier.vulkan)) {
            record = with_handle({false, std::bit_cast<std::uint64_t>(buffer->buffer)});
            if (record && to_box(record->shape, ByteRange{buffer->offset, buffer->size}, box)) return record;
        } else if (const auto* image = std::get_if<VkImageMemoryBarrier2>(&barrier.vulkan)) {
            record = with_handle({true, std::bit_cast<std::uint64_t>(image->image)});
            if (!record || !to_box(record->shape, image->subresourceRange, box)) return nullptr;
            box.planes = record->shape.traits.planes_of(image->subresourceRange.aspectMask);
            return record;
        }
        return nullptr;
    }

private:
    using Key = std::pair<bool, std::uint64_t>;

    static Key key_of(const Shape& shape) { return {shape.traits.has(Traits::image), shape.handle}; }

    static Frame::Resource facts_about(const Shape& shape, const std::string& name) {
        const Traits traits = shape.traits;
        return {.name = name.empty() ? std::string{hex_text(shape.handle)} : std::string{name},
                .is_image = traits.has(Traits::image),
                .is_concurrent = traits.has(Traits::concurrent),
                .usage = traits.usage,
                .aspects = traits.aspects,
                .mips = traits.mips,
                .length = shape.length};
    }

    Record* with_handle(Key key) {
        const auto named = by_handle_.find(key);
        return named == by_handle_.end() ? nullptr : find(named->second);
    }

    const Registry& registry_;
    std::map<Key, ResourceId> by_handle_;
};

}  // namespace sluice::detail::explain
