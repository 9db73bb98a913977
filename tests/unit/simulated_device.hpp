// A device that forgives nothing, for the copies. Its commands run as late as they may, its writes reach memory only
// through a barrier to the host, and the host sees non-coherent memory through a cache of whole atoms.
#pragma once

#include <array>
#include <cstddef>
#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <sluice/copy.hpp>
#include <sluice/sluice.hpp>
#include <string>
#include <vector>

namespace simulated {

using Bytes = std::vector<std::byte>;
inline constexpr VkDeviceSize atom = 64;

/// Bytes that differ for each seed.
Bytes noise(size_t size, unsigned seed);

struct Memory {
    Memory(size_t size, bool is_coherent);

    std::byte* host() { return coherent ? stored.data() : cache.data(); }
    sluice::MappedMemory described();
    /// What the device would read.
    Bytes on_device(size_t offset, size_t size) const;

    bool coherent;
    sluice::ByteRange mapped;
    Bytes stored, cache;
    std::vector<std::optional<std::byte>> unmoved;  ///< Device writes that no barrier has moved to the host.
};

/// How a test says that an aspect is laid out, without the library's table.
struct Aspect {
    VkImageAspectFlags bit = VK_IMAGE_ASPECT_COLOR_BIT;
    uint32_t block_size = 4;
    std::array<uint32_t, 3> block = {1, 1, 1}, subsampling = {1, 1, 1};
};

struct Resource {
    sluice::Mapping mapping(bool owns_atoms = false) const {
        return {memory->host() + offset, memory->described(), offset, owns_atoms};
    }

    Memory* memory = nullptr;
    size_t offset = 0, size = 0;
    std::set<size_t> unordered;  ///< What was copied to it since its last barrier.
};

struct Buffer : Resource {
    Bytes contents() const { return memory->on_device(offset, size); }
    sluice::Buffer id;
};

struct Image : Resource {
    struct Subresource {
        VkImageLayout layout;
        VkSubresourceLayout place;
    };

    const Aspect& aspect(VkImageAspectFlags bit) const;
    std::array<uint32_t, 3> sides(const Aspect& of, uint32_t mip) const;
    /// Where in the memory each byte of a region is, in packed order.
    std::vector<size_t> addresses(const VkBufferImageCopy& region) const;
    Bytes contents(uint32_t mip = 0, uint32_t layer = 0, VkImageAspectFlags bit = 0) const;

    sluice::Image id;
    VkImageCreateInfo info{};
    std::vector<Aspect> aspects;
    std::map<std::array<uint32_t, 3>, Subresource> subresources;  ///< By aspect, mip and layer.
};

struct BarrierCall {
    std::vector<VkBufferMemoryBarrier2> buffers;
    std::vector<VkImageMemoryBarrier2> images;
};

/// The calls made so far.
struct Calls {
    std::vector<BarrierCall> barriers;
    std::vector<VkBufferImageCopy> image_regions;
    size_t releases = 0;  ///< Submissions that `submit` handed back.
    size_t copies = 0, flushes = 0, invalidates = 0;
};

/// Invalid Vulkan usage fails the test, and so does a message from sluice that the test doesn't take.
class Device {
public:
    explicit Device(sluice::Config config = {}, bool with_queue = true);
    ~Device();
    Device(const Device&) = delete;
    Device& operator=(const Device&) = delete;

    Memory& memory(size_t size, bool coherent) { return memories_.emplace_back(size, coherent); }
    Buffer& buffer(const std::string& name, size_t size, bool coherent = true, VkBufferUsageFlags flags = 0);
    Buffer& buffer(const std::string& name, size_t size, Memory& in, size_t offset, VkBufferUsageFlags flags = 0);
    Image& image(const std::string& name, const VkImageCreateInfo& info, std::vector<Aspect> aspects = {{}},
                 bool coherent = true);
    sluice::Queue add_queue(uint32_t family, VkQueueFlags flags, const sluice::CopyLimits& copies = {});

    VkDevice handle() { return reinterpret_cast<VkDevice>(this); }
    VkCommandBuffer cmd() { return reinterpret_cast<VkCommandBuffer>(this); }
    sluice::CopyConfig copy_config();

    /// Declares, flushes and records a device write.
    void fill(Buffer& target, size_t offset, const Bytes& data);
    /// The barriers of its `releases` run first.
    sluice::Ticket submit();
    /// Runs the submissions up to this one, and tells the tracker.
    void wait(sluice::Ticket ticket);
    void finish() { wait(submit()); }

    /// The message since the last call. There must be exactly one.
    std::string message();

    /// Changes layouts at once. From UNDEFINED it scrambles the contents.
    static void transition(VkImage image, const VkImageSubresourceRange& range, VkImageLayout from, VkImageLayout to);

    sluice::Tracker tracker;
    sluice::Queue graphics;
    Calls calls;
    VkResult flush_result = VK_SUCCESS, invalidate_result = VK_SUCCESS;

private:
    friend struct Driver;

    struct Work {
        sluice::Ticket ticket;
        std::vector<std::function<void()>> commands;
        std::set<std::pair<const Memory*, size_t>> atoms;  ///< Those that it accesses.
    };

    std::deque<Memory> memories_;
    std::deque<Buffer> buffers_;
    std::deque<Image> images_;
    Work open_;
    std::deque<Work> submitted_;
    std::vector<std::string> messages_;
    uintptr_t semaphores_ = 0;
};

VkImageCreateInfo image_info(VkFormat format, VkExtent3D extent, uint32_t mips = 1, uint32_t layers = 1);

}  // namespace simulated
