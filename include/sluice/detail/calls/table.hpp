// Fills in the table of api/calls.hpp. A unit compiles what this refers to only if it constructs a Tracker.
#pragma once

#include <type_traits>

#include "../recorder/commit.hpp"
#include "../stream/dynamic_rendering.hpp"
#include "../stream/fast_path.hpp"
#include "../stream/flush.hpp"
#include "../stream/giving_away.hpp"
#include "../stream/self_check.hpp"
#include "lifetime.hpp"

namespace sluice::detail {

template <class Value>
SLUICE_DETAIL_COLD Value value_when_moved_from() {
    [[maybe_unused]] const Result result = refuse_moved_from();
    if constexpr (std::is_same_v<Value, Result>) {
        return result;
    } else if constexpr (std::is_same_v<Value, SharedEntry>) {
        return {refused(result)};
    } else if constexpr (requires { &Value::result; }) {
        Value value;
        value.result = result;
        return value;
    } else {
        return Value();
    }
}

// Calls a member of the stream's real class, or a function that takes that. The table's types give `Value` and `Args`.
template <class Object, auto function, class Value, class... Args>
Value on(Stream* stream, Args... args) {
    if (!stream) [[unlikely]]
        return value_when_moved_from<Value>();
    stream->catch_up();
    if constexpr (std::is_member_function_pointer_v<decltype(function)>)
        return (static_cast<Object*>(stream)->*function)(args...);
    else
        return function(*static_cast<Object*>(stream), args...);
}

SLUICE_DETAIL_COLD inline const Batch* flush_apart(Stream* stream) {
    static constexpr Batch moved_from{.result = Result::invalid_id};
    if (!stream) return refuse_moved_from(), &moved_from;
    stream->catch_up();
    return flush(*stream);
}

// A call that returns would cost a step without barriers its saved registers.
inline const Batch* on_flush(Stream* stream) {
    return stream && stream->front().indices.load() ? flush(*stream) : flush_apart(stream);
}

inline Front* front_of(Stream* stream) {
    static constexpr Front closed;  // It finds no slot, so nothing writes to it.
    return stream ? &stream->front() : const_cast<Front*>(&closed);
}

// Calls a member of one of a tracker's parts, for a call that may come from any thread.
template <auto part, auto function, class Value, class... Args>
Value on_any_thread(Stream* stream, Args... args) {
    return stream ? (static_cast<Core*>(stream)->*part.*function)(args...) : value_when_moved_from<Value>();
}

template <auto part, auto function, class Value, class... Args>
Value on_part(Stream* stream, Args... args) {
    if (stream) stream->catch_up();
    return on_any_thread<part, function, Value, Args...>(stream, args...);
}

inline Stream* recorder_for(Stream* tracker, const Queue* queue) {
    return tracker ? make_recorder(static_cast<Core&>(*tracker), queue) : value_when_moved_from<Stream*>();
}

inline Stream* plan_for(Stream* target, PlanOptions options) {
    return target ? make_plan(*target, options) : value_when_moved_from<Stream*>();
}

struct Startup {
    static constexpr Calls calls{
        .make_tracker = make_tracker,
        .destroy = destroy,
        .front = front_of,

        .use = on<Stream, use_unfound>,
        .use_whole = use_whole,
        .use_bytes = use_part,
        .use_subresources = use_part,
        .use_attachments = on<Stream, use_attachments>,
        .use_set = on<Stream, &Stream::use_set>,
        .assume = on<Stream, assume>,
        .release = on<Stream, release>,
        .alias_later = on<Stream, alias_later>,
        .name_step = on<Stream, name_step>,

        .flush = on_flush,
        .flush_into = on<Stream, flush_into>,
        .record = on<Stream, record>,
        .begin_rendering = on<Stream, begin_rendering>,
        .begin_rendering_in = on<Stream, begin_rendering_in>,
        .end_rendering = on<Stream, end_rendering>,
        .alias = on<Stream, alias>,
        .alias_in = on<Stream, alias_in>,

        .add_image = on_any_thread<&Core::resources, &Resources::add_image>,
        .add_swapchain_image = on_any_thread<&Core::resources, &Resources::add_swapchain_image>,
        .add_buffer = on_any_thread<&Core::resources, &Resources::add_buffer>,
        .remove = on_any_thread<&Core::resources, &Resources::remove>,
        .add_set = on_any_thread<&Core::resources, &Resources::add_set>,
        .remove_set = on_any_thread<&Core::resources, &Resources::remove_set>,
        .insert = on_any_thread<&Core::resources, &Resources::insert>,
        .erase = on_any_thread<&Core::resources, &Resources::erase>,
        .layout = on<Core, &Core::layout_of>,
        .keep_layout = on_part<&Core::resources, &Resources::keep_layout>,
        .add_queue = on_any_thread<&Core::submissions, &Submissions::add_queue>,
        .begin = on_part<&Core::submissions, &Submissions::begin>,
        .ticket = on_part<&Core::submissions, &Submissions::ticket>,
        .submit = on_part<&Core::submissions, &Submissions::submit>,
        .assume_owner = on_part<&Core::submissions, &Submissions::assume_owner>,
        .acquire = on_part<&Core::submissions, &Submissions::acquire>,
        .finished = on_part<&Core::submissions, &Submissions::finished>,
        .is_finished = on_part<&Core::submissions, &Submissions::is_finished>,
        .host_wait = on_part<&Core::host_waits, &HostWaits::find>,
        .add_event = on_part<&Core::events, &Events::add>,
        .set_event = on_part<&Core::splits, &SplitBarriers::set>,
        .wait_event = on_part<&Core::splits, &SplitBarriers::wait>,

        .make_recorder = recorder_for,
        .make_plan = plan_for,
        .reset = on<Stream, &Stream::restart>,
        .commit_recorders = on<Committer, commit_recorders>,
        .commit_into = on<Committer, commit_into>,
        .end_step = on<Planner, &Planner::end_step>,
        .pin = on<Planner, &Planner::pin>,
        .commit_plan = on<Planner, &Planner::commit>,
        .order = on<Planner, &Planner::order>,
        .splits = on<Planner, &Planner::splits>,
        .record_planned = on<Planner, &Planner::record>,
    };
};

}  // namespace sluice::detail
