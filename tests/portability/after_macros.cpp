// sluice works after the macros of Qt and Unreal, and leaves them defined.
#include "engine_macros.hpp"

#include <sluice/fmt.hpp>
#include <sluice/host_copy.hpp>
#include <sluice/readback.hpp>
#include <sluice/render_pass.hpp>
#include <sluice/report.hpp>
#include <sluice/submitter.hpp>
#include <sluice/upload.hpp>

class Widget {
signals:
    static bool clicked() { return true; }
};

int main() {
    const auto timeline = std::bit_cast<VkSemaphore>(std::uint64_t{7});
    sluice::Tracker tracker;
    check(tracker.add_queue({.timeline = timeline}));
    const sluice::Submission submission = tracker.submit();
    const std::span<const VkSemaphoreSubmitInfo> infos = submission.signal_infos();
    return infos.size() == 1 && infos[0].semaphore == timeline && emit Widget::clicked() ? 0 : 1;
}
