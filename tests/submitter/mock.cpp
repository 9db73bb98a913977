#include "submitter/mock.hpp"

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <string_view>
#include <thread>

#include "model/print.hpp"
#include "model/safety.hpp"

namespace mock {

/// The Vulkan functions. A resource's handle is its number, from 1, and any other is its object's address.
struct Driver {
    using Lock = std::lock_guard<std::mutex>;

    static Device& of(VkDevice device) { return *reinterpret_cast<Device*>(device); }
    static CommandBuffer& of(VkCommandBuffer cmd) { return *reinterpret_cast<CommandBuffer*>(cmd); }
    static Semaphore& of(VkSemaphore semaphore) { return *reinterpret_cast<Semaphore*>(semaphore); }
    static Device::Queue& of(VkQueue queue) { return *reinterpret_cast<Device::Queue*>(queue); }
    static Resource& resource(VkCommandBuffer cmd, auto handle) {
        return of(cmd).device->resources_.at(std::bit_cast<model::Handle>(handle) - 1);
    }

    // These five need the lock.

    static void require(Device& device, bool condition, const char* rule) {
        if (!condition) device.faults_ += std::string{rule} + '\n';
    }

    static VkResult outcome(Device& device, const std::string& function) {
        const auto failure = device.failures_.find(function);
        if (failure == device.failures_.end() || failure->second.first-- != 0) return VK_SUCCESS;
        return device.failures_.extract(failure).mapped().second;
    }

    static void execute_next(Device& device) {
        const Submission& submission = device.submissions.at(device.executed_++);
        for (const auto& effect : submission.effects) effect();
        for (const VkSemaphoreSubmitInfo& signal : submission.signals) of(signal.semaphore).reached = signal.value;
    }

    static void trace_wait(Device& device, size_t queue, const VkSemaphoreSubmitInfo& wait) {
        const Semaphore& semaphore = of(wait.semaphore);
        if (semaphore.queue) {
            device.trace.commands.emplace_back(model::Wait{queue, *semaphore.queue, wait.value, wait.stageMask});
        } else if (semaphore.acquires != 0) {
            device.trace.commands.emplace_back(model::AcquireImage{semaphore.acquires, wait.stageMask, queue});
        }
    }

    static void take(Device& device, Submission submission) {
        const size_t queue = submission.queue;
        for (const VkSemaphoreSubmitInfo& wait : submission.waits) trace_wait(device, queue, wait);
        for (VkCommandBuffer cmd : submission.buffers) {
            CommandBuffer& buffer = of(cmd);
            require(device, !buffer.is_recording, "a submitted command buffer has ended");
            require(device, buffer.family == device.trace.device.queues[queue].family,
                    "a command buffer suits its queue");
            buffer.submission = device.submissions.size() + 1;
            for (model::Command command : buffer.commands) {
                if (auto* call = std::get_if<model::Call>(&command)) call->queue = queue;
                if (auto* step = std::get_if<model::Step>(&command)) step->queue = queue;
                device.trace.commands.push_back(command);
            }
            submission.effects.insert(submission.effects.end(), buffer.effects.begin(), buffer.effects.end());
        }
        for (const VkSemaphoreSubmitInfo& signal : submission.signals) {
            Semaphore& semaphore = of(signal.semaphore);
            semaphore.signalled = semaphore.queue ? signal.value : 1;
            if (!semaphore.queue) continue;
            require(device, semaphore.queue == queue, "a timeline is signalled by its own queue");
            device.trace.commands.emplace_back(model::Signal{queue, submission.value = signal.value, signal.stageMask});
        }
        device.submissions.push_back(std::move(submission));
    }

    /// Calls on a queue must not overlap, so this gives another thread the chance.
    static VkResult on_queue(VkQueue handle, const char* function, const std::function<void(Device&)>& work) {
        Device::Queue& queue = of(handle);
        const bool overlaps = queue.is_in_call.exchange(true, std::memory_order_relaxed);
        std::this_thread::yield();
        const Lock lock{queue.device->mutex_};
        queue.is_in_call.store(false, std::memory_order_relaxed);
        require(*queue.device, !overlaps, "one thread at a time calls a queue");
        const VkResult result = outcome(*queue.device, function);
        if (result == VK_SUCCESS) work(*queue.device);
        return result;
    }

