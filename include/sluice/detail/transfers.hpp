// Ownership transfers whose other half is still to come.
#pragma once

#include <cstdint>

#include "ledger.hpp"
#include "list.hpp"

namespace sluice::detail {

struct Transfers {
    // A release that was recorded ahead of time. Its cells keep its number in `read`.
    struct Early {
        Region region;
        Barrier acquire;
        bool due = false;
    };

    // A release that the open submission needs from another queue.
    struct Late {
        Shape shape;
        Box box;
        Barrier release;
    };

    List<Early> early;
    List<std::uint32_t> vacant;
    List<std::uint32_t> due;  // The early releases that the step acquires.
    List<Late> late;

    std::uint32_t add_early(const Region& region, Barrier release) {
        release.src = {};
        release.kind = Barrier::Kind::plain;
        if (vacant.empty()) {
            vacant.push_back(static_cast<std::uint32_t>(early.size()));
            early.push_back({});
        }
        const std::uint32_t number = vacant.back();
        vacant.pop_back();
        early[number] = {region, release};
        return number;
    }

    void drop_early(std::uint64_t number) {
        if (!early[static_cast<std::size_t>(number)].region.slot) return;
        early[static_cast<std::size_t>(number)] = {};
        vacant.push_back(static_cast<std::uint32_t>(number));
    }

    void acquire(std::uint64_t number, Scope dst) {
        Early& release = early[static_cast<std::size_t>(number)];
        release.acquire.dst |= dst;
        if (!std::exchange(release.due, true)) due.push_back(static_cast<std::uint32_t>(number));
    }
};

}  // namespace sluice::detail
