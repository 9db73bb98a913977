#pragma once

#include <vulkan/vulkan_core.h>

#include <bit>
#include <cstdint>
#include <utility>

#include "../base/memo.hpp"
#include "../rule/rule_cache.hpp"
#include "usage_numbers.hpp"

namespace sluice::detail {

// Remembers the demand of each usage that has passed its checks, so that they run once.
class DemandCache {
public:
    struct Known {
        DemandId demand{};
        UsageNumber number{};  // Of a read that can settle.
        bool rare = false;     // It involves the host, or writes the other aspect.
    };

    DemandCache(const Config& config, RuleCache& rules, Front& front)
        : numbers(front), config_(config), rules_(rules) {}

    UsageNumbers numbers;

    VkQueueFlags queue() const { return queue_; }
    void set_queue(VkQueueFlags queue) { queue_ = queue & queue_kind::all; }

    // For a use of all aspects.
    SLUICE_DETAIL_HOT const Known* find(const Usage& usage, const Traits& traits) const {
        return known_.find(key_of(usage, traits, 0));
    }

    // It fills in the request's queue.
    Refusal demand_of(Request request, DemandId& demand) {
        const unsigned variant = (request.traits.aspects & ~request.aspects) | unsigned{request.is_attachment} << 7 |
                                 static_cast<unsigned>(request.kind) << 8;
        const Key<const Usage&> key = key_of(request.usage, request.traits, variant);
        const Known* known = known_.find(key);
        if (!known) {
            // A release names the usage of another queue.
            request.queue = request.kind == Demand::Kind::release ? queue_kind::all : queue();
            if (const Refusal refusal = check_request(request, config_)) return refusal;
            Demand made = make_demand(request, config_);
            if (writes_other_aspect(request, made, config_)) made.other_aspect = rules_.intern(other_aspect_of(made));
            const bool is_plain_read = !variant && made.can_settle() && !request.usage.is_unordered();
            const UsageNumber number = is_plain_read ? numbers.add(request.usage) : UsageNumber{};
            made.usages = number ? mask_of(number) : 0;
            known = &known_.insert({key.traits, key.queue_and_variant, key.usage},
                                   {rules_.intern(made), number, made.on_host() || made.other_aspect});
        }
        demand = known->demand;
        return {};
    }

    // The usage must have been accepted on such a queue before.
    DemandId demand_on_queue(const Usage& usage, Traits traits, VkQueueFlags flags) {
        const VkQueueFlags own = queue();
        DemandId demand{};
        set_queue(flags);
        demand_of({usage, traits, traits.aspects}, demand);
        set_queue(own);
        return demand;
    }

    // Another stream's demand, in this one's numbers.
    DemandId translate(Demand demand, const DemandCache& source) {
        bool has_all = true;
        for_each_usage(std::exchange(demand.usages, 0), [&](UsageNumber theirs) {
            const UsageNumber own = numbers.add(source.numbers.usage(theirs));
            has_all &= own != 0;
            demand.usages |= mask_of(own);
        });
        if (!has_all) demand.usages = 0;
        return rules_.intern(demand);
    }

private:
    // A look-up holds the usage by reference, since it mostly needs only that usage's key.
    template <class Held>
    struct Key {
        std::uint64_t traits = 0, queue_and_variant = 0;
        Held usage{0, 0};

        SLUICE_DETAIL_HOT std::uint64_t hash() const {
            return (UsageWords::key(usage) * 9 + traits + queue_and_variant * 4) * golden_ratio;
        }
        bool is_none() const { return traits == 0; }
        SLUICE_DETAIL_HOT bool operator==(const Key<const Usage&>& other) const {
            return SLUICE_DETAIL_USUALLY(UsageWords::key(usage) == UsageWords::key(other.usage)) &&
                   SLUICE_DETAIL_USUALLY(traits == other.traits) &&
                   SLUICE_DETAIL_USUALLY(queue_and_variant == other.queue_and_variant) &&
                   UsageWords::are_equal(other.usage, usage);
        }
    };

    SLUICE_DETAIL_HOT Key<const Usage&> key_of(const Usage& usage, const Traits& traits, std::uint64_t variant) const {
        return {std::bit_cast<std::uint64_t>(traits), queue_ | variant << 32, usage};
    }

    const Config& config_;
    RuleCache& rules_;
    Memo<Key<Usage>, Known> known_;
    VkQueueFlags queue_ = queue_kind::all;
};

}  // namespace sluice::detail
