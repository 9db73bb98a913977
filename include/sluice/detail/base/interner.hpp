#pragma once

#include <cstddef>
#include <string_view>
#include <type_traits>
#include <unordered_map>
#include <vector>

namespace sluice::detail {

// Gives equal values the same small number. Number 0 is `T{}`.
template <class Number, class T>
class Interner {
    static_assert(std::has_unique_object_representations_v<T>, "values are compared as bytes");

public:
    Interner() { intern(T{}); }

    // The reference lasts until the next intern.
    const T& operator[](Number number) const { return values_[number]; }
    std::size_t size() const { return values_.size(); }

    Number intern(const T& value) {
        const auto [known, is_new] = numbers_.try_emplace(value, static_cast<Number>(values_.size()));
        if (is_new) values_.push_back(value);
        return known->second;
    }

private:
    struct AsBytes {
        static std::string_view bytes(const T& value) { return {reinterpret_cast<const char*>(&value), sizeof value}; }
        std::size_t operator()(const T& value) const { return std::hash<std::string_view>{}(bytes(value)); }
        bool operator()(const T& a, const T& b) const { return bytes(a) == bytes(b); }
    };

    std::vector<T> values_;
    std::unordered_map<T, Number, AsBytes, AsBytes> numbers_;
};

}  // namespace sluice::detail
