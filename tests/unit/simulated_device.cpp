#include "unit/simulated_device.hpp"

#include <algorithm>
#include <numeric>
#include <random>

#include "support/catch.hpp"

// Unlike REQUIRE, it costs nothing while it holds, which is for each byte.
#define SIMULATED_VALID(condition) \
    if (!(condition)) FAIL("invalid Vulkan usage: " #condition)

namespace simulated {

Bytes noise(size_t size, unsigned seed) {
    std::minstd_rand random{seed + 1};
    Bytes bytes(size);
    for (std::byte& byte : bytes) byte = static_cast<std::byte>(random() >> 8);
    return bytes;
}

VkImageCreateInfo image_info(VkFormat format, VkExtent3D extent, uint32_t mips, uint32_t layers) {
    return {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
            .imageType = extent.depth > 1 ? VK_IMAGE_TYPE_3D : VK_IMAGE_TYPE_2D,
            .format = format,
            .extent = extent,
            .mipLevels = mips,
            .arrayLayers = layers,
            .samples = VK_SAMPLE_COUNT_1_BIT};
}

Memory::Memory(size_t size, bool is_coherent)
    : coherent(is_coherent), mapped{0, size}, stored(size), cache(size, std::byte{0xCC}), unmoved(size) {}

sluice::MappedMemory Memory::described() {
    return {reinterpret_cast<VkDeviceMemory>(this), stored.size(), mapped, coherent};
}

Bytes Memory::on_device(size_t offset, size_t size) const {
    Bytes bytes;
    for (size_t at = offset; at < offset + size; ++at) bytes.push_back(unmoved.at(at).value_or(stored[at]));
    return bytes;
}

const Aspect& Image::aspect(VkImageAspectFlags bit) const {
    const auto found = std::ranges::find(aspects, bit, &Aspect::bit);
    SIMULATED_VALID(found != aspects.end());
    return *found;
}

std::array<uint32_t, 3> Image::sides(const Aspect& of, uint32_t mip) const {
    std::array all{info.extent.width, info.extent.height, info.extent.depth};
    for (size_t axis = 0; axis < 3; ++axis) all[axis] = std::max(all[axis] / of.subsampling[axis] >> mip, 1U);
    return all;
}

std::vector<size_t> Image::addresses(const VkBufferImageCopy& region) const {
    const auto [bit, mip, first_layer, layers] = region.imageSubresource;
    const Aspect& of = aspect(bit);
    const std::array<uint32_t, 3> side = sides(of, mip);
    const auto [left, top, front] = region.imageOffset;
    const std::array from{uint32_t(left), uint32_t(top), uint32_t(front)};
    const std::array to{from[0] + region.imageExtent.width, from[1] + region.imageExtent.height,
                        from[2] + region.imageExtent.depth};
    for (size_t axis = 0; axis < 3; ++axis) {
        SIMULATED_VALID(from[axis] < to[axis] && to[axis] <= side[axis] && from[axis] % of.block[axis] == 0);
        SIMULATED_VALID(to[axis] % of.block[axis] == 0 || to[axis] == side[axis]);
    }
    std::vector<size_t> found;
    for (uint32_t layer = first_layer; layer < first_layer + layers; ++layer) {
        const VkSubresourceLayout& place = subresources.at({bit, mip, layer}).place;
        for (uint32_t z = from[2]; z < to[2]; z += of.block[2])
            for (uint32_t y = from[1]; y < to[1]; y += of.block[1])
                for (uint32_t x = from[0]; x < to[0]; x += of.block[0])
                    for (uint32_t byte = 0; byte < of.block_size; ++byte)
                        found.push_back(offset + place.offset + z / of.block[2] * place.depthPitch +
                                        y / of.block[1] * place.rowPitch + x / of.block[0] * of.block_size + byte);
    }
    return found;
}

Bytes Image::contents(uint32_t mip, uint32_t layer, VkImageAspectFlags bit) const {
    const Aspect& of = bit != 0 ? aspect(bit) : aspects[0];
    const auto [width, height, depth] = sides(of, mip);
    Bytes bytes;
    for (const size_t at : addresses({0, 0, 0, {of.bit, mip, layer, 1}, {}, {width, height, depth}}))
        bytes.push_back(memory->on_device(at, 1)[0]);
    return bytes;
}

/// The Vulkan functions. Each handle is the address of its object.
struct Driver {
    using Addresses = std::vector<size_t>;

    static Device& of(VkCommandBuffer cmd) { return *reinterpret_cast<Device*>(cmd); }
    static Device& of(VkDevice device) { return *reinterpret_cast<Device*>(device); }
    static Buffer& of(VkBuffer buffer) { return *reinterpret_cast<Buffer*>(buffer); }
    static Image& of(VkImage image) { return *reinterpret_cast<Image*>(image); }

    static Addresses addresses(const Buffer& buffer, size_t offset, size_t size) {
        SIMULATED_VALID(size > 0 && offset + size <= buffer.size);
        Addresses all(size);
        std::iota(all.begin(), all.end(), buffer.offset + offset);
        return all;
    }

    static Addresses addresses(const Buffer& buffer, const Image& image, const VkBufferImageCopy& region) {
        const Aspect& of = image.aspect(region.imageSubresource.aspectMask);
        const auto blocks = [&](uint32_t texels, size_t axis) { return (texels - 1) / of.block[axis] + 1; };
        const auto [width, height, depth] = region.imageExtent;
        const uint32_t row_length = region.bufferRowLength != 0 ? region.bufferRowLength : width;
        const uint32_t image_height = region.bufferImageHeight != 0 ? region.bufferImageHeight : height;
        SIMULATED_VALID(row_length >= width && region.bufferRowLength % of.block[0] == 0);
        SIMULATED_VALID(image_height >= height && region.bufferImageHeight % of.block[1] == 0);
        Addresses all;
        for (size_t slice = 0; slice < size_t{blocks(depth, 2)} * region.imageSubresource.layerCount; ++slice) {
            for (size_t row = 0; row < blocks(height, 1); ++row) {
                const size_t skipped = (slice * blocks(image_height, 1) + row) * blocks(row_length, 0) * of.block_size;
                const Addresses bytes =
                    addresses(buffer, region.bufferOffset + skipped, size_t{blocks(width, 0)} * of.block_size);
                all.insert(all.end(), bytes.begin(), bytes.end());
            }
        }
        return all;
    }

    static void move_to_host(Memory& memory, size_t begin, size_t size) {
        for (size_t at = begin; at < begin + size; ++at)
            memory.stored[at] = std::exchange(memory.unmoved[at], {}).value_or(memory.stored[at]);
    }

    template <class Visit>
    static void for_each_in(Image& image, const VkImageSubresourceRange& range, Visit visit) {
        for (auto& [key, subresource] : image.subresources) {
            const auto [bit, mip, layer] = key;
            if ((range.aspectMask & (bit | VK_IMAGE_ASPECT_COLOR_BIT)) != 0 && mip >= range.baseMipLevel &&
                mip - range.baseMipLevel < range.levelCount && layer >= range.baseArrayLayer &&
                layer - range.baseArrayLayer < range.layerCount)
                visit(subresource, image.offset + subresource.place.offset);
        }
    }

    static void run(const VkImageMemoryBarrier2& barrier) {
        Image& image = of(barrier.image);
        // The two halves of an ownership transfer make one transition.
        if (barrier.srcQueueFamilyIndex == barrier.dstQueueFamilyIndex || barrier.dstStageMask == 0)
            Device::transition(barrier.image, barrier.subresourceRange, barrier.oldLayout, barrier.newLayout);
        for_each_in(image, barrier.subresourceRange, [&](const Image::Subresource& subresource, size_t at) {
            std::erase_if(image.unordered, [&](size_t byte) { return byte - at < subresource.place.size; });
            if ((barrier.dstStageMask & VK_PIPELINE_STAGE_2_HOST_BIT) != 0)
                move_to_host(*image.memory, at, subresource.place.size);
        });
    }

    static void run(const VkBufferMemoryBarrier2& barrier) {
        Buffer& buffer = of(barrier.buffer);
        const size_t at = buffer.offset + barrier.offset, size = std::min(barrier.size, buffer.size - barrier.offset);
        std::erase_if(buffer.unordered, [&](size_t byte) { return byte - at < size; });
        if ((barrier.dstStageMask & VK_PIPELINE_STAGE_2_HOST_BIT) != 0) move_to_host(*buffer.memory, at, size);
    }

    static VKAPI_ATTR void VKAPI_CALL barrier(VkCommandBuffer cmd, const VkDependencyInfo* info) {
        const BarrierCall call{
            {info->pBufferMemoryBarriers, info->pBufferMemoryBarriers + info->bufferMemoryBarrierCount},
            {info->pImageMemoryBarriers, info->pImageMemoryBarriers + info->imageMemoryBarrierCount}};
        of(cmd).calls.barriers.push_back(call);
        of(cmd).open_.commands.emplace_back([call] {
            for (const auto& each : call.buffers) run(each);
            for (const auto& each : call.images) run(each);
        });
    }

    static void copy(Device& device, Resource& from, const Addresses& sources, Resource& to, const Addresses& targets) {
        for (const size_t at : sources) device.open_.atoms.emplace(from.memory, at / atom);
        for (const size_t at : targets) device.open_.atoms.emplace(to.memory, at / atom);
        device.open_.commands.emplace_back([&from, sources, &to, targets] {
            for (size_t nth = 0; nth < sources.size(); ++nth) {
                SIMULATED_VALID(!from.unordered.contains(sources[nth]) && to.unordered.insert(targets[nth]).second);
                to.memory->unmoved[targets[nth]] =
                    from.memory->unmoved[sources[nth]].value_or(from.memory->stored[sources[nth]]);
            }
        });
    }

    static VKAPI_ATTR void VKAPI_CALL copy_buffer(VkCommandBuffer cmd, VkBuffer from, VkBuffer to, uint32_t count,
                                                  const VkBufferCopy* regions) {
        SIMULATED_VALID(count > 0);
        ++of(cmd).calls.copies;
        for (const VkBufferCopy& region : std::span{regions, count})
            copy(of(cmd), of(from), addresses(of(from), region.srcOffset, region.size), of(to),
                 addresses(of(to), region.dstOffset, region.size));
    }

    static void copy_texels(Device& device, Buffer& buffer, Image& image, VkImageLayout layout,
                            std::span<const VkBufferImageCopy> regions, bool to_image) {
        ++device.calls.copies;
        for (const VkBufferImageCopy& region : regions) {
            const VkImageSubresourceLayers layers = region.imageSubresource;
            device.calls.image_regions.push_back(region);
            SIMULATED_VALID(region.bufferOffset % 4 == 0);
            SIMULATED_VALID(region.bufferOffset % image.aspect(layers.aspectMask).block_size == 0);
            device.open_.commands.emplace_back([&image, layers, layout] {
                for_each_in(image, {layers.aspectMask, layers.mipLevel, 1, layers.baseArrayLayer, layers.layerCount},
                            [&](const Image::Subresource& each, size_t) { SIMULATED_VALID(each.layout == layout); });
            });
            const Addresses texels = image.addresses(region), bytes = addresses(buffer, image, region);
            if (to_image)
                copy(device, buffer, bytes, image, texels);
            else
                copy(device, image, texels, buffer, bytes);
        }
    }

    static VKAPI_ATTR void VKAPI_CALL copy_to_image(VkCommandBuffer cmd, VkBuffer from, VkImage to,
                                                    VkImageLayout layout, uint32_t count,
                                                    const VkBufferImageCopy* regions) {
        copy_texels(of(cmd), of(from), of(to), layout, {regions, count}, true);
    }

    static VKAPI_ATTR void VKAPI_CALL copy_from_image(VkCommandBuffer cmd, VkImage from, VkImageLayout layout,
                                                      VkBuffer to, uint32_t count, const VkBufferImageCopy* regions) {
        copy_texels(of(cmd), of(to), of(from), layout, {regions, count}, false);
    }

    static void exchange_atoms(Device& device, std::span<const VkMappedMemoryRange> ranges, bool flushes) {
        for (const VkMappedMemoryRange& range : ranges) {
            Memory& memory = *reinterpret_cast<Memory*>(range.memory);
            const size_t end = range.offset + range.size;
            SIMULATED_VALID(!memory.coherent && range.offset % atom == 0 &&
                            (end % atom == 0 || end == memory.stored.size()));
            SIMULATED_VALID(range.offset >= memory.mapped.offset && end <= memory.mapped.offset + memory.mapped.size);
            for (size_t at = range.offset; at < end; at += atom)
                for (const Device::Work& work : device.submitted_)
                    SIMULATED_VALID(!work.atoms.contains({&memory, at / atom}));
            std::copy_n((flushes ? memory.cache : memory.stored).data() + range.offset, range.size,
                        (flushes ? memory.stored : memory.cache).data() + range.offset);
        }
    }

    static VKAPI_ATTR VkResult VKAPI_CALL flush(VkDevice device, uint32_t count, const VkMappedMemoryRange* ranges) {
        ++of(device).calls.flushes;
        if (of(device).flush_result == VK_SUCCESS) exchange_atoms(of(device), {ranges, count}, true);
        return of(device).flush_result;
    }

    static VKAPI_ATTR VkResult VKAPI_CALL invalidate(VkDevice device, uint32_t count,
                                                     const VkMappedMemoryRange* ranges) {
        ++of(device).calls.invalidates;
        if (of(device).invalidate_result == VK_SUCCESS) exchange_atoms(of(device), {ranges, count}, false);
        return of(device).invalidate_result;
    }

    static VKAPI_ATTR void VKAPI_CALL locate(VkDevice, VkImage image, const VkImageSubresource* subresource,
                                             VkSubresourceLayout* place) {
        SIMULATED_VALID(of(image).info.tiling == VK_IMAGE_TILING_LINEAR);
        *place =
            of(image).subresources.at({subresource->aspectMask, subresource->mipLevel, subresource->arrayLayer}).place;
    }

    static sluice::Config hooked(sluice::Config config, std::vector<std::string>* messages) {
        config.cmd_pipeline_barrier2 = barrier;
        config.exact_barriers = true;
        config.on_error = [messages](sluice::Result, std::string_view text) { messages->emplace_back(text); };
        return config;
    }
};

Device::Device(sluice::Config config, bool with_queue) : tracker(Driver::hooked(std::move(config), &messages_)) {
    if (with_queue) graphics = add_queue(0, VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT);
}

Device::~Device() { CHECK(messages_ == std::vector<std::string>{}); }

sluice::Queue Device::add_queue(uint32_t family, VkQueueFlags flags, const sluice::CopyLimits& copies) {
    return tracker.add_queue({family, flags, reinterpret_cast<VkSemaphore>(++semaphores_)}, copies);
}

Buffer& Device::buffer(const std::string& name, size_t size, bool coherent, VkBufferUsageFlags flags) {
    return buffer(name, size, memory(size, coherent), 0, flags);
}

Buffer& Device::buffer(const std::string& name, size_t size, Memory& in, size_t offset, VkBufferUsageFlags flags) {
    Buffer& made = buffers_.emplace_back(Buffer{{&in, offset, size}});
    made.id = tracker.add_buffer(reinterpret_cast<VkBuffer>(&made), {.size = size, .usage = flags}, name);
    return made;
}

Image& Device::image(const std::string& name, const VkImageCreateInfo& info, std::vector<Aspect> aspects,
                     bool coherent) {
    Image& made = images_.emplace_back();
    made.info = info;
    made.aspects = std::move(aspects);
    for (const Aspect& aspect : made.aspects) {
        for (uint32_t mip = 0; mip < info.mipLevels; ++mip) {
            const auto blocks = [&](size_t axis) {
                return (made.sides(aspect, mip)[axis] - 1) / aspect.block[axis] + 1;
            };
            // The gaps show up code that takes a linear image to be packed.
            const size_t row = blocks(0) * aspect.block_size + 5, slice = row * blocks(1) + 3, size = slice * blocks(2);
            for (uint32_t layer = 0; layer < info.arrayLayers; ++layer, made.size += size + 7)
                made.subresources[{aspect.bit, mip, layer}] = {info.initialLayout,
                                                               {made.size, size, row, size + 7, slice}};
        }
    }
    made.memory = &memory(made.size, coherent);
    made.id = tracker.add_image(reinterpret_cast<VkImage>(&made), info, name);
    return made;
}

sluice::CopyConfig Device::copy_config() {
    return {handle(),
            atom,
            Driver::copy_buffer,
            Driver::copy_to_image,
            Driver::copy_from_image,
            Driver::flush,
            Driver::invalidate,
            Driver::locate};
}

void Device::transition(VkImage handle, const VkImageSubresourceRange& range, VkImageLayout from, VkImageLayout to) {
    Image& image = Driver::of(handle);
    Driver::for_each_in(image, range, [&](Image::Subresource& subresource, size_t at) {
        SIMULATED_VALID(from == VK_IMAGE_LAYOUT_UNDEFINED || from == subresource.layout);
        subresource.layout = to;
        if (from != VK_IMAGE_LAYOUT_UNDEFINED) return;
        std::fill_n(image.memory->unmoved.data() + at, subresource.place.size, std::nullopt);
        std::fill_n(image.memory->stored.data() + at, subresource.place.size, std::byte{0xDD});
    });
}

void Device::fill(Buffer& target, size_t offset, const Bytes& data) {
    tracker.use(target.id, sluice::usage::clear_dst, {offset, data.size()});
    tracker.flush(cmd());
    Buffer& source = buffers_.emplace_back(Buffer{{&memory(data.size(), true), 0, data.size()}});
    source.memory->stored = data;
    Driver::copy(*this, source, Driver::addresses(source, 0, data.size()), target,
                 Driver::addresses(target, offset, data.size()));
}

sluice::Ticket Device::submit() {
    const sluice::Submission submission = tracker.submit();
    SIMULATED_VALID(submission.result == sluice::Result::ok);
    const std::vector<std::function<void()>> own = std::exchange(open_.commands, {});
    for (const sluice::Release& release : submission.releases) tracker.record(cmd(), release.barriers);
    calls.releases += submission.releases.size();
    open_.commands.insert(open_.commands.end(), own.begin(), own.end());
    open_.ticket = submission.ticket;
    submitted_.push_back(std::exchange(open_, {}));
    return submission.ticket;
}

void Device::wait(sluice::Ticket ticket) {
    while (std::ranges::find(submitted_, ticket, &Work::ticket) != submitted_.end()) {
        for (const auto& command : submitted_.front().commands) command();
        submitted_.pop_front();
    }
    // A wait orders what ran before all that is submitted after it.
    if (submitted_.empty()) {
        for (Buffer& each : buffers_) each.unordered.clear();
        for (Image& each : images_) each.unordered.clear();
    }
    tracker.finished(ticket);
}

std::string Device::message() {
    REQUIRE(messages_.size() == 1);
    return std::exchange(messages_, {})[0];
}

}  // namespace simulated
