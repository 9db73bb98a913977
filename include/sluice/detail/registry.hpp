#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include <ctime>
#include <string_view>
#include <utility>

#include "../resource.hpp"
#include "compiler.hpp"
#include "id.hpp"
#include "list.hpp"
#include "message_text.hpp"
#include "paged.hpp"
#include "shape.hpp"
#include "tables.hpp"
#include "threads.hpp"

namespace sluice::detail {

// Hands out ids and keeps what never changes about each resource. One thread at a time adds and removes; any thread
// may read meanwhile, without a lock.
class Registry {
public:
    Registry() : tag_(fresh_tag()) {}

    // What sets this tracker's ids apart from those of others.
    RawId tag() const { return tag_; }

    // Returns 0 when the registry is full.
    RawId add(const Description& description, std::string_view name) {
        if (next_ids_.empty()) {
            if (count_ == limits::resources) return 0;
            next_ids_.push_back(tag_ | ++count_);
            const std::uint32_t page = count_ / page_size;
            if (!pages_[page].load()) pages_[page].store(owned_.push_back(Owned<Page>{new Page{}}).get());
        }
        const RawId id = next_ids_.back();
        next_ids_.pop_back();

        Entry& entry = *find(id);
        entry.traits.store(std::bit_cast<std::uint64_t>(description.shape.traits));
        entry.handle.store(description.shape.handle);
        entry.size.store(pack_size(description));
        entry.format.store(description.format);
        entry.multisampled.store(description.multisampled);
        rename(id, name);
        entry.id.store(id);
        return id;
    }

    void remove(RawId id) {
        find(id)->id.store(vacant);
        rename(id, {});
        next_ids_.push_back(id + generation_step);
    }

    SLUICE_DETAIL_HOT bool holds(RawId id) const {
        const Entry* entry = find(id);
        return entry && entry->id.load() == id;
    }

    bool read(RawId id, Description& description) const {
        if (!holds(id)) return false;
        const Entry& entry = *find(id);
        description.shape.traits = std::bit_cast<Traits>(entry.traits.load());
        description.shape.handle = entry.handle.load();
        unpack_size(entry.size.load(), description);
        description.format = static_cast<VkFormat>(entry.format.load());
        description.multisampled = entry.multisampled.load();
        // If the entry was reused meanwhile, its id has changed by now.
        return holds(id);
    }

    Text name(RawId id) const {
        const Lock lock{naming_};
        const Text* name = names_.find(index_of(id));
        return name && holds(id) ? *name : Text{};
    }

private:
    static constexpr std::uint32_t page_size = 1024;
    static constexpr RawId vacant = generation_step - 1;  // Its index is past the limit.
    static constexpr int side_bits = 20;

    struct Entry {
        Atomic<RawId> id{vacant};
        Atomic<std::uint64_t> traits, handle, size;
        Atomic<std::uint32_t> format;
        Atomic<bool> multisampled;
        bool named = false;
    };
    using Page = std::array<Entry, page_size>;

    // There is no global counter, so the address and the clock tell trackers apart.
    RawId fresh_tag() const {
        const auto now = static_cast<std::uint64_t>(std::clock());
        const std::uint64_t mixed = (std::bit_cast<std::uintptr_t>(this) * golden_ratio + now) * golden_ratio;
        return (mixed | bit(63)) & ~(generation_step - 1);
    }

    SLUICE_DETAIL_HOT Entry* find(RawId id) const {
        Page* page = pages_[index_of(id) / page_size].load();
        return page ? &(*page)[index_of(id) % page_size] : nullptr;
    }

    void rename(RawId id, std::string_view name) {
        if (!std::exchange(find(id)->named, !name.empty()) && name.empty()) return;
        const Lock lock{naming_};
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

    RawId tag_;
    std::uint32_t count_ = 0;  // Index 0 stays unused, so that the null id finds nothing.
    List<RawId> next_ids_;
    std::array<Atomic<Page*>, generation_step / page_size> pages_{};
    List<Owned<Page>> owned_;
    Paged<Text> names_;
    mutable Mutex naming_;
};

}  // namespace sluice::detail