    static VKAPI_ATTR VkResult VKAPI_CALL submit2(VkQueue queue, uint32_t, const VkSubmitInfo2* info, VkFence fence) {
        const VkSemaphoreSubmitInfo *waits = info->pWaitSemaphoreInfos, *signals = info->pSignalSemaphoreInfos;
        Submission submission{of(queue).index,
                              {waits, waits + info->waitSemaphoreInfoCount},
                              {signals, signals + info->signalSemaphoreInfoCount},
                              {},
                              fence};
        for (const auto& each : std::span{info->pCommandBufferInfos, info->commandBufferInfoCount})
            submission.buffers.push_back(each.commandBuffer);
        return on_queue(queue, "submit", [&](Device& device) { take(device, submission); });
    }

    static VKAPI_ATTR VkResult VKAPI_CALL submit(VkQueue queue, uint32_t, const VkSubmitInfo* info, VkFence fence) {
        const auto& values = *static_cast<const VkTimelineSemaphoreSubmitInfo*>(info->pNext);
        Submission submission{
            of(queue).index, {}, {}, {info->pCommandBuffers, info->pCommandBuffers + info->commandBufferCount}, fence};
        for (uint32_t at = 0; at < info->waitSemaphoreCount; ++at) {
            submission.waits.push_back({.semaphore = info->pWaitSemaphores[at],
                                        .value = values.pWaitSemaphoreValues[at],
                                        .stageMask = info->pWaitDstStageMask[at]});
        }
        for (uint32_t at = 0; at < info->signalSemaphoreCount; ++at) {
            submission.signals.push_back({.semaphore = info->pSignalSemaphores[at],
                                          .value = values.pSignalSemaphoreValues[at],
                                          .stageMask = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT});
        }
        return on_queue(queue, "submit", [&](Device& device) { take(device, submission); });
    }

    /// Its image index is the image's handle.
    static VKAPI_ATTR VkResult VKAPI_CALL present(VkQueue queue, const VkPresentInfoKHR* info) {
        return on_queue(queue, "present", [&](Device& device) {
            require(device, std::exchange(of(*info->pWaitSemaphores).signalled, 0) == 1,
                    "what a present waits for has been submitted");
            device.trace.commands.emplace_back(model::Present{*info->pImageIndices, of(queue).index});
            ++device.presents;
        });
    }

    static VKAPI_ATTR VkResult VKAPI_CALL wait(VkDevice handle, const VkSemaphoreWaitInfo* info, uint64_t timeout) {
        Device& device = of(handle);
        const Lock lock{device.mutex_};
        const Semaphore& timeline = of(*info->pSemaphores);
        require(device, *info->pValues <= timeline.signalled, "no wait lasts for ever");
        if (const VkResult result = outcome(device, "wait"); result != VK_SUCCESS) return result;
        if (device.runs_when_polled && device.polls_++ % 2 == 0 && device.executed_ < device.submissions.size())
            execute_next(device);
        while (timeout != 0 && timeline.reached < std::min(*info->pValues, timeline.signalled)) execute_next(device);
        if (timeline.reached < *info->pValues) return VK_TIMEOUT;
        device.trace.commands.emplace_back(model::HostWait{timeline.queue.value_or(0), *info->pValues});
        return VK_SUCCESS;
    }

    /// A submitter makes them in the order of its queues.
    static VKAPI_ATTR VkResult VKAPI_CALL create_semaphore(VkDevice handle, const VkSemaphoreCreateInfo*,
                                                           const VkAllocationCallbacks*, VkSemaphore* made) {
        Device& device = of(handle);
        const Lock lock{device.mutex_};
        if (const VkResult result = outcome(device, "create"); result != VK_SUCCESS) return result;
        ++device.live_objects;
        *made =
            reinterpret_cast<VkSemaphore>(&device.semaphores_.emplace_back(Semaphore{.queue = device.timelines_++}));
        return VK_SUCCESS;
    }

