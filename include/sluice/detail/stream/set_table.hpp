// Which resources are in which sets, now and lately. All streams share it, under the context's `resources_mutex`.
//
// Each insert and erase gives a set a new version. A recorder notes the version when it uses a set, and asks later who
// was a member then, so it needn't copy the members.
#pragma once

#include <cstdint>
#include <utility>

#include "../../usage.hpp"
#include "../base/id.hpp"
#include "../base/list.hpp"
#include "../base/owned.hpp"
#include "../base/paged.hpp"

namespace sluice::detail {

class SetTable {
    enum RowId : std::uint32_t {};  // 0 is none.

    struct Erasure {
        std::uint64_t version;
        ResourceId id;
    };

public:
    struct Info {
        SetId id{};
        Usage usage{0, 0};
        std::uint64_t version = 0;
        bool shares_images = false;  // It has had an image that a set in another layout has had too.
        List<RowId> rows;
        List<Erasure> erasures;  // Oldest first.
    };

    explicit SetTable(std::uint64_t tag) : tag_(tag) {}

    Info* find(SetId id) {
        return id && index_of(id) < sets_.size() && sets_[index_of(id)].id == id ? &sets_[index_of(id)] : nullptr;
    }

    SetId add(const Usage& usage) {
        if (next_ids_.empty()) {
            next_ids_.push_back(SetId{tag_ | sets_.size()});
            sets_.add();
        }
        const SetId id = next_ids_.pop_back();
        sets_[index_of(id)].id = id;
        sets_[index_of(id)].usage = usage;
        return id;
    }

    void remove(Info& set) {
        while (!set.rows.empty()) unlink(set.rows.back());
        next_ids_.push_back(SetId{set.id + generation_step});
        set = {};
    }

    // The resource is being removed.
    void forget(ResourceId id) {
        while (const RowId row = first_row(id)) unlink(row);
    }

    // Both return whether they changed anything.
    bool insert(Info& set, ResourceId id, bool is_image) {
        RowId found = row_of(set.id, id);
        if (found && rows_[found].latest.until == never) return false;
        if (!found) found = link(set, id, is_image);
        Row& row = rows_[found];
        row.older = {row.older.until ? row.older.from : row.latest.from, row.latest.until};
        row.latest = {++set.version, never};
        return true;
    }

    bool erase(Info& set, ResourceId id) {
        const RowId found = row_of(set.id, id);
        if (!found || rows_[found].latest.until != never) return false;
        rows_[found].latest.until = ++set.version;
        if (set.erasures.size() > 2 * set.rows.size() + 64) drop_outdated_erasures(set);
        set.erasures.push_back({set.version, id});
        return true;
    }

    bool is_in_any(ResourceId id) const { return first_row(id) != 0; }

    // Exact for a resource's last two stays in the set. It errs towards yes between older ones.
    bool was_member(SetId set, ResourceId id, std::uint64_t version) const {
        const Row& row = rows_[row_of(set, id)];
        return row.latest.has(version) || row.older.has(version);
    }

    // Calls `visit(id)` for the resources that have left the set since that version, and not come back.
    template <class Visit>
    void for_each_erased(const Info& set, std::uint64_t version, Visit visit) const {
        for (const Erasure* each = set.erasures.end(); each != set.erasures.begin() && (--each)->version > version;)
            if (is_latest(set, *each)) visit(each->id);
    }

    template <class Visit>
    void for_each_member(const Info& set, std::uint64_t version, Visit visit) const {
        for (const RowId row : set.rows)
            if (rows_[row].latest.has(version) || rows_[row].older.has(version)) visit(rows_[row].id);
    }

private:
    static constexpr std::uint64_t never = ~std::uint64_t{0};

    // The versions [from, until).
    struct Stay {
        std::uint64_t from = 0, until = 0;

        bool has(std::uint64_t version) const { return from <= version && version < until; }
    };

    // One resource in one set. It stays after an erase.
    struct Row {
        SetId set{};
        ResourceId id{};
        Stay latest = {}, older = {};
        RowId next{};                // The resource's next.
        std::uint32_t position = 0;  // In the set's `rows`.
    };

    RowId first_row(ResourceId id) const {
        const RowId* first = first_rows_.find(index_of(id));
        return first && rows_[*first].id == id ? *first : RowId{};
    }

    RowId row_of(SetId set, ResourceId id) const {
        RowId row = first_row(id);
        while (row && rows_[row].set != set) row = rows_[row].next;
        return row;
    }

    bool is_latest(const Info& set, const Erasure& erasure) const {
        return rows_[row_of(set.id, erasure.id)].latest.until == erasure.version;
    }

    void drop_outdated_erasures(Info& set) const {
        Erasure* kept = set.erasures.begin();
        for (const Erasure& each : set.erasures)
            if (is_latest(set, each)) *kept++ = each;
        set.erasures.erase_from(kept);
    }

    RowId link(Info& set, ResourceId id, bool is_image) {
        for (RowId row = first_row(id); row && is_image; row = rows_[row].next)
            if (Info& other = *find(rows_[row].set); other.usage.layout() != set.usage.layout())
                other.shares_images = set.shares_images = true;
        if (vacant_.empty()) {
            vacant_.push_back(static_cast<RowId>(rows_.size()));
            rows_.push_back({});
        }
        const RowId row = vacant_.pop_back();
        rows_[row] = {.set = set.id,
                      .id = id,
                      .next = std::exchange(first_rows_[index_of(id)], row),
                      .position = static_cast<std::uint32_t>(set.rows.size())};
        return set.rows.push_back(row);
    }

    void unlink(RowId id) {
        const Row row = rows_[id];
        List<RowId>& others = find(row.set)->rows;
        rows_[others.back()].position = row.position;
        others[row.position] = others.back();
        others.pop_back();
        RowId* link = &first_rows_[index_of(row.id)];
        while (*link != id) link = &rows_[*link].next;
        *link = row.next;
        rows_[id] = {};
        vacant_.push_back(id);
    }

    std::uint64_t tag_;
    Owned<Info> sets_;
    List<SetId> next_ids_;
    List<Row> rows_ = List<Row>(1);
    List<RowId> vacant_;
    Paged<RowId> first_rows_;  // By resource.
};

}  // namespace sluice::detail
