// Seeded random render pass objects, with real work before, in and after each.
#include <fmt/core.h>

#include <algorithm>
#include <random>
#include <sluice/render_pass.hpp>

#include "common/framebuffer.hpp"
#include "device/stream.hpp"
#include "shaders.hpp"

namespace device_test {
namespace {

enum class PassVariant {
    as_declared,  ///< The work around the pass is what its attachments name.
    surprised,    ///< It is something else.
    in_recorder,  ///< As declared, through a recorder.
    users_own,    ///< The pass has no external dependencies, as many hand-written ones don't.
};

std::string render_pass_text(const VkRenderPassCreateInfo& info) {
    const auto number = [](auto value) { return static_cast<int>(value); };
    std::string text;
    for (const auto& attachment : std::span{info.pAttachments, info.attachmentCount}) {
        text +=
            fmt::format("attachment: load {}, store {}, layout {} to {}\n", number(attachment.loadOp),
                        number(attachment.storeOp), number(attachment.initialLayout), number(attachment.finalLayout));
    }
    for (const auto& subpass : std::span{info.pSubpasses, info.subpassCount}) {
        text += fmt::format(
            "subpass: color {}, input {}, depth {}\n", subpass.pColorAttachments->attachment,
            subpass.inputAttachmentCount == 0 ? -1 : number(subpass.pInputAttachments->attachment),
            subpass.pDepthStencilAttachment == nullptr ? -1 : number(subpass.pDepthStencilAttachment->attachment));
    }
    for (const auto& link : std::span{info.pDependencies, info.dependencyCount}) {
        text += fmt::format("{} to {}: {:x}/{:x} -> {:x}/{:x}\n", number(link.srcSubpass), number(link.dstSubpass),
                            link.srcStageMask, link.srcAccessMask, link.dstStageMask, link.dstAccessMask);
    }
    return text;
}

class RandomRenderPass {
public:
    RandomRenderPass(const sample::Device& device, const StreamPipelines& pipelines, uint32_t seed, PassVariant variant)
        : device_(device), shared_(pipelines), random_(seed), variant_(variant) {
        for (uint32_t i = 0; i < colors; ++i) {
            images_.emplace_back(device, tracker_, "color " + std::to_string(i), color_options);
            readbacks_.emplace_back(device, tracker_, "readback", sample::BufferOptions{64, buffer_copies, true});
        }
        images_.emplace_back(
            device, tracker_, "depth",
            sample::ImageOptions{VK_FORMAT_D32_SFLOAT, {4, 4}, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT});
        choose_pass();
    }

    /// Runs the pass three times, and checks what each colour attachment holds at the end.
    void run(const Rig& rig) {
        const sluice::RenderPass pass{info_};
        check(pass.result());
        INFO(render_pass_text(*pass.create_info()));
        const sample::Framebuffer framebuffer = create(pass);
        std::deque<sample::Pipeline> pipelines;
        for (uint32_t i = 0; i < info_.subpasses.size(); ++i) pipelines.emplace_back(device_, options(framebuffer, i));

        sluice::Recorder recorder{tracker_};
        Commands before{device_};
        Commands cmd{device_};
        const auto frames = [&](auto& target) {
            for (uint32_t i = 0; i < colors; ++i) work(Work::clear, i).run(target, cmd);
            for (int frame = 0; frame < 3; ++frame) render(target, cmd, pass, framebuffer, pipelines);
            for (uint32_t i = 0; i < colors; ++i) {
                work(Work::copy, i).run(target, cmd);
                host_reads(readbacks_[i]).run(target, cmd);
            }
        };
        if (variant_ == PassVariant::in_recorder) {
            frames(recorder);
            check(tracker_.record(before, recorder.commit()));
        } else {
            frames(tracker_);
        }
        static_cast<void>(before.submit());
        cmd.finish();
        rig.require_silence();
        for (uint32_t i = 0; i < colors; ++i) {
            if (values_[i]) CHECK(holds_only(readbacks_[i], *values_[i]));
        }
    }

private:
    enum class Work { clear, copy, sample, scramble };
    static constexpr uint32_t colors = 3, depth_slot = colors;
    static constexpr sample::ImageOptions color_options{VK_FORMAT_R32_UINT,
                                                        {4, 4},
                                                        image_copies | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT |
                                                            VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT |
                                                            VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT};

