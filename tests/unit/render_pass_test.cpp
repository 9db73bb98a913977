#include <sluice/render_pass.hpp>
#include <sluice/text.hpp>

#include <fmt/core.h>

#include <bit>
#include <random>
#include <string>
#include <unordered_set>
#include <vector>

#include "support/catch.hpp"

namespace render_pass_test {

namespace usage = sluice::usage;
using sluice::RenderPass;
using sluice::RenderPassEffect;
using sluice::RenderPassInfo;
using sluice::Result;
using sluice::Shader;
using sluice::Target;
using Lines = std::vector<std::string>;

constexpr VkFormat rgba = VK_FORMAT_R8G8B8A8_UNORM, d32 = VK_FORMAT_D32_SFLOAT, d24s8 = VK_FORMAT_D24_UNORM_S8_UINT;
constexpr VkAttachmentLoadOp clear = VK_ATTACHMENT_LOAD_OP_CLEAR, load = VK_ATTACHMENT_LOAD_OP_LOAD;
constexpr VkAttachmentStoreOp drop = VK_ATTACHMENT_STORE_OP_DONT_CARE, store = VK_ATTACHMENT_STORE_OP_STORE;
constexpr VkImageLayout undefined = VK_IMAGE_LAYOUT_UNDEFINED, attached = VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL;
constexpr VkImageLayout readable = VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL;
constexpr uint32_t outside = VK_SUBPASS_EXTERNAL;

// The long names, shortened.
std::string brief(std::string text) {
    for (const std::string word : {"_ATTACHMENT", "_OUTPUT", "_SHADER", "_FRAGMENT_TESTS", "_STENCIL", "_OPTIMAL"})
        for (size_t at = text.find(word); at != std::string::npos; at = text.find(word)) text.erase(at, word.size());
    return text;
}

template <class Info>
Lines dependencies_in(const Info& info) {
    const auto subpass = [](uint32_t number) { return number == outside ? "out" : std::to_string(number); };
    Lines lines;
    for (const auto& d : std::span{info.pDependencies, info.dependencyCount})
        lines.push_back(brief(fmt::format("{}>{} {} -> {}{}{}", subpass(d.srcSubpass), subpass(d.dstSubpass),
                                          to_string(sluice::Usage{d.srcStageMask, d.srcAccessMask}),
                                          to_string(sluice::Usage{d.dstStageMask, d.dstAccessMask}),
                                          d.dependencyFlags & VK_DEPENDENCY_BY_REGION_BIT ? " by region" : "",
                                          d.dependencyFlags & VK_DEPENDENCY_VIEW_LOCAL_BIT ? " by view" : "")));
    return lines;
}

Lines dependencies_of(const RenderPassInfo& info) {
    return dependencies_in(*RenderPass{info, {.exact_barriers = true}}.create_info2());
}

Lines barriers_in(const sluice::Batch& batch) {
    REQUIRE(batch.result == Result::ok);
    Lines lines;
    for (const auto& barrier : batch.memory) lines.push_back(brief(sluice::to_string(barrier)));
    for (const auto& barrier : batch.buffers) lines.push_back(brief(sluice::to_string(barrier)));
    for (const auto& barrier : batch.images) {
        const std::string line = brief(sluice::to_string(barrier));
        lines.push_back(line.substr(line.find(": ") + 2));
    }
    return lines;
}

RenderPassInfo deferred() {
    return {.attachments = {{.format = rgba, .load = clear, .store = drop},
                            {.format = d32, .load = clear, .store = drop},
                            {.format = rgba, .load = clear, .after = usage::copy_src}},
            .subpasses = {{.color = {0}, .depth_stencil = 1}, {.input = {0, 1}, .color = {2}}}};
}

struct Stage {
    explicit Stage(sluice::Config config = {}) : tracker(with_log(std::move(config))) {}

    sluice::Config with_log(sluice::Config config) {
        config.exact_barriers = true;
        config.on_error = [this](Result, std::string_view message) { errors.emplace_back(message); };
        return config;
    }

    sluice::Image add(VkFormat format = rgba, uint32_t layers = 1, VkImageUsageFlags allowed = 0) {
        VkImageCreateInfo info{};
        info.format = format;
        info.extent = {64, 64, 1};
        info.mipLevels = 1;
        info.arrayLayers = layers;
        info.usage = allowed;
        targets.push_back({tracker.add_image(std::bit_cast<VkImage>(uint64_t{targets.size() + 1}), info)});
        return targets.back().image;
    }

