#pragma once

#include <memory>
#include <mutex>
#include <utility>

#include "../base/list.hpp"
#include "../base/owned.hpp"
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
    // An idle stream that `suits`, or else a new one of that kind.
    template <class Kind, class Suits, class... Arguments>
    PooledStream& take(Suits suits, Arguments&... arguments) {
        const std::lock_guard lock{mutex_};
        for (PooledStream** each = idle_.end(); each != idle_.begin();) {
            if (!suits(**--each)) continue;
            std::swap(*each, idle_.back());
            return *idle_.pop_back();
        }
        PooledStream& made = all_.add<Kind>(arguments...);
        idle_.reserve(all_.size());  // Destructors give back, and must not allocate.
        return made;
    }

    void give_back(PooledStream& stream) {
        const std::lock_guard lock{mutex_};
        idle_.push_back(&stream);
    }

    template <class Visit>
    void for_each(Visit visit) {
        const std::lock_guard lock{mutex_};
        for (PooledStream* stream : all_) visit(*stream);
    }

private:
    std::mutex mutex_;
    Owned<PooledStream> all_;
    List<PooledStream*> idle_;
};

}  // namespace sluice::detail
