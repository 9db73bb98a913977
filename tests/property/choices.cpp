#include "property/choices.hpp"

#include "property/rig.hpp"

namespace property {
namespace {

using sluice::Shader;
using sluice::Usage;

constexpr VkImageAspectFlags color_aspect = VK_IMAGE_ASPECT_COLOR_BIT;
constexpr VkImageAspectFlags depth_and_stencil = VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT;
constexpr VkImageAspectFlags two_planes = VK_IMAGE_ASPECT_PLANE_0_BIT | VK_IMAGE_ASPECT_PLANE_1_BIT;
constexpr VkImageAspectFlags three_planes = two_planes | VK_IMAGE_ASPECT_PLANE_2_BIT;

struct Shape {
    VkFormat format;
    VkImageAspectFlags aspects;
    std::uint32_t mips = 1;
    std::uint32_t layers = 1;
    VkImageCreateFlags flags = 0;
    VkImageType type = VK_IMAGE_TYPE_2D;
    VkImageTiling tiling = VK_IMAGE_TILING_OPTIMAL;
};

constexpr VkFormat rgba = VK_FORMAT_R8G8B8A8_UNORM;
constexpr Shape image_shapes[] = {
    {rgba, color_aspect},
    {VK_FORMAT_D24_UNORM_S8_UINT, depth_and_stencil},
    {VK_FORMAT_D32_SFLOAT_S8_UINT, depth_and_stencil, 2, 3},
    {rgba, color_aspect, 3},
    {rgba, color_aspect, 1, 4},
    {rgba, color_aspect, 4, 3},
    {rgba, color_aspect, 2, 6, VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT},
    {rgba, color_aspect, 3, 1, 0, VK_IMAGE_TYPE_3D},
    {rgba, color_aspect, 2, 20},
    {rgba, color_aspect, 1, 1, 0, VK_IMAGE_TYPE_2D, VK_IMAGE_TILING_LINEAR},
    {VK_FORMAT_D32_SFLOAT, VK_IMAGE_ASPECT_DEPTH_BIT, 2, 2},
    {VK_FORMAT_S8_UINT, VK_IMAGE_ASPECT_STENCIL_BIT},

    {VK_FORMAT_G8_B8R8_2PLANE_420_UNORM, two_planes},
    {VK_FORMAT_G8_B8_R8_3PLANE_420_UNORM, three_planes, 1, 2, VK_IMAGE_CREATE_DISJOINT_BIT},
};

constexpr Shape pool_shapes[] = {{rgba, color_aspect, 1, 90}, {rgba, color_aspect, 2, 45}, {rgba, color_aspect, 3}};

constexpr VkDeviceSize pool_sizes[] = {100, 100, 8};
constexpr VkDeviceSize buffer_sizes[] = {2, 6, 6, 12, 12, 12, 24, 100};
constexpr std::uint32_t all_families[] = {0, 1, 2};

bool is_depth(const Subject& subject) { return (subject.model.aspects & depth_and_stencil) != 0; }

template <class Info>
void share(Info& info, bool concurrent) {
    info.queueFamilyIndexCount = concurrent ? std::size(all_families) : 0;
    info.pQueueFamilyIndices = std::data(all_families);
}

Usage catalogued_usage(const Subject& subject, unsigned options, Dice& dice) {
    namespace usage = sluice::usage;
    const Shader shaders[] = {Shader::compute, Shader::fragment,
                              Shader::vertex,  Shader::vertex | Shader::fragment,
                              Shader::compute, Shader::fragment | Shader::compute};
    const Shader shader = dice.among(shaders);
    std::vector<Usage> all{usage::copy_dst, usage::copy_src, usage::clear_dst};
    const auto add = [&](std::initializer_list<Usage> more) { all.insert(all.end(), more); };
    if (!is_depth(subject)) {
        add({usage::storage_read(shader), usage::storage_write(shader), usage::storage_read_write(shader)});
    }
    if (!subject.model.is_image()) {
        add({usage::uniform(shader), usage::sampled(shader), usage::vertex_buffer, usage::index_buffer,
             usage::indirect});
    } else if (is_depth(subject)) {
        add({usage::sampled(shader), usage::depth_write, usage::depth_write, usage::depth_read, usage::depth_resolve,
             usage::sampled(shader) | usage::depth_read});
    } else {
        add({usage::sampled(shader), usage::sampled(shader), usage::color_write, usage::color_read_write,
             usage::color_resolve, usage::blit_src, usage::blit_dst, usage::resolve_src, usage::resolve_dst});
    }
    if ((options & option::host_usages) != 0 && (subject.linear || !subject.model.is_image())) {
        add({usage::host_read, usage::host_write});
    }
    return dice.among(all);
}

Usage pool_usage(const Subject& subject, Dice& dice) {
    namespace usage = sluice::usage;
    constexpr Usage in_general[] = {usage::storage_read(Shader::compute),      usage::storage_read(Shader::compute),
                                    usage::storage_read(Shader::fragment),     usage::copy_src,
                                    usage::storage_write(Shader::compute),     usage::copy_dst,
                                    usage::storage_read_write(Shader::compute)};
    const Usage chosen = dice.one_in(2) ? in_general[dice.below(4)] : dice.among(in_general);
    return subject.model.is_image() && !dice.one_in(8) ? chosen.in_layout(VK_IMAGE_LAYOUT_GENERAL) : chosen;
}

Usage raw_usage(Dice& dice) {
    using namespace model;

    constexpr std::pair<Stages, Accesses> broad[] = {
        {stage::all_commands, access::memory_read},
        {stage::all_commands, access::memory_read | access::memory_write},
        {stage::all_commands, access::shader_storage_write},
        {stage::all_graphics, access::shader_read},
        {stage::all_graphics, access::memory_write},
        {stage::all_transfer, access::transfer_read},
        {stage::all_transfer, access::transfer_write},
        {stage::pre_rasterization_shaders, access::shader_sampled_read},
        {stage::compute_shader, access::memory_read},
        {stage::compute_shader, access::shader_read | access::shader_write},
        {stage::compute_shader, unknown_access},
        {unknown_stage, access::memory_read},
        {unknown_stage, unknown_access},
    };
    if (dice.one_in(2)) {
        const auto [stages, accesses] = dice.among(broad);
        return {stages, accesses, VK_IMAGE_LAYOUT_GENERAL};
    }
    const AccessFact& fact = dice.among(access_facts);
    const std::vector<Stages> stages = bits_of((fact.stages & ~stage::host) == 0 ? stage::copy : fact.stages);
    const Accesses accesses = fact.stages == stage::host ? access::transfer_read : fact.bit;
    return {dice.among(stages), accesses, VK_IMAGE_LAYOUT_GENERAL};
}

template <class Count>
void choose_span(Count& first, Count& count, Count total, Dice& dice) {
    const std::uint32_t kind = dice.below(5);
    if (kind != 0) {
        first = dice.below(total);
        count = kind == 1 ? 1 : kind == 2 ? count : 1 + dice.below(total - first);
    }
}

}  // namespace

Subject add_subject(sluice::Tracker& tracker, model::Handle handle, unsigned options, Dice& dice) {
    Subject subject{{.handle = handle}};
    const bool two_aspects = (options & option::depth_stencil) != 0;
    subject.pool = (options & option::pools) != 0 && !two_aspects;
    const bool is_image = dice.below(5) >= (subject.pool ? 3 : 2) || two_aspects;
    subject.model.concurrent = (options & option::several_queues) != 0 && dice.one_in(3);
    const VkSharingMode sharing = subject.model.concurrent ? VK_SHARING_MODE_CONCURRENT : VK_SHARING_MODE_EXCLUSIVE;
    if (!is_image) {
        subject.model.bytes = subject.pool ? dice.among(pool_sizes) : dice.among(buffer_sizes);
        VkBufferCreateInfo info{VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, subject.model.bytes, ~0U, sharing};
        share(info, subject.model.concurrent);
        subject.buffer = tracker.add_buffer(handle_from<VkBuffer>(handle), info, "buffer");
        return subject;
    }
    subject.swapchain = (options & option::swapchains) != 0 && dice.one_in(2);
    const Shape& shape = subject.swapchain ? image_shapes[0]
                         : two_aspects     ? image_shapes[dice.below(2) + 1]
                         : subject.pool    ? dice.among(pool_shapes)
                                           : dice.among(image_shapes);
    subject.model.joined_planes = shape.aspects == two_planes;
    subject.plain = shape.type == VK_IMAGE_TYPE_2D && (shape.aspects & two_planes) == 0;
    subject.linear = shape.tiling == VK_IMAGE_TILING_LINEAR;
    subject.model.aspects = shape.aspects;
    subject.model.mips = shape.mips;
    subject.model.layers = shape.layers;
    subject.model.layout = subject.linear ? VK_IMAGE_LAYOUT_PREINITIALIZED : VK_IMAGE_LAYOUT_UNDEFINED;
    subject.model.usage =
        VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_SAMPLED_BIT |
        VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT | VK_IMAGE_USAGE_STORAGE_BIT |
        (is_depth(subject) ? VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT : VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT);
    if (subject.swapchain) {
        VkSwapchainCreateInfoKHR info{.sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
                                      .imageFormat = shape.format,
                                      .imageExtent = {Subject::extent, Subject::extent},
                                      .imageArrayLayers = 1,
                                      .imageUsage = subject.model.usage,
                                      .imageSharingMode = sharing};
        share(info, subject.model.concurrent);
        subject.image = tracker.add_image(handle_from<VkImage>(handle), info, "swapchain image");
        return subject;
    }
    VkImageCreateInfo info{.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                           .flags = shape.flags,
                           .imageType = shape.type,
                           .format = shape.format,
                           .extent = {Subject::extent, Subject::extent, shape.type == VK_IMAGE_TYPE_3D ? 8U : 1U},
                           .mipLevels = shape.mips,
                           .arrayLayers = shape.layers,
                           .samples = VK_SAMPLE_COUNT_1_BIT,
                           .tiling = shape.tiling,
                           .usage = subject.model.usage,
                           .sharingMode = sharing,
                           .initialLayout = subject.model.layout};
    share(info, subject.model.concurrent);
    subject.image = tracker.add_image(handle_from<VkImage>(handle), info, "image");
    return subject;
}

Choice choose_usage(const Subject& subject, unsigned options, Dice& dice) {
    if (subject.pool && !dice.one_in(12)) {
        return {choose_marks(pool_usage(subject, dice), options, dice), true};
    }
    const std::uint32_t kind = dice.below(12);
    const bool raw = kind >= 9 && (options & option::raw_usages) != 0;
    Usage usage = raw ? raw_usage(dice) : catalogued_usage(subject, options, dice);
    if (kind == 6 || kind == 7) {
        usage = usage.in_layout(VK_IMAGE_LAYOUT_GENERAL);
    } else if (kind == 8 && usage.stages() != model::stage::host) {
        usage = (usage | catalogued_usage(subject, 0, dice)).in_layout(VK_IMAGE_LAYOUT_GENERAL);
    }
    return {choose_marks(usage, options, dice), !raw};
}

Usage choose_marks(Usage usage, unsigned options, Dice& dice) {
    const std::uint32_t marks = dice.below(16);
    const bool writes = model::writes_in(usage.access()) != 0;
    if (writes && marks % 4 == 3) {
        usage = usage.discard();
    }
    if (writes && marks >= 7 && (options & option::unordered) != 0 && usage.stages() != model::stage::host) {
        usage = usage.unordered();
    }
    return usage;
}

model::Range choose_range(const Subject& subject, Usage usage, Dice& dice) {
    // Few cells, so that they come again.
    if (subject.pool && dice.below(12) < (model::writes_in(usage.access()) != 0 ? 11 : 4)) {
        return subject.model.range_of(dice.below(12) * 7 % subject.model.cell_count());
    }
    return choose_range(subject, dice);
}

model::Range choose_range(const Subject& subject, Dice& dice) {
    model::Range range;
    if (dice.below(3) == 0) {
        return range;
    }
    const model::Resource& resource = subject.model;
    if (!resource.is_image()) {
        choose_span(range.offset, range.size, resource.bytes, dice);
        return range;
    }
    const VkImageAspectFlags aspects = resource.aspects;
    const VkImageAspectFlags some = aspects & dice.below(128);
    range.image.aspectMask = some != 0 ? some : (aspects & two_planes) != 0 ? color_aspect : aspects;
    choose_span(range.image.baseMipLevel, range.image.levelCount, resource.mips, dice);
    choose_span(range.image.baseArrayLayer, range.image.layerCount, resource.layers, dice);
    return range;
}

model::Access access_of(const Subject& subject, Usage usage, model::Range range, unsigned options, VkQueueFlags queue) {
    model::Access access{subject.model.handle, 0, usage.access(), usage.layout(), range, usage.discards(),
                         usage.is_unordered()};
    for (const model::Stages bit : model::bits_of(usage.stages())) {
        access.stages |= model::queue_runs(queue, bit) ? bit : 0;
    }
    // So are the reads that only those stages perform, unless that leaves nothing.
    model::Accesses left = access.accesses;
    for (const model::Accesses bit : model::bits_of(access.accesses)) {
        const bool is_lost =
            model::writes_in(bit) == 0 && !model::go_together(model::named_stages(access.stages, queue), bit);
        left &= is_lost && access.stages != usage.stages() ? ~bit : left;
    }
    access.accesses = left == 0 ? access.accesses : left;
    if (!subject.model.is_image()) {
        access.layout = VK_IMAGE_LAYOUT_UNDEFINED;
    } else if ((options & option::unified_layouts) != 0 && access.layout != VK_IMAGE_LAYOUT_PRESENT_SRC_KHR) {
        access.layout = VK_IMAGE_LAYOUT_GENERAL;
    }
    return access;
}

}  // namespace property
