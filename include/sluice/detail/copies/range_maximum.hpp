// A height for each point of a line, which only grows. It finds overlapping writes in O(log n) each.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace sluice::detail {

// `clear`, `add_edges` of every interval that will be named, `build`, and then raise and ask. Intervals are [begin,
// end).
class RangeMaximum {
public:
    void clear() { edges_.clear(); }

    void add_edges(std::uint64_t begin, std::uint64_t end) {
        edges_.push_back(begin);
        edges_.push_back(end);
    }

    void build() {
        std::sort(edges_.begin(), edges_.end());
        edges_.erase(std::unique(edges_.begin(), edges_.end()), edges_.end());
        leaves_ = std::bit_ceil(edges_.size());
        nodes_.assign(2 * leaves_, {});
    }

    void raise(std::uint64_t begin, std::uint64_t end, std::uint32_t height) {
        walk(begin, end, [&](Node& node, bool inside) {
            node.peak = (std::max)(node.peak, height);
            if (inside) node.floor = (std::max)(node.floor, height);
        });
    }

    std::uint32_t highest(std::uint64_t begin, std::uint64_t end) {
        std::uint32_t height = 0;
        walk(begin, end,
             [&](Node& node, bool inside) { height = (std::max)(height, inside ? node.peak : node.floor); });
        return height;
    }

    // Calls `visit(begin, end, height)` for each raised stretch between two edges, from left to right.
    template <class Visit>
    void for_each(Visit visit) {
        for (std::size_t node = 2; node < nodes_.size(); ++node)
            nodes_[node].floor = (std::max)(nodes_[node].floor, nodes_[node / 2].floor);
        for (std::size_t at = 0; at + 1 < edges_.size(); ++at)
            if (const std::uint32_t height = nodes_[leaves_ + at].floor) visit(edges_[at], edges_[at + 1], height);
    }

private:
    // A segment tree. All of a node is at least as high as its `floor`, and some of it as high as its `peak`.
    struct Node {
        std::uint32_t floor = 0, peak = 0;
    };

    std::size_t leaf_at(std::uint64_t edge) const {
        return leaves_ +
               static_cast<std::size_t>(std::lower_bound(edges_.begin(), edges_.end(), edge) - edges_.begin());
    }

    // Visits the nodes that make up the interval, which are `inside`, and those above them.
    template <class Visit>
    void walk(std::uint64_t begin, std::uint64_t end, Visit visit) {
        const std::size_t first = leaf_at(begin), past = leaf_at(end);
        for (std::size_t left = first, right = past; left < right; left /= 2, right /= 2) {
            if (left % 2) visit(nodes_[left++], true);
            if (right % 2) visit(nodes_[--right], true);
        }
        for (std::size_t left = first / 2, right = (past - 1) / 2; left; left /= 2, right /= 2) {
            visit(nodes_[left], false);
            visit(nodes_[right], false);
        }
    }

    std::vector<std::uint64_t> edges_;
    std::vector<Node> nodes_;
    std::size_t leaves_ = 0;
};

}  // namespace sluice::detail
