// The hazard rule, with its results cached.
//
// A frame has tens of thousands of uses but few distinct situations. So states, demands and barriers are numbered, the
// rule runs once for each pair of state and demand, and after that a use is a table look-up.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "../base/id.hpp"
#include "../base/interner.hpp"
#include "../base/list.hpp"
#include "../base/memo.hpp"
#include "demand.hpp"
#include "first_use.hpp"
#include "hazard.hpp"
#include "spelling.hpp"

namespace sluice::detail {

enum class Act : std::uint8_t { nothing, reads, writes };

// A decision, with numbers for its state and its barrier.
struct Outcome {
    StateId next{};
    BarrierId barrier{};
    Waits waits;
    Settled settles = {};  // The settled reads that it leaves, beside those that it `keeps`.
    CreditId credit{};     // Of a barrier that may cover its whole buffer.
    bool writes = false;
    bool reads = false;
    Act act = Act::writes;  // On the device. Unlike `writes`, it holds for a recorder's entry too.
    bool keeps = false;     // It only adds a reader, so what was settled stays so.
    bool is_quiet = false;  // Nor does it need anything, so the range may be told of it later.
    bool is_plain = false;  // It has a barrier, of the plain kind.
    bool keeps_owner = false;
    bool abandons = false;
    Result refusal = Result::ok;
};

class RuleCache {
public:
    // The state in which a recorder finds every range.
    static constexpr StateId untouched{1};

    explicit RuleCache(const Config& config) : spelling_(config), folds_(config.fold_barriers) {
        intern_untouched();
        device_.families[external_owner] = VK_QUEUE_FAMILY_EXTERNAL;
        device_.families[foreign_owner] = VK_QUEUE_FAMILY_FOREIGN_EXT;
        device_.stages_apart = spelling_.stages_apart();
        queue_flags_.fill(flags_of_unknown_queue);
    }

    // References into the cache last until it learns something new.
    const State& state(StateId id) const { return states_[id]; }
    const Demand& demand(DemandId id) const { return demands_[id]; }
    const Barrier& barrier(BarrierId id) const { return barriers_[id]; }
    const SpeltBarrier& spelt(BarrierId id) const { return spelt_[id]; }
    const Credit& credit(CreditId id) const { return credits_[id]; }

    StateId intern(const State& state) { return states_.intern(state); }
    CreditId intern(const Credit& credit) { return credits_.intern(credit); }
    DemandId intern(Demand demand) {
        demand.given = true;
        return demands_.intern(demand);
    }

    // `queue` is the one that records the barrier.
    BarrierId intern(Barrier barrier, QueueIndex queue) {
        barrier.queue_flags = queue_flags_[queue];
        return intern(barrier);
    }

    // The two barriers of a transfer, each without the side that it ignores.
    struct Halves {
        BarrierId release{}, acquire{};
    };

    Halves halves_of(BarrierId transfer) {
        if (const Halves* known = halves_.find({transfer})) return *known;
        Barrier release = barrier(transfer), acquire = release;
        release.dst = acquire.src = {};
        return halves_.insert({transfer}, {intern(release, release.queue), intern(acquire)});
    }

    // The barrier `kept`, which does the work of `dropped` and so must be spelt for its write too.
    BarrierId in_place_of(BarrierId kept, BarrierId dropped) {
        if (!barrier(dropped).unnamed_write.stages) return kept;
        if (const BarrierId* known = stand_ins_.find(pair(kept, dropped))) return *known;
        Barrier both = barrier(kept);
        both.unnamed_write |= barrier(dropped).unnamed_write;
        return stand_ins_.insert(pair(kept, dropped), intern(both));
    }

    // For a barrier on a buffer. None if it must keep its range.
    CreditId credit_of(BarrierId id) {
        if (const CreditId* known = barrier_credits_.find({id})) return *known;
        const Barrier& its = barrier(id);
        const bool is_free = its.kind == Barrier::Kind::plain || its.kind == Barrier::Kind::global;
        return barrier_credits_.insert(
            {id}, is_free && !its.changes_resource() ? intern(spelling_.credit_of(its)) : CreditId{});
    }

    // A credit on one queue, as part of a key.
    enum CreditKey : std::uint64_t {};
    static CreditKey key_of(CreditId id, QueueIndex queue) {
        return CreditKey{pair(0, id << 5 | unsigned{queue} << 1).word};
    }
    static CreditId credit_in(CreditKey key) { return static_cast<CreditId>(key >> 37); }

    SLUICE_DETAIL_HOT StateId credited(StateId from, CreditKey credit, bool precedes_read) {
        const WordKey key{std::uint64_t{credit} + from + (precedes_read ? bit(32) : 0)};
        const StateId* known = credited_.find(key);
        return known ? *known : learn_credit(key);
    }

    bool serves(CreditId wide, CreditId narrow) {
        const bool* known = services_.find(pair(wide, narrow));
        return known ? *known : services_.insert(pair(wide, narrow), credit(wide).serves(credit(narrow)));
    }

    void set_family(QueueIndex queue, std::uint32_t family) {
        if (std::exchange(device_.families[queue], family) != family) outcomes_.clear();
    }

