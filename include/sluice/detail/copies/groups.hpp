#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

namespace sluice::detail {

template <class Item, class Key>
void sort_by(std::vector<Item>& items, Key key) {
    std::sort(items.begin(), items.end(), [&](const Item& a, const Item& b) { return key(a) < key(b); });
}

// Calls `visit(span)` for each run of neighbours that have the same key.
template <class Item, class Key, class Visit>
void for_each_group(std::span<Item> items, Key key, Visit visit) {
    for (std::size_t first = 0, past = 0; first < items.size(); first = past) {
        while (past < items.size() && key(items[past]) == key(items[first])) ++past;
        visit(items.subspan(first, past - first));
    }
}

}  // namespace sluice::detail
