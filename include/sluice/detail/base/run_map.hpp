// A map from ranges of keys to values, in which equal neighbours are one run.
//
// Two workloads shaped it: images that fall into a few runs and merge again many times a frame, and buffers with a
// hundred thousand ranges in no order. So it is a B+ tree, which for the first is one small array, and its nodes come
// from a pool that many maps share.
//
// Writing B to [4, 6) of a map that is all A gives the runs {0: A, 4: B, 6: A}, and writing A there again gives {0: A}.
// `broken_rule` lists the invariants.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "compiler.hpp"
#include "node_pool.hpp"

namespace sluice::detail {

using RunKey = std::uint64_t;

// Works on any number of maps, each known by its root. A map covers the keys from 0 to its limit.
template <class Value>
class RunMaps {
    static constexpr std::uint32_t capacity = 16;
    static constexpr RunKey no_key = ~RunKey{0};
    using Keys = std::array<RunKey, capacity + 1>;
    struct Branch;

public:
    struct Node {
        // The first key of each run or child, and in a leaf then the end of its last run. Unused ones are `no_key`, so
        // that a search needs no branch.
        Keys keys = unused_keys();
        std::uint32_t count = 0;
        std::uint32_t levels = 0;  // Below it.
        Branch* parent = nullptr;
        Node* finger = nullptr;  // In a deep root: the leaf of the last search, which the next often wants too.

        bool is_leaf() const { return levels == 0; }
    };

    struct Leaf : Node {
        Leaf *previous = nullptr, *next = nullptr;
        std::array<Value, capacity> items;
    };

    struct Cursor {
        Leaf* leaf;
        std::size_t at;

        Value& value() const { return leaf->items[at]; }
        RunKey begin() const { return leaf->keys[at]; }
        RunKey end() const { return leaf->keys[at + 1]; }
        // It has no leaf after the last run.
        void advance() { *this = at + 1 < leaf->count ? Cursor{leaf, at + 1} : Cursor{leaf->next, 0}; }
        Cursor previous() const {
            return at ? Cursor{leaf, at - 1} : Cursor{leaf->previous, leaf->previous->count - 1U};
        }

        // The values of its neighbours, which are null at the ends of the map.
        const Value* before() const {
            return SLUICE_DETAIL_USUALLY(at) ? &value() - 1 : leaf->previous ? &previous().value() : nullptr;
        }
        const Value* after() const {
            return SLUICE_DETAIL_USUALLY(at + 1 < leaf->count) ? &value() + 1
                   : leaf->next                                ? leaf->next->items.data()
                                                               : nullptr;
        }
    };

    // Where a run was, to spare a second search for it.
    struct Hint {
        Node* leaf = nullptr;
        std::uint32_t at = 0;
        std::uint32_t changes = 0;  // After a leaf was halved, or went back to the pool, the key may be in another.
    };

    Node* create(const Value& value, RunKey limit) {
        Leaf* leaf = new_leaf();
        leaf->keys[0] = limit;
        insert_at(*leaf, 0, 0, value);
        return leaf;
    }

    SLUICE_DETAIL_APART void destroy(Node* node) {
        if (!node->is_leaf())
            for (std::uint32_t child = 0; child < node->count; ++child) destroy(as_branch(node).items[child]);
        give_back(node);
    }

    // The map's value if it has just one run, else null.
    static const Value* only_value(Node* root) {
        return root->count == 1 && root->is_leaf() ? as_leaf(root).items.data() : nullptr;
    }

    // For a map with one run.
    static void set_limit(Node* root, RunKey limit) { root->keys[1] = limit; }

    // About how many runs a map has.
    static std::uint64_t rough_size(Node* root) {
        std::uint64_t size = root->count;
        for (std::uint32_t level = 0; level < root->levels; ++level) size *= capacity * 2 / 3;
        return size;
    }

    Hint no_hint() const { return {nullptr, 0, changes_ - 1}; }

    std::size_t leaves_in_use() const { return leaves_.in_use(); }

    // Calls `visit(begin, end, value)` for each run that meets [begin, end), cut to that range, until it returns false.
    template <class Visit>
    SLUICE_DETAIL_HOT static bool all_of(Node* root, RunKey begin, RunKey end, Visit visit) {
        for (Cursor run = find(root, begin);; run.advance()) {
            const RunKey run_end = run.end();
            if (!visit(begin, run_end < end ? run_end : end, std::as_const(run.value()))) return false;
            if (run_end >= end) return true;
            begin = run_end;
        }
    }

