#pragma once

#include <algorithm>
#include <memory>
#include <mutex>
#include <vector>

#include "../stream/stream.hpp"

namespace sluice::detail {

class Core;

// The inside of a recorder or a plan.
class LocalStream : public Stream {
public:
    using Stream::Stream;

    // While a Recorder or a Plan has it. So those may outlive their tracker, and the last of them all frees the core.
    std::shared_ptr<Core> core;
};

// Owns a tracker's local streams. Those of destroyed recorders and plans wait here for the next ones, so that making
// one for each frame costs no more than resetting one.
class Pool {
public:
    // An idle stream that `suits`, or else the one that `make` returns.
    template <class Suits, class Make>
    LocalStream& take(Suits suits, Make make) {
        const std::lock_guard lock{mutex_};
        const auto found = std::find_if(idle_.rbegin(), idle_.rend(), [&](LocalStream* each) { return suits(*each); });
        if (found == idle_.rend()) {
            all_.push_back(make());
            idle_.reserve(all_.capacity());  // Destructors give back, and must not allocate.
            return *all_.back();
        }
        LocalStream& stream = **found;
        *found = idle_.back();
        idle_.pop_back();
        return stream;
    }

    void give_back(LocalStream& stream) {
        const std::lock_guard lock{mutex_};
        idle_.push_back(&stream);
    }

    template <class Visit>
    void for_each(Visit visit) {
        const std::lock_guard lock{mutex_};
        for (const std::unique_ptr<LocalStream>& stream : all_) visit(*stream);
    }

private:
    std::mutex mutex_;
    std::vector<std::unique_ptr<LocalStream>> all_;
    std::vector<LocalStream*> idle_;
};

}  // namespace sluice::detail
