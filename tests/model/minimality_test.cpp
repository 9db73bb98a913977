// The model's checks of waste, against correct traces with and without it.
#include "model/minimality.hpp"

#include "model/examples.hpp"
#include "model/necessity.hpp"
#include "model/windows.hpp"
#include "support/catch.hpp"

namespace model::examples {
namespace {

std::string waste(const std::vector<Command>& commands) {
    REQUIRE(safety(commands) == "right");
    return verdict(check_minimality(trace(commands)));
}

}  // namespace

TEST_CASE("the model finds needless barriers and bits", "[model]") {
    const Step write = use(buffer, copy_write);
    const Step read = use(buffer, compute_read);
    const Call right = barrier(buffer, copy_write, compute_read);
    CHECK(waste({write, right, read, read}) == "right");
    CHECK(waste({write, right, read, right, read}) == "needless barrier");
    CHECK(waste({barrier(buffer, nothing, copy_write), write}) == "needless barrier");
    CHECK(waste({write, barrier(buffer, copy_write | copy_read, compute_read), read}) == "needless bit");
    CHECK(waste({write, barrier(buffer, {stage::all_transfer, access::transfer_write}, compute_read), read}) ==
          "needless bit");
    CHECK(waste({write, barrier(buffer, copy_write, compute_read | vertex_uniform), read}) == "needless bit");
    CHECK(waste({read, barrier(buffer, {stage::compute_shader}, {stage::copy}), write}) == "right");
    CHECK(waste({read, barrier(buffer, {stage::compute_shader}, copy_write), write}) == "needless bit");
}

TEST_CASE("the model keeps an image's barrier and a split one within what the step declared", "[model]") {
    CHECK(waste({use(image, copy_write), barrier(image, copy_write, compute_read),
                 use(image, compute_read, mips(0, 1))}) == "outside step");
    Call split = barrier(buffer, copy_write, compute_read);
    split.is_split = true;
    CHECK(waste({use(buffer, copy_write), split, use(buffer, compute_read, bytes(0, 8))}) == "outside step");
}

TEST_CASE("the model wants a buffer barrier to count for all of the buffer that it serves", "[model]") {
    const Step write = use(buffer, copy_write);
    const Step read_low = use(buffer, compute_read, bytes(0, 8)), read_high = use(buffer, compute_read, bytes(8, 8));
    const Call wide = barrier(buffer, copy_write, compute_read);
    CHECK(waste({write, wide, read_low, read_high}) == "right");
    CHECK(waste({write, wide, read_low, wide, read_high}) == "needless barrier");
    CHECK(waste({write, barrier(buffer, copy_write, compute_read, bytes(0, 8)), read_low}) == "missed credit");

    const Step write_low = use(buffer, copy_write, bytes(0, 8)), write_high = use(buffer, copy_write, bytes(8, 8));
    const Call after_reads = barrier(buffer, {stage::compute_shader}, {stage::copy});
    CHECK(waste({read_low, read_high, after_reads, write_low, write_high}) == "right");
    CHECK(waste({read_low, read_high, after_reads, write_low, after_reads, write_high}) == "needless barrier");
    CHECK(waste({read_low, after_reads, write_low, read_high, after_reads, write_high}) == "right");
}

TEST_CASE("the model finds barriers that could be one", "[model]") {
    const auto halves = [](Handle handle, Range a, Range b) {
        Step write = use(handle, copy_write, a);
        write.accesses.push_back(use(handle, copy_write, b).accesses[0]);
        return waste(
            {write, Call{{entry(handle, copy_write, copy_write, a), entry(handle, copy_write, copy_write, b)}}, write});
    };
    CHECK(halves(buffer, bytes(0, 8), bytes(8, 8)) == "mergeable");
    CHECK(halves(buffer, bytes(0, 7), bytes(8, 8)) == "missed credit");
    CHECK(halves(image, mips(0, 1), mips(1, 2)) == "mergeable");
    CHECK(halves(image, mips(0, 1), mips(2, 1)) == "right");
    CHECK(halves(image, mips(0, 1), {{VK_IMAGE_ASPECT_COLOR_BIT, 1, 1, 0, 1}}) == "right");
}

TEST_CASE("the model wants a discard used, but never as a reason to transition", "[model]") {
    const Step write = use(image, copy_write);
    const Step moved = discarding(use(image, copy_write, {}, read_only));
    CHECK(waste({write, transition(image, copy_write, copy_write, undefined, read_only), moved}) == "right");
    CHECK(waste({write, transition(image, copy_write, copy_write, general, read_only), moved}) ==
          "needless transition");
    CHECK(waste({write, transition(image, copy_write, copy_write, undefined, general), discarding(write)}) ==
          "needless transition");
}

TEST_CASE("the model lets an early barrier serve later readers, and nothing past the next write", "[model]") {
    const Step write = use(buffer, copy_write);
    const auto masks = [&](Side from, Side to) {
        return verdict(check_masks(trace({write, barrier(buffer, from, to), use(buffer, compute_read),
                                          use(buffer, vertex_uniform), write, use(buffer, fragment_sampled)})));
    };
    CHECK(masks(copy_write, compute_read | vertex_uniform) == "right");
    CHECK(masks(copy_write, compute_read | fragment_sampled) == "needless bit");
    CHECK(masks({stage::all_commands, access::transfer_write}, compute_read) == "needless bit");
}

TEST_CASE("the model finds barriers and waits that a trace can do without", "[model]") {
    const Step write = use(buffer, copy_write);
    const Call right = barrier(buffer, copy_write, copy_write);
    CHECK(verdict(check_barriers_needed(trace({write, right, write}))) == "right");
    CHECK(verdict(check_barriers_needed(trace({write, Signal{graphics, 1}, HostWait{graphics, 1}, right, write}))) ==
          "needless barrier");

    const auto waiting_for = [&](std::uint64_t value) {
        return verdict(check_waits_needed(trace({write, Signal{graphics, 1}, Signal{graphics, 2},
                                                 Wait{second_graphics, graphics, value}, on(second_graphics, write)})));
    };
    CHECK(waiting_for(1) == "right");
    CHECK(waiting_for(2) == "needless wait");

    const auto beside_relay = [](Stages stages) {
        return verdict(check_waits_not_implied(
            trace({Signal{transfer, 1}, Wait{compute, transfer, 1}, Signal{compute, 1},
                   Wait{graphics, transfer, 1, stage::copy}, Wait{graphics, compute, 1, stages}})));
    };
    CHECK(beside_relay(stage::compute_shader) == "right");
    CHECK(beside_relay(stage::copy) == "needless wait");
}

TEST_CASE("the model counts the calls that a run of steps can't do without", "[model]") {
    Ledger fresh{Device{}};
    for (const Command& command : trace({}).commands) {
        fresh.note(command);
    }
    const auto fewest = [&](const std::vector<Step>& steps) {
        const std::size_t count = fewest_calls_by_brute_force(windows(fresh, steps), steps.size());
        CHECK(count == most_disjoint_windows(windows(fresh, steps)));
        return count;
    };
    const Step write = use(buffer, copy_write);
    const Step read = use(buffer, compute_read);
    const Step write_other = use(other_buffer, copy_write);
    const Step read_other = use(other_buffer, compute_read);
    CHECK(fewest({write, write_other}) == 0);
    CHECK(fewest({write, write_other, read, read_other}) == 1);
    CHECK(fewest({write, read, write_other, read_other}) == 2);
    CHECK(fewest({write, read, use(buffer, vertex_uniform)}) == 1);
    CHECK(fewest({write, use(image, fragment_sampled, {}, read_only), read}) == 1);
    CHECK(fewest({use(image, fragment_sampled, {}, read_only), write, read}) == 2);
}

}  // namespace model::examples