    // `visit(value)` may change the values, but must keep unequal ones unequal.
    template <class Visit>
    static void for_each(Node* root, Visit visit) {
        for (Cursor run = find(root, 0); run.leaf; run.advance()) visit(run.value());
    }

    // Calls `change(begin, end, value)` for each part of [begin, end) that has one value.
    template <class Change>
    SLUICE_DETAIL_HOT void update(Node*& root, RunKey begin, RunKey end, Change change) {
        for (Cursor run = cut(root, find(root, begin), begin);;) {
            const RunKey run_end = trim(root, run, end);
            change(run.begin(), run_end, run.value());
            run = merge_with_previous(root, run);
            if (run_end == end) return merge_with_next(root, run);
            run.advance();
        }
    }

    // Calls `change(value)` for all runs, of a map with that limit. A small map is rewritten in one pass.
    template <class Change>
    SLUICE_DETAIL_HOT void update_all(Node*& root, RunKey limit, Change change) {
        if (!root->is_leaf()) return update(root, 0, limit, [&](RunKey, RunKey, Value& value) { change(value); });
        Leaf& leaf = as_leaf(root);
        const std::size_t count = leaf.count;
        Value last = leaf.items[0];
        change(last);
        leaf.items[0] = last;
        std::size_t kept = 1;
        for (std::size_t at = 1; at < count; ++at) {
            Value value = leaf.items[at];
            change(value);
            if (value == last) continue;
            leaf.keys[kept] = leaf.keys[at];
            leaf.items[kept++] = last = value;
        }
        for (std::size_t at = kept; at <= count; ++at) leaf.keys[at] = std::exchange(limit, no_key);
        leaf.count = static_cast<std::uint32_t>(kept);
    }

    // Whether looking ahead for several keys is worth it, which lets their cache misses overlap.
    SLUICE_DETAIL_HOT static bool is_far(Node* root, RunKey key) {
        return root->levels > 2 && !is_at_finger(root, key);
    }

    // Starts to fetch the key's leaf.
    SLUICE_DETAIL_HOT Hint look_ahead(Node* root, RunKey key) const { return {descend(root, key), 0, changes_}; }

    // Where a search for the key of `look_ahead` can start now.
    Node* start_of(Node* root, Hint ahead) const { return ahead.changes == changes_ ? ahead.leaf : root; }

    // Like `update` with `change(value)`, but leaves equal neighbours for `update_due` to merge. The search begins at
    // `start`.
    template <class Change>
    SLUICE_DETAIL_HOT Hint update_unmerged(Node*& root, RunKey begin, RunKey end, Node* start, Change change) {
        Cursor run = cut(root, find(start, begin), begin);
        for (const Hint first = hint_of(run);; run.advance()) {
            const RunKey run_end = trim(root, run, end);
            change(run.value());
            if (run_end == end) return first;
        }
    }

    // The value of the run that is just [begin, end), or null. Either way `hint` is the run that has `begin`.
    SLUICE_DETAIL_HOT Value* find_exactly(Node* root, RunKey begin, RunKey end, Hint& hint) const {
        const Cursor run = find(root, begin);
        hint = hint_of(run);
        return run.begin() == begin && run.end() == end ? &run.value() : nullptr;
    }

    // The usual case of `update_unmerged`: makes [begin, end) a run and returns its value, if it lies in one that
    // `suits`.
    template <class Suits>
    SLUICE_DETAIL_HOT Value* isolate(Node*& root, RunKey begin, RunKey end, Hint& hint, Suits suits) {
        Cursor run = find(root, begin);
        const RunKey run_end = run.end();
        if (run_end < end || !suits(run.value())) return nullptr;
        run = cut(root, run, begin);
        if (run_end != end) run = cut(root, run, end).previous();
        hint = hint_of(run);
        return &run.value();
    }

    // The usual case of `update_due`: the run that is just [begin, end). It has no leaf if there is none.
    SLUICE_DETAIL_HOT Cursor place_of(Node* root, RunKey begin, RunKey end, Hint hint) const {
        const Cursor run = find(root, begin, hint);
        return SLUICE_DETAIL_USUALLY(run.begin() == begin && run.end() == end) ? run : Cursor{};
    }

    // Call it once the run's value has changed.
    SLUICE_DETAIL_HOT void merge_around(Node*& root, Cursor run) {
        const auto joins = [&](const Value* other) { return other && *other == run.value(); };
        const bool joins_after = joins(run.after());
        if (joins_after || joins(run.before())) merge_both(root, run, joins_after);
    }

