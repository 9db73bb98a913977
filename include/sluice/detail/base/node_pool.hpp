#pragma once

#include <cstddef>
#include <vector>

#include "compiler.hpp"

namespace sluice::detail {

// Hands out the nodes of run maps and takes them back, so that a warm frame allocates none.
template <class Node>
class NodePool {
public:
    SLUICE_DETAIL_HOT Node* take() {
        if (free_.empty()) grow();
        Node* node = free_.back();
        free_.pop_back();
        return node;
    }

    void give(Node* node) { free_.push_back(node); }
    std::size_t in_use() const { return count_ - free_.size(); }

private:
    // Slabs keep the nodes of a large map on few pages.
    SLUICE_DETAIL_COLD void grow() {
        std::vector<Node>& slab = slabs_.emplace_back(count_ < 256 ? count_ / 4 + 1 : 64);
        count_ += slab.size();
        if (free_.capacity() < count_) free_.reserve(2 * count_);
        for (std::size_t at = slab.size(); at-- > 0;) free_.push_back(&slab[at]);
    }

    std::vector<std::vector<Node>> slabs_;
    std::vector<Node*> free_;
    std::size_t count_ = 0;
};

}  // namespace sluice::detail
