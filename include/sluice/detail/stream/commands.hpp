#pragma once

#include <vulkan/vulkan_core.h>

#include "../emit/sync1.hpp"
#include "context.hpp"

namespace sluice::detail {

// Records batches into command buffers, through whichever function the tracker was given.
class Commands {
public:
    explicit Commands(const Context& context) : context_(context) {}

    Result check_ready(VkCommandBuffer cmd, const char* action) const {
        if (!context_.config.cmd_pipeline_barrier2 && !context_.config.cmd_pipeline_barrier)
            return context_.fail({Result::missing_function,
                                  "Config has no cmd_pipeline_barrier2 or cmd_pipeline_barrier. Set one, or record the "
                                  "batch that the overload without a command buffer returns."},
                                 {action});
        return cmd ? Result::ok
                   : context_.fail(
                         {Result::invalid_argument, "the command buffer is null. Pass one that is recording."},
                         {action});
    }

    // The command buffer must have passed `check_ready`.
    SLUICE_DETAIL_HOT void record(VkCommandBuffer cmd, const Batch& batch) {
        if (batch.empty()) return;
        if (context_.config.cmd_pipeline_barrier2) {
            const VkDependencyInfo info = batch.dependency_info();
            context_.config.cmd_pipeline_barrier2(cmd, &info);
        } else {
            sync1_.record(context_.config.cmd_pipeline_barrier, cmd, batch);
        }
    }

    // Records the batch that `make` returns. If it couldn't be recorded, `make` isn't called.
    template <class Make>
    SLUICE_DETAIL_HOT Batch record_result_of(VkCommandBuffer cmd, const char* action, Make make) {
        if (const Result result = check_ready(cmd, action); result != Result::ok) return refused(result);
        const Batch batch = make();
        record(cmd, batch);
        return batch;
    }

private:
    const Context& context_;
    Sync1 sync1_;
};

}  // namespace sluice::detail
