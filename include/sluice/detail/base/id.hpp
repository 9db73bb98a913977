// What the public ids are made of.
//
// Every kind of id in the library has a type of its own. The inner ones are unscoped enums without enumerators: they
// index a table and test for zero as an integer does, but neither an integer nor another id converts to them.
#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <initializer_list>

namespace sluice::detail {

// An id's low bits index a table. Its high bits are a tag that starts at a value peculiar to its tracker and grows each
// time the index is reused, so one comparison rejects null, removed and foreign ids.
inline constexpr int index_bits = 22;
inline constexpr std::uint64_t generation_step = std::uint64_t{1} << index_bits;

constexpr std::uint32_t index_of(std::uint64_t id) { return static_cast<std::uint32_t>(id & (generation_step - 1)); }

enum ResourceId : std::uint64_t {};  // An Image or a Buffer.
enum SetId : std::uint64_t {};
enum QueueId : std::uint64_t {};
enum SplitId : std::uint64_t {};

template <class Derived, class Raw>
class Id {
public:
    constexpr explicit operator bool() const { return raw_ != 0; }
    friend constexpr bool operator==(const Derived& a, const Derived& b) { return a.raw_ == b.raw_; }
    friend constexpr std::strong_ordering operator<=>(const Derived& a, const Derived& b) { return a.raw_ <=> b.raw_; }

private:
    friend struct Ids;
    Raw raw_{};
};

struct Ids {
    template <class T, class Raw>
    static constexpr Raw raw(Id<T, Raw> id) {
        return id.raw_;
    }

    template <class T>
    static constexpr T make(std::uint64_t raw) {
        T id;
        id.raw_ = static_cast<decltype(id.raw_)>(raw);
        return id;
    }
};

inline constexpr std::uint64_t golden_ratio = 0x9E3779B97F4A7C15;

// Every bit of every word reaches both halves of the result.
constexpr std::size_t hash_words(std::initializer_list<std::uint64_t> words) {
    std::uint64_t hash = 0;
    for (const std::uint64_t word : words) {
        hash = (hash ^ word ^ (word >> 32)) * golden_ratio;
        hash ^= hash >> 32;
    }
    constexpr std::uint64_t fitting = ~std::size_t{0};
    return hash & fitting;
}

template <class T>
struct IdHash {
    std::size_t operator()(T id) const noexcept { return hash_words({Ids::raw(id)}); }
};

}  // namespace sluice::detail