    // `flags` are the capabilities that the queue is sure to have. They limit the stages that a remedy may add.
    void set_flags(QueueIndex queue, VkQueueFlags flags) {
        const auto shading = static_cast<std::uint8_t>(flags & queue_kind::shading);
        if (std::exchange(queue_flags_[queue], shading) != shading) outcomes_.clear();
    }

    SLUICE_DETAIL_HOT const Outcome& outcome(StateId from, DemandId demand, QueueIndex queue) {
        const WordKey key = pair(from, demand ^ unsigned{queue} << 28);
        const Outcome* known = outcomes_.find(key);
        return known ? *known : learn(key);
    }

    // Returns 0 if the two can't be in one step.
    SLUICE_DETAIL_HOT DemandId merged(DemandId a, DemandId b) { return !a || a == b ? b : merge_unequal(a, b); }

    // False only if no states give the two demands the same barrier, as with a read of one mip and a write of the next.
    SLUICE_DETAIL_HOT bool may_share_barrier(DemandId a, DemandId b) const {
        const Demand &one = demand(a), &other = demand(b);
        const auto differ = [](const Demand& read, const Demand& write) {
            return read.usages && read.scope.access && !read.chains_earlier_readers && write.write.stages;
        };
        return !differ(one, other) && !differ(other, one);
    }

    // The demand, with later ones that its barrier should serve too.
    SLUICE_DETAIL_HOT DemandId with_ahead(DemandId own, DemandId ahead) {
        return !ahead || ahead == own ? own : with_other_ahead(own, ahead);
    }

    SLUICE_DETAIL_APART DemandId with_other_ahead(DemandId own, DemandId ahead) {
        if (const DemandId* known = lookaheads_.find(pair(own, ahead))) return *known;
        Demand both = demand(own);
        both.ahead = ahead;
        return lookaheads_.insert(pair(own, ahead), intern(both));
    }

    StateId retired(StateId from, bool write, QueueMask readers) {
        const WordKey key = pair(from, write ? readers + 256U : readers);
        const StateId* known = retirements_.find(key);
        return known ? *known : retirements_.insert(key, intern(retire(state(from), write, readers)));
    }

    StateId after_host_write(StateId from) {
        const WordKey key = pair(from, 512);  // Past the keys of `retired`.
        const StateId* known = retirements_.find(key);
        return known ? *known : retirements_.insert(key, intern(detail::after_host_write(state(from))));
    }

    // Changes whenever states and barriers are numbered anew.
    std::uint32_t generation() const { return generation_; }

    bool is_crowded() const { return crowded_; }

    // Forgets the states that no range is in. `for_each_id(visit)` must pass every StateId in use to `visit`.
    template <class ForEachId>
    SLUICE_DETAIL_COLD void forget_unused(ForEachId for_each_id) {
        const Interner<StateId, State> old = std::exchange(states_, {});
        intern_untouched();
        barriers_ = {};
        spelt_.resize(1);
        outcomes_.clear();
        retirements_.clear();
        credited_.clear();
        barrier_credits_.clear();
        stand_ins_.clear();
        halves_.clear();
        List<StateId> renumbered(old.size());
        std::size_t ranges = 0;
        for_each_id([&](StateId& id) {
            if (!renumbered[id]) renumbered[id] = intern(old[id]);
            id = renumbered[id];
            ++ranges;
        });
        outcome_limit_ = least_outcome_limit + 4 * states_.size() + ranges / 8;
        crowded_ = false;
        ++generation_;
    }

private:
    static constexpr std::size_t least_outcome_limit = 30'000;

    static WordKey pair(std::uint32_t a, std::uint32_t b) { return {std::uint64_t{b} << 32 | a}; }

    SLUICE_DETAIL_APART DemandId merge_unequal(DemandId a, DemandId b) {
        if (const DemandId* known = merges_.find(pair(a, b))) return *known;
        return merges_.insert(pair(a, b),
                              can_merge(demand(a), demand(b)) ? intern(merge(demand(a), demand(b))) : DemandId{});
    }

    SLUICE_DETAIL_APART BarrierId intern(const Barrier& exact) {
        const BarrierId id = barriers_.intern(exact);
        if (id == spelt_.size()) spelt_.push_back({spelling_.of(exact), exact});
        return id;
    }

    void intern_untouched() {
        State state;
        state.phase = State::Phase::untouched;
        intern(state);
    }