    // Calls `change(begin, end, value)`, in order, for the runs that meet [begin, end) and are due. `widens` adds all
    // their neighbours that are.
    template <bool widens, class IsDue, class Change>
    SLUICE_DETAIL_HOT void update_due(Node*& root, RunKey begin, RunKey end, Hint hint, IsDue is_due, Change change) {
        Cursor run = find(root, begin, hint);
        while (widens && run.begin() != 0 && is_due(run.value()) && is_due(run.previous().value()))
            run = run.previous();
        for (const Cursor first = run;;) {
            const RunKey run_end = run.end();
            const bool was_due = is_due(run.value());
            if (was_due) change(run.begin(), run_end, run.value());
            run.advance();
            if (!run.leaf || (run_end >= end && !(widens && was_due && is_due(run.value()))))
                return merge_up_to(root, first, run_end);
        }
    }

    // The first invariant that the map breaks, or null. It adds the map's leaves to `leaves`.
    static const char* broken_rule(Node* root, RunKey limit, std::size_t& leaves) {
        if (root->parent || root->keys[0] != 0) return "a run map's root has no parent, and starts at key 0";
        if (!root->is_leaf() && root->count < 2) return "a branch at the root has two children or more";
        Leaf* last = nullptr;
        if (const char* rule = broken_rule(root, last, leaves)) return rule;
        return last->next || last->keys[last->count] != limit ? "the last leaf ends the chain, at the limit" : nullptr;
    }

private:
    struct Branch : Node {
        std::array<Node*, capacity> items{};
    };

    static constexpr Keys unused_keys() {
        Keys keys{};
        keys.fill(no_key);
        return keys;
    }

    // `last` is the leaf before the node, and becomes the node's own last one.
    static const char* broken_rule(Node* node, Leaf*& last, std::size_t& leaves) {
        if (!node->count) return "no node is empty";
        const std::uint32_t used = node->count + (node->is_leaf() ? 1 : 0);
        for (std::uint32_t at = 1; at <= capacity; ++at)
            if (at < used ? node->keys[at] <= node->keys[at - 1] : node->keys[at] != no_key)
                return "a node's keys ascend, and its unused ones are no_key";
        if (node->is_leaf()) {
            ++leaves;
            Leaf* const before = std::exchange(last, &as_leaf(node));
            const bool follows = !before || (before->next == last && before->keys[before->count] == node->keys[0]);
            return follows && last->previous == before ? nullptr
                                                       : "each leaf is chained to the one that ends where it starts";
        }
        for (std::uint32_t at = 0; at < node->count; ++at) {
            Node* child = as_branch(node).items[at];
            if (child->parent != node || child->levels + 1 != node->levels || child->keys[0] != node->keys[at])
                return "a branch is its children's parent, and has the first key of each";
            if (const char* rule = broken_rule(child, last, leaves)) return rule;
        }
        return nullptr;
    }

    static Leaf& as_leaf(Node* node) { return *static_cast<Leaf*>(node); }
    static Branch& as_branch(Node* node) { return *static_cast<Branch*>(node); }

    // How many of three keys, `stride` apart from `first + stride` on, are at most `key`.
    SLUICE_DETAIL_HOT static std::size_t count_up_to(const RunKey* first, std::size_t stride, RunKey key) {
        const auto beyond = [&](std::size_t at) { return static_cast<std::size_t>(key < first[at * stride]); };
        return 3 - beyond(1) - beyond(2) - beyond(3);
    }

    // The last position whose key is at most `key`: first the quarter, then the place within it.
    SLUICE_DETAIL_HOT static std::size_t rank(const Node& node, RunKey key) {
        const std::size_t quarter = 4 * count_up_to(node.keys.data(), 4, key);
        return quarter + count_up_to(&node.keys[quarter], 1, key);
    }

    SLUICE_DETAIL_HOT static Cursor find(Node* node, RunKey key) {
        if (node->is_leaf() && node->count <= 4) return {&as_leaf(node), count_up_to(node->keys.data(), 1, key)};
        node = leaf_of(node, key);
        return {&as_leaf(node), rank(*node, key)};
    }

    SLUICE_DETAIL_HOT static Node* leaf_of(Node* root, RunKey key) {
        if (root->is_leaf()) return root;
        if (root->levels == 1) return as_branch(root).items[rank(*root, key)];
        return is_at_finger(root, key) ? root->finger : root->finger = descend(root, key);
    }

