#include <sluice/submitter.hpp>

struct FrameInFlight {
    VkFence fence;
    VkSemaphore acquired;
    sluice::Ticket ticket;
};
extern FrameInFlight frame;
extern sluice::Submitter submitter;
extern sluice::Recorded shadow_maps;
extern VkPresentInfoKHR present_info;
extern VkBuffer vk_staging;
extern VkBufferCopy region;
extern VkCommandBuffer compute_cmd;
extern sluice::Queue graphics, compute;
extern sluice::Image occlusion, font;
extern std::vector<sluice::Image> material_textures;

void draw_shadows(VkCommandBuffer cmd, uint32_t cascade);
void blit_down(VkCommandBuffer cmd, uint32_t level);
void blit_to_window(VkCommandBuffer cmd);
void stream_in(VkCommandBuffer cmd);
void draw_lighting(VkCommandBuffer cmd);
void draw_ui(VkCommandBuffer cmd);
void update_font_atlas(VkCommandBuffer cmd);
sluice::Image acquire_next_image(VkSemaphore signal);
VkSemaphore rendered_semaphore_of(sluice::Image image);
void submit(const sluice::Submission& submission, VkFence fence = VK_NULL_HANDLE);
