extern VkSemaphore graphics_timeline, compute_timeline, acquired, rendered;
extern VkSwapchainCreateInfoKHR swapchain_info;
extern std::vector<VkCommandBufferSubmitInfo> command_buffers;
VkQueue vk_queue_of(sluice::Queue queue);
VkCommandBufferSubmitInfo record_alone(sluice::Queue queue, const sluice::Batch& barriers);