    static VKAPI_ATTR void VKAPI_CALL destroy_semaphore(VkDevice handle, VkSemaphore timeline,
                                                        const VkAllocationCallbacks*) {
        Device& device = of(handle);
        const Lock lock{device.mutex_};
        require(device, of(timeline).reached == of(timeline).signalled, "a semaphore is idle when it is destroyed");
        --device.live_objects;
        --device.timelines_;
    }

    static VKAPI_ATTR VkResult VKAPI_CALL create_pool(VkDevice handle, const VkCommandPoolCreateInfo* info,
                                                      const VkAllocationCallbacks*, VkCommandPool* made) {
        Device& device = of(handle);
        const Lock lock{device.mutex_};
        if (const VkResult result = outcome(device, "create"); result != VK_SUCCESS) return result;
        ++device.live_objects;
        *made = reinterpret_cast<VkCommandPool>(&device.pools_.emplace_back(info->queueFamilyIndex));
        return VK_SUCCESS;
    }

    static VKAPI_ATTR void VKAPI_CALL destroy_pool(VkDevice handle, VkCommandPool, const VkAllocationCallbacks*) {
        const Lock lock{of(handle).mutex_};
        --of(handle).live_objects;
    }

    static VKAPI_ATTR VkResult VKAPI_CALL allocate(VkDevice handle, const VkCommandBufferAllocateInfo* info,
                                                   VkCommandBuffer* made) {
        Device& device = of(handle);
        const Lock lock{device.mutex_};
        if (const VkResult result = outcome(device, "allocate"); result != VK_SUCCESS) return result;
        ++device.allocated;
        *made = device.buffers_.emplace_back(CommandBuffer{&device, *reinterpret_cast<uint32_t*>(info->commandPool)});
        return VK_SUCCESS;
    }

    static VKAPI_ATTR VkResult VKAPI_CALL begin(VkCommandBuffer cmd, const VkCommandBufferBeginInfo*) {
        CommandBuffer& buffer = of(cmd);
        Device& device = *buffer.device;
        const Lock lock{device.mutex_};
        require(device, !buffer.is_recording && buffer.submission <= device.executed_,
                "a command buffer begins when idle");
        buffer = {&device, buffer.family, true};
        return outcome(device, "begin");
    }

    static VKAPI_ATTR VkResult VKAPI_CALL end(VkCommandBuffer cmd) {
        const Lock lock{of(cmd).device->mutex_};
        const VkResult result = outcome(*of(cmd).device, "end");
        of(cmd).is_recording = result != VK_SUCCESS;
        return result;
    }

    static VKAPI_ATTR void VKAPI_CALL barrier2(VkCommandBuffer cmd, const VkDependencyInfo* info) {
        of(cmd).commands.emplace_back(model::Call{model::barriers_of(*info)});
    }

    static VKAPI_ATTR void VKAPI_CALL barrier(VkCommandBuffer cmd, VkPipelineStageFlags src, VkPipelineStageFlags dst,
                                              VkDependencyFlags, uint32_t memory_count, const VkMemoryBarrier* memory,
                                              uint32_t buffer_count, const VkBufferMemoryBarrier* buffers,
                                              uint32_t image_count, const VkImageMemoryBarrier* images) {
        of(cmd).commands.emplace_back(model::Call{
            model::barriers_of(src, dst, {memory, memory_count}, {buffers, buffer_count}, {images, image_count})});
    }

    static model::Access copied(const Resource& resource, bool is_written, const model::Range& range,
                                VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED) {
        return {resource.facts.handle,
                VK_PIPELINE_STAGE_2_COPY_BIT,
                is_written ? VK_ACCESS_2_TRANSFER_WRITE_BIT : VK_ACCESS_2_TRANSFER_READ_BIT,
                layout,
                range,
                is_written && !resource.facts.is_image()};
    }

