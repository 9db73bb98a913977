// The tables of docs/usages.md say what the catalogue does.
#include <algorithm>
#include <map>
#include <sluice/sluice.hpp>

#include "structure/files.hpp"
#include "structure/public_names.hpp"
#include "support/catch.hpp"

namespace structure {
namespace {

using Words = std::set<std::string>;

constexpr sluice::Shader those_shaders = sluice::Shader::mesh | sluice::Shader::geometry;

#define PLAIN(name) \
    { #name, sluice::usage::name }
#define IN_SHADERS(name) \
    { #name, sluice::usage::name(those_shaders) }

std::map<std::string, sluice::Usage> catalogue() {
    // clang-format off
    return {
        PLAIN(transfer_src), PLAIN(transfer_dst), PLAIN(copy_src), PLAIN(copy_dst), PLAIN(blit_src), PLAIN(blit_dst),
        PLAIN(resolve_src), PLAIN(resolve_dst), PLAIN(clear_dst), IN_SHADERS(sampled), IN_SHADERS(uniform),
        IN_SHADERS(storage_read), IN_SHADERS(storage_write), IN_SHADERS(storage_read_write),
        IN_SHADERS(descriptor_buffer), IN_SHADERS(sampler_heap), IN_SHADERS(resource_heap), PLAIN(vertex_buffer),
        PLAIN(index_buffer), PLAIN(indirect), PLAIN(conditional_rendering), PLAIN(transform_feedback),
        PLAIN(transform_feedback_counter), PLAIN(indirect_byte_count), PLAIN(preprocess_input),
        PLAIN(preprocess_output), PLAIN(color_write), PLAIN(color_read_write), PLAIN(depth_write), PLAIN(depth_read),
        PLAIN(color_resolve), PLAIN(depth_resolve), PLAIN(input_attachment), PLAIN(local_read),
        PLAIN(color_feedback_loop), PLAIN(depth_feedback_loop), PLAIN(shading_rate), PLAIN(density_map),
        PLAIN(acceleration_structure_input), PLAIN(acceleration_structure_indirect),
        PLAIN(acceleration_structure_scratch), PLAIN(acceleration_structure_src), PLAIN(acceleration_structure_dst),
        PLAIN(acceleration_structure_copy_src), PLAIN(acceleration_structure_copy_dst),
        PLAIN(acceleration_structure_serialize), PLAIN(acceleration_structure_deserialize),
        IN_SHADERS(acceleration_structure_read), PLAIN(shader_binding_table), PLAIN(micromap_input),
        PLAIN(micromap_scratch), PLAIN(micromap_dst), PLAIN(micromap_read), PLAIN(video_decode_src),
        PLAIN(video_decode_dst), PLAIN(video_decode_dpb_read), PLAIN(video_decode_dpb_write), PLAIN(video_encode_src),
        PLAIN(video_encode_dst), PLAIN(video_encode_dpb_read), PLAIN(video_encode_dpb_write), PLAIN(host_read),
        PLAIN(host_write), PLAIN(present)};
    // clang-format on
}

std::vector<std::string> split(const std::string& text, const std::string& separator) {
    std::vector<std::string> parts;
    for (size_t at = 0; at <= text.size();) {
        const size_t end = std::min(text.find(separator, at), text.size());
        parts.push_back(text.substr(at, end - at));
        at = end + separator.size();
    }
    return parts;
}

Words words_of(const std::string& text, const std::string& separator) {
    const std::vector<std::string> parts = split(text, separator);
    return {parts.begin(), parts.end()};
}

std::string short_name(VkImageLayout layout) {
    const std::string name = layout == VK_IMAGE_LAYOUT_UNDEFINED ? "" : sluice::detail::layout_text(layout);
    return name.substr(0, name.find("_OPTIMAL"));
}

}  // namespace

TEST_CASE("the manual has each usage's stages, accesses and layout") {
    namespace detail = sluice::detail;
    const std::map<std::string, sluice::Usage> usages = catalogue();
    Words listed;
    for (const std::string& line : lines_of(text_of(project() / "docs" / "usages.md"))) {
        const std::vector<std::string> cells = split(line, " | ");
        if (cells.size() < 5 || !line.starts_with("| `") || line.starts_with("| `usage::`")) continue;
        const std::string name = line.substr(3, line.find_first_of("`(", 3) - 3);
        CAPTURE(name);
        REQUIRE(usages.contains(name));
        const sluice::Usage usage = usages.at(name);
        const bool takes_shaders = usage.stages() == static_cast<VkPipelineStageFlags2>(those_shaders);
        CHECK(words_of(cells[1], ", ") ==
              words_of(takes_shaders ? "Those shaders" : detail::bits_text(usage.stages(), detail::stage_table), "|"));
        CHECK(words_of(cells[2], ", ") == words_of(detail::bits_text(usage.access(), detail::access_table), "|"));
        CHECK(cells[3] == short_name(usage.layout()));
        listed.insert("usage::" + name);
    }
    CHECK(listed == public_names(text_of(library() / "catalogue.hpp")));
}

}  // namespace structure
