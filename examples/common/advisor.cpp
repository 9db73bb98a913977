#include "common/advisor.hpp"

#include <fmt/core.h>

#include <set>
#include <sluice/report.hpp>

#include "common/file.hpp"

namespace sample {

struct Advisor::State {
    sluice::Explainer explainer;
    sluice::Frame frame;
    std::set<std::pair<sluice::Frame::Advice::Kind, std::string>> given;
    size_t barriers = 0, explained = 0;
};

Advisor::Advisor(sluice::Tracker& tracker, std::string report_path, bool always)
    : report_path_(std::move(report_path)) {
    if (always || wants_advice || !report_path_.empty()) state_.reset(new State{sluice::Explainer{tracker}});
}

Advisor::~Advisor() {
    if (!wants_advice) return;
    end_frame();
    fmt::print("pieces of advice: {}; barriers without a reason: {} of {}\n", state_->given.size(),
               state_->barriers - state_->explained, state_->barriers);
}

void Advisor::end_frame() {
    if (!state_) return;
    const sluice::Frame& frame = state_->frame = state_->explainer.end_frame();
    state_->barriers += frame.barriers;
    for (const sluice::Frame::Step& step : frame.steps) {
        for (const sluice::Frame::Barrier& barrier : step.barriers)
            state_->explained += barrier.reasons.empty() ? 0 : 1;
    }
    for (const sluice::Frame::Advice& advice : frame.advice) {
        if (wants_advice && state_->given.emplace(advice.kind, advice.resource).second) {
            fmt::print("advice: {}\n", sluice::to_string(advice));
        }
    }
}

void Advisor::print_frame() const { fmt::print("{}\n", sluice::to_string(state_->frame)); }

void Advisor::write_report(const std::string& title) const {
    if (report_path_.empty()) return;
    const std::string page = sluice::to_html(state_->frame, title);
    write_file(report_path_, std::as_bytes(std::span{page}));
    fmt::print("wrote {}\n", report_path_);
}

}  // namespace sample
