// Includes point one way, as docs/architecture.md has it.
#include <algorithm>
#include <optional>

#include "structure/files.hpp"
#include "support/catch.hpp"

namespace structure {
namespace {

using Paths = std::vector<std::string>;  // Files, or folders with their slash.

// Each includes only itself and those before it.
const std::vector<Paths> core_layers{
    {"detail/base/"},
    {"detail/vulkan/"},
    {"batch.hpp", "catalogue.hpp", "config.hpp", "error_callback.hpp", "plan_options.hpp", "queue.hpp", "rendering.hpp",
     "resource.hpp", "result.hpp", "usage.hpp", "version.hpp"},
    {"api/front.hpp", "api/calls.hpp", "api/steps.hpp", "api/tracker.hpp", "api/recorder.hpp", "api/plan.hpp",
     "api.hpp"},
    {"detail/rule/"},
    {"detail/store/"},
    {"detail/emit/"},
    {"detail/engine/"},
    {"detail/stream/"},
    {"detail/tracker/"},
    {"detail/recorder/"},
    {"detail/plan/"},
    {"detail/calls/"},
    {"sluice.hpp"}};

// Each has its own layers, and gets the core through <sluice/sluice.hpp> alone, which the single header replaces.
const std::vector<std::vector<Paths>> optional_parts{
    {{"api/copy_types.hpp"},
     {"detail/copies/"},
     {"copy.hpp", "host_copy.hpp", "mapped_ranges.hpp", "readback.hpp", "upload.hpp"}},
    {{"frame.hpp", "text.hpp"},
     {"detail/explain/"},
     {"amd_cost.hpp", "explain.hpp", "fmt.hpp", "frame_text.hpp", "report.hpp"}},
    {{"render_pass_info.hpp"}, {"detail/render_pass/"}, {"render_pass.hpp"}},
    {{"api/submit_types.hpp"}, {"detail/submit/"}, {"submitter.hpp"}},
    {{"d3d12.hpp"}},
    {{"plan.hpp", "recorder.hpp", "steps.hpp", "tracker.hpp"}}};

std::optional<size_t> layer_of(const std::string& header, const std::vector<Paths>& layers) {
    for (size_t at = 0; at < layers.size(); ++at)
        if (std::ranges::any_of(layers[at], [&](const std::string& path) { return header.starts_with(path); }))
            return at;
    return {};
}

bool points_down(const std::string& header, const std::string& included, const std::vector<Paths>& layers) {
    const std::optional<size_t> from = layer_of(header, layers), to = layer_of(included, layers);
    return from && to && *to <= *from;
}

// `name` is what follows #include, with its quotes or angle brackets.
bool may_include(const std::string& header, const std::string& name) {
    if (name == "<sluice/sluice.hpp>") return !layer_of(header, core_layers);
    if (name == "<vulkan/vulkan_core.h>") return !header.starts_with("detail/base/");
    if (name == "<fmt/format.h>") return header == "fmt.hpp";
    if (name.starts_with('<')) return name.find_first_of("./") == std::string::npos;

    const std::string included = (std::filesystem::path{header}.parent_path() / name.substr(1, name.size() - 2))
                                     .lexically_normal()
                                     .generic_string();
    return points_down(header, included, core_layers) ||
           std::ranges::any_of(optional_parts, [&](const auto& part) { return points_down(header, included, part); });
}

}  // namespace

TEST_CASE("every header has a layer, and includes only the standard library, Vulkan's core and lower layers") {
    size_t includes = 0;
    for (const std::string& header : headers()) {
        INFO(header);
        CHECK((layer_of(header, core_layers) ||
               std::ranges::any_of(optional_parts, [&](const auto& part) { return !!layer_of(header, part); })));
        for (const std::string& line : lines_of(text_of(library() / header))) {
            if (!line.starts_with("#include ")) continue;
            INFO(line);
            CHECK(may_include(header, line.substr(9, line.find(' ', 9) - 9)));
            ++includes;
        }
    }
    CHECK(includes > 500);
}

TEST_CASE("an include that points up or sideways is found") {
    CHECK_FALSE(may_include("detail/rule/hazard.hpp", R"("../store/ledger.hpp")"));
    CHECK_FALSE(may_include("api/tracker.hpp", R"("../detail/rule/state.hpp")"));
    CHECK_FALSE(may_include("detail/base/list.hpp", "<vulkan/vulkan_core.h>"));
    CHECK_FALSE(may_include("detail/copies/staging.hpp", R"("../../mapped_ranges.hpp")"));
    CHECK_FALSE(may_include("detail/copies/staging.hpp", R"("../explain/words.hpp")"));
    CHECK_FALSE(may_include("upload.hpp", R"("detail/stream/stream.hpp")"));
    CHECK_FALSE(may_include("batch.hpp", "<sluice/sluice.hpp>"));
    CHECK_FALSE(may_include("batch.hpp", "<unistd.h>"));
}

}  // namespace structure
