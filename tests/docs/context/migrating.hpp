void old_bloom_pass(VkCommandBuffer cmd);
