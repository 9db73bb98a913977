// The two hash tables behind the machine. Neither erases single entries, so open addressing stays simple.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <type_traits>

#include "compiler.hpp"
#include "list.hpp"

namespace sluice::detail {

inline constexpr std::uint64_t golden_ratio = 0x9E3779B97F4A7C15;

// Remembers the results of a function. A key has `hash()`, whose high bits count, and no real key equals `Key{}`.
template <class Key, class Value>
class Memo {
public:
    Memo() { resize(64); }

    SLUICE_DETAIL_HOT const Value* find(const Key& key) const {
        const Entry* entry = &entries_[home(key)];
        while (!(entry->key == key)) [[unlikely]] {
                if (entry->key == Key{}) return nullptr;
                if (++entry == entries_.end()) entry = entries_.begin();
            }
        return &entry->value;
    }

    // The reference lasts until the next insert.
    const Value& insert(const Key& key, const Value& value) {
        // A sparse table rarely needs a second probe, which costs a mispredicted branch.
        if (++count_ * 4 > entries_.size()) {
            List<Entry> old;
            old.swap(entries_);
            resize(old.size() * 2);
            for (const Entry& entry : old)
                if (!(entry.key == Key{})) place(entry);
        }
        return place({key, value});
    }

    std::size_t size() const { return count_; }

    void clear() {
        entries_.assign(entries_.size(), Entry{});
        count_ = 0;
    }

private:
    struct Entry {
        Key key{};
        Value value{};
    };

    std::size_t home(const Key& key) const { return static_cast<std::size_t>(key.hash() >> 40) & mask_; }

    void resize(std::size_t size) {
        entries_.resize(size);
        mask_ = size - 1;
    }

    const Value& place(const Entry& entry) {
        std::size_t at = home(entry.key);
        while (!(entries_[at].key == Key{})) at = (at + 1) & mask_;
        entries_[at] = entry;
        return entries_[at].value;
    }

    List<Entry> entries_;
    std::size_t mask_ = 0;
    std::size_t count_ = 0;
};

// Gives equal values the same small number. Number 0 is `T{}`.
template <class T>
class Interner {
    static_assert(std::has_unique_object_representations_v<T> && sizeof(T) % 8 == 0, "values are compared as words");

public:
    Interner() { clear(); }

    // The reference lasts until the next intern.
    const T& operator[](std::uint32_t id) const { return values_[id]; }
    std::size_t size() const { return values_.size(); }

    std::uint32_t intern(const T& value) {
        std::uint32_t& id = place_of(value);
        if (id != vacant) return id;
        id = static_cast<std::uint32_t>(values_.size());
        values_.push_back(value);
        if (values_.size() * 2 > ids_.size()) {
            ids_.assign(ids_.size() * 2, vacant);
            for (std::uint32_t each = 0; each < values_.size(); ++each) place_of(values_[each]) = each;
        }
        return static_cast<std::uint32_t>(values_.size() - 1);
    }

    void swap(Interner& other) {
        values_.swap(other.values_);
        ids_.swap(other.ids_);
    }

    void clear() {
        values_.clear();
        ids_.assign(ids_.empty() ? 64 : ids_.size(), vacant);
        intern(T{});
    }

private:
    static constexpr std::uint32_t vacant = ~std::uint32_t{0};

    std::uint32_t& place_of(const T& value) {
        std::array<std::uint64_t, sizeof(T) / 8> words{};
        std::memcpy(words.data(), &value, sizeof(T));
        std::uint64_t hash = 0;
        for (const std::uint64_t word : words) hash = (hash ^ (hash >> 32) ^ word) * golden_ratio;

        const std::size_t mask = ids_.size() - 1;
        std::size_t at = static_cast<std::size_t>(hash >> 32) & mask;
        while (ids_[at] != vacant && std::memcmp(&values_[ids_[at]], words.data(), sizeof(T)) != 0)
            at = (at + 1) & mask;
        return ids_[at];
    }

    List<T> values_;
    List<std::uint32_t> ids_;
};

}  // namespace sluice::detail
