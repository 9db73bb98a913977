// A stream is a list of actions for the library. Any bytes make a stream, so the seeded tests and the fuzzer share one
// driver, and a failing stream stays a stream while it is shrunk.
#pragma once

#include <array>
#include <cstdint>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "model/trace.hpp"

namespace property {

enum class Verb : std::uint8_t {
    create,
    use,
    use_again,
    scatter,
    use_attachment,
    end_step,
    assume,
    remove,
    misuse,
    render,
    insert,
    erase,
    use_set,
    set_event,
    wait_event,
    submit,
    switch_queue,
    finish,
    release,
    import,
    host_wait,
    present,
    alias,
    focus_tracker,
    focus_recorder,
    focus_plan,
    commit,
    commit_shared,
    drop,
    pin,
    count,
};

/// The bits of `Stream::options`.
namespace option {
constexpr unsigned separate_layouts = 1;
constexpr unsigned separate_access = 2;
constexpr unsigned unified_layouts = 4;
constexpr unsigned fold = 8;
constexpr unsigned serialize = 16;
constexpr unsigned lower = 32;
constexpr unsigned several_queues = 64;
constexpr unsigned raw_usages = 128;
constexpr unsigned host_usages = 256;
constexpr unsigned swapchains = 512;
constexpr unsigned reorder = 1024;
constexpr unsigned split = 2048;
constexpr unsigned plan_on_recorder = 4096;
constexpr unsigned unordered = 8192;
constexpr unsigned timeline = 16384;       ///< One queue is named, so that there are submissions.
constexpr unsigned depth_stencil = 32768;  ///< Every resource is an image with both aspects.
constexpr unsigned program = 65536;        ///< See program.hpp.
constexpr unsigned pools = 131072;  ///< Large resources, which a few usages read widely and patch here and there.
/// Barriers are spelt for drivers, and only safety is asked of them. `judge` runs each stream without it and with it.
constexpr unsigned spelt = 1U << 18;
constexpr unsigned first_driver = 1U << 19, drivers = 15 * first_driver;  ///< A number, for `driver_of`.
}  // namespace option

/// The driver that a stream is spelt for. Half of all numbers give the unknown one.
VkDriverId driver_of(unsigned options);

/// Hands out an action's bytes as choices. Zero always picks the plainest one.
class Dice {
public:
    using Bytes = std::array<std::uint8_t, 15>;

    explicit Dice(const Bytes& bytes) : bytes_(bytes) {}

    std::uint32_t below(std::size_t count) {
        return static_cast<std::uint32_t>(bytes_.at(next_++ % bytes_.size()) % count);
    }
    bool one_in(std::size_t count) { return below(count) == count - 1; }
    template <class Choices>
    auto& among(Choices& choices) {
        return choices[below(std::size(choices))];
    }

private:
    Bytes bytes_;
    std::size_t next_ = 0;
};

struct Action {
    Verb verb{};
    Dice::Bytes bytes{};
};

struct Stream {
    unsigned options = 0;
    std::vector<Action> actions;
};

Stream stream_from_bytes(std::span<const std::uint8_t> bytes);

/// What a program's call does, and how it is recorded.
enum class Feature : std::uint8_t {
    use,
    discard,
    host,
    set,
    release,
    alias,
    assume,
    pass,
    suspension,
    local_read,
    pass_object,
    other_queue,
    tracker,
    recorder,
    shared_commit,
    secondary,
    plan,
    count,
};

/// The features that some resource has met, the one after the other.
using FeaturePairs = std::set<std::pair<Feature, Feature>>;

struct Outcome {
    std::string failure;  ///< Empty if the library did all it should.
    model::Trace trace;
    std::string calls;  ///< The library calls, one a line, if asked for.
    std::size_t refusals = 0;
    std::size_t plans_at_bound = 0;  ///< Plans whose number of calls was compared with the lower bound.
    bool was_compared = false;       ///< A program that was cut met no stated refusal.
    FeaturePairs pairs;
};

/// Runs the stream through the library, and applies the strongest checks that hold for what it did.
Outcome judge(const Stream& stream, bool log_calls = false);

/// Shrinks a failing stream, and gives its calls, its trace and its failure.
std::string explain_failure(Stream stream);

}  // namespace property
