extern VkQueue vk_graphics, vk_compute;
extern VkSemaphore acquired, rendered, sparse_bind_done;
extern VkFence fence;
extern VkPresentInfoKHR present_info;
extern VkBindSparseInfo bind_info;
extern sluice::Image target;
