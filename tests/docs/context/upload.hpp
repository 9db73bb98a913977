#include <sluice/upload.hpp>

extern sluice::CopyConfig config;
extern sluice::Uploader uploader;
extern sluice::Mapping staging_mapping;
extern void *staging_pointer, *lights_pointer;
extern VkDeviceMemory memory;
extern VkDeviceSize allocation_size, bind_offset, non_coherent_atom_size;
extern std::vector<float> positions;
extern std::vector<std::byte> bytes, texels, results, pixels;
extern std::vector<VkImageLayout> copy_src_layouts, copy_dst_layouts;

VkResult submit_and_begin_another(VkCommandBuffer& recorded, const sluice::Submission& submission);
VkResult wait_for(sluice::Ticket ticket);