    SLUICE_DETAIL_HOT static bool is_at_finger(Node* root, RunKey key) {
        const Node* leaf = root->finger;
        return leaf && key - leaf->keys[0] < leaf->keys[leaf->count] - leaf->keys[0];
    }

    SLUICE_DETAIL_HOT static Node* descend(Node* node, RunKey key) {
        for (std::uint32_t levels = node->levels; levels; --levels) node = as_branch(node).items[rank(*node, key)];
        // In a large map, the item would otherwise miss the cache only after the keys have.
        prefetch<0, sizeof(Leaf)>(node);
        return node;
    }

    SLUICE_DETAIL_APART static Cursor find_apart(Node* root, RunKey key) { return find(root, key); }

    SLUICE_DETAIL_HOT Cursor find(Node* root, RunKey key, Hint hint) const {
        const bool holds = hint.changes == changes_ && hint.leaf->keys[hint.at] == key;
        return SLUICE_DETAIL_USUALLY(holds) ? Cursor{&as_leaf(hint.leaf), hint.at} : find_apart(root, key);
    }

    Hint hint_of(Cursor run) const { return {run.leaf, static_cast<std::uint32_t>(run.at), changes_}; }

    Leaf* new_leaf() {
        Leaf* leaf = leaves_.take();
        leaf->previous = leaf->next = nullptr;
        return leaf;
    }

    void give_back(Node* node) {
        ++changes_;
        while (node->count) node->keys[node->count--] = no_key;
        node->keys[0] = no_key;
        node->parent = nullptr;
        node->finger = nullptr;
        node->is_leaf() ? leaves_.give(&as_leaf(node)) : branches_.give(&as_branch(node));
    }

    // It carries items along instead of copying a block, which compilers would turn into a slow library call.
    template <class Kind, class Item>
    SLUICE_DETAIL_HOT static void insert_at(Kind& node, std::size_t at, RunKey key, Item item) {
        const std::size_t last = node.count++;
        node.keys[last + 1] = node.keys[last];
        for (; at < last; ++at) {
            std::swap(node.keys[at], key);
            std::swap(node.items[at], item);
        }
        node.keys[at] = key;
        node.items[at] = item;
    }

    template <class Kind>
    SLUICE_DETAIL_HOT static void erase_at(Kind& node, std::size_t at, std::size_t count = 1) {
        std::size_t from = at + count;
        for (; from < node.count; ++from, ++at) {
            node.keys[at] = node.keys[from];
            node.items[at] = node.items[from];
        }
        node.count = static_cast<std::uint32_t>(at);
        for (RunKey key = node.keys[from]; at <= from; ++at) node.keys[at] = std::exchange(key, no_key);
    }

    // Appends the items of `from`, starting with the one at `first`, to `to`. Its end goes along.
    template <class Kind>
    static void move_tail(Kind& from, std::uint32_t first, Kind& to) {
        const std::size_t end = std::exchange(from.count, first);
        std::size_t count = to.count;
        for (std::size_t at = first; at < end; ++at, ++count) {
            to.keys[count] = std::exchange(from.keys[at], no_key);
            to.items[count] = from.items[at];
        }
        to.keys[count] = std::exchange(from.keys[end], no_key);
        to.count = static_cast<std::uint32_t>(count);
    }

    static std::uint32_t position_in_parent(const Node* node) {
        std::uint32_t at = 0;
        while (node->parent->items[at] != node) ++at;
        return at;
    }

    // Makes the run end by `end`, and returns where it ends.
    SLUICE_DETAIL_HOT RunKey trim(Node*& root, Cursor& run, RunKey end) {
        const RunKey run_end = run.end();
        if (run_end <= end) return run_end;
        run = cut(root, run, end).previous();
        return end;
    }

    // Returns the part of the run from `key` on, as a run of its own.
    SLUICE_DETAIL_HOT Cursor cut(Node*& root, Cursor run, RunKey key) {
        if (run.begin() == key) return run;
        if (run.leaf->count == capacity) run = halve_leaf(root, run);
        insert_at(*run.leaf, run.at + 1, key, run.value());
        return {run.leaf, run.at + 1};
    }

    SLUICE_DETAIL_APART Cursor halve_leaf(Node*& root, Cursor run) {
        Leaf* left = run.leaf;
        Leaf* right = new_leaf();
        ++changes_;
        move_tail(*left, capacity / 2, *right);
        left->keys[left->count] = right->keys[0];
        right->previous = left;
        right->next = std::exchange(left->next, right);
        if (right->next) right->next->previous = right;
        attach(root, left, right);
        return run.at < left->count ? run : Cursor{right, run.at - left->count};
    }

