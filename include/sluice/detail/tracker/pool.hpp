#pragma once

#include <memory>
#include <mutex>
#include <utility>
#include <vector>

#include "../base/list.hpp"
#include "../stream/stream.hpp"

namespace sluice::detail {

class Core;

// The inside of a recorder or a plan.
class PooledStream : public Stream {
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
    PooledStream& take(Suits suits, Make make) {
        const std::lock_guard lock{mutex_};
        for (PooledStream** each = idle_.end(); each != idle_.begin();) {
            if (!suits(**--each)) continue;
            std::swap(*each, idle_.back());
            return *idle_.pop_back();
        }
        all_.push_back(make());
        idle_.reserve(all_.size());  // Destructors give back, and must not allocate.
        return *all_.back();
    }

    void give_back(PooledStream& stream) {
        const std::lock_guard lock{mutex_};
        idle_.push_back(&stream);
    }

    template <class Visit>
    void for_each(Visit visit) {
        const std::lock_guard lock{mutex_};
        for (const std::unique_ptr<PooledStream>& stream : all_) visit(*stream);
    }

private:
    std::mutex mutex_;
    std::vector<std::unique_ptr<PooledStream>> all_;
    List<PooledStream*> idle_;
};

}  // namespace sluice::detail
