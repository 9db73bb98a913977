// The tracker or the recorder that a batch of copies is recorded into.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <memory>
#include <sluice/sluice.hpp>
#include <span>

#include "footprint.hpp"

namespace sluice::detail {

// A recorder that is never committed. It stands in for the tracker in checks that need no state, on any thread.
class Scratch {
public:
    explicit Scratch(Tracker& tracker) : tracker_(&tracker), recorder_(tracker) {}

    // One that was moved from gets another.
    Recorder& recorder() {
        if (!Internals::stream(recorder_)) recorder_ = Recorder{*tracker_};
        return recorder_;
    }
    Checker checker() { return Checker{recorder()}; }

private:
    Tracker* tracker_;
    Recorder recorder_;
};

// A batch makes these calls in this order. Each that returns a Result has sent the message if it isn't `ok`.
class CopyTarget {
public:
    Result start(const Checker& tracker, Steps& steps, VkCommandBuffer cmd, const char* action) {
        stream_ = Internals::stream(steps);
        if (!stream_ || &stream_->context != &tracker.stream().context)
            return tracker.fail(
                {Result::invalid_id, "the recorder is another tracker's, or was moved from. Name another."}, {action});
        steps_ = &steps;
        const QueueDirectory& queues = tracker.queues();
        queue_ = !stream_->is_local() ? stream_->engine.queue : queues.has_several() ? recording().queue : first_queue;
        if (queue_ >= limits::queues)
            return tracker.fail(
                {Result::wrong_queue, "the recorder doesn't know its queue. Make it as Recorder{tracker, queue}."},
                {action});
        const Result result = checker().can_record(cmd, action);
        if (result == Result::ok) stream_->start_recording();
        return result;
    }

    Steps& steps() const { return *steps_; }
    Checker checker() const { return Checker{*steps_}; }
    Queue queue() const { return stream_->context.queues.at(queue_); }

    Result check_limits(const Call& call, const Footprint& footprint) const {
        const Refusal refusal = check_queue(footprint, stream_->context.queues, queue_);
        return refusal ? stream_->context.fail(refusal, call) : Result::ok;
    }

    // Whether the copies' ranges can be used now. `for_each_copy(visit)` calls `visit(call)` for each, in the order
    // that they take effect.
    template <class ForEachCopy>
    Result admit(ForEachCopy for_each_copy, const Call& batch) {
        Result result = Result::ok;
        claims_.clear();
        for_each_copy([&](const Call& call) {
            CheckedUse use;
            if (result == Result::ok) result = checker().find(call, Demand::Kind::use, use);
            if (result == Result::ok)
                claims_.push_back({*call.id, use.box, stream_->engine.rules.demand(use.demand).discards()});
        });
        if (result != Result::ok) return result;

        const std::span<Claim> claims{claims_.begin(), claims_.end()};
        if (const Refusal refusal = cuts_.find(*stream_, claims, family()))
            return stream_->context.fail(refusal, batch);
        const Claim* claim = claims.data();
        for_each_copy([&](const Call& call) {
            CheckedUse use;
            if (claim++->follows_discard || result != Result::ok) return;
            result = checker().find(call, Demand::Kind::use, use);
            if (result != Result::ok || !use.slot) return;
            if (const Refusal refusal = cuts_.find_other_refusal(*stream_, use, Allowed::any))
                result = stream_->context.fail(refusal, call);
        });
        return result;
    }

    // The layout that a copy names, once its image is admitted.
    VkImageLayout layout_of(ResourceId image, const Usage& usage, const Footprint& footprint) const {
        const Slot* slot = stream_->engine.ledger.find(image);
        const Traits traits = slot ? slot->shape.traits : footprint.traits;
        return stream_->engine.rules.demand(stream_->demands.demand_on_queue(usage, traits, queue_kind::all)).layout;
    }

    // Nothing can refuse the batch any more, and its steps come next.
    void open() {
        if (!stream_->is_local()) submissions().take_back(cuts_);
    }

    void add(const std::shared_ptr<Receipt>& receipt) {
        if (!stream_->is_local()) return receipt->commit(submissions().ticket());
        recording().require({queue_, family()});
        recording().copies.add(receipt);
        for (const Claim& claim : claims_) recording().copies.claims.push_back(claim);
    }

private:
    Submissions& submissions() const { return static_cast<Core*>(stream_)->submissions; }
    Recording& recording() const { return *static_cast<Recording*>(stream_); }
    std::uint32_t family() const { return stream_->context.queues.family(queue_); }

    Steps* steps_ = nullptr;
    Stream* stream_ = nullptr;
    QueueIndex queue_{};
    List<Claim> claims_;
    CutReleases cuts_;
};

}  // namespace sluice::detail
