#include "drivers/bench.hpp"

#include <algorithm>

#include "drivers/dumps.hpp"
#include "support/catalogue.hpp"

namespace drivers_test {
namespace {

// A barrier may name the stages of extensions that aren't enabled, so there is no validation.
std::unique_ptr<sample::Device> make_device(sample::Validation& validation, bool compute_queue) {
    const sample::DeviceOptions options{.extensions = {{VK_EXT_ATTACHMENT_FEEDBACK_LOOP_LAYOUT_EXTENSION_NAME}},
                                        .compute_queue = compute_queue,
                                        .validation = false};
    std::unique_ptr<sample::Device> device;
    sample::standard_error_of(
        [&] { device = std::make_unique<sample::Device>(validation, options); });  // NVK's is long.
    return device;
}

// The effects between the two dispatches of `Bench::record`, the first of which follows a copy.
uint32_t effects_between_dispatches(const std::vector<uint32_t>& packets) {
    std::vector<size_t> work;
    for (size_t at = 0; at < packets.size(); ++at)
        if ((packets[at] & radv::works) != 0) work.push_back(at);
    uint32_t all = 0;
    for (size_t at = work.at(1) + 1; at < work.back(); ++at) all |= packets[at];
    return all;
}

Waits names_of(uint32_t effects) {
    Waits waits;
    for (const auto& [effect, name] : {std::pair{radv::waits_for_vertex, "vertex"},
                                       {radv::waits_for_pixel, "pixel"},
                                       {radv::waits_for_compute, "compute"},
                                       {radv::waits_for_dma, "DMA"},
                                       {radv::flushes_cb, "CB"},
                                       {radv::flushes_db, "DB"}})
        if ((effects & effect) != 0) waits.insert(name);
    return waits;
}

}  // namespace

Bench::Bench(bool compute_queue) : own_device(make_device(validation, compute_queue)) {}

sluice::Config Bench::config(bool names_driver, bool is_exact) const {
    sluice::Config made = device.config;
    made.on_error = [](sluice::Result, std::string_view) {};
    made.driver = names_driver ? driver : VkDriverId{};
    made.exact_barriers = is_exact;
    return made;
}

// Drivers flush only before work, and RADV waits for its DMA engine only after a small copy.
void Bench::record(Commands& cmd, const Call& call, const Call& earlier) const {
    const auto barrier = [&](const Call& each) {
        const VkDependencyInfo info = each.batch().dependency_info();
        vkCmdPipelineBarrier2(cmd, &info);
    };
    barrier(earlier);
    cmd.copy(scratch_, {0, 64}, scratch_, 128);
    stand_ins.dispatch(cmd);
    barrier(call);
    stand_ins.dispatch(cmd);
}

Waits Bench::waits_of(const Call& call, const Call& earlier) {
    // Only Turnip remembers anything from one barrier to the next.
    record(cmd_, call, driver == VK_DRIVER_ID_MESA_TURNIP ? earlier : Call{});
    switch (driver) {
    case VK_DRIVER_ID_MESA_RADV: return names_of(effects_between_dispatches(radv::submit(cmd_)));
    case VK_DRIVER_ID_MESA_NVK: return submit_on_nvk(cmd_);
    case VK_DRIVER_ID_MESA_TURNIP: return submit_on_turnip(cmd_);
    default: throw std::runtime_error("these tests need RADV, NVK or Turnip. Start them with tests/drivers/run");
    }
}

uint32_t Bench::effects_of(const Call& call, const sample::Queue& queue) {
    Commands cmd{device, queue};
    record(cmd, call, {});
    return effects_between_dispatches(radv::submit(cmd));
}

Subject::Subject(Bench& bench) : name("a buffer") {
    buffer.emplace(bench.device, bench.owner, name, sample::BufferOptions{4096, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT});
}

Subject::Subject(Bench& bench, std::string its_name, VkFormat format, VkImageUsageFlags flags,
                 VkSampleCountFlagBits samples)
    : name(std::move(its_name)) {
    image.emplace(bench.device, bench.owner, name, sample::ImageOptions{format, {1024, 1024}, flags, 1, 1, samples});
}

std::vector<Call> Subject::calls(sluice::Tracker& tracker, std::initializer_list<Usage> usages) const {
    std::vector<Call> all;
    const auto take_through = [&](auto id) {
        for (const Usage& each : usages)
            if (tracker.use(id, each) == sluice::Result::ok) all.emplace_back(tracker.flush());
        tracker.remove(id);
    };
    image ? take_through(tracker.add_image(*image, image->info))
          : take_through(tracker.add_buffer(*buffer, {.size = buffer->size}));
    return all.size() == usages.size() ? all : std::vector<Call>{};
}

std::map<std::string, Usage> usages_in(std::initializer_list<std::pair<const char*, Shader>> shaders) {
    const std::map<std::string, Usage> in_other_shaders = catalogue(Shader::tessellation_control);
    std::map<std::string, Usage> all;
    for (const auto& [shader_name, shader] : shaders)
        for (const auto& [name, each] : catalogue(shader))
            all.emplace(each == in_other_shaders.at(name) ? name : name + "(" + shader_name + ")", each);
    return all;
}

}  // namespace drivers_test
