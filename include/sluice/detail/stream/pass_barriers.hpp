#pragma once

#include <cstdint>

#include "../base/memo.hpp"
#include "../base/paged.hpp"
#include "../emit/barrier_list.hpp"

namespace sluice::detail {

// The last batch of each RenderPassEffect that a stream has met. It is kept here, so that a batch can be checked after
// its effect is gone.
class PassBarriers {
public:
    explicit PassBarriers(std::uint64_t tag) : tag_(tag) {}

    BarrierList& of(const void* effect) {
        const WordKey key{reinterpret_cast<std::uintptr_t>(effect)};
        if (const std::uint32_t* known = numbers_.find(key)) return lists_[*known];
        return lists_[numbers_.insert(key, static_cast<std::uint32_t>(numbers_.size()))] = BarrierList{tag_};
    }

private:
    std::uint64_t tag_;
    Memo<WordKey, std::uint32_t> numbers_;
    Paged<BarrierList> lists_;
};

}  // namespace sluice::detail
