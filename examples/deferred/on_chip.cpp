#include "deferred/on_chip.hpp"

#include <fmt/core.h>

#include "common/radv.hpp"

namespace deferred {
namespace {

using sample::Pass;
using sample::radv::Counts;

std::vector<Counts> record(const sample::Device& device, sluice::Tracker& tracker, const std::vector<Pass>& passes,
                           bool planned) {
    sample::radv::StepCounter counter{device, sample::count(passes)};
    sample::Commands cmd{device};
    sluice::Plan plan{tracker};
    if (planned) {
        sample::declare(plan, passes);
        sample::check(plan.commit().front().result);
    }
    for (size_t step = 0; step < passes.size(); ++step) {
        if (!planned) passes[step].declare(tracker);
        counter.begin_step(cmd, [&] { sample::check(planned ? plan.record(cmd, step) : tracker.flush(cmd).result); });
        passes[step].record(cmd);
    }
    return counter.submit(cmd);
}

void print_row(std::string_view name, const Counts& counts) {
    fmt::print("{:<16}{:>8}{:>16}{:>12}{:>8}\n", name, counts.stalls, counts.flushes, counts.l2_flushes, counts.passes);
}

}  // namespace

void print_driver_costs(const sample::Device& device, const Assets& assets, VkExtent2D extent, bool planned) {
    sluice::Tracker tracker{device.config};
    Renderer renderer{device, tracker, assets, extent};
    record(device, tracker, renderer.load(), false);
    record(device, tracker, renderer.frame(0), planned);
    const std::vector<Pass> passes = renderer.frame(1);
    const std::vector<Counts> steps = record(device, tracker, passes, planned);

    fmt::print("\n{:<16}{:>8}{:>16}{:>12}{:>8}\n", planned ? "with a plan" : "step by step", "stalls", "CB/DB flushes",
               "L2 flushes", "passes");
    Counts total;
    for (size_t step = 0; step < steps.size(); ++step) {
        print_row(step < passes.size() ? passes[step].name : "end of frame", steps[step]);
        total += steps[step];
    }
    print_row("total", total);
}

}  // namespace deferred
