// Prints the report that checks.js looks at: 2,000 resources on two queues, some of them with awkward names.
#include <sluice/report.hpp>

#include <cstdio>
#include <string>
#include <vector>

#include "benchmarks/replay.hpp"

int main() {
    namespace usage = sluice::usage;
    using namespace std::string_literals;
    const std::vector<std::string> awkward{"</script><script>window.injected = 1</script>",
                                           "<img src=x onerror=\"window.injected = 1\">",
                                           "<!-- <script> \"quoted\" 'single' \\ &amp; ${a}",
                                           "影の地図 Карта теней خريطة 🌒",
                                           "line\nbreak\u2028and\0nul"s,
                                           "broken \xFF\xE2"};
    constexpr size_t count = 2000, groups = 50;

    sluice::Tracker tracker;
    sluice::Explainer explainer{tracker};
    tracker.add_queue({.family = 0, .timeline = bench::made_up_handle<VkSemaphore>(1)});
    const sluice::Queue second = tracker.add_queue({.family = 0, .timeline = bench::made_up_handle<VkSemaphore>(2)});
    std::vector<sluice::Image> images;
    for (size_t n = 0; n < count; ++n) {
        const std::string name = n < awkward.size() ? awkward[n] : "texture-" + std::to_string(n);
        images.push_back(tracker.add_image(bench::made_up_handle<VkImage>(n + 1), bench::image_info({}), name));
    }
    const auto in_groups = [&](const std::string& name, sluice::Usage as) {
        for (size_t n = 0; n < count; ++n) {
            tracker.use(images[n], as);
            if ((n + 1) % (count / groups) != 0) continue;
            tracker.name_step(name + std::to_string(n / (count / groups)));
            static_cast<void>(tracker.flush());
        }
    };
    in_groups("<b>upload</b>-", usage::copy_dst);
    static_cast<void>(tracker.submit());
    tracker.begin(second);
    in_groups("描画-", usage::sampled(sluice::Shader::vertex | sluice::Shader::fragment));

    // It has no barrier, and it is read though never written.
    tracker.use(
        tracker.add_buffer(bench::made_up_handle<VkBuffer>(1), bench::buffer_info({.size = 64}), "<i>quiet</i>"),
        usage::vertex_buffer);
    static_cast<void>(tracker.flush());
    static_cast<void>(tracker.submit());

    const std::string page = sluice::to_html(explainer.end_frame(), "</title><u>frame</u>");
    return std::fwrite(page.data(), 1, page.size(), stdout) == page.size() ? 0 : 1;
}
