// A module that is handed a tracker, uses all that could leave its code or data behind there, and is unloaded.
#include <sluice/explain.hpp>

extern "C" void run_plugin(sluice::Tracker& tracker, sluice::Recorder& hosts_recorder, sluice::Buffer buffer,
                           sluice::Recorder& left_behind) {
    const sluice::Explainer explainer{tracker};
    const auto write = [&](sluice::Recorder& recorder) {
        recorder.use(buffer, sluice::usage::copy_dst);
        static_cast<void>(recorder.flush());
    };
    sluice::Recorder own{tracker};
    left_behind = sluice::Recorder{tracker};
    for (sluice::Recorder* recorder : {&own, &hosts_recorder, &left_behind}) write(*recorder);
    static_cast<void>(own.commit());

    sluice::Plan plan{tracker};
    plan.use(buffer, sluice::usage::vertex_buffer);
    plan.commit();
}
