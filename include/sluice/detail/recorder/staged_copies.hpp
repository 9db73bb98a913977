// The batches of uploads and readbacks in a recording, whose staging space waits to learn its submission.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <vector>

#include "../../queue.hpp"
#include "../base/list.hpp"
#include "../stream/cut_releases.hpp"

namespace sluice::detail {

// What has become of one batch. Its recorder settles it, and any thread may look.
class Receipt {
public:
    void open() { fate_ = Fate::open; }
    void drop() { fate_ = Fate::dropped; }
    void commit(Ticket ticket) {
        ticket_ = ticket;
        fate_ = Fate::committed;
    }

    bool is_dropped() const { return fate_ == Fate::dropped; }
    // Its queue is null until the batch is committed.
    Ticket ticket() const { return fate_ == Fate::committed ? ticket_ : Ticket{}; }

private:
    enum class Fate : std::uint8_t { open, committed, dropped };

    std::atomic<Fate> fate_{Fate::open};
    Ticket ticket_;
};

class StagedCopies {
public:
    List<Claim> claims;  // In order.

    // They have gone on, and their staging space may be another batch's by now.
    bool are_spent() const { return are_spent_; }

    void add(const std::shared_ptr<Receipt>& receipt) { receipts_.push_back(receipt); }

    void commit(Ticket ticket) {
        for (const std::shared_ptr<Receipt>& receipt : receipts_) receipt->commit(ticket);
        spend();
    }

    void pass_to(StagedCopies& primary) {
        for (const std::shared_ptr<Receipt>& receipt : receipts_) primary.add(receipt);
        for (const Claim& claim : claims) primary.claims.push_back(claim);
        spend();
    }

    void drop() {
        for (const std::shared_ptr<Receipt>& receipt : receipts_) receipt->drop();
        spend();
        are_spent_ = false;
    }

private:
    void spend() {
        are_spent_ = !receipts_.empty();
        receipts_.clear();
        claims.clear();
    }

    std::vector<std::shared_ptr<Receipt>> receipts_;
    bool are_spent_ = false;
};

}  // namespace sluice::detail
