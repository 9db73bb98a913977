// Asks a tracker or a recorder whether it would take a use, and changes nothing. A batch checks all its uses before it
// makes any.
#pragma once

#include <vulkan/vulkan_core.h>

#include <sluice/sluice.hpp>
#include <string>

namespace sluice::detail {

// Each function that returns a Result has sent the message if it isn't `ok`.
class Checker {
public:
    explicit Checker(const Steps& steps) : stream_(Internals::stream(steps)) {}

    Stream& stream() const { return *stream_; }

    // Any thread may call these, since they ask only what a tracker shares with its recorders.

    const QueueDirectory& queues() const { return stream_->context.queues; }

    Result fail(const Refusal& refusal, const Call& call, const std::string& particulars = {}) const {
        return stream_->context.fail(refusal, call, particulars);
    }

    bool knows(Queue queue) const { return queues().index_of(queue) < limits::queues; }

    bool exists(ResourceId id) const { return stream_->context.registry.holds(id); }
    bool read(ResourceId id, Description& description) const { return stream_->context.registry.read(id, description); }

    Result describe(const Call& call, Description& description) const {
        return read(*call.id, description) ? Result::ok : fail(refusal::unknown_id, call);
    }

    // The rest are calls of the stream.

    // Whether the usage and the range suit the resource and such a queue. It leaves a recording alone.
    Result suits_on(VkQueueFlags queue, const Call& call) const {
        const VkQueueFlags own = stream_->demands.queue();
        stream_->demands.set_queue(queue);
        CheckedUse use;
        const Result result = validate(*stream_, call, Demand::Kind::use, use);
        stream_->demands.set_queue(own);
        return result;
    }

    // The same for the stream's own queue.
    Result suits(const Call& call) const {
        CheckedUse use;
        return find(call, Demand::Kind::use, use);
    }

    // Whether they suit the resource on some queue, and the layout that the usage then has.
    Result layout_for(const Call& call, VkImageLayout& layout) const {
        CheckedUse use;
        const Result result = find(call, Demand::Kind::release, use);
        if (result == Result::ok) layout = stream_->engine.rules.demand(use.demand).layout;
        return result;
    }

    // `suits`, and the range's state allows the use. While a step is open, that state isn't known yet.
    Result admits(const Call& call) const {
        CheckedUse use;
        const Result result = find(call, Demand::Kind::use, use);
        return result != Result::ok || stream_->unfinished() ? result : admit(*stream_, use, call);
    }

    // Whether the host may touch a range that no step uses: it isn't aliased, released or in a split barrier.
    Result is_within_reach(const Call& call) const {
        CheckedUse use;
        const Result result = prepare_assume(call, use);
        return result != Result::ok ? result : admit(*stream_, use, call);
    }

    Result can_assume(const Call& call) const {
        CheckedUse use;
        const Result result = prepare_assume(call, use);
        return result != Result::ok ? result : admit_outside_step(*stream_, use, call);
    }

    // Whether steps of the library's own can be recorded now.
    Result can_record(VkCommandBuffer cmd, const char* action) const {
        if (const Refusal refusal = stream_->unfinished()) return fail(refusal, {action});
        return stream_->commands.check_ready(cmd, action);
    }

    Result find(const Call& call, Demand::Kind kind, CheckedUse& use) const {
        stream_->catch_up();
        return prepare(*stream_, call, kind, use);
    }

private:
    Result prepare_assume(Call call, CheckedUse& use) const {
        const Usage nothing{0, 0};
        call.usage = &nothing;
        return find(call, Demand::Kind::assume, use);
    }

    Stream* stream_;
};

// Why the host can't touch a range now.
inline Refusal obstacle_to_host(const HostWait& wait) {
    if (!wait.empty())
        return {Result::device_busy,
                "the device may still be using it. Wait for what host_wait() lists, and tell finished()."};
    if (wait.needs_barrier)
        return {Result::wrong_order,
                "the device's writes haven't been moved to the host. Use it as usage::host_read, submit and wait."};
    return {};
}

}  // namespace sluice::detail
