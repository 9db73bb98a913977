// A frame as one HTML page that needs no other file.
#pragma once

#include <sluice/sluice.hpp>
#ifdef SLUICE_DETAIL_CPP20

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <map>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "amd_cost.hpp"
#include "detail/explain/json.hpp"
#include "detail/explain/page.hpp"
#include "detail/explain/page_script.hpp"
#include "explain.hpp"

namespace sluice {

namespace detail::explain {

// Arrays whose members page_script.hpp names. Texts that repeat are numbers in a list of words.
class ReportData {
public:
    explicit ReportData(const Frame& frame) : frame_(frame) {}

    Json write(std::string_view title) {
        const Json resources = json_list(frame_.resources, [](const Frame::Resource& each) {
            const std::string size = each.is_image
                                         ? std::string{aspects_text(each.aspects)} + ", " + counted(each.mips, "mip") +
                                               ", " + counted(each.length, "layer")
                                         : counted(each.length, "byte");
            return json_tuple(each.name, each.is_image, each.mips, size);
        });
        const Json steps = json_list(frame_.steps, [&](const Frame::Step& each) { return step(each); });
        const Json advice = json_list(
            frame_.advice, [](const Frame::Advice& each) { return json_tuple(each.resource, each.problem, each.fix); });
        return json_tuple(title, json_tuple(frame_.calls, frame_.barriers, frame_.transitions, frame_.steps_left_out),
                          resources, steps, advice, json_list(words_, [](std::string_view each) { return each; }));
    }

private:
    std::size_t word(std::string_view text) {
        const auto [known, is_new] = numbers_.try_emplace(std::string{text}, words_.size());
        if (is_new) words_.emplace_back(known->first);
        return known->second;
    }

    Json step(const Frame::Step& each) {
        const Json uses = json_list(each.uses, [&](const Frame::Use& use) {
            const VkImageSubresourceRange& range = use.part.subresources;
            return json_tuple(use.part.resource, range.baseMipLevel, range.levelCount,
                              word(layout_text(use.usage.layout())), writes(use.usage), word(to_string(use.usage)),
                              word(range_of(frame_, use.part)));
        });
        const Json barriers = json_list(each.barriers, [&](const Frame::Barrier& one) { return barrier(each, one); });
        const Json waits = json_list(
            each.waits, [&](const Frame::Wait& wait) { return json_tuple(wait_text(wait), reasons(wait.reasons)); });
        return json_tuple(each.name, each.queue, uses, barriers, waits);
    }

    Json barrier(const Frame::Step& step, const Frame::Barrier& each) {
        const Barrier masks = masks_of(each);
        const auto* image = std::get_if<VkImageMemoryBarrier2>(&each.vulkan);
        const VkImageSubresourceRange range = image ? image->subresourceRange : VkImageSubresourceRange{};
        const std::string owners =
            masks.changes_owner() ? std::string{family_text(masks.src_family) + " -> " + family_text(masks.dst_family)}
                                  : "";
        return json_tuple(each.resource, range.baseMipLevel, range.levelCount, word(layout_text(masks.old_layout)),
                          word(layout_text(masks.new_layout)), word(scope_text(masks.src)), word(scope_text(masks.dst)),
                          word(owners), each.is_split, word(to_string(amd_cost(frame_, step, each))),
                          reasons(each.reasons),
                          json_list(each.for_drivers, [&](const std::string& sentence) { return word(sentence); }));
    }

    Json reasons(const std::vector<Frame::Reason>& all) {
        const auto moment = [&](const Frame::Moment& each) {
            return json_tuple(word(each.step_name), each.step, word(to_string(each.usage)));
        };
        return json_list(all, [&](const Frame::Reason& each) {
            return json_tuple(each.part.resource, word(range_of(frame_, each.part)), word(to_string(each.hazard)),
                              json_list(each.earlier, moment), moment(each.later));
        });
    }

    const Frame& frame_;
    std::map<std::string, std::size_t> numbers_;
    std::vector<std::string_view> words_;
};

}  // namespace detail::explain

/// Steps across, resources down, layouts as colours, and barriers as marks that give their reasons. Names are UTF-8.
inline std::string to_html(const Frame& frame, std::string_view title = "Frame report") {
    namespace page = detail::explain;
    std::string html{page::page_start};
    html.append(R"(<script id="data" type="application/json">)").append(page::ReportData{frame}.write(title).text);
    html.append("</script>\n<script>").append(page::script_model).append(page::script_details);
    return html.append(page::script_chart).append("</script>\n");
}

}  // namespace sluice

#endif
