// A program is a stream whose actions don't say how they are recorded. It is run twice: on the tracker alone, and cut
// into recorders, secondaries and plans. The second run must accept every call that the first did, and end alike.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <set>

#include "property/choices.hpp"
#include "property/rig.hpp"

namespace property {

Outcome judge_program(const Stream& stream, bool log_calls);

/// Something for the trace, on its way from where it was recorded to its submission.
struct Entry {
    enum class Edge { none, begins_pass, ends_pass };

    model::Command command;
    std::set<model::Handle> touches = {};  ///< The resources that it uses, releases, assumes or aliases.
    Edge edge = Edge::none;
};

using Entries = std::vector<Entry>;

/// A refusal that the manual states. It ends the run.
struct StatedRefusal {};

/// Where the program's calls go: the tracker, and above it any of a recorder, a secondary and a plan.
class Cuts {
public:
    Cuts(Rig& rig, unsigned options) : rig_(rig), options_(options) {}

    /// Commits some of what is open, and opens something else. `queue` is null if the tracker has none.
    void cut(Dice& dice, sluice::Queue queue, bool must_name_queue);
    void commit_all();
    void begin_secondary(sluice::Queue queue);
    void commit_secondary();

    sluice::Uses& uses() { return plan_ ? static_cast<sluice::Uses&>(*plan_) : steps(); }
    sluice::Steps& steps();
    sluice::Plan* plan() { return plan_.get(); }
    [[nodiscard]] bool has_secondary() const { return secondary_.recorder != nullptr; }
    [[nodiscard]] bool has_waiting_recorders() const { return recorders_.size() > 1; }
    [[nodiscard]] std::vector<Feature> features() const;

    /// Adds what the library has recorded, and then the entries. In a plan, they come before the open step's barriers.
    void add(const Entries& entries);
    /// The entries are the work of the step.
    void end_planned_step(const Entries& entries);

    /// What has been committed to the tracker since the last time, with each alias as early as its resources allow.
    Entries take_submission();

    bool is_suspended = false;
    /// The manual states this refusal for what is being recorded, until all of it is committed.
    void excuse(sluice::Result result) { excused_.insert(result); }
    void excuse_in_recorder(sluice::Result result);
    /// What is open began inside a suspended pass, where its entry can have no barrier.
    [[nodiscard]] bool began_suspended() const { return began_suspended_; }
    /// A recorder has released what the tracker knew to need no release, or a part of a recorder's release was used.
    bool owners_may_differ = false;
    std::set<model::Handle> released_in_recorders;
    bool has_used_slices = false;  ///< So a barrier that is in another place may count for other bytes.
    /// A recorder has a host use or an alias, after which it may ask for a barrier that the tracker can do without.
    bool is_more_careful = false;

    /// Whether the manual allows this refusal, after what the program has done so far.
    [[nodiscard]] Expect expected_of(sluice::Result result) const;

private:
    struct CommandBuffer {
        std::unique_ptr<sluice::Recorder> recorder;
        Entries entries = {};
    };
    struct PlannedStep {
        Entries before, work, after;
    };

    Entries& below_plan();
    void append(Entries& to, const Entries& entries);
    void check_commit(sluice::Result result, const char* call);
    void commit_plan();
    void commit_recorders();

    Rig& rig_;
    unsigned options_;
    Entries submission_;
    std::vector<CommandBuffer> recorders_;  // They wait for a shared commit, and the last is open.
    CommandBuffer secondary_;
    std::unique_ptr<sluice::Plan> plan_;
    std::vector<PlannedStep> planned_;
    Entries before_step_;
    bool began_suspended_ = false;
    std::set<sluice::Result> excused_;
};

/// One run of a program.
class Performance {
public:
    /// Which calls the tracker accepted, and whether each release was needed.
    using Verdicts = std::vector<bool>;

    /// Without verdicts, it is the run that finds them.
    Performance(unsigned options, const Verdicts* verdicts, bool log_calls);

    Outcome run(const std::vector<Action>& actions);

    Verdicts found;
    std::vector<std::string> final_state;  ///< Of each cell. Empty where the manual allows a difference.

private:
    struct Bindless {
        sluice::Set set;
        sluice::Usage usage;
        std::set<model::Handle> members = {};
        std::map<model::Handle, int> stays = {};
    };
    struct PastUse {
        const Subject* subject;
        sluice::Usage usage;
        model::Range range;
    };
    struct Pass {
        const Subject* subject;
        sluice::Target target;
        VkAttachmentLoadOp load;
        bool reads_locally;
        model::Access access;
    };

    // program.cpp
    void perform(Verb verb, Dice& dice);
    bool call(const std::vector<Feature>& features, const std::set<model::Handle>& handles, const std::string& text,
              const std::function<sluice::Result()>& make);
    void cut(Dice& dice);
    void end_step();
    void submit();
    void switch_queue(Dice& dice);
    void finish(Dice& dice);
    sluice::detail::State state_of(const Subject& subject, std::size_t cell);
    std::vector<std::string> describe_state();
    [[nodiscard]] VkQueueFlags queue_flags() const { return trace_.device.queues.at(queue_).flags; }
    [[nodiscard]] sluice::Queue queue() const { return queues_.empty() ? sluice::Queue{} : queues_.at(queue_); }

    // program_uses.cpp
    void use(const PastUse& use);
    void note_range(const Subject& subject, const model::Range& range);
    void use_again(Dice& dice);
    bool use_set(const Bindless& bindless);
    void change_set(Dice& dice, bool insert);
    void release(Dice& dice);
    void alias(Dice& dice);
    void assume(Dice& dice);

    // program_passes.cpp
    void render(Dice& dice, bool may_suspend);
    sluice::Result attach(const Pass& pass, VkRenderingFlags flags);
    void draw(const Pass& pass, Dice& dice);
    void read_locally(const Pass& pass);
    void render_pass_object(Dice& dice);
    Entry take_step();

    unsigned options_;
    const Verdicts* verdicts_;
    Rig rig_;
    Cuts cuts_{rig_, options_};
    model::Trace trace_;

    std::vector<Subject> subjects_;
    std::map<model::Handle, std::set<Feature>> features_so_far_;
    std::vector<Bindless> sets_;
    std::vector<PastUse> past_uses_;
    std::vector<model::Access> pending_;
    std::set<model::Handle> touched_;  // By the open step.
    bool step_open_ = false;
    std::optional<Pass> pass_;  // That has begun or is suspended.

    std::vector<sluice::Queue> queues_;
    std::size_t queue_ = 0;
    std::vector<sluice::Ticket> tickets_;
};

}  // namespace property
