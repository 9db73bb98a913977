// A frame as data, so that the same one can go through a Tracker, a Recorder or a Plan.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "common/commands.hpp"

namespace sample {

/// The arguments of one `use` call.
struct Use {
    Use(const Buffer& of, sluice::Usage as, sluice::ByteRange range = {}) : buffer(&of), usage(as), bytes(range) {}
    Use(const Image& of, sluice::Usage as) : image(&of), usage(as) {}
    Use(const Image& of, sluice::Usage as, VkImageSubresourceRange range)
        : image(&of), usage(as), subresources(range) {}

    const Buffer* buffer = nullptr;
    const Image* image = nullptr;
    sluice::Usage usage;
    sluice::ByteRange bytes;
    std::optional<VkImageSubresourceRange> subresources;
};

/// Throws unless sluice accepted the call. It has already said why not.
inline void check(sluice::Result result) {
    if (result != sluice::Result::ok) throw std::logic_error("sluice refused a call");
}

/// One step: what it uses, and the commands that do it.
struct Pass {
    std::string name;
    std::vector<Use> uses;
    std::function<void(Commands&)> record = [](Commands&) {};

    /// `target` is a Tracker, a Recorder or a Plan.
    template <class Target>
    void declare(Target& target) const {
        target.name_step(name);
        for (const Use& use : uses) {
            if (use.buffer != nullptr) {
                check(target.use(use.buffer->id, use.usage, use.bytes));
            } else if (use.subresources) {
                check(target.use(use.image->id, use.usage, *use.subresources));
            } else {
                check(target.use(use.image->id, use.usage));
            }
        }
    }

    /// Declares the uses to a Tracker or a Recorder, then records the barriers and the commands.
    template <class Target>
    sluice::Batch run(Target& target, Commands& cmd) const {
        declare(target);
        const sluice::Batch batch = target.flush(cmd);
        check(batch.result);
        record(cmd);
        return batch;
    }
};

/// Declares each pass as a step of the plan.
inline void declare(sluice::Plan& plan, std::span<const Pass> passes) {
    for (const Pass& pass : passes) {
        pass.declare(plan);
        plan.end_step();
    }
}

/// Commits a plan of these passes, and records them in its order with its barriers and events.
inline std::span<const sluice::Batch> run(sluice::Plan& plan, std::span<const Pass> passes, Commands& cmd) {
    const std::span<const sluice::Batch> batches = plan.commit();
    for (size_t position = 0; position < passes.size(); ++position) {
        check(batches[position].result);
        check(plan.record(cmd, position));
        passes[plan.order()[position]].record(cmd);
    }
    return batches;
}

}  // namespace sample
