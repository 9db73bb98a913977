// Fills in the table of api/calls.hpp. A unit compiles what this refers to only if it constructs a Tracker.
#pragma once

#include <type_traits>

#include "../recorder/commit.hpp"
#include "../stream/dynamic_rendering.hpp"
#include "../stream/fast_path.hpp"
#include "../stream/flush.hpp"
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
    if constexpr (std::is_member_function_pointer_v<decltype(function)>)
        return (static_cast<Object*>(stream)->*function)(args...);
    else
        return function(*static_cast<Object*>(stream), args...);
}

// Calls a member of one of a tracker's parts.
template <auto part, auto function, class Value, class... Args>
Value on_part(Stream* stream, Args... args) {
    return stream ? (static_cast<Core*>(stream)->*part.*function)(args...) : value_when_moved_from<Value>();
}

struct Startup {
    static constexpr Calls calls{
        .make_tracker = make_tracker,
        .destroy = destroy,

        .use_whole = on<Stream, use_whole>,
        .use_bytes = on<Stream, use_bytes>,
        .use_subresources = on<Stream, use_subresources>,
        .use_attachments = on<Stream, use_attachments>,
        .name_step = on<Stream, name_step>,

        .flush = on<Stream, flush>,
        .flush_into = on<Stream, flush_into>,
        .record = on<Stream, record>,
        .begin_rendering = on<Stream, begin_rendering>,
        .begin_rendering_in = on<Stream, begin_rendering_in>,
        .end_rendering = on<Stream, end_rendering>,
        .assume = on<Stream, assume>,

        .add_image = on<Core, &Core::add_image>,
        .add_swapchain_image = on<Core, &Core::add_swapchain_image>,
        .add_buffer = on<Core, &Core::add_buffer>,
        .remove = on<Core, &Core::remove>,
        .layout = on<Core, &Core::layout_of>,
        .alias = on_part<&Core::aliasing, &Aliasing::alias>,
        .alias_in = on_part<&Core::aliasing, &Aliasing::alias_in>,
        .add_set = on_part<&Core::sets, &Sets::add>,
        .remove_set = on_part<&Core::sets, &Sets::remove>,
        .insert = on_part<&Core::sets, &Sets::insert>,
        .erase = on_part<&Core::sets, &Sets::erase>,
        .use_set = on_part<&Core::sets, &Sets::use>,
        .add_queue = on_part<&Core::submissions, &Submissions::add_queue>,
        .begin = on_part<&Core::submissions, &Submissions::begin>,
        .ticket = on_part<&Core::submissions, &Submissions::ticket>,
        .submit = on_part<&Core::submissions, &Submissions::submit>,
        .release = on_part<&Core::submissions, &Submissions::release>,
        .assume_owner = on_part<&Core::submissions, &Submissions::assume_owner>,
        .acquire = on_part<&Core::submissions, &Submissions::acquire>,
        .finished = on_part<&Core::submissions, &Submissions::finished>,
        .is_finished = on_part<&Core::submissions, &Submissions::is_finished>,
        .host_wait = on_part<&Core::host_waits, &HostWaits::find>,
        .add_event = on_part<&Core::events, &Events::add>,
        .set_event = on_part<&Core::splits, &SplitBarriers::set>,
        .wait_event = on_part<&Core::splits, &SplitBarriers::wait>,

        .make_recorder = on<Core, make_recorder>,
        .make_plan = on<Stream, make_plan>,
        .reset = on<Stream, &Stream::restart>,
        .commit_recorders = on<Recording, commit_recorders>,
        .end_step = on<Planner, &Planner::end_step>,
        .pin = on<Planner, &Planner::pin>,
        .commit_plan = on<Planner, &Planner::commit>,
        .order = on<Planner, &Planner::order>,
        .splits = on<Planner, &Planner::splits>,
        .record_planned = on<Planner, &Planner::record>,
    };
};

}  // namespace sluice::detail
