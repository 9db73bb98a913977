// A scene with an explainer. Its own resources are older than the explainer, so tests add theirs.
#pragma once

#include <sluice/explain.hpp>

#include <string>
#include <vector>

#include "scene.hpp"

namespace expect {

using Sentences = std::vector<std::string>;

struct Explained : Scene {
    using Scene::Scene;

    sluice::Explainer explainer{tracker};
    sluice::Buffer grid = add(buffer_info(), "grid");
    sluice::Image lit = add(with_usage(0), "lit");

    static VkImageCreateInfo with_usage(VkImageUsageFlags flags, uint32_t mip_count = 1) {
        VkImageCreateInfo info = image_info(mip_count);
        info.usage = flags;
        return info;
    }

    // A named step with one use.
    template <class... Use>
    sluice::Batch pass(std::string_view name, const Use&... use) {
        tracker.name_step(name);
        return step(use...);
    }
};

inline std::string sentence_of(const sluice::Frame& frame, const sluice::Frame::Reason& reason) {
    std::string text = frame.resources[reason.part.resource].name + ": " + sluice::to_string(reason.hazard) + ",";
    for (const sluice::Frame::Moment& earlier : reason.earlier) text += " " + earlier.step_name;
    return text + " -> " + reason.later.step_name;
}

// Each reason as "[the step with the barrier] resource: hazard, earlier steps -> later step".
inline Sentences reasons_in(const sluice::Frame& frame) {
    Sentences all;
    for (const sluice::Frame::Step& step : frame.steps) {
        for (const sluice::Frame::Barrier& barrier : step.barriers) {
            if (barrier.reasons.empty()) all.push_back("[" + step.name + "] no reason");
            for (const auto& reason : barrier.reasons)
                all.push_back("[" + step.name + "] " + sentence_of(frame, reason));
        }
    }
    return all;
}

}  // namespace expect
