// A plan's barriers that cover their whole buffers. One in a call also does for the pieces that it serves in other
// calls, if their windows reach that far.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "../base/list.hpp"
#include "../engine/engine.hpp"

namespace sluice::detail {

class WidePieces {
public:
    // Takes them from the engine's pieces, which are placed. Those past `positions` have events, and keep their ranges.
    void take(Engine& engine, std::uint32_t positions) {
        wide_.clear();
        bool has_choice = false;
        List<Piece>& pieces = engine.pieces.all();
        Piece* kept = pieces.begin();
        for (const Piece& piece : pieces) {
            const Slot& slot = *piece.slot;
            const bool is_part = !slot.is_image() && (slot.runs || !slot.shape.is_whole(piece.box));
            if (!is_part || piece.batch >= positions || !engine.rules.credit_of(piece.barrier)) {
                *kept++ = piece;
            } else if (wide_.empty() || !follows_last(piece)) {
                has_choice |= piece.has_choice;
                wide_.add(piece);
            }
        }
        pieces.erase_from(kept);
        if (has_choice) drop_served(engine.rules);
        wide_.group_by_batch(positions);
        next_ = wide_.all().begin();
    }

    // Call it for each position in turn.
    void add_to(Engine& engine, std::uint32_t position) {
        for (; next_ != wide_.all().end() && next_->batch == position; ++next_)
            engine.buffer_barriers.add(engine.ledger.backlogs.of_or_new(*next_->slot), next_->barrier,
                                       engine.rules.credit_of(next_->barrier));
    }

private:
    // Looking no further keeps planning linear.
    static constexpr std::size_t reach = 64;

    // The pieces that make one barrier.
    struct Group {
        Piece *first, *last;
        CreditId credit;
        bool is_dropped = false;
        // Where it must stand for the dropped ones that it serves.
        std::uint32_t earliest = 0, latest = ~std::uint32_t{0};

        void keep_within(std::uint32_t from, std::uint32_t to) {
            earliest = (std::max)(earliest, from);
            latest = (std::min)(latest, to);
        }
    };

    static bool are_one(const Piece& a, const Piece& b) {
        return a.slot == b.slot && a.batch == b.batch && a.barrier == b.barrier;
    }

    // Whether the last piece keeps the barrier in its call anyway.
    bool follows_last(const Piece& piece) {
        return !wide_.all().back().has_choice && are_one(wide_.all().back(), piece);
    }

    void drop_served(RuleCache& rules) {
        List<Piece>& pieces = wide_.all();
        std::sort(pieces.begin(), pieces.end(), [](const Piece& a, const Piece& b) {
            if (a.slot != b.slot) return index_of(a.slot->id) < index_of(b.slot->id);
            return a.batch != b.batch ? a.batch < b.batch : a.barrier < b.barrier;
        });
        groups_.clear();
        for (Piece& piece : pieces) {
            if (groups_.empty() || !are_one(*groups_.back().first, piece))
                groups_.push_back({&piece, &piece, rules.credit_of(piece.barrier)});
            ++groups_.back().last;
        }
        for (Group& group : groups_) {
            const auto is_served = [&](const Piece& piece) {
                return piece.has_choice && server_of(piece, group, rules);
            };
            if (!std::all_of(group.first, group.last, is_served)) continue;
            for (const Piece* piece = group.first; piece != group.last; ++piece) {
                Group& server = *server_of(*piece, group, rules);
                server.first->barrier = rules.in_place_of(server.first->barrier, group.first->barrier);
                server.keep_within(piece->earliest, piece->latest);
                server.keep_within(group.earliest, group.latest);
            }
            group.is_dropped = true;
        }
        Piece* kept = pieces.begin();
        for (const Group& group : groups_)
            if (!group.is_dropped) *kept++ = *group.first;
        pieces.erase_from(kept);
    }

    // Another barrier in the piece's window that does its work, or null.
    Group* server_of(const Piece& piece, Group& own, RuleCache& rules) {
        const auto at = static_cast<std::size_t>(&own - groups_.begin());
        for (const bool forwards : {false, true}) {
            const std::size_t count = (std::min)(reach, forwards ? groups_.size() - at - 1 : at);
            for (std::size_t distance = 1; distance <= count; ++distance) {
                Group& other = groups_[forwards ? at + distance : at - distance];
                const Piece& its = *other.first;
                if (its.slot != piece.slot || its.batch < (std::max)(piece.earliest, own.earliest) ||
                    its.batch > (std::min)(piece.latest, own.latest))
                    break;
                if (!other.is_dropped && rules.serves(other.credit, own.credit)) return &other;
            }
        }
        return nullptr;
    }

    Pieces wide_;
    List<Group> groups_;
    const Piece* next_ = nullptr;
};

}  // namespace sluice::detail
