#pragma once

#include <array>
#include <atomic>
#include <bit>
#include <cstdint>
#include <cstring>
#include <ctime>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

#include "../resource.hpp"
#include "compiler.hpp"
#include "id.hpp"
#include "shape.hpp"
#include "tables.hpp"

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
            if (!pages_[page].load(std::memory_order_relaxed))
                pages_[page].store(owned_.emplace_back(std::make_unique<Page>()).get(), std::memory_order_release);
        }
        const RawId id = next_ids_.back();
        next_ids_.pop_back();

        Entry& entry = *find(id);
        entry.traits.store(std::bit_cast<std::uint64_t>(description.shape.traits), std::memory_order_release);
        entry.handle.store(description.shape.handle, std::memory_order_release);
        entry.size.store(pack_size(description), std::memory_order_release);
        rename(entry, name);
        entry.id.store(id, std::memory_order_release);
        return id;
    }

    void remove(RawId id) {
        Entry& entry = *find(id);
        entry.id.store(vacant, std::memory_order_release);
        rename(entry, {});
        next_ids_.push_back(id + generation_step);
    }

    SLUICE_DETAIL_HOT bool holds(RawId id) const {
        const Entry* entry = find(id);
        return entry && entry->id.load(std::memory_order_acquire) == id;
    }

    bool read(RawId id, Description& description) const {
        if (!holds(id)) return false;
        const Entry& entry = *find(id);
        description.shape.traits = std::bit_cast<Traits>(entry.traits.load(std::memory_order_acquire));
        description.shape.handle = entry.handle.load(std::memory_order_acquire);
        unpack_size(entry.size.load(std::memory_order_acquire), description);
        // If the entry was reused meanwhile, its id has changed by now.
        return holds(id);
    }

    std::string name(RawId id) const {
        const std::lock_guard lock{names_};
        return holds(id) && find(id)->name ? find(id)->name.get() : "";
    }

private:
    static constexpr std::uint32_t page_size = 1024;
    static constexpr RawId vacant = generation_step - 1;  // Its index is past the limit.
    static constexpr int side_bits = 20;
    using Text = char[];  // NOLINT(*-avoid-c-arrays): a quarter the size of a string

    struct Entry {
        std::atomic<RawId> id{vacant};
        std::atomic<std::uint64_t> traits, handle, size;
        std::unique_ptr<Text> name;
    };
    using Page = std::array<Entry, page_size>;

    // There is no global counter, so the address and the clock tell trackers apart.
    RawId fresh_tag() const {
        const auto now = static_cast<std::uint64_t>(std::clock());
        const std::uint64_t mixed = (std::bit_cast<std::uintptr_t>(this) * golden_ratio + now) * golden_ratio;
        return (mixed | bit(63)) & ~(generation_step - 1);
    }

    SLUICE_DETAIL_HOT Entry* find(RawId id) const {
        Page* page = pages_[index_of(id) / page_size].load(std::memory_order_acquire);
        return page ? &(*page)[index_of(id) % page_size] : nullptr;
    }

    void rename(Entry& entry, std::string_view name) {
        if (name.empty() && !entry.name) return;
        const std::lock_guard lock{names_};
        entry.name = name.empty() ? nullptr : std::make_unique<Text>(name.size() + 1);
        if (!name.empty()) std::memcpy(entry.name.get(), name.data(), name.size());
    }

    // An image's width, height, and depth or layers share one word.
    static std::uint64_t pack_size(const Description& description) {
        const auto& [shape, extent] = description;
        if (!shape.traits.has(Traits::image)) return shape.length;
        const std::uint64_t third = shape.traits.has(Traits::volume) ? extent.depth : shape.length;
        return ((third << side_bits | extent.height) << side_bits) | extent.width;
    }

    static void unpack_size(std::uint64_t size, Description& description) {
        auto& [shape, extent] = description;
        shape.length = size;
        if (!shape.traits.has(Traits::image)) return;
        const auto side = [&](int n) {
            return static_cast<std::uint32_t>(size >> (n * side_bits) & (bit(side_bits) - 1));
        };
        const bool volume = shape.traits.has(Traits::volume);
        extent = {side(0), side(1), volume ? side(2) : 1};
        shape.length = volume ? 1 : side(2);
    }

    RawId tag_;
    std::uint32_t count_ = 0;  // Index 0 stays unused, so that the null id finds nothing.
    std::vector<RawId> next_ids_;
    std::array<std::atomic<Page*>, generation_step / page_size> pages_{};
    std::vector<std::unique_ptr<Page>> owned_;
    mutable std::mutex names_;
};

}  // namespace sluice::detail