    uint32_t below(uint32_t limit) { return static_cast<uint32_t>(random_() % limit); }
    Work any_work() { return static_cast<Work>(below(4)); }

    /// Its first use is that of the attachment. Recording it updates `values_`.
    Pass work(Work kind, uint32_t slot) {
        const sample::Image& image = images_[slot];
        if (kind == Work::copy) return copy(image, readbacks_[slot]);
        if (kind == Work::clear) {
            Pass pass = fill(image, slot + 10);
            pass.record = [this, slot, clear = pass.record](Commands& cmd) {
                clear(cmd);
                values_[slot] = slot + 10;
            };
            return pass;
        }
        const sample::Image& from = kind == Work::sample ? image : scratch_;
        const sample::Image& to = kind == Work::sample ? scratch_ : image;
        Pass pass{"dispatch",
                  {{from, usage::sampled(Shader::compute)}, {to, usage::storage_read_write(Shader::compute)}},
                  [this, kind, slot, &from, &to](Commands& cmd) {
                      cmd.bind(shared_.mix_images, {{from.view(), shared_.sampler}, to.view()});
                      vkCmdDispatch(cmd, 4, 4, 1);
                      if (kind == Work::scramble) values_[slot].reset();
                  }};
        if (kind == Work::scramble) std::swap(pass.uses[0], pass.uses[1]);
        return pass;
    }

    void choose_pass() {
        constexpr std::array loads{VK_ATTACHMENT_LOAD_OP_LOAD, VK_ATTACHMENT_LOAD_OP_CLEAR,
                                   VK_ATTACHMENT_LOAD_OP_DONT_CARE};
        const auto any_store = [&] {
            return below(4) == 0 ? VK_ATTACHMENT_STORE_OP_DONT_CARE : VK_ATTACHMENT_STORE_OP_STORE;
        };
        for (uint32_t i = 0; i < colors; ++i) {
            before_[i] = any_work();
            after_[i] = any_work();
            info_.attachments.push_back({.format = color_options.format,
                                         .load = loads[below(3)],
                                         .store = any_store(),
                                         .before = work(before_[i], i).uses[0].usage,
                                         .after = work(after_[i], i).uses[0].usage});
        }
        info_.attachments.push_back(
            {.format = VK_FORMAT_D32_SFLOAT, .load = VK_ATTACHMENT_LOAD_OP_CLEAR, .store = any_store()});

        // Each attachment is drawn to once, in a random order, and then perhaps again.
        const uint32_t first = below(colors);
        for (uint32_t i = 0, count = colors + below(3); i < count; ++i) {
            const uint32_t color = i < colors ? (first + i) % colors : below(colors);
            const uint32_t input = below(colors);
            const bool was_drawn = (input + colors - first) % colors < i;
            sluice::Subpass& subpass = info_.subpasses.emplace_back();
            subpass.color = {color};
            if (input != color && (was_drawn || info_.attachments[input].load == VK_ATTACHMENT_LOAD_OP_LOAD))
                subpass.input = {input};
            if (i == 0 || below(2) == 0) subpass.depth_stencil = depth_slot;
        }
    }

    sample::Framebuffer create(const sluice::RenderPass& pass) {
        std::vector<const sample::Image*> images;
        for (const sample::Image& image : images_) images.push_back(&image);
        if (variant_ != PassVariant::users_own) {
            effect_.emplace(pass);
            if (below(2) == 0) return {device_, *pass.create_info2(), images};
            return {device_, *pass.create_info(), images};
        }
        VkRenderPassCreateInfo own = *pass.create_info();
        std::vector<VkSubpassDependency> inner{own.pDependencies, own.pDependencies + own.dependencyCount};
        std::erase_if(inner, [](const VkSubpassDependency& dependency) {
            return dependency.srcSubpass == VK_SUBPASS_EXTERNAL || dependency.dstSubpass == VK_SUBPASS_EXTERNAL;
        });
        own.dependencyCount = sample::count(inner);
        own.pDependencies = inner.data();
        effect_.emplace(own);
        return {device_, own, images};
    }

