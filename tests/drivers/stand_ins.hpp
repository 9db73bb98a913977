// Work that stands in for a program's own. A driver's barriers depend on the kind of work and its targets alone.
#pragma once

#include <map>
#include <span>
#include <vector>

#include "common/pass.hpp"

namespace drivers_test {

class StandIns {
public:
    explicit StandIns(VkDevice device);

    void dispatch(sample::Commands& cmd) const;

    /// A draw, a dispatch, or the transfers that have these uses. Each use of an image must name its subresources.
    void record(sample::Commands& cmd, std::span<const sample::Use> uses);

private:
    void draw(sample::Commands& cmd, std::span<const sample::Use> uses);
    const sample::Pipeline& pipeline_for(const sample::GraphicsOptions& options);

    VkDevice device_;
    sample::Pipeline compute_;
    std::map<std::vector<uint32_t>, sample::Pipeline> graphics_;
};

}  // namespace drivers_test
