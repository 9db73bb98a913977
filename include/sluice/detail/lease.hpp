// A tracker keeps the insides of destroyed recorders and plans for the next ones, so that making one for each frame
// costs no more than resetting one. The last of them all to go frees the tracker's core.
#pragma once

#include <utility>

#include "core.hpp"

namespace sluice::detail {

// One of the owners of a core.
class CoreShare {
public:
    explicit CoreShare(Core& core) : core_(&core) {
        const Lock lock{core.context.mutex};
        ++core.shares;
    }
    CoreShare(CoreShare&& other) noexcept : core_(std::exchange(other.core_, nullptr)) {}
    CoreShare& operator=(CoreShare&& other) noexcept {
        std::swap(core_, other.core_);
        return *this;
    }
    ~CoreShare() {
        if (core_ && is_last()) delete core_;
    }

    Core* operator->() const { return core_; }
    Core& operator*() const { return *core_; }

private:
    bool is_last() {
        const Lock lock{core_->context.mutex};
        return --core_->shares == 0;
    }

    Core* core_;
};

template <class T>
class Lease {
public:
    // Takes a spare of this kind, or calls `make`.
    template <class Make>
    Lease(Core& core, unsigned kind, Make make) : core_(core), object_(take(kind)) {
        if (!object_) object_ = Owned<Spare>{make()};
        object_->kind = kind;
    }
    Lease(Lease&&) noexcept = default;
    Lease& operator=(Lease&&) noexcept = default;
    ~Lease() {
        if (!object_ || object_->kind == Spare::not_kept) return;
        const Lock lock{core_->context.mutex};
        core_->spares.push_back(std::move(object_));
    }

    T* operator->() const { return static_cast<T*>(object_.get()); }
    T& operator*() const { return static_cast<T&>(*object_); }
    Core& core() const { return *core_; }

private:
    Owned<Spare> take(unsigned kind) {
        const Lock lock{core_->context.mutex};
        List<Owned<Spare>>& spares = core_->spares;
        for (Owned<Spare>* spare = spares.end(); spare != spares.begin();) {
            if ((*--spare)->kind != kind) continue;
            std::swap(*spare, spares.back());
            return std::move(spares.pop_back());
        }
        return {};
    }

    CoreShare core_;
    Owned<Spare> object_;
};

}  // namespace sluice::detail
