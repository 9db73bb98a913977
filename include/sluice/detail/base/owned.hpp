// Objects that stay where they are made, and end with their owner.
//
// It stands in for a std::vector of std::unique_ptr, which is no faster, and of which twenty kinds would make
// sluice.hpp almost half again as slow to compile.
#pragma once

#include <cstddef>

#include "list.hpp"

namespace sluice::detail {

template <class T>
class Owned {
public:
    Owned() = default;
    Owned(Owned&&) noexcept = default;
    Owned& operator=(Owned&&) noexcept = default;  // A swap, like that of a List.
    ~Owned() {
        for (T* item : items_) delete item;
    }

    template <class Kind = T, class... Arguments>
    T& add(Arguments&&... arguments) {
        items_.reserve(items_.size() + 1);
        return *items_.push_back(new Kind(static_cast<Arguments&&>(arguments)...));
    }

    T* const* begin() const { return items_.begin(); }
    T* const* end() const { return items_.end(); }
    T& operator[](std::size_t at) const { return *items_[at]; }
    std::size_t size() const { return items_.size(); }

private:
    List<T*> items_;
};

}  // namespace sluice::detail