    static void move_later(VkCommandBuffer cmd, const std::byte* from, std::byte* to, size_t size) {
        of(cmd).effects.emplace_back([=] { std::copy_n(from, size, to); });
    }

    static VKAPI_ATTR void VKAPI_CALL copy_buffer(VkCommandBuffer cmd, VkBuffer source, VkBuffer target, uint32_t count,
                                                  const VkBufferCopy* regions) {
        Resource &from = resource(cmd, source), &to = resource(cmd, target);
        for (const auto [read, written, size] : std::span{regions, count}) {
            of(cmd).commands.emplace_back(model::Step{{copied(from, false, {.offset = read, .size = size}),
                                                       copied(to, true, {.offset = written, .size = size})}});
            move_later(cmd, &from.bytes.at(read), &to.bytes.at(written), size);
        }
    }

    static void copy_texels(VkCommandBuffer cmd, Resource& buffer, Resource& image, VkImageLayout layout,
                            std::span<const VkBufferImageCopy> regions, bool to_image) {
        model::Step step;
        for (const VkBufferImageCopy& region : regions) {
            const auto [aspect, mip, first_layer, layers] = region.imageSubresource;
            const auto [width, height, depth] = region.imageExtent;
            const size_t pitch = std::max(region.bufferRowLength, width),
                         rows = std::max(region.bufferImageHeight, height);
            step.accesses.push_back(copied(image, to_image, {{aspect, mip, 1, first_layer, layers}}, layout));
            step.accesses.back().discard = to_image && width == image.side >> mip && height == width;
            for (size_t row = 0; row < size_t{layers} * height; ++row) {
                const size_t staged = region.bufferOffset + (row / height * rows + row % height) * pitch;
                const size_t place = size_t{mip} * image.facts.layers + first_layer + row / height;
                std::byte* texels = &image.bytes.at(
                    (place * image.side + region.imageOffset.y + row % height) * image.side + region.imageOffset.x);
                step.accesses.push_back(copied(buffer, !to_image, {.offset = staged, .size = width}));
                std::byte* bytes = &buffer.bytes.at(staged);
                move_later(cmd, to_image ? bytes : texels, to_image ? texels : bytes, width);
            }
        }
        of(cmd).commands.emplace_back(step);
    }

    static VKAPI_ATTR void VKAPI_CALL copy_to_image(VkCommandBuffer cmd, VkBuffer from, VkImage to,
                                                    VkImageLayout layout, uint32_t count,
                                                    const VkBufferImageCopy* regions) {
        copy_texels(cmd, resource(cmd, from), resource(cmd, to), layout, {regions, count}, true);
    }

