#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "compiler.hpp"

namespace sluice::detail {

// Remembers the results of a function. It never erases a single one, so open addressing stays simple.
// A key has `hash()`, whose high bits count, and no real key equals `Key{}`.
template <class Key, class Value>
class Memo {
public:
    SLUICE_DETAIL_HOT const Value* find(const Key& key) const {
        for (std::size_t at = home(key);; at = (at + 1) & mask_) {
            const Row& row = rows_[at];
            if (row.key == key) [[likely]]
                return &row.value;
            if (row.key == Key{}) return nullptr;
        }
    }

    // The reference lasts until the next insert.
    const Value& insert(const Key& key, const Value& value) {
        // A sparse table rarely needs a second probe, which costs a mispredicted branch.
        if (++count_ * 4 > rows_.size()) {
            const std::vector<Row> old = std::exchange(rows_, std::vector<Row>(rows_.size() * 2));
            mask_ = rows_.size() - 1;
            for (const Row& row : old)
                if (!(row.key == Key{})) place(row);
        }
        return place({key, value});
    }

    std::size_t size() const { return count_; }

    void clear() {
        rows_.assign(rows_.size(), Row{});
        count_ = 0;
    }

private:
    struct Row {
        Key key{};
        Value value{};
    };

    std::size_t home(const Key& key) const { return static_cast<std::size_t>(key.hash() >> 40) & mask_; }

    const Value& place(const Row& row) {
        std::size_t at = home(row.key);
        while (!(rows_[at].key == Key{})) at = (at + 1) & mask_;
        rows_[at] = row;
        return rows_[at].value;
    }

    std::vector<Row> rows_ = std::vector<Row>(64);
    std::size_t mask_ = rows_.size() - 1;
    std::size_t count_ = 0;
};

}  // namespace sluice::detail