    // Puts `right` into the tree just after its sibling `left`.
    void attach(Node*& root, Node* left, Node* right) {
        if (!left->parent) {
            root = left->parent = branches_.take();
            root->levels = left->levels + 1;
            left->finger = nullptr;
            insert_at(*left->parent, 0, left->keys[0], left);
        } else if (Branch* full = left->parent; full->count == capacity) {
            Branch* half = branches_.take();
            half->levels = full->levels;
            move_tail(*full, capacity / 2, *half);
            for (std::uint32_t child = 0; child < half->count; ++child) half->items[child]->parent = half;
            attach(root, full, half);
        }
        right->parent = left->parent;
        insert_at(*left->parent, position_in_parent(left) + 1, right->keys[0], right);
    }

    // Returns the run that holds the keys of `run` afterwards.
    SLUICE_DETAIL_HOT Cursor merge_with_previous(Node*& root, Cursor run) {
        if (!run.at) return run.leaf->previous ? merge_across_leaves(root, run) : run;
        const Cursor previous{run.leaf, run.at - 1};
        if (!(previous.value() == run.value())) return run;
        erase_at(*run.leaf, run.at);
        return run.leaf->parent ? mend(root, run, previous) : previous;
    }

    SLUICE_DETAIL_APART Cursor merge_across_leaves(Node*& root, Cursor run) {
        const Cursor previous = run.previous();
        if (!(previous.value() == run.value())) return run;
        erase_at(*run.leaf, 0);
        previous.leaf->keys[previous.at + 1] = run.begin();
        return mend(root, run, previous);
    }

    SLUICE_DETAIL_HOT void merge_with_next(Node*& root, Cursor run) {
        run.advance();
        if (run.leaf) merge_with_previous(root, run);
    }

    SLUICE_DETAIL_LOOP void merge_both(Node*& root, Cursor run, bool joins_after) {
        run = merge_with_previous(root, run);
        if (joins_after) merge_with_next(root, run);
    }

    // Merges equal neighbours that meet at `run`, at the key `end` or in between. That takes one pass over each leaf.
    SLUICE_DETAIL_LOOP void merge_up_to(Node*& root, Cursor run, RunKey end) {
        for (; run.leaf && run.begin() <= end; run.advance()) {
            run = merge_with_previous(root, run);
            Leaf& leaf = *run.leaf;
            std::size_t at = run.at + 1;
            for (; at < leaf.count && leaf.keys[at] <= end; ++at) {
                if (leaf.items[at] == run.value()) continue;
                leaf.keys[++run.at] = leaf.keys[at];
                run.value() = leaf.items[at];
            }
            if (at == run.at + 1) continue;
            erase_at(leaf, run.at + 1, at - run.at - 1);
            if (leaf.parent) run = mend(root, {&leaf, run.at + 1}, run);
        }
    }

    // Repairs the tree after `erased` left its leaf. A sparse leaf moves into the one before, so memory follows runs.
    SLUICE_DETAIL_APART Cursor mend(Node*& root, Cursor erased, Cursor kept) {
        Leaf* leaf = erased.leaf;
        Leaf* before = leaf->previous;
        if (before && (!leaf->count || before->count + leaf->count <= capacity * 3 / 4)) {
            if (kept.leaf == leaf) kept = {before, before->count + kept.at};
            move_tail(*leaf, 0, *before);
            before->next = leaf->next;
            if (leaf->next) leaf->next->previous = before;
            detach(root, leaf);
        } else if (erased.at == 0) {
            publish_first_key(leaf);
        }
        return kept;
    }

    void detach(Node*& root, Node* node) {
        Branch* parent = node->parent;
        root->finger = nullptr;
        erase_at(*parent, position_in_parent(node));
        give_back(node);
        if (!parent->count) return detach(root, parent);
        publish_first_key(parent);
        while (!root->is_leaf() && root->count == 1) {
            give_back(std::exchange(root, as_branch(root).items[0]));
            root->parent = nullptr;
        }
    }

    static void publish_first_key(Node* node) {
        for (; node->parent; node = node->parent) {
            const std::uint32_t at = position_in_parent(node);
            node->parent->keys[at] = node->keys[0];
            if (at) return;
        }
    }

    std::uint32_t changes_ = 0;
    NodePool<Leaf> leaves_;
    NodePool<Branch> branches_;
};

}  // namespace sluice::detail
