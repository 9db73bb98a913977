// Each name says what is timed and, after `vs`, what the ratio is to.
#include <memory>
#include <utility>

#include "baseline.hpp"
#include "compare.hpp"
#include "scene.hpp"
#include "traces.hpp"
#include "unfriendly.hpp"

namespace bench {
namespace {

using Load = std::function<Workload()>;

Load at_scale(MakeWorkload make, uint32_t scale) {
    return [=] { return make(scale); };
}

/// The deferred frame, `count` times in a row.
Load deferred_frames(int count) {
    return [=] {
        Workload load = deferred();
        const std::vector<Step> once = load.frame;
        for (int i = 1; i < count; ++i) load.frame.insert(load.frame.end(), once.begin(), once.end());
        return load;
    };
}

Workload deferred_among_a_million(uint32_t /*scale*/) {
    Workload load = deferred();
    while (load.resources.size() < 1000000) load.color();
    return load;
}

/// Makes a `Subject`, only once its benchmark runs, and calls it for each frame.
template <class Subject, class... Arguments>
MakeFrame frames_of(Arguments... arguments) {
    return [=] { return [subject = std::make_shared<Subject>(arguments...)] { subject->frame(); }; };
}

struct OnTracker : Scene {
    explicit OnTracker(const Load& load) : Scene(load()) {}
    void frame() { record(tracker); }
};

/// The tracker also keeps timelines: each frame is a submission, and one is in flight.
struct OnQueue : OnTracker {
    explicit OnQueue(const Load& load) : OnTracker(load), in_flight{tracker.add_queue({})} {}
    void frame() {
        record(tracker);
        tracker.finished(std::exchange(in_flight, tracker.submit().ticket));
    }

    sluice::Ticket in_flight;
};

struct OnRecorder : OnTracker {
    using OnTracker::OnTracker;
    void frame() {
        recorder.reset();
        record(recorder);
        keep(recorder.commit());
    }

    sluice::Recorder recorder{tracker};
};

struct OnPlan : OnTracker {
    explicit OnPlan(const Load& load, bool reorder = false) : OnTracker(load), plan(tracker, {.reorder = reorder}) {}
    void frame() {
        plan.reset();
        for (const Step& step : workload.frame) {
            replay.declare(plan, step);
            plan.end_step();
        }
        benchmark::DoNotOptimize(plan.commit().data());
    }

    sluice::Plan plan;
};

struct RecorderCommit : OnRecorder {
    explicit RecorderCommit(const Load& load) : OnRecorder(load) { OnRecorder::frame(); }
    void frame() { keep(recorder.commit()); }
};

struct PlanCommit : OnPlan {
    explicit PlanCommit(const Load& load) : OnPlan(load) { OnPlan::frame(); }
    void frame() { benchmark::DoNotOptimize(plan.commit().data()); }
};

/// 100 draws that may each sample any member of a set. Before every tenth, one member is updated.
struct Bindless : Scene {
    explicit Bindless(uint32_t count) : Scene(textures(count)), set(tracker.add_set(usage_of(Verb::fragment_samples))) {
        for (const uint32_t texture : ascending(count)) tracker.insert(set, replay.image(texture));
    }

    static Workload textures(uint32_t count) {
        Workload load;
        while (load.resources.size() < count) load.loaded_texture();
        return load;
    }

    void frame() {
        for (int draw = 0; draw < 100; ++draw) {
            if (draw % 10 == 0) {
                tracker.use(replay.image(dice.below(workload.resources.size())), sluice::usage::copy_dst);
                keep(tracker.flush());
            }
            tracker.use(set);
            keep(tracker.flush());
        }
    }

    sluice::Set set;
    Dice dice{5};
};

template <class Subject, class... Arguments>
void compare_scales(const std::string& name, const Load& large, const Load& small, Arguments... arguments) {
    compare("10x_vs_1x/" + name, frames_of<Subject>(large, arguments...), frames_of<Subject>(small, arguments...));
}

void compare_with_baseline(const Load& load) {
    const Workload workload = load();
    size_t uses = 0;
    for (const Step& step : workload.frame) uses += step.size();
    const MakeFrame baseline = [=] { return baseline_frames(load()); };
    compare("tracker_vs_baseline/" + workload.name, frames_of<OnTracker>(load), baseline, uses);
    compare("queue_vs_baseline/" + workload.name, frames_of<OnQueue>(load), baseline, uses);
    compare("recorder_vs_baseline/" + workload.name, frames_of<OnRecorder>(load), baseline, uses);
    compare("plan_vs_baseline/" + workload.name, frames_of<OnPlan>(load), baseline, uses);
}

bool register_speed_benchmarks() {
    for (const char* name : trace_names) compare_with_baseline([=] { return Workload{Trace{name}}; });
    for (const MakeWorkload make : made_up_workloads) compare_with_baseline(at_scale(make, 1));

    const Load frame = at_scale(deferred, 1);
    compare("plan_commit_vs_tracker/deferred", frames_of<PlanCommit>(frame), frames_of<OnTracker>(frame));
    compare("million_registered_vs_none/recorder_commit",
            frames_of<RecorderCommit>(at_scale(deferred_among_a_million, 1)), frames_of<RecorderCommit>(frame));
    compare("100000_members_vs_1000/bindless", frames_of<Bindless>(100000U), frames_of<Bindless>(1000U));

    for (const MakeWorkload make : made_up_workloads) {
        compare_scales<OnTracker>("tracker/" + make(1).name, at_scale(make, 10), at_scale(make, 1));
    }
    for (const MakeWorkload make : unfriendly_workloads) {
        const std::string name = make(1).name;
        compare_scales<OnTracker>("tracker/" + name, at_scale(make, 10), at_scale(make, 1));
        compare_scales<OnRecorder>("recorder/" + name, at_scale(make, 10), at_scale(make, 1));
        compare_scales<OnPlan>("plan/" + name, at_scale(make, 10), at_scale(make, 1));
    }
    compare_scales<OnPlan>("plan/deferred_frames", deferred_frames(100), deferred_frames(10));
    compare_scales<OnPlan>("reordered_plan/deferred_frames", deferred_frames(100), deferred_frames(10), true);
    return true;
}

[[maybe_unused]] const bool speed_benchmarks = register_speed_benchmarks();

}  // namespace
}  // namespace bench
