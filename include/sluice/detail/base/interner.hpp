#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <type_traits>

#include "list.hpp"
#include "memo.hpp"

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
        // Unequal values with one hash take the next free key.
        for (WordKey key{std::hash<std::string_view>{}(bytes_of(value)) | 1U};; key.word += 2) {
            const Number* known = numbers_.find(key);
            if (known && bytes_of(values_[*known]) == bytes_of(value)) return *known;
            if (known) continue;
            values_.push_back(value);
            return numbers_.insert(key, static_cast<Number>(values_.size() - 1));
        }
    }

private:
    static std::string_view bytes_of(const T& value) { return {reinterpret_cast<const char*>(&value), sizeof value}; }

    List<T> values_;
    Memo<WordKey, Number> numbers_;
};

}  // namespace sluice::detail
