// A unit that is handed a tracker, and never sees the engine.
#include "pass.hpp"

sluice::Batch prepare_copy(sluice::Tracker& tracker, sluice::Image image) {
    sluice::Recorder recorder{tracker};
    recorder.use(image, sluice::usage::copy_src);
    if (!recorder.flush().empty() || recorder.commit().images.size() != 1) return {};
    tracker.use(image, sluice::usage::copy_dst);
    return tracker.flush();
}
