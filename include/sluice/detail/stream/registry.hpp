#pragma once

#include <array>
#include <atomic>
#include <bit>
#include <cstdint>
#include <ctime>
#include <mutex>
#include <string>
#include <string_view>
#include <utility>

#include "../../resource.hpp"
#include "../base/compiler.hpp"
#include "../base/id.hpp"
#include "../base/list.hpp"
#include "../base/owned.hpp"
#include "../base/paged.hpp"
#include "../vulkan/shape.hpp"

namespace sluice::detail {

// Hands out ids and keeps the description of each resource. One thread at a time adds and removes; any thread
// may read meanwhile, and only a name takes a lock.
class Registry {
public:
    Registry() : tag_(fresh_tag()) {}

    // What sets this tracker's ids apart from those of others.
    std::uint64_t tag() const { return tag_; }

    // Returns no id when the registry is full.
    ResourceId add(const Description& description, VkImageLayout initial_layout, std::string_view name) {
        // The indices past the limit stand in for those that the tracker has yet to free.
        if (held_ == limits::resources || (next_ids_.empty() && count_ + 1 == index_of(vacant))) return {};
        ++held_;
        if (next_ids_.empty()) {
            next_ids_.push_back(ResourceId{tag_ | ++count_});
            const std::uint32_t page = count_ / page_size;
            if (!pages_[page].load(acquire)) pages_[page].store(&owned_.add(), release);
        }
        const ResourceId id = next_ids_.pop_back();

        Row& row = *find(id);
        row.traits.store(std::bit_cast<std::uint64_t>(description.shape.traits), release);
        row.handle.store(description.shape.handle, release);
        row.size.store(pack_size(description), release);
        row.format.store(description.format, release);
        row.multisampled.store(description.multisampled, release);
        row.start = initial_layout == VK_IMAGE_LAYOUT_UNDEFINED        ? Start::undefined
                    : initial_layout == VK_IMAGE_LAYOUT_PREINITIALIZED ? Start::preinitialized
                                                                       : Start::zero_initialized;
        rename(id, name);
        row.id.store(id, release);
        return id;
    }

    // The tracker is opening a slot for the resource, so a `remove` mustn't let another have its index yet. Returns
    // its initial layout.
    VkImageLayout keep_index(ResourceId id) {
        const Start start = std::exchange(find(id)->start, Start::tracked);
        return start == Start::undefined        ? VK_IMAGE_LAYOUT_UNDEFINED
               : start == Start::preinitialized ? VK_IMAGE_LAYOUT_PREINITIALIZED
                                                : layout::zero_initialized;
    }

    // Returns whether the tracker keeps the index, until it calls `free_index`.
    bool remove(ResourceId id) {
        Row& row = *find(id);
        row.id.store(vacant, release);
        rename(id, {});
        --held_;
        if (row.start != Start::tracked) free_index(id);
        return row.start == Start::tracked;
    }

    void free_index(ResourceId id) { next_ids_.push_back(ResourceId{id + generation_step}); }

    SLUICE_DETAIL_HOT bool holds(ResourceId id) const {
        const Row* row = find(id);
        return row && row->id.load(acquire) == id;
    }

    // Whether what a stream once read of the resource still holds.
    SLUICE_DETAIL_HOT bool holds(ResourceId id, const Traits& traits) const {
        const Row* row = find(id);
        return row && row->id.load(acquire) == id && row->traits.load(acquire) == std::bit_cast<std::uint64_t>(traits);
    }

    void set_traits(ResourceId id, const Traits& traits) {
        if (holds(id)) find(id)->traits.store(std::bit_cast<std::uint64_t>(traits), release);
    }

    // Whether an id that isn't null came from this tracker. Its generations count up from the tag.
    bool has_given(std::uint64_t id) const { return (id - tag_) / generation_step < bit(24); }

    bool read(ResourceId id, Description& description) const {
        if (!holds(id)) return false;
        const Row& row = *find(id);
        description.shape.traits = std::bit_cast<Traits>(row.traits.load(acquire));
        description.shape.handle = row.handle.load(acquire);
        unpack_size(row.size.load(acquire), description);
        description.format = static_cast<VkFormat>(row.format.load(acquire));
        description.multisampled = row.multisampled.load(acquire);
        // If the row was reused meanwhile, its id has changed by now.
        return holds(id);
    }

    std::string name(ResourceId id) const {
        const std::lock_guard lock{naming_};
        const std::string* name = names_.find(index_of(id));
        return name && holds(id) ? *name : std::string{};
    }

private:
    static constexpr std::memory_order acquire = std::memory_order_acquire, release = std::memory_order_release;
    static constexpr std::uint32_t page_size = 1024;
    static constexpr ResourceId vacant{generation_step - 1};  // No resource gets its index.
    static constexpr int side_bits = 20;

    // The resource's initial layout, until the tracker has taken that over.
    enum class Start : std::uint8_t { undefined, preinitialized, zero_initialized, tracked };

    struct Row {
        std::atomic<ResourceId> id{vacant};
        std::atomic<std::uint64_t> traits, handle, size;
        std::atomic<std::uint32_t> format;
        std::atomic<bool> multisampled;
        bool named = false;
        Start start = Start::undefined;
    };
    using Page = std::array<Row, page_size>;

    // There is no global counter, so the address and the clock tell trackers apart.
    std::uint64_t fresh_tag() const {
        const auto now = static_cast<std::uint64_t>(std::clock());
        const std::uint64_t mixed = (std::bit_cast<std::uintptr_t>(this) * golden_ratio + now) * golden_ratio;
        return (mixed | bit(63)) & ~(generation_step - 1);
    }

    SLUICE_DETAIL_HOT Row* find(ResourceId id) const {
        Page* page = pages_[index_of(id) / page_size].load(acquire);
        return page ? &(*page)[index_of(id) % page_size] : nullptr;
    }

    void rename(ResourceId id, std::string_view name) {
        if (!std::exchange(find(id)->named, !name.empty()) && name.empty()) return;
        const std::lock_guard lock{naming_};
        names_[index_of(id)] = name;
    }

    // An image's width, height, and depth or layers share one word.
    static std::uint64_t pack_size(const Description& description) {
        const Shape& shape = description.shape;
        const VkExtent3D& extent = description.extent;
        if (!shape.traits.has(Traits::image)) return shape.length;
        const std::uint64_t third = shape.traits.has(Traits::volume) ? extent.depth : shape.length;
        return ((third << side_bits | extent.height) << side_bits) | extent.width;
    }

    static void unpack_size(std::uint64_t size, Description& description) {
        Shape& shape = description.shape;
        shape.length = size;
        if (!shape.traits.has(Traits::image)) return;
        const auto side = [&](int n) {
            return static_cast<std::uint32_t>(size >> (n * side_bits) & (bit(side_bits) - 1));
        };
        const bool volume = shape.traits.has(Traits::volume);
        description.extent = {side(0), side(1), volume ? side(2) : 1};
        shape.length = volume ? 1 : side(2);
    }

    std::uint64_t tag_;
    std::uint32_t count_ = 0;  // Index 0 stays unused, so that the null id finds nothing.
    std::uint32_t held_ = 0;
    List<ResourceId> next_ids_;
    std::array<std::atomic<Page*>, generation_step / page_size> pages_{};
    Owned<Page> owned_;
    Paged<std::string> names_;
    mutable std::mutex naming_;
};

}  // namespace sluice::detail
