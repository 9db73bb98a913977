// Renders the frames of renderer/frame.cpp, prints the barriers that sluice made for them, and writes the picture.
#include <fmt/core.h>

#include <cstdlib>
#include <deque>

#include "common/png.hpp"
#include "common/sample.hpp"
#include "common/tally.hpp"
#include "deferred/on_chip.hpp"
#include "deferred/renderer/renderer.hpp"

namespace {

using sample::Pass;

struct Settings {
    std::string out = "deferred.png";
    std::string report;
    std::string chip;
    VkExtent2D extent{1100, 480};
    uint32_t frames = 8;
    bool plan = false;
};

struct Rendered {
    sample::Tally tally;
    std::vector<std::byte> picture;
};

Rendered render(const sample::Device& device, const deferred::Assets& assets, const Settings& settings, bool planned) {
    sluice::Tracker tracker{device.config};
    sample::Advisor advisor{tracker, planned == settings.plan ? settings.report : ""};
    deferred::Renderer renderer{device, tracker, assets, settings.extent};
    std::deque<sample::Commands> in_flight;
    sample::Tally tally;

    const auto submit = [&](const std::string& title, const std::vector<Pass>& passes, bool worth_printing) {
        const bool print = worth_printing && planned == settings.plan;
        if (print) fmt::print("\n== {} ==\n", title);
        const auto report = [&](const Pass& pass, const sluice::Batch& batch) {
            tally.add(batch);
            if (print) sample::print_batch(pass.name, batch, device);
        };

        sample::Commands& cmd = in_flight.emplace_back(device);
        if (planned) {
            sluice::Plan plan{tracker};
            sample::declare(plan, passes);
            const std::span<const sluice::Batch> batches = sample::run(plan, passes, cmd);
            for (size_t i = 0; i < passes.size(); ++i) report(passes[i], batches[i]);
        } else {
            for (const Pass& pass : passes) report(pass, pass.run(tracker, cmd));
        }
        static_cast<void>(cmd.submit());
        advisor.end_frame();
    };

    submit("loading", renderer.load(), true);
    for (uint32_t frame = 1; frame <= settings.frames; ++frame) {
        submit(fmt::format("frame {} of {}", frame, settings.frames), renderer.frame(frame - 1),
               frame == settings.frames);
    }
    advisor.write_report(fmt::format("deferred, frame {}{}", settings.frames, planned ? ", planned" : ""));
    submit("reading back", renderer.read_back(), true);
    sample::check(vkDeviceWaitIdle(device));
    return {tally, {renderer.picture().begin(), renderer.picture().end()}};
}

// examples/run has put RADV in place of the machine's drivers.
void run_on_chip(const sample::Device& device, const deferred::Assets& assets, const Settings& settings) {
    const char* chip = std::getenv("AMDGPU_GPU_ID");
    if (chip == nullptr || settings.chip != chip)
        throw sample::BadArgument("--on needs RADV's stand-in for that chip. Start the sample with examples/run");
    if (!settings.report.empty() || sample::wants_advice)
        throw sample::BadArgument("--on only counts the driver's commands. Drop --report and --advice");
    deferred::print_driver_costs(device, assets, settings.extent, false);
    if (settings.plan) deferred::print_driver_costs(device, assets, settings.extent, true);
    fmt::print("\nThese are commands, not timings. Nothing ran, so there is no picture.\n");
}

void run_deferred(sample::Validation& validation, const Settings& settings) {
    const sample::Device device{validation};
    fmt::print("device: {}\n", device.properties.deviceName);
    const deferred::Assets assets{device};
    if (!settings.chip.empty()) return run_on_chip(device, assets, settings);

    const Rendered stepwise = render(device, assets, settings, false);
    const Rendered planned = settings.plan ? render(device, assets, settings, true) : Rendered{};
    fmt::print("\nstep by step: {} barrier calls, {} barriers\n", stepwise.tally.calls, stepwise.tally.barriers);
    if (settings.plan) {
        fmt::print("with a plan:  {} barrier calls, {} barriers\n", planned.tally.calls, planned.tally.barriers);
        if (planned.picture != stepwise.picture) throw std::runtime_error("the plan gave another picture");
        fmt::print("the two pictures are identical\n");
    }
    sample::write_png(settings.out, settings.extent, stepwise.picture);
    fmt::print("wrote {}\n", settings.out);
}

}  // namespace

int main(int argc, char** argv) {
    Settings settings;
    constexpr uint32_t least = deferred::Renderer::least_size;
    return sample::run(argc, argv,
                       {{"--out", sample::OutputFile{&settings.out}, "the PNG to write"},
                        {"--report", sample::OutputFile{&settings.report}, "an HTML report of the last frame to write"},
                        {"--width", sample::Number{&settings.extent.width, least, 4096}, "in pixels"},
                        {"--height", sample::Number{&settings.extent.height, least, 4096}, "in pixels"},
                        {"--frames", sample::Number{&settings.frames, 1, 256}, "how many frames to average"},
                        {"--plan", &settings.plan, "render again through a Plan, and compare"},
                        {"--on", &settings.chip, "count what RADV emits on this chip, such as navi21, with no GPU"}},
                       [&](sample::Validation& validation) { run_deferred(validation, settings); });
}
