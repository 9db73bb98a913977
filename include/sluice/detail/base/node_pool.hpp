#pragma once

#include <cstddef>

#include "compiler.hpp"
#include "list.hpp"
#include "owned.hpp"

namespace sluice::detail {

// Hands out the nodes of run maps and takes them back, so that a warm frame allocates none.
template <class Node>
class NodePool {
public:
    SLUICE_DETAIL_HOT Node* take() {
        if (free_.empty()) grow();
        return free_.pop_back();
    }

    void give(Node* node) { free_.push_back(node); }
    std::size_t in_use() const { return count_ - free_.size(); }

private:
    // Slabs keep the nodes of a large map on few pages.
    SLUICE_DETAIL_COLD void grow() {
        List<Node>& slab = slabs_.add(count_ < 256 ? count_ / 4 + 1 : 64);
        count_ += slab.size();
        free_.reserve(count_);
        for (std::size_t at = slab.size(); at-- > 0;) free_.push_back(&slab[at]);
    }

    Owned<List<Node>> slabs_;
    List<Node*> free_;
    std::size_t count_ = 0;
};

}  // namespace sluice::detail
