// What a plan keeps of the calls that it gets, for its commit.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "../base/list.hpp"
#include "../recorder/local_stream.hpp"
#include "declared_steps.hpp"
#include "plain_reads.hpp"

namespace sluice::detail {

// The dependencies of a render pass object.
class PassDependencies {
public:
    // Whether they do all that this barrier would, for that part of the pass's attachments.
    virtual bool cover(std::size_t part, const Barrier& barrier, VkQueueFlags queue) const = 0;

protected:
    ~PassDependencies() = default;
};

class PlanRecording : public LocalStream {
public:
    // An attachment of a render pass object.
    struct Attachment {
        ResourceId id;
        Box box;
        std::shared_ptr<const PassDependencies> dependencies;
        std::size_t part;
        std::size_t step = 0;
    };

    explicit PlanRecording(Context& shared) : LocalStream(shared, Kind::plan) {}

    // Of a step that has ended, from the ledger's count.
    std::size_t number_of(std::uint64_t step) const { return static_cast<std::size_t>(step - first_step_); }

    void pin() {
        start_recording();
        open_.pinned = true;
    }

    // The open step's render pass object changes the attachment, and leaves it as `exit` says.
    void leave_pass(Attachment attachment, const CheckedUse& exit) {
        attachment.step = plan_.steps.size();
        attachments_.push_back(std::move(attachment));
        exits_.push_back(exit);
        open_.has_pass = true;
    }

    void end_step() {
        start_recording();
        open_.continues_pass = is_suspended();
        open_.uses_set = !sets.empty() && sets.all().end()[-1].step == engine.ledger.step();
        if (plan_.steps.empty()) first_step_ = engine.ledger.step();
        if (open_.resumes_unseen) hold_attachments(Demand::Kind::attach, When::before);
        if (held.declares_part_of_pass())
            end_part_of_pass();
        else
            take_uses();
        for (const CheckedUse& exit : exits_) add(exit, When::after);
        exits_.clear();

        open_.end = plan_.uses.size();
        plan_.steps.push_back(std::exchange(open_, {open_.end, open_.end}));
        front().step_open = false;
        is_compiled_ = false;
        if (observer()) observer()->stepped(*this, {});
    }

    void restart() override {
        LocalStream::restart();
        plan_.uses.clear();
        plan_.steps.clear();
        attachments_.clear();
        exits_.clear();
        earlier_reads_.clear();
        plain_reads_.clear();
        open_ = {0, 0};
        is_compiled_ = false;
    }

    // What is assumed was done at this point, by work that sluice can't see.
    void apply_now(const CheckedUse& use) override {
        add(use, When::before);
        open_.pinned = true;
    }

    void hand_over(Slot& from, Slot& to, BarrierList* /*out*/) override {
        Demand demand;
        demand.defers_flush = true;
        for (Slot* slot : {&from, &to}) {
            demand.kind = slot == &from ? Demand::Kind::hand_over : Demand::Kind::take_over;
            add({slot, slot->shape.whole(), engine.rules.intern(demand)}, When::before);
        }
    }

    void resume_unseen_pass() override { open_.resumes_unseen = open_.pinned = true; }

protected:
    using When = DeclaredSteps::When;

    // Brings the steps up to date with all calls so far.
    void close_steps() {
        const bool has_operations = open_.begin != plan_.uses.size();
        if (is_step_open() || (has_operations ? plan_.steps.empty() : open_.pinned)) {
            end_step();
        } else if (has_operations) {
            // On their own they make no step, which the caller would have no work for.
            for (; open_.begin != plan_.uses.size(); ++open_.begin) plan_.uses[open_.begin].when = When::after;
            plan_.steps.back().end = open_.begin;
            plan_.steps.back().pinned |= std::exchange(open_.pinned, false);
            is_compiled_ = false;
        }
        // What comes after the plan goes on with this pass.
        if (modes.has(Modes::suspended)) plan_.steps.back().pinned = true;
    }

