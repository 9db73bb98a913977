#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>

#include "compiler.hpp"
#include "id.hpp"
#include "list.hpp"

namespace sluice::detail {

struct WordKey {
    std::uint64_t word = 0;

    std::uint64_t hash() const { return word * golden_ratio; }
    bool is_none() const { return word == 0; }
    friend bool operator==(WordKey, WordKey) = default;
};

// Remembers the results of a function. It never erases a single one, so open addressing stays simple.
// A key has `hash()`, whose high bits count, and `is_none()`, which holds for `Key{}` and no real key.
template <class Key, class Value>
class Memo {
public:
    // `key` may be a view of one.
    template <class View = Key>
    SLUICE_DETAIL_HOT const Value* find(const View& key) const {
        const Row* row = &rows_[home(key.hash())];
        if (SLUICE_DETAIL_USUALLY(row->key == key)) return &row->value;
        do {
            if (row->key.is_none()) return nullptr;
            if (++row == rows_.end()) row = rows_.begin();
        } while (!(row->key == key));
        return &row->value;
    }

    // The reference lasts until the next insert.
    const Value& insert(const Key& key, const Value& value) {
        // A sparse table rarely needs a second probe, which costs a mispredicted branch.
        if (++count_ * (rows_.size() < 1024 ? 16 : 4) > rows_.size()) {
            const List<Row> old = std::exchange(rows_, List<Row>(rows_.size() * 2));
            --shift_;
            for (const Row& row : old)
                if (!row.key.is_none()) place(row);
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

    std::size_t home(std::uint64_t hash) const { return static_cast<std::size_t>(hash >> shift_); }

    const Value& place(const Row& row) {
        std::size_t at = home(row.key.hash());
        while (!rows_[at].key.is_none()) at = (at + 1) & (rows_.size() - 1);
        rows_[at] = row;
        return rows_[at].value;
    }

    List<Row> rows_ = List<Row>(64);
    unsigned shift_ = 64 - 6;
    std::size_t count_ = 0;
};

}  // namespace sluice::detail
