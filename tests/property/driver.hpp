// Turns actions into library calls, and writes down as a trace what a program that made them would submit.
#pragma once

#include <memory>
#include <optional>
#include <set>

#include "model/ledger.hpp"
#include "property/choices.hpp"
#include "property/rig.hpp"

namespace property {

/// What the library promises beyond safety. Each feature that is knowingly wider than minimal withdraws some of it.
struct Promises {
    bool table = true;            ///< Every barrier is as the design's table has it.
    bool masks = true;            ///< Every bit of a barrier belongs to a use just before or after it.
    bool merged = true;           ///< No two barriers of a call could be one.
    bool barriers_needed = true;  ///< No barrier can be left out.
    bool waits_needed = true;     ///< No semaphore wait can be left out, or wait for less.
};

class Driver {
public:
    Driver(unsigned options, bool log_calls);

    /// False if the action was one call, and the library refused it.
    bool perform(const Action& action);
    Outcome finish();
    void observe() { rig_.observe(); }

    [[nodiscard]] const Promises& promises() const { return promises_; }

private:
    using Accesses = std::vector<model::Access>;
    using Commands = std::vector<model::Command>;

    struct Recording {
        std::unique_ptr<sluice::Recorder> recorder;
        std::size_t queue = 0;
        Accesses pending;
        Commands commands;
        bool committed = false;
    };
    struct Planning {
        std::unique_ptr<sluice::Plan> plan;
        std::size_t queue = 0;
        Accesses pending;
        std::vector<model::Step> steps;
        std::set<std::size_t> pinned;
        bool committed = false;
    };
    struct OpenSplit {
        sluice::Split split;
        Accesses consumer;
    };
    struct Bindless {
        sluice::Set set;
        sluice::Usage usage;
        std::set<model::Handle> members;
    };
    struct PastUse {
        model::Handle handle;
        Choice choice;
        model::Range range;
    };
    enum class Focus { tracker, recorder, plan };

    // driver.cpp
    void dispatch(Verb verb, Dice& dice);
    void create(Dice& dice);

    void end_step();
    void flush();
    void assume(Dice& dice);
    void remove(Dice& dice);

    void set_event();
    void wait_event(std::size_t index);
    Commands recorded_batch(const sluice::Batch& batch, const char* call);
    void check_invariants();
    void check_layouts();
    [[nodiscard]] bool may_be_refused(const Subject& subject) const;
    [[nodiscard]] bool in_flight(model::Handle handle) const;
    Subject* usable_subject(Dice& dice);
    Subject* find(model::Handle handle);
    void emit(model::Command command);
    void promise_only_safety();
    void note_conservative_uses(const model::Step& step);
    void emit_recorded_as(bool model::Call::*kind);
    void emit_entry(const sluice::Batch& entry);
    void emit_all(const Commands& commands);

    // driver_uses.cpp
    void use(Dice& dice);
    void use_again(Dice& dice);
    void scatter(Dice& dice);
    void use_attachment(Dice& dice);
    void declare(const Subject& subject, Choice choice, const model::Range& range);
    void render(Dice& dice);
    void change_set(Dice& dice, bool insert);
    void use_set(Dice& dice);
    [[nodiscard]] bool clashes(const Accesses& pending, const model::Access& access) const;

    // driver_misuse.cpp
    void misuse(Dice& dice);
    sluice::Result wrong_use(const Subject& subject, Dice& dice);
    sluice::Result wrong_tracker_call(const Subject& subject, Dice& dice);

    // driver_queues.cpp
    void submit(VkSemaphore also_signal = VK_NULL_HANDLE);
    void switch_to(std::size_t queue);
    void host_has_waited(sluice::Ticket ticket);
    void finish_ticket(Dice& dice);
    void release(Dice& dice);
    void import(Dice& dice);
    void host_wait(Dice& dice);
    void acquire_or_present(Dice& dice);
    void alias(Dice& dice);
    [[nodiscard]] VkQueueFlags flags_of(std::size_t queue) const { return trace_.device.queues.at(queue).flags; }

    // driver_recorders.cpp
    void flush(Recording& recording);
    static void reopen(Recording& recording);
    void commit(Recording& recording);
    void commit_shared(Dice& dice);
    void drop(Dice& dice);
    void start_afresh(Recording& recording, std::size_t queue);
    std::optional<Expect> expected_commit(const Commands& commands);

    // driver_plans.cpp
    void start_plan();
    void reopen_plan();
    void end_planned_step();
    void commit_plan();
    std::vector<model::Step> steps_in_run_order();
    void check_call_count(const std::vector<model::Step>& run, std::size_t calls);

    /// Calls `call` with the tracker, the recorder or the plan.
    template <class Call>
    sluice::Result with_focus(Call call) {
        switch (focus_) {
        case Focus::recorder: return call(*recordings_.at(recording_).recorder);
        case Focus::plan: return call(*planning_.plan);
        default: return call(rig_.tracker());
        }
    }
    [[nodiscard]] bool has(unsigned option) const { return (options_ & option) != 0; }

    unsigned options_;
    Rig rig_;
    std::size_t plans_committed_ = 0;
    Promises promises_;
    model::Trace trace_;
    model::Ledger ledger_;
    bool ledger_knows_all_ = true;  // Nothing has happened that the design's table doesn't cover.

    std::vector<Subject> subjects_;
    std::vector<Subject> removed_;
    model::Handle next_handle_ = 1;
    Accesses pending_;
    std::vector<PastUse> past_uses_;
    bool step_open_ = false;  // Even if `pending_` is empty.
    std::vector<OpenSplit> splits_;
    std::vector<Bindless> sets_;

    std::vector<sluice::Queue> queues_;
    std::size_t queue_ = 0;
    Commands open_;  // The open submission. Its waits go first, but are known last.
    std::vector<sluice::Ticket> tickets_;

    Focus focus_ = Focus::tracker;
    std::array<Recording, 3> recordings_;
    std::size_t recording_ = 0;
    Planning planning_;
};

}  // namespace property