    // Call it once `plain_reads_` knows which resources are quiet.
    void complete_uses() {
        plain_reads_.take_loud([&](const CheckedUse& use, std::size_t step) { earlier_reads_.push_back({step, use}); });
        if (!earlier_reads_.empty()) insert_earlier_reads();
    }

    DeclaredSteps plan_;
    std::vector<Attachment> attachments_;  // In order of step.
    PlainReads plain_reads_{*this};
    bool is_compiled_ = false;

private:
    struct EarlierRead {
        std::size_t step;
        CheckedUse use;
    };

    SLUICE_DETAIL_HOT void add(const CheckedUse& use, When when) {
        plain_reads_.note_use(*use.slot);
        plan_.uses.push_back({use.slot, use.box, use.demand, when});
    }

    SLUICE_DETAIL_LOOP void take_uses() {
        const std::size_t step = plan_.steps.size();
        plain_reads_.add_repeats(step);
        engine.ledger.drain([&](Slot& slot, const Box& box, DemandId demand) SLUICE_DETAIL_HOT_LAMBDA {
            if (!plain_reads_.add(slot, box, demand, step)) plan_.uses.push_back({&slot, box, demand});
        });
        engine.ledger.end_step();
    }

    // The target's attachments are held from the first part to the last, as if it had made these calls itself.
    void end_part_of_pass() {
        held.begin_pass(0, [&] { take_uses(); });
        hold_attachments(modes.has(Modes::will_suspend) ? Demand::Kind::attach : Demand::Kind::end_hold, When::after);
        held.end_pass();
        open_.has_pass = true;
    }

    void hold_attachments(Demand::Kind hold, When when) {
        for (const Region& each : held.attachments())
            if (each.exists()) add({each.slot, each.box, engine.operation(hold)}, when);
    }

    void read_earlier(Slot& slot, DemandId demand, std::uint64_t step) override {
        plain_reads_.note_use(slot);
        const EarlierRead read{number_of(step), {&slot, slot.shape.whole(), demand}};
        EarlierRead* last = earlier_reads_.empty() ? nullptr : &earlier_reads_.back();
        if (!last || last->step != read.step || last->use.slot != &slot)
            earlier_reads_.push_back(read);
        else if (const DemandId both = engine.rules.merged(last->use.demand, demand))
            last->use.demand = both;
    }

    // Each goes to the front of its step. From the back, so that every use moves once.
    void insert_earlier_reads() {
        const auto before = [](const EarlierRead& a, const EarlierRead& b) { return a.step < b.step; };
        if (!std::is_sorted(earlier_reads_.begin(), earlier_reads_.end(), before))
            std::sort(earlier_reads_.begin(), earlier_reads_.end(), [](const EarlierRead& a, const EarlierRead& b) {
                return a.step != b.step ? a.step < b.step : a.use.slot->id < b.use.slot->id;
            });
        std::size_t to = plan_.uses.size() + earlier_reads_.size();
        plan_.uses.resize(to);
        open_ = {to, to};
        for (std::size_t at = plan_.steps.size(); !earlier_reads_.empty();) {
            DeclaredSteps::Step& step = plan_.steps[--at];
            for (std::size_t from = std::exchange(step.end, to); from != step.begin;)
                plan_.uses[--to] = plan_.uses[--from];
            while (!earlier_reads_.empty() && earlier_reads_.back().step == at) {
                const CheckedUse use = earlier_reads_.pop_back().use;
                plan_.uses[--to] = {use.slot, use.box, use.demand};
            }
            step.begin = to;
        }
        is_compiled_ = false;
    }

    DeclaredSteps::Step open_{0, 0};
    std::uint64_t first_step_ = 0;  // In the ledger's count.
    List<CheckedUse> exits_;        // Of the open step.
    List<EarlierRead> earlier_reads_;
};

}  // namespace sluice::detail
