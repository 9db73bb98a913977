#pragma once

#include <cstdint>

namespace sluice::detail {

// An id's low bits index a table. Its high bits are a tag that starts at a value peculiar to its tracker and grows each
// time the index is reused, so one comparison rejects null, removed and foreign ids.
using RawId = std::uint64_t;
inline constexpr int index_bits = 22;
inline constexpr RawId generation_step = RawId{1} << index_bits;

constexpr std::uint32_t index_of(RawId id) { return static_cast<std::uint32_t>(id & (generation_step - 1)); }

template <class Derived>
class Id {
public:
    constexpr explicit operator bool() const { return raw_ != 0; }
    friend constexpr bool operator==(const Derived& a, const Derived& b) { return a.raw_ == b.raw_; }

private:
    friend struct Ids;
    RawId raw_ = 0;
};

struct Ids {
    template <class T>
    static constexpr RawId raw(Id<T> id) {
        return id.raw_;
    }

    template <class T>
    static constexpr T make(RawId raw) {
        T id;
        id.raw_ = raw;
        return id;
    }
};

}  // namespace sluice::detail