    Lines step(sluice::Image image, sluice::Usage as) {
        REQUIRE(tracker.use(image, as) == Result::ok);
        return barriers_in(tracker.flush());
    }

    template <class Pass>
    Lines run(const Pass& pass) {
        RenderPassEffect effect{pass};
        Lines lines = barriers_in(effect.begin(tracker, targets));
        REQUIRE(tracker.end_rendering() == Result::ok);
        return lines;
    }

    Lines errors;
    sluice::Tracker tracker;
    std::vector<Target> targets;
};

// A pass that the user made: one colour attachment in one subpass.
struct OwnPass {
    VkAttachmentDescription attachment{0, rgba, VK_SAMPLE_COUNT_1_BIT, clear, store, {}, {}, undefined, readable};
    std::vector<VkSubpassDependency> dependencies = {};
    VkAttachmentReference reference{0, attached};
    VkSubpassDescription subpass{};

    VkRenderPassCreateInfo info() {
        subpass.colorAttachmentCount = 1;
        subpass.pColorAttachments = &reference;
        return {{}, nullptr, 0, 1, &attachment, 1, &subpass, uint32_t(dependencies.size()), dependencies.data()};
    }
};

constexpr VkPipelineStageFlags color_stage = VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT;
constexpr VkPipelineStageFlags fragment_stage = VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT;
constexpr VkAccessFlags color_write = VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT;
constexpr VkSubpassDependency after_sampling{outside, 0, fragment_stage, color_stage, 0, color_write, 0};
constexpr VkSubpassDependency before_sampling{
    0, outside, color_stage, fragment_stage, color_write, VK_ACCESS_SHADER_READ_BIT, 0};

TEST_CASE("a G-buffer and its lighting get their layouts, and a by-region dependency between them") {
    const RenderPass pass{deferred()};
    const VkRenderPassCreateInfo2& info = *pass.create_info2();
    CHECK(dependencies_in(info) ==
          Lines{"out>0 FRAGMENT|EARLY|LATE|COLOR/COLOR_WRITE|DEPTH_WRITE -> EARLY|LATE|COLOR/COLOR_WRITE|DEPTH_READ|"
                "DEPTH_WRITE",
                "0>1 EARLY|LATE|COLOR/COLOR_WRITE|DEPTH_WRITE -> FRAGMENT|LATE|COLOR/INPUT_READ|COLOR_WRITE|"
                "DEPTH_WRITE by region",
                "out>1 ALL_TRANSFER/NONE -> COLOR/COLOR_WRITE",
                "1>out COLOR/COLOR_WRITE -> ALL_TRANSFER/TRANSFER_READ"});
    CHECK(dependencies_in(*pass.create_info()) == dependencies_in(info));
    CHECK(info.pAttachments[0].initialLayout == undefined);
    CHECK(info.pAttachments[0].finalLayout == readable);
    CHECK(info.pAttachments[2].finalLayout == VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL);
    CHECK(info.pSubpasses[0].pColorAttachments[0].layout == attached);
    CHECK(info.pSubpasses[1].pInputAttachments[1].aspectMask == VK_IMAGE_ASPECT_DEPTH_BIT);
    CHECK(pass.create_info()->pSubpasses[1].pInputAttachments[1].layout == readable);
    CHECK(pass.layout(1, 1) == readable);
    CHECK(pass.layout(0, 2) == undefined);
}

TEST_CASE("a load op discards only if a transition is due and the whole attachment is rendered") {
    const auto initial = [](VkAttachmentLoadOp op, sluice::Usage before, bool partial) {
        const RenderPass pass{{{{.format = rgba, .load = op, .before = before}}, {{.color = {0}}}, 0, partial}};
        return pass.create_info()->pAttachments[0].initialLayout;
    };
    CHECK(initial(clear, usage::sampled(Shader::fragment), false) == undefined);
    CHECK(initial(clear, usage::sampled(Shader::fragment), true) == readable);
    CHECK(initial(load, usage::sampled(Shader::fragment), false) == readable);
    CHECK(initial(clear, usage::color_write, false) == attached);

    const RenderPass keeps_stencil{
        {{{.format = d24s8, .load = clear, .stencil_load = load, .before = usage::copy_dst}}, {{.depth_stencil = 0}}}};
    CHECK(keeps_stencil.create_info()->pAttachments[0].initialLayout == VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL);
}

TEST_CASE("a swapchain attachment chains from the stage of its acquire, and needs no barrier") {
    const RenderPassInfo info{{{.format = rgba, .load = clear, .after = usage::present}}, {{.color = {0}}}};
    CHECK(dependencies_of(info) ==
          Lines{"out>0 COLOR/NONE -> COLOR/COLOR_WRITE", "0>out COLOR/COLOR_WRITE -> BOTTOM_OF_PIPE/NONE"});
    Stage stage;
    const sluice::Image image = stage.add();
    for (int frame = 0; frame < 2; ++frame) {
        stage.tracker.acquire(image, std::bit_cast<VkSemaphore>(uint64_t{1}), usage::color_write);
        CHECK(stage.run(RenderPass{info}).empty());
        CHECK(stage.step(image, usage::present).empty());
    }
}

TEST_CASE("a subpass between two uses preserves the attachment, and passes its dependency on") {
    const RenderPass pass{{{{.format = rgba, .load = clear, .store = drop, .before = sluice::Usage{0, 0}}},
                           {{.color = {0}}, {}, {.input = {0}}, {.input = {0}}, {.color = {0}}, {}}}};
    const VkRenderPassCreateInfo& info = *pass.create_info();
    std::vector<uint32_t> preserved;
    for (const auto& subpass : std::span{info.pSubpasses, 6}) preserved.push_back(subpass.preserveAttachmentCount);
    CHECK(preserved == std::vector<uint32_t>{0, 1, 0, 0, 0, 0});
    CHECK(dependencies_in(info) == Lines{"out>0 TOP_OF_PIPE/NONE -> COLOR/COLOR_WRITE",
                                         "0>1 COLOR/COLOR_WRITE -> FRAGMENT/NONE by region",
                                         "1>2 FRAGMENT/NONE -> FRAGMENT/INPUT_READ by region",
                                         "2>3 FRAGMENT/NONE -> FRAGMENT|COLOR/INPUT_READ by region",
                                         "3>4 FRAGMENT|COLOR/NONE -> COLOR/COLOR_READ|COLOR_WRITE by region"});
}

TEST_CASE("a store op on read-only depth is a write, unless it is NONE") {
    const auto with = [](VkAttachmentStoreOp op) {
        return dependencies_of(
            {{{.format = d32, .store = op, .before = usage::depth_read}}, {{.depth_stencil = {0, usage::depth_read}}}});
    };
    CHECK(with(store) == Lines{"out>0 EARLY|LATE/NONE -> EARLY|LATE/DEPTH_READ|DEPTH_WRITE"});
    CHECK(with(VK_ATTACHMENT_STORE_OP_NONE).empty());
}

TEST_CASE("a subpass that samples an attachment depends on all of it, not by region") {
    const sluice::Usage tested_and_sampled = usage::depth_read | usage::sampled(Shader::fragment);
    CHECK(dependencies_of({{{.format = d32, .load = clear}},
                           {{.depth_stencil = 0}, {.depth_stencil = {0, tested_and_sampled}}}})[1] ==
          "0>1 EARLY|LATE/DEPTH_WRITE -> FRAGMENT|EARLY|LATE/SHADER_READ|DEPTH_READ|DEPTH_WRITE");
}

TEST_CASE("an attachment that its own subpass reads is in GENERAL, with a self-dependency") {
    const RenderPass pass{{{{.format = rgba}}, {{.input = {0}, .color = {0}}}, 0b11}};
    CHECK(pass.layout(0, 0) == VK_IMAGE_LAYOUT_GENERAL);
    CHECK(dependencies_in(*pass.create_info2())[0] == "0>0 COLOR/COLOR_WRITE -> FRAGMENT/INPUT_READ by region by view");
    CHECK(pass.create_info2()->pSubpasses[0].viewMask == 0b11);
    CHECK(static_cast<const VkRenderPassMultiviewCreateInfo*>(pass.create_info()->pNext)->pViewMasks[0] == 0b11);
}

TEST_CASE("depth resolves in the colour stage, and only the second version can say so") {
    const RenderPass pass{{{{.format = d32, .samples = VK_SAMPLE_COUNT_4_BIT, .load = clear, .store = drop},
                            {.format = d32, .load = clear, .after = usage::sampled(Shader::compute)}},
                           {{.depth_stencil = 0, .depth_stencil_resolve = 1}}}};
    CHECK(pass.create_info() == nullptr);
    CHECK(dependencies_in(*pass.create_info2()).back() ==
          "0>out EARLY|LATE|COLOR/COLOR_WRITE|DEPTH_WRITE -> COMPUTE/SHADER_READ");
    Stage stage;
    stage.add(d32);
    const sluice::Image resolved = stage.add(d32);
    for (int frame = 0; frame < 2; ++frame) {
        CHECK(stage.run(pass).empty());
        CHECK(stage.step(resolved, usage::sampled(Shader::compute)).empty());
    }
}

TEST_CASE("render passes are equal, and hash alike, when they would create the same pass") {
    std::unordered_set<RenderPass> cache{RenderPass{deferred()}};
    const auto is_new = [&](auto change) {
        RenderPassInfo info = deferred();
        change(info);
        return cache.emplace(info).second;
    };
    CHECK_FALSE(is_new([](RenderPassInfo&) {}));
    CHECK_FALSE(is_new([](RenderPassInfo& info) { info.attachments[2].after = usage::blit_src; }));
    CHECK_FALSE(is_new([](RenderPassInfo& info) { info.attachments[0].stencil_load = load; }));
    CHECK(is_new([](RenderPassInfo& info) { info.attachments[2].after = usage::present; }));
    CHECK(is_new([](RenderPassInfo& info) { info.attachments[0].store = store; }));
    CHECK(is_new([](RenderPassInfo& info) { info.subpasses[1].input = {1, 0}; }));
    CHECK(is_new([](RenderPassInfo& info) { info.view_mask = 1; }));
    std::unordered_set<size_t> hashes;
    for (const RenderPass& pass : cache) hashes.insert(pass.hash());
    CHECK(hashes.size() == cache.size());
}

TEST_CASE("a render pass that can't be gets a result and one message") {
    const auto refuses = [](Result result, const std::string& words, auto change) {
        RenderPassInfo info = deferred();
        change(info);
        Lines messages;
        const RenderPass pass{info, [&](Result, std::string_view message) { messages.emplace_back(message); }};
        CHECK(pass.result() == result);
        CHECK(pass.create_info2() == nullptr);
        REQUIRE(messages.size() == 1);
        CHECK_THAT(messages[0], ContainsSubstring(words));
    };
    using Info = RenderPassInfo;
    refuses(Result::invalid_argument, "no subpass", [](Info& i) { i.subpasses = {}; });
    refuses(Result::invalid_argument, "attachment 1: its format", [](Info& i) { i.attachments[1].format = {}; });
    refuses(Result::out_of_range, "subpass 1, attachment 7", [](Info& i) { i.subpasses[1].color = {7}; });
    refuses(Result::invalid_usage, "role", [](Info& i) { i.subpasses[0].color = {1}; });
    refuses(Result::invalid_usage, "role", [](Info& i) { i.subpasses[0].color[0].usage = usage::copy_dst; });
    refuses(Result::invalid_usage, "cleared", [](Info& i) { i.subpasses[0].depth_stencil.usage = usage::depth_read; });
    refuses(Result::invalid_argument, "length", [](Info& i) { i.subpasses[0].color_resolve = {2, 2}; });
    refuses(Result::invalid_argument, "multisampled", [](Info& i) { i.subpasses[0].color_resolve = {2}; });
    refuses(Result::conflict, "two layouts", [](Info& i) { i.subpasses[0].input = {{0, usage::input_attachment}}; });
    refuses(Result::wrong_resource_kind, "buffer's", [](Info& i) { i.attachments[2].after = usage::indirect; });
    refuses(Result::wrong_aspect, "aspects", [](Info& i) { i.attachments[0].before = usage::depth_write; });
    refuses(Result::invalid_usage, "loaded", [](Info& i) {
        i.attachments[0] = {.format = rgba, .before = sluice::Usage{0, 0}};
    });
}

TEST_CASE("a tracker needs no barrier around a derived pass, from the first frame on") {
    Stage stage{{.fold_barriers = GENERATE(false, true)}};
    stage.add();
    stage.add(d32);
    const sluice::Image lit = stage.add();
    for (int frame = 0; frame < 3; ++frame) {
        CHECK(stage.run(RenderPass{deferred()}).empty());
        CHECK(stage.tracker.layout(lit) == VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL);
        CHECK(stage.step(lit, usage::copy_src).empty());
    }
}

TEST_CASE("a write that the pass was told of needs no barrier after it, and the next write does") {
    const sluice::Usage next = GENERATE(usage::storage_write(Shader::compute), usage::color_read_write);
    Stage stage;
    const sluice::Image image = stage.add();
    stage.run(RenderPass{{{{.format = rgba, .load = clear, .after = next}}, {{.color = {0}}}}});
    CHECK(stage.step(image, next).empty());
    CHECK(stage.step(image, next).size() == 1);
}

TEST_CASE("uses that a derived pass wasn't told of get their barriers") {
    Stage stage;
    const sluice::Image image = stage.add();
    const RenderPass pass{{{{.format = rgba, .after = usage::sampled(Shader::fragment)}}, {{.color = {0}}}}};
    stage.step(image, usage::copy_dst);
    CHECK(stage.run(pass) == Lines{"COPY/TRANSFER_WRITE -> FRAGMENT/MEMORY_WRITE, TRANSFER_DST -> SHADER_READ_ONLY"});
    CHECK(stage.step(image, usage::sampled(Shader::compute)) ==
          Lines{"FRAGMENT/NONE -> COMPUTE/SHADER_SAMPLED_READ, SHADER_READ_ONLY"});
    CHECK(stage.run(pass) == Lines{"COMPUTE/NONE -> FRAGMENT/NONE, SHADER_READ_ONLY"});
}

TEST_CASE("the other uses of a pass's step keep their barriers, and none can be added inside it") {
    Stage stage;
    const sluice::Image texture = stage.add();
    stage.step(texture, usage::copy_dst);
    const Target target{stage.add()};
    stage.tracker.use(texture, usage::sampled(Shader::fragment));
    RenderPassEffect effect{OwnPass{}.info()};
    CHECK(barriers_in(effect.begin(stage.tracker, {&target, 1})) ==
          Lines{"COPY/TRANSFER_WRITE -> FRAGMENT/SHADER_SAMPLED_READ, TRANSFER_DST -> SHADER_READ_ONLY"});
    CHECK(stage.tracker.use(texture, usage::sampled(Shader::vertex)) == Result::inside_rendering);
    CHECK(effect.begin(stage.tracker, {&target, 1}).result == Result::inside_rendering);
}

TEST_CASE("a pass with only the implicit dependencies gets a barrier on each side") {
    Stage stage;
    const sluice::Image image = stage.add();
    CHECK(stage.run(OwnPass{}.info()).empty());
    CHECK(stage.step(image, usage::sampled(Shader::fragment)) ==
          Lines{"ALL_COMMANDS/MEMORY_WRITE -> FRAGMENT/SHADER_SAMPLED_READ, SHADER_READ_ONLY"});
    CHECK(stage.run(OwnPass{}.info()) == Lines{"FRAGMENT/NONE -> ALL_COMMANDS/MEMORY_WRITE, UNDEFINED -> COLOR"});
}

TEST_CASE("a user's pass needs no barrier where its dependencies cover the work, and only there") {
    OwnPass pass{.dependencies = {after_sampling, before_sampling}};
    size_t before = 0, after = 0;
    SECTION("covered") {}
    SECTION("too early a source") {
        pass.dependencies[0].srcStageMask = VK_PIPELINE_STAGE_VERTEX_SHADER_BIT;
        before = 1;
    }
    SECTION("no source access on the way out") {
        pass.dependencies[1].srcAccessMask = 0;
        after = 1;
    }
    SECTION("another reader") {
        pass.dependencies[1].dstAccessMask = VK_ACCESS_INPUT_ATTACHMENT_READ_BIT;
        after = 1;
    }
    SECTION("by region, which says nothing of a sampler") {
        for (VkSubpassDependency& each : pass.dependencies) each.dependencyFlags = VK_DEPENDENCY_BY_REGION_BIT;
        before = after = 1;
    }
    Stage stage;
    const sluice::Image image = stage.add();
    stage.step(image, usage::sampled(Shader::fragment));
    CHECK(stage.run(pass.info()).size() == before);
    CHECK(stage.step(image, usage::sampled(Shader::fragment)).size() == after);
}

TEST_CASE("a pass without a transition must also make the last write visible to its load op") {
    const bool lets_read = GENERATE(false, true);
    const VkAccessFlags access = color_write | (lets_read ? VK_ACCESS_COLOR_ATTACHMENT_READ_BIT : 0);
    OwnPass pass{{0, rgba, VK_SAMPLE_COUNT_1_BIT, load, store, {}, {}, attached, attached},
                 {{outside, 0, color_stage, color_stage, color_write, access, 0}}};
    Stage stage;
    stage.step(stage.add(), usage::color_write);
    CHECK(stage.run(pass.info()) ==
          (lets_read ? Lines{} : Lines{"COLOR/COLOR_WRITE -> COLOR/COLOR_READ|COLOR_WRITE, COLOR"}));
}

TEST_CASE("what a dependency made visible to a subpass isn't visible after the pass") {
    Stage stage;
    const sluice::Image depth = stage.add(d32);
    const sluice::Usage written = usage::depth_write.in_layout(VK_IMAGE_LAYOUT_GENERAL);
    const sluice::Usage tested = usage::depth_read.in_layout(VK_IMAGE_LAYOUT_GENERAL);
    const sluice::Usage input = usage::input_attachment.in_layout(VK_IMAGE_LAYOUT_GENERAL);
    stage.step(depth, written);
    CHECK(stage
              .run(RenderPass{{{{.format = d32, .store = VK_ATTACHMENT_STORE_OP_NONE, .before = written}},
                               {{.input = {{0, input}}}}}})
              .empty());
    CHECK(stage.step(depth, tested).size() == 1);
}

TEST_CASE("the second version's chained masks and stencil layouts count") {
    const VkAttachmentDescriptionStencilLayout stencil{VK_STRUCTURE_TYPE_ATTACHMENT_DESCRIPTION_STENCIL_LAYOUT, nullptr,
                                                       undefined, VK_IMAGE_LAYOUT_STENCIL_READ_ONLY_OPTIMAL};
    const VkAttachmentDescription2 attachment{{},    &stencil, 0,         d24s8,   VK_SAMPLE_COUNT_1_BIT, clear, store,
                                              clear, store,    undefined, readable};
    const VkAttachmentReference2 reference{{}, nullptr, 0, VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL, 0};
    VkSubpassDescription2 subpass{};
    subpass.pDepthStencilAttachment = &reference;
    const sluice::Usage sampled = usage::sampled(Shader::compute);
    const VkMemoryBarrier2 masks{VK_STRUCTURE_TYPE_MEMORY_BARRIER_2,
                                 nullptr,
                                 usage::depth_write.stages(),
                                 VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT,
                                 sampled.stages(),
                                 sampled.access()};
    const VkSubpassDependency2 dependency{{}, &masks, 0, outside, 0, 0, 0, 0, 0, 0};

    Stage stage{{.separate_depth_stencil_layouts = true}};
    const sluice::Image image = stage.add(d24s8);
    stage.run(VkRenderPassCreateInfo2{{}, nullptr, 0, 1, &attachment, 1, &subpass, 1, &dependency, 0, nullptr});
    CHECK(stage.tracker.layout(image, {VK_IMAGE_ASPECT_STENCIL_BIT, 0, 0}) == stencil.stencilFinalLayout);
    stage.tracker.use(image, sampled, {VK_IMAGE_ASPECT_DEPTH_BIT, 0, 1, 0, 1});
    CHECK(stage.tracker.flush().empty());
}

TEST_CASE("a multiview pass touches the layers of its views") {
    Stage stage;
    const sluice::Image image = stage.add(rgba, 6);
    stage.targets[0].layer = 1;
    stage.run(*RenderPass{{{{.format = rgba, .load = clear}}, {{.color = {0}}}, 0b1011}}.create_info());
    std::vector<VkImageLayout> layouts(6);
    for (uint32_t layer = 0; layer < 6; ++layer) layouts[layer] = stage.tracker.layout(image, {0, 0, layer});
    CHECK(layouts == std::vector{undefined, attached, attached, undefined, attached, undefined});
}

TEST_CASE("a recorder's entry brings an attachment to the pass, and its commit leaves the pass's effect") {
    Stage stage;
    const sluice::Image image = stage.add();
    RenderPassEffect effect{OwnPass{.dependencies = {after_sampling, before_sampling}}.info()};
    sluice::Recorder recorder{stage.tracker};
    for (int pass = 0; pass < 2; ++pass) {
        CHECK(barriers_in(effect.begin(recorder, stage.targets)).empty());
        recorder.end_rendering();
    }
    stage.step(image, usage::copy_dst);
    CHECK(barriers_in(recorder.commit()) == Lines{"COPY/TRANSFER_WRITE -> FRAGMENT/MEMORY_WRITE, UNDEFINED -> COLOR"});
    CHECK(stage.step(image, usage::sampled(Shader::fragment)).empty());
    CHECK(stage.step(image, usage::sampled(Shader::compute)).size() == 1);
}

TEST_CASE("a plan leaves out what a pass's dependencies cover, and keeps what they don't") {
    Stage stage;
    const Target target{stage.add()};
    const sluice::Usage sampled = usage::sampled(Shader::fragment);
    sluice::Plan plan{stage.tracker};
    REQUIRE(RenderPassEffect{RenderPass{{.attachments = {{.format = rgba, .load = clear, .after = sampled}},
                                         .subpasses = {{.color = {0}}}}}}
                .begin(plan, {&target, 1}) == Result::ok);
    plan.end_step();
    plan.use(target.image, sampled);
    plan.end_step();
    for (int frame = 0; frame < 2; ++frame)
        for (const sluice::Batch& batch : plan.commit()) CHECK(barriers_in(batch).empty());
    CHECK(stage.tracker.layout(target.image) == readable);

    stage.step(target.image, usage::copy_src);
    CHECK(barriers_in(plan.commit()[0]) == Lines{"COPY/NONE -> FRAGMENT/MEMORY_WRITE, UNDEFINED -> COLOR"});
}

TEST_CASE("an attachment that no subpass uses keeps its contents, and may have fewer layers than the pass") {
    const RenderPass pass{
        {.attachments = {{.format = rgba, .load = clear}, {.format = rgba, .before = usage::sampled(Shader::fragment)}},
         .subpasses = {{.color = {0}}},
         .view_mask = 3}};
    REQUIRE(pass.result() == Result::ok);
    const VkAttachmentDescription2& unused = pass.create_info2()->pAttachments[1];
    CHECK((unused.initialLayout == readable && unused.finalLayout == readable));
    Stage stage;
    stage.targets = {{stage.add(rgba, 2)}, {stage.add()}};
    stage.run(pass);
    CHECK(stage.tracker.layout(stage.targets[1].image) == readable);
}

TEST_CASE("depth that a pass only reads, last as an input, needs no barrier for the use that it was told of") {
    const sluice::Usage sampled = usage::sampled(Shader::fragment);
    const RenderPass pass{
        {.attachments =
             {{.format = d32, .store = VK_ATTACHMENT_STORE_OP_NONE, .before = usage::depth_write, .after = sampled}},
         .subpasses = {{.depth_stencil = {0, usage::depth_read}}, {.input = {0}}}}};
    Stage stage;
    const sluice::Image depth = stage.add(d32);
    stage.step(depth, usage::depth_write);
    CHECK(stage.run(pass).empty());
    CHECK(stage.step(depth, sampled).empty());
}

TEST_CASE("two views share a density map with one layer") {
    const sluice::Usage read = usage::density_map;
    const std::array attachments{
        OwnPass{}.attachment,
        VkAttachmentDescription{0, rgba, VK_SAMPLE_COUNT_1_BIT, load, drop, {}, {}, read.layout(), read.layout()}};
    const VkRenderPassFragmentDensityMapCreateInfoEXT density{
        VK_STRUCTURE_TYPE_RENDER_PASS_FRAGMENT_DENSITY_MAP_CREATE_INFO_EXT, nullptr, {1, read.layout()}};
    OwnPass own;
    VkRenderPassCreateInfo info = own.info();
    info.pNext = &density;
    info.attachmentCount = 2;
    info.pAttachments = attachments.data();
    Stage stage;
    const std::array<Target, 2> targets{{{stage.add(rgba, 2)}, {stage.add()}}};
    CHECK(barriers_in(RenderPassEffect{info}.begin(stage.tracker, targets, 2)) ==
          Lines{"NONE/NONE -> FRAGMENT_DENSITY_PROCESS/FRAGMENT_DENSITY_MAP_READ, UNDEFINED -> FRAGMENT_DENSITY_MAP"});
}

TEST_CASE("a pass never stands in for an ownership transfer") {
    Stage stage;
    const auto queue = [&](uint32_t family) {
        return stage.tracker.add_queue(
            {.family = family, .timeline = std::bit_cast<VkSemaphore>(family + uint64_t{1})});
    };
    queue(0);
    const sluice::Queue graphics = queue(1);
    stage.step(stage.add(), usage::copy_dst);
    static_cast<void>(stage.tracker.submit());
    stage.tracker.begin(graphics);
    CHECK(stage.run(RenderPass{{{{.format = rgba, .before = usage::copy_dst}}, {{.color = {0}}}}}) ==
          Lines{"NONE/NONE -> ALL_TRANSFER/MEMORY_WRITE, TRANSFER_DST, family 0 -> 1"});
    CHECK(stage.tracker.submit().releases.size() == 1);
}

TEST_CASE("a pass that can't begin changes nothing") {
    Stage stage;
    const sluice::Image first = stage.add();
    stage.add(d32);
    stage.add();
    RenderPassEffect effect{RenderPass{deferred()}};
    Result expected = Result::invalid_argument;
    SECTION("a target too few") { stage.targets.pop_back(); }
    SECTION("a broken create info") {
        OwnPass pass{.reference = {3, attached}};
        effect = RenderPassEffect{pass.info()};
    }
    SECTION("a null image") {
        stage.targets[2] = {};
        expected = Result::invalid_id;
    }
    SECTION("a mip that isn't there") {
        stage.targets[2].mip = 1;
        expected = Result::out_of_range;
    }
    SECTION("one image twice") {
        stage.targets[2] = stage.targets[0];
        expected = Result::conflict;
    }
    SECTION("an image that is no attachment") {
        stage.targets[2] = {stage.add(rgba, 1, VK_IMAGE_USAGE_SAMPLED_BIT)};
        stage.targets.pop_back();
        expected = Result::not_allowed;
    }
    CHECK(effect.begin(stage.tracker, stage.targets).result == expected);
    CHECK(stage.errors.size() == 1);
    CHECK(stage.tracker.flush().empty());
    CHECK(stage.tracker.layout(first) == undefined);
}

// Whether dependencies chain from the source stages in one subpass to the destination stages in a later one.
bool chains(const VkRenderPassCreateInfo& info, uint32_t from, VkFlags src, uint32_t to, VkFlags dst) {
    for (const VkSubpassDependency& d : std::span{info.pDependencies, info.dependencyCount}) {
        if (d.srcSubpass != from || d.dstSubpass > to || d.dstSubpass == from || !(d.srcStageMask & src)) continue;
        if (d.dstSubpass == to ? (d.dstStageMask & dst) != 0 : chains(info, d.dstSubpass, d.dstStageMask, to, dst))
            return true;
    }
    return false;
}

TEST_CASE("random passes order every two uses that conflict, and loop without a barrier") {
    enum Role { unused, written, read };
    for (uint32_t seed = 0; seed < 200; ++seed) {
        CAPTURE(seed);
        std::mt19937 random{seed};
        RenderPassInfo info{.subpasses = std::vector<sluice::Subpass>(5)};
        std::vector<std::vector<Role>> roles(3);
        Stage stage;
        for (uint32_t number = 0; number < roles.size(); ++number) {
            stage.add();
            info.attachments.push_back({.format = rgba, .load = clear});
            if (random() % 2) info.attachments.back().after = usage::sampled(Shader::compute);
            const size_t first = random() % 3;
            for (size_t at = 0; at < info.subpasses.size(); ++at) {
                roles[number].push_back(at < first ? unused : at == first ? written : Role(random() % 3));
                if (roles[number][at] == written) info.subpasses[at].color.emplace_back(number);
                if (roles[number][at] == read) info.subpasses[at].input.emplace_back(number);
            }
        }
        const RenderPass pass{info};
        const auto stage_of = [](Role role) { return role == written ? color_stage : fragment_stage; };
        for (const std::vector<Role>& of : roles)
            for (uint32_t to = 0; to < of.size(); ++to)
                for (uint32_t from = 0; from < to; ++from)
                    if (of[from] && of[to] && (of[from] == written || of[to] == written))
                        REQUIRE(chains(*pass.create_info(), from, stage_of(of[from]), to, stage_of(of[to])));

        for (int frame = 0; frame < 2; ++frame) {
            CAPTURE(frame, roles, dependencies_in(*pass.create_info()));
            REQUIRE(stage.run(pass) == Lines{});
            for (size_t number = 0; number < roles.size(); ++number)
                if (const auto& after = info.attachments[number].after)
                    REQUIRE(stage.step(stage.targets[number].image, *after).empty());
        }
    }
}

}  // namespace render_pass_test
