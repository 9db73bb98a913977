// The tables of docs/usages.md say what the catalogue does.
#include <algorithm>
#include <map>
#include <sluice/sluice.hpp>

#include "structure/files.hpp"
#include "structure/public_names.hpp"
#include "support/catalogue.hpp"
#include "support/catch.hpp"

namespace structure {
namespace {

using Words = std::set<std::string>;

constexpr sluice::Shader those_shaders = sluice::Shader::mesh | sluice::Shader::geometry;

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
    const std::map<std::string, sluice::Usage> usages = catalogue(those_shaders);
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
