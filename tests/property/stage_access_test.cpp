// The library's tables of stages, accesses and queues, against the facts of vk.xml and through the public API alone.
#include "model/print.hpp"
#include "property/rig.hpp"
#include "support/catch.hpp"

namespace property {
namespace {

// Takes a buffer and an image that allow everything, so that only the usage itself can be at fault.
class UsageProbe {
public:
    explicit UsageProbe(VkQueueFlags queue_flags = 0) {
        if (queue_flags != 0) {
            rig_.tracker().add_queue({0, queue_flags});
        }
        buffer_ = rig_.tracker().add_buffer(handle_from<VkBuffer>(1),
                                            {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = 4});
        for (const VkFormat format : {VK_FORMAT_R8_UNORM, VK_FORMAT_D32_SFLOAT}) {
            const VkImageCreateInfo info{VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                                         nullptr,
                                         0,
                                         VK_IMAGE_TYPE_2D,
                                         format,
                                         {1, 1, 1},
                                         1,
                                         1,
                                         VK_SAMPLE_COUNT_1_BIT,
                                         VK_IMAGE_TILING_LINEAR};
            images_.push_back(rig_.tracker().add_image(handle_from<VkImage>(2 + images_.size()), info));
        }
    }

    /// Whether some resource accepts the usage.
    bool accepts(model::Stages stages, model::Accesses accesses) {
        const sluice::Usage usage{stages, accesses, VK_IMAGE_LAYOUT_GENERAL};
        static_cast<void>(rig_.tracker().flush());
        return rig_.tracker().use(buffer_, usage) == sluice::Result::ok ||
               std::ranges::any_of(images_, [&](sluice::Image image) {
                   return rig_.tracker().use(image, usage) == sluice::Result::ok;
               });
    }

    /// Whether a second use of that kind needs a barrier after the first.
    bool conflicts_with_itself(model::Stages stages, model::Accesses accesses) {
        accepts(stages, accesses);
        accepts(stages, accesses);
        return !rig_.tracker().flush().empty();
    }

private:
    Rig rig_{0, false};
    sluice::Buffer buffer_;
    std::vector<sluice::Image> images_;
};

}  // namespace

TEST_CASE("the library accepts exactly the valid pairs of stage and access", "[property]") {
    UsageProbe probe;
    for (const model::StageFact& stage : model::stage_facts) {
        for (const model::AccessFact& access : model::access_facts) {
            INFO(stage.name << "/" << access.name);
            CHECK(probe.accepts(stage.bit, access.bit) == model::go_together(stage.bit, access.bit));
        }
    }
}

TEST_CASE("the library takes exactly the write accesses for writes", "[property]") {
    for (const model::AccessFact& access : model::access_facts) {
        const model::Stages stages = access.stages == 0 ? model::stage::copy : model::bits_of(access.stages).front();
        const bool device_write = model::writes_in(access.bit) != 0 && stages != model::stage::host;
        INFO(access.name);
        CHECK(UsageProbe{}.conflicts_with_itself(stages, access.bit) == device_write);
    }
}

TEST_CASE("a queue accepts exactly the stages that its flags allow", "[property]") {
    namespace flag = model::queue_flag;
    const VkQueueFlags flags =
        GENERATE(as<VkQueueFlags>{}, flag::graphics, flag::compute, flag::transfer, flag::graphics | flag::compute,
                 flag::video_decode, flag::video_encode, flag::optical_flow, flag::data_graph);
    UsageProbe probe{flags};
    for (const model::StageFact& stage : model::stage_facts) {
        INFO(stage.name << " on a queue with the flags " << flags);
        CHECK(probe.accepts(stage.bit, model::access::memory_read) == model::queue_runs(flags, stage.bit));
    }
}

}  // namespace property