    sample::GraphicsOptions options(const sample::Framebuffer& framebuffer, uint32_t index) const {
        const sluice::Subpass& subpass = info_.subpasses[index];
        return {.vertex = shaders::fullscreen_vert,
                .fragment = subpass.input.empty() ? sample::Spirv{shaders::constant_frag} : shaders::add_to_input_frag,
                .bindings = sample::Bindings(subpass.input.size(), binding::input),
                .colors = {color_options.format},
                .depth = subpass.depth_stencil.attachment == depth_slot ? VK_FORMAT_D32_SFLOAT : VK_FORMAT_UNDEFINED,
                .render_pass = framebuffer.render_pass,
                .subpass = index};
    }

    template <class Target>
    void render(Target& target, Commands& cmd, const sluice::RenderPass& pass, const sample::Framebuffer& framebuffer,
                const std::deque<sample::Pipeline>& pipelines) {
        const bool surprised = variant_ == PassVariant::surprised;
        for (uint32_t i = 0; i < colors; ++i) {
            // `before` stands for all uses since the last write, so they start afresh.
            work(Work::clear, i).run(target, cmd);
            work(surprised ? any_work() : before_[i], i).run(target, cmd);
        }
        const sluice::Batch entry = effect_->begin(target, cmd, framebuffer.targets);
        check(entry.result);
        if (variant_ == PassVariant::as_declared) CHECK(entry.empty());

        framebuffer.begin(cmd);
        for (uint32_t i = 0; i < info_.subpasses.size(); ++i) {
            if (i != 0) vkCmdNextSubpass(cmd, VK_SUBPASS_CONTENTS_INLINE);
            draw(cmd, pass, pipelines[i], i);
        }
        vkCmdEndRenderPass(cmd);
        check(target.end_rendering());

        for (uint32_t i = 0; i < colors; ++i) {
            if (info_.attachments[i].store == VK_ATTACHMENT_STORE_OP_DONT_CARE) values_[i].reset();
            const sluice::Batch batch = work(surprised ? any_work() : after_[i], i).run(target, cmd);
            if (variant_ != PassVariant::as_declared) continue;
            for (const auto& barrier : batch.images) CHECK(barrier.image != images_[i]);
        }
    }

    void draw(Commands& cmd, const sluice::RenderPass& pass, const sample::Pipeline& pipeline, uint32_t index) {
        const sluice::Subpass& subpass = info_.subpasses[index];
        const uint32_t added = below(1000);
        std::optional<uint32_t> base = 0;
        if (subpass.input.empty()) {
            cmd.bind(pipeline);
        } else {
            const uint32_t input = subpass.input[0].attachment;
            cmd.bind(pipeline, {{images_[input].view(), pass.layout(index, input)}});
            base = values_[input];
        }
        cmd.push(added);
        vkCmdDraw(cmd, 3, 1, 0, 0);
        values_[subpass.color[0].attachment] = base ? std::optional{*base + added} : std::nullopt;
    }

    const sample::Device& device_;
    const StreamPipelines& shared_;
    std::mt19937 random_;
    PassVariant variant_;
    sluice::Tracker tracker_{Rig::config()};
    sample::Image scratch_{device_, tracker_, "scratch", color_options};
    std::deque<sample::Image> images_;
    std::deque<sample::Buffer> readbacks_;
    sluice::RenderPassInfo info_;
    std::optional<sluice::RenderPassEffect> effect_;
    std::array<Work, colors> before_{}, after_{};
    /// What every texel of each colour attachment holds, where that is known.
    std::array<std::optional<uint32_t>, colors> values_;
};

void check_render_passes(PassVariant variant) {
    with_device([&](Rig& rig) {
        const StreamPipelines pipelines{rig.device};
        for (uint32_t seed = 1; seed <= seeds(12); ++seed) {
            CAPTURE(seed);
            RandomRenderPass{rig.device, pipelines, seed, variant}.run(rig);
        }
    });
}

}  // namespace

TEST_CASE("a derived render pass needs no pipeline barrier for its attachments", "[render_pass]") {
    check_render_passes(PassVariant::as_declared);
}

TEST_CASE("a derived render pass gets barriers where the work around it is not as declared", "[render_pass]") {
    check_render_passes(PassVariant::surprised);
}

TEST_CASE("a derived render pass works in a recorder", "[render_pass]") {
    check_render_passes(PassVariant::in_recorder);
}

TEST_CASE("a render pass without external dependencies gets barriers around it", "[render_pass]") {
    check_render_passes(PassVariant::users_own);
}

}  // namespace device_test