    SLUICE_DETAIL_COLD const Outcome& learn(WordKey key) {
        const auto queue = static_cast<QueueIndex>(key.word >> 60);
        const auto id = static_cast<DemandId>(key.word >> 32 & (bit(28) - 1));
        const State from = state(static_cast<StateId>(key.word));
        const Demand asked = demand(id);
        Decision decision = decide(from, asked, queue);
        if (asked.ahead && decision.needs_barrier) decision = decide_for_later_too(from, asked, decision, queue);
        // Only a recorder can be ignorant of the layout, and then no image barrier can name it.
        Barrier& barrier = decision.barrier;
        if (barrier.new_layout == layout::any ||
            ((folds_ || barrier.needs_global) && barrier.kind == Barrier::Kind::plain && !barrier.changes_resource()))
            barrier.kind = Barrier::Kind::global;
        spelling_.drop_unused_facts(barrier);

        Outcome outcome{intern(decision.next), decision.needs_barrier ? intern(barrier, queue) : BarrierId{},
                        decision.waits};
        outcome.writes = decision.writes;
        outcome.reads = decision.reads;
        if (!decision.writes && asked.kind == Demand::Kind::use && !asked.writes())
            outcome.act = asked.device_stages() ? Act::reads : Act::nothing;
        outcome.is_plain = outcome.barrier && spelt(outcome.barrier).recorded.is_plain();
        outcome.keeps_owner = barrier.kind != Barrier::Kind::acquire && !barrier.changes_owner();
        outcome.abandons = decision.abandons;
        outcome.refusal = decision.refusal;
        if (outcome.barrier && !asked.image) outcome.credit = credit_of(outcome.barrier);
        Demand alone = asked;
        alone.ahead = {};
        if (alone.can_settle() && from.hold == State::Hold::none) {
            outcome.settles = Settled::of(asked.usages);
            outcome.keeps = !decision.writes;
            outcome.is_quiet = is_quiet(from, asked, decision, queue);
        }
        note_size();
        return outcomes_.insert(key, outcome);
    }

    static bool is_quiet(const State& from, const Demand& read, const Decision& decision, QueueIndex queue) {
        // A wait holds for the queue's later submissions too.
        const bool has_waited = !decision.waits.any() || !(read.reads & ~from.reads[queue]);
        const bool closes_entry = decision.next.phase == State::Phase::closed && from.phase != State::Phase::closed;
        return !decision.needs_barrier && !decision.writes && decision.refusal == Result::ok && has_waited &&
               !closes_entry && !from.host_will_write && from.layout != layout::any;
    }

    SLUICE_DETAIL_COLD StateId learn_credit(WordKey key) {
        note_size();
        const State next =
            detail::credited(state(static_cast<StateId>(key.word)), credit(credit_in(CreditKey{key.word})),
                             static_cast<QueueIndex>(key.word >> 33 & 15), (key.word & bit(32)) != 0);
        return credited_.insert(key, intern(next));
    }

    void note_size() { crowded_ = outcomes_.size() + credited_.size() >= outcome_limit_; }

    Decision decide(const State& from, const Demand& asked, QueueIndex queue) {
        if (!awaits_entry(from, asked)) return HazardRule::decide(from, asked, queue, device_);
        Demand entry = demand(from.entry);
        Decision decision = decide_with_entry(from, entry, asked, device_);
        if (decision.next.phase != State::Phase::untouched) decision.next.entry = intern(entry);
        return decision;
    }

    // Widens the barrier so that the uses ahead need none of their own.
    Decision decide_for_later_too(const State& from, Demand asked, const Decision& alone, QueueIndex queue) {
        const Demand later = demand(asked.ahead);
        const bool sees_nothing = alone.barrier.changes_resource() || alone.barrier.kind != Barrier::Kind::plain;
        const StageAccessSet served = asked.unordered ? from.admitted : from.visible;
        const Scope missing = later.pairs.beyond(sees_nothing ? StageAccessSet{} : served);
        Scope extra;
        for (Stages rest = later.device_stages(); rest; rest &= rest - 1)
            if (later.pairs.empty() || (expand_stages(lowest_bit(rest)) & missing.stages))
                extra.stages |= lowest_bit(rest);
        for (Access rest = later.device_scope().access & access_of_stages(extra.stages); rest; rest &= rest - 1)
            if (expand_access(lowest_bit(rest)) & missing.access) extra.access |= lowest_bit(rest);
        asked.scope |= extra;
        asked.pairs |= later.pairs;

        if (later.on_host()) {
            Demand with_host = asked;
            with_host.scope |= later.host_scope();
            const Decision decision = decide(from, with_host, queue);
            if (decision.refusal == Result::ok) return decision;
        }
        return decide(from, asked, queue);
    }

    Memo<WordKey, Outcome> outcomes_;
    Interner<BarrierId, Barrier> barriers_;
    List<SpeltBarrier> spelt_ = List<SpeltBarrier>(1);  // By BarrierId.
    Interner<StateId, State> states_;
    Interner<DemandId, Demand> demands_;
    Interner<CreditId, Credit> credits_;
    Memo<WordKey, CreditId> barrier_credits_;
    Memo<WordKey, BarrierId> stand_ins_;
    Memo<WordKey, Halves> halves_;
    Memo<WordKey, bool> services_;
    Memo<WordKey, DemandId> merges_, lookaheads_;
    Memo<WordKey, StateId> retirements_, credited_;
    Spelling spelling_;
    DeviceFacts device_;
    std::array<std::uint8_t, limits::queues> queue_flags_{};
    std::size_t outcome_limit_ = least_outcome_limit;
    std::uint32_t generation_ = 0;
    bool crowded_ = false;
    bool folds_;
};

}  // namespace sluice::detail
