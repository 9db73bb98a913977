#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "compiler.hpp"
#include "list.hpp"
#include "owned.hpp"

namespace sluice::detail {

// A sparse array by resource index. Elements never move, and memory grows by small pages with no slack.
template <class T>
class Paged {
public:
    static constexpr std::size_t page_size = 64;  // Elements that lie side by side.

    SLUICE_DETAIL_HOT T* find(std::uint32_t index) const {
        if (index >= end_) [[unlikely]]
            return nullptr;
        return pages_[index / page_size] ? &at(index) : nullptr;
    }

    // The element must exist.
    SLUICE_DETAIL_HOT T& at(std::uint32_t index) const { return (*pages_[index / page_size])[index % page_size]; }

    SLUICE_DETAIL_HOT T& operator[](std::uint32_t index) {
        T* element = find(index);
        return element ? *element : grow(index);
    }

    template <class Visit>
    void for_each(Visit visit) const {
        for (Page* page : owned_)
            for (T& element : *page) visit(element);
    }

private:
    using Page = std::array<T, page_size>;

    SLUICE_DETAIL_COLD T& grow(std::uint32_t index) {
        const std::size_t page = index / page_size;
        if (page >= pages_.size()) pages_.resize(page + 1);
        end_ = pages_.size() * page_size;
        pages_[page] = &owned_.add();
        return at(index);
    }

    List<Page*> pages_;
    std::size_t end_ = 0;
    Owned<Page> owned_;
};

}  // namespace sluice::detail