    static VKAPI_ATTR void VKAPI_CALL copy_from_image(VkCommandBuffer cmd, VkImage from, VkImageLayout layout,
                                                      VkBuffer to, uint32_t count, const VkBufferImageCopy* regions) {
        copy_texels(cmd, resource(cmd, to), resource(cmd, from), layout, {regions, count}, false);
    }
};

Device::Device(const Options& options) : options_(options) {
    constexpr VkQueueFlags compute = VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT;
    trace.device.queues = {{0, VK_QUEUE_GRAPHICS_BIT | compute}, {1, compute}, {2, VK_QUEUE_TRANSFER_BIT}};
    trace.device.queues.resize(options.has_three_families ? 3 : 1);
    while (queues_.size() < trace.device.queues.size()) {
        Queue& queue = queues_.emplace_back();
        queue.device = this;
        queue.index = queues_.size() - 1;
    }
}

PFN_vkVoidFunction Device::get_address(VkDevice device, const char* name) {
    const auto plain = [](auto* function) { return reinterpret_cast<PFN_vkVoidFunction>(function); };
    const bool is_new = Driver::of(device).options_.synchronization2;
    // Without synchronization2 it stands for a device of Vulkan 1.1, which has timelines as an extension.
    const std::map<std::string, PFN_vkVoidFunction> functions{
        // A core name can be found on an instance that is too old to call it.
        {"vkWaitSemaphores", is_new ? plain(Driver::wait) : +[] { std::abort(); }},
        {"vkWaitSemaphoresKHR", is_new ? nullptr : plain(Driver::wait)},
        {"vkQueueSubmit2", is_new ? plain(Driver::submit2) : nullptr},
        {"vkQueueSubmit", is_new ? nullptr : plain(Driver::submit)},
        {"vkCmdPipelineBarrier2", is_new ? plain(Driver::barrier2) : nullptr},
        {"vkCmdPipelineBarrier", plain(Driver::barrier)},
        {"vkQueuePresentKHR", plain(Driver::present)},
        {"vkCreateSemaphore", plain(Driver::create_semaphore)},
        {"vkDestroySemaphore", plain(Driver::destroy_semaphore)},
        {"vkCreateCommandPool", plain(Driver::create_pool)},
        {"vkDestroyCommandPool", plain(Driver::destroy_pool)},
        {"vkAllocateCommandBuffers", plain(Driver::allocate)},
        {"vkBeginCommandBuffer", plain(Driver::begin)},
        {"vkEndCommandBuffer", plain(Driver::end)}};
    const auto found = functions.find(name);
    return found == functions.end() || name == Driver::of(device).missing_function ? nullptr : found->second;
}

sluice::Config Device::config() {
    sluice::Config config = sluice::Config::load(get_address, handle(), options_.synchronization2);
    config.on_error = [this](sluice::Result result, std::string_view text) {
        const std::lock_guard lock{mutex_};
        messages.emplace_back(result, text);
    };
    return config;
}

sluice::CopyConfig Device::copy_config() {
    return {handle(), 0, Driver::copy_buffer, Driver::copy_to_image, Driver::copy_from_image};
}

std::vector<sluice::DeviceQueue> Device::queues() {
    std::vector<sluice::DeviceQueue> all;
    for (size_t role = 0; role < 3; ++role) {
        const size_t at = role % queues_.size();
        all.push_back(
            {reinterpret_cast<VkQueue>(&queues_[at]), trace.device.queues[at].family, trace.device.queues[at].flags});
    }
    return all;
}

Resource& Device::add_buffer(sluice::Tracker& tracker, VkDeviceSize size) {
    Resource& made = resources_.emplace_back(Resource{{resources_.size() + 1, size}, 0, Bytes(size)});
    made.buffer = tracker.add_buffer(std::bit_cast<VkBuffer>(made.facts.handle), {.size = size});
    trace.commands.emplace_back(made.facts);
    return made;
}

Resource& Device::add_image(sluice::Tracker& tracker, uint32_t side, uint32_t mips, uint32_t layers) {
    Resource& made =
        resources_.emplace_back(Resource{{resources_.size() + 1, 0, VK_IMAGE_ASPECT_COLOR_BIT, mips, layers},
                                         side,
                                         Bytes(size_t{side} * side * mips * layers)});
    made.image = tracker.add_image(std::bit_cast<VkImage>(made.facts.handle), {.imageType = VK_IMAGE_TYPE_2D,
                                                                               .format = VK_FORMAT_R8_UINT,
                                                                               .extent = {side, side, 1},
                                                                               .mipLevels = mips,
                                                                               .arrayLayers = layers});
    trace.commands.emplace_back(made.facts);
    return made;
}

CommandBuffer& Device::command_buffer(uint32_t family) {
    const std::lock_guard lock{mutex_};
    return buffers_.emplace_back(CommandBuffer{this, family});
}

VkSemaphore Device::binary_semaphore(model::Handle acquires) {
    const std::lock_guard lock{mutex_};
    return reinterpret_cast<VkSemaphore>(&semaphores_.emplace_back(Semaphore{.acquires = acquires}));
}

void Device::fail(const std::string& function, size_t after, VkResult result) {
    const std::lock_guard lock{mutex_};
    failures_[function] = {after, result};
}

std::string Device::faults() const {
    const std::string found = faults_ + model::print(model::check_safety(trace));
    return found.empty() ? found : found + "\n--- trace\n" + model::print(trace);
}

}  // namespace mock
